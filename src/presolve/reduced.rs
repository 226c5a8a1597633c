//! The model while rules work on it. Every change goes through here, and puts what it touches on the work list.
//!
//! Rules keep one promise: each solution of the reduced model extends to a solution of the model as it was, in which
//! the variables that are left have the same values.

use std::collections::VecDeque;
use std::ops::Deref;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rustc_hash::{FxHashMap, FxHashSet};

use super::classes::{Alias, Classes};
use super::forms::{self, Stance};
use super::postsolve::Definition;
use super::row::Row;
use super::uses::{BOTH, Uses};
use super::values::{Infeasible, Values};
use crate::model::{Arg, Constraint, Domain, IntSet, Model, Reification, VarId};

/// Bounds can converge for ever, so a class wakes its constraints only this often before it is fixed.
const MOST_WAKES: u8 = 4;
/// Longer constraints wait until the shorter ones are done.
const LONG: usize = 32;
/// The variables of a long array that more constraints than this share are set aside once, not once for each.
const MOST_SHARERS: u32 = 8;

/// A constraint of the original model, or one that a rule wrote.
#[derive(Clone)]
pub enum Stated<'a> {
    Original(&'a Constraint),
    Added(Rc<Constraint>),
}

impl Deref for Stated<'_> {
    type Target = Constraint;

    fn deref(&self) -> &Constraint {
        match self {
            Self::Original(constraint) => constraint,
            Self::Added(constraint) => constraint,
        }
    }
}

/// What a constraint was when it was last read. Rules over the whole model use it to pass over the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Two literals that exclude each other.
    Exclusion,
    Clause,
    /// At most one, or exactly one, of three or more literals.
    Choice,
    /// A sum of two terms that must differ from a constant.
    Disequality,
    /// Any other row that is not an equivalence.
    Row,
    Other,
}

pub(super) struct Entry<'a> {
    pub constraint: Stated<'a>,
    /// Where it goes among the original constraints.
    pub place: u32,
    pub shape: Shape,
    pub is_live: bool,
    /// The stance under which its locks were counted.
    stance: Stance,
    is_queued: bool,
    is_long: bool,
}

/// What may be done to a class.
#[derive(Clone, Copy, Default)]
pub struct Role {
    /// It must stay a variable of the reduced model, unless it is fixed.
    pub is_kept: bool,
    /// No solution may be dropped for one in which this class has another value.
    pub is_held: bool,
    /// It has left the model, and a definition gives its value.
    pub is_computed: bool,
    is_queued: bool,
    wakes: u8,
}

pub struct Reduced<'a> {
    pub model: &'a Model,
    pub classes: Classes,
    pub values: Values,
    pub uses: Uses,
    /// By root.
    pub roles: Vec<Role>,
    /// Steps taken so far, each about one term read.
    pub work: u64,
    pub(super) budget: u64,
    stop: &'a AtomicBool,
    pub(super) entries: Vec<Entry<'a>>,
    pub(super) definitions: Vec<Definition>,
    shared_arrays: FxHashSet<*const Arg>,
    /// The short constraints and the long ones.
    waiting: [VecDeque<u32>; 2],
    waiting_roots: VecDeque<VarId>,
}

impl<'a> Reduced<'a> {
    /// Everything is on the work list. Once `stop` is set, constraints may be missing and the result must be dropped.
    pub fn new(model: &'a Model, stop: &'a AtomicBool) -> Result<Self, Infeasible> {
        let count = model.variables.len();
        let mut reduced = Self {
            model,
            classes: Classes::new(count),
            values: Values::new(model)?,
            uses: Uses::new(count),
            roles: vec![Role::default(); count],
            work: 0,
            budget: u64::MAX,
            stop,
            entries: Vec::with_capacity(model.constraints.len()),
            definitions: Vec::new(),
            shared_arrays: FxHashSet::default(),
            waiting: Default::default(),
            waiting_roots: VecDeque::new(),
        };
        reduced.set_shared_arrays_aside();
        for (place, constraint) in model.constraints.iter().enumerate().take_while(|_| !stop.load(Relaxed)) {
            reduced.enter(Stated::Original(constraint), place as u32);
        }
        for id in model.ids() {
            let is_other = !reduced.is_discrete(id);
            (reduced.roles[id.index()].is_kept, reduced.roles[id.index()].is_held) = (is_other, is_other);
            reduced.wake_root(id);
        }
        Ok(reduced)
    }

    fn set_shared_arrays_aside(&mut self) {
        let mut sharers = FxHashMap::<*const Arg, u32>::default();
        for constraint in self.model.constraints.iter().filter(|c| c.linear().is_none() && forms::control(c).is_none())
        {
            for array in forms::variable_args(constraint).filter(|arg| arg.array().len() > LONG) {
                let count = sharers.entry(array.array().as_ptr()).or_default();
                *count += 1;
                if *count == MOST_SHARERS + 1 {
                    self.shared_arrays.insert(array.array().as_ptr());
                    array.vars().for_each(|id| self.uses.tally(Alias::of(id), BOTH, MOST_SHARERS as i32));
                }
            }
        }
    }

