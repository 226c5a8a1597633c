//! Linear inequalities over floats.

use super::{from_ordinal, is_worth_raising, ordinal};
use crate::engine::{
    Conflict, Domains, Inequality, IntView, Lit, Past, Priority, Propagator, Pruning, Reason, Status, Subscriptions,
};

/// The tag for falsifying the enabler; a term's tag is its place.
const DISABLED: u32 = u32::MAX;
/// The tag for falsifying the enabler once every term is fixed.
const REJECTED: u32 = u32::MAX - 1;

/// `enabler -> Σ (term + margin * |term|) <= 0`, where a term is a weight of at least zero times a float.
/// A positive margin makes the inequality strict, and a negative one is slack.
pub struct FloatSum {
    enabler: Lit,
    terms: Box<[(f64, IntView)]>,
    margin: f64,
    /// Has the last word on the terms' values, because pruning rounds outward.
    accepts: fn(&[f64]) -> bool,
    scratch: Vec<f64>,
}

/// At most the true sum.
fn add_down(x: f64, y: f64) -> f64 {
    let (sum, larger, smaller) = if x.abs() < y.abs() { (x + y, y, x) } else { (x + y, x, y) };
    if sum - larger > smaller { sum.next_down() } else { sum }
}

impl FloatSum {
    pub fn new(enabler: Lit, mut terms: Vec<(f64, IntView)>, margin: f64, accepts: fn(&[f64]) -> bool) -> Self {
        terms.retain(|term| term.0 != 0.0);
        // This covers the rounding of the products and quotients.
        let margin = margin - 4.0 * f64::EPSILON;
        Self { enabler, terms: terms.into(), margin, accepts, scratch: Vec::new() }
    }

    fn stretch(&self, value: f64) -> f64 {
        if value > 0.0 { 1.0 + self.margin } else { 1.0 - self.margin }
    }

    fn least(&self, domains: &Domains, (weight, view): (f64, IntView)) -> f64 {
        let term = weight * from_ordinal(domains.min(view));
        (term * self.stretch(term)).min(f64::MAX)
    }
}

impl Propagator for FloatSum {
    fn subscribe(&self, on: &mut Subscriptions) {
        on.when_true(self.enabler);
        self.terms.iter().for_each(|term| on.bounds(term.1));
    }

    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        if domains.is_false(self.enabler) {
            return Ok(Status::Entailed);
        }
        self.scratch.clear();
        let open = self.terms.iter().filter(|term| !domains.is_fixed(term.1)).count();
        if open == 0 {
            self.scratch.extend(self.terms.iter().map(|&(weight, view)| weight * from_ordinal(domains.min(view))));
            if !(self.accepts)(&self.scratch) {
                domains.set_true(!self.enabler, REJECTED)?;
            }
            return Ok(Status::Entailed);
        }
        // Sums before and after each term, since taking a huge term off the total would lose the others.
        let mut total = 0.0;
        for &term in &self.terms {
            self.scratch.push(total);
            total = add_down(total, self.least(domains, term));
        }
        let strict = self.margin > 0.0;
        if total > 0.0 || strict && total == 0.0 {
            domains.set_true(!self.enabler, DISABLED)?;
            return Ok(Status::Entailed);
        } else if !domains.is_true(self.enabler) {
            return Ok(Status::Active);
        }
        let mut after = 0.0;
        for (place, &(weight, view)) in self.terms.iter().enumerate().rev() {
            let room = -add_down(self.scratch[place], after);
            after = add_down(after, self.least(domains, (weight, view)));
            let bound = room / self.stretch(room) / weight;
            if open == 1 || is_worth_raising(domains, -view, -bound) {
                domains.lower(view, ordinal(bound) - i64::from(strict && room == 0.0), place as u32)?;
            }
        }
        Ok(Status::Active)
    }

    fn linearise(&self, _: u32, domains: &Domains, reason: &mut Reason) -> Vec<Inequality> {
        reason.push(self.enabler);
        vec![Inequality::of_floats(&self.terms, (-self.margin).max(0.0), domains)]
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        if pruning.tag < REJECTED {
            reason.push(self.enabler);
        }
        for (_, &(_, view)) in self.terms.iter().enumerate().filter(|&(place, _)| place != pruning.tag as usize) {
            reason.push(view.at_least(then.min(view)));
            reason.extend((pruning.tag == REJECTED).then(|| view.at_most(then.max(view))));
        }
    }
}
