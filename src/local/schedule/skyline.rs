//! Best-fit packing on a skyline, after Burke, Kendall and Whitwell, with a score for the fit and a list to break ties.
//!
//! The lowest gap takes the rectangle that fits it best. If none fits, the gap rises to its lower neighbour.

use super::instance::{DUSK, Instance};

/// A gap chooses among so many rectangles at the head of the list.
const MOST_CANDIDATES: usize = 200;

#[derive(Clone, Copy)]
struct Segment {
    left: i64,
    width: i64,
    level: i64,
}

#[derive(Clone, Copy)]
struct Piece {
    width: i64,
    height: i64,
    corner: [u32; 2],
}

pub struct Skyline {
    /// By activity: the rectangle that it places along the strip.
    rectangles: Vec<Option<u32>>,
    pub is_coordinate: Vec<bool>,
    segments: Vec<Segment>,
    /// The head of the list is last.
    waiting: Vec<Piece>,
    pub work: u64,
}

impl Skyline {
    pub fn new(instance: &Instance) -> Option<Self> {
        instance.schedule.rectangles.first()?;
        let (mut rectangles, mut is_coordinate) = (vec![None; instance.tasks.len()], vec![false; instance.tasks.len()]);
        for (rectangle, number) in instance.schedule.rectangles.iter().zip(0..) {
            rectangles[rectangle.corner[1] as usize] = Some(number);
            rectangle.corner.iter().for_each(|&activity| is_coordinate[activity as usize] = true);
        }
        Some(Self { rectangles, is_coordinate, segments: Vec::new(), waiting: Vec::new(), work: 0 })
    }

    pub fn is_listed(&self, activity: u32) -> bool {
        self.rectangles[activity as usize].is_some()
    }

    pub fn decode(&mut self, instance: &Instance, order: &[u32], starts: &mut [i64]) {
        let numbers = order.iter().rev().filter_map(|&activity| self.rectangles[activity as usize]);
        self.waiting.clear();
        self.waiting.extend(numbers.map(|number| {
            let rectangle = &instance.schedule.rectangles[number as usize];
            let [width, height] = rectangle.sizes.each_ref().map(|size| size.at(&instance.options).max(0));
            Piece { width, height, corner: rectangle.corner }
        }));
        let (mut left, mut right, mut level) = (DUSK, -DUSK, DUSK);
        for piece in &self.waiting {
            let [across, along] = piece.corner.map(|activity| instance.task(activity));
            (left, level) = (left.min(across.earliest), level.min(along.earliest));
            right = right.max(across.latest.max(across.earliest) + piece.width);
        }
        self.segments.splice(.., [Segment { left, width: right - left, level }]);
        while !self.waiting.is_empty() {
            let lowest = (0..self.segments.len()).min_by_key(|&at| self.segments[at].level).unwrap_or(0);
            self.fill(lowest, starts);
        }
        for &activity in order.iter().filter(|&&activity| !self.is_coordinate[activity as usize]) {
            starts[activity as usize] = instance.release(activity, starts);
        }
    }

    fn fill(&mut self, at: usize, starts: &mut [i64]) {
        let gap = self.segments[at];
        let wall = |at: usize| self.segments.get(at).map_or(DUSK, |other| other.level - gap.level);
        let (left, right) = (wall(at.wrapping_sub(1)), wall(at + 1));
        let (high, low) = (left.max(right), left.min(right));
        let score = |piece: &Piece| {
            let (is_flush, is_level) = (piece.width == gap.width, piece.height == high);
            let fit = 1 + 2 * u32::from(is_flush) + u32::from(is_level | is_flush & (piece.height == low));
            if piece.width <= gap.width { fit } else { 0 }
        };
        let first = self.waiting.len().saturating_sub(MOST_CANDIDATES);
        let ranks = self.waiting[first..].iter().zip(0..).map(|(piece, place)| score(piece) << 16 | place);
        let best = ranks.max().filter(|rank| rank >> 16 > 0);
        self.work += 60 + 3 * (self.waiting.len() - first + self.segments.len()) as u64;
        if let Some(rank) = best {
            let piece = self.waiting.remove(first + (rank & 0xffff) as usize);
            let (rest, is_left) = (gap.width - piece.width, left >= right);
            let own = Segment { left: gap.left + if is_left { 0 } else { rest }, width: piece.width, level: gap.level };
            (starts[piece.corner[0] as usize], starts[piece.corner[1] as usize]) = (own.left, own.level);
            self.segments[at] = Segment { left: gap.left + if is_left { piece.width } else { 0 }, width: rest, ..gap };
            self.segments.insert(at + usize::from(!is_left), Segment { level: own.level + piece.height, ..own });
        } else {
            self.segments[at].level += low;
        }
        self.segments.dedup_by(|next, kept| {
            let joins = next.level == kept.level || next.width == 0 || kept.width == 0;
            if joins {
                kept.level = if kept.width == 0 { next.level } else { kept.level };
                kept.width += next.width;
            }
            joins
        });
    }
}
