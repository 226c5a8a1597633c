//! The linear programme of one engine, kept in step with its domains.

use std::sync::atomic::Ordering::Relaxed;

use super::advice::Root;
use super::branching::PseudoCosts;
use super::certificate::{Certificate, Claim};
use super::curves::Curve;
use super::expression::Expression;
use super::linearise::{Linearised, Role};
use super::probing::Probing;
use super::row::{Column, Row};
use super::rows::Rows;
use super::separation::Separation;
use super::source::Source;
use crate::engine::{Cause, Conflict, Domains, Engine, IntView};
use crate::propagators::float::from_ordinal;
use crate::simplex::{Limits, Outcome, Programme};

/// To the simplex a bound beyond this is none.
pub(super) const FAR: f64 = 1e13;
/// The work between two looks at the interrupt flag.
const SLICE: u64 = 20_000_000;
/// A value this near a whole number counts as whole.
pub const WHOLE: f64 = 1e-6;

pub struct Lp {
    pub(super) sources: Vec<Source>,
    /// The level that is its root. Below the true root, it holds only while that level is taken for granted.
    pub(super) base: usize,
    /// As at its root.
    pub(super) columns: Vec<Column>,
    /// By column: the bounds that a float has in the programme until its value leaves its domain. Bounds that the
    /// rows imply would only add rounding errors to the solution, and premises to the reasons.
    pub(super) stated: Vec<(f64, f64)>,
    /// What is minimised, and a row that says that it is at most zero.
    pub(super) objective: Option<(Source, Row)>,
    pub(super) floats: Vec<(IntView, Expression)>,
    pub(super) curves: Vec<Curve>,
    /// That of a quadratic programme, if the last propagation found it.
    pub(super) optimum: Option<Vec<f64>>,
    pub(super) rows: Rows,
    pub(super) programme: Programme,
    pub(super) separation: Separation,
    pub(super) probing: Probing,
    pub(super) certificate: Certificate,
    /// How the last solve ended, unless the programme has changed since.
    pub(super) outcome: Option<Outcome>,
    /// The level and the objective's upper bound at which the duals were last used.
    pruned_at: Option<(usize, f64)>,
    is_value_fresh: bool,
    pub(super) other_work: u64,
    pub(super) solves: u64,
    /// The band of the best solution, if the objective is a float.
    pub(super) best_band: Option<i64>,
    pub root: Root,
    pub pseudo_costs: PseudoCosts,
    /// The share of the model's constraints that have no rows.
    pub omitted: f64,
}

fn tame((low, high): (f64, f64)) -> (f64, f64) {
    (if low < -FAR { f64::NEG_INFINITY } else { low }, if high > FAR { f64::INFINITY } else { high })
}

impl Lp {
    pub(super) fn new(made: Linearised, base: usize) -> Self {
        let Linearised {
            sources, columns, stated, rows, objective, floats, curves, tours, structures, omitted, ..
        } = made;
        let mut lp = Self {
            stated: stated.into_iter().map(tame).collect(),
            rows: Rows::default(),
            programme: Programme::new(),
            separation: Separation::new(tours, structures),
            probing: Probing::default(),
            certificate: Certificate::default(),
            outcome: None,
            optimum: None,
            pruned_at: None,
            is_value_fresh: false,
            other_work: 0,
            solves: 0,
            best_band: None,
            root: Root::default(),
            pseudo_costs: PseudoCosts::new(columns.len()),
            base,
            sources,
            columns,
            objective: None,
            floats,
            curves,
            omitted,
        };
        for &(low, high) in &lp.stated {
            lp.programme.add_column(0.0, low, high);
        }
        lp.set_objective(objective);
        rows.into_iter().for_each(|(row, role)| lp.rows.add(row, role, &mut lp.programme));
        made.residual_rows.into_iter().for_each(|(row, role, integers)| lp.rows.add_residual(row, role, integers));
        lp
    }

    /// Returns the objective that it had.
    pub(super) fn set_objective(&mut self, objective: Option<(Source, Row)>) -> Option<(Source, Row)> {
        let old = std::mem::replace(&mut self.objective, objective);
        for (objective, factor) in [(&old, 0.0), (&self.objective, 1.0)] {
            for &(column, cost) in objective.iter().flat_map(|objective| &objective.1.terms) {
                self.programme.set_cost(column, factor * cost);
            }
        }
        self.outcome = None;
        old
    }

    pub fn work(&self) -> u64 {
        self.other_work + self.programme.work() + self.rows.work + self.certificate.work + self.separation.work()
    }

    pub fn is_optimal(&self) -> bool {
        self.outcome == Some(Outcome::Optimal)
    }

    /// The objective of the last solve. It is advice, and no bound to prune with.
    pub fn value(&self) -> f64 {
        self.programme.objective() - self.objective.as_ref().map_or(0.0, |objective| objective.1.high)
    }

