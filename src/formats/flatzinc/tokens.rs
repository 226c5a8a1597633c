//! The tokens of FlatZinc's text, as nom parsers. Each one also consumes the blanks and comments after it.
//!
//! They scan bytes, not characters: every token starts and ends with ASCII, so the cuts fall on character boundaries.

use nom::error::{ErrorKind, ParseError};

use super::syntax::Expr;
use crate::formats::error::Error;

pub type Parsed<'a, T> = nom::IResult<&'a str, T, Fault<'a>>;

#[derive(Debug)]
pub struct Fault<'a> {
    pub rest: &'a str,
    pub cause: Cause,
}

#[derive(Debug)]
pub enum Cause {
    Expected(&'static str),
    ExpectedSymbol(&'static str),
    Invalid(Box<str>),
}

impl<'a> ParseError<&'a str> for Fault<'a> {
    fn from_error_kind(rest: &'a str, _: ErrorKind) -> Self {
        Self { rest, cause: Cause::Expected("FlatZinc") }
    }

    fn append(_: &'a str, _: ErrorKind, other: Self) -> Self {
        other
    }
}

impl<'a> From<Fault<'a>> for Error<'a> {
    fn from(Fault { rest, cause }: Fault<'a>) -> Self {
        let found = match (rest.chars().next(), span(rest, is_word)) {
            (None, _) => "the end of the file (is it cut off?)".into(),
            (Some(symbol), 0) if symbol.is_control() => format!("{symbol:?}"),
            (Some(symbol), 0) => format!("`{symbol}`"),
            (_, length) => format!("`{}`", &rest[..length.min(40)]),
        };
        match cause {
            Cause::Expected(what) => Error::new(rest, format!("expected {what}, found {found}")),
            Cause::ExpectedSymbol(symbol) => Error::new(rest, format!("expected `{symbol}`, found {found}")),
            Cause::Invalid(message) => Error::At(rest, message),
        }
    }
}

pub fn expected<'a, T>(rest: &'a str, what: &'static str) -> Parsed<'a, T> {
    Err(nom::Err::Error(Fault { rest, cause: Cause::Expected(what) }))
}

#[cold]
pub fn invalid<T>(rest: &str, message: impl Into<Box<str>>) -> Parsed<'_, T> {
    Err(nom::Err::Failure(Fault { rest, cause: Cause::Invalid(message.into()) }))
}

#[inline]
pub fn first(input: &str) -> Option<u8> {
    input.bytes().next()
}

#[inline]
fn span(input: &str, belongs: impl Fn(u8) -> bool) -> usize {
    input.bytes().position(|byte| !belongs(byte)).unwrap_or(input.len())
}

#[inline]
fn is_word(byte: u8) -> bool {
    static WORD: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0u8);
        while byte < 128 {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
            byte += 1;
        }
        table
    };
    WORD[usize::from(byte)]
}

/// Skips white space and comments.
#[inline]
pub fn blank(mut input: &str) -> &str {
    loop {
        input = match first(input) {
            Some(b' ' | b'\t'..=b'\r') => &input[1..],
            Some(b'%') => &input[span(input, |byte| byte != b'\n' && byte != b'\r')..],
            _ => return input,
        };
    }
}

#[inline]
pub fn symbol<'a>(text: &'static str) -> impl Fn(&'a str) -> Parsed<'a, ()> {
    move |input| match input.strip_prefix(text) {
        Some(rest) => Ok((blank(rest), ())),
        None => Err(nom::Err::Error(Fault { rest: input, cause: Cause::ExpectedSymbol(text) })),
    }
}

#[inline]
pub fn keyword<'a>(text: &'static str) -> impl Fn(&'a str) -> Parsed<'a, ()> {
    move |input| match input.strip_prefix(text) {
        Some(rest) if !first(rest).is_some_and(is_word) => Ok((blank(rest), ())),
        _ => Err(nom::Err::Error(Fault { rest: input, cause: Cause::ExpectedSymbol(text) })),
    }
}

#[inline]
pub fn name(input: &str) -> Parsed<'_, &str> {
    let length = match first(input) {
        Some(b'a'..=b'z' | b'A'..=b'Z' | b'_') => span(input, is_word),
        Some(b'\'') => return quoted_name(input),
        _ => return expected(input, "a name"),
    };
    let (name, rest) = input.split_at(length);
    Ok((blank(rest), name))
}

/// `'any text'`. The quotes stay, since the output needs them too.
fn quoted_name(input: &str) -> Parsed<'_, &str> {
    let end = 1 + span(&input[1..], |byte| !matches!(byte, b'\'' | b'\n' | b'\r'));
    match input[end..].strip_prefix('\'') {
        Some(rest) => Ok((blank(rest), &input[..=end])),
        None => invalid(input, "this quoted name has no closing `'`"),
    }
}

pub fn string(input: &str) -> Parsed<'_, &str> {
    let mut bytes = input.bytes().enumerate().skip(1);
    while let Some((position, byte)) = bytes.next() {
        match byte {
            b'"' => return Ok((blank(&input[position + 1..]), &input[1..position])),
            b'\\' => drop(bytes.next()),
            _ => {}
        }
    }
    invalid(input, "this string has no closing `\"`")
}

/// An [`Expr::Int`] or an [`Expr::Float`].
#[inline]
pub fn number(input: &str) -> Parsed<'_, Expr<'static>> {
    let sign = usize::from(matches!(first(input), Some(b'-' | b'+')));
    let end = sign + span(&input[sign..], |byte| byte.is_ascii_digit());
    if end == sign {
        let value = if first(input) == Some(b'-') { f64::NEG_INFINITY } else { f64::INFINITY };
        let Ok((rest, ())) = keyword("infinity")(&input[sign..]) else { return expected(input, "a number") };
        return Ok((rest, Expr::Float(value)));
    }
    match &input.as_bytes()[end - 1..] {
        [_, b'.', b'0'..=b'9', ..] | [_, b'e' | b'E', b'0'..=b'9' | b'-' | b'+', ..] => float(input),
        [b'0', base @ (b'x' | b'o'), ..] if end == sign + 1 => {
            let radix = if *base == b'x' { 16 } else { 8 };
            let (digits, rest) = input[end + 1..].split_at(span(&input[end + 1..], |b| char::from(b).is_digit(radix)));
            if digits.is_empty() {
                return expected(rest, "a digit");
            }
            in_range(input, rest, i64::from_str_radix(&format!("{}{digits}", &input[..sign]), radix).ok())
        }
        _ => in_range(input, &input[end..], input[..end].parse().ok()),
    }
}

#[inline]
fn in_range<'a>(input: &'a str, rest: &'a str, value: Option<i64>) -> Parsed<'a, Expr<'static>> {
    match value {
        Some(value) => Ok((blank(rest), Expr::Int(value))),
        None => invalid(input, "this number is too large: integers have 64 bits"),
    }
}

fn float(input: &str) -> Parsed<'_, Expr<'static>> {
    let Ok((rest, digits)) = nom::number::complete::recognize_float::<_, Fault>(input) else {
        return invalid(input, "this float has no digits in its exponent");
    };
    match digits.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok((blank(rest), Expr::Float(value))),
        _ => invalid(input, "this number is too large: floats have 64 bits"),
    }
}

pub fn integer(input: &str) -> Parsed<'_, i64> {
    match number(input)? {
        (rest, Expr::Int(value)) => Ok((rest, value)),
        _ => expected(input, "an integer"),
    }
}
