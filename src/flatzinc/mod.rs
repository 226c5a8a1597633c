//! FlatZinc to a model, and solutions back to text.
//!
//! A parser turns its format into [`syntax::Item`]s and hands them, one at a time, to the [`builder::Builder`].

mod annotations;
mod builder;
mod encoding;
mod error;
mod limits;
pub mod output;
mod signatures;
mod symbols;
mod syntax;
mod text;
mod tokens;

use crate::model::Model;

/// Reads and type-checks a model. An error gives `file_name`, the line, the column and the offending text.
pub fn parse(bytes: &[u8], file_name: &str) -> anyhow::Result<Model> {
    let source = encoding::decode(bytes);
    let mut builder = builder::Builder::new(&source);
    let read = text::read(&source, &mut builder);
    read.and_then(|()| builder.finish()).map_err(|error| anyhow::anyhow!(error.render(&source, file_name)))
}
