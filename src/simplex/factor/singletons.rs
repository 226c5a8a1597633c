//! Gaussian elimination of a basis. Most pivots are alone in their row or column and need no arithmetic.

use super::kernel::Kernel;
use super::triangle::Element;
use crate::simplex::sparse::{Entry, Lists, Matrix, refill};

pub const NONE: u32 = u32::MAX;
/// A smaller pivot makes its column count as dependent on the others.
pub const LEAST_PIVOT: f64 = 1e-11;

/// The result of an elimination, and the space that it is worked out in.
#[derive(Clone, Default)]
pub struct Elimination {
    /// The pivot rows in order, and each row's pivot.
    pub(super) order: Vec<u32>,
    pub(super) pivots: Vec<f64>,
    pub(super) lower: Vec<Element>,
    /// While it runs, the columns here are slots.
    pub(super) upper: Vec<Element>,
    pub(super) counts: Vec<u32>,
    pub(super) work: u64,
    /// The structural variable in each slot, and the row that it was pivoted on.
    variables: Vec<u32>,
    pub(super) slot_rows: Vec<u32>,
    /// The slots' entries in the rows whose logical is not basic.
    pub(super) columns: Matrix,
    rows: Matrix,
    pub(super) slot_counts: Vec<u32>,
    pub(super) row_counts: Vec<u32>,
    waiting: Vec<u32>,
    kernel: Kernel,
    /// Prefer stable pivots to sparse ones.
    pub careful: bool,
}

impl Elimination {
    /// Factorises the columns of the variables in `basis`, where `width + i` has the column `-e_i`, and moves each to
    /// its pivot row. There may be any number: dependent ones are left out, and logicals fill the gaps.
    /// Returns whether the variables are still the same.
    pub fn run(&mut self, matrix: &Lists<Entry>, height: usize, basis: &mut Vec<u32>) -> bool {
        let (width, given) = (matrix.line_count(), basis.len());
        self.gather(matrix, height, basis);
        self.pivot_on_column_singletons();
        self.pivot_on_row_singletons();
        if self.order.len() < height {
            let mut kernel = std::mem::take(&mut self.kernel);
            kernel.eliminate(self);
            self.kernel = kernel;
        }
        let intact = self.order.len() == height && given == height;
        for row in 0..height {
            if self.is_open(row) {
                self.take_logical(row);
            }
        }
        basis.clear();
        basis.extend((width..width + height).map(|logical| logical as u32));
        for (&variable, &row) in self.variables.iter().zip(&self.slot_rows).filter(|&(_, &row)| row != NONE) {
            basis[row as usize] = variable;
        }
        self.upper.retain_mut(|element| {
            element.column = self.slot_rows[element.column as usize];
            element.column != NONE
        });
        self.work += (10 * height + 20 * self.variables.len() + 12 * self.columns.entries.len()) as u64 + 200;
        intact
    }

    fn gather(&mut self, matrix: &Lists<Entry>, height: usize, basis: &[u32]) {
        self.order.clear();
        self.lower.clear();
        self.upper.clear();
        self.variables.clear();
        self.columns.clear();
        refill(&mut self.pivots, height, 0.0);
        for &variable in basis {
            match (variable as usize).checked_sub(matrix.line_count()) {
                Some(row) => self.take_logical(row),
                None => self.variables.push(variable),
            }
        }
        for (slot, &variable) in self.variables.iter().enumerate() {
            self.columns.push(matrix.line(variable as usize).iter().copied().filter(|entry| {
                let open = self.pivots[entry.at()] == 0.0;
                if !open {
                    self.upper.push(Element { row: entry.index, column: slot as u32, value: entry.value });
                }
                open
            }));
        }
        self.rows.transpose_from(&self.columns, height);
        refill(&mut self.slot_rows, self.variables.len(), NONE);
        for (counts, lines) in [(&mut self.slot_counts, &self.columns), (&mut self.row_counts, &self.rows)] {
            counts.clear();
            counts.extend(lines.lines().map(|line| line.len() as u32));
        }
    }

    pub(super) fn is_open(&self, row: usize) -> bool {
        self.pivots[row] == 0.0
    }

    fn take_logical(&mut self, row: usize) {
        self.order.push(row as u32);
        self.pivots[row] = -1.0;
    }

    pub(super) fn take_pivot(&mut self, row: usize, slot: usize, value: f64) {
        self.order.push(row as u32);
        self.pivots[row] = value;
        self.slot_rows[slot] = row as u32;
    }

    fn pivot_on_column_singletons(&mut self) {
        list_singletons(&mut self.waiting, &self.slot_counts);
        while let Some(slot) = self.waiting.pop() {
            let open = self.columns.line(slot as usize).iter().find(|entry| self.is_open(entry.at()));
            let Some(&pivot) = open.filter(|entry| entry.value.abs() >= LEAST_PIVOT) else { continue };
            self.take_pivot(pivot.at(), slot as usize, pivot.value);
            for entry in self.rows.line(pivot.at()).iter().filter(|entry| self.slot_rows[entry.at()] == NONE) {
                self.upper.push(Element { row: pivot.index, column: entry.index, value: entry.value });
                self.slot_counts[entry.at()] -= 1;
                if self.slot_counts[entry.at()] == 1 {
                    self.waiting.push(entry.index);
                }
            }
        }
    }

    fn pivot_on_row_singletons(&mut self) {
        list_singletons(&mut self.waiting, &self.row_counts);
        self.waiting.retain(|&row| self.pivots[row as usize] == 0.0);
        while let Some(row) = self.waiting.pop() {
            let open = self.rows.line(row as usize).iter().find(|entry| self.slot_rows[entry.at()] == NONE);
            let Some(&pivot) = open.filter(|entry| entry.value.abs() >= LEAST_PIVOT) else { continue };
            self.take_pivot(row as usize, pivot.at(), pivot.value);
            for entry in self.columns.line(pivot.at()).iter().filter(|entry| self.pivots[entry.at()] == 0.0) {
                self.lower.push(Element { row: entry.index, column: row, value: entry.value / pivot.value });
                self.row_counts[entry.at()] -= 1;
                if self.row_counts[entry.at()] == 1 {
                    self.waiting.push(entry.index);
                }
            }
        }
    }
}

fn list_singletons(list: &mut Vec<u32>, counts: &[u32]) {
    list.clear();
    list.extend((0..counts.len() as u32).filter(|&line| counts[line as usize] == 1));
}
