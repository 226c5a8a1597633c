//! An inequality restated over distances from bounds, none negative. That is the form which rounding and covers need.

use super::implications::{Implications, VariableBound, end};
use super::point::{NEAR, Point};
use crate::relaxation::ball::Ball;
use crate::relaxation::row::Column;
use crate::relaxation::sum::Sum;

/// The distance `limit - sign * variable`, where the limit is a plain bound or a variable one.
#[derive(Clone, Copy)]
pub struct Item {
    pub variable: usize,
    pub sign: f64,
    pub switched: Option<VariableBound>,
    pub weight: f64,
    pub value: f64,
    /// The greatest distance. It is exact for an integer, or infinite.
    pub range: f64,
    pub is_integer: bool,
}

impl Item {
    /// Adds `weight` times the distance.
    pub fn add_to(&self, sum: &mut Sum, weight: Ball, point: &Point) {
        sum.add(self.variable, weight * -self.sign);
        match self.switched {
            Some(bound) => {
                sum.add(bound.switch, weight * bound.slope());
                sum.constant += weight * bound.limits[0];
            }
            None => sum.constant += weight * end(point.bounds[self.variable], self.sign),
        }
    }
}

/// The variable bound nearest to a column's value on one side, if no further than the plain bound, and the distance.
#[derive(Clone, Copy)]
pub struct Nearest {
    pub switched: Option<VariableBound>,
    pub distance: f64,
}

/// For each column, below and above.
pub fn nearest_bounds(point: &Point, implications: &Implications) -> Vec<[Nearest; 2]> {
    let nearest = |column: usize, sign: f64| {
        let (own, value) = (point.bounds[column], sign * point.values[column]);
        let mut best = Nearest { switched: None, distance: end(own, sign) - value };
        if own.is_integer && own.high - own.low <= 1.0 {
            return best;
        }
        for bound in implications.bounds(column, sign, own).filter(|bound| bound.limits[0] != bound.limits[1]) {
            let distance = bound.limit_at(&point.values) - value;
            if distance < best.distance + if best.switched.is_none() { NEAR } else { 0.0 } {
                best = Nearest { switched: Some(bound), distance: distance.max(0.0) };
            }
        }
        best
    };
    (0..point.width).map(|column| [nearest(column, -1.0), nearest(column, 1.0)]).collect()
}

/// An integer with this many values behaves like a float.
pub fn is_fluid(column: Column) -> bool {
    column.high > column.low && (!column.is_integer || column.high - column.low >= 16.0)
}

/// `Σ weight * item <= capacity`.
#[derive(Default)]
pub struct Knapsack {
    pub items: Vec<Item>,
    pub capacity: f64,
    /// The terms that take plain bounds, switches among them.
    pub plain: Sum,
}

impl Knapsack {
    /// Restates `sign * sum`. Returns false if a variable lacks the bound that this needs.
    pub fn restate(&mut self, sum: &Sum, sign: f64, point: &Point, nearest: &[[Nearest; 2]]) -> bool {
        self.items.clear();
        self.plain.clear();
        let mut constant = sum.constant * sign;
        for (variable, weight) in sum.terms() {
            let (weight, own) = (weight * sign, point.bounds[variable]);
            let choice = nearest.get(variable).filter(|_| weight.value.abs() > 1e-11);
            let Some((sign, bound, value)) = choice.and_then(|sides| choose_switched(sides, weight.value, own)) else {
                self.plain.add(variable, weight);
                continue;
            };
            let outward = weight * sign;
            constant += outward * bound.limits[0];
            self.plain.add(bound.switch, outward * bound.slope());
            let range = (Ball::from(bound.limits[1 - bound.off()]) + end(own, -sign)).high();
            let weight = (-outward).low();
            self.items.push(Item { variable, sign, switched: Some(bound), weight, value, range, is_integer: false });
        }
        for (variable, weight) in self.plain.terms() {
            let (Column { low, high, is_integer }, value) = (point.bounds[variable], point.values[variable]);
            if high - low < 1e-8 || (weight.value.abs() + weight.error) * (high - low) < 1e-11 {
                constant += -(-weight).most(low, high);
                continue;
            }
            let lean = (value - low) - (high - value);
            let sign = if lean > NEAR || (lean > -NEAR && weight.value < 0.0) { 1.0 } else { -1.0 };
            let (outward, limit) = (weight * sign, end(point.bounds[variable], sign));
            constant += outward * limit;
            let range = if high - low < 1e15 { (Ball::from(high) - low).high() } else { f64::INFINITY };
            let (weight, value) = ((-outward).low(), (limit - sign * value).max(0.0));
            self.items.push(Item { variable, sign, switched: None, weight, value, range, is_integer });
        }
        self.capacity = (-constant).high();
        self.items.retain(|item| item.is_integer || item.weight < 0.0);
        self.capacity.is_finite() && self.items.iter().all(|item| item.weight.is_finite())
    }

    /// Measures an integer item from its other bound.
    pub fn complement(&mut self, at: usize) {
        let item = &mut self.items[at];
        self.capacity = (Ball::from(self.capacity) - Ball::from(item.weight) * item.range).high();
        (item.sign, item.weight, item.value) = (-item.sign, -item.weight, (item.range - item.value).max(0.0));
    }
}

/// The side, variable bound and distance to measure a term from, unless a plain bound is better.
fn choose_switched(sides: &[Nearest; 2], weight: f64, own: Column) -> Option<(f64, VariableBound, f64)> {
    let lean = sides[0].distance - sides[1].distance;
    // On a tie, take the side whose distance gets a positive weight and so drops out.
    let above = lean > NEAR || (lean > -NEAR && weight < 0.0);
    let Nearest { switched, distance } = sides[usize::from(above)];
    switched.filter(|_| is_fluid(own) || distance < NEAR).map(|bound| (if above { 1.0 } else { -1.0 }, bound, distance))
}
