//! Global cardinality as a flow, explained by cuts.

use crate::engine::{Cause, Conflict, Domains, IntView, Lit, Priority, Propagator, Status, Subscriptions};

const NONE: usize = usize::MAX;

/// An item takes a value if the literal is true.
#[derive(Clone, Copy)]
pub struct Choice {
    pub value: usize,
    pub lit: Lit,
}

/// Each item makes exactly one of its choices, which the caller enforces, and `counts[v]` items take value `v`.
/// It removes the choices that no flow within the counts' bounds uses.
///
/// The graph is the residual one with each item merged into the value that it is matched to. Its nodes are the values
/// and then the sink.
pub struct Cardinality {
    items: Vec<Vec<Choice>>,
    counts: Vec<IntView>,
    /// By item, a place among its choices; it survives backtracking, which only adds choices and widens counts.
    matched: Vec<usize>,
    /// By value, the items that are matched to it.
    takers: Vec<Vec<usize>>,
    /// By node, once a search has reached it: the node before it, and the item and choice that lead from there.
    reached: Vec<Option<(usize, usize, usize)>>,
    frontier: Vec<usize>,
    /// For each node, a bitset of the nodes that it reaches.
    closure: Vec<u64>,
    /// By node, the reason why nothing leaves what it reaches.
    cuts: Vec<Option<Cause>>,
}

impl Cardinality {
    pub fn new(items: Vec<Vec<Choice>>, counts: Vec<IntView>) -> Self {
        let nodes = counts.len() + 1;
        Self {
            matched: vec![NONE; items.len()],
            takers: vec![Vec::new(); counts.len()],
            reached: vec![None; nodes],
            frontier: Vec::new(),
            closure: vec![0; nodes * nodes.div_ceil(64)],
            cuts: vec![None; nodes],
            items,
            counts,
        }
    }

    fn sink(&self) -> usize {
        self.counts.len()
    }

    fn flow(&self, value: usize) -> i64 {
        self.takers[value].len() as i64
    }

    fn rematch(&mut self, item: usize, choice: usize) {
        if let Some(old) = self.items[item].get(self.matched[item]) {
            self.takers[old.value].retain(|&taker| taker != item);
        }
        self.matched[item] = choice;
        self.takers[self.items[item][choice].value].push(item);
    }

    /// Calls `visit` with the head of each edge from a node, and the item and choice that the edge moves.
    #[inline]
    fn for_each_edge(&self, node: usize, domains: &Domains, mut visit: impl FnMut(usize, usize, usize)) {
        if node == self.sink() {
            let spare = |&value: &usize| self.flow(value) > domains.min(self.counts[value]);
            return (0..node).filter(spare).for_each(|value| visit(value, NONE, NONE));
        } else if self.flow(node) < domains.max(self.counts[node]) {
            visit(self.sink(), NONE, NONE);
        }
        for &item in &self.takers[node] {
            if !domains.is_true(self.items[item][self.matched[item]].lit) {
                let open = self.items[item].iter().enumerate().filter(|(_, choice)| !domains.is_false(choice.lit));
                open.for_each(|(place, choice)| visit(choice.value, item, place));
            }
        }
    }

    /// Moves one unit of flow from one node to another, or fails with the cut between them.
    fn push_flow(&mut self, from: usize, to: usize, domains: &mut Domains) -> Result<(), Conflict> {
        let (mut reached, mut frontier) = (std::mem::take(&mut self.reached), std::mem::take(&mut self.frontier));
        reached.fill(None);
        reached[from] = Some((NONE, NONE, NONE));
        frontier.clear();
        frontier.push(from);
        let mut next = 0;
        while let Some(&node) = frontier.get(next).filter(|_| reached[to].is_none()) {
            self.for_each_edge(node, domains, |head, item, choice| {
                if reached[head].is_none() {
                    reached[head] = Some((node, item, choice));
                    frontier.push(head);
                }
            });
            next += 1;
        }
        let cut = reached[to].is_none().then(|| self.cut(|node| reached[node].is_some(), domains));
        let mut node = to;
        while let Some((before, item, choice)) = reached[node].filter(|_| node != from) {
            if item != NONE {
                self.rematch(item, choice);
            }
            node = before;
        }
        (self.reached, self.frontier) = (reached, frontier);
        cut.map_or(Ok(()), |cut| Err(domains.fail(cut)))
    }

