//! New rows join a factorised basis with their logicals basic. The factors only gain those rows, and no dual changes.

use super::sparse::{Entry, dot};
use super::tableau::{Side, Tableau};

impl Tableau {
    /// Takes in the lines at the end of `rows` that have these bounds. The solution must be up to date.
    pub fn append_rows(&mut self, bounds: impl ExactSizeIterator<Item = (f64, f64)>) {
        let (first, height) = (self.height(), self.rows.line_count());
        self.factor.add_logicals(bounds.len());
        for vector in [&mut self.pending, &mut self.inverse_row, &mut self.column, &mut self.scratch] {
            vector.reset(height);
        }
        self.merits.resize(height, 0.0);
        self.listed.resize(height, false);
        for (row, (low, high)) in (first..).zip(bounds) {
            self.low.push(low);
            self.high.push(high);
            self.append_row(row);
        }
        self.edition += 1;
    }

    fn append_row(&mut self, row: usize) {
        let (entries, point) = (self.rows.line(row), &mut self.point);
        for entry in entries {
            self.columns.push(entry.at(), Entry::new(row, entry.value));
            if point.side[entry.at()] == Side::Basic {
                self.factor.add_to_logical_row(row, point.positions[entry.at()] as usize, entry.value);
            }
        }
        point.values.push(dot(entries, &point.values));
        point.side.push(Side::Basic);
        point.reduced.push(0.0);
        point.shifts.extend(point.shifts.first().map(|_| 0.0));
        point.basis.push((self.width + row) as u32);
        point.positions.push(row as u32);
        point.weights.push(1.0);
        self.own_work += 60 + 25 * entries.len() as u64;
        self.judge(row);
    }
}
