//! An earlier solution, as MiniZinc printed it.

mod dzn;
mod json;

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail};

use crate::formats::encoding;

/// A value, which only the model's types can give a meaning.
#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    Absent,
    Bool(bool),
    Int(i64),
    Float(f64),
    /// A member of an enum.
    Name(String),
    /// As ranges.
    Set(Vec<(Node, Node)>),
    /// One axis of an array, a tuple or a record. An item has a label if the file gives its index or its field.
    List(Vec<(Option<String>, Node)>),
    /// `arrayNd`: the index sets, and the items row by row.
    Flat(Vec<Node>, Vec<Node>),
}

/// The one spelling of an index or a member of an enum, in which they are compared.
pub fn normal(name: &str) -> String {
    name.replace(['\'', '\\'], "").replace(", ", ",")
}

#[derive(Debug)]
pub struct Previous {
    pub file: String,
    pub values: Vec<(String, Node)>,
    pub is_json: bool,
    /// Whether something marks its end, so that it cannot have been cut short.
    pub is_closed: bool,
}

impl Previous {
    pub fn read(path: &Path) -> Result<Self> {
        let (mut bytes, file) = (Vec::new(), path.display().to_string());
        match path == Path::new("-") {
            true => std::io::stdin().read_to_end(&mut bytes).map(drop),
            false => std::fs::read(path).map(|read| bytes = read),
        }
        .with_context(|| format!("cannot read {file}"))?;
        Self::parse(&encoding::decode(&bytes).replace("\r\n", "\n").replace('\r', "\n"), file)
    }

    /// Takes the last solution in the text.
    pub fn parse(text: &str, file: String) -> Result<Self> {
        if let Some(output) = json::last_in_stream(text).with_context(|| format!("cannot read {file}"))? {
            return Self::parse(&output, file);
        }
        // Blank lines take the place of all else, so that an error has the right line.
        let (mut last, mut open, mut status) = (None, String::new(), None);
        for (number, line) in text.lines().enumerate() {
            let bare = line.trim();
            if bare.starts_with('-') && bare.chars().all(|symbol| symbol == '-') {
                last = Some(std::mem::take(&mut open));
            } else if bare.starts_with("==") || bare == "=" && open.is_empty() {
                status = Some(bare);
                open.extend((!open.is_empty()).then_some('\n'));
            } else if !open.is_empty() {
                open.extend([if bare.starts_with('%') { "" } else { line }, "\n"]);
            } else if !bare.is_empty() && !bare.starts_with('%') && !bare.starts_with("Finished in ") {
                open = "\n".repeat(number) + line + "\n";
            }
        }
        let (text, is_closed) = match (last, status) {
            _ if !open.is_empty() => (open, false),
            (Some(last), _) => (last, true),
            (None, Some(status)) => bail!("{file} has no solution, only {status}"),
            (None, None) => bail!("{file} has no solution: it is empty, or only has comments"),
        };
        let is_json = text.trim_start().starts_with('{');
        let values = if is_json { json::values(&text) } else { dzn::values(text, is_closed) };
        let mut values = values.with_context(|| format!("cannot read the solution in {file}"))?;
        // Such as `_objective` and `_output`.
        values.retain(|(name, _)| !["_objective", "_output", "_checker"].contains(&&**name));
        Ok(Self { file, values, is_json, is_closed: is_closed || is_json })
    }

    pub fn has(&self, name: &str) -> bool {
        self.values.iter().any(|(own, _)| own == name)
    }
}
