//! Cuts along a path of balance equations with fixed charges. For lot sizing these are the (l, S) inequalities.
//!
//! Each prefix of the path says that supplies, none negative, cover a demand, and the demands grow. A supply counts
//! either by its amount or by its switch, whose weight is all the growth in the prefixes that it is part of. That is
//! valid: in the last prefix whose switches are all off, the amounts cover the demand, and each later prefix has a
//! switch on that pays for its growth.

use rustc_hash::FxHashMap;

use super::implications::{VariableBound, end};
use super::knapsack::is_fluid;
use super::point::NEAR;
use super::round::Round;
use crate::relaxation::ball::Ball;

const MOST_ROWS: usize = 16;
/// Longer equations are no balances.
const LONGEST_BALANCE: usize = 50;

/// The distance of `sign * variable` from its bound.
#[derive(Clone, Copy)]
struct Supply {
    variable: usize,
    sign: f64,
    /// With the switch off, the distance is at most `leak`.
    switched: Option<VariableBound>,
    leak: f64,
    /// The distance's greatest weight in a prefix, and the switch's weight.
    rate: f64,
    charge: Ball,
    amount: f64,
    /// The switch's value, counted from off.
    on: f64,
}

impl Supply {
    fn takes_switch(&self) -> bool {
        self.charge.value * self.on <= self.rate * self.amount
    }
}

#[derive(Default)]
struct Path {
    supplies: Vec<Supply>,
    places: FxHashMap<(usize, bool), usize>,
    demand: f64,
}

impl Round<'_> {
    pub fn separate_paths(&mut self) {
        let point = self.point;
        let is_switched = |column: usize| self.nearest[column].iter().any(|side| side.switched.is_some());
        let has_charge = |row: usize| point.rows[row].terms.iter().any(|term| is_switched(term.0));
        let is_start = |row: usize| point.rows[row].terms.len() > 2 || point.is_equation(row);
        let starts: Vec<bool> = (0..point.rows.len()).map(|row| is_start(row) && has_charge(row)).collect();
        let mut path = Path::default();
        for start in self.tight_rows().into_iter().filter(|&row| starts[row]) {
            for sign in
                [1.0, -1.0].into_iter().filter(|&sign| point.is_equation(start) || sign == -point.tight_sign(start))
            {
                if self.has_time() {
                    self.follow_path(start, sign, &mut path);
                }
            }
        }
    }

    /// Reads the sum of rows as `Σ weight * variable >= 0`, and eliminates the largest outflow each time.
    fn follow_path(&mut self, start: usize, sign: f64, path: &mut Path) {
        let (point, mut used) = (self.point, vec![start]);
        path.supplies.clear();
        path.places.clear();
        path.demand = 0.0;
        self.space.base.clear();
        self.space.base.add_row(point, start, sign);
        let (mut best, mut best_efficacy) = (None, 1e-4);
        while self.add_prefix(path) {
            let (mut covered, mut norm) = (0.0, 0.0);
            for supply in &path.supplies {
                let (weight, value) = match supply.takes_switch() {
                    true => (supply.charge.value, supply.on),
                    false => (supply.rate, supply.amount),
                };
                (covered, norm) = (covered + weight * value, norm + weight * weight);
            }
            let efficacy = (path.demand - covered) / f64::sqrt(norm);
            if efficacy > best_efficacy {
                (best, best_efficacy) = (Some((path.supplies.clone(), path.demand)), efficacy);
            }
            let outflow = |&(column, weight): &(usize, Ball)| match self.eliminators.get(column) {
                Some(rows) if !rows.is_empty() => -weight.value * (point.values[column] - point.bounds[column].low),
                _ => 0.0,
            };
            let largest = self.space.base.terms().max_by(|a, b| outflow(a).total_cmp(&outflow(b)));
            let Some((column, _)) = largest.filter(|term| outflow(term) > NEAR && used.len() < MOST_ROWS) else {
                break;
            };
            let is_balance = |row: usize, _| point.is_equation(row) && point.rows[row].terms.len() <= LONGEST_BALANCE;
            if !self.eliminate(column, &mut used, is_balance) {
                break;
            }
        }
        if let Some((supplies, demand)) = best {
            self.write_path_cut(&supplies, demand);
        }
    }

    /// Returns false if a variable has no bound to be measured from.
    fn add_prefix(&mut self, path: &mut Path) -> bool {
        let (point, mut demand, mut members) = (self.point, Ball::ZERO, Vec::new());
        self.space.other_work += 60 * self.space.base.len() as u64;
        for (variable, weight) in self.space.base.terms() {
            let (own, value) = (point.bounds[variable], point.values[variable]);
            if own.high - own.low < 1e-8 || (weight.value.abs() + weight.error) * (own.high - own.low) < 1e-11 {
                demand += -weight.most(own.low, own.high);
                continue;
            }
            let is_flow = variable < point.width && is_fluid(own) && own.low.is_finite();
            let from_high = if is_flow {
                weight.value < 0.0 && own.high - value < NEAR
            } else {
                own.high - value < value - own.low
            };
            let sign = if from_high { 1.0 } else { -1.0 };
            demand += weight * -sign * end(own, sign);
            let rate = (weight * -sign).high();
            if rate > 0.0 {
                let at = *path.places.entry((variable, from_high)).or_insert_with(|| {
                    path.supplies.push(self.supply(variable, sign));
                    path.supplies.len() - 1
                });
                members.push((at, rate));
            }
        }
        if demand.low() > path.demand + NEAR {
            let growth = Ball::from(demand.low()) - std::mem::replace(&mut path.demand, demand.low());
            for (at, rate) in members {
                let supply = &mut path.supplies[at];
                (supply.rate, supply.charge) = (supply.rate.max(rate), supply.charge + growth);
            }
        }
        demand.low().is_finite()
    }

    /// An integer is its own switch. What is neither an integer nor switched is always on.
    fn supply(&self, variable: usize, sign: f64) -> Supply {
        let (own, values) = (self.point.bounds[variable], &self.point.values);
        let amount = (end(own, sign) - sign * values[variable]).max(0.0);
        let on = if own.is_integer { amount } else { 1e30 };
        let mut supply =
            Supply { variable, sign, switched: None, leak: 0.0, rate: 0.0, charge: Ball::ZERO, amount, on };
        for bound in self.implications.bounds(variable, -sign, own).filter(|_| variable < self.point.width) {
            let leak = (Ball::from(bound.limits[bound.off()]) + end(own, sign)).high().max(0.0);
            let on = (values[bound.switch] - bound.off() as f64).abs();
            if leak < NEAR && on < supply.on + if is_fluid(own) { NEAR } else { -NEAR } {
                supply = Supply { switched: Some(bound), leak, on, ..supply };
            }
        }
        supply
    }

    fn write_path_cut(&mut self, supplies: &[Supply], demand: f64) {
        let (point, cut) = (self.point, &mut self.space.cut);
        cut.clear();
        cut.constant = Ball::from(demand);
        for supply in supplies.iter().filter(|supply| supply.rate > 0.0) {
            let own = point.bounds[supply.variable];
            if let Some(bound) = supply.switched.filter(|_| supply.takes_switch()) {
                let off = bound.off() as f64;
                cut.add(bound.switch, supply.charge * (2.0 * off - 1.0));
                cut.constant += -(supply.charge * off + Ball::from(supply.rate) * supply.leak);
            } else {
                let weight = if own.is_integer && supply.takes_switch() { supply.charge } else { supply.rate.into() };
                cut.add(supply.variable, weight * supply.sign);
                cut.constant += -(weight * end(own, supply.sign));
            }
        }
        self.keep_cut();
    }
}
