//! Automata and decision diagrams, with and without costs, all as one layered graph.

mod clauses;
mod graph;

use graph::{Automaton, Graph, Move};

use super::{Call, Control, Lowering, Posted, Sum};
use crate::engine::{Conflict, IntView, Lit};
use crate::model::{Arg, IntSet};
use crate::propagators::layered::{CheapestPath, Paths, PricedEdge, Step};

/// A layer with a wider label speaks of intervals instead of values.
const WIDEST_LABEL: u64 = 256;

pub(super) fn regular(cx: &mut Lowering, call: &Call) -> Posted {
    post(cx, call, &automaton(call.args, call.args.get(6)), call.args.get(7))
}

pub(super) fn mdd(cx: &mut Lowering, call: &Call) -> Posted {
    post(cx, call, &diagram(call.args, call.args.get(5)), call.args.get(6))
}

fn cost_at(costs: Option<&Arg>, at: usize) -> i64 {
    costs.map_or(0, |costs| costs.array()[at].int())
}

fn automaton(args: &[Arg], costs: Option<&Arg>) -> Automaton {
    let (states, cells) = (args[1].int(), args[3].array());
    let symbols = cells.len() / states as usize;
    let mut moves = vec![Vec::new(); states as usize + 1];
    for (at, cell) in cells.iter().enumerate() {
        let symbol = args[2].int() + (at % symbols) as i64;
        let step = |to: i64| Move { to: to as u32, cost: cost_at(costs, at), low: symbol, high: symbol };
        match cell {
            Arg::Set(targets) => moves[at / symbols + 1].extend(targets.iter().map(step)),
            target => moves[at / symbols + 1].extend((target.int() != 0).then(|| step(target.int()))),
        }
    }
    Automaton {
        moves,
        start: args[4].int() as u32,
        accepting: (0..=states).map(|q| args[5].set().contains(q)).collect(),
    }
}

fn diagram(args: &[Arg], costs: Option<&Arg>) -> Automaton {
    let mut moves = vec![Vec::new(); args[1].array().len() + 1];
    for (edge, (from, label)) in args[2].array().iter().zip(args[3].array()).enumerate() {
        let (to, cost) = (args[4].array()[edge].int() as u32, cost_at(costs, edge));
        moves[from.int() as usize].extend(label.set().ranges().iter().map(|&(low, high)| Move { to, cost, low, high }));
    }
    Automaton { accepting: (0..moves.len()).map(|node| node == 0).collect(), moves, start: 1 }
}

fn post(cx: &mut Lowering, call: &Call, automaton: &Automaton, total: Option<&Arg>) -> Posted {
    let (views, control) = (cx.ints(&call.args[0]), call.control);
    let total = total.map(|total| cx.int(total));
    let graph = if views.is_empty() { None } else { automaton.unroll(&views, cx.domains()) };
    let (accepts, mut cost) = match graph {
        Some(graph) if cx.domains().is_true(control.holds) => return cx.require_path(&views, &graph, total),
        Some(graph) => cx.encode_acceptance(&views, &graph)?,
        None => (Lit::constant(views.is_empty() && automaton.accepting[automaton.start as usize]), Sum::default()),
    };
    let Some(total) = total else { return cx.atom(control, accepts.atom()) };
    let adds_up = cx.new_bool();
    cost.add(-1, total);
    cx.is_zero(Control::full(adds_up), cost)?;
    cx.and(control, &[accepts, adds_up])
}

fn is_deterministic(steps: &[Step]) -> bool {
    let mut choices: Vec<_> = steps.iter().map(|step| (step.from, step.value)).collect();
    choices.sort_unstable();
    choices.windows(2).all(|pair| pair[0] != pair[1])
}