    /// The objective, if a solve has ended with one since this was last asked.
    pub fn take_value(&mut self) -> Option<f64> {
        let is_fresh = std::mem::take(&mut self.is_value_fresh);
        (is_fresh && matches!(self.outcome, Some(Outcome::Optimal | Outcome::Cutoff))).then(|| self.value())
    }

    /// The bounds of the objective, in the terms of [`Lp::value`].
    pub fn objective_range(&self, domains: &Domains) -> (f64, f64) {
        self.objective.as_ref().map_or((0.0, 0.0), |objective| objective.0.bounds(domains))
    }

    /// The objective's upper bound at the root, whatever the level is.
    pub fn root_cap(&self, domains: &Domains) -> f64 {
        self.objective_at(|view| domains.root_max(view))
    }

    pub fn root_floor(&self, domains: &Domains) -> f64 {
        self.objective_at(|view| domains.root_min(view))
    }

    fn objective_at(&self, bound: impl Fn(IntView) -> i64) -> f64 {
        match self.objective {
            Some((Source::Int(view), _)) => bound(view) as f64,
            Some((Source::Float(view), _)) => from_ordinal(bound(view)),
            _ => 0.0,
        }
    }

    pub(super) fn cutoff(&self, domains: &Domains) -> f64 {
        let Some((source, row)) = &self.objective else { return f64::INFINITY };
        let most = source.bounds(domains).1;
        most + row.high + 1e-9 * most.abs() + if source.is_float() { 1e-9 } else { 1e-4 }
    }

    /// Whether the column is the objective itself. With its bounds in step, the duals would all be zero.
    pub(super) fn is_objective(&self, column: usize) -> bool {
        matches!(&self.objective, Some((_, row)) if matches!(row.terms[..], [(only, _)] if only == column))
            && self.columns[column].high - self.columns[column].low > 1.0
    }

    /// Gives the programme the current bounds.
    pub(super) fn follow(&mut self, domains: &Domains) {
        self.other_work += 8 * self.sources.len() as u64;
        let mut is_stale = self.rows.follow(domains, &mut self.programme) || !self.curves.is_empty();
        for (column, source) in self.sources.iter().enumerate() {
            if domains.level() == self.base {
                self.columns[column] = source.column(domains);
            }
            let (old, value) = (self.programme.bounds(column), self.programme.values()[column]);
            let mut new = tame(source.bounds(domains));
            if old == new || self.is_objective(column) {
                continue;
            } else if source.is_float() {
                let (stated, doubt) = (self.stated[column], 1e-9 * (1.0 + value.abs()));
                is_stale |= value < new.0 - doubt || new.1 + doubt < value;
                new.0 = if old.0 == stated.0 || value > new.0.max(old.0) { stated.0 } else { new.0 };
                new.1 = if old.1 == stated.1 || value < new.1.min(old.1) { stated.1 } else { new.1 };
            }
            is_stale |= new.0 < old.0 || old.1 < new.1 || value < new.0 - 1e-9 || new.1 + 1e-9 < value;
            self.programme.set_bounds(column, new.0, new.1);
        }
        if is_stale || !self.is_optimal() {
            self.outcome = None;
        }
    }

    /// Gives a float whose value has left its domain that bound. Returns whether any had.
    fn confine_floats(&mut self, domains: &Domains) -> bool {
        let mut has_changed = false;
        for column in (0..self.sources.len()).filter(|_| !self.floats.is_empty()) {
            let (value, old) = (self.programme.values()[column], self.programme.bounds(column));
            if self.sources[column].is_float() && !self.is_objective(column) {
                let ((low, high), doubt) = (self.sources[column].bounds(domains), 1e-11 * (1.0 + value.abs()));
                let new =
                    (if value < low - doubt { low } else { old.0 }, if value > high + doubt { high } else { old.1 });
                self.programme.set_bounds(column, new.0, new.1);
                has_changed |= new != old;
            }
        }
        has_changed
    }

    /// Takes in the waiting rows and the floats' bounds that the solution violates. Returns whether there were any.
    pub(super) fn complete(&mut self, domains: &Domains, outcome: Outcome) -> bool {
        self.rows.admit(domains, &mut self.programme, outcome == Outcome::Unbounded) | self.confine_floats(domains)
    }

