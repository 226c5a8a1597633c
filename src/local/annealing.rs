//! Simulated annealing on the cost and the weighted violations. The weights keep the walk near the edge of feasibility.

use super::moves::Family;
use super::walker::Walker;

/// The last temperature, in grains of the cost.
const COLDEST: f64 = 0.03;
/// The moves between two changes of the temperature and the weights.
const BATCH: usize = 128;
const SURPRISES: usize = 64;

pub struct Annealing {
    grain: f64,
    hottest: f64,
    /// The walker's work at the start, and the work of the whole descent.
    started: u64,
    length: u64,
    /// A factor on all weights.
    strictness: f64,
    /// How much better the last moves of a tour were than their arcs' costs said. Later ones get that benefit of the doubt.
    surprises: [f64; SURPRISES],
    /// Exponentially distributed, and drawn once since logarithms are slow.
    tolerances: Vec<f64>,
}

impl Annealing {
    /// Cools from `heat` grains over this much work.
    pub fn new(walker: &mut Walker, heat: f64, length: u64) -> Self {
        walker.set_weights(1.0, false);
        let (grain, tolerances) =
            (walker.grain(), (0..256).map(|rank| -((f64::from(rank) + 0.5) / 256.0).ln()).collect());
        Self {
            grain,
            hottest: heat,
            started: walker.work(),
            length,
            strictness: 2.0 * grain,
            surprises: [0.0; _],
            tolerances,
        }
    }

    pub fn step(&mut self, walker: &mut Walker) {
        let progress = ((walker.work() - self.started) as f64 / self.length as f64).min(1.0);
        let temperature = self.grain * self.hottest * (COLDEST / self.hottest).powf(progress);
        for _ in 0..BATCH {
            self.try_move(walker, temperature);
        }
        // A large model needs more moves before a weight has had its effect.
        let pace = (20.0 / (walker.decision_count() as f64).sqrt()).min(2.0);
        let network = &mut walker.network;
        if network.violated.is_empty() {
            self.strictness = (self.strictness * (1.0 - 0.004 * pace)).max(1e-9 * self.grain);
        }
        for &node in network.violated.iter().take(10 * BATCH) {
            let weight = &mut network.agenda.nodes[node as usize].weight;
            *weight = (*weight * (1.0 + 0.05 * pace as f32)).min(1e15);
        }
        network.work += 100;
    }

    fn try_move(&mut self, walker: &mut Walker, temperature: f64) {
        let (bits, started, cost) = (walker.random.u64(..) as usize, walker.work(), walker.cost());
        let tolerance = temperature * self.tolerances[bits & 255];
        let violated = &walker.network.violated;
        let (target, limit) = match bits >> 8 & 63 {
            0..=2 if !violated.is_empty() => {
                (walker.mending_target(violated[(bits >> 32) % violated.len()]), f64::INFINITY)
            }
            3..=6 => (walker.saving_target(self.grain), tolerance),
            7 if bits >> 32 & 3 == 0 => (Some(walker.any_target()), f64::INFINITY),
            _ => (Some(walker.any_target()), tolerance + self.surprises[bits >> 14 & (SURPRISES - 1)]),
        };
        let Some(trial) = target.and_then(|target| walker.attempt(target, limit)) else { return };
        let mut violation = trial.violation;
        let rise = |walker: &Walker, violation: f64| walker.cost() - cost + self.strictness * violation;
        // A move that pays, but breaks something, is worth a sequel.
        for _ in 0..if trial.family != Family::Tour && bits >> 20 & 1 == 0 { 3 } else { 0 } {
            let is_tempting = rise(walker, violation) > tolerance && walker.cost() - cost <= tolerance;
            let Some(further) = is_tempting.then(|| walker.follow_up()).flatten() else { break };
            violation += further;
        }
        let rise = rise(walker, violation);
        if trial.estimate.is_finite() {
            self.surprises[bits >> 24 & (SURPRISES - 1)] = (trial.estimate - rise).max(0.0);
        }
        if rise <= tolerance {
            walker.commit()
        } else {
            walker.network.revert()
        }
        walker.record(trial.family, walker.work() - started, rise < 0.0);
    }
}
