//! One thread's side of the exchange: what it sends, what it takes in, and when it returns to the root to do so.

use super::exchange::Exchange;
use crate::nogoods::Step;
use crate::search::knowledge::{Clause, Knowledge, RootSizes};
use crate::search::{Halt, Observer, State};
use crate::tuning::Tuning;

/// Mail also waits for this share of all work so far before it ends a run.
const PATIENCE_SHARE: u64 = 200;
/// Clauses are shared up to this length,
const SHORT: usize = 8;
/// or up to this one if their glue is low.
const LONGEST_SHARED: usize = 40;
const LOW_GLUE: u32 = 3;

pub struct Mail<'a> {
    exchange: &'a Exchange,
    thread: usize,
    tuning: &'a Tuning,
    outbox: Knowledge,
    sent_sizes: RootSizes,
    next_scan: u64,
    /// The work when the search was last at the root.
    last_root: u64,
}

impl<'a> Mail<'a> {
    pub fn new(exchange: &'a Exchange, thread: usize, tuning: &'a Tuning, state: &State) -> Self {
        let sent_sizes = RootSizes::of(&state.lowered);
        Self { exchange, thread, tuning, outbox: Knowledge::default(), sent_sizes, next_scan: 0, last_root: 0 }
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
        let is_good = literals.len() <= SHORT || glue <= LOW_GLUE && literals.len() <= LONGEST_SHARED;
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
