//! The load that compulsory parts put on a resource, as steps over time.

use super::order::Order;

/// A load of `height` during `from..to`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Block {
    pub from: i64,
    pub to: i64,
    pub height: i64,
}

impl Block {
    #[inline]
    pub fn mirrored(self) -> Self {
        Self { from: -self.to, to: -self.from, height: self.height }
    }

    /// This block's share in a step of the profile.
    #[inline]
    pub fn share_of(self, step: Block) -> i64 {
        if self.from <= step.from && step.to <= self.to { self.height } else { 0 }
    }
}

pub struct Profile {
    /// By task: its compulsory part, of height zero if it has none.
    pub parts: Vec<Block>,
    /// In order of time, each of positive height and either within or outside each part.
    pub steps: Vec<Block>,
    by_from: Order,
    by_to: Order,
}

impl Profile {
    pub fn new(count: usize) -> Self {
        let parts = vec![Block::default(); count];
        Self { parts, steps: Vec::new(), by_from: Order::new(count), by_to: Order::new(count) }
    }

    /// Sums the parts into steps.
    pub fn build(&mut self) {
        let parts = &self.parts[..];
        self.by_from.sort(|task| parts[task].from);
        self.by_to.sort(|task| parts[task].to);
        self.steps.clear();
        let with_height = |&(time, task): &(i64, usize)| (parts[task].height > 0).then(|| (time, parts[task].height));
        let mut rises = self.by_from.entries().iter().filter_map(with_height).peekable();
        let (mut from, mut height) = (0, 0);
        let mut change = |time: i64, by: i64| {
            if height > 0 && time > from {
                self.steps.push(Block { from, to: time, height });
            }
            (from, height) = (time, height + by);
        };
        for (end, fall) in self.by_to.entries().iter().filter_map(with_height) {
            while let Some((time, rise)) = rises.next_if(|rise| rise.0 < end) {
                change(time, rise);
            }
            change(end, -fall);
        }
    }
}

/// The steps that end after `time`.
#[inline]
pub fn steps_after(steps: &[Block], time: i64) -> &[Block] {
    &steps[steps.partition_point(|step| step.to <= time)..]
}
