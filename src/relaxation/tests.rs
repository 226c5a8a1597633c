//! Rows, cuts and explanations against brute force.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::linearise::{Role, linearise};
use super::lp::Lp;
use super::source::Source;
use crate::engine::{Atom, Engine, Failure, SignedVar};
use crate::lower::{Lowered, lower};
use crate::model::{Arg, Goal, Model, Predicate, Reification};
use crate::search::Status;
use crate::simplex::{Limits, Outcome};
use crate::structure::Structure;
use crate::testing::searches::{assert_answer, run};
use crate::testing::{Case, ShowOnPanic, array, random_model, seeds, solutions};

/// The value of each of the engine's variables in a solution.
type Leaf = Vec<i64>;

fn relaxed(model: &Model, lowered: &Lowered) -> Lp {
    Lp::new(linearise(&Structure::of(model), lowered, usize::MAX).0, 0)
}

/// Checks that each solution satisfies the model's rows, and the cuts that random costs bring out.
pub fn assert_rows_hold(model: &Model, lowered: &mut Lowered, leaves: &[Leaf], seed: u64) {
    let (mut lp, mut random) = (relaxed(model, lowered), Rng::with_seed(seed));
    (0..lp.columns.len()).for_each(|column| lp.programme.set_cost(column, random.f64() - 0.5));
    lp.follow(&lowered.engine.domains);
    lp.solve(&mut lowered.engine, u64::MAX);
    let has_hidden = lp.sources.contains(&Source::Hidden);
    for leaf in leaves.iter().step_by(if has_hidden { 1 + leaves.len() / 8 } else { 1 }) {
        assert_eq!(lp.row_against(leaf), None, "at {leaf:?}");
        if has_hidden {
            let mut programme = crate::simplex::Programme::new();
            for value in lp.sources.iter().map(|source| source.value_in(leaf)) {
                let (low, high) = if value.is_nan() { (0.0, 1.0) } else { (value, value) };
                programme.add_column(0.0, low, high);
            }
            lp.rows.all().for_each(|kept| _ = programme.add_row(&kept.row.terms, kept.row.low, kept.row.high));
            assert_eq!(programme.solve(Limits::NONE), Outcome::Optimal, "no hidden values suit {leaf:?}");
        }
    }
}

/// Knapsacks, covers and equations over a few integers, or a circuit, with a linear objective.
fn linear_model(seed: u64) -> Model {
    let mut case = Case::new(seed);
    let is_tour = seed.is_multiple_of(4);
    let new =
        |case: &mut Case, at: i64| if is_tour { case.fresh_int(1, 5) } else { case.fresh_int(-(at % 2), 1 + at / 4) };
    let items: Vec<Arg> = (0..if is_tour { 5 } else { 7 }).map(|at| new(&mut case, at)).collect();
    let mut costs = items.clone();
    if is_tour {
        let name = if seed.is_multiple_of(8) { Predicate::Circuit } else { Predicate::Subcircuit };
        case.constrain(name, Reification::None, vec![array(items.clone()), Arg::Int(1)]);
        for cost in &mut costs {
            let (table, looked_up) = (case.constants(5, -2, 5), case.fresh_int(-2, 5));
            let index = std::mem::replace(cost, looked_up.clone());
            case.constrain(Predicate::ArrayIntElement, Reification::None, vec![index, table, looked_up]);
        }
    }
    for _ in 0..if is_tour { 0 } else { case.random.usize(2..6) } {
        let name = if case.random.u32(..7) == 0 { Predicate::IntLinEq } else { Predicate::IntLinLe };
        let args = vec![case.constants(items.len(), -5, 7), array(items.clone()), case.constant(-6, 4)];
        case.constrain(name, Reification::None, args);
    }
    let objective = case.fresh_int(-60, 60);
    let weights = array((0..costs.len()).map(|_| case.constant(-5, 5)).chain([Arg::Int(-1)]));
    let terms = array(costs.into_iter().chain([objective.clone()]));
    case.constrain(Predicate::IntLinEq, Reification::None, vec![weights, terms, Arg::Int(0)]);
    case.model.goal = if case.random.bool() { Goal::Minimize(objective) } else { Goal::Maximize(objective) };
    case.model
}

/// A complete search with random decisions, in which the relaxation may prune with duals that are off by `noise`.
struct Walk {
    lowered: Lowered,
    lp: Option<Lp>,
    noise: f64,
    random: Rng,
    leaves: BTreeSet<Leaf>,
    implications: BTreeSet<(Vec<Atom>, Atom)>,
    prunings: usize,
}

impl Walk {
    fn run(model: &Model, noise: Option<f64>, seed: u64) -> Option<Self> {
        let mut lowered = lower(&Structure::of(model), Engine::new()).ok()?;
        lowered.engine.set_explaining(true);
        let (lp, random) = (noise.map(|_| relaxed(model, &lowered)), Rng::with_seed(seed));
        let (leaves, implications, noise) = (BTreeSet::new(), BTreeSet::new(), noise.unwrap_or(0.0));
        let mut walk = Self { lowered, lp, noise, random, leaves, implications, prunings: 0 };
        walk.visit();
        Some(walk)
    }

