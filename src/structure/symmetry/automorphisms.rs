//! Generators of a graph's automorphisms, along a chain of stabilisers.
//!
//! As in saucy, two partitions are refined side by side, and the nodes in which they differ are a guess that is checked.
//! There is no backtracking, so some automorphisms may be missed, but each one that is found is true.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::graph::{Edge, Graph};
use super::partition::Partition;

/// After so many nodes that a base cannot be mapped to, the others are not tried.
const MOST_MISSES: usize = 8;

/// The nodes that move, each with its image.
pub type Permutation = Vec<(u32, u32)>;

/// The automorphisms that fix all nodes before a base.
pub struct Level {
    pub base: u32,
    /// Those that move the base. With those of the later levels they reach its whole orbit.
    pub generators: Vec<Permutation>,
    pub orbit_size: usize,
    /// The other nodes of the orbit, but for those in the orbit of the next base, which stands for them.
    pub orbit: Vec<u32>,
}

/// The bases are taken in this order. The last level comes first. It stops early at the limit on its work.
pub fn levels(graph: &Graph, mut left: Partition, order: &[u32], work: &mut u64, most_work: u64) -> Vec<Level> {
    let (mut bases, mut ranks) = (Vec::new(), vec![usize::MAX; graph.colours.len()]);
    for (rank, &node) in order.iter().enumerate() {
        ranks[node as usize] = rank;
        if left.peers(node).len() > 1 && left.work < most_work {
            bases.push((node, left.trail.len()));
            left.individualise(graph, node);
        }
    }
    let (mut right, mut orbits, mut levels) = (left.clone(), UnionFind::new(ranks.len()), Vec::<Level>::new());
    right.work = 0;
    for (base, mark) in bases.into_iter().rev() {
        right.undo(mark);
        let mut peers = right.peers(base).to_vec();
        peers.sort_unstable_by_key(|&node| ranks[node as usize]);
        right.work += 30 * peers.len() as u64;
        let next = levels.last().map(|level| level.base).filter(|next| peers.contains(next));
        let is_led = |&node: &u32| next.is_some_and(|next| node != next && orbits.equiv(node, next));
        let mut orbit = Vec::from_iter(peers.iter().copied().filter(|node| *node != base && !is_led(node)));
        let (mut generators, mut misses) = (Vec::new(), Vec::new());
        for &peer in &orbit {
            let is_known = misses.iter().chain([&base]).any(|&known| orbits.equiv(known, peer));
            if is_known || misses.len() >= MOST_MISSES || left.work + right.work > most_work {
                continue;
            }
            let depth = left.trail.len();
            right.individualise(graph, peer);
            match matching(graph, &mut left, &mut right, mark) {
                Some(generator) => {
                    generator.iter().for_each(|&(node, image)| _ = orbits.union(node, image));
                    generators.push(generator);
                }
                None => misses.push(peer),
            }
            left.undo(depth);
            right.undo(mark);
        }
        orbit.retain(|&node| orbits.equiv(node, base));
        let orbit_size = peers.iter().filter(|&&node| orbits.equiv(node, base)).count();
        levels.push(Level { base, generators, orbit_size, orbit });
        left.undo(mark);
        if left.work + right.work > most_work {
            break;
        }
    }
    *work += left.work + right.work;
    levels
}

/// An automorphism from one partition to the other. Up to the mark they are the same.
fn matching(graph: &Graph, left: &mut Partition, right: &mut Partition, mark: usize) -> Option<Permutation> {
    const MOST_STEPS: usize = 64;
    for _ in 0..MOST_STEPS {
        (left.trail[mark..] == right.trail[mark..]).then_some(())?;
        let new =
            left.trail[mark..].iter().flat_map(|split| left.members(split.0).iter().chain(right.members(split.0)));
        let mut nodes = Vec::from_iter(new.copied());
        let scanned = nodes.len();
        nodes.retain(|&node| left.cell_of(node) != right.cell_of(node));
        nodes.sort_unstable();
        nodes.dedup();
        let mut images = nodes.clone();
        nodes.sort_by_key(|&node| left.cell_of(node));
        images.sort_by_key(|&node| right.cell_of(node));
        let guess = Permutation::from_iter(nodes.into_iter().zip(images));
        right.work += 5 * scanned as u64 + 100 * guess.len() as u64;
        if is_automorphism(graph, &guess, &mut right.work) {
            return Some(guess);
        }
        let &(node, image) = guess.iter().find(|pair| left.peers(pair.0).len() > 1 && right.peers(pair.1).len() > 1)?;
        left.individualise(graph, node);
        right.individualise(graph, image);
    }
    None
}

fn is_automorphism(graph: &Graph, permutation: &Permutation, work: &mut u64) -> bool {
    let images = FxHashMap::from_iter(permutation.iter().copied());
    permutation.iter().all(|&(node, image)| {
        let moved = |edge: &Edge| Edge { node: images.get(&edge.node).copied().unwrap_or(edge.node), ..*edge };
        let mut edges = Vec::from_iter(graph.edges.of(node).iter().map(moved));
        edges.sort_unstable();
        *work += 20 * edges.len() as u64;
        graph.colours[node as usize] == graph.colours[image as usize] && edges == graph.edges.of(image)
    })
}
