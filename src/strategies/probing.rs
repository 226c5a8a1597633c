//! Probing the objective: big steps down from the best solution, and small ones up from the bound.

use super::strategy::{Entry, Next, Seat, Strategy, Turn};
use crate::search::branching::{Order, Style};
use crate::search::{End, Halt, Plan, Search, learning};

const FAILURES: u64 = 300;

struct Probing {
    /// The share of the gap to step over from above.
    boldness: f64,
    /// How far above the bound to look from below.
    reach: i64,
    from_below: bool,
}

pub fn entry<'a>(search: &mut Search<'a>, _: Seat) -> Entry<'a> {
    search.objective().filter(|_| search.shared.options.may_learn())?;
    Some(Box::new(Probing { boldness: 0.25, reach: 0, from_below: true }))
}

impl Strategy<'_> for Probing {
    fn name(&self) -> &'static str {
        "probing"
    }

    fn share(&self, _: Seat) -> f64 {
        0.5
    }

    /// One run under a bound that may be too tight.
    fn play(&mut self, search: &mut Search, Turn { deadline, .. }: Turn) -> Result<Next, Halt> {
        search.settle_at_root()?;
        let Some(objective) = search.objective() else { return Ok(Next::Pass) };
        let (min, max) = search.state.lowered.engine.domains.bounds(objective);
        let step = (max.abs_diff(min) as f64 * self.boldness) as u64;
        let target =
            if self.from_below { min.saturating_add(self.reach).min(max) } else { max.saturating_sub_unsigned(step) };
        let style = Style { order: Order::Activity, guided: !self.from_below };
        let assumptions = &[objective.at_most(target.max(min))];
        let end = learning::run(
            search,
            Plan { deadline, stop_at_solution: true, assumptions, ..Plan::new(style, FAILURES) },
        )?;
        match (self.from_below, &end) {
            (true, End::Refuted(_)) => self.reach = self.reach.saturating_mul(2).saturating_add(1),
            (true, _) => self.reach /= 4,
            (false, End::Budget) if step <= 1 => self.boldness = 0.25,
            (false, End::Budget) => self.boldness /= 4.0,
            (false, _) => self.boldness = (self.boldness * 2.0).min(0.5),
        }
        self.from_below ^= end == End::Budget;
        Ok(Next::Again)
    }
}
