//! Solves the relaxation's root with its cuts, and then grows one tree from turn to turn.

use super::tree::Tree;
use super::{is_wanted, promise, using};
use crate::relaxation::Use;
use crate::search::{Halt, Search};
use crate::strategies::strategy::{Entry, Next, Seat, Strategy, Turn};

/// An optimisation starts with the relaxation, for this much work for each argument of its constraints.
const HEAD_START: u64 = 2500;
const LONGEST_HEAD_START: u64 = 100_000_000;

struct BranchAndCut {
    tree: Tree,
    /// The best objective when the root was last solved.
    best_seen: Option<i64>,
    /// The work that it may do before any other strategy has done some.
    head_start: u64,
    /// Other threads would only grow the same tree.
    grows: bool,
}

pub fn entry<'a>(search: &mut Search<'a>, seat: Seat) -> Entry<'a> {
    let args = search.shared.model.constraints.iter().flat_map(|constraint| &constraint.args);
    let size = search.objective().map_or(0, |_| args.map(|arg| arg.array().len() as u64).sum());
    let head_start = (HEAD_START * size).min(LONGEST_HEAD_START);
    let strategy = BranchAndCut { tree: Tree::new(), best_seen: None, head_start, grows: seat.is_first() };
    is_wanted(search).then(|| Box::new(strategy) as _)
}

impl Strategy<'_> for BranchAndCut {
    fn name(&self) -> &'static str {
        "branchAndCut"
    }

    fn share(&self, _: Seat) -> f64 {
        0.7
    }

    fn promise(&self, search: &Search) -> f64 {
        promise(search)
    }

    fn is_ready(&self, search: &Search) -> bool {
        match search.state.relaxation.is_root_solved() {
            true => self.grows || self.best_seen != search.shared.best(),
            false => self.head_start > 0 || search.work() >= search.shared.options.tuning.relaxation_delay,
        }
    }

    fn play(&mut self, search: &mut Search, turn: Turn) -> Result<Next, Halt> {
        let was_solved = search.state.relaxation.is_root_solved();
        if !was_solved || self.best_seen != search.shared.best() {
            // The turns of the others can be far longer than they were asked to be.
            let own = search.state.relaxation.work();
            let due = ((search.work() + search.delegated_work() - own) as f64 * promise(search) / 10.0) as u64;
            let work = due.saturating_sub(own).max(turn.work) + std::mem::take(&mut self.head_start);
            self.best_seen = search.shared.best();
            using(search, Use::Always(work), Search::settle_at_root)?;
        }
        if !was_solved || !self.grows {
            return Ok(Next::Pass);
        }
        search.state.lowered.engine.set_explaining(search.shared.options.may_learn());
        search.state.clauses.recycle_if_due(&mut search.state.lowered.engine);
        let deadline = search.work() + (turn.work as f64 * (promise(search) / 5.0).max(1.0)) as u64;
        while !search.is_due(deadline) {
            self.tree.step(search)?;
        }
        if search.objective().is_some() {
            log::debug!("branch and cut: {} nodes, bound {}", self.tree.nodes, self.tree.floor());
            search.shared.raise_bound(self.tree.floor());
        }
        Ok(Next::Pass)
    }
}
