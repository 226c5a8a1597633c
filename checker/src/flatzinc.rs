//! FlatZinc text as its items. Annotations mean nothing here, so they are skipped.

use anyhow::{Context, Result, bail, ensure};

use crate::domains::Ranges;

#[derive(Debug)]
pub enum Expr<'a> {
    /// A Boolean is 0 or 1, and `infinity` the last 64-bit number.
    Int(i64),
    Float(f64),
    Set(Ranges),
    /// The least and the greatest of some floats.
    Floats(f64, f64),
    Name(&'a str),
    /// An item of a named array, counted from 1.
    Item(&'a str, i64),
    Array(Vec<Expr<'a>>),
}

pub enum Type {
    /// `None` is any integer.
    Int(Option<Ranges>),
    Float(f64, f64),
    /// The elements that it may hold.
    Set(Option<Ranges>),
}

pub struct Declaration<'a> {
    pub line: usize,
    pub name: &'a str,
    pub is_array: bool,
    pub is_variable: bool,
    /// For an array, that of its items.
    pub kind: Type,
    pub value: Option<Expr<'a>>,
}

pub struct Constraint<'a> {
    pub line: usize,
    pub name: &'a str,
    pub args: Vec<Expr<'a>>,
}

#[derive(Default)]
pub struct Items<'a> {
    pub declarations: Vec<Declaration<'a>>,
    pub constraints: Vec<Constraint<'a>>,
    /// With whether it is minimised.
    pub objective: Option<(Expr<'a>, bool)>,
}

pub fn read(text: &str) -> Result<Items<'_>> {
    let mut reader = Reader { token: "", rest: text.trim_start_matches('\u{feff}'), line: 1 };
    reader.advance();
    ensure!(reader.token != "{", "the model is in JSON, and a proof needs FlatZinc text");
    reader.items().with_context(|| format!("line {}", reader.line))
}

struct Reader<'a> {
    /// The next one, which is empty at the end.
    token: &'a str,
    rest: &'a str,
    line: usize,
}

/// The length of the token, the comment or the blank with which a text begins.
fn token_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let span = |belongs: &dyn Fn(usize) -> bool| (1..bytes.len()).find(|&at| !belongs(at)).unwrap_or(bytes.len());
    let is_word = |at: usize| bytes[at].is_ascii_alphanumeric() || bytes[at] == b'_';
    let is_fraction = |at: usize| bytes[at] == b'.' && bytes.get(at + 1).is_some_and(u8::is_ascii_digit);
    let is_exponent = |at: usize| matches!(bytes[at - 1..=at], [b'e' | b'E', b'-' | b'+']);
    match bytes {
        [b'.', b'.', ..] | [b':', b':', ..] => 2,
        [b'%', ..] => span(&|at| !matches!(bytes[at], b'\n' | b'\r')),
        [b'-' | b'+' | b'0'..=b'9', ..] => span(&|at| is_word(at) || is_fraction(at) || is_exponent(at)),
        [quote @ (b'"' | b'\''), ..] => {
            let mut at = 1;
            while at < bytes.len() && bytes[at] != *quote {
                at += if bytes[at] == b'\\' && *quote == b'"' { 2 } else { 1 };
            }
            (at + 1).min(bytes.len())
        }
        [_, ..] if is_word(0) => span(&is_word),
        _ => text.chars().next().map_or(0, char::len_utf8),
    }
}

fn number(token: &str) -> Option<Expr<'static>> {
    let (sign, digits) = token.split_at(usize::from(token.starts_with(['-', '+'])));
    let in_base = |prefix, base| i64::from_str_radix(&format!("{sign}{}", digits.strip_prefix(prefix)?), base).ok();
    match digits {
        "infinity" => Some(Expr::Int(if sign == "-" { -i64::MAX } else { i64::MAX })),
        _ if !digits.starts_with(|first: char| first.is_ascii_digit()) => None,
        _ if digits.bytes().all(|byte| byte.is_ascii_digit()) => token.parse().ok().map(Expr::Int),
        _ => in_base("0x", 16).or(in_base("0o", 8)).map(Expr::Int).or(token.parse().ok().map(Expr::Float)),
    }
}

fn as_float(number: &Expr) -> Result<f64> {
    match *number {
        Expr::Int(value) if value.unsigned_abs() == i64::MAX as u64 => Ok(value as f64 * f64::INFINITY),
        Expr::Int(value) => Ok(value as f64),
        Expr::Float(value) => Ok(value),
        _ => bail!("expected a number"),
    }
}

