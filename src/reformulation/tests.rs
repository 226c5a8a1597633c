use super::*;
use crate::model::{Arg, Goal, Value};
use crate::parameters::Parameters;
use crate::presolve::{Keep, Settings, presolve};
use crate::search::Status;
use crate::testing::searches::{options, solve_with};
use crate::testing::{ShowOnPanic, Text, list, mixed_model, random_model, seeds, solutions, structured};

/// The least cost of any solution, by brute force.
fn optimum(model: &Model) -> Option<i64> {
    let sign = if let Goal::Maximize(_) = model.goal { -1 } else { 1 };
    let objective = model.goal.objective().and_then(Arg::var);
    solutions(model).iter().map(|solution| objective.map_or(0, |id| sign * solution[id.index()][0])).min()
}

#[test]
fn no_optimum_is_lost() {
    let (mut symmetric, mut on_lattices) = (0, 0);
    for (seed, generate) in seeds(200).flat_map(|seed| [structured, mixed_model, random_model].map(|each| (seed, each)))
    {
        let model = generate(seed);
        let settings = Settings { parameters: &Parameters::default(), keep: Keep::Optimum, fixed: &[] };
        let presolved = if seed / 10 % 2 == 0 {
            presolve(&model, settings, &false.into())
        } else {
            crate::presolve::Presolved::unchanged(&model)
        };
        let Some(found) = Reformulation::of_integers(&presolved.model, &mut 0, u64::MAX) else { continue };
        let (_context, (best, outcome)) = (ShowOnPanic(&found.model, seed), solve_with(&found.model, &without("-f")));
        assert!(outcome.status != Status::Stopped || model.goal.objective().is_none() && !best.is_empty());
        let best = best.last().map(|best| presolved.restore(found.restore(&presolved.model, best.clone())));
        best.iter().for_each(|best| model.check(best).unwrap());
        let sign = if let Goal::Maximize(_) = model.goal { -1 } else { 1 };
        let objective = model.goal.objective().filter(|objective| objective.var().is_some());
        assert_eq!(best.map(|best| objective.map_or(0, |objective| sign * best.int(objective))), optimum(&model));
        *if found.kind == Kind::Lattice { &mut on_lattices } else { &mut symmetric } += 1;
    }
    assert!(symmetric > 50 && on_lattices > 6, "{symmetric} symmetric models and {on_lattices} lattices");
}

fn without(flags: &str) -> crate::search::Options {
    let mut options = options(flags);
    options.parameters.use_reformulation = false;
    options
}

#[test]
fn one_solution_of_each_orbit_is_left_of_values_and_of_rows() {
    let count = |constraint: &str| {
        let mut text = Text::new(0);
        let items = list([0; 4].map(|_| text.var("1..4")));
        text.post(constraint.replace("ITEMS", &items));
        solutions(&Reformulation::of_integers(&text.solve("satisfy"), &mut 0, u64::MAX).unwrap().model).len()
    };
    assert_eq!(count("pawl_all_different(ITEMS, {})"), 1);
    // The partitions of 7 into four parts.
    assert_eq!(count("int_lin_eq([1, 1, 1, 1], ITEMS, 7)"), 3);
}

/// `|A x|² + c x` as products, over three floats that add up to one. Each may have a switch, and one must be off.
fn quadratic(seed: u64, has_switches: bool) -> (Model, impl Fn([f64; 3]) -> f64) {
    let mut text = Text::new(seed);
    let mut number = || f64::from(text.random.i32(-20..=20)) / 10.0;
    let (rows, costs) = (Vec::from_iter((0..2 + seed % 3).map(|_| [0; 3].map(|_| number()))), [0; 3].map(|_| number()));
    let entry = move |a: usize, b: usize| rows.iter().map(|row| row[a] * row[b]).sum::<f64>();
    let shares = [0; 3].map(|_| text.var("0.0..1.0"));
    text.post(format!("float_lin_eq([1.0, 1.0, 1.0], {}, 1.0)", list(&shares)));
    if has_switches {
        let switches = [0; 3].map(|_| text.var("0..1"));
        text.post(format!("int_lin_le([1, 1, 1], {}, 2)", list(&switches)));
        for (share, switch) in shares.iter().zip(switches) {
            let float = text.result("0.0..1.0", format!("int2float({switch}"));
            text.post(format!("float_lin_le([1.0, -1.0], [{share}, {float}], 0.0)"));
        }
    }
    let pairs = || (0..3).flat_map(|a| (0..3).map(move |b| (a, b)));
    let product = |(a, b): (usize, usize)| text.result("0.0..1.0", format!("float_times({}, {}", shares[a], shares[b]));
    let terms = [pairs().map(product).collect(), shares.to_vec(), vec![text.var("-99.0..99.0")]].concat();
    let weights = pairs().map(|(a, b)| entry(a, b)).chain(costs).chain([-1.0]).map(|weight| format!("{weight:e}"));
    text.post(format!("float_lin_eq({}, {}, 0.0) :: defines_var({})", list(weights), list(&terms), terms[12]));
    let mut model = text.minimise(&terms[12]);
    model.variables.iter_mut().for_each(|variable| variable.introduced = true);
    (model, move |x: [f64; 3]| pairs().map(|(a, b)| (entry(a, b) * x[b] + costs[a] / 3.0) * x[a]).sum())
}

