//! Cover inequalities of a knapsack's binary items, lifted one item at a time in whole numbers.

use super::knapsack::Knapsack;
use super::point::{NEAR, Point};
use crate::relaxation::ball::{Ball, floor};
use crate::relaxation::sum::Sum;

/// Lifting stops before the cut's weights add up to more than this.
const MOST_PROFIT: usize = 200;

/// A binary item, complemented if need be so that its load is positive.
#[derive(Clone, Copy)]
struct Load {
    at: usize,
    load: i64,
    value: f64,
    profit: usize,
}

#[derive(Default)]
pub struct Covers {
    loads: Vec<Load>,
    /// For each profit, the least load of the items lifted so far that earns at least that.
    lightest: Vec<i64>,
    pub work: u64,
}

impl Covers {
    /// Writes a violated lifted cover, if it finds one.
    pub fn separate(&mut self, knapsack: &Knapsack, point: &Point, cut: &mut Sum) -> bool {
        let Some(limit) = self.gather(knapsack).and_then(|capacity| self.cover_and_lift(capacity)) else {
            return false;
        };
        cut.clear();
        cut.constant = Ball::from(-(limit as f64));
        for load in self.loads.iter().filter(|load| load.profit > 0) {
            let (item, profit) = (&knapsack.items[load.at], load.profit as f64);
            item.add_to(cut, Ball::from(profit.copysign(item.weight)), point);
            cut.constant += if item.weight < 0.0 { profit } else { 0.0 };
        }
        true
    }

    /// Scales the binary items to whole loads, rounded down, and returns the capacity that the other items can leave.
    fn gather(&mut self, knapsack: &Knapsack) -> Option<i64> {
        self.loads.clear();
        let (mut capacity, mut total, mut spare) = (Ball::from(knapsack.capacity), 0.0, knapsack.capacity);
        let mut heaviest = 0.0;
        for (at, item) in knapsack.items.iter().enumerate() {
            let is_binary = item.is_integer && item.range == 1.0;
            if item.weight < 0.0 {
                capacity += Ball::from(-item.weight) * item.range;
                spare -= item.weight * if is_binary { item.value } else { item.range };
            }
            if is_binary {
                let value = if item.weight < 0.0 { 1.0 - item.value } else { item.value };
                self.loads.push(Load { at, load: 0, value, profit: 0 });
                (total, heaviest) = (total + item.weight.abs(), item.weight.abs().max(heaviest));
                spare -= item.weight.max(0.0) * item.value;
            }
        }
        self.work += 5 * knapsack.items.len() as u64;
        if !(0.0..total).contains(&capacity.high()) || spare > heaviest || self.loads.len() < 3 {
            return None;
        }
        let scale = Ball::from(2f64.powi(45 - total.log2() as i32));
        for load in &mut self.loads {
            load.load = floor((scale * knapsack.items[load.at].weight.abs()).low()).max(0.0) as i64;
        }
        Some(floor((scale * capacity).high()) as i64)
    }

    /// Sets the profits and returns their limit, if the point earns more than that.
    fn cover_and_lift(&mut self, capacity: i64) -> Option<usize> {
        let loads = &mut self.loads;
        self.work += 30 * loads.len() as u64;
        let rank = |load: &Load| std::cmp::Reverse(((load.value / NEAR + 0.5) as i64, load.load));
        loads.sort_unstable_by_key(|load| (rank(load), load.at));
        let ones = loads.partition_point(|load| load.value > 1.0 - NEAR);
        let positives = loads.partition_point(|load| load.value > NEAR);
        // The items at one are held there at first, and the fractional ones make the cover.
        let mut room = capacity - loads[..ones].iter().map(|load| load.load).sum::<i64>();
        let (mut end, mut excess) = (ones, -room);
        // A cover by less than the loads' rounding errors would be lifted to nothing.
        let margin = capacity >> 30;
        while excess <= margin {
            excess += loads[..positives].get(end)?.load;
            end += 1;
        }
        self.lightest.clear();
        self.lightest.push(0);
        let mut limit = 0;
        for at in (ones..end).rev() {
            if excess - self.loads[at].load > margin {
                excess -= self.loads[at].load;
            } else {
                self.admit(at, 1);
                limit += 1;
            }
        }
        limit = usize::checked_sub(limit, 1).filter(|_| room >= 0)?;
        // Invariant: with the unreleased items at one and the unlifted ones at zero, no profit exceeds `limit`.
        let mut held = (0..ones).rev();
        for at in ones..self.loads.len() {
            if self.loads[at].profit > 0 {
                continue;
            }
            while at >= positives || self.loads[at].load > room {
                let Some(one) = held.next() else { break };
                self.release(one, &mut room, &mut limit)?;
            }
            if at == positives && !self.is_violated(limit) {
                return None;
            }
            let profit = limit - self.best_profit(room - self.loads[at].load).min(limit);
            if self.lightest.len() + profit <= MOST_PROFIT {
                self.admit(at, profit);
            }
        }
        held.try_for_each(|one| self.release(one, &mut room, &mut limit))?;
        self.is_violated(limit).then_some(limit)
    }

    fn is_violated(&self, limit: usize) -> bool {
        self.loads.iter().map(|load| load.profit as f64 * load.value).sum::<f64>() > limit as f64 + 1e-4
    }

    fn best_profit(&self, room: i64) -> usize {
        self.lightest.partition_point(|&load| load <= room).saturating_sub(1)
    }

    /// Lets an item that was held at one be zero too.
    fn release(&mut self, at: usize, room: &mut i64, limit: &mut usize) -> Option<()> {
        *room += self.loads[at].load;
        let profit = self.best_profit(*room).saturating_sub(*limit);
        *limit += profit;
        (self.lightest.len() + profit <= MOST_PROFIT).then(|| self.admit(at, profit))
    }

    fn admit(&mut self, at: usize, profit: usize) {
        self.loads[at].profit = profit;
        if profit > 0 {
            self.lightest.resize(self.lightest.len() + profit, i64::MAX);
            for earned in (1..self.lightest.len()).rev() {
                let with = self.lightest[earned.saturating_sub(profit)] + self.loads[at].load;
                self.lightest[earned] = self.lightest[earned].min(with);
            }
            self.work += self.lightest.len() as u64;
        }
    }
}
