//! Mixed-integer linear programmes, in the MPS and LP formats.
//!
//! Solvers differ on these formats. Pawl reads them as HiGHS does, and refuses what that would pass over.

mod lp;
mod mps;
mod programme;
pub mod solution_file;
#[cfg(test)]
mod tests;
mod tokens;

pub use programme::Programme;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Mps,
    Lp,
}

impl Format {
    pub fn of(file_name: &str) -> Option<Self> {
        let name = file_name.to_ascii_lowercase();
        match name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?.1 {
            "mps" => Some(Self::Mps),
            "lp" => Some(Self::Lp),
            _ => None,
        }
    }
}

/// An error gives `file_name`, the line, the column and the offending text.
pub fn parse(source: &str, format: Format, file_name: &str) -> anyhow::Result<Programme> {
    let read = match format {
        Format::Mps => mps::read(source),
        Format::Lp => lp::read(source),
    };
    read.map_err(|error| anyhow::anyhow!(error.render(source, file_name)))
}
