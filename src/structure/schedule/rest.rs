//! Which constraints are left over, once the definitions that only served the schedule's own have gone.

use super::rules::Rule;
use super::{Finder, Schedule};
use crate::model::{Arg, VarId};

impl Finder<'_> {
    /// Fails if the objective depends on the variables that state an order, or if a choice has no option.
    pub(super) fn finish(mut self, rules: &[Rule]) -> Option<Schedule> {
        let model = self.model;
        let controls = model.constraints.iter().map(|constraint| constraint.control().and_then(Arg::var));
        let mut defined: Vec<Option<VarId>> = controls.collect();
        if let Some(reading) = self.read_objective(rules) {
            reading.definitions.into_iter().for_each(|(at, id)| defined[at] = Some(id));
            reading.bounds.into_iter().for_each(|at| self.found.is_explained[at] = true);
            reading.windows.into_iter().for_each(|(sign, activity, excess)| self.post_window(sign, activity, excess));
            self.found.objective = Some(reading.objective);
        }
        self.note_settled();
        self.drop_order_variables()?;
        self.drop_unused(&defined);
        // The other decisions become choices, so that moves can change them.
        for at in (0..model.constraints.len()).filter(|&at| !self.found.is_explained[at]) {
            for id in model.constraints[at].vars() {
                let is_wide = model.variables[id.index()].domain.bounds() != Some((0, 1));
                if !(self.choices.has_definition(id) || self.is_cost[id.index()] && is_wide) {
                    self.choices.find(id);
                }
            }
        }
        self.note_settled();
        Some(Schedule {
            decisions: self.choices.decisions()?,
            moments: model.ids().zip(self.moments).filter_map(|(id, moment)| Some((id, moment?))).collect(),
            ..self.found
        })
    }

    fn note_settled(&mut self) {
        self.found.is_explained.iter_mut().zip(&self.choices.is_settled).for_each(|(explained, is)| *explained |= is);
    }

    fn is_decided(&self, id: VarId) -> bool {
        self.moments[id.index()].is_some() || self.choices.of[id.index()].is_some()
    }

    /// Any order has values for these, and for the circuits and transitivity rules that they are in.
    fn drop_order_variables(&mut self) -> Option<()> {
        let mut is_reached = vec![false; self.model.variables.len()];
        while let Some(id) = self.order_variables.pop() {
            if self.is_decided(id) || std::mem::replace(&mut is_reached[id.index()], true) {
                continue;
            } else if self.is_cost[id.index()] {
                return None;
            }
            for &at in self.choices.mentions.of(id.0) {
                if !std::mem::replace(&mut self.found.is_explained[at as usize], true) {
                    self.order_variables.extend(self.model.constraints[at as usize].vars());
                }
            }
        }
        Some(())
    }

    /// Drops each definition whose variable nothing else needs. `defined` is by constraint.
    fn drop_unused(&mut self, defined: &[Option<VarId>]) {
        let (model, mentions) = (self.model, &self.choices.mentions);
        let is_left = |at: &&u32| !self.found.is_explained[**at as usize];
        let mut uses = Vec::from_iter(model.ids().map(|id| mentions.of(id.0).iter().filter(is_left).count()));
        if let Some(id) = model.goal.objective().and_then(Arg::var).filter(|_| self.found.objective.is_none()) {
            uses[id.index()] += 1;
        }
        let mut waiting = Vec::from_iter(model.ids().filter(|id| uses[id.index()] == 1));
        while let Some(id) = waiting.pop() {
            let last = mentions.of(id.0).iter().map(|&at| at as usize).find(|&at| !self.found.is_explained[at]);
            let is_alias = |at: usize| self.aliases.absorbed[at];
            let Some(at) = last.filter(|&at| (defined[at] == Some(id) || is_alias(at)) && !self.is_decided(id)) else {
                continue;
            };
            self.found.is_explained[at] = true;
            for operand in std::collections::BTreeSet::from_iter(model.constraints[at].vars()) {
                uses[operand.index()] -= 1;
                waiting.extend((uses[operand.index()] == 1).then_some(operand));
            }
        }
    }
}
