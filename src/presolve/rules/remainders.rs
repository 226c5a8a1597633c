//! Divisibility. An equation gives each term a remainder modulo the common divisor of the others.
//! Two remainders that disagree refute the model, however wide its domains are.

use rustc_hash::FxHashMap;

use super::{Applied, Rule};
use crate::model::{Arg, Comparison, Constraint, Relation, VarId};
use crate::presolve::reduced::Reduced;
use crate::presolve::row::{Row, gcd, modular_inverse};
use crate::presolve::values::{Infeasible, is_modest};

/// Keeps every product within 128 bits.
const LARGEST_MODULUS: i128 = 1 << 40;

#[derive(Default)]
pub struct Remainders {
    /// By root: a modulus above one, and the remainder.
    known: FxHashMap<VarId, (i128, i128)>,
}

impl Rule for Remainders {
    fn row(&mut self, reduced: &mut Reduced, _: usize, row: &Row) -> Applied {
        // Each term of an equation with two units can take any remainder.
        let mut units = row.terms.iter().filter(|term| term.0.abs() == 1 && !self.known.contains_key(&term.1));
        if !row.is(Comparison::Equal) || units.nth(1).is_some() {
            return Ok(0);
        }
        // With each root as `modulus * t + remainder`, the row is `Σ step * t = rest`.
        let steps: Vec<i128> = row.terms.iter().map(|term| i128::from(term.0) * self.of(term.1).0).collect();
        let rest = row.limit - row.terms.iter().map(|term| i128::from(term.0) * self.of(term.1).1).sum::<i128>();
        let mut after = vec![0; steps.len() + 1];
        (0..steps.len()).rev().for_each(|at| after[at] = gcd(steps[at], after[at + 1]));
        reduced.work += 4 * steps.len() as u64;
        if rest.checked_rem(after[0]).unwrap_or(rest) != 0 {
            return Err(Infeasible);
        }
        let (mut before, mut count) = (0, 0);
        for (at, &(_, root)) in row.terms.iter().enumerate() {
            count += self.learn(reduced, root, steps[at], rest, gcd(before, after[at + 1]))?;
            before = gcd(steps[at], before);
        }
        Ok(count)
    }

    fn constraint(&mut self, reduced: &mut Reduced, _: usize, constraint: &Constraint) -> Applied {
        let Relation::IntMod(Arg::Var(id), divisor, result) = constraint.relation() else { return Ok(0) };
        let (Some(divisor), Some(result)) = (reduced.value(divisor), reduced.value(result)) else { return Ok(0) };
        let alias = reduced.alias(*id);
        let ((modulus, remainder), sign) = (self.of(alias.root), i128::from(alias.sign));
        let rest = i128::from(result) - i128::from(alias.offset) - sign * remainder;
        self.learn(reduced, alias.root, sign * modulus, rest, i128::from(divisor).abs())
    }
}

impl Remainders {
    fn of(&self, root: VarId) -> (i128, i128) {
        self.known.get(&root).copied().unwrap_or((1, 0))
    }

    /// Takes in `step * t ≡ rest` modulo `divisor`, where the root is `modulus * t + remainder`.
    fn learn(&mut self, reduced: &mut Reduced, root: VarId, step: i128, rest: i128, divisor: i128) -> Applied {
        let ((mut modulus, mut remainder), common) = (self.of(root), gcd(step, divisor));
        if divisor == 0 {
            return Ok(0);
        } else if rest % common != 0 {
            return Err(Infeasible);
        }
        let period = divisor / common;
        let is_new = period > 1 && period <= LARGEST_MODULUS / modulus;
        if is_new {
            let t = (rest / common).rem_euclid(period) * modular_inverse((step / common).rem_euclid(period), period)
                % period;
            (modulus, remainder) = (modulus * period, remainder + modulus * t);
            self.known.insert(root, (modulus, remainder));
            reduced.note_change(root);
        }
        let (low, high) = reduced.values.bounds(root);
        let rounded = |bound: i64, value: i128| if is_modest(bound) && is_modest(value) { value as i64 } else { bound };
        let low = rounded(low, i128::from(low) + (remainder - i128::from(low)).rem_euclid(modulus));
        let high = rounded(high, i128::from(high) - (i128::from(high) - remainder).rem_euclid(modulus));
        Ok((reduced.narrow(root, low, high)? || is_new).into())
    }
}
