//! Runs MiniZinc on a model, or on an edited copy of it.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use anyhow::{Context, Result};
use tempfile::TempDir;

use super::input::{Input, is_model};
use super::source::{Edit, Source, mirrored};
use crate::formats::flatzinc::output::{Assignments, SOLUTION_END};
use crate::formats::flatzinc::{self, Marker};
use crate::model::{Model, Solution};

const HELPERS: &str = concat!(include_str!("markers.mzn"), include_str!("guards.mzn"));
const POLL: Duration = Duration::from_millis(5);

/// Why MiniZinc gave no result.
#[derive(Debug)]
pub enum Refusal {
    /// With its message.
    Rejected(String),
    Stopped,
}

pub type Attempt<T> = Result<std::result::Result<T, Refusal>>;

pub struct Compiled {
    pub model: Model,
    pub markers: Vec<Marker>,
    pub flatzinc: Vec<u8>,
    output_model: Vec<u8>,
}

impl Compiled {
    pub fn without_goals(mut self) -> Self {
        self.model.drop_goals();
        self
    }
}

/// Several threads may use it at once.
#[derive(Clone, Copy)]
pub struct Compiler<'a> {
    pub input: &'a Input,
    pub source: &'a Source,
    /// Pawl's solver configuration.
    pub configuration: &'a Path,
    /// A folder for temporary files.
    pub scratch: &'a Path,
}

