//! The generators of comprehensions, and of calls such as `sum(i in S)(x[i])`.

use super::tokens::{Span, Tokens};

/// `a, b in source` or `a = source`, without its `where`.
pub struct Generator {
    /// The places of the names.
    pub names: Vec<usize>,
    pub source: Span,
    pub is_assignment: bool,
}

impl Generator {
    /// Reads a list of them.
    pub fn list(tokens: &Tokens, span: &Span) -> Vec<Self> {
        let (mut generators, mut names) = (Vec::new(), Vec::new());
        for part in tokens.split(span, &[","]).into_iter().filter(|part| !part.is_empty()) {
            names.push(part.start);
            let source = part.start + 2..tokens.find(&part, &["where"]).unwrap_or(part.end);
            if let sign @ ("in" | "=") = tokens.word(part.start + 1)
                && !source.is_empty()
            {
                generators.push(Self { names: std::mem::take(&mut names), source, is_assignment: sign == "=" });
            }
        }
        generators
    }

    /// All those in a span, at any depth.
    pub fn within(tokens: &Tokens, span: &Span) -> Vec<Self> {
        let list = |at: usize| match tokens.word(at) {
            "(" => tokens.inside(at, "(").filter(|inside| tokens.word(inside.end + 1) == "("),
            opener @ ("[" | "{") => comprehension(tokens, &tokens.inside(at, opener)?).map(|(list, _)| list),
            _ => None,
        };
        span.clone().filter_map(list).flat_map(|list| Self::list(tokens, &list)).collect()
    }

    pub fn span(&self) -> Span {
        self.names[0]..self.source.end
    }

    pub fn is_over_range(&self, tokens: &Tokens) -> bool {
        tokens.find(&self.source, &[".."]).is_some()
    }
}

/// The generators and the body of `body | generators` or `index: body | generators`.
pub fn comprehension(tokens: &Tokens, inside: &Span) -> Option<(Span, Span)> {
    // The rows of a two-dimensional literal have bars too, and one comes first.
    let bar = tokens.find(inside, &["|"]).filter(|&bar| bar > inside.start)?;
    let body = tokens.find(&(inside.start..bar), &[":"]).map_or(inside.start, |colon| colon + 1);
    Some((bar + 1..inside.end, body..bar))
}
