//! Runs the rules until none applies, or the budget is spent.

use super::reduced::{Reduced, Shape};
use super::row::{Condition, Row};
use super::rules::Rule;
use super::values::{Infeasible, Values};
use crate::model::Comparison;

/// The rules may take this many times the work of one look at the model,
const PASSES: u64 = 64;
/// within these limits. The upper one is some tenths of a second.
const BUDGET: (u64, u64) = (200_000, 20_000_000);
/// The rules over the whole model run at most this often.
const MOST_ROUNDS: usize = 3;

/// Each rule, with the number of its reductions.
pub type Tally = [(Box<dyn Rule>, u64)];

pub fn run(reduced: &mut Reduced, rules: &mut Tally) -> Result<(), Infeasible> {
    reduced.budget = reduced.work + (PASSES * (reduced.work + reduced.entries.len() as u64)).clamp(BUDGET.0, BUDGET.1);
    drain(reduced, rules)?;
    for _ in 0..MOST_ROUNDS {
        let mut has_changed = false;
        for place in 0..rules.len() {
            let count = if reduced.is_spent() { 0 } else { rules[place].0.model(reduced)? };
            rules[place].1 += count;
            has_changed |= count > 0;
            drain(reduced, rules)?;
        }
        if !has_changed {
            break;
        }
    }
    Ok(())
}

fn drain(reduced: &mut Reduced, rules: &mut Tally) -> Result<(), Infeasible> {
    let mut row = Row::default();
    loop {
        while let Some(at) = reduced.next_constraint().filter(|_| !reduced.is_spent()) {
            visit(reduced, at, &mut row, rules)?;
        }
        let roots = reduced.take_roots();
        if roots.is_empty() || reduced.is_spent() {
            return Ok(());
        }
        for root in roots {
            reduced.work += 1;
            for (rule, count) in rules.iter_mut() {
                if reduced.is_open(root) && !reduced.is_spent() {
                    *count += rule.variable(reduced, root)?;
                }
            }
        }
    }
}

fn visit(reduced: &mut Reduced, at: usize, row: &mut Row, rules: &mut Tally) -> Result<(), Infeasible> {
    let (mut is_row, constraint) = (reduced.read(at, row), reduced.constraint(at));
    for (rule, total) in rules {
        let count = match is_row {
            _ if !reduced.entries[at].is_live => return Ok(()),
            true => rule.row(reduced, at, row)?,
            false => rule.constraint(reduced, at, &constraint)?,
        };
        if count > 0 {
            *total += count;
            is_row = reduced.read(at, row);
        }
    }
    reduced.entries[at].shape = if is_row { shape(row, &reduced.values) } else { Shape::Other };
    Ok(())
}

fn shape(row: &Row, values: &Values) -> Shape {
    let length = row.terms.len() as i128;
    match (row.allowance(values), row.comparison) {
        (Some(1), Comparison::AtMost) if length == 2 => Shape::Exclusion,
        (Some(allowed), Comparison::AtMost) if length > 2 && allowed == length - 1 => Shape::Clause,
        (Some(allowed), _) if length > 2 && (allowed == 1 || allowed == length - 1) => Shape::Choice,
        _ if length == 2 && row.is(Comparison::Different) => Shape::Disequality,
        _ if matches!(row.condition, Condition::Iff(_)) => Shape::Other,
        _ => Shape::Row,
    }
}
