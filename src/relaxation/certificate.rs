//! Farkas certificates and safe dual bounds, after Neumaier and Shcherbina: pruning that no rounding error can make wrong.
//!
//! The duals, or the Farkas ray, are only multipliers. The rows are summed with them, rounding outward, and that one
//! inequality is propagated, which includes reduced-cost fixing. Poor duals make it weak, and never false.

use super::ball::Ball;
use super::lp::Lp;
use super::multipliers::{make_whole, round_to_whole};
use super::row::{DOUBT, EXACT, MODEST, Total};
use super::sum::Sum;
use crate::engine::log::Origin;
use crate::engine::{Atom, Cause, Conflict, Domains, ordinal};
use crate::lower::band;

/// A float's weight has cancelled if this share of its parts is left,
const CANCELLED: f64 = 1e-11;
/// or, if the model gives it no bound, this share of the largest weight's parts.
const NEGLIGIBLE: f64 = 1e-13;
/// An optimum is believed although its certificate's allowance for rounding is up to this share of it. The true errors are
/// a hundredth of that allowance.
const LARGEST_ROUNDING: f64 = 1e-3;
/// Prunings share this many reasons, of different lengths.
const REASONS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Claim {
    Infeasible,
    Bound,
}

/// A column that rises from a bound, and so raises the sum at this rate or more.
#[derive(Clone, Copy)]
struct Term {
    column: usize,
    bound: f64,
    /// Negative from an upper bound.
    rate: f64,
}

/// `scale * objective >= least`, given the premises.
#[derive(Default)]
pub struct Certificate {
    pub multipliers: Vec<f64>,
    sum: Sum,
    scale: f64,
    least: f64,
    /// Of all the products that went into `least`.
    magnitude: f64,
    terms: Vec<Term>,
    /// Each with at least what `least` would lose without it.
    premises: Vec<(f64, Atom)>,
    /// In a logged run: the rows that were summed.
    rows: Vec<(i64, Origin)>,
    pub work: u64,
}

/// A number that is surely no more than the result of a few roundings, and one that is no less.
fn down(number: f64) -> f64 {
    number - 4.0 * f64::EPSILON * number.abs()
}

fn up(number: f64) -> f64 {
    -down(-number)
}

impl Lp {
    pub(super) fn prune(&mut self, claim: Claim, domains: &mut Domains, is_last: bool) -> Result<(), Conflict> {
        let is_bound = claim == Claim::Bound;
        let scale = f64::from(u8::from(is_bound));
        self.take_multipliers(claim);
        if domains.is_logged() {
            let factor = round_to_whole(&mut self.certificate.multipliers, is_bound);
            self.certify(scale * factor, domains, false);
            return self.apply_certificate(domains);
        }
        self.certify(scale, domains, false);
        let most = if is_bound { self.objective_range(domains).1 } else { 0.0 };
        let expected = if is_bound { self.value() - 1e-3 * (1.0 + self.value().abs()) } else { 0.0 };
        if is_last && self.certificate.least <= most && self.objective.is_some() | !is_bound {
            if is_bound {
                self.programme.refine();
                self.take_multipliers(claim);
            }
            self.certify(scale, domains, true);
            if is_bound && self.is_refuted_but_for_rounding(most) {
                // Every premise may count now.
                self.certificate.least = up(up(up(most))) + f64::MIN_POSITIVE;
            }
        } else if self.certificate.least <= expected.min(most)
            && let Some(factor) = make_whole(&mut self.certificate.multipliers, is_bound)
        {
            // The least error ruins the sum if a column has no bound to charge it to.
            self.certify(scale * factor, domains, false);
        }
        self.apply_certificate(domains)
    }

    /// Whether the optimum is no better than the best solution, and only the rounding errors of large duals keep the
    /// certificate from showing it. No search among floats could show more.
    fn is_refuted_but_for_rounding(&self, most: f64) -> bool {
        let (value, made) = (self.value(), &self.certificate);
        let rounding = (4.0 * DOUBT * made.magnitude).min(LARGEST_ROUNDING * (value.abs() + 1.0));
        self.best_band.is_some_and(|best| band(ordinal(most)) < best && best <= band(ordinal(value)))
            && (value - rounding..=most).contains(&made.least)
    }

    fn take_multipliers(&mut self, claim: Claim) {
        let given = if claim == Claim::Bound { self.programme.duals() } else { self.programme.infeasibility_ray() };
        given.clone_into(&mut self.certificate.multipliers);
    }

