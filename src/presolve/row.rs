//! The normal form of a linear constraint, a clause or a gate, over the open roots.

use super::classes::{Alias, Classes};
use super::forms;
use super::values::{LARGEST, Values, is_modest};
use crate::model::{Comparison, Constraint, Reification, VarId};

/// Leaves room in 128 bits for the terms of the longest row.
const LARGEST_LIMIT: u128 = 1 << 100;

pub type Term = (i64, VarId);

/// How a row is tied to an alias that is 0 or 1, and is not fixed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    Always,
    If(Alias),
    Iff(Alias),
}

/// `Σ weight * root` compared with `limit`. A row that was read has its roots in order, once each, and weights
/// without a common divisor. Its comparison is never `Below`.
#[derive(Clone, Debug)]
pub struct Row {
    pub terms: Vec<Term>,
    pub comparison: Comparison,
    pub limit: i128,
    pub condition: Condition,
}

/// A root with two neighbouring values being at one of them: twice its number, plus one for the lesser value.
pub type Literal = u32;

pub fn gcd(mut a: i128, mut b: i128) -> i128 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a.abs()
}

/// The number that `value` times is one, modulo a number that has no divisor in common with it.
pub fn modular_inverse(value: i128, modulus: i128) -> i128 {
    let (mut this, mut next) = ((modulus, 0), (value, 1));
    while next.0 != 0 {
        let quotient = this.0 / next.0;
        (this, next) = (next, (this.0 - quotient * next.0, this.1 - quotient * next.1));
    }
    i128::rem_euclid(this.1, modulus)
}

impl Default for Row {
    fn default() -> Self {
        Self::new(Vec::new(), Comparison::AtMost, 0)
    }
}

impl Row {
    pub fn new(terms: Vec<Term>, comparison: Comparison, limit: i128) -> Self {
        Self { terms, comparison, limit, condition: Condition::Always }
    }

    /// Becomes the constraint's row, if that has one with modest weights.
    pub(super) fn read(&mut self, constraint: &Constraint, classes: &Classes, values: &Values) -> Option<()> {
        self.terms.clear();
        let mut limit = Some(0i128);
        let comparison = forms::sum(constraint, |weight, operand| {
            let constant = match operand.var().map(|id| classes.of[id.index()]) {
                _ if !is_modest(weight) => return limit = None,
                None => operand.int(),
                Some(alias) => values.value(alias.root).map(|value| alias.apply(value)).unwrap_or_else(|| {
                    self.terms.push((weight * alias.sign, alias.root));
                    alias.offset
                }),
            };
            limit = limit.and_then(|limit| limit.checked_sub(i128::from(weight) * i128::from(constant)));
        })?;
        let is_strict = comparison == Comparison::Below;
        self.limit = limit.filter(|limit| limit.unsigned_abs() <= LARGEST_LIMIT)? - i128::from(is_strict);
        self.comparison = if is_strict { Comparison::AtMost } else { comparison };
        self.merge_terms()?;
        self.divide();
        self.read_condition(constraint, classes, values);
        Some(())
    }

    fn merge_terms(&mut self) -> Option<()> {
        let mut fits = true;
        self.terms.sort_unstable_by_key(|term| term.1);
        self.terms.dedup_by(|next, kept| {
            if next.1 == kept.1 {
                kept.0 = kept.0.saturating_add(next.0);
                fits &= is_modest(kept.0);
            }
            next.1 == kept.1
        });
        self.terms.retain(|term| term.0 != 0);
        fits.then_some(())
    }

    fn divide(&mut self) {
        if self.terms.is_empty() || self.terms.iter().any(|term| term.0.abs() == 1) {
            return;
        }
        let divisor = self.terms.iter().fold(0, |divisor, term| gcd(term.0.into(), divisor));
        if self.comparison == Comparison::AtMost || self.limit % divisor == 0 {
            self.terms.iter_mut().for_each(|term| term.0 /= divisor as i64);
            self.limit = self.limit.div_euclid(divisor);
        } else {
            self.terms.clear();
        }
    }

