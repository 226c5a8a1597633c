//! The basis as `L U`, kept up to date by Forrest and Tomlin's method.
//!
//! Each basic variable has the position of its pivot row, so vectors need no permuting.

mod kernel;
mod singletons;
mod triangle;

use super::sparse::{Entry, Matrix, TINY, Vector, dot, refill};
pub use singletons::Elimination;
use triangle::{Element, Triangle};

/// What a solve is for. Each kind has its own typical density, and two leave behind what an update needs.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Entering,
    Leaving,
    Weights,
    Other,
}

#[derive(Clone, Default)]
pub struct Factor {
    lower: Triangle,
    upper: Triangle,
    /// The inverses of the diagonal of `U`.
    inverse_pivots: Vec<f64>,
    /// For each update, the multiples of other rows that were taken from the row in `eta_rows`.
    etas: Matrix,
    eta_rows: Vec<u32>,
    /// The entries that updates have added to a solve.
    growth: usize,
    /// The entering column just before `U`, and the leaving row just after it.
    spike: Vec<Entry>,
    partial_row: Vec<Entry>,
    marks: Vec<u64>,
    densities: [f32; 4],
    pub work: u64,
}

/// From this share of nonzeros on, visiting every pivot beats keeping track of the nonzeros.
const DENSE: f32 = 0.35;

impl Factor {
    pub fn copy_from(&mut self, other: &Factor) {
        self.lower.copy_from(&other.lower);
        self.upper.copy_from(&other.upper);
        self.inverse_pivots.clone_from(&other.inverse_pivots);
        self.etas.copy_from(&other.etas);
        self.eta_rows.clone_from(&other.eta_rows);
        self.marks.clone_from(&other.marks);
        self.growth = other.growth;
    }

    pub fn size(&self) -> usize {
        8 * self.inverse_pivots.len() + self.lower.size() + self.upper.size() + self.etas.entries.len()
    }

    pub fn updates(&self) -> usize {
        self.eta_rows.len()
    }

    pub fn growth(&self) -> usize {
        self.growth
    }

    /// Takes over the factors that `elimination` has just found.
    pub fn install(&mut self, elimination: &mut Elimination) {
        let height = elimination.order.len();
        self.lower.build(&elimination.order, &elimination.lower, &mut elimination.counts);
        self.upper.build(&elimination.order, &elimination.upper, &mut elimination.counts);
        self.inverse_pivots.clear();
        self.inverse_pivots.extend(elimination.pivots.iter().map(|pivot| pivot.recip()));
        self.etas.clear();
        self.eta_rows.clear();
        self.growth = 0;
        refill(&mut self.marks, height / 64 + 1, 0);
        self.work += std::mem::take(&mut elimination.work) + 2 * self.size() as u64;
    }

    /// Adds rows whose logicals are basic. They come first in `U`, so `L` and the updates do not touch them.
    pub fn add_logicals(&mut self, count: usize) {
        self.lower.add_first(count);
        self.upper.add_first(count);
        self.inverse_pivots.extend(std::iter::repeat_n(-1.0, count));
        self.marks.resize(self.upper.steps() / 64 + 1, 0);
        self.work += self.upper.steps() as u64;
    }

    /// Gives one of those rows an entry for the variable at `position`.
    pub fn add_to_logical_row(&mut self, row: usize, position: usize, value: f64) {
        self.upper.insert(Element { row: row as u32, column: position as u32, value });
    }

    /// Replaces `vector` by `B^-1 vector`.
    pub fn solve(&mut self, vector: &mut Vector, purpose: Purpose) {
        let dense = self.expects_dense(vector, purpose);
        let mut work = self.etas.entries.len() + 3 * self.updates();
        if self.lower.size() > 0 {
            work += self.lower.sweep::<true, false>(vector, |_| 1.0, &mut self.marks, dense);
        }
        for (eta, &row) in self.etas.lines().zip(&self.eta_rows) {
            let sum = dot(eta, &vector.values);
            if sum != 0.0 {
                vector.add(row as usize, -sum);
            }
        }
        if purpose == Purpose::Entering {
            self.spike.clear();
            self.spike.extend(vector.entries().filter(|entry| entry.value.abs() > TINY));
        }
        work += self.upper.sweep::<false, false>(vector, |row| self.inverse_pivots[row], &mut self.marks, dense);
        self.record(vector, purpose, work);
    }

    /// Replaces `vector` by `B^-T vector`.
    pub fn solve_transposed(&mut self, vector: &mut Vector, purpose: Purpose) {
        let dense = self.expects_dense(vector, purpose);
        let mut work = self.upper.sweep::<true, true>(vector, |row| self.inverse_pivots[row], &mut self.marks, dense);
        if purpose == Purpose::Leaving {
            self.partial_row.clear();
            self.partial_row.extend(vector.entries());
        }
        for (update, &row) in self.eta_rows.iter().enumerate().rev() {
            let value = vector.values[row as usize];
            if value.abs() > TINY {
                vector.add_multiple(self.etas.line(update), -value);
                work += 2 * self.etas.line(update).len();
            }
        }
        work += self.lower.sweep::<false, true>(vector, |_| 1.0, &mut self.marks, dense);
        self.record(vector, purpose, work + self.updates());
    }

    fn expects_dense(&self, vector: &Vector, purpose: Purpose) -> bool {
        let usual = if purpose == Purpose::Other { 0.0 } else { self.densities[purpose as usize] };
        usual > DENSE || vector.indices.len() as f32 > DENSE * vector.values.len() as f32
    }

    fn record(&mut self, result: &Vector, purpose: Purpose, work: usize) {
        let density = &mut self.densities[purpose as usize];
        *density += 0.1 * (result.indices.len() as f32 / result.values.len().max(1) as f32 - *density);
        self.work += work as u64 + 30;
    }

    /// Puts the column last solved as `Entering` at `position`, the row last solved as `Leaving`.
    /// `pivot` is where they meet in the tableau.
    pub fn update(&mut self, position: usize, pivot: f64) {
        let diagonal = self.inverse_pivots[position].recip();
        let others = self.partial_row.iter().filter(|entry| entry.at() != position);
        self.etas.push(others.map(|entry| Entry::new(entry.at(), -entry.value * diagonal)));
        self.eta_rows.push(position as u32);
        self.inverse_pivots[position] /= pivot;
        self.work += self.upper.replace(position, &self.spike) as u64 + 2 * self.partial_row.len() as u64;
        self.marks.resize(self.upper.steps() / 64 + 1, 0);
        self.growth += self.partial_row.len() + self.spike.len() / 2 + 2;
    }
}
