//! The cuts of a logged run: Chvátal-Gomory cuts in whole numbers, which a checker can derive again.
//!
//! The tableau row of a fractional column suggests multipliers. If they are simple fractions, only their fractional
//! parts are kept. Each weight of the rows' sum is then rounded towards the column's nearer bound.

use std::collections::BTreeMap;

use super::cuts::{Family, distance_to_whole};
use super::lp::Lp;
use super::multipliers::make_whole;
use super::row::{EXACT, Row};
use crate::engine::Engine;
use crate::engine::log::trace::Cut;

const MOST_COLUMNS: usize = 100;
/// Each tableau row is tried times these.
const FACTORS: [i64; 6] = [1, -1, 2, -2, 3, -3];
const LARGEST_WEIGHT: i128 = 100_000;
const LEAST_VIOLATION: f64 = 0.02;

impl Lp {
    /// At the root, where the programme is solved.
    pub(super) fn pool_chvatal_gomory_cuts(&mut self, engine: &mut Engine) {
        if !Family::Gomory.is_on(engine.domains.parameters()) {
            return;
        }
        let values = self.programme.values();
        let mut columns =
            Vec::from_iter((0..values.len()).filter(|&at| distance_to_whole(values[at]) > LEAST_VIOLATION));
        columns.sort_by(|&a, &b| distance_to_whole(values[b]).total_cmp(&distance_to_whole(values[a])));
        for column in columns.into_iter().take(MOST_COLUMNS) {
            let (rows, mut times): (Vec<_>, Vec<_>) =
                self.programme.tableau_multipliers(column).iter().copied().unzip();
            let Some(divisor) = make_whole(&mut times, true).map(|divisor| divisor as i64) else { continue };
            let candidates = FACTORS.into_iter().take(divisor as usize - 1).filter_map(|factor| {
                let reduced = times.iter().map(|&times| (factor * (times as i64 % divisor)).rem_euclid(divisor));
                let multipliers = Vec::from_iter(reduced.zip(rows.iter().copied()).filter(|entry| entry.0 != 0));
                self.other_work +=
                    40 * multipliers.iter().map(|row| self.rows.held[row.1].row.terms.len() as u64).sum::<u64>();
                let cut = self.round(&multipliers, divisor.into())?;
                Some((cut.violation(self.programme.values()) / cut.norm(), multipliers, cut))
            });
            let Some((_, multipliers, cut)) = candidates.max_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
            let origin = |(times, row): (i64, usize)| {
                (times * self.rows.held[row].row.origin.0, self.rows.held[row].row.origin.1)
            };
            let terms =
                cut.terms.iter().map(|&(column, weight)| (weight as i64, self.sources[column].quantity())).collect();
            let step = engine.log_cut(
                &Vec::from_iter(multipliers.into_iter().map(origin)),
                Cut { divisor, constant: -cut.high as i64, terms },
            );
            self.separation.cuts.found.add(Family::Gomory, 1);
            self.separation.cuts.offer(Row { origin: (1, step), ..cut });
        }
    }

    /// The sum of the rows' upper sides over the divisor, rounded, if that cuts the solution off.
    fn round(&self, multipliers: &[(i64, usize)], divisor: i128) -> Option<Row> {
        let (mut weights, mut limit) = (BTreeMap::<usize, i128>::new(), 0);
        for (times, row) in multipliers.iter().map(|&(times, row)| (i128::from(times), &self.rows.held[row].row)) {
            limit += times * row.high as i128;
            row.terms
                .iter()
                .for_each(|&(column, weight)| *weights.entry(column).or_default() += times * weight as i128);
        }
        let (values, mut terms) = (self.programme.values(), Vec::new());
        for (column, weight) in weights {
            let (bounds, remainder) = (self.columns[column], weight.rem_euclid(divisor));
            let goes_up = remainder > 0 && bounds.high - values[column] < values[column] - bounds.low;
            let (added, bound) = if goes_up { (divisor - remainder, bounds.high) } else { (-remainder, bounds.low) };
            let rounded = (weight + added) / divisor;
            (rounded.abs() <= LARGEST_WEIGHT && (added == 0 || bound.abs() < EXACT)).then_some(())?;
            limit += added * bound as i128;
            terms.extend((rounded != 0).then_some((column, rounded as f64)));
        }
        let cut = Row::new(terms, f64::NEG_INFINITY, limit.div_euclid(divisor) as f64);
        let is_short = (1..=100 + values.len() / 7).contains(&cut.terms.len());
        (is_short && cut.high.abs() < EXACT && cut.violation(values) > LEAST_VIOLATION).then_some(cut)
    }
}
