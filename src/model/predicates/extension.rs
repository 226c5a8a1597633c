//! Tables, automata and decision diagrams.

use std::collections::{BTreeMap, BTreeSet};

use super::validation::same_length;
use crate::model::{Arg, IntSet, Solution};

fn cost_at(costs: Option<&Arg>, at: usize) -> i128 {
    costs.map_or(0, |costs| costs.array()[at].int().into())
}

/// The place of a transition in an automaton's matrix, unless the state is 0 or the symbol unknown.
fn transition(args: &[Arg], state: i64, symbol: i64) -> Option<usize> {
    let symbols = args[3].array().len() / args[1].int() as usize;
    let column = usize::try_from(symbol.checked_sub(args[2].int())?).ok().filter(|&column| column < symbols)?;
    Some(usize::try_from(state - 1).ok()? * symbols + column)
}

/// The cost of a deterministic automaton's run, if it accepts.
pub(super) fn run(args: &[Arg], costs: Option<&Arg>, solution: &Solution) -> Option<i128> {
    let (mut state, mut cost) = (args[4].int(), 0);
    for symbol in solution.ints(&args[0]) {
        let cell = transition(args, state, symbol)?;
        (state, cost) = (args[3].array()[cell].int(), cost + cost_at(costs, cell));
    }
    args[5].set().contains(state).then_some(cost)
}

/// Whether some run of a nondeterministic automaton accepts.
pub(super) fn some_run_accepts(args: &[Arg], solution: &Solution) -> bool {
    let step = |states: BTreeSet<i64>, symbol| {
        let cells = states.into_iter().filter_map(|state| transition(args, state, symbol));
        cells.flat_map(|cell| args[3].array()[cell].set().iter()).collect()
    };
    let reached = solution.ints(&args[0]).into_iter().fold(BTreeSet::from([args[4].int()]), step);
    reached.iter().any(|&state| args[5].set().contains(state))
}

/// The cost of a path from node 1 to node 0 that the values allow.
pub(super) fn descend(args: &[Arg], costs: Option<&Arg>, solution: &Solution) -> Option<i128> {
    let (values, levels, from, to) = (solution.ints(&args[0]), args[1].ints(), args[2].ints(), args[4].ints());
    let level = |edge: usize| levels[from[edge] as usize - 1] as usize;
    let mut edges: Vec<usize> = (0..from.len()).collect();
    edges.retain(|&edge| args[3].array()[edge].set().contains(values[level(edge) - 1]));
    edges.sort_by_key(|&edge| level(edge));
    let mut reached = BTreeMap::from([(1, 0)]);
    for edge in edges {
        if let Some(&cost) = reached.get(&from[edge]) {
            reached.insert(to[edge], cost + cost_at(costs, edge));
        }
    }
    reached.get(&0).copied()
}

fn require(condition: bool, cause: impl FnOnce() -> String) -> Result<(), String> {
    if condition { Ok(()) } else { Err(cause()) }
}

pub(super) fn whole_rows(args: &[Arg]) -> Result<(), String> {
    let (columns, cells) = (args[0].array().len(), args[1].array().len());
    require(columns > 0, || "there are no variables".into())?;
    require(cells % columns == 0, || format!("{cells} values do not make whole rows of {columns}"))
}

pub(super) fn automaton(args: &[Arg]) -> Result<(), String> {
    let (states, cells, start) = (args[1].int(), args[3].array(), args[4].int());
    require(states > 0 && !cells.is_empty() && cells.len() as i64 % states == 0, || {
        format!("{} transitions do not make one row for each of {states} states", cells.len())
    })?;
    require(args[2].int().checked_add(cells.len() as i64 / states - 1).is_some(), || {
        "the symbols exceed 64 bits".into()
    })?;
    let are_states = |set: &IntSet| set.bounds().is_none_or(|(low, high)| 1 <= low && high <= states);
    let stray = cells.iter().position(|cell| match cell {
        Arg::Set(targets) => !are_states(targets),
        target => !(0..=states).contains(&target.int()),
    });
    stray.map_or(Ok(()), |at| Err(format!("transition {} leads outside the states 1..{states}", at + 1)))?;
    require((1..=states).contains(&start), || format!("the start state {start} is not in 1..{states}"))?;
    require(are_states(args[5].set()), || format!("an accepting state is not in 1..{states}"))
}

pub(super) fn diagram(args: &[Arg]) -> Result<(), String> {
    let (depth, levels) = (args[0].array().len() as i64, args[1].ints());
    same_length(&args[3], "labels", &args[2], "edges")?;
    same_length(&args[4], "targets", &args[2], "edges")?;
    require(levels.first() == Some(&1), || "node 1, the root, must be at level 1".into())?;
    let level = |node: i64| match node {
        0 => Some(depth + 1),
        _ => levels.get(usize::try_from(node).ok()? - 1).copied().filter(|level| (1..=depth).contains(level)),
    };
    (1..).zip(args[2].ints().into_iter().zip(args[4].ints())).try_for_each(|(edge, (from, to))| {
        require(level(from).is_some_and(|above| level(to) == Some(above + 1)), || {
            format!("edge {edge}, from node {from} to node {to}, does not lead from one level to the next")
        })
    })
}

pub(super) fn deterministic(args: &[Arg]) -> Result<(), String> {
    let edges = args[2].array().iter().zip(args[3].array());
    let mut ranges: Vec<_> =
        edges.flat_map(|(from, label)| label.set().ranges().iter().map(|r| (from.int(), *r))).collect();
    ranges.sort_unstable();
    let overlap = ranges.windows(2).find(|pair| pair[0].0 == pair[1].0 && pair[1].1.0 <= pair[0].1.1);
    overlap.map_or(Ok(()), |pair| Err(format!("two edges from node {} share the value {}", pair[0].0, pair[1].1.0)))
}
