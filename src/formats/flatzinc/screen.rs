//! Finds quickly whether FlatZinc is past a limit.

use super::tokens::{blank, keyword};
use crate::formats::error::{Error, Result};
use crate::formats::limits::{ARRAY_LENGTH, VARIABLES};

/// Refuses a file that is plainly past a limit, before any memory is spent on its model.
/// The readers count exactly as they go; this only makes the refusal quick.
pub fn screen(source: &str, is_json: bool) -> Result<'_, ()> {
    if let Some(place) = long_list(source, ARRAY_LENGTH) {
        return Err(Error::new(place, format!("this list is past the limit of {ARRAY_LENGTH} elements")));
    }
    if let Some(place) = excess_variable(source, is_json, VARIABLES) {
        return Err(Error::new(place, format!("this is past the limit of {VARIABLES} variables")));
    }
    Ok(())
}

/// The start of a list of scalars that has more than `limit` commas.
fn long_list(source: &str, limit: usize) -> Option<&str> {
    let (bytes, shortest) = (source.as_bytes(), 2 * limit);
    if bytes.len() < shortest {
        return None;
    }
    let mut previous = 0;
    memchr::memchr3_iter(b']', b'}', b')', bytes).find_map(|close| {
        let from = std::mem::replace(&mut previous, close);
        if close - from < shortest {
            return None;
        }
        let open = from + memchr::memrchr3(b'[', b'{', b'(', &bytes[from..close])?;
        (memchr::memchr_iter(b',', &bytes[open..close]).count() > limit).then(|| &source[open..])
    })
}

/// The start of a variable's declaration that has at least `limit` others before it.
fn excess_variable(source: &str, is_json: bool, limit: usize) -> Option<&str> {
    if source.len() < limit * "var int:x;".len() {
        return None;
    }
    if is_json {
        return memchr::memmem::find_iter(source.as_bytes(), "\"type\"").nth(limit).map(|at| &source[at..]);
    }
    // A semicolon inside a stretch that was skipped is in a comment.
    let mut start = 0;
    let later_items = memchr::memchr_iter(b';', source.as_bytes()).filter_map(|at| {
        let item = (at >= start).then(|| blank(&source[at + 1..]))?;
        start = source.len() - item.len();
        Some(item)
    });
    std::iter::once(blank(source)).chain(later_items).filter(|item| keyword("var")(item).is_ok()).nth(limit)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_screen_finds_only_what_is_past_a_limit() {
        let lists = "p([1,2],3); q([1,2,3,4,5]);";
        assert_eq!((long_list(lists, 3), long_list(lists, 5)), (Some("[1,2,3,4,5]);"), None));
        let text = "var bool: a; % ; var\nvar bool: b; variable; var bool: c;";
        assert_eq!((excess_variable(text, false, 2), excess_variable(text, false, 3)), (Some("var bool: c;"), None));
        let json = r#"{"a": {"type": "int"}, "b": {"type": "bool"}}"#;
        assert_eq!(
            (excess_variable(json, true, 1), excess_variable(json, true, 2)),
            (Some(r#""type": "bool"}}"#), None)
        );
    }
}
