//! Equivalent literals: those on a cycle of binary clauses, and the outputs of congruent gates.
//!
//! The longer clauses get one literal of each class. The others stay tied to it, since propagators may read them.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::gates::{self, Gate};
use super::{PERMANENT, RETIRED};
use crate::engine::{Conflict, Engine, Lit};

/// Gates mostly come after their inputs, so few passes find nearly all.
const MOST_PASSES: usize = 8;

/// A literal and its negation have opposite representatives.
struct Classes {
    literals: UnionFind<u32>,
    /// By root: the least literal.
    least: Vec<Lit>,
}

impl Classes {
    fn new(count: usize) -> Self {
        Self { literals: UnionFind::new(count), least: (0..count as u32).map(Lit).collect() }
    }

    fn representative(&mut self, lit: Lit) -> Lit {
        self.least[self.literals.find_mut(lit.0) as usize]
    }

    /// Returns whether that is news.
    fn unite(&mut self, a: Lit, b: Lit) -> bool {
        let (a, b) = (self.representative(a), self.representative(b));
        for (a, b) in [(a, b), (!a, !b)] {
            let least = self.representative(a).min(self.representative(b));
            self.literals.union(a.0, b.0);
            self.least[self.literals.find_mut(a.0) as usize] = least;
        }
        a != b
    }
}

impl Engine {
    /// At the root after propagation, and without a log. The caller propagates.
    pub fn substitute_equivalent_literals(&mut self) -> Result<(), Conflict> {
        let (implications, mut classes) = (self.binary_implications(), Classes::new(self.clauses.watches.len()));
        let graph = DiGraph::<(), ()>::from_edges(implications.iter().map(|(from, to)| (from.0, to.0)));
        for component in kosaraju_scc(&graph) {
            let literal = |at: usize| Lit(component[at].index() as u32);
            (1..component.len()).for_each(|at| _ = classes.unite(literal(0), literal(at)));
        }
        let gates = gates::find(self.short_clauses(), &FxHashSet::from_iter(implications));
        self.work += 60 * (graph.edge_count() + graph.node_count()) as u64 + 10 * self.clauses.arena.len() as u64;
        for _ in 0..MOST_PASSES {
            if !self.unite_congruent_gates(&gates, &mut classes)? {
                break;
            }
        }
        if (0..classes.least.len() as u32).map(Lit).any(|lit| classes.literals.equiv(lit.0, (!lit).0)) {
            return self.add_clause([]);
        }
        self.substitute(&mut classes)
    }

    /// Those of the binary clauses between open literals.
    fn binary_implications(&self) -> Vec<(Lit, Lit)> {
        let lists = (0..).map(Lit).zip(&self.clauses.watches).filter(|&(lit, _)| self.domains.is_open(lit));
        let watches = lists.flat_map(|(lit, watches)| watches.iter().map(move |watch| (lit, watch)));
        let binary = watches.filter(|(_, watch)| watch.is_binary() && self.domains.is_open(watch.blocker));
        binary.map(|(lit, watch)| (lit, watch.blocker)).collect()
    }

    /// The open literals of each clause of the model that may be part of a gate.
    fn short_clauses(&self) -> impl Iterator<Item = Vec<Lit>> {
        let own = self.clauses.all_from(0).filter(|&clause| self.clauses.glue(clause) == PERMANENT);
        own.map(|clause| self.clauses.literals(clause)).filter_map(|literals| {
            let is_wanted =
                literals.len() <= gates::LONGEST_CLAUSE && !literals.iter().any(|&lit| self.domains.is_true(lit));
            let mut open =
                is_wanted.then(|| Vec::from_iter(literals.iter().copied().filter(|&lit| self.domains.is_open(lit))))?;
            open.sort_unstable();
            (open.len() > 2).then_some(open)
        })
    }

    /// Returns whether any were.
    fn unite_congruent_gates(&mut self, gates: &[Gate], classes: &mut Classes) -> Result<bool, Conflict> {
        let (mut outputs, mut has_united) = (FxHashMap::default(), false);
        self.work += 80 * gates.len() as u64;
        for gate in gates {
            let Gate { output, function } = gate.renamed(|lit| classes.representative(lit));
            let same = *outputs.entry(function).or_insert(output);
            if classes.unite(output, same) {
                self.add_clause([!output, same])?;
                self.add_clause([output, !same])?;
                has_united = true;
            }
        }
        Ok(has_united)
    }

