//! What one search gives to other threads and to checkpoints, and how it takes theirs in.

use super::State;
use crate::engine::{Atom, IntView, StableAtom};
use crate::model::Model;
use crate::nogoods::Step;
use crate::presolve::Presolved;
use crate::search::branching::Memory;
use crate::search::halt::Halt;
use crate::search::knowledge::names::{Name, names};
use crate::search::knowledge::{Clause, Knowledge, RootSizes, common, fingerprint, translated};

impl State {
    /// The atom as every engine of the model knows it, if they all do.
    pub fn export_atom(&self, atom: Atom) -> Option<StableAtom> {
        common(atom, &self.lowered)
    }

    /// The nogoods of a sequence that every engine can read.
    pub fn export_sequence(&self, steps: &[Step]) -> Vec<Step<StableAtom>> {
        translated(steps, |&atom| self.export_atom(atom))
    }

    /// The atoms of the clause that was learnt last.
    pub fn last_learnt(&self) -> impl ExactSizeIterator<Item = Atom> {
        self.lowered.engine.learnt_clause().iter().map(|&lit| self.domains().atom_of(lit))
    }

    pub fn export_last_learnt(&self, glue: u32) -> Option<Clause> {
        Clause::common(self.lowered.engine.learnt_clause(), glue, &self.lowered)
    }

    /// The most active first.
    pub fn export_clauses(&self) -> impl Iterator<Item = Clause> {
        self.lowered
            .engine
            .learnt_clauses()
            .filter_map(|(literals, glue)| Clause::common(literals, glue, &self.lowered))
    }

    /// The learnt clauses that prune along the current branch.
    pub fn export_reasons(&self) -> impl Iterator<Item = Clause> {
        self.lowered
            .engine
            .learnt_reasons()
            .filter_map(|(literals, glue)| Clause::common(literals, glue, &self.lowered))
    }

    /// At the root: the recorded sequences that it does not entail yet.
    pub fn export_sequences(&self) -> impl Iterator<Item = Vec<Step<StableAtom>>> {
        self.nogoods.sequences(&self.lowered.engine).into_iter().map(|steps| self.export_sequence(&steps))
    }

    /// The branch of a run without learning that was stopped before it could record it.
    pub fn export_branch(&self) -> Vec<Step<StableAtom>> {
        self.export_sequence(&self.unrecorded)
    }

    pub fn root_sizes(&self) -> RootSizes {
        RootSizes::of(&self.lowered)
    }

    /// At the root. The caller propagates.
    pub fn import(&mut self, knowledge: &Knowledge) -> Result<(), Halt> {
        Ok(knowledge.import_into(&mut self.lowered.engine, &mut self.nogoods)?)
    }

    /// The heuristics' scores, and the limit on learnt clauses.
    pub fn export_memory(&self) -> (Memory, usize) {
        (self.branching.memory(&self.lowered), self.clauses.limit)
    }

    /// Imports knowledge together with the heuristics of the search that it is from.
    pub fn resume(
        &mut self,
        model: &Model,
        knowledge: &Knowledge,
        memory: &Memory,
        clause_limit: usize,
    ) -> Result<(), Halt> {
        self.branching.recall_variables(memory, model, &mut self.lowered);
        self.import(knowledge)?;
        self.branching.recall_literals(memory, &self.lowered);
        self.clauses.resume(clause_limit);
        Ok(())
    }

    /// For each variable that lowering made: a name, and the view that has the name's value.
    pub fn names(&self, presolved: &Presolved) -> Vec<(Name, IntView)> {
        names(presolved, &self.lowered)
    }

    /// The view that has this name's value, if the engine has one.
    pub fn view_of(&self, name: Name, presolved: &Presolved) -> Option<IntView> {
        name.view(presolved, &self.lowered)
    }

    /// Tells whether the internal variables of two engines, fresh from lowering, mean the same.
    pub fn fingerprint(&self, presolve: &str) -> String {
        fingerprint::of_lowering(presolve, &self.lowered)
    }
}
