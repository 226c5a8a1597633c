//! What a search has proved, in a form that another engine of the same model can take in.
//!
//! All of it holds for every solution that is still wanted: one that is better than the best, or not yet printed.

pub mod fingerprint;
pub mod names;

use serde::{Deserialize, Serialize};

use crate::engine::{Atom, Cause, Conflict, Domains, Engine, Failure, IntView, Lit, SignedVar, StableAtom};
use crate::lower::Lowered;
use crate::model::IntSet;
use crate::nogoods::{Nogoods, Shorten, Step};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Clause {
    pub atoms: Vec<StableAtom>,
    pub glue: u32,
}

/// It mentions only the variables that lowering made, which all engines number alike.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Knowledge {
    /// The values that are left at the root.
    pub domains: Vec<(IntView, IntSet)>,
    pub clauses: Vec<Clause>,
    pub sequences: Vec<Vec<Step<StableAtom>>>,
}

impl Knowledge {
    pub fn is_empty(&self) -> bool {
        self.domains.is_empty() && self.clauses.is_empty() && self.sequences.is_empty()
    }

    /// Leaves out a sequence that is empty.
    pub fn add_sequence(&mut self, sequence: Vec<Step<StableAtom>>) {
        self.sequences.extend(Some(sequence).filter(|sequence| !sequence.is_empty()));
    }

    pub(super) fn import_into(&self, engine: &mut Engine, nogoods: &mut Nogoods) -> Result<(), Failure> {
        self.domains.iter().try_for_each(|(view, values)| restrict(*view, values, &mut engine.domains))?;
        for Clause { atoms, glue } in &self.clauses {
            if !atoms.iter().any(|atom| engine.domains.entails(atom.get())) {
                engine.add_redundant_clause(&Vec::from_iter(atoms.iter().map(|atom| atom.get())), *glue)?;
            }
        }
        for steps in &self.sequences {
            nogoods.record(engine, &translated(steps, |atom| Some(atom.get())), Shorten::None)?;
        }
        Ok(())
    }
}

/// The atom as every engine knows it, if they all do.
pub(super) fn common(atom: Atom, lowered: &Lowered) -> Option<StableAtom> {
    Some(lowered.engine.domains.stable(atom)).filter(|atom| atom.get().var.variable() < lowered.variable_count)
}

impl Clause {
    pub(super) fn common(literals: &[Lit], glue: u32, lowered: &Lowered) -> Option<Self> {
        let atoms: Option<Vec<StableAtom>> = literals.iter().map(|lit| common(lit.atom(), lowered)).collect();
        Some(Self { atoms: atoms?, glue })
    }
}

/// The nogoods of a sequence that have a translation.
pub fn translated<A, B>(steps: &[Step<A>], mut translate: impl FnMut(&A) -> Option<B>) -> Vec<Step<B>> {
    let mut sequence = Vec::new();
    for step in steps {
        match step {
            Step::Negative(atom) => sequence.extend(translate(atom).map(Step::Negative)),
            Step::Positive(atom) => {
                let Some(atom) = translate(atom) else { break };
                sequence.push(Step::Positive(atom));
            }
        }
    }
    while sequence.pop_if(|step| matches!(step, Step::Positive(_))).is_some() {}
    sequence
}

/// The size of each variable's domain at the root, to tell later which have shrunk.
#[derive(Clone)]
pub struct RootSizes(Vec<u64>);

impl RootSizes {
    pub(super) fn of(lowered: &Lowered) -> Self {
        Self((0..lowered.variable_count).map(|var| lowered.engine.domains.size(SignedVar::of(var).view())).collect())
    }

    /// At the root: the domains that have shrunk since the last call.
    pub fn update(&mut self, domains: &Domains) -> Vec<(IntView, IntSet)> {
        let mut shrunk = Vec::new();
        for (var, known) in self.0.iter_mut().enumerate().filter(|(_, known)| **known > 1) {
            let view = SignedVar::of(var).view();
            let size = domains.size(view);
            if std::mem::replace(known, size) != size && domains.owner(view.var) == view.var {
                let mut ranges = Vec::new();
                add_ranges(view, domains.bounds(view), domains, &mut ranges);
                shrunk.push((view, IntSet::from_ranges(ranges)));
            }
        }
        shrunk
    }
}

/// Bisects, so that the time does not grow with the width of a range or a gap.
fn add_ranges(view: IntView, (low, high): (i64, i64), domains: &Domains, ranges: &mut Vec<(i64, i64)>) {
    let count = domains.count_within(view, low, high);
    if count > high.abs_diff(low) {
        ranges.push((low, high));
    } else if count > 0 {
        let middle = low.saturating_add_unsigned(high.abs_diff(low) / 2);
        add_ranges(view, (low, middle), domains, ranges);
        add_ranges(view, (middle + 1, high), domains, ranges);
    }
}

fn restrict(view: IntView, values: &IntSet, domains: &mut Domains) -> Result<(), Conflict> {
    let (min, max) = values.bounds().ok_or(Conflict)?;
    domains.raise(view, min, Cause::FACT)?;
    domains.lower(view, max, Cause::FACT)?;
    values.gaps().try_for_each(|(low, high)| domains.exclude_at_root(view, low, high))
}
