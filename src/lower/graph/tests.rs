use crate::engine::{Engine, LIMIT};
use crate::lower::{Lowered, lower};
use crate::model::Predicate::{self, Connected, Dag, Dpath, Dreachable, Dtree, Path, Tree};
use crate::model::{Arg, Domain, Reification};
use crate::structure::Structure;
use crate::testing::{Case, Check, Strength, array};

const ROOTED: [Predicate; 6] = [Connected, Tree, Dreachable, Dtree, Path, Dpath];

fn fresh_booleans(case: &mut Case, count: usize) -> Vec<Arg> {
    (0..count).map(|_| case.variable(Domain::Bool, 1)).collect()
}

fn arguments(ends: &[(i64, i64)], nodes: Arg, edges: Arg) -> Vec<Arg> {
    let (from, to) = (ends.iter().map(|end| Arg::Int(end.0)), ends.iter().map(|end| Arg::Int(end.1)));
    vec![array(from), array(to), nodes, edges]
}

/// Tiny, with loops, parallel edges, ends that are no nodes, and shared literals.
fn odd_graph(case: &mut Case, predicate: Predicate) -> Vec<Arg> {
    let (count, edge_count) = (case.random.usize(..=4), case.random.usize(..=5));
    let mut end = || if case.random.u32(..30) == 0 { 0 } else { case.random.i64(1..=count.max(1) as i64) };
    let ends: Vec<_> = (0..edge_count).map(|_| (end(), end())).collect();
    let roots: Vec<_> = (4..predicate.signature().len()).map(|_| case.int_in(0, count as i64 + 1)).collect();
    let edges = case.booleans(edge_count..=edge_count);
    [arguments(&ends, case.booleans(count..=count), edges), roots].concat()
}

/// Up to six nodes, of which about half are required, and eight edges among which is a way through all of them.
fn sparse_graph(case: &mut Case, predicate: Predicate) -> Vec<Arg> {
    let count = case.random.i64(4..=6);
    let mut ends: Vec<_> = (1..count).map(|node| (node, node + 1)).collect();
    ends.resize_with(8, || (case.random.i64(1..=count), case.random.i64(1..=count)));
    case.random.shuffle(&mut ends);
    let mut required = case.random.u32(..) | if case.random.u32(..4) == 0 { u32::MAX } else { 0 };
    let nodes = array((0..count).map(|_| {
        required >>= 1;
        if required & 1 == 1 { Arg::Bool(true) } else { case.variable(Domain::Bool, 1) }
    }));
    let mut args = arguments(&ends, nodes, array(fresh_booleans(case, ends.len())));
    for (_, least) in (4..predicate.signature().len()).zip([1, count - 1]) {
        args.push(if case.random.bool() { case.fresh_int(least, least + 1) } else { Arg::Int(least) });
    }
    args
}

/// Adds a sum over the edges or nodes, and sometimes one more term, that is at most or equal to a limit.
fn weigh(case: &mut Case, edges: &Arg) {
    let least = [0, 1, 1, -2][case.random.usize(..4)];
    let mut weights: Vec<_> = edges.array().iter().map(|_| case.constant(least, least + 4)).collect();
    let mut terms = edges.array().to_vec();
    if case.random.u32(..4) == 0 {
        weights.push(case.constant(-2, 2));
        terms.push(case.variable(Domain::Bool, 1));
    }
    let around = case.random.i64(2..=8) + 3 * least;
    let (predicate, limit) = match case.random.u32(..3) {
        0 => (Predicate::BoolLinLe, Arg::Int(around)),
        _ => (Predicate::BoolLinEq, case.fresh_int(around - 2, around + 2)),
    };
    case.constrain(predicate, Reification::None, vec![array(weights), array(terms), limit]);
}

#[test]
fn odd_graphs() {
    for predicate in ROOTED.into_iter().chain([Dag]) {
        Check::of(predicate).run(|case| odd_graph(case, predicate));
    }
}

