//! Resources: machines that run one task at a time, and cumulative ones.

use super::disjunctions::{Clique, Disjunctions};
use crate::model::{Arg, Constraint, Model, Relation};

pub struct Task {
    pub start: Arg,
    pub duration: Arg,
    pub usage: Arg,
    pub present: Arg,
}

/// Tasks whose usages at any time add up to at most the capacity. None of them is plainly idle.
pub struct Resource {
    /// The constraint that declares it, unless pairwise disjunctions do.
    pub constraint: Option<usize>,
    pub tasks: Vec<Task>,
    pub capacity: Arg,
}

pub(super) fn find(model: &Model, disjunctions: &Disjunctions) -> Vec<Resource> {
    model.constraints.iter().enumerate().filter_map(declared).chain(disjunctions.cliques.iter().map(pairwise)).collect()
}

fn declared((at, constraint): (usize, &Constraint)) -> Option<Resource> {
    let (starts, durations, present, shared) = match constraint.required()? {
        Relation::Disjunctive(starts, durations, present, _) => (starts, durations, present, None),
        Relation::Cumulative(starts, durations, usages, present, capacity) => {
            (starts, durations, present, Some((usages, capacity)))
        }
        _ => return None,
    };
    let tasks = (0..starts.array().len()).map(|at| {
        let [start, duration, present] = [starts, durations, present].map(|items| items.array()[at].clone());
        Task { start, duration, usage: shared.map_or(Arg::Int(1), |shared| shared.0.array()[at].clone()), present }
    });
    let tasks = tasks.filter(|task| task.usage != Arg::Int(0) && task.present != Arg::Bool(false)).collect();
    Some(Resource { constraint: Some(at), tasks, capacity: shared.map_or(Arg::Int(1), |shared| shared.1.clone()) })
}

fn pairwise(clique: &Clique) -> Resource {
    let task = |&(start, duration)| Task {
        start: Arg::Var(start),
        duration: Arg::Int(duration),
        usage: Arg::Int(1),
        present: Arg::Bool(true),
    };
    Resource { constraint: None, tasks: clique.tasks.iter().map(task).collect(), capacity: Arg::Int(1) }
}
