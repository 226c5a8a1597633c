//! A worker's side of checkpoints: taking one up, and handing in what it knows for the next.

use super::format::Deposit;
use super::{Keeper, fingerprint};
use crate::search::knowledge::{Clause, Knowledge, RootSizes};
use crate::search::names::names;
use crate::search::team::lock;
use crate::search::worker::{Halt, Worker};

/// The clauses that one thread hands in hold at most this many atoms, and so do its binary ones.
const MOST_ATOMS: usize = 1 << 20;

/// What a worker keeps only for checkpoints.
pub struct Diary {
    lowered_sizes: RootSizes,
    /// The learnt binary clauses, which the engine does not tell from the model's.
    pub binaries: Vec<Clause>,
    requests_met: u64,
}

impl Worker<'_, '_> {
    /// Takes up the checkpoint that the run began with, if any. The engine must be fresh from lowering.
    pub fn resume(&mut self, keeper: &Keeper) -> Result<Diary, Halt> {
        let model = self.shared.model;
        let (lowering, _) = keeper
            .lowering
            .get_or_init(|| (fingerprint::of_lowering(&keeper.presolve, &self.lowered), names(model, &self.lowered)));
        let mut diary = Diary { lowered_sizes: RootSizes::of(&self.lowered), binaries: Vec::new(), requests_met: 0 };
        if let Some(solution) = &keeper.first_solution {
            if self.dive(solution)? {
                self.branching.guide = self.shared.recognise(&self.lowered);
            }
            self.backtrack(0);
            if self.shared.best().is_none() {
                log::warn!("the search cannot go on from the checkpoint's solution");
                return Err(Halt::Stopped);
            }
        }
        let Some(progress) = lock(&keeper.resumed).clone() else { return Ok(diary) };
        let Deposit { knowledge, memory, clause_limit, turns } =
            progress.deposit_for(self.thread, &self.lowered, lowering);
        self.branching.recall_variables(&memory, model, &mut self.lowered);
        self.take_in(&knowledge)?;
        self.branching.recall_literals(&memory, &self.lowered);
        self.turns = turns;
        self.clauses.limit = self.clauses.limit.max(clause_limit.min(MOST_ATOMS));
        let domains = &self.lowered.engine.domains;
        let is_binary = |clause: &Clause| clause.atoms.iter().filter(|&&atom| !domains.entails(!atom)).count() == 2;
        diary.binaries.extend(knowledge.clauses.into_iter().filter(is_binary));
        Ok(diary)
    }

    pub fn owes_deposit(&self) -> bool {
        let diary = self.link.as_ref().and_then(|link| link.diary.as_ref());
        diary
            .zip(self.shared.team.keeper.as_ref())
            .is_some_and(|(diary, keeper)| diary.requests_met < keeper.requests())
    }

    /// Goes to the root and hands in what this worker knows. The engine may have been interrupted.
    pub fn deposit(&mut self) {
        self.lowered.engine.end_assuming();
        self.backtrack(0);
        let Some(keeper) = &self.shared.team.keeper else { return };
        let Some(diary) = self.link.as_mut().and_then(|link| link.diary.as_mut()) else { return };
        let (lowered, engine) = (&self.lowered, &self.lowered.engine);
        let is_open = |clause: &Clause| !clause.atoms.iter().any(|&atom| engine.domains.entails(atom));
        diary.binaries.retain(is_open);
        diary.binaries.drain(..diary.binaries.len().saturating_sub(MOST_ATOMS / 2));
        let mut knowledge = Knowledge {
            domains: diary.lowered_sizes.clone().update(&engine.domains),
            clauses: diary.binaries.clone(),
            sequences: Vec::new(),
        };
        let learnt = engine.learnt_clauses().filter_map(|(literals, glue)| Clause::common(literals, glue, lowered));
        let mut atoms = 0;
        knowledge.clauses.extend(learnt.filter(is_open).take_while(|clause| {
            atoms += clause.atoms.len();
            atoms <= MOST_ATOMS
        }));
        let recorded = self.nogoods.as_ref().map(|nogoods| nogoods.sequences(engine)).unwrap_or_default();
        recorded.iter().chain([&self.unrecorded]).for_each(|sequence| knowledge.add_sequence(sequence, lowered));
        diary.requests_met = keeper.requests();
        let deposit = Deposit {
            knowledge,
            memory: self.branching.memory(lowered),
            clause_limit: self.clauses.limit,
            turns: self.turns.clone(),
        };
        keeper.receive(self.thread, diary.requests_met, deposit);
    }
}
