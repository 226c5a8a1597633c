//! Successors that form one cycle.
//!
//! Nodes count from zero, and a node that is its own successor is off the cycle. These propagators leave it
//! to others to keep the successors different.

mod chains;
mod components;

pub use chains::{OptionalChains, RequiredChains};
pub use components::Components;

use crate::engine::{Atom, Domains, IntView};

/// The atom that says that a node is on the cycle.
fn visited(successors: &[IntView], node: usize) -> Atom {
    successors[node].differs(node as i64)
}

/// Of the nodes that must be on the cycle, the one known first: it makes the best reason.
fn earliest_visited(successors: &[IntView], nodes: impl Iterator<Item = usize>, domains: &Domains) -> Option<usize> {
    let mut required = nodes.filter(|&node| domains.entails(visited(successors, node)));
    if domains.is_explaining() {
        required.min_by_key(|&node| domains.level_of(visited(successors, node)))
    } else {
        required.next()
    }
}
