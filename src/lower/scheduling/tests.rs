use crate::engine::Engine;
use crate::lower::{Lowered, lower};
use crate::model::{Arg, Predicate, Reification};
use crate::parameters::Parameters;
use crate::structure::Structure;
use crate::testing::{Case, Check, Strength, array};

fn each(case: &mut Case, count: usize, item: impl Fn(&mut Case) -> Arg) -> Arg {
    array((0..count).map(|_| item(case)))
}

fn always(count: usize) -> Arg {
    array(vec![Arg::Bool(true); count])
}

fn sometimes(case: &mut Case) -> Arg {
    if case.random.u32(..3) == 0 { case.boolean() } else { Arg::Bool(true) }
}

/// Usually a constant, as in real models.
fn amount(case: &mut Case, low: i64, high: i64) -> Arg {
    if case.random.u32(..4) == 0 { case.int_in(low, high) } else { case.constant(low.max(1), high) }
}

/// Starts in windows narrow enough for the energy rules to have work.
fn windows(case: &mut Case, count: usize, horizon: i64) -> Arg {
    each(case, count, |case| {
        let earliest = case.random.i64(0..=horizon);
        let width = case.random.i64(1..=if count > 4 { 4 } else { 7 });
        case.fresh_int(earliest - 3, earliest - 3 + width)
    })
}

/// A few tasks whose every attribute may vary. The starts come last, or they would use up all the choices.
fn loose_tasks(case: &mut Case) -> (usize, [Arg; 3]) {
    let count = case.random.usize(0..=5);
    let (durations, present) = (each(case, count, |case| amount(case, -1, 3)), each(case, count, sometimes));
    (count, [each(case, count, |case| case.int_in(-2, 5)), durations, present])
}

fn lowered(case: &Case) -> Option<Lowered> {
    lower(&Structure::of(&case.model), Engine::with_parameters(Parameters::restless())).ok()
}

fn lower_bound(lowered: &Lowered, arg: &Arg) -> i64 {
    lowered.engine.domains.min(lowered.variables[arg.var().unwrap().index()].views()[0])
}

#[test]
fn cumulative_with_every_attribute_variable() {
    Check::of(Predicate::Cumulative).cases(400).run(|case| {
        let capacity = amount(case, -1, 5);
        let (count, [starts, durations, present]) = loose_tasks(case);
        vec![starts, durations, each(case, count, |case| amount(case, 0, 3)), present, capacity]
    });
    Check::of(Predicate::Cumulative).cases(200).run(|case| {
        let (usages, durations) = (case.ints(3..=3, 0, 3), each(case, 3, |case| amount(case, 0, 4)));
        vec![case.ints(3..=3, 0, 3), durations, usages, each(case, 3, sometimes), amount(case, 2, 5)]
    });
}

#[test]
fn cumulative_in_tight_windows() {
    Check::of(Predicate::Cumulative).cases(150).run(|case| {
        let count = case.random.usize(4..=5);
        let (durations, usages) = (each(case, count, |case| amount(case, 1, 4)), case.constants(count, 1, 2));
        let present = array((0..count).map(|at| if at == 0 { sometimes(case) } else { Arg::Bool(true) }));
        vec![windows(case, count, 2), durations, usages, present, case.constant(2, 4)]
    });
}

#[test]
fn short_tasks_cross_long_ones() {
    Check::of(Predicate::Cumulative).cases(60).run(|case| {
        let starts = array([case.int_in(0, 30), case.int_in(0, 6), case.int_in(5, 12)]);
        let durations = array([case.int_in(1, 2), case.constant(12, 20), case.constant(8, 16)]);
        vec![starts, durations, case.constants(3, 1, 1), each(case, 3, sometimes), Arg::Int(2)]
    });
}

#[test]
fn disjunctive_with_every_attribute_variable() {
    Check::of(Predicate::Disjunctive).cases(500).run(|case| {
        let [starts, durations, present] = loose_tasks(case).1;
        vec![starts, durations, present, Arg::Bool(case.random.bool())]
    });
}

#[test]
fn disjunctive_in_tight_windows() {
    Check::of(Predicate::Disjunctive).cases(200).run(|case| {
        let count = case.random.usize(3..=5);
        let (durations, present) = (each(case, count, |case| amount(case, 0, 3)), each(case, count, sometimes));
        vec![windows(case, count, 2 * count as i64 - 3), durations, present, Arg::Bool(case.random.bool())]
    });
}

