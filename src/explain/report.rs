//! An explanation as text for a person.

use std::fmt::Write;

use super::bounds::{Bound, Bounds};
use super::findings::{Blamed, Conflict, Repair, Witness};
use super::sites::Site;
use super::source::Source;

/// In characters.
const LONGEST_QUOTE: usize = 200;
/// More instances or bounds than these are not listed if they are all that there are.
const MOST_INSTANCES: usize = 30;
const MOST_BOUNDS: usize = 3;
const BOUNDS_IN_A_LINE: usize = 5;

/// For while a conflict among these items is being narrowed down.
pub fn interim<'s>(source: &Source, items: impl Iterator<Item = &'s Site>) -> String {
    let places = Vec::from_iter(items.map(|item| source.place(item.file, &item.span))).join(", ");
    format!("There is a conflict among {places}. It is being narrowed down: Ctrl-C prints the smallest so far.")
}

pub fn conflict(source: &Source, conflict: &Conflict) -> String {
    let mut text = match (count(&conflict.members), conflict.is_minimal) {
        (0, _) if conflict.needs_solve_item => "No constraint item is to blame.\n".into(),
        (0, _) => "No constraint item is to blame: the declarations alone allow no solution.\n".into(),
        (1, true) => "This constraint cannot hold:\n".into(),
        (1, false) => "This constraint cannot hold. The conflict may not be minimal:\n".into(),
        (count, true) => {
            format!("These {count} constraints cannot hold together, and without any one of them they can:\n")
        }
        (count, false) => format!("These {count} constraints cannot hold together. The conflict may not be minimal:\n"),
    };
    text += &list(source, &conflict.members);
    if let Some((file, span)) = source.solve_item.as_ref().filter(|_| conflict.needs_solve_item) {
        let (place, quote) = (source.place(*file, span), shortened(source.tokens(*file).quote(span)));
        let _ =
            writeln!(text, "The solve item takes part, since it is not defined for all values:\n  {place}: {quote}");
    }
    if !conflict.is_confirmed {
        text += "This is not confirmed: the time ran out before these constraints were solved by themselves.\n";
    }
    if !conflict.is_conclusive {
        text += "Some variables have no bounds, and only values within 64 bits were considered.\n";
    }
    text
}

pub fn bounds(source: &Source, bounds: &Bounds) -> String {
    let mut text = String::new();
    if !bounds.needed.is_empty() {
        let certainty = if bounds.is_minimal { "" } else { ", though perhaps not all of them" };
        let _ = writeln!(text, "\nThese declared bounds take part{certainty}:");
    }
    for Bound { place, labels, summary } in &bounds.needed {
        let listed = match summary.as_ref().filter(|_| labels.len() > MOST_BOUNDS) {
            Some(summary) => format!("every {summary}"),
            None => Vec::from_iter(labels.chunks(BOUNDS_IN_A_LINE).map(|line| line.join(", "))).join(",\n      "),
        };
        let _ = writeln!(text, "  {place}: {}", readable(&listed));
    }
    if !bounds.possible.is_empty() {
        text += "\nThese declared domains may take part:\n";
    }
    for declaration in &bounds.possible {
        let quote = source.tokens(declaration.file).quote(&declaration.head());
        let _ = writeln!(text, "  {}: {}", source.place(declaration.file, &declaration.item), shortened(quote));
    }
    text
}

pub fn repair(source: &Source, repair: Option<&Repair>) -> String {
    let Some(Repair { dropped, is_smallest, solution }) = repair else {
        return "\nNo set of constraints to drop was found in time.\n".into();
    };
    let heading = match (count(dropped), is_smallest) {
        (1, _) => "It is enough to drop this constraint".into(),
        (count, true) => format!("It is enough to drop these {count} constraints, and no fewer"),
        (count, false) => format!("It is enough to drop these {count} constraints, though fewer may do"),
    };
    format!("\n{heading}:\n{}\nThat allows this solution:\n{}", list(source, dropped), shown(solution))
}

pub fn satisfiable(solution: &Witness) -> String {
    format!("The model has a solution, so there is nothing to explain:\n{}", shown(solution))
}

fn count(blamed: &[Blamed]) -> usize {
    blamed.iter().map(|each| each.labels.len()).sum()
}

fn list(source: &Source, blamed: &[Blamed]) -> String {
    let mut text = String::new();
    for Blamed { site, labels, is_whole, .. } in blamed {
        let quote = shortened(source.tokens(site.file).quote(&site.span));
        let name = site.constant_name().map(|name| format!("{name}: ")).unwrap_or_default();
        let _ = writeln!(text, "  {}: {name}{quote}", source.place(site.file, &site.span));
        if *is_whole && labels.len() > MOST_INSTANCES {
            let _ = writeln!(text, "      for all {} instances", labels.len());
            continue;
        }
        for label in labels.iter().filter(|label| !label.is_empty()) {
            let _ = writeln!(text, "      for {}", shortened(readable(label)));
        }
    }
    text
}

fn readable(label: &str) -> String {
    label.replace("\\\"", "\"").replace("\\'", "'").replace("\\\\", "\\")
}

fn shortened(text: String) -> String {
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((end, _)) => format!("{} ...", &text[..end]),
        None => text,
    }
}

fn shown(solution: &Witness) -> String {
    let mut text = String::from_iter(solution.text.trim_end().lines().flat_map(|line| ["  ", line, "\n"]));
    if !solution.is_confirmed {
        text +=
            "This is not confirmed: the time ran out before the solution was found again in the model as written.\n";
    }
    text
}
