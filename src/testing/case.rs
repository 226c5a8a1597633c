//! Random small arguments, with holes, negative values, constants, views and repeated variables.

use std::ops::RangeInclusive;

use fastrand::Rng;

use crate::engine::LIMIT;
use crate::model::{Arg, Constraint, Domain, IntSet, Model, Predicate, Reification, VarId, Variable};

/// Past this many assignments, further arguments are constants.
const MOST_ASSIGNMENTS: u64 = 1500;

pub fn array(items: impl IntoIterator<Item = Arg>) -> Arg {
    Arg::Array(items.into_iter().collect())
}

/// A model under construction.
pub struct Case {
    pub random: Rng,
    pub model: Model,
    /// Whether arguments may share variables.
    pub(super) entangled: bool,
    pub(super) holes: bool,
    assignments: u64,
}

impl Case {
    pub fn new(seed: u64) -> Self {
        Self { random: Rng::with_seed(seed), model: Model::default(), entangled: true, holes: true, assignments: 1 }
    }

    /// A new variable that counts as `choices` assignments.
    pub fn variable(&mut self, domain: Domain, choices: u64) -> Arg {
        self.assignments = self.assignments.saturating_mul(choices);
        let id = self.model.variables.len();
        self.model.variables.push(Variable {
            is_converted: false,
            name: format!("x{id}").into(),
            domain,
            introduced: false,
            defined: false,
        });
        Arg::Var(VarId(id as u32))
    }

    /// Adds a constraint; a reified one takes its control as its last argument.
    pub fn constrain(&mut self, predicate: Predicate, reification: Reification, args: Vec<Arg>) {
        self.model.constraints.push(Constraint::checked(predicate, reification, args.into()).expect("valid arguments"));
    }

    pub fn is_full(&self) -> bool {
        self.assignments > MOST_ASSIGNMENTS
    }

    fn one_in(&mut self, chances: u32) -> bool {
        self.random.u32(..chances) == 0
    }

    fn earlier(&mut self, suits: impl Fn(&Domain) -> bool) -> Option<Arg> {
        let suitable = self.model.variables.iter().enumerate().filter(|(_, variable)| suits(&variable.domain));
        let ids: Vec<u32> = suitable.map(|(id, _)| id as u32).filter(|_| self.entangled).collect();
        self.random.choice(ids).map(|id| Arg::Var(VarId(id)))
    }

    fn earlier_int(&mut self, low: i64, high: i64) -> Option<Arg> {
        let within = |(min, max): (i64, i64)| low <= min && max <= high;
        self.earlier(|domain| matches!(domain, Domain::Int(Some(set)) if set.bounds().is_some_and(within)))
    }

    pub fn constant(&mut self, low: i64, high: i64) -> Arg {
        Arg::Int(self.random.i64(low..=high))
    }

    pub fn constants(&mut self, length: usize, low: i64, high: i64) -> Arg {
        array((0..length).map(|_| self.constant(low, high)))
    }

    pub fn constant_set(&mut self, low: i64, high: i64) -> Arg {
        Arg::Set((low..=high).filter(|_| self.random.bool()).collect())
    }

    /// A set argument over a few elements, not always adjacent.
    pub fn set(&mut self) -> Arg {
        if let Some(repeated) = self.earlier(|domain| matches!(domain, Domain::Set(_))).filter(|_| self.one_in(8)) {
            return repeated;
        } else if self.is_full() || self.one_in(6) {
            return self.constant_set(0, 2);
        }
        let universe: IntSet = [-2, 0, 1, 2, 1 << 40].into_iter().filter(|_| self.random.u32(..5) < 3).collect();
        self.variable(Domain::Set(Some(universe.clone())), 1 << universe.len())
    }

    /// A new float that takes one of these values. Of those that are too near to tell apart, one stays.
    pub fn listed_float(&mut self, mut values: Vec<f64>) -> Arg {
        values.sort_by(f64::total_cmp);
        values.dedup_by(|a, b| (*a - *b).abs() <= 1e-5 * (1.0 + b.abs()));
        let float = self.variable(Domain::Float(values[0], values[values.len() - 1]), values.len() as u64);
        let bounds = array(values.iter().flat_map(|&value| [value + 0.0; 2]).map(Arg::Float));
        self.constrain(Predicate::FloatDom, Reification::None, vec![float.clone(), bounds]);
        float
    }

