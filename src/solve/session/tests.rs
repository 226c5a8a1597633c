//! Sessions, conflicts, ranked goals and listed optima against brute force.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::sync::Arc;

use fastrand::Rng;

use super::*;
use crate::model::{Domain, Output};
use crate::solve::conflict::{Oracle, Selectors};
use crate::solve::optima;
use crate::testing::searches::{assert_answer, options, ruler, solve_whole};
use crate::testing::{Assignment, assignment, random_model, reducible_model, seeds, solutions, structured};

fn drawn_model(seed: u64) -> Model {
    [reducible_model, random_model, structured][seed as usize % 3](seed)
}

fn numbers(model: &Model, ids: impl Iterator<Item = VarId>) -> Vec<VarId> {
    ids.filter(|id| matches!(model.variables[id.index()].domain, Domain::Int(_) | Domain::Bool)).collect()
}

fn holds(assumption: &Assumption, solution: &Assignment) -> bool {
    assumption.holds_at(solution[assumption.subject.var().unwrap().index()][0])
}

fn ask(session: &mut Session, model: &Model, assumptions: &[Assumption], options: &Options) -> (Vec<Solution>, Answer) {
    let mut found = Vec::new();
    let answer = session.solve(
        Question { model, assumptions, options, stop: Stop::from(&Arc::default()) },
        &mut |solution, _| {
            found.push(solution);
            ControlFlow::Continue(())
        },
    );
    (found, answer.unwrap())
}

#[test]
fn each_question_to_one_session_gets_the_answer_of_brute_force() {
    let (mut cores, mut solved) = (0, 0);
    for seed in seeds(300) {
        let (model, mut random) = (drawn_model(seed), Rng::with_seed(seed));
        let printed = numbers(&model, model.outputs.iter().flat_map(|output| output.value.vars()));
        let flags = ["-a", "-a -f", "-a -f --presolve off --lp on", "-a -p 2", "-a --learning off", "", "-f"]
            [random.usize(..7)];
        let (all, mut session) = (solutions(&model), Session::default());
        for _ in 0..6 {
            let draw = |_| {
                let test = [Test::Equal, Test::Different, Test::AtMost, Test::AtLeast][random.usize(..4)];
                Some(Assumption { subject: Arg::Var(*random.choice(&printed)?), test, value: random.i64(-1..=2) })
            };
            let assumptions: Vec<_> = (0..3).filter_map(draw).collect();
            let left = all.iter().filter(|solution| assumptions.iter().all(|each| holds(each, solution)));
            let (found, answer) = ask(&mut session, &model, &assumptions, &options(flags));
            let left: BTreeSet<_> = left.cloned().collect();
            match &found[..] {
                [one] if !options(flags).enumerates(&model) && model.goal == Goal::Satisfy => {
                    assert!(left.contains(&assignment(one)), "{seed} {flags}");
                }
                _ => assert_answer(&model, &left, &found, answer.outcome.status, &format!("{seed} {flags}")),
            }
            assert_eq!(answer.core.is_some(), found.is_empty(), "{seed}");
            if let Some(core) = answer.core {
                assert!(!all.iter().any(|solution| core.iter().all(|&at| holds(&assumptions[at], solution))), "{seed}");
                cores += usize::from((1..assumptions.len()).contains(&core.len()));
            }
            solved += usize::from(!found.is_empty());
        }
    }
    assert!(cores > 100 && solved > 100, "{cores} cores, {solved} solved");
}

/// The first constraints of a model, with the variables up to the last that they or the goal mention. All are printed.
fn beginning(model: &Model, constraints: usize) -> Model {
    let mut part =
        Model { goal: model.goal.clone(), constraints: model.constraints[..constraints].to_vec(), ..Model::default() };
    let mentioned = part.constraints.iter().flat_map(|constraint| constraint.vars().chain(constraint.defines));
    let last = mentioned.chain(model.goal.objective().and_then(Arg::var)).max();
    part.variables = model.variables[..last.map_or(0, |id| id.index() + 1)].to_vec();
    part.outputs = vec![Output {
        name: "all".into(),
        value: Arg::Array(part.ids().map(Arg::Var).collect()),
        dimensions: Vec::new(),
    }];
    part
}

#[test]
fn a_model_that_grows_gets_the_answers_of_brute_force() {
    let (mut extended, mut descended) = (0, 0);
    for seed in seeds(600) {
        let (mut whole, mut random) = (drawn_model(seed), Rng::with_seed(seed));
        // Without its constraints a model can be too large for brute force.
        let sizes = whole.variables.iter().map(|variable| variable.domain.values().map_or(u64::MAX, |all| all.len()));
        if sizes.fold(1, u64::saturating_mul) > 20_000 {
            continue;
        }
        random.shuffle(&mut whole.constraints);
        let mut session = Session::default();
        for count in 0..=whole.constraints.len() {
            let mut model = beginning(&whole, count);
            let mut any = || random.choice(&Vec::from_iter(model.ids())).map(|&id| Arg::Var(id));
            let (subject, objective) = (any(), any());
            let assumption = subject.map(|subject| Assumption { subject, test: Test::AtMost, value: 1 });
            let assumptions = Vec::from_iter(assumption.filter(|_| random.u8(..4) == 0));
            model.goal = objective.filter(|_| random.u8(..4) == 0).map_or(model.goal, Goal::Maximize);
            let left = solutions(&model).into_iter().filter(|found| assumptions.iter().all(|each| holds(each, found)));
            let (left, earlier) = (BTreeSet::from_iter(left), session.effort);
            let (found, answer) = ask(&mut session, &model, &assumptions, &options("-f"));
            match &found[..] {
                [one] if model.goal == Goal::Satisfy => assert!(left.contains(&assignment(one)), "{seed} {count}"),
                _ => assert_answer(&model, &left, &found, answer.outcome.status, &format!("{seed} {count}")),
            }
            let has_searched = answer.outcome.statistics.counters.work > 0;
            let is_older = |engine: &Incremental| engine.model().constraints.len() < count;
            extended += usize::from(has_searched && session.incremental.as_ref().is_some_and(is_older));
            descended += usize::from(has_searched && model.goal != Goal::Satisfy && session.effort == earlier);
        }
    }
    assert!(extended > 100 && descended > 100, "{extended} extended, {descended} descended");
}

