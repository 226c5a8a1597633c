//! A polyhedral cone, and two ways to find a ray in it: a short one of whole numbers, or any by the simplex.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::model::tolerance::{self, Operand, Term};
use crate::model::{Arg, Constraint, Domain, IntSet, Model, Relation};
use crate::presolve::scaling::fraction::{Fraction, whole_numbers};
use crate::search::{Options, Switch, VarOrder};
use crate::simplex::{Limits, Outcome, Programme};
use crate::team;

/// Short steps are tried first, because bounds can converge slowly over the whole width of a domain.
const LONGEST_STEPS: [i64; 2] = [1 << 5, 1 << 14];
const MOST_FAILURES: u64 = 200;
/// The simplex gets so many slices of work, with a look at the stop flag after each.
const SLICE: Limits = Limits { work: 20_000_000, cutoff: f64::INFINITY };
const MOST_SLICES: usize = 100;
/// A component of the simplex's ray that is this share of the largest may be a rounding error.
const NOISE: f64 = 1e-13;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sign {
    NotPositive,
    Zero,
    NotNegative,
}

#[derive(Default)]
pub struct Cone {
    /// By coordinate: whether it may be negative, and whether it may be positive.
    directions: Vec<(bool, bool)>,
    /// Constant weights with their coordinates, and the sign of the sum.
    rows: Vec<(Vec<(Arg, usize)>, Sign)>,
}

impl Cone {
    pub fn add_step(&mut self, may_fall: bool, may_rise: bool) -> usize {
        self.directions.push((may_fall, may_rise));
        self.directions.len() - 1
    }

    pub fn add_row(&mut self, terms: Vec<(Arg, usize)>, sign: Sign) {
        self.rows.push((terms, sign));
    }

    /// Whether a ray of small integers has the sign `gain` at `objective`. This is exact.
    pub fn has_whole_ray(&self, objective: usize, gain: i64, stop: &Arc<AtomicBool>) -> bool {
        let plain = Options { learning: Some(Switch::Off), var_order: VarOrder::DomWdeg, ..Options::default() };
        let options = Options { fail_limit: Some(MOST_FAILURES), ..plain };
        LONGEST_STEPS.into_iter().any(|longest| {
            let (model, mut found) = (self.integer_model(objective, gain, longest), false);
            let outcome = team::solve(&model, &options, stop, &mut |steps, _| {
                found = model.check(&steps).is_ok();
                ControlFlow::Break(())
            });
            outcome.is_ok() && found
        })
    }

    fn integer_model(&self, objective: usize, gain: i64, longest: i64) -> Model {
        let mut model = Model::default();
        let range = |&(falls, rises): &(bool, bool)| IntSet::range(-longest * falls as i64, longest * rises as i64);
        let steps: Vec<Arg> =
            self.directions.iter().map(|both| model.introduce(Domain::Int(Some(range(both))))).collect();
        let mut post = |relation: fn(Arg, Arg, Arg) -> Relation<Arg>, terms: Vec<(i64, usize)>, limit| {
            let (weights, steps): (Vec<_>, Vec<_>) =
                terms.iter().map(|&(w, at)| (Arg::Int(w), steps[at].clone())).unzip();
            let relation = relation(Arg::Array(weights.into()), Arg::Array(steps.into()), Arg::Int(limit));
            model.constraints.push(Constraint::new(relation));
        };
        for (terms, sign) in &self.rows {
            match whole_terms(terms, if *sign == Sign::NotNegative { -1 } else { 1 }) {
                Some(terms) => {
                    post(if *sign == Sign::Zero { Relation::IntLinEq } else { Relation::IntLinLe }, terms, 0)
                }
                None => terms.iter().for_each(|term| post(Relation::IntLinEq, vec![(1, term.1)], 0)),
            }
        }
        post(Relation::IntLinLe, vec![(-gain, objective)], -1);
        model
    }

    /// The same for any ray, which keeps each row within the tolerance of floats. The weights are rational, so a
    /// multiple of such a ray is whole where it has to be.
    pub fn has_real_ray(&self, objective: usize, gain: i64, stop: &Arc<AtomicBool>) -> bool {
        let end = |is_open: bool| if is_open { f64::INFINITY } else { 0.0 };
        let mut programme = Programme::new();
        for (at, &(falls, rises)) in self.directions.iter().enumerate() {
            programme.add_column(if at == objective { -gain as f64 } else { 0.0 }, -end(falls), end(rises));
        }
        for (terms, sign) in &self.rows {
            let terms = Vec::from_iter(terms.iter().map(|(weight, at)| (*at, weight.number())));
            programme.add_row(&terms, -end(*sign == Sign::NotPositive), end(*sign == Sign::NotNegative));
        }
        let mut outcomes = (0..MOST_SLICES).take_while(|_| !stop.load(Relaxed)).map(|_| programme.solve(SLICE));
        if outcomes.find(|&outcome| outcome != Outcome::WorkLimit) != Some(Outcome::Unbounded) {
            return false;
        }
        let ray = programme.unbounded_ray();
        let largest = ray.iter().fold(0.0, |largest, step| step.abs().max(largest));
        [0.0, NOISE * largest].into_iter().any(|noise| {
            let ray = Vec::from_iter(ray.iter().map(|&step| if step.abs() <= noise { 0.0 } else { step }));
            ray[objective] * gain as f64 > 0.0 && self.contains(&ray)
        })
    }

    fn contains(&self, ray: &[f64]) -> bool {
        let is_allowed =
            |(&(falls, rises), &step): (&(bool, bool), &f64)| (falls || step >= 0.0) && (rises || step <= 0.0);
        let holds = |(terms, sign): &(Vec<(Arg, usize)>, Sign)| {
            let terms = terms.iter().map(|(weight, at)| Term {
                weight: weight.number(),
                value: ray[*at],
                operand: Operand::Float,
            });
            tolerance::sign(terms).is_some_and(|found| match sign {
                Sign::NotPositive => found.is_le(),
                Sign::Zero => found.is_eq(),
                Sign::NotNegative => found.is_ge(),
            })
        };
        self.directions.iter().zip(ray).all(is_allowed) && self.rows.iter().all(holds)
    }
}

/// The terms times a factor of this sign that makes their weights whole.
fn whole_terms(terms: &[(Arg, usize)], sign: i64) -> Option<Vec<(i64, usize)>> {
    let fractions: Vec<Fraction> = terms.iter().map(|term| Fraction::of(&term.0)).collect::<Option<_>>()?;
    let weights = whole_numbers(&fractions)?.into_iter();
    weights.zip(terms).map(|(weight, term)| Some((weight.checked_mul(sign)?, term.1))).collect()
}
