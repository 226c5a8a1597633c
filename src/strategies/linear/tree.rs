//! Branch and bound on the relaxation: best-bound search with plunging.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::at_every_node;
use super::rounding::round;
use crate::engine::{Atom, StableAtom};
use crate::relaxation::{Branch, Use};
use crate::search::dive::{FALLBACK, propagate_or_backtrack};
use crate::search::{Halt, OpenNode, Search, State};

/// A long search allows as many as it has had, and at least this many.
const FEWEST_OPEN: usize = 2000;

#[derive(Clone, Copy)]
struct Node {
    /// Its last decision, in [`Tree::steps`].
    step: Option<u32>,
    /// No solution below it has a lower objective.
    dual_bound: i64,
    /// The relaxation's objective at its parent, and the estimate for itself.
    parent_value: f64,
    value: f64,
    /// Until its pseudo-cost is noted.
    branch: Option<Branch>,
    was_rounded: bool,
    /// Its share of the tree, if each branch takes half.
    weight: f64,
}

/// The greatest is the weakest.
impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.dual_bound.cmp(&self.dual_bound).then(other.value.total_cmp(&self.value)).then(self.step.cmp(&other.step))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

/// Every solution that is still wanted is below one of its open nodes, or one that it has given away or never had.
pub struct Tree {
    /// Decisions, each with the one before it.
    steps: Vec<(StableAtom, Option<u32>)>,
    /// How many of them were left when those of closed nodes were last dropped.
    swept_steps: usize,
    open: BinaryHeap<Node>,
    peak_open: usize,
    /// The open nodes of this plunge, the deepest last.
    plunge: Vec<Node>,
    plunge_length: u64,
    pub nodes: u64,
    /// The best objective, and the number of nodes when that was first seen.
    improved: (Option<i64>, u64),
    /// The weight of the nodes that are closed.
    pub closed: f64,
}

impl Tree {
    pub fn new() -> Self {
        let value = f64::NEG_INFINITY;
        let root = Node {
            step: None,
            dual_bound: OpenNode::NO_BOUND,
            parent_value: value,
            value,
            branch: None,
            was_rounded: false,
            weight: 1.0,
        };
        Self { plunge: vec![root], ..Self::empty() }
    }

