//! Has the checker confirm what a test's search has found.

use std::collections::BTreeSet;
use std::sync::Arc;

use pawl_checker::{Claim, check};

use super::searches::{as_solution, options};
use super::{Assignment, Deadline, as_flatzinc, list};
use crate::model::{Domain, Goal, Model, Solution};
use crate::proof::{Finding, Prover};
use crate::search::Status;

const MOST_LISTED: usize = 200;

/// The checked proof of a finding about `text`, which names the model's variables as [`as_flatzinc`] does.
/// `None` if the model has what no proof can be about.
pub fn certified(model: &Model, text: &str, finding: Finding, flags: &str) -> Option<String> {
    let (mut model, _deadline) = (model.clone(), Deadline::start());
    model.variables.iter_mut().enumerate().for_each(|(id, variable)| variable.name = format!("v{id}").into());
    let prover = match Prover::new(&model, text.as_bytes()) {
        Ok(prover) => prover,
        Err(error) => {
            let (cause, has_floats) = (format!("{error:#}"), text.contains("float"));
            let is_too_large =
                ["64 bits", "126 bits", "too large", "infinite"].iter().any(|words| cause.contains(words));
            assert!(
                has_floats || is_too_large || model.has_restart_functions() || !model.later_goals.is_empty(),
                "{cause}"
            );
            return None;
        }
    };
    let mut proof = Vec::new();
    let is_whole = prover.prove(finding, &options(flags), &Arc::default(), &std::env::temp_dir(), &mut proof);
    assert!(is_whole.unwrap_or_else(|error| panic!("{flags}: {error:#}\n{text}")));
    let proof = String::from_utf8(proof).unwrap();
    let verdict =
        check(&prover.checked, proof.as_bytes()).unwrap_or_else(|error| panic!("{flags}: {error:#}\n{text}{proof}"));
    match (verdict.claim, finding, model.goal.objective()) {
        (Claim::Unsatisfiable, Finding::Unsatisfiable, _) | (Claim::Satisfiable, Finding::Solution(_), None) => {}
        (Claim::Optimal { numerator, denominator }, Finding::Solution(best), Some(objective)) => {
            let (certified, found) = (numerator as f64 / denominator as f64, best.float(objective));
            assert!((certified - found).abs() <= 1e-9 * found.abs(), "{flags}: {certified} is not {found}");
        }
        (claim, ..) => panic!("{flags}: the proof shows {claim:?}"),
    }
    Some(proof)
}

/// Of a search's verdict, if it has one and a proof can be about it.
pub fn proof_of(model: &Model, found: &[Solution], status: Status, flags: &str) -> Option<String> {
    certified(model, &as_flatzinc(model), Finding::of(model, status, found.last())?, flags)
}

/// Asserts that the checker reads a model as brute force does: it takes one of the solutions, and refutes all the rest.
/// The second half needs a table of the solutions, so it leaves out floats and long lists.
pub fn assert_same_reading(model: &Model, all: &BTreeSet<Assignment>, seed: u64) {
    let model = &Model { goal: Goal::Satisfy, ..model.clone() };
    let (mut text, mut columns, mut rows) = (as_flatzinc(model), Vec::new(), vec![Vec::new(); all.len()]);
    let some = all.iter().nth(seed as usize % all.len().max(1)).map(|solution| as_solution(model, solution));
    some.inspect(|solution| _ = certified(model, &text, Finding::Solution(solution), ""));
    if all.len() > MOST_LISTED {
        return;
    }
    for (id, variable) in model.ids().zip(&model.variables) {
        let solutions = all.iter().map(|solution| &solution[id.index()]).zip(&mut rows);
        match &variable.domain {
            Domain::Float(..) => return,
            Domain::Set(elements) => {
                let elements = Vec::from_iter(elements.iter().flat_map(|elements| elements.iter()));
                for (element, column) in elements.iter().zip(columns.len()..) {
                    text += &format!("var bool: m{column}; constraint set_in_reif({element}, v{}, m{column});\n", id.0);
                    columns.push(format!("m{column}"));
                }
                solutions.for_each(|(set, row)| row.extend(elements.iter().map(|e| i64::from(set.contains(e)))));
            }
            _ => {
                columns.push(format!("v{}", id.0));
                solutions.for_each(|(value, row)| row.push(value[0]));
            }
        }
    }
    // A table needs a column.
    rows.iter_mut().for_each(|row| row.push(0));
    columns.push("0".into());
    text += &format!("constraint pawl_table_reif({}, {}, false);\n", list(columns), list(rows.concat()));
    let flags = ["-f", "-f --lp on", "--nogoods light --restart luby --restart-scale 1", "--learning off"];
    certified(model, &text, Finding::Unsatisfiable, &format!("-r {seed} {}", flags[seed as usize / 6 % 4]));
}