impl<'a> Reader<'a> {
    /// Returns the token that was next.
    fn advance(&mut self) -> &'a str {
        loop {
            let token;
            (token, self.rest) = self.rest.split_at(token_length(self.rest));
            self.line += usize::from(token == "\n" && !self.rest.is_empty());
            if !token.starts_with(|first: char| first == '%' || first.is_whitespace()) {
                return std::mem::replace(&mut self.token, token);
            }
        }
    }

    fn takes(&mut self, token: &str) -> bool {
        self.token == token && !self.advance().is_empty()
    }

    fn unexpected<T>(&self, wanted: &str) -> Result<T> {
        ensure!(!self.token.is_empty(), "expected {wanted}, found the end of the file");
        bail!("expected {wanted}, found `{:.40}`", self.token.escape_debug().to_string())
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.takes(token) { Ok(()) } else { self.unexpected(&format!("`{token}`")) }
    }

    fn is_at_name(&self) -> bool {
        self.token.starts_with(|first: char| first.is_ascii_alphabetic() || "_'".contains(first))
    }

    fn name(&mut self) -> Result<&'a str> {
        if self.is_at_name() { Ok(self.advance()) } else { self.unexpected("a name") }
    }

    fn number(&mut self) -> Result<Expr<'a>> {
        let Some(number) = number(self.token) else { return self.unexpected("a number of 64 bits") };
        self.advance();
        Ok(number)
    }

    fn list<T>(&mut self, end: &str, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.takes(end) {
            items.push(item(self)?);
            if self.token != end {
                self.expect(",")?;
            }
        }
        Ok(items)
    }

    /// Skips what is in brackets, if any open here.
    fn skip_brackets(&mut self) -> Result<()> {
        let mut depth = 0;
        while depth > 0 || matches!(self.token, "(" | "[") {
            match self.advance() {
                "(" | "[" => depth += 1,
                ")" | "]" => depth -= 1,
                "" | ";" => bail!("a bracket is not closed"),
                _ => {}
            }
        }
        Ok(())
    }

    fn skip_annotations(&mut self) -> Result<()> {
        while self.takes("::") {
            ensure!(!matches!(self.advance(), "" | ";"), "expected an annotation");
            self.skip_brackets()?;
        }
        Ok(())
    }

    /// A number, a range or a listed set.
    fn numbers(&mut self) -> Result<Expr<'a>> {
        if self.takes("{") {
            let listed = self.list("}", Self::number)?;
            let whole =
                listed.iter().map(|item| if let Expr::Int(value) = *item { Some((value, value)) } else { None });
            return Ok(Expr::Set(Ranges::new(whole.collect::<Option<Vec<_>>>().context("a set holds a float")?)));
        }
        let low = self.number()?;
        if !self.takes("..") {
            return Ok(low);
        }
        Ok(match (low, self.number()?) {
            (Expr::Int(low), Expr::Int(high)) => Expr::Set(Ranges::new([(low, high)])),
            (low, high) => Expr::Floats(as_float(&low)?, as_float(&high)?),
        })
    }

    fn scalar(&mut self) -> Result<Expr<'a>> {
        if matches!(self.token, "true" | "false") {
            return Ok(Expr::Int((self.advance() == "true").into()));
        } else if self.is_at_name() && self.token != "infinity" {
            let name = self.advance();
            if !self.takes("[") {
                return Ok(Expr::Name(name));
            }
            let Expr::Int(index) = self.number()? else { bail!("an index is not an integer") };
            return self.expect("]").map(|()| Expr::Item(name, index));
        }
        let mut value = self.numbers()?;
        while self.takes("union") {
            let (Expr::Set(x), Expr::Set(y)) = (value, self.numbers()?) else { bail!("expected sets of integers") };
            value = Expr::Set(Ranges::new([x.ranges(), y.ranges()].concat()));
        }
        Ok(value)
    }

    fn expr(&mut self) -> Result<Expr<'a>> {
        if self.takes("[") { self.list("]", Self::scalar).map(Expr::Array) } else { self.scalar() }
    }

    fn kind(&mut self) -> Result<Type> {
        let is_set = self.takes("set") && self.expect("of").map(|()| true)?;
        Ok(match self.scalar()? {
            Expr::Name("int") if is_set => Type::Set(None),
            Expr::Set(elements) if is_set => Type::Set(Some(elements)),
            _ if is_set => bail!("expected a set of integers"),
            Expr::Name("int") => Type::Int(None),
            Expr::Name("bool") => Type::Int(Some(Ranges::new([(0, 1)]))),
            Expr::Name("float") => Type::Float(f64::NEG_INFINITY, f64::INFINITY),
            Expr::Set(values) => Type::Int(Some(values)),
            Expr::Floats(low, high) => Type::Float(low, high),
            _ => bail!("expected a type"),
        })
    }

    fn declaration(&mut self) -> Result<Declaration<'a>> {
        let (line, is_array) = (self.line, self.takes("array"));
        if is_array {
            self.skip_brackets()?;
            self.expect("of")?;
        }
        let (is_variable, kind) = (self.takes("var"), self.kind()?);
        self.expect(":")?;
        let name = self.name()?;
        self.skip_annotations()?;
        let value = if self.takes("=") { Some(self.expr()?) } else { None };
        Ok(Declaration { line, name, is_array, is_variable, kind, value })
    }

    fn items(&mut self) -> Result<Items<'a>> {
        let (mut items, mut has_goal) = (Items::default(), false);
        while !self.token.is_empty() {
            let line = self.line;
            if self.takes("predicate") {
                self.name()?;
                self.skip_brackets()?;
            } else if self.takes("constraint") {
                let name = self.name()?;
                self.expect("(")?;
                items.constraints.push(Constraint { line, name, args: self.list(")", Self::expr)? });
                self.skip_annotations()?;
            } else if self.takes("solve") {
                ensure!(!std::mem::replace(&mut has_goal, true), "there are two solve items");
                self.skip_annotations()?;
                let is_minimised = self.takes("minimize");
                match is_minimised || self.takes("maximize") {
                    true => items.objective = Some((self.scalar()?, is_minimised)),
                    false => self.expect("satisfy")?,
                }
            } else {
                items.declarations.push(self.declaration()?);
            }
            self.expect(";")?;
        }
        ensure!(has_goal, "there is no solve item: is the file cut off?");
        Ok(items)
    }
}
