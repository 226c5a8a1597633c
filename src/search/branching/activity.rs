//! VSIDS: variables ordered by their part in recent conflicts, with exponential bumping on a binary heap.

use crate::engine::{Domains, SignedVar};

const RESCALE_ABOVE: f64 = 1e100;
const ABSENT: u32 = u32::MAX;

/// A max-heap of variables. Fixed ones leave it when they reach the top, and return on backtracking.
#[derive(Default)]
pub struct Activity {
    scores: Vec<f64>,
    /// Each variable has its score beside it, so that sifting reads nothing else.
    heap: Vec<(f64, u32)>,
    /// By variable: its place in the heap.
    places: Vec<u32>,
    /// Variables that left the heap, each with the level at which it was seen fixed.
    parked: Vec<(u32, u32)>,
    bump: f64,
}

impl Activity {
    /// `preferred` variables come first, in this order, until conflicts say otherwise.
    pub fn new(preferred: impl ExactSizeIterator<Item = usize>) -> Self {
        let mut activity = Self { bump: 1.0, ..Self::default() };
        let count = preferred.len() as f64;
        for (rank, var) in preferred.enumerate() {
            if activity.scores.get(var).is_none_or(|&score| score == 0.0) {
                activity.add(var, 1e-3 * (1.0 - rank as f64 / count));
            }
        }
        activity
    }

    #[inline]
    pub fn bump(&mut self, var: usize) {
        self.add(var, self.bump);
    }

    #[inline]
    fn add(&mut self, var: usize, amount: f64) {
        if var >= self.scores.len() {
            self.scores.resize(var + 1, 0.0);
            self.places.resize(var + 1, ABSENT);
        }
        self.scores[var] += amount;
        self.insert(var as u32);
    }

    /// A variable's score, as a multiple of the next bump.
    pub fn in_bumps(&self, var: usize) -> f64 {
        self.scores.get(var).map_or(0.0, |score| score / self.bump)
    }

    /// Takes the scores of an earlier run, which outrank the first preferences.
    pub fn recall(&mut self, scores: impl Iterator<Item = (usize, f32)>) {
        for (var, in_bumps) in scores {
            self.bump = RESCALE_ABOVE.sqrt();
            self.add(var, self.bump * f64::from(in_bumps.max(0.0)));
        }
    }

    pub fn decay(&mut self, factor: f64) {
        self.bump /= factor;
        if self.bump > RESCALE_ABOVE {
            self.scores.iter_mut().for_each(|score| *score /= self.bump);
            self.heap.iter_mut().for_each(|entry| entry.0 /= self.bump);
            self.bump = 1.0;
        }
    }

    /// Takes back the variables that backtracking to `level` may have opened.
    pub fn reopen(&mut self, level: usize) {
        while let Some(&(var, parked_at)) = self.parked.last()
            && parked_at as usize > level
        {
            self.parked.pop();
            self.insert(var);
        }
    }

    /// The most active open variable among those that were ever preferred or bumped.
    pub fn best(&mut self, domains: &Domains, work: &mut u64) -> Option<SignedVar> {
        loop {
            let top = self.heap.first()?.1;
            let var = SignedVar::of(top as usize);
            if !domains.is_fixed(var.view()) {
                return Some(var);
            }
            self.set_best_aside(domains.level(), work);
        }
    }

    /// Until the search backtracks above this level, and at the root until the variable is bumped.
    pub fn set_best_aside(&mut self, level: usize, work: &mut u64) {
        *work += 16;
        if level > 0 {
            self.parked.push((self.heap[0].1, level as u32));
        }
        self.pop();
    }

    /// Puts a variable into the heap, or moves it up to where its score now belongs.
    #[inline]
    fn insert(&mut self, var: u32) {
        let (entry, mut at) = ((self.scores[var as usize], var), self.places[var as usize] as usize);
        if at == ABSENT as usize {
            at = self.heap.len();
            self.heap.push(entry);
        }
        while at > 0 && self.heap[(at - 1) / 2].0 < entry.0 {
            self.place(self.heap[(at - 1) / 2], at);
            at = (at - 1) / 2;
        }
        self.place(entry, at);
    }

    fn pop(&mut self) {
        let top = self.heap.swap_remove(0);
        self.places[top.1 as usize] = ABSENT;
        let Some(&sinking) = self.heap.first() else { return };
        let mut at = 0;
        while let Some(&left) = self.heap.get(2 * at + 1) {
            let is_right = self.heap.get(2 * at + 2).is_some_and(|right| right.0 > left.0);
            let child = 2 * at + 1 + usize::from(is_right);
            if self.heap[child].0 <= sinking.0 {
                break;
            }
            self.place(self.heap[child], at);
            at = child;
        }
        self.place(sinking, at);
    }

    #[inline]
    fn place(&mut self, entry: (f64, u32), at: usize) {
        self.heap[at] = entry;
        self.places[entry.1 as usize] = at as u32;
    }
}
