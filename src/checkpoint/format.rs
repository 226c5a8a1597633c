//! The body of a checkpoint, as docs/checkpoint-file.md describes it, and the translation to and from an engine.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::engine::{Atom, IntView, StableAtom};
use crate::model::{IntSet, Solution, Value};
use crate::nogoods::Step;
use crate::presolve::Presolved;
use crate::search::branching::{Memory, VariableMemory};
use crate::search::knowledge::{Clause, Knowledge, translated};
use crate::search::names::{Comparison, Name};
use crate::search::{State, Turns};

/// A place in [`Progress::variables`], a comparison and a constant.
type SavedAtom = (usize, Comparison, i64);
type Ranges = Vec<(i64, i64)>;

#[derive(Serialize, Deserialize)]
pub struct Body<P> {
    pub model: String,
    pub enumerating: bool,
    pub finished: bool,
    pub solution: Option<Vec<SavedValue>>,
    pub bound: Option<i64>,
    /// Hashes of 32 hexadecimal digits, one after the other.
    pub printed: String,
    pub progress: Option<P>,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
pub enum SavedValue {
    Int(i64),
    Float(f64),
    Set(Ranges),
}

pub fn save_solution(solution: &Solution) -> Vec<SavedValue> {
    let save = |value: &Value| match value {
        Value::Int(value) => SavedValue::Int(*value),
        Value::Float(value) => SavedValue::Float(*value),
        Value::Set(set) => SavedValue::Set(set.ranges().to_vec()),
    };
    solution.0.iter().map(save).collect()
}

pub fn load_solution(values: Vec<SavedValue>) -> Solution {
    let load = |value| match value {
        SavedValue::Int(value) => Value::Int(value),
        SavedValue::Float(value) => Value::Float(value),
        SavedValue::Set(ranges) => Value::Set(IntSet::from_ranges(ranges)),
    };
    Solution(values.into_iter().map(load).collect())
}

#[derive(Default, Serialize, Deserialize)]
pub struct Progress {
    pub presolve: String,
    pub lowering: String,
    variables: Vec<Name>,
    domains: Vec<(usize, Ranges)>,
    /// Each with its glue.
    clauses: Vec<(u32, Vec<SavedAtom>)>,
    /// True marks a positive step.
    sequences: Vec<Vec<(bool, SavedAtom)>>,
    heuristics: Vec<Heuristics>,
}

/// All that is read of the progress before presolve is settled.
#[derive(Deserialize)]
pub struct Provenance {
    pub presolve: String,
}

#[derive(Serialize, Deserialize)]
struct Heuristics {
    clause_limit: usize,
    literals: Vec<(SavedAtom, f32)>,
    /// The variable, its last value, its activity and its failures.
    variables: Vec<(usize, i64, f32, f32)>,
    #[serde(default)]
    turns: Turns,
}

/// All that one thread knows.
#[derive(Default)]
pub struct Snapshot {
    pub knowledge: Knowledge,
    pub memory: Memory,
    pub clause_limit: usize,
    pub turns: Turns,
}

/// Lists each variable when it is first mentioned.
struct Namer<'a> {
    names: &'a [(Name, IntView)],
    places: FxHashMap<usize, usize>,
    listed: Vec<Name>,
}

impl Namer<'_> {
    fn place(&mut self, var: usize) -> (usize, IntView) {
        let (name, view) = self.names[var];
        let place = *self.places.entry(var).or_insert_with(|| {
            self.listed.push(name);
            self.listed.len() - 1
        });
        (place, view)
    }

    fn atom(&mut self, atom: Atom) -> SavedAtom {
        let (place, view) = self.place(atom.var.variable());
        let (comparison, value) = Comparison::of(atom, view);
        (place, comparison, value)
    }

    fn domain(&mut self, var: usize, values: &IntSet) -> (usize, Ranges) {
        let (place, view) = self.place(var);
        let ends = values.ranges().iter().map(|&(low, high)| (view.apply(low), view.apply(high)));
        (place, ends.map(|(one, other)| (one.min(other), one.max(other))).collect())
    }

    fn heuristics(&mut self, snapshot: &Snapshot) -> Heuristics {
        let literals = snapshot.memory.literals.iter().map(|&(atom, activity)| (self.atom(atom), activity)).collect();
        let variables = snapshot.memory.variables.iter().map(|variable| {
            let (place, view) = self.place(variable.view.var.variable());
            (place, view.apply(variable.last_value), variable.activity, variable.failures)
        });
        Heuristics {
            clause_limit: snapshot.clause_limit,
            literals,
            variables: variables.collect(),
            turns: snapshot.turns.clone(),
        }
    }
}

