//! What all searches of one model share: the best solution, the bound, the limits and the caller's listener.

pub mod found;
pub mod open_nodes;
pub mod pool;

use std::collections::{BTreeMap, VecDeque};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Instant;

use rustc_hash::FxHashSet;

use super::knowledge::fingerprint::of_solution;
use super::lock::lock;
use super::options::Options;
use super::reporting::Listener;
use super::reporting::counters::Counters;
use super::reporting::statistics::{Statistic, Statistics, objective_statistic};
use crate::lower::Lowered;
use crate::model::{Domain, Goal, Model, Solution};
use crate::presolve::Presolved;
use crate::relaxation::Findings;
use crate::structure::Structure;
use found::{Found, Mark, fingerprint, snapshot};
use open_nodes::OpenNodes;
use pool::Pool;

/// The objective before there is a solution.
const NONE_YET: i64 = i64::MAX;

pub struct Shared<'a> {
    pub presolved: &'a Presolved<'a>,
    /// The smaller model, which is searched. The listener and the checkpoints get the original one's solutions.
    pub model: &'a Model,
    pub structure: Structure<'a>,
    pub options: &'a Options,
    pub started: Instant,
    /// The request to stop, which also interrupts propagation.
    pub stop: &'a Arc<AtomicBool>,
    /// Set when the search is over for any other reason.
    pub done: AtomicBool,
    /// The tree of branch and cut, when several threads grow it.
    pub open_nodes: Mutex<OpenNodes>,
    /// By thread: the latest cuts and pseudo-costs of that tree.
    pub findings: Mutex<BTreeMap<usize, Arc<Findings>>>,
    /// The least objective of any solution so far. Objectives here are always minimised.
    best: AtomicI64,
    /// No solution has a lower objective.
    bound: AtomicI64,
    pub solution_count: AtomicU64,
    solutions: Mutex<Solutions<'a>>,
    pool: Mutex<Pool>,
}

struct Solutions<'a> {
    listener: &'a mut Listener<'a>,
    /// The value of each variable that lowering made, in the last solution.
    latest: Option<Arc<[i64]>>,
    /// Fingerprints of what was printed, so that solutions that differ only in hidden variables count once.
    printed: FxHashSet<u128>,
    /// For checkpoints, earlier runs included: the last solution, or the hashes of all that were listed.
    kept: Option<Solution>,
    listed: FxHashSet<u128>,
    /// On a rank that does not print: the solutions that are still to be sent towards the one that does.
    unsent: Option<VecDeque<Found>>,
}

impl<'a> Shared<'a> {
    pub fn new(
        presolved: &'a Presolved<'a>,
        options: &'a Options,
        stop: &'a Arc<AtomicBool>,
        listener: &'a mut Listener<'a>,
    ) -> Self {
        Self {
            started: presolved.started(),
            presolved,
            model: &presolved.model,
            structure: Structure::of(&presolved.model),
            options,
            stop,
            done: AtomicBool::new(false),
            findings: Mutex::default(),
            open_nodes: Mutex::new(OpenNodes::with_held_root()),
            best: AtomicI64::new(NONE_YET),
            bound: AtomicI64::new(-i64::MAX),
            solution_count: AtomicU64::new(0),
            pool: Mutex::default(),
            solutions: Mutex::new(Solutions {
                listener,
                latest: None,
                printed: FxHashSet::default(),
                kept: None,
                listed: FxHashSet::default(),
                unsent: None,
            }),
        }
    }

    #[inline]
    pub fn is_over(&self) -> bool {
        self.stop.load(Relaxed) || self.done.load(Relaxed)
    }

    /// Whether the task is to list several solutions of a satisfaction problem.
    pub fn enumerates(&self) -> bool {
        self.options.enumerates(self.model)
    }

    #[inline]
    pub fn best(&self) -> Option<i64> {
        Some(self.best.load(Relaxed)).filter(|&best| best != NONE_YET)
    }

