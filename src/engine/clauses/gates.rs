//! Gates among the clauses: conjunctions, and exclusive ors of two literals.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::Lit;

/// A group of exclusive literals is a conjunction for each of them, which would take quadratic time.
pub const LONGEST_CLAUSE: usize = 8;
/// Of the eight clauses over three variables, by their negations as bits: those with an even number, and an odd one.
const EVEN: u8 = 0b0110_1001;
const ODD: u8 = !EVEN;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Function {
    And(Vec<Lit>),
    Xor([Lit; 2]),
}

pub struct Gate {
    pub output: Lit,
    pub function: Function,
}

impl Gate {
    /// Over other literals, in a form that all gates with this function of them share.
    pub fn renamed(&self, mut rename: impl FnMut(Lit) -> Lit) -> Self {
        let output = rename(self.output);
        match &self.function {
            Function::And(inputs) => {
                let mut inputs = Vec::from_iter(inputs.iter().map(|&input| rename(input)));
                inputs.sort_unstable();
                inputs.dedup();
                Self { output, function: Function::And(inputs) }
            }
            Function::Xor(inputs) => {
                let [a, b] = inputs.map(rename);
                let output = if a.var().is_negated() == b.var().is_negated() { output } else { !output };
                Self { output, function: Function::Xor([positive(a.min(b)), positive(a.max(b))]) }
            }
        }
    }
}

fn positive(lit: Lit) -> Lit {
    Lit(lit.var().positive().0)
}

/// In the order of the clauses, each of which is sorted. `implications` are those of the binary clauses.
pub fn find(clauses: impl Iterator<Item = Vec<Lit>>, implications: &FxHashSet<(Lit, Lit)>) -> Vec<Gate> {
    let (mut gates, mut triples) = (Vec::new(), FxHashMap::<[Lit; 3], u8>::default());
    for clause in clauses {
        for &output in &clause {
            let inputs = clause.iter().filter(|&&other| other != output).map(|&other| !other);
            if inputs.clone().all(|input| implications.contains(&(output, input))) {
                gates.push(Gate { output, function: Function::And(inputs.collect()) });
            }
        }
        let Ok(triple) = <[Lit; 3]>::try_from(clause) else { continue };
        let negations = triple.iter().fold(0, |bits, lit| 2 * bits + u8::from(lit.var().is_negated()));
        let [a, b, c] = triple.map(positive);
        let seen = triples.entry([a, b, c]).or_default();
        let parity = if EVEN >> negations & 1 == 1 { EVEN } else { ODD };
        let missing = parity & !*seen;
        *seen |= 1 << negations;
        if missing == 1 << negations {
            // Clauses with an even number of negations leave an odd number of true variables.
            let output = |lit: Lit| if parity == EVEN { !lit } else { lit };
            let turns = [(c, [a, b]), (b, [a, c]), (a, [b, c])];
            gates.extend(turns.map(|(lit, inputs)| Gate { output: output(lit), function: Function::Xor(inputs) }));
        }
    }
    gates
}