    fn propagate(&mut self) -> Result<(), Failure> {
        let engine = &mut self.lowered.engine;
        engine.propagate()?;
        let (Some(lp), events) = (&mut self.lp, engine.domains.event_count()) else { return Ok(()) };
        let outcome = if self.noise == 0.0 {
            lp.propagate(engine, u64::MAX, false)
        } else {
            lp.follow(&engine.domains);
            let is_ray = lp.solve(engine, u64::MAX) == Outcome::Infeasible;
            let duals = if is_ray { lp.programme.infeasibility_ray() } else { lp.programme.duals() };
            let mut stray = || self.noise * (self.random.f64() - 0.5);
            lp.certificate.multipliers = duals.iter().map(|dual| dual * (1.0 + stray()) + stray()).collect();
            lp.certify(f64::from(!is_ray), &engine.domains, false);
            lp.apply_certificate(&mut engine.domains)
        };
        self.prunings += usize::from(outcome.is_err() || engine.domains.event_count() > events);
        outcome?;
        engine.propagate()
    }

    fn visit(&mut self) {
        let is_consistent = self.propagate().is_ok();
        let engine = &mut self.lowered.engine;
        let level = engine.domains.level();
        if self.lp.is_some() && level > 0 && self.implications.len() < 1500 {
            self.implications.extend(engine.implications(!is_consistent));
        }
        if !is_consistent {
            return;
        }
        let views = (0..self.lowered.variable_count).map(|at| SignedVar::of(at).view());
        let open: Vec<_> = views.clone().filter(|&view| !engine.domains.is_fixed(view)).collect();
        let objective = self.lowered.objective.filter(|&view| level < 2 && !engine.domains.is_fixed(view));
        let Some(view) = objective.or(self.random.choice(open)) else {
            self.leaves.insert(views.map(|view| engine.domains.min(view)).collect());
            return;
        };
        let atom = view.at_most(self.random.i64(engine.domains.min(view)..engine.domains.max(view)));
        for branch in [atom, !atom] {
            self.lowered.engine.decide(branch);
            self.visit();
            self.lowered.engine.backtrack(level);
        }
    }
}

#[test]
fn cuts_and_explanations_hold_whatever_the_duals_are() {
    let (mut prunings, mut cuts) = ([0; 4], 0);
    for seed in seeds(240) {
        let model = if seed % 3 == 0 { random_model(seed) } else { linear_model(seed) };
        let _context = ShowOnPanic(&model, seed);
        let Some(plain) = Walk::run(&model, None, seed) else { continue };
        let at = seed as usize / 4 % 4;
        let walk = Walk::run(&model, Some([0.0, 1e-9, 0.05, 2.0][at]), seed).expect("lowering is deterministic");
        assert_eq!(walk.leaves, plain.leaves);
        let lp = walk.lp.expect("a relaxation");
        for leaf in &plain.leaves {
            assert_eq!(lp.row_against(leaf), None);
            let holds = |atom: &Atom| atom.holds_at(leaf[atom.var.variable()]);
            for (premises, conclusion) in &walk.implications {
                assert!(!premises.iter().all(holds) || holds(conclusion), "{premises:?} -> {conclusion:?} at {leaf:?}");
            }
        }
        prunings[at] += walk.prunings;
        cuts += lp.rows.all().filter(|kept| kept.role == Role::Cut).count();
    }
    assert!(prunings.iter().all(|&count| count > 20) && cuts > 20, "too little was tested: {prunings:?}, {cuts}");
}

#[test]
fn a_renewed_programme_and_its_inherited_cuts_hold_below_their_level() {
    let mut inherited = 0;
    for seed in seeds(150) {
        let model = linear_model(seed);
        let _context = ShowOnPanic(&model, seed);
        let Some(Walk { mut lowered, leaves, .. }) = Walk::run(&model, None, seed) else { continue };
        let (Some(first), mut old) = (leaves.first(), relaxed(&model, &lowered)) else { continue };
        old.follow(&lowered.engine.domains);
        old.solve(&mut lowered.engine, u64::MAX);
        let view = lowered.variables[0].views()[0];
        let atom = view.equals(view.apply(first[view.var.variable()]));
        lowered.engine.decide(atom);
        lowered.engine.propagate().expect("a solution is left");
        let mut lp = Lp::new(linearise(&Structure::of(&model), &lowered, usize::MAX).0, 1);
        lp.inherit(&old, &lowered.engine.domains);
        let below = || leaves.iter().filter(|leaf| atom.holds_at(leaf[atom.var.variable()]));
        below().for_each(|leaf| assert_eq!(lp.row_against(leaf), None));
        inherited += lp.rows.all().filter(|kept| kept.role == Role::Cut).count();
        lp.follow(&lowered.engine.domains);
        lp.solve(&mut lowered.engine, u64::MAX);
        below().for_each(|leaf| assert_eq!(lp.row_against(leaf), None));
    }
    assert!(inherited > 0, "no cut was inherited");
}

