//! Why a MiniZinc model has no solution.
//!
//! The compiler folds constraints into domains and into each other, so its output cannot say what a line of the model
//! did. Instead a copy of the source is compiled in which each piece of each constraint is implied by a guard.
//! What that shows is confirmed on the model without guards.

mod answer;
mod bounds;
mod confirmation;
mod domains;
mod findings;
mod guarded;
mod hard;
mod instances;
mod json;
mod limits;
mod notice;
mod recompiled;
mod report;
mod selection;
mod shortfall;

use std::io::Write;

use answer::Answer;
use anyhow::Result;
use findings::{Blamed, Context, Diagnosis, Method};
use guarded::Guarded;
pub use hard::Hard;
use recompiled::Recompiled;

use crate::minizinc::compiler::{Compiler, Refusal};
use crate::search::Options;
use crate::solve::clock::Clock;
use crate::team::spawn_search;

pub struct Request {
    pub hard: Hard,
    /// Whether to refine the answer for as long as the time limit allows.
    pub is_thorough: bool,
    pub as_json: bool,
}

/// Writes each part of the explanation as soon as it is known, or all of it as JSON at the end.
pub fn explain(compiler: &Compiler, request: &Request, clock: &Clock, out: &mut impl Write) -> Result<()> {
    let options = Options { free: true, ..Options::default() };
    let context = Context { compiler, request, clock, options: &options };
    let mut answer = Answer::new(compiler.source, request.as_json, out);
    std::thread::scope(|scope| {
        // Shortfalls are found in the whole model, so they need not wait for the conflict's confirmation.
        let mut measuring = None;
        let (mut method, diagnosis) = diagnose(context, &mut |members| {
            let limits = limits::among(context, members);
            measuring.get_or_insert_with(|| spawn_search(scope, move || shortfall::find(context, &limits)));
        })?;
        let Diagnosis::Conflict(conflict) = &diagnosis else { return answer.diagnosis(&diagnosis) };
        answer.diagnosis(&diagnosis)?;
        let bounds = bounds::find(conflict, context)?;
        answer.bounds(&bounds)?;
        let of_bounds = shortfall::find(context, &limits::of_bounds(context, &bounds))?;
        let measured = measuring.map(|join| join()).transpose()?;
        let shortfalls = Vec::from_iter(measured.into_iter().flatten().chain(of_bounds));
        answer.shortfalls(&shortfalls)?;
        match shortfalls.first() {
            _ if conflict.members.is_empty() => Ok(()),
            // To move a limit is better advice than to drop a whole rule.
            Some(first) if conflict.is_of_rules() => answer.moved(&first.witness(compiler)?),
            _ => answer.remedy(&method.repair()?),
        }
    })?;
    answer.finish()
}

/// `suspect` hears of a conflict's members as early as can be.
fn diagnose<'s>(
    context: Context<'s>,
    suspect: &mut dyn FnMut(&[Blamed<'s>]),
) -> Result<(Box<dyn Method<'s> + 's>, Diagnosis<'s>)> {
    match Guarded::new(context)? {
        Ok(mut guarded) => match guarded.diagnose(suspect)? {
            Some(diagnosis) => return Ok((Box::new(guarded), diagnosis)),
            None => log::info!("whole items are tried, since the answer with guards was not confirmed"),
        },
        Err(Refusal::Rejected(message)) => log::info!("whole items are tried, since guards do not compile: {message}"),
        Err(Refusal::Stopped) => {}
    }
    let mut recompiled = Recompiled::new(context);
    let diagnosis = recompiled.diagnose()?;
    if let Diagnosis::Conflict(conflict) = &diagnosis {
        suspect(&conflict.members);
    }
    Ok((Box::new(recompiled), diagnosis))
}
