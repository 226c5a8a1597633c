//! Finds machines that a model writes as pairwise disjunctions, `x + a <= y \/ y + b <= x`.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::tasks::{self, pairs};
use crate::engine::{IntView, Lit};
use crate::lower::{Lowering, Posted};
use crate::model::{Arg, Constraint, Model, Reification, Relation};
use crate::propagators::scheduling::{Disjunctive, LARGEST, Task};

/// A literal that enables more differences passes only so many on through clauses, to keep the pass near linear.
const MOST_PASSED_ON: usize = 4;
/// The search for cliques may look at this many neighbours for each disjunction.
const WORK_PER_PAIR: usize = 64;
/// A task joins at most this many machines.
const MOST_MACHINES: usize = 4;

/// `when -> before + gap <= after`, with a positive gap.
#[derive(Clone, Copy)]
struct Precedence {
    when: Lit,
    before: IntView,
    gap: i64,
    after: IntView,
    /// The literal of the difference itself, which `when` implies.
    enabler: Lit,
}

/// By start, the starts that it is kept apart from, each with the precedence that puts it first.
type Graph = BTreeMap<IntView, BTreeMap<IntView, Precedence>>;

pub fn recognise(cx: &mut Lowering, model: &Model) -> Posted {
    let mut graph = Graph::new();
    for (first, second) in disjunctions(cx, model) {
        if graph.get(&first.before).is_some_and(|known| known.contains_key(&first.after)) {
            continue;
        }
        // Half reification leaves this unsaid, and with it either literal decides the other.
        cx.clause([!first.enabler, !second.enabler])?;
        if cx.domains().is_open(first.when) {
            cx.hints.orders.push(first.when);
        }
        let [a, b] = [first, second].map(|way| Task::fixed(way.before, way.gap, Lit::TRUE));
        cx.schedule.orders.insert((a, b), [first.when, second.when]);
        for way in [first, second] {
            graph.entry(way.before).or_default().insert(way.after, way);
        }
    }
    cliques(&graph).into_iter().try_for_each(|clique| post_clique(cx, &graph, &clique))
}

/// The constraint as `before + gap <= after`.
fn difference(constraint: &Constraint) -> Option<(&Arg, i64, &Arg)> {
    match constraint.relation() {
        Relation::IntLe(before, after) => Some((before, 0, after)),
        Relation::IntLt(before, after) => Some((before, 1, after)),
        Relation::IntLinLe(weights, vars, limit) => match (weights.array(), vars.array()) {
            ([Arg::Int(1), Arg::Int(-1)], [before, after]) | ([Arg::Int(-1), Arg::Int(1)], [after, before]) => {
                Some((before, limit.int().checked_neg()?, after))
            }
            _ => None,
        },
        _ => None,
    }
}

fn binary_clause(cx: &mut Lowering, constraint: &Constraint) -> Option<[Lit; 2]> {
    match constraint.required()? {
        Relation::BoolClause(positive, negative) => match (positive.array(), negative.array()) {
            ([a, b], []) => Some([cx.lit(a), cx.lit(b)]),
            ([a], [b]) => Some([cx.lit(a), !cx.lit(b)]),
            ([], [a, b]) => Some([!cx.lit(a), !cx.lit(b)]),
            _ => None,
        },
        Relation::BoolOr(a, b, Arg::Bool(true)) => Some([cx.lit(a), cx.lit(b)]),
        Relation::ArrayBoolOr(all, Arg::Bool(true)) => match all.array() {
            [a, b] => Some([cx.lit(a), cx.lit(b)]),
            _ => None,
        },
        _ => None,
    }
}

/// The precedences that literals enable themselves, sorted by literal.
fn enabled_precedences(cx: &mut Lowering, model: &Model) -> Vec<Precedence> {
    let mut found = Vec::new();
    for constraint in &model.constraints {
        let Some(control) = constraint.control() else { continue };
        let Some((before @ Arg::Var(_), gap, after @ Arg::Var(_))) = difference(constraint) else { continue };
        let (when, before, after) = (cx.lit(control), cx.int(before), cx.int(after));
        if gap.unsigned_abs() > LARGEST as u64 / 4 || before == after || !tasks::is_modest(cx, &[before, after]) {
            continue;
        } else if gap > 0 {
            found.push(Precedence { when, before, gap, after, enabler: when });
        } else if constraint.reification == Reification::Full {
            found.push(Precedence { when: !when, before: after, gap: 1 - gap, after: before, enabler: !when });
        }
    }
    found.sort_by_key(|precedence| precedence.when);
    found
}

