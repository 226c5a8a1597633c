//! Other forms of a model that have the same optimum and are easier to prove: without its symmetries, on the lattice
//! of its equations, or with its convex quadratic forms as sums of squares.
//!
//! Each keeps the model's variables, and adds its own after them. No better solution is lost, so its bounds hold.

mod factors;
mod lattice;
mod reduction;
mod squares;
mod symmetry;
#[cfg(test)]
mod tests;

use crate::model::{Domain, Model, Solution};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// With the binary logarithm of their number.
    WithoutSymmetries(f64),
    Lattice,
    Squares,
}

pub struct Reformulation {
    pub model: Model,
    pub kind: Kind,
}

impl Reformulation {
    pub fn with_squares(model: &Model) -> Option<Self> {
        let model = is_bounded(model).then(|| squares::rewrite(model))??;
        Some(Self { model, kind: Kind::Squares })
    }

    /// On a lattice, or else without symmetries. Adds its work to `work`, and finds less once that is over the limit.
    pub fn of_integers(model: &Model, work: &mut u64, most_work: u64) -> Option<Self> {
        is_bounded(model).then_some(())?;
        let on_lattice = lattice::rewrite(model, work).map(|model| Self { model, kind: Kind::Lattice });
        on_lattice.or_else(|| symmetry::broken(model, work, most_work))
    }

    /// The original model's solution. It is yet to be checked.
    pub fn restore(&self, original: &Model, mut solution: Solution) -> Solution {
        solution.0.truncate(original.variables.len());
        if self.kind == Kind::Squares {
            squares::complete(original, &mut solution);
        }
        solution
    }
}

/// What a search proves about integers without bounds is argued on the model as it was written.
fn is_bounded(model: &Model) -> bool {
    let is_modest = |(low, high): (i64, i64)| low.unsigned_abs().max(high.unsigned_abs()) < 1 << 60;
    model
        .variables
        .iter()
        .all(|own| matches!(own.domain, Domain::Float(..)) || own.domain.bounds().is_some_and(is_modest))
}
