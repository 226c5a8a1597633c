//! Domain consistency by a forward and a backward sweep over the layers that changed, with
//! minimal explanations.

use std::cell::RefCell;

use crate::engine::{
    Conflict, Domains, IntView, Past, Priority, Propagator, Pruning, Reason, Status, Subscriptions, Trailed,
};
use crate::propagators::interned::Interned;
use crate::propagators::tracked::{Tracked, bit, ones, ones_in};

/// The tag of a failure; any other is a layer.
const NO_PATH: u32 = u32::MAX;

/// One value's way from a node to one of the next layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Step {
    pub from: u32,
    pub to: u32,
    pub cost: i64,
    pub value: i64,
}

/// The steps between two nodes whose slots share a word.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Edge {
    /// From and to.
    ends: [u32; 2],
    word: u32,
    slots: u64,
}

struct Layer {
    column: Tracked,
    edges: Interned<Edge>,
    /// Places in `edges`. The first `live_count` lie on a path.
    order: Box<[u32]>,
    live_count: Trailed,
    at_root: Box<[u64]>,
    /// It has lost values in the forward sweep, or edges in the backward one.
    pending: bool,
}

#[derive(Default)]
struct Scratch {
    /// By node: it reaches the terminal.
    finishes: Vec<bool>,
    /// By node: the root reaches it unless the explanation so far forbids it.
    reached: Vec<bool>,
    /// The words of each layer's domain, last layer first.
    allowed: Vec<u64>,
    blamed: Vec<u64>,
}

/// The views' values spell a path from the root to the terminal.
pub struct Paths {
    layers: Box<[Layer]>,
    /// The number of live nodes before each layer, and after the last.
    widths: Box<[Trailed]>,
    /// By node: the last sweep that found an edge at it.
    stamps: Box<[u64]>,
    sweep: u64,
    present: Box<[u64]>,
    supported: Box<[u64]>,
    scratch: RefCell<Scratch>,
}

fn distinct<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable();
    items.dedup();
    items
}

impl Paths {
    /// Each layer's steps are sorted, lie on a path, and cover its view's domain.
    pub fn new(layers: &[(IntView, Vec<Step>)], node_count: usize, domains: &mut Domains) -> Self {
        let mut widths = vec![domains.new_trailed(1)];
        let mut build = |(view, steps): &(IntView, Vec<Step>)| {
            widths.push(domains.new_trailed(distinct(steps.iter().map(|step| step.to)).len() as i64));
            let column = Tracked::new(*view, &distinct(steps.iter().map(|step| step.value)), domains);
            let place = |step: &Step| ([step.from, step.to], (column.slot(step.value) / 64) as u32);
            let edge = |steps: &[Step]| {
                let (ends, word) = place(&steps[0]);
                Edge { ends, word, slots: steps.iter().fold(0, |slots, step| slots | bit(column.slot(step.value))) }
            };
            let edges: Interned<Edge> = steps.chunk_by(|a, b| place(a) == place(b)).map(edge).collect();
            let at_root = (0..column.word_count()).map(|at| column.word(at, domains)).collect();
            let (order, live_count) = ((0..edges.len() as u32).collect(), domains.new_trailed(edges.len() as i64));
            Layer { column, edges, order, live_count, at_root, pending: false }
        };
        let layers: Box<[Layer]> = layers.iter().map(&mut build).collect();
        let words: Box<[u64]> = vec![0; layers.iter().map(|layer| layer.column.word_count()).max().unwrap_or(0)].into();
        let (widths, stamps) = (widths.into(), vec![0; node_count].into());
        Self { layers, widths, stamps, sweep: 0, present: words.clone(), supported: words, scratch: RefCell::default() }
    }

    /// Drops a layer's edges that have no value or, if `check_near`, whose near end this sweep has not found.
    /// `FAR` is 1 going forward and 0 going back. Returns whether edges were lost, and whether far nodes were.
    #[inline]
    fn scan<const FAR: usize>(&mut self, at: usize, check_near: bool, domains: &mut Domains) -> (bool, bool) {
        let layer = &mut self.layers[at];
        for word in 0..layer.column.word_count() {
            (self.present[word], self.supported[word]) = (layer.column.word(word, domains), 0);
        }
        let before = domains.get(layer.live_count) as usize;
        let (mut count, mut width) = (before, 0);
        for place in (0..before).rev() {
            let Edge { ends, word, slots } = layer.edges[layer.order[place] as usize];
            if self.present[word as usize] & slots == 0
                || check_near && self.stamps[ends[1 - FAR] as usize] != self.sweep
            {
                count -= 1;
                layer.order.swap(place, count);
            } else {
                self.supported[word as usize] |= slots;
                width += i64::from(std::mem::replace(&mut self.stamps[ends[FAR] as usize], self.sweep) != self.sweep);
            }
        }
        let narrowed = width < domains.get(self.widths[at + FAR]);
        domains.put(layer.live_count, count as i64);
        domains.put(self.widths[at + FAR], width);
        (count < before, narrowed)
    }

