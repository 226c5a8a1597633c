//! Clique cuts: at most one of a set of literals that exclude each other in pairs. The sets grow greedily, heaviest first.

use super::implications::Literal;
use super::round::Round;
use crate::relaxation::ball::Ball;

/// The literals that exclude the one last marked.
pub struct Neighbours {
    stamps: Vec<u32>,
    stamp: u32,
}

impl Neighbours {
    pub fn new(columns: usize) -> Self {
        Self { stamps: vec![0; 2 * columns], stamp: 0 }
    }

    pub fn has(&self, literal: Literal) -> bool {
        self.stamps[literal] == self.stamp
    }
}

impl Round<'_> {
    pub fn separate_cliques(&mut self) {
        let (point, cliques_of) = (self.point, &self.implications.cliques_of);
        let value = |literal| point.truth(literal);
        // A literal of a single clique is in no larger one that the rows do not imply.
        let is_seed = |&literal: &Literal| match self.probes.excluded_by(literal) {
            [] => cliques_of[literal].len() > 1 && point.is_fractional(literal / 2),
            _ => value(literal) > 1e-6,
        };
        let mut seeds: Vec<Literal> = (0..cliques_of.len()).filter(is_seed).collect();
        self.random.shuffle(&mut seeds);
        let mut neighbours = Neighbours::new(point.width);
        let mut is_cut = vec![false; cliques_of.len()];
        for seed in seeds {
            if !self.has_time() || is_cut[seed] {
                continue;
            }
            let mut candidates = Vec::new();
            self.mark_neighbours(seed, &mut neighbours, |literal| candidates.push(literal));
            self.space.other_work += 20 * candidates.len() as u64;
            candidates.sort_by(|&a, &b| value(a).total_cmp(&value(b)));
            let (mut clique, mut weight) = (vec![seed], value(seed));
            while let Some(next) = candidates.pop().filter(|&next| weight > 1.001 || value(next) > 1e-6) {
                clique.push(next);
                weight += value(next);
                self.mark_neighbours(next, &mut neighbours, |_| ());
                candidates.retain(|&literal| neighbours.has(literal));
                if clique.len() >= point.longest_cut() {
                    break;
                }
            }
            if weight > 1.001 {
                self.space.cut.clear();
                self.space.cut.constant = Ball::from(-1.0);
                for &literal in &clique {
                    is_cut[literal] = true;
                    self.add_to_cut(literal, 1.0);
                }
                self.keep_cut();
            }
        }
    }

    pub fn mark_neighbours(&mut self, literal: Literal, neighbours: &mut Neighbours, mut meet: impl FnMut(Literal)) {
        neighbours.stamp += 1;
        let mut mark = |other: Literal| {
            if std::mem::replace(&mut neighbours.stamps[other], neighbours.stamp) != neighbours.stamp {
                meet(other);
            }
        };
        let probed = self.probes.excluded_by(literal);
        self.space.other_work += 2 * probed.len() as u64;
        probed.iter().for_each(|&other| mark(other as Literal));
        for clique in self.implications.cliques_of[literal].iter().map(|&clique| &self.implications.cliques[clique]) {
            self.space.other_work += 5 + 2 * clique.len() as u64;
            clique.iter().filter(|&&other| other != literal).for_each(|&other| mark(other));
        }
    }
}
