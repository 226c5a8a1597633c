//! The envelope of a checkpoint: one line with the version, the length and a checksum, and atomic replacement.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use xxhash_rust::xxh3::xxh3_64;

const MAGIC: &str = "pawl-checkpoint";
const VERSION: u64 = 1;
const LONGEST_HEADER: u64 = 200;

/// The body, or `None` if there is no file yet.
pub fn read(path: &Path) -> anyhow::Result<Option<Vec<u8>>> {
    match fs::metadata(path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
            ensure!(folder(path).is_dir(), "its folder does not exist");
            return Ok(None);
        }
        found => ensure!(found?.is_file(), "it is not a regular file"),
    }
    let mut file = BufReader::new(File::open(path)?);
    let mut header = Vec::new();
    file.by_ref().take(LONGEST_HEADER).read_until(b'\n', &mut header)?;
    ensure!(!header.is_empty(), "it is empty");
    let header = String::from_utf8_lossy(&header);
    let mut words = header.split_ascii_whitespace();
    ensure!(words.next() == Some(MAGIC), "it is not a Pawl checkpoint, or its first line is damaged");
    let mut number = |radix| {
        let number = words.next().and_then(|word| u64::from_str_radix(word, radix).ok());
        number.context("it is damaged: its first line is incomplete")
    };
    match number(10)? {
        0 => bail!("it is damaged: there is no format version 0"),
        1..=VERSION => {}
        version => bail!("a newer Pawl wrote it: its format is version {version}, and this Pawl reads up to {VERSION}"),
    }
    let (length, checksum) = (number(10)?, number(16)?);
    let mut body = Vec::new();
    file.read_to_end(&mut body)?;
    ensure!(body.len() as u64 == length, "it is damaged: its body has {} bytes instead of {length}", body.len());
    ensure!(xxh3_64(&body) == checksum, "it is damaged: its checksum does not match");
    Ok(Some(body))
}

/// Whatever happens, `path` holds either the old checkpoint or the whole new one.
pub fn write(path: &Path, body: &[u8]) -> io::Result<()> {
    let path = &resolved(path);
    let (partial, mut file) = create_partial(path)?;
    let header = format!("{MAGIC} {VERSION} {} {:016x}\n", body.len(), xxh3_64(body));
    let written = file.write_all(header.as_bytes()).and_then(|()| file.write_all(body)).and_then(|()| file.sync_all());
    drop(file);
    written.and_then(|()| fs::rename(&partial, path)).inspect_err(|_| _ = fs::remove_file(&partial))?;
    // Makes the renaming last through a power cut, on systems that can open a folder.
    let _ = File::open(folder(path)).and_then(|folder| folder.sync_all());
    Ok(())
}

/// Fails if [`write`] could not even begin.
pub fn try_folder(path: &Path) -> anyhow::Result<()> {
    let (partial, _) = create_partial(&resolved(path)).context("its folder cannot be written")?;
    Ok(fs::remove_file(partial)?)
}

fn resolved(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.into())
}

fn create_partial(path: &Path) -> io::Result<(PathBuf, File)> {
    let mut partial = path.as_os_str().to_owned();
    partial.push(".partial");
    // A killed run may have left one. If it cannot go, creating it reports why.
    let _ = fs::remove_file(&partial);
    File::create_new(&partial).map(|file| (partial.into(), file))
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
