//! Restart sequences: constant, linear, geometric and Luby.

use crate::model::Restart;

/// The failure limits of successive runs.
#[derive(Clone, Debug)]
pub struct Schedule {
    kind: Restart,
    run: u64,
}

impl Schedule {
    pub fn new(kind: Restart) -> Self {
        Self { kind, run: 0 }
    }

    pub fn next_limit(&mut self) -> u64 {
        self.run += 1;
        let limit = match self.kind {
            Restart::None => u64::MAX,
            Restart::Constant(scale) => scale,
            Restart::Linear(scale) => scale.saturating_mul(self.run),
            Restart::Luby(scale) => scale.saturating_mul(luby(self.run)),
            Restart::Geometric { base, scale } => (scale as f64 * base.powf((self.run - 1) as f64)) as u64,
        };
        limit.max(1)
    }
}

/// 1, 1, 2, 1, 1, 2, 4, …, counted from one.
fn luby(mut place: u64) -> u64 {
    while !(place + 1).is_power_of_two() {
        place -= (1 << place.ilog2()) - 1;
    }
    place.div_ceil(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limits<const N: usize>(kind: Restart) -> [u64; N] {
        let mut schedule = Schedule::new(kind);
        std::array::from_fn(|_| schedule.next_limit())
    }

    #[test]
    fn sequences() {
        assert_eq!(limits(Restart::Luby(2)), [2, 2, 4, 2, 2, 4, 8, 2, 2, 4, 2, 2, 4, 8, 16]);
        assert_eq!(limits(Restart::Linear(3)), [3, 6, 9]);
        assert_eq!(limits(Restart::Constant(5)), [5, 5]);
        assert_eq!(limits(Restart::Geometric { base: 1.5, scale: 10 }), [10, 15, 22, 33]);
    }
}
