//! Linear inequalities over floats.

use super::{IntegerPart, from_ordinal, interval, is_worth_raising, ordinal};
use crate::double_double::DoubleDouble;
use crate::engine::{
    Conflict, Domains, Inequality, IntView, Lit, Past, Priority, Propagator, Pruning, Reason, Status, Subscriptions,
};

/// The tag for falsifying the enabler; a term's tag is its place, and the floats come first.
const DISABLED: u32 = u32::MAX;
/// The tag for falsifying the enabler once every term is fixed.
const REJECTED: u32 = u32::MAX - 1;

/// A longer sum waits until the others have settled, since each run reads all of it.
const LONG: usize = 16;
/// Slighter steps are left to the relaxation, which holds the sum exactly.
const LEAST_GAIN: f64 = 0.25;

/// `enabler -> Σ (term + margin * |term|) <= 0`. A term is a weight of at least zero times a float, or the whole
/// integer part. A positive margin makes the inequality strict, and a negative one is slack.
pub struct FloatSum {
    enabler: Lit,
    floats: Box<[(f64, IntView)]>,
    integers: IntegerPart,
    margin: f64,
    /// Has the last word once every term is fixed, because pruning rounds outward.
    accepts: Box<dyn Fn(&Domains) -> bool + Send>,
    scratch: Vec<f64>,
}

/// At most the true sum.
fn add_down(x: f64, y: f64) -> f64 {
    let (sum, larger, smaller) = if x.abs() < y.abs() { (x + y, y, x) } else { (x + y, x, y) };
    if sum - larger > smaller { sum.next_down() } else { sum }
}

impl FloatSum {
    pub fn new(
        enabler: Lit,
        floats: Box<[(f64, IntView)]>,
        integers: IntegerPart,
        margin: f64,
        accepts: impl Fn(&Domains) -> bool + Send + 'static,
    ) -> Self {
        // This covers the rounding of the products and quotients.
        let margin = margin - 4.0 * f64::EPSILON;
        Self { enabler, floats, integers, margin, accepts: Box::new(accepts), scratch: Vec::new() }
    }

    fn views(&self) -> impl Iterator<Item = IntView> + '_ {
        self.floats.iter().map(|term| term.1).chain(self.integers.terms.iter().map(|term| term.view))
    }

    fn stretch(&self, value: f64) -> f64 {
        if value > 0.0 { 1.0 + self.margin } else { 1.0 - self.margin }
    }

    fn with_margin(&self, term: f64) -> f64 {
        (term * self.stretch(term)).min(f64::MAX)
    }

    fn least(&self, domains: &Domains, (weight, view): (f64, IntView)) -> f64 {
        self.with_margin(weight * from_ordinal(domains.min(view)))
    }

    /// Whether a rough sum shows that any one term may take its greatest value.
    fn is_loose(&self, domains: &Domains) -> bool {
        let floats = self.floats.iter().map(|&(weight, view)| (weight, interval(domains, view)));
        let integers = self
            .integers
            .terms
            .iter()
            .map(|term| (term.weight.rounded(), (domains.min(term.view) as f64, domains.max(term.view) as f64)));
        let constant = self.integers.constant.rounded();
        let (mut least, mut widest) = (constant + 1e-9 * constant.abs(), 0f64);
        floats.chain(integers).for_each(|(weight, (low, high))| {
            least += weight * (low + 1e-9 * low.abs());
            widest = widest.max(weight * (high - low));
        });
        least + widest * (1.0 + 1e-9) < 0.0 && least.is_finite()
    }

    /// Keeps the integer part, which is now `least`, at most `most`.
    fn lower_integers(&self, least: DoubleDouble, most: f64, domains: &mut Domains) -> Result<(), Conflict> {
        let slack = DoubleDouble::from(most) + -least;
        for (place, term) in self.integers.terms.iter().enumerate().filter(|_| slack.rounded().is_finite()) {
            let (min, max) = domains.bounds(term.view);
            if min < max && term.weight.rounded() * max.abs_diff(min) as f64 > slack.rounded() {
                let own = term.least(domains);
                let bound = term.greatest_within((slack + own).rounded(), own.rounded().abs() + least.rounded().abs());
                domains.lower(term.view, bound.clamp(min, max), (self.floats.len() + place) as u32)?;
            }
        }
        Ok(())
    }
}

impl Propagator for FloatSum {
    fn subscribe(&self, on: &mut Subscriptions) {
        on.when_true(self.enabler);
        for view in self.views() {
            on.lower(view);
            on.fixed(view);
        }
    }

    fn priority(&self) -> Priority {
        if self.floats.len() + self.integers.terms.len() > LONG { Priority::Slowest } else { Priority::Linear }
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        if domains.is_false(self.enabler) {
            return Ok(Status::Entailed);
        }
        let open = self.views().filter(|&view| !domains.is_fixed(view)).take(2).count();
        if open == 0 {
            if !(self.accepts)(domains) {
                domains.set_true(!self.enabler, REJECTED)?;
            }
            return Ok(Status::Entailed);
        }
        domains.charge(3 * (self.floats.len() + self.integers.terms.len()));
        if self.is_loose(domains) {
            return Ok(Status::Active);
        }
        // Sums before and after each term, since taking a huge term off the total would lose the others.
        self.scratch.clear();
        let mut floats = 0.0;
        for &term in &self.floats {
            self.scratch.push(floats);
            floats = add_down(floats, self.least(domains, term));
        }
        let integers = self.integers.least(domains);
        let mut after = self.with_margin(integers.rounded());
        let (total, strict) = (add_down(floats, after), self.margin > 0.0);
        if total > 0.0 || strict && total == 0.0 {
            domains.set_true(!self.enabler, DISABLED)?;
            return Ok(Status::Entailed);
        } else if !domains.is_true(self.enabler) {
            return Ok(Status::Active);
        }
        for (place, &(weight, view)) in self.floats.iter().enumerate().rev() {
            let room = -add_down(self.scratch[place], after);
            after = add_down(after, self.least(domains, (weight, view)));
            let bound = room / self.stretch(room) / weight;
            if open == 1 || is_worth_raising(domains, -view, -bound, LEAST_GAIN) {
                domains.lower(view, ordinal(bound) - i64::from(strict && room == 0.0), place as u32)?;
            }
        }
        self.lower_integers(integers, -floats / self.stretch(-floats), domains)?;
        Ok(Status::Active)
    }

    fn linearise(&self, tag: u32, domains: &Domains, reason: &mut Reason) -> Vec<Inequality> {
        if tag as usize >= self.floats.len() {
            return Vec::new();
        }
        reason.push(self.enabler);
        reason.extend(self.integers.premises(domains));
        let limit = -self.with_margin(self.integers.least(domains).rounded());
        vec![Inequality::of_floats(&self.floats, limit, (-self.margin).max(0.0), domains)]
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        if pruning.tag < REJECTED {
            reason.push(self.enabler);
        }
        for (_, view) in self.views().enumerate().filter(|&(place, _)| place != pruning.tag as usize) {
            reason.push(view.at_least(then.min(view)));
            reason.extend((pruning.tag == REJECTED).then(|| view.at_most(then.max(view))));
        }
    }
}
