//! Why rows of a table are dead: the earliest losses that kill them, less those that later ones make needless.

use std::ops::Range;

use super::rows::Rows;
use crate::propagators::tracked::ones_in;

const NEVER: u32 = u32::MAX;

/// A change that killed rows: the column lost the slot, or was fixed to it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Loss {
    pub column: u32,
    pub slot: u32,
    pub fixed: bool,
}

#[derive(Default)]
pub struct Cover {
    /// The rows to account for, as words with their places.
    dead: Vec<(usize, u64)>,
    uncovered: Uncovered,
    /// By slot's number, and by column: the place among the losses at which it was lost, or fixed.
    lost_at: Vec<u32>,
    fixed_at: Vec<u32>,
    is_picked: Vec<bool>,
    picked: Vec<Loss>,
}

impl Cover {
    /// The latest first. Both methods give the same: one reads bitsets for each loss, and the other each dead row.
    pub fn of(&mut self, dead: impl Iterator<Item = (usize, u64)>, losses: &[Loss], rows: &Rows) -> &[Loss] {
        self.dead.clear();
        self.dead.extend(dead);
        let count: u32 = self.dead.iter().map(|word| word.1.count_ones()).sum();
        if 4 * (count as usize * rows.arity() + losses.len()) < losses.len() * self.dead.len() {
            self.by_rows(losses, rows);
        } else {
            self.by_bitsets(losses, rows);
        }
        &self.picked
    }

    fn by_bitsets(&mut self, losses: &[Loss], rows: &Rows) {
        let Self { dead, uncovered, picked, .. } = self;
        uncovered.reset(dead, rows);
        picked.clear();
        for &loss in losses {
            picked.extend(uncovered.kill(loss, rows).then_some(loss));
            if uncovered.nonzero_count == 0 {
                break;
            }
        }
        uncovered.reset(dead, rows);
        picked.reverse();
        picked.retain(|&loss| uncovered.kill(loss, rows));
    }

    fn by_rows(&mut self, losses: &[Loss], rows: &Rows) {
        let number = |loss: &Loss| rows.number(loss.column as usize, loss.slot as usize);
        self.lost_at.resize(rows.slot_count(), NEVER);
        self.fixed_at.clear();
        self.fixed_at.resize(rows.arity(), NEVER);
        for (loss, at) in losses.iter().zip(0..) {
            *if loss.fixed { &mut self.fixed_at[loss.column as usize] } else { &mut self.lost_at[number(loss)] } = at;
        }
        let killers = |row: usize| {
            rows.cells(row).iter().zip(&self.fixed_at).flat_map(|(&cell, &fixed_at)| {
                let is_other = losses.get(fixed_at as usize).is_some_and(|loss| number(loss) != cell as usize);
                [self.lost_at[cell as usize], if is_other { fixed_at } else { NEVER }].map(|at| at as usize)
            })
        };
        let dead = || self.dead.iter().flat_map(|&(place, word)| ones_in(place, word));
        self.is_picked.clear();
        self.is_picked.resize(losses.len(), false);
        dead().filter_map(|row| killers(row).min()).for_each(|earliest| self.is_picked[earliest] = true);
        let latest_picked = |row| killers(row).filter(|&at| self.is_picked.get(at) == Some(&true)).max();
        let mut kept = Vec::from_iter(dead().filter_map(latest_picked));
        kept.sort_unstable();
        kept.dedup();
        self.picked.clear();
        self.picked.extend(kept.iter().rev().map(|&at| losses[at]));
        losses.iter().for_each(|loss| self.lost_at[number(loss)] = NEVER);
    }
}

/// The rows that an explanation has still to account for.
#[derive(Default)]
struct Uncovered {
    words: Vec<u64>,
    /// The words that are not zero, and some that are.
    places: Vec<usize>,
    nonzero_count: usize,
}

impl Uncovered {
    fn reset(&mut self, dead: &[(usize, u64)], rows: &Rows) {
        self.words.resize(rows.words, 0);
        self.places.drain(..).for_each(|place| self.words[place] = 0);
        for &(place, word) in dead {
            self.words[place] = word;
            self.places.push(place);
        }
        self.nonzero_count = self.places.len();
    }

    /// Takes out the rows that a loss kills. Returns whether there were any.
    fn kill(&mut self, loss: Loss, rows: &Rows) -> bool {
        let (column, slot) = (loss.column as usize, loss.slot as usize);
        let with = rows.with(column, slot);
        if loss.fixed {
            self.take(0..with.len(), |word| !with[word])
        } else {
            self.take(rows.span(column, slot), |word| with[word])
        }
    }

    /// Takes out the rows of `dead(word)`, which is zero outside `span`. Returns whether there were any.
    fn take(&mut self, span: Range<usize>, dead: impl Fn(usize) -> u64) -> bool {
        let mut taken = 0;
        let mut keeps = |word: usize| {
            let (old, dead) = (self.words[word], dead(word));
            taken |= old & dead;
            self.words[word] = old & !dead;
            self.nonzero_count -= usize::from(old != 0 && old & !dead == 0);
            old & !dead != 0
        };
        if span.len() < self.places.len() {
            span.for_each(|word| _ = keeps(word));
        } else {
            self.places.retain(|&word| keeps(word));
        }
        taken != 0
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::engine::Engine;
    use crate::propagators::tracked::{Tracked, bit};
    use crate::testing::seeds;

    #[test]
    fn both_methods_pick_the_same_losses() {
        for seed in seeds(200) {
            let (mut random, mut engine, values) = (Rng::with_seed(seed), Engine::new(), Vec::from_iter(0..9));
            let columns = [0; 3].map(|_| Tracked::new(engine.domains.new_int(0, 8), &values, &mut engine.domains));
            let table = Vec::from_iter((0..200).map(|_| Vec::from_iter((0..3).map(|_| random.i64(0..9)))));
            let mut losses = Vec::from_iter((0..27).map(|at| Loss { column: at / 9, slot: at % 9, fixed: false }));
            random.shuffle(&mut losses);
            losses.truncate(random.usize(1..14));
            losses.last_mut().unwrap().fixed = random.bool();
            let kills = |loss: &Loss, row: &[i64]| (row[loss.column as usize] == i64::from(loss.slot)) != loss.fixed;
            let mut words = [0; 4];
            for at in (0..200).filter(|&at| random.bool() && losses.iter().any(|loss| kills(loss, &table[at]))) {
                words[at / 64] |= bit(at);
            }
            let dead = words.into_iter().enumerate().filter(|word| word.1 != 0).collect();
            let (mut cover, rows) = (Cover { dead, ..Cover::default() }, Rows::new(&columns, &table));
            cover.by_bitsets(&losses, &rows);
            let by_bitsets = cover.picked.clone();
            cover.by_rows(&losses, &rows);
            assert_eq!(cover.picked, by_bitsets, "seed {seed}");
        }
    }
}
