//! The core that `assume` asks for, once a solve has shown that there is no solution, or no better one.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::Result;

use super::conflict::{Oracle, Selectors, is_conclusive};
use super::session::Verdict;
use crate::model::{Arg, Constraint, Domain, Goal, Model, Relation, Solution};
use crate::search::{Options, Outcome};

/// A search for a core may take this many failures, or as many as the solve took.
const LEAST_EFFORT: u64 = 5000;

/// The entries of `%%%mzn-core`: assumptions that allow no solution, or with a bound none better than `best`.
pub fn core(
    model: &Model,
    best: Option<&Solution>,
    solved: &Outcome,
    options: &Options,
    stop: &Arc<AtomicBool>,
) -> Result<Option<Vec<String>>> {
    let mut open = model.clone();
    let mut switches: Vec<Arg> = model.assumed.iter().map(|&at| model.constraints[at].args[0].clone()).collect();
    model.assumed.iter().for_each(|&at| open.constraints[at] = Constraint::fixing(&Arg::Bool(true), true));
    let mut bound = None;
    if let Some(best) = best {
        let Some((better, entry)) = improvement(model, best) else { return Ok(None) };
        open.constraints.push(better);
        bound = Some(entry);
    }
    // Without the assumptions a variable may lose its bounds, and then a refutation within 64 bits proves nothing.
    if !model.has_restart_functions() && is_conclusive(&open) {
        let effort = solved.statistics.counters.failures.max(LEAST_EFFORT);
        let mut board = Selectors::new(open, switches.clone(), false, options, stop);
        if let Verdict::Core(core) = board.check_all(effort)? {
            switches = board.shrink(core, effort)?.members.iter().map(|&at| switches[at].clone()).collect();
        }
    }
    Ok(Some(switches.iter().map(|switch| name(model, switch)).chain(bound).collect()))
}

/// The demand for a better integer objective, as a constraint and as an entry.
fn improvement(model: &Model, best: &Solution) -> Option<(Constraint, String)> {
    let objective = model.goal.objective().filter(|_| model.later_goals.is_empty())?;
    let Domain::Int(_) = model.variables[objective.var()?.index()].domain else { return None };
    let (value, variable, name) = (best.int(objective), objective.clone(), name(model, objective));
    Some(match model.goal {
        Goal::Maximize(_) => (Constraint::new(Relation::IntLt(Arg::Int(value), variable)), format!("{name} > {value}")),
        _ => (Constraint::new(Relation::IntLt(variable, Arg::Int(value))), format!("{name} < {value}")),
    })
}

fn name(model: &Model, arg: &Arg) -> String {
    arg.var().map_or_else(|| (arg.int() != 0).to_string(), |id| model.variables[id.index()].name.to_string())
}
