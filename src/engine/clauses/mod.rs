//! The clause arena, and the lists of watches.

pub mod equivalences;
pub mod export;
mod gates;
mod propagate;
pub mod reduce;
pub mod subsume;
pub mod vivify;

use std::collections::VecDeque;

use super::analysis::cause::Source;
use super::{Cause, Lit};

/// A clause is a header of these words and then its literals.
mod word {
    pub const LENGTH: usize = 0;
    /// Where the last search for a new watch ended.
    pub const CURSOR: usize = 1;
    pub const GLUE: usize = 2;
    pub const ACTIVITY: usize = 3;
    pub const COUNT: usize = 4;
}

/// The glue of a clause that is never dropped.
pub(super) const PERMANENT: u32 = 0;
/// The glue of a clause that a shorter one has replaced.
pub(super) const RETIRED: u32 = VIVIFIED - 1;
/// A bit beside the glue.
const VIVIFIED: u32 = 1 << 31;
/// In place of a clause, for a binary clause that lives in its watches alone.
const BINARY: u32 = u32::MAX;

/// Beyond this many, learnt binary clauses go to the arena, so that they and their literals can be dropped again.
const MOST_LASTING_BINARIES: usize = 20_000;

#[derive(Clone, Copy)]
pub(super) struct Watch {
    /// Another literal of the clause; while it is true the clause need not be read.
    pub blocker: Lit,
    pub clause: u32,
}

impl Watch {
    pub fn is_binary(self) -> bool {
        self.clause == BINARY
    }
}

#[derive(Default)]
pub(super) struct Clauses {
    /// Header words are stored as `Lit`s too, so that a clause's literals are a plain slice.
    pub arena: Vec<Lit>,
    /// By literal: the clauses to visit when it becomes true.
    pub watches: Vec<Vec<Watch>>,
    /// Clauses before this place never move.
    pub movable_from: Option<usize>,
    /// Clauses in the arena that may be dropped.
    pub learnt_count: usize,
    /// Whether new binary clauses live in their watches alone, where they cannot be dropped.
    pub inlines_binaries: bool,
    /// The learnt ones that do.
    pub lasting_binaries: usize,
    /// The last few that were learnt at no assumed level since clauses last moved, the latest first.
    pub recent: VecDeque<u32>,
    /// Watches and literals read, as a measure of time.
    pub work: u64,
}

impl Clauses {
    #[inline]
    pub fn literals(&self, clause: u32) -> &[Lit] {
        let start = clause as usize + word::COUNT;
        &self.arena[start..start + self.arena[clause as usize + word::LENGTH].index()]
    }

    /// The number of words from this clause to the next.
    pub fn span(&self, clause: u32) -> usize {
        word::COUNT + self.literals(clause).len()
    }

    pub fn all_from(&self, start: usize) -> impl Iterator<Item = u32> + '_ {
        let within = |at: usize| (at < self.arena.len()).then_some(at as u32);
        std::iter::successors(within(start), move |&clause| within(clause as usize + self.span(clause)))
    }

    /// The fewest decision levels that the clause has been seen to span.
    pub fn glue(&self, clause: u32) -> u32 {
        self.arena[clause as usize + word::GLUE].0 & !VIVIFIED
    }

    pub fn set_glue(&mut self, clause: u32, glue: u32) {
        let word = &mut self.arena[clause as usize + word::GLUE].0;
        *word = *word & VIVIFIED | glue;
    }

    pub fn was_vivified(&self, clause: u32) -> bool {
        self.arena[clause as usize + word::GLUE].0 & VIVIFIED != 0
    }

    pub fn mark_vivified(&mut self, clause: u32) {
        self.arena[clause as usize + word::GLUE].0 |= VIVIFIED;
    }

    /// Has the next reduction drop the clause.
    pub fn retire(&mut self, clause: u32) {
        self.set_glue(clause, RETIRED);
    }

    /// Retires a learnt clause that is no reason, and takes its watches off at once.
    pub fn withdraw(&mut self, clause: u32) {
        for place in 0..2 {
            let watched = self.literals(clause)[place];
            self.watches[(!watched).index()].retain(|watch| watch.clause != clause);
        }
        self.retire(clause);
        self.learnt_count -= 1;
    }

    pub fn activity(&self, clause: u32) -> f32 {
        f32::from_bits(self.arena[clause as usize + word::ACTIVITY].0)
    }

    pub fn set_activity(&mut self, clause: u32, activity: f32) {
        self.arena[clause as usize + word::ACTIVITY].0 = activity.to_bits();
    }

    /// Adds a clause of two or more literals, watching the first two. Returns the cause for implying the first.
    pub fn add(&mut self, literals: &[Lit], glue: u32, activity: f32) -> Cause {
        let has_room = glue == PERMANENT || self.lasting_binaries < MOST_LASTING_BINARIES;
        if let (&[first, second], true) = (literals, self.inlines_binaries && has_room) {
            self.lasting_binaries += usize::from(glue != PERMANENT);
            self.watch(first, second, BINARY);
            return Cause::literal(!second);
        }
        if glue != PERMANENT {
            self.movable_from.get_or_insert(self.arena.len());
            self.learnt_count += 1;
        }
        let clause = u32::try_from(self.arena.len()).expect("the clause arena holds 2^32 words");
        self.arena.extend([literals.len() as u32, 2, glue, activity.to_bits()].map(Lit));
        self.arena.extend_from_slice(literals);
        literals.iter().max().into_iter().for_each(|&last| self.make_room(last));
        self.watch(literals[0], literals[1], clause);
        Cause::new(Source::Clause, 0, clause)
    }

    /// Takes the watches off all clauses from `start` on.
    pub fn unwatch_from(&mut self, start: usize) {
        let mut watched: Vec<Lit> =
            self.all_from(start).flat_map(|clause| &self.literals(clause)[..2]).copied().collect();
        watched.sort_unstable();
        watched.dedup();
        for lit in watched {
            self.watches[(!lit).index()].retain(|watch| watch.is_binary() || (watch.clause as usize) < start);
        }
    }

    /// Any list may once be long, and would keep that budget for good.
    pub fn shrink_watches(&mut self) {
        for watches in self.watches.iter_mut().filter(|watches| watches.capacity() > 4 * watches.len() + 8) {
            watches.shrink_to(2 * watches.len());
        }
    }

    /// Drops the learnt clauses at the end of the arena.
    pub fn drop_from(&mut self, start: usize) {
        self.unwatch_from(start);
        self.learnt_count -= self.all_from(start).count();
        self.arena.truncate(start);
    }

    fn make_room(&mut self, lit: Lit) {
        if self.watches.len() <= lit.index() | 1 {
            self.watches.resize_with((lit.index() | 1) + 1, Vec::new);
        }
    }

    pub fn watch(&mut self, first: Lit, second: Lit, clause: u32) {
        self.make_room(first.max(second));
        self.watches[(!first).index()].push(Watch { blocker: second, clause });
        self.watches[(!second).index()].push(Watch { blocker: first, clause });
    }
}
