//! Conflict-driven clause learning (CDCL), under assumptions as in MiniSat.

use super::plan::{End, Plan};
use crate::engine::Atom;
use crate::search::driver::Search;
use crate::search::halt::Halt;
use crate::search::state::State;

/// One run with learning. Its clauses hold without its assumptions.
pub fn run(search: &mut Search, plan: Plan) -> Result<End, Halt> {
    search.settle_at_root()?;
    search.set_learning(true);
    search.prepare(plan.style);
    let end = explore(search, plan)?;
    search.state.counters.restarts += 1;
    Ok(end)
}

/// Searches below the current node. A solution that ends the run is left in the engine.
pub fn explore(search: &mut Search, plan: Plan) -> Result<End, Halt> {
    let last_failure = search.state.counters.failures.saturating_add(plan.failures);
    let (started, mut repaid_at) = (search.work(), None);
    // The assumptions before this place held at this level.
    let (mut assumed, mut assumed_level) = (0, 0);
    loop {
        search.check_limits()?;
        if !search.propagate()? {
            learn(search, plan)?;
            if search.domains().level() < assumed_level {
                (assumed, assumed_level) = (0, 0);
            }
            let work = search.work();
            let is_repaid = work >= *repaid_at.get_or_insert_with(|| work + plan.patience * (work - started));
            if is_repaid && (search.state.counters.failures >= last_failure || search.is_due(plan.deadline)) {
                return Ok(End::Budget);
            }
            continue;
        }
        let engine = &mut search.state.lowered.engine;
        assumed += plan.assumptions[assumed..].iter().take_while(|&&atom| engine.domains.entails(atom)).count();
        if let Some(&atom) = plan.assumptions.get(assumed) {
            if engine.domains.entails(!atom) {
                return Ok(End::Refuted([engine.decisions_behind(!atom), vec![atom]].concat()));
            }
            search.decide(atom);
            assumed_level = search.domains().level();
        } else if !plan.completes {
            return Ok(End::Budget);
        } else if let Some(atom) = search.choose(plan.style) {
            search.decide(atom);
        } else {
            search.note_solution()?;
            if search.shared.enumerates() {
                block_solution(&mut search.state)?;
                (assumed, assumed_level) = (0, 0);
            }
            if plan.stop_at_solution || search.is_due(plan.deadline) {
                return Ok(End::Solution);
            }
        }
    }
}

/// Learns from the last failure, and backjumps.
pub(super) fn learn(search: &mut Search, plan: Plan) -> Result<(), Halt> {
    search.state.branching.aim(plan.style, &search.state.lowered);
    let learnt = search.state.lowered.engine.learn(plan.shrinks)?;
    search.note_learnt(learnt.glue);
    let State { lowered, branching, counters, clauses, .. } = &mut search.state;
    let level = lowered.engine.domains.level();
    branching.note_backtrack(level);
    if plan.bumps {
        branching.bump(plan.style.order, &lowered.engine);
    }
    branching.note_learnt(&lowered.engine);
    counters.learnt_clauses += 1;
    counters.backjumps += u64::from(level + 1 < learnt.level);
    clauses.note_clause(&mut lowered.engine);
    Ok(())
}

/// Forbids the decisions that led to the printed values.
fn block_solution(state: &mut State) -> Result<(), Halt> {
    let decisions: Vec<Atom> = state.lowered.engine.decisions()[..state.output_level()].to_vec();
    state.backtrack(0);
    let engine = &mut state.lowered.engine;
    let clause: Vec<_> = decisions.into_iter().map(|atom| engine.domains.literal(!atom)).collect();
    Ok(engine.add_clause(clause)?)
}