    fn substitute(&mut self, classes: &mut Classes) -> Result<(), Conflict> {
        let clauses = &mut self.clauses;
        let is_outdated = |&clause: &u32| {
            clauses.glue(clause) != RETIRED
                && clauses.literals(clause).iter().any(|&lit| classes.representative(lit) != lit)
        };
        let outdated = Vec::from_iter(clauses.all_from(0).filter(is_outdated));
        log::debug!("equivalent literals in {} clauses", outdated.len());
        for watches in clauses.watches.iter_mut().filter(|_| !outdated.is_empty()) {
            watches.retain(|watch| watch.is_binary() || outdated.binary_search(&watch.clause).is_err());
        }
        for clause in outdated {
            let (glue, activity) = (self.clauses.glue(clause), self.clauses.activity(clause));
            let mut literals = self.clauses.literals(clause).iter().map(|&lit| classes.representative(lit)).collect();
            self.clauses.retire(clause);
            self.clauses.learnt_count -= usize::from(glue != PERMANENT);
            self.add_root_clause(&mut literals, glue, activity)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::testing::seeds;

    /// The clauses of a conjunction or an exclusive or.
    fn gate(is_xor: bool, [a, b]: [Lit; 2], out: Lit) -> Vec<Vec<Lit>> {
        match is_xor {
            true => vec![vec![!out, a, b], vec![!out, !a, !b], vec![out, !a, b], vec![out, a, !b]],
            false => vec![vec![!out, a], vec![!out, b], vec![out, !a, !b]],
        }
    }

    fn engine_of(clauses: &[Vec<Lit>], mut engine: Engine) -> Option<Engine> {
        clauses.iter().try_for_each(|clause| engine.add_clause(clause.iter().copied())).ok()?;
        engine.propagate().ok()?;
        engine.substitute_equivalent_literals().ok()?;
        engine.propagate().ok().map(|()| engine)
    }

    fn count_solutions(engine: &mut Engine, booleans: &[Lit]) -> usize {
        let Some(&open) = booleans.iter().find(|&&lit| engine.domains.is_open(lit)) else { return 1 };
        let below = |lit: Lit| {
            let level = engine.domains.level();
            engine.decide(lit.atom());
            let count = engine.propagate().map_or(0, |()| count_solutions(engine, booleans));
            engine.backtrack(level);
            count
        };
        [open, !open].map(below).iter().sum()
    }

    #[test]
    fn substitution_keeps_the_solutions() {
        let mut substituted = 0;
        for seed in seeds(500) {
            let (mut random, mut engine) = (Rng::with_seed(seed), Engine::new());
            let booleans = [0; 8].map(|_| engine.domains.new_bool());
            let mut any = |count: usize| Lit(booleans[random.usize(..count)].0 ^ u32::from(random.bool()));
            let mut clauses = Vec::new();
            for (at, &out) in booleans.iter().enumerate().skip(3) {
                let out = if any(1) == booleans[0] { out } else { !out };
                clauses.extend(gate((seed >> at) % 2 == 0, [any(3), any(at.min(4))], out));
            }
            clauses.extend([2, 2, 3, 4].map(|length| Vec::from_iter((0..length).map(|_| any(8)))));
            let holds = |bits: u32, lit: &Lit| (bits << 2 >> lit.var().variable() & 1 == 1) != lit.var().is_negated();
            let is_solution = |&bits: &u32| clauses.iter().all(|clause| clause.iter().any(|lit| holds(bits, lit)));
            let found = engine_of(&clauses, engine).map_or(0, |mut engine| {
                substituted += usize::from(engine.clauses.all_from(0).any(|own| engine.clauses.glue(own) == RETIRED));
                count_solutions(&mut engine, &booleans)
            });
            assert_eq!(found, (0..1 << 8).filter(is_solution).count(), "seed {seed}");
        }
        assert!(substituted > 50, "only {substituted} formulas had equivalent literals");
    }

    #[test]
    fn two_copies_of_a_circuit_cannot_differ() {
        let mut engine = Engine::new();
        let inputs = [0; 30].map(|_| engine.domains.new_bool());
        let mut clauses = Vec::new();
        let [one, other] = [false, true].map(|is_swapped| {
            inputs[1..].iter().zip(0..).fold(inputs[0], |so_far, (&input, at)| {
                let (out, operands) = (engine.domains.new_bool(), [[!so_far, input], [input, !so_far]]);
                clauses.extend(gate(at % 3 > 0, operands[usize::from(is_swapped)], out));
                out
            })
        });
        clauses.extend([vec![one, other], vec![!one, !other]]);
        assert!(engine_of(&clauses, engine).is_none());
    }
}
