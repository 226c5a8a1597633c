//! Propagators that ask a black box. A float's view is its ordinal.

use std::sync::Arc;

use super::float::{from_ordinal, ordinal};
use crate::engine::{Atom, Conflict, Domains, IntView, Priority, Propagator, Status, Subscriptions, because};

/// Takes integers and floats, and gives others. `None` is a failure of the function, and says nothing of the model.
pub type Function = Arc<dyn Fn(Vec<i64>, Vec<f64>) -> Option<(Vec<i64>, Vec<f64>)> + Send + Sync>;

/// Integers first, and then floats.
pub struct Views {
    pub all: Vec<IntView>,
    pub ints: usize,
}

/// Calls the function on these values of views, of which the first are integers. The answer is in the same form.
fn call(function: &Function, mut values: Vec<i64>, ints: usize, domains: &mut Domains) -> Result<Vec<i64>, Conflict> {
    let floats = values.drain(ints..).map(from_ordinal).collect();
    domains.charge(domains.parameters().black_box_steps);
    let (ints, floats) = function(values, floats).ok_or_else(|| domains.give_up())?;
    Ok(ints.into_iter().map(|value| value.max(-i64::MAX)).chain(floats.into_iter().map(ordinal)).collect())
}

/// `outputs = function(inputs)`, once the inputs are fixed.
pub struct ValuePropagator {
    pub function: Function,
    pub inputs: Views,
    pub outputs: Vec<IntView>,
}

impl Propagator for ValuePropagator {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.inputs.all.iter().chain(&self.outputs).for_each(|&view| on.fixed(view));
    }

    fn priority(&self) -> Priority {
        Priority::Slowest
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let inputs = &self.inputs.all;
        let Some(values) = inputs.iter().map(|&view| domains.value(view)).collect() else {
            return Ok(Status::Fixpoint);
        };
        let results = call(&self.function, values, self.inputs.ints, domains)?;
        let why = domains.store(|domains, reason| reason.extend(inputs.iter().map(|&x| x.equals(domains.min(x)))));
        self.outputs.iter().zip(results).try_for_each(|(&view, value)| domains.assign(view, value, why))?;
        Ok(Status::Entailed)
    }
}

/// Takes the bounds that the function gives for the present ones.
pub struct BoundsPropagator {
    pub function: Function,
    pub views: Views,
    /// For the lower and the upper bound of each view in turn: the places in that order of the bounds that explain it.
    pub reasons: Vec<Vec<usize>>,
}

impl Propagator for BoundsPropagator {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.views.all.iter().for_each(|&view| on.bounds(view));
    }

    fn priority(&self) -> Priority {
        Priority::Slowest
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let views = &self.views.all;
        let old = Vec::from_iter(views.iter().flat_map(|&view| <[i64; 2]>::from(domains.bounds(view))));
        let new = call(&self.function, old.clone(), 2 * self.views.ints, domains)?;
        let atom = |at: usize, bounds: &[i64]| -> Atom {
            if at.is_multiple_of(2) { views[at / 2].at_least(bounds[at]) } else { views[at / 2].at_most(bounds[at]) }
        };
        // An empty interval is how a function reports a failure, whichever bounds it comes from.
        if new.chunks(2).any(|ends| ends[0] > ends[1]) {
            return Err(domains.fail(because(|_, reason| reason.extend((0..old.len()).map(|at| atom(at, &old))))));
        }
        for (at, premises) in self.reasons.iter().enumerate() {
            let why = because(|_, reason| reason.extend(premises.iter().map(|&premise| atom(premise, &old))));
            domains.set(atom(at, &new), why)?;
        }
        Ok(Status::Active)
    }
}
