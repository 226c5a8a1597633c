//! Writes what the rules left as a model of its own.
//!
//! Variables with the same value become one. The other members of a class stay if something mentions them, each tied
//! to the class by an equation that lowering turns into a view.

use rustc_hash::{FxHashMap, FxHashSet};

use super::classes::Alias;
use super::forms;
use super::postsolve::{Image, Postsolve};
use super::reduced::{Entry, Reduced};
use super::renaming::Renaming;
use super::write::linear;
use crate::model::{Arg, Comparison, Constraint, Domain, Goal, Model, Output, Relation, VarId, Variable};

/// What the variables with one value have in common. It is kept at the first of them.
#[derive(Clone, Copy, Default)]
struct Twins {
    is_needed: bool,
    is_boolean: bool,
    is_declared: bool,
    is_undefined: bool,
    /// A remaining constraint defines one of them.
    has_definition: bool,
}

pub fn compact(mut reduced: Reduced) -> (Model, Postsolve) {
    let mut entries = std::mem::take(&mut reduced.entries);
    entries.retain(|entry| entry.is_live);
    entries.sort_by_key(|entry| entry.place);
    let first = first_twins(&reduced);
    let twins = describe_twins(&reduced, &entries, &first);

    // Each class has one anchor, from which its other members are computed.
    let mut anchors = vec![None; reduced.roles.len()];
    let rank =
        |id: VarId| (twins[id.index()].is_needed, twins[id.index()].has_definition, twins[id.index()].is_undefined);
    let open = || first.iter().enumerate().filter_map(|(id, first)| first.filter(|first| first.index() == id));
    for id in open() {
        let anchor = anchors[reduced.alias(id).root.index()].get_or_insert(id);
        *anchor = if rank(id) > rank(*anchor) { id } else { *anchor };
    }
    let anchor_of = |id: VarId| anchors[reduced.alias(id).root.index()];
    let kept: Vec<VarId> = open().filter(|&id| twins[id.index()].is_needed || anchor_of(id) == Some(id)).collect();
    let mut numbers = vec![None; first.len()];
    kept.iter().zip(0..).for_each(|(id, number)| numbers[id.index()] = Some(VarId(number)));
    let by_anchor = |id: VarId| {
        let anchor = anchor_of(id)?;
        Some(reduced.alias(id).over(reduced.alias(anchor).inverse(numbers[anchor.index()]?)))
    };
    let fixed = |id: VarId| reduced.value(&Arg::Var(id));
    let ids = || (0..first.len() as u32).map(VarId);
    let image = |id| fixed(id).map(Image::Fixed).or_else(|| by_anchor(id).map(Image::Open)).unwrap_or(Image::Computed);
    let images = ids().map(image).collect();
    // Only the outputs mention computed variables, and the smaller model's are never printed.
    let new_name = |id: VarId| first[id.index()].and_then(|first| numbers[first.index()]).ok_or(fixed(id).unwrap_or(0));
    let new_names: Vec<_> = ids().map(new_name).collect();

    let variables = kept.iter().map(|&id| variable(&reduced, id, twins[id.index()])).collect();
    let mut model = Model { variables, objective_denominator: reduced.model.objective_denominator, ..Model::default() };
    let mut sources: Vec<Alias> = kept.iter().map(|&id| reduced.alias(id)).collect();
    model.constraints.reserve(entries.len());
    for (&id, number) in kept.iter().zip(0..).filter(|(id, _)| anchor_of(**id) != Some(**id)) {
        let link = link(&model, VarId(number), by_anchor(id).expect("an open variable"));
        model
            .constraints
            .push(Constraint { defines: (!twins[id.index()].has_definition).then_some(VarId(number)), ..link });
    }
    let mut renaming = Renaming::new(|id: VarId| new_names[id.index()]);
    model.constraints.extend(entries.iter().map(|entry| renaming.constraint(&entry.constraint)));
    model.search = renaming.search(&reduced.model.search);
    let output = |output: &Output| Output { value: renaming.arg(&output.value, false), ..output.clone() };
    model.outputs = reduced.model.outputs.iter().map(output).collect();
    model.goal = reduced.model.goal.clone();
    if let Goal::Minimize(Arg::Var(id)) | Goal::Maximize(Arg::Var(id)) = &mut model.goal {
        // A fixed objective stays a variable, for the statistics and the checkpoints.
        *id = new_names[id.index()].unwrap_or_else(|_| {
            sources.push(reduced.alias(*id));
            model.variables.push(variable(&reduced, *id, Twins::default()));
            VarId(sources.len() as u32 - 1)
        });
    }
    (model, Postsolve { images, sources, definitions: std::mem::take(&mut reduced.definitions) })
}

