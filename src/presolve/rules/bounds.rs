//! Activity-based bound tightening: a row tightens the bounds of its variables, and goes once they decide it.

use super::{Applied, Rule};
use crate::model::{Comparison, IntSet};
use crate::presolve::reduced::Reduced;
use crate::presolve::row::{Condition, Row};
use crate::presolve::values::{Infeasible, Values, is_modest};

#[derive(Default)]
pub struct Bounds;

impl Rule for Bounds {
    fn row(&mut self, reduced: &mut Reduced, at: usize, row: &Row) -> Applied {
        if let Some(holds) = verdict(row, &reduced.values) {
            return reduced.settle(at, row.condition, holds).map(|()| 1);
        }
        match (row.condition, row.comparison, &row.terms[..]) {
            (Condition::Always, comparison, &[(sign, root)]) if is_modest(row.limit) => {
                let value = sign * row.limit as i64;
                reduced.remove(at);
                match comparison {
                    Comparison::Equal => _ = reduced.narrow(root, value, value)?,
                    Comparison::Different => {
                        reduced
                            .restrict(root, &IntSet::from_ranges(vec![(i64::MIN, value - 1), (value + 1, i64::MAX)]))?;
                    }
                    _ if sign > 0 => _ = reduced.narrow(root, i64::MIN, value)?,
                    _ => _ = reduced.narrow(root, value, i64::MAX)?,
                }
                Ok(1)
            }
            (Condition::Always, Comparison::AtMost, _) => tighten(reduced, row, 1),
            (Condition::Always, Comparison::Equal, _) => Ok(tighten(reduced, row, 1)? + tighten(reduced, row, -1)?),
            _ => Ok(0),
        }
    }
}

impl Reduced<'_> {
    /// Removes a row whose comparison is known to hold, or to fail, and tells its condition.
    pub fn settle(&mut self, at: usize, condition: Condition, holds: bool) -> Result<(), Infeasible> {
        self.remove(at);
        match (condition, holds) {
            (Condition::Always | Condition::If(_), true) => Ok(()),
            (Condition::Always, false) => Err(Infeasible),
            (Condition::If(control) | Condition::Iff(control), _) => self.fix(control, holds.into()).map(drop),
        }
    }
}

fn verdict(row: &Row, values: &Values) -> Option<bool> {
    if let (&[(sign, root)], Comparison::Equal | Comparison::Different) = (&row.terms[..], row.comparison) {
        let value = i128::from(sign) * row.limit;
        if is_modest(value) && !values.covers(root, value, value) {
            return Some(row.comparison == Comparison::Different);
        }
    }
    row.verdict(values.range(&row.terms))
}

/// Applies `sign * sum <= sign * limit`.
fn tighten(reduced: &mut Reduced, row: &Row, sign: i64) -> Applied {
    let terms = || row.terms.iter().map(|&(weight, root)| (sign * weight, root));
    let (mut slack, mut infinite, mut count) = (i128::from(sign) * row.limit, 0, 0);
    for least in terms().map(|term| reduced.values.least(term)) {
        slack -= least.unwrap_or(0);
        infinite += usize::from(least.is_none());
    }
    for (weight, root) in terms().filter(|_| infinite < 2) {
        let own = reduced.values.least((weight, root));
        let most = slack + own.unwrap_or(0);
        let is_within = reduced.values.least((-weight, root)).is_some_and(|negated| -negated <= most);
        if is_within || infinite != usize::from(own.is_none()) {
            continue;
        }
        let bound = most.div_euclid(weight.abs().into());
        if is_modest(bound) {
            let (low, high) = if weight > 0 { (i64::MIN, bound as i64) } else { (-bound as i64, i64::MAX) };
            count += u64::from(reduced.narrow(root, low, high)?);
        }
    }
    Ok(count)
}
