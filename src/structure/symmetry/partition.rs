//! An ordered partition of a graph's nodes, with refinement to an equitable one and a trail to undo that.

use super::graph::Graph;

/// A cell is named by the place of its first node. All choices depend on places and never on nodes, so an automorphism
/// that maps one partition to another also maps their refinements.
#[derive(Clone)]
pub struct Partition {
    nodes: Vec<u32>,
    /// By node.
    places: Vec<u32>,
    cells: Vec<u32>,
    /// By cell.
    sizes: Vec<u32>,
    /// Each cell that was split off, with the one that it came from. It is also the queue of refinement.
    pub trail: Vec<(u32, u32)>,
    /// By node: a hash of its edges into one cell. Zero between the steps.
    keys: Vec<u64>,
    pub work: u64,
}

impl Partition {
    /// The coarsest equitable partition that keeps the colours apart.
    pub fn new(graph: &Graph) -> Self {
        let count = graph.colours.len();
        let mut nodes = Vec::from_iter(0..count as u32);
        nodes.sort_unstable_by_key(|&node| graph.colours[node as usize]);
        let (mut places, mut cells, mut sizes, mut trail) =
            (vec![0; count], vec![0; count], vec![0; count], Vec::new());
        let mut start = 0;
        for cell in nodes.chunk_by(|&a, &b| graph.colours[a as usize] == graph.colours[b as usize]) {
            cell.iter()
                .zip(start..)
                .for_each(|(&node, at)| (places[node as usize], cells[node as usize]) = (at, start));
            sizes[start as usize] = cell.len() as u32;
            trail.push((start, start));
            start += cell.len() as u32;
        }
        let mut partition = Self { nodes, places, cells, sizes, trail, keys: vec![0; count], work: 0 };
        partition.refine(graph, 0);
        partition.trail.clear();
        partition
    }

    pub fn cell_of(&self, node: u32) -> u32 {
        self.cells[node as usize]
    }

    pub fn members(&self, cell: u32) -> &[u32] {
        &self.nodes[cell as usize..][..self.sizes[cell as usize] as usize]
    }

    /// The nodes that share a cell with this one, and itself.
    pub fn peers(&self, node: u32) -> &[u32] {
        self.members(self.cell_of(node))
    }

    /// Gives a node that has peers a cell of its own, and refines.
    pub fn individualise(&mut self, graph: &Graph, node: u32) {
        self.split_off(self.cell_of(node), &[node]);
        self.refine(graph, self.trail.len() - 1);
    }

    pub fn undo(&mut self, mark: usize) {
        for (cell, parent) in self.trail.drain(mark..).rev() {
            let size = self.sizes[cell as usize];
            self.nodes[cell as usize..][..size as usize].iter().for_each(|&node| self.cells[node as usize] = parent);
            self.sizes[parent as usize] += size;
        }
    }

    fn split_off(&mut self, parent: u32, part: &[u32]) {
        self.sizes[parent as usize] -= part.len() as u32;
        let cell = parent + self.sizes[parent as usize];
        for (&node, place) in part.iter().zip(cell..) {
            let (old, other) = (self.places[node as usize], self.nodes[place as usize]);
            self.nodes.swap(old as usize, place as usize);
            (self.places[other as usize], self.places[node as usize], self.cells[node as usize]) = (old, place, cell);
        }
        self.sizes[cell as usize] = part.len() as u32;
        self.trail.push((cell, parent));
    }

    /// Splits by the cells of the trail from this one on. The part that keeps a cell's name tells nothing new.
    fn refine(&mut self, graph: &Graph, mut next: usize) {
        let mut touched = Vec::new();
        while let Some(&(splitter, _)) = self.trail.get(next) {
            next += 1;
            for &node in &self.nodes[splitter as usize..][..self.sizes[splitter as usize] as usize] {
                self.work += 4 * graph.edges.of(node).len() as u64;
                for edge in
                    graph.edges.of(node).iter().filter(|edge| self.sizes[self.cells[edge.node as usize] as usize] > 1)
                {
                    let key = &mut self.keys[edge.node as usize];
                    touched.extend((*key == 0).then_some(edge.node));
                    *key = key.saturating_add(graph.hashes[edge.label as usize]);
                }
            }
            self.work += 40 * touched.len() as u64 + 20;
            touched.sort_unstable_by_key(|&node| (self.cells[node as usize], self.keys[node as usize]));
            let keyed = |node: u32| (self.cells[node as usize], std::mem::take(&mut self.keys[node as usize]));
            let keys = Vec::from_iter(touched.iter().copied().map(keyed));
            let mut nodes = &touched[..];
            for of_cell in keys.chunk_by(|a, b| a.0 == b.0) {
                let (cell, mut parts) = (of_cell[0].0, Vec::new());
                for alike in of_cell.chunk_by(|a, b| a.1 == b.1) {
                    parts.extend(nodes.split_off(..alike.len()));
                }
                if of_cell.len() == self.sizes[cell as usize] as usize {
                    parts.sort_by_key(|part| part.len());
                    parts.pop();
                }
                parts.into_iter().for_each(|part| self.split_off(cell, part));
            }
            touched.clear();
        }
    }
}