    /// A new variable over exactly `low..=high`.
    pub fn fresh_int(&mut self, low: i64, high: i64) -> Arg {
        self.variable(Domain::Int(Some(IntSet::range(low, high))), high.abs_diff(low) + 1)
    }

    /// An integer argument with values in `-3..=3`.
    pub fn int(&mut self) -> Arg {
        self.int_in(-3, 3)
    }

    /// An integer argument with values in `low..=high`.
    pub fn int_in(&mut self, low: i64, high: i64) -> Arg {
        if self.one_in(8)
            && let Some(repeated) = self.earlier_int(low, high)
        {
            return repeated;
        } else if self.is_full() || self.one_in(10) {
            return self.constant(low, high);
        }
        let mut end = |pick: fn(i64, i64) -> i64| pick(self.random.i64(low..=high), self.random.i64(low..=high));
        let (a, b) = (end(i64::min), end(i64::max));
        let (min, max) = (a.min(b), a.max(b));
        let holey = self.holes && self.one_in(3);
        let values: IntSet = (min..=max).filter(|&value| value == min || !holey || self.random.u32(..3) > 0).collect();
        let arg = self.variable(Domain::Int(Some(values.clone())), values.len());
        if self.entangled && low.unsigned_abs() < 1000 && self.one_in(4) {
            self.disguise(arg.clone(), min, max);
        }
        arg
    }

    /// Ties a new variable to another one, so that lowering makes it a view.
    fn disguise(&mut self, arg: Arg, min: i64, max: i64) {
        if (min, max) == (0, 1) {
            let boolean = self.boolean();
            return self.constrain(Predicate::Bool2Int, Reification::None, vec![boolean, arg]);
        }
        let (sign, offset) = (if self.random.bool() { 1 } else { -1 }, self.random.i64(-2..=2));
        let earlier = self.earlier_int(-9, 9).filter(|other| *other != arg && self.one_in(3));
        let other = earlier.unwrap_or_else(|| {
            let ends = [sign * (offset - min), sign * (offset - max)];
            self.variable(Domain::Int(Some(IntSet::range(ends[0].min(ends[1]), ends[0].max(ends[1])))), 1)
        });
        let args = vec![array([Arg::Int(1), Arg::Int(sign)]), array([arg, other]), Arg::Int(offset)];
        self.constrain(Predicate::IntLinEq, Reification::None, args);
    }

    /// An array of integer arguments with values in `low..=high`.
    pub fn ints(&mut self, length: RangeInclusive<usize>, low: i64, high: i64) -> Arg {
        let length = self.random.usize(length);
        array((0..length).map(|_| self.int_in(low, high)))
    }

    /// An integer argument with a few values, some of them near the ends of the 64-bit range.
    pub fn huge_int(&mut self) -> Arg {
        let anchors = [-LIMIT + 1, -(1 << 62), -(1 << 32), -2, 0, 2, 3_037_000_499, 1 << 62, LIMIT - 1];
        let count = if self.is_full() { 1 } else { self.random.usize(1..=4) };
        let values: IntSet = (0..count).map(|_| anchors[self.random.usize(..9)] + self.random.i64(-1..=1)).collect();
        self.variable(Domain::Int(Some(values.clone())), values.len())
    }

    /// A Boolean argument: a variable, a constant, a negation or a literal of an integer.
    pub fn boolean(&mut self) -> Arg {
        let earlier = self.earlier(|domain| *domain == Domain::Bool);
        if let Some(repeated) = earlier.clone().filter(|_| self.one_in(8)) {
            return repeated;
        } else if self.is_full() || self.one_in(10) {
            return Arg::Bool(self.random.bool());
        }
        let arg = self.variable(Domain::Bool, 2);
        if let Some(other) = earlier.filter(|_| self.one_in(10)) {
            self.constrain(Predicate::BoolNot, Reification::None, vec![other, arg.clone()]);
        } else if self.entangled && self.one_in(4) {
            let int = self.earlier_int(-9, 9).unwrap_or_else(|| self.fresh_int(-1, 2));
            let (name, constant) =
                ([Predicate::IntEq, Predicate::IntNe, Predicate::IntLe][self.random.usize(..3)], self.constant(-1, 2));
            self.constrain(name, Reification::Full, vec![int, constant, arg.clone()]);
        }
        arg
    }

    pub fn booleans(&mut self, length: RangeInclusive<usize>) -> Arg {
        let length = self.random.usize(length);
        array((0..length).map(|_| self.boolean()))
    }
}
