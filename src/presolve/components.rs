//! Splits a model into parts that share no variable, and whose costs add up to the objective.

use std::sync::atomic::AtomicBool;

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::expansion::{self, Implied, Level};
use super::forms;
use super::postsolve::Definition;
use super::reduced::Reduced;
use super::renaming::Renaming;
use super::row::Term;
use super::values::is_modest;
use super::write::linear;
use crate::model::{Arg, Comparison, Domain, Goal, IntSet, Model, Output, Solution, Value, VarId};

/// A split pays only if the parts beside the largest hold one constraint in this many.
const LEAST_SHARE: usize = 20;
/// Small components are packed into parts of about one constraint in this many, since each part costs a search.
const MOST_PARTS: usize = 256;

pub struct Part {
    /// It minimises its cost, if it has one.
    pub model: Model,
    /// For each of its variables but the cost, that of the whole model.
    pub variables: Vec<VarId>,
}

pub struct Split {
    /// The smallest first.
    pub parts: Vec<Part>,
    /// The objective and its inner sums, which belong to no part.
    definitions: Vec<Definition>,
    variable_count: usize,
}

/// The constraints of each component, the smallest first, and the sets of their variables.
fn components(reduced: &Reduced, levels: &[Level]) -> Option<(Vec<Vec<usize>>, UnionFind<u32>)> {
    let summing: FxHashSet<usize> = levels.iter().map(|level| level.at).collect();
    let mut sets = UnionFind::<u32>::new(reduced.roles.len());
    let mut long_arrays = FxHashMap::default();
    let mut firsts = Vec::new();
    for (at, entry) in reduced.entries.iter().enumerate().filter(|(at, entry)| entry.is_live && !summing.contains(at)) {
        let mut first = None;
        for arg in forms::variable_args(&entry.constraint) {
            let open = arg.vars().map(|id| reduced.alias(id).root).filter(|&root| reduced.is_open(root));
            let join = || open.map(|root| root.0).reduce(|one, other| (sets.union(one, other), one).1);
            let is_long = arg.array().len() > 64;
            let own = if is_long { *long_arrays.entry(arg.array().as_ptr()).or_insert_with(join) } else { join() };
            if let Some(own) = own {
                sets.union(*first.get_or_insert(own), own);
            }
        }
        firsts.push((first?, at));
    }
    let mut sizes = vec![0; reduced.roles.len()];
    for (first, _) in &mut firsts {
        *first = sets.find_mut(*first);
        sizes[*first as usize] += 1;
    }
    let beside_largest = firsts.len() - sizes.iter().max()?;
    (beside_largest > 0 && beside_largest * LEAST_SHARE >= firsts.len()).then_some(())?;
    firsts.sort_by_key(|&(set, _)| (sizes[set as usize], set));
    Some((firsts.chunk_by(|a, b| a.0 == b.0).map(|group| group.iter().map(|first| first.1).collect()).collect(), sets))
}

pub(super) fn is_separable(reduced: &mut Reduced) -> bool {
    let levels = expansion::expand(reduced, Implied::Both);
    components(reduced, &levels).is_some()
}

