//! Divides a constraint item into the pieces that must each hold.

use super::generators::{Generator, comprehension};
use super::names::Scope;
use super::tokens::{Span, Tokens};

const LOOSER_THAN_CONJUNCTION: [&str; 5] = ["<->", "->", "<-", "\\/", "xor"];
/// Calls that mean what their argument means.
const WRAPPERS: [&str; 3] = ["symmetry_breaking_constraint", "redundant_constraint", "implied_constraint"];
/// Stands between the key and the label in the one string that a marker carries.
const KEY_END: &str = " pawl_label ";
/// Anything deeper stays in one piece.
const MOST_DEPTH: usize = 100;

/// A Boolean expression that must hold for all values of the loops around it.
#[derive(Clone, Debug, Default)]
pub struct Site {
    pub file: usize,
    /// The number of its constraint item.
    pub item: usize,
    pub span: Span,
    /// The string of the nearest `:: "name"`, with its quotes.
    pub name: Option<String>,
    /// The expressions that it was divided from, outermost first.
    pub around: Vec<Span>,
    /// The names of the loop indices.
    pub indices: Vec<String>,
    /// MiniZinc expressions whose values tell the instances apart.
    keys: Vec<String>,
    /// The text to put in the place of parts of the loops, so that they define what the keys use.
    pub numbered_loops: Vec<(Span, String)>,
}

impl Site {
    /// The whole of the constraint item in `span`.
    pub fn of_item(tokens: &Tokens, span: Span, file: usize, item: usize) -> Self {
        let is_named = span.len() > 3 && tokens.word(span.start + 1) == "::";
        let name = is_named.then(|| tokens.word(span.start + 2).to_owned());
        Self { file, item, span: span.start + if is_named { 3 } else { 1 }..span.end, name, ..Self::default() }
    }

    /// For a span of the same file.
    pub fn overlaps(&self, span: &Span) -> bool {
        self.span.start < span.end && span.start < self.span.end
    }

    /// A name that has a value for each instance goes in its label instead.
    pub fn constant_name(&self) -> Option<&str> {
        self.name.as_deref().filter(|name| !name.contains("\\("))
    }

    /// A MiniZinc expression for the text that shows an instance to the modeller.
    pub fn label(&self) -> String {
        let indices = Vec::from_iter(self.indices.iter().map(|index| format!("{index} = \\({index})"))).join(", ");
        match &self.name {
            Some(name) if self.constant_name().is_none() => format!("(\"{indices} (\" ++ {name} ++ \")\")"),
            _ => format!("\"{indices}\""),
        }
    }

    /// A MiniZinc expression for a text that an instance has in any compilation. A label will not do: it shows a
    /// variable by the compiler's name for it, or by its value once some constraint has fixed it.
    pub fn key(&self) -> String {
        format!("\"{}\"", String::from_iter(self.keys.iter().map(|key| format!("\\({key});"))))
    }

    /// Both in one, for a marker. The compiler would make one of two markers that are alike.
    pub fn marked_label(&self) -> String {
        format!("{} ++ \"{KEY_END}\" ++ {}", self.key(), self.label())
    }

    pub fn key_in(marked: &str) -> &str {
        marked.split_once(KEY_END).map_or("", |(key, _)| key)
    }

    pub fn label_in(marked: &str) -> &str {
        marked.split_once(KEY_END).map_or(marked, |(_, label)| label)
    }

    pub fn divide(self, scope: &Scope, sites: &mut Vec<Self>) {
        match self.parts(scope).filter(|_| self.around.len() < MOST_DEPTH) {
            Some(parts) => parts.into_iter().for_each(|part| part.divide(scope, sites)),
            None if self.span.is_empty() || self.span.len() == 1 && scope.tokens.word(self.span.start) == "true" => {}
            None => sites.push(self),
        }
    }