/// For each open variable, the first that always has the same value.
fn first_twins(reduced: &Reduced) -> Vec<Option<VarId>> {
    let (mut of_roots, mut of_others) = (vec![None; reduced.roles.len()], FxHashMap::default());
    let first = |(&alias, id): (&Alias, u32)| match alias.is_identity() {
        _ if !reduced.is_open(alias.root) => None,
        true => Some(*of_roots[alias.root.index()].get_or_insert(VarId(id))),
        false => Some(*of_others.entry(alias).or_insert(VarId(id))),
    };
    reduced.classes.of.iter().zip(0..).map(first).collect()
}

fn describe_twins(reduced: &Reduced, entries: &[Entry], first: &[Option<VarId>]) -> Vec<Twins> {
    let (model, mut twins) = (reduced.model, vec![Twins::default(); first.len()]);
    for (variable, first) in model.variables.iter().zip(first) {
        let Some(twins) = first.map(|first| &mut twins[first.index()]) else { continue };
        twins.is_boolean |= variable.domain == Domain::Bool;
        twins.is_declared |= !variable.introduced;
        twins.is_undefined |= !variable.defined;
        // The search branches on these, in their order and their direction.
        twins.is_needed |= !variable.defined;
    }
    for defined in entries.iter().filter_map(|entry| first[entry.constraint.defines?.index()]) {
        twins[defined.index()].has_definition = true;
    }
    let mut seen = FxHashSet::default();
    let args = entries.iter().flat_map(|entry| forms::variable_args(&entry.constraint));
    let args = args.filter(|arg| arg.array().len() < 64 || seen.insert(arg.array().as_ptr()));
    let args = args.chain(model.outputs.iter().map(|output| &output.value)).chain(model.goal.objective());
    for id in args.flat_map(Arg::vars).chain(model.search.variables()) {
        first[id.index()].into_iter().for_each(|first| twins[first.index()].is_needed = true);
    }
    twins
}

fn variable(reduced: &Reduced, id: VarId, twins: Twins) -> Variable {
    let alias = reduced.alias(id);
    let original = reduced.model.variables.get(id.index());
    let bounds = reduced.values.bounds(alias.root);
    let domain = match original.map(|variable| &variable.domain) {
        _ if twins.is_boolean => Domain::Bool,
        Some(same @ Domain::Int(Some(set)))
            if alias.is_identity() && set.ranges() == [bounds] && !reduced.values.has_gaps(alias.root) =>
        {
            same.clone()
        }
        Some(same) if bounds == (i64::MIN, i64::MAX) && !reduced.values.has_gaps(alias.root) => same.clone(),
        _ if alias.is_identity() => Domain::Int(Some(reduced.values.set(alias.root))),
        _ => Domain::Int(Some(alias.inverse(id).root_values(&reduced.values.set(alias.root)))),
    };
    let name = original.map_or_else(|| "an intermediate value".into(), |variable| variable.name.clone());
    let is_converted = original.is_some_and(|variable| variable.is_converted);
    Variable { name, domain, introduced: !twins.is_declared, defined: !twins.is_undefined, is_converted }
}

/// `id = alias`.
fn link(model: &Model, id: VarId, alias: Alias) -> Constraint {
    if [id, alias.root].iter().all(|id| model.variables[id.index()].domain == Domain::Bool) {
        return Constraint::new(Relation::BoolNot(Arg::Var(alias.root), Arg::Var(id)));
    }
    let (weights, terms) = (vec![Arg::Int(1), Arg::Int(-alias.sign)], vec![Arg::Var(id), Arg::Var(alias.root)]);
    linear(weights, terms, Comparison::Equal, alias.offset)
}
