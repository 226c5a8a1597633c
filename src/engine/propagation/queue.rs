//! The queue of propagators.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::engine::domain::atom::{IntView, SignedVar};

/// Cheaper propagators run first; clauses and differences run before all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Priority {
    /// Constant time, or constant for each change.
    Fast,
    Linear,
    /// Sorts or is quadratic.
    Slow,
    Slowest,
}

impl Priority {
    pub(in crate::engine) const COUNT: usize = 4;
}

const WOKEN: u8 = 1;
const RUNNING: u8 = 2;
const ENTAILED: u8 = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::engine) struct Subscriber {
    pub propagator: u32,
    pub tag: u32,
}

impl Subscriber {
    pub const UNTAGGED: u32 = u32::MAX;
}

/// A propagator that knows which values of a view it would refuse.
#[derive(Clone, Copy)]
pub(in crate::engine) struct Adviser {
    pub propagator: u32,
    pub tag: u32,
    pub view: IntView,
}

#[derive(Clone, Copy)]
struct State {
    flags: u8,
    priority: Priority,
}

#[derive(Default)]
pub(in crate::engine) struct Queue {
    waiting: [VecDeque<u32>; Priority::COUNT],
    states: Vec<State>,
    /// For each propagator, the tags of its subscriptions that have fired.
    pub changes: Vec<Vec<u32>>,
    /// All the tags of the propagators that may miss news, if they have any.
    all_tags: FxHashMap<u32, Box<[u32]>>,
    /// By unsigned variable.
    pub advisers: FxHashMap<SignedVar, Vec<Adviser>>,
    pub entailed: Vec<u32>,
    pub running: u32,
}

impl Queue {
    pub fn add(&mut self, priority: Priority) -> u32 {
        self.states.push(State { flags: 0, priority });
        self.changes.push(Vec::new());
        self.states.len() as u32 - 1
    }

    #[inline]
    pub fn wake(&mut self, propagator: u32) {
        let state = &mut self.states[propagator as usize];
        if state.flags == 0 {
            self.waiting[state.priority as usize].push_back(propagator);
        }
        state.flags |= WOKEN;
    }

    /// A call for each subscriber would cost more than waking it.
    #[inline(always)]
    pub fn wake_one(&mut self, Subscriber { propagator, tag }: Subscriber) {
        self.wake(propagator);
        if tag != Subscriber::UNTAGGED && self.states[propagator as usize].flags & ENTAILED == 0 {
            self.changes[propagator as usize].push(tag);
        }
    }

    #[inline]
    pub fn wake_all(&mut self, subscribers: &[Subscriber]) {
        subscribers.iter().for_each(|&subscriber| self.wake_one(subscriber));
    }

    pub fn running_with(&self, tag: u32) -> Subscriber {
        Subscriber { propagator: self.running, tag }
    }

    #[inline]
    pub fn start_next(&mut self) -> Option<usize> {
        self.running = self.waiting.iter_mut().find_map(VecDeque::pop_front)?;
        self.states[self.running as usize].flags = RUNNING;
        Some(self.running as usize)
    }

    /// Ends the run of a propagator, which goes back into the queue if it woke itself.
    #[inline]
    pub fn finish_and_listen(&mut self) {
        if std::mem::take(&mut self.states[self.running as usize].flags) & WOKEN != 0 {
            self.wake(self.running);
        }
    }

    /// Ends the run of a propagator that needs no news of its own changes.
    #[inline]
    pub fn finish(&mut self) {
        self.states[self.running as usize].flags = 0;
        self.changes[self.running as usize].clear();
    }

    #[inline]
    pub fn finish_entailed(&mut self) {
        self.finish();
        self.states[self.running as usize].flags = ENTAILED;
        self.entailed.push(self.running);
    }

    pub fn fast_count(&self) -> usize {
        self.waiting[Priority::Fast as usize].len()
    }

    pub fn is_asleep(&self, propagator: u32) -> bool {
        self.states[propagator as usize].flags & ENTAILED != 0
    }

    /// Lets a propagator that is waiting run out of turn. It keeps its place.
    pub fn start_early(&mut self, propagator: u32) -> bool {
        self.running = propagator;
        self.states[propagator as usize].flags == WOKEN
    }

    /// For a propagator that has just subscribed.
    pub fn remember_tags(&mut self, propagator: u32) {
        let tags = &self.changes[propagator as usize];
        if !tags.is_empty() {
            self.all_tags.insert(propagator, tags[..].into());
        }
    }

    pub fn wake_with_all_tags(&mut self, propagator: u32) {
        if !self.is_asleep(propagator) {
            self.wake(propagator);
            self.changes[propagator as usize].extend(self.all_tags.get(&propagator).into_iter().flatten());
        }
    }

    /// For a propagator that is not waiting: it sleeps until it is revived.
    pub fn put_to_sleep(&mut self, propagator: u32) {
        self.states[propagator as usize].flags = ENTAILED;
        self.changes[propagator as usize].clear();
    }

    /// As `put_to_sleep`, for the propagator that was woken last.
    pub fn withdraw_last(&mut self, propagator: u32) {
        self.waiting[self.states[propagator as usize].priority as usize].pop_back();
        self.put_to_sleep(propagator);
    }

    pub fn revive(&mut self, propagator: u32) {
        self.states[propagator as usize].flags = 0;
        self.wake_with_all_tags(propagator);
    }

    /// Treats the propagators as entailed.
    pub fn rest_until_backtrack(&mut self, propagators: &[u32]) {
        for &propagator in propagators {
            if !self.is_asleep(propagator) {
                self.put_to_sleep(propagator);
                self.entailed.push(propagator);
            }
        }
        for waiting in &mut self.waiting {
            waiting.retain(|&propagator| self.states[propagator as usize].flags & ENTAILED == 0);
        }
    }

    pub fn revive_from(&mut self, kept: usize) {
        for propagator in self.entailed.drain(kept..) {
            self.states[propagator as usize].flags = 0;
        }
    }

    pub fn clear(&mut self) {
        for waiting in &mut self.waiting {
            for propagator in waiting.drain(..) {
                self.states[propagator as usize].flags = 0;
                self.changes[propagator as usize].clear();
            }
        }
    }
}
