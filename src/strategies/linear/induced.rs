//! Neighbourhoods that the relaxation induces: between its optimum and the best solution (RINS),
//! or around that optimum alone (RENS).

use super::tree::Tree;
use super::{affords_heuristic, ask, is_wanted, promise, using};
use crate::engine::{Atom, Cause};
use crate::relaxation::Use;
use crate::search::{Halt, Search};
use crate::strategies::strategy::{Entry, Next, Seat, Strategy, Turn};

const LEAST_NODES: u64 = 150;

struct Induced {
    /// For RINS and for RENS: the share of the columns that are left free. It grows while trees are finished.
    freedoms: [f64; 2],
    tries: u64,
    /// Tries since the last that improved.
    misses: u64,
}

pub fn entry<'a>(search: &mut Search<'a>, _: Seat) -> Entry<'a> {
    search.objective().filter(|_| is_wanted(search))?;
    Some(Box::new(Induced { freedoms: [0.0; 2], tries: 0, misses: 0 }))
}

impl Strategy<'_> for Induced {
    fn name(&self) -> &'static str {
        "rins"
    }

    fn share(&self, _: Seat) -> f64 {
        0.0
    }

    fn quota(&self, search: &Search) -> f64 {
        promise(search).unwrap_or(0.0) * (0.06 + 0.4 / (1.0 + self.misses as f64 / 4.0))
    }

    fn is_ready(&self, search: &Search) -> bool {
        affords_heuristic(search)
    }

    fn play(&mut self, search: &mut Search, turn: Turn) -> Result<Next, Halt> {
        using(search, Use::Never, Search::settle_at_root)?;
        let (best, solution) = (search.shared.best(), search.shared.latest().filter(|_| !self.tries.is_multiple_of(5)));
        let (freedom, mut random) =
            (&mut self.freedoms[usize::from(solution.is_none())], search.state.branching.random.fork());
        let atoms = ask(search, |lp, domains| lp.neighbourhood(solution.as_deref(), *freedom, &mut random, domains));
        let atoms = atoms.unwrap_or_default();
        search.charge(40 * atoms.len() as u64);
        let deadline = search.work() + 4 * turn.work + search.state.relaxation.lp().map_or(0, |lp| 3 * lp.root.work);
        let outcome = explore(search, &atoms, LEAST_NODES + 10 * self.misses, deadline);
        search.state.relaxation.leave_neighbourhood();
        search.state.lowered.engine.end_assuming();
        search.state.backtrack(0);
        if outcome == Err(Halt::Stopped) || search.state.lowered.engine.was_interrupted() {
            return Err(Halt::Stopped);
        }
        let step = 0.01 + 0.25 * freedom.abs();
        *freedom = (*freedom + if outcome.is_err() { step } else { -step }).clamp(-0.9, 0.9);
        self.tries += 1;
        self.misses = if search.shared.best() == best { self.misses + 1 } else { 0 };
        Ok(Next::Again)
    }
}

/// Fails with `Exhausted` if the neighbourhood was searched to its end.
fn explore(search: &mut Search, atoms: &[Atom], nodes: u64, deadline: u64) -> Result<(), Halt> {
    search.state.lowered.engine.set_explaining(false);
    search.decide(Atom::TRUE);
    let engine = &mut search.state.lowered.engine;
    let demand =
        search.state.lowered.objective.zip(search.shared.best()).map(|(objective, best)| objective.at_most(best - 1));
    let entered = atoms.iter().chain(&demand).try_for_each(|&atom| engine.domains.set(atom, Cause::DECISION));
    entered.and_then(|()| engine.propagate()).map_err(|_| Halt::Exhausted)?;
    engine.begin_assuming(search.shared.options.may_learn());
    search.state.relaxation.renew(search.shared.model, &search.state.lowered);
    let mut tree = Tree::new();
    while tree.nodes < nodes && search.work() < deadline {
        tree.step(search)?;
    }
    Ok(())
}
