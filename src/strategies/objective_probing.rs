//! Objective probing: aggressive steps down from the best solution, and destructive lower bounds up from the dual bound.

use super::strategy::{Entry, Next, Strategy, Turn, Worker};
use crate::parameters::Parameters;
use crate::search::StrategyKind;
use crate::search::branching::{Order, Style};
use crate::search::{End, Halt, ObjectiveStep, Plan, Search, learning};

struct ObjectiveProbing {
    down: ObjectiveStep,
    /// How far above the dual bound to look.
    up: u64,
    from_below: bool,
}

pub fn entry<'a>(search: &mut Search<'a>, _: Worker) -> Entry<'a> {
    search.objective().filter(|_| search.shared.options.may_learn())?;
    Some(Box::new(ObjectiveProbing { down: ObjectiveStep::default(), up: 0, from_below: true }))
}

impl Strategy<'_> for ObjectiveProbing {
    fn kind(&self) -> StrategyKind {
        StrategyKind::ObjectiveProbing
    }

    fn share(&self, parameters: &Parameters) -> f64 {
        parameters.objective_probing_share
    }

    /// One run under a bound that may be too tight.
    fn play(&mut self, search: &mut Search, Turn { deadline, .. }: Turn) -> Result<Next, Halt> {
        search.settle_at_root()?;
        let Some(objective) = search.objective() else { return Ok(Next::Pass) };
        let (min, max) = search.domains().bounds(objective);
        let plan = Plan {
            deadline,
            ..Plan::new(
                Style { order: Order::Activity, guided: !self.from_below },
                search.parameters().objective_probing_failures,
            )
        };
        let end;
        if self.from_below {
            let assumptions = &[objective.at_most(min.saturating_add_unsigned(self.up).min(max))];
            end = learning::run(search, Plan { stop_at_solution: true, assumptions, ..plan })?;
            self.up = if let End::Refuted(_) = end { self.up.saturating_mul(2).saturating_add(1) } else { self.up / 4 };
        } else {
            // Once the step has dwindled, it starts again at a quarter of the gap.
            self.down.0 = if self.down.0 <= 1 { max.abs_diff(min) / 4 } else { self.down.0.min(max.abs_diff(min)) };
            end = self.down.run(search, plan)?;
        }
        self.from_below ^= end == End::Budget;
        Ok(Next::Again)
    }
}