impl Progress {
    /// Keeps one copy of what several threads know.
    pub fn merge(snapshots: &[&Snapshot], unread: &[Arc<Knowledge>], names: &[(Name, IntView)]) -> Self {
        let mut namer = Namer { names, places: FxHashMap::default(), listed: Vec::new() };
        let all = || snapshots.iter().map(|snapshot| &snapshot.knowledge).chain(unread.iter().map(Arc::as_ref));
        let mut domains = FxHashMap::<usize, IntSet>::default();
        for (view, values) in all().flat_map(|knowledge| &knowledge.domains) {
            let known = domains.entry(view.var.variable()).or_insert_with(|| values.clone());
            *known = known.intersect(values);
        }
        let mut progress = Self::default();
        progress.domains.extend(domains.iter().map(|(&var, values)| namer.domain(var, values)));
        let mut seen = FxHashSet::default();
        for clause in all().flat_map(|knowledge| &knowledge.clauses) {
            let mut atoms: Vec<SavedAtom> = clause.atoms.iter().map(|atom| namer.atom(atom.get())).collect();
            atoms.sort_unstable();
            if seen.insert(hash(&atoms)) {
                progress.clauses.push((clause.glue, atoms));
            }
        }
        for sequence in all().flat_map(|knowledge| &knowledge.sequences) {
            let save = |&step: &Step<StableAtom>| match step {
                Step::Positive(atom) => (true, namer.atom(atom.get())),
                Step::Negative(atom) => (false, namer.atom(atom.get())),
            };
            let steps: Vec<_> = sequence.iter().map(save).collect();
            if seen.insert(hash(&steps)) {
                progress.sequences.push(steps);
            }
        }
        progress.heuristics.extend(snapshots.iter().map(|snapshot| namer.heuristics(snapshot)));
        Self { variables: namer.listed, ..progress }
    }

    /// What one thread takes up. Whatever mentions a variable that its engine lacks is left out.
    pub fn snapshot_for(&self, thread: usize, presolved: &Presolved, state: &State, lowering: &str) -> Snapshot {
        let is_known = |name: &Name| self.lowering == lowering || !matches!(name, Name::Internal(_));
        let views: Vec<_> =
            self.variables.iter().map(|name| state.view_of(*name, presolved).filter(|_| is_known(name))).collect();
        let view = |place: usize| views.get(place).copied().flatten();
        let atom = |&(place, comparison, value): &SavedAtom| Some(comparison.atom(view(place)?, value));
        let stable = |saved: &SavedAtom| Some(state.domains().stable(atom(saved)?));
        let domain = |(place, ranges): &(usize, Ranges)| Some((view(*place)?, IntSet::from_ranges(ranges.clone())));
        let clause = |(glue, atoms): &(u32, Vec<SavedAtom>)| {
            let atoms: Vec<StableAtom> = atoms.iter().map(stable).collect::<Option<_>>()?;
            Some(Clause { glue: (*glue).min(atoms.len() as u32), atoms })
        };
        let sequence = |steps: &Vec<(bool, SavedAtom)>| {
            let step = |&(is_positive, atom)| if is_positive { Step::Positive(atom) } else { Step::Negative(atom) };
            translated(&steps.iter().map(step).collect::<Vec<_>>(), stable)
        };
        let knowledge = Knowledge {
            domains: self.domains.iter().filter_map(domain).collect(),
            clauses: self.clauses.iter().filter_map(clause).collect(),
            sequences: self.sequences.iter().map(sequence).collect(),
        };
        let Some(heuristics) = self.heuristics.iter().cycle().nth(thread) else {
            return Snapshot { knowledge, ..Snapshot::default() };
        };
        let variable = |&(place, last_value, activity, failures)| {
            Some(VariableMemory { view: view(place)?, last_value, activity, failures })
        };
        let memory = Memory {
            literals: heuristics.literals.iter().filter_map(|(saved, score)| Some((atom(saved)?, *score))).collect(),
            variables: heuristics.variables.iter().filter_map(variable).collect(),
        };
        Snapshot { knowledge, memory, clause_limit: heuristics.clause_limit, turns: heuristics.turns.clone() }
    }
}

/// A collision only drops a nogood.
fn hash(item: &impl std::hash::Hash) -> u64 {
    std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, item)
}
