//! Local search for a first solution: moves repair violated constraints, and those that resist gain weight.

mod measure;
mod network;

use fastrand::Rng;
use measure::Measure;
pub use network::{Network, nearest};

use crate::model::{Arg, VarId};

const MOVES_TRIED: usize = 16;

/// A variable and its new value, and perhaps a second such change.
type Move = [Option<(VarId, i64)>; 2];

/// Makes the best of a few moves near a violated node, unless all make matters worse.
pub fn repair(network: &mut Network, violated: usize, random: &mut Rng) {
    let apply = |network: &mut Network, step: Move| {
        step.into_iter().flatten().for_each(|(id, value)| network.set(id, value));
        network.settle()
    };
    let mut best = (0.0, None);
    for _ in 0..MOVES_TRIED {
        let Some(step) = propose(network, violated, random) else { continue };
        let rise = apply(network, step);
        network.revert();
        if rise <= best.0 {
            best = (rise, Some(step));
        }
    }
    if let Some(step) = best.1 {
        apply(network, step);
        network.commit();
    }
    if best.0 >= 0.0 {
        network.nodes[violated].weight += 1.0;
    }
}

/// A new value for a variable behind the node, or a swap with a variable that was declared near it.
fn propose(network: &Network, mut number: usize, random: &mut Rng) -> Option<Move> {
    let id = loop {
        let node = &network.nodes[number];
        let candidates = || node.constraint.args.iter().filter(|arg| !arg.array().is_empty());
        let mut any = || {
            let items = candidates().nth(random.usize(..candidates().count().max(1)))?.array();
            items[random.usize(..items.len())].var().filter(|&id| Some(id) != node.defines)
        };
        let id = (0..8).find_map(|_| any())?;
        match network.definers[id.index()] {
            Some(definer) => number = definer as usize,
            None => break id,
        }
    };
    let (node, domain, old) = (&network.nodes[number], &network.domains[id.index()], network.value(id));
    let (low, high) = domain.bounds()?;
    let wanted = match (random.u32(..4), node.measure) {
        (0, _) => {
            let reach = 1 << random.u32(1..10);
            let other = VarId(random.u32(id.0.saturating_sub(reach)..=id.0 + reach));
            let is_free = network.definers.get(other.index())?.is_none();
            let swapped = Some(network.value(other)).filter(|&new| is_free && new != old && domain.contains(new))?;
            return network.domains[other.index()].contains(old).then_some([Some((id, swapped)), Some((other, old))]);
        }
        _ if high.abs_diff(low) == 1 => {
            if old == low {
                high
            } else {
                low
            }
        }
        (1, Measure::AtMost(target) | Measure::Equals(target)) => {
            let weight = match node.constraint.operands() {
                [weights, vars, _] => weights.array()[vars.array().iter().position(|arg| arg.var() == Some(id))?].int(),
                pair => 2 * i64::from(pair[0] == Arg::Var(id)) - 1,
            };
            old.saturating_add((target - node.sum).checked_div(weight)?)
        }
        (2, _) => {
            old.saturating_add([-1, 1][random.usize(..2)] << random.u32(..=high.abs_diff(low).max(1).ilog2().min(40)))
        }
        _ => random.i64(low..=high),
    };
    Some(nearest(domain, wanted)).filter(|&new| new != old).map(|new| [Some((id, new)), None])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Domain, IntSet, Solution, Value};
    use crate::testing::{random_model, solutions};

    #[test]
    fn violations_agree_with_the_evaluator_and_lead_to_solutions() {
        let (mut solvable, mut solved) = (0, 0);
        for seed in 0..200 {
            let mut model = random_model(seed);
            for constraint in &mut model.constraints {
                let last_term = constraint.args.get(1).and_then(|terms| terms.vars().last());
                constraint.defines = constraint.control().map_or(last_term, Arg::var);
            }
            let declared = |variable: &crate::model::Variable| match &variable.domain {
                Domain::Int(Some(values)) => values.clone(),
                _ => IntSet::range(0, 1),
            };
            let domains: Vec<IntSet> = model.variables.iter().map(declared).collect();
            let values = Solution(domains.iter().map(|domain| Value::Int(nearest(domain, 0))).collect());
            let (mut network, mut random) = (Network::new(&model, domains, values), Rng::with_seed(seed));
            for _ in 0..200 {
                for node in &network.nodes {
                    assert_eq!(node.constraint.holds(&network.values), node.violation == 0.0, "seed {seed}");
                }
                let Some(violated) = network.any_violated(&mut random) else { break };
                repair(&mut network, violated, &mut random);
            }
            solvable += usize::from(!solutions(&model).is_empty());
            solved += usize::from(model.check(&network.values).is_ok());
        }
        assert!(10 * solved >= 8 * solvable, "solved {solved} of {solvable}");
    }
}
