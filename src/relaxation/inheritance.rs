//! Cuts and pseudo-costs on their way to another programme: one for domains that have shrunk, or another thread's.

use rustc_hash::FxHashMap;

use super::branching::Samples;
use super::linearise::Role;
use super::lp::Lp;
use super::row::{Row, Total};
use super::source::Source;
use crate::engine::Domains;

/// What a programme has found out, over its own columns.
pub struct Findings {
    sources: Vec<Source>,
    cuts: Vec<Row>,
    pseudo_costs: Samples,
}

impl Lp {
    /// The share of the columns over integers that are fixed.
    pub fn fixed_share(&self, domains: &Domains) -> f64 {
        let is_fixed = |source: &&Source| Some(source.bounds(domains)).is_some_and(|(low, high)| low == high);
        let integers = self.sources.iter().filter(|source| !source.is_float());
        integers.clone().filter(is_fixed).count() as f64 / integers.count().max(1) as f64
    }

    pub fn findings(&self) -> Findings {
        let cuts = self.rows.held.iter().filter(|kept| kept.role == Role::Cut && kept.row.conditions.is_empty());
        let cuts = cuts.map(|kept| kept.row.clone()).collect();
        Findings { sources: self.sources.clone(), cuts, pseudo_costs: self.pseudo_costs.samples.clone() }
    }

    /// Starts with the old programme's cuts.
    pub(super) fn inherit(&mut self, old: &Self, domains: &Domains) {
        self.separation.is_trusted = old.separation.is_trusted;
        self.take_over(&old.findings(), domains).into_iter().for_each(|cut| self.add_cut(cut));
    }

    /// At the root. Another thread's cuts wait in the pool until they are violated.
    pub fn adopt(&mut self, findings: &Findings, domains: &Domains) {
        let cuts = self.take_over(findings, domains);
        self.separation.keep(cuts);
    }

    /// Takes the pseudo-costs, and returns the cuts over this programme's columns.
    fn take_over(&mut self, findings: &Findings, domains: &Domains) -> Vec<Row> {
        let known = self.sources.iter().copied().zip(0..).filter(|entry| entry.0 != Source::Hidden);
        let places: FxHashMap<Source, usize> = known.collect();
        let heirs: Vec<Option<usize>> = findings.sources.iter().map(|source| places.get(source).copied()).collect();
        self.pseudo_costs.samples.inherit(&findings.pseudo_costs, &heirs);
        let terms: usize = findings.cuts.iter().map(|cut| cut.terms.len()).sum();
        self.other_work += (50 * findings.sources.len() + 10 * terms) as u64;
        let cuts = findings.cuts.iter().filter_map(|cut| findings.restate(cut, &heirs, domains));
        cuts.filter(|cut| cut.terms.len() > 1).collect()
    }
}

impl Findings {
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
