//! Local search on assignments: permutations, partitions, colourings and packings.
//!
//! | Objective | Method |
//! |---|---|
//! | A maximum, or the groups in use | Lower it or close a group, and repair by tabu search |
//! | Any other | Repair, and then simulated annealing |

mod annealing;
mod instance;
mod repair;
mod state;
#[cfg(test)]
mod tests;

use annealing::Annealing;
use fastrand::Rng;
use instance::{Instance, Objective};
use repair::Repair;
use state::State;

use super::Metaheuristic;
use super::cooling::epoch_length;
use crate::model::VarId;
use crate::parameters::Parameters;
use crate::structure::assignment::Assignment;
use crate::structure::sums::{EVERYTHING, Range};

enum Method {
    /// With the work at which it starts afresh.
    Repair(Repair, u64),
    Annealing(Annealing),
}

pub struct AssignmentSearch<'a> {
    parameters: &'a Parameters,
    state: State<'a>,
    /// `None` between epochs.
    method: Option<Method>,
    epochs: usize,
    best: Option<(Vec<u16>, i64)>,
    /// Whether the best solution is as good as the options allow.
    is_spent: bool,
    random: Rng,
}

impl<'a> AssignmentSearch<'a> {
    pub fn new(assignment: &'a Assignment, parameters: &'a Parameters, random: Rng) -> Option<Self> {
        let state = State::new(Instance::new(assignment)?);
        let mut own = Self { parameters, state, method: None, epochs: 0, best: None, is_spent: false, random };
        let mut items = Vec::from_iter(0..own.state.options.len() as u32);
        // First fit, with the items that are hardest to place first.
        items.sort_by_cached_key(|&item| {
            let entries = own.state.instance.entries.of(own.state.cell_of(item) as u32).iter();
            let size: i64 = entries.map(|entry| entry.1.abs()).sum();
            -size - own.state.instance.ruled_pairs.of(item).len() as i64
        });
        items.into_iter().for_each(|item| own.place(item));
        Some(own)
    }

    /// Gives an item the option that breaks least, and of those the first that costs least.
    fn place(&mut self, item: u32) {
        let options = self.state.open[item as usize].clone().into_iter();
        let priced = options.map(|option| (self.state.price(&[(item, option)]), option));
        let best = priced.min_by(|(a, _), (b, _)| a.violation.total_cmp(&b.violation).then(a.cost.total_cmp(&b.cost)));
        best.inspect(|&(_, option)| self.state.apply(&[(item, option)]));
    }

    fn begin_epoch(&mut self) -> Method {
        let length = epoch_length(self.parameters, self.size(), self.work());
        self.epochs += 1;
        if self.epochs > 1 {
            self.state.start_at(self.best.as_ref().map_or(&self.state.options, |best| &best.0).clone());
        }
        if self.best.is_some() && matches!(self.state.instance.objective, Objective::Other) {
            let heat = self.parameters.assignment_heat * [1.0, 0.5, 2.0][self.epochs % 3];
            return Method::Annealing(Annealing::new(&mut self.state, heat, length, self.random.fork()));
        }
        let repair = Repair::new(&self.state, self.epochs % 2 == 1, self.random.fork());
        Method::Repair(repair, self.work() + length / 3)
    }

    /// Returns whether the repair is to go on.
    fn repair(&mut self, repair: &mut Repair) -> bool {
        if !self.state.is_feasible() {
            (0..16).for_each(|_| _ = (!self.state.is_feasible()).then(|| repair.step(&mut self.state)));
            return true;
        }
        self.offer(self.state.options.clone());
        let lowered = match &self.state.instance.objective {
            Objective::Other => return false,
            &Objective::Bottleneck(sum) => self.lower_maximum(sum),
            Objective::Groups(groups) => self.close_group(groups.clone()),
        };
        self.is_spent = lowered.is_none();
        let mut evicted = Vec::from_iter(
            (0..self.state.options.len() as u32).filter(|&item| !self.state.is_open[self.state.cell_of(item)]),
        );
        self.random.shuffle(&mut evicted);
        evicted.into_iter().for_each(|item| self.place(item));
        true
    }

