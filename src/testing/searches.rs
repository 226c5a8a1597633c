//! Running whole searches, and judging their answers.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::Parser;

use super::{Assignment, Deadline, assignment};
use crate::model::{Arg, Constraint, Domain, Goal, Model, Relation, Solution, Value, VarId, Variable};
use crate::parameters::Parameters;
use crate::search::{Listener, Options, Outcome, Statistic, Status};

#[derive(Parser)]
struct Flags {
    #[command(flatten)]
    options: Options,
}

/// The options of these flags, at the pace that suits small models.
pub fn options(flags: &str) -> Options {
    let options = Flags::parse_from(["pawl"].into_iter().chain(flags.split_whitespace())).options;
    Options { parameters: Parameters::restless(), ..options }
}

pub fn run(model: &Model, flags: &str) -> (Vec<Solution>, Outcome) {
    run_with(model, &options(flags))
}

/// Searches the model as it stands, so that presolve takes none of the work from a test of the search.
pub fn run_with(model: &Model, options: &Options) -> (Vec<Solution>, Outcome) {
    collect(crate::team::solve, model, options)
}

/// Solves as a user would, through presolve.
pub fn solve_whole(model: &Model, flags: &str) -> (Vec<Solution>, Outcome) {
    solve_with(model, &options(flags))
}

pub fn solve_with(model: &Model, options: &Options) -> (Vec<Solution>, Outcome) {
    collect(crate::solve::solve, model, options)
}

/// The best objective among the solutions that have these values, by a complete search.
pub fn optimum_with(model: &Model, values: &[(VarId, i64)]) -> Option<f64> {
    let mut fixed = model.clone();
    fixed
        .constraints
        .extend(values.iter().map(|&(id, value)| Constraint::new(Relation::IntEq(Arg::Var(id), Arg::Int(value)))));
    solve_whole(&fixed, "-f --lns off").0.last().map(|solution| solution.float(model.goal.objective().unwrap()))
}

type Solver = fn(&Model, &Options, &Arc<AtomicBool>, &mut Listener) -> anyhow::Result<Outcome>;

/// The solutions that a solver reports, each of them checked, and how it ends.
fn collect(solve: Solver, model: &Model, options: &Options) -> (Vec<Solution>, Outcome) {
    let (_deadline, mut found) = (Deadline::start(), Vec::new());
    let outcome = solve(model, options, &Arc::default(), &mut |solution, _| {
        found.push(solution);
        ControlFlow::Continue(())
    });
    found.iter().for_each(|solution| model.check(solution).unwrap());
    (found, outcome.unwrap())
}

impl Outcome {
    pub fn count(&self, name: &str) -> i64 {
        match self.statistics.figures().into_iter().find(|statistic| statistic.0 == name) {
            Some((_, Statistic::Int(count))) => count,
            other => panic!("{name} is {other:?}"),
        }
    }
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(move |i| (i + 1..count).map(move |j| (i, j)))
}

/// Prints the first `printed` queens, and searches from the last.
pub fn queens(count: usize, printed: usize) -> Model {
    let shown = |i| if i < printed { " :: output_var" } else { "" };
    let mut text: String = (0..count).map(|i| format!("var 1..{count}: q{i}{};", shown(i))).collect();
    for (i, j) in pairs(count) {
        for gap in [0, j as i64 - i as i64, i as i64 - j as i64] {
            text += &format!("constraint int_lin_ne([1, -1], [q{i}, q{j}], {gap});");
        }
    }
    let order = Vec::from_iter((0..count).rev().map(|i| format!("q{i}"))).join(", ");
    text += &format!("solve :: int_search([{order}], first_fail, indomain_median, complete) satisfy;");
    crate::formats::flatzinc::parse(text.as_bytes(), "queens").unwrap()
}

/// The shortest Golomb ruler. Its marks are the first variables.
pub fn ruler(marks: usize) -> Model {
    let top = marks * marks;
    let mut text: String = (0..marks).map(|i| format!("var 0..{}: m{i} :: output_var;", top * i.min(1))).collect();
    for (i, j) in pairs(marks) {
        text += &format!("var 1..{top}: d{i}_{j}; constraint int_lin_eq([1, -1, -1], [m{j}, m{i}, d{i}_{j}], 0);");
    }
    let distances = Vec::from_iter(pairs(marks).map(|(i, j)| format!("d{i}_{j}")));
    text.extend(pairs(distances.len()).map(|(i, j)| format!("constraint int_ne({}, {});", distances[i], distances[j])));
    let order = Vec::from_iter((0..marks).map(|i| format!("m{i}"))).join(", ");
    text += &format!("solve :: int_search([{order}], input_order, indomain_min, complete) minimize m{};", marks - 1);
    crate::formats::flatzinc::parse(text.as_bytes(), "ruler").unwrap()
}

/// The solution that an assignment of brute force stands for.
pub fn as_solution(model: &Model, assignment: &Assignment) -> Solution {
    let value = |(variable, numbers): (&Variable, &Vec<i64>)| match variable.domain {
        Domain::Set(_) => Value::Set(numbers.iter().copied().collect()),
        Domain::Float(..) => Value::Float(f64::from_bits(numbers[0] as u64)),
        Domain::Bool | Domain::Int(_) => Value::Int(numbers[0]),
    };
    Solution(model.variables.iter().zip(assignment).map(value).collect())
}

/// Checks the solutions that a search reported, and its status, against all solutions of the model.
pub fn assert_answer(model: &Model, all: &BTreeSet<Assignment>, found: &[Solution], status: Status, flags: &str) {
    let found: Vec<Assignment> = found.iter().map(assignment).collect();
    assert!(found.iter().all(|solution| all.contains(solution)), "{flags}: a solution is wrong");
    assert_eq!(status, if all.is_empty() { Status::Unsatisfiable } else { Status::Complete }, "{flags}");
    let (sign, objective) = match &model.goal {
        Goal::Minimize(objective) => (1, objective),
        Goal::Maximize(objective) => (-1, objective),
        Goal::Satisfy => {
            let printed: Vec<VarId> = model.outputs.iter().flat_map(|output| output.value.vars()).collect();
            let project = |solution: &Assignment| printed.iter().map(|id| solution[id.index()].clone()).collect();
            let mut projected: Vec<Assignment> = found.iter().map(project).collect();
            projected.sort();
            let expected: BTreeSet<Assignment> = all.iter().map(project).collect();
            return assert_eq!(projected, Vec::from_iter(expected), "{flags}");
        }
    };
    let cost = |solution: &Assignment| {
        sign * objective.var().map_or_else(|| Arg::int(objective), |id| solution[id.index()][0])
    };
    assert!(found.windows(2).all(|pair| cost(&pair[1]) < cost(&pair[0])), "{flags}: solutions must improve");
    assert_eq!(found.last().map(cost), all.iter().map(cost).min(), "{flags}");
}