    fn read_condition(&mut self, constraint: &Constraint, classes: &Classes, values: &Values) {
        self.condition = Condition::Always;
        let Some((control, reification)) = forms::control(constraint) else { return };
        let is_full = reification == Reification::Full;
        let is_on = match control.var().map(|id| classes.of[id.index()]) {
            None => control.int() != 0,
            Some(alias) => match values.value(alias.root) {
                Some(value) => alias.apply(value) != 0,
                None => return self.condition = if is_full { Condition::Iff(alias) } else { Condition::If(alias) },
            },
        };
        match (is_on, is_full, self.comparison) {
            (true, ..) => {}
            (_, false, _) => *self = Self::default(),
            (.., Comparison::Equal) => self.comparison = Comparison::Different,
            (.., Comparison::Different) => self.comparison = Comparison::Equal,
            _ => {
                self.terms.iter_mut().for_each(|term| term.0 = -term.0);
                self.limit = -self.limit - 1;
            }
        }
    }

    /// Whether the row holds without a condition and has this comparison.
    pub fn is(&self, comparison: Comparison) -> bool {
        self.condition == Condition::Always && self.comparison == comparison
    }

    pub fn holds_at(&self, sum: i128) -> bool {
        match self.comparison {
            Comparison::Equal => sum == self.limit,
            Comparison::Different => sum != self.limit,
            _ => sum <= self.limit,
        }
    }

    /// Whether the comparison holds, if that is the same for every sum within these bounds.
    pub fn verdict(&self, (least, most): (Option<i128>, Option<i128>)) -> Option<bool> {
        let (is_above, is_below) =
            (least.is_some_and(|sum| sum > self.limit), most.is_some_and(|sum| sum < self.limit));
        match self.comparison {
            Comparison::AtMost if most.is_some_and(|sum| sum <= self.limit) => Some(true),
            _ if is_above || is_below => Some(self.comparison == Comparison::Different),
            _ => least.filter(|_| least == most).map(|sum| self.holds_at(sum)),
        }
    }

    /// For an equation in which `root` has the weight ±1: `root = Σ terms + constant`.
    pub fn solved_for(&self, root: VarId) -> Option<(Vec<Term>, i128)> {
        let own = self.terms.iter().find(|term| term.1 == root && term.0.abs() == 1 && self.is(Comparison::Equal))?.0;
        let others = self.terms.iter().filter(|term| term.1 != root);
        Some((others.map(|&(weight, other)| (-own * weight, other)).collect(), i128::from(own) * self.limit))
    }

    /// If the row only counts literals, those that put a term at its greatest: how many it allows.
    pub fn allowance(&self, values: &Values) -> Option<i128> {
        (self.condition == Condition::Always && self.comparison != Comparison::Different).then_some(())?;
        self.terms.iter().try_fold(self.limit, |left, &(weight, root)| {
            let low = values.binary(root).filter(|_| weight.abs() == 1)?;
            Some(left - i128::from(if weight > 0 { low } else { -low - 1 }))
        })
    }

    pub fn literals(&self) -> impl Iterator<Item = Literal> + Clone + '_ {
        self.terms.iter().map(|&(weight, root)| 2 * root.0 + u32::from(weight < 0))
    }

    /// The literals, if the row allows at most one of them, or demands exactly one.
    pub fn choice(&self, values: &Values) -> Option<Vec<Literal>> {
        let allowance = self.allowance(values)?;
        let is_mirrored = self.comparison == Comparison::Equal && allowance + 1 == self.terms.len() as i128;
        (allowance == 1 || is_mirrored).then(|| self.literals().map(|lit| lit ^ u32::from(allowance != 1)).collect())
    }
}

impl Values {
    /// The least value of a term, unless it is infinite.
    #[inline]
    pub fn least(&self, (weight, root): Term) -> Option<i128> {
        let (low, high) = self.bounds(root);
        let bound = if weight > 0 { low } else { high };
        (-LARGEST..=LARGEST).contains(&bound).then(|| i128::from(weight) * i128::from(bound))
    }

    /// The least and the greatest value of a sum.
    #[inline]
    pub fn range(&self, terms: &[Term]) -> (Option<i128>, Option<i128>) {
        let least =
            |sign: i64| terms.iter().map(|&(weight, root)| self.least((sign * weight, root))).sum::<Option<i128>>();
        (least(1), least(-1).map(|least| -least))
    }

    /// The alias that is 1 if the literal is true, and else 0. Its root is still open.
    pub fn indicator(&self, literal: Literal) -> Alias {
        let root = VarId(literal / 2);
        let is_high = Alias { root, sign: 1, offset: -self.bounds(root).0 };
        if literal.is_multiple_of(2) { is_high } else { is_high.negated() }
    }
}
