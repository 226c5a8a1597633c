//! `--memory-limit`: how close the process is to it, and what a search does about that.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use crate::search::{Halt, Observer, Options, State};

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

pub struct MemoryLimit {
    pub(super) megabytes: u64,
}

pub fn resident_bytes() -> u64 {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem as u64)
}

impl MemoryLimit {
    /// `None` if there is no limit.
    pub fn new(options: &Options) -> anyhow::Result<Option<Self>> {
        Ok(options.most_memory()?.map(|megabytes| Self { megabytes }))
    }

    /// Warns the first time that memory is full.
    pub fn read(&self) -> Pressure {
        static WARNED: AtomicBool = AtomicBool::new(false);
        let pressure = self.at(resident_bytes());
        if pressure == Pressure::Full && !WARNED.swap(true, Relaxed) {
            log::warn!("stopping at the memory limit of {} MB", self.megabytes);
        }
        pressure
    }

    /// What the process can hold before it sheds.
    pub(super) fn usable_bytes(&self) -> u64 {
        self.megabytes.saturating_mul((SHED_FROM << 20) / 100)
    }

    fn at(&self, resident_bytes: u64) -> Pressure {
        match ((resident_bytes * 100) >> 20) / self.megabytes {
            ..SHED_FROM => Pressure::Level(0),
            STOP_AT.. => Pressure::Full,
            percent => Pressure::Level(1 + (percent - SHED_FROM) / SHED_STEP),
        }
    }
}

/// Drops half of a search's learnt clauses and sequences whenever it is asked to.
pub struct Shedding<'a> {
    /// How often all searches were asked.
    requests: &'a AtomicU64,
    met: u64,
}

impl<'a> Shedding<'a> {
    pub fn new(requests: &'a AtomicU64) -> Self {
        Self { requests, met: 0 }
    }
}

impl Observer for Shedding<'_> {
    fn arrive(&mut self, state: &mut State) -> Result<(), Halt> {
        let requests = self.requests.load(Relaxed);
        if std::mem::replace(&mut self.met, requests) != requests {
            state.shed();
        }
        Ok(())
    }

    fn calls(&mut self, _: &State) -> bool {
        self.met != self.requests.load(Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shedding_comes_before_stopping() {
        let pressures =
            [139, 140, 149, 150, 189, 190].map(|megabytes| MemoryLimit { megabytes: 200 }.at(megabytes << 20));
        assert_eq!(pressures[..5], [0, 1, 1, 2, 5].map(Pressure::Level));
        assert_eq!(pressures[5], Pressure::Full);
    }
}
