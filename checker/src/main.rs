//! The `pawl-checker` executable.

use std::fs::{self, File};
use std::io::{BufReader, Write, stderr, stdout};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::Parser;
use pawl_checker::{Model, check};

/// Checks a proof of `fzn-pawl --proof`. The exit code is 0 only if it is valid.
#[derive(Parser)]
#[command(name = "pawl-checker", version)]
struct Cli {
    /// The FlatZinc text that was solved
    model: PathBuf,
    /// The proof, in DRCP
    proof: PathBuf,
}

fn run(Cli { model, proof }: &Cli) -> Result<()> {
    let text = fs::read(model).with_context(|| format!("cannot read {}", model.display()))?;
    let steps = File::open(proof).with_context(|| format!("cannot read {}", proof.display()))?;
    let model = Model::read(&text).with_context(|| model.display().to_string())?;
    drop(text);
    let verdict = check(&model, BufReader::new(steps)).with_context(|| proof.display().to_string())?;
    Ok(writeln!(stdout(), "{verdict}")?)
}

fn main() -> ExitCode {
    let Err(error) = run(&Cli::parse()) else { return ExitCode::SUCCESS };
    // Nothing is left to try if standard error is closed.
    let _ = writeln!(stderr(), "error: {error:#}");
    ExitCode::FAILURE
}
