//! Cutting planes from the rows alone. Floating point chooses what to try; each cut is then derived with bounds on
//! its rounding errors, so it holds wherever the rows and the columns' bounds do.
//!
//! [`Cuts`] is the entry point. Let it `study` the model's rows once. Then, after each solve, `separate` fills its
//! pool and `select` takes out the cuts to add. A cut that leaves the programme can be put back by `offer`.

mod aggregation;
mod capacity;
mod clique;
mod cover;
mod family;
mod finish;
mod gomory;
mod implications;
mod implied;
mod knapsack;
mod objective;
mod path;
mod point;
mod pool;
mod probes;
mod resource;
mod round;
mod rounding;
mod secants;
mod structures;
#[cfg(test)]
mod tests;
mod zero_half;

use super::row::{Column, Row};
use crate::backoff::Backoff;
use crate::parameters::Parameters;
use crate::simplex::Programme;
pub use capacity::Loads;
pub use family::{Family, Found};
use implications::Implications;
pub use implications::Literal;
pub use objective::round_objective;
use point::Point;
pub use point::{distance_to_whole, is_binary, truth_in};
use pool::Pool;
use probes::Probes;
pub use resource::{Quantity, Resource, Task};
use round::{Round, Workspace};
pub use secants::IntegerSquare;
pub use structures::Structures;

type Separator = fn(&mut Round, &mut Programme);

/// The families that need only the rows, in the order in which they are tried.
const FAMILIES: [(Family, Separator); 7] = [
    (Family::ImpliedBound, |round, _| round.separate_implied_bounds()),
    (Family::Clique, |round, _| round.separate_cliques()),
    (Family::ProbedBound, |round, _| round.separate_probed_bounds()),
    (Family::Path, |round, _| round.separate_paths()),
    (Family::Aggregation, |round, _| round.separate_aggregations()),
    (Family::ZeroHalf, |round, _| round.separate_zero_halves()),
    (Family::Gomory, |round, programme| round.separate_tableau_rows(programme)),
];
/// The first few give sparse cuts. While they find this many, the others wait.
const CHEAP_FAMILIES: usize = 3;
const ENOUGH_CHEAP_CUTS: usize = 10;

/// A family that keeps finding nothing sits out more and more rounds.
struct Backoffs([Backoff; FAMILIES.len()]);

impl Default for Backoffs {
    fn default() -> Self {
        Self([Backoff::new(2, u32::MAX); _])
    }
}

#[derive(Default)]
pub struct Cuts {
    implications: Implications,
    pub probes: Probes,
    pub found: Found,
    pool: Pool,
    space: Workspace,
    backoffs: Backoffs,
    rounds: u64,
}

impl Cuts {
    /// Reads variable bounds and conflicts from the model's rows. It pays to do so again when bounds have tightened.
    pub fn study(&mut self, columns: &[Column], rows: &[&Row]) {
        self.implications = Implications::new(columns, rows);
        self.space.other_work += 60 * size(columns, rows);
    }

    /// Fills the pool with cuts that the programme's optimum violates, for about `work` at most. `rows` are the
    /// programme's rows in its order, and then any others. The columns' bounds must hold everywhere.
    pub fn separate(
        &mut self,
        columns: &[Column],
        rows: &[&Row],
        programme: &mut Programme,
        work: u64,
        parameters: &Parameters,
    ) {
        let point = Point::new(columns, rows, programme.values());
        self.space.other_work += 20 * size(columns, rows);
        if self.probes.is_empty() && !(0..point.width).any(|column| point.is_fractional(column)) {
            return;
        }
        self.rounds += 1;
        let end = self.space.work().saturating_add(work);
        let mut round = Round::new(&point, &self.implications, &self.probes, &mut self.space, self.rounds);
        let mut found = 0;
        for (at, ((family, separate), backoff)) in FAMILIES.into_iter().zip(&mut self.backoffs.0).enumerate() {
            if at >= CHEAP_FAMILIES && !self.probes.is_empty() && found >= ENOUGH_CHEAP_CUTS {
                break;
            }
            if !family.is_on(parameters) || !backoff.is_due() {
                continue;
            }
            let now = round.space.work();
            round.deadline = now + end.saturating_sub(now) / (FAMILIES.len() - at).min(3) as u64;
            separate(&mut round, programme);
            self.found.add(family, round.found.len());
            backoff.note(!round.found.is_empty());
            found += round.found.len();
            round.found.drain(..).for_each(|cut| self.pool.add(cut));
        }
    }

    /// Takes up to `most` violated cuts out of the pool.
    pub fn select(&mut self, columns: &[Column], values: &[f64], most: usize) -> Vec<Row> {
        self.pool.select(columns, values, most)
    }

    /// Puts a cut in the pool: one from elsewhere, or one that has left the programme and may be wanted again.
    pub fn offer(&mut self, cut: Row) {
        self.pool.add(cut);
    }

    /// In about nanoseconds, without what the programme has counted.
    pub fn work(&self) -> u64 {
        self.space.work() + self.pool.work
    }
}

fn size(columns: &[Column], rows: &[&Row]) -> u64 {
    (columns.len() + rows.iter().map(|row| 1 + row.terms.len()).sum::<usize>()) as u64
}
