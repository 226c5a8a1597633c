//! The words of a line of a proof.

use anyhow::{Context, Result, bail};

pub struct Words<'a>(pub &'a [u8]);

impl<'a> Words<'a> {
    /// The first byte of the next word.
    pub fn peek(&mut self) -> Option<u8> {
        self.0 = self.0.trim_ascii_start();
        self.0.first().copied()
    }

    /// Takes this text if the next word begins with it.
    pub fn takes(&mut self, prefix: &str) -> bool {
        self.peek();
        self.0.strip_prefix(prefix.as_bytes()).map(|rest| self.0 = rest).is_some()
    }

    /// Empty at the end of the line.
    pub fn word(&mut self) -> &'a [u8] {
        self.peek();
        let word;
        (word, self.0) = self.0.split_at(self.0.iter().position(u8::is_ascii_whitespace).unwrap_or(self.0.len()));
        word
    }

    /// Up to 37 digits, perhaps after a minus.
    pub fn number<T: TryFrom<i128>>(&mut self) -> Result<T> {
        let sign = if self.takes("-") { -1 } else { 1 };
        let digits;
        (digits, self.0) = self.0.split_at(self.0.iter().take_while(|byte| byte.is_ascii_digit()).count());
        let value = match digits.len() {
            0 => bail!("expected a number"),
            1..=18 => digits.iter().fold(0, |value, digit| 10 * value + i64::from(digit - b'0')).into(),
            19..=37 => digits.iter().fold(0, |value, digit| 10 * value + i128::from(digit - b'0')),
            _ => bail!("a number is out of range"),
        };
        T::try_from(sign * value).ok().context("a number is out of range")
    }

    pub fn has_number(&mut self) -> bool {
        matches!(self.peek(), Some(b'-' | b'0'..=b'9'))
    }
}