/// The bound at the root, with all cuts.
fn root_bound(text: &str) -> f64 {
    let model = crate::formats::flatzinc::parse(text.as_bytes(), "test").unwrap();
    let mut lowered = lower(&Structure::of(&model), Engine::new()).unwrap();
    let mut lp = relaxed(&model, &lowered);
    lp.follow(&lowered.engine.domains);
    assert_eq!(lp.solve(&mut lowered.engine, u64::MAX), Outcome::Optimal);
    lp.value()
}

#[test]
fn probing_sees_through_constraints_that_have_no_rows() {
    // Each `a` that is 1 puts its `x` at 0, where only one can be.
    let mut text: String = (0..5).map(|at| format!("var 0..1: a{at}; var 0..1000: x{at};")).collect();
    text += "var -5..0: cost; constraint int_lin_eq([1, 1, 1, 1, 1, 1], [a0, a1, a2, a3, a4, cost], 0);";
    for at in 0..5 {
        text += &format!("constraint int_lin_le([1000, 1], [a{at}, x{at}], 1000);");
        text.extend((0..at).map(|other| format!("constraint int_ne(x{at}, x{other});")));
    }
    assert!((root_bound(&(text + "solve minimize cost;")) + 1.0).abs() < 1e-6);
}

#[test]
fn whole_searches_agree_with_brute_force() {
    let variants = ["", "-f", "-f --lp on", "-f --lp on --learning off", "--lp on --learning on --var-order activity"];
    let mut failures = 0;
    for seed in seeds(150).filter(|seed| seed % 4 != 0) {
        let model = if seed % 2 == 0 { random_model(seed) } else { linear_model(seed) };
        let (all, _context) = (solutions(&model), ShowOnPanic(&model, seed));
        for flags in variants.into_iter().chain(["--lp on --learning off --var-order dom-wdeg", "-f --lp on -p 2"]) {
            let (found, outcome) = run(&model, &format!("-a -r {seed} {flags}"));
            assert_answer(&model, &all, &found, outcome.status, flags);
            failures += outcome.count("lpFailures");
        }
    }
    assert!(failures > 50, "the relaxation failed only {failures} nodes");
}

/// Plants that are on or off meet a demand. The optimum fills the cheapest of those that are on first.
#[test]
fn mixed_programmes_reach_the_optimum() {
    for seed in seeds(40) {
        let mut random = Rng::with_seed(seed);
        let mut number = |low: u32, high: u32| f64::from(random.u32(low..high)) / 7.0;
        let mut plants: Vec<[f64; 3]> = (0..5).map(|_| [number(7, 90), number(100, 900), number(50, 400)]).collect();
        plants.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let demand = number(100, 1300);
        let mut text = "var float: cost;".to_owned();
        for (at, [_, _, most]) in plants.iter().enumerate() {
            text += &format!("var bool: on{at}; var 0..1: i{at}; var 0.0..1.0: f{at}; var 0.0..{most:?}: x{at};");
        }
        for at in 0..5 {
            text += &format!("constraint bool2int(on{at}, i{at}); constraint int2float(i{at}, f{at});");
            text += &format!(
                "constraint float_le_reif(x{at}, 0.0, off{at}); constraint bool_clause([on{at}, off{at}], []);"
            );
            text = format!("var bool: off{at};{text}");
        }
        let weights: Vec<f64> = [0, 1].iter().flat_map(|&part| plants.iter().map(move |plant| plant[part])).collect();
        text += &format!("constraint float_lin_eq([1.0, 1.0, 1.0, 1.0, 1.0], [x0, x1, x2, x3, x4], {demand:?});");
        let weights = [weights, vec![-1.0]].concat();
        text += &format!("constraint float_lin_eq({weights:?}, [x0, x1, x2, x3, x4, f0, f1, f2, f3, f4, cost], 0.0);");
        let model =
            crate::formats::flatzinc::parse(format!("{text} solve minimize cost;").as_bytes(), "plants").unwrap();
        let cost_of = |on: usize| {
            let running = plants.iter().enumerate().filter(|plant| on >> plant.0 & 1 == 1);
            let (cost, left) = running.fold((0.0, demand), |(cost, left), (_, [rate, fixed, most])| {
                (cost + fixed + rate * most.min(left), left - most.min(left))
            });
            (left < 1e-9).then_some(cost)
        };
        let best = (0..32).filter_map(cost_of).reduce(f64::min);
        for flags in ["", "--lp on --learning off", "--var-order dom-wdeg --learning off", "--var-order activity"] {
            let (found, outcome) = run(&model, &format!("--fail-limit 5000 {flags}"));
            assert_eq!(
                outcome.status,
                if best.is_some() { Status::Complete } else { Status::Unsatisfiable },
                "{seed} {flags}"
            );
            if let (Some(best), Goal::Minimize(objective)) = (best, &model.goal) {
                let cost = found.last().unwrap().float(objective);
                assert!((cost - best).abs() <= 2e-7 * best, "seed {seed} with `{flags}`: {cost} is not {best}");
            }
        }
    }
}
