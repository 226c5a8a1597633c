//! No run may refute a planted solution, or claim a bound beyond it.

use std::ops::ControlFlow;

use crate::testing::planted::{self, Planted};
use crate::testing::seeds;
use crate::{Model, Options, Status, Value};

const MODES: [&str; 5] = ["", "-f", "--learning off", "-f -p 2", "-f --lp on --presolve off"];

/// Returns whether the run proved an optimum.
fn check(planted: &Planted, seed: u64) -> bool {
    let flags = format!("--fail-limit 1500 -r {seed} {}", MODES[seed as usize % MODES.len()]);
    let context = format!("seed {seed} with `{flags}`, planted at {}:\n{}", planted.cost.value(), planted.text);
    let (model, mut best) = (Model::parse(&planted.text).unwrap(), f64::INFINITY);
    let outcome = model.solve(&Options::from_flags(flags.split_whitespace()).unwrap(), |solution| {
        let Some(Value::Float(cost)) = solution.get("cost") else { panic!("no cost for {context}") };
        best = cost;
        ControlFlow::Continue(())
    });
    let outcome = outcome.unwrap_or_else(|error| panic!("{error} for {context}"));
    let (cost, status) = (planted.cost.value(), outcome.status());
    // The tolerance of optimality.
    let band = 1.2e-7 * (cost.abs() + 1.0 / 64.0);
    assert!(matches!(status, Status::Complete | Status::Stopped), "{status:?} for {context}");
    assert!(status == Status::Stopped || best <= cost + band, "the optimum {best} for {context}");
    assert!(!planted.is_optimal || best >= cost - band, "a solution at {best} for {context}");
    if let Some(Value::Float(bound)) = outcome.bound() {
        assert!(bound <= cost + band, "the bound {bound} for {context}");
    }
    status == Status::Complete
}

/// The limit on failures leaves a few open.
fn check_all(generate: fn(u64) -> Planted, least_percent: usize) {
    let (count, proved) = (seeds(150).count(), seeds(150).filter(|&seed| check(&generate(seed), seed)).count());
    assert!(100 * proved >= least_percent * count, "only {proved} of {count} were proved");
}

#[test]
fn programmes_keep_their_plants() {
    check_all(planted::programme, 80);
}

#[test]
fn tasks_that_a_big_m_keeps_apart_do_not_overlap() {
    check_all(planted::machine, 95);
}
