//! Values for the floats once all else is fixed, and where to split them if there are none.

use super::linearise::Role;
use super::lp::Lp;
use super::poles::NEAR_POLE;
use super::source::Source;
use crate::engine::{Atom, Domains, Engine, IntView};
use crate::lower::{Lowered, band};
use crate::model::Model;
use crate::propagators::float::ordinal;
use crate::simplex::{Limits, Outcome, Programme};

/// How far the rows' sides are moved for a solution that the evaluator accepts.
#[derive(Clone, Copy)]
struct Margin {
    /// A solution keeps clear of strict rows by this share of their terms, and at least by this amount.
    strict: (f64, f64),
    /// It may pass the others by this share: where more rows meet than there are floats, rounding leaves no point on all.
    slack: f64,
}

/// The first that works is taken.
const MARGINS: [Margin; 4] = [
    Margin { strict: (1e-11, 1e-13), slack: 2e-16 },
    Margin { strict: (1e-9, 1e-10), slack: 1e-15 },
    Margin { strict: (1e-7, 1e-8), slack: 1e-14 },
    Margin { strict: (1e-4, 1e-6), slack: 1e-13 },
];
/// These go first if there are strict rows, and no objective presses against them.
const ROOMY_MARGINS: [Margin; 2] =
    [Margin { strict: (1e-9, 1.0), slack: 0.0 }, Margin { strict: (1e-9, 1e-3), slack: 0.0 }];

/// A value for each open float and band, with which the model holds.
pub struct Placement(Vec<(IntView, i64)>);

impl Placement {
    /// Opens a level with these values, if they fit. It is to be undone unpropagated: the evaluator is their judge.
    pub fn enter(&self, engine: &mut Engine) -> bool {
        engine.decide(Atom::TRUE);
        self.0.iter().all(|&(view, value)| engine.set_fact(view.equals(value)).is_ok())
    }
}

/// The nearest number of twelve digits, but of six places or more, and zero for a mere rounding error.
fn tidy(value: f64) -> f64 {
    let text = if value.abs() < 1e6 { format!("{value:.11e}") } else { format!("{value:.6}") };
    if value.abs() < 1e-11 { 0.0 } else { text.parse().unwrap_or(value) }
}

impl Lp {
    /// The programme must have been solved at this node.
    pub(super) fn place(&mut self, model: &Model, lowered: &mut Lowered, polishes: bool) -> Option<Placement> {
        let outcome = self.outcome.filter(|outcome| matches!(outcome, Outcome::Optimal | Outcome::Unbounded))?;
        if let Some(placement) = self.optimum.take().and_then(|point| self.place_at(&point, model, lowered)) {
            return Some(placement);
        }
        let ray = if outcome == Outcome::Unbounded { self.programme.unbounded_ray().to_vec() } else { Vec::new() };
        self.programme.refine();
        let mut values = self.programme.values().to_vec();
        self.follow_ray(&ray, &mut values, &lowered.engine.domains);
        let is_strict = self.rows.all().any(|kept| kept.role == Role::Strict && kept.holds_in(&lowered.engine.domains));
        let roomy =
            if is_strict && self.objective.is_none() && self.curves.is_empty() { &ROOMY_MARGINS[..] } else { &[] };
        let placed = roomy.iter().find_map(|&margin| self.place_clear(margin, &values, model, lowered));
        if let Some(placement) = placed.or_else(|| self.place_at(&values, model, lowered)) {
            return Some(placement);
        } else if !self.curves.is_empty() {
            let polished = polishes.then(|| self.polish(values, &lowered.engine))??;
            return self.place_at(&polished, model, lowered);
        }
        MARGINS.into_iter().find_map(|margin| self.place_clear(margin, &values, model, lowered))
    }

    fn place_clear(&mut self, margin: Margin, near: &[f64], model: &Model, lowered: &mut Lowered) -> Option<Placement> {
        let mut programme = self.with_margin(margin, near, &lowered.engine.domains);
        let before = programme.work();
        let limits = Limits { work: 1_000_000 + before, cutoff: f64::INFINITY };
        let mut outcome = programme.solve(limits);
        if outcome == Outcome::Optimal {
            outcome = programme.sharpen(limits);
        }
        programme.refine();
        self.other_work += programme.work() - before;
        matches!(outcome, Outcome::Optimal | Outcome::Unbounded).then_some(())?;
        self.place_at(programme.values(), model, lowered)
    }