/// Opposite precedences, of which a literal implies one and its negation the other. The lesser start is first.
fn disjunctions(cx: &mut Lowering, model: &Model) -> Vec<(Precedence, Precedence)> {
    let enabled = enabled_precedences(cx, model);
    if enabled.is_empty() {
        return Vec::new();
    }
    let mut implied = enabled.clone();
    for [a, b] in model.constraints.iter().filter_map(|constraint| binary_clause(cx, constraint)) {
        for (when, then) in [(!a, b), (!b, a)] {
            let from = enabled.partition_point(|precedence| precedence.when < then);
            let passed = enabled[from..].iter().take(MOST_PASSED_ON).take_while(|precedence| precedence.when == then);
            implied.extend(passed.map(|&precedence| Precedence { when, ..precedence }));
        }
    }
    // Both halves of a disjunction get the same key, and the widest gap of each comes first.
    let key =
        |p: &Precedence| if p.before < p.after { (p.before, p.after, p.when) } else { (p.after, p.before, !p.when) };
    implied.sort_by_key(|precedence| (key(precedence), -precedence.gap));
    let halves = implied.chunk_by(|a, b| key(a) == key(b)).filter_map(|group| {
        Some((*group.iter().find(|p| p.before < p.after)?, *group.iter().find(|p| p.before > p.after)?))
    });
    halves.collect()
}

/// Grows a maximal clique from each pair that no earlier one covers, and keeps those of three or more.
fn cliques(graph: &Graph) -> Vec<Vec<IntView>> {
    let mut work = WORK_PER_PAIR * graph.values().map(BTreeMap::len).sum::<usize>();
    let (mut covered, mut found) = (FxHashSet::default(), Vec::new());
    let mut machines = BTreeMap::<IntView, usize>::new();
    for (&a, neighbours) in graph {
        for &b in neighbours.keys().filter(|&&b| a < b) {
            let has_room = |start: &IntView| machines.get(start).is_none_or(|&count| count < MOST_MACHINES);
            if covered.contains(&(a, b)) || !has_room(&a) || !has_room(&b) {
                continue;
            } else if work == 0 {
                return found;
            }
            work = work.saturating_sub(neighbours.len());
            let mut candidates: Vec<IntView> = neighbours.keys().copied().filter(has_room).collect();
            let (mut clique, mut next) = (vec![a], Some(b));
            while let Some(member) = next {
                clique.push(member);
                work = work.saturating_sub(candidates.len());
                let adjacent = &graph[&member];
                candidates.retain(|candidate| adjacent.contains_key(candidate));
                next = candidates.pop();
            }
            if clique.len() > 2 {
                clique.sort_unstable();
                covered.extend(pairs(clique.len()).map(|(i, j)| (clique[i], clique[j])));
                clique.iter().for_each(|&member| *machines.entry(member).or_default() += 1);
                found.push(clique);
            }
        }
    }
    found
}

/// Each task lasts as long as its least gap to the others.
fn post_clique(cx: &mut Lowering, graph: &Graph, clique: &[IntView]) -> Posted {
    let task = |&start: &IntView| {
        let gaps = clique.iter().filter_map(|other| graph[&start].get(other)).map(|precedence| precedence.gap);
        Task::fixed(start, gaps.fold(i64::MAX, i64::min), Lit::TRUE)
    };
    let machine: Vec<Task> = clique.iter().map(task).collect();
    let durations: Vec<IntView> = machine.iter().map(|task| task.duration).collect();
    if !tasks::is_modest(cx, &durations) {
        return Ok(());
    }
    tasks::hint_resource(cx, &machine);
    cx.schedule.machines.insert(machine.clone());
    if machine.len() > cx.tuning().most_ordered_tasks {
        return cx.post(Disjunctive::new(&machine));
    }
    cx.post(Disjunctive::with_orders(&machine, |i, j| graph[&clique[i]][&clique[j]].when))
}
