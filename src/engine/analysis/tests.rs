//! Learnt clauses and rows against all solutions, on models that are hard enough for long clauses over many levels.

use fastrand::Rng;

use crate::engine::{Atom, Engine, Lit, SignedVar};
use crate::lower::lower;
use crate::model::Model;
use crate::presolve::Presolved;
use crate::structure::Structure;
use crate::testing::{mixed_model, random_model, seeds};

/// Different values with sums and a disjunction among them, so that clauses mix bounds, values and Booleans.
fn puzzle(random: &mut Rng) -> Model {
    let names: Vec<String> = (0..9).map(|at| format!("x{at}")).collect();
    let mut text: String = names.iter().map(|name| format!("var 1..10: {name};")).collect();
    text += "var bool: a; var bool: b; constraint bool_clause([a, b], []);";
    text += "constraint int_lin_le_reif([1, -1], [x0, x1], -3, a); constraint int_lin_eq_reif([1, 1], [x2, x3], 9, b);";
    text += &format!("constraint pawl_all_different([{}], {{}});", names.join(","));
    for name in ["eq", "eq", "eq", "le"] {
        let terms = random.choose_multiple(names.iter().cloned(), 4).join(",");
        let (weight, total) = (random.i64(1..4), random.i64(8..20));
        text += &format!("constraint int_lin_{name}([1, -1, 1, {weight}], [{terms}], {total});");
    }
    crate::formats::flatzinc::parse((text + "solve satisfy;").as_bytes(), "puzzle").unwrap()
}

fn any_decision(engine: &Engine, variables: usize, random: &mut Rng) -> Option<Atom> {
    let open = (0..variables).map(|var| SignedVar::of(var).view()).filter(|&view| !engine.domains.is_fixed(view));
    let view = random.choice(Vec::from_iter(open))?;
    let (min, max) = engine.domains.bounds(view);
    let value = engine.domains.next_value(view, random.i64(min + 1..=max))?;
    random.choice([view.at_least(value), !view.at_least(value), view.equals(value), view.differs(value)])
}

/// Stops when `nodes` is spent.
fn list(engine: &mut Engine, variables: usize, random: &mut Rng, nodes: &mut usize, leaves: &mut Vec<Vec<i64>>) {
    *nodes = nodes.saturating_sub(1);
    if *nodes == 0 || engine.propagate().is_err() {
        return;
    }
    let Some(atom) = any_decision(engine, variables, random) else {
        return leaves.push((0..variables).map(|var| engine.domains.var_min(SignedVar::of(var))).collect());
    };
    let level = engine.domains.level();
    for side in [atom, !atom] {
        engine.decide(side);
        list(engine, variables, random, nodes, leaves);
        engine.backtrack(level);
    }
}

#[test]
fn every_learnt_clause_holds_in_every_solution() {
    let (mut checked, mut withdrawn) = (0, 0);
    for seed in seeds(12) {
        let (mut random, mut leaves) = (Rng::with_seed(seed), Vec::new());
        let model = puzzle(&mut random);
        let Ok(lowered) = lower(&Structure::of(&model), Engine::new()) else { continue };
        let (mut engine, variables) = (lowered.engine, lowered.variable_count);
        list(&mut engine, variables, &mut random, &mut { usize::MAX }, &mut leaves);
        engine.set_explaining(true);
        for step in 0..3000 {
            if engine.propagate().is_ok() {
                match any_decision(&engine, variables, &mut random) {
                    Some(atom) => engine.decide(atom),
                    None => engine.backtrack(0),
                }
                continue;
            }
            let count = engine.learnt_count();
            if engine.learn(step % 4 != 0).is_err() {
                assert!(leaves.is_empty(), "seed {seed}");
                break;
            }
            let atoms: Vec<Atom> = engine.learnt_clause().iter().map(|&lit| engine.domains.atom_of(lit)).collect();
            let holds = |leaf: &Vec<i64>| atoms.iter().any(|atom| atom.holds_at(leaf[atom.var.variable()]));
            assert!(leaves.iter().all(holds), "seed {seed}: {atoms:?}");
            checked += usize::from(!leaves.is_empty());
            withdrawn += usize::from(atoms.len() > 2 && engine.learnt_count() <= count);
            if step % 500 == 0 {
                engine.reduce_clauses(count / 2);
            }
        }
    }
    assert!(checked > 2000 && withdrawn > 10, "too little was tested: {checked}, {withdrawn}");
}

