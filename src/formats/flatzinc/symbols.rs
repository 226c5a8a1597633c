//! What the names of a file stand for.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::signatures::Kinds;
use super::syntax::{Base, Expr};
use crate::formats::error::{Error, Result};
use crate::model::{Arg, IntSet, VarId};

/// A name's meaning in 32 bits: two for a variable's type and one that marks an index into `values` instead.
type Slot = u32;
const VACANT: Slot = Slot::MAX;
const VALUE: Slot = 4;
const TAG_BITS: u32 = 3;

#[derive(Default)]
pub struct Symbols<'a> {
    /// `X_INTRODUCED_n_` at index `n`. Most names have this form, and neighbours in the file stay neighbours in memory.
    numbered: Vec<Slot>,
    /// Greater numbers are hashed, so that the table's size follows the file's.
    number_limit: usize,
    named: FxHashMap<&'a str, Slot>,
    /// Parameters and arrays.
    values: Vec<(Arg, Kinds)>,
    /// Equal sets share their memory.
    ranges: FxHashMap<(i64, i64), IntSet>,
    sets: FxHashSet<IntSet>,
    /// Many clauses have literals of one sign only.
    empty: Arc<[Arg]>,
    elements: Vec<Arg>,
}

impl<'a> Symbols<'a> {
    pub fn new(source_length: usize) -> Self {
        Self { number_limit: source_length / 4, ..Self::default() }
    }

    #[inline]
    fn number(&self, name: &str) -> Option<usize> {
        let digits = name.as_bytes().strip_prefix(b"X_INTRODUCED_")?.strip_suffix(b"_")?;
        if !matches!(digits, [b'0'] | [b'1'..=b'9', ..]) || digits.len() > 9 {
            return None;
        }
        let append =
            |number: usize, digit: &u8| digit.is_ascii_digit().then(|| number * 10 + usize::from(digit - b'0'));
        digits.iter().try_fold(0, append).filter(|&number| number < self.number_limit)
    }

    #[inline]
    fn slot(&self, name: &str) -> Option<Slot> {
        match self.number(name) {
            Some(number) => self.numbered.get(number).copied().filter(|&slot| slot != VACANT),
            None => self.named.get(name).copied(),
        }
    }

