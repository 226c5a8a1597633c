//! Solves a model again, as near as can be to an earlier solution.
//!
//! Markers tell what each entry of the model's variables was compiled to. The earlier solution is laid over those
//! entries, and the number of changes becomes the first goal.

mod cells;
mod matching;
mod pins;
mod previous;
mod report;
mod search;
#[cfg(test)]
mod tests;

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use cells::Layout;
use pins::Keeps;
use previous::Previous;

use crate::formats::flatzinc::output::{UNBOUNDED, UNKNOWN, UNSATISFIABLE};
use crate::minizinc::compiler::{Attempt, Compiled, Compiler, Refusal};
use crate::minizinc::input::Input;
use crate::search::{Options, Status, seconds};
use crate::solve::clock::Clock;

#[derive(clap::Args, Debug)]
pub struct Request {
    /// The earlier solution, as MiniZinc printed it in dzn or JSON; `-` reads standard input
    #[arg(long, value_name = "SOLUTION", value_hint = clap::ValueHint::FilePath)]
    from: PathBuf,

    /// What must not change: a variable, a slice such as "work[Ann, ..]", or a constraint to add
    #[arg(long, value_name = "PART", allow_hyphen_values = true)]
    keep: Vec<String>,

    /// Charge each change this much of the objective, instead of ranking the fewest changes first
    #[arg(long, value_name = "PRICE", value_parser = price, allow_negative_numbers = true)]
    change_cost: Option<f64>,

    /// How to print the plan [default: as the earlier solution is]
    #[arg(long, value_name = "MODE", value_parser = ["dzn", "json", "item"])]
    output_mode: Option<String>,

    /// Go on to the next goal, or stop, when the plan has not improved for this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    stall_limit: Option<f64>,

    /// Number of threads; 0 means all cores
    #[arg(short = 'p', long = "parallel", value_name = "N", default_value_t = 1)]
    threads: usize,
}

fn price(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|price| (0.0..=1e15).contains(price)).ok_or("expected a number from 0 to 1e15")
}

pub fn replan(compiler: &Compiler, request: &Request, clock: &Clock, out: &mut impl Write) -> Result<()> {
    let mut say = |text: &str| writeln!(out, "{text}").and_then(|()| out.flush()).context("cannot write the plan");
    let previous = Previous::read(&request.from)?;
    let mode = request.output_mode.as_deref().unwrap_or(if previous.is_json { "json" } else { "dzn" });
    let flags = [&compiler.input.flags[..], &["--output-mode".into(), mode.into()]].concat();
    let compiler = &Compiler { input: &Input { flags, ..compiler.input.clone() }, ..*compiler };
    let keeps = Keeps::new(compiler.source, &request.keep)?;
    let (layout, compiled) = match compile(compiler, &previous, &keeps, clock)? {
        Ok(compiled) => compiled,
        Err(Refusal::Stopped) => return say(UNKNOWN),
        Err(Refusal::Rejected(message)) => bail!("{message}"),
    };
    let plan = matching::align(&previous, layout.read(&compiled)?)?;
    let pins = keeps.pins(&compiled, &plan)?;
    let timed = clock.clone().with_stall_limit(request.stall_limit);
    let options = Options { threads: Some(request.threads), ..Options::default() };
    let found = search::nearest(&compiled.model, &plan.entries, &pins, request.change_cost, &options, &timed)?;
    match (&found.best, found.status) {
        (_, Status::Unbounded) => say(UNBOUNDED),
        (Some(best), _) => say(&report::plan(&compiler.show(&compiled, best)?, &compiled.model, &plan, best, &found)),
        (None, Status::Unsatisfiable) => {
            say(UNSATISFIABLE)?;
            keeps.explain(compiler, &plan, &pins, clock, out)
        }
        (None, _) => say(UNKNOWN),
    }
}

/// Compiles the model with a marker on each entry. A refusal says whether the model or a flag is at fault.
fn compile(compiler: &Compiler, previous: &Previous, keeps: &Keeps, clock: &Clock) -> Attempt<(Layout, Compiled)> {
    let stop = clock.alarm(1.0);
    let blame = |refusal, subject: &str| match refusal {
        Refusal::Rejected(message) => Refusal::Rejected(format!("{subject} does not compile:\n{message}")),
        Refusal::Stopped => Refusal::Stopped,
    };
    let types = match compiler.types(&stop)? {
        Ok(types) => types,
        Err(refusal) => return Ok(Err(blame(refusal, "the model"))),
    };
    let layout = Layout::new(compiler.source, &types, previous, keeps.first_free_site())?;
    let refusal = match compiler.compile(Vec::new(), &(keeps.items(&types)? + &layout.items), &stop)? {
        Ok(compiled) => return Ok(Ok((layout, compiled))),
        Err(refusal) => refusal,
    };
    Ok(Err(match compiler.compile_original(&stop)? {
        Ok(_) => blame(refusal, if keeps.is_empty() { "a copy of the model" } else { "--keep" }),
        Err(refusal) => blame(refusal, "the model"),
    }))
}
