//! Between the programme as given and the tableau, whose entries are scaled towards 1 by powers of two.

use super::sparse::{Entry, Matrix, refill};
use super::tableau::Side;
use super::{Outcome, Programme};

/// No column's unit is further from 1 than this.
const WIDEST_UNIT: f64 = (1 << 20) as f64;
const GEOMETRIC_PASSES: usize = 4;

#[derive(Clone, Default)]
pub struct Scaling {
    /// What 1 in the tableau stands for, for each column and then each row; and the inverses.
    pub unit: Vec<f64>,
    pub per_unit: Vec<f64>,
    pub cost_unit: f64,
    pub costs_stale: bool,
    /// How many entries there were when the columns were last scaled.
    scaled_entries: usize,
}

fn nearest_power_of_two(value: f64) -> f64 {
    const EXPONENT: u64 = 0x7ff << 52;
    f64::from_bits((value.clamp(1e-150, 1e150) * std::f64::consts::SQRT_2).to_bits() & EXPONENT)
}

/// The least and the greatest magnitude of a row, with the columns in `units`.
fn magnitudes(row: &[Entry], units: &[f64]) -> (f64, f64) {
    let sizes = row.iter().map(|entry| entry.value.abs() * units[entry.at()]);
    sizes.fold((f64::INFINITY, 0.0), |(least, most), size| (size.min(least), size.max(most)))
}

/// Brings the geometric means of the extremes of rows and of columns towards 1, in turn.
fn scale_columns(rows: &Matrix, units: &mut [f64]) {
    units.fill(1.0);
    let even = |row: &[Entry]| {
        let (least, most) = magnitudes(row, units);
        most <= 16.0 * least
    };
    if rows.lines().all(even) {
        return;
    }
    let mut extremes = Vec::new();
    for _ in 0..GEOMETRIC_PASSES {
        refill(&mut extremes, units.len(), (f64::INFINITY, 0.0));
        for row in rows.lines() {
            let (least, most) = magnitudes(row, units);
            let per_mean = (least.sqrt() * most.sqrt()).recip();
            for entry in row {
                let (size, (least, most)) = (entry.value.abs() * per_mean, extremes[entry.at()]);
                extremes[entry.at()] = (size.min(least), size.max(most));
            }
        }
        for (unit, &(least, most)) in units.iter_mut().zip(&extremes).filter(|(_, (_, most))| *most > 0.0) {
            *unit = (least * most).sqrt().recip().clamp(WIDEST_UNIT.recip(), WIDEST_UNIT);
        }
    }
    units.iter_mut().for_each(|unit| *unit = nearest_power_of_two(*unit));
}

impl Programme {
    /// Brings the tableau up to date with the rows, columns and costs.
    pub(super) fn load(&mut self) {
        if !self.loaded {
            self.load_matrix();
            self.loaded = true;
            self.scaling.costs_stale = true;
        }
        if std::mem::take(&mut self.scaling.costs_stale) {
            self.load_costs();
        }
    }

    fn load_matrix(&mut self) {
        let (width, entries) = (self.column_count(), self.rows.entries.len());
        let (scaling, tableau) = (&mut self.scaling, &mut self.tableau);
        scaling.unit.truncate(tableau.width);
        scaling.unit.resize(width, 1.0);
        if entries > 2 * scaling.scaled_entries {
            scale_columns(&self.rows, &mut scaling.unit);
            scaling.scaled_entries = entries;
            tableau.spend(8 * entries);
        }
        tableau.rows.clear();
        for row in self.rows.lines() {
            let unit = if row.is_empty() { 1.0 } else { nearest_power_of_two(magnitudes(row, &scaling.unit).1) };
            let per_unit = unit.recip();
            let scaled = |entry: &Entry| Entry::new(entry.at(), entry.value * scaling.unit[entry.at()] * per_unit);
            tableau.rows.push(row.iter().map(scaled));
            scaling.unit.push(unit);
        }
        scaling.per_unit.clear();
        scaling.per_unit.extend(scaling.unit.iter().map(|unit| unit.recip()));
        let bounds = self.column_bounds.iter().chain(&self.row_bounds).zip(&scaling.per_unit);
        tableau.reshape(width, &self.places, bounds.map(|(&(low, high), per_unit)| (low * per_unit, high * per_unit)));
        self.places.iter_mut().enumerate().for_each(|(row, place)| *place = Some(row as u32));
    }

    /// Scales the typical cost to 1, unless that would leave the largest too large for the tolerances.
    fn load_costs(&mut self) {
        let costs = self.costs.iter().zip(&self.scaling.unit).map(|(cost, unit)| cost * unit);
        let (mut exponents, mut count, mut most) = (0, 0, 0.0);
        for cost in costs.clone().filter(|&cost| cost != 0.0) {
            (exponents, count, most) = (exponents + (cost.abs().to_bits() >> 52), count + 1, cost.abs().max(most));
        }
        let typical = exponents.checked_div(count).map_or(1.0, |exponent| f64::from_bits(exponent << 52));
        let unit = nearest_power_of_two(typical.max(most * 1e-5));
        self.scaling.cost_unit = unit;
        self.tableau.set_costs(costs.map(|cost| cost / unit));
    }

    pub(super) fn publish(&mut self) {
        let (scaling, tableau, answer) = (&self.scaling, &mut self.tableau, &mut self.answer);
        let (width, point) = (tableau.width, &tableau.point);
        let outputs = [(&mut answer.values, 0), (&mut answer.activities, width)];
        for (output, start) in outputs {
            for ((output, value), unit) in output.iter_mut().zip(&point.values[start..]).zip(&scaling.unit[start..]) {
                *output = value * unit;
            }
        }
        answer.objective = tableau.cost_of_values() * scaling.cost_unit;
        let mut work = point.values.len() / 2 + 40;
        if std::mem::take(&mut tableau.duals_changed) {
            for (output, start) in [(&mut answer.reduced_costs, 0), (&mut answer.duals, width)] {
                let scaled = point.reduced[start..].iter().zip(&scaling.per_unit[start..]);
                for (output, (reduced, per_unit)) in output.iter_mut().zip(scaled) {
                    *output = reduced * per_unit * scaling.cost_unit;
                }
                for (at, output) in output.iter_mut().enumerate().take(point.shifts.len().saturating_sub(start)) {
                    *output -= point.shifts[start + at] * scaling.per_unit[start + at] * scaling.cost_unit;
                }
            }
            work *= 2;
        }
        tableau.spend(work);
    }

    pub(super) fn publish_ray(&mut self, outcome: Outcome) {
        let (tableau, ray) = (&self.tableau, &mut self.answer.ray);
        let width = tableau.width;
        if outcome == Outcome::Infeasible {
            ray.resize(self.row_bounds.len(), 0.0);
            for (row, value) in tableau.inverse_row.iter() {
                ray[row] = tableau.ray_sign * value * self.scaling.per_unit[width + row];
            }
        } else if outcome == Outcome::Unbounded {
            ray.resize(width, 0.0);
            debug_assert!(tableau.point.side[tableau.ray_variable] != Side::Basic);
            let basics = tableau.column.iter().map(|(at, value)| (tableau.point.basis[at] as usize, -value));
            for (column, step) in basics.chain([(tableau.ray_variable, 1.0)]).filter(|&(column, _)| column < width) {
                ray[column] = tableau.ray_sign * step * self.scaling.unit[column];
            }
        }
    }
}
