//! A neighbourhood as a model of its own: presolved, and searched with its relaxation.

use std::ops::ControlFlow;

use crate::engine::{Cause, Domains, IntView};
use crate::lower::Representation;
use crate::model::{Domain, IntSet, Model, Solution, Value, VarId};
use crate::presolve::{Keep, Mentions, Residual, Settings, presolve};
use crate::search::{Halt, Options, Search, Shared, Statistics, Switch};
use crate::tuning::Tuning;

/// Searches for about this much work, and says how it ended.
pub type Solver = fn(&mut Search, u64) -> Halt;

/// The work of building, presolving and lowering, for each constraint and for each item of its arrays.
const CONSTRAINT_WORK: u64 = 6000;
const ITEM_WORK: u64 = 100;
/// Domains that are larger keep only their bounds.
const MOST_LISTED: u64 = 256;

pub struct SmallModels {
    mentions: Mentions,
    solver: Solver,
}

impl SmallModels {
    pub fn new(model: &Model, solver: Solver) -> Option<Self> {
        Some(Self { mentions: Mentions::of(model)?, solver })
    }

    /// Solves what is open in the engine, starting from the values of `guide`, and sets the integers of the best
    /// solution there. Gives whether there was one, and whether the search was complete.
    pub fn solve(&self, search: &mut Search, guide: &[i64], work: u64) -> Result<(bool, bool), Halt> {
        let residual = self.residual(search);
        let items =
            residual.model.constraints.iter().flat_map(|c| &c.args).map(|arg| arg.array().len().min(500) as u64);
        let size = CONSTRAINT_WORK * residual.model.constraints.len() as u64 + ITEM_WORK * items.sum::<u64>();
        search.charge(size / 2 + 2 * search.shared.model.variables.len() as u64 + 50_000);
        let views: Vec<Option<IntView>> = residual.variables.iter().map(|&id| integer(search, id)).collect();
        let guided = |view: &Option<IntView>| view.map_or(0, |view| view.apply(guide[view.var.variable()]));
        let guide = Solution(views.iter().map(guided).map(Value::Int).collect());
        let (best, halt) = self.search(search, &residual.model, &guide, work.max(2 * size));
        search.check_limits()?;
        let domains = &mut search.state.lowered.engine.domains;
        for (view, value) in views.iter().zip(best.iter().flat_map(|best| &best.0)) {
            if let (Some(view), Value::Int(value)) = (view, value) {
                domains.assign(*view, *value, Cause::DECISION).map_err(|_| Halt::Exhausted)?;
            }
        }
        Ok((best.is_some(), halt == Halt::Exhausted))
    }

    fn residual(&self, search: &Search) -> Residual {
        let (model, domains, made) = (search.shared.model, search.domains(), &search.state.lowered.variables);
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
        let tuning = Tuning { relaxation_delay: 0, shortest_turn: given.tuning.shortest_turn / 4, ..given.tuning };
        let (learning, lp) = (given.learning, given.lp);
        let options = Options { free: true, lns: Switch::Off, learning, lp, tuning, ..Options::default() };
        let (presolved, mut best) =
            (presolve(model, Settings { keep: Keep::Optimum, fixed: &[] }, outer.shared.stop), None);
        let mut listener = |solution, _: &dyn Fn() -> Statistics| {
            best = Some(solution);
            ControlFlow::Continue(())
        };
        let mut shared = Shared::new(&presolved, &options, outer.shared.stop, &mut listener);
        shared.is_quiet = true;
        let halt = Search::new(&shared, outer.state.branching.random.u64(..)).map(|mut search| {
            let lowered = &mut search.state.lowered;
            for (made, value) in lowered.variables.iter().zip(presolved.project(guide).0) {
                if let (&Representation::Int(view), Value::Int(value)) = (made, value) {
                    let (min, max) = lowered.engine.domains.bounds(view);
                    lowered.engine.domains.set_last_value(view, value.clamp(min, max));
                }
            }
            let halt = (self.solver)(&mut search, work);
            outer.charge(search.work() / 2);
            outer.state.counters.failures += search.state.counters.failures;
            outer.state.counters.nodes += search.state.counters.nodes;
            halt
        });
        (best, halt.unwrap_or_else(|halt| halt))
    }
}

fn integer(search: &Search, id: VarId) -> Option<IntView> {
    if let Representation::Int(view) = search.state.lowered.variables[id.index()] { Some(view) } else { None }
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
    use crate::engine::Atom;
    use crate::model::{Arg, Goal};
    use crate::presolve::Presolved;
    use crate::testing::searches::options;
    use crate::testing::{ShowOnPanic, random_model, seeds, solutions};

    #[test]
    fn a_small_model_gives_the_best_solution_of_its_neighbourhood() {
        let mut improved = 0;
        for seed in seeds(400) {
            let (model, mut random) = (random_model(seed), fastrand::Rng::with_seed(seed));
            let (_context, all) = (ShowOnPanic(&model, seed), solutions(&model));
            let (Some(around), Some(objective)) = (random.choice(&all), model.goal.objective().and_then(Arg::var))
            else {
                continue;
            };
            let Some(small_models) = SmallModels::new(&model, crate::portfolio::free::run_for) else { continue };
            let (presolved, options, stop) = (Presolved::unchanged(&model), options("-f"), Arc::default());
            let mut listener = |_, _: &dyn Fn() -> Statistics| ControlFlow::Continue(());
            let shared = Shared::new(&presolved, &options, &stop, &mut listener);
            let mut search = Search::new(&shared, seed).unwrap();
            search.state.lowered.engine.propagate().unwrap();
            search.decide(Atom::TRUE);
            let kept: Vec<_> = model
                .ids()
                .filter(|_| random.u32(..3) == 0)
                .filter_map(|id| Some((id, integer(&search, id)?)))
                .collect();
            for &(id, view) in &kept {
                search.state.lowered.engine.domains.assign(view, around[id.index()][0], Cause::DECISION).unwrap();
            }
            search.state.lowered.engine.propagate().unwrap();
            let guide = vec![0; search.domains().variable_count()];
            assert_eq!(small_models.solve(&mut search, &guide, u64::MAX / 4), Ok((true, true)));
            search.state.lowered.engine.propagate().unwrap();
            let near = all.iter().filter(|other| kept.iter().all(|(id, _)| other[id.index()] == around[id.index()]));
            let values = near.map(|other| other[objective.index()][0]);
            let best = if matches!(model.goal, Goal::Maximize(_)) { values.max() } else { values.min() }.unwrap();
            assert_eq!(search.state.lowered.variables[objective.index()].value(search.domains()), Value::Int(best));
            improved += usize::from(best != around[objective.index()][0]);
        }
        assert!(improved > 10, "only {improved} neighbourhoods held a better solution");
    }
}
