//! `pawl_marker_T(subject, site, label)`, which only `explain` and `replan` have MiniZinc write.

use super::symbols::Symbols;
use super::syntax::{ConstraintItem, Expr};
use crate::formats::error::Result;
use crate::model::Arg;

/// Says what one instance of a piece of the source was compiled to.
#[derive(Clone, Debug)]
pub struct Marker {
    pub subject: Arg,
    /// The number of the piece.
    pub site: usize,
    /// What tells the instance from the others, such as `i = 2`, with the escapes of a string literal.
    pub label: String,
}

impl Marker {
    /// A label without its escapes.
    pub fn readable(label: &str) -> String {
        label.replace("\\\"", "\"").replace("\\'", "'").replace("\\\\", "\\")
    }
}

pub(super) fn read<'a>(item: &ConstraintItem<'a>, symbols: &mut Symbols<'a>) -> Result<'a, Option<Marker>> {
    let is_marker = item.name.starts_with("pawl_marker_");
    let (true, [subject, Expr::Int(site @ 0..), Expr::String(label)]) = (is_marker, &item.args[..]) else {
        return Ok(None);
    };
    Ok(Some(Marker { subject: symbols.resolve(subject, item.name)?.0, site: *site as usize, label: (*label).into() }))
}