    /// Solves, with rounds of rows and cuts, until [`Lp::work`] reaches the deadline.
    pub(super) fn solve(&mut self, engine: &mut Engine, deadline: u64) -> Outcome {
        let (cutoff, mut round) = (self.cutoff(&engine.domains), 0);
        (self.solves, self.pruned_at) = (self.solves + 1, None);
        let outcome = loop {
            let work = deadline.saturating_sub(self.work()).min(SLICE);
            let outcome = self.programme.solve(Limits { work, cutoff });
            let has_grown = match outcome {
                Outcome::WorkLimit => true,
                Outcome::Optimal | Outcome::Unbounded => {
                    self.complete(&engine.domains, outcome) || self.separate(engine, &mut round)
                }
                _ => false,
            };
            if !has_grown {
                break outcome;
            } else if self.work() >= deadline || engine.interrupt.load(Relaxed) {
                break Outcome::WorkLimit;
            }
        };
        (self.outcome, self.is_value_fresh) = (Some(outcome), true);
        if engine.domains.level() == self.base && outcome != Outcome::WorkLimit {
            self.separation.has_left_root = true;
            if outcome == Outcome::Optimal {
                self.note_root();
            }
        }
        outcome
    }

    /// The evaluator's tolerance is far below the simplex's, so the floats' values have to come from a sharper optimum.
    fn sharpen(&mut self, domains: &mut Domains) -> Result<(), Conflict> {
        let (iterations, limits) = (self.programme.iterations(), Limits { work: SLICE, cutoff: f64::INFINITY });
        let mut outcome = self.programme.sharpen(limits);
        while outcome == Outcome::Optimal && self.complete(domains, outcome) {
            outcome = self.programme.solve(limits);
            if outcome == Outcome::Optimal {
                outcome = self.programme.sharpen(limits);
            }
        }
        if outcome == Outcome::Infeasible {
            self.prune(Claim::Infeasible, domains, true)?;
            outcome = self.programme.solve(limits);
        }
        self.outcome = Some(outcome);
        let has_moved = outcome == Outcome::Optimal && self.programme.iterations() > iterations;
        if has_moved && self.objective.is_some() { self.prune(Claim::Bound, domains, true) } else { Ok(()) }
    }

    /// For checks: a row or cut that a solution violates, given the value of each of the engine's variables.
    pub fn row_against(&self, solution: &[i64]) -> Option<&Row> {
        let values: Vec<f64> = self.sources.iter().map(|source| source.value_in(solution)).collect();
        self.rows.all().map(|kept| &kept.row).find(|row| {
            let size: f64 = row.terms.iter().map(|term| (term.1 * values[term.0]).abs()).sum();
            let is_in_force = row.conditions.iter().all(|atom| atom.holds_at(solution[atom.var.variable()]));
            is_in_force && row.violation(&values) > row.leeway + 1e-11 * size
        })
    }

    pub(super) fn add_cut(&mut self, cut: Row) {
        self.rows.add(cut, Role::Cut, &mut self.programme);
    }

    /// Solves if need be, and prunes. `is_last` says that only floats are open, so that no search could do better.
    pub(super) fn propagate(&mut self, engine: &mut Engine, deadline: u64, is_last: bool) -> Result<(), Conflict> {
        self.follow(&engine.domains);
        let is_fresh = self.outcome.is_none() || engine.domains.level() == self.base && !self.separation.has_left_root;
        let mut outcome = if is_fresh { self.solve(engine, deadline) } else { Outcome::Optimal };
        if is_last
            && matches!(outcome, Outcome::Optimal | Outcome::Unbounded)
            && let Some(objective) = self.away_from_pole(&engine.domains)
        {
            self.tighten(objective, &mut engine.domains)?;
            outcome = self.solve(engine, deadline);
        }
        self.optimum = None;
        let is_quadratic = is_last && self.is_quadratic();
        if is_quadratic && outcome == Outcome::Optimal {
            outcome = self.solve_quadratic(engine, deadline);
        } else if is_last && outcome == Outcome::Optimal && self.curves.iter().all(|curve| curve.square().is_some()) {
            outcome = self.refine_tangents(engine, deadline);
        }
        let domains = &mut engine.domains;
        let (place, earlier) = ((domains.level(), self.objective_range(domains).1), self.pruned_at);
        let is_known = earlier.is_some_and(|earlier| earlier.0 <= place.0 && earlier.1 == place.1);
        let is_useless = self.objective.is_none() && outcome != Outcome::Infeasible;
        if !matches!(outcome, Outcome::Unbounded | Outcome::Failed) && !is_useless && (is_last || !is_known) {
            let claim = if outcome == Outcome::Infeasible { Claim::Infeasible } else { Claim::Bound };
            self.prune(claim, domains, is_last)?;
            self.pruned_at = Some(place);
        }
        if is_last && outcome == Outcome::Optimal && (self.curves.is_empty() || is_quadratic) {
            self.sharpen(domains)?;
        }
        if is_fresh && outcome == Outcome::Optimal && !is_last {
            let cuts = self.rows.age(&mut self.programme);
            self.separation.keep(cuts);
            if domains.level() == 0 && self.separate_objective(domains) {
                self.outcome = None;
            }
        }
        self.probing.facts.drain(..).try_for_each(|fact| domains.set(fact, Cause::FACT))
    }
}
