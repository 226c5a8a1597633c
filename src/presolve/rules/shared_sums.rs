//! A sum that several differences have in common gets a variable. MiniZinc writes `total[p] - total[q]` out in full,
//! and the search then has nothing to say of the totals.

use std::collections::BTreeMap;

use super::{Applied, Rule};
use crate::model::{Comparison, Consistency, Constraint, VarId};
use crate::presolve::reduced::{Reduced, Shape};
use crate::presolve::row::{Row, Term, gcd};
use crate::presolve::values::is_modest;

/// A sum must have this many terms, and be in as many rows.
const FEWEST: usize = 3;

#[derive(Default)]
pub struct SharedSums;

impl Rule for SharedSums {
    fn model(&mut self, reduced: &mut Reduced) -> Applied {
        let mut rows = differences(reduced);
        let mut columns = BTreeMap::<VarId, Vec<(usize, i64)>>::new();
        for (number, (_, row)) in rows.iter().enumerate() {
            row.terms.iter().for_each(|&(weight, root)| columns.entry(root).or_default().push((number, weight)));
        }
        // Parallel columns, by what they are multiples of.
        let mut sums = BTreeMap::<Vec<(usize, i64)>, Vec<Term>>::new();
        for (root, mut column) in columns.into_iter().filter(|own| own.1.len() >= FEWEST) {
            let factor = column.iter().fold(0, |divisor, own| gcd(own.1.into(), divisor)) as i64 * column[0].1.signum();
            column.iter_mut().for_each(|own| own.1 /= factor);
            reduced.work += 4 * column.len() as u64;
            sums.entry(column).or_default().push((factor, root));
        }
        let (mut is_changed, mut count) = (vec![false; rows.len()], 0);
        for (column, mut terms) in sums.into_iter().filter(|own| own.1.len() >= FEWEST) {
            let sign = terms[0].0.signum();
            terms.iter_mut().for_each(|term| term.0 *= sign);
            let (Some(low), Some(high)) = reduced.values.range(&terms) else { continue };
            let is_whole_row = |own: &(usize, i64)| rows[own.0].1.terms.len() <= terms.len() + 1;
            if !is_modest(low) || !is_modest(high) || column.iter().any(is_whole_row) {
                continue;
            }
            let sum = reduced.introduce(low as i64, high as i64);
            for &(number, weight) in &column {
                let own = &mut rows[number].1.terms;
                reduced.work += own.len() as u64;
                own.retain(|term| terms.binary_search_by_key(&term.1, |term| term.1).is_err());
                own.push((sign * weight, sum));
                is_changed[number] = true;
            }
            terms.push((-1, sum));
            let definition = Row::new(terms, Comparison::Equal, 0).written();
            reduced.add(Constraint { defines: Some(sum), ..definition }, rows[column[0].0].0);
            count += 1;
        }
        for ((at, row), _) in rows.iter().zip(is_changed).filter(|own| own.1) {
            reduced.add_row(row, *at);
            reduced.remove(*at);
        }
        Ok(count)
    }
}

/// The rows with several weights of each sign, and their places.
fn differences(reduced: &mut Reduced) -> Vec<(usize, Row)> {
    let is_difference = |constraint: &Constraint| {
        let weights = constraint.linear().filter(|sum| sum.is_weighted() && !sum.is_float).map(|sum| sum.int_terms());
        let has =
            |sign: i64| weights.clone().is_some_and(|all| all.filter(|own| own.0.signum() == sign).count() >= FEWEST);
        constraint.consistency != Consistency::Domain && has(1) && has(-1)
    };
    let mut places = [reduced.shaped(Shape::Row), reduced.shaped(Shape::Other)].concat();
    places.retain(|&at| is_difference(&reduced.constraint(at)));
    places.into_iter().filter_map(|at| Some((at, reduced.row(at).filter(Row::can_be_written)?))).collect()
}