    /// Why no edge leaves a set of nodes.
    fn cut(&self, inside: impl Fn(usize) -> bool, domains: &mut Domains) -> Cause {
        domains.store(|domains, reason| {
            let has_sink = inside(self.sink());
            for (value, &count) in self.counts.iter().enumerate() {
                match (inside(value), has_sink) {
                    (true, false) => reason.push(count.at_most(domains.max(count))),
                    (false, true) => reason.push(count.at_least(domains.min(count))),
                    _ => {}
                }
                for &item in self.takers[value].iter().filter(|_| inside(value)) {
                    let (choices, taken) = (&self.items[item], self.items[item][self.matched[item]].lit);
                    let leaving = choices.iter().filter(|choice| !inside(choice.value)).map(|choice| !choice.lit);
                    if !domains.is_true(taken) {
                        reason.extend(leaving);
                    } else if leaving.count() > 0 {
                        reason.push(taken);
                    }
                }
            }
        })
    }

    fn repair_flow(&mut self, domains: &mut Domains) -> Result<(), Conflict> {
        for item in 0..self.items.len() {
            if self.items[item].get(self.matched[item]).is_none_or(|choice| domains.is_false(choice.lit)) {
                let open = self.items[item].iter().position(|choice| !domains.is_false(choice.lit));
                self.rematch(item, open.expect("the caller has failed an item without a choice"));
            }
        }
        for value in 0..self.sink() {
            while self.flow(value) > domains.max(self.counts[value]) {
                self.push_flow(value, self.sink(), domains)?;
            }
        }
        for value in 0..self.sink() {
            while self.flow(value) < domains.min(self.counts[value]) {
                self.push_flow(self.sink(), value, domains)?;
            }
        }
        Ok(())
    }

    /// Warshall's algorithm on bitsets, which beats a search for components on the few values that counts have.
    fn close(&mut self, domains: &Domains) {
        let (nodes, mut closure) = (self.sink() + 1, std::mem::take(&mut self.closure));
        let words = nodes.div_ceil(64);
        closure.fill(0);
        for (node, row) in closure.chunks_mut(words).enumerate() {
            row[node / 64] |= 1 << (node % 64);
            self.for_each_edge(node, domains, |head, _, _| row[head / 64] |= 1 << (head % 64));
        }
        for via in 0..nodes {
            for row in (0..nodes * words).step_by(words) {
                if closure[row + via / 64] >> (via % 64) & 1 == 1 {
                    (0..words).for_each(|word| closure[row + word] |= closure[via * words + word]);
                }
            }
        }
        self.closure = closure;
    }

    fn reaches(&self, from: usize, to: usize) -> bool {
        self.closure[from * (self.sink() + 1).div_ceil(64) + to / 64] >> (to % 64) & 1 == 1
    }
}

impl Propagator for Cardinality {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.items.iter().flatten().for_each(|choice| on.when_true(!choice.lit));
        self.counts.iter().for_each(|&count| on.bounds(count));
    }

    fn priority(&self) -> Priority {
        Priority::Slow
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        self.repair_flow(domains)?;
        self.close(domains);
        self.cuts.fill(None);
        for (choices, &matched) in self.items.iter().zip(&self.matched) {
            let home = choices[matched];
            if domains.is_true(home.lit) {
                continue;
            }
            for &Choice { value, lit } in choices {
                if !domains.is_false(lit) && !self.reaches(value, home.value) {
                    let cut = self.cuts[value].unwrap_or_else(|| self.cut(|node| self.reaches(value, node), domains));
                    self.cuts[value] = Some(cut);
                    domains.set_true(!lit, cut)?;
                }
            }
        }
        Ok(Status::Active)
    }
}
