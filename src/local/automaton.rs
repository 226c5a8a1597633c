//! The deterministic automaton of a `regular` constraint, as the model gives it.

use crate::model::{Arg, Constraint, IntSet, Relation};

/// States count from 1, and 0 is the state that rejects.
#[derive(Clone, Copy)]
pub struct Automaton<'m> {
    pub word: &'m [Arg],
    pub states: usize,
    pub symbols: usize,
    pub first_symbol: i64,
    pub start: usize,
    next: &'m [Arg],
    accepting: &'m IntSet,
}

impl<'m> Automaton<'m> {
    pub fn of(constraint: &'m Constraint) -> Option<Self> {
        let (Relation::Regular(word, states, first, next, start, accepting)
        | Relation::CostRegular(word, states, first, next, start, accepting, ..)) = constraint.relation()
        else {
            return None;
        };
        let (word, next, states, start) = (word.array(), next.array(), states.int() as usize, start.int() as usize);
        Some(Self {
            word,
            states,
            symbols: next.len() / states,
            first_symbol: first.int(),
            start,
            next,
            accepting: accepting.set(),
        })
    }

    fn cell(&self, state: usize, symbol: f64) -> Option<usize> {
        let column = (symbol as i64).wrapping_sub(self.first_symbol) as usize;
        (column < self.symbols && state > 0).then(|| (state - 1) * self.symbols + column)
    }

    pub fn step(&self, state: usize, symbol: f64) -> usize {
        self.cell(state, symbol).map_or(0, |cell| self.next[cell].int() as usize)
    }

    pub fn accepts(&self, state: usize) -> bool {
        state > 0 && self.accepting.contains(state as i64)
    }

    /// The symbols that a run has to skip, and one more if it then ends badly.
    pub fn mistakes(&self, word: &[f64]) -> f64 {
        let (state, skipped) =
            word.iter().fold((self.start, 0u32), |(state, skipped), &symbol| match self.step(state, symbol) {
                0 => (state, skipped + 1),
                next => (next, skipped),
            });
        f64::from(skipped + u32::from(!self.accepts(state)))
    }

    /// NaN if the word is rejected.
    pub fn cost(&self, word: &[f64], costs: &[Arg]) -> f64 {
        let run = word.iter().try_fold((self.start, 0.0), |(state, cost), &symbol| {
            Some((self.step(state, symbol), cost + costs[self.cell(state, symbol)?].number()))
        });
        run.filter(|run| self.accepts(run.0)).map_or(f64::NAN, |run| run.1)
    }
}
