//! The nodes of a network, with those that wait for evaluation and what they held before.

use super::node::Node;

#[derive(Default)]
pub struct Agenda {
    pub nodes: Vec<Node>,
    /// Each node that was queued since the last commit, with its sum and its violation then.
    pub touched: Vec<(u32, f32, f64)>,
    levels: Vec<Vec<u32>>,
    /// A bit for each level that holds a node. The words before `first_word` are zero.
    occupied: Vec<u64>,
    first_word: usize,
    waiting: usize,
}

impl Agenda {
    pub fn new(nodes: Vec<Node>) -> Self {
        let depth = nodes.iter().map(|node| node.level as usize + 1).max().unwrap_or(0);
        Self { nodes, levels: vec![Vec::new(); depth], occupied: vec![0; depth.div_ceil(64)], ..Self::default() }
    }

    /// Adds to a node's sum, and queues it.
    #[inline]
    pub fn bump(&mut self, number: u32, rise: f64) {
        let node = &mut self.nodes[number as usize];
        if !node.is_queued {
            let level = node.level as usize;
            node.is_queued = true;
            self.touched.push((number, node.violation, node.sum));
            self.levels[level].push(number);
            self.occupied[level / 64] |= 1 << (level % 64);
            self.first_word = if self.waiting == 0 { level / 64 } else { self.first_word.min(level / 64) };
            self.waiting += 1;
        }
        node.sum += rise;
    }

    #[inline]
    pub fn pop(&mut self) -> Option<u32> {
        self.waiting = self.waiting.checked_sub(1)?;
        while self.occupied[self.first_word] == 0 {
            self.first_word += 1;
        }
        let word = &mut self.occupied[self.first_word];
        let level = &mut self.levels[64 * self.first_word + word.trailing_zeros() as usize];
        let number = level.pop()?;
        if level.is_empty() {
            *word &= *word - 1;
        }
        self.nodes[number as usize].is_queued = false;
        Some(number)
    }

    pub fn revert(&mut self) {
        while self.pop().is_some() {}
        for (number, violation, sum) in self.touched.drain(..).rev() {
            let node = &mut self.nodes[number as usize];
            (node.violation, node.sum) = (violation, sum);
        }
    }
}
