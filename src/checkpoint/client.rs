//! One thread's side of checkpoints: taking one up, and handing in what it knows for the next.

use super::format::Snapshot;
use super::writer::Writer;
use crate::search::knowledge::{Clause, Knowledge, RootSizes};
use crate::search::{Halt, Observer, Search, State, dive, lock};

/// The clauses that one thread hands in hold at most this many atoms, and so do its binary ones.
const MOST_ATOMS: usize = 1 << 20;

pub struct Client<'a> {
    writer: &'a Writer,
    thread: usize,
    lowered_sizes: RootSizes,
    /// The learnt binary clauses, which the engine does not tell from the model's.
    binaries: Vec<Clause>,
    requests_met: u64,
}

impl<'a> Client<'a> {
    /// Takes up the checkpoint that the run began with, if any. The engine must be fresh from lowering.
    pub fn resume(writer: &'a Writer, thread: usize, search: &mut Search) -> Result<Self, Halt> {
        let shared = search.shared;
        let (lowering, _) = writer
            .lowering
            .get_or_init(|| (search.state.fingerprint(&writer.presolve), search.state.names(shared.presolved)));
        let lowered_sizes = search.state.root_sizes();
        let mut client = Self { writer, thread, lowered_sizes, binaries: Vec::new(), requests_met: 0 };
        if let Some(solution) = &writer.first_solution {
            dive::resume_from(search, &shared.presolved.project(solution))?;
            if shared.best().is_none() {
                log::warn!("the search cannot go on from the checkpoint's solution");
                return Err(Halt::Stopped);
            }
        }
        let Some(progress) = lock(&writer.resumed).clone() else { return Ok(client) };
        let state = &mut search.state;
        let Snapshot { knowledge, memory, clause_limit, turns } =
            progress.snapshot_for(thread, shared.presolved, state, lowering);
        state.resume(shared.model, &knowledge, &memory, clause_limit.min(MOST_ATOMS))?;
        state.turns = turns;
        let domains = state.domains();
        let is_binary = |clause: &Clause| clause.atoms.iter().filter(|atom| !domains.entails(!atom.get())).count() == 2;
        client.binaries.extend(knowledge.clauses.into_iter().filter(is_binary));
        Ok(client)
    }

    /// At the root. The engine may have been interrupted.
    pub fn knowledge(&mut self, state: &State) -> Knowledge {
        let is_open = |clause: &Clause| !clause.atoms.iter().any(|atom| state.domains().entails(atom.get()));
        self.binaries.retain(is_open);
        self.binaries.drain(..self.binaries.len().saturating_sub(MOST_ATOMS / 2));
        let mut knowledge = Knowledge {
            domains: self.lowered_sizes.clone().update(state.domains()),
            clauses: self.binaries.clone(),
            sequences: Vec::new(),
        };
        let mut atoms = 0;
        knowledge.clauses.extend(state.export_clauses().filter(is_open).take_while(|clause| {
            atoms += clause.atoms.len();
            atoms <= MOST_ATOMS
        }));
        state.export_sequences().chain([state.export_branch()]).for_each(|sequence| knowledge.add_sequence(sequence));
        knowledge
    }

    fn snapshot(&mut self, state: &State) {
        let knowledge = self.knowledge(state);
        self.requests_met = self.writer.requests();
        let (memory, clause_limit) = state.export_memory();
        let snapshot = Snapshot { knowledge, memory, clause_limit, turns: state.turns.clone() };
        self.writer.receive(self.thread, self.requests_met, snapshot);
    }
}

impl Observer for Client<'_> {
    fn settle(&mut self, state: &mut State) {
        if self.calls(state) {
            self.snapshot(state);
        }
        state.trim_clauses();
    }

    fn calls(&mut self, _: &State) -> bool {
        self.requests_met < self.writer.requests()
    }

    fn learnt(&mut self, glue: u32, state: &State) {
        if state.last_learnt().len() == 2 {
            self.binaries.extend(state.export_last_learnt(glue));
        }
    }

    fn stop(&mut self, state: &mut State) {
        state.backtrack(0);
        self.snapshot(state);
    }
}
