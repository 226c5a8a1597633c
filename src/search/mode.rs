//! Whether a directed search learns clauses.

use super::Switch;
use super::worker::Worker;

pub struct Mode {
    switch: Switch,
}

impl Mode {
    pub fn new(switch: Switch) -> Self {
        Self { switch }
    }

    /// Whether the next run learns.
    pub fn choose(&mut self, worker: &mut Worker) -> bool {
        self.switch == Switch::On || self.switch == Switch::Auto && !worker.shared.enumerates()
    }

    /// The work after which the choice is made again.
    pub fn slice(&self, _work: u64) -> u64 {
        u64::MAX
    }
}
