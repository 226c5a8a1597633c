//! Solutions from the relaxation: rounding, dives that solve it again after each decision, and the pump.

use super::descent::{descend, round};
use super::{affords_heuristic, ask, at_every_node, is_wanted, promise, using};
use crate::relaxation::{Branch, Lp};
use crate::search::{Halt, Search};
use crate::strategies::strategy::{Entry, Next, Seat, Strategy, Turn};

const FAILURES: u64 = 30;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Rounding,
    /// The greatest fraction goes up.
    Upward,
    /// The branch that costs least beside its opposite.
    PseudoCosts,
    /// The nearest value of the best solution; without one, the pump.
    Guided,
    /// The nearest whole number.
    Nearest,
}

const WAYS: [Way; 4] = [Way::Upward, Way::Guided, Way::PseudoCosts, Way::Nearest];

#[derive(Default)]
struct Diving {
    dives: usize,
}

pub fn entry<'a>(search: &mut Search<'a>, _: Seat) -> Entry<'a> {
    is_wanted(search).then(|| Box::new(Diving::default()) as _)
}

impl Strategy<'_> for Diving {
    fn name(&self) -> &'static str {
        "diving"
    }

    fn share(&self, _: Seat) -> f64 {
        0.0
    }

    fn quota(&self, search: &Search) -> f64 {
        promise(search).unwrap_or(0.0) * (0.03 + 0.15 / (1.0 + self.dives as f64 / 4.0))
    }

    fn is_ready(&self, search: &Search) -> bool {
        affords_heuristic(search)
    }

    fn play(&mut self, search: &mut Search, turn: Turn) -> Result<Next, Halt> {
        using(search, crate::relaxation::Use::Never, Search::settle_at_root)?;
        search.state.lowered.engine.set_explaining(search.shared.options.may_learn());
        let way = self.dives.checked_sub(1).map_or(Way::Rounding, |dives| WAYS[dives % WAYS.len()]);
        let (solution, mut random) = (search.shared.latest(), search.state.branching.random.fork());
        let work = turn.work + search.state.relaxation.lp().map_or(0, |lp| lp.root.work);
        // The first dive of each way is pure, and later ones stray.
        let noise = if self.dives > WAYS.len() { 0.3 } else { 0.0 };
        self.dives += 1;
        let point = match way {
            Way::Rounding => ask(search, |lp, _| lp.root.values.clone()),
            Way::Guided if solution.is_none() => ask(search, |lp, domains| lp.pump(work, &mut random, domains)),
            _ => {
                let deadline = search.work() + 4 * work;
                let mut badness = |lp: &Lp, branch: Branch| {
                    let stray = noise * random.f64();
                    match (way, &solution) {
                        (Way::Upward, _) if !branch.is_up => f64::INFINITY,
                        (Way::Guided, Some(solution)) if !Lp::agrees(branch, solution) => f64::INFINITY,
                        (Way::PseudoCosts, _) => {
                            let (own, other) = (lp.pseudo_costs.rise(branch), lp.pseudo_costs.rise(branch.opposite()));
                            own / (own + other) + stray
                        }
                        _ => branch.distance + stray,
                    }
                };
                let next = |search: &mut Search| {
                    (search.work() < deadline).then_some(())?;
                    ask(search, |lp, domains| {
                        let sides = lp.fractional(domains).into_iter().flat_map(|down| [down, down.opposite()]);
                        let scored = sides.map(|branch| (badness(lp, branch), branch.atom));
                        scored.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
                    })?
                };
                let arrived = using(search, at_every_node(search), |search| descend(search, &mut { FAILURES }, next))?;
                ask(search, |lp, _| lp.values().to_vec()).filter(|_| arrived)
            }
        };
        point.map_or(Ok(()), |point| round(search, &point, FAILURES))?;
        Ok(Next::Again)
    }
}