#[test]
fn a_machine_on_which_every_task_is_optional() {
    Check::of(Predicate::Disjunctive).cases(40).run(|case| {
        let (durations, present) =
            (each(case, 5, |case| Arg::Int(case.random.i64(1..=3))), each(case, 5, Case::boolean));
        vec![windows(case, 5, 4), durations, present, Arg::Bool(true)]
    });
}

#[test]
fn diffn_in_one_to_three_dimensions() {
    Check::of(Predicate::Diffn).cases(400).run(|case| {
        let (count, axes) = (case.random.usize(0..=4), [1, 2, 2, 2, 3][case.random.usize(..5)]);
        let least = [-1, 0, 0][case.random.usize(..3)];
        let sizes = each(case, count * axes, |case| amount(case, least, 2));
        let positions = each(case, count * axes, |case| case.int_in(-1, 2));
        vec![positions, sizes, Arg::Int(axes as i64), Arg::Bool(case.random.bool())]
    });
}

#[test]
fn diffn_in_rows_that_are_given() {
    Check::of(Predicate::Diffn).cases(60).run(|case| {
        let place = |case: &mut Case| [case.fresh_int(0, 2), case.constant(0, 3)];
        let positions = array((0..6).flat_map(|_| place(case)));
        vec![positions, case.constants(12, 1, 2), Arg::Int(2), Arg::Bool(true)]
    });
}

#[test]
fn huge_numbers_do_not_overflow() {
    let any = |case: &mut Case| if case.random.bool() { case.huge_int() } else { case.int_in(0, 2) };
    Check::of(Predicate::Cumulative).run(|case| {
        let [starts, durations, usages] = [(); 3].map(|()| each(case, 2, any));
        vec![starts, durations, usages, each(case, 2, sometimes), any(case)]
    });
    Check::of(Predicate::Cumulative).cases(60).run(|case| {
        let scaled = |case: &mut Case| Arg::Int(case.random.i64(1..=3) << 54);
        vec![case.ints(3..=3, 0, 3), each(case, 3, scaled), each(case, 3, scaled), each(case, 3, sometimes), any(case)]
    });
    Check::of(Predicate::Disjunctive).run(|case| {
        vec![each(case, 3, any), each(case, 3, any), each(case, 3, sometimes), Arg::Bool(case.random.bool())]
    });
    Check::of(Predicate::Diffn)
        .run(|case| vec![each(case, 4, any), each(case, 4, any), Arg::Int(2), Arg::Bool(case.random.bool())]);
}

fn post_sum(
    case: &mut Case,
    weights: &[i64],
    vars: &[&Arg],
    name: Predicate,
    total: i64,
    control: Option<(Reification, Arg)>,
) {
    let weights = array(weights.iter().map(|&weight| Arg::Int(weight)));
    let mut args = vec![weights, array(vars.iter().map(|&var| var.clone())), Arg::Int(total)];
    let (reification, control) = control.unzip();
    args.extend(control);
    case.constrain(name, reification.unwrap_or(Reification::None), args);
}

#[test]
fn the_models_own_ends_are_used() {
    for seed in 0..100 {
        let mut case = Case::new(seed);
        let (starts, durations) = (case.ints(3..=3, 0, 4), case.ints(3..=3, 0, 3));
        for (start, duration) in starts.array().iter().zip(durations.array()).take(2) {
            let (end, sign) = (case.fresh_int(1, 5), [1, 1, -1][case.random.usize(..3)]);
            let total = case.random.i64(-1..=1);
            post_sum(&mut case, &[sign, 1, -1], &[start, duration, &end], Predicate::IntLinEq, total, None);
        }
        case.constrain(
            Predicate::Disjunctive,
            Reification::None,
            vec![starts, durations, always(3), Arg::Bool(seed % 2 == 0)],
        );
        Check::model(&case.model, Strength::Any, seed);
    }
}

/// The lower bound of the first task at the root, for tasks as earliest start, latest end and duration.
fn first_start(tasks: &[(i64, i64, i64)], capacity: i64) -> Option<i64> {
    let mut case = Case::new(0);
    let starts = array(tasks.iter().map(|&(start, end, duration)| case.fresh_int(start, end - duration)));
    let durations = array(tasks.iter().map(|task| Arg::Int(task.2)));
    let args =
        vec![starts.clone(), durations, case.constants(tasks.len(), 1, 1), always(tasks.len()), Arg::Int(capacity)];
    case.constrain(Predicate::Cumulative, Reification::None, args);
    lowered(&case).map(|lowered| lower_bound(&lowered, &starts.array()[0]))
}

