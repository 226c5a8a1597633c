//! How far the variables without declared bounds can go, in a world without a 64-bit limit.
//!
//! The engine cannot tell: its limit is a bound like any other. This is interval reasoning with real infinities.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Arg, Comparison, Constraint, Domain, Function, Goal, Model, Reification, VarId};

type Interval = (f64, f64);

const INFINITY: f64 = f64::INFINITY;
/// An integer bound beyond this is as good as none.
pub const EDGE: f64 = 9.2e18;
/// The share by which derived bounds are loosened, for rounding and for the tolerance of floats.
const SLACK: f64 = 1e-9;
/// Bounds can converge for ever, so each passes on only this many finite steps.
const MOST_STEPS: u8 = 4;

pub struct Reach<'a> {
    model: &'a Model,
    /// The variables that are declared without a bound, or with one that the engine cannot hold.
    open: FxHashMap<VarId, Open>,
    changed: Vec<VarId>,
    /// The constraints contradict each other.
    pub is_empty: bool,
}

struct Open {
    interval: Interval,
    steps: u8,
    users: Vec<usize>,
}

impl<'a> Reach<'a> {
    /// Over the solutions whose objective is at least as good as `best`, or over all.
    pub fn new(model: &'a Model, best: Option<f64>) -> Self {
        let intervals = model.ids().map(|id| (id, declared(&model.variables[id.index()].domain)));
        let open = intervals.filter(|(_, (low, high))| (high - low).is_infinite());
        let open = open.map(|(id, interval)| (id, Open { interval, steps: 0, users: Vec::new() })).collect();
        let mut reach = Self { model, open, changed: Vec::new(), is_empty: false };
        if reach.open.is_empty() {
            return reach;
        }
        match (&model.goal, best) {
            (Goal::Minimize(objective), Some(best)) => reach.narrow(objective, (-INFINITY, best)),
            (Goal::Maximize(objective), Some(best)) => reach.narrow(objective, (best, INFINITY)),
            _ => {}
        }
        // Short constraints go first, so that a long one is not read again for each of its variables.
        let entry = |at: usize| (length(&model.constraints[at]), at);
        let mut queue = BTreeSet::new();
        for (at, constraint) in model.constraints.iter().enumerate().filter(|c| c.1.reification == Reification::None) {
            let entry = entry(at);
            for id in constraint.args.iter().flat_map(Arg::vars) {
                if let Some(open) = reach.open.get_mut(&id) {
                    open.users.push(at);
                    queue.insert(entry);
                }
            }
        }
        while let Some((_, at)) = queue.pop_first().filter(|_| !reach.is_empty) {
            reach.apply(&model.constraints[at]);
            for id in reach.changed.drain(..) {
                queue.extend(reach.open[&id].users.iter().map(|&user| entry(user)));
            }
        }
        reach
    }

    pub fn interval(&self, arg: &Arg) -> Interval {
        match arg {
            Arg::Var(id) => {
                self.open.get(id).map_or_else(|| declared(&self.model.variables[id.index()].domain), |o| o.interval)
            }
            Arg::Set(set) => set.bounds().map_or((0.0, 0.0), |(low, high)| (low as f64, high as f64)),
            Arg::BlackBox(function) => (0.0, function.largest() as f64),
            _ => (arg.number(), arg.number()),
        }
    }

    pub fn magnitude(&self, arg: &Arg) -> f64 {
        let (low, high) = self.interval(arg);
        high.max(-low)
    }

    /// Whether the variable has no known bound on one side or both.
    pub fn is_loose(&self, id: VarId) -> bool {
        self.open.get(&id).is_some_and(|open| open.interval.0 == -INFINITY || open.interval.1 == INFINITY)
    }

    /// In the model's order.
    pub fn loose_integers(&self) -> Vec<VarId> {
        let mut ids: Vec<VarId> =
            self.open.keys().copied().filter(|&id| self.is_loose(id) && self.is_int(id)).collect();
        ids.sort_unstable();
        ids
    }

