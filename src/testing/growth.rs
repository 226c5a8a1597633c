//! Easy models must take a first descent whose events and work grow with their size, not with its square.

use crate::engine::Engine;
use crate::lower::lower;
use crate::parameters::Parameters;
use crate::search::branching::{Branching, Order, Style};
use crate::structure::Structure;

const SIZES: [usize; 2] = [500, 2000];

/// `{}` stands for each number from 1 to `count`, `{+}` for the next, and `{%}` for one from 1 to 3.
fn each(count: usize, pattern: &str, separator: &str) -> String {
    let item = |at: usize| {
        let [this, next, small] = [at, at + 1, 1 + at % 3].map(|number| number.to_string());
        pattern.replace("{}", &this).replace("{+}", &next).replace("{%}", &small)
    };
    Vec::from_iter((1..=count).map(item)).join(separator)
}

fn list(count: usize, pattern: &str) -> String {
    format!("[{}]", each(count, pattern, ", "))
}

/// The events on the branch, the engine's variables, and the work, at a solution that is reached without a failure.
fn descend(text: &str) -> [u64; 3] {
    let model = crate::formats::flatzinc::parse(format!("{text} solve satisfy;").as_bytes(), "growth").unwrap();
    let parameters = Parameters {
        trail_budget: 1 << 12,
        sweep_patience: 1 << 12,
        most_counted_literals: 1 << 12,
        ..Parameters::default()
    };
    let mut lowered = lower(&Structure::of(&model), Engine::with_parameters(parameters)).unwrap();
    let mut branching = Branching::new(&model, &mut lowered, 0);
    let engine = &mut lowered.engine;
    engine.set_explaining(true);
    while let Some(atom) = branching.decide(Style { order: Order::Model, guided: false }, &mut engine.domains) {
        let atom = engine.advise(atom);
        engine.decide(atom);
        engine.propagate().expect("the descent does not fail");
    }
    let counts = [engine.domains.event_count() as u64, engine.domains.variable_count() as u64, engine.work()];
    model.check(&lowered.solution()).unwrap();
    counts
}

/// Four times the size may take six times as much of the first `measures` of what `descend` counts.
fn assert_linear(name: &str, measures: usize, model: impl Fn(usize) -> String) {
    let [small, large] = SIZES.map(|size| descend(&model(size)));
    assert!((0..measures).all(|at| large[at] <= 6 * small[at]), "{name} grows from {small:?} to {large:?}");
}

#[test]
fn chains() {
    let links = [
        "int_lt(x{}, x{+})",
        "int_lt(x{+}, x{})",
        "int_lin_eq([1, 1, -1], [x{}, d{}, x{+}], 0)",
        "int_lin_eq([1, 2, -1], [x{+}, d{}, x{}], 0)",
        "int_lin_eq([1, 1, -1], [x{}, d{}, y{}], 0); constraint int_max(y{}, {}, x{+})",
        "int_lin_eq([1, 1, -1], [x{}, d{}, y{}], 0); constraint array_var_int_element(i{}, [x{}, y{}], x{+})",
        "int_times(d{}, i{}, y{}); constraint int_plus(x{}, y{}, x{+})",
    ];
    for link in links {
        assert_linear(link, 3, |n| {
            let wide = |name: &str| each(n + 1, &format!("var 0..{}: {name}{{}};", 20 * n), "");
            let declared = [wide("x"), each(n, "var 1..5: d{}; var 1..2: i{};", ""), wide("y")].concat();
            let mut links = Vec::from_iter(each(n, &format!("constraint {link};"), "\n").lines().map(String::from));
            fastrand::Rng::with_seed(1).shuffle(&mut links);
            declared + &links.concat()
        });
    }
}

#[test]
fn globals_that_would_touch_every_variable() {
    let globals: [fn(usize, &str) -> String; 6] = [
        |_, x| format!("pawl_all_different({x}, 1..0)"),
        |_, x| format!("pawl_circuit({x}, 1)"),
        |n, x| format!("pawl_inverse({x}, 1, {}, 1)", list(n, "y{}")),
        |n, x| format!("pawl_cumulative({x}, {0}, {0}, {1}, 8)", list(n, "{%}"), list(n, "true")),
        |n, x| format!("pawl_disjunctive({x}, {}, {}, true)", list(n, "{%}"), list(n, "true")),
        |n, _| format!("pawl_diffn({}, {}, 2, true)", list(n, "x{}, z{}"), list(n, "2, 2")),
    ];
    for global in globals {
        // The work before the branch is over budget does not depend on the size, but one step of it may be large.
        assert_linear(&global(1, "x"), 2, |n| {
            let declared = each(n, &format!("var 1..{0}: x{{}}; var 1..{0}: y{{}};", 5 * n), "");
            format!("{declared} {} constraint {};", each(n, "var 0..6: z{};", ""), global(n, &list(n, "x{}")))
        });
    }
}

#[test]
fn counting_without_a_literal_for_each_pair() {
    let globals: [fn(usize, &str) -> String; 3] = [
        |n, x| format!("pawl_global_cardinality({x}, {}, {})", list(n / 2, "{}"), list(n / 2, "2")),
        |n, x| format!("pawl_bin_packing_capa({}, {x}, {}, 1)", list(n / 2, "6"), list(n, "{%}")),
        |n, x| format!("pawl_nvalue({}, {x})", n / 4),
    ];
    for global in globals {
        assert_linear(&global(4, "x"), 2, |n| {
            format!("{} constraint {};", each(n, &format!("var 1..{}: x{{}};", n / 2), ""), global(n, &list(n, "x{}")))
        });
    }
}
