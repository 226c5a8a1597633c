//! The last solve's results in the units of the programme as given. Only what has changed is written.

use super::tableau::Side;
use super::{Outcome, Programme};

#[derive(Clone, Default)]
pub struct Answer {
    pub objective: f64,
    pub values: Vec<f64>,
    pub duals: Vec<f64>,
    pub reduced_costs: Vec<f64>,
    pub ray: Vec<f64>,
    pub multipliers: Vec<(usize, f64)>,
}

/// The variables whose part of the answer is out of date, while they are few enough to be worth listing.
#[derive(Clone, Default)]
pub struct Changes {
    listed: Vec<u32>,
    /// How many more may be listed. None if all count as changed.
    room: Option<usize>,
}

impl Changes {
    #[inline]
    pub fn note(&mut self, variables: impl ExactSizeIterator<Item = u32>) {
        self.room = self.room.and_then(|room| room.checked_sub(variables.len()));
        if self.room.is_some() {
            self.listed.extend(variables);
        }
    }

    #[inline]
    pub fn note_one(&mut self, variable: usize) {
        self.note(std::iter::once(variable as u32));
    }

    pub fn note_all(&mut self) {
        self.room = None;
    }

    fn few(&self) -> Option<impl Iterator<Item = usize>> {
        self.room.map(|_| self.listed.iter().map(|&variable| variable as usize))
    }

    /// Starts again, and returns the work that it took to write the changes.
    fn settle(&mut self, variables: usize) -> usize {
        let work = if self.room.is_some() { 4 * self.listed.len() } else { variables };
        self.listed.clear();
        self.room = Some(variables / 6);
        work
    }
}

impl Programme {
    pub(super) fn publish(&mut self) {
        self.publish_values();
        self.publish_duals();
        let (tableau, variables) = (&mut self.tableau, self.scaling.unit.len());
        let work = 40 + tableau.changed_values.settle(variables) + tableau.changed_duals.settle(variables);
        tableau.spend(work);
    }

    fn publish_values(&mut self) {
        let (units, tableau, answer) = (&self.scaling.unit, &self.tableau, &mut self.answer);
        let values = &tableau.point.values;
        if let Some(changed) = tableau.changed_values.few().filter(|_| !tableau.has_drifted()) {
            for column in changed.filter(|&variable| variable < tableau.width) {
                let value = values[column] * units[column];
                answer.objective += self.costs[column] * (value - std::mem::replace(&mut answer.values[column], value));
            }
            return;
        }
        for ((output, value), unit) in answer.values.iter_mut().zip(values).zip(units) {
            *output = value * unit;
        }
        answer.objective = tableau.cost_of_values() * self.scaling.cost_unit;
    }

    fn publish_duals(&mut self) {
        let (scaling, tableau, answer) = (&self.scaling, &self.tableau, &mut self.answer);
        let point = &tableau.point;
        if let Some(changed) = tableau.changed_duals.few() {
            for variable in changed {
                let output = match variable.checked_sub(tableau.width) {
                    Some(row) => &mut answer.duals[row],
                    None => &mut answer.reduced_costs[variable],
                };
                let reduced = point.reduced[variable] - point.shifts.get(variable).unwrap_or(&0.0);
                *output = reduced * scaling.per_unit[variable] * scaling.cost_unit;
            }
            return;
        }
        for (output, start) in [(&mut answer.reduced_costs, 0), (&mut answer.duals, tableau.width)] {
            let scaled = point.reduced[start..].iter().zip(&scaling.per_unit[start..]);
            for (output, (reduced, per_unit)) in output.iter_mut().zip(scaled) {
                *output = reduced * per_unit * scaling.cost_unit;
            }
            for (at, output) in output.iter_mut().enumerate().take(point.shifts.len().saturating_sub(start)) {
                *output -= point.shifts[start + at] * scaling.per_unit[start + at] * scaling.cost_unit;
            }
        }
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
