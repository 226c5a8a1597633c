//! `--solution-file`: the last solution of a linear programme, for the tools that read those of HiGHS.

use std::path::Path;

use anyhow::{Result, ensure};

use super::printer::Ending;
use super::{Cli, files};
use crate::formats::linear::Programme;
use crate::formats::linear::solution_file::SolutionFile;
use crate::search::Status;
use crate::solve::clock::Clock;

const FILE: files::Output = files::Output { flag: "--solution-file", extension: "sol", name: "the solution file" };

pub fn check(cli: &Cli) -> Result<()> {
    let Some(path) = &cli.solution_file else { return Ok(()) };
    ensure!(cli.names_programme(), "--solution-file needs a model whose name ends in .mps or .lp");
    FILE.check(path, cli.file.as_deref())
}

/// `programme` is `None` if the run ended before the model was read.
pub fn write(path: &Path, programme: Option<&Programme>, ending: &Ending, clock: &Clock) -> Result<()> {
    let status = match ending.status {
        Status::Complete => "Optimal",
        Status::Unsatisfiable => "Infeasible",
        Status::Unbounded => "Unbounded",
        Status::Stopped if clock.share(1.0).is_some_and(|left| left.is_zero()) => "Time limit reached",
        Status::Stopped => "Unknown",
    };
    let (empty, solution) = (Programme::default(), ending.last.as_deref());
    FILE.write(path, &SolutionFile { programme: programme.unwrap_or(&empty), status, solution }.to_string())
}
