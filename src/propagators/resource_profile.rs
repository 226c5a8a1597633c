//! Amounts reserved over stretches of numbers. Memory and time follow the reservations, not the width of the range.

use std::collections::BTreeMap;

use crate::engine::{Domains, Trailed};

/// Each height holds from its key up to the next, and differs from the one before. The height is zero at first.
#[derive(Default)]
struct Steps(BTreeMap<i64, i64>);

impl Steps {
    fn height(&self, at: i64) -> i64 {
        self.0.range(..=at).next_back().map_or(0, |step| *step.1)
    }

    fn add(&mut self, from: i64, to: i64, amount: i64) {
        for end in [from, to] {
            self.0.insert(end, self.height(end));
        }
        self.0.range_mut(from..to).for_each(|step| *step.1 += amount);
        for end in [from, to] {
            if self.height(end - 1) == self.height(end) {
                self.0.remove(&end);
            }
        }
    }

    fn first_stretch(&self, from: i64, length: i64, suits: impl Fn(i64) -> bool) -> Option<i64> {
        let mut start = suits(self.height(from)).then_some(from);
        for (&at, &height) in self.0.range(from + 1..) {
            if start.is_some_and(|start| at - start >= length) {
                break;
            }
            start = suits(height).then(|| start.unwrap_or(at));
        }
        start
    }
}

/// Backtracking takes reservations back. All numbers must be far from overflow.
pub struct ResourceProfile {
    /// Forwards and mirrored.
    sides: [Steps; 2],
    reservations: Vec<(i64, i64, i64)>,
    valid: Trailed,
}

impl ResourceProfile {
    pub fn new(domains: &mut Domains) -> Self {
        Self { sides: Default::default(), reservations: Vec::new(), valid: domains.new_trailed(0) }
    }

    /// Must come first after any backtracking. Returns whether a reservation was taken back.
    pub fn catch_up(&mut self, domains: &Domains) -> bool {
        let undone = self.reservations.split_off(domains.get(self.valid) as usize);
        undone.iter().for_each(|&(from, to, amount)| self.shift(from, to, -amount));
        !undone.is_empty()
    }

    /// Adds an amount over `from..to` for good.
    pub fn shift(&mut self, from: i64, to: i64, amount: i64) {
        if from < to && amount != 0 {
            self.sides[0].add(from, to, amount);
            self.sides[1].add(-to, -from, amount);
        }
    }

    /// Adds an amount over `from..to` until backtracking.
    pub fn reserve(&mut self, from: i64, to: i64, amount: i64, domains: &mut Domains) {
        self.shift(from, to, amount);
        self.reservations.push((from, to, amount));
        domains.put(self.valid, self.reservations.len() as i64);
    }

    pub fn height(&self, at: i64) -> i64 {
        self.sides[0].height(at)
    }

    /// A highest point of `from..to`, which is not empty, and its height.
    pub fn peak(&self, from: i64, to: i64) -> (i64, i64) {
        let steps = self.sides[0].0.range(from..to).map(|(&at, &height)| (at, height));
        steps.fold((from, self.height(from)), |peak, step| if step.1 > peak.1 { step } else { peak })
    }

    /// The nearest start, from `from` upwards or downwards, of `length` numbers whose heights all suit.
    pub fn nearest_stretch(&self, from: i64, is_rising: bool, length: i64, suits: impl Fn(i64) -> bool) -> Option<i64> {
        if is_rising {
            return self.sides[0].first_stretch(from, length, suits);
        }
        self.sides[1].first_stretch(-from - length, length, suits).map(|start| -start - length)
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::engine::{Atom, Engine};

    #[test]
    fn stretches_match_a_table_of_heights() {
        for seed in 0..50 {
            let (mut random, mut engine) = (Rng::with_seed(seed), Engine::new());
            let (mut profile, mut reserved) = (ResourceProfile::new(&mut engine.domains), Vec::new());
            for _ in 0..12 {
                engine.decide(Atom::TRUE);
                let from = random.i64(-10..10);
                let (to, amount) = (from + random.i64(0..5), random.i64(1..3));
                profile.reserve(from, to, amount, &mut engine.domains);
                reserved.push((from..to, amount));
            }
            reserved.truncate(random.usize(..12));
            engine.backtrack(reserved.len());
            assert!(profile.catch_up(&engine.domains));
            let height = |at| reserved.iter().filter(|entry| entry.0.contains(&at)).map(|entry| entry.1).sum::<i64>();
            for (from, length) in (-12..12).flat_map(|from| [(from, 1), (from, 3)]) {
                let fits = |&start: &i64| (start..start + length).all(|at| height(at) <= 1);
                let nearest = |is_rising| profile.nearest_stretch(from, is_rising, length, |height| height <= 1);
                assert_eq!(nearest(true), (from..99).find(fits));
                assert_eq!(nearest(false), (-99..=from).rfind(fits));
                assert_eq!(Some(profile.peak(from, from + length).1), (from..from + length).map(height).max());
            }
        }
    }
}
