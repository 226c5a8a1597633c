//! Bounds from the model's packings and cliques.
//!
//! Propagation tells what the objective has to do with the bins, however that is written: a limit on it closes some
//! bins or shrinks them, and a term of it that closes a bin at its least is a charge for using that bin.

use std::collections::BTreeMap;

use super::patterns::{Bounding, Class, Instance};
use crate::engine::{Domains, IntView};
use crate::lower::{ObjectiveSum, Representation};
use crate::parameters::Parameters;
use crate::presolve::Alias;
use crate::search::{Halt, Search, StrategyKind};
use crate::strategies::strategy::{Entry, Next, Strategy, Turn, Worker, has_earned};
use crate::structure::packing::{Bin, Count, Packing};

/// Bins of more kinds are not worth a knapsack each.
const MOST_CLASSES: usize = 64;
/// A longer objective is not probed for charges.
const MOST_TERMS: usize = 5000;
const LARGEST_CHARGE: i64 = 1 << 31;

struct PackingBound {
    /// The work before which it is not tried again.
    rests_until: u64,
}

pub fn entry<'a>(search: &mut Search<'a>, worker: Worker) -> Entry<'a> {
    worker.is_first().then(|| Box::new(PackingBound { rests_until: search.parameters().packing_after }) as _)
}

impl Strategy<'_> for PackingBound {
    fn kind(&self) -> StrategyKind {
        StrategyKind::Packing
    }

    fn share(&self, _: &Parameters) -> f64 {
        0.0
    }

    fn quota(&self, search: &Search) -> f64 {
        search.parameters().packing_quota
    }

    fn is_ready(&self, search: &Search) -> bool {
        search.work() >= self.rests_until && has_earned(search, search.parameters().engine_price)
    }

    fn play(&mut self, search: &mut Search, turn: Turn) -> Result<Next, Halt> {
        let granted = search.work().max(10 * turn.work);
        let mut work = granted;
        for packing in search.shared.structure.packings() {
            bound(packing, search, &mut work)?;
        }
        search.charge((granted - work) / 2);
        self.rests_until = if work == 0 { 2 * search.work() } else { u64::MAX };
        search.settle_at_root().map(|()| Next::Pass)
    }
}

/// A term of the objective that is above this value if a bin is in use, and its weight.
type Charge = Option<(IntView, i64, i64)>;

fn bound(packing: &Packing, search: &mut Search, work: &mut u64) -> Result<(), Halt> {
    search.settle_at_root()?;
    let variables = &search.state.variables().to_vec();
    if Bounding::new(instance(packing, variables, search.domains(), |_| 0), work).run(0) > 0 {
        return Err(Halt::Exhausted);
    }
    for &id in &packing.counters {
        let Some(count) = view(Alias::of(id), variables) else { continue };
        loop {
            let least = search.domains().min(count);
            let needed = Bounding::new(instance(packing, variables, search.domains(), |_| 1), work).run(least);
            if needed <= least {
                break;
            }
            search.add_facts([count.at_least(needed)])?;
        }
    }
    let Some(objective) = search.objective() else { return Ok(()) };
    let sum = search.objective_sum().filter(|sum| sum.terms.len() <= MOST_TERMS);
    let sum = sum.unwrap_or(ObjectiveSum { terms: vec![(1, objective)], constant: 0, equations: Vec::new() });
    let charges = charges(packing, &sum, search, work)?;
    super::raise(search, |domains| {
        let least: i64 = sum.terms.iter().map(|&(weight, term)| weight * domains.min(term)).sum();
        let budget = domains.max(objective).saturating_sub(least + sum.constant);
        let cost = |bin: usize| charges[bin].filter(|charge| domains.min(charge.0) == charge.1).map_or(0, |own| own.2);
        let needed = Bounding::new(instance(packing, variables, domains, cost), work).run(budget);
        if needed == i64::MAX { needed } else { needed.saturating_sub(budget) }
    })
}

/// By bin. No term is charged twice.
fn charges(packing: &Packing, sum: &ObjectiveSum, search: &mut Search, work: &mut u64) -> Result<Vec<Charge>, Halt> {
    search.settle_at_root()?;
    let is_closed = |bin: &Bin, search: &Search| {
        let (variables, domains) = (search.state.variables(), search.domains());
        let room = capacity(bin, variables, domains);
        bin.entries.iter().all(|entry| entry.weight > room || most(entry.count, variables, domains) == 0)
    };
    let mut open = Vec::from_iter((0..packing.bins.len()).filter(|&bin| !is_closed(&packing.bins[bin], search)));
    let mut charges = vec![None; packing.bins.len()];
    for &(weight, term) in sum.terms.iter().filter(|_| sum.terms.len() > 1) {
        search.check_limits()?;
        if *work == 0 {
            break;
        }
        let (least, started) = (search.domains().min(term), search.work());
        let closed = search.assume(|scope| {
            scope.require(term.at_most(least))?;
            scope.settle()?;
            Ok(open.iter().position(|&bin| is_closed(&packing.bins[bin], scope)))
        })?;
        *work = work.saturating_sub(search.work() - started + 20 * open.len() as u64);
        closed.flatten().inspect(|&at| charges[open.swap_remove(at)] = Some((term, least, weight.min(LARGEST_CHARGE))));
    }
    Ok(charges)
}