impl Lowering<'_> {
    fn require_path(&mut self, views: &[IntView], graph: &Graph, total: Option<IntView>) -> Posted {
        let spell = |(&view, moves): (&IntView, &Vec<_>)| self.spell_out(view, moves);
        let layers = views.iter().zip(&graph.layers).map(spell).collect::<Result<Vec<_>, Conflict>>()?;
        let is_small = layers.iter().map(|layer| layer.1.len()).sum::<usize>() <= self.parameters().most_clausal_steps;
        if let Some(total) = total {
            let edges = self.encode_path(&layers, graph.node_count)?;
            self.price_path(&edges, graph.node_count, total)
        } else if is_small && layers.iter().all(|layer| is_deterministic(&layer.1)) {
            self.encode_path(&layers, graph.node_count).map(drop)
        } else {
            let paths = Paths::new(&layers, graph.node_count, &mut self.engine.domains);
            self.post(paths)
        }
    }

    /// A layer with one step for each value, and the view that takes those values.
    fn spell_out(&mut self, view: IntView, moves: &[(u32, Move)]) -> Result<(IntView, Vec<Step>), Conflict> {
        self.restrict(view, &IntSet::from_ranges(moves.iter().map(|(_, step)| (step.low, step.high)).collect()))?;
        let is_narrow = moves.iter().all(|(_, step)| step.high.abs_diff(step.low) < WIDEST_LABEL);
        let mut cuts: Vec<i64> = Vec::new();
        let symbol = if is_narrow {
            view
        } else {
            cuts.extend(moves.iter().flat_map(|(_, step)| [step.low, step.high + 1]));
            cuts.sort_unstable();
            cuts.dedup();
            self.interval_of(view, &cuts)?
        };
        let number = |value: i64| if is_narrow { value } else { cuts.partition_point(|&cut| cut <= value) as i64 - 1 };
        let mut steps = Vec::new();
        for &(from, Move { to, cost, low, high }) in moves {
            steps.extend((number(low)..=number(high)).map(|value| Step { from, to, cost, value }));
        }
        steps.sort_unstable();
        steps.dedup();
        self.restrict(symbol, &steps.iter().map(|step| step.value).collect())?;
        Ok((symbol, steps))
    }

    /// The number of the last of the rising `cuts` that is at most the view, which lies between the first and the last.
    fn interval_of(&mut self, view: IntView, cuts: &[i64]) -> Result<IntView, Conflict> {
        let interval = self.new_int(0, cuts.len() as i64 - 2)?;
        for (&cut, number) in cuts.iter().zip(0..) {
            let is_past = self.literal(view.at_least(cut));
            self.atom(Control::full(is_past), interval.at_least(number))?;
        }
        Ok(interval)
    }

    fn price_path(&mut self, edges: &[PricedEdge], node_count: usize, total: IntView) -> Posted {
        let dearest = |layer: &[PricedEdge]| layer.iter().map(|edge| edge.cost.unsigned_abs()).max().unwrap_or(0);
        if edges.chunk_by(|a, b| a.layer == b.layer).map(dearest).fold(0, u64::saturating_add) > 1 << 61 {
            let costs = edges.iter().map(|edge| (edge.cost, edge.taken.view()));
            return self.is_zero(Control::ALWAYS, Sum::of(costs.chain([(-1, total)])));
        }
        let negated = edges.iter().map(|&edge| PricedEdge { cost: -edge.cost, ..edge }).collect();
        self.post(CheapestPath::new(edges.into(), node_count, total))?;
        self.post(CheapestPath::new(negated, node_count, -total))
    }
}

#[cfg(test)]
mod tests {
    use crate::model::{Arg, Domain, IntSet, Predicate};
    use crate::parameters::Parameters;
    use crate::testing::{Case, Check, Strength, array};

    fn automaton(case: &mut Case, transition: fn(&mut Case, i64) -> Arg) -> Vec<Arg> {
        let (states, first) = (case.random.i64(1..=4), case.random.i64(-1..=0));
        let cells = array((0..3 * states).map(|_| transition(case, states)));
        let accepting = Arg::Set((1..=states).filter(|_| case.random.u32(..3) > 0).collect());
        vec![case.ints(0..=6, -1, 2), Arg::Int(states), Arg::Int(first), cells, case.constant(1, states), accepting]
    }

