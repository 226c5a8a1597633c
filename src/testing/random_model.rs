//! Whole random models, small enough for brute force and tight enough to make search fail.

use super::{Case, array};
use crate::model::{
    Arg, Goal, Model, Nesting, Output, Predicate, Reification, Relaxation, SearchPhase, Selector, ValueChoice,
    VarChoice,
};

const VAR_CHOICES: [VarChoice; 13] = {
    use VarChoice::*;
    [
        InputOrder,
        FirstFail,
        AntiFirstFail,
        Smallest,
        Largest,
        SmallestLargest,
        LargestSmallest,
        Occurrence,
        MostConstrained,
        MaxRegret,
        DomWDeg,
        Impact,
        Random,
    ]
};
const VALUE_CHOICES: [ValueChoice; 13] = {
    use ValueChoice::*;
    [Min, Max, Middle, Median, Random, Split, ReverseSplit, SplitRandom, Interval, OutMin, OutMax, OutMedian, OutRandom]
};

pub fn random_model(seed: u64) -> Model {
    let mut case = Case::new(seed);
    let ints: Vec<Arg> = (0..case.random.usize(4..=6)).map(|_| case.fresh_int(-1, 2)).collect();
    let mut booleans = vec![case.variable(crate::model::Domain::Bool, 2)];
    for _ in 0..case.random.usize(4..=10) {
        let (name, mut args) = comparison(&mut case, &ints);
        if case.random.u32(..3) == 0 {
            case.constrain(name, Reification::None, args);
        } else {
            booleans.push(case.variable(crate::model::Domain::Bool, 1));
            args.extend(booleans.last().cloned());
            let reification = if case.random.u32(..6) == 0 { Reification::Half } else { Reification::Full };
            case.constrain(name, reification, args);
        }
    }
    for _ in 0..booleans.len() {
        let args = vec![array(pick(&mut case, &booleans, 2)), array(pick(&mut case, &booleans, 1))];
        case.constrain(Predicate::BoolClause, Reification::None, args);
    }
    let odd = array(pick(&mut case, &booleans, 3));
    case.constrain(Predicate::ArrayBoolXor, Reification::None, vec![odd]);
    add_goal(&mut case, &ints);
    add_search(&mut case, &ints, &booleans);
    let printed = ints.iter().chain(&booleans).filter(|_| case.random.u32(..4) > 0).cloned();
    case.model.outputs = printed.map(|value| Output { name: "x".into(), value, dimensions: Vec::new() }).collect();
    case.model
}

fn pick(case: &mut Case, from: &[Arg], count: usize) -> Vec<Arg> {
    (0..count).map(|_| from[case.random.usize(..from.len())].clone()).collect()
}

fn comparison(case: &mut Case, ints: &[Arg]) -> (Predicate, Vec<Arg>) {
    let simple = [Predicate::IntNe, Predicate::IntNe, Predicate::IntLe, Predicate::IntLt, Predicate::IntEq]
        [case.random.usize(..5)];
    let linear = [Predicate::IntLinLe, Predicate::IntLinEq, Predicate::IntLinNe][case.random.usize(..3)];
    let length = case.random.usize(2..=5);
    match case.random.u32(..5) {
        0 => (simple, [pick(case, ints, 1), vec![case.constant(-1, 2)]].concat()),
        1 | 2 => (simple, pick(case, ints, 2)),
        _ => (linear, vec![case.constants(length, -2, 3), array(pick(case, ints, length)), case.constant(-1, 3)]),
    }
}

pub(super) fn add_goal(case: &mut Case, ints: &[Arg]) {
    if case.random.u32(..3) == 0 {
        return;
    }
    let objective = case.fresh_int(-20, 20);
    let weights = array((0..ints.len()).map(|_| case.constant(-3, 3)).chain([Arg::Int(-1)]));
    let terms = array(ints.iter().chain([&objective]).cloned());
    case.constrain(Predicate::IntLinEq, Reification::None, vec![weights, terms, Arg::Int(0)]);
    case.model.goal = if case.random.bool() { Goal::Minimize(objective) } else { Goal::Maximize(objective) };
}

pub(super) fn add_search(case: &mut Case, ints: &[Arg], booleans: &[Arg]) {
    let ids = |args: Vec<Arg>| args.iter().filter_map(Arg::var).collect::<Vec<_>>();
    // A quarter of the annotations are a `priority_search`.
    let depth = u32::from(case.model.constraints.len().is_multiple_of(4));
    for _ in 0..case.random.usize(0..=3) {
        let from = if case.random.u32(..3) == 0 { booleans } else { ints };
        let (var_choice, value_choice) = (VAR_CHOICES[case.random.usize(..13)], VALUE_CHOICES[case.random.usize(..13)]);
        let vars = ids(pick(case, from, 5));
        let phase = SearchPhase {
            vars,
            var_choice,
            value_choice,
            precision: None,
            members: Vec::new(),
            nesting: Nesting { depth, selector: None },
        };
        if depth > 0 {
            let selector = Some(Selector { is_first: case.model.search.phases.is_empty(), constant: 0 });
            let vars = phase.vars.last().copied().into_iter().collect();
            case.model.search.phases.push(SearchPhase { vars, nesting: Nesting { depth, selector }, ..phase.clone() });
        }
        case.model.search.phases.push(phase);
    }
    if case.random.u32(..5) == 0 {
        case.model.search.warm_start =
            ids(pick(case, ints, 3)).into_iter().map(|id| (id, case.constant(-2, 3))).collect();
    }
    if case.random.u32(..5) == 0 {
        case.model.search.relaxation = Some(Relaxation { vars: ids(ints.to_vec()), keep_percent: 60 });
    }
}
