//! Machines and set-ups from rules on pairs: disjunctions, also under "same machine", and the arcs of a circuit.
//!
//! Such a rule between two activities of a machine gives their set-up. Where they have no machine in common, the rules
//! are the edges of a disjunctive graph, and each of its dense components is a machine.

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Demand, Finder, Precedence, Resource};
use crate::model::VarId;
use crate::structure::choices::{Amount, LARGEST};

/// A model may omit the pairs that precedences keep apart, so a machine need have only this share of them.
const LEAST_DENSITY: f64 = 0.55;
/// A larger machine would need too large a matrix of set-ups.
const MOST_SETUP_DEMANDS: usize = 3000;

pub enum Condition {
    Holds(Amount),
    Equal(Amount, Amount),
}

/// Under the conditions, each way holds if its activities come in its order.
pub struct Ordering {
    pub constraint: usize,
    /// One, or two opposite ones.
    pub ways: Vec<Precedence>,
    pub conditions: Vec<Condition>,
    pub order_variables: Vec<VarId>,
}

/// An activity under the options at which an amount is not zero.
type Node = (u32, Amount);

impl Ordering {
    fn pair(&self) -> [u32; 2] {
        [self.ways[0].from, self.ways[0].to]
    }

    fn amounts(&self) -> impl Iterator<Item = &Amount> {
        let sides = self.conditions.iter().flat_map(|condition| match condition {
            Condition::Holds(truth) => [Some(truth), None],
            Condition::Equal(x, y) => [Some(x), Some(y)],
        });
        sides.flatten()
    }

    fn applies(&self, options: &[u16]) -> bool {
        self.conditions.iter().all(|condition| match condition {
            Condition::Holds(truth) => truth.at(options) != 0,
            Condition::Equal(x, y) => x.at(options) == y.at(options),
        })
    }

    /// The pairs of nodes that it keeps apart. `side` says which of its activities a choice belongs to.
    fn edges(&self, side: impl Fn(&Amount) -> usize) -> Option<Vec<[Node; 2]>> {
        let mut edges = vec![self.pair().map(|activity| (activity, Amount::from(1)))];
        let narrowed = |mut edge: [Node; 2], side: usize, truth: &Amount| {
            edge[side].1 = edge[side].1.zip(truth, i64::min)?;
            Some(edge)
        };
        for condition in &self.conditions {
            let [edge] = &edges[..] else { return None };
            edges = match condition {
                Condition::Holds(truth) => vec![narrowed(edge.clone(), side(truth), truth)?],
                Condition::Equal(x, y) => {
                    let common =
                        std::collections::BTreeSet::from_iter(x.values().iter().filter(|v| y.values().contains(v)));
                    let on = |&value: &i64| {
                        let [x_is, y_is] = [x, y].map(|amount| amount.map(|own| i64::from(own == value)));
                        narrowed(narrowed(edge.clone(), side(x), &x_is)?, 1 - side(x), &y_is)
                    };
                    common.into_iter().map(on).collect::<Option<_>>()?
                }
            };
        }
        Some(edges)
    }
}

fn lag(way: &Precedence, options: &[u16]) -> i64 {
    way.lag.iter().map(|amount| amount.at(options)).sum()
}

