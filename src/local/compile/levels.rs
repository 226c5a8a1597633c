//! Orders the nodes so that inputs come first, and breaks the cycles among definitions.

use crate::local::network::Parts;
use crate::local::node::{NONE, Role};

const UNSEEN: u32 = NONE;
const OPEN: u32 = NONE - 1;

/// A cycle is broken at the slot by which it is entered, so `first` should name those that make good decisions.
pub fn assign(Parts { slots, nodes, terms, .. }: &mut Parts, first: impl Iterator<Item = u32>) {
    nodes.iter_mut().for_each(|node| node.level = UNSEEN);
    let roots: Vec<u32> = first.map(|slot| slots[slot as usize].definer).chain(0..nodes.len() as u32).collect();
    // Each open node with its next term, and the least level that it can have.
    let mut path: Vec<(u32, usize, u32)> = Vec::new();
    for root in roots.into_iter().filter(|&root| root != NONE) {
        if nodes[root as usize].level == UNSEEN {
            nodes[root as usize].level = OPEN;
            path.push((root, 0, 0));
        }
        while let Some((number, next, level)) = path.last_mut() {
            let Some(term) = terms.of(*number).get(*next) else {
                nodes[*number as usize].level = *level;
                path.pop();
                continue;
            };
            let definer = &mut slots[term.slot as usize].definer;
            match nodes.get_mut(*definer as usize) {
                None => *next += 1,
                Some(input) if input.level == UNSEEN => {
                    input.level = OPEN;
                    path.push((*definer, 0, 0));
                }
                Some(input) if input.level == OPEN => {
                    input.role = if input.role == Role::Suggests { Role::Idles } else { Role::Checks };
                    *definer = NONE;
                }
                Some(input) => (*next, *level) = (*next + 1, (*level).max(input.level + 1)),
            }
        }
    }
    // What computes nothing waits for all the rest, and so is evaluated once.
    let last = nodes.iter().map(|node| node.level + 1).max().unwrap_or(0);
    nodes
        .iter_mut()
        .filter(|node| !matches!(node.role, Role::Defines | Role::Suggests))
        .for_each(|node| node.level = last);
}
