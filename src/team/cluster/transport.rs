//! The tree of ranks, and what carries messages along it.

use super::message::Message;

/// The most children of a rank.
pub const FAN_OUT: usize = 4;

/// A rank's place in the tree.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub rank: usize,
    pub ranks: usize,
}

impl Place {
    pub const ALONE: Self = Self { rank: 0, ranks: 1 };

    pub fn parent(self) -> Option<usize> {
        Some(self.rank.checked_sub(1)? / FAN_OUT)
    }

    pub fn children(self) -> impl Iterator<Item = usize> {
        let first = FAN_OUT * self.rank + 1;
        first..self.ranks.min(first + FAN_OUT)
    }

    pub fn neighbours(self) -> impl Iterator<Item = usize> {
        self.parent().into_iter().chain(self.children())
    }
}

/// Messages between two neighbours arrive in order, after any delay. No call waits.
pub trait Transport: Send + Sync {
    fn place(&self) -> Place;

    fn send(&self, to: usize, message: Message);

    /// The next message that has arrived, and its sender.
    fn receive(&self) -> Option<(usize, Message)>;

    /// Over the transport's life, if it carries bytes.
    fn bytes_sent(&self) -> u64 {
        0
    }
}
