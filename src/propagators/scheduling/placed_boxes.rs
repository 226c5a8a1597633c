//! Boxes that must not overlap, compared only once they are fixed. Search is told where a box fits.
//!
//! The first coordinate of a rectangle goes where there is room for it on the other axis too. If the search fixes one axis of all
//! rectangles before the other, that room is reserved, since it would otherwise be left with a perfect packing to solve.

use super::NoOverlap;
use crate::engine::{Conflict, Domains, Propagator, Status, Subscriptions, Trailed};

const RESERVED: i64 = 1;
const PLACED: i64 = 2;

/// A start and an end.
type Extent = (i64, i64);

/// Stands in for a large [`NoOverlap`].
pub struct PlacedBoxes {
    boxes: NoOverlap,
    /// By box: zero, `RESERVED` or `PLACED`.
    stages: Vec<Trailed>,
    /// The first `count` are present and fixed.
    placed: Vec<usize>,
    /// Their starts and ends, box by box.
    extents: Vec<Extent>,
    count: Trailed,
    /// The first `reserved_count` are boxes with the room that was kept for them. That steers the search, and prunes nothing.
    reserved: Vec<(usize, [Extent; 2])>,
    reserved_count: Trailed,
    /// Whether the search last asked for the least start that fits.
    is_rising: bool,
}

impl PlacedBoxes {
    pub fn new(boxes: NoOverlap, domains: &mut Domains) -> Self {
        let stages = boxes.present.iter().map(|_| domains.new_trailed(0)).collect();
        let ([count, reserved_count], (placed, extents, reserved)) =
            ([0; 2].map(|zero| domains.new_trailed(zero)), Default::default());
        Self { boxes, stages, placed, extents, count, reserved, reserved_count, is_rising: true }
    }

    /// The placed boxes, with their extents, that this one must overlap on each axis but the one `skipped`.
    fn in_the_way(&self, at: usize, skipped: Option<usize>, domains: &Domains) -> Vec<(usize, &[Extent])> {
        let spans = self.boxes.spans(at).iter().enumerate().filter(|&(axis, _)| Some(axis) != skipped);
        let own: Vec<_> = spans.map(|(axis, span)| (axis, domains.max(span.start), domains.min(span.end))).collect();
        let placed = self.placed[..domains.get(self.count) as usize].iter().copied();
        let overlaps =
            |other: &[Extent]| own.iter().all(|&(axis, from, to)| other[axis].0 < to && from < other[axis].1);
        placed.zip(self.extents.chunks_exact(self.boxes.axes)).filter(|other| overlaps(other.1)).collect()
    }

    fn place(&mut self, at: usize, domains: &mut Domains) -> Result<(), Conflict> {
        let spans = self.boxes.spans(at);
        let is_fixed = spans.iter().all(|span| domains.is_fixed(span.start) && domains.is_fixed(span.end));
        if !domains.is_true(self.boxes.present[at]) || domains.get(self.stages[at]) == PLACED {
            return Ok(());
        } else if !is_fixed {
            self.reserve(at, domains);
            return Ok(());
        } else if let Some(&(other, _)) = self.in_the_way(at, None, domains).first() {
            return self.boxes.separate(at, other, domains);
        }
        let count = domains.get(self.count) as usize;
        self.placed.truncate(count);
        self.placed.push(at);
        self.extents.truncate(count * spans.len());
        self.extents.extend(spans.iter().map(|span| (domains.min(span.start), domains.min(span.end))));
        domains.put(self.count, count as i64 + 1);
        domains.put(self.stages[at], PLACED);
        Ok(())
    }

    /// An extent as the search for a fit sees it, which is mirrored if that goes down. A start is then an end.
    fn oriented(&self, (low, high): Extent) -> Extent {
        if self.is_rising { (low, high) } else { (-high, -low) }
    }

    /// The room that a box has on an axis from the start `from` on, oriented, and its length.
    fn room(&self, at: usize, axis: usize, from: Option<i64>, domains: &Domains) -> (Extent, i64) {
        let span = self.boxes.spans(at)[axis];
        let ((mut low, mut high), length) =
            (domains.bounds(span.start), domains.min(span.end) - domains.min(span.start));
        from.into_iter().for_each(|from| *(if self.is_rising { &mut low } else { &mut high }) = from);
        (self.oriented((low, high + length)), length)
    }

