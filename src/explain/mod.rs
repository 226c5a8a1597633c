//! Why a MiniZinc model has no solution.
//!
//! The compiler folds constraints into domains and into each other, so its output cannot say what a line of the model
//! did. Instead a copy of the source is compiled in which each piece of each constraint is implied by a guard.
//! What that shows is confirmed on the model without guards.

mod bounds;
mod clock;
mod compiler;
mod confirmation;
mod domains;
mod findings;
mod generators;
mod guarded;
mod input;
mod names;
mod recompiled;
mod report;
mod selection;
mod sites;
mod source;
mod tokens;

use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, ensure};
pub use clock::Clock;
use compiler::{Compiler, Refusal};
use findings::{Diagnosis, Method};
use guarded::Guarded;
pub use input::Input;
use recompiled::Recompiled;
use source::Source;

use crate::search::Options;

/// Writes each part of the explanation as soon as it is known. `configuration` is Pawl's, and `scratch` a spare folder.
pub fn explain(input: &Input, configuration: &Path, scratch: &Path, clock: &Clock, out: &mut impl Write) -> Result<()> {
    let input = &input.expanded()?;
    ensure!(input.models().next().is_some(), "`explain` needs a MiniZinc model: a file that ends in .mzn");
    let compiler = Compiler { input, source: &Source::default(), configuration, scratch };
    let source = Source::read(input, compiler.library(&clock.alarm(1.0))?.as_deref())?;
    let compiler = Compiler { source: &source, ..compiler };
    let options = Options { free: true, ..Options::default() };
    let mut say =
        |text: &str| out.write_all(text.as_bytes()).and_then(|()| out.flush()).context("cannot write the answer");

    let (mut method, diagnosis) = diagnose(&compiler, clock, &options)?;
    let conflict = match diagnosis {
        Diagnosis::Satisfiable(solution) => return say(&report::satisfiable(&solution)),
        Diagnosis::OutOfTime => {
            return say("Neither a solution nor a conflict was found in time. Give more with -t.\n");
        }
        Diagnosis::Conflict(conflict) => conflict,
    };
    say(&report::conflict(&source, &conflict))?;
    say(&report::bounds(&source, &bounds::find(&conflict, &compiler, clock, &options)?))?;
    if conflict.members.is_empty() {
        return Ok(());
    }
    say(&report::repair(&source, method.repair()?.as_ref()))
}

fn diagnose<'s>(
    compiler: &'s Compiler,
    clock: &'s Clock,
    options: &'s Options,
) -> Result<(Box<dyn Method<'s> + 's>, Diagnosis<'s>)> {
    match Guarded::new(compiler, clock, options)? {
        Ok(mut guarded) => match guarded.diagnose()? {
            Some(diagnosis) => return Ok((Box::new(guarded), diagnosis)),
            None => log::info!("whole items are tried, since the answer with guards was not confirmed"),
        },
        Err(Refusal::Rejected(message)) => log::info!("whole items are tried, since guards do not compile: {message}"),
        Err(Refusal::Stopped) => {}
    }
    let mut recompiled = Recompiled::new(compiler, clock, options);
    let diagnosis = recompiled.diagnose()?;
    Ok((Box::new(recompiled), diagnosis))
}
