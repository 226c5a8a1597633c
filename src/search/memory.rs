//! `--memory-limit`: how close the process is to it.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::Options;

/// From this percentage of the limit on, the search sheds at each further step,
const SHED_FROM: u64 = 70;
const SHED_STEP: u64 = 5;
/// and here it stops. The rest is for printing, and for what is allocated between two looks.
const STOP_AT: u64 = 95;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pressure {
    /// How many times the search should have shed by now.
    Level(u64),
    Full,
}

pub struct Gauge {
    megabytes: u64,
}

impl Gauge {
    /// `None` if there is no limit.
    pub fn new(options: &Options) -> anyhow::Result<Option<Self>> {
        let megabytes = match options.memory_limit {
            None => super::options::environment_number("MEMORY_LIMIT")?,
            given => given,
        };
        Ok(megabytes.filter(|&megabytes| megabytes > 0).map(|megabytes| Self { megabytes }))
    }

    /// Warns the first time that memory is full.
    pub fn read(&self) -> Pressure {
        static WARNED: AtomicBool = AtomicBool::new(false);
        let pressure = self.at(memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem as u64));
        if pressure == Pressure::Full && !WARNED.swap(true, Relaxed) {
            log::warn!("stopping at the memory limit of {} MB", self.megabytes);
        }
        pressure
    }

    fn at(&self, resident_bytes: u64) -> Pressure {
        match ((resident_bytes * 100) >> 20) / self.megabytes {
            ..SHED_FROM => Pressure::Level(0),
            STOP_AT.. => Pressure::Full,
            percent => Pressure::Level(1 + (percent - SHED_FROM) / SHED_STEP),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shedding_comes_before_stopping() {
        let pressures = [139, 140, 149, 150, 189, 190].map(|megabytes| Gauge { megabytes: 200 }.at(megabytes << 20));
        assert_eq!(pressures[..5], [0, 1, 1, 2, 5].map(Pressure::Level));
        assert_eq!(pressures[5], Pressure::Full);
    }
}
