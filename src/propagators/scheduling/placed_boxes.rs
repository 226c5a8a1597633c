//! Boxes that must not overlap, compared only once they are fixed. Search is told where a box fits.

use super::NoOverlap;
use crate::engine::{Conflict, Domains, Propagator, Status, Subscriptions, Trailed};

/// Stands in for a large [`NoOverlap`].
pub struct PlacedBoxes {
    boxes: NoOverlap,
    /// By box: whether it is among those placed.
    is_placed: Vec<Trailed>,
    /// The first `count` are present and fixed.
    placed: Vec<usize>,
    /// Their starts and ends, box by box.
    extents: Vec<(i64, i64)>,
    count: Trailed,
}

impl PlacedBoxes {
    pub fn new(boxes: NoOverlap, domains: &mut Domains) -> Self {
        let is_placed = boxes.present.iter().map(|_| domains.new_trailed(0)).collect();
        Self { boxes, is_placed, placed: Vec::new(), extents: Vec::new(), count: domains.new_trailed(0) }
    }

    /// The placed boxes, with their extents, that this one must overlap on each axis but the one `skipped`.
    fn in_the_way(&self, at: usize, skipped: Option<usize>, domains: &Domains) -> Vec<(usize, &[(i64, i64)])> {
        let spans = self.boxes.spans(at).iter().enumerate().filter(|&(axis, _)| Some(axis) != skipped);
        let own: Vec<_> = spans.map(|(axis, span)| (axis, domains.max(span.start), domains.min(span.end))).collect();
        let placed = self.placed[..domains.get(self.count) as usize].iter().copied();
        let overlaps =
            |other: &[(i64, i64)]| own.iter().all(|&(axis, from, to)| other[axis].0 < to && from < other[axis].1);
        placed.zip(self.extents.chunks_exact(self.boxes.axes)).filter(|other| overlaps(other.1)).collect()
    }

    fn place(&mut self, at: usize, domains: &mut Domains) -> Result<(), Conflict> {
        let spans = self.boxes.spans(at);
        let is_fixed = spans.iter().all(|span| domains.is_fixed(span.start) && domains.is_fixed(span.end));
        if !is_fixed || !domains.is_true(self.boxes.present[at]) || domains.get(self.is_placed[at]) == 1 {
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
        domains.put(self.is_placed[at], 1);
        Ok(())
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
        let spans = self.boxes.spans(at);
        let is_last_choice =
            spans.iter().enumerate().all(|(other, span)| other == axis || domains.is_fixed(span.start));
        if !is_last_choice || !domains.is_true(self.boxes.present[at]) {
            return Some(from);
        }
        let length = domains.min(spans[axis].end) - domains.min(spans[axis].start);
        // Each obstacle rules out the starts strictly between these.
        let barred = self
            .in_the_way(at, Some(axis), domains)
            .into_iter()
            .map(|(_, other)| (other[axis].0 - length, other[axis].1));
        let mut barred: Vec<_> =
            barred.map(|(low, high)| if is_rising { (low, high) } else { (-high, -low) }).collect();
        barred.sort_unstable();
        let sign = if is_rising { 1 } else { -1 };
        Some(
            sign * barred
                .into_iter()
                .fold(sign * from, |start, (low, high)| if low < start { start.max(high) } else { start }),
        )
    }
}
