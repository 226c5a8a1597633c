//! Which rows are in the programme. They join when they are violated, and leave when they have long been slack.

use super::linearise::Role;
use super::lp::FAR;
use super::row::{DOUBT, Row};
use crate::engine::Domains;
use crate::propagators::float::IntegerPart;
use crate::simplex::Programme;

/// The solves for which a row may be slack before it leaves. This doubles each time that it returns.
const PATIENCE: u32 = 12;
/// Rows leave together, since the basis is then factorised anew.
const SWEEP_PERIOD: u32 = 8;
/// As many rows may join at once as there are already, and at least this many.
const LEAST_INTAKE: usize = 100;

pub struct Kept {
    pub row: Row,
    pub role: Role,
    /// The rest of a sum with a big-M. The row's upper side and its conditions follow the bounds of these integers.
    integers: Option<Box<IntegerPart>>,
    slack_solves: u32,
    patience: u32,
    /// Whether its conditions held at the last look.
    is_in_force: bool,
    /// A cut on which the root's bound rests. It waits like a row of the model, since the pool would forget it.
    is_root_cut: bool,
}

#[derive(Default)]
pub struct Rows {
    /// In the programme's order.
    pub held: Vec<Kept>,
    pub waiting: Vec<Kept>,
    has_conditions: bool,
    has_residuals: bool,
    solves: u32,
    pub work: u64,
}

impl Kept {
    fn new(row: Row, role: Role, integers: Option<Box<IntegerPart>>) -> Self {
        Self { row, role, integers, slack_solves: 0, patience: PATIENCE, is_in_force: true, is_root_cut: false }
    }

    pub fn holds_in(&self, domains: &Domains) -> bool {
        self.row.conditions.iter().all(|&atom| domains.entails(atom))
    }

    /// Returns the work that it took.
    fn follow_integers(&mut self, domains: &Domains) -> u64 {
        let Some(integers) = &self.integers else { return 1 };
        let least = integers.least(domains).rounded();
        self.row.high = if least < -FAR { f64::INFINITY } else { DOUBT * least.abs() - least };
        self.row.conditions.truncate(1);
        self.row.conditions.extend(integers.premises(domains));
        20 * integers.terms.len() as u64
    }
}

impl Rows {
    pub fn add(&mut self, row: Row, role: Role, programme: &mut Programme) {
        self.has_conditions |= !row.conditions.is_empty();
        let kept = Kept::new(row, role, None);
        if matches!(role, Role::Core | Role::Cut) { self.hold(kept, programme) } else { self.waiting.push(kept) }
    }

    /// Adds `row + integers <= 0`, as a row of floats whose right side [`Rows::follow`] keeps up to date.
    pub fn add_residual(&mut self, row: Row, role: Role, integers: IntegerPart) {
        (self.has_conditions, self.has_residuals) = (true, true);
        self.waiting.push(Kept::new(row, role, Some(Box::new(integers))));
    }

    fn hold(&mut self, kept: Kept, programme: &mut Programme) {
        programme.add_row(&kept.row.terms, kept.row.low, kept.row.high);
        self.work += 20 * kept.row.terms.len() as u64;
        self.held.push(Kept { slack_solves: 0, is_in_force: true, ..kept });
    }

    pub fn all(&self) -> impl Iterator<Item = &Kept> {
        self.held.iter().chain(&self.waiting)
    }

    /// Frees the rows whose conditions do not hold. Returns whether there are any rows with conditions.
    pub fn follow(&mut self, domains: &Domains, programme: &mut Programme) -> bool {
        if self.has_residuals {
            let all = self.held.iter_mut().chain(&mut self.waiting);
            self.work += all.map(|kept| kept.follow_integers(domains)).sum::<u64>();
        }
        for (at, kept) in self.held.iter_mut().enumerate().filter(|_| self.has_conditions) {
            kept.is_in_force = kept.holds_in(domains);
            let free = (f64::NEG_INFINITY, f64::INFINITY);
            let (low, high) = if kept.is_in_force { (kept.row.low, kept.row.high) } else { free };
            programme.set_row_bounds(at, low, high);
            self.work += 10;
        }
        self.has_conditions
    }

    /// Takes in the rows that the solution violates most, or all if it is unbounded. Returns whether any joined.
    pub fn admit(&mut self, domains: &Domains, programme: &mut Programme, is_unbounded: bool) -> bool {
        let mut violated = Vec::new();
        for (at, kept) in self.waiting.iter().enumerate() {
            self.work += 4 + 2 * kept.row.terms.len() as u64;
            let violation = if is_unbounded { 1.0 } else { kept.row.violation(programme.values()) };
            if violation > if kept.row.leeway > 0.0 { 0.0 } else { 1e-6 } && kept.holds_in(domains) {
                violated.push((at, violation / kept.row.norm()));
            }
        }
        violated.sort_by(|a, b| b.1.total_cmp(&a.1));
        violated.truncate(self.held.len().max(LEAST_INTAKE));
        violated.sort_unstable_by_key(|entry| std::cmp::Reverse(entry.0));
        for &(at, _) in &violated {
            let kept = self.waiting.swap_remove(at);
            self.hold(kept, programme);
        }
        !violated.is_empty()
    }

    fn count_slack(&mut self, programme: &Programme) {
        self.work += 4 * self.held.len() as u64;
        for (at, kept) in self.held.iter_mut().enumerate().filter(|entry| entry.1.role != Role::Core) {
            let is_useless = !kept.is_in_force && kept.role == Role::Cut;
            let step = if is_useless { PATIENCE / 2 } else { 1 };
            kept.slack_solves = if programme.is_basic_row(at) { kept.slack_solves + step } else { 0 };
        }
    }

    /// After an optimal solve. Returns the cuts that have left.
    pub fn age(&mut self, programme: &mut Programme) -> Vec<Row> {
        self.count_slack(programme);
        self.solves += 1;
        let is_old = |kept: &Kept| kept.slack_solves > kept.patience;
        let is_due = self.solves.is_multiple_of(SWEEP_PERIOD);
        if is_due && self.held.iter().filter(|kept| is_old(kept)).count() > self.held.len() / 16 {
            self.sweep(programme, is_old)
        } else {
            Vec::new()
        }
    }

    /// After a round at the root: takes out the cuts that were slack in more than so many in a row.
    pub fn sweep_cuts(&mut self, programme: &mut Programme, patience: u32) -> Vec<Row> {
        self.count_slack(programme);
        self.sweep(programme, |kept| kept.role == Role::Cut && kept.slack_solves > patience)
    }

    /// When the rounds at the root are over.
    pub fn keep_root_cuts(&mut self) {
        self.held.iter_mut().for_each(|kept| kept.is_root_cut = kept.role == Role::Cut);
    }

    /// Takes rows out of the programme, and returns the cuts among them.
    fn sweep(&mut self, programme: &mut Programme, leaves: impl Fn(&Kept) -> bool) -> Vec<Row> {
        programme.retain_rows(|at| !leaves(&self.held[at]));
        let mut cuts = Vec::new();
        for kept in self.held.extract_if(.., |kept| leaves(kept)) {
            match kept.role {
                Role::Cut if !kept.is_root_cut => cuts.push(kept.row),
                _ => self.waiting.push(Kept { patience: kept.patience.saturating_mul(2), ..kept }),
            }
        }
        cuts
    }
}