    /// `None` also if what lies around the parts may constrain the variables by itself.
    fn parts(&self, scope: &Scope) -> Option<Vec<Self>> {
        let (tokens, span) = (scope.tokens, Some(&self.span).filter(|span| span.len() > 2)?);
        let around = [&self.around[..], std::slice::from_ref(span)].concat();
        let part = |span: Span| Self { span, around: around.clone(), ..self.clone() };
        if let Some(conjuncts) = conjuncts(tokens, span) {
            return Some(conjuncts.into_iter().map(part).collect());
        }
        let (first, last, rest) = (tokens.word(span.start), tokens.word(span.end - 1), span.start + 1..span.end);
        match first {
            "let" => {
                let locals = tokens.inside(rest.start, "{").filter(|locals| locals.end + 2 < span.end)?;
                let constrains = scope.declares_variable(&locals)
                    || scope.has_partial_generator(&locals)
                    || tokens.find(&locals, &["constraint"]).is_some();
                (!constrains).then(|| vec![part(locals.end + 2..span.end)])
            }
            _ if tokens.word(span.end - 2) == "::" && last.starts_with('"') => {
                Some(vec![Self { name: Some(last.into()), ..part(span.start..span.end - 2) }])
            }
            "(" => Some(vec![part(tokens.enclosed(span, "(")?)]),
            "if" => {
                let pieces = tokens.split(&tokens.enclosed(span, "if")?, &["then", "elseif", "else"]);
                let is_branch = |piece: &Span| ["then", "else"].contains(&tokens.word(piece.start - 1));
                let (branches, conditions): (Vec<_>, Vec<_>) = pieces.into_iter().partition(is_branch);
                let constrains = conditions.iter().any(|condition| scope.has_partial_generator(condition));
                (!constrains).then(|| branches.into_iter().map(part).collect())
            }
            "forall" => {
                let (list, body) = quantified(tokens, &rest)?;
                let generators = Generator::list(tokens, &list);
                let constrains =
                    scope.has_partial_generator(&list) || generators.iter().any(|each| scope.is_partial(&each.source));
                let note = |site: Self, each: &Generator| {
                    site.looped(scope, each, (each.span().start == list.start).then_some(span.start))
                };
                (!constrains).then(|| vec![generators.iter().fold(part(body), note)])
            }
            _ if WRAPPERS.contains(&first) => Some(vec![part(tokens.enclosed(&rest, "(")?)]),
            _ => None,
        }
    }

    /// Notes a loop around the site. One over variables is made to count its turns. `forall` is the place of that word,
    /// if this generator is its first.
    fn looped(mut self, scope: &Scope, generator: &Generator, forall: Option<usize>) -> Self {
        let (tokens, mut numbered) = (scope.tokens, Vec::new());
        let is_numbered = !generator.is_assignment && scope.may_yield_variables(generator);
        let mut source = tokens.slice(&generator.source).to_owned();
        // Each turn evaluates the source again, which for a comprehension takes long.
        if let Some(at) = forall.filter(|_| is_numbered && !Generator::within(tokens, &generator.source).is_empty()) {
            self.numbered_loops.push((at..at + 1, format!("let {{ any: pawl_source_{at} = {source} }} in forall")));
            source = format!("pawl_source_{at}");
        }
        for &at in generator.names.iter().filter(|&&at| tokens.word(at) != "_") {
            let (name, place) = (tokens.word(at), format!("pawl_place_{at}"));
            self.indices.push(name.into());
            if is_numbered {
                self.keys.push(format!("pawl_key({place}, show({name}))"));
                numbered.push(format!("{place} in pawl_places({source}), {name} in pawl_at({source}, {place})"));
            } else if !generator.is_assignment {
                self.keys.push(name.into());
            }
        }
        self.numbered_loops.extend((!numbered.is_empty()).then(|| (generator.span(), numbered.join(", "))));
        self
    }
}

/// `None` unless the expression is a conjunction. A `let` reaches to the end, whatever operators follow it.
fn conjuncts(tokens: &Tokens, span: &Span) -> Option<Vec<Span>> {
    let before_let = span.start..tokens.find(span, &["let"]).unwrap_or(span.end);
    let mut parts = tokens.split(&before_let, &["/\\"]);
    parts.last_mut()?.end = span.end;
    (parts.len() > 1 && tokens.find(&before_let, &LOOSER_THAN_CONJUNCTION).is_none()).then_some(parts)
}

/// The generators and the body of `(generators)(body)` or `([body | generators])`.
fn quantified(tokens: &Tokens, span: &Span) -> Option<(Span, Span)> {
    let first = tokens.inside(span.start, "(")?;
    if first.end + 1 < span.end {
        return Some((first.clone(), tokens.enclosed(&(first.end + 1..span.end), "(")?));
    }
    comprehension(tokens, &tokens.enclosed(&first, "[")?)
}

#[cfg(test)]
mod tests {
    use crate::minizinc::source::Source;

    /// The pieces of a model's items.
    fn divided(model: &str) -> Vec<String> {
        let source = Source::of_text(model);
        let describe = |site: &super::Site| {
            format!(
                "{}{} {}",
                site.constant_name().unwrap_or_default(),
                site.label(),
                source.tokens(0).quote(&site.span)
            )
        };
        source.sites.iter().map(describe).collect()
    }

