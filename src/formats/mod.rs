//! Files to a model, and solutions back to text.

pub mod encoding;
mod error;
pub mod flatzinc;
mod limits;
pub mod linear;

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use flate2::bufread::MultiGzDecoder;

use crate::model::Model;
use linear::{Format, Programme};

const GZIP_MARK: [u8; 2] = [0x1f, 0x8b];

/// What a file holds.
pub struct Input {
    pub model: Model,
    /// If the file is MPS or LP.
    pub programme: Option<Programme>,
}

pub fn read_file(path: &Path) -> Result<Input> {
    parse(&read_bytes(path)?, &path.display().to_string())
}

pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let name = path.display().to_string();
    ensure!(
        !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mzn")),
        "{name} is a MiniZinc model, not FlatZinc: run it with `minizinc --solver pawl {name}`"
    );
    std::fs::read(path).with_context(|| format!("cannot read {name}"))
}

/// The name tells MPS and LP from FlatZinc. Each may be gzipped.
pub fn parse(bytes: &[u8], file_name: &str) -> Result<Input> {
    let bytes = unpacked(bytes, limits::UNPACKED_BYTES).with_context(|| format!("cannot unpack {file_name}"))?;
    let Some(format) = Format::of(file_name) else {
        return Ok(Input { model: flatzinc::parse(&bytes, file_name)?, programme: None });
    };
    let programme = linear::parse(&encoding::decode(&bytes), format, file_name)?;
    Ok(Input { model: programme.model().with_context(|| file_name.to_owned())?, programme: Some(programme) })
}

fn unpacked(bytes: &[u8], limit: u64) -> Result<Cow<'_, [u8]>> {
    if !bytes.starts_with(&GZIP_MARK) {
        return Ok(bytes.into());
    }
    // Counting first keeps a refusal from taking the memory that the limit is to protect.
    let length = std::io::copy(&mut MultiGzDecoder::new(bytes).take(limit + 1), &mut std::io::sink())?;
    ensure!(length <= limit, "it is past the limit of {limit} bytes: unpack it first");
    let mut text = Vec::with_capacity(length as usize);
    MultiGzDecoder::new(bytes).read_to_end(&mut text)?;
    Ok(text.into())
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn gzip_is_unpacked_whole_or_refused() {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        packer.write_all(&[b' '; 1000]).unwrap();
        let packed = packer.finish().unwrap();
        assert_eq!(*unpacked(&packed, 1000).unwrap(), [b' '; 1000]);
        assert!(unpacked(&packed, 999).unwrap_err().to_string().contains("limit of 999 bytes"));
        assert!((2..packed.len()).all(|cut| unpacked(&packed[..cut], 1000).is_err()));
    }
}
