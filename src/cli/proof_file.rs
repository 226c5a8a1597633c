//! `--proof`: the file appears whole or not at all.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result};
use tempfile::TempPath;

use super::files::Output;
use crate::proof::{Finding, Prover};
use crate::search::{Options, lock};

const PROOF: Output = Output { flag: "--proof", extension: "drcp", name: "the proof" };

enum Stage {
    Solving,
    /// Dropping the path removes its file.
    Proving(TempPath),
    Written,
    Ended,
}

pub struct ProofFile {
    path: PathBuf,
    /// The main thread may end the run while the worker still writes.
    stage: Mutex<Stage>,
}

impl ProofFile {
    pub fn new(path: &Path, input: Option<&Path>) -> Result<Self> {
        PROOF.check(path, input)?;
        // Through a link, the file that it names is replaced.
        let path = path.canonicalize().unwrap_or_else(|_| path.into());
        anyhow::ensure!(path.is_file() || !path.exists(), "--proof {} is not a regular file", path.display());
        Ok(Self { path, stage: Mutex::new(Stage::Solving) })
    }

    pub fn write(&self, prover: &Prover, finding: Finding, options: &Options, stop: &Arc<AtomicBool>) -> Result<()> {
        let folder = self.path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        let write = || {
            let mut stage = lock(&self.stage);
            let Stage::Solving = *stage else { return Ok(()) };
            let (mut file, partial) =
                tempfile::Builder::new().prefix(".pawl-").make_in(folder, |path| File::create_new(path))?.into_parts();
            *stage = Stage::Proving(partial);
            drop(stage);
            if prover.prove(finding, options, stop, folder, &mut file)? {
                let mut stage = lock(&self.stage);
                if let Stage::Proving(partial) = std::mem::replace(&mut *stage, Stage::Ended) {
                    partial.persist(&self.path)?;
                    *stage = Stage::Written;
                }
            }
            anyhow::Ok(())
        };
        write().with_context(|| PROOF.cannot_write(&self.path))
    }

    /// Removes what is unfinished. Returns whether the proof is written.
    pub fn end(&self) -> bool {
        matches!(std::mem::replace(&mut *lock(&self.stage), Stage::Ended), Stage::Written)
    }
}

/// Says why there is no proof: not on standard output, which programs read.
pub fn regret(path: &Path, has_verdict: bool) {
    let remark = match has_verdict {
        true => "The verdict stands, but it has no certificate, since the run was stopped first",
        false => "The search ended without a verdict that a proof could show",
    };
    let _ = writeln!(std::io::stderr(), "% {remark}: {} was not written.", path.display());
}
