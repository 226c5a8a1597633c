//! Work stealing: one search tree, cut into cubes that the threads hand to each other.
//!
//! A cube is a list of decisions. The open cubes are disjoint and cover all that is not refuted, so the search is
//! complete when none is left. An idle thread raises a flag, and a busy one halves its cube at its first decision.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::engine::Atom;
use crate::nogoods::Step;
use crate::search::branching::Style;
use crate::search::knowledge::{Knowledge, translated};
use crate::search::{Halt, lock};

/// A cube keeps its newest sequences up to this many steps in all.
const MOST_NOTED_STEPS: usize = 1 << 14;

/// How the first thread searches, and whether it learns.
pub type Method = (Style, bool);

#[derive(Default, Serialize, Deserialize)]
pub struct Cube {
    pub decisions: Vec<Atom>,
    /// What is refuted in it. Threads hear that by mail, but mail between teams may be dropped or late.
    pub notes: Knowledge,
    /// Whether it has come from another team, so that its notes are news.
    pub is_foreign: bool,
}

impl Cube {
    pub fn note(&mut self, sequences: Vec<Vec<Step>>) {
        self.notes.sequences.extend(sequences);
        let mut steps: usize = self.notes.sequences.iter().map(Vec::len).sum();
        self.notes.sequences.retain(|sequence| {
            let is_kept = steps <= MOST_NOTED_STEPS;
            steps -= sequence.len();
            is_kept
        });
    }

    /// Keeps the left branch of a decision, and returns the right one with the notes that bear on all of it.
    pub fn split(&mut self, decision: Atom) -> Self {
        let decisions = [&self.decisions[..], &[!decision]].concat();
        let is_below = |step: &Step| matches!(step, Step::Positive(atom) if !decisions.contains(atom));
        let top = |steps: &Vec<Step>| {
            translated(&steps[..steps.iter().position(is_below).unwrap_or(steps.len())], |&atom| Some(atom))
        };
        let sequences = self.notes.sequences.iter().map(top).filter(|steps| !steps.is_empty()).collect();
        self.decisions.push(decision);
        Self { decisions, notes: Knowledge { sequences, ..Knowledge::default() }, is_foreign: false }
    }
}

/// Who may come to hold a tree's cubes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Team,
    Ranks,
    /// The threads of a repeatable run, for which only work passes time.
    Lockstep,
}

struct Cubes {
    /// Those that no thread holds.
    waiting: Vec<Cube>,
    /// How many are waiting or held, in this team.
    open: usize,
    /// No other team has any. Otherwise the couriers tell when the search is complete.
    is_whole: bool,
    method: Option<Method>,
}

impl Cubes {
    fn is_complete(&self) -> bool {
        self.open == 0 && self.is_whole
    }

    fn has_spare(&self) -> bool {
        self.open > 1 && !self.waiting.is_empty()
    }
}

pub struct Tree {
    pub reach: Reach,
    cubes: Mutex<Cubes>,
    changed: Condvar,
    wanted: AtomicBool,
    wanted_elsewhere: AtomicBool,
}

impl Tree {
    /// The first team begins with all of the tree.
    pub fn new(reach: Reach, is_first: bool) -> Self {
        let waiting = Vec::from_iter(is_first.then(Cube::default));
        let is_whole = is_first && reach != Reach::Lockstep;
        let cubes = Mutex::new(Cubes { open: waiting.len(), waiting, is_whole, method: None });
        Self { reach, cubes, changed: Condvar::new(), wanted: false.into(), wanted_elsewhere: false.into() }
    }

    pub fn is_wanted(&self) -> bool {
        self.wanted.load(Relaxed) || self.wanted_elsewhere.load(Relaxed)
    }

    pub fn method(&self) -> Option<Method> {
        lock(&self.cubes).method
    }

    pub fn set_method(&self, method: Method) {
        lock(&self.cubes).method = Some(method);
    }

    /// Waits a moment for a cube.
    pub fn take(&self, patience: Duration) -> Result<Option<Cube>, Halt> {
        let mut cubes = lock(&self.cubes);
        if cubes.waiting.is_empty() && !cubes.is_complete() {
            self.wanted.store(true, Relaxed);
            if !patience.is_zero() {
                cubes = self.changed.wait_timeout(cubes, patience).unwrap_or_else(PoisonError::into_inner).0;
            }
        }
        if cubes.is_complete() { Err(Halt::Exhausted) } else { Ok(cubes.waiting.pop()) }
    }

    /// Takes a cube that is new to this team, or one that a thread held.
    pub fn put(&self, cube: Cube, is_new: bool) {
        let mut cubes = lock(&self.cubes);
        cubes.waiting.push(cube);
        cubes.open += usize::from(is_new);
        self.wanted.store(false, Relaxed);
        self.wanted_elsewhere.fetch_and(!is_new, Relaxed);
        self.changed.notify_all();
    }

    pub fn close(&self) -> Result<(), Halt> {
        let mut cubes = lock(&self.cubes);
        cubes.open -= 1;
        if !cubes.is_complete() {
            return Ok(());
        }
        self.changed.notify_all();
        Err(Halt::Exhausted)
    }

    /// From now on other teams may have cubes.
    pub fn spread(&self) {
        lock(&self.cubes).is_whole = false;
    }

    /// Whether this team has no cube.
    pub fn is_bare(&self) -> bool {
        lock(&self.cubes).open == 0
    }

    /// Says whether another team wants a cube, so that a thread splits its own if none is spare.
    pub fn ask_for_spare(&self, is_wanted: bool) {
        let cubes = lock(&self.cubes);
        self.wanted_elsewhere.store(is_wanted && !cubes.has_spare(), Relaxed);
    }

    /// The largest cube that waits, for another team. The last one stays, or it could be passed around for ever.
    pub fn take_spare(&self) -> Option<Cube> {
        let mut cubes = Some(lock(&self.cubes)).filter(|cubes| cubes.has_spare())?;
        let largest = (0..cubes.waiting.len()).min_by_key(|&at| cubes.waiting[at].decisions.len())?;
        cubes.open -= 1;
        Some(Cube { is_foreign: true, ..cubes.waiting.remove(largest) })
    }
}
