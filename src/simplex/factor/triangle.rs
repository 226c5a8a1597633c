//! A permuted triangular matrix without its diagonal, stored by columns and by rows.

use crate::simplex::sparse::{Entry, Lists, TINY, Vector, refill};

/// Marks a step of the order whose pivot has moved to the end.
const MOVED: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Element {
    pub row: u32,
    pub column: u32,
    pub value: f64,
}

#[derive(Clone, Default)]
pub struct Triangle {
    columns: Lists<Entry>,
    rows: Lists<Entry>,
    /// The pivots in the order of elimination, and each one's step in that order.
    order: Vec<u32>,
    steps: Vec<u32>,
}

impl Triangle {
    pub fn copy_from(&mut self, other: &Triangle) {
        self.columns.copy_from(&other.columns);
        self.rows.copy_from(&other.rows);
        self.order.clone_from(&other.order);
        self.steps.clone_from(&other.steps);
    }

    pub fn size(&self) -> usize {
        self.columns.size() + self.rows.size()
    }

    pub fn steps(&self) -> usize {
        self.order.len()
    }

    pub fn build(&mut self, order: &[u32], elements: &[Element], counts: &mut Vec<u32>) {
        let size = order.len();
        self.order.clear();
        self.order.extend(order);
        self.steps.resize(size, 0);
        order.iter().enumerate().for_each(|(step, &pivot)| self.steps[pivot as usize] = step as u32);
        refill(counts, 2 * size, 0);
        for element in elements {
            counts[element.column as usize] += 1;
            counts[size + element.row as usize] += 1;
        }
        self.columns.reset(counts[..size].iter().copied());
        self.rows.reset(counts[size..].iter().copied());
        elements.iter().for_each(|&element| self.insert(element));
    }

    #[inline]
    pub fn insert(&mut self, Element { row, column, value }: Element) {
        self.columns.push(column as usize, Entry { index: row, value });
        self.rows.push(row as usize, Entry { index: column, value });
    }

    /// Adds pivots with empty lines, before all others in the order.
    pub fn add_first(&mut self, count: usize) {
        let (size, added) = (self.steps.len() as u32, count as u32);
        self.order.splice(..0, size..size + added);
        self.steps.iter_mut().for_each(|step| *step += added);
        self.steps.extend(0..added);
        self.columns.add_lines(count);
        self.rows.add_lines(count);
    }

    /// Empties the row of `pivot`, gives it a new column and makes it the last. Returns the work.
    pub fn replace(&mut self, pivot: usize, column: &[Entry]) -> usize {
        let mut work = 8 * column.len();
        for entry in self.columns.line(pivot) {
            work += 6 + self.rows.line(entry.at()).len() / 2;
            self.rows.take(entry.at(), |other| other.at() == pivot);
        }
        for entry in self.rows.line(pivot) {
            work += 6 + self.columns.line(entry.at()).len() / 2;
            self.columns.take(entry.at(), |other| other.at() == pivot);
        }
        self.columns.clear_line(pivot);
        self.rows.clear_line(pivot);
        for &entry in column.iter().filter(|entry| entry.at() != pivot) {
            self.columns.push(pivot, entry);
            self.rows.push(entry.at(), Entry::new(pivot, entry.value));
        }
        self.order[self.steps[pivot] as usize] = MOVED;
        self.steps[pivot] = self.order.len() as u32;
        self.order.push(pivot as u32);
        work
    }

    /// Solves in place by substitution, and returns the work. Unless `dense`, the steps that have a nonzero wait
    /// in the bitset `marks`, which yields them in order at a 64th of the cost of looking at each.
    #[inline]
    pub fn sweep<const FORWARD: bool, const TRANSPOSED: bool>(
        &self,
        vector: &mut Vector,
        inverse_pivot: impl Fn(usize) -> f64,
        marks: &mut [u64],
        dense: bool,
    ) -> usize {
        let lines = if TRANSPOSED { &self.rows } else { &self.columns };
        let (values, indices) = (&mut vector.values[..], &mut vector.indices);
        let steps = &self.steps[..values.len()];
        let mark = |marks: &mut [u64], pivot: usize| marks[steps[pivot] as usize / 64] |= 1 << (steps[pivot] % 64);
        if !dense {
            indices.iter().for_each(|&pivot| mark(marks, pivot as usize));
        }
        indices.clear();
        let mut settle = |values: &mut [f64], pivot: usize| {
            if values[pivot].abs() <= TINY {
                values[pivot] = 0.0;
                return (0.0, &[][..]);
            }
            values[pivot] *= inverse_pivot(pivot);
            indices.push(pivot as u32);
            (values[pivot], lines.line(pivot))
        };
        let mut visited = 0;
        if dense {
            for step in 0..self.order.len() {
                let pivot = self.order[if FORWARD { step } else { self.order.len() - 1 - step }];
                if pivot != MOVED {
                    let (value, line) = settle(values, pivot as usize);
                    line.iter().for_each(|entry| values[entry.at()] -= value * entry.value);
                    visited += line.len();
                }
            }
            return 2 * self.order.len() + 5 * indices.len() + visited;
        }
        for word in 0..marks.len() {
            let word = if FORWARD { word } else { marks.len() - 1 - word };
            while marks[word] != 0 {
                let bit = if FORWARD { marks[word].trailing_zeros() } else { marks[word].ilog2() };
                marks[word] ^= 1 << bit;
                let (value, line) = settle(values, self.order[word * 64 + bit as usize] as usize);
                for entry in line {
                    values[entry.at()] -= value * entry.value;
                    mark(marks, entry.at());
                }
                visited += line.len();
            }
        }
        marks.len() + 9 * indices.len() + 2 * visited
    }
}
