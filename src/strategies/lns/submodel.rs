//! A neighbourhood as a submodel, as in a sub-MIP: presolved, and searched with its relaxation.

use std::ops::ControlFlow;

use crate::engine::{Domains, IntView};
use crate::lower::Representation;
use crate::model::{Domain, IntSet, Model, Solution, Value, VarId};
use crate::parameters::Parameters;
use crate::presolve::{Keep, Mentions, Residual, Settings, presolve};
use crate::search::{Assumed, Halt, Options, Search, Shared, Statistics, Switch};
use crate::strategies::complete;
use crate::strategies::scheduler::Scheduler;
use crate::strategies::strategy::Worker;

/// The work of building, presolving and lowering, for each constraint and for each item of its arrays.
const CONSTRAINT_WORK: u64 = 6000;
const ITEM_WORK: u64 = 100;
/// Domains that are larger keep only their bounds.
const MOST_LISTED: u64 = 256;

pub struct Submodels {
    mentions: Mentions,
}

impl Submodels {
    pub fn new(model: &Model) -> Option<Self> {
        Some(Self { mentions: Mentions::of(model)? })
    }

    /// Solves what is open in the engine, starting from the values of `guide`, and sets the integers of the best
    /// solution there. Gives whether there was one, and whether the search was complete.
    pub fn solve(&self, search: &mut Assumed, guide: &[i64], work: u64) -> Result<(bool, bool), Halt> {
        let residual = self.residual(search);
        let items =
            residual.model.constraints.iter().flat_map(|c| &c.args).map(|arg| arg.array().len().min(500) as u64);
        let size = CONSTRAINT_WORK * residual.model.constraints.len() as u64 + ITEM_WORK * items.sum::<u64>();
        let scanned = search.shared.model.variables.len() as u64;
        search.charge(size / 2 + 2 * scanned + 50_000);
        let views: Vec<Option<IntView>> = residual.variables.iter().map(|&id| integer(search, id)).collect();
        let guided = |view: &Option<IntView>| view.map_or(0, |view| view.apply(guide[view.var.variable()]));
        let guide = Solution(views.iter().map(guided).map(Value::Int).collect());
        let (best, halt) = self.search(search, &residual.model, &guide, work.max(2 * size));
        search.check_limits()?;
        for (view, value) in views.iter().zip(best.iter().flat_map(|best| &best.0)) {
            if let (Some(view), Value::Int(value)) = (view, value) {
                search.require(view.equals(*value))?;
            }
        }
        Ok((best.is_some(), halt == Halt::Exhausted))
    }

    fn residual(&self, search: &Search) -> Residual {
        let (model, domains, made) = (search.shared.model, search.domains(), search.state.variables());
        let open = |id: VarId| {
            let declared = &model.variables[id.index()].domain;
            let domain = match made[id.index()] {
                Representation::Int(view) if domains.is_fixed(view) => return None,
                Representation::Int(view) if *declared != Domain::Bool => {
                    Domain::Int(Some(values(view, declared, domains)))
                }
                Representation::Difference { x, y, .. } if domains.is_fixed(x) && domains.is_fixed(y) => return None,
                _ => declared.clone(),
            };
            Some((id, domain))
        };
        let value = |id: VarId| if let Value::Int(value) = made[id.index()].value(domains) { value } else { 0 };
        self.mentions.residual(model, model.ids().filter_map(open).collect(), value)
    }