    pub fn is_int(&self, id: VarId) -> bool {
        matches!(self.model.variables[id.index()].domain, Domain::Int(_))
    }

    /// At least the size of what a constraint's other arguments can set against its loose variables.
    pub fn bounded_part(&self, constraint: &Constraint) -> f64 {
        let size = |arg: &Arg| if arg.var().is_some_and(|id| self.is_loose(id)) { 0.0 } else { self.magnitude(arg) };
        match constraint.linear() {
            Some(linear) => linear.float_terms().map(|(weight, operand)| weight.abs() * size(operand)).sum(),
            None => {
                let largest = constraint.args.iter().flat_map(Arg::array).map(size).fold(1.0, f64::max);
                largest * length(constraint) as f64
            }
        }
    }

    fn narrow(&mut self, arg: &Arg, (low, high): Interval) {
        let Some(id) = arg.var().filter(|id| self.open.contains_key(id)) else { return };
        let upper = |bound: f64| match bound + SLACK * bound.abs() {
            bound if !self.is_int(id) => bound,
            bound if bound < EDGE => bound.floor(),
            _ => INFINITY,
        };
        let (low, high) = (-upper(-low), upper(high));
        let open = self.open.get_mut(&id).expect("an open variable");
        let old = open.interval;
        open.interval = (old.0.max(low), old.1.min(high));
        self.is_empty |= open.interval.0 > open.interval.1;
        let is_first = old.0 == -INFINITY && low > old.0 || old.1 == INFINITY && high < old.1;
        if is_first || open.interval != old && open.steps < MOST_STEPS {
            open.steps += 1;
            self.changed.push(id);
        }
    }

    fn confine(&mut self, arg: &Arg, magnitude: f64) {
        self.narrow(arg, (-magnitude, magnitude));
    }

    fn apply(&mut self, constraint: &Constraint) {
        if let Some(linear) = constraint.linear() {
            let terms: Vec<_> = linear.terms().collect();
            match linear.comparison {
                Comparison::Equal => [1.0, -1.0].into_iter().for_each(|sign| self.at_most_zero(&terms, sign)),
                Comparison::AtMost | Comparison::Below => self.at_most_zero(&terms, 1.0),
                Comparison::Different => {}
            }
        } else if let Some((function, result, operands)) = constraint.function() {
            let image = self.image(function, operands);
            self.narrow(result, image);
            self.narrow_operands(function, result, operands);
        }
    }

    fn at_most_zero(&mut self, terms: &[(Arg, &Arg)], sign: f64) {
        let least = |(weight, operand): &(Arg, &Arg)| {
            let least = product((sign * weight.number(), sign * weight.number()), self.interval(operand)).0;
            least.min(f64::MAX)
        };
        let least: Vec<f64> = terms.iter().map(least).collect();
        let finite = least.iter().filter(|term| term.is_finite());
        let (total, doubt) = (finite.clone().sum::<f64>(), finite.clone().map(|term| SLACK * term.abs()).sum::<f64>());
        let infinite = least.len() - finite.count();
        for ((weight, operand), own) in terms.iter().zip(&least).filter(|_| doubt + total.abs() < INFINITY) {
            let (weight, own_part) = (sign * weight.number(), if own.is_finite() { *own } else { 0.0 });
            if infinite == usize::from(own.is_infinite()) && weight != 0.0 {
                let bound = (own_part - total + doubt) / weight;
                self.narrow(operand, if weight > 0.0 { (-INFINITY, bound) } else { (bound, INFINITY) });
            }
        }
    }

