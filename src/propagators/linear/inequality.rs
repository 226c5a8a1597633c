//! `enabler -> Σ terms <= limit`, bounds consistent, for sums that cannot overflow.

use super::{DISABLED, Term};
use crate::engine::{
    Conflict, Domains, Inequality, Lit, Past, Priority, Propagator, Pruning, Reason, Slack, Status, Subscriptions,
    Trailed,
};

/// A few terms, added up anew in each run.
pub struct ShortSum<const N: usize> {
    pub enabler: Lit,
    pub terms: [Term; N],
    pub limit: i64,
}

impl<const N: usize> Propagator for ShortSum<N> {
    fn subscribe(&self, on: &mut Subscriptions) {
        on.when_true(self.enabler);
        self.terms.iter().for_each(|term| on.lower(term.view()));
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        if domains.is_false(self.enabler) {
            return Ok(Status::Entailed);
        }
        let slack = self.terms.iter().fold(self.limit, |slack, term| slack - term.weight * domains.var_min(term.var));
        if slack < 0 {
            domains.set_true(!self.enabler, DISABLED)?;
            return Ok(Status::Entailed);
        }
        if domains.is_true(self.enabler) {
            for (place, term) in self.terms.iter().enumerate() {
                confine(*term, place, slack, domains)?;
            }
        }
        Ok(Status::Fixpoint)
    }

    fn linearise(&self, _: u32, _: &Domains, reason: &mut Reason) -> Vec<Inequality> {
        linearise_sum(self.enabler, &self.terms, self.limit, reason)
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        explain_sum(self.enabler, &self.terms, self.limit, pruning, then, reason);
    }
}

/// Keeps a term within `slack` of its least value, and returns by how much it can still grow.
#[inline]
fn confine(term: Term, place: usize, slack: i64, domains: &mut Domains) -> Result<i64, Conflict> {
    let min = domains.var_min(term.var);
    let range = term.weight * (domains.var_max(term.var) - min);
    if range <= slack {
        return Ok(range);
    }
    let steps = if term.weight == 1 { slack } else { slack / term.weight };
    domains.lower(term.view(), min + steps, place as u32)?;
    Ok(term.weight * steps)
}

/// Many terms. The engine keeps the slack, and wakes the propagator only when some term may exceed it.
pub struct LongSum {
    enabler: Lit,
    /// By falling range at posting.
    terms: Box<[Term]>,
    ranges: Box<[i64]>,
    limit: i64,
    slack: Slack,
    /// The terms before this place are fixed.
    first_open: Trailed,
}

impl LongSum {
    pub fn new(enabler: Lit, terms: Vec<Term>, limit: i64, domains: &mut Domains) -> Self {
        let (slack, first_open) = (domains.new_slack(0), domains.new_trailed(0));
        let mut sum = Self { enabler, terms: Box::default(), ranges: Box::default(), limit, slack, first_open };
        sum.restate(terms, limit, domains);
        sum
    }

    /// At the root: becomes another sum, which must then subscribe.
    pub(super) fn restate(&mut self, mut terms: Vec<Term>, limit: i64, domains: &mut Domains) {
        let range = |term: &Term| term.weight * (domains.var_max(term.var) - domains.var_min(term.var));
        terms.sort_by_key(|term| std::cmp::Reverse(range(term)));
        self.ranges = terms.iter().map(range).collect();
        let least: i64 = terms.iter().map(|term| term.weight * domains.var_min(term.var)).sum();
        domains.reset_slack(self.slack, limit - least);
        domains.put(self.first_open, 0);
        (self.terms, self.limit) = (terms.into(), limit);
    }

    /// On a branch over budget: leaves a term alone unless the slack is at most half its range.
    #[cold]
    fn confine_incompletely(&self, slack: i64, domains: &mut Domains) -> Result<Status, Conflict> {
        let start = domains.get(self.first_open) as usize;
        let (mut widest, mut first_open) = (0, start);
        for place in start..self.terms.len() {
            let term = self.terms[place];
            if self.ranges[place] / 2 < slack {
                widest = widest.max(self.ranges[place]);
                break;
            }
            let range = term.weight * (domains.var_max(term.var) - domains.var_min(term.var));
            widest = widest.max(if range / 2 < slack { range } else { confine(term, place, slack, domains)? });
            first_open += usize::from(widest == 0);
        }
        domains.put(self.first_open, first_open as i64);
        domains.put(self.slack.threshold(), widest.min(widest / 2 + 1));
        Ok(Status::Fixpoint)
    }
}

impl Propagator for LongSum {
    fn subscribe(&self, on: &mut Subscriptions) {
        on.when_true(self.enabler);
        self.terms.iter().for_each(|term| on.term(self.slack, term.weight, term.view()));
    }

    fn priority(&self) -> Priority {
        if self.terms.len() <= 8 { Priority::Fast } else { Priority::Linear }
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let slack = domains.slack(self.slack);
        if slack < 0 || domains.is_false(self.enabler) {
            domains.set_true(!self.enabler, DISABLED)?;
            return Ok(Status::Entailed);
        }
        let mut widest = 0;
        if domains.is_true(self.enabler) {
            if domains.is_incomplete() && self.terms.len() >= domains.parameters().fewest_for_fallback {
                return self.confine_incompletely(slack, domains);
            }
            let mut first_open = domains.get(self.first_open) as usize;
            let open = first_open..self.terms.len();
            for place in open {
                if self.ranges[place] <= slack {
                    widest = widest.max(self.ranges[place]);
                    break;
                }
                widest = widest.max(confine(self.terms[place], place, slack, domains)?);
                first_open += usize::from(widest == 0);
            }
            domains.put(self.first_open, first_open as i64);
        }
        domains.put(self.slack.threshold(), widest);
        Ok(Status::Fixpoint)
    }

    fn linearise(&self, _: u32, _: &Domains, reason: &mut Reason) -> Vec<Inequality> {
        linearise_sum(self.enabler, &self.terms, self.limit, reason)
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        explain_sum(self.enabler, &self.terms, self.limit, pruning, then, reason);
    }
}

fn linearise_sum(enabler: Lit, terms: &[Term], limit: i64, reason: &mut Reason) -> Vec<Inequality> {
    reason.push(enabler);
    vec![Inequality::of_ints(terms.iter().map(|term| (term.weight, term.view())), limit)]
}

/// The lower bounds that overflow the limit, weakened as far as the excess allows: first whole terms are
/// dropped, narrowest first, and what is left of the excess loosens the others.
#[inline]
fn explain_sum(enabler: Lit, terms: &[Term], limit: i64, pruning: Pruning, then: &Past, reason: &mut Reason) {
    let mut excess = -limit - 1;
    let pruned = terms.get(pruning.tag as usize);
    if let Some(term) = pruned {
        reason.push(enabler);
        excess += term.weight * (pruning.upper_bound(term.view()) + 1);
    }
    let others = || terms.iter().enumerate().filter(|&(place, _)| place != pruning.tag as usize).map(|(_, term)| term);
    excess += others().map(|term| term.weight * then.min(term.view())).sum::<i64>();
    debug_assert!(excess >= 0);
    for term in others().rev() {
        let (min, root_min) = (then.min(term.view()), then.root_min(term.view()));
        let gain = term.weight * (min - root_min);
        if gain <= excess {
            excess -= gain;
        } else if excess < term.weight {
            reason.push(term.view().at_least(min));
        } else {
            let steps = excess / term.weight;
            excess -= steps * term.weight;
            reason.push(term.view().at_least(min - steps));
        }
    }
}
