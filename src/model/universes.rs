//! The elements that set variables may hold. Each costs as much as a Boolean variable, so they must be few enough.

use rustc_hash::FxHashMap;

use super::{Arg, Constraint, Domain, IntSet, Invalid, Model, Predicate, Reification, Relation, VarId};

/// The possible elements of all set variables together.
const SET_ELEMENTS: u64 = 20_000_000;

/// Gives each `var set of int` the elements that its constraints allow.
pub(super) fn settle(model: &mut Model) -> Result<(), Invalid> {
    let sets = Vec::from_iter(model.ids().filter(|id| matches!(model.variables[id.index()].domain, Domain::Set(_))));
    // A declared domain without an end is of no help, and becomes a constraint.
    for &id in &sets {
        if let Domain::Set(declared) = &mut model.variables[id.index()].domain
            && let Some(elements) = declared.take_if(|elements| is_endless(elements))
        {
            model.constraints.push(Constraint::new(Relation::SetSubset(Arg::Var(id), Arg::Set(elements))));
        }
    }
    if sets.iter().any(|&id| universe(model, &Arg::Var(id)).is_none()) {
        infer(model);
    }
    let mut total = 0u64;
    for variable in sets {
        let name = &model.variables[variable.index()].name;
        let Some(elements) = universe(model, &Arg::Var(variable)) else {
            let cause = format!("`{name}` may hold any integer: declare it as `var set of LOW..HIGH`");
            return Err(Invalid { variable, cause });
        };
        total = total.saturating_add(elements.len());
        if total > SET_ELEMENTS {
            let cause = format!("`{name}` is past the limit of {SET_ELEMENTS} possible set elements");
            return Err(Invalid { variable, cause });
        }
    }
    Ok(())
}

fn is_endless(elements: &IntSet) -> bool {
    elements.len() > SET_ELEMENTS && elements.bounds().is_some_and(|(min, max)| min == i64::MIN || max == i64::MAX)
}

fn universe(model: &Model, set: &Arg) -> Option<IntSet> {
    match (set, set.var().map(|id| &model.variables[id.index()].domain)) {
        (Arg::Set(elements), _) | (_, Some(Domain::Set(Some(elements)))) => Some(elements.clone()),
        _ => None,
    }
}

/// Pairs of a set and others whose union holds it.
fn covers(constraint: &Constraint) -> Vec<(&Arg, &[Arg])> {
    let args = &constraint.args[..];
    let pair = |set: usize, cover: usize| (&args[set], args[cover].array());
    match constraint.predicate {
        _ if constraint.reification != Reification::None => Vec::new(),
        Predicate::SetEq => vec![pair(0, 1), pair(1, 0)],
        Predicate::SetSubset => vec![pair(0, 1)],
        Predicate::SetSuperset => vec![pair(1, 0)],
        Predicate::SetUnion => vec![(&args[2], &args[..2]), pair(0, 2), pair(1, 2)],
        Predicate::SetIntersect => vec![pair(2, 0), pair(2, 1)],
        Predicate::SetDiff => vec![pair(2, 0), (&args[0], &args[1..])],
        Predicate::SetSymdiff => vec![(&args[2], &args[..2]), (&args[0], &args[1..])],
        Predicate::ArraySetElement | Predicate::ArrayVarSetElement => vec![pair(2, 1)],
        _ => Vec::new(),
    }
}

fn infer(model: &mut Model) {
    let constraints = std::mem::take(&mut model.constraints);
    let mut ready: Vec<(&Arg, &[Arg])> = constraints.iter().flat_map(covers).collect();
    let mut waiting: FxHashMap<VarId, Vec<(&Arg, &[Arg])>> = FxHashMap::default();
    while let Some((set, cover)) = ready.pop() {
        let Some(id) = set.var().filter(|_| universe(model, set).is_none()) else { continue };
        if let Some(unknown) = cover.iter().find(|part| universe(model, part).is_none()).and_then(Arg::var) {
            waiting.entry(unknown).or_default().push((set, cover));
            continue;
        }
        let ranges = cover.iter().filter_map(|part| universe(model, part)).flat_map(|part| part.ranges().to_vec());
        let elements = IntSet::from_ranges(ranges.collect());
        if is_endless(&elements) {
            continue;
        }
        model.variables[id.index()].domain = Domain::Set(Some(elements));
        ready.extend(waiting.remove(&id).unwrap_or_default());
    }
    model.constraints = constraints;
}
