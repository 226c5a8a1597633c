//! Why some nodes cannot be reached: a cut of excluded edges and nodes.

use super::{Graph, Link};
use crate::engine::{Past, Reason};

/// What a way may not use, besides all that is excluded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Barred {
    Nothing,
    Node(u32),
    Edge(u32),
}

impl Barred {
    #[inline]
    fn allows(self, link: Link) -> bool {
        self != Self::Node(link.node) && self != Self::Edge(link.edge())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Unseen,
    /// There is a way from here to a target.
    Inside,
    /// An excluded node next to the inside, which stands for all its edges.
    Wall,
    Outside,
}

/// Says that no way leads from `root` to any of `targets`. Returns all the nodes of which that is then known.
///
/// Only the part of the border that faces the root is named, and not that of holes within the inside.
pub fn explain_cut(
    graph: &Graph,
    root: u32,
    targets: &[u32],
    barred: Barred,
    then: &Past,
    reason: &mut Reason,
) -> Vec<u32> {
    let mut sides = vec![Side::Unseen; graph.nodes.len()];
    targets.iter().for_each(|&target| sides[target as usize] = Side::Inside);
    let (mut inside, mut head) = (targets.to_vec(), 0);
    while let Some(&node) = inside.get(head) {
        head += 1;
        for &link in graph.entering.of(node) {
            let (side, neighbour) = (&mut sides[link.node as usize], graph.node(link.node));
            if *side == Side::Inside || !barred.allows(link) {
                continue;
            } else if !then.is_false(link.lit) {
                *side = Side::Inside;
                inside.push(link.node);
            } else if then.is_false(neighbour) && then.time_of(!neighbour) <= then.time_of(!link.lit) {
                *side = Side::Wall;
            }
        }
    }
    debug_assert!(sides[root as usize] == Side::Unseen);
    sides[root as usize] = Side::Outside;
    let mut pending = vec![root];
    while let Some(node) = pending.pop() {
        for &link in graph.leaving.of(node) {
            let side = &mut sides[link.node as usize];
            if *side == Side::Outside || !barred.allows(link) || then.is_fact((!link.lit).atom()) {
                continue;
            } else if *side == Side::Inside {
                reason.push(!link.lit);
            } else if std::mem::replace(side, Side::Outside) == Side::Wall {
                reason.push(!graph.node(link.node));
            } else {
                pending.push(link.node);
            }
        }
    }
    reason.push(graph.node(root));
    inside
}
