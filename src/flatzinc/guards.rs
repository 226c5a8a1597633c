//! `pawl_guarded(switch, site, label)`, which only `fzn-pawl explain` has MiniZinc write.

use super::error::Result;
use super::symbols::Symbols;
use super::syntax::{ConstraintItem, Expr};
use crate::model::Arg;

/// A Boolean that switches on one instance of a piece of the source.
#[derive(Clone, Debug)]
pub struct Guard {
    pub switch: Arg,
    /// The number of the piece.
    pub site: usize,
    /// What tells the instance from the others, such as `i = 2`, with the escapes of a string literal.
    pub label: String,
}

pub(super) fn read<'a>(item: &ConstraintItem<'a>, symbols: &mut Symbols<'a>) -> Result<'a, Option<Guard>> {
    let ("pawl_guarded", [switch, Expr::Int(site @ 0..), Expr::String(label)]) = (item.name, &item.args[..]) else {
        return Ok(None);
    };
    Ok(Some(Guard { switch: symbols.resolve(switch, item.name)?.0, site: *site as usize, label: (*label).into() }))
}