#[test]
fn each_rule_prunes_what_pairs_cannot() {
    assert_eq!(first_start(&[(0, 11, 3); 4], 1), None, "overload");
    assert_eq!(first_start(&[(4, 30, 4), (5, 13, 3), (5, 13, 3), (13, 40, 1)], 1), Some(11), "edge finding");
    assert_eq!(first_start(&[(14, 35, 5), (0, 25, 11), (1, 27, 10)], 1), Some(21), "detectable precedences");
    assert_eq!(first_start(&[(7, 30, 2), (5, 29, 11), (3, 28, 10)], 1), Some(13), "not first");
    assert_eq!(first_start(&[(0, 7, 3); 5], 2), None, "overload of a resource");
    assert_eq!(first_start(&[(0, 20, 3), (0, 4, 2), (0, 4, 2), (0, 4, 2), (0, 4, 2)], 2), Some(4), "energy");
    assert_eq!(
        first_start(&[(0, 1 << 50, 1), (0, 1 << 49, 1 << 49), (0, 1 << 49, 1 << 49)], 2),
        Some(1 << 49),
        "table"
    );
}

/// `a + a_gap <= b \/ b + b_gap <= a` in one of the ways that MiniZinc writes it.
fn post_disjunction(case: &mut Case, (a, a_gap): (&Arg, i64), (b, b_gap): (&Arg, i64)) {
    let reification = if case.random.bool() { Reification::Full } else { Reification::Half };
    let [first, second] = [(a, a_gap, b), (b, b_gap, a)].map(|(before, gap, after)| {
        let control = case.variable(crate::model::Domain::Bool, 1);
        post_sum(case, &[1, -1], &[before, after], Predicate::IntLinLe, -gap, Some((reification, control.clone())));
        control
    });
    match case.random.u32(..3) {
        0 => case.constrain(Predicate::BoolClause, Reification::None, vec![array([first, second]), array([])]),
        1 => case.constrain(Predicate::ArrayBoolOr, Reification::None, vec![array([first, second]), Arg::Bool(true)]),
        _ => case.constrain(Predicate::BoolNot, Reification::None, vec![first, second]),
    }
}

#[test]
fn recognised_machines_keep_every_solution() {
    let mut machines = 0;
    for seed in 0..120 {
        let mut case = Case::new(seed);
        let count = case.random.usize(3..=5);
        let starts = windows(&mut case, count, 4);
        for (i, j) in super::tasks::pairs(count) {
            let [a, b] = [i, j].map(|at| {
                (&starts.array()[at], at as i64 % 2 + case.random.i64(0..=12).div_euclid(6).max(seed as i64 % 2))
            });
            if case.random.u32(..8) > 0 {
                post_disjunction(&mut case, a, b);
            }
        }
        Check::model(&case.model, Strength::Any, seed);
        machines += Structure::of(&case.model).resources().len();
    }
    assert!(machines > 30, "only {machines} machines were recognised");
}

#[test]
fn an_open_shop_has_a_machine_for_each_row_and_column() {
    for (side, machines) in [(2, 0), (4, 8), (7, 14)] {
        let mut case = Case::new(1);
        let starts: Vec<Arg> = (0..side * side).map(|_| case.fresh_int(0, 1000)).collect();
        for (i, j) in super::tasks::pairs(starts.len()).filter(|(i, j)| i / side == j / side || i % side == j % side) {
            post_disjunction(&mut case, (&starts[i], 1 + i as i64), (&starts[j], 1 + j as i64));
        }
        let hints = lowered(&case).unwrap().hints;
        let sizes = Vec::from_iter(Structure::of(&case.model).resources().iter().map(|machine| machine.tasks.len()));
        assert_eq!(sizes, vec![side; machines]);
        assert_eq!(hints.orders.len(), side * side * (side - 1));
    }
}

