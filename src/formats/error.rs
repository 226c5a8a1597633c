//! Faults in a file, and how they are shown.

use memchr::{memchr_iter, memchr2, memrchr2};

/// How many characters of the line are shown on each side of a fault.
const CONTEXT: usize = 60;

#[derive(Debug)]
pub enum Error<'a> {
    /// A name with no declaration so far. One may yet follow.
    Undeclared(&'a str),
    /// The message is about the place in the source where the slice starts.
    At(&'a str, Box<str>),
}

pub type Result<'a, T> = std::result::Result<T, Error<'a>>;

impl<'a> Error<'a> {
    #[cold]
    pub fn new(place: &'a str, message: impl Into<Box<str>>) -> Self {
        Self::At(place, message.into())
    }

    fn place(&self) -> &'a str {
        let (Self::Undeclared(place) | Self::At(place, _)) = self;
        place
    }

    /// Of two faults in one source.
    pub fn is_on_later_line(&self, other: &Self, source: &str) -> bool {
        let [own, other] = [self, other].map(|error| error.place().as_ptr().addr() - source.as_ptr().addr());
        source.get(other..own).is_some_and(|between| between.contains(['\n', '\r']))
    }

    /// `file:line:column: message`, then the line with a caret under the place.
    pub fn render(&self, source: &str, file_name: &str) -> String {
        let (place, message) = match self {
            Self::Undeclared(name) => (name, format!("`{name}` is not declared")),
            Self::At(place, message) => (place, message.to_string()),
        };
        let offset = place.as_ptr().addr().wrapping_sub(source.as_ptr().addr());
        let Some((before, after)) = source.split_at_checked(offset.min(source.trim_end().len())) else {
            return format!("{file_name}: {message}");
        };
        let bytes = before.as_bytes();
        let lone_returns = memchr_iter(b'\r', bytes).filter(|at| bytes.get(at + 1) != Some(&b'\n')).count();
        let line = 1 + memchr_iter(b'\n', bytes).count() + lone_returns;
        let before = &before[memrchr2(b'\n', b'\r', bytes).map_or(0, |at| at + 1)..];
        let after = &after[..memchr2(b'\n', b'\r', after.as_bytes()).unwrap_or(after.len())];
        let width = before.chars().count();
        let hidden = width.saturating_sub(CONTEXT);
        let left = format!("{}{}", if hidden > 0 { "..." } else { "" }, printable(before.chars().skip(hidden)));
        let right = printable(after.chars().take(CONTEXT));
        let more = if after.chars().nth(CONTEXT).is_some() { "..." } else { "" };
        let indent = " ".repeat(left.chars().count());
        format!("{file_name}:{line}:{}: {message}\n  {left}{right}{more}\n  {indent}^", width + 1)
    }
}

fn printable(text: impl Iterator<Item = char>) -> String {
    text.map(|c| if c.is_control() { ' ' } else { c }).collect()
}
