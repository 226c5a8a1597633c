//! Classic optimisation problems, small enough for brute force, and loose enough in their relaxation to need cuts.

use super::{Case, array};
use crate::model::Predicate::*;
use crate::model::{Arg, Goal, Model, Reification};

/// Each kind returns the weighted terms of its cost.
type Kind = fn(&mut Case) -> Vec<(i64, Arg)>;

pub fn programme(seed: u64) -> Model {
    const KINDS: [Kind; 8] = [knapsacks, stable_set, lot_sizing, covering, routes, machine, fleet, diminishing_returns];
    let mut case = Case::new(seed);
    let mut terms = KINDS[seed as usize % KINDS.len()](&mut case);
    let cost = case.fresh_int(-150, 150);
    terms.push((-1, cost.clone()));
    post(&mut case, true, terms, 0);
    Model { goal: Goal::Minimize(cost), ..case.model }
}

fn post(case: &mut Case, is_equation: bool, terms: Vec<(i64, Arg)>, right: i64) {
    let (weights, terms): (Vec<_>, Vec<_>) = terms.into_iter().map(|(weight, term)| (Arg::Int(weight), term)).unzip();
    let args = vec![array(weights), array(terms), Arg::Int(right)];
    case.constrain(if is_equation { IntLinEq } else { IntLinLe }, Reification::None, args);
}

fn ints(case: &mut Case, count: usize, low: i64, high: i64) -> Vec<Arg> {
    (0..count).map(|_| case.fresh_int(low, high)).collect()
}

fn weighted(case: &mut Case, terms: &[Arg], low: i64, high: i64) -> Vec<(i64, Arg)> {
    terms.iter().map(|term| (case.random.i64(low..=high), term.clone())).collect()
}

fn knapsacks(case: &mut Case) -> Vec<(i64, Arg)> {
    let items = ints(case, 11, 0, 1);
    for _ in 0..3 {
        let terms = weighted(case, &items, 3, 20);
        post(case, false, terms, 50);
    }
    weighted(case, &items, -12, -9)
}

fn stable_set(case: &mut Case) -> Vec<(i64, Arg)> {
    let nodes = ints(case, 13, 0, 1);
    for (a, b) in (0..nodes.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        if case.random.u32(..3) == 0 {
            post(case, false, vec![(1, nodes[a].clone()), (1, nodes[b].clone())], 1);
        }
    }
    weighted(case, &nodes, -9, -7)
}

fn covering(case: &mut Case) -> Vec<(i64, Arg)> {
    let mut sets = ints(case, 11, 0, 1);
    for _ in 0..16 {
        case.random.shuffle(&mut sets);
        post(case, false, sets[..3].iter().map(|set| (-1, set.clone())).collect(), -1);
    }
    weighted(case, &sets, 9, 11)
}

fn lot_sizing(case: &mut Case) -> Vec<(i64, Arg)> {
    let (mut stock, mut cost) = (Arg::Int(0), Vec::new());
    for _ in 0..4 {
        let [is_open, made, left] = [1, 6, 4].map(|most| case.fresh_int(0, most));
        let demand = case.random.i64(1..=3);
        post(case, false, vec![(1, made.clone()), (-6, is_open.clone())], 0);
        post(case, true, vec![(1, stock), (1, made.clone()), (-1, left.clone())], demand);
        cost.extend([(case.random.i64(6..=14), is_open), (case.random.i64(0..=2), made), (2, left.clone())]);
        stock = left;
    }
    cost
}

/// One tour through two depots and four customers, with room for 5 units between the depots.
fn routes(case: &mut Case) -> Vec<(i64, Arg)> {
    let next = ints(case, 6, 1, 6);
    case.constrain(Circuit, Reification::None, vec![array(next.clone()), Arg::Int(1)]);
    let mut cost = Vec::new();
    for next in &next {
        let (distances, distance) = (case.constants(6, 1, 9), case.fresh_int(1, 9));
        case.constrain(ArrayIntElement, Reification::None, vec![next.clone(), distances, distance.clone()]);
        cost.push((1, distance));
    }
    let loads = ints(case, 6, 0, 4);
    for (node, next) in next.iter().enumerate() {
        let (after, demand) = (case.fresh_int(0, 4), case.random.i64(1..=2));
        case.constrain(ArrayVarIntElement, Reification::None, vec![next.clone(), array(loads.clone()), after.clone()]);
        let terms = [(1, after), (-1, loads[node].clone())];
        let is_depot = node < 2;
        post(case, true, terms[..2 - usize::from(is_depot)].to_vec(), if is_depot { 0 } else { demand });
    }
    cost
}

/// The weighted sum of start times on one machine.
fn machine(case: &mut Case) -> Vec<(i64, Arg)> {
    let (starts, durations) = (ints(case, 4, 0, 9), case.constants(4, 1, 3));
    let args = vec![array(starts.clone()), durations, array(vec![Arg::Bool(true); 4]), Arg::Bool(false)];
    case.constrain(Disjunctive, Reification::None, args);
    weighted(case, &starts, 1, 4)
}

/// The fewest vehicles that carry three goods, and then the cheapest.
fn fleet(case: &mut Case) -> Vec<(i64, Arg)> {
    let vehicles = ints(case, 5, 0, 3);
    for _ in 0..3 {
        let terms = weighted(case, &vehicles, -9, -1);
        post(case, false, terms, -23);
    }
    weighted(case, &vehicles, 17, 18)
}

/// The cheapest efforts whose diminishing returns reach a target.
fn diminishing_returns(case: &mut Case) -> Vec<(i64, Arg)> {
    let (efforts, mut returns) = (ints(case, 4, 0, 4), Vec::new());
    for effort in &efforts {
        let [float, root] =
            [f64::from, |whole| f64::from(whole).sqrt()].map(|of| case.listed_float((0..=4).map(of).collect()));
        case.constrain(Int2Float, Reification::None, vec![effort.clone(), float.clone()]);
        case.constrain(FloatSqrt, Reification::None, vec![float, root.clone()]);
        returns.push(root);
    }
    let weights = array((0..4).map(|_| Arg::Float(-f64::from(case.random.u32(10..20)) / 10.0)));
    case.constrain(FloatLinLe, Reification::None, vec![weights, array(returns), Arg::Float(-7.3)]);
    weighted(case, &efforts, 3, 7)
}