    fn image(&self, function: Function, operands: &[Arg]) -> Interval {
        let fold = |low: fn(f64, f64) -> f64, high: fn(f64, f64) -> f64| {
            let intervals = operands.iter().map(|operand| self.interval(operand));
            intervals.reduce(|a, b| (low(a.0, b.0), high(a.1, b.1))).unwrap_or((0.0, 0.0))
        };
        let around_zero = |magnitude: f64| (-magnitude, magnitude);
        match (function, operands) {
            (Function::Maximum, _) => fold(f64::max, f64::max),
            (Function::Minimum, _) => fold(f64::min, f64::min),
            (Function::Magnitude, [x]) => (0.0, self.magnitude(x)),
            (Function::Product, [x, y]) if x == y => (0.0, self.magnitude(x).powi(2)),
            (Function::Product, [x, y]) => product(self.interval(x), self.interval(y)),
            (Function::Quotient, [x, _]) => around_zero(self.magnitude(x)),
            (Function::Remainder, [x, y]) => around_zero(self.magnitude(x).min(self.magnitude(y))),
            (Function::Power, [x, y]) => {
                let largest = self.magnitude(x).max(1.0).powf(self.interval(y).1.max(0.0));
                let is_even = matches!(y, Arg::Int(exponent) if exponent % 2 == 0);
                (if is_even || self.interval(x).0 >= 0.0 { 0.0 } else { -largest }, largest)
            }
            _ => fold(f64::min, f64::max),
        }
    }

    fn narrow_operands(&mut self, function: Function, result: &Arg, operands: &[Arg]) {
        let ((low, high), size) = (self.interval(result), self.magnitude(result));
        let is_whole = operands.iter().all(|arg| arg.var().map_or(matches!(arg, Arg::Int(_)), |id| self.is_int(id)));
        match (function, operands) {
            (Function::Maximum, _) => operands.iter().for_each(|operand| self.narrow(operand, (-INFINITY, high))),
            (Function::Minimum, _) => operands.iter().for_each(|operand| self.narrow(operand, (low, INFINITY))),
            (Function::Magnitude, [x]) => self.confine(x, high),
            (Function::Product, [x, y]) if x == y => self.confine(x, size.sqrt()),
            (Function::Product, [x, y]) if is_whole => {
                for (this, other) in [(x, y), (y, x)] {
                    let (least, most) = self.interval(other);
                    if low > 0.0 || high < 0.0 || least > 0.0 || most < 0.0 {
                        self.confine(this, size);
                    }
                }
            }
            (Function::Quotient, [x, y]) => self.confine(x, (size + 1.0) * self.magnitude(y).max(1.0)),
            (Function::Power, [x, y]) => {
                if self.interval(y).0 >= 1.0 {
                    self.confine(x, size);
                }
                if self.interval(x).0 >= 2.0 {
                    self.narrow(y, (-INFINITY, size.max(1.0).log2()));
                    self.narrow(y, (if low > 0.0 { 0.0 } else { -INFINITY }, INFINITY));
                }
            }
            _ => {}
        }
    }
}

fn length(constraint: &Constraint) -> usize {
    constraint.args.iter().map(|arg| arg.array().len()).sum()
}

/// Zero times an infinite bound is zero.
fn product(x: Interval, y: Interval) -> Interval {
    let corners = [x.0 * y.0, x.0 * y.1, x.1 * y.0, x.1 * y.1].map(|corner| if corner.is_nan() { 0.0 } else { corner });
    (corners.into_iter().fold(INFINITY, f64::min), corners.into_iter().fold(-INFINITY, f64::max))
}

fn declared(domain: &Domain) -> Interval {
    match domain {
        Domain::Bool => (0.0, 1.0),
        Domain::Int(None) | Domain::Set(None) => (-INFINITY, INFINITY),
        Domain::Int(Some(values)) => {
            let (low, high) = values.bounds().unwrap_or_default();
            (
                if low <= -i64::MAX { -INFINITY } else { low as f64 },
                if high == i64::MAX { INFINITY } else { high as f64 },
            )
        }
        // The elements and the size of a set.
        Domain::Set(Some(elements)) => {
            let (low, high) = elements.bounds().unwrap_or_default();
            (low.min(0) as f64, (high as f64).max(elements.len() as f64))
        }
        Domain::Float(low, high) => (*low, *high),
    }
}