    /// Goes along a ray until the objective is well below its upper bound.
    fn follow_ray(&self, ray: &[f64], values: &mut [f64], domains: &Domains) {
        let Some((_, costs)) = self.objective.as_ref().filter(|_| !ray.is_empty()) else { return };
        let most = self.objective_range(domains).1;
        let step = (most - most.abs() - 1.0 - costs.violation(values)) / costs.activity(ray);
        values.iter_mut().zip(ray).filter(|_| step > 0.0).for_each(|(value, along)| *value += step * along);
    }

    /// A copy of the programme with every row in force, and their sides moved.
    fn with_margin(&mut self, margin: Margin, values: &[f64], domains: &Domains) -> Programme {
        let mut programme = self.programme.clone();
        for (at, kept) in self.rows.all().enumerate().filter(|entry| entry.1.holds_in(domains)) {
            let row = &kept.row;
            let size = row.terms.iter().map(|term| (term.1 * values[term.0]).abs()).sum::<f64>();
            let (low, high) = match kept.role {
                Role::Strict if row.high.is_finite() => {
                    (row.low, row.high - (margin.strict.0 * (size + row.high.abs())).max(margin.strict.1))
                }
                _ => (row.low - margin.slack * size, row.high + margin.slack * size),
            };
            if at < self.rows.held.len() {
                programme.set_row_bounds(at, low, high);
            } else {
                programme.add_row(&row.terms, low, high);
            }
            self.other_work += 30 * row.terms.len() as u64;
        }
        programme
    }

    /// The point, with round numbers if the model accepts those.
    fn place_at(&mut self, values: &[f64], model: &Model, lowered: &mut Lowered) -> Option<Placement> {
        let snap = |value: f64| if value.abs() < 1e-11 { 0.0 } else { value };
        [tidy, snap, |value| value].into_iter().find_map(|adjust: fn(f64) -> f64| {
            self.other_work += 150 * values.len() as u64 + 100 * model.constraints.len() as u64;
            let domains = &lowered.engine.domains;
            let within = |(source, &value): (&Source, &f64)| {
                let (low, high) = source.bounds(domains);
                if source.is_float() { adjust(value) } else { value.round() }.clamp(low, high)
            };
            let values = self.lifted(self.sources.iter().zip(values).map(within).collect());
            let mut placed = Vec::new();
            for (view, value) in self.floats.iter().filter(|float| !domains.is_fixed(float.0)) {
                let value = Some(adjust(value.value(&values))).filter(|value| value.is_finite())?;
                placed.push((*view, ordinal(value).clamp(domains.min(*view), domains.max(*view))));
            }
            let mut floats = placed.clone();
            floats.sort_unstable_by_key(|float| float.0.var.variable());
            for &(from, to) in &lowered.hints.bands {
                let found = floats.binary_search_by_key(&from.var.variable(), |float| float.0.var.variable());
                let value = |(view, value): (IntView, i64)| if view == from { value } else { -value };
                placed.extend(found.ok().map(|at| (to, band(value(floats[at])))));
            }
            let (placement, level) = (Placement(placed), domains.level());
            let holds = placement.enter(&mut lowered.engine) && model.check(&lowered.solution()).is_ok();
            lowered.engine.backtrack(level);
            holds.then_some(placement)
        })
    }

    /// Splits an operand of the curve that the solution is farthest from, and keeps the solution's side.
    pub(super) fn split(&self, domains: &Domains) -> Option<Atom> {
        self.is_optimal().then_some(())?;
        let values = self.programme.values();
        let violations = self.curves.iter().map(|curve| (curve.violation(values), curve));
        let (_, curve) = violations.filter(|entry| entry.0 > 1e-11).max_by(|a, b| a.0.total_cmp(&b.0))?;
        let spans = curve.operands.iter().map(|operand| {
            let (low, high) = Source::Float(operand.view).bounds(domains);
            ((high - low) / (high.abs() + low.abs() + 1e-3), low, high, operand)
        });
        let (width, low, high, operand) = spans.max_by(|a, b| a.0.total_cmp(&b.0))?;
        (width > 1e-9 && high - low < 1e9).then_some(())?;
        let value = operand.value.value(values).clamp(low, high);
        let is_at_pole = value.abs() < NEAR_POLE && low < 0.0 && 0.0 < high && !domains.contains(operand.view, 1);
        let cut = if is_at_pole { 0.0 } else { 0.25 * value + 0.75 * low.midpoint(high) };
        let atom = operand.view.at_most(ordinal(cut));
        Some(if value <= cut { atom } else { !atom }).filter(|&atom| !domains.entails(atom) && !domains.entails(!atom))
    }
}
