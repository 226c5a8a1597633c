//! The oracle: every solution of a small model, by trying every value.

use std::collections::BTreeSet;

use crate::model::{Constraint, Domain, IntSet, Model, Predicate, Solution, Value};

/// A solution in a form that can be sorted: an integer is one number, and a set its elements.
pub type Assignment = Vec<Vec<i64>>;

pub fn assignment(solution: &Solution) -> Assignment {
    let numbers = |value: &Value| match value {
        Value::Int(value) => vec![*value],
        Value::Float(value) => vec![value.to_bits() as i64],
        Value::Set(set) => set.iter().collect(),
    };
    solution.0.iter().map(numbers).collect()
}

fn candidates(model: &Model, id: usize) -> Vec<Value> {
    let domain = &model.variables[id].domain;
    match domain {
        // A float's values are those that its `float_dom` lists.
        Domain::Float(..) => {
            let lists =
                |c: &&Constraint| c.predicate == Predicate::FloatDom && c.args[0].vars().any(|x| x.index() == id);
            let listed = model.constraints.iter().find(lists).expect("a float with listed values");
            listed.args[1].array().iter().step_by(2).map(|bound| Value::Float(bound.float())).collect()
        }
        Domain::Bool => vec![Value::Int(0), Value::Int(1)],
        Domain::Int(Some(values)) => values.iter().map(Value::Int).collect(),
        Domain::Set(Some(universe)) => {
            let subset =
                |mask: u64| universe.iter().enumerate().filter(move |(at, _)| mask >> at & 1 == 1).map(|e| e.1);
            (0..1 << universe.len()).map(|mask| Value::Set(subset(mask).collect::<IntSet>())).collect()
        }
        _ => panic!("{domain:?} cannot be enumerated"),
    }
}

pub fn solutions(model: &Model) -> BTreeSet<Assignment> {
    // By the number of variables that must have a value before they can be checked.
    let mut due: Vec<Vec<&Constraint>> = vec![Vec::new(); model.variables.len() + 1];
    for constraint in &model.constraints {
        let last = constraint.args.iter().flat_map(|arg| arg.vars()).max();
        due[last.map_or(0, |id| id.index() + 1)].push(constraint);
    }
    let candidates: Vec<Vec<Value>> = (0..model.variables.len()).map(|id| candidates(model, id)).collect();
    let mut found = BTreeSet::new();
    extend(&mut Solution::default(), &candidates, &due, &mut found);
    found
}

fn extend(
    partial: &mut Solution,
    candidates: &[Vec<Value>],
    due: &[Vec<&Constraint>],
    found: &mut BTreeSet<Assignment>,
) {
    if !due[partial.0.len()].iter().all(|constraint| constraint.holds(partial)) {
        return;
    }
    let Some(values) = candidates.get(partial.0.len()) else {
        found.insert(assignment(partial));
        return;
    };
    for value in values {
        partial.0.push(value.clone());
        extend(partial, candidates, due, found);
        partial.0.pop();
    }
}
