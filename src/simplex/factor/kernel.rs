//! Eliminates what the singletons leave, with Markowitz's pivots and a threshold for stability.

use super::singletons::{Elimination, LEAST_PIVOT, NONE};
use super::triangle::Element;
use crate::simplex::sparse::{Entry, Lists, refill};

/// How many lines with an acceptable pivot are compared.
const SEARCHED_LINES: usize = 4;

/// Lines in doubly linked lists, one for each number of entries. The lists' heads follow the lines.
#[derive(Clone, Default)]
struct Buckets {
    next: Vec<u32>,
    previous: Vec<u32>,
    lines: usize,
}

impl Buckets {
    fn reset(&mut self, lines: usize, longest: usize) {
        self.lines = lines;
        refill(&mut self.next, lines + longest + 1, NONE);
        self.previous.resize(lines, NONE);
    }

    fn insert(&mut self, line: usize, count: usize) {
        let head = self.lines + count;
        let first = std::mem::replace(&mut self.next[head], line as u32);
        (self.next[line], self.previous[line]) = (first, head as u32);
        if first != NONE {
            self.previous[first as usize] = line as u32;
        }
    }

    fn remove(&mut self, line: usize) {
        let (next, previous) = (self.next[line], self.previous[line]);
        self.next[previous as usize] = next;
        if next != NONE {
            self.previous[next as usize] = previous;
        }
    }

    fn with_count(&self, count: usize) -> impl Iterator<Item = usize> {
        let follow = |line: usize| Some(self.next[line] as usize).filter(|&next| next != NONE as usize);
        std::iter::successors(follow(self.lines + count), move |&line| follow(line))
    }
}

#[derive(Clone, Default)]
pub struct Kernel {
    columns: Lists<Entry>,
    rows: Lists<u32>,
    column_buckets: Buckets,
    row_buckets: Buckets,
    largest: Vec<f64>,
    /// The pivot's column divided by the pivot, as a list and by row.
    multipliers: Vec<Entry>,
    multiplier_of: Vec<f64>,
    /// The number of the last column update that met each row.
    met: Vec<u32>,
    column_updates: u32,
    pivot_row: Vec<u32>,
    work: usize,
}

impl Kernel {
    pub fn eliminate(&mut self, result: &mut Elimination) {
        let longest = self.gather(result);
        let threshold = if result.careful { 0.5 } else { 0.1 };
        while let Some((row, slot)) = self.choose(threshold, longest) {
            self.pivot(row, slot, result);
            if result.order.len() == result.pivots.len() {
                break;
            }
        }
        result.work += std::mem::take(&mut self.work) as u64;
    }

    /// Copies the open rows and slots, and returns the most entries that a line can get.
    fn gather(&mut self, result: &Elimination) -> usize {
        let (height, slots) = (result.pivots.len(), result.slot_rows.len());
        let open_slots = (0..slots).filter(|&slot| result.slot_rows[slot] == NONE);
        let longest = open_slots.clone().count().max(height - result.order.len());
        let room = |open: bool, count: u32| if open { 2 * count + 2 } else { 0 };
        self.columns.reset((0..slots).map(|slot| room(result.slot_rows[slot] == NONE, result.slot_counts[slot])));
        self.rows.reset((0..height).map(|row| room(result.is_open(row), result.row_counts[row])));
        self.column_buckets.reset(slots, longest);
        self.row_buckets.reset(height, longest);
        self.largest.resize(slots, 0.0);
        refill(&mut self.multiplier_of, height, 0.0);
        refill(&mut self.met, height, 0);
        self.column_updates = 0;
        for slot in open_slots {
            for &entry in result.columns.line(slot).iter().filter(|entry| result.is_open(entry.at())) {
                self.columns.push(slot, entry);
                self.rows.push(entry.at(), slot as u32);
            }
            self.file_column(slot);
        }
        for row in (0..height).filter(|&row| result.is_open(row)) {
            self.row_buckets.insert(row, self.rows.line(row).len());
        }
        self.work += 6 * height + 2 * self.columns.size();
        longest
    }

