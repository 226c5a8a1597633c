//! A second search, of a reformulation of the model, which takes turns with the portfolio.
//!
//! The two share only solutions and the bound. So local search, warm starts, checkpoints and the other threads go on
//! seeing the whole model, and what the companion learns from its extra constraints stays with it.

use std::ops::ControlFlow;

use crate::presolve::{Keep, Settings, presolve};
use crate::reformulation::{Kind, Reformulation};
use crate::search::{Halt, Options, Search, Shared, Statistics, StrategyKind, Switch, dive};
use crate::strategies::{Scheduler, Worker, complete, has_earned, linear_tree_quota};

/// It is given up after so many solutions in a row that the model does not take.
const MOST_REFUSALS: u32 = 20;

/// Plays the portfolio's turns, with a companion if the model has one. Returns once there is none.
pub fn accompany<'a>(
    search: &mut Search<'a>,
    turn: &mut dyn FnMut(&mut Search<'a>) -> Result<u64, Halt>,
) -> Result<(), Halt> {
    let (model, parameters) = (search.shared.model, search.parameters());
    if let Some(squares) = Reformulation::with_squares(model) {
        return beside(search, &squares, turn);
    }
    while search.work() < parameters.reformulation_after || !has_earned(search, parameters.reformulation_price) {
        turn(search)?;
    }
    let mut work = 0;
    let found = Reformulation::of_integers(model, &mut work, parameters.symmetry_work);
    search.charge(work / 2);
    log::debug!("reformulation: {:?} after {work} work", found.as_ref().map(|found| found.kind));
    let is_slight =
        |kind| matches!(kind, Kind::WithoutSymmetries(bits) if 6.0 * bits < parameters.symmetry_bits as f64);
    found.filter(|found| !is_slight(found.kind)).map_or(Ok(()), |found| beside(search, &found, turn))
}

fn beside<'a>(
    search: &mut Search<'a>,
    reformulation: &Reformulation,
    turn: &mut dyn FnMut(&mut Search<'a>) -> Result<u64, Halt>,
) -> Result<(), Halt> {
    let (given, stop, kind) = (search.shared.options, search.shared.stop, reformulation.kind);
    let Options { learning, lp, parameters, fail_limit, node_limit, .. } = *given;
    let lp = if kind == Kind::Lattice && lp.is_none_or(|lp| lp == Switch::Auto) { Some(Switch::On) } else { lp };
    let options = Options {
        free: true,
        lns: Switch::Off,
        learning,
        lp,
        parameters,
        fail_limit,
        node_limit,
        ..Options::default()
    };
    let presolved =
        presolve(&reformulation.model, Settings { parameters: &parameters, keep: Keep::Optimum, fixed: &[] }, stop);
    let mut listener = |_, _: &dyn Fn() -> Statistics| ControlFlow::Continue(());
    let shared = Shared::new(&presolved, &options, stop, &mut listener);
    shared.relay_solutions();
    let mut search_of_it = Search::new(&shared, search.state.branching.random.u64(..))?;
    let scheduler = Scheduler::new(&mut search_of_it, Worker::ALONE, complete::STRATEGIES);
    let mut companion = Companion { reformulation, search: search_of_it, scheduler, refusals: 0 };
    let quota = match kind {
        Kind::WithoutSymmetries(bits) => {
            parameters.reformulation_quota * (bits + 1.0) / (bits + 1.0 + parameters.symmetry_bits as f64)
        }
        Kind::Lattice => parameters.reformulation_quota,
        Kind::Squares => parameters.squares_quota,
    };
    let mut credit = quota * if kind == Kind::Squares { parameters.reformulation_after as f64 + 1.0 } else { 1.0 };
    while companion.refusals < MOST_REFUSALS {
        if credit > 0.0 {
            credit -= companion.play(search)? as f64;
        } else {
            let (best, work) = (search.shared.best(), turn(search)?);
            // While the portfolio finds better solutions, a proof is not yet in reach.
            credit += if search.shared.best() == best {
                (quota + parameters.reformulation_tree_factor * linear_tree_quota(&companion.search)) * work as f64
            } else {
                0.0
            };
        }
    }
    Ok(())
}

struct Companion<'c> {
    reformulation: &'c Reformulation,
    search: Search<'c>,
    scheduler: Scheduler<'c>,
    refusals: u32,
}

impl Companion<'_> {
    /// Returns the turn's work.
    fn play(&mut self, main: &mut Search) -> Result<u64, Halt> {
        let (own, whole) = (self.search.shared, main.shared);
        main.settle_at_root()?;
        main.check_limits()?;
        main.strategy = StrategyKind::Reformulation;
        whole.best().inspect(|&best| own.follow(best, None));
        own.raise_bound(whole.bound());
        let started = self.search.work();
        let played = main.delegate(&mut self.search, |search| {
            let played = self.scheduler.play_turn(search, |_| 1.0);
            search.state.counters.strategies.clear();
            played
        });
        main.state.counters.strategy(StrategyKind::Reformulation).work += self.search.work() - started;
        for found in own.take_unsent(1) {
            let solution = self.reformulation.restore(whole.model, own.presolved.restore(found.solution));
            let is_taken = whole.model.check(&solution).inspect_err(|why| log::debug!("reformulation: {why}")).is_ok();
            // Propagation grants floats less slack than the evaluator does, so the engine may refuse them.
            if is_taken && (self.reformulation.kind == Kind::Squares || !dive::adopt(main, &solution)?) {
                main.note_checked(solution)?;
            }
            self.refusals = if is_taken { 0 } else { self.refusals + 1 };
        }
        let is_level = own.best().map_or(!own.has_solution(), |own| whole.best().is_some_and(|best| best <= own));
        match played {
            Err(Halt::Exhausted) if is_level => return Err(Halt::Exhausted),
            Err(Halt::Exhausted) => own.raise_bound(i64::MAX),
            _ => {}
        }
        whole.raise_bound(own.bound());
        self.refusals = if played.is_ok() { self.refusals } else { MOST_REFUSALS };
        Ok(played.unwrap_or(0))
    }
}
