//! Mixed-integer rounding of a knapsack, with a search for the best divisor and the integers to complement.

use super::knapsack::Knapsack;
use super::point::{NEAR, Point};
use crate::relaxation::ball::{Ball, floor};
use crate::relaxation::sum::Sum;

const MOST_DIVISORS: usize = 8;
const MOST_COMPLEMENTS: usize = 12;
/// The divided capacity's fraction must lie in here, or the cut is shallow or ill-conditioned.
const FRACTIONS: std::ops::Range<f64> = 0.005..0.995;

/// Floating-point estimates of how deep roundings cut.
#[derive(Default)]
pub struct Rounding {
    /// The places of the integer items that bear on the estimate.
    integers: Vec<usize>,
    /// The weighted sum of the other items, and the sum of their squared weights.
    fluid: (f64, f64),
    divisors: Vec<f64>,
    pub work: u64,
}

impl Rounding {
    /// The best divisor and its efficacy, for the knapsack as this leaves it complemented.
    pub fn search(&mut self, knapsack: &mut Knapsack) -> Option<(f64, f64)> {
        self.prepare(knapsack);
        let mut best = (0.0, 1e-5);
        for at in 0..self.divisors.len() {
            self.improve(knapsack, self.divisors[at], &mut best);
        }
        let first = Some(best.0).filter(|&divisor| divisor > 0.0)?;
        for factor in [0.5, 0.25, 0.125, 2.0] {
            self.improve(knapsack, first * factor, &mut best);
        }
        let mut inner = self.integers.clone();
        inner.retain(|&at| knapsack.items[at].value > NEAR && knapsack.items[at].range < 1e6);
        inner.sort_by(|&a, &b| {
            let share = |at: usize| knapsack.items[at].value / knapsack.items[at].range;
            share(b).total_cmp(&share(a))
        });
        for &at in inner.iter().take(MOST_COMPLEMENTS) {
            let before = (knapsack.items[at], knapsack.capacity);
            knapsack.complement(at);
            if !self.improve(knapsack, best.0, &mut best) {
                (knapsack.items[at], knapsack.capacity) = before;
            }
        }
        Some(best)
    }

    fn prepare(&mut self, knapsack: &Knapsack) {
        self.integers.clear();
        self.divisors.clear();
        self.fluid = (0.0, 0.0);
        let mut largest = 0.0;
        for (at, item) in knapsack.items.iter().enumerate() {
            let size = item.weight.abs();
            if !item.is_integer {
                self.fluid = (self.fluid.0 + item.weight * item.value, self.fluid.1 + size * size);
            } else if item.value > NEAR || item.weight < 0.0 {
                self.integers.push(at);
            }
            if item.is_integer && item.value > NEAR && size > 1e-6 {
                largest = size.max(largest);
                let is_new = self.divisors.iter().all(|divisor| (divisor - size).abs() > 1e-6 * size);
                self.divisors.extend((is_new && self.divisors.len() < MOST_DIVISORS).then_some(size));
            }
        }
        if largest > 0.0 {
            self.divisors.push(largest + largest.min(1.0));
            self.divisors.extend((!self.divisors.contains(&1.0)).then_some(1.0));
        }
        self.work += 5 * knapsack.items.len() as u64;
    }

    fn improve(&mut self, knapsack: &Knapsack, divisor: f64, best: &mut (f64, f64)) -> bool {
        let scale = divisor.recip();
        let (capacity, limit) = (knapsack.capacity * scale, floor(knapsack.capacity * scale));
        let fraction = capacity - limit;
        if !FRACTIONS.contains(&fraction) || capacity.abs() > 1e9 {
            return false;
        }
        let stretch = (1.0 - fraction).recip();
        let (mut violation, mut norm) =
            (self.fluid.0 * scale * stretch - limit, self.fluid.1 * (scale * stretch).powi(2));
        for item in self.integers.iter().map(|&at| &knapsack.items[at]) {
            let whole = floor(item.weight * scale);
            let rounded = whole + ((item.weight * scale - whole - fraction) * stretch).max(0.0);
            violation += rounded * item.value;
            norm += rounded * rounded;
        }
        self.work += 20 + 4 * self.integers.len() as u64;
        let efficacy = violation / norm.sqrt().max(1e-3);
        let is_better = efficacy > best.1 * (1.0 + 1e-9);
        if is_better {
            *best = (divisor, efficacy);
        }
        is_better
    }
}

/// Writes the rounding of the knapsack over `divisor`. Weights are rounded down and the capacity up first, so the
/// formula is applied to an inequality that holds exactly.
pub fn round(knapsack: &Knapsack, divisor: f64, point: &Point, cut: &mut Sum) {
    let scale = Ball::from(divisor.recip());
    let capacity = (scale * knapsack.capacity).high();
    let fraction = Ball::from(capacity) - floor(capacity);
    let stretch = (Ball::from(1.0) - fraction).recip();
    cut.clear();
    cut.constant = Ball::from(-floor(capacity));
    for item in &knapsack.items {
        let weight = (scale * item.weight).low();
        let rounded = if item.is_integer {
            let beyond = (Ball::from(weight) - floor(weight) - fraction) * stretch;
            Ball::from(floor(weight)) + beyond.low().max(0.0)
        } else {
            stretch * weight
        };
        if rounded != Ball::ZERO {
            item.add_to(cut, rounded, point);
        }
    }
}
