//! The constraints that a representation does not keep by itself, and an objective that it cannot compute.

use super::compile::compile_rest;
use super::network::Network;
use crate::model::{Arg, Model, VarId};

pub struct Penalties<'m> {
    network: Network<'m>,
    /// The objective's slot and the sign that makes it a cost, if the network is to compute it.
    objective: Option<(u32, f64)>,
    /// The variables that it reads, among those that the search decides.
    pub inputs: Vec<VarId>,
}

impl<'m> Penalties<'m> {
    /// `is_kept` is by constraint, and `is_decided` by variable. Fails if the rest is too large.
    pub fn new(model: &'m Model, is_kept: &[bool], is_decided: &[bool], has_objective: bool) -> Option<Self> {
        let sign = model.goal.sign();
        let objective = model.goal.objective().and_then(Arg::var).filter(|_| has_objective);
        let rest = model.constraints.iter().zip(is_kept).filter(|(_, is_kept)| !**is_kept);
        let mut inputs = Vec::from_iter(rest.flat_map(|(constraint, _)| constraint.vars()).chain(objective));
        inputs.retain(|id| is_decided[id.index()]);
        inputs.sort_unstable();
        inputs.dedup();
        let mut network = compile_rest(model, is_kept, inputs.iter().copied())?;
        network.reload();
        Some(Self { network, objective: objective.map(|id| (id.0, sign)), inputs })
    }

    pub fn work(&self) -> u64 {
        self.network.work
    }

    #[inline]
    pub fn set(&mut self, id: VarId, value: f64) {
        self.network.set(id.0, value);
    }

    /// Gives the variables that nothing computes the values of a solution.
    pub fn import(&mut self, values: &[f64]) {
        for (slot, &value) in (0..).zip(values) {
            if self.network.slot(slot).is_free() {
                self.network.set(slot, value);
            }
        }
    }

    /// The cost and the total violation, after the inputs have been set.
    pub fn settle(&mut self) -> (f64, f64) {
        let network = &mut self.network;
        network.settle();
        network.commit();
        network.work += 2 * (self.inputs.len() + network.violated.len()) as u64;
        let violation = network.violated.iter().map(|&node| f64::from(network.node(node).violation)).sum();
        (self.objective.map_or(0.0, |(slot, sign)| sign * network.value(slot)), violation)
    }
}
