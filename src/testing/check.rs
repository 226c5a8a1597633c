//! Compares what the engine does with a constraint to what brute force says.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::certificates::assert_same_reading;
use super::{Assignment, Case, assignment, solutions};
use crate::engine::{Atom, Domains, Engine, IntView, SignedVar};
use crate::lower::{Lowered, lower};
use crate::model::{Arg, Consistency, Model, Predicate, Reification};
use crate::parameters::Parameters;
use crate::presolve::Presolved;
use crate::structure::Structure;

/// What propagation must achieve when no two arguments share a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strength {
    /// Only that it is correct.
    Any,
    /// On domains without holes, each bound is part of a solution.
    Bounds,
    /// Each value is part of a solution.
    Domain,
}

/// The check of one predicate, in all its reified forms.
pub struct Check {
    predicate: Predicate,
    cases: u64,
    strength: Strength,
    consistency: Consistency,
    reify: bool,
    parameters: Parameters,
}

impl Check {
    pub fn of(predicate: Predicate) -> Self {
        let reify = predicate.is_reifiable();
        let (consistency, parameters) = (Consistency::Unspecified, Parameters::restless());
        Self { predicate, cases: 150, strength: Strength::Any, consistency, reify, parameters }
    }

    pub fn cases(self, cases: u64) -> Self {
        Self { cases, ..self }
    }

    pub fn strength(self, strength: Strength) -> Self {
        Self { strength, ..self }
    }

    pub fn annotated(self, consistency: Consistency) -> Self {
        Self { consistency, ..self }
    }

    pub fn tuned(self, parameters: Parameters) -> Self {
        Self { parameters, ..self }
    }

    pub fn unreified(self) -> Self {
        Self { reify: false, ..self }
    }

    /// Checks the predicate on arguments from `generate`.
    pub fn run(self, generate: impl Fn(&mut Case) -> Vec<Arg>) {
        let mut satisfiable = 0;
        for seed in super::seeds(self.cases) {
            let mut case = Case::new(seed);
            let strength = if seed % 2 == 0 { self.strength } else { Strength::Any };
            (case.entangled, case.holes) = (strength == Strength::Any, strength != Strength::Bounds);
            let mut args = generate(&mut case);
            let forms = [Reification::None, Reification::Full, Reification::Half];
            let reification = forms[if self.reify { seed as usize % 3 } else { 0 }];
            args.extend((reification != Reification::None).then(|| case.boolean()));
            case.constrain(self.predicate, reification, args);
            case.model.constraints.last_mut().expect("just added").consistency = self.consistency;
            satisfiable += u64::from(Self::tuned_model(&case.model, strength, seed, self.parameters) > 0);
        }
        assert!(satisfiable * 20 >= self.cases, "{:?}: too few cases have a solution to test anything", self.predicate);
    }

    /// Checks a whole model with and without reasons and with learning, and once as if it were huge. Returns its number of solutions.
    pub fn model(model: &Model, strength: Strength, seed: u64) -> usize {
        Self::tuned_model(model, strength, seed, Parameters::restless())
    }

    fn tuned_model(model: &Model, strength: Strength, seed: u64, parameters: Parameters) -> usize {
        let _context = ShowOnPanic(model, seed);
        let (expected, encoded) = (solutions(model), Presolved::unchanged(model));
        assert_same_reading(model, &expected, seed);
        let (model, structure) = (&*encoded.model, Structure::of(&encoded.model));
        let modes = [Mode::Plain, Mode::Explained, Mode::Learning];
        let roomy = modes.map(|mode| (mode, parameters, strength));
        let cramped = (modes[(seed / 3 % 3) as usize], Parameters::cramped(seed), Strength::Any);
        for (mode, parameters, strength) in roomy.into_iter().chain([cramped]) {
            let Ok(lowered) = lower(&structure, Engine::with_parameters(parameters)) else {
                assert!(expected.is_empty(), "lowering failed, yet there are solutions");
                continue;
            };
            let mut walk = Walk::new(lowered, &encoded, &expected, strength, seed, mode);
            if mode == Mode::Learning {
                walk.enumerate_with_learning()
            } else {
                walk.enumerate(true)
            }
            assert_eq!(walk.found, expected, "solutions in mode {mode:?}");
            walk.check_implications();
            if mode == Mode::Explained {
                crate::relaxation::tests::assert_rows_hold(model, &mut walk.lowered, &walk.leaves, seed);
                walk.check_below_assumptions();
            }
        }
        expected.len()
    }
}

/// Prints a model and its seed if a test fails.
pub struct ShowOnPanic<'a>(pub &'a Model, pub u64);

impl Drop for ShowOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("seed {}", self.1);
            self.0.variables.iter().for_each(|variable| eprintln!("{}: {:?}", variable.name, variable.domain));
            self.0.constraints.iter().for_each(|c| eprintln!("{} {:?}", c.name(), c.args));
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mode {
    Plain,
    Explained,
    Learning,
}

/// A complete search with random decisions.
struct Walk<'a> {
    lowered: Lowered,
    views: Vec<IntView>,
    encoded: &'a Presolved<'a>,
    expected: &'a BTreeSet<Assignment>,
    strength: Strength,
    mode: Mode,
    random: Rng,
    found: BTreeSet<Assignment>,
    /// The values of all the engine's variables in each solution.
    leaves: Vec<Vec<i64>>,
    implications: BTreeSet<(Vec<Atom>, Atom)>,
}

