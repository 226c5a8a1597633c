//! Optimising each goal in turn, with every bound as an assumption.

use std::ops::ControlFlow::{self, Break, Continue};

use super::{STYLES, Session, Verdict};
use crate::engine::{Atom, IntView};
use crate::lower::{band, band_value};
use crate::model::{Domain, Goal};
use crate::propagators::float::ordinal;
use crate::search::{End, Halt, Listener, Plan, Statistics, Switch, gap, learning, objective_statistic};

/// The failures of a bold step or a neighbourhood, and of the first plain step.
const SHORT: u64 = 100;

/// The search for the best value of one goal.
struct Descent {
    /// To be minimised.
    cost: IntView,
    /// Set if the cost is a float's ordinal, whose steps are bands.
    is_float: bool,
    is_first: bool,
    best: Option<i64>,
    /// No solution costs less.
    bound: i64,
}

impl Descent {
    /// The greatest cost that is an improvement.
    fn next(&self) -> Option<i64> {
        self.best.map(|best| if self.is_float { ordinal(band_value(band(best) - 1)).min(best - 1) } else { best - 1 })
    }

    /// A cost as an ordinary search counts it.
    fn counted(&self, cost: i64) -> i64 {
        if self.is_float && cost > -i64::MAX { band(cost) } else { cost }
    }
}

/// `Break(None)` is a stop, and `Break(Some(core))` says that there is no solution.
type Step<T = ()> = ControlFlow<Option<Vec<Atom>>, T>;

impl Session<'_> {
    /// Reports improving solutions. Returns a core if no better one exists. `figures` gets those of the first goal.
    pub(super) fn optimise(
        &mut self,
        assumptions: &[Atom],
        listener: &mut Listener,
        figures: &mut Statistics,
    ) -> Option<Vec<Atom>> {
        let mut held = assumptions.to_vec();
        for (rank, goal) in Vec::from_iter(self.model().goals().cloned()).iter().enumerate() {
            let objective = goal.objective()?;
            let cost = if let Goal::Maximize(_) = goal { -self.view(objective) } else { self.view(objective) };
            let scaled = &self.prepared.presolved().original.variables;
            let is_float = objective.var().is_some_and(|id| matches!(scaled[id.index()].domain, Domain::Float(..)));
            let best = (rank > 0).then(|| self.value(cost));
            let mut descent = Descent { cost, is_float, is_first: rank == 0, best, bound: -i64::MAX };
            let end = self.descend(&mut descent, &held, listener);
            if rank == 0 && !matches!(end, Break(Some(_))) {
                for (name, cost) in [("objective", descent.best), ("objectiveBound", Some(descent.bound))] {
                    let model = self.prepared.presolved().original;
                    let figure = cost.and_then(|cost| objective_statistic(model, descent.counted(cost)));
                    figures.extend(figure.map(|figure| (name.into(), figure)));
                }
            }
            if let Break(end) = end {
                return end;
            }
            held.extend(descent.best.map(|best| cost.at_most(best)));
        }
        Some(Vec::new())
    }

    /// Goes on until the best cost is proved.
    fn descend(&mut self, descent: &mut Descent, held: &[Atom], listener: &mut Listener) -> Step {
        // Bold steps and neighbourhoods would leave the order of the annotation.
        let is_free = !self.follows_annotation();
        let (mut stride, mut failures, mut kept_share) = (0u64, SHORT, 0.8);
        loop {
            self.raise_bound(descent, held)?;
            let Some(next) = descent.next() else {
                match self.attempt(held, u64::MAX) {
                    Verdict::Core(core) => return Break(Some(core)),
                    verdict => self.note(verdict, descent, listener)?,
                }
                continue;
            };
            if next < descent.bound {
                descent.bound = descent.best.unwrap_or(next);
                return Continue(());
            }
            let (model, best) = (self.prepared.presolved().original, descent.best.map(|best| descent.counted(best)));
            if descent.is_first && gap::is_small(model, &self.options, best, descent.counted(descent.bound)) {
                return Break(None);
            }
            let target = next.saturating_sub_unsigned(stride.min(next.abs_diff(descent.bound) / 2));
            let verdict = self.attempt(
                &[held, &[descent.cost.at_most(target)]].concat(),
                if target < next { SHORT } else { failures },
            );
            match verdict {
                Verdict::Core(_) => (descent.bound, stride) = (target + 1, stride / 2),
                Verdict::Undecided if target < next => stride /= 8,
                Verdict::Undecided => {
                    if self.options.lns == Switch::On || is_free && self.options.lns == Switch::Auto {
                        self.search_nearby(descent, held, failures / SHORT, &mut kept_share, listener)?;
                    }
                    failures += failures / 4;
                }
                verdict => {
                    self.note(verdict, descent, listener)?;
                    let gain = descent.best.map_or(0, |best| best.abs_diff(next)) + 1;
                    stride = if is_free || descent.is_float { gain.saturating_mul(2) } else { 0 };
                }
            }
        }
    }

    /// Reports a solution, or passes on a stop.
    fn note(&mut self, verdict: Verdict<Vec<Atom>>, descent: &mut Descent, listener: &mut Listener) -> Step {
        let Verdict::Solution(solution) = verdict else { return Break(None) };
        let heard = listener(solution, &|| self.statistics());
        if self.state.is_none() {
            return Break(None);
        }
        descent.best = Some(self.value(descent.cost));
        heard.map_break(|()| None)
    }

    /// Takes what propagation says of the cost under the assumptions.
    fn raise_bound(&mut self, descent: &mut Descent, held: &[Atom]) -> Step {
        let plan = Plan { completes: false, assumptions: held, ..Plan::new(STYLES[1].1, 1) };
        let least = self.with_search(|search| {
            let failures = search.state.counters.failures;
            let has_settled = learning::run(search, plan)? == End::Budget && search.state.counters.failures == failures;
            Ok(has_settled.then(|| search.domains().min(descent.cost)))
        });
        match least.0 {
            Ok(least) => descent.bound = descent.bound.max(least.unwrap_or(-i64::MAX)),
            Err(Halt::Exhausted) => return Break(Some(Vec::new())),
            Err(Halt::Stopped) => return Break(None),
        }
        Continue(())
    }

    /// Searches so many neighbourhoods, each of which assumes the best solution's values for a share of the decisions.
    fn search_nearby(
        &mut self,
        descent: &mut Descent,
        held: &[Atom],
        count: u64,
        kept_share: &mut f64,
        listener: &mut Listener,
    ) -> Step {
        let mut pool = self.state().branching.decision_pools().swap_remove(0);
        pool.retain(|&view| !self.state().lowered.hints.floats.contains(&view));
        let mut random = fastrand::Rng::with_seed(self.options.seed.wrapping_add(self.runs as u64));
        for _ in 0..count {
            let kept = pool.iter().filter(|_| random.f64() < *kept_share).map(|&view| view.equals(self.value(view)));
            let better = descent.next().map(|next| descent.cost.at_most(next));
            let assumptions: Vec<Atom> = held.iter().copied().chain(better).chain(kept).collect();
            match self.attempt(&assumptions, SHORT) {
                Verdict::Core(_) => *kept_share *= 0.97,
                Verdict::Undecided => *kept_share += 0.05 * (1.0 - *kept_share),
                verdict => self.note(verdict, descent, listener)?,
            }
        }
        Continue(())
    }
}
