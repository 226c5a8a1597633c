//! The LP format of CPLEX.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::programme::{Column, Programme, Row, Sum, bound};
use super::tokens::{self, Section, Sense, Token};
use crate::formats::error::{Error, Result};

struct Reader<'a> {
    /// The next token, its text, and the source after it.
    token: Token,
    text: &'a str,
    rest: &'a str,
    starts_line: bool,
    programme: Programme,
    columns: FxHashMap<&'a str, usize>,
    binaries: Vec<(usize, &'a str)>,
}

pub fn read(source: &str) -> Result<'_, Programme> {
    let (token, text, rest) = tokens::next(source);
    let (programme, columns, binaries) = Default::default();
    let mut reader = Reader { token, text, rest, starts_line: true, programme, columns, binaries };
    reader.objective()?;
    while let Some(section) = reader.section()? {
        while !matches!(reader.token, Token::Section(_) | Token::EndOfFile) {
            match section {
                Section::Constraints => reader.row(),
                Section::Bounds => reader.bound(),
                _ => reader.column_type(section),
            }?;
        }
    }
    reader.finish()
}

impl Sense {
    fn mirrored(self) -> Self {
        match self {
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Equal => Self::Equal,
        }
    }

    fn apply(self, value: f64, low: &mut f64, high: &mut f64) {
        match self {
            Self::AtMost => *high = value,
            Self::AtLeast => *low = value,
            Self::Equal => (*low, *high) = (value, value),
        }
    }
}

