//! Cube and conquer with work stealing: one search tree, cut into cubes that the threads hand to each other.
//!
//! A cube is a list of decisions. The open cubes are disjoint and cover all that is not refuted, so the search is
//! complete when none is left. An idle thread raises a flag, and a busy one halves its cube at its first decision.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use crate::search::branching::Style;
use crate::search::{Halt, OpenNode, OpenNodes, lock};

/// How the first thread searches, and whether it learns.
pub type Method = (Style, bool);

/// A cube is an open node without a dual bound.
pub type Cube = OpenNode;

/// Who may come to hold a tree's cubes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Team,
    Ranks,
    /// The threads of a repeatable run, for which only work passes time.
    Lockstep,
}

struct Cubes {
    /// Those of this team.
    open: OpenNodes,
    /// No other team has any. Otherwise the couriers tell when the search is complete.
    is_whole: bool,
    method: Option<Method>,
}

impl Cubes {
    fn is_complete(&self) -> bool {
        self.open.count() == 0 && self.is_whole
    }

    fn has_spare(&self) -> bool {
        self.open.count() > 1 && self.open.has_waiting()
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
        let mut open = OpenNodes::default();
        if is_first {
            open.put(Cube::default());
        }
        let is_whole = is_first && reach != Reach::Lockstep;
        let cubes = Mutex::new(Cubes { open, is_whole, method: None });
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
        if !cubes.open.has_waiting() && !cubes.is_complete() {
            self.wanted.store(true, Relaxed);
            if !patience.is_zero() {
                cubes = self.changed.wait_timeout(cubes, patience).unwrap_or_else(PoisonError::into_inner).0;
            }
        }
        if cubes.is_complete() {
            return Err(Halt::Exhausted);
        }
        Ok(cubes.open.take_latest().inspect(|_| cubes.open.hold(Cube::NO_BOUND)))
    }

    /// Takes a cube that is new to this team, or one that a thread held.
    pub fn put(&self, cube: Cube, is_new: bool) {
        let mut cubes = lock(&self.cubes);
        cubes.open.put(cube);
        if !is_new {
            cubes.open.release(Cube::NO_BOUND);
        }
        self.wanted.store(false, Relaxed);
        self.wanted_elsewhere.fetch_and(!is_new, Relaxed);
        self.changed.notify_all();
    }

    pub fn close(&self) -> Result<(), Halt> {
        let mut cubes = lock(&self.cubes);
        cubes.open.release(Cube::NO_BOUND);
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
        lock(&self.cubes).open.count() == 0
    }

    /// Says whether another team wants a cube, so that a thread splits its own if none is spare.
    pub fn ask_for_spare(&self, is_wanted: bool) {
        let cubes = lock(&self.cubes);
        self.wanted_elsewhere.store(is_wanted && !cubes.has_spare(), Relaxed);
    }

    /// The largest cube that waits, for another team. The last one stays, or it could be passed around for ever.
    pub fn take_spare(&self) -> Option<Cube> {
        let mut cubes = Some(lock(&self.cubes)).filter(|cubes| cubes.has_spare())?;
        Some(Cube { is_foreign: true, ..cubes.open.take_shallowest()? })
    }
}
