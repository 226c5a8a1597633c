//! The limits in a conflict: constants that bound an expression, capacities of `cumulative`, and declared bounds.

use super::bounds::{Bounds, Side};
use super::domains::{Domain, Widened};
use super::findings::{Blamed, Context};
use crate::minizinc::names::Scope;
use crate::minizinc::sites::Site;
use crate::minizinc::source::{Edit, Source};
use crate::minizinc::tokens::{Span, Tokens};

/// Each costs some solves of the whole model.
const MOST_LIMITS: usize = 6;
const COMPARISONS: [&str; 5] = ["<=", "<", ">=", ">", "="];
const CONNECTIVES: [&str; 9] = ["<->", "<-", "\\/", "/\\", "xor", "not", "let", "::", "!="];
/// An equation has a limit only if it is about an amount.
const AMOUNTS: [&str; 3] = ["sum", "count", "card"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Higher,
    Lower,
    /// For an equation.
    Either,
}

impl Direction {
    pub fn word(self) -> &'static str {
        match self {
            Self::Higher => "higher",
            Self::Lower => "lower",
            Self::Either => "either",
        }
    }
}

#[derive(Clone)]
pub struct Limit {
    /// The constraint or the domain that has it.
    pub file: usize,
    pub span: Span,
    pub name: Option<String>,
    pub text: String,
    pub direction: Direction,
    pub is_strict: bool,
}

/// A copy of the model with elastic constraints: each instance of these limits has a slack, whose marker has the limit's
/// place as its site.
#[derive(Default)]
pub struct Elastic {
    pub limits: Vec<Limit>,
    pub edits: Vec<Edit>,
    pub items: String,
}

/// One copy serves for all limits in constraints.
pub fn among(context: Context, members: &[Blamed]) -> Vec<Elastic> {
    let (source, mut elastic) = (context.compiler.source, Elastic::default());
    let is_member =
        |site: &Site| members.iter().any(|each| each.site.item == site.item && each.site.overlaps(&site.span));
    for (at, site) in source.sites.iter().enumerate() {
        if elastic.limits.len() < MOST_LIMITS && is_member(site) && !context.request.hard.has_site(at) {
            make_elastic(source, site, &mut elastic);
        }
    }
    Vec::from_iter((!elastic.limits.is_empty()).then_some(elastic))
}

fn make_elastic(source: &Source, site: &Site, elastic: &mut Elastic) -> Option<()> {
    let tokens = source.tokens(site.file);
    let scope = Scope::new(&source.names, tokens, &source.items[site.item].span);
    let span = consequent(tokens, &site.span)?;
    let slack = |amount: &str, limit: &str| {
        let (number, label) = (elastic.limits.len(), site.marked_label());
        format!("pawl_slack([{amount} | pawl_none in 1..0], [{limit} | pawl_none in 1..0], {number}, {label})")
    };
    let (limit, direction, is_strict, edit) = if let Some(capacity) = capacity(tokens, &span) {
        let text = tokens.slice(&capacity);
        let edit = source.replace(site.file, &capacity, format!("({text}) + {}", slack("0", "0")));
        (capacity, Direction::Higher, false, edit)
    } else {
        let (amount, operator, limit) = comparison(&scope, &span)?;
        let (left, right) = (tokens.slice(&amount), tokens.slice(&limit));
        let slack = slack(left, right);
        let (direction, text) = match operator {
            "<=" | "<" => (Direction::Higher, format!("({left}) {operator} ({right}) + {slack}")),
            ">=" | ">" => (Direction::Lower, format!("({left}) {operator} ({right}) - {slack}")),
            _ => (Direction::Either, format!("abs(({left}) - ({right})) <= {slack}")),
        };
        (limit, direction, ["<", ">"].contains(&operator), source.replace(site.file, &span, text))
    };
    (!scope.has_variable(&limit)).then_some(())?;
    let (name, text) = (site.constant_name().map(String::from), tokens.quote(&limit));
    elastic.limits.push(Limit { file: site.file, span: site.span.clone(), name, text, direction, is_strict });
    elastic.edits.extend(source.numbered_loops(site).chain([edit]));
    Some(())
}

/// What follows the conditions of an implication, if that has no connective.
fn consequent(tokens: &Tokens, span: &Span) -> Option<Span> {
    tokens.find(span, &["<->", "<-", "let"]).is_none().then_some(())?;
    let mut last = tokens.split(span, &["->"]).pop()?;
    while let Some(inside) = tokens.enclosed(&last, "(") {
        last = inside;
    }
    (tokens.find(&last, &CONNECTIVES).is_none() && tokens.find(&last, &["->"]).is_none()).then_some(last)
}

fn capacity(tokens: &Tokens, span: &Span) -> Option<Span> {
    (tokens.word(span.start) == "cumulative").then_some(())?;
    let arguments = tokens.split(&tokens.enclosed(&(span.start + 1..span.end), "(")?, &[","]);
    arguments.get(3).filter(|capacity| !capacity.is_empty()).cloned()
}

