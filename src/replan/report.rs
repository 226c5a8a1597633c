//! A new plan as MiniZinc would print it, with what has changed as comments. So it can be the next `--from`.

use super::cells::Cell;
use super::matching::{Entry, Old, Plan};
use super::search::Found;
use crate::formats::flatzinc::Base;
use crate::formats::flatzinc::output::{COMPLETE, SOLUTION_END};
use crate::model::{Model, Solution, Value};
use crate::search::Status;
use crate::solve::distance;

const MOST_CHANGES: usize = 100;
const MOST_NOTED: usize = 5;

pub fn plan(solution: &str, model: &Model, plan: &Plan, best: &Solution, found: &Found) -> String {
    let changes = Vec::from_iter(plan.entries.iter().filter_map(|entry| change(entry, best)));
    let mut comments = vec![summary(changes.iter().map(|change| change.0).sum(), model, best, found)];
    comments.extend(changes.iter().take(MOST_CHANGES).map(|(_, line)| format!("  {line}")));
    comments
        .extend((changes.len() > MOST_CHANGES).then(|| format!("  and {} more entries", changes.len() - MOST_CHANGES)));
    comments.extend(note("Skipped, since the model no longer has them", &plan.vanished));
    comments.extend(note("New, and so not counted as changes", &plan.new));
    comments
        .extend(note("Matched by position, since the earlier solution does not name their indices", &plan.by_position));
    let mut lines = vec![solution.trim_end().to_owned(), SOLUTION_END.into()];
    lines.extend((found.status == Status::Complete).then(|| COMPLETE.into()));
    lines.extend(comments.iter().map(|comment| format!("% {comment}")));
    lines.join("\n")
}

/// How many changes an entry has, and a line about them.
pub fn change(Entry { cell, old }: &Entry, best: &Solution) -> Option<(u64, String)> {
    let occurs = cell.occurs.as_ref().is_none_or(|occurs| best.bool(occurs));
    let new = if occurs { Old::Value(best.value(&cell.value)) } else { Old::Absent };
    let count = match (old, &new) {
        (Old::Value(old), Old::Value(new)) => distance::count(old, new, 0.0),
        _ => (*old != new).into(),
    };
    (count > 0).then(|| (count, format!("{}: {} -> {}", cell.name, shown(cell, old), shown(cell, &new))))
}

fn summary(count: u64, model: &Model, best: &Solution, found: &Found) -> String {
    let changes = if count == 1 { "1 change".into() } else { format!("{count} changes") };
    let values = Vec::from_iter(model.goals().filter_map(|goal| Some(number(&best.value(goal.objective()?)))));
    let objective =
        format!("{} {}", if values.len() == 1 { "The objective is" } else { "The goals are" }, values.join(", "));
    let mut text = match (found.price, found.is_first_proved) {
        (Some(price), true) => return format!("{changes}. {objective}, and no plan is better at {price} a change."),
        (Some(price), false) => return format!("{changes}. {objective}. A plan may be better at {price} a change."),
        (None, true) => format!("{changes}, proved to be the fewest."),
        (None, false) => format!("{changes}, though fewer may do."),
    };
    if !values.is_empty() {
        let is_best = found.status == Status::Complete;
        text += &format!(
            " {objective}, {} with so few changes.",
            if is_best { "the best" } else { "perhaps not the best" }
        );
    }
    text
}

fn note(heading: &str, names: &[String]) -> Option<String> {
    let more = if names.len() > MOST_NOTED { format!(" and {} more", names.len() - MOST_NOTED) } else { String::new() };
    (!names.is_empty()).then(|| format!("{heading}: {}{more}", names[..names.len().min(MOST_NOTED)].join(", ")))
}

fn number(value: &Value) -> String {
    match value {
        Value::Int(value) => value.to_string(),
        Value::Float(value) => format!("{value:?}"),
        Value::Set(_) => String::new(),
    }
}

/// As a MiniZinc expression.
pub fn shown(cell: &Cell, value: &Old) -> String {
    let element = |value: i64| {
        cell.members
            .as_ref()
            .and_then(|members| members.names.get(&value).cloned())
            .unwrap_or_else(|| value.to_string())
    };
    match value {
        Old::Absent => "<>".into(),
        Old::Gone(member) => member.clone(),
        Old::Value(Value::Int(truth)) if cell.base == Base::Bool => (*truth != 0).to_string(),
        Old::Value(Value::Int(value)) => element(*value),
        Old::Value(Value::Set(set)) if set.len() > MOST_CHANGES as u64 => {
            let ranges = set.ranges().iter().map(|&(low, high)| format!("{}..{}", element(low), element(high)));
            Vec::from_iter(ranges).join(" union ")
        }
        Old::Value(Value::Set(set)) => format!("{{{}}}", Vec::from_iter(set.iter().map(element)).join(", ")),
        Old::Value(float) => number(float),
    }
}