    #[test]
    fn an_item_divides_only_where_each_piece_must_hold() {
        for (item, pieces) in [
            (r"constraint a /\ (b ∧ c \/ d) % e /\ f", &[r#""" a"#, r#""" b ∧ c \/ d"#][..]),
            (r"constraint a /\ b -> c", &[r#""" a /\ b -> c"#]),
            (r"constraint not forall(i in S)(a[i])", &[r#""" not forall(i in S)(a[i])"#]),
            (r"constraint forall(i in S)(a[i]) = b", &[r#""" forall(i in S)(a[i]) = b"#]),
            (r"constraint forall(i, j in S where f(i, j))(a[i])", &[r#""i = \(i), j = \(j)" a[i]"#]),
            (r"constraint forall([a[i] | i in S, _ in T])", &[r#""i = \(i)" a[i]"#]),
            (r"constraint a /\ let { int: k = 1 } in b \/ c", &[r#""" a"#, r#""" b \/ c"#]),
            (r"constraint let { var bool: k } in k /\ c", &[r#""" let { var bool: k } in k /\ c"#]),
            (r"constraint if p /\ q then a elseif r then true else b endif", &[r#""" a"#, r#""" b"#]),
            (r#"constraint :: "m" (a :: "n;)") /\ /* x */ b"#, &[r#""n;)""" a"#, r#""m""" b"#]),
            (r#"constraint redundant_constraint(f("\(g(")"))") /\ b)"#, &[r#""" f("\(g(")"))")"#, r#""" b"#]),
            (r"constraint ∀(i ∈ S)(a[i] ∧ ¬b)", &[r#""i = \(i)" a[i]"#, r#""i = \(i)" ¬b"#]),
            (r"constraint a ∧ b ↔ c", &[r#""" a ∧ b ↔ c"#]),
            (r"constraint forall([| a, b | c, d |])", &[r#""" forall([| a, b | c, d |])"#]),
            (r"constraint forall([(i, j): a[i] | i, j in S])", &[r#""i = \(i), j = \(j)" a[i]"#]),
        ] {
            assert_eq!(divided(item), pieces, "{item}");
        }
    }

    #[test]
    fn what_constrains_by_itself_is_not_divided() {
        let declarations = "type Wrapped = record(Small: field); type Small = var 1..3; type Index = 1..3;
            var 0..3: k; Wrapped: w; list of var 0..3: x; any: copy = k; int: n; function var int: f(int: i) = k;";
        for (head, tail, is_divided) in [
            ("let { Small: m = k } in", "", false),
            ("let { Wrapped: m = (field: k) } in", "", false),
            ("let { Index: m = n } in", "", true),
            ("forall(j in next[k])(", ")", false),
            ("forall(j in next[w.field])(", ")", false),
            ("forall(j in next[copy])(", ")", false),
            ("forall(j in next[f(1)])(", ")", false),
            ("forall(j in [6 div k])(", ")", false),
            ("forall(i in S, j = x[k])(", ")", false),
            ("forall(v in x, j in next[v])(", ")", false),
            ("forall(i in S where sum(j in next[k])(j) > i)(", ")", false),
            ("if sum([j | j in next[k]]) > 1 then", "endif", false),
            ("forall(j in next[n div 2])(", ")", true),
            ("forall(i in index_set(x), j in next[i] where x[k] > j)(", ")", true),
            ("forall(i in 1..k, j in next[i])(", ")", true),
            ("forall(v in [x[i] + 1 | i in S])(", ")", true),
        ] {
            let pieces = divided(&format!(r"{declarations} constraint {head} a /\ b {tail};"));
            assert_eq!(pieces.len(), if is_divided { 2 } else { 1 }, "{head}");
        }
    }

    #[test]
    fn broken_text_causes_no_panic() {
        let words =
            r#"( ) [ ] { } if then else endif let in forall /\ | , : :: = ; var type where ∀ "n" " ' a é % /* \("#;
        let (words, mut random) = (Vec::from_iter(words.split(' ')), fastrand::Rng::with_seed(0));
        let mut draw = || Vec::from_iter((0..random.usize(..12)).map(|_| words[random.usize(..words.len())])).join(" ");
        let pieces: usize = (0..20_000).map(|_| divided(&format!("constraint {}", draw())).len()).sum();
        assert!(pieces > 10_000, "{pieces}");
    }
}
