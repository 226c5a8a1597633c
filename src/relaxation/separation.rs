//! Rounds of cuts: many at the root, and few below it.

use super::cuts::Cuts;
use super::linearise::Role;
use super::lp::Lp;
use super::row::Row;
use super::subtours::Tour;
use crate::engine::Domains;

const MOST_ROOT_ROUNDS: usize = 150;
const MOST_NODE_ROUNDS: u32 = 4;
/// The root is left when this many rounds together have added less than this share to what all rounds have gained.
const STALE_ROUNDS: usize = 4;
const LEAST_PROGRESS: f64 = 0.01;
/// A curve gets rows if its result is off by this share.
const LEAST_VIOLATION: f64 = 1e-10;

pub struct Separation {
    tours: Vec<Tour>,
    cuts: Cuts,
    /// Whether the rounds at the root have come to an end.
    pub has_left_root: bool,
    /// The objective before each of them.
    history: Vec<f64>,
    work: u64,
}

impl Separation {
    pub fn new(tours: Vec<Tour>) -> Self {
        Self { tours, cuts: Cuts::default(), has_left_root: false, history: Vec::new(), work: 0 }
    }

    pub fn work(&self) -> u64 {
        self.work + self.cuts.work()
    }

    /// Takes the cuts that have left the programme.
    pub fn keep(&mut self, cuts: Vec<Row>) {
        cuts.into_iter().filter(|cut| cut.conditions.is_empty()).for_each(|cut| self.cuts.offer(cut));
    }

    fn has_stalled(&self) -> bool {
        let (first, last) = (self.history[0], self.history[self.history.len() - 1]);
        let earlier = self.history.len().checked_sub(STALE_ROUNDS + 1).map(|at| self.history[at]);
        self.history.len() > MOST_ROOT_ROUNDS
            || earlier.is_some_and(|earlier| last - earlier <= LEAST_PROGRESS * (last - first) + 1e-7 * last.abs())
    }
}

impl Lp {
    /// One round at a solution that violates no row. `round` counts those of this solve. Returns whether any joined.
    pub(super) fn separate(&mut self, domains: &Domains, round: &mut u32) -> bool {
        *round += 1;
        let cuts = if domains.level() == 0 && !self.separation.has_left_root {
            self.root_cuts(domains)
        } else if *round <= MOST_NODE_ROUNDS {
            self.node_cuts(domains, *round)
        } else {
            Vec::new()
        };
        let has_cuts = !cuts.is_empty();
        cuts.into_iter().for_each(|cut| self.add_cut(cut));
        has_cuts
    }

    fn root_cuts(&mut self, domains: &Domains) -> Vec<Row> {
        let mut cuts = self.cuts_of_globals(domains);
        // Subtours are the model's own rows, so they go first and never count as stalling.
        if !cuts.is_empty() && self.curves.is_empty() {
            return cuts;
        }
        self.separation.history.push(self.value());
        if self.separation.has_stalled() {
            cuts.clear();
        } else {
            self.fill_pool(2_000_000 + self.programme.work() / self.separation.history.len() as u64);
            let most = 50 + self.rows.held.len() / 4;
            cuts.extend(self.separation.cuts.select(&self.columns, self.programme.values(), most.min(500)));
        }
        let left = self.rows.sweep_cuts(&mut self.programme, if cuts.is_empty() { 0 } else { 2 });
        self.separation.keep(left);
        self.separation.has_left_root = cuts.is_empty();
        if cuts.is_empty() {
            let (first, rounds) = (self.separation.history[0], self.separation.history.len());
            let (value, rows, work) = (self.value(), self.rows.held.len(), self.work());
            log::info!(
                "relaxation: {first:.6} rose to {value:.6} in {rounds} rounds, with {rows} rows and {work} work"
            );
        }
        cuts
    }

    fn node_cuts(&mut self, domains: &Domains, round: u32) -> Vec<Row> {
        let mut cuts = self.cuts_of_globals(domains);
        if round == 1 {
            cuts.extend(self.separation.cuts.select(&self.columns, self.programme.values(), 10));
        }
        cuts
    }

    fn fill_pool(&mut self, work: u64) {
        let rows: Vec<&Row> = self.rows.all().map(|kept| &kept.row).collect();
        if self.separation.history.len() % 8 == 1 {
            let own = self.rows.all().filter(|kept| kept.role != Role::Cut).map(|kept| &kept.row);
            self.separation.cuts.study(&self.columns, &Vec::from_iter(own));
        }
        self.separation.cuts.separate(&self.columns, &rows, &mut self.programme, work);
    }

    fn cuts_of_globals(&mut self, domains: &Domains) -> Vec<Row> {
        let (values, mut cuts) = (self.programme.values(), Vec::new());
        for tour in &self.separation.tours {
            self.separation.work += tour.separate(values, &self.columns, &mut cuts);
        }
        for curve in self.curves.iter().filter(|curve| curve.violation(values) > LEAST_VIOLATION) {
            let envelope = curve.envelope(values, &self.columns, domains).into_iter();
            cuts.extend(envelope.filter(|row| row.violation(values) > 1e-8));
            self.separation.work += 1500;
        }
        cuts
    }
}
