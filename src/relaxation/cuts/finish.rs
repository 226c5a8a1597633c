//! From a sum of rows to a cut: a row of plain floats over the columns, scaled and tightened.

use super::point::{NEAR, Point, distance_to_whole, true_terms};
use crate::relaxation::ball::{Ball, floor};
use crate::relaxation::row::{Column, Row};
use crate::relaxation::sum::Sum;

/// A cut's weights are within this factor of each other, or the simplex would suffer.
const WIDEST_RATIO: f64 = 1e6;
/// The largest weight of a cut that is scaled to whole numbers.
const LARGEST_WHOLE: f64 = 1e5;

impl Sum {
    /// Adds `times * (terms - activity)`, which is zero.
    pub fn add_row(&mut self, point: &Point, row: usize, times: f64) {
        true_terms(point.rows[row]).for_each(|(column, weight)| self.add(column, weight * times));
        self.add(point.width + row, -times);
    }

    /// A row over the columns that follows from this inequality, if the point violates it and it is fit for use.
    pub fn finish(&mut self, point: &Point) -> Option<Row> {
        for at in 0..self.len() {
            if let Some(row) = self.variable(at).checked_sub(point.width) {
                let times = self.take(point.width + row);
                true_terms(point.rows[row]).for_each(|(column, weight)| self.add(column, weight * times));
            }
        }
        self.additions += 4 * self.len() as u64;
        let is_open = |column: usize| point.bounds[column].low < point.bounds[column].high;
        let largest = self.terms().filter(|term| is_open(term.0)).map(|term| term.1.value.abs()).fold(0.0, f64::max);
        let (mut limit, mut terms) = (-self.constant, Vec::with_capacity(self.len()));
        for (column, weight) in self.terms() {
            let Column { low, high, .. } = point.bounds[column];
            let is_small = weight.value.abs() * WIDEST_RATIO < largest;
            let allowance = if is_small || low == high { (-weight).most(low, high) } else { f64::INFINITY };
            if allowance + weight.value * point.values[column] <= 1e-3 * largest || low == high {
                limit += allowance;
            } else {
                terms.push((column, weight));
            }
        }
        if terms.is_empty() || terms.len() > point.longest_cut() {
            return None;
        }
        terms.sort_unstable_by_key(|term| term.0);
        let whole = whole_scale(&terms, point, largest).and_then(|scale| as_whole_row(&terms, limit, scale, point));
        let mut row = whole.or_else(|| as_float_row(&terms, limit, largest, point))?;
        tighten(&mut row, &point.bounds);
        (row.violation(&point.values) > NEAR * row.norm() && row.high.is_finite()).then_some(row)
    }
}

/// A factor that makes all the weights nearly whole and not large, if all the columns are integers.
fn whole_scale(terms: &[(usize, Ball)], point: &Point, largest: f64) -> Option<f64> {
    let mut scale = largest.recip();
    for &(column, weight) in terms {
        if !point.bounds[column].is_integer {
            return None;
        }
        // The denominators of the continued fraction, until one fits.
        let scaled = (weight.value * scale).abs();
        let (mut rest, mut earlier, mut denominator) = (scaled - floor(scaled), 0.0, 1.0);
        while distance_to_whole(scaled * denominator) > 1e-8 {
            let quotient = floor(rest.recip() + 1e-9);
            (rest, earlier, denominator) = (rest.recip() - quotient, denominator, quotient * denominator + earlier);
            if !(1.0..=LARGEST_WHOLE).contains(&(denominator * scale * largest + 0.5)) {
                return None;
            }
        }
        scale *= denominator;
    }
    Some(scale)
}

fn as_whole_row(terms: &[(usize, Ball)], limit: Ball, scale: f64, point: &Point) -> Option<Row> {
    let (mut limit, mut whole, mut loss) = (limit * scale, Vec::with_capacity(terms.len()), 0.0);
    for &(column, weight) in terms {
        let (scaled, Column { low, high, .. }) = (weight * scale, point.bounds[column]);
        let rounded = floor(scaled.value + 0.5);
        let allowance = (Ball::from(rounded) - scaled).most(low, high);
        limit += allowance;
        loss += allowance.abs();
        whole.extend((rounded != 0.0).then_some((column, rounded)));
    }
    (loss < 0.01).then(|| Row::new(whole, f64::NEG_INFINITY, floor(limit.high())))
}

fn as_float_row(terms: &[(usize, Ball)], limit: Ball, largest: f64, point: &Point) -> Option<Row> {
    let scale = largest.recip();
    let (mut limit, mut plain) = (limit * scale, Vec::with_capacity(terms.len()));
    for &(column, weight) in terms {
        let (scaled, Column { low, high, .. }) = (weight * scale, point.bounds[column]);
        // Where a bound is far away, the weight errs on the side that does not need it.
        let away = if high > -low { -1.0 } else { 1.0 };
        let mut settled = scaled.value;
        if high - low > 1e6 {
            settled += away * (2.0 * scaled.error + 2.0 * f64::EPSILON * settled.abs());
        }
        if settled.abs() * WIDEST_RATIO < 1.0 {
            settled = if settled * away > 0.0 { away / WIDEST_RATIO } else { 0.0 };
        }
        limit += (Ball::from(settled) - scaled).most(low, high);
        plain.extend((settled != 0.0).then_some((column, settled)));
    }
    limit.high().is_finite().then(|| Row::new(plain, f64::NEG_INFINITY, limit.high()))
}

/// No integer needs a greater weight than the most by which the row can be violated.
fn tighten(row: &mut Row, bounds: &[Column]) {
    let worst_end = |column: usize, weight: f64| if weight > 0.0 { bounds[column].high } else { bounds[column].low };
    let add_most = |sum: Ball, &(column, weight): &(usize, f64)| sum + Ball::from(weight) * worst_end(column, weight);
    let excess = row.terms.iter().fold(Ball::from(-row.high), add_most).high();
    let mut limit = Ball::from(row.high);
    for (column, weight) in &mut row.terms {
        if bounds[*column].is_integer && excess > NEAR && weight.abs() > excess {
            let smaller = excess.copysign(*weight);
            limit += (Ball::from(smaller) - *weight) * worst_end(*column, *weight);
            *weight = smaller;
        }
    }
    row.high = limit.high();
}
