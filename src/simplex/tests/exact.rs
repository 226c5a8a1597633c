//! The oracle: a dense primal simplex in rational numbers, with Bland's rule.

use num_rational::BigRational as Rational;

#[derive(Clone, Debug, Default)]
pub struct Dense {
    pub costs: Vec<f64>,
    pub rows: Vec<Vec<f64>>,
    /// Of the columns, then of the rows.
    pub bounds: Vec<(f64, f64)>,
}

#[derive(Debug, PartialEq)]
pub enum Truth {
    Optimum(Rational),
    Infeasible,
    Unbounded,
}

/// None for an infinite number.
pub fn exact(value: f64) -> Option<Rational> {
    Rational::from_float(value)
}

impl Dense {
    pub fn truth(&self) -> Truth {
        let (width, zero, one) = (self.costs.len(), exact(0.0).unwrap(), exact(1.0).unwrap());
        let bounds: Vec<_> = self.bounds.iter().map(|&(low, high)| (exact(low), exact(high))).collect();
        // Each basic variable, and last the objective, in terms of the nonbasic ones.
        let lines = self.rows.iter().chain([&self.costs]);
        let mut table: Vec<Vec<Rational>> = lines.map(|line| line.iter().flat_map(|&a| exact(a)).collect()).collect();
        let mut nonbasic: Vec<usize> = (0..width).collect();
        let mut basic: Vec<usize> = (width..bounds.len()).collect();
        let mut at: Vec<_> = bounds[..width].iter().map(|b| b.0.clone().or(b.1.clone()).unwrap_or_default()).collect();
        loop {
            let values: Vec<Rational> =
                table.iter().map(|line| line.iter().zip(&at).map(|(a, x)| a * x).sum()).collect();
            let below = |row: usize| bounds[basic[row]].0.as_ref().is_some_and(|low| values[row] < *low);
            let above = |row: usize| bounds[basic[row]].1.as_ref().is_some_and(|high| values[row] > *high);
            let violated: Vec<usize> = (0..basic.len()).filter(|&row| below(row) || above(row)).collect();
            let slope = |column: usize| match violated.is_empty() {
                true => table[basic.len()][column].clone(),
                false => {
                    violated.iter().map(|&r| if below(r) { -&table[r][column] } else { table[r][column].clone() }).sum()
                }
            };
            let end = |column: usize| {
                if slope(column) < zero { &bounds[nonbasic[column]].1 } else { &bounds[nonbasic[column]].0 }
            };
            let improving =
                (0..width).filter(|&column| slope(column) != zero && end(column).as_ref() != Some(&at[column]));
            let Some(column) = improving.min_by_key(|&column| nonbasic[column]) else {
                return if violated.is_empty() {
                    Truth::Optimum(values[basic.len()].clone())
                } else {
                    Truth::Infeasible
                };
            };
            let direction = if slope(column) < zero { one.clone() } else { -&one };
            let blockers = (0..basic.len()).filter(|&row| table[row][column] != zero).filter_map(|row| {
                let (rate, (low, high)) = (&table[row][column] * &direction, &bounds[basic[row]]);
                let bound = match (rate > zero, below(row), above(row)) {
                    (true, _, true) | (false, true, _) => &None,
                    (true, true, _) | (false, _, false) => low,
                    _ => high,
                };
                bound.clone().map(|bound| ((&bound - &values[row]) / rate, basic[row], Some(row), bound))
            });
            let own = end(column).clone().map(|end| ((&end - &at[column]) * &direction, nonbasic[column], None, end));
            let Some((_, _, row, bound)) = blockers.chain(own).min() else { return Truth::Unbounded };
            at[column] = bound;
            if let Some(row) = row {
                exchange(&mut table, row, column);
                std::mem::swap(&mut basic[row], &mut nonbasic[column]);
            }
        }
    }
}

fn exchange(table: &mut [Vec<Rational>], row: usize, column: usize) {
    let inverse = table[row][column].recip();
    let mut solved: Vec<Rational> = table[row].iter().map(|value| -value * &inverse).collect();
    solved[column] = inverse;
    for line in table.iter_mut() {
        let times = std::mem::take(&mut line[column]);
        line.iter_mut().zip(&solved).for_each(|(value, other)| *value += &times * other);
    }
    table[row] = solved;
}
