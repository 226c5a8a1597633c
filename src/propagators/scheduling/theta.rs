//! Trees that give the earliest end of a changing set of tasks.

/// The end of no task; still below every time after all durations are added.
const NEVER: i64 = i64::MIN / 2;

pub trait Node: Copy {
    const EMPTY: Self;

    /// Joins two sets, where no task of `late` can start before one of `self` can.
    fn then(self, late: Self) -> Self;
}

/// The total length and the earliest end of a set of tasks.
#[derive(Clone, Copy)]
pub struct Theta {
    pub length: i64,
    pub end: i64,
}

impl Node for Theta {
    const EMPTY: Self = Self { length: 0, end: NEVER };

    #[inline]
    fn then(self, late: Self) -> Self {
        Self { length: self.length + late.length, end: late.end.max(self.end + late.length) }
    }
}

/// A set of tasks alone, and with whichever one of some candidates makes it longest or latest.
#[derive(Clone, Copy)]
pub struct ThetaLambda {
    pub alone: Theta,
    pub with_one: Theta,
}

impl Node for ThetaLambda {
    const EMPTY: Self = Self { alone: Theta::EMPTY, with_one: Theta::EMPTY };

    #[inline]
    fn then(self, late: Self) -> Self {
        let (left, right) = (self.with_one.then(late.alone), self.alone.then(late.with_one));
        let with_one = Theta { length: left.length.max(right.length), end: left.end.max(right.end) };
        Self { alone: self.alone.then(late.alone), with_one }
    }
}

/// The leaves are the tasks in order of earliest start.
pub struct Tree<N> {
    nodes: Vec<N>,
    first_leaf: usize,
}

impl<N: Node> Tree<N> {
    pub fn new(count: usize) -> Self {
        let first_leaf = count.next_power_of_two();
        Self { nodes: vec![N::EMPTY; 2 * first_leaf], first_leaf }
    }

    pub fn clear(&mut self) {
        self.nodes.fill(N::EMPTY);
    }

    pub fn fill(&mut self, leaves: impl Iterator<Item = N>) {
        self.nodes[self.first_leaf..].iter_mut().zip(leaves).for_each(|(node, leaf)| *node = leaf);
        for at in (1..self.first_leaf).rev() {
            self.nodes[at] = self.nodes[2 * at].then(self.nodes[2 * at + 1]);
        }
    }

    #[inline]
    pub fn set(&mut self, rank: usize, leaf: N) {
        let mut at = self.first_leaf + rank;
        self.nodes[at] = leaf;
        while at > 1 {
            at /= 2;
            self.nodes[at] = self.nodes[2 * at].then(self.nodes[2 * at + 1]);
        }
    }

    #[inline]
    pub fn all(&self) -> N {
        self.nodes[1]
    }

    #[inline]
    pub fn without(&self, rank: usize) -> N {
        let (mut at, mut rest) = (self.first_leaf + rank, N::EMPTY);
        while at > 1 {
            rest = if at % 2 == 0 { rest.then(self.nodes[at + 1]) } else { self.nodes[at - 1].then(rest) };
            at /= 2;
        }
        rest
    }
}

impl Tree<ThetaLambda> {
    /// The rank of the candidate that makes the set end latest. One must make it end later than it does alone.
    pub fn latest_candidate(&self) -> usize {
        let (mut at, mut by_end) = (1, true);
        while at < self.first_leaf {
            let (whole, early, late) = (self.nodes[at].with_one, self.nodes[2 * at], self.nodes[2 * at + 1]);
            let is_late = if !by_end {
                whole.length == early.alone.length + late.with_one.length
            } else if whole.end == late.with_one.end {
                true
            } else {
                by_end = whole.end != early.alone.end + late.with_one.length;
                !by_end
            };
            at = 2 * at + usize::from(is_late);
        }
        at - self.first_leaf
    }
}