    /// Sums the rows with the multipliers, and the objective with `scale`. If `trusts`, cancelled floats cost nothing.
    pub(super) fn certify(&mut self, scale: f64, domains: &Domains, trusts: bool) {
        let mut made = std::mem::take(&mut self.certificate);
        made.sum.clear();
        made.magnitude = 0.0;
        made.terms.clear();
        made.premises.clear();
        made.rows.clear();
        let objective = self.objective.as_ref().filter(|_| scale > 0.0);
        made.scale =
            if objective.is_some_and(|objective| made.sum.add_side(scale, &objective.1)) { scale } else { 0.0 };
        made.work += 6 * objective.map_or(0, |objective| objective.1.terms.len()) as u64;
        for (&multiplier, kept) in made.multipliers.iter().zip(&self.rows.held) {
            if multiplier != 0.0 && kept.holds_in(domains) && made.sum.add_side(-multiplier, &kept.row) {
                made.premises.extend(kept.row.conditions.iter().map(|&atom| (f64::INFINITY, atom)));
                made.work += 6 * kept.row.terms.len() as u64;
                let (sign, origin) = kept.row.origin;
                made.rows.extend((origin != Origin::KNOWN).then_some((sign * -multiplier as i64, origin)));
            }
        }
        let (sum, mut least) = (std::mem::take(&mut made.sum), Total::default());
        least.add(sum.constant.low());
        let greater = |most: f64, (column, _)| most.max(sum.magnitude(column));
        let largest = if self.floats.is_empty() { 0.0 } else { sum.terms().fold(0.0, greater) };
        for (column, weight) in sum.terms() {
            let magnitudes = (sum.magnitude(column), largest);
            made.work += 12;
            made.magnitude += if trusts { magnitudes.0 * self.programme.values()[column].abs() } else { 0.0 };
            least.add(
                match self.sources[column].is_float() && self.has_cancelled(column, weight, magnitudes, trusts) {
                    true => -(weight.value.abs() + weight.error) * self.programme.values()[column].abs(),
                    false => self.least_term(column, weight, domains, &mut made),
                },
            );
        }
        (made.sum, made.least) = (sum, least.low());
        self.certificate = made;
    }

    /// Whether a float's weight counts as zero. That is the one claim which is not exact: docs/relaxation.md states it.
    fn has_cancelled(&self, column: usize, weight: Ball, (own, largest): (f64, f64), trusts: bool) -> bool {
        let (low, high) = self.stated[column];
        let is_endless = if weight.value > 0.0 { low } else { high }.is_infinite();
        let left = weight.value.abs();
        left <= CANCELLED * own && (trusts || self.columns[column].reach() > MODEST)
            || is_endless && left <= NEGLIGIBLE * largest
    }

    /// At most the column's term in the sum, whatever its true weight is.
    fn least_term(&self, column: usize, weight: Ball, domains: &Domains, made: &mut Certificate) -> f64 {
        let (source, root) = (self.sources[column], self.columns[column]);
        let (steepest, flattest) = (weight.value.abs() + weight.error, weight.value.abs() - weight.error);
        let (mut low, mut high) = source.bounds(domains);
        if source.is_float() && root.reach().is_finite() {
            let (used, stated) = (self.programme.bounds(column), self.stated[column]);
            (low, high) =
                (if used.0 == stated.0 { root.low } else { low }, if used.1 == stated.1 { root.high } else { high });
        }
        let mut rest_on = |is_lower: bool| {
            let (bound, outer) = if is_lower { (low, root.low) } else { (high, root.high) };
            if bound != outer {
                made.premises.push((up(steepest * (bound - outer).abs()), source.premise(is_lower, domains)));
            }
            bound
        };
        if steepest == 0.0 {
            0.0
        } else if flattest <= 0.0 && steepest * root.reach() < 1e-7 {
            -steepest * root.reach()
        } else if flattest <= 0.0 {
            -steepest * (rest_on(true).min(0.0).abs() + rest_on(false).max(0.0))
        } else {
            let (sign, bound) = (weight.value.signum(), rest_on(weight.value > 0.0));
            if low < high && (root.is_integer || !self.curves.is_empty()) {
                made.terms.push(Term { column, bound, rate: sign * down(flattest) });
            }
            sign * bound * if sign * bound > 0.0 { flattest } else { steepest }
        }
    }

