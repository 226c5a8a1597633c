//! Binary depth-first search. Its branch is the sequence that a restart records.

use super::plan::{End, Plan};
use crate::engine::{Atom, Cause, Domains, Relation};
use crate::nogoods::{Shorten, Step};
use crate::search::driver::Search;
use crate::search::halt::Halt;
use crate::search::options::{NogoodFilter, Shortening};
use crate::search::state::State;

/// One run without learning. What it refuted stays refuted.
pub fn run(search: &mut Search, plan: Plan) -> Result<End, Halt> {
    search.settle_at_root()?;
    search.set_learning(false);
    search.prepare(plan.style);
    if !enter(search, plan.assumptions)? {
        return Ok(End::Refuted(plan.assumptions.to_vec()));
    }
    let mut branch = plan.assumptions.iter().copied().map(Step::Positive).collect();
    let end = explore(search, plan, &mut branch);
    search.state.unrecorded = branch;
    let end = end?;
    search.state.counters.restarts += 1;
    if !matches!(end, End::Refuted(_)) && !plan.forgets {
        record(search)?;
    }
    search.state.unrecorded.clear();
    Ok(end)
}

/// Gives each atom a level of its own and propagates. False if that fails.
pub fn enter(search: &mut Search, atoms: &[Atom]) -> Result<bool, Halt> {
    for &atom in atoms {
        if search.domains().entails(!atom) {
            return Ok(false);
        }
        search.decide(atom);
        if !search.propagate()? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Drops the learnt clauses and their literals, which slow a plain run too. Those that prune along the estimated last
/// branch stay, since they stand for its right branches.
pub fn unlearn(search: &mut Search) -> Result<(), Halt> {
    search.settle_at_root()?;
    search.set_learning(true);
    while let Some(atom) = search.lead()
        && enter(search, &[atom])?
    {}
    search.state.lowered.engine.reduce_clauses(0);
    search.settle_at_root()?;
    search.state.lowered.engine.recycle_literals();
    Ok(())
}

/// Searches below the current node, keeping the steps to it in `branch`. The assumptions must be entered.
pub fn explore(search: &mut Search, plan: Plan, branch: &mut Vec<Step>) -> Result<End, Halt> {
    let last_failure = search.state.counters.failures.saturating_add(plan.failures);
    let options = search.shared.options;
    let shortens = options.filter() != NogoodFilter::None && options.shortening() != Shortening::None;
    loop {
        search.check_limits()?;
        let end;
        let mut level = search.domains().level();
        if !search.propagate()? {
            let is_over = search.state.counters.failures >= last_failure || search.is_due(plan.deadline);
            end = is_over.then_some(End::Budget);
        } else if let Some(atom) = search.lead().or_else(|| choose(search, plan)) {
            let atom = if shortens { as_assignment(atom, search.domains()) } else { atom };
            search.decide(atom);
            branch.push(Step::Positive(atom));
            continue;
        } else {
            let is_leaf = !search.has_placed_floats();
            search.note_solution()?;
            end = (plan.stop_at_solution || search.is_due(plan.deadline)).then_some(End::Solution);
            match end {
                Some(end) if !is_leaf => return Ok(end),
                None if !is_leaf => continue,
                _ => {}
            }
            if search.shared.enumerates() {
                level = search.state.output_level();
            }
        }
        if (1..=plan.assumptions.len()).contains(&level) {
            return Ok(End::Refuted(plan.assumptions[..level].to_vec()));
        }
        refute(&mut search.state, level, branch)?;
        if let Some(end) = end {
            return Ok(end);
        }
    }
}

#[inline]
fn choose(search: &mut Search, plan: Plan) -> Option<Atom> {
    let atom = search.choose(plan.style)?;
    Some(if plan.is_mirrored { mirrored(atom, search.domains()) } else { atom })
}

/// The last branch of a variable in place of its first. A value in the middle has no opposite.
fn mirrored(atom: Atom, domains: &Domains) -> Atom {
    let (view, (min, max)) = (atom.var.view(), domains.bounds(atom.var.view()));
    match atom.relation {
        Relation::AtLeast | Relation::Equals if atom.value == max => view.at_most(min),
        Relation::Equals if atom.value == min => view.at_least(max),
        Relation::Equals => atom,
        Relation::AtLeast | Relation::Differs => !atom,
    }
}

/// `x = v` for a bound that leaves one value. Shortening drops the decisions that made the two the same.
fn as_assignment(atom: Atom, domains: &Domains) -> Atom {
    let fixes = atom.relation == Relation::AtLeast && atom.value == domains.var_max(atom.var);
    if fixes { atom.var.view().equals(atom.value) } else { atom }
}

/// Takes the right branch of the decision that opened `level`.
fn refute(state: &mut State, level: usize, branch: &mut Vec<Step>) -> Result<(), Halt> {
    let engine = &mut state.lowered.engine;
    let parent = level.checked_sub(1).filter(|&parent| parent >= engine.assumed_levels()).ok_or(Halt::Exhausted)?;
    let refuted = engine.decisions()[parent];
    while branch.pop().is_some_and(|step| step != Step::Positive(refuted)) {}
    let cause = if engine.domains.is_logged() { engine.log_right_branch(parent) } else { Cause::DECISION };
    state.backtrack(parent);
    if parent > 0 {
        branch.push(Step::Negative(!refuted));
    }
    state.counters.nodes += 1;
    state.lowered.engine.domains.set(!refuted, cause).map_err(|_| unreachable!("a decision was open"))
}

fn record(search: &mut Search) -> Result<(), Halt> {
    let options = search.shared.options;
    // A run that an observer cut short, or that will be resumed, is no restart: it loses nothing, whatever the filter.
    let is_wanted = options.filter() != NogoodFilter::None || search.was_called() || search.tree_size.is_some();
    search.settle_at_root()?;
    if !is_wanted {
        return Ok(());
    }
    let shorten = match options.shortening() {
        Shortening::None => Shorten::None,
        Shortening::Approx => Shorten::Approx,
        Shortening::Minimal => Shorten::Minimal,
    };
    let state = &mut search.state;
    let posted = state.nogoods.record(&mut state.lowered.engine, &state.unrecorded, shorten);
    posted?.iter().for_each(|sequence| search.note_sequence(sequence));
    Ok(())
}
