//! Min-conflicts repair with constraint weighting, as in the breakout method. The demand for a better cost is a constraint.

use super::moves::Step;
use super::walker::Walker;

const MOVES_TRIED: usize = 12;
/// After this many steps the weights fall back towards one, so that old obstacles are forgotten.
const FADING_PERIOD: u64 = 20_000;

pub struct Repair {
    /// Costs from here up are violations.
    ceiling: f64,
    grain: f64,
    cost_weight: f64,
    steps: u64,
    chosen: Step,
}

impl Repair {
    /// Looks for solutions that cost less than `ceiling`.
    pub fn new(walker: &mut Walker, ceiling: f64) -> Self {
        walker.set_weights(1.0, true);
        Self { ceiling, grain: walker.grain(), cost_weight: 1.0, steps: 0, chosen: Step::new() }
    }

    fn excess(&self, walker: &Walker) -> f64 {
        let above = walker.cost() - self.ceiling.min(walker.best_cost.unwrap_or(f64::INFINITY));
        if above < 0.0 { 0.0 } else { 1.0 + above / self.grain }
    }

    /// Makes the best of a few moves near one violation, unless all make matters worse.
    pub fn step(&mut self, walker: &mut Walker) {
        let (excess, violated) = (self.excess(walker), &walker.network.violated);
        let focus = violated
            .get(walker.random.usize(..violated.len() + usize::from(excess > 0.0 || violated.is_empty())))
            .copied();
        let mut least = (0.0, None);
        for attempt in 0..MOVES_TRIED {
            let started = walker.work();
            let target = match focus {
                Some(node) => walker.mending_target(node),
                None if attempt % 2 == 0 => walker.saving_target(self.grain),
                None => Some(walker.any_target()),
            };
            let Some(mut target) = target else { continue };
            target.value = target.value.filter(|_| attempt % 4 != 3);
            let Some(trial) = walker.attempt(target, f64::INFINITY) else { continue };
            let mut violation = trial.violation;
            for depth in 0..=2 * usize::from(attempt % 3 == 0) {
                let Some(further) = (if depth == 0 { Some(0.0) } else { walker.follow_up() }) else { break };
                violation += further;
                let rise = violation + self.cost_weight * (self.excess(walker) - excess);
                if rise <= least.0 {
                    let network = &walker.network;
                    let free = network.changed.iter().filter(|change| network.slot(change.0).is_free());
                    self.chosen.clear();
                    self.chosen.extend(free.map(|change| (change.0, network.value(change.0))));
                    least = (rise, Some(trial.family));
                }
            }
            walker.network.revert();
            walker.record(trial.family, walker.work() - started, false);
        }
        if let Some(family) = least.1 {
            self.chosen.iter().for_each(|&(slot, value)| walker.network.set(slot, value));
            walker.network.settle();
            walker.commit();
            walker.record(family, 0, least.0 < 0.0);
        }
        match focus {
            _ if least.0 < 0.0 => {}
            Some(node) => walker.network.agenda.nodes[node as usize].weight += 1.0,
            None => self.cost_weight += 0.2,
        }
        (self.steps, walker.network.work) = (self.steps + 1, walker.work() + 200);
        if self.steps.is_multiple_of(FADING_PERIOD + walker.network.agenda.nodes.len() as u64) {
            walker.network.agenda.nodes.iter_mut().for_each(|node| node.weight = 0.5 * (node.weight + 1.0));
            self.cost_weight = 0.5 * (self.cost_weight + 1.0);
        }
    }
}
