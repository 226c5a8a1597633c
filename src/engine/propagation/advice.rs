//! Decisions that avoid the values which a propagator would refuse, though it has not removed them.

use super::queue::Adviser;
use crate::engine::{Atom, Engine, Relation, SignedVar};

impl Engine {
    /// An open atom in place of a decision: the same, or the nearest value that fits if the decision leaves none.
    #[inline]
    pub fn advise(&mut self, decision: Atom) -> Atom {
        if self.domains.queue.advisers.is_empty() { decision } else { self.ask_advisers(decision) }
    }

    fn ask_advisers(&mut self, decision: Atom) -> Atom {
        let Atom { var, relation, value } = self.domains.unlinked(decision);
        let advisers = self.domains.queue.advisers.get(&var.positive());
        if advisers
            .is_none_or(|advisers| advisers.iter().all(|adviser| self.domains.queue.is_asleep(adviser.propagator)))
        {
            return decision;
        }
        let fit = match relation {
            Relation::AtLeast => {
                self.first_fit(-var, self.domains.var_min(-var)).map(|fit| -fit).filter(|&fit| fit < value)
            }
            Relation::Equals => self.first_fit(var, value).or_else(|| self.first_fit(-var, -value).map(|fit| -fit)),
            Relation::Differs => None,
        };
        fit.map_or(decision, |fit| var.view().equals(fit))
    }

    /// The least remaining value from `from` on that no adviser refuses.
    fn first_fit(&mut self, var: SignedVar, from: i64) -> Option<i64> {
        let advisers = self.domains.queue.advisers.get(&var.positive())?;
        let (mut value, mut agreed) = (self.domains.next_value(var.view(), from)?, 0);
        for &Adviser { propagator, tag, view } in advisers.iter().cycle() {
            let is_rising = view.var == var;
            let view = if is_rising { view } else { -view };
            let sign = if is_rising { 1 } else { -1 };
            let mut fit = sign * (value + view.offset);
            if !self.domains.queue.is_asleep(propagator) {
                fit = self.propagators[propagator as usize].propagator.next_fit(tag, fit, is_rising, &self.domains)?;
            }
            let next = self.domains.next_value(view, fit.saturating_mul(sign))? - view.offset;
            agreed = if next == value { agreed + 1 } else { 0 };
            value = next;
            self.work += 8;
            if agreed == advisers.len() {
                break;
            }
        }
        Some(value)
    }
}
