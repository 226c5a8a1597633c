//! A programme for domains that have shrunk: it is linearised anew, and inherits cuts and pseudo-costs.

use rustc_hash::FxHashMap;

use super::linearise::Role;
use super::lp::Lp;
use super::row::{Row, Total};
use super::source::Source;
use crate::engine::Domains;

impl Lp {
    /// The share of the columns over integers that are fixed.
    pub fn fixed_share(&self, domains: &Domains) -> f64 {
        let is_fixed = |source: &&Source| Some(source.bounds(domains)).is_some_and(|(low, high)| low == high);
        let integers = self.sources.iter().filter(|source| !source.is_float());
        integers.clone().filter(is_fixed).count() as f64 / integers.count().max(1) as f64
    }

    pub(super) fn inherit(&mut self, old: &Self, domains: &Domains) {
        let known = self.sources.iter().copied().zip(0..).filter(|entry| entry.0 != Source::Hidden);
        let places: FxHashMap<Source, usize> = known.collect();
        let heirs: Vec<Option<usize>> = old.sources.iter().map(|source| places.get(source).copied()).collect();
        self.pseudo_costs.inherit(&old.pseudo_costs, &heirs);
        self.separation.is_trusted = old.separation.is_trusted;
        self.other_work += 50 * old.sources.len() as u64;
        for kept in old.rows.held.iter().filter(|kept| kept.role == Role::Cut && kept.row.conditions.is_empty()) {
            self.other_work += 10 * kept.row.terms.len() as u64;
            if let Some(cut) = old.restate(&kept.row, &heirs, domains).filter(|cut| cut.terms.len() > 1) {
                self.rows.add(cut, Role::Cut, &mut self.programme);
            }
        }
    }

    /// The row over the new columns, if each of the others is a fixed integer.
    fn restate(&self, row: &Row, heirs: &[Option<usize>], domains: &Domains) -> Option<Row> {
        let (mut terms, mut fixed) = (Vec::new(), Total::default());
        let mut is_whole = true;
        for &(column, weight) in &row.terms {
            match (heirs[column], self.sources[column].bounds(domains)) {
                (Some(heir), _) => terms.push((heir, weight)),
                (None, (low, high)) if low == high && row.leeway == 0.0 => {
                    fixed.add(weight * low);
                    is_whole &=
                        (weight * low).abs() < 1e9 && (low == 0.0 || weight.fract() == 0.0 && low.fract() == 0.0);
                }
                _ => return None,
            }
        }
        let side = |side: f64, outward: fn(f64) -> f64, part: f64| match is_whole
            && side.fract() == 0.0
            && side.abs() < 1e15
        {
            true => side - part.round(),
            false => outward(side - part),
        };
        let (low, high) = (side(row.low, f64::next_down, fixed.high()), side(row.high, f64::next_up, fixed.low()));
        Some(Row { leeway: row.leeway, ..Row::new(terms, low, high) })
    }
}
