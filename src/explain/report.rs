//! An explanation as text for a person.

use std::fmt::Write;

use super::bounds::{Bound, Bounds};
use super::findings::{Blamed, Conflict, MOST_INSTANCES, Remedy, Repair, Witness, count};
use super::instances;
use super::limits::{Direction, Limit};
use super::shortfall::{Shortfall, Total};
use crate::formats::flatzinc::Marker;
use crate::minizinc::sites::Site;
use crate::minizinc::source::Source;
use crate::search::Statistic;

pub const OUT_OF_TIME: &str = "Neither a solution nor a conflict was found in time. Give more with -t.\n";

/// In characters.
const LONGEST_QUOTE: usize = 200;
/// More bounds than these are not listed if they are all that there are.
const MOST_BOUNDS: usize = 3;
const BOUNDS_IN_A_LINE: usize = 5;
/// Of the items in a notice, the instances that share a shortfall, and those of one rule in a large conflict.
const MOST_NAMED: usize = 8;

/// For while a conflict among these items is being narrowed down.
pub fn interim<'s>(source: &Source, items: impl Iterator<Item = &'s Site>) -> String {
    let name = |item: &Site| item.constant_name().map_or_else(|| source.place(item.file, &item.span), String::from);
    let mut names = Vec::from_iter(items.map(name));
    names.dedup();
    let places =
        names[..names.len().min(MOST_NAMED)].join(", ") + if names.len() > MOST_NAMED { " and more" } else { "" };
    format!("There is a conflict among {places}. It is being narrowed down: Ctrl-C prints the smallest so far.")
}

pub fn conflict(source: &Source, conflict: &Conflict) -> String {
    let rules = conflict.members.chunk_by(|one, other| one.site.item == other.site.item).count();
    let is_of_rules = conflict.is_of_rules() && conflict.has_minimal_rules;
    let mut text = match (count(&conflict.members), conflict.is_minimal) {
        _ if is_of_rules && rules == 1 => "This rule cannot hold:\n".into(),
        _ if is_of_rules => {
            format!("These {rules} rules cannot hold together, and without any one of them they can:\n")
        }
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
    if is_of_rules {
        text += "Fewer instances may conflict too. With --thorough they are narrowed down for as long as -t allows.\n";
    }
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
    for Bound { domain, labels, summary, .. } in &bounds.needed {
        let listed = match summary.as_ref().filter(|_| labels.len() > MOST_BOUNDS) {
            Some(summary) => format!("every {summary}"),
            None if labels.len() > MOST_INSTANCES => {
                format!("{} and {} more", labels[..BOUNDS_IN_A_LINE].join(", "), labels.len() - BOUNDS_IN_A_LINE)
            }
            None => Vec::from_iter(labels.chunks(BOUNDS_IN_A_LINE).map(|line| line.join(", "))).join(",\n      "),
        };
        let _ = writeln!(text, "  {}: {}", source.place(domain.file, &domain.span), Marker::readable(&listed));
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

pub fn shortfalls(source: &Source, shortfalls: &[Shortfall]) -> String {
    let mut text = String::from(match shortfalls.len() {
        0 => "",
        1 => "\nIt is enough to move this limit:\n",
        _ => "\nIt is enough to move one of these limits:\n",
    });
    for shortfall in shortfalls {
        let Limit { file, span, name, .. } = &shortfall.limit;
        let name = name.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
        let quote = shortened(source.tokens(*file).quote(span));
        let _ = writeln!(text, "  {}: {name}{quote}\n      {}", source.place(*file, span), movement(shortfall));
    }
    text
}

fn movement(Shortfall { limit, enough, at_least, total, .. }: &Shortfall) -> String {
    let verb = match limit.direction {
        Direction::Higher => "must rise",
        Direction::Lower => "must fall",
        Direction::Either => "must be missed",
    };
    let start = format!("the limit {} {verb} by", shortened(limit.text.clone()));
    let more = if limit.is_strict && matches!(enough, Statistic::Float(_)) { "more than " } else { "" };
    let share = |(label, by): &(String, Statistic)| format!("{by} for {}", Marker::readable(label));
    match (at_least, total) {
        (Some(least), _) if least.number() > Some(0.0) => format!("{start} at least {least}, and {enough} is enough"),
        (Some(_), _) => format!("{start} at most {enough}"),
        (None, None) => format!("{start} {more}{enough}"),
        (None, Some(Total { by, instances })) => match &instances[..] {
            [only] if by == enough => format!("{start} {more}{}", share(only)),
            _ if instances.len() > MOST_NAMED => format!("{start} {more}{enough} for each instance, or by {by} in all"),
            _ => {
                let shares = Vec::from_iter(instances.iter().map(share)).join("; ");
                format!("{start} {more}{enough} for each instance, or by {by} in all: {shares}")
            }
        },
    }
}

pub fn moved(solution: &Witness) -> String {
    format!("\nMoving the first limit allows this solution:\n{}", shown(solution))
}

pub fn remedy(source: &Source, remedy: &Remedy) -> String {
    let Repair { dropped, is_smallest, solution } = match remedy {
        Remedy::Drop(repair) => repair,
        Remedy::None => {
            return "\nNothing can be dropped to help: the rules that must stay conflict by themselves.\n".into();
        }
        Remedy::OutOfTime => return "\nNo set of constraints to drop was found in time.\n".into(),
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

fn list(source: &Source, blamed: &[Blamed]) -> String {
    let mut text = String::new();
    for each @ Blamed { site, labels, instances, .. } in blamed {
        let quote = shortened(source.tokens(site.file).quote(&site.span));
        let name = site.constant_name().map(|name| format!("{name}: ")).unwrap_or_default();
        let _ = writeln!(text, "  {}: {name}{quote}", source.place(site.file, &site.span));
        if labels.len() > MOST_NAMED && count(blamed) > MOST_INSTANCES {
            let count = if each.is_whole() { "all".into() } else { format!("{} of its", labels.len()) };
            let ranges = instances::summary(&site.indices, labels).map(|ranges| format!(", with {ranges}"));
            let _ = writeln!(
                text,
                "      for {count} {instances} instances{}",
                Marker::readable(&ranges.unwrap_or_default())
            );
            continue;
        }
        for label in labels.iter().filter(|label| !label.is_empty()) {
            let _ = writeln!(text, "      for {}", shortened(Marker::readable(label)));
        }
    }
    text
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