impl<'a> Walk<'a> {
    fn new(
        mut lowered: Lowered,
        encoded: &'a Presolved<'a>,
        expected: &'a BTreeSet<Assignment>,
        strength: Strength,
        seed: u64,
        mode: Mode,
    ) -> Self {
        lowered.engine.set_explaining(mode != Mode::Plain);
        let views = (0..lowered.engine.domains.variable_count()).map(|at| SignedVar::of(at).view()).collect();
        let (found, leaves, implications) = Default::default();
        Self {
            lowered,
            views,
            encoded,
            expected,
            strength,
            mode,
            random: Rng::with_seed(seed),
            found,
            leaves,
            implications,
        }
    }

    fn domains(&self) -> &Domains {
        &self.lowered.engine.domains
    }

    /// An open atom, or `None` at a solution, which is then recorded.
    fn choose(&mut self) -> Option<Atom> {
        let mut open: Vec<IntView> = self.lowered.variables.iter().flat_map(|v| v.views()).copied().collect();
        open.retain(|&view| !self.domains().is_fixed(view));
        if open.is_empty() || self.strength == Strength::Any && self.random.u32(..4) == 0 {
            open = self.views.iter().copied().filter(|&view| !self.domains().is_fixed(view)).collect();
        }
        let Some(view) = self.random.choice(open) else {
            self.found.insert(assignment(&self.encoded.restore(self.lowered.solution())));
            self.leaves.push(self.views.iter().map(|&view| self.domains().min(view)).collect());
            return None;
        };
        let (min, max) = self.domains().bounds(view);
        let cut = self.random.i64(min..max);
        let by_value = self.strength != Strength::Bounds && self.random.bool();
        let atom = if by_value { view.equals(self.domains().next_value(view, cut)?) } else { view.at_most(cut) };
        Some(self.lowered.engine.advise(if self.random.bool() { atom } else { !atom }))
    }

    fn enumerate(&mut self, consistent: bool) {
        if self.mode == Mode::Explained && self.implications.len() < 400 {
            self.implications.extend(self.lowered.engine.implications(!consistent));
        }
        if !consistent {
            return;
        }
        self.check_strength();
        let (Some(atom), level) = (self.choose(), self.domains().level()) else { return };
        for branch in [atom, !atom] {
            self.lowered.engine.decide(branch);
            let consistent = self.lowered.engine.propagate().is_ok();
            self.enumerate(consistent);
            self.lowered.engine.backtrack(level);
        }
    }

    fn enumerate_with_learning(&mut self) {
        loop {
            if self.lowered.engine.propagate().is_err() {
                if self.lowered.engine.learn(true).is_err() {
                    return;
                }
            } else if let Some(atom) = self.choose() {
                self.lowered.engine.decide(atom);
            } else {
                let engine = &mut self.lowered.engine;
                let decisions = engine.decisions().to_vec();
                engine.backtrack(0);
                if self.leaves.len() % 7 == 3 {
                    engine.reduce_clauses(2);
                    engine.recycle_literals();
                }
                let blocking: Vec<_> = decisions.into_iter().map(|atom| engine.domains.literal(!atom)).collect();
                if engine.add_clause(blocking).is_err() {
                    return;
                }
            }
        }
    }

    /// As in a neighbourhood: the first level is propagated without reasons, and later reasons may rely on it.
    fn check_below_assumptions(&mut self) {
        self.leaves.clear();
        self.implications.clear();
        self.lowered.engine.set_explaining(false);
        let Some(atom) = self.choose() else { return };
        self.lowered.engine.decide(atom);
        if self.lowered.engine.propagate().is_ok() {
            self.lowered.engine.begin_assuming(true);
            self.enumerate(true);
            self.check_implications();
        }
    }

    fn check_strength(&self) {
        if self.strength == Strength::Any {
            return;
        }
        let domains = self.domains();
        let views: Vec<IntView> = self.lowered.variables.iter().map(|variable| variable.views()[0]).collect();
        let within =
            |solution: &&Assignment| views.iter().zip(*solution).all(|(&view, v)| domains.contains(view, v[0]));
        let supports: Vec<&Assignment> = self.expected.iter().filter(within).collect();
        for (at, &view) in views.iter().enumerate() {
            let is_bound = |value: &i64| *value == domains.min(view) || *value == domains.max(view);
            for value in domains.values(view).filter(|value| self.strength == Strength::Domain || is_bound(value)) {
                let decisions = self.lowered.engine.decisions();
                assert!(supports.iter().any(|s| s[at][0] == value), "x{at} keeps {value} after {decisions:?}");
            }
        }
    }

    fn check_implications(&self) {
        for (premises, conclusion) in &self.implications {
            for leaf in &self.leaves {
                let holds = |atom: &Atom| atom.holds_at(leaf[atom.var.variable()]);
                assert!(
                    !premises.iter().all(holds) || holds(conclusion),
                    "{premises:?} -> {conclusion:?} fails at {leaf:?}"
                );
            }
        }
    }
}
