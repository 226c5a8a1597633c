//! `enabler -> Σ terms != excluded`, domain consistent, for sums that cannot overflow.

use super::{DISABLED, Term};
use crate::engine::{Conflict, Domains, Lit, Past, Propagator, Pruning, Reason, Status, Subscriptions};

pub struct SumDiffers {
    enabler: Lit,
    terms: Box<[Term]>,
    excluded: i64,
    /// Two terms that were open at the last look; while they are, nothing follows.
    watched: [usize; 2],
}

impl SumDiffers {
    /// There must be two terms or more.
    pub fn new(enabler: Lit, terms: Vec<Term>, excluded: i64) -> Self {
        Self { enabler, terms: terms.into(), excluded, watched: [0, 1] }
    }
}

impl Propagator for SumDiffers {
    fn subscribe(&self, on: &mut Subscriptions) {
        on.when_true(self.enabler);
        self.terms.iter().for_each(|term| on.fixed(term.view()));
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        if domains.is_false(self.enabler) {
            return Ok(Status::Entailed);
        } else if self.watched.iter().all(|&place| !domains.is_fixed(self.terms[place].view())) {
            return Ok(Status::Fixpoint);
        }
        let (mut rest, mut open) = (self.excluded, None);
        // The search goes on from where it ended, since earlier terms tend to be fixed.
        for place in (self.watched[0]..self.terms.len()).chain(0..self.watched[0]) {
            let term = self.terms[place];
            match (domains.value(term.view()), open) {
                (Some(value), _) => rest -= term.weight * value,
                (None, None) => open = Some(place),
                (None, Some(first)) => {
                    self.watched = [first, place];
                    return Ok(Status::Fixpoint);
                }
            }
        }
        match open.map(|place| (place, self.terms[place])) {
            None if rest == 0 => domains.set_true(!self.enabler, DISABLED)?,
            Some((place, term)) if rest % term.weight == 0 => {
                if !domains.is_true(self.enabler) {
                    return Ok(Status::Fixpoint);
                }
                domains.remove(term.view(), rest / term.weight, place as u32)?;
            }
            _ => {}
        }
        Ok(Status::Entailed)
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        if pruning.tag != DISABLED {
            reason.push(self.enabler);
        }
        for (_, term) in self.terms.iter().enumerate().filter(|&(place, _)| place != pruning.tag as usize) {
            reason.push(term.view().equals(then.min(term.view())));
        }
    }
}
