//! What all searches of one model share: the best solution, the bound, the limits and the caller's listener.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use rustc_hash::FxHashSet;

use super::fingerprint::of_solution;
use super::options::Options;
use super::report::{Listener, Statistics};
use crate::engine::SignedVar;
use crate::lower::{Aliases, Lowered};
use crate::model::{Domain, Goal, Model, Solution};
use crate::presolve::Presolved;

/// The objective before there is a solution.
const NONE_YET: i64 = i64::MAX;

pub struct Shared<'a> {
    pub presolved: &'a Presolved<'a>,
    /// The smaller model, which is searched. The listener and the checkpoints get the original one's solutions.
    pub model: &'a Model,
    pub aliases: Aliases,
    pub options: &'a Options,
    pub started: Instant,
    /// The request to stop, which also interrupts propagation.
    pub stop: &'a Arc<AtomicBool>,
    /// Set when the search is over for any other reason.
    pub done: AtomicBool,
    /// The least objective of any solution so far. Objectives here are always minimised.
    best: AtomicI64,
    /// No solution has a lower objective.
    bound: AtomicI64,
    pub solution_count: AtomicU64,
    solutions: Mutex<Solutions<'a>>,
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
}

impl<'a> Shared<'a> {
    pub fn new(
        presolved: &'a Presolved<'a>,
        options: &'a Options,
        stop: &'a Arc<AtomicBool>,
        listener: &'a mut Listener<'a>,
    ) -> Self {
        Self {
            started: Instant::now().checked_sub(presolved.time).unwrap_or_else(Instant::now),
            presolved,
            model: &presolved.model,
            aliases: Aliases::find(&presolved.model),
            options,
            stop,
            done: AtomicBool::new(false),
            best: AtomicI64::new(NONE_YET),
            bound: AtomicI64::new(-i64::MAX),
            solution_count: AtomicU64::new(0),
            solutions: Mutex::new(Solutions {
                listener,
                latest: None,
                printed: FxHashSet::default(),
                kept: None,
                listed: FxHashSet::default(),
            }),
        }
    }

    #[inline]
    pub fn is_over(&self) -> bool {
        self.stop.load(Relaxed) || self.done.load(Relaxed)
    }

    /// How many solutions the caller wants.
    fn wanted(&self) -> u64 {
        match self.options.solution_limit {
            Some(limit @ 1..) => limit,
            None if self.model.goal == Goal::Satisfy && !self.options.all_solutions => 1,
            _ => u64::MAX,
        }
    }

    /// Whether the task is to list several solutions of a satisfaction problem.
    pub fn enumerates(&self) -> bool {
        self.model.goal == Goal::Satisfy && self.wanted() > 1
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

    fn is_close_enough(&self) -> bool {
        super::gap::is_small(self.model, self.options, self.best(), self.bound())
    }

    fn solutions(&self) -> MutexGuard<'_, Solutions<'a>> {
        lock(&self.solutions)
    }

    pub fn latest(&self) -> Option<Arc<[i64]>> {
        self.solutions().latest.clone()
    }

    /// Passes on the solution in an engine if it is new or better, and says whether it was.
    pub fn offer(&self, lowered: &Lowered, statistics: &dyn Fn() -> Statistics) -> bool {
        let domains = &lowered.engine.domains;
        let mut solutions = self.solutions();
        let is_new = match lowered.objective.map(|objective| domains.min(objective)) {
            _ if self.done.load(Relaxed) => false,
            Some(objective) => self.best.fetch_min(objective, Relaxed) > objective,
            None => !self.enumerates() || solutions.printed.insert(fingerprint(lowered)),
        };
        if !is_new {
            return false;
        }
        let (solution, keeps) = (self.presolved.restore(lowered.solution()), self.options.checkpoint.is_some());
        if !self.enumerates() {
            (solutions.latest, solutions.kept) = (Some(snapshot(lowered)), keeps.then(|| solution.clone()));
        } else if keeps && !solutions.listed.insert(of_solution(self.presolved.original, &solution)) {
            return false;
        }
        let count = self.solution_count.fetch_add(1, Relaxed) + 1;
        if (solutions.listener)(solution, statistics).is_break() || count >= self.wanted() || self.is_close_enough() {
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

    /// Notes that an engine holds the solution that was resumed, and returns the latest solution.
    pub fn recognise(&self, lowered: &Lowered) -> Option<Arc<[i64]>> {
        let mut solutions = self.solutions();
        self.best.fetch_min(lowered.engine.domains.min(lowered.objective?), Relaxed);
        Some(Arc::clone(solutions.latest.get_or_insert_with(|| snapshot(lowered))))
    }
}

/// A panic elsewhere ends the run anyway, and the best solution must still get out.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The value of each variable that lowering made, all of which are fixed.
pub fn snapshot(lowered: &Lowered) -> Arc<[i64]> {
    (0..lowered.variable_count).map(|var| lowered.engine.domains.var_min(SignedVar::of(var))).collect()
}

fn fingerprint(lowered: &Lowered) -> u128 {
    let mut hasher = DefaultHasher::new();
    lowered.outputs.iter().for_each(|&view| lowered.engine.domains.min(view).hash(&mut hasher));
    let mut other = DefaultHasher::new();
    lowered.outputs.iter().rev().for_each(|&view| (!lowered.engine.domains.min(view)).hash(&mut other));
    u128::from(hasher.finish()) << 64 | u128::from(other.finish())
}