    /// The nearest start on an axis that keeps clear of these boxes.
    fn last_fit<'e>(
        &self,
        at: usize,
        axis: usize,
        from: i64,
        others: impl Iterator<Item = &'e [Extent]>,
        domains: &Domains,
    ) -> i64 {
        let ((from, _), length) = self.room(at, axis, Some(from), domains);
        let mut others = Vec::from_iter(others.map(|other| self.oriented(other[axis])));
        others.sort_unstable();
        let start = first_gap(from, length, others.into_iter());
        self.oriented((start, start + length)).0
    }

    /// The rectangles that are placed, and the room that is reserved for others.
    fn taken(&self, domains: &Domains) -> impl Iterator<Item = &[Extent]> {
        let reserved = self.reserved[..domains.get(self.reserved_count) as usize].iter();
        let reserved = reserved.filter(|(at, _)| domains.get(self.stages[*at]) == RESERVED).map(|own| &own.1[..]);
        self.extents.chunks_exact(2).take(domains.get(self.count) as usize).chain(reserved)
    }

    /// The nearest start of a rectangle on one axis at which there is room for it on the other, by a sweep.
    fn first_fit(&self, at: usize, axis: usize, from: i64, domains: &Domains) -> Option<i64> {
        let ((mut start, limit), length) = self.room(at, axis, Some(from), domains);
        let ((floor, ceiling), height) = self.room(at, 1 - axis, None, domains);
        let mut ahead =
            Vec::from_iter(self.taken(domains).map(|own| [axis, 1 - axis].map(|axis| self.oriented(own[axis]))));
        ahead.sort_unstable_by_key(|own| -own[0].0);
        let mut beside: Vec<[Extent; 2]> = Vec::new();
        while start + length <= limit {
            beside.extend(std::iter::from_fn(|| ahead.pop_if(|own| own[0].0 < start + length)));
            beside.retain(|own| own[0].1 > start);
            beside.sort_by_key(|own| own[1]);
            if first_gap(floor, height, beside.iter().map(|own| own[1])) + height <= ceiling {
                return Some(self.oriented((start, start + length)).0);
            }
            start = beside.iter().map(|own| own[0].1).min()?;
        }
        None
    }

    /// Keeps room for a rectangle of which one coordinate is fixed, where the same search will put it later.
    fn reserve(&mut self, at: usize, domains: &mut Domains) {
        let spans = self.boxes.spans(at);
        let open = (0..spans.len()).find(|&axis| !domains.is_fixed(spans[axis].start));
        let is_next =
            |&axis: &usize| spans.len() == 2 && domains.is_fixed(spans[1 - axis].start) && domains.level() > 0;
        let Some(axis) = open.filter(is_next).filter(|_| domains.get(self.stages[at]) != RESERVED) else { return };
        let mut extents = [0, 1].map(|axis| (domains.min(spans[axis].start), domains.min(spans[axis].end)));
        let (low, high) = extents[1 - axis];
        let beside = self.taken(domains).filter(|other| other[1 - axis].0 < high && low < other[1 - axis].1);
        let from = if self.is_rising { extents[axis].0 } else { domains.max(spans[axis].start) };
        let start = self.last_fit(at, axis, from, beside, domains);
        extents[axis] = (start, start + extents[axis].1 - extents[axis].0);
        self.reserved.truncate(domains.get(self.reserved_count) as usize);
        self.reserved.push((at, extents));
        domains.charge(self.reserved.len());
        domains.put(self.reserved_count, self.reserved.len() as i64);
        domains.put(self.stages[at], RESERVED);
    }
}

impl Propagator for PlacedBoxes {
    fn subscribe(&self, on: &mut Subscriptions) {
        for (at, &present) in self.boxes.present.iter().enumerate() {
            for (axis, span) in self.boxes.spans(at).iter().enumerate() {
                let mut on = on.tagged((at * self.boxes.axes + axis) as u32);
                on.when_true(present);
                on.fixed(span.start);
                on.fixed(span.end);
                on.advise(span.start);
            }
        }
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        while let Some(tag) = domains.next_change() {
            self.place(tag as usize / self.boxes.axes, domains)?;
        }
        Ok(Status::Active)
    }

    fn next_fit(&mut self, tag: u32, from: i64, is_rising: bool, domains: &Domains) -> Option<i64> {
        let (at, axis) = (tag as usize / self.boxes.axes, tag as usize % self.boxes.axes);
        let mut open =
            (0..self.boxes.axes).filter(|&other| other != axis && !domains.is_fixed(self.boxes.spans(at)[other].start));
        self.is_rising = is_rising;
        match open.next() {
            _ if !domains.is_true(self.boxes.present[at]) => Some(from),
            None => Some(self.last_fit(
                at,
                axis,
                from,
                self.in_the_way(at, Some(axis), domains).into_iter().map(|own| own.1),
                domains,
            )),
            Some(_) if self.boxes.axes == 2 => self.first_fit(at, axis, from, domains).or(Some(from)),
            Some(_) => Some(from),
        }
    }
}

/// The least start from `from` on at which an interval of this length meets none of the others, which come in order.
fn first_gap(from: i64, length: i64, others: impl Iterator<Item = Extent>) -> i64 {
    let mut start = from;
    for (low, high) in others {
        if low >= start + length {
            break;
        }
        start = start.max(high);
    }
    start
}
