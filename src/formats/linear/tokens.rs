//! The tokens of the LP format. Lines mean nothing in it, but that a comment ends with its line.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, tag_no_case, take_till1};
use nom::character::complete::{char, digit0, digit1, multispace1, one_of};
use nom::combinator::{opt, recognize, value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Minimize,
    Maximize,
    Constraints,
    Bounds,
    General,
    Binary,
    Semi,
    /// One that Pawl does not read, and what it holds.
    Refused(&'static str),
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    AtMost,
    AtLeast,
    Equal,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token {
    Section(Section),
    /// A name before a colon.
    Label,
    Name,
    Number(f64),
    Sign(f64),
    Sense(Sense),
    Arrow,
    /// Any other character.
    Symbol,
    EndOfFile,
}

type Parsed<'a, T> = nom::IResult<&'a str, T, ()>;

fn ends_name(next: char) -> bool {
    next.is_whitespace() || "\\:+-<>=^*/[]".contains(next)
}

/// Skips blanks and comments.
fn blank(mut input: &str) -> &str {
    loop {
        input = input.trim_start();
        if !input.starts_with(['\\', ';']) {
            return input;
        }
        input = input.trim_start_matches(|next| next != '\n' && next != '\r');
    }
}

fn number(input: &str) -> Parsed<'_, &str> {
    let digits = alt((recognize((digit1, opt((char('.'), digit0)))), recognize((char('.'), digit1))));
    recognize((digits, opt((one_of("eE"), opt(one_of("+-")), digit1)))).parse(input)
}

fn word(input: &str) -> Parsed<'_, &str> {
    let pair = |first, second| recognize((tag_no_case(first), multispace1::<_, ()>, tag_no_case(second)));
    let pairs =
        [("subject", "to"), ("such", "that"), ("lazy", "constraints"), ("user", "cuts"), ("general", "constraints")];
    let compound = alt((alt(pairs.map(|(first, second)| pair(first, second))), tag_no_case("semi-continuous")));
    let whole = { compound }.parse(input).ok().filter(|(rest, _)| rest.chars().next().is_none_or(ends_name));
    whole.map_or_else(|| take_till1(ends_name).parse(input), Ok)
}

fn operator(input: &str) -> Parsed<'_, Token> {
    alt((
        value(Token::Arrow, alt((tag("->"), tag("<->")))),
        value(Token::Sign(1.0), char('+')),
        value(Token::Sign(-1.0), char('-')),
        value(Token::Sense(Sense::AtMost), alt((tag("<="), tag("=<"), tag("<")))),
        value(Token::Sense(Sense::AtLeast), alt((tag(">="), tag("=>"), tag(">")))),
        value(Token::Sense(Sense::Equal), tag("=")),
    ))
    .parse(input)
}

fn meaning(word: &str) -> Token {
    let words = word.to_ascii_lowercase();
    let (first, second) = words.split_once(char::is_whitespace).map_or((&*words, ""), |(a, b)| (a, b.trim_start()));
    Token::Section(match (first, second) {
        ("minimize" | "minimise" | "minimum" | "min", "") => Section::Minimize,
        ("maximize" | "maximise" | "maximum" | "max", "") => Section::Maximize,
        ("st" | "s.t." | "st.", "") | ("subject", "to") | ("such", "that") => Section::Constraints,
        ("bounds" | "bound", "") => Section::Bounds,
        ("general" | "generals" | "gen" | "integer" | "integers", "") => Section::General,
        ("binary" | "binaries" | "bin", "") => Section::Binary,
        ("semi-continuous" | "semi" | "semis", "") => Section::Semi,
        ("sos", "") => Section::Refused("special ordered sets"),
        ("general", "constraints") | ("pwlobj", "") => Section::Refused("general or piecewise-linear constraints"),
        ("lazy", "constraints") | ("user", "cuts") => Section::Refused("lazy constraints or cuts"),
        ("end", "") => Section::End,
        ("inf" | "infinity", "") => return Token::Number(f64::INFINITY),
        _ => return Token::Name,
    })
}

/// The first token, its text, and what follows it.
pub fn next(input: &str) -> (Token, &str, &str) {
    let input = blank(input);
    let up_to = |rest: &str| &input[..input.len() - rest.len()];
    if let Ok((rest, token)) = operator(input) {
        return (token, up_to(rest), rest);
    }
    let Ok((rest, text)) = word(input) else {
        let rest = input.get(1..).unwrap_or(input);
        return (if input.is_empty() { Token::EndOfFile } else { Token::Symbol }, up_to(rest), rest);
    };
    if let Some(rest) = rest.trim_start_matches([' ', '\t']).strip_prefix(':') {
        return (Token::Label, text, rest);
    }
    match number(input) {
        Ok((rest, digits)) => (digits.parse().map_or(Token::Symbol, Token::Number), digits, rest),
        Err(_) => (meaning(text), text, rest),
    }
}
