//! `fzn-pawl certify`: compiles, solves, proves and checks, and says the outcome in one sentence.

use std::fs::{self, File};
use std::io::{self, BufReader, Read, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{Context, Result, bail};
use pawl_checker::Verdict;

use super::proof_file::ProofFile;
use crate::minizinc::compiler::{Compiled, Compiler, Refusal};
use crate::minizinc::input::Input;
use crate::model::{Arg, Goal};
use crate::proof::{Finding, Prover};
use crate::search::{Options, Status};
use crate::solve::clock::Clock;

const NOT_CERTIFIED: u8 = 3;

#[derive(clap::Args, Debug)]
pub struct Request {
    #[command(flatten)]
    pub input: Input,

    /// Compile with this library of global constraints; `std` leaves Pawl's own out of what is trusted
    #[arg(short = 'G', long = "globals-dir", value_name = "NAME")]
    pub globals: Option<String>,

    /// Keep model.fzn and proof.drcp in this folder, for pawl-checker
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    keep: Option<PathBuf>,

    /// Stop after this many milliseconds
    #[arg(short = 't', long, value_name = "MS")]
    pub time_limit: Option<u64>,

    /// Log progress to standard error
    #[arg(short = 'v', long)]
    pub verbose: bool,

    #[command(flatten, next_help_heading = "Search")]
    search: Options,
}

/// A file that can be read only until a flag is set.
struct Stoppable<'a>(File, &'a AtomicBool);

impl Read for Stoppable<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.1.load(Relaxed) { Err(io::Error::other("stopped")) } else { self.0.read(buffer) }
    }
}

impl Request {
    pub fn run(&self, compiler: &Compiler, clock: &Clock) -> Result<ExitCode> {
        self.search.validate()?;
        compiler.input.require_model()?;
        let folder = self.keep.as_deref().unwrap_or(compiler.scratch);
        fs::create_dir_all(folder).with_context(|| format!("cannot make the folder {}", folder.display()))?;
        let outcome = match compiler.compile_original(&clock.alarm(1.0))? {
            Ok(compiled) => self.certify(&compiled, folder, clock)?,
            Err(Refusal::Stopped) => Err("the run was stopped while MiniZinc compiled the model".into()),
            Err(Refusal::Rejected(message)) => bail!("{message}"),
        };
        match &outcome {
            Ok(verdict) => writeln!(io::stdout(), "{verdict}"),
            Err(cause) => writeln!(io::stdout(), "Not certified: {cause}."),
        }?;
        Ok(if outcome.is_ok() { ExitCode::SUCCESS } else { NOT_CERTIFIED.into() })
    }

    /// The checker's verdict, or why there is none.
    fn certify(
        &self,
        compiled: &Compiled,
        folder: &Path,
        clock: &Clock,
    ) -> Result<std::result::Result<Verdict, String>> {
        let (model, stop, path) = (&compiled.model, &clock.alarm(1.0), &folder.join("proof.drcp"));
        let prover = Prover::new(model, &compiled.flatzinc).context("the compiled model cannot be certified")?;
        let file = ProofFile::new(path, None)?;
        // One solution is all that a certificate holds.
        let (free, mut last) = (self.search.free || !self.search.prescribes_search(), None);
        let options = &Options { free, all_solutions: false, solution_limit: None, ..self.search.clone() };
        let outcome = crate::solve::solve(model, options, stop, &mut |solution, _| {
            last = Some(solution);
            ControlFlow::Continue(())
        })?;
        let Some(finding) = Finding::of(model, outcome.status, last.as_ref()) else {
            return Ok(Err(match outcome.status {
                Status::Unbounded => "Pawl finds the objective unbounded, which a proof cannot show".into(),
                _ => "the search ended without a verdict".into(),
            }));
        };
        let claim = match (finding, &model.goal) {
            (Finding::Unsatisfiable, _) => "that there is no solution".into(),
            (Finding::Solution(_), Goal::Satisfy) => "a solution".into(),
            (Finding::Solution(best), Goal::Minimize(objective) | Goal::Maximize(objective)) => {
                match best.constant(objective) {
                    Arg::Float(value) => format!("the optimum {value}"),
                    value => format!("the optimum {}", value.int()),
                }
            }
        };
        let unfinished = format!("Pawl has found {claim}, but the run was stopped before a proof was checked");
        file.write(&prover, finding, options, stop)?;
        if !file.end() {
            return Ok(Err(unfinished));
        }
        let kept = folder.join("model.fzn");
        fs::write(&kept, &compiled.flatzinc).with_context(|| format!("cannot write {}", kept.display()))?;
        let proof = File::open(path).with_context(|| format!("cannot read {}", path.display()))?;
        match pawl_checker::check(&prover.checked, BufReader::new(Stoppable(proof, stop))) {
            Ok(verdict) => Ok(Ok(verdict)),
            Err(_) if stop.load(Relaxed) => Ok(Err(unfinished)),
            Err(error) => {
                Err(error.context(format!("internal error: Pawl has found {claim}, but the checker rejects its proof")))
            }
        }
    }
}
