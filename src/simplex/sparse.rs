//! Sparse vectors and matrices.

/// Anything smaller is rounding noise.
pub const TINY: f64 = 1e-14;
/// Stands for a sum that cancelled, so that its index is not listed twice.
const CANCELLED: f64 = 1e-100;

#[derive(Clone, Copy, Default)]
pub struct Entry {
    pub index: u32,
    pub value: f64,
}

impl Entry {
    pub fn new(index: usize, value: f64) -> Self {
        Entry { index: index as u32, value }
    }

    pub fn at(self) -> usize {
        self.index as usize
    }
}

/// A dense array with a list of the places that are not zero.
#[derive(Clone, Default)]
pub struct Vector {
    pub values: Vec<f64>,
    pub indices: Vec<u32>,
}

impl Vector {
    pub fn reset(&mut self, size: usize) {
        self.clear();
        self.values.resize(size, 0.0);
    }

    pub fn clear(&mut self) {
        if self.indices.len() * 4 > self.values.len() {
            self.values.fill(0.0);
        } else {
            self.indices.iter().for_each(|&index| self.values[index as usize] = 0.0);
        }
        self.indices.clear();
    }

    #[inline]
    pub fn add(&mut self, index: usize, value: f64) {
        let slot = &mut self.values[index];
        if *slot == 0.0 {
            self.indices.push(index as u32);
        }
        let sum = *slot + value;
        *slot = if sum == 0.0 { CANCELLED } else { sum };
    }

    pub fn add_multiple(&mut self, entries: &[Entry], times: f64) {
        entries.iter().for_each(|entry| self.add(entry.at(), entry.value * times));
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, f64)> {
        self.indices.iter().map(|&index| (index as usize, self.values[index as usize]))
    }

    pub fn entries(&self) -> impl Iterator<Item = Entry> {
        self.iter().map(|(index, value)| Entry::new(index, value))
    }
}

pub fn dot(entries: &[Entry], dense: &[f64]) -> f64 {
    entries.iter().map(|entry| entry.value * dense[entry.at()]).sum()
}

/// Lines (rows or columns) stored end to end.
#[derive(Clone, Default)]
pub struct Matrix {
    ends: Vec<u32>,
    pub entries: Vec<Entry>,
}

impl Matrix {
    pub fn clear(&mut self) {
        self.ends.clear();
        self.entries.clear();
    }

    pub fn copy_from(&mut self, other: &Matrix) {
        self.ends.clone_from(&other.ends);
        self.entries.clone_from(&other.entries);
    }

