//! Functions of one or two floats.

use super::shape::rounded_outward;
use super::{Shape, from_ordinal, interval, is_worth_raising, last_passing, ordinal};
use crate::engine::{Conflict, Domains, IntView, Priority, Propagator, Status, Subscriptions, Why, because};

const LEAST_GAIN: f64 = 1.0 / 32.0;

/// `result = function(operands)`; a function of one operand has it twice.
///
/// The operands are narrowed by bisection, so no inverse is needed: box consistency.
pub struct FloatFunction {
    pub operands: [IntView; 2],
    pub result: IntView,
    pub function: Operation,
    pub shape: Shape,
    /// The results that go with fixed operands.
    pub range: fn(Operation, f64, f64) -> (f64, f64),
    /// Has the last word on the function, its operands and its result, because pruning rounds outward.
    pub accepts: fn(Operation, f64, f64, f64) -> bool,
}

type Operation = fn(f64, f64) -> f64;

fn bounds_of<const N: usize>(views: [IntView; N]) -> impl Why {
    because(move |domains, reason| {
        for view in views {
            reason.extend([view.at_least(domains.min(view)), view.at_most(domains.max(view))]);
        }
    })
}

impl FloatFunction {
    /// Raises the lower bound of `side`, which is `operand` or its negation.
    fn shave(&self, domains: &mut Domains, operand: IntView, side: IntView) -> Result<(), Conflict> {
        let ((min, max), (least, most)) = (domains.bounds(side), interval(domains, self.result));
        let misses = |end: i64| {
            let (start, end) = (from_ordinal(min), from_ordinal(end));
            let slice = if side == operand { (start, end) } else { (-end, -start) };
            let [x, y] = self.operands.map(|view| if view == operand { slice } else { interval(domains, view) });
            let (low, high) = self.shape.image(self.function, x, y);
            low > most || high < least
        };
        if !misses(min) {
            return Ok(());
        }
        let bound = last_passing(min, max, misses) + 1;
        let [x, y] = self.operands;
        let is_last = domains.is_fixed(self.result) && [x, y].iter().all(|&v| v == operand || domains.is_fixed(v));
        if is_last || is_worth_raising(domains, side, from_ordinal(bound), LEAST_GAIN) {
            domains.raise(side, bound, bounds_of([x, y, self.result]))?;
        }
        Ok(())
    }
}

impl Propagator for FloatFunction {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.operands.iter().chain([&self.result]).for_each(|&view| on.bounds(view));
    }

    fn priority(&self) -> Priority {
        Priority::Slow
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let ([x, y], result) = (self.operands, self.result);
        let (first, second) = (interval(domains, x), interval(domains, y));
        let determined = domains.is_fixed(x) && domains.is_fixed(y);
        if determined && !(self.function)(first.0, second.0).is_finite() {
            return Err(domains.fail(bounds_of([x, y])));
        } else if determined && domains.is_fixed(result) {
            let accepted = (self.accepts)(self.function, first.0, second.0, interval(domains, result).0);
            return if accepted { Ok(Status::Entailed) } else { Err(domains.fail(bounds_of([x, y, result]))) };
        }
        let (low, high) = match determined {
            true => rounded_outward((self.range)(self.function, first.0, second.0)),
            false => self.shape.image(self.function, first, second),
        };
        for (side, bound) in [(result, low), (-result, -high)] {
            if determined || is_worth_raising(domains, side, bound, LEAST_GAIN) {
                domains.raise(side, ordinal(bound), bounds_of([x, y]))?;
            }
        }
        for operand in self.operands {
            self.shave(domains, operand, operand)?;
            self.shave(domains, operand, -operand)?;
        }
        Ok(Status::Active)
    }
}
