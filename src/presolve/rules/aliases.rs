//! Rows that say `x = ±y + c` make one class of two variables.

use super::{Applied, Rule};
use crate::model::Comparison;
use crate::presolve::Alias;
use crate::presolve::reduced::Reduced;
use crate::presolve::row::{Condition, Row};
use crate::presolve::values::{Values, is_modest};

#[derive(Default)]
pub struct Aliases;

impl Rule for Aliases {
    fn row(&mut self, reduced: &mut Reduced, at: usize, row: &Row) -> Applied {
        let Some((x, y)) = equal_sides(row, &reduced.values) else { return Ok(0) };
        reduced.remove(at);
        reduced.unite(x, y).map(|()| 1)
    }
}

fn equal_sides(row: &Row, values: &Values) -> Option<(Alias, Alias)> {
    let product = |weight: i64, value: i64| i128::from(weight) * i128::from(value);
    match (row.condition, &row.terms[..]) {
        (Condition::Always, &[(a @ (1 | -1), x), (b @ (1 | -1), y)]) if row.comparison == Comparison::Equal => {
            values.finite(x).and(values.finite(y)).filter(|_| is_modest(row.limit))?;
            Some((Alias::of(x), Alias { root: y, sign: -a * b, offset: a * row.limit as i64 }))
        }
        (Condition::Always, &[(a, x), (b, y)]) if row.comparison != Comparison::AtMost => {
            let (low_x, low_y) = (values.binary(x)?, values.binary(y)?);
            let holds = |(i, j)| row.holds_at(product(a, low_x + i) + product(b, low_y + j));
            let (x, y) = (values.indicator(2 * x.0), values.indicator(2 * y.0));
            match [(0, 0), (1, 1), (0, 1), (1, 0)].map(holds) {
                [true, true, false, false] => Some((x, y)),
                [false, false, true, true] => Some((x, y.negated())),
                _ => None,
            }
        }
        (Condition::Iff(control), &[(weight, x)]) => {
            let low = values.binary(x)?;
            let [at_low, at_high] = [low, low + 1].map(|value| row.holds_at(product(weight, value)));
            (at_low != at_high).then(|| (control, values.indicator(2 * x.0 + u32::from(at_low))))
        }
        _ => None,
    }
}
