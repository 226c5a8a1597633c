//! MiniZinc text as tokens with matched brackets. Text that is not MiniZinc is left for the compiler to reject.

use std::ops::Range;

/// Places in a list of tokens.
pub type Span = Range<usize>;

/// The operators of several characters that tell how an expression divides. The longest comes first.
const OPERATORS: [&str; 13] = ["<->", "<..", "..<", "->", "<-", "/\\", "\\/", "::", "..", "<=", ">=", "!=", "++"];

pub struct Tokens {
    pub text: String,
    bytes: Vec<Range<usize>>,
    /// For a token that opens a bracket or an `if`, the one that closes it. For any other, itself.
    closers: Vec<usize>,
}

impl Tokens {
    pub fn new(text: String) -> Self {
        let (mut bytes, mut closers, mut open) = (Vec::new(), Vec::new(), Vec::new());
        let mut start = blank_length(&text);
        while start < text.len() {
            let (end, at) = (start + token_length(&text[start..]), bytes.len());
            closers.push(at);
            match &text[start..end] {
                "(" | "[" | "{" | "if" => open.push(at),
                ")" | "]" | "}" | "endif" => open.pop().into_iter().for_each(|opener| closers[opener] = at),
                _ => {}
            }
            bytes.push(start..end);
            start = end + blank_length(&text[end..]);
        }
        Self { text, bytes, closers }
    }

    pub fn all(&self) -> Span {
        0..self.bytes.len()
    }

    /// In its ASCII spelling. Empty beyond the last token.
    pub fn word(&self, at: usize) -> &str {
        self.bytes.get(at).map_or("", |bytes| ascii(&self.text[bytes.clone()]))
    }

    /// An identifier is the same with quotes and without.
    pub fn name(&self, at: usize) -> &str {
        self.word(at).trim_matches('\'')
    }

    /// The span must not be empty.
    pub fn bytes(&self, span: &Span) -> Range<usize> {
        self.bytes[span.start].start..self.bytes[span.end - 1].end
    }

    /// The span must not be empty.
    pub fn slice(&self, span: &Span) -> &str {
        &self.text[self.bytes(span)]
    }

    pub fn line(&self, at: usize) -> usize {
        1 + memchr::memchr_iter(b'\n', &self.text.as_bytes()[..self.bytes[at].start]).count()
    }

    /// The text on one line, without comments.
    pub fn quote(&self, span: &Span) -> String {
        let is_apart = |at: usize| at > span.start && self.bytes[at - 1].end < self.bytes[at].start;
        span.clone().flat_map(|at| [if is_apart(at) { " " } else { "" }, self.slice(&(at..at + 1))]).collect()
    }

    /// What lies between `opener` at this place and its closer.
    pub fn inside(&self, at: usize, opener: &str) -> Option<Span> {
        (self.word(at) == opener && self.closers[at] > at).then(|| at + 1..self.closers[at])
    }

    /// The inside of a span that is one pair of brackets.
    pub fn enclosed(&self, span: &Span, opener: &str) -> Option<Span> {
        self.inside(span.start, opener).filter(|inside| inside.end + 1 == span.end)
    }

    /// The tokens of a span that are in none of its brackets.
    pub fn outer(&self, span: &Span) -> impl Iterator<Item = usize> + use<'_> {
        let end = span.end;
        let first = Some(span.start).filter(|&at| at < end);
        std::iter::successors(first, move |&at| Some(self.closers[at] + 1).filter(|&next| next < end))
    }

    /// The first outer token that is one of `words`.
    pub fn find(&self, span: &Span, words: &[&str]) -> Option<usize> {
        self.outer(span).find(|&at| words.contains(&self.word(at)))
    }

    /// The parts between the outer tokens that are one of `separators`. Some may be empty.
    pub fn split(&self, span: &Span, separators: &[&str]) -> Vec<Span> {
        let ends = self.outer(span).filter(|&at| separators.contains(&self.word(at))).chain([span.end]);
        ends.scan(span.start, |start, end| Some(std::mem::replace(start, end + 1)..end)).collect()
    }
}

fn ascii(word: &str) -> &str {
    match word {
        "∀" => "forall",
        "∃" => "exists",
        "∈" => "in",
        "⊆" => "subset",
        "⊇" => "superset",
        "∪" => "union",
        "∩" => "intersect",
        "∞" => "infinity",
        "¬" => "not",
        "∧" => "/\\",
        "∨" => "\\/",
        "→" => "->",
        "←" => "<-",
        "↔" => "<->",
        "≠" => "!=",
        "≤" => "<=",
        "≥" => ">=",
        _ => word,
    }
}

/// Of the white space and the comments that `text` starts with.
fn blank_length(text: &str) -> usize {
    let mut rest = text.trim_start();
    loop {
        let end = match rest.as_bytes() {
            [b'%', ..] => rest.find('\n'),
            [b'/', b'*', ..] => rest[2..].find("*/").map(|at| at + 4),
            _ => return text.len() - rest.len(),
        };
        rest = rest[end.unwrap_or(rest.len())..].trim_start();
    }
}

fn token_length(text: &str) -> usize {
    let is_in_word = |symbol: char| symbol.is_alphanumeric() || symbol == '_';
    match text.chars().next() {
        Some('"') => string_length(text),
        Some('\'') => text[1..].find('\'').map_or(text.len(), |at| at + 2),
        Some(first) if is_in_word(first) => text.find(|symbol| !is_in_word(symbol)).unwrap_or(text.len()),
        first => match OPERATORS.iter().find(|operator| text.starts_with(**operator)) {
            Some(operator) => operator.len(),
            None => first.map_or(0, char::len_utf8),
        },
    }
}

/// A string may hold expressions, as in `"a \(f("b")) c"`.
fn string_length(text: &str) -> usize {
    let (mut open, mut bytes) = (vec![b'"'], text.bytes().enumerate().skip(1));
    while let Some((at, byte)) = bytes.next() {
        match (open.last(), byte) {
            (Some(b'"'), b'\\') => open.extend(bytes.next().map(|(_, escaped)| escaped).filter(|&byte| byte == b'(')),
            (Some(b'"'), b'"') | (Some(b'('), b')') => _ = open.pop(),
            (Some(b'('), b'"' | b'(') => open.push(byte),
            _ => {}
        }
        if open.is_empty() {
            return at + 1;
        }
    }
    text.len()
}

/// A string as an expression with `show(x)` for each `\(x)`.
pub fn interpolated(string: &str) -> String {
    let (mut open, mut symbols, mut text) = (Vec::new(), string.chars(), String::new());
    while let Some(symbol) = symbols.next() {
        match (open.last(), symbol) {
            (Some('"'), '\\') => match symbols.next() {
                Some('(') => {
                    open.push('\\');
                    text += "\" ++ show(";
                }
                escaped => text.extend([symbol].into_iter().chain(escaped)),
            },
            (Some('"'), '"') | (Some('(' | '\\'), ')') => {
                text += match open.pop() {
                    Some('"') => "\")",
                    Some('\\') => ") ++ \"",
                    _ => ")",
                }
            }
            (Some('"'), _) => text.push(symbol),
            _ => {
                open.extend(['"', '('].contains(&symbol).then_some(symbol));
                text.extend((symbol == '"').then_some('(').into_iter().chain([symbol]));
            }
        }
    }
    text
}