    fn search(&self, outer: &mut Search, model: &Model, guide: &Solution, work: u64) -> (Option<Solution>, Halt) {
        let given = outer.shared.options;
        let parameters =
            Parameters { relaxation_delay: 0, shortest_turn: given.parameters.shortest_turn / 4, ..given.parameters };
        let (learning, lp) = (given.learning, given.lp);
        let options = Options { free: true, lns: Switch::Off, learning, lp, parameters, ..Options::default() };
        let (presolved, mut best) = (
            presolve(model, Settings { parameters: &parameters, keep: Keep::Optimum, fixed: &[] }, outer.shared.stop),
            None,
        );
        let mut listener = |solution, _: &dyn Fn() -> Statistics| {
            best = Some(solution);
            ControlFlow::Continue(())
        };
        let shared = Shared::new(&presolved, &options, outer.shared.stop, &mut listener);
        let halt = Search::new(&shared, outer.state.branching.random.u64(..)).map(|mut search| {
            for (id, value) in presolved.model.ids().zip(presolved.project(guide)) {
                if let (Some(view), Some(Value::Int(value))) = (integer(&search, id), value) {
                    let (min, max) = search.domains().bounds(view);
                    search.set_phase(view, value.clamp(min, max));
                }
            }
            let halt = run_for(&mut search, work);
            outer.charge(search.work() / 2);
            outer.state.counters.failures += search.state.counters.failures;
            outer.state.counters.nodes += search.state.counters.nodes;
            halt
        });
        (best, halt.unwrap_or_else(|halt| halt))
    }
}

/// Plays the complete strategies for about this much work.
fn run_for(search: &mut Search, work: u64) -> Halt {
    let end = search.work() + work;
    let mut scheduler = Scheduler::new(search, Worker::ALONE, complete::STRATEGIES);
    loop {
        match scheduler.play_turn(search, |_| 1.0) {
            Err(halt) => return halt,
            Ok(_) if search.work() >= end => return Halt::Stopped,
            Ok(_) => {}
        }
    }
}

fn integer(search: &Search, id: VarId) -> Option<IntView> {
    if let Representation::Int(view) = search.state.variables()[id.index()] { Some(view) } else { None }
}

fn values(view: IntView, declared: &Domain, domains: &Domains) -> IntSet {
    let (min, max) = domains.bounds(view);
    match declared {
        _ if domains.size(view) <= MOST_LISTED => domains.values(view).collect(),
        Domain::Int(Some(declared)) => declared.intersect(&IntSet::range(min, max)),
        _ => IntSet::range(min, max),
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::model::{Arg, Goal};
    use crate::presolve::Presolved;
    use crate::testing::searches::options;
    use crate::testing::{ShowOnPanic, random_model, seeds, solutions};

    #[test]
    fn a_submodel_gives_the_best_solution_of_its_neighbourhood() {
        let mut improved = 0;
        for seed in seeds(400) {
            let (model, mut random) = (random_model(seed), fastrand::Rng::with_seed(seed));
            let (_context, all) = (ShowOnPanic(&model, seed), solutions(&model));
            let (Some(around), Some(objective)) = (random.choice(&all), model.goal.objective().and_then(Arg::var))
            else {
                continue;
            };
            let Some(submodels) = Submodels::new(&model) else { continue };
            let (presolved, options, stop) = (Presolved::unchanged(&model), options("-f"), Arc::default());
            let mut listener = |_, _: &dyn Fn() -> Statistics| ControlFlow::Continue(());
            let shared = Shared::new(&presolved, &options, &stop, &mut listener);
            let mut search = Search::new(&shared, seed).unwrap();
            let kept: Vec<_> = model
                .ids()
                .filter(|_| random.u32(..3) == 0)
                .filter_map(|id| Some((id, integer(&search, id)?)))
                .collect();
            let guide = vec![0; search.domains().variable_count()];
            let found = search.assume(|scope| {
                kept.iter().try_for_each(|&(id, view)| scope.require(view.equals(around[id.index()][0])))?;
                scope.settle()?;
                assert_eq!(submodels.solve(scope, &guide, u64::MAX / 4), Ok((true, true)));
                scope.settle()?;
                Ok(scope.state.variables()[objective.index()].value(scope.domains()))
            });
            let near = all.iter().filter(|other| kept.iter().all(|(id, _)| other[id.index()] == around[id.index()]));
            let values = near.map(|other| other[objective.index()][0]);
            let best = if matches!(model.goal, Goal::Maximize(_)) { values.max() } else { values.min() }.unwrap();
            assert_eq!(found, Ok(Some(Value::Int(best))));
            improved += usize::from(best != around[objective.index()][0]);
        }
        assert!(improved > 10, "only {improved} neighbourhoods held a better solution");
    }
}
