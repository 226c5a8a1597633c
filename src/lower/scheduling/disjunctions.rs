//! The machines that a model writes as pairwise disjunctions get the `disjunctive` propagator on top of those.

use super::tasks;
use crate::engine::Lit;
use crate::lower::{Lowering, Posted};
use crate::model::Arg;
use crate::propagators::scheduling::{Disjunctive, Task};
use crate::structure::disjunctions::{Clique, Disjunctions, Literal};

pub fn post(cx: &mut Lowering, found: &Disjunctions) -> Posted {
    for pair in &found.pairs {
        let [first, second] = pair.map(|way| Task::fixed(cx.variable(way.before), way.gap, Lit::TRUE));
        if !tasks::is_modest(cx, &[first.start, second.start]) {
            continue;
        }
        let (orders, enablers) = (pair.map(|way| lit(cx, way.when)), pair.map(|way| lit(cx, way.enabler)));
        // Half reification leaves this unsaid, and with it either literal decides the other.
        cx.clause(enablers.map(|enabler| !enabler))?;
        if cx.domains().is_open(orders[0]) {
            cx.hints.orders.push(orders[0]);
        }
        let (tasks, orders) =
            if first <= second { ((first, second), orders) } else { ((second, first), [orders[1], orders[0]]) };
        cx.schedule.orders.insert(tasks, orders);
    }
    found.cliques.iter().try_for_each(|clique| post_clique(cx, clique))
}

fn lit(cx: &mut Lowering, literal: Literal) -> Lit {
    let lit = cx.lit(&Arg::Var(literal.variable));
    if literal.is_positive { lit } else { !lit }
}

fn post_clique(cx: &mut Lowering, clique: &Clique) -> Posted {
    let machine =
        Vec::from_iter(clique.tasks.iter().map(|&(start, gap)| Task::fixed(cx.variable(start), gap, Lit::TRUE)));
    let durations = Vec::from_iter(machine.iter().map(|task| task.duration));
    if !tasks::is_modest(cx, &durations) || !machine.iter().all(|task| tasks::is_modest(cx, &[task.start; 2])) {
        return Ok(());
    }
    let mut sorted = machine.clone();
    sorted.sort_unstable();
    cx.schedule.machines.insert(sorted);
    if machine.len() > cx.parameters().most_ordered_tasks {
        return cx.post(Disjunctive::new(&machine));
    }
    let orders = Vec::from_iter(clique.orders.iter().map(|order| order.map_or(Lit::FALSE, |order| lit(cx, order))));
    cx.post(Disjunctive::with_orders(&machine, |i, j| orders[i * machine.len() + j]))
}