    pub fn declare(&mut self, name: &'a str, value: Arg, kinds: Kinds) -> Result<'a, ()> {
        let meaning = if let Arg::Var(id) = value {
            let base = BASES.iter().position(|&base| kinds == Kinds::variable(base)).unwrap_or_default();
            id.0 << TAG_BITS | base as Slot
        } else if self.values.len() < (VACANT >> TAG_BITS) as usize {
            self.values.push((value, kinds));
            (self.values.len() as Slot - 1) << TAG_BITS | VALUE
        } else {
            return Err(Error::new(name, "the file has too many parameters"));
        };
        let slot = match self.number(name) {
            Some(number) => {
                self.numbered.resize(self.numbered.len().max(number + 1), VACANT);
                &mut self.numbered[number]
            }
            None => self.named.entry(name).or_insert(VACANT),
        };
        match std::mem::replace(slot, meaning) {
            VACANT => Ok(()),
            _ => Err(Error::new(name, format!("`{name}` is declared twice"))),
        }
    }

    #[inline]
    pub fn lookup(&self, name: &'a str) -> Result<'a, (Arg, Kinds)> {
        let Some(slot) = self.slot(name) else { return Err(Error::Undeclared(name)) };
        Ok(if slot & VALUE == 0 {
            (Arg::Var(VarId(slot >> TAG_BITS)), Kinds::variable(BASES[slot as usize & 3]))
        } else {
            self.values[(slot >> TAG_BITS) as usize].clone()
        })
    }

    pub fn range(&mut self, low: i64, high: i64) -> IntSet {
        self.ranges.entry((low, high)).or_insert_with(|| IntSet::range(low, high)).clone()
    }

    pub fn share(&mut self, set: &IntSet) -> IntSet {
        self.sets.get(set).cloned().unwrap_or_else(|| {
            self.sets.insert(set.clone());
            set.clone()
        })
    }

    /// The value of `expr`. A set of floats becomes the array of its bounds. `place` is for errors.
    pub fn resolve(&mut self, expr: &Expr<'a>, place: &'a str) -> Result<'a, (Arg, Kinds)> {
        let Expr::Array(items) = expr else { return self.resolve_flat(expr, place) };
        let mut kinds = Kinds::ARRAY;
        if items.is_empty() {
            return Ok((Arg::Array(self.empty.clone()), kinds));
        }
        self.elements.clear();
        for item in items {
            let (element, kind) = self.resolve_flat(item, place)?;
            if kind.has(Kinds::ARRAY) {
                return Err(Error::new(place, NESTED_ARRAY));
            }
            kinds = kinds.with(kind);
            self.elements.push(element);
        }
        Ok((Arg::Array(self.elements.drain(..).collect()), kinds))
    }

    #[inline]
    fn resolve_flat(&mut self, expr: &Expr<'a>, place: &'a str) -> Result<'a, (Arg, Kinds)> {
        Ok(match *expr {
            Expr::Name(name) => return self.lookup(name),
            Expr::Bool(value) => (Arg::Bool(value), Kinds::constant(Base::Bool)),
            Expr::Int(value) => (Arg::Int(value), Kinds::constant(Base::Int)),
            Expr::Float(value) if value.is_infinite() => (Arg::Float(value), Kinds::INFINITY),
            Expr::Float(value) => (Arg::Float(value), Kinds::constant(Base::Float)),
            Expr::Range(low, high) => (Arg::Set(self.range(low, high)), Kinds::constant(Base::Set)),
            Expr::Set(ref set) => (Arg::Set(self.share(set)), Kinds::constant(Base::Set)),
            Expr::FloatSet(ref ranges) => (float_bounds(ranges), Kinds::constant(Base::Float).with(Kinds::ARRAY)),
            Expr::Element(name, index) => return self.element(name, index),
            Expr::Array(_) => return Err(Error::new(place, NESTED_ARRAY)),
            Expr::Call(name, _) => return Err(Error::new(name, "FlatZinc allows a call only in an annotation")),
            Expr::String(_) => return Err(Error::new(place, "FlatZinc allows a string only in an annotation")),
        })
    }

    fn element(&self, name: &'a str, index: i64) -> Result<'a, (Arg, Kinds)> {
        let (Arg::Array(items), kinds) = self.lookup(name)? else {
            return Err(Error::new(name, format!("`{name}` is not an array")));
        };
        let Some(item) = usize::try_from(index).ok().and_then(|index| items.get(index.checked_sub(1)?)) else {
            return Err(Error::new(name, format!("index {index} is out of range: `{name}` has 1..{}", items.len())));
        };
        let kind = match item {
            Arg::Bool(_) => Kinds::constant(Base::Bool),
            Arg::Float(value) if value.is_infinite() => Kinds::INFINITY,
            Arg::Int(_) => Kinds::constant(Base::Int),
            Arg::Float(_) => Kinds::constant(Base::Float),
            Arg::Set(_) => Kinds::constant(Base::Set),
            // The variables of a named array have one type.
            _ => BASES.map(Kinds::variable).into_iter().find(|&kind| kinds.has(kind)).unwrap_or(kinds),
        };
        Ok((item.clone(), kind))
    }
}

pub const BASES: [Base; 4] = [Base::Bool, Base::Int, Base::Float, Base::Set];
const NESTED_ARRAY: &str = "FlatZinc arrays do not nest";

pub fn float_bounds(ranges: &[(f64, f64)]) -> Arg {
    Arg::Array(ranges.iter().flat_map(|&(low, high)| [Arg::Float(low), Arg::Float(high)]).collect())
}