#[test]
fn random_difference_graphs() {
    for seed in 0..200 {
        let mut case = Case::new(seed);
        let nodes = case.ints(2..=4, -3, 3);
        for _ in 0..case.random.usize(2..=6) {
            let [a, b] = [(); 2].map(|()| &nodes.array()[case.random.usize(..nodes.array().len())]);
            let form = [None, Some(Reification::Half), Some(Reification::Full)][case.random.usize(..3)];
            let (control, limit) = (form.map(|form| (form, case.boolean())), case.random.i64(-2..=2));
            let weights = [[1, -1], [1, -1], [1, 1], [-1, -1]][case.random.usize(..4)];
            post_sum(&mut case, &weights, &[a, b], Predicate::IntLinLe, limit, control);
        }
        Check::model(&case.model, Strength::Any, seed);
    }
}

#[test]
fn a_positive_cycle_over_wide_domains_is_refuted_at_once() {
    for (length, half_reified) in [2, 3, 10, 50].into_iter().flat_map(|length| [(length, false), (length, true)]) {
        let mut case = Case::new(0);
        let nodes: Vec<Arg> = (0..length).map(|_| case.fresh_int(0, 1_000_000_000_000_000)).collect();
        for at in 0..length {
            let control = half_reified.then(|| (Reification::Half, case.variable(crate::model::Domain::Bool, 1)));
            // The gaps add up to one.
            let gap = if at == 0 { 1 + 3 * (length as i64 - 1) } else { -3 };
            post_sum(&mut case, &[1, -1], &[&nodes[at], &nodes[(at + 1) % length]], Predicate::IntLinLe, -gap, control);
        }
        let Some(Lowered { mut engine, variables, .. }) = lowered(&case) else {
            assert!(!half_reified, "the edges may all be off");
            continue;
        };
        assert!(half_reified, "the cycle survived");
        engine.set_explaining(true);
        for (at, enabler) in variables[length..].iter().enumerate() {
            engine.decide(enabler.views()[0].at_least(1));
            assert_eq!(engine.propagate().is_err(), at == length - 1);
        }
        assert!(engine.domains.event_count() <= 4 * length * length, "bounds crept around the cycle");
    }
}

#[test]
fn times_that_follow_or_precede_a_machine_are_pushed_soundly() {
    for seed in crate::testing::seeds(150) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut text =
            String::from("var 0..9: last :: output_var; var bool: on :: output_var; var 0..2: d :: output_var;");
        text.extend((0..3).map(|at| format!("var {}..{}: s{at} :: output_var;", random.i64(0..3), random.i64(4..7))));
        let sign = if random.bool() { 1 } else { -1 };
        text.extend(
            (0..3)
                .map(|at| format!("constraint int_lin_le([{sign},{}], [s{at},last], {});", -sign, random.i64(-3..=1))),
        );
        let durations = format!("[2,{},{}]", random.i64(0..3), ["1", "d"][random.usize(..2)]);
        text += &format!("constraint pawl_disjunctive([s0,s1,s2], {durations}, [on,true,true], {});", random.bool());
        let model = crate::formats::flatzinc::parse(format!("{text} solve satisfy;").as_bytes(), "test").unwrap();
        let all = crate::testing::solutions(&model);
        for flags in ["-a --learning on", "-a --var-order activity"] {
            let (found, outcome) = crate::testing::searches::run(&model, flags);
            crate::testing::searches::assert_answer(&model, &all, &found, outcome.status, flags);
        }
    }
}

#[test]
fn a_large_packing_in_input_order_does_not_fail() {
    let count = 420;
    let sizes = Vec::from_iter((0..count).flat_map(|at| [1 + at * at % 9, 1 + at * 5 % 7]));
    let names = Vec::from_iter((0..2 * count).map(|at| format!("p{at}")));
    let declared =
        String::from_iter(names.iter().zip(&sizes).map(|(name, size)| format!("var 0..{}: {name};", 110 - size)));
    let by_axis = Vec::from_iter([0, 1].into_iter().flat_map(|axis| names.iter().skip(axis).step_by(2).cloned()));
    for (order, choice) in [(&names, "indomain_min"), (&by_axis, "indomain_min"), (&names, "indomain_max")] {
        let text = format!(
            "{declared} constraint pawl_diffn([{}], {sizes:?}, 2, true);
            solve :: int_search([{}], input_order, {choice}, complete) satisfy;",
            names.join(","),
            order.join(",")
        );
        let model = crate::formats::flatzinc::parse(text.as_bytes(), "test").unwrap();
        assert_eq!(crate::testing::searches::run(&model, "--fail-limit 1").0.len(), 1, "{choice}");
    }
}
