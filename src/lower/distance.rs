//! Recognises `abs(x - y) > k` and `abs(x - y) = k`, which MiniZinc splits over introduced variables.
//! As binary constraints they prune inside the domains, and the introduced variables need no place in the engine.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::{Classes, Lowering, Posted, Representation};
use crate::engine::IntView;
use crate::model::{Arg, Constraint, Goal, Model, Predicate, Reification, VarId};
use crate::propagators::distance::{Apart, AtDistance};

/// Values are removed one by one, so wider gaps in larger domains are left to the bounds.
const MOST_REMOVALS: u64 = 256;
/// Keeps all arithmetic far from overflow.
const LARGEST_VALUE: u64 = 1 << 40;

enum Demand {
    Above(i64),
    Exactly(i64),
}

/// `difference = Σ sign * var + offset`, and a demand on its magnitude.
struct Distance {
    terms: [(i64, VarId); 2],
    offset: i64,
    demand: Demand,
    difference: VarId,
    magnitude: Option<VarId>,
    constraints: [usize; 2],
}

pub struct Distances(Vec<Distance>);

impl Distances {
    pub fn find(model: &Model, classes: &Classes) -> Self {
        let plain = |name| {
            let suits = move |c: &Constraint| c.predicate == name && c.reification == Reification::None;
            model.constraints.iter().enumerate().filter(move |(_, constraint)| suits(constraint))
        };
        let absolutes: FxHashMap<VarId, usize> =
            plain(Predicate::IntAbs).filter_map(|(at, abs)| Some((abs.args[0].var()?, at))).collect();
        if absolutes.is_empty() {
            return Self(Vec::new());
        }
        let uses = count_uses(model);
        let recognise = |(sum, constraint): (usize, &Constraint)| {
            let vars = constraint.args[1].array();
            let is_private = |var: VarId| uses[var.index()] == 2 && absolutes.contains_key(&var);
            let place = vars.iter().position(|arg| arg.var().is_some_and(is_private))?;
            Distance::read(model, classes, &uses, [sum, absolutes[&vars[place].var()?]], place)
        };
        Self(plain(Predicate::IntLinEq).filter_map(recognise).collect())
    }

    /// Keeps the introduced variables out of the engine. Returns, by constraint, whether it is dealt with.
    pub fn absorb(&self, cx: &mut Lowering) -> Vec<bool> {
        let mut absorbed = cx.classes.absorbed.to_vec();
        for distance in &self.0 {
            distance.constraints.iter().for_each(|&at| absorbed[at] = true);
            for var in distance.magnitude.into_iter().chain([distance.difference]) {
                cx.made[var.index()] = Some(IntView::constant(0));
            }
        }
        absorbed
    }

    /// Posts the constraints, and says how to compute the introduced variables.
    pub fn post(&self, cx: &mut Lowering, variables: &mut [Representation]) -> Posted {
        let mut apart = Vec::new();
        for distance in &self.0 {
            let [x, y] = distance.terms.map(|(sign, var)| if sign < 0 { -cx.variable(var) } else { cx.variable(var) });
            let (x, y) = (x + distance.offset, -y);
            variables[distance.difference.index()] = Representation::Difference { x, y, absolute: false };
            if let Some(magnitude) = distance.magnitude {
                variables[magnitude.index()] = Representation::Difference { x, y, absolute: true };
            }
            for (x, y) in [(x, y), (y, x)] {
                let (x, y) = if x.var.is_negated() { (-x, -y) } else { (x, y) };
                match distance.demand {
                    Demand::Above(gap) => apart.push((x - x.offset, Reverse(gap), y - x.offset)),
                    Demand::Exactly(distance) => cx.post(AtDistance { x, y, distance })?,
                }
            }
        }
        apart.sort_unstable();
        apart.chunk_by(|a, b| a.0 == b.0).try_for_each(|group| {
            cx.post(Apart { x: group[0].0, others: group.iter().map(|&(_, gap, other)| (other, gap.0)).collect() })
        })
    }
}

