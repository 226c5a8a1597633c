//! Simulated annealing on an assignment, with changes, swaps and ejection chains of two items.

use fastrand::Rng;

use super::state::{Change, State};
use crate::local::cooling::Cooling;

const SAMPLES: usize = 400;
const BATCH: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Move {
    Change,
    Swap,
    /// One item takes the place of another, which goes anywhere.
    Ejection,
}

pub struct Annealing {
    cooling: Cooling,
    moves: &'static [Move],
    items: Vec<u32>,
    changes: Vec<Change>,
    random: Rng,
}

impl Annealing {
    pub fn new(state: &mut State, heat: f64, length: u64, random: Rng) -> Self {
        let items = Vec::from_iter((0..state.open.len() as u32).filter(|&item| state.open[item as usize].len() > 1));
        let mut own = Self { cooling: Cooling::default(), moves: &[], items, changes: Vec::new(), random };
        let [changes, swaps] = [Move::Change, Move::Swap].map(|kind| {
            Vec::from_iter((0..SAMPLES).filter_map(|_| own.draw(state, kind).map(|()| state.price(&own.changes))))
        });
        let harmless = [&changes, &swaps].map(|rises| rises.iter().filter(|rise| rise.violation <= 0.0).count());
        own.moves = match harmless {
            // A permutation, or groups of fixed sizes.
            [0, kept] if 4 * kept > SAMPLES => &[Move::Swap],
            _ if state.instance.entries.item_count() == 0 => &[Move::Change],
            _ => &[Move::Change, Move::Swap, Move::Change, Move::Swap, Move::Ejection],
        };
        let rises = if own.moves.contains(&Move::Change) { [changes, swaps].concat() } else { swaps };
        own.cooling = Cooling::new(rises.iter().map(|rise| rise.cost.abs()).collect(), heat, state.work, length);
        own
    }

    #[inline]
    fn draw(&mut self, state: &State, kind: Move) -> Option<()> {
        let (item, other) = (*self.random.choice(&self.items)?, *self.random.choice(&self.items)?);
        let mut anywhere = |item: u32| {
            let option = *self.random.choice(&state.open[item as usize])?;
            (option != state.options[item as usize]).then_some((item, option))
        };
        self.changes.clear();
        match kind {
            Move::Change => self.changes.push(anywhere(item)?),
            Move::Swap => self.changes.extend([state.joining(item, other)?, state.joining(other, item)?]),
            Move::Ejection => self.changes.extend([state.joining(item, other)?, anywhere(other)?]),
        }
        Some(())
    }

    /// Calls `at_solution` after each move that breaks nothing, and returns whether the descent is over.
    pub fn step(&mut self, state: &mut State, mut at_solution: impl FnMut(&State)) -> bool {
        for &kind in self.moves.iter().cycle().take(BATCH) {
            if self.draw(state, kind).is_some() {
                let rise = state.price(&self.changes);
                if self.cooling.accepts(rise.cost, rise.violation, &mut self.random) {
                    state.apply(&self.changes);
                    state.is_feasible().then(|| at_solution(state));
                }
            }
        }
        state.work += 30 * BATCH as u64;
        self.cooling.follow(state.work, state.is_feasible())
    }
}
