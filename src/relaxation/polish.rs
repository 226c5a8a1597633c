//! Sequential linear programming in a trust region: from a point of the relaxation to a local optimum on the curves.

use std::sync::atomic::Ordering::Relaxed;

use super::linearise::Role;
use super::lp::Lp;
use crate::engine::Engine;
use crate::simplex::{Limits, Outcome, Programme};

const MOST_STEPS: usize = 300;
/// The region, as a share of each operand, within which a tangent is as good as its curve.
const LEAST_RADIUS: f64 = 1e-7;
/// The price of leaving a tangent, relative to the greatest cost.
const PENALTY: f64 = 1e6;

impl Lp {
    pub(super) fn polish(&mut self, mut point: Vec<f64>, engine: &Engine) -> Option<Vec<f64>> {
        let bounds: Vec<(f64, f64)> = self.sources.iter().map(|source| source.bounds(&engine.domains)).collect();
        let mut programme = self.elastic_programme(&bounds, engine);
        let (linear_rows, mut radius) = (programme.row_count(), 0.5);
        for step in 0..MOST_STEPS {
            programme.retain_rows(|row| row < linear_rows);
            self.lay_tangents(&mut programme, &point, radius, &bounds)?;
            let before = programme.work();
            let outcome = programme.solve(Limits { work: 200_000_000, cutoff: f64::INFINITY });
            programme.refine();
            self.other_work += programme.work() - before + 2000 * self.curves.len() as u64;
            if outcome != Outcome::Optimal || engine.interrupt.load(Relaxed) {
                break;
            }
            let (next, prices) = (&programme.values()[..point.len()], &programme.duals()[linear_rows..]);
            if radius <= LEAST_RADIUS {
                return Some(next.to_vec());
            } else if step == 0 || self.merit(next, prices) < self.merit(&point, prices) {
                let is_last_steps = step + 30 > MOST_STEPS;
                radius = if is_last_steps { radius / 2.0 } else { (1.2 * radius).min(2.0) };
                point.copy_from_slice(next);
            } else {
                radius /= 3.0;
            }
        }
        Some(point)
    }

    /// The linear rows, and for each curve a column on either side of it.
    fn elastic_programme(&self, bounds: &[(f64, f64)], engine: &Engine) -> Programme {
        let mut programme = Programme::new();
        for (column, &(low, high)) in bounds.iter().enumerate() {
            let (low, high) = if self.is_objective(column) { self.stated[column] } else { (low, high) };
            programme.add_column(0.0, low, high);
        }
        let mut greatest = 1e-3f64;
        for &(column, cost) in self.objective.iter().flat_map(|objective| &objective.1.terms) {
            programme.set_cost(column, cost);
            greatest = greatest.max(cost.abs());
        }
        for _ in 0..2 * self.curves.len() {
            programme.add_column(PENALTY * greatest, 0.0, f64::INFINITY);
        }
        for kept in self.rows.all().filter(|kept| kept.role != Role::Cut && kept.holds_in(&engine.domains)) {
            let margin = if kept.role == Role::Strict { 1e-9 * (1.0 + kept.row.high.abs()) } else { 0.0 };
            programme.add_row(&kept.row.terms, kept.row.low, kept.row.high - margin);
        }
        programme
    }

    fn lay_tangents(&self, programme: &mut Programme, point: &[f64], radius: f64, bounds: &[(f64, f64)]) -> Option<()> {
        for (at, curve) in self.curves.iter().enumerate() {
            let mut tangent = curve.tangent(point)?;
            tangent.terms.extend([(point.len() + 2 * at, 1.0), (point.len() + 2 * at + 1, -1.0)]);
            programme.add_row(&tangent.terms, -tangent.constant, -tangent.constant);
            for &(column, _) in curve.operands.iter().flat_map(|operand| &operand.value.terms) {
                let (low, high) = bounds[column];
                let centre = point[column].clamp(low, high);
                let reach = radius * (centre.abs() + (high - low).min(1.0));
                programme.set_bounds(column, low.max(centre - reach), high.min(centre + reach));
            }
        }
        Some(())
    }

    /// The cost, and each curve's error at twice what the programme would pay for it.
    fn merit(&self, point: &[f64], prices: &[f64]) -> f64 {
        let cost = self.objective.as_ref().map_or(0.0, |objective| objective.1.activity(point));
        let errors =
            self.curves.iter().zip(prices).map(|(curve, price)| (2.0 * price.abs() + 1e-3) * curve.error(point));
        cost + errors.sum::<f64>()
    }
}