impl<'a> Reader<'a> {
    /// Returns the text of the token that it leaves.
    fn advance(&mut self) -> &'a str {
        let (left, before) = (self.text, self.rest);
        (self.token, self.text, self.rest) = tokens::next(before);
        self.starts_line = before[..before.len() - self.rest.len()].contains(['\n', '\r', ';']);
        left
    }

    fn expected<T>(&self, what: &str) -> Result<'a, T> {
        let cause = match (self.token, self.text) {
            (Token::EndOfFile, _) => "the file has no End (is it cut off?)".into(),
            (Token::Arrow, _) => "Pawl does not read indicator constraints from LP".into(),
            (Token::Symbol, "[" | "*" | "^") => "Pawl does not read quadratic terms from LP".into(),
            _ => format!("expected {what}"),
        };
        Err(Error::new(self.text, cause))
    }

    /// `None` at the end.
    fn section(&mut self) -> Result<'a, Option<Section>> {
        let Token::Section(section) = self.token else {
            return self.expected("`+`, `-` or a section, such as Subject To");
        };
        let place = self.advance();
        match section {
            Section::Minimize | Section::Maximize => Err(Error::new(place, "this is a second objective")),
            Section::Refused(what) => Err(Error::new(place, format!("Pawl does not read {what} from LP"))),
            Section::End if self.token == Token::EndOfFile => Ok(None),
            Section::End => self.expected("nothing after End"),
            section => Ok(Some(section)),
        }
    }

    fn objective(&mut self) -> Result<'a, ()> {
        let Token::Section(sense @ (Section::Minimize | Section::Maximize)) = self.token else {
            return self.expected("Minimize or Maximize");
        };
        self.advance();
        self.label();
        (self.programme.objective, self.programme.maximises) = (self.sum()?, sense == Section::Maximize);
        Ok(())
    }

    fn label(&mut self) -> Option<&'a str> {
        (self.token == Token::Label).then(|| self.advance())
    }

    /// The product of a run of signs, if there is one.
    fn sign(&mut self) -> Option<f64> {
        let mut product = None;
        while let Token::Sign(sign) = self.token {
            product = Some(product.unwrap_or(1.0) * sign);
            self.advance();
        }
        product
    }

    fn unsigned(&mut self) -> Option<f64> {
        let Token::Number(value) = self.token else { return None };
        self.advance();
        Some(value)
    }

    fn side(&mut self) -> Result<'a, f64> {
        let sign = self.sign().unwrap_or(1.0);
        self.unsigned().map_or_else(|| self.expected("a number"), |value| Ok(bound(sign * value)))
    }

    fn sense(&mut self) -> Result<'a, Sense> {
        let Token::Sense(sense) = self.token else { return self.expected("`<=`, `>=` or `=`") };
        self.advance();
        Ok(sense)
    }

    /// A column is made where it is first named.
    fn column(&mut self) -> Result<'a, usize> {
        if self.token != Token::Name {
            return self.expected("a variable");
        }
        let name = self.advance();
        match self.columns.entry(name) {
            Entry::Occupied(known) => Ok(*known.get()),
            Entry::Vacant(free) => Ok(*free.insert(self.programme.add_column(name)?)),
        }
    }

    fn sum(&mut self) -> Result<'a, Sum> {
        let mut sum = Sum::default();
        let mut next_sign = self.sign().or(matches!(self.token, Token::Name | Token::Number(_)).then_some(1.0));
        while let Some(sign) = next_sign {
            let (place, weight) = (self.text, self.unsigned());
            match weight {
                Some(constant) if self.token != Token::Name => sum.constant += sign * constant,
                _ => sum.push(sign * weight.unwrap_or(1.0), self.column()?, place)?,
            }
            next_sign = self.sign();
        }
        Ok(sum)
    }

    fn row(&mut self) -> Result<'a, ()> {
        let name = self.label().map_or_else(|| format!("HiGHS_R{}", self.programme.rows.len()), String::from);
        let (place, sum) = (self.text, self.sum()?);
        let mut row = Row { name: name.into(), sum, low: f64::NEG_INFINITY, high: f64::INFINITY };
        let sense = self.sense()?;
        if row.sum.constant != 0.0 {
            return Err(Error::new(
                place,
                "solvers differ on a constant to the left of `<=`, `>=` or `=`: move it to the right",
            ));
        }
        sense.apply(self.side()?, &mut row.low, &mut row.high);
        // Else the rest of `x >= 2 y` would become a part of the next row.
        if !self.starts_line && matches!(self.token, Token::Name | Token::Sign(_)) {
            return self.expected("the row to end after its right side, which is one number");
        }
        self.programme.rows.push(row);
        Ok(())
    }

    fn bound(&mut self) -> Result<'a, ()> {
        let left = match self.token {
            Token::Name => None,
            _ => Some((self.side()?, self.sense()?.mirrored())),
        };
        let at = self.column()?;
        let mut right = None;
        if left.is_none() && self.text.eq_ignore_ascii_case("free") {
            self.advance();
            (self.programme.columns[at].low, self.programme.columns[at].high) = (f64::NEG_INFINITY, f64::INFINITY);
        } else if left.is_none() || matches!(self.token, Token::Sense(_)) {
            let sense = self.sense()?;
            right = Some((self.side()?, sense));
        }
        let Column { low, high, .. } = &mut self.programme.columns[at];
        left.into_iter().chain(right).for_each(|(value, sense)| sense.apply(value, low, high));
        Ok(())
    }

    fn column_type(&mut self, section: Section) -> Result<'a, ()> {
        let (name, at) = (self.text, self.column()?);
        let column = &mut self.programme.columns[at];
        column.is_semi |= section == Section::Semi;
        column.is_integer |= section != Section::Semi;
        self.binaries.extend((section == Section::Binary).then_some((at, name)));
        Ok(())
    }

    fn finish(mut self) -> Result<'a, Programme> {
        for (at, name) in self.binaries {
            let column = &mut self.programme.columns[at];
            column.high = if column.high == f64::INFINITY { 1.0 } else { column.high };
            if column.low < 0.0 || column.high > 1.0 {
                return Err(Error::new(name, format!("`{name}` is binary, but has bounds beyond 0 and 1")));
            }
        }
        Ok(self.programme)
    }
}
