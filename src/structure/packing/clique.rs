//! A large clique, by branch and bound with a greedy colouring as the bound, within a limit on the work.

/// Only the nodes of the highest degrees take part.
const MOST_NODES: usize = 4096;
/// In words read.
const MOST_WORK: u64 = 20_000_000;

type Nodes = Vec<u64>;

struct Search {
    neighbours: Vec<Nodes>,
    clique: Vec<usize>,
    best: Vec<usize>,
    work: u64,
}

/// Nodes are any numbers below `count`.
pub fn largest(count: usize, edges: &[[usize; 2]]) -> Vec<usize> {
    let mut degrees = vec![0usize; count];
    edges.iter().flatten().for_each(|&node| degrees[node] += 1);
    let mut nodes = Vec::from_iter((0..count).filter(|&node| degrees[node] > 0));
    nodes.sort_by_key(|&node| std::cmp::Reverse(degrees[node]));
    nodes.truncate(MOST_NODES);
    let mut ranks = vec![None; count];
    nodes.iter().enumerate().for_each(|(rank, &node)| ranks[node] = Some(rank));
    let mut all = vec![0; nodes.len().div_ceil(64)];
    let mut neighbours = vec![all.clone(); nodes.len()];
    for (a, b) in edges.iter().filter_map(|&[a, b]| ranks[a].zip(ranks[b])).filter(|(a, b)| a != b) {
        neighbours[a][b / 64] |= 1 << (b % 64);
        neighbours[b][a / 64] |= 1 << (a % 64);
    }
    (0..nodes.len()).for_each(|node| all[node / 64] |= 1 << (node % 64));
    let mut search = Search { neighbours, clique: Vec::new(), best: Vec::new(), work: 0 };
    search.extend(all);
    search.best.into_iter().map(|rank| nodes[rank]).collect()
}

fn first(nodes: &[u64]) -> Option<usize> {
    nodes.iter().position(|&word| word != 0).map(|at| 64 * at + nodes[at].trailing_zeros() as usize)
}

fn remove(nodes: &mut [u64], node: usize) {
    nodes[node / 64] &= !(1 << (node % 64));
}

impl Search {
    fn extend(&mut self, mut candidates: Nodes) {
        if self.clique.len() > self.best.len() {
            self.best.clone_from(&self.clique);
        }
        for (node, colours) in self.coloured(candidates.clone()).into_iter().rev() {
            if self.clique.len() + colours <= self.best.len() || self.work > MOST_WORK {
                return;
            }
            self.clique.push(node);
            self.extend(candidates.iter().zip(&self.neighbours[node]).map(|(a, b)| a & b).collect());
            self.clique.pop();
            remove(&mut candidates, node);
        }
    }

    /// The nodes by colour, each with the number of colours up to its own.
    fn coloured(&mut self, mut left: Nodes) -> Vec<(usize, usize)> {
        let (mut order, mut colours) = (Vec::new(), 0);
        while first(&left).is_some() {
            let mut free = left.clone();
            colours += 1;
            while let Some(node) = first(&free) {
                order.push((node, colours));
                remove(&mut left, node);
                remove(&mut free, node);
                free.iter_mut().zip(&self.neighbours[node]).for_each(|(word, taken)| *word &= !taken);
            }
        }
        self.work += ((order.len() + 4) * (left.len() + 4)) as u64;
        order
    }
}
