//! The files and data of a model, from the command line and from parameter files (`.mpc`).

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde_json::{Map, Value};

/// The options of a parameter file that bear on what the model means or prints. The others are for a solver.
const COMPILER_FLAGS: [&str; 8] = [
    "--cmdline-json-data",
    "--allow-multiple-assignments",
    "--allow-unbounded-vars",
    "--output-mode",
    "--output-objective",
    "--output-output-item",
    "--only-sections",
    "--not-sections",
];

/// What MiniZinc needs to compile a model.
#[derive(clap::Args, Clone, Debug)]
pub struct Input {
    /// The model (.mzn) and its data (.dzn or .json), or a parameter file (.mpc) that names them
    #[arg(value_name = "FILE", required = true, value_hint = clap::ValueHint::FilePath)]
    pub files: Vec<PathBuf>,

    /// Data on the command line, as for minizinc
    #[arg(short = 'D', long = "cmdline-data", value_name = "DATA")]
    pub data: Vec<String>,

    /// A further folder for included files
    #[arg(short = 'I', long = "search-dir", value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    pub folders: Vec<PathBuf>,

    /// The MiniZinc executable [default: MINIZINC if that is set, else minizinc]
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::CommandName)]
    pub minizinc: Option<OsString>,

    /// For the model's random functions, which must draw the same in each compilation.
    #[arg(skip)]
    pub seed: Option<String>,

    /// Passed to MiniZinc as they are.
    #[arg(skip)]
    pub flags: Vec<OsString>,
}

/// A solution checker is none.
pub fn is_model(path: &Path) -> bool {
    let name = path.to_string_lossy();
    name.ends_with(".mzn") && !name.ends_with(".mzc.mzn")
}

impl Input {
    /// With what each parameter file says in its place.
    pub fn expanded(&self) -> Result<Self> {
        let mut input = Self { files: Vec::new(), ..self.clone() };
        self.files.iter().try_for_each(|file| input.add_file(file.clone(), &[]))?;
        Ok(input)
    }

    pub fn models(&self) -> impl Iterator<Item = &PathBuf> {
        self.files.iter().filter(|file| is_model(file))
    }

    pub fn require_model(&self) -> Result<()> {
        ensure!(self.models().next().is_some(), "this command needs a MiniZinc model: a file that ends in .mzn");
        Ok(())
    }

    /// `readers` are the parameter files that led here.
    fn add_file(&mut self, path: PathBuf, readers: &[PathBuf]) -> Result<()> {
        if path.extension().is_some_and(|extension| extension == "mpc") {
            return self.add_parameters(&path, readers);
        }
        self.files.push(path);
        Ok(())
    }

    fn add_parameters(&mut self, path: &Path, readers: &[PathBuf]) -> Result<()> {
        let cannot_read = || format!("cannot read {}", path.display());
        let canonical = path.canonicalize().with_context(cannot_read)?;
        ensure!(!readers.contains(&canonical), "{} names itself as a parameter file", path.display());
        let readers = [readers, &[canonical]].concat();
        let text = fs::read_to_string(path).with_context(cannot_read)?;
        let options: Map<String, Value> =
            serde_json::from_str(text.trim_start_matches('\u{feff}')).with_context(cannot_read)?;
        for (key, values) in &options {
            let flag = if key.starts_with('-') { key.clone() } else { format!("--{key}") };
            for value in values.as_array().map_or(std::slice::from_ref(values), Vec::as_slice) {
                let text = || match value {
                    Value::String(text) => Ok(text.clone()),
                    Value::Number(number) => Ok(number.to_string()),
                    _ => bail!("{}: \"{key}\" cannot be {value}", path.display()),
                };
                let place = || text().map(|name| path.parent().unwrap_or(path).join(name));
                match &*flag {
                    "--model" | "-m" | "--data" | "-d" => self.add_file(place()?, &readers)?,
                    "--param-file" => self.add_parameters(&place()?, &readers)?,
                    "--search-dir" | "-I" => self.folders.push(place()?),
                    "--cmdline-data" | "-D" => self.data.push(text()?),
                    "--random-seed" | "--seed" | "-r" => self.seed = Some(text()?),
                    "--stdlib-dir" => self.flags.extend([flag.clone().into(), place()?.into()]),
                    _ if !COMPILER_FLAGS.contains(&&*flag) => log::info!("{}: \"{key}\" is ignored", path.display()),
                    _ => match value.as_bool() {
                        Some(is_on) => self.flags.extend(is_on.then(|| flag.clone().into())),
                        None => self.flags.extend([flag.clone().into(), text()?.into()]),
                    },
                }
            }
        }
        Ok(())
    }
}
