//! Seeded arguments for a constraint, as MiniZinc text.
//!
//! Each name ends in `#`, which stands for a number that keeps the constraints of one model apart.

use std::fmt::Display;
use std::ops::RangeInclusive;

use fastrand::Rng;

pub type Range = RangeInclusive<i64>;

/// Every assignment gets listed, so past this many a draw declares no more variables.
const MOST_ASSIGNMENTS: usize = 300;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Int,
    Natural,
    Bounded,
    Optional,
    Bool,
    Set,
}

pub struct Variable {
    kind: Kind,
    pub name: String,
    pub domain: String,
    /// The type of a variable whose domain the compiler is to learn only after the constraint.
    pub unbounded: Option<&'static str>,
    pub size: usize,
    pub some_value: String,
}

pub struct Draw {
    rng: Rng,
    /// The chance that an argument is a constant.
    constants: f64,
    pub variables: Vec<Variable>,
    /// Items that must come between the variables and the constraint.
    pub preamble: String,
}

pub fn list(items: impl IntoIterator<Item: Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

pub fn show(range: &Range) -> String {
    format!("{}..{}", range.start(), range.end())
}

/// The range and one value on each side.
pub fn around(range: &Range) -> Range {
    range.start() - 1..=range.end() + 1
}

impl Draw {
    pub fn new(mut rng: Rng) -> Self {
        let constants = [0.0, 0.15, 0.15, 0.3, 0.3, 0.8][rng.usize(..6)];
        Self { rng, constants, variables: Vec::new(), preamble: String::new() }
    }

    pub fn assignments(&self) -> usize {
        self.variables.iter().map(|variable| variable.size).product()
    }

    pub fn chance(&mut self, chance: f64) -> bool {
        self.rng.f64() < chance
    }

    pub fn number(&mut self, range: Range) -> i64 {
        self.rng.i64(range)
    }

    pub fn subset(&mut self, range: Range) -> String {
        format!("{{{}}}", list(range.filter(|_| self.chance(0.6))))
    }

    /// A length that is mostly one of the two largest.
    pub fn length(&mut self, lengths: Range) -> i64 {
        let least = if self.chance(0.35) { *lengths.start() } else { lengths.end() - 1 };
        self.number(least.max(*lengths.start())..=*lengths.end())
    }

    /// An index set with any first index.
    pub fn indices(&mut self, lengths: Range) -> Range {
        let length = self.length(lengths);
        let first = if length == 0 || self.chance(0.4) { 1 } else { self.number(-2..=3) };
        first..=first + length - 1
    }

    /// An array over these index sets, whose items have the type `of`.
    pub fn array<T: Display>(&mut self, axes: &[&Range], of: &str, mut item: impl FnMut(&mut Self) -> T) -> String {
        let length = axes.iter().map(|&axis| axis.clone().count()).product();
        let items: Vec<_> = (0..length).map(|_| item(self).to_string()).collect();
        let index_sets = list(axes.iter().map(|axis| show(axis)));
        let literal = format!("array{}d({index_sets}, [{}])", axes.len(), list(&items));
        if items.iter().any(|item| item != "{}") {
            return literal;
        }
        // No item shows the type, which picks the overload.
        let name = format!("a{}_#", self.preamble.lines().count());
        self.preamble += &format!("array [{index_sets}] of {of}: {name} = {literal};\n");
        name
    }

    pub fn numbers(&mut self, indices: &Range, range: Range) -> String {
        self.array(&[indices], "int", |draw| draw.number(range.clone()))
    }

    pub fn ints(&mut self, indices: &Range, range: Range) -> String {
        self.array(&[indices], "var int", |draw| draw.int(range.clone()))
    }

    pub fn naturals(&mut self, indices: &Range, most: i64) -> String {
        self.array(&[indices], "var int", |draw| draw.natural(most))
    }

    pub fn optionals(&mut self, indices: &Range, range: Range) -> String {
        // MiniZinc 2.6.4 refuses an array literal that holds nothing but `<>`.
        self.array(&[indices], "var opt int", |draw| draw.optional(range.clone()))
            .replace("[<>", "[if true then <> else 0 endif")
    }

    pub fn bools(&mut self, indices: &Range) -> String {
        self.array(&[indices], "var bool", Self::bool)
    }

    pub fn sets(&mut self, indices: &Range, range: Range) -> String {
        self.array(&[indices], "var set of int", |draw| draw.set(range.clone()))
    }

    /// An integer of which the compiler may know no bound.
    pub fn int(&mut self, range: Range) -> String {
        let unbounded = self.chance(0.1).then_some("int");
        self.integer(Kind::Int, range, unbounded)
    }

    /// An integer that the compiler knows not to be negative, and perhaps no more.
    pub fn natural(&mut self, most: i64) -> String {
        let (least, unbounded) = (self.number(0..=1), self.chance(0.1).then_some("0..infinity"));
        self.integer(Kind::Natural, least..=most, unbounded)
    }

    pub fn bounded(&mut self, range: Range) -> String {
        self.integer(Kind::Bounded, range, None)
    }

    /// An integer of `range`, or now and then just outside it.
    pub fn index(&mut self, range: &Range) -> String {
        let strays = range.is_empty() || self.chance(0.15);
        self.int(if strays { around(range) } else { range.clone() })
    }

    pub fn bool(&mut self) -> String {
        let constant = self.chance(0.6).to_string();
        self.term(Kind::Bool, "bool".into(), None, 2, constant)
    }

    pub fn set(&mut self, range: Range) -> String {
        let low = self.number(range.clone());
        let universe = low..=self.number(low..=*range.end());
        let constant = self.subset(universe.clone());
        self.term(Kind::Set, format!("set of {}", show(&universe)), None, 1 << universe.count(), constant)
    }

    /// An integer that may be absent, in each of the ways in which the compiler can come to know that.
    pub fn optional(&mut self, range: Range) -> String {
        match self.number(0..=7) {
            0 => "<>".into(),
            1 => self.bounded(range),
            2 | 3 => format!("if {} then {} else <> endif", self.bool(), self.bounded(range)),
            4 => {
                let name = format!("o{}_#", self.preamble.lines().count());
                self.preamble += &format!("var opt {}: {name}; constraint absent({name});\n", show(&range));
                name
            }
            _ => {
                let (constant, size) = (self.number(range.clone()).to_string(), range.clone().count() + 1);
                self.term(Kind::Optional, format!("opt {}", show(&range)), None, size, constant)
            }
        }
    }

    fn integer(&mut self, kind: Kind, range: Range, unbounded: Option<&'static str>) -> String {
        let constant = self.number(range.clone());
        let density = if self.chance(0.65) { 1.0 } else { 0.5 };
        let values: Vec<_> = range.filter(|&value| value == constant || self.chance(density)).collect();
        self.term(kind, format!("{{{}}}", list(&values)), unbounded, values.len(), constant.to_string())
    }

    /// A new variable, an earlier one, or the constant `value`, which is in `domain`.
    fn term(
        &mut self,
        kind: Kind,
        domain: String,
        unbounded: Option<&'static str>,
        size: usize,
        value: String,
    ) -> String {
        let is_full = self.assignments() * size > MOST_ASSIGNMENTS;
        let (is_constant, repeats) = (self.chance(self.constants), self.chance(if is_full { 0.4 } else { 0.12 }));
        let fits = |earlier: &&Variable| earlier.kind == kind || (earlier.kind, kind) == (Kind::Natural, Kind::Int);
        let earlier: Vec<_> = self.variables.iter().filter(fits).collect();
        if repeats && let Some(variable) = self.rng.choice(earlier) {
            return variable.name.clone();
        } else if is_constant || is_full {
            return if value.starts_with('-') { format!("({value})") } else { value };
        }
        let name = format!("x{}_#", self.variables.len());
        self.variables.push(Variable { kind, name: name.clone(), domain, unbounded, size, some_value: value });
        name
    }
}