    /// Fails, or raises the objective and narrows the columns.
    pub(super) fn apply_certificate(&mut self, domains: &mut Domains) -> Result<(), Conflict> {
        let made = &mut self.certificate;
        let (scale, least) = (made.scale, made.least);
        let objective = self.objective.as_ref().map(|objective| objective.0).filter(|_| scale > 0.0);
        if !least.is_finite() || objective.is_none() && least <= 0.0 {
            return Ok(());
        } else if domains.is_explaining() {
            made.premises.sort_by(|a, b| a.0.total_cmp(&b.0));
            made.work += 30 * made.premises.len() as u64;
        }
        let mut reasons = Reasons::new(&made.premises, &made.rows, domains);
        let Some(objective) = objective else {
            let cause = reasons.alone(down(least), Atom::TRUE, domains);
            return Err(domains.fail(cause));
        };
        let (fewest, most) = objective.bounds(domains);
        let (cap, slack) = (objective.premise(false, domains), up(up(scale * most) - least));
        if slack < 0.0 {
            let cause = reasons.alone(-slack, cap, domains);
            return Err(domains.fail(cause));
        }
        let bound = down(least / scale);
        let is_gain = bound - fewest > if objective.is_float() { 1e-9 * bound.abs() } else { 0.0 };
        if let Some(atom) = objective.at_least(bound).filter(|_| is_gain) {
            let spare = if objective.is_float() { 0.0 } else { down(least - up(scale * (bound.ceil() - 1.0))) };
            let cause = reasons.alone(spare, Atom::TRUE, domains);
            domains.set(atom, cause)?;
        }
        for &Term { column, bound, rate } in made.terms.iter().filter(|_| slack.is_finite()) {
            let (source, room) = (self.sources[column], up(slack / rate.abs()));
            let (low, high) = source.bounds(domains);
            let (room, spare) = match source.is_float() {
                true if room < 0.7 * (high - low) => (room + 1e-12 * bound.abs(), 0.0),
                false if room < high - low && bound.abs() + room < EXACT => {
                    (room.floor(), down(down(rate.abs() * (room.floor() + 1.0)) - slack))
                }
                _ => continue,
            };
            let atom = if rate > 0.0 { source.at_most(bound + room) } else { source.at_least(bound - room) };
            if let Some(atom) = atom.filter(|&atom| !domains.entails(atom)) {
                let cause = reasons.shared(spare, cap, domains);
                domains.set(atom, cause)?;
            }
        }
        Ok(())
    }
}

/// The premises, without as many of the slightest as a conclusion can spare.
struct Reasons<'a> {
    premises: &'a [(f64, Atom)],
    /// What is lost without each premise and those before it.
    losses: Vec<f64>,
    shared: [Option<Cause>; REASONS + 1],
    /// In a logged run: the rows, and their sum once a reason has needed it.
    rows: &'a [(i64, Origin)],
    sum: Option<Origin>,
}

impl<'a> Reasons<'a> {
    fn new(premises: &'a [(f64, Atom)], rows: &'a [(i64, Origin)], domains: &Domains) -> Self {
        let needed = if domains.is_explaining() { premises } else { &[] };
        let losses = needed.iter().scan(0.0, |loss, premise| {
            *loss = up(*loss + premise.0);
            Some(if loss.is_nan() { f64::INFINITY } else { *loss })
        });
        Self { premises: needed, losses: losses.collect(), shared: [None; REASONS + 1], rows, sum: None }
    }

    fn without(&mut self, dropped: usize, extra: Atom, domains: &mut Domains) -> Cause {
        let premises = self.premises[dropped..].iter().map(|premise| premise.1).chain([extra]);
        match domains.log().map(|log| *self.sum.get_or_insert_with(|| log.combine(self.rows))) {
            Some(sum) => domains.store_from(sum, |_, reason| reason.extend(premises)),
            None => domains.store(|_, reason| reason.extend(premises)),
        }
    }

    fn alone(&mut self, spare: f64, extra: Atom, domains: &mut Domains) -> Cause {
        self.without(self.losses.partition_point(|&loss| loss < spare), extra, domains)
    }

    fn shared(&mut self, spare: f64, extra: Atom, domains: &mut Domains) -> Cause {
        let count = self.premises.len();
        let tier = self.losses.partition_point(|&loss| loss < spare) * REASONS / count.max(1);
        let cause = self.shared[tier].unwrap_or_else(|| self.without(tier * count / REASONS, extra, domains));
        *self.shared[tier].insert(cause)
    }
}
