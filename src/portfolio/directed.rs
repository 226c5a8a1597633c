//! Search in one given order: the model's annotation, or the order that a flag names.

use super::flood::FloodControl;
use super::free;
use super::listing::{Effort, FreeSlices};
use super::mode::Mode;
use crate::model::Restart;
use crate::search::StrategyKind;
use crate::search::branching::{Order, Style};
use crate::search::{End, Halt, Plan, Schedule, Search, Switch, TreeSize, VarOrder, plain};
use crate::strategies::bounds;
use crate::strategies::{Lns, take_turn, turn_length, warm_start};

const ACTIVITY_RESTARTS: Restart = Restart::Luby(100);

/// Runs until the search halts or has done the work `until`. `run_once` makes each run, with learning or without.
pub fn run(
    search: &mut Search,
    until: u64,
    mut run_once: impl FnMut(&mut Search, Plan, bool) -> Result<End, Halt>,
) -> Result<(), Halt> {
    let (model, options) = (search.shared.model, search.shared.options);
    if model.has_restart_functions() {
        match super::on_restart::run(search)? {}
    }
    let (order, kind) = match options.var_order {
        VarOrder::Model if !options.free && !model.search.phases.is_empty() => (Order::Model, StrategyKind::Model),
        VarOrder::Model | VarOrder::DomWdeg => (Order::DomWdeg, StrategyKind::DomWdeg),
        VarOrder::DomDdeg => (Order::DomDdeg, StrategyKind::DomDdeg),
        VarOrder::Activity => (Order::Activity, StrategyKind::Activity),
    };
    let style = Style { order, guided: order == Order::Activity };
    let default = if order == Order::Activity { ACTIVITY_RESTARTS } else { Restart::None };
    let restarts = options.restarts(model.search.restart).unwrap_or(default);
    let mut schedule = Schedule::new(restarts);
    // Activity comes from conflict analysis.
    let switch = if order == Order::Activity { Switch::On } else { options.learning() };
    let lists = search.shared.enumerates();
    let mut slices = (lists && switch != Switch::Off && free::is_allowed(search.shared)).then(FreeSlices::default);
    let mut mode = Mode::new(if slices.is_some() && switch == Switch::Auto { Switch::Off } else { switch }, lists);
    let is_cut_short = switch == Switch::Auto || slices.is_some() || search.state.relaxation.next_visit() < u64::MAX;
    let is_estimated = restarts == Restart::None && is_cut_short;
    // Free search may take over at `until`.
    let needs_activity = order == Order::Activity || slices.is_some() || until < u64::MAX;
    let mut tree_size = TreeSize::default();
    let wants_lns = options.lns == Switch::On || options.lns == Switch::Auto && model.search.relaxation.is_some();
    let mut lns = (wants_lns && search.objective().is_some()).then(|| Lns::new(vec![style], options.seed));
    if order == Order::Model && restarts == Restart::None && !needs_activity && lns.is_none() {
        search.state.keep_few_clauses();
    }
    if switch != Switch::Off && !options.follows_paper() {
        bounds::load::raise(search)?;
        warm_start::repair(search, until)?;
    }
    let (mut failures_left, mut flood) = (0, FloodControl::watch(search));
    while search.work() < until {
        if failures_left == 0 {
            failures_left = schedule.next_limit();
        }
        let (start, work) = (Effort::so_far(search), search.work());
        let learns = mode.learns(search);
        let longest = if lns.is_some() {
            turn_length(search, work)
        } else if slices.is_some() {
            options.parameters.shortest_slice + work / 8
        } else if learns {
            search.parameters().longest_run
        } else {
            u64::MAX
        };
        let visit = search.state.relaxation.next_visit();
        let plan = Plan {
            deadline: work.saturating_add(longest.min(mode.slice(search))).min(until).min(visit),
            stop_at_solution: search.objective().is_some() && restarts != Restart::None,
            // A shrunk clause waits for the source of its atoms, which a fixed order seldom sets again.
            shrinks: order != Order::Model,
            bumps: needs_activity,
            ..Plan::new(style, failures_left)
        };
        search.strategy = kind;
        let mut play = |search: &mut Search| run_once(search, plan, learns);
        let end = if is_estimated { search.estimating(&mut tree_size, play) } else { play(search) };
        let run = Effort::since(start, search);
        search.state.counters.strategy(kind).work += run.work;
        failures_left = failures_left.saturating_sub(run.failures);
        if end? == End::Solution && plan.stop_at_solution {
            failures_left = 0;
        }
        flood.iter_mut().try_for_each(|flood| flood.take(search, style))?;
        let closed = tree_size.note_work(run.work);
        mode.note_run(search, learns, run, closed, &tree_size);
        if is_estimated && mode.turns_plain(search) {
            search.estimating(&mut tree_size, plain::unlearn)?;
        }
        if let Some(lns) = &mut lns {
            take_turn(lns, search, 3 * run.work)?;
        }
        if let Some(slices) = &mut slices {
            slices.follow(search, run, tree_size.nearness(search.work()))?;
        }
    }
    Ok(())
}