#[test]
fn sparse_graphs_and_what_is_fully_filtered() {
    for predicate in ROOTED.into_iter().chain([Dag]) {
        let strength = if predicate == Dag { Strength::Domain } else { Strength::Any };
        Check::of(predicate).cases(20).strength(strength).run(|case| sparse_graph(case, predicate));
    }
    for predicate in [Connected, Dreachable] {
        Check::of(predicate).cases(30).strength(Strength::Domain).run(|case| {
            let mut args = sparse_graph(case, Connected);
            args[2] = array([Arg::Bool(true)].into_iter().chain(args[2].array()[1..].iter().cloned()));
            args.extend((predicate == Dreachable).then_some(Arg::Int(1)));
            args
        });
    }
}

#[test]
fn weighted_graphs() {
    for predicate in ROOTED {
        for generate in [odd_graph, sparse_graph] {
            Check::of(predicate).cases(120).run(|case| {
                let args = generate(case, predicate);
                let first = case.random.usize(2..=3);
                let parts = args[first..=case.random.usize(first..=3)].iter().flat_map(Arg::array);
                weigh(case, &array(parts.cloned()));
                args
            });
        }
    }
}

#[test]
fn huge_weights_do_not_overflow() {
    for predicate in [Tree, Dtree] {
        Check::of(predicate).cases(20).run(|case| {
            let (args, scale) = (sparse_graph(case, predicate), 1 << case.random.u32(50..62));
            let weights = array((0..8).map(|_| Arg::Int(case.random.i64(-1..=3) * scale)));
            let limit = Arg::Int([LIMIT, 3 * scale][case.random.usize(..2)]);
            case.constrain(Predicate::BoolLinLe, Reification::None, vec![weights, args[3].clone(), limit]);
            args
        });
    }
}

/// A ring whose `n`th edge weighs `n`, propagated at the root: the bounds of its weight.
fn weighted_ring(predicate: Predicate, count: i64, required: &[i64], most: i64) -> (i64, i64) {
    let mut case = Case::new(0);
    let weight = case.fresh_int(0, most);
    let node = |node| if required.contains(&node) { Arg::Bool(true) } else { case.variable(Domain::Bool, 1) };
    let (nodes, edges) = (array((1..=count).map(node)), fresh_booleans(&mut case, count as usize));
    let ends: Vec<_> = (1..=count).map(|node| (node, node % count + 1)).collect();
    let mut args = arguments(&ends, nodes, array(edges.clone()));
    args.extend(
        [required[0], required[required.len() - 1]].map(Arg::Int).into_iter().take(predicate.signature().len() - 4),
    );
    case.constrain(predicate, Reification::None, args);
    let sum = vec![array((1..=count).map(Arg::Int)), array(edges), weight];
    case.constrain(Predicate::BoolLinEq, Reification::None, sum);
    let Lowered { engine, variables, .. } = lower(&Structure::of(&case.model), Engine::new()).unwrap();
    engine.domains.bounds(variables[0].views()[0])
}

#[test]
fn the_bound_is_exact_for_paths_and_spanning_trees() {
    for predicate in ROOTED {
        assert_eq!(weighted_ring(predicate, 9, &[2, 5], 99).0, 2 + 3 + 4, "{predicate:?}");
        assert_eq!(weighted_ring(predicate, 6, &[1, 2, 3, 4, 5, 6], 99).0, 15, "{predicate:?}");
    }
}

#[test]
fn long_graphs_need_no_deep_stack() {
    for predicate in ROOTED {
        let least = 10_000 * 9_999 / 2;
        assert_eq!(weighted_ring(predicate, 30_000, &[1, 10_000], least), (least, least), "{predicate:?}");
    }
}

#[test]
fn many_lost_nodes_share_a_reason() {
    // Edge 1 alone leads from node 1 to a chain, all of whose other edges are chosen with their nodes.
    for predicate in [Connected, Dreachable] {
        let mut case = Case::new(0);
        let (gate, rest) = (case.variable(Domain::Bool, 1), fresh_booleans(&mut case, 10));
        let ends: Vec<_> = (1..=10).map(|node| (node, node + 1)).collect();
        let nodes = array([Arg::Bool(true)].into_iter().chain(rest.clone()));
        let mut args = arguments(&ends, nodes, array([gate].into_iter().chain(rest[1..].iter().cloned())));
        args.extend((predicate == Dreachable).then_some(Arg::Int(1)));
        case.constrain(predicate, Reification::None, args);
        (0..20).for_each(|seed| assert_eq!(Check::model(&case.model, Strength::Domain, seed), 11));
    }
}
