//! FlatZinc to a model, and solutions back to text.
//!
//! A parser turns its format into [`syntax::Item`]s and hands them, one at a time, to the [`builder::Builder`].

mod annotations;
mod black_box;
mod builder;
mod diversity;
mod infinity;
mod json;
mod markers;
pub mod output;
mod ranges;
mod screen;
mod signatures;
mod symbols;
mod syntax;
#[cfg(test)]
mod tests;
mod text;
mod tokens;

pub use self::markers::Marker;
pub use self::syntax::Base;
use super::{encoding, error};
use crate::model::Model;

/// Reads and type-checks text or JSON. An error gives `file_name`, the line, the column and the offending text.
pub fn parse(bytes: &[u8], file_name: &str) -> anyhow::Result<Model> {
    let source = encoding::decode(bytes);
    let is_json = json::is_json(&source);
    let source = if is_json { json::quote_infinities(&source) } else { (*source).into() };
    let read = read(&source, is_json, None).map(|(model, _)| model);
    read.map_err(|error| anyhow::anyhow!(error.render(&source, file_name)))
}

/// Reads the text that MiniZinc makes of a model that was given markers.
pub fn parse_marked(source: &str, file_name: &str) -> anyhow::Result<(Model, Vec<Marker>)> {
    read(source, false, Some(Vec::new())).map_err(|error| anyhow::anyhow!(error.render(source, file_name)))
}

fn read(source: &str, is_json: bool, markers: Option<Vec<Marker>>) -> error::Result<'_, (Model, Vec<Marker>)> {
    screen::screen(source, is_json)?;
    let mut builder = builder::Builder::new(source);
    builder.markers = markers;
    if is_json { json::read(source, &mut builder) } else { text::read(source, &mut builder) }?;
    builder.finish()
}
