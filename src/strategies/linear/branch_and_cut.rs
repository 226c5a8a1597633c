//! Solves the relaxation's root with its cuts, and then grows one tree from turn to turn.

use super::kinship::kinship;
use super::trading::Trader;
use super::tree::Tree;
use super::{ask, is_wanted, odds, promise, using};
use crate::relaxation::Use;
use crate::search::{Halt, Search, lock};
use crate::strategies::strategy::{Entry, Next, Seat, Strategy, Turn};

/// The share of the time for the root of a model that looks linear. It is halved when the root has taken this much work.
const FIRST_SHARE: f64 = 0.7;
const LONG_ROOT: f64 = 1e9;
/// The least such share when no solution turns up, since the root may show that there is none.
const STUCK_SHARE: f64 = 0.3;
/// Such a model starts with the relaxation, for this much work for each argument of its constraints.
const HEAD_START: u64 = 2500;
const LONGEST_HEAD_START: u64 = 100_000_000;

/// The programme is made anew when this share of its columns is fixed, and so is a tree of fewer nodes than this.
const SHRUNK: f64 = 0.3;
const YOUNG_TREE: u64 = 1000;

struct BranchAndCut {
    tree: Tree,
    /// The best objective when the root was last solved.
    best_seen: Option<i64>,
    /// The work that it may do before any other strategy has done some.
    head_start: u64,
    /// Its share of the time until the root is solved.
    first_share: f64,
    is_first: bool,
    /// The first thread begins with the whole tree. Others of its process get nodes by trading.
    trader: Option<Trader>,
}

pub fn entry<'a>(search: &mut Search<'a>, seat: Seat) -> Entry<'a> {
    is_wanted(search).then_some(())?;
    let (model, least) = (search.shared.model, 5 * search.shared.options.tuning.shortest_turn);
    let kinship = kinship(model, &search.state.lowered);
    let size = || {
        model
            .constraints
            .iter()
            .flat_map(|constraint| &constraint.args)
            .map(|arg| arg.array().len() as u64)
            .sum::<u64>()
    };
    let head_start = if kinship == 1.0 { least + (HEAD_START * size()).min(LONGEST_HEAD_START) } else { 0 };
    let first_share = FIRST_SHARE * kinship;
    search.state.relaxation.is_trusted = kinship == 1.0;
    let (mut tree, mut trader) =
        (if seat.is_first() { Tree::new() } else { Tree::empty() }, Trader::join(search, seat));
    trader.iter_mut().for_each(|trader| trader.plant(&mut tree, search));
    Some(Box::new(BranchAndCut { tree, best_seen: None, head_start, first_share, is_first: seat.is_first(), trader }))
}

impl BranchAndCut {
    fn root_quota(&self, search: &Search) -> f64 {
        let is_stuck = search.work() as f64 > LONG_ROOT / 2.0 && !search.shared.has_solution();
        let share = if is_stuck { self.first_share.max(STUCK_SHARE) } else { self.first_share };
        let first = odds(share / (1.0 + search.state.relaxation.work() as f64 / LONG_ROOT)) * leisure(search);
        // Cuts may yet make much of a poor first bound.
        promise(search).map_or(first, |promise| promise.max(first / 3.0))
    }

    fn renew_if_shrunk(&mut self, search: &mut Search) -> Result<(), Halt> {
        while let Some(lp) = search.state.relaxation.lp().filter(|_| search.state.relaxation.is_root_solved())
            && lp.fixed_share(search.domains()) > SHRUNK
        {
            let work = 10_000_000 + 2 * lp.root.work;
            search.state.relaxation.renew(search.shared.model, &search.state.lowered);
            using(search, Use::Always(work), Search::settle_at_root)?;
            match &mut self.trader {
                _ if self.tree.nodes >= YOUNG_TREE || !self.is_first => self.tree.forget_branches(),
                Some(trader) => trader.plant(&mut self.tree, search),
                None => self.tree = Tree::new(),
            }
        }
        Ok(())
    }

    fn grows(&self, search: &Search) -> bool {
        match self.trader {
            Some(_) => !self.tree.is_empty() || lock(&search.shared.frontier).has_waiting(),
            None => self.is_first,
        }
    }

    /// Returns the floor of the whole tree.
    fn grow(&mut self, search: &mut Search, deadline: u64) -> Result<i64, Halt> {
        if let Some(trader) = &mut self.trader {
            return trader.grow(&mut self.tree, search, deadline);
        }
        while !search.is_due(deadline) {
            self.tree.step(search)?;
        }
        Ok(self.tree.floor())
    }
}

/// From 0.1 to 1. The root of a model that does not look linear can wait while solutions keep coming.
fn leisure(search: &Search) -> f64 {
    let gaining = search.state.gaining_work as f64 / (1 + search.work() + search.delegated_work()) as f64;
    if search.state.relaxation.is_trusted { 1.0 } else { (1.0 - 1.5 * gaining).max(0.1) }
}

impl Strategy<'_> for BranchAndCut {
    fn name(&self) -> &'static str {
        "branchAndCut"
    }

    fn share(&self, _: Seat) -> f64 {
        0.0
    }

    fn quota(&self, search: &Search) -> f64 {
        match search.state.relaxation.is_root_solved() {
            true => 0.7 * promise(search).unwrap_or(odds(0.0)),
            false => self.root_quota(search),
        }
    }

    fn is_ready(&self, search: &Search) -> bool {
        match search.state.relaxation.is_root_solved() {
            true => self.grows(search) || self.best_seen != search.shared.best(),
            false => self.head_start > 0 || search.work() >= search.shared.options.tuning.relaxation_delay,
        }
    }

    fn play(&mut self, search: &mut Search, turn: Turn) -> Result<Next, Halt> {
        ask(search, |lp, domains| lp.reconsider_cuts(domains));
        let was_solved = search.state.relaxation.is_root_solved();
        if !was_solved || self.best_seen != search.shared.best() {
            // The turns of the others can be far longer than they were asked to be.
            let own = search.state.relaxation.work();
            let due = ((search.work() + search.delegated_work() - own) as f64 * self.root_quota(search)) as u64;
            let work = due.saturating_sub(own).max(turn.work) + std::mem::take(&mut self.head_start);
            self.best_seen = search.shared.best();
            using(search, Use::Always(work), Search::settle_at_root)?;
        }
        self.renew_if_shrunk(search)?;
        if !was_solved || !self.grows(search) {
            return Ok(Next::Pass);
        }
        search.state.lowered.engine.set_explaining(search.shared.options.may_learn());
        search.state.clauses.recycle_if_due(&mut search.state.lowered.engine);
        let deadline = search.work() + (turn.work as f64 * self.quota(search).clamp(1.0, 4.0)) as u64;
        let floor = self.grow(search, deadline)?;
        if search.objective().is_some() {
            log::debug!("branch and cut: {} nodes, bound {floor}, quota {:.2}", self.tree.nodes, self.quota(search));
            search.shared.raise_bound(floor);
        }
        Ok(Next::Pass)
    }
}
