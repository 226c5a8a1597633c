//! Reliability branching: pseudo-costs, with strong branching until they can be trusted.

use super::lp::{Lp, WHOLE};
use crate::engine::{Atom, Domains};
use crate::simplex::{Limits, Outcome, Snapshot};

/// One side of a column's fractional value.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    pub atom: Atom,
    pub column: usize,
    pub is_up: bool,
    floor: f64,
    /// How far the value has to move.
    pub distance: f64,
}

impl Branch {
    pub fn opposite(self) -> Self {
        Self { atom: !self.atom, is_up: !self.is_up, distance: 1.0 - self.distance, ..self }
    }
}

#[derive(Clone, Copy, Default)]
struct Mean {
    value: f64,
    samples: u32,
}

impl Mean {
    fn add(&mut self, sample: f64) {
        self.samples = self.samples.saturating_add(1);
        self.value += (sample - self.value) / f64::from(self.samples);
    }
}

#[derive(Clone, Default)]
pub(super) struct Samples {
    /// By column: down, and up.
    by_column: Vec<[Mean; 2]>,
    overall: Mean,
}

impl Samples {
    /// Takes each mean that rests on more samples than its own. `heirs` gives each of their columns' place here.
    pub fn inherit(&mut self, other: &Self, heirs: &[Option<usize>]) {
        let better = |own: Mean, other: Mean| if other.samples > own.samples { other } else { own };
        self.overall = better(self.overall, other.overall);
        for (&heir, means) in heirs.iter().zip(&other.by_column) {
            heir.inspect(|&heir| {
                self.by_column[heir] = [0, 1].map(|way| better(self.by_column[heir][way], means[way]))
            });
        }
    }
}

/// By how much the objective rose for each unit that a column was moved.
#[derive(Default)]
pub struct PseudoCosts {
    pub(super) samples: Samples,
    snapshot: Snapshot,
    strong_work: u64,
}

impl PseudoCosts {
    pub fn new(columns: usize) -> Self {
        let samples = Samples { by_column: vec![Default::default(); columns], ..Samples::default() };
        Self { samples, ..Self::default() }
    }

    fn of(&self, branch: Branch) -> Mean {
        self.samples.by_column[branch.column][usize::from(branch.is_up)]
    }

    pub fn rise(&self, branch: Branch) -> f64 {
        let mean = Some(self.of(branch)).filter(|mean| mean.samples > 0).unwrap_or(self.samples.overall);
        branch.distance * (mean.value + 1e-9)
    }

    pub fn note(&mut self, branch: Branch, rise: f64) {
        let rate = rise.max(0.0) / branch.distance.max(1e-3);
        if rate.is_finite() {
            self.samples.by_column[branch.column][usize::from(branch.is_up)].add(rate);
            self.samples.overall.add(rate);
        }
    }

    fn score(&self, rises: [f64; 2]) -> f64 {
        rises.map(|rise| rise + 1e-4 * self.samples.overall.value + 1e-12).iter().product()
    }
}

impl Lp {
    /// The downward branch of each fractional column, if the programme is solved.
    pub fn fractional(&mut self, domains: &Domains) -> Vec<Branch> {
        self.other_work += 3 * self.sources.len() as u64;
        let values = self.programme.values().iter().enumerate().filter(|_| self.is_optimal());
        let branches = values.filter_map(|(column, &value)| {
            let distance = value - value as i64 as f64;
            let distance = if distance < 0.0 { distance + 1.0 } else { distance };
            let is_fractional = (WHOLE..1.0 - WHOLE).contains(&distance) && self.columns[column].is_integer;
            let atom = self.sources[column].at_most(is_fractional.then_some(value)?)?;
            let is_open = !domains.entails(atom) && !domains.entails(!atom) && !self.is_objective(column);
            is_open.then_some(Branch { atom, column, is_up: false, floor: value.floor(), distance })
        });
        branches.collect()
    }

    /// The branch to take first, and by how much it and its opposite may raise the objective.
    pub fn choose_branch(&mut self, domains: &Domains) -> Option<(Branch, [f64; 2])> {
        let estimate = |costs: &PseudoCosts, down: Branch| [costs.rise(down), costs.rise(down.opposite())];
        let mut ranked: Vec<_> = self.fractional(domains).into_iter().map(|down| (down, 0.0)).collect();
        ranked.iter_mut().for_each(|entry| entry.1 = self.pseudo_costs.score(estimate(&self.pseudo_costs, entry.0)));
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        self.other_work += 60 * ranked.len() as u64;
        let (value, mut is_saved, mut misses) = (self.programme.objective(), false, 0);
        let mut best: Option<(f64, Branch, [f64; 2])> = None;
        for (down, _) in ranked {
            let costs = &self.pseudo_costs;
            let is_reliable =
                costs.of(down).samples.min(costs.of(down.opposite()).samples) >= domains.parameters().reliable_samples;
            let is_affordable = self.objective.is_some() && 2 * costs.strong_work < self.work() + 4 * self.root.work;
            let mut rises = estimate(costs, down);
            if !is_reliable && is_affordable {
                if !std::mem::replace(&mut is_saved, true) {
                    self.programme.save(&mut self.pseudo_costs.snapshot);
                }
                rises = [down, down.opposite()].map(|branch| self.try_branch(branch, value, domains));
            }
            let score = self.pseudo_costs.score(rises);
            if best.is_none_or(|best| score > best.0) {
                (best, misses) = (Some((score, down, rises)), 0);
            } else {
                misses += 1;
            }
            if misses >= domains.parameters().strong_branching_lookahead || score.is_infinite() {
                break;
            }
        }
        let (_, down, [fall, rise]) = best?;
        // A side that fails goes first, so that the search learns why.
        let goes_up = rise.is_infinite() || fall.is_finite() && (rise < fall || down.distance > 0.7 || rise == fall);
        Some(if goes_up { (down.opposite(), [rise, fall]) } else { (down, [fall, rise]) })
    }

    /// By how much a short solve of the branch raises the objective from `value`; infinity if it fails.
    fn try_branch(&mut self, branch: Branch, value: f64, domains: &Domains) -> f64 {
        let (started, (low, high)) = (self.work(), self.programme.bounds(branch.column));
        let cutoff = self.cutoff(domains);
        let (above, below) = if branch.is_up { (branch.floor + 1.0, high) } else { (low, branch.floor) };
        self.programme.set_bounds(branch.column, above, below);
        let mean_pivot = self.programme.work() / self.programme.iterations().max(1);
        let outcome = self.programme.solve(Limits { work: 40 * mean_pivot, cutoff });
        let rise = self.programme.objective() - value;
        self.programme.set_bounds(branch.column, low, high);
        self.programme.restore(&self.pseudo_costs.snapshot);
        self.outcome = None;
        self.pseudo_costs.strong_work += self.work() - started;
        let fails = matches!(outcome, Outcome::Infeasible | Outcome::Cutoff);
        self.pseudo_costs.note(branch, if fails { cutoff - value } else { rise });
        if fails { f64::INFINITY } else { rise.max(0.0) }
    }
}