    pub fn is_discrete(&self, id: VarId) -> bool {
        self.model.variables.get(id.index()).is_none_or(|v| matches!(v.domain, Domain::Bool | Domain::Int(_)))
    }

    #[inline]
    pub fn alias(&self, id: VarId) -> Alias {
        self.classes.of[id.index()]
    }

    /// The value of an integer or Boolean argument, if it is fixed.
    pub fn value(&self, arg: &Arg) -> Option<i64> {
        let Some(alias) = arg.var().map(|id| self.alias(id)) else { return Some(arg.int()) };
        self.values.value(alias.root).map(|value| alias.apply(value))
    }

    pub fn is_spent(&self) -> bool {
        self.work >= self.budget || self.stop.load(Relaxed)
    }

    pub fn constraint(&self, at: usize) -> Stated<'a> {
        self.entries[at].constraint.clone()
    }

    /// The remaining constraints of one shape.
    pub fn shaped(&self, shape: Shape) -> Vec<usize> {
        (0..self.entries.len()).filter(|&at| self.entries[at].is_live && self.entries[at].shape == shape).collect()
    }

    /// The remaining constraints that mention a class, once for each mention. Those of shared arrays are missing.
    pub fn constraints_of(&mut self, root: VarId) -> Vec<usize> {
        let all = self.uses.constraints(root).inspect(|_| self.work += 1);
        all.filter(|&at| self.entries[at].is_live).collect()
    }

    /// Reads a remaining constraint as a row, and says whether it is one.
    pub fn read(&mut self, at: usize, row: &mut Row) -> bool {
        let entry = &self.entries[at];
        let is_row = entry.is_live && row.read(&entry.constraint, &self.classes, &self.values).is_some();
        self.work +=
            4 + if entry.is_long { length(&entry.constraint) * usize::from(is_row) } else { row.terms.len() } as u64;
        is_row
    }

    pub fn row(&mut self, at: usize) -> Option<Row> {
        let mut row = Row::default();
        self.read(at, &mut row).then_some(row)
    }

    /// Says whether a value went.
    pub fn narrow(&mut self, root: VarId, low: i64, high: i64) -> Result<bool, Infeasible> {
        let has_changed = self.values.narrow(root, low, high)?;
        if has_changed {
            self.note_change(root);
        }
        Ok(has_changed)
    }

    pub fn fix(&mut self, alias: Alias, value: i64) -> Result<bool, Infeasible> {
        let alias = self.classes.resolve(alias);
        self.narrow(alias.root, alias.undo(value), alias.undo(value))
    }

    pub fn restrict(&mut self, root: VarId, allowed: &IntSet) -> Result<(), Infeasible> {
        let old = self.values.set(root);
        let new = old.intersect(allowed);
        self.work += (old.ranges().len() + allowed.ranges().len()) as u64;
        if new != old {
            self.values.assign(root, new)?;
            self.note_change(root);
        }
        Ok(())
    }

    /// Makes `x = y`. Both have modest bounds.
    pub fn unite(&mut self, x: Alias, y: Alias) -> Result<(), Infeasible> {
        let (x, y) = (self.classes.resolve(x), self.classes.resolve(y));
        if x.root == y.root {
            let (gap, slope) = (y.offset - x.offset, x.sign - y.sign);
            return match slope {
                0 if gap == 0 => Ok(()),
                _ if slope != 0 && gap % 2 == 0 => self.fix(Alias::of(x.root), gap / slope).map(drop),
                _ => Err(Infeasible),
            };
        }
        let former = self.classes.unite(x, y);
        let (alias, role) = (self.alias(former), self.roles[former.index()]);
        self.wake_constraints(former);
        self.uses.merge(former, alias);
        self.roles[alias.root.index()].is_kept |= role.is_kept;
        self.roles[alias.root.index()].is_held |= role.is_held;
        if self.values.has_gaps(former) {
            return self.restrict(alias.root, &alias.root_values(&self.values.set(former)));
        }
        let (low, high) = self.values.bounds(former);
        let (one, other) = (alias.undo(low), alias.undo(high));
        self.narrow(alias.root, one.min(other), one.max(other)).map(drop)
    }

    pub fn remove(&mut self, at: usize) {
        if std::mem::take(&mut self.entries[at].is_live) {
            self.tally(at, -1, false);
        }
    }

    /// Adds a constraint where the one at `beside` stands.
    pub fn add(&mut self, constraint: Constraint, beside: usize) {
        self.enter(Stated::Added(Rc::new(constraint)), self.entries[beside].place);
    }

    /// A new integer, which a constraint is to define.
    pub fn introduce(&mut self, low: i64, high: i64) -> VarId {
        let root = self.classes.add_root();
        self.values.add(root, low, high);
        self.uses.add(root);
        self.roles.resize(root.index() + 1, Role::default());
        root
    }

    /// Removes a constraint that mentions a class once, and has it compute that class. No other may mention the class.
    pub fn define(&mut self, root: VarId, at: usize) {
        self.definitions.push(Definition::new(root, &self.entries[at].constraint, &self.classes));
        self.roles[root.index()].is_computed = true;
        self.remove(at);
    }

    /// Has an equation compute a float within its bounds. The caller removes all mentions of it.
    pub fn define_float(&mut self, id: VarId, equation: Constraint, bounds: (f64, f64)) {
        self.definitions.push(Definition::of_float(id, equation, bounds));
        self.roles[id.index()].is_computed = true;
    }

    fn enter(&mut self, constraint: Stated<'a>, place: u32) {
        let (stance, is_long, at) = (self.stance(&constraint), length(&constraint) > LONG, self.entries.len());
        // Aliases go first, so that the other constraints are read once, in their final variables.
        let is_link =
            constraint.reification == Reification::None && matches!(*constraint.args, [Arg::Var(_), Arg::Var(_)]);
        let waiting = &mut self.waiting[usize::from(is_long)];
        if is_link {
            waiting.push_front(at as u32)
        } else {
            waiting.push_back(at as u32)
        }
        self.entries.push(Entry {
            constraint,
            place,
            shape: Shape::Other,
            is_live: true,
            stance,
            is_queued: true,
            is_long,
        });
        self.tally(at, 1, true);
    }

    fn stance(&self, constraint: &Constraint) -> Stance {
        match forms::control(constraint) {
            Some((control, Reification::Full)) => self
                .value(control)
                .map_or(Stance::Either, |value| if value == 0 { Stance::Fails } else { Stance::Holds }),
            _ => Stance::Holds,
        }
    }

    /// Counts a constraint's mentions, or takes them back.
    fn tally(&mut self, at: usize, change: i32, is_new: bool) {
        let Entry { constraint, stance, .. } = &self.entries[at];
        forms::locks(constraint, *stance, |arg, locks| {
            if arg.array().len() > LONG && self.shared_arrays.contains(&arg.array().as_ptr()) {
                return;
            }
            self.work += arg.array().len() as u64;
            for alias in arg.vars().map(|id| self.classes.of[id.index()]) {
                self.uses.tally(alias, locks, change);
                if is_new {
                    self.uses.link(alias.root, at);
                } else if !std::mem::replace(&mut self.roles[alias.root.index()].is_queued, true) {
                    self.waiting_roots.push_back(alias.root);
                }
            }
        });
    }

    /// Wakes what a class occurs in, because more is known of it.
    pub fn note_change(&mut self, root: VarId) {
        let wakes = &mut self.roles[root.index()].wakes;
        *wakes = wakes.saturating_add(1);
        if *wakes <= MOST_WAKES || self.values.value(root).is_some() {
            self.wake_constraints(root);
            self.wake_root(root);
        }
    }

    fn wake_constraints(&mut self, root: VarId) {
        for at in self.uses.constraints(root) {
            let entry = &mut self.entries[at];
            self.work += 1;
            if entry.is_live && !std::mem::replace(&mut entry.is_queued, true) {
                self.waiting[usize::from(entry.is_long)].push_back(at as u32);
            }
        }
    }

    fn wake_root(&mut self, root: VarId) {
        if !std::mem::replace(&mut self.roles[root.index()].is_queued, true) {
            self.waiting_roots.push_back(root);
        }
    }

    /// Takes a constraint from the work list. It may have been removed meanwhile.
    pub(super) fn next_constraint(&mut self) -> Option<usize> {
        let at = self.waiting.iter_mut().find_map(VecDeque::pop_front)? as usize;
        let entry = &self.entries[at];
        if entry.is_live && entry.stance == Stance::Either && self.stance(&entry.constraint) != Stance::Either {
            self.tally(at, -1, false);
            self.entries[at].stance = self.stance(&self.entries[at].constraint);
            self.tally(at, 1, false);
        }
        self.entries[at].is_queued = false;
        Some(at)
    }

    pub(super) fn take_roots(&mut self) -> VecDeque<VarId> {
        self.waiting_roots.iter().for_each(|root| self.roles[root.index()].is_queued = false);
        std::mem::take(&mut self.waiting_roots)
    }

    /// Whether this is the root of a class that is neither fixed nor computed.
    pub fn is_open(&self, id: VarId) -> bool {
        self.alias(id).root == id && self.values.value(id).is_none() && !self.roles[id.index()].is_computed
    }
}

fn length(constraint: &Constraint) -> usize {
    forms::variable_args(constraint).map(|arg| arg.array().len()).sum()
}