    /// Fails if some item then has no option.
    fn lower_maximum(&mut self, sum: u32) -> Option<()> {
        let (network, state) = (self.state.instance.network, &mut self.state);
        let (most, sum) = (network.value(sum, &self.best.as_ref()?.0) - 1, &network.sums[sum as usize]);
        (most >= sum.range.0).then_some(())?;
        for (part, curve) in &sum.parts {
            state.limit(*part, curve.preimage((EVERYTHING.0, most))?);
        }
        sum.terms
            .iter()
            .filter(|term| term.weight > most)
            .all(|term| state.close((term.choice, term.option)))
            .then_some(())
    }

    /// Closes the groups that are not in use, and one more: mostly one that holds little. Fails if none is in use.
    fn close_group(&mut self, groups: Vec<(u32, Range)>) -> Option<()> {
        let excess = |&(sum, (low, high)): &(u32, Range)| {
            let value = self.state.totals[sum as usize].value;
            (low - value).max(value - high).max(0)
        };
        let (mut closed, used): (Vec<_>, Vec<_>) = groups.into_iter().partition(|group| excess(group) == 0);
        let noise = if self.epochs > 1 { 3.0 } else { 0.0 };
        // Rules between the groups are mostly an order in which to use them.
        let is_ordered = used.iter().any(|group| !self.state.instance.parents.of(group.0).is_empty());
        let ranked = used.into_iter().map(|group| match self.epochs % 4 {
            0..3 if is_ordered => (-f64::from(group.0), group),
            _ => (excess(&group) as f64 * (1.0 + noise * self.random.f64()), group),
        });
        closed.push(ranked.min_by(|a, b| a.0.total_cmp(&b.0))?.1);
        for (at, (low, high)) in closed {
            self.state.limit(at, (low, high));
            let sum = &self.state.instance.network.sums[at as usize];
            if high == 0 && sum.range.0 == 0 && sum.parts.is_empty() && sum.terms.iter().all(|term| term.weight > 0) {
                sum.terms.iter().for_each(|term| _ = self.state.close((term.choice, term.option)));
            }
        }
        Some(())
    }

    fn offer(&mut self, options: Vec<u16>) {
        let network = self.state.instance.network;
        let (cost, violation) = network.evaluate(&options);
        self.state.work += network.sums.iter().map(|sum| 20 + 3 * sum.terms.len() as u64).sum::<u64>();
        if violation == 0 && self.best.as_ref().is_none_or(|best| cost <= best.1) {
            self.best = Some((options, cost));
        }
    }
}

impl Metaheuristic for AssignmentSearch<'_> {
    fn step(&mut self) {
        let mut method = self.method.take().unwrap_or_else(|| self.begin_epoch());
        let goes_on = match &mut method {
            Method::Repair(repair, end) => self.repair(repair) && self.work() < *end,
            Method::Annealing(annealing) => !annealing.step(&mut self.state, |state| {
                if let Some(best) = self.best.as_mut().filter(|best| state.cost < best.1 as f64) {
                    best.0.clone_from(&state.options);
                    best.1 = state.cost as i64;
                }
            }),
        };
        self.method = goes_on.then_some(method);
    }

    fn is_spent(&self) -> bool {
        self.is_spent
    }

    fn size(&self) -> usize {
        self.state.options.len()
    }

    fn work(&self) -> u64 {
        self.state.work
    }

    fn moves(&self) -> u64 {
        self.state.moves
    }

    fn best_cost(&self) -> Option<f64> {
        self.best.as_ref().map(|best| best.1 as f64)
    }

    fn best_values(&self) -> Vec<(VarId, i64)> {
        self.best.as_ref().map_or(Vec::new(), |(options, cost)| self.state.instance.assignment.values(options, *cost))
    }

    fn import(&mut self, values: &[f64]) {
        let before = self.best_cost();
        self.offer(self.state.instance.assignment.decisions.options_of(values));
        if self.best_cost() != before && matches!(self.method, Some(Method::Repair(..))) {
            self.method = None;
        }
    }
}
