//! A FlatZinc model as integer variables, and a few kinds of relation between them.

use anyhow::{Context, Result, bail};
use rustc_hash::FxHashMap;

use crate::domains::{Atom, Domains, Ranges, Var};
use crate::linear::{Sum, TOO_LARGE, Term};

/// When a relation must hold, and when it must not.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Control {
    pub holds: Atom,
    pub fails: Atom,
}

impl Control {
    pub const ALWAYS: Self = Self::half(Atom::TRUE);

    /// The atom implies the relation.
    pub const fn half(atom: Atom) -> Self {
        Self { holds: atom, fails: Atom::FALSE }
    }

    /// The atom is equivalent to the relation.
    pub fn full(atom: Atom) -> Self {
        Self { holds: atom, fails: !atom }
    }

    /// The control of the relation's negation.
    pub fn negated(self) -> Self {
        Self { holds: self.fails, fails: self.holds }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    Product,
    /// A negative exponent means `1 div base^|exponent|`.
    Power,
    /// Of the first operand.
    Magnitude,
}

/// If present, it runs from `start` for a positive `duration`, until `end`. Other parts make those agree.
#[derive(Clone, Copy, Debug)]
pub struct Task {
    pub start: Var,
    pub duration: Var,
    /// None if the duration is constant.
    pub end: Option<Var>,
    /// Never negative in a solution.
    pub usage: Var,
    pub present: Atom,
}

/// Only the first four are ever under another control than [`Control::ALWAYS`].
#[derive(Clone, Debug)]
pub enum Relation {
    Any(Box<[Atom]>),
    AtMostZero(Sum),
    Zero(Sum),
    Within(Var, Ranges),
    Function {
        function: Function,
        operands: [Var; 2],
        result: Var,
    },
    /// Half of a maximum: some item is at least the result. For a minimum, some item is at most the result.
    Reached {
        is_maximum: bool,
        items: Box<[Var]>,
        result: Var,
    },
    /// `first` is the index of the first item.
    Element {
        index: Var,
        first: i64,
        items: Box<[Var]>,
        result: Var,
    },
    /// The items, of which there is one or more, take one of the rows that `cells` lists in turn.
    Table {
        items: Box<[Var]>,
        cells: Box<[i64]>,
    },
    /// No two items share a value that is not in `except`.
    AllDifferent {
        items: Box<[Var]>,
        except: Ranges,
    },
    /// The nodes that are not their own successors can all reach each other. `first` is the number of the first.
    Cycle {
        successors: Box<[Var]>,
        first: i64,
    },
    /// Whenever tasks run, their usages add up to at most the capacity.
    Cumulative {
        tasks: Box<[Task]>,
        capacity: Var,
    },
}

/// A constraint holds exactly when all its parts do, for some values of the variables that only they have.
#[derive(Clone, Debug)]
pub struct Part {
    pub control: Control,
    pub relation: Relation,
}

impl Part {
    /// A sum that the part keeps at most zero. `is_upper` chooses the side of an equation, and for an inequality
    /// whether it holds or fails. A control becomes a big-M term, within `declared`.
    pub fn row(&self, is_upper: bool, declared: &Domains) -> Result<Sum> {
        let Control { holds, fails } = self.control;
        let (sum, sign, gap, enabler) = match &self.relation {
            Relation::AtMostZero(sum) | Relation::Zero(sum) if is_upper => (sum, 1, 0, holds),
            Relation::Zero(sum) => (sum, -1, 0, holds),
            Relation::AtMostZero(sum) => (sum, -1, 1, fails),
            _ => bail!("it is not linear"),
        };
        let (least, most) = sum.bounds(declared);
        let excess = (sign * least).max(sign * most).checked_add(gap).context(TOO_LARGE)?.max(0);
        let escape = (enabler != Atom::TRUE).then_some((-excess, Term::Truth(!enabler)));
        let terms = sum.terms().iter().map(|&(weight, term)| (sign * weight, term)).chain(escape);
        Sum::new(terms.collect(), sign * sum.constant() + gap, declared)
    }
}

/// What a FlatZinc variable has become.
#[derive(Clone, Debug)]
pub enum Variable {
    /// An integer, a Boolean as 0 or 1, or a float times `denominator`.
    Number { var: Var, denominator: i64 },
    /// A Boolean for each element that the set may hold, in rising order.
    Set(Vec<(i64, Var)>),
}

#[derive(Clone, Copy, Debug)]
pub struct Objective {
    pub var: Var,
    pub denominator: i64,
    pub is_minimised: bool,
}

/// A FlatZinc model, as the checker understands it.
#[derive(Default)]
pub struct Model {
    #[doc(hidden)]
    pub domains: Domains,
    /// A declaration has left some variable no value.
    #[doc(hidden)]
    pub has_empty_domain: bool,
    #[doc(hidden)]
    pub variables: FxHashMap<Box<str>, Variable>,
    #[doc(hidden)]
    pub parts: Vec<Part>,
    /// For each constraint, in the order of the text: where its parts end.
    #[doc(hidden)]
    pub ends: Vec<usize>,
    #[doc(hidden)]
    pub objective: Option<Objective>,
    /// Whether Pumpkin's checker knows all its constraints.
    #[doc(hidden)]
    pub suits_pumpkin: bool,
    pub(crate) assumes_64_bits: bool,
}

impl Model {
    /// Reads FlatZinc text. Fails on a model that has no exact meaning over integers.
    pub fn read(text: &[u8]) -> Result<Self> {
        crate::meaning::of(&crate::flatzinc::read(&String::from_utf8_lossy(text))?)
    }

    /// The number of the constraint that a place in `parts` belongs to.
    #[doc(hidden)]
    pub fn constraint_of(&self, part: usize) -> usize {
        self.ends.partition_point(|&end| end <= part) + 1
    }

    /// Constraints are numbered from 1, and their parts from 0.
    pub(crate) fn part(&self, constraint: u64, place: u64) -> Option<&Part> {
        let at = usize::try_from(constraint.checked_sub(1)?).ok()?;
        let (end, start) = (*self.ends.get(at)?, at.checked_sub(1).map_or(0, |before| self.ends[before]));
        self.parts[start..end].get(usize::try_from(place).ok()?)
    }
}