    pub fn line_count(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn line(&self, line: usize) -> &[Entry] {
        let start = if line == 0 { 0 } else { self.ends[line - 1] };
        &self.entries[start as usize..self.ends[line] as usize]
    }

    pub fn lines(&self) -> impl Iterator<Item = &[Entry]> {
        (0..self.line_count()).map(|line| self.line(line))
    }

    pub fn push(&mut self, line: impl IntoIterator<Item = Entry>) {
        self.entries.extend(line);
        self.ends.push(self.entries.len() as u32);
    }

    /// Adds a line, with repeated indices summed and zeros left out.
    pub fn push_merged(&mut self, line: impl Iterator<Item = Entry>) {
        let mut line: Vec<Entry> = line.collect();
        line.sort_by_key(|entry| entry.index);
        let runs = line.chunk_by(|a, b| a.index == b.index);
        let sums = runs.map(|run| Entry::new(run[0].at(), run.iter().map(|entry| entry.value).sum()));
        self.push(sums.filter(|entry| entry.value != 0.0));
    }

    pub fn retain(&mut self, kept: &[bool]) {
        let (mut start, mut lines, mut length) = (0, 0, 0);
        for (line, &kept) in kept.iter().enumerate() {
            let end = self.ends[line] as usize;
            if kept {
                self.entries.copy_within(start..end, length);
                length += end - start;
                self.ends[lines] = length as u32;
                lines += 1;
            }
            start = end;
        }
        self.ends.truncate(lines);
        self.entries.truncate(length);
    }

    /// Becomes the transpose of `other`, whose indices are below `size`.
    pub fn transpose_from(&mut self, other: &Matrix, size: usize) {
        self.ends.clear();
        self.ends.resize(size, 0);
        other.entries.iter().for_each(|entry| self.ends[entry.at()] += 1);
        let mut total = 0;
        for end in &mut self.ends {
            total += std::mem::replace(end, total);
        }
        self.entries.resize(total as usize, Entry::default());
        for (line, entries) in other.lines().enumerate() {
            for entry in entries {
                let end = &mut self.ends[entry.at()];
                self.entries[*end as usize] = Entry::new(line, entry.value);
                *end += 1;
            }
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Span {
    start: u32,
    length: u32,
    room: u32,
}

/// Lines that grow and shrink, in one arena. A line that outgrows its room moves to the end.
#[derive(Clone, Default)]
pub struct Lists<T> {
    spans: Vec<Span>,
    items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// Starts again with empty lines that have this much room each.
    pub fn reset(&mut self, rooms: impl Iterator<Item = u32>) {
        let mut total = 0;
        self.spans.clear();
        self.spans.extend(rooms.map(|room| {
            total += room;
            Span { start: total - room, length: 0, room }
        }));
        self.items.resize(total as usize, T::default());
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.spans.clone_from(&other.spans);
        self.items.clone_from(&other.items);
    }

    pub fn size(&self) -> usize {
        self.items.len()
    }

    pub fn line_count(&self) -> usize {
        self.spans.len()
    }

    pub fn add_lines(&mut self, count: usize) {
        self.spans.resize(self.spans.len() + count, Span::default());
    }

    #[inline]
    pub fn line(&self, line: usize) -> &[T] {
        let span = self.spans[line];
        &self.items[span.start as usize..span.start as usize + span.length as usize]
    }

    #[inline]
    pub fn line_mut(&mut self, line: usize) -> &mut [T] {
        let span = self.spans[line];
        &mut self.items[span.start as usize..span.start as usize + span.length as usize]
    }

    #[inline]
    pub fn push(&mut self, line: usize, item: T) {
        if self.spans[line].length == self.spans[line].room {
            self.grow(line);
        }
        let span = &mut self.spans[line];
        self.items[(span.start + span.length) as usize] = item;
        span.length += 1;
    }

    fn grow(&mut self, line: usize) {
        let span = &mut self.spans[line];
        let start = self.items.len();
        self.items.extend_from_within(span.start as usize..(span.start + span.length) as usize);
        (span.start, span.room) = (start as u32, 2 * span.length + 4);
        self.items.resize(start + span.room as usize, T::default());
    }

    /// Removes the first item that matches. The line's last item takes its place.
    #[inline]
    pub fn take(&mut self, line: usize, matches: impl Fn(&T) -> bool) -> Option<T> {
        let items = self.line_mut(line);
        let at = items.iter().position(matches)?;
        let item = items[at];
        items[at] = items[items.len() - 1];
        self.spans[line].length -= 1;
        Some(item)
    }

    pub fn clear_line(&mut self, line: usize) {
        self.spans[line].length = 0;
    }
}

impl Lists<Entry> {
    /// Becomes the transpose of `other`, whose indices are below `size`.
    pub fn transpose_from(&mut self, other: &Matrix, size: usize) {
        let mut counts = vec![0; size];
        other.entries.iter().for_each(|entry| counts[entry.at()] += 1);
        self.reset(counts.into_iter());
        for (line, entries) in other.lines().enumerate() {
            entries.iter().for_each(|entry| self.push(entry.at(), Entry::new(line, entry.value)));
        }
    }
}

/// Empties `items` and fills it with `size` copies of `value`.
pub fn refill<T: Clone>(items: &mut Vec<T>, size: usize, value: T) {
    items.clear();
    items.resize(size, value);
}
