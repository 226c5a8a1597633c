//! Row aggregation for mixed-integer rounding (c-MIR): a tight row, and its sums with the rows that eliminate its floats.

use super::point::NEAR;
use super::round::Round;

const MOST_ROWS: usize = 6;

impl Round<'_> {
    pub fn separate_aggregations(&mut self) {
        for start in self.tight_rows() {
            let terms = &self.point.rows[start].terms;
            let is_promising = |column: usize| self.point.is_fractional(column) || !self.eliminators[column].is_empty();
            let is_bound = terms.len() <= 2 && !self.point.is_equation(start);
            if !self.has_time() {
                return;
            } else if !is_bound && terms.iter().any(|term| is_promising(term.0)) {
                self.aggregate_from(start);
            }
        }
    }

    fn aggregate_from(&mut self, start: usize) {
        let mut used = vec![start];
        self.space.base.clear();
        self.space.base.add_row(self.point, start, self.point.tight_sign(start));
        while !self.cut_from_base(&[1.0, -1.0], true) && used.len() < MOST_ROWS {
            let distance = |column: usize| self.nearest[column][0].distance.min(self.nearest[column][1].distance);
            let inner = self.space.base.terms().filter(|&(column, weight)| {
                let has_row = |rows: &Vec<(usize, f64)>| rows.iter().any(|(row, _)| !used.contains(row));
                self.eliminators.get(column).is_some_and(has_row)
                    && weight.value.abs() > 1e-9
                    && distance(column) > NEAR
            });
            let Some((column, _)) = inner.max_by(|a, b| distance(a.0).total_cmp(&distance(b.0))) else { return };
            if !self.eliminate(column, &mut used, |_, _| true) {
                return;
            }
        }
    }

    /// Adds the multiple of an unused row that cancels the column, if some row and its multiplier are `allowed`.
    /// Equations come first, and short rows mostly do.
    pub fn eliminate(&mut self, column: usize, used: &mut Vec<usize>, allowed: impl Fn(usize, f64) -> bool) -> bool {
        let (point, weight) = (self.point, self.space.base.weight(column).value);
        self.space.other_work += 10 * self.eliminators[column].len() as u64;
        let rows = self.eliminators[column].iter().map(|&(row, own)| (row, -weight / own));
        let usable = rows
            .filter(|&(row, times)| !used.contains(&row) && (1e-6..1e6).contains(&times.abs()) && allowed(row, times));
        let Some((row, times)) = usable.min_by_key(|&(row, _)| {
            let penalty = if point.is_equation(row) { 1 } else { 4 };
            penalty * point.rows[row].terms.len() * self.random.usize(8..32)
        }) else {
            return false;
        };
        used.push(row);
        self.space.base.add_row(point, row, times);
        true
    }
}