impl Finder<'_> {
    pub(super) fn post_orderings(&mut self, mut orderings: Vec<Ordering>) {
        let first_allowed = |allowed: &Vec<bool>| allowed.iter().position(|&is| is).unwrap_or(0) as u16;
        let mut options = Vec::from_iter(self.choices.is_allowed.iter().map(first_allowed));
        orderings.retain(|ordering| !self.post_setups(ordering, &mut options));
        let directions = FxHashSet::from_iter(orderings.iter().flat_map(|own| &own.ways).map(|way| (way.from, way.to)));
        let is_symmetric = |ordering: &&Ordering| directions.contains(&(ordering.ways[0].to, ordering.ways[0].from));
        self.post_machines(&Vec::from_iter(orderings.iter().filter(is_symmetric)), &mut options);
        orderings.iter().for_each(|ordering| _ = self.post_setups(ordering, &mut options));
    }

    /// Gives the amount's choice an allowed option at which the amount is not zero.
    fn turn_on(&self, amount: &Amount, options: &mut [u16]) {
        let mut candidates = self.choices.is_allowed[amount.choice as usize].iter().zip(amount.values());
        if let Some(option) = candidates.position(|(&is_allowed, &value)| is_allowed && value != 0) {
            options[amount.choice as usize] = option as u16;
        }
    }

    /// Returns whether the two activities have a machine in common on which the rule applies.
    fn post_setups(&mut self, ordering: &Ordering, options: &mut [u16]) -> bool {
        let [first, second] = ordering.pair().map(|activity| &self.found.activities[activity as usize].demands);
        let mut setups = Vec::new();
        for a in first.iter().filter(|a| self.found.resources[a.resource as usize].is_machine) {
            let Ok(b) = second.binary_search_by_key(&a.resource, |b| b.resource).map(|at| &second[at]) else {
                continue;
            };
            [&a.usage, &a.present, &b.usage, &b.present].into_iter().for_each(|amount| self.turn_on(amount, options));
            let setup = |way: &Precedence, before: &Demand, after: &Demand| {
                let gap = before.offset.at(options) + before.duration.at(options) - after.offset.at(options);
                (a.resource, before.place, after.place, lag(way, options) - gap)
            };
            if ordering.applies(options) {
                setups.extend(ordering.ways.iter().zip([(a, b), (b, a)]).map(|(way, (x, y))| setup(way, x, y)));
            }
        }
        let is_circuit_arc = ordering.ways.len() == 1 && self.has_circuit;
        for &(resource, before, after, setup) in setups.iter().filter(|setup| setup.3 > 0) {
            let Resource { demand_count, setups, is_pairwise, .. } = &mut self.found.resources[resource as usize];
            if *demand_count > MOST_SETUP_DEMANDS {
                return false;
            }
            setups.resize(*demand_count * *demand_count, 0);
            let known = &mut setups[before as usize * *demand_count + after as usize];
            (*known, *is_pairwise) = (setup.clamp(*known, LARGEST), *is_pairwise || !is_circuit_arc);
        }
        if !setups.is_empty() {
            self.found.is_explained[ordering.constraint] = true;
            self.order_variables.extend(&ordering.order_variables);
        }
        !setups.is_empty()
    }

    fn post_machines(&mut self, orderings: &[&Ordering], options: &mut [u16]) {
        // A choice belongs to the activity with which it occurs more often.
        let mut votes = FxHashMap::<(u32, u32), u32>::default();
        for ordering in orderings {
            for (amount, activity) in ordering.amounts().flat_map(|own| ordering.pair().map(|activity| (own, activity)))
            {
                *votes.entry((amount.choice, activity)).or_default() += 1;
            }
        }
        let (mut numbers, mut nodes) = (FxHashMap::<Node, usize>::default(), Vec::new());
        // By node: its least lag to any other, by option.
        let (mut durations, mut edges) = (Vec::<Amount>::new(), FxHashSet::default());
        for ordering in orderings {
            let side = |amount: &Amount| {
                let [first, second] = ordering.pair().map(|activity| votes[&(amount.choice, activity)]);
                usize::from(second > first)
            };
            for edge in ordering.edges(side).unwrap_or_default() {
                edge.iter().for_each(|node| self.turn_on(&node.1, options));
                let ends = edge.map(|node| {
                    *numbers.entry(node).or_insert_with_key(|node| {
                        nodes.push(node.clone());
                        durations.push(LARGEST.into());
                        nodes.len() - 1
                    })
                });
                edges.insert((ends[0].min(ends[1]), ends[0].max(ends[1])));
                for (way, end) in ordering.ways.iter().zip(ends) {
                    let is_own = |own: &&Amount| own.choice != 0 && [0, own.choice].contains(&nodes[end].1.choice);
                    let varying = way.lag.iter().find(is_own).cloned().unwrap_or(0.into());
                    let rest = lag(way, options) - varying.at(options);
                    // The negation of the opposite way is no duration.
                    let least =
                        durations[end].zip(&varying, |old, own| if own + rest > 0 { old.min(own + rest) } else { old });
                    least.into_iter().for_each(|least| durations[end] = least);
                }
            }
        }
        let mut components = UnionFind::new(nodes.len());
        edges.iter().for_each(|&(a, b)| _ = components.union(a, b));
        let (labels, mut edge_counts) = (components.into_labeling(), vec![0; nodes.len()]);
        edges.iter().for_each(|edge| edge_counts[labels[edge.0]] += 1);
        let mut members = Vec::from_iter(0..nodes.len());
        members.sort_by_key(|&node| labels[node]);
        for machine in members.chunk_by(|&a, &b| labels[a] == labels[b]) {
            let pairs = machine.len() * (machine.len() - 1) / 2;
            if f64::from(edge_counts[labels[machine[0]]]) >= LEAST_DENSITY * pairs as f64 {
                self.found.resources.push(Resource { capacity: 1, is_machine: true, ..Resource::default() });
                for &node in machine {
                    let duration = durations[node].map(|least| if least == LARGEST { 1 } else { least });
                    self.post_demand(nodes[node].0, [0.into(), duration, 1.into(), nodes[node].1.clone()]);
                }
            }
        }
    }
}
