//! Lexicographic order.

use crate::engine::{
    Conflict, Domains, Inequality, IntView, Lit, Past, Propagator, Pruning, Reason, Status, Subscriptions, Trailed,
};

/// A tag is one of these plus `KINDS` times a place.
const X_LOWERED: u32 = 0;
const Y_RAISED: u32 = 1;
const DISABLED: u32 = 2;
const KINDS: u32 = 4;

/// `enabler -> xs <= ys`, or `<` if `strict`, for pairs `(x, y)`. Domain consistent.
pub struct Lex {
    enabler: Lit,
    pairs: Box<[(IntView, IntView)]>,
    strict: bool,
    /// No pair before this place can have `x < y`.
    first_open: Trailed,
}

impl Lex {
    pub fn new(enabler: Lit, pairs: Vec<(IntView, IntView)>, strict: bool, domains: &mut Domains) -> Self {
        Self { enabler, pairs: pairs.into(), strict, first_open: domains.new_trailed(0) }
    }

    /// Whether the pairs from this place on are bound to be out of order.
    fn is_lost_from(&self, place: usize, domains: &Domains) -> bool {
        let mut orders = self.pairs[place..].iter().map(|&(x, y)| domains.min(x).cmp(&domains.max(y)));
        orders.find(|order| order.is_ne()).map_or(self.strict, |order| order.is_gt())
    }

    fn explain_lost_from(&self, place: usize, then: &Past, reason: &mut Reason) {
        for &(x, y) in &self.pairs[place..] {
            if then.min(x) > then.max(y) {
                return reason.extend([x.at_least(then.max(y) + 1), y.at_most(then.max(y))]);
            }
            reason.extend([x.at_least(then.max(y)), y.at_most(then.max(y))]);
        }
    }
}

impl Propagator for Lex {
    fn subscribe(&self, on: &mut Subscriptions) {
        on.when_true(self.enabler);
        for &(x, y) in &self.pairs {
            on.lower(x);
            on.upper(y);
        }
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        if domains.is_false(self.enabler) {
            return Ok(Status::Entailed);
        }
        let mut place = domains.get(self.first_open) as usize;
        if self.is_lost_from(place, domains) {
            return domains.set_true(!self.enabler, DISABLED).map(|()| Status::Entailed);
        } else if !domains.is_true(self.enabler) {
            return Ok(Status::Fixpoint);
        }
        while let Some(&(x, y)) = self.pairs.get(place) {
            let open = domains.min(x) < domains.max(y);
            let gap = i64::from(open && self.is_lost_from(place + 1, domains));
            domains.lower(x, domains.max(y) - gap, place as u32 * KINDS + X_LOWERED)?;
            domains.raise(y, domains.min(x) + gap, place as u32 * KINDS + Y_RAISED)?;
            if domains.max(x) < domains.min(y) {
                return Ok(Status::Entailed);
            } else if open {
                break;
            }
            place += 1;
        }
        domains.put(self.first_open, place as i64);
        Ok(Status::Fixpoint)
    }

    fn linearise(&self, tag: u32, domains: &Domains, reason: &mut Reason) -> Vec<Inequality> {
        if tag == DISABLED {
            return Vec::new();
        }
        let (place, now) = ((tag / KINDS) as usize, domains.now());
        reason.push(self.enabler);
        for &(x, y) in &self.pairs[..place] {
            reason.extend([x.at_least(now.max(y)), y.at_most(now.max(y))]);
        }
        let ((x, y), is_strict) = (self.pairs[place], self.is_lost_from(place + 1, domains));
        if is_strict {
            self.explain_lost_from(place + 1, &now, reason);
        }
        vec![Inequality::of_ints([(1, x), (1, -y)], -i64::from(is_strict))]
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        if pruning.tag == DISABLED {
            return self.explain_lost_from(0, then, reason);
        }
        let place = (pruning.tag / KINDS) as usize;
        reason.push(self.enabler);
        for &(x, y) in &self.pairs[..place] {
            reason.extend([x.at_least(then.max(y)), y.at_most(then.max(y))]);
        }
        let (x, y) = self.pairs[place];
        let (lowered, other) = if pruning.tag % KINDS == X_LOWERED { (x, y) } else { (-y, -x) };
        let bound = pruning.upper_bound(lowered);
        if then.max(other) <= bound {
            reason.push(other.at_most(bound));
        } else {
            reason.push(other.at_most(bound + 1));
            self.explain_lost_from(place + 1, then, reason);
        }
    }
}