    pub fn bound(&self) -> i64 {
        self.bound.load(Relaxed)
    }

    /// Takes the least objective that a search for improvements still allows.
    pub fn raise_bound(&self, least_better: i64) {
        self.bound.fetch_max(least_better.min(self.best.load(Relaxed)), Relaxed);
        if self.is_close_enough() {
            self.done.store(true, Relaxed);
        }
    }

    /// The best objective and the bound, in the model's own terms.
    pub fn objective_and_bound(&self) -> [Option<Statistic>; 2] {
        [self.best(), Some(self.bound())].map(|value| objective_statistic(self.model, value?))
    }

    pub fn statistics(&self, counters: Counters) -> Statistics {
        let [objective, bound] = self.objective_and_bound();
        Statistics { objective, bound, ..Statistics::new(self.presolved, counters, self.started) }
    }

    fn is_close_enough(&self) -> bool {
        super::options::gap::is_small(self.model, self.options, self.best(), self.bound())
    }

    fn solutions(&self) -> MutexGuard<'_, Solutions<'a>> {
        lock(&self.solutions)
    }

    pub fn pool(&self) -> MutexGuard<'_, Pool> {
        lock(&self.pool)
    }

    /// Offers the best solution to the pool.
    pub fn keep_latest(&self) {
        self.best().zip(self.latest()).inspect(|(best, latest)| self.pool().offer(*best, latest));
    }

    pub fn latest(&self) -> Option<Arc<[i64]>> {
        self.solutions().latest.clone()
    }

    /// Passes on the solution in an engine if it is new or better, and says whether it was.
    pub(super) fn offer(&self, lowered: &Lowered, statistics: &dyn Fn() -> Statistics) -> bool {
        let mark = match lowered.objective {
            Some(objective) => Mark::Objective(lowered.engine.domains.min(objective)),
            None if self.enumerates() => Mark::Printed(fingerprint(lowered)),
            None => Mark::Only,
        };
        let mut solutions = self.solutions();
        self.claim(mark, &mut solutions) && {
            let values = (!self.enumerates()).then(|| snapshot(lowered));
            self.report(Found { mark, values, solution: lowered.solution() }, &mut solutions, statistics)
        }
    }

    /// The same for a solution from another rank.
    pub fn accept(&self, found: Found, statistics: &dyn Fn() -> Statistics) -> bool {
        let mut solutions = self.solutions();
        self.claim(found.mark, &mut solutions) && self.report(found, &mut solutions, statistics)
    }

    /// Takes up a solution that a rank nearer to the listener has, if it is better. Without values it is only a bound.
    pub fn follow(&self, objective: i64, values: Option<Arc<[i64]>>) {
        let mut solutions = self.solutions();
        if self.best.fetch_min(objective, Relaxed) > objective {
            solutions.latest = values.or(solutions.latest.take());
            self.solution_count.fetch_add(1, Relaxed);
        }
    }

    /// The best objective, and the values of the latest solution.
    pub fn incumbent(&self) -> Option<(i64, Option<Arc<[i64]>>)> {
        let solutions = self.solutions();
        Some((self.best()?, solutions.latest.clone()))
    }

    /// From now on solutions wait for [`Shared::take_unsent`], and the listener hears none.
    pub fn relay_solutions(&self) {
        self.solutions().unsent = Some(VecDeque::new());
    }

    /// How many solutions wait.
    pub fn unsent(&self) -> usize {
        self.solutions().unsent.as_ref().map_or(0, VecDeque::len)
    }

    /// The oldest solutions that wait.
    pub fn take_unsent(&self, most: usize) -> Vec<Found> {
        self.solutions().unsent.iter_mut().flat_map(|unsent| unsent.drain(..most.min(unsent.len()))).collect()
    }

    /// Whether a solution is new or better. It is not so a second time.
    fn claim(&self, mark: Mark, solutions: &mut Solutions) -> bool {
        match mark {
            _ if self.done.load(Relaxed) => false,
            Mark::Objective(objective) => self.best.fetch_min(objective, Relaxed) > objective,
            Mark::Printed(fingerprint) => solutions.printed.insert(fingerprint),
            Mark::Only => true,
        }
    }

    /// False if an earlier run has listed the solution.
    fn report(&self, found: Found, solutions: &mut Solutions, statistics: &dyn Fn() -> Statistics) -> bool {
        solutions.latest = found.values.clone();
        let count = self.solution_count.load(Relaxed) + 1;
        let flow = if let Some(unsent) = &mut solutions.unsent {
            if !self.enumerates() {
                unsent.clear();
            }
            unsent.push_back(found);
            self.solution_count.store(count, Relaxed);
            ControlFlow::Continue(())
        } else {
            let (solution, keeps) = (self.presolved.restore(found.solution), self.options.checkpoint.is_some());
            if !self.enumerates() {
                solutions.kept = keeps.then(|| solution.clone());
            } else if keeps && !solutions.listed.insert(of_solution(self.presolved.original, &solution)) {
                return false;
            }
            self.solution_count.store(count, Relaxed);
            (solutions.listener)(solution, statistics)
        };
        if flow.is_break() || count >= self.options.wanted(self.model) || self.is_close_enough() {
            self.done.store(true, Relaxed);
        }
        true
    }

    /// Whether this run or an earlier one found a solution.
    pub fn has_solution(&self) -> bool {
        let solutions = self.solutions();
        self.solution_count.load(Relaxed) > 0 || solutions.kept.is_some() || !solutions.listed.is_empty()
    }

    /// What a checkpoint holds of the solutions: the last one, or the hashes of all that were listed.
    pub fn reported(&self) -> (Option<Solution>, Vec<u128>) {
        let solutions = self.solutions();
        (solutions.kept.clone(), solutions.listed.iter().copied().collect())
    }

    /// Turns an integer objective's value into the minimised one, and back.
    fn minimised(&self, value: i64) -> Option<i64> {
        let (Goal::Minimize(objective) | Goal::Maximize(objective)) = &self.model.goal else { return None };
        let is_integer = matches!(self.model.variables[objective.var()?.index()].domain, Domain::Int(_) | Domain::Bool);
        is_integer.then(|| if matches!(self.model.goal, Goal::Maximize(_)) { value.saturating_neg() } else { value })
    }

    /// The bound in the model's terms, if the objective is an integer variable.
    pub fn integer_bound(&self) -> Option<i64> {
        self.minimised(self.bound()).filter(|_| self.bound() != -i64::MAX)
    }

    /// Starts from a checkpoint and reports its solution, which does not count towards the solution limit.
    pub fn resume(
        &self,
        solution: Option<Solution>,
        bound: Option<i64>,
        listed: FxHashSet<u128>,
        statistics: &dyn Fn() -> Statistics,
    ) {
        if let (Some(solution), Some(objective)) = (&solution, self.presolved.original.goal.objective())
            && self.minimised(0).is_some()
        {
            self.best.store(self.minimised(solution.int(objective)).unwrap_or(NONE_YET), Relaxed);
        }
        bound.and_then(|bound| self.minimised(bound)).into_iter().for_each(|bound| self.raise_bound(bound));
        let mut solutions = self.solutions();
        (solutions.kept, solutions.listed) = (solution.clone(), listed);
        if solution.is_some_and(|solution| (solutions.listener)(solution, statistics).is_break()) {
            self.done.store(true, Relaxed);
        }
    }

    /// Takes the engine's objective and values in the solution that was resumed, and returns the latest solution.
    pub(super) fn recognise(&self, objective: i64, values: Arc<[i64]>) -> Arc<[i64]> {
        let mut solutions = self.solutions();
        self.best.fetch_min(objective, Relaxed);
        Arc::clone(solutions.latest.get_or_insert(values))
    }
}
