//! Clause sharing: what one thread exports, and when it returns to the root to import. Root facts and sequences go too.

use super::exchange::Exchange;
use crate::nogoods::Step;
use crate::parameters::Parameters;
use crate::search::knowledge::{Knowledge, RootSizes};
use crate::search::{Halt, Observer, State};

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

pub struct Sharing<'a> {
    exchange: &'a Exchange,
    thread: usize,
    parameters: &'a Parameters,
    worth: Worth,
    outbox: Knowledge,
    sent_sizes: RootSizes,
    next_scan: u64,
    /// The work when the search was last at the root.
    last_root: u64,
}

impl<'a> Sharing<'a> {
    /// `threads` counts those of all ranks.
    pub fn new(
        exchange: &'a Exchange,
        thread: usize,
        threads: usize,
        parameters: &'a Parameters,
        state: &State,
    ) -> Self {
        let sent_sizes = state.root_sizes();
        let worth = if threads <= SMALL_TEAM { IN_SMALL_TEAM } else { IN_LARGE_TEAM };
        Self {
            exchange,
            thread,
            parameters,
            worth,
            outbox: Knowledge::default(),
            sent_sizes,
            next_scan: 0,
            last_root: 0,
        }
    }

    fn send(&mut self) {
        self.exchange.export(self.thread, std::mem::take(&mut self.outbox));
    }
}

impl Observer for Sharing<'_> {
    fn arrive(&mut self, state: &mut State) -> Result<(), Halt> {
        self.exchange.collect(self.thread).iter().try_for_each(|knowledge| state.import(knowledge))
    }

    fn settle(&mut self, state: &mut State) {
        self.last_root = state.work();
        if self.last_root >= self.next_scan {
            self.outbox.domains.extend(self.sent_sizes.update(state.domains()));
            self.next_scan = self.last_root + self.parameters.scan_period * state.variable_count() as u64;
        }
        self.send();
        state.trim_clauses();
    }

    fn calls(&mut self, state: &State) -> bool {
        self.send();
        let is_patient = state.work() - self.last_root
            < self.parameters.import_patience + state.work() / self.parameters.import_patience_divisor;
        !is_patient && self.exchange.has_imports(self.thread)
    }

    fn learnt(&mut self, glue: u32, state: &State) {
        let length = state.last_learnt().len();
        let Worth { short, low_glue, longest } = self.worth;
        if length <= short || glue <= low_glue && length <= longest {
            self.outbox.clauses.extend(state.export_last_learnt(glue));
        }
    }

    fn sequence(&mut self, steps: &[Step], state: &State) {
        self.outbox.add_sequence(state.export_sequence(steps));
    }

    /// Another rank may be writing a checkpoint.
    fn stop(&mut self, state: &mut State) {
        self.outbox.add_sequence(state.export_branch());
        self.send();
    }
}
