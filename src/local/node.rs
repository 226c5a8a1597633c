//! The parts of a network: slots hold numbers, and nodes compute or measure them.

use crate::model::IntSet;

pub const NONE: u32 = u32::MAX;
/// No slot goes beyond this, so that sums of integers stay exact.
pub const HUGE: f64 = 1e14;
/// Smaller gaps are rounding errors.
pub const EPSILON: f64 = 1e-7;

/// A model's variable under its own number, a constant, or an intermediate value.
#[derive(Clone)]
pub struct Slot {
    pub low: f64,
    pub high: f64,
    pub is_whole: bool,
    /// The values, if some between the bounds are missing.
    pub values: Option<IntSet>,
    /// The node that computes it, or `NONE`.
    pub definer: u32,
}

impl Slot {
    pub fn between(low: f64, high: f64, is_whole: bool) -> Self {
        Self { low: low.clamp(-HUGE, HUGE), high: high.clamp(-HUGE, HUGE), is_whole, values: None, definer: NONE }
    }

    /// The least value that is at least `wanted`, or else the greatest.
    #[inline]
    pub fn fit(&self, wanted: f64) -> f64 {
        let value = wanted.max(self.low).min(self.high);
        if !self.is_whole {
            return value;
        }
        let whole = value as i64 + i64::from((value as i64 as f64) < value - EPSILON);
        self.values.as_ref().map_or(whole, |values| at_or_after(values, whole)) as f64
    }

    pub fn allows(&self, value: f64) -> bool {
        self.fit(value) == value
    }

    /// Whether moves may set it.
    pub fn is_free(&self) -> bool {
        self.definer == NONE && self.low < self.high
    }
}

fn at_or_after(values: &IntSet, wanted: i64) -> i64 {
    let ranges = values.ranges();
    let next = ranges.get(ranges.partition_point(|range| range.1 < wanted)).or(ranges.last());
    next.map_or(wanted + 1, |&(low, high)| wanted.clamp(low, high))
}

/// A weight times a slot, or times whether the slot has a value.
#[derive(Clone, Copy)]
pub struct Term {
    pub slot: u32,
    pub weight: f64,
    pub only_at: Option<i32>,
}

impl Term {
    pub fn of(weight: f64, slot: u32) -> Self {
        Self { slot, weight, only_at: None }
    }

    /// For nodes that read their inputs, and need no sum.
    pub fn input(slot: u32) -> Self {
        Self::of(0.0, slot)
    }

    pub fn at(&self, value: f64) -> f64 {
        self.weight * self.only_at.map_or(value, |only| f64::from(u8::from(f64::from(only) == value)))
    }
}

/// What is asked of a sum.
#[derive(Clone)]
pub enum Test {
    AtMostZero,
    Zero,
    NotZero,
    In(IntSet),
}

impl Test {
    /// A change of the sum that passes the test: zero if it passes already.
    #[inline]
    pub fn shift(&self, sum: f64) -> f64 {
        let shift = match self {
            Self::AtMostZero => -sum.max(0.0),
            Self::Zero => -sum,
            Self::NotZero => f64::from(u8::from(sum.abs() <= EPSILON)),
            Self::In(values) => at_or_after(values, sum as i64) as f64 - sum,
        };
        if shift.abs() <= EPSILON { 0.0 } else { shift }
    }
}

/// What a node works out from its terms.
#[derive(Clone)]
pub enum Kind {
    /// How far the sum is from passing the test.
    Gap(Test),
    /// The same if the first term's slot is true. If that is false and the flag is set, the test must fail.
    GapIf(Test, bool),
    /// Whether the sum passes the test.
    Truth(Test),
    /// The sum over this divisor.
    Sum(f64),
    /// The item of this list at the sum, which counts from zero.
    Element(u32),
    Maximum,
    Minimum,
    /// This function of the network, over the slots of the terms. NaN is undefined.
    Function(u32),
}

/// What becomes of a node's result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// It is the violation.
    Measures,
    /// Its distance from the output is.
    Checks,
    /// The output gets as close to it as it can, and the rest is the violation.
    Defines,
    /// The output gets as close to it as it can. Other nodes say what is violated.
    Suggests,
    /// Nothing: a suggestion that would close a cycle.
    Idles,
}

pub struct Node {
    pub kind: Kind,
    pub role: Role,
    pub is_queued: bool,
    pub output: u32,
    /// Nodes of lower levels go first.
    pub level: u32,
    /// The slot that an element last read.
    pub reading: u32,
    pub sum: f64,
    pub violation: f32,
    pub weight: f32,
}

pub enum List {
    Constants(Box<[f64]>),
    Slots(Box<[u32]>),
}

pub type Function<'m> = Box<dyn FnMut(&[f64]) -> f64 + 'm>;