/// The least of a convex function over an interval.
fn least(function: &dyn Fn(f64) -> f64, (mut low, mut high): (f64, f64)) -> f64 {
    for _ in 0..60 {
        let (left, right) = (low + (high - low) / 3.0, high - (high - low) / 3.0);
        if function(left) < function(right) { high = right } else { low = left }
    }
    function(low)
}

#[test]
fn convex_programmes_reach_the_optimum_of_a_line_search() {
    for (seed, has_switches) in seeds(40).flat_map(|seed| [(seed, false), (seed, true)]) {
        let (model, cost) = quadratic(seed, has_switches);
        let edge = |off: usize| {
            least(&|share| cost(std::array::from_fn(|at| [0.0, share, 1.0 - share][(at + off) % 3])), (0.0, 1.0))
        };
        let expected = match has_switches {
            true => (0..3).map(edge).fold(f64::INFINITY, f64::min),
            false => least(&|a| least(&|b| cost([a, b, 1.0 - a - b]), (0.0, 1.0 - a)), (0.0, 1.0)),
        };
        let (_context, (found, outcome)) = (ShowOnPanic(&model, seed), solve_with(&model, &options("-f")));
        assert!(Reformulation::with_squares(&model).is_some());
        assert_eq!(outcome.status, Status::Complete);
        let Some(Value::Float(best)) = found.last().and_then(|best| best.0.last()) else { panic!("no solution") };
        assert!((best - expected).abs() < 1e-6, "{best} against {expected}");
    }
}

/// The most of a linear gain within an ellipsoid is known in closed form.
#[test]
fn a_limit_on_a_sum_of_squares_is_proved() {
    for seed in seeds(6) {
        let mut text = Text::new(seed);
        let [gains, risks] = [0; 2].map(|_| [0; 12].map(|_| f64::from(text.random.i32(10..=90)) / 1000.0));
        let shares = [0; 12].map(|_| text.var("0.0..1.0"));
        let squares = shares.each_ref().map(|share| text.result("0.0..1.0", format!("float_times({share}, {share}")));
        text.post(format!("float_lin_le({}, {}, 0.01)", list(risks), list(squares)));
        let gain = text.var("0.0..9.0");
        let terms = list(shares.iter().chain([&gain]));
        text.post(format!(
            "float_lin_eq({}, {terms}, 0.0)",
            list(gains.map(|gain| gain.to_string()).into_iter().chain(["-1.0".into()]))
        ));
        let model = text.solve(&format!("maximize {gain}"));
        let expected = (0.01 * gains.iter().zip(risks).map(|(gain, risk)| gain * gain / risk).sum::<f64>()).sqrt();
        let (found, outcome) = solve_with(&model, &options("-f --fail-limit 300"));
        assert_eq!(outcome.status, Status::Complete);
        assert!((found.last().unwrap().float(model.goal.objective().unwrap()) - expected).abs() < 1e-7);
    }
}

#[test]
fn a_form_that_is_not_convex_stays() {
    for matrix in [[[1.0, 2.0], [2.0, 1.0]], [[0.0, 1e-9], [1e-9, 1.0]], [[1.0, 0.0], [0.0, -1e-9]]] {
        assert!(factors::squares(&matrix.map(Vec::from).into()).is_none(), "{matrix:?}");
    }
}
