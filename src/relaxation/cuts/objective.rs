//! The rounding of the objective's own bound. It pays where the objective counts something and only then breaks ties:
//! if 39.3 items cost more than any 39 can, there are 40.

use crate::relaxation::row::{Column, Row};

/// The point must miss the cut by this share of one item.
const LEAST_MISS: f64 = 0.05;
/// Keeps every product below exact in an `i128`, and the cut's numbers in an `f64`.
const LARGEST: f64 = 1e12;
const WIDEST_RATIO: i128 = 1_000_000;

/// A cut from `Σ weight * column >= least`, for a sum of integers with whole weights.
pub fn round_objective(terms: &[(usize, f64)], least: f64, columns: &[Column], values: &[f64]) -> Option<Row> {
    let whole = |number: f64| (number.fract() == 0.0 && number.abs() < LARGEST).then_some(number as i128);
    // Each column is measured from its cheap end.
    let (mut open, mut rest) = (Vec::new(), whole(least)?);
    for &(column, weight) in terms {
        let Column { low, high, is_integer } = columns[column];
        let (weight, cheap) = (whole(weight).filter(|_| is_integer)?, whole(if weight > 0.0 { low } else { high })?);
        rest -= weight * cheap;
        open.extend((low < high).then_some((column, weight, cheap)));
    }
    let divisor = open.iter().map(|term| term.1.abs()).max().filter(|&divisor| divisor > 1 && rest > 0)?;
    let remainder = Some(rest % divisor).filter(|&remainder| remainder > 0)?;
    let rounded = |weight: i128| weight.signum() * weight.abs().min(remainder);
    let lightest = open.iter().map(|term| rounded(term.1).abs()).min()?;
    let unit = if lightest == remainder { remainder } else { 1 };
    let shift: i128 = open.iter().map(|&(_, weight, cheap)| rounded(weight) * cheap).sum();
    let limit = ((remainder * (rest / divisor + 1) + shift) / unit) as f64;
    let negated = open.iter().map(|&(column, weight, _)| (column, (-rounded(weight) / unit) as f64));
    let cut = Row::new(negated.collect(), f64::NEG_INFINITY, -limit);
    let is_tame = remainder <= WIDEST_RATIO * lightest && limit.abs() < LARGEST;
    (is_tame && cut.violation(values) >= LEAST_MISS * (remainder / unit) as f64).then_some(cut)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nearly_equal_costs_give_a_count() {
        let columns = [Column { low: 0.0, high: 50.0, is_integer: true }; 2];
        let cut = round_objective(&[(0, 1001.0), (1, 1004.0)], 39_340.0, &columns, &[39.3, 0.0]);
        assert_eq!(cut, Some(Row::new(vec![(0, -1.0), (1, -1.0)], f64::NEG_INFINITY, -40.0)));
    }

    #[test]
    fn no_point_that_meets_the_bound_is_cut_off() {
        let (mut random, mut cuts) = (fastrand::Rng::with_seed(0), 0);
        for _ in 0..3000 {
            let lows = [(); 3].map(|()| random.i32(-2..2));
            let columns =
                lows.map(|low| Column { low: low.into(), high: (low + random.i32(0..4)).into(), is_integer: true });
            let weights = [0, 1, 2].map(|at| (at, f64::from([-1, 1][random.usize(..2)] * random.i32(1..30))));
            let values = columns.map(|column| column.low + random.f64() * (column.high - column.low));
            let bound = Row::new(weights.to_vec(), 0.0, 0.0);
            let least = bound.activity(&values).ceil();
            let Some(cut) = round_objective(&weights, least, &columns, &values) else { continue };
            cuts += 1;
            for code in 0..64 {
                let point =
                    [0, 1, 2].map(|at| (columns[at].low + f64::from(code >> (2 * at) & 3)).min(columns[at].high));
                assert!(bound.activity(&point) < least || cut.violation(&point) <= 0.0, "{cut:?} cuts off {point:?}");
            }
        }
        assert!(cuts > 100, "only {cuts} cuts");
    }
}
