//! Branch and cut: solves the relaxation's root with its cuts, and then grows one tree from turn to turn.

use super::linearity::linearity;
use super::node_exchange::NodeExchange;
use super::plunge::plunge;
use super::tree::Tree;
use super::{is_wanted, linear_tree_quota, lp_quota, odds};
use crate::parameters::Parameters;
use crate::relaxation::Use;
use crate::search::StrategyKind;
use crate::search::{Halt, Search, lock};
use crate::strategies::strategy::{Entry, Next, Strategy, Turn, Worker};

struct BranchAndCut {
    tree: Tree,
    /// The best objective when the root was last solved.
    best_seen: Option<i64>,
    /// The work that it may do before any other strategy has done some.
    head_start: u64,
    /// Its share of the time until the root is solved.
    first_share: f64,
    is_first: bool,
    /// The first thread begins with the whole tree. Others of its process get nodes from the shared pool.
    exchange: Option<NodeExchange>,
}

pub fn entry<'a>(search: &mut Search<'a>, worker: Worker) -> Entry<'a> {
    is_wanted(search).then_some(())?;
    let (model, least) = (search.shared.model, 5 * search.parameters().shortest_turn);
    let linearity = linearity(search);
    let size = || {
        model
            .constraints
            .iter()
            .flat_map(|constraint| &constraint.args)
            .map(|arg| arg.array().len() as u64)
            .sum::<u64>()
    };
    let head_start = if linearity == 1.0 {
        least + (search.parameters().lp_head_start * size()).min(search.parameters().lp_longest_head_start)
    } else {
        0
    };
    let first_share = search.parameters().lp_root_share * linearity;
    search.state.relaxation.is_trusted = linearity == 1.0;
    let (mut tree, mut exchange) =
        (if worker.is_first() { Tree::new() } else { Tree::empty() }, NodeExchange::join(search, worker));
    exchange.iter_mut().for_each(|exchange| exchange.restart(&mut tree, search));
    Some(Box::new(BranchAndCut {
        tree,
        best_seen: None,
        head_start,
        first_share,
        is_first: worker.is_first(),
        exchange,
    }))
}

impl BranchAndCut {
    fn root_quota(&self, search: &Search) -> f64 {
        let is_stuck = search.work() as f64 > search.parameters().lp_long_root / 2.0 && !search.shared.has_solution();
        let share = if is_stuck { self.first_share.max(search.parameters().lp_stuck_share) } else { self.first_share };
        let first =
            odds(share / (1.0 + search.state.relaxation.work() as f64 / search.parameters().lp_long_root), search)
                * urgency(search);
        // Cuts may yet make much of a poor first bound.
        lp_quota(search).map_or(first, |lp_quota| lp_quota.max(first / 3.0))
    }

    fn renew_if_shrunk(&mut self, search: &mut Search) -> Result<(), Halt> {
        while let Some(lp) = search.state.relaxation.lp().filter(|_| search.state.relaxation.is_root_solved())
            && !search.domains().is_logged()
            && lp.fixed_share(search.domains()) > search.parameters().lp_renewal_share
        {
            let work = 10_000_000 + 2 * lp.root.work;
            search.renew_relaxation();
            search.using(Use::Always(work), Search::settle_at_root)?;
            match &mut self.exchange {
                _ if self.tree.nodes >= search.parameters().lp_young_tree || !self.is_first => {
                    self.tree.forget_branches()
                }
                Some(exchange) => exchange.restart(&mut self.tree, search),
                None => self.tree = Tree::new(),
            }
        }
        Ok(())
    }

    fn grows(&self, search: &Search) -> bool {
        match self.exchange {
            Some(_) => !self.tree.is_empty() || lock(&search.shared.open_nodes).has_waiting(),
            None => self.is_first,
        }
    }

    /// Returns the dual bound of the whole tree.
    fn grow(&mut self, search: &mut Search, deadline: u64) -> Result<i64, Halt> {
        if search.domains().is_logged() {
            return plunge(search, deadline).map(|()| search.shared.bound());
        } else if let Some(exchange) = &mut self.exchange {
            return exchange.grow(&mut self.tree, search, deadline);
        }
        while !search.is_due(deadline) {
            self.tree.step(search)?;
        }
        Ok(self.tree.dual_bound())
    }
}

/// From 0.1 to 1. The root of a model that does not look linear can wait while solutions keep coming.
fn urgency(search: &Search) -> f64 {
    let gaining = search.state.gaining_work as f64 / (1 + search.work() + search.delegated_work()) as f64;
    if search.state.relaxation.is_trusted { 1.0 } else { (1.0 - 1.5 * gaining).max(0.1) }
}

impl Strategy<'_> for BranchAndCut {
    fn kind(&self) -> StrategyKind {
        StrategyKind::BranchAndCut
    }

    fn share(&self, _: &Parameters) -> f64 {
        0.0
    }

    fn quota(&self, search: &Search) -> f64 {
        match search.state.relaxation.is_root_solved() {
            true => (0.7 * lp_quota(search).unwrap_or(odds(0.0, search))).max(linear_tree_quota(search)),
            false => self.root_quota(search),
        }
    }

    fn is_ready(&self, search: &Search) -> bool {
        match search.state.relaxation.is_root_solved() {
            true => self.grows(search) || self.best_seen != search.shared.best(),
            false if !search.domains().may_use_rows() => false,
            false => self.head_start > 0 || search.work() >= search.parameters().relaxation_delay,
        }
    }

    fn play(&mut self, search: &mut Search, turn: Turn) -> Result<Next, Halt> {
        search.with_lp(|lp, domains| lp.reconsider_cuts(domains));
        self.exchange.iter_mut().for_each(|exchange| exchange.trade_findings(search));
        let was_solved = search.state.relaxation.is_root_solved();
        if !was_solved || self.best_seen != search.shared.best() {
            // The turns of the others can be far longer than they were asked to be.
            let own = search.state.relaxation.work();
            let due = ((search.work() + search.delegated_work() - own) as f64 * self.root_quota(search)) as u64;
            let work = due.saturating_sub(own).max(turn.work) + std::mem::take(&mut self.head_start);
            self.best_seen = search.shared.best();
            search.using(Use::Always(work), Search::settle_at_root)?;
        }
        self.renew_if_shrunk(search)?;
        if !was_solved || !self.grows(search) {
            return Ok(Next::Pass);
        }
        search.set_learning(search.shared.options.may_learn());
        let deadline = search.work() + (turn.work as f64 * self.quota(search).clamp(1.0, 4.0)) as u64;
        let dual_bound = self.grow(search, deadline)?;
        search.state.relaxation.tree_weight = self.tree.closed;
        if search.objective().is_some() {
            log::debug!(
                "branch and cut: {} nodes, {:.2e} closed, bound {dual_bound}, quota {:.2}",
                self.tree.nodes,
                self.tree.closed,
                self.quota(search)
            );
            search.shared.raise_bound(dual_bound);
        }
        Ok(Next::Pass)
    }
}