#[test]
fn atoms_of_one_level_give_way_to_their_source() {
    let mut engine = Engine::new();
    let [source, left, right, last, doomed] = [(); 5].map(|()| engine.domains.new_bool());
    let clauses: [&[Lit]; 4] =
        [&[!source, left], &[!source, right], &[!left, !last, doomed], &[!right, !last, !doomed]];
    clauses.iter().for_each(|clause| engine.add_clause(clause.iter().copied()).unwrap());
    engine.propagate().unwrap();
    engine.set_explaining(true);
    engine.decide(source.atom());
    engine.propagate().unwrap();
    engine.decide(last.atom());
    assert!(engine.propagate().is_err() && engine.learn(true).is_ok());
    assert_eq!(engine.learnt_clause(), [!last, !source]);
}

/// Knapsacks, some of them under a condition, over Booleans and a few integers.
fn knapsacks(seed: u64) -> Model {
    let random = &mut Rng::with_seed(seed);
    let mut text =
        String::from_iter((0..10).map(|at| format!("var {}: x{at};", if at < 7 { "0..1" } else { "-2..3" })));
    text += "var bool: a; var bool: b; constraint bool_clause([a, b], []); constraint bool2int(a, x0);";
    for (name, control) in [("eq", ""), ("le", ""), ("le", ""), ("le", ""), ("le_reif", ", a"), ("eq_imp", ", b")] {
        let terms = random.choose_multiple((0..10).map(|at| format!("x{at}")), 6).join(",");
        let weights = Vec::from_iter((0..6).map(|_| random.i64(-7..8)));
        text += &format!("constraint int_lin_{name}({weights:?}, [{terms}], {}{control});", random.i64(-4..5));
    }
    crate::formats::flatzinc::parse((text + "solve satisfy;").as_bytes(), "knapsacks").unwrap()
}

/// Returns how many there were.
fn check_derived_rows(model: &Model, steps: usize, seed: u64) -> usize {
    let (mut random, mut leaves, mut checked) = (Rng::with_seed(seed), Vec::new(), 0);
    let Ok(lowered) = lower(&Structure::of(&Presolved::unchanged(model).model), Engine::new()) else { return 0 };
    let (mut engine, variables) = (lowered.engine, lowered.variable_count);
    list(&mut engine, variables, &mut random, &mut 20_000, &mut leaves);
    engine.set_explaining(true);
    engine.derive_rows();
    for _ in 0..steps {
        if engine.propagate().is_ok() {
            match any_decision(&engine, variables, &mut random) {
                Some(atom) => engine.decide(atom),
                None => engine.backtrack(0),
            }
        } else if engine.learn(true).is_err() {
            break;
        }
        for row in engine.take_rows() {
            let sum =
                |leaf: &Vec<i64>| row.terms().map(|(weight, var)| weight * var.signed(leaf[var.variable()])).sum();
            assert!(leaves.iter().map(sum).all(|sum: i64| sum <= row.limit()), "seed {seed}: {row:?}");
            checked += 1;
        }
    }
    checked
}

#[test]
fn every_derived_row_holds_in_every_solution() {
    let count = |generate: fn(u64) -> Model, cases, steps| -> usize {
        seeds(cases).map(|seed| check_derived_rows(&generate(seed), steps, seed)).sum()
    };
    let of_puzzles = count(|seed| puzzle(&mut Rng::with_seed(seed)), 6, 1000);
    let counts = [count(knapsacks, 300, 300), of_puzzles, count(random_model, 300, 100) + count(mixed_model, 1000, 60)];
    assert!(counts.iter().all(|&count| count >= 10), "too few rows: {counts:?}");
}
