//! By how much a limit must move for the whole model to have a solution.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::Result;

use super::findings::{Context, Witness};
use super::limits::{Elastic, Limit};
use crate::formats::flatzinc::Marker;
use crate::minizinc::compiler::{Compiled, Compiler, Refusal};
use crate::minizinc::sites::Site;
use crate::model::{Arg, Domain, Goal, IntSet, Model, Solution, Value};
use crate::search::{Outcome, Statistic, Status};
use crate::solve::conflict::best_solution;
use crate::team::spawn_search;

/// The share of the time left that one compilation or solve may take.
const SHARE: f64 = 0.4;
/// A slack is tried within each of these in turn, since a narrow domain lets more of the model be recognised.
const WIDTHS: [i64; 3] = [1 << 8, 1 << 20, 1 << 40];
/// The amount for each instance is the main answer, and gets so many times the patience.
const PATIENCE_MULTIPLE: u32 = 5;

pub struct Shortfall {
    pub limit: Limit,
    /// For every instance.
    pub enough: Statistic,
    /// What is known to be needed, unless `enough` is proved to be the least.
    pub at_least: Option<Statistic>,
    /// If the limit has several instances, and this was proved in time.
    pub total: Option<Total>,
    compiled: Arc<Compiled>,
    solution: Solution,
}

/// The least sum of amounts, when each instance moves by its own.
pub struct Total {
    pub by: Statistic,
    /// Those that move, by their labels.
    pub instances: Vec<(String, Statistic)>,
}

impl Shortfall {
    pub fn witness(&self, compiler: &Compiler) -> Result<Witness> {
        Ok(Witness { text: compiler.show(&self.compiled, &self.solution)?, is_confirmed: true })
    }
}

/// Leaves out a limit that is not enough alone, or for which no amount was found in time.
pub fn find(context: Context, copies: &[Elastic]) -> Result<Vec<Shortfall>> {
    let mut shortfalls = Vec::new();
    for Elastic { limits, edits, items } in copies {
        let compiled = match context.compiler.compile(edits.clone(), items, &context.clock.alarm(SHARE))? {
            Ok(compiled) => Arc::new(compiled.without_goals()),
            Err(Refusal::Stopped) => break,
            Err(Refusal::Rejected(message)) => {
                log::info!("the limits do not compile with slacks: {message}");
                continue;
            }
        };
        let limits = Vec::from_iter(limits.iter().enumerate());
        // Two at a time: an ordinary machine has the cores and the memory for that.
        for pair in limits.chunks(2) {
            std::thread::scope(|scope| {
                let compiled = &compiled;
                let start = |&(number, limit)| spawn_search(scope, move || measure(context, compiled, number, limit));
                for join in Vec::from_iter(pair.iter().map(start)) {
                    shortfalls.extend(join()?);
                }
                anyhow::Ok(())
            })?;
        }
    }
    Ok(shortfalls)
}

fn measure(context: Context, compiled: &Arc<Compiled>, number: usize, limit: &Limit) -> Result<Option<Shortfall>> {
    let (own, others): (Vec<&Marker>, Vec<&Marker>) = compiled.markers.iter().partition(|slack| slack.site == number);
    let mut model = compiled.model.clone();
    others.iter().for_each(|slack| model.require_nonpositive(&[(1.0, slack.subject.clone())]));
    let slacks = Vec::from_iter(own.iter().map(|slack| slack.subject.clone()));
    let stop = context.refining(SHARE, PATIENCE_MULTIPLE);
    let Some((solution, amount, outcome)) = least_for_each(context, &model, &slacks, &stop)? else { return Ok(None) };
    let enough = amount_of(&solution, &amount);
    if enough.number() == Some(0.0) {
        return Ok(None);
    }
    log::info!("{} must move by {enough}", limit.text);
    let at_least = (outcome.status != Status::Complete).then(|| outcome.statistics.bound.unwrap_or(Statistic::Int(0)));
    let mut total = None;
    if slacks.len() > 1 && at_least.is_none() {
        let most = solution.constant(&amount);
        slacks.iter().for_each(|slack| {
            model.require_nonpositive(&[(1.0, slack.clone()), (-(slacks.len() as f64), most.clone())])
        });
        total = least_in_all(context, model, &own)?;
    }
    Ok(Some(Shortfall { limit: limit.clone(), enough, at_least, total, compiled: Arc::clone(compiled), solution }))
}

/// Minimises one amount that all slacks equal.
fn least_for_each(
    context: Context,
    model: &Model,
    slacks: &[Arg],
    stop: &Arc<AtomicBool>,
) -> Result<Option<(Solution, Arg, Outcome)>> {
    let is_float = slacks.iter().any(|slack| model.domain_of(slack).is_float());
    for width in WIDTHS {
        let mut model = model.clone();
        let domain =
            if is_float { Domain::Float(0.0, width as f64) } else { Domain::Int(Some(IntSet::range(0, width))) };
        let amount = model.introduce(domain);
        slacks.iter().for_each(|slack| model.require_equal(slack, &amount));
        model.goal = Goal::Minimize(amount.clone());
        match best_solution(&model, context.options, stop)? {
            (Some(solution), outcome) => return Ok(Some((solution, amount, outcome))),
            (None, outcome) if outcome.status == Status::Unsatisfiable => {}
            (None, _) => break,
        }
    }
    Ok(None)
}

fn least_in_all(context: Context, mut model: Model, slacks: &[&Marker]) -> Result<Option<Total>> {
    let sum = model.sum(&Vec::from_iter(slacks.iter().map(|slack| (1.0, slack.subject.clone()))));
    model.goal = Goal::Minimize(sum.clone());
    let (found, outcome) = best_solution(&model, context.options, &context.refining(SHARE, 1))?;
    Ok(found.filter(|_| outcome.status == Status::Complete).map(|solution| {
        let amounts =
            slacks.iter().map(|slack| (Site::label_in(&slack.label).into(), amount_of(&solution, &slack.subject)));
        let instances = amounts.filter(|(_, by)| by.number() != Some(0.0)).collect();
        Total { by: amount_of(&solution, &sum), instances }
    }))
}

/// A float loses the digits that only the search's tolerance has put there.
fn amount_of(solution: &Solution, slack: &Arg) -> Statistic {
    match solution.value(slack) {
        Value::Float(amount) => Statistic::Float(format!("{amount:.9e}").parse().unwrap_or(amount)),
        _ => Statistic::Int(solution.int(slack)),
    }
}
