//! One thread's side of checkpoints: taking one up, and handing in what it knows for the next.

use super::format::Deposit;
use super::keeper::Keeper;
use crate::search::adopt::dive;
use crate::search::knowledge::{Clause, Knowledge, RootSizes};
use crate::search::names::names;
use crate::search::{Halt, Observer, Shared, State, fingerprint, lock};

/// The clauses that one thread hands in hold at most this many atoms, and so do its binary ones.
const MOST_ATOMS: usize = 1 << 20;

pub struct Diary<'a> {
    keeper: &'a Keeper,
    thread: usize,
    lowered_sizes: RootSizes,
    /// The learnt binary clauses, which the engine does not tell from the model's.
    binaries: Vec<Clause>,
    requests_met: u64,
}

impl<'a> Diary<'a> {
    /// Takes up the checkpoint that the run began with, if any. The engine must be fresh from lowering.
    pub fn resume(keeper: &'a Keeper, thread: usize, shared: &Shared, state: &mut State) -> Result<Self, Halt> {
        let (model, lowered) = (shared.model, &state.lowered);
        let (lowering, _) = keeper
            .lowering
            .get_or_init(|| (fingerprint::of_lowering(&keeper.presolve, lowered), names(shared.presolved, lowered)));
        let lowered_sizes = RootSizes::of(lowered);
        let mut diary = Self { keeper, thread, lowered_sizes, binaries: Vec::new(), requests_met: 0 };
        if let Some(solution) = &keeper.first_solution {
            if dive(state, &shared.presolved.project(solution))? {
                state.branching.guide = shared.recognise(&state.lowered);
            }
            state.backtrack(0);
            if shared.best().is_none() {
                log::warn!("the search cannot go on from the checkpoint's solution");
                return Err(Halt::Stopped);
            }
        }
        let Some(progress) = lock(&keeper.resumed).clone() else { return Ok(diary) };
        let Deposit { knowledge, memory, clause_limit, turns } =
            progress.deposit_for(thread, shared.presolved, &state.lowered, lowering);
        state.branching.recall_variables(&memory, model, &mut state.lowered);
        knowledge.teach(state)?;
        state.branching.recall_literals(&memory, &state.lowered);
        state.turns = turns;
        state.clauses.resume(clause_limit.min(MOST_ATOMS));
        let domains = &state.lowered.engine.domains;
        let is_binary = |clause: &Clause| clause.atoms.iter().filter(|&&atom| !domains.entails(!atom)).count() == 2;
        diary.binaries.extend(knowledge.clauses.into_iter().filter(is_binary));
        Ok(diary)
    }

    /// At the root. The engine may have been interrupted.
    pub fn knowledge(&mut self, state: &State) -> Knowledge {
        let (lowered, engine) = (&state.lowered, &state.lowered.engine);
        let is_open = |clause: &Clause| !clause.atoms.iter().any(|&atom| engine.domains.entails(atom));
        self.binaries.retain(is_open);
        self.binaries.drain(..self.binaries.len().saturating_sub(MOST_ATOMS / 2));
        let mut knowledge = Knowledge {
            domains: self.lowered_sizes.clone().update(&engine.domains),
            clauses: self.binaries.clone(),
            sequences: Vec::new(),
        };
        let learnt = engine.learnt_clauses().filter_map(|(literals, glue)| Clause::common(literals, glue, lowered));
        let mut atoms = 0;
        knowledge.clauses.extend(learnt.filter(is_open).take_while(|clause| {
            atoms += clause.atoms.len();
            atoms <= MOST_ATOMS
        }));
        let recorded = state.nogoods.sequences(engine);
        recorded.iter().chain([&state.unrecorded]).for_each(|sequence| knowledge.add_sequence(sequence, lowered));
        knowledge
    }

    fn deposit(&mut self, state: &State) {
        let knowledge = self.knowledge(state);
        self.requests_met = self.keeper.requests();
        let deposit = Deposit {
            knowledge,
            memory: state.branching.memory(&state.lowered),
            clause_limit: state.clauses.limit,
            turns: state.turns.clone(),
        };
        self.keeper.receive(self.thread, self.requests_met, deposit);
    }
}

impl Observer for Diary<'_> {
    fn settle(&mut self, state: &mut State) {
        if self.calls(state) {
            self.deposit(state);
        }
        state.clauses.trim(&mut state.lowered.engine);
    }

    fn calls(&mut self, _: &State) -> bool {
        self.requests_met < self.keeper.requests()
    }

    fn lesson(&mut self, glue: u32, state: &State) {
        let engine = &state.lowered.engine;
        if engine.learnt_clause().len() == 2 && !engine.is_assuming() {
            self.binaries.extend(Clause::common(engine.learnt_clause(), glue, &state.lowered));
        }
    }

    fn stop(&mut self, state: &mut State) {
        state.lowered.engine.end_assuming();
        state.backtrack(0);
        self.deposit(state);
    }
}
