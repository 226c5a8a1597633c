//! Convex quadratic programmes: an objective with squares, over linear rows.
//!
//! Tangents alone converge slowly. So, as in sequential linear-quadratic programming, the simplex only says which rows
//! and bounds are active. The optimality conditions for that active set are linear, and a second programme solves them.

use super::linearise::Role;
use super::lp::Lp;
use crate::engine::{Domains, Engine};
use crate::simplex::{Limits, Outcome, Programme};

/// Rounds of tangents, each of which may change the active set.
const MOST_ROUNDS: usize = 40;
/// A side is active if the point is this near to it, for each unit of its size.
const ACTIVE: f64 = 1e-9;
/// The violations of tangents that are worth refining.
const REFINED: std::ops::Range<f64> = 1e-12..1e-5;
const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

/// The bounds that hold a value on the side where it is, and those of that side's multiplier.
fn held((low, high): (f64, f64), value: f64) -> ((f64, f64), (f64, f64)) {
    match [low, high].map(|side| side.is_finite() && (value - side).abs() <= ACTIVE * (1.0 + side.abs())) {
        [true, true] => ((low, high), FREE),
        [true, _] => ((low, low), (0.0, f64::INFINITY)),
        [_, true] => ((high, high), (f64::NEG_INFINITY, 0.0)),
        _ => ((low, high), (0.0, 0.0)),
    }
}

impl Lp {
    /// Whether all curves are squares, each with a column of its own that the objective keeps low.
    pub(super) fn is_quadratic(&self) -> bool {
        let costs = || self.objective.iter().flat_map(|objective| &objective.1.terms);
        let squares = self.curves.iter().map(|curve| curve.square().map(|square| square.1));
        let Some(mut squares) = squares.collect::<Option<Vec<_>>>() else { return false };
        squares.sort_unstable();
        let charged = costs().filter(|term| term.1 > 0.0 && squares.binary_search(&term.0).is_ok());
        !squares.is_empty() && charged.count() == squares.len()
    }

    /// After an optimal solve with only floats open: finds the optimum on the curves, and lays the tangents that prove it.
    pub(super) fn solve_quadratic(&mut self, engine: &mut Engine, deadline: u64) -> Outcome {
        for _ in 0..MOST_ROUNDS {
            self.optimum = self.stationary_point(&engine.domains);
            let tangents = self
                .optimum
                .iter()
                .flat_map(|point| self.curves.iter().filter_map(|curve| curve.below_square(point, &self.columns)));
            Vec::from_iter(tangents).into_iter().for_each(|tangent| self.add_cut(tangent));
            let (iterations, outcome) = (self.programme.iterations(), self.solve(engine, deadline));
            if outcome != Outcome::Optimal || self.optimum.is_some() || self.programme.iterations() == iterations {
                return outcome;
            }
        }
        Outcome::Optimal
    }

    /// After an optimal solve with only floats open, where squares are in constraints: Kelley's cutting planes, to a finer
    /// tolerance than separation has. The violations that it leaves add up to more than the optimality tolerance.
    pub(super) fn refine_tangents(&mut self, engine: &mut Engine, deadline: u64) -> Outcome {
        for _ in 0..MOST_ROUNDS {
            let values = self.programme.values();
            let tangents = self.curves.iter().filter_map(|curve| curve.below_square(values, &self.columns));
            let tangents = Vec::from_iter(tangents.filter(|row| row.violation(values) > REFINED.start));
            if tangents.is_empty() || tangents.iter().any(|row| row.violation(values) > REFINED.end) {
                break;
            }
            tangents.into_iter().for_each(|tangent| self.add_cut(tangent));
            let outcome = self.solve(engine, deadline);
            if outcome != Outcome::Optimal {
                return outcome;
            }
            let limits = Limits { work: 10_000_000 + self.programme.work(), cutoff: f64::INFINITY };
            if self.programme.sharpen(limits) != Outcome::Optimal {
                return self.solve(engine, deadline);
            }
        }
        Outcome::Optimal
    }

    /// The point that meets Karush, Kuhn and Tucker's conditions with the active set of the last solve, if there is one.
    fn stationary_point(&mut self, domains: &Domains) -> Option<Vec<f64>> {
        let (values, mut system) = (self.programme.values(), Programme::new());
        let (mut costs, mut is_square) = (vec![0.0; values.len()], vec![false; values.len()]);
        let terms = &self.objective.as_ref()?.1.terms;
        let unit = terms.iter().map(|term| term.1.abs()).fold(0.0, f64::max);
        terms.iter().for_each(|&(column, cost)| costs[column] = cost / unit);
        // By column: the terms of its derivative, less those of the rows' multipliers.
        let mut gradients = vec![Vec::new(); values.len()];
        for (base, square) in self.curves.iter().filter_map(|curve| curve.square()) {
            let cost = std::mem::take(&mut costs[square]);
            is_square[square] = true;
            for &(column, weight) in &base.terms {
                costs[column] += 2.0 * cost * weight * base.constant;
                gradients[column].extend(base.terms.iter().map(|term| (term.0, 2.0 * cost * weight * term.1)));
            }
        }
        let sides = Vec::from_iter(
            values.iter().enumerate().map(|(column, &value)| held(self.programme.bounds(column), value)),
        );
        sides.iter().for_each(|&((low, high), _)| _ = system.add_column(0.0, low, high));
        let own = self.rows.all().filter(|kept| kept.role != Role::Cut && kept.holds_in(domains)).map(|kept| &kept.row);
        for row in own.filter(|row| row.terms.iter().all(|term| !is_square[term.0])) {
            let ((low, high), signs) = held((row.low, row.high), row.activity(values));
            system.add_row(&row.terms, low, high);
            if signs != (0.0, 0.0) {
                let multiplier = system.add_column(0.0, signs.0, signs.1);
                row.terms.iter().for_each(|&(column, weight)| gradients[column].push((multiplier, -weight)));
            }
        }
        for (column, &(_, signs)) in sides.iter().enumerate().filter(|own| !is_square[own.0] && own.1.1 != FREE) {
            system.add_row(&gradients[column], signs.0 - costs[column], signs.1 - costs[column]);
        }
        let limits = Limits { work: 10_000_000 + self.programme.work(), cutoff: f64::INFINITY };
        let is_solved = system.solve(limits) == Outcome::Optimal && system.sharpen(limits) == Outcome::Optimal;
        system.refine();
        let point = is_solved.then(|| self.lifted(system.values()[..values.len()].to_vec()));
        self.other_work += system.work() + 200 * system.row_count() as u64;
        point
    }

    /// The point with each square at its true value.
    pub(super) fn lifted(&self, mut point: Vec<f64>) -> Vec<f64> {
        for (base, square) in self.curves.iter().filter_map(|curve| curve.square()) {
            point[square] = base.value(&point).powi(2);
        }
        point
    }
}
