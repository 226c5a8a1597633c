//! The files that the command line names.

use std::fs;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::formats::{self, Input};

/// The extensions of models and data.
const SOURCES: [&str; 8] = ["mzn", "dzn", "fzn", "json", "mpc", "mps", "lp", "gz"];

/// `-` is standard input.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    if path != Path::new("-") {
        return formats::read_bytes(path);
    }
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes).context("cannot read standard input")?;
    Ok(bytes)
}

pub fn parse(bytes: &[u8], path: &Path) -> Result<Input> {
    formats::parse(bytes, &if path == Path::new("-") { "<stdin>".into() } else { path.to_string_lossy() })
}

/// A kind of file that a flag asks for.
pub struct Output {
    pub flag: &'static str,
    pub extension: &'static str,
    /// What errors call it.
    pub name: &'static str,
}

impl Output {
    /// Fails before the search, and not after it, if the file must not or cannot be written.
    pub fn check(&self, path: &Path, input: Option<&Path>) -> Result<()> {
        let is_input =
            path.canonicalize().is_ok_and(|path| input.and_then(|input| input.canonicalize().ok()) == Some(path));
        let is_source = path.extension().is_some_and(|kind| SOURCES.iter().any(|own| kind.eq_ignore_ascii_case(own)));
        let (Self { flag, extension, .. }, shown) = (self, path.display());
        ensure!(
            !is_input && !is_source,
            "{flag} {shown} would overwrite a model or data: end its name in .{extension}"
        );
        let existed = path.symlink_metadata().is_ok();
        let opened = fs::OpenOptions::new().append(true).create(true).open(path);
        opened
            .and_then(|_| if existed { Ok(()) } else { fs::remove_file(path) })
            .with_context(|| self.cannot_write(path))
    }

    pub fn write(&self, path: &Path, text: &str) -> Result<()> {
        fs::write(path, text).with_context(|| self.cannot_write(path))
    }

    pub fn cannot_write(&self, path: &Path) -> String {
        format!("cannot write {} {}", self.name, path.display())
    }
}
