//! Registers this executable with MiniZinc, with the library that is embedded in it.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use include_dir::{Dir, include_dir};

use super::msc;

static MZNLIB: Dir = include_dir!("$CARGO_MANIFEST_DIR/mznlib");

pub const CONFIGURATION: &str = "pawl.msc";
const LIBRARY: &str = "org.pawl.pawl.mznlib";

/// Installs into `folder`, or else the user's solver folder, and says what was done.
pub fn install(folder: Option<&Path>) -> Result<String> {
    let target = folder.map_or_else(user_folder, |folder| Ok(std::path::absolute(folder)?))?;
    let configuration = target.join(CONFIGURATION);
    is_installed(&configuration)?;
    let executable = std::env::current_exe().context("cannot find the path of this executable")?;
    let executable = executable.to_str().context("the path of this executable is not UTF-8, which MiniZinc needs")?;

    // The old library goes only once the new one is whole. A file left over from it would shadow MiniZinc's own.
    let (library, staged) = (target.join(LIBRARY), target.join(format!("{LIBRARY}.new")));
    remove_folder(&staged)?;
    fs::create_dir_all(&staged).and_then(|()| MZNLIB.extract(&staged)).with_context(|| cannot("write", &staged))?;
    remove_folder(&library)?;
    fs::rename(&staged, &library).with_context(|| cannot("write", &library))?;
    fs::write(&configuration, msc::render(executable, &format!("./{LIBRARY}")))
        .with_context(|| cannot("write", &configuration))?;

    let hint =
        if folder.is_some() { "If MiniZinc does not search that folder, add it to MZN_SOLVER_PATH.\n" } else { "" };
    Ok(format!("Installed {}, which runs {executable}.\n{hint}", configuration.display()))
}

/// Removes what [`install`] wrote, and says what was done.
pub fn uninstall(folder: Option<&Path>) -> Result<String> {
    let target = folder.map_or_else(user_folder, |folder| Ok(folder.to_owned()))?;
    let configuration = target.join(CONFIGURATION);
    let installed = is_installed(&configuration)?;
    remove_folder(&target.join(LIBRARY))?;
    if !installed {
        return Ok(format!("Pawl is not installed in {}.\n", target.display()));
    }
    fs::remove_file(&configuration).with_context(|| cannot("remove", &configuration))?;
    Ok(format!("Removed Pawl from {}.\n", target.display()))
}

/// Fails if the file is there but is not one that [`install`] wrote.
fn is_installed(configuration: &Path) -> Result<bool> {
    let bytes = match fs::read(configuration) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(false),
        read => read.with_context(|| cannot("read", configuration))?,
    };
    let json: serde_json::Value = serde_json::from_slice(&bytes).unwrap_or_default();
    let ours = json["id"] == msc::ID && json["mznlib"].as_str().is_some_and(|path| path.ends_with(LIBRARY));
    ensure!(ours, "{} was not written by --install: move it away first", configuration.display());
    Ok(true)
}

fn user_folder() -> Result<PathBuf> {
    let (variable, folder) = if cfg!(windows) { ("APPDATA", "MiniZinc") } else { ("HOME", ".minizinc") };
    let base = std::env::var_os(variable).filter(|base| !base.is_empty());
    let base = base.with_context(|| format!("{variable} is not set: name MiniZinc's solver folder after the flag"))?;
    Ok(Path::new(&base).join(folder).join("solvers"))
}

fn remove_folder(folder: &Path) -> Result<()> {
    match fs::remove_dir_all(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        removed => removed.with_context(|| cannot("remove", folder)),
    }
}

fn cannot(verb: &str, path: &Path) -> String {
    format!("cannot {verb} {}", path.display())
}
