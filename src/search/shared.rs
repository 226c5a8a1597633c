//! What all searches of one model share: the best solution, the bound, the limits and the caller's listener.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use rustc_hash::FxHashSet;

use super::{Listener, Options, Statistics};
use crate::engine::SignedVar;
use crate::lower::{Aliases, Lowered};
use crate::model::{Goal, Model};

/// The objective before there is a solution.
const NONE_YET: i64 = i64::MAX;

pub struct Shared<'a> {
    pub model: &'a Model,
    pub aliases: Aliases,
    pub options: &'a Options,
    pub started: Instant,
    /// The caller's request to stop.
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
}

impl<'a> Shared<'a> {
    pub fn new(
        model: &'a Model,
        options: &'a Options,
        stop: &'a Arc<AtomicBool>,
        listener: &'a mut Listener<'a>,
    ) -> Self {
        Self {
            started: Instant::now(),
            model,
            aliases: Aliases::find(model),
            options,
            stop,
            done: AtomicBool::new(false),
            best: AtomicI64::new(NONE_YET),
            bound: AtomicI64::new(-i64::MAX),
            solution_count: AtomicU64::new(0),
            solutions: Mutex::new(Solutions { listener, latest: None, printed: FxHashSet::default() }),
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
    }

    fn solutions(&self) -> MutexGuard<'_, Solutions<'a>> {
        self.solutions.lock().unwrap_or_else(PoisonError::into_inner)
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
        if is_new {
            if !self.enumerates() {
                solutions.latest = Some(snapshot(lowered));
            }
            let count = self.solution_count.fetch_add(1, Relaxed) + 1;
            if (solutions.listener)(lowered.solution(), statistics).is_break() || count >= self.wanted() {
                self.done.store(true, Relaxed);
            }
        }
        is_new
    }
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