    pub fn empty() -> Self {
        let (steps, open, plunge) = Default::default();
        Self {
            steps,
            swept_steps: 0,
            open,
            peak_open: 0,
            plunge,
            plunge_length: 0,
            nodes: 0,
            improved: (None, 0),
            closed: 0.0,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.open.is_empty() && self.plunge.is_empty()
    }

    /// Takes out some of the weakest nodes, for other threads. The plunge goes on.
    pub fn give(&mut self, most: usize, state: &State) -> Vec<OpenNode> {
        if self.open.is_empty() && self.plunge.len() > 1 {
            self.open.push(self.plunge.remove(0));
        }
        let mut given = Vec::new();
        while given.len() < most
            && let Some(&node) = self.open.peek()
            && let Some(decisions) = self.path(node).into_iter().map(|atom| state.export_atom(atom)).collect()
        {
            self.open.pop();
            given.push(OpenNode {
                decisions,
                dual_bound: node.dual_bound,
                estimate: node.value,
                ..OpenNode::default()
            });
        }
        given
    }

    pub fn graft(&mut self, OpenNode { decisions, dual_bound, estimate: value, .. }: OpenNode) {
        let weight = 0.5f64.powi(decisions.len() as i32);
        let step = decisions.into_iter().fold(None, |before, atom| {
            self.steps.push((atom, before));
            Some(self.steps.len() as u32 - 1)
        });
        self.open.push(Node { step, dual_bound, parent_value: value, value, branch: None, was_rounded: false, weight });
    }

    fn path(&self, node: Node) -> Vec<Atom> {
        let steps = std::iter::successors(node.step, |&step| self.steps[step as usize].1);
        let mut path: Vec<Atom> = steps.map(|step| self.steps[step as usize].0.get()).collect();
        path.reverse();
        path
    }

    /// Drops the decisions that lead to no open node.
    fn sweep_steps(&mut self) {
        let mut is_used = vec![false; self.steps.len()];
        self.open.iter().chain(&self.plunge).filter_map(|node| node.step).for_each(|at| is_used[at as usize] = true);
        for (at, step) in self.steps.iter().enumerate().rev() {
            if let Some(before) = step.1.filter(|_| is_used[at]) {
                is_used[before as usize] = true;
            }
        }
        let (mut moved_to, mut kept) = (vec![0; self.steps.len()], 0);
        for at in (0..self.steps.len()).filter(|&at| is_used[at]) {
            let (atom, before) = self.steps[at];
            self.steps[kept] = (atom, before.map(|before| moved_to[before as usize]));
            moved_to[at] = kept as u32;
            kept += 1;
        }
        self.steps.truncate(kept);
        let moved = |node: Node| Node { step: node.step.map(|step| moved_to[step as usize]), ..node };
        self.open = std::mem::take(&mut self.open).into_iter().map(moved).collect();
        self.plunge.iter_mut().for_each(|node| *node = moved(*node));
        self.swept_steps = kept;
    }

    /// For when the columns have changed.
    pub fn forget_branches(&mut self) {
        self.open = self.open.drain().chain(self.plunge.drain(..)).map(|node| Node { branch: None, ..node }).collect();
    }

    /// No solution that is still wanted has a lower objective.
    pub fn dual_bound(&self) -> i64 {
        self.open.peek().into_iter().chain(&self.plunge).map(|node| node.dual_bound).min().unwrap_or(i64::MAX)
    }

    /// Searches one node below the levels that are taken for granted. Fails with `Exhausted` if none is left.
    pub fn step(&mut self, search: &mut Search) -> Result<(), Halt> {
        if self.steps.len() > 2 * self.swept_steps + 8 {
            self.sweep_steps();
        }
        let node = self.next_node(search).ok_or(Halt::Exhausted)?;
        if search.shared.best().is_some_and(|best| node.dual_bound >= best) {
            self.closed += node.weight;
            return Ok(());
        }
        search.check_limits()?;
        self.nodes += 1;
        let stands = search.using(Use::Never, |search| self.enter(node, search))?
            && search.using(at_every_node(search), propagate_or_backtrack)?;
        let has_best = search.shared.best().is_some();
        let value = search.with_lp(|lp, domains| {
            let value = lp.take_value();
            // A node that propagation refutes has risen to the best solution.
            let reached = value.or((!stands && has_best).then(|| lp.root_cap(domains)));
            node.branch
                .zip(reached)
                .inspect(|&(branch, value)| lp.pseudo_costs.note(branch, value - node.parent_value));
            value
        });
        if stands {
            let dual_bound =
                search.objective().map_or(0, |objective| search.domains().min(objective)).max(node.dual_bound);
            self.branch(
                Node { dual_bound, value: value.flatten().unwrap_or(node.value), branch: None, ..node },
                search,
            )?;
        } else {
            self.closed += node.weight;
        }
        Ok(())
    }

    fn next_node(&mut self, search: &Search) -> Option<Node> {
        let weakest = self.open.peek().into_iter().chain(self.plunge.first()).map(|node| node.value);
        let weakest = weakest.fold(f64::INFINITY, f64::min);
        let best = search.state.relaxation.lp().map_or(0.0, |lp| lp.objective_range(search.domains()).1);
        self.plunge_length += 1;
        if !search.is_grown() {
            self.peak_open = self.peak_open.max(self.open.len());
        }
        let most_open = if search.is_grown() {
            self.peak_open.max(FEWEST_OPEN).min(search.parameters().most_open_nodes)
        } else {
            search.parameters().most_open_nodes
        };
        if self.improved.0 != search.shared.best() {
            self.improved = (search.shared.best(), self.nodes);
        }
        // If the best solution is optimal, the order of the nodes does not matter, and the nearest is the cheapest.
        let unimproved = self.nodes - self.improved.1;
        let goes_on = self.plunge.last().is_some_and(|node| match search.shared.best() {
            _ if self.open.len() > most_open => true,
            Some(_) => {
                node.parent_value <= weakest + search.parameters().plunge_reach * (best - weakest)
                    || self.plunge_length < 4 + (unimproved as f64 * search.parameters().plunge_growth) as u64
            }
            None => self.plunge_length < search.parameters().longest_plunge || search.objective().is_none(),
        });
        if goes_on {
            return self.plunge.pop();
        }
        self.plunge_length = 0;
        self.open.extend(self.plunge.drain(..));
        self.open.pop()
    }

    /// Takes the node's decisions, and propagates all but the last. Returns false if one of them fails.
    fn enter(&self, node: Node, search: &mut Search) -> Result<bool, Halt> {
        let path = self.path(node);
        search.charge(50 + 4 * path.len() as u64);
        let (branch, base) = search.branch();
        let entered = path.iter().zip(branch).take_while(|pair| pair.0 == pair.1).count();
        search.state.backtrack(base + entered);
        for &atom in &path[entered..] {
            if !propagate_or_backtrack(search)? || search.domains().entails(!atom) {
                return Ok(false);
            }
            search.decide(atom);
        }
        Ok(true)
    }

    /// Replaces a node that stands by its two children, or looks for a solution there first.
    fn branch(&mut self, node: Node, search: &mut Search) -> Result<(), Halt> {
        if let Some((branch, [first, second])) = search.with_lp(|lp, domains| lp.choose_branch(domains)).flatten() {
            let node = Node { parent_value: node.value, was_rounded: false, ..node };
            for (branch, rise) in [(branch.opposite(), second), (branch, first)] {
                let value = node.value + if rise.is_finite() { rise } else { 0.0 };
                self.add_child(Node { value, branch: Some(branch), ..node }, search.domains().stable(branch.atom));
            }
            return Ok(());
        }
        let point = search.with_lp(|lp, _| lp.is_optimal().then(|| lp.values().to_vec())).flatten();
        if let Some(point) = point.filter(|_| !node.was_rounded) {
            self.plunge.push(Node { was_rounded: true, ..node });
            return round(search, &point, 0);
        }
        match search.choose(FALLBACK).map(|atom| search.domains().stable(atom)) {
            Some(atom) => [!atom, atom].into_iter().for_each(|atom| self.add_child(node, atom)),
            None => {
                self.plunge.extend(search.has_placed_floats().then_some(node));
                search.note_solution()?;
            }
        }
        Ok(())
    }

    fn add_child(&mut self, child: Node, atom: StableAtom) {
        self.steps.push((atom, child.step));
        self.plunge.push(Node { step: Some(self.steps.len() as u32 - 1), weight: child.weight / 2.0, ..child });
    }
}
