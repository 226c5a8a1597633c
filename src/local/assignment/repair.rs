//! Tabu search for an assignment that breaks nothing, after TabuCol. Its moves start from what is broken.

use fastrand::Rng;

use super::state::{Change, State};
use crate::structure::sums::Kind;

/// One step looks at so many items in conflict, items of one violated sum, and partners for each.
const MOST_CONFLICTING: usize = 128;
const MOST_CULPRITS: usize = 6;
const MOST_PARTNERS: usize = 160;

pub struct Repair {
    /// Whether pairs that stay broken gain weight, as sums always do. Tabu is then short.
    weighs_pairs: bool,
    iteration: u64,
    /// By cell: the iteration from which its item may return to it.
    tabu: Vec<u64>,
    /// The best move so far, its rise in violation, and the number of moves as good.
    best: Vec<Change>,
    rise: f64,
    ties: u32,
    culprits: Vec<(u32, Option<u16>)>,
    random: Rng,
}

impl Repair {
    pub fn new(state: &State, weighs_pairs: bool, random: Rng) -> Self {
        let (tabu, best, culprits) = (vec![0; state.instance.cell_count()], Vec::new(), Vec::new());
        Self { weighs_pairs, iteration: 0, tabu, best, rise: 0.0, ties: 0, culprits, random }
    }

    pub fn step(&mut self, state: &mut State) {
        (self.iteration, self.rise) = (self.iteration + 1, f64::INFINITY);
        self.best.clear();
        let (count, has_sums) = (state.conflicting.len(), state.instance.entries.item_count() > 0);
        let first = self.random.usize(..count.max(1));
        for at in 0..count.min(if has_sums { MOST_CULPRITS } else { MOST_CONFLICTING }) {
            let item = state.conflicting[(first + at) % count];
            if has_sums { self.try_item(state, item, None) } else { self.try_gains(state, item) }
        }
        if let Some(sum) = state.violated.any(&mut self.random) {
            self.find_culprits(state, sum);
            for _ in 0..self.culprits.len().min(MOST_CULPRITS) {
                let (item, option) = self.culprits.swap_remove(self.random.usize(..self.culprits.len()));
                self.try_item(state, item, option);
            }
        }
        let tenure = match self.weighs_pairs || has_sums {
            true => self.random.u64(2..8),
            false => self.random.u64(1..=10) + 3 * count as u64 / 5,
        };
        self.best.iter().for_each(|&(item, _)| self.tabu[state.cell_of(item)] = self.iteration + tenure);
        state.apply(&self.best);
        if self.rise > -1e-9 {
            state.weigh_sums();
            self.weighs_pairs.then(|| state.weigh_pairs());
        }
        state.work += 100;
    }

    /// The items that could bring a sum nearer to its limits: by leaving their options, or by taking a certain one.
    fn find_culprits(&mut self, state: &mut State, at: u32) {
        let (sums, total) = (&state.instance.network.sums, state.totals[at as usize]);
        let mut sum = &sums[at as usize];
        // Zero where either way may help.
        let mut direction = i64::from(total.value > total.limits.1) - i64::from(total.value < total.limits.0);
        while !sum.parts.is_empty() && (sum.terms.is_empty() || self.random.bool()) {
            (sum, direction) = (&sums[sum.parts[self.random.usize(..sum.parts.len())].0 as usize], 0);
        }
        self.culprits.clear();
        if let Kind::SameLabel(pair) = sum.kind {
            self.culprits.extend(pair.map(|item| (item, None)));
        }
        for term in &sum.terms {
            let (counts, harm) = (state.options[term.choice as usize] == term.option, term.weight * direction);
            if counts && harm >= 0 {
                self.culprits.push((term.choice, None));
            } else if !counts && harm <= 0 && state.is_open[state.instance.cell(term.choice, term.option)] {
                self.culprits.push((term.choice, Some(term.option)));
            }
        }
        state.work += 3 * sum.terms.len() as u64;
    }

    /// Without sums, the table of gains is all there is to a change.
    fn try_gains(&mut self, state: &mut State, item: u32) {
        let (first, own) = (state.instance.cell(item, 0), state.options[item as usize]);
        let (now, open) = (state.conflicts[first + usize::from(own)], &state.open[item as usize]);
        for &option in open {
            let (cell, rise) = (first + usize::from(option), state.conflicts[first + usize::from(option)] - now);
            if rise <= self.rise && option != own && self.tabu[cell] <= self.iteration {
                self.consider(&[(item, option)], rise);
            }
        }
        state.moves += open.len() as u64;
        state.work += 40 + 4 * open.len() as u64;
    }

    /// Its changes and its swaps, or only those that give it this option.
    fn try_item(&mut self, state: &mut State, item: u32, only: Option<u16>) {
        for at in 0..state.open[item as usize].len() {
            let option = state.open[item as usize][at];
            if option != state.options[item as usize] && only.is_none_or(|only| only == option) {
                self.try_move(state, &[(item, option)]);
            }
        }
        let count = state.options.len();
        let first = self.random.usize(..count);
        for other in (first..count).chain(0..first).take(MOST_PARTNERS).map(|other| other as u32) {
            let own = state.joining(item, other).filter(|own| only.is_none_or(|only| only == own.1));
            if let Some(swap) = own.and_then(|own| Some([own, state.joining(other, item)?])) {
                self.try_move(state, &swap);
            }
        }
        state.work += 8 * count.min(MOST_PARTNERS) as u64;
    }

    fn try_move(&mut self, state: &mut State, changes: &[Change]) {
        if changes.iter().all(|&(item, option)| self.tabu[state.instance.cell(item, option)] <= self.iteration) {
            let rise = state.price(changes).violation;
            self.consider(changes, rise);
        }
    }

    #[inline]
    fn consider(&mut self, changes: &[Change], rise: f64) {
        if rise <= self.rise + 1e-9 {
            self.ties = if rise < self.rise - 1e-9 { 1 } else { self.ties + 1 };
            if self.ties == 1 || self.random.u32(..self.ties) == 0 {
                self.rise = rise;
                self.best.clear();
                self.best.extend(changes);
            }
        }
    }
}
