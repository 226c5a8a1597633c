//! The annotation that says who computes a black box.

use super::syntax::{ConstraintItem, Expr};
use crate::formats::error::{Error, Result};
use crate::model::Source;

/// `None` for any other constraint.
pub fn source<'a>(item: &ConstraintItem<'a>) -> Result<'a, Option<Source>> {
    if !matches!(item.name, "fzn_blackbox" | "fzn_blackbox_bounds") {
        return Ok(None);
    }
    let found = item.annotations.iter().find_map(|annotation| {
        let Expr::Call(name @ ("blackbox_exec" | "blackbox_dll"), args) = annotation else { return None };
        let (path, arguments) = match &args[..] {
            [path] => (path, &[][..]),
            [path, Expr::Array(arguments)] => (path, &arguments[..]),
            _ => return None,
        };
        let arguments = arguments.iter().map(text).collect::<Option<_>>()?;
        Some(Source { is_library: *name == "blackbox_dll", path: text(path)?, arguments })
    });
    let usage = "this needs the annotation `blackbox_exec` or `blackbox_dll`, with a string and an array of strings";
    found.map(Some).ok_or_else(|| Error::new(item.name, usage))
}

/// MiniZinc's escapes are those of JSON, and `\'`.
fn text(string: &Expr) -> Option<String> {
    let Expr::String(escaped) = string else { return None };
    let parts = Vec::from_iter(escaped.split("\\\\").map(|part| part.replace("\\'", "'")));
    serde_json::from_str(&format!("\"{}\"", parts.join("\\\\"))).ok()
}