impl Distance {
    /// Reads a sum whose term at `place` is the operand of an `int_abs`, and is used nowhere else.
    fn read(model: &Model, classes: &Classes, uses: &[u32], constraints: [usize; 2], place: usize) -> Option<Self> {
        let [sum, abs] = constraints.map(|at| &model.constraints[at].args);
        let (weights, vars, total) = (sum[0].ints(), sum[1].array(), sum[2].int());
        if vars.len() != 3 || weights.iter().any(|w| w.unsigned_abs() != 1) || total.unsigned_abs() > LARGEST_VALUE {
            return None;
        }
        let term = |step: usize| Some((-weights[place] * weights[(place + step) % 3], vars[(place + step) % 3].var()?));
        let (terms, offset, difference) = ([term(1)?, term(2)?], weights[place] * total, vars[place].var()?);
        let operands = terms.map(|(_, var)| classes.of[var.index()]);
        if operands[0].root == operands[1].root {
            return None;
        }
        let (mut low, mut high, mut size) = (offset, offset, 0);
        for ((sign, _), alias) in terms.into_iter().zip(operands) {
            let values = &classes.domains[alias.root.index()];
            let (min, max) = values.bounds().filter(|b| b.0.unsigned_abs().max(b.1.unsigned_abs()) <= LARGEST_VALUE)?;
            let [a, b] = [min, max].map(|end| sign * (alias.sign * end + alias.offset));
            (low, high, size) = (low + a.min(b), high + a.max(b), size.max(values.len()));
        }
        let covers = |var: VarId, low: i64, high: i64| {
            classes.domains[var.index()].ranges().iter().any(|range| range.0 <= low && high <= range.1)
        };
        let demand = match abs[1] {
            Arg::Int(distance) if (0..=high.max(-low)).contains(&distance) && size <= MOST_REMOVALS => {
                let allowed = |value: i64| !(low..=high).contains(&value) || covers(difference, value, value);
                (allowed(distance) && allowed(-distance)).then_some(Demand::Exactly(distance))?
            }
            Arg::Var(magnitude) if uses[magnitude.index()] == 1 => {
                let (least, most) = (classes.domains[magnitude.index()].bounds()?.0, high.max(-low));
                let only_a_gap = (1..=most).contains(&least) && covers(magnitude, least, most);
                let suits = only_a_gap && covers(difference, low, high) && size.min(2 * least as u64) <= MOST_REMOVALS;
                suits.then_some(Demand::Above(least - 1))?
            }
            _ => return None,
        };
        Some(Self { terms, offset, demand, difference, magnitude: abs[1].var(), constraints })
    }
}

/// By variable: its occurrences in constraints, and many more if anything else mentions it.
fn count_uses(model: &Model) -> Vec<u32> {
    let mut uses = vec![0u32; model.variables.len()];
    let constrained = model.constraints.iter().flat_map(|constraint| &constraint.args).flat_map(Arg::vars);
    constrained.for_each(|var| uses[var.index()] = uses[var.index()].saturating_add(1));
    let objective = match &model.goal {
        Goal::Satisfy => None,
        Goal::Minimize(objective) | Goal::Maximize(objective) => objective.var(),
    };
    let search = &model.search;
    let searched = search.phases.iter().map(|phase| &phase.vars).chain(search.relaxation.iter().map(|r| &r.vars));
    let hinted = search.warm_start.iter().map(|hint| hint.0);
    let shown = model.outputs.iter().flat_map(|output| output.value.vars());
    searched
        .flatten()
        .copied()
        .chain(hinted)
        .chain(shown)
        .chain(objective)
        .for_each(|var| uses[var.index()] = u32::MAX);
    uses
}

#[cfg(test)]
mod tests {
    use super::{Classes, Distances};
    use crate::model::{Arg, Domain, IntSet, Predicate, Reification};
    use crate::testing::{Case, Check, Strength, array};

    #[test]
    fn distances_keep_their_solutions() {
        let mut recognised = 0;
        for seed in 0..600 {
            let mut case = Case::new(seed);
            let mut operands: Vec<Arg> = (0..3).map(|_| case.int_in(-4, 4)).collect();
            for _ in 0..case.random.usize(1..=2) {
                let mut introduce = |low: i64| {
                    let high = if case.random.u32(..8) == 0 { 3 } else { 12 };
                    case.variable(Domain::Int(Some(IntSet::range(low, high))), 1)
                };
                let (difference, magnitude) = (introduce(-12), introduce(seed as i64 % 4));
                let magnitude = if case.random.u32(..3) == 0 { case.constant(-1, 4) } else { magnitude };
                let mut vars = vec![operands[0].clone(), operands[1].clone(), difference.clone()];
                case.random.shuffle(&mut vars);
                let weights = array((0..3).map(|_| Arg::Int(if case.random.bool() { 1 } else { -1 })));
                let total = case.constant(-2, 2);
                case.constrain(Predicate::IntLinEq, Reification::None, vec![weights, array(vars), total]);
                case.constrain(Predicate::IntAbs, Reification::None, vec![difference.clone(), magnitude.clone()]);
                if matches!(magnitude, Arg::Int(_)) {
                    case.model.variables.pop();
                }
                operands[0] = [&operands[2], &difference, &magnitude][case.random.usize(..8).saturating_sub(5)].clone();
            }
            recognised +=
                Distances::find(&case.model, &Classes::new(&crate::structure::Structure::of(&case.model))).0.len();
            Check::model(&case.model, Strength::Any, seed);
        }
        assert!(recognised > 150, "only {recognised} distances were recognised");
    }
}
