//! How fast something has lately been gained.

#[derive(Clone, Copy)]
pub struct Rate {
    /// Gains fade over this share of all work so far.
    memory: f64,
    recent_gain: f64,
    recent_work: f64,
    total_work: f64,
}

impl Rate {
    pub fn new(memory: f64) -> Self {
        Self { memory, recent_gain: 0.0, recent_work: 0.0, total_work: 0.0 }
    }

    pub fn note(&mut self, gain: f64, work: u64) {
        let work = work as f64;
        self.total_work += work;
        let fading = (-work / (self.memory * self.total_work).max(1.0)).exp();
        self.recent_gain = fading * self.recent_gain + gain;
        self.recent_work = fading * self.recent_work + work;
    }

    /// The work that a further gain takes at this rate.
    pub fn work_for(&self, gain: f64) -> f64 {
        if self.recent_gain > 0.0 { gain * self.recent_work / self.recent_gain } else { f64::INFINITY }
    }
}