    fn dfa(case: &mut Case) -> Vec<Arg> {
        automaton(case, |case, states| case.constant(0, states))
    }

    /// Two nodes to a level, and labels that are intervals `scale` wide. Deterministic unless `overlapping`.
    fn diagram(case: &mut Case, scale: i64, overlapping: bool) -> Vec<Arg> {
        let depth = case.random.i64(1..=4);
        let (mut from, mut labels, mut to) = (Vec::new(), Vec::new(), Vec::new());
        for (node, interval) in (1..=2 * depth).flat_map(|node| (-1..2).map(move |interval| (node, interval))) {
            let level = (node + 1) / 2;
            for _ in 0..if overlapping { case.random.usize(..3) } else { case.random.usize(..5).min(1) } {
                let reach = if overlapping { case.random.i64(1..=2) } else { 1 };
                from.push(Arg::Int(node));
                labels.push(Arg::Set(IntSet::range(interval * scale, (interval + reach) * scale - 1)));
                to.push(Arg::Int(if level == depth { 0 } else { 2 * level + case.random.i64(1..=2) }));
            }
        }
        let view = |case: &mut Case| match scale {
            1 => case.int_in(-1, 2),
            _ => {
                let values = (0..4).map(|_| case.random.i64(-1..=2) * scale - case.random.i64(0..=1)).collect();
                case.variable(Domain::Int(Some(values)), 4)
            }
        };
        let levels = array((1..=2 * depth).map(|node| Arg::Int((node + 1) / 2)));
        vec![array((0..depth).map(|_| view(case))), levels, array(from), array(labels), array(to)]
    }

    /// Adds a cost for each item of argument 3, and a total.
    fn priced(case: &mut Case, mut args: Vec<Arg>, scale: i64) -> Vec<Arg> {
        args.push(array((0..args[3].array().len()).map(|_| Arg::Int(case.random.i64(-1..=2) * scale))));
        let totals = (-2..=3).filter(|_| case.random.u32(..4) > 0).chain([1]).map(|total| total * scale).collect();
        args.push(case.variable(Domain::Int(Some(totals)), 5));
        args
    }

    #[test]
    fn clauses_and_propagator_are_domain_consistent() {
        for avoid in [false, true] {
            let parameters =
                Parameters { most_clausal_steps: if avoid { 0 } else { usize::MAX }, ..Parameters::restless() };
            let check = |name| Check::of(name).tuned(parameters).unreified().strength(Strength::Domain);
            check(Predicate::Regular).cases(300).run(dfa);
            check(Predicate::RegularNfa).run(|case| automaton(case, |case, states| case.constant_set(1, states)));
            check(Predicate::Mdd).run(|case| diagram(case, 1, avoid));
            Check::of(Predicate::Mdd).tuned(parameters).run(|case| diagram(case, 1 << 60, avoid));
            Check::of(Predicate::Mdd).tuned(parameters).cases(40).run(|case| diagram(case, 50, avoid));
        }
    }

    #[test]
    fn reified() {
        Check::of(Predicate::Regular).run(dfa);
        Check::of(Predicate::RegularNfa).run(|case| automaton(case, |case, states| case.constant_set(1, states)));
        Check::of(Predicate::Mdd).run(|case| diagram(case, 1, true));
    }

    #[test]
    fn costs() {
        for scale in [1, 1 << 61] {
            Check::of(Predicate::CostRegular).cases(300).run(|case| {
                let args = dfa(case);
                priced(case, args, scale)
            });
            Check::of(Predicate::CostMdd).run(|case| {
                let args = diagram(case, 1, false);
                priced(case, args, scale)
            });
        }
    }
}