#[test]
fn a_second_solve_gains_from_the_first() {
    let model = ruler(6);
    let options = Options { parameters: Default::default(), ..options("-f") };
    let mut session = Session::default();
    let [first, second] = [(); 2].map(|()| {
        let outcome = ask(&mut session, &model, &[], &options).1.outcome;
        assert_eq!(outcome.statistics.bound, Some(Statistic::Int(17)));
        outcome.count("failures")
    });
    assert!(2 * second < first, "{first} failures, then {second}");
}

#[test]
fn a_shrunk_core_is_minimal() {
    let mut larger = 0;
    for seed in seeds(300) {
        let model = random_model(seed);
        let switches: Vec<_> = model.ids().filter(|id| model.variables[id.index()].domain == Domain::Bool).collect();
        let all = solutions(&model);
        let can_be_on = |on: &[usize]| all.iter().any(|found| on.iter().all(|&at| found[switches[at].index()][0] == 1));
        let args = switches.iter().copied().map(Arg::Var).collect();
        let mut board = Selectors::new(model, args, false, &options(""), &Arc::default());
        let Verdict::Core(core) = board.check_all(u64::MAX).unwrap() else {
            assert!(can_be_on(&Vec::from_iter(0..switches.len())), "{seed}");
            continue;
        };
        let conflict = board.shrink(core, u64::MAX).unwrap();
        assert!(conflict.is_minimal && !can_be_on(&conflict.members), "{seed}");
        for at in 0..conflict.members.len() {
            assert!(can_be_on(&[&conflict.members[..at], &conflict.members[at + 1..]].concat()), "{seed}");
        }
        larger += usize::from(conflict.members.len() > 1);
    }
    assert!(larger > 10, "{larger}");
}

#[test]
fn ranked_goals_reach_the_lexicographic_optimum_and_list_its_equals() {
    let mut listed = 0;
    for seed in seeds(200) {
        let (mut model, mut random) = (drawn_model(seed), Rng::with_seed(seed));
        let ids = numbers(&model, model.ids());
        let mut goal = || [Goal::Minimize, Goal::Maximize][random.usize(..2)](Arg::Var(ids[random.usize(..ids.len())]));
        (model.goal, model.later_goals) = (goal(), vec![goal(), goal()]);
        let value = Arg::Array(ids.iter().copied().map(Arg::Var).collect());
        model.outputs = vec![Output { name: "all".into(), value, dimensions: Vec::new() }];
        let costs = |solution: &Assignment| {
            let sign = |goal: &Goal| if matches!(goal, Goal::Minimize(_)) { 1 } else { -1 };
            Vec::from_iter(
                model.goals().map(|goal| sign(goal) * solution[goal.objective().unwrap().var().unwrap().index()][0]),
            )
        };
        let shown = |solution: &Assignment| Vec::from_iter(ids.iter().map(|id| solution[id.index()][0]));
        let all = solutions(&model);
        let least = all.iter().map(costs).min();
        for flags in ["", "-f", "--learning off"] {
            let (found, outcome) = solve_whole(&model, flags);
            let reached: Vec<_> = found.iter().map(|solution| costs(&assignment(solution))).collect();
            assert!(reached.windows(2).all(|pair| pair[1] < pair[0]), "{seed} {flags}");
            assert_eq!(reached.last(), least.as_ref(), "{seed} {flags}");
            assert_eq!(outcome.status, if all.is_empty() { Status::Unsatisfiable } else { Status::Complete });
            let Some(best) = found.last().filter(|_| flags.is_empty()) else { continue };
            let mut equals = vec![shown(&assignment(best))];
            let mut listener = |solution: Solution, _: &dyn Fn() -> Statistics| {
                equals.push(shown(&assignment(&solution)));
                ControlFlow::Continue(())
            };
            let end = optima::list(&model, (best, outcome), u64::MAX, &options(""), &Arc::default(), &mut listener);
            let optimal = all.iter().filter(|solution| Some(costs(solution)) == least);
            equals.sort();
            assert_eq!(equals, Vec::from_iter(optimal.map(shown).collect::<BTreeSet<_>>()), "{seed}");
            assert_eq!(end.unwrap().status, Status::Complete);
            listed += equals.len() - 1;
        }
    }
    assert!(listed > 100, "{listed}");
}
