//! Bound tightening for an operand that cannot be zero, when the programme's solution has it there.
//!
//! At 0 / 0 the envelope of a quotient allows any result, however narrow the domains are, so no splitting ends. The
//! programme is asked how far from zero the operand can be instead.

use super::certificate::Claim;
use super::lp::Lp;
use super::row::Row;
use super::source::Source;
use crate::engine::{Conflict, Domains};
use crate::simplex::{Limits, Outcome};

/// To the simplex a value this near zero is zero.
pub(super) const NEAR_POLE: f64 = 1e-9;
const MOST_ROUNDS: usize = 8;
const ROUND: Limits = Limits { work: 20_000_000, cutoff: f64::INFINITY };

impl Lp {
    /// After a solve: an objective that leads an operand away from the zero that its domain excludes.
    pub(super) fn away_from_pole(&self, domains: &Domains) -> Option<(Source, Row)> {
        self.curves.iter().flat_map(|curve| &curve.operands).find_map(|operand| {
            let (view, value) = match domains.bounds(operand.view) {
                _ if operand.value.terms.is_empty() => return None,
                (1.., _) => (-operand.view, -&operand.value),
                (_, ..0) => (operand.view, operand.value.clone()),
                _ => return None,
            };
            let is_at_pole = value.value(self.values()).abs() < NEAR_POLE;
            Some((Source::Float(view), is_at_pole.then(|| value.at_most_zero(&self.columns))??))
        })
    }

    /// Prunes by the optimum for another objective. The programme has to be solved again afterwards.
    pub(super) fn tighten(&mut self, objective: (Source, Row), domains: &mut Domains) -> Result<(), Conflict> {
        let own = self.set_objective(Some(objective));
        let mut outcome = self.programme.solve(ROUND);
        for _ in 0..MOST_ROUNDS {
            if !matches!(outcome, Outcome::Optimal | Outcome::Unbounded) {
                break;
            }
            let envelopes = self.cuts_of_globals(domains);
            if !self.complete(domains, outcome) && envelopes.is_empty() {
                break;
            }
            envelopes.into_iter().for_each(|cut| self.add_cut(cut));
            outcome = self.programme.solve(ROUND);
        }
        let pruned = match outcome {
            Outcome::Optimal => self.prune(Claim::Bound, domains, true),
            Outcome::Infeasible => self.prune(Claim::Infeasible, domains, true),
            _ => Ok(()),
        };
        self.set_objective(own);
        pruned
    }
}
