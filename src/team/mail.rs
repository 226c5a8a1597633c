//! One thread's side of the exchange: what it sends, what it takes in, and when it returns to the root to do so.

use super::exchange::Exchange;
use crate::nogoods::Step;
use crate::search::knowledge::{Clause, Knowledge, RootSizes};
use crate::search::{Halt, Observer, State};
use crate::tuning::Tuning;

/// Mail also waits for this share of all work so far before it ends a run.
const PATIENCE_SHARE: u64 = 200;
/// A thread takes in the clauses of all others, so a team of more than this many shares fewer.
const SMALL_TEAM: usize = 4;

/// Clauses are shared if they are short, or if their glue is low and they are not too long.
#[derive(Clone, Copy)]
struct Worth {
    short: usize,
    low_glue: u32,
    longest: usize,
}

const IN_SMALL_TEAM: Worth = Worth { short: 16, low_glue: 7, longest: 100 };
const IN_LARGE_TEAM: Worth = Worth { short: 8, low_glue: 3, longest: 40 };

pub struct Mail<'a> {
    exchange: &'a Exchange,
    thread: usize,
    tuning: &'a Tuning,
    worth: Worth,
    outbox: Knowledge,
    sent_sizes: RootSizes,
    next_scan: u64,
    /// The work when the search was last at the root.
    last_root: u64,
}

impl<'a> Mail<'a> {
    /// `threads` counts those of all ranks.
    pub fn new(exchange: &'a Exchange, thread: usize, threads: usize, tuning: &'a Tuning, state: &State) -> Self {
        let sent_sizes = RootSizes::of(&state.lowered);
        let worth = if threads <= SMALL_TEAM { IN_SMALL_TEAM } else { IN_LARGE_TEAM };
        Self { exchange, thread, tuning, worth, outbox: Knowledge::default(), sent_sizes, next_scan: 0, last_root: 0 }
    }

    fn send(&mut self) {
        self.exchange.post(self.thread, std::mem::take(&mut self.outbox));
    }
}

impl Observer for Mail<'_> {
    fn arrive(&mut self, state: &mut State) -> Result<(), Halt> {
        self.exchange.collect(self.thread).iter().try_for_each(|news| news.teach(state))
    }

    fn settle(&mut self, state: &mut State) {
        self.last_root = state.work();
        if self.last_root >= self.next_scan {
            self.outbox.domains.extend(self.sent_sizes.update(&state.lowered.engine.domains));
            self.next_scan = self.last_root + self.tuning.scan_period * state.lowered.variable_count as u64;
        }
        self.send();
        state.clauses.trim(&mut state.lowered.engine);
    }

    fn calls(&mut self, state: &State) -> bool {
        self.send();
        let is_patient = state.work() - self.last_root < self.tuning.mail_patience + state.work() / PATIENCE_SHARE;
        !is_patient && self.exchange.has_mail(self.thread)
    }

    fn lesson(&mut self, glue: u32, state: &State) {
        let literals = state.lowered.engine.learnt_clause();
        let Worth { short, low_glue, longest } = self.worth;
        let is_good = literals.len() <= short || glue <= low_glue && literals.len() <= longest;
        if is_good && !state.lowered.engine.is_assuming() {
            self.outbox.clauses.extend(Clause::common(literals, glue, &state.lowered));
        }
    }

    fn sequence(&mut self, steps: &[Step], state: &State) {
        self.outbox.add_sequence(steps, &state.lowered);
    }

    /// Another rank may be writing a checkpoint.
    fn stop(&mut self, state: &mut State) {
        self.outbox.add_sequence(&state.unrecorded, &state.lowered);
        self.send();
    }
}
