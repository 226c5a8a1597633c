//! Neighbourhoods that the relaxation induces: between its optimum and the best solution (RINS),
//! or around that optimum alone (RENS).

use super::tree::Tree;
use super::{affords_heuristic, is_wanted, lp_quota};
use crate::parameters::Parameters;
use crate::relaxation::Use;
use crate::search::StrategyKind;
use crate::search::{Halt, Search};
use crate::strategies::strategy::{Entry, Next, Strategy, Turn, Worker};

struct Rins {
    /// For RINS and for RENS: the share of the columns that are left free. It grows while trees are finished.
    freedoms: [f64; 2],
    tries: u64,
    /// Tries since the last that improved.
    misses: u64,
}

pub fn entry<'a>(search: &mut Search<'a>, _: Worker) -> Entry<'a> {
    search.objective().filter(|_| is_wanted(search))?;
    Some(Box::new(Rins { freedoms: [0.0; 2], tries: 0, misses: 0 }))
}

impl Strategy<'_> for Rins {
    fn kind(&self) -> StrategyKind {
        StrategyKind::Rins
    }

    fn share(&self, _: &Parameters) -> f64 {
        0.0
    }

    fn quota(&self, search: &Search) -> f64 {
        lp_quota(search).unwrap_or(0.0) * (0.06 + 0.4 / (1.0 + self.misses as f64 / 4.0))
    }

    fn is_ready(&self, search: &Search) -> bool {
        affords_heuristic(search)
    }

    fn play(&mut self, search: &mut Search, turn: Turn) -> Result<Next, Halt> {
        search.using(Use::Never, Search::settle_at_root)?;
        let (best, solution) = (search.shared.best(), search.shared.latest().filter(|_| !self.tries.is_multiple_of(5)));
        let (freedom, mut random) =
            (&mut self.freedoms[usize::from(solution.is_none())], search.state.branching.random.fork());
        let atoms = search.with_lp(|lp, domains| lp.neighbourhood(solution.as_deref(), *freedom, &mut random, domains));
        let atoms = atoms.unwrap_or_default();
        search.charge(40 * atoms.len() as u64);
        let deadline = search.work() + 4 * turn.work + search.state.relaxation.lp().map_or(0, |lp| 3 * lp.root.work);
        let most_nodes = search.parameters().rins_least_nodes + 10 * self.misses;
        let unfinished = search.assume(|scope| {
            let cutoff = scope.objective().zip(best).map(|(objective, best)| objective.at_most(best - 1));
            atoms.iter().chain(&cutoff).try_for_each(|&atom| scope.require(atom))?;
            let learns = scope.shared.options.may_learn();
            scope.begin(learns)?;
            scope.renew_relaxation();
            let mut tree = Tree::new();
            while tree.nodes < most_nodes && scope.work() < deadline {
                tree.step(scope)?;
            }
            Ok(())
        })?;
        let step = 0.01 + 0.25 * freedom.abs();
        *freedom = (*freedom + if unfinished.is_none() { step } else { -step }).clamp(-0.9, 0.9);
        self.tries += 1;
        self.misses = if search.shared.best() == best { self.misses + 1 } else { 0 };
        Ok(Next::Again)
    }
}
