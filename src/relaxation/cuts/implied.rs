//! Implied bounds: a binary that lowers the bound of a column, or of a whole row, lowers it in proportion.

use rustc_hash::FxHashMap;

use super::implications::{Literal, end};
use super::point::{NEAR, true_terms};
use super::round::Round;
use crate::relaxation::ball::Ball;

impl Round<'_> {
    pub fn separate_implied_bounds(&mut self) {
        let point = self.point;
        for (column, sign) in (0..point.width).flat_map(|column| [(column, 1.0), (column, -1.0)]) {
            for bound in self.implications.bounds(column, sign, point.bounds[column]) {
                self.space.other_work += 5;
                if sign * point.values[column] > bound.limit_at(&point.values) + 1e-4 {
                    self.space.cut.clear();
                    self.space.cut.add(column, sign);
                    self.space.cut.add(bound.switch, -bound.slope());
                    self.space.cut.constant = Ball::from(-bound.limits[0]);
                    self.keep_cut();
                }
            }
        }
        let mut drops = FxHashMap::default();
        for row in (0..point.rows.len()).filter(|&row| point.rows[row].terms.len() > 2) {
            for sign in [1.0, -1.0] {
                if self.has_time() && end(point.bounds[point.width + row], sign).is_finite() {
                    self.switch_row(row, sign, &mut drops);
                }
            }
        }
    }

    /// Finds the literal under which `sign * activity` is furthest below its limit, as a closed depot's load is.
    fn switch_row(&mut self, row: usize, sign: f64, drops: &mut FxHashMap<Literal, Ball>) {
        let (point, mut most) = (self.point, Ball::ZERO);
        let terms = true_terms(point.rows[row]).map(|(column, weight)| (column, weight * sign));
        drops.clear();
        for (column, weight) in terms.clone() {
            let (own, direction) = (point.bounds[column], weight.value.signum());
            self.space.other_work += 4;
            for bound in
                self.implications.bounds(column, direction, own).filter(|bound| point.is_fractional(bound.switch))
            {
                let lowered = Ball::from(end(own, direction)) - bound.limits[bound.off()];
                *drops.entry(2 * bound.switch + bound.off()).or_default() += weight * direction * lowered;
                self.space.other_work += 30;
            }
        }
        if drops.is_empty() {
            return;
        }
        terms.for_each(|(column, weight)| most += weight.most(point.bounds[column].low, point.bounds[column].high));
        let limit = end(point.bounds[point.width + row], sign);
        let slack = limit - sign * point.values[point.width + row];
        let gain = |drop: Ball| (Ball::from(limit) - (most - drop)).low();
        let truth = |literal| point.truth(literal);
        let gains = drops.iter().map(|(&literal, &drop)| (literal, gain(drop))).filter(|&(_, gain)| gain > NEAR);
        let best = gains.max_by(|a, b| (a.1 * truth(a.0)).total_cmp(&(b.1 * truth(b.0))).then(a.0.cmp(&b.0)));
        if let Some((literal, gain)) = best.filter(|&(literal, gain)| gain * truth(literal) > slack + 1e-4) {
            let cut = &mut self.space.cut;
            cut.clear();
            cut.add(point.width + row, sign);
            cut.add(literal / 2, if literal % 2 == 1 { gain } else { -gain });
            cut.constant = Ball::from(gain * (1 - literal % 2) as f64) - limit;
            self.keep_cut();
        }
    }
}