impl Compiler<'_> {
    /// Reads the input's models, and so needs no source yet.
    pub fn read_source(&self, stop: &AtomicBool) -> Result<Source> {
        self.input.require_model()?;
        Source::read(self.input, self.library(stop)?.as_deref())
    }

    pub fn compile_original(&self, stop: &AtomicBool) -> Attempt<Compiled> {
        self.flatten(self.command_on(|path| Ok(path.into()))?, stop)
    }

    /// Compiles an edited copy together with `more` items, all of which may call the helpers in this folder.
    pub fn compile(&self, edits: Vec<Edit>, more: &str, stop: &AtomicBool) -> Attempt<Compiled> {
        let folder = self.folder()?;
        let copies = folder.path().join("copies");
        self.source.write(&copies, edits)?;
        let mut command = self.command_on(|path| mirrored(&copies, path))?;
        command.arg(save(&folder, "pawl_helpers.mzn", format!("{HELPERS}{more}"))?);
        self.flatten(command, stop)
    }

    /// The type of each top-level name, as JSON.
    pub fn types(&self, stop: &AtomicBool) -> Attempt<serde_json::Value> {
        let printed = self.run(self.command_on(|path| Ok(path.into()))?.arg("--model-types-only"), stop)?;
        let read = |text: String| serde_json::from_str(&text).map_err(|error| Refusal::Rejected(error.to_string()));
        Ok(printed.and_then(read).map(|mut types: serde_json::Value| types["var_types"]["vars"].take()))
    }

    /// The folder of the standard library, if MiniZinc tells it.
    fn library(&self, stop: &AtomicBool) -> Result<Option<PathBuf>> {
        let printed = self.run(self.command().arg("--config-dirs"), stop)?.unwrap_or_default();
        let folders: serde_json::Value = serde_json::from_str(&printed).unwrap_or_default();
        Ok(folders["mznStdlibDir"].as_str().map(|folder| Path::new(folder).join("std")))
    }

    /// A solution as the model's output item shows it, or else as plain assignments.
    pub fn show(&self, compiled: &Compiled, solution: &Solution) -> Result<String> {
        let assignments = Assignments(&compiled.model, solution).to_string();
        let (mut command, folder) = (self.command(), self.folder()?);
        command.arg("--ozn-file").arg(save(&folder, "shown.ozn", &compiled.output_model)?);
        command.stdin(File::open(save(&folder, "solution", format!("{assignments}{SOLUTION_END}\n"))?)?);
        let shown = self.run(&mut command, &AtomicBool::new(false))?;
        if let Err(Refusal::Rejected(message)) = &shown {
            log::warn!("MiniZinc cannot show the solution, so it is given as FlatZinc:\n{message}");
        }
        let shown = shown.ok();
        Ok(shown.and_then(|text| Some(text.trim_end().strip_suffix(SOLUTION_END)?.into())).unwrap_or(assignments))
    }

    fn command(&self) -> Command {
        let named = self.input.minizinc.clone().or_else(|| std::env::var_os("MINIZINC"));
        let mut command = Command::new(named.filter(|name| !name.is_empty()).unwrap_or_else(|| "minizinc".into()));
        command.stdin(Stdio::null());
        command
    }

    /// `locate` gives the place of a model file, or of a folder of them.
    fn command_on(&self, locate: impl Fn(&Path) -> Result<PathBuf>) -> Result<Command> {
        let mut command = self.command();
        command.arg("--solver").arg(self.configuration).args(&self.input.flags);
        command.args(["--random-seed", self.input.seed.as_deref().unwrap_or("1")]);
        for folder in self.input.folders.iter().filter(|folder| folder.is_dir()) {
            // The folder itself may hold files that only the library includes, and that have no copy.
            for place in [locate(folder)?, folder.clone()].iter().filter(|place| place.is_dir()) {
                command.arg("-I").arg(place);
            }
        }
        for file in &self.input.files {
            command.arg(if is_model(file) { locate(file)? } else { file.clone() });
        }
        command.args(self.input.data.iter().flat_map(|data| ["-D", data]));
        Ok(command)
    }

    fn flatten(&self, mut command: Command, stop: &AtomicBool) -> Attempt<Compiled> {
        let folder = self.folder()?;
        let [flat, output] = ["model.fzn", "model.ozn"].map(|name| folder.path().join(name));
        if let Err(refusal) = self.run(command.arg("-c").arg("--fzn").arg(&flat).arg("--ozn").arg(&output), stop)? {
            return Ok(Err(refusal));
        }
        let read = |path: &Path| fs::read(path).with_context(|| format!("MiniZinc did not write {}", path.display()));
        let text = read(&flat)?;
        let parsed = flatzinc::parse_marked(&String::from_utf8_lossy(&text), "the compiled model");
        Ok(match parsed {
            Ok((model, markers)) => {
                log::info!("compiled {} constraints and {} markers", model.constraints.len(), markers.len());
                Ok(Compiled { model, markers, flatzinc: text, output_model: read(&output)? })
            }
            Err(error) => Err(Refusal::Rejected(format!("{error:#}"))),
        })
    }

    /// Gives the standard output. Files take it, since a full pipe would block a child that is only polled.
    fn run(&self, command: &mut Command, stop: &AtomicBool) -> Attempt<String> {
        let folder = self.folder()?;
        let [out, errors] = ["stdout", "stderr"].map(|name| folder.path().join(name));
        let child = command.stdout(File::create(&out)?).stderr(File::create(&errors)?).spawn();
        let program = command.get_program().display();
        let mut child = child.with_context(|| format!("cannot run {program} (name MiniZinc with --minizinc)"))?;
        let status = loop {
            match child.try_wait()? {
                Some(status) => break status,
                None if stop.load(Relaxed) => child.kill()?,
                None => {}
            }
            std::thread::sleep(POLL);
        };
        let read = |path| fs::read(path).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Ok(match status.success() {
            true => Ok(read(&out)?),
            false if stop.load(Relaxed) => Err(Refusal::Stopped),
            false => Err(Refusal::Rejected(format!("{}\n({program}: {status})", read(&errors)?.trim()))),
        })
    }

    fn folder(&self) -> Result<TempDir> {
        tempfile::tempdir_in(self.scratch).context("cannot make a temporary folder")
    }
}

fn save(folder: &TempDir, name: &str, content: impl AsRef<[u8]>) -> Result<PathBuf> {
    let path = folder.path().join(name);
    fs::write(&path, content).with_context(|| format!("cannot write {}", path.display()))?;
    Ok(path)
}