    fn file_column(&mut self, slot: usize) {
        let column = self.columns.line(slot);
        let larger =
            |largest: f64, entry: &Entry| if entry.value.abs() > largest { entry.value.abs() } else { largest };
        self.largest[slot] = column.iter().fold(0.0, larger);
        self.column_buckets.insert(slot, column.len());
    }

    /// The acceptable pivot that can fill in least, among the shortest lines.
    fn choose(&mut self, threshold: f64, longest: usize) -> Option<(usize, usize)> {
        let (mut best, mut least_fill, mut searched) = (None, usize::MAX, 0);
        let acceptable = |slot: usize, value: f64| value.abs() >= (threshold * self.largest[slot]).max(LEAST_PIVOT);
        for count in 1..=longest {
            let unbeatable = (count - 1) * (count - 1);
            for slot in self.column_buckets.with_count(count) {
                for entry in self.columns.line(slot).iter().filter(|entry| acceptable(slot, entry.value)) {
                    let fill = (count - 1) * (self.rows.line(entry.at()).len() - 1);
                    if fill < least_fill {
                        (best, least_fill) = (Some((entry.at(), slot)), fill);
                    }
                }
                self.work += 3 * count;
                searched += 1;
                if best.is_some() && (searched >= SEARCHED_LINES || least_fill <= unbeatable) {
                    return best;
                }
            }
            for row in self.row_buckets.with_count(count) {
                for slot in self.rows.line(row).iter().map(|&slot| slot as usize) {
                    let column = self.columns.line(slot);
                    let fill = (count - 1) * (column.len() - 1);
                    if fill < least_fill && column.iter().any(|own| own.at() == row && acceptable(slot, own.value)) {
                        (best, least_fill) = (Some((row, slot)), fill);
                    }
                }
                self.work += 8 * count;
                searched += 1;
                if best.is_some() && (searched >= SEARCHED_LINES || least_fill <= unbeatable) {
                    return best;
                }
            }
        }
        best
    }

    fn pivot(&mut self, row: usize, slot: usize, result: &mut Elimination) {
        let pivot = self.columns.take(slot, |entry| entry.at() == row).map_or(1.0, |entry| entry.value);
        result.take_pivot(row, slot, pivot);
        self.column_buckets.remove(slot);
        self.row_buckets.remove(row);
        self.multipliers.clear();
        self.multipliers
            .extend(self.columns.line(slot).iter().map(|entry| Entry::new(entry.at(), entry.value / pivot)));
        for entry in &self.multipliers {
            result.lower.push(Element { row: entry.index, column: row as u32, value: entry.value });
            self.multiplier_of[entry.at()] = entry.value;
            self.rows.take(entry.at(), |&other| other as usize == slot);
            self.row_buckets.remove(entry.at());
        }
        self.pivot_row.clear();
        self.pivot_row.extend(self.rows.line(row).iter().filter(|&&other| other as usize != slot));
        for at in 0..self.pivot_row.len() {
            let other = self.pivot_row[at] as usize;
            self.column_buckets.remove(other);
            let value = self.columns.take(other, |entry| entry.at() == row).map_or(0.0, |entry| entry.value);
            if value.abs() > 1e-18 {
                result.upper.push(Element { row: row as u32, column: other as u32, value });
                self.subtract(other, value);
            }
            self.file_column(other);
            self.work += 25 + 3 * self.columns.line(other).len();
        }
        for entry in &self.multipliers {
            self.multiplier_of[entry.at()] = 0.0;
            self.row_buckets.insert(entry.at(), self.rows.line(entry.at()).len());
        }
        self.work += 50 + 25 * self.multipliers.len();
    }

    /// Takes `times` the multipliers from the column in `slot`.
    fn subtract(&mut self, slot: usize, times: f64) {
        self.column_updates += 1;
        for entry in self.columns.line_mut(slot) {
            entry.value -= times * self.multiplier_of[entry.at()];
            self.met[entry.at()] = self.column_updates;
        }
        for entry in self.multipliers.iter().filter(|entry| self.met[entry.at()] != self.column_updates) {
            self.columns.push(slot, Entry::new(entry.at(), -times * entry.value));
            self.rows.push(entry.at(), slot as u32);
        }
    }
}
