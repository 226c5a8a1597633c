//! Between the programme as given and the tableau, whose entries are scaled towards 1 by powers of two.

use super::Programme;
use super::sparse::{Entry, Matrix, refill};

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
        if self.loaded && self.tableau.height() < self.row_count() {
            self.loaded = !self.tableau.factor_stale && !self.has_outgrown_scaling();
            if self.loaded {
                self.load_new_rows();
            }
        }
        if !self.loaded {
            self.load_matrix();
            self.loaded = true;
            self.scaling.costs_stale = true;
        }
        if std::mem::take(&mut self.scaling.costs_stale) {
            self.load_costs();
        }
    }

    /// Whether the tableau has all the rows and columns.
    pub(super) fn is_current(&self) -> bool {
        self.loaded && self.tableau.height() == self.row_count()
    }

    fn has_outgrown_scaling(&self) -> bool {
        self.rows.entries.len() > 2 * self.scaling.scaled_entries
    }

    fn load_matrix(&mut self) {
        let (width, entries) = (self.column_count(), self.rows.entries.len());
        self.scaling.unit.truncate(self.tableau.width);
        self.scaling.unit.resize(width, 1.0);
        if self.has_outgrown_scaling() {
            scale_columns(&self.rows, &mut self.scaling.unit);
            self.scaling.scaled_entries = entries;
            self.tableau.spend(8 * entries);
        }
        self.tableau.rows.clear();
        self.scaling.per_unit.clear();
        self.scale_rows();
        let bounds = self.column_bounds.iter().chain(&self.row_bounds).zip(&self.scaling.per_unit);
        let bounds = bounds.map(|(&(low, high), per_unit)| (low * per_unit, high * per_unit));
        self.tableau.reshape(width, &self.places, bounds);
        self.places.iter_mut().enumerate().for_each(|(row, place)| *place = Some(row as u32));
    }

    fn load_new_rows(&mut self) {
        let first = self.tableau.height();
        self.tableau.catch_up();
        self.scale_rows();
        let bounds = self.row_bounds.iter().zip(&self.scaling.per_unit[self.tableau.width..]).skip(first);
        self.tableau.append_rows(bounds.map(|(&(low, high), per_unit)| (low * per_unit, high * per_unit)));
        (first..self.row_count()).for_each(|row| self.places[row] = Some(row as u32));
    }

    /// Gives the tableau's matrix the rows that it lacks.
    fn scale_rows(&mut self) {
        let (scaling, scaled_rows) = (&mut self.scaling, &mut self.tableau.rows);
        for row in (scaled_rows.line_count()..self.rows.line_count()).map(|row| self.rows.line(row)) {
            let unit = if row.is_empty() { 1.0 } else { nearest_power_of_two(magnitudes(row, &scaling.unit).1) };
            let per_unit = unit.recip();
            let scaled = |entry: &Entry| Entry::new(entry.at(), entry.value * scaling.unit[entry.at()] * per_unit);
            scaled_rows.push(row.iter().map(scaled));
            scaling.unit.push(unit);
        }
        scaling.per_unit.extend(scaling.unit[scaling.per_unit.len()..].iter().map(|unit| unit.recip()));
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
}
