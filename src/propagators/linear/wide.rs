//! Sums that do not fit in 64 bits. A few products of 64-bit numbers overflow even 128.

use super::DISABLED;
use crate::engine::{
    Conflict, Domains, Inequality, Lit, Past, Priority, Propagator, Pruning, Reason, SignedVar, Status, Subscriptions,
};

pub type Wide = ethnum::I256;

/// `enabler -> Σ weight * var <= limit`, or `!= limit` if `differs`. Weights are positive.
pub struct WideSum {
    pub enabler: Lit,
    pub terms: Vec<(Wide, SignedVar)>,
    pub limit: Wide,
    pub differs: bool,
}

impl Propagator for WideSum {
    fn subscribe(&self, on: &mut Subscriptions) {
        on.when_true(self.enabler);
        for &(_, var) in &self.terms {
            if self.differs { on.fixed(var.view()) } else { on.lower(var.view()) }
        }
    }

    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let slack = self.terms.iter().fold(self.limit, |slack, &(w, var)| slack - w * Wide::from(domains.var_min(var)));
        let open = self.terms.iter().filter(|(_, var)| !domains.is_fixed(var.view())).count();
        if if self.differs { slack == 0 && open == 0 } else { slack < 0 } {
            domains.set_true(!self.enabler, DISABLED)?;
            return Ok(Status::Entailed);
        } else if !domains.is_true(self.enabler) || slack < 0 || self.differs && open != 1 {
            return Ok(Status::Fixpoint);
        }
        for (place, &(weight, var)) in self.terms.iter().enumerate() {
            let (min, max) = (Wide::from(domains.var_min(var)), Wide::from(domains.var_max(var)));
            if min == max || weight * (max - min) < slack {
                continue;
            }
            let reach = (min + slack / weight).as_i64();
            if !self.differs {
                domains.lower(var.view(), reach, place as u32)?;
            } else if slack % weight == 0 {
                domains.remove(var.view(), reach, place as u32)?;
                break;
            }
        }
        Ok(Status::Active)
    }

    fn linearise(&self, _: u32, _: &Domains, reason: &mut Reason) -> Vec<Inequality> {
        reason.push(self.enabler);
        let narrow = |number: Wide| i64::try_from(number).ok();
        let terms: Option<Vec<_>> =
            self.terms.iter().map(|&(weight, var)| Some((narrow(weight)?, var.view()))).collect();
        let sum = terms.zip(narrow(self.limit)).filter(|_| !self.differs);
        Vec::from_iter(sum.map(|(terms, limit)| Inequality::of_ints(terms, limit)))
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        if pruning.tag != DISABLED {
            reason.push(self.enabler);
        }
        for (_, (_, var)) in self.terms.iter().enumerate().filter(|&(place, _)| place != pruning.tag as usize) {
            let min = then.min(var.view());
            reason.push(if self.differs { var.view().equals(min) } else { var.view().at_least(min) });
        }
    }
}
