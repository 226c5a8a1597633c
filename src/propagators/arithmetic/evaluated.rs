//! An operation that is only evaluated.

use crate::engine::{Conflict, Domains, IntView, Propagator, Status, Subscriptions, because};

/// `result = function(operands)` once they are fixed, where `None` is undefined.
pub struct Evaluated<F> {
    pub operands: [IntView; 2],
    pub result: IntView,
    pub function: F,
}

impl<F: Fn(i64, i64) -> Option<i64> + Send + 'static> Propagator for Evaluated<F> {
    fn subscribe(&self, on: &mut Subscriptions) {
        [self.operands[0], self.operands[1], self.result].into_iter().for_each(|view| on.fixed(view));
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let [Some(x), Some(y)] = self.operands.map(|operand| domains.value(operand)) else {
            return Ok(Status::Fixpoint);
        };
        let why = because(|_, reason| reason.extend([self.operands[0].equals(x), self.operands[1].equals(y)]));
        match (self.function)(x, y) {
            Some(value) => domains.assign(self.result, value, why).map(|()| Status::Entailed),
            None => Err(domains.fail(why)),
        }
    }
}