impl Split {
    /// `None` if the model is all of a piece, or nearly, or if its objective is a float.
    pub fn of(model: &Model, stop: &AtomicBool) -> Option<Self> {
        let mut reduced = Reduced::new(model, stop).ok().filter(|reduced| !reduced.is_spent())?;
        model.goal.objective().and_then(Arg::var).is_none_or(|id| reduced.is_discrete(id)).then_some(())?;
        let levels = expansion::expand(&mut reduced, Implied::Both);
        let (components, sets) = components(&reduced, &levels)?;
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for component in components {
            match groups.last_mut() {
                Some(group) if (group.len() + component.len()) * MOST_PARTS <= model.constraints.len() => {
                    group.extend(component);
                }
                _ => groups.push(component),
            }
        }
        let mut group_of = FxHashMap::default();
        for (number, group) in groups.iter().enumerate() {
            let first_open = |&at: &usize| {
                forms::variable_args(&model.constraints[at]).flat_map(Arg::vars).find(|&id| reduced.is_open(id))
            };
            group_of.extend(group.iter().filter_map(first_open).map(|id| (sets.find(id.0), number)));
        }
        // The variables that no constraint mentions go with the smallest part.
        let group_of = |id: VarId| group_of.get(&sets.find(id.0)).copied().unwrap_or(0);
        let summed: FxHashSet<VarId> = levels.iter().map(|level| level.defined).collect();
        let (mut variables, mut costs) = (vec![Vec::new(); groups.len()], vec![Vec::new(); groups.len()]);
        model.ids().filter(|id| !summed.contains(id)).for_each(|id| variables[group_of(id)].push(id));
        let terms =
            expansion::objective(&reduced).into_iter().chain(levels.iter().flat_map(|level| level.costs.clone()));
        terms.filter(|term| !summed.contains(&term.1)).for_each(|term| costs[group_of(term.1)].push(term));
        let parts = groups.iter().zip(variables).zip(costs);
        let parts = parts.map(|((group, variables), costs)| part(&reduced, group, variables, &costs));
        let define = |level: &Level| Definition::new(level.defined, &model.constraints[level.at], &reduced.classes);
        let definitions = levels.iter().map(define).collect();
        Some(Self { parts: parts.collect::<Option<_>>()?, definitions, variable_count: model.variables.len() })
    }

    /// The whole model's solution, from one of each part.
    pub fn assemble<'s>(&self, solutions: impl Iterator<Item = &'s Solution>) -> Solution {
        let mut whole = Solution(vec![Value::Int(0); self.variable_count]);
        for (part, solution) in self.parts.iter().zip(solutions) {
            part.variables.iter().zip(&solution.0).for_each(|(id, value)| whole.0[id.index()] = value.clone());
        }
        self.definitions.iter().rev().for_each(|definition| definition.apply(&mut whole));
        whole
    }
}

fn part(reduced: &Reduced, constraints: &[usize], variables: Vec<VarId>, costs: &[Term]) -> Option<Part> {
    let whole = reduced.model;
    let numbers: FxHashMap<VarId, VarId> = variables.iter().copied().zip((0..).map(VarId)).collect();
    // Constraints mention another part's variable only if it is fixed.
    let mut renaming = Renaming::new(|id| numbers.get(&id).copied().ok_or(reduced.values.bounds(id).0));
    let output = |output: &Output| {
        let own = output.value.vars().filter_map(|id| numbers.get(&id)).map(|&id| Arg::Var(id));
        Output { name: output.name.clone(), value: Arg::Array(own.collect()), dimensions: Vec::new() }
    };
    let mut model = Model {
        variables: variables.iter().map(|id| whole.variables[id.index()].clone()).collect(),
        constraints: constraints.iter().map(|&at| renaming.constraint(&whole.constraints[at])).collect(),
        search: renaming.search(&whole.search),
        outputs: whole.outputs.iter().map(output).filter(|output| !output.value.array().is_empty()).collect(),
        ..Model::default()
    };
    if !costs.is_empty() {
        let (least, most) = reduced.values.range(costs);
        let (least, most) = least.zip(most).filter(|&(least, most)| is_modest(least) && is_modest(most))?;
        let cost = model.introduce(Domain::Int(Some(IntSet::range(least as i64, most as i64))));
        let weights = costs.iter().map(|term| Arg::Int(term.0)).chain([Arg::Int(-1)]).collect();
        let terms = costs.iter().map(|term| Arg::Var(numbers[&term.1])).chain([cost.clone()]).collect();
        model.constraints.push(linear(weights, terms, Comparison::Equal, 0));
        model.constraints.last_mut()?.defines = cost.var();
        model.goal = Goal::Minimize(cost);
    }
    Some(Part { model, variables })
}