    /// Goes over the layers from `first` to before `end`, and beyond them as far as nodes are lost.
    fn sweep(&mut self, first: usize, mut end: usize, domains: &mut Domains) -> Result<(), Conflict> {
        self.sweep += 1;
        let mut narrowed = false;
        for at in first..self.layers.len() {
            if at >= end && !narrowed {
                break;
            }
            end = end.max(at + 1);
            let layer = &mut self.layers[at];
            layer.pending = layer.pending && layer.column.refresh(&mut self.present, domains).0 > 0;
            if layer.pending || narrowed {
                (self.layers[at].pending, narrowed) = self.scan::<1>(at, narrowed, domains);
                if domains.get(self.layers[at].live_count) == 0 {
                    return Err(domains.fail(NO_PATH));
                }
            }
        }
        self.sweep += 1;
        for at in (0..end).rev() {
            if at < first && !narrowed {
                break;
            } else if std::mem::take(&mut self.layers[at].pending) || narrowed {
                narrowed = self.scan::<0>(at, narrowed, domains).1;
                let column = &self.layers[at].column;
                for word in 0..column.word_count() {
                    column.remove(word, self.present[word] & !self.supported[word], at as u32, domains)?;
                }
            }
        }
        Ok(())
    }

    /// Finds the nodes that reach the terminal in the domains of `then`, with the pruned value put back alone.
    fn mark_finishing(&self, pruning: Pruning, then: &Past, scratch: &mut Scratch) {
        let Scratch { finishes, allowed, .. } = scratch;
        finishes.clear();
        finishes.resize(self.stamps.len() - 1, false);
        finishes.push(true);
        allowed.clear();
        for (at, Layer { column, edges, at_root, .. }) in self.layers.iter().enumerate().rev() {
            let start = allowed.len();
            allowed.resize(start + at_root.len(), 0);
            let allowed = &mut allowed[start..];
            let mut allow = |slot: usize| allowed[slot / 64] |= bit(slot);
            match if at == pruning.tag as usize { Some(pruning.removed(column.view)) } else { then.value(column.view) }
            {
                Some(value) => allow(column.slot(value)),
                None => ones(at_root).filter(|&slot| then.contains(column.view, column.value(slot))).for_each(allow),
            }
            for &Edge { ends: [from, to], word, slots } in edges.iter() {
                finishes[from as usize] |= finishes[to as usize] & (allowed[word as usize] & slots != 0);
            }
        }
    }
}

impl Propagator for Paths {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.layers.iter().zip(0..).for_each(|(layer, tag)| on.tagged(tag).domain(layer.column.view));
    }

    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let (mut first, mut end) = (self.layers.len(), 0);
        while let Some(layer) = domains.next_change().map(|tag| tag as usize) {
            self.layers[layer].pending = true;
            (first, end) = (first.min(layer), end.max(layer + 1));
        }
        self.sweep(first, end, domains)?;
        if domains.level() == 0 {
            for Layer { column, at_root, .. } in &mut self.layers {
                at_root.iter_mut().enumerate().for_each(|(at, word)| *word = column.word(at, domains));
            }
        }
        Ok(Status::Fixpoint)
    }

    /// Walks from the root, and blames a lost value only where it would open a way to the terminal.
    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        let scratch = &mut *self.scratch.borrow_mut();
        self.mark_finishing(pruning, then, scratch);
        let Scratch { finishes, reached, allowed, blamed } = scratch;
        reached.clear();
        reached.resize(finishes.len(), false);
        reached[0] = true;
        let mut end = allowed.len();
        for (at, Layer { column, edges, at_root, .. }) in self.layers.iter().enumerate() {
            let allowed = &mut allowed[end - at_root.len()..end];
            end -= at_root.len();
            if at != pruning.tag as usize {
                blamed.clear();
                blamed.resize(at_root.len(), 0);
                for edge in edges.iter().filter(|edge| reached[edge.ends[0] as usize] & finishes[edge.ends[1] as usize])
                {
                    blamed[edge.word as usize] |= edge.slots & at_root[edge.word as usize];
                }
                if let Some(value) = ones(blamed).nth(1).and_then(|_| then.value(column.view)) {
                    reason.push(column.view.equals(value));
                } else {
                    for (word, &blamed) in blamed.iter().enumerate() {
                        reason.extend(ones_in(word, blamed).map(|slot| column.view.differs(column.value(slot))));
                        allowed[word] = at_root[word] & !blamed;
                    }
                }
            }
            for &Edge { ends: [from, to], word, slots } in edges.iter() {
                reached[to as usize] |= reached[from as usize] & (allowed[word as usize] & slots != 0);
            }
        }
    }
}
