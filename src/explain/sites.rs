//! Divides a constraint item into the pieces that must each hold.

use super::tokens::{Span, Tokens};

const CONJUNCTIONS: [&str; 2] = ["/\\", "∧"];
const LOOSER_THAN_CONJUNCTION: [&str; 11] = ["<->", "->", "<-", "\\/", "xor", "↔", "⟷", "→", "←", "∨", "⊻"];
/// Calls that mean what their argument means.
const WRAPPERS: [&str; 3] = ["symmetry_breaking_constraint", "redundant_constraint", "implied_constraint"];
/// A `let` with one of these constrains something by itself, so it is not divided.
const CONSTRAINING: [&str; 3] = ["var", "constraint", "any"];
/// Anything deeper stays in one piece.
const MOST_DEPTH: usize = 100;

/// A Boolean expression that must hold for all values of the loops around it.
#[derive(Clone, Debug)]
pub struct Site {
    pub file: usize,
    /// The number of its constraint item.
    pub item: usize,
    pub span: Span,
    /// The string of the nearest `:: "name"`, with its quotes.
    pub name: Option<String>,
    indices: Vec<String>,
}

impl Site {
    /// The whole of the constraint item in `span`.
    pub fn of_item(tokens: &Tokens, span: Span, file: usize, item: usize) -> Self {
        let is_named = span.len() > 3 && tokens.word(span.start + 1) == "::";
        let name = is_named.then(|| tokens.word(span.start + 2).to_owned());
        Self { file, item, span: span.start + if is_named { 3 } else { 1 }..span.end, name, indices: Vec::new() }
    }

    /// A name that has a value for each instance goes in its label instead.
    pub fn constant_name(&self) -> Option<&str> {
        self.name.as_deref().filter(|name| !name.contains("\\("))
    }

    /// A MiniZinc expression for the text that tells an instance from the others.
    pub fn label(&self) -> String {
        let indices = Vec::from_iter(self.indices.iter().map(|index| format!("{index} = \\({index})"))).join(", ");
        match &self.name {
            Some(name) if self.constant_name().is_none() => format!("(\"{indices} (\" ++ {name} ++ \")\")"),
            _ => format!("\"{indices}\""),
        }
    }

    pub fn divide(self, tokens: &Tokens, sites: &mut Vec<Self>, depth: usize) {
        match self.parts(tokens).filter(|_| depth < MOST_DEPTH) {
            Some(parts) => parts.into_iter().for_each(|part| part.divide(tokens, sites, depth + 1)),
            None if self.span.is_empty() || self.span.len() == 1 && tokens.word(self.span.start) == "true" => {}
            None => sites.push(self),
        }
    }

    fn parts(&self, tokens: &Tokens) -> Option<Vec<Self>> {
        let span = Some(&self.span).filter(|span| span.len() > 2)?;
        let part = |span: Span| Self { span, ..self.clone() };
        if let Some(conjuncts) = conjuncts(tokens, span) {
            return Some(conjuncts.into_iter().map(part).collect());
        }
        let (first, last, rest) = (tokens.word(span.start), tokens.word(span.end - 1), span.start + 1..span.end);
        Some(match first {
            "let" => {
                let locals = tokens.inside(rest.start, "{").filter(|locals| locals.end + 2 < span.end)?;
                let only_names = locals.clone().all(|at| !CONSTRAINING.contains(&tokens.word(at)));
                vec![part(only_names.then_some(locals.end + 2..span.end)?)]
            }
            _ if tokens.word(span.end - 2) == "::" && last.starts_with('"') => {
                vec![Self { name: Some(last.into()), ..part(span.start..span.end - 2) }]
            }
            "(" => vec![part(tokens.enclosed(span, "(")?)],
            "if" => {
                let pieces = tokens.split(&tokens.enclosed(span, "if")?, &["then", "elseif", "else"]);
                let is_branch = |piece: &Span| ["then", "else"].contains(&tokens.word(piece.start - 1));
                pieces.into_iter().filter(is_branch).map(part).collect()
            }
            "forall" => {
                let (generators, body) = quantified(tokens, &rest)?;
                vec![Self { indices: [self.indices.clone(), indices(tokens, &generators)].concat(), ..part(body) }]
            }
            _ if WRAPPERS.contains(&first) => vec![part(tokens.enclosed(&rest, "(")?)],
            _ => return None,
        })
    }
}

/// `None` unless the expression is a conjunction. A `let` reaches to the end, whatever operators follow it.
fn conjuncts(tokens: &Tokens, span: &Span) -> Option<Vec<Span>> {
    let before_let = span.start..tokens.find(span, &["let"]).unwrap_or(span.end);
    let mut parts = tokens.split(&before_let, &CONJUNCTIONS);
    parts.last_mut()?.end = span.end;
    (parts.len() > 1 && tokens.find(&before_let, &LOOSER_THAN_CONJUNCTION).is_none()).then_some(parts)
}

/// The generators and the body of `(generators)(body)` or `([body | generators])`.
fn quantified(tokens: &Tokens, span: &Span) -> Option<(Span, Span)> {
    let first = tokens.inside(span.start, "(")?;
    if first.end + 1 < span.end {
        return Some((first.clone(), tokens.enclosed(&(first.end + 1..span.end), "(")?));
    }
    let list = tokens.enclosed(&first, "[")?;
    let bar = tokens.find(&list, &["|"])?;
    Some((bar + 1..list.end, list.start..bar))
}

fn indices(tokens: &Tokens, generators: &Span) -> Vec<String> {
    let names = tokens.split(generators, &[","]).into_iter().filter(|part| !part.is_empty());
    let names = names.map(|part| tokens.word(part.start)).filter(|name| !["_", "("].contains(name));
    names.map(String::from).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn divided(item: &str) -> Vec<String> {
        let (tokens, mut sites) = (Tokens::new(item.into()), Vec::new());
        Site::of_item(&tokens, tokens.all(), 0, 0).divide(&tokens, &mut sites, 0);
        let describe = |site: &Site| {
            format!("{}{} {}", site.constant_name().unwrap_or_default(), site.label(), tokens.quote(&site.span))
        };
        sites.iter().map(describe).collect()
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
        ] {
            assert_eq!(divided(item), pieces, "{item}");
        }
    }

    #[test]
    fn broken_text_causes_no_panic() {
        let words = r#"( ) [ ] { } if then else endif let in forall /\ | , :: "n" " ' a é % /* \("#;
        let (words, mut random) = (Vec::from_iter(words.split(' ')), fastrand::Rng::with_seed(0));
        let mut draw = || Vec::from_iter((0..random.usize(..12)).map(|_| words[random.usize(..words.len())])).join(" ");
        let pieces: usize = (0..20_000).map(|_| divided(&format!("constraint {}", draw())).len()).sum();
        assert!(pieces > 10_000, "{pieces}");
    }
}
