//! The schedule of simulated annealing: a geometric fall in temperature, and a weight on violations that adapts.

use fastrand::Rng;

use crate::parameters::Parameters;

const SHORTEST_EPOCH: u64 = 2_000_000;
/// The last temperature, in grains.
const COLDEST: f64 = 0.012;

/// The work of the next epoch of a search on so many items. Epochs grow, since the time limit is not known.
pub fn epoch_length(parameters: &Parameters, items: usize, work: u64) -> u64 {
    let first = parameters.first_epoch_work.saturating_mul((items as u64).pow(2));
    first.max(SHORTEST_EPOCH).min(parameters.longest_first_epoch).max((parameters.epoch_growth * work as f64) as u64)
}

#[derive(Default)]
pub struct Cooling {
    /// The size of a small step in cost.
    grain: f64,
    hottest: f64,
    /// The work at the start, and the work of the whole descent.
    started: u64,
    length: u64,
    temperature: f64,
    /// The cost of one unit of violation.
    weight: f64,
}

impl Cooling {
    /// `changes` are those in cost of some random moves. The temperature starts at `heat` times a small one.
    pub fn new(mut changes: Vec<f64>, heat: f64, started: u64, length: u64) -> Self {
        changes.retain(|&change| change > 1e-9);
        changes.sort_by(f64::total_cmp);
        let grain = changes.get(changes.len() / 5).copied().unwrap_or(1.0);
        Self { grain, hottest: heat, started, length, temperature: grain * heat, weight: grain }
    }

    /// Comes before each batch of moves, and returns whether the descent is over.
    pub fn follow(&mut self, work: u64, is_feasible: bool) -> bool {
        let progress = (work - self.started) as f64 / self.length as f64;
        self.temperature = self.grain * self.hottest * (COLDEST / self.hottest).powf(progress.min(1.0));
        self.weight = (self.weight * if is_feasible { 0.99 } else { 1.02 }).clamp(1e-6 * self.grain, 1e9 * self.grain);
        progress >= 1.0
    }

    /// The Metropolis criterion, for these rises in cost and in violation.
    #[inline]
    pub fn accepts(&self, cost: f64, violation: f64, random: &mut Rng) -> bool {
        let rise = cost + self.weight * violation;
        rise <= 0.0 || rise < 12.0 * self.temperature && random.f64() < (-rise / self.temperature).exp()
    }
}
