//! Solutions from the relaxation: rounding, dives that solve it again after each decision, and the feasibility pump.

use super::rounding::round;
use super::{affords_heuristic, at_every_node, is_wanted, lp_quota};
use crate::parameters::Parameters;
use crate::relaxation::{Branch, Lp};
use crate::search::StrategyKind;
use crate::search::dive::dive;
use crate::search::{Halt, Search};
use crate::strategies::strategy::{Entry, Next, Strategy, Turn, Worker};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Dive {
    Rounding,
    /// The greatest fraction goes up.
    Upward,
    /// The branch that costs least beside its opposite.
    PseudoCosts,
    /// The nearest value of the best solution; without one, the feasibility pump.
    Guided,
    /// The nearest whole number.
    Nearest,
}

const DIVES: [Dive; 4] = [Dive::Upward, Dive::Guided, Dive::PseudoCosts, Dive::Nearest];

#[derive(Default)]
struct Diving {
    dives: usize,
}

pub fn entry<'a>(search: &mut Search<'a>, _: Worker) -> Entry<'a> {
    is_wanted(search).then(|| Box::new(Diving::default()) as _)
}

impl Strategy<'_> for Diving {
    fn kind(&self) -> StrategyKind {
        StrategyKind::Diving
    }

    fn share(&self, _: &Parameters) -> f64 {
        0.0
    }

    fn quota(&self, search: &Search) -> f64 {
        lp_quota(search).unwrap_or(0.0) * (0.03 + 0.15 / (1.0 + self.dives as f64 / 4.0))
    }

    fn is_ready(&self, search: &Search) -> bool {
        affords_heuristic(search)
    }

    fn play(&mut self, search: &mut Search, turn: Turn) -> Result<Next, Halt> {
        search.using(crate::relaxation::Use::Never, Search::settle_at_root)?;
        search.set_learning(search.shared.options.may_learn());
        let kind = self.dives.checked_sub(1).map_or(Dive::Rounding, |dives| DIVES[dives % DIVES.len()]);
        let (solution, mut random) = (search.shared.latest(), search.state.branching.random.fork());
        let work = turn.work + search.state.relaxation.lp().map_or(0, |lp| lp.root.work);
        // The first dive of each kind is pure, and later ones stray.
        let noise = if self.dives > DIVES.len() { 0.3 } else { 0.0 };
        self.dives += 1;
        let point = match kind {
            Dive::Rounding => search.with_lp(|lp, _| lp.root.values.clone()),
            Dive::Guided if solution.is_none() => search.with_lp(|lp, domains| lp.pump(work, &mut random, domains)),
            _ => {
                let deadline = search.work() + 4 * work;
                let mut badness = |lp: &Lp, branch: Branch| {
                    let stray = noise * random.f64();
                    match (kind, &solution) {
                        (Dive::Upward, _) if !branch.is_up => f64::INFINITY,
                        (Dive::Guided, Some(solution)) if !Lp::agrees(branch, solution) => f64::INFINITY,
                        (Dive::PseudoCosts, _) => {
                            let (own, other) = (lp.pseudo_costs.rise(branch), lp.pseudo_costs.rise(branch.opposite()));
                            own / (own + other) + stray
                        }
                        _ => branch.distance + stray,
                    }
                };
                let next = |search: &mut Search| {
                    (search.work() < deadline).then_some(())?;
                    search.with_lp(|lp, domains| {
                        let sides = lp.fractional(domains).into_iter().flat_map(|down| [down, down.opposite()]);
                        let scored = sides.map(|branch| (badness(lp, branch), branch.atom));
                        scored.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
                    })?
                };
                let arrived = search
                    .using(at_every_node(search), |search| dive(search, search.parameters().dive_failures, next))?;
                search.with_lp(|lp, _| lp.values().to_vec()).filter(|_| arrived)
            }
        };
        point.map_or(Ok(()), |point| round(search, &point, search.parameters().dive_failures))?;
        Ok(Next::Again)
    }
}