/// The side that has variables, the operator as it would be with that side on the left, and the other side.
fn comparison<'t>(scope: &Scope<'t>, span: &Span) -> Option<(Span, &'t str, Span)> {
    let tokens = scope.tokens;
    // `==` is two tokens.
    let sides = Vec::from_iter(tokens.split(span, &COMPARISONS).into_iter().filter(|side| !side.is_empty()));
    let [left, right] = <[Span; 2]>::try_from(sides).ok()?;
    let (amount, operator, limit) = match (tokens.word(left.end), scope.has_variable(&left)) {
        (operator, true) => (left, operator, right),
        ("<=", _) => (right, ">=", left),
        ("<", _) => (right, ">", left),
        (">=", _) => (right, "<=", left),
        (">", _) => (right, "<", left),
        (operator, _) => (right, operator, left),
    };
    let is_amount = operator != "=" || AMOUNTS.contains(&tokens.word(amount.start));
    (is_amount && scope.has_variable(&amount)).then_some((amount, operator, limit))
}

/// A copy for each, since a wider domain changes how the rest is compiled. A floor of 0 or 1 is taken to be meant.
pub fn of_bounds(context: Context, bounds: &Bounds) -> Vec<Elastic> {
    let (source, mut copies) = (context.compiler.source, Vec::<Elastic>::new());
    for bound in &bounds.needed {
        let Some(text) = end(source, &bound.domain, bound.side) else { continue };
        let is_floor = bound.side == Side::Lower && text.parse().is_ok_and(|floor: f64| floor == 0.0 || floor == 1.0);
        let is_done = copies.iter().any(|copy| copy.limits[0].text == text);
        if is_floor
            || is_done
            || copies.len() == MOST_LIMITS
            || context.request.hard.has_variable(&bound.domain.access.subject)
        {
            continue;
        }
        // A parameter such as a horizon moves wherever it is a bound. A number moves only where the conflict needs it.
        let is_needed = |domain: &Domain| {
            bounds
                .needed
                .iter()
                .any(|each| each.side == bound.side && each.domain.access.subject == domain.access.subject)
        };
        let moves = |domain: &Domain| {
            end(source, domain, bound.side).is_some_and(|own| own == text)
                && (text.parse::<f64>().is_err() || is_needed(domain))
                && !context.request.hard.has_variable(&domain.access.subject)
        };
        copies.push(make_domains_elastic(source, bounds, (&bound.domain, bound.side, &text), &moves));
    }
    copies
}

/// The text of one end of a range of numbers, or of a named set.
fn end(source: &Source, domain: &Domain, side: Side) -> Option<String> {
    let tokens = source.tokens(domain.file);
    let is_named = domain.span.len() == 1 && !domain.is_float;
    match (side, domain.ends(tokens)) {
        _ if domain.is_enum => None,
        (Side::Lower, Some([end, _])) | (Side::Upper, Some([_, end])) => (!end.is_empty()).then(|| tokens.quote(&end)),
        (Side::Upper, None) if is_named => Some(format!("max({})", tokens.quote(&domain.span))),
        _ => None,
    }
}

fn make_domains_elastic(
    source: &Source,
    bounds: &Bounds,
    (first, side, text): (&Domain, Side, &str),
    moves: &dyn Fn(&Domain) -> bool,
) -> Elastic {
    let (direction, relation, sign) =
        if side == Side::Upper { (Direction::Higher, "<=", "+") } else { (Direction::Lower, ">=", "-") };
    // Much of the library needs bounds, so a domain grows only to a few times its size.
    let widen = |domain: &Domain, _: &str| {
        let set = format!("({})", source.tokens(domain.file).quote(&domain.span));
        let room = format!("(10 + 3 * abs(({text}) - {}{set}))", if side == Side::Upper { "min" } else { "max" });
        match side {
            _ if !moves(domain) => source.tokens(domain.file).quote(&domain.span),
            Side::Upper if domain.is_float => format!("min{set}..(({text}) + {room})"),
            Side::Upper => format!("({set} union (({text}) + 1..({text}) + {room}))"),
            _ => format!("(({text}) - {room})..max{set}"),
        }
    };
    let Widened { edits, aliases, domains, .. } = Widened::with(source, &bounds.types, &widen);
    let mut items = aliases.concat();
    for Domain { access, is_float, .. } in domains.iter().filter(|domain| moves(domain)) {
        let like = if *is_float { "[0.0]" } else { "[0]" };
        let slack = format!("pawl_slack({like}, {like}, 0, \"{}\")", access.shown);
        items += &access.constraint(&format!("{} {relation} ({text}) {sign} {slack}", access.variable));
    }
    let limit = Limit {
        file: first.file,
        span: first.span.clone(),
        name: None,
        text: text.into(),
        direction,
        is_strict: false,
    };
    Elastic { limits: vec![limit], edits, items }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_is_a_constant_that_bounds_variables() {
        use Direction::*;
        for (constraint, expected) in [
            ("x + y <= most + 1", Some(("most + 1", Higher))),
            ("need[2] <= count(i in S)(x = i)", Some(("need[2]", Lower))),
            ("x > 2 -> (y < 7)", Some(("7", Higher))),
            ("sum([x, y]) == 9", Some(("9", Either))),
            ("cumulative([x], [1], [1], crew)", Some(("crew", Higher))),
            ("cumulative([x], [1], [1], y)", None),
            ("x <= y", None),
            ("x = 3", None),
            ("1 > 2", None),
            (r"x <= 3 \/ y <= 3", None),
            ("x <= 3 -> b", None),
            ("b <-> x <= 3", None),
        ] {
            let source = Source::of_text(&format!("var int: x; var int: y; var bool: b; constraint {constraint};"));
            let mut elastic = Elastic::default();
            make_elastic(&source, &source.sites[0], &mut elastic);
            assert_eq!(elastic.limits.first().map(|limit| (&*limit.text, limit.direction)), expected, "{constraint}");
        }
    }
}