fn view(alias: Alias, variables: &[Representation]) -> Option<IntView> {
    let Representation::Int(root) = variables[alias.root.index()] else { return None };
    Some((if alias.sign < 0 { -root } else { root }) + alias.offset)
}

fn most(count: Count, variables: &[Representation], domains: &Domains) -> i64 {
    match count {
        Count::Integer(alias) => view(alias, variables).map_or(i64::MAX, |view| domains.max(view)),
        Count::Takes(id, value) => {
            view(Alias::of(id), variables).is_none_or(|view| domains.contains(view, value)).into()
        }
    }
}

fn capacity(bin: &Bin, variables: &[Representation], domains: &Domains) -> i64 {
    let part = |&(weight, alias): &(i64, Alias)| {
        i128::from(weight) * i128::from(most(Count::Integer(alias), variables, domains))
    };
    (bin.extensions.iter().map(part).sum::<i128>() + i128::from(bin.capacity)).clamp(0, i64::MAX.into()) as i64
}

/// The packing under these domains. Bins with the same capacity and cost get the lightest weights of any of them.
fn instance(
    packing: &Packing,
    variables: &[Representation],
    domains: &Domains,
    cost: impl Fn(usize) -> i64,
) -> Instance {
    let mut classes = BTreeMap::<(i64, i64), Class>::new();
    for (at, bin) in packing.bins.iter().enumerate() {
        let (capacity, cost) = (capacity(bin, variables, domains), cost(at));
        let counts = bin.entries.iter().map(|entry| (entry, most(entry.count, variables, domains)));
        let mut fitting = counts.filter(|(entry, most)| *most > 0 && entry.weight <= capacity).peekable();
        if fitting.peek().is_none() {
            continue;
        }
        let items = || vec![(0, 0); packing.demands.len()];
        let class =
            classes.entry((capacity, cost)).or_insert_with(|| Class { count: 0, capacity, cost, items: items() });
        class.count += 1;
        for (entry, most) in fitting {
            let (weight, known) = &mut class.items[entry.item];
            *weight = if *known == 0 { entry.weight } else { entry.weight.min(*weight) };
            *known = most.min(packing.demands[entry.item]).max(*known);
        }
        if classes.len() > MOST_CLASSES {
            return Instance { demands: Vec::new(), classes: Vec::new() };
        }
    }
    merged(&packing.demands, classes.into_values().collect())
}

/// Items that are alike in all classes become one.
fn merged(demands: &[i64], mut classes: Vec<Class>) -> Instance {
    let mut kinds = BTreeMap::<Vec<(i64, i64)>, (i64, i64)>::new();
    for (item, demand) in demands.iter().enumerate() {
        let (total, copies) = kinds.entry(classes.iter().map(|class| class.items[item]).collect()).or_default();
        (*total, *copies) = (*total + demand, *copies + 1);
    }
    for (at, class) in classes.iter_mut().enumerate() {
        class.items = kinds.iter().map(|(kind, (_, copies))| (kind[at].0, kind[at].1 * copies)).collect();
    }
    Instance { demands: kinds.into_values().map(|kind| kind.0).collect(), classes }
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow;
    use std::sync::Arc;

    use super::*;
    use crate::presolve::Presolved;
    use crate::search::{Shared, Statistics};
    use crate::testing::searches::options;
    use crate::testing::{ShowOnPanic, seeds, solutions, structured};

    #[test]
    fn each_idiom_gains_and_no_bound_passes_the_optimum() {
        let mut gains = [0; 7];
        for seed in seeds(1500).filter(|seed| seed % 10 < 7) {
            let model = structured(seed);
            let (_context, objective) = (ShowOnPanic(&model, seed), model.goal.objective().and_then(|own| own.var()));
            let optimum = solutions(&model).iter().map(|own| objective.map_or(0, |id| own[id.index()][0])).min();
            let (presolved, options, stop) = (Presolved::unchanged(&model), options("-f --lp off"), Arc::default());
            let mut listener = |_, _: &dyn Fn() -> Statistics| ControlFlow::Continue(());
            let shared = Shared::new(&presolved, &options, &stop, &mut listener);
            let Ok(mut search) = Search::new(&shared, seed) else { continue };
            let least = |search: &Search| search.objective().map_or(0, |objective| search.domains().min(objective));
            let before = least(&search);
            let played = PackingBound { rests_until: 0 }.play(&mut search, Turn { work: 1 << 30, deadline: u64::MAX });
            let after = played.map_or(i64::MAX, |_| least(&search));
            assert!(after <= optimum.unwrap_or(i64::MAX));
            gains[seed as usize % 10] += usize::from(after > before && after == optimum.unwrap_or(i64::MAX));
        }
        assert!(gains.iter().all(|&gain| gain > 30), "{gains:?}");
    }
}
