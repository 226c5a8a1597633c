//! Gomory's cuts: the rounding of the tableau row of a fractional column. The tableau only suggests the multipliers.

use super::point::distance_to_whole;
use super::round::Round;
use crate::simplex::Programme;

const MOST_COLUMNS: usize = 60;

impl Round<'_> {
    /// The programme's rows must be the first of the point's.
    pub fn separate_tableau_rows(&mut self, programme: &mut Programme) {
        let point = self.point;
        let fraction =
            |column: usize| if point.is_fractional(column) { distance_to_whole(point.values[column]) } else { 0.0 };
        let candidates = (0..point.width).filter(|&column| fraction(column) > 0.005);
        let mut ranked: Vec<_> =
            candidates.map(|column| (fraction(column) * (1.0 + self.random.f64()), column)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        for &(_, column) in ranked.iter().take(MOST_COLUMNS) {
            if !self.has_time() {
                return;
            }
            let multipliers = programme.tableau_multipliers(column);
            self.space.other_work += 200 + 20 * multipliers.len() as u64;
            if multipliers.len() > 2 * point.longest_cut() {
                continue;
            }
            self.space.base.clear();
            for &(row, times) in multipliers.iter().filter(|multiplier| multiplier.1.abs() > 1e-11) {
                self.space.base.add_row(point, row, times);
            }
            if self.space.base.terms().filter(|term| term.1.value.abs() > 1e-9).count() <= 10 * point.longest_cut() {
                self.cut_from_base(&[1.0], false);
            }
        }
    }
}
