//! The least cost of bins that hold all items, bounded by Gilmore and Gomory's relaxation over patterns.
//!
//! Whatever prices the items have, the bins in use must be able to hold the price of them all. Dual feasible functions
//! and column generation only propose prices. The bound follows from them in whole numbers.

use crate::presolve::gcd;
use crate::simplex::{Limits, Outcome, Programme};

/// Larger capacities are scaled down to about this, with their weights.
const LARGEST_CAPACITY: i64 = 20_000;
/// The same for the capacity times the number of items.
const MOST_CELLS: i64 = 2_000_000;
/// The highest price, as a whole number.
const PRICE_UNIT: f64 = (1u64 << 30) as f64;
/// In the master programme an item can be left out for this many of the dearest bin.
const PENALTY: f64 = 1e3;

/// Bins that are alike.
pub struct Class {
    pub count: i64,
    pub capacity: i64,
    pub cost: i64,
    /// By item: its weight, and how often one bin may hold it.
    pub items: Vec<(i64, i64)>,
}

pub struct Instance {
    pub demands: Vec<i64>,
    pub classes: Vec<Class>,
}

/// By item: how often a bin holds it.
type Pattern = Vec<i64>;

impl Class {
    fn shrink(&mut self, demands: &[i64]) {
        let divisor = self.items.iter().fold(0, |divisor, item| gcd(item.0.into(), divisor)).max(1) as i64;
        let total = self.items.iter().fold(0i64, |total, item| total.saturating_add(item.0.saturating_mul(item.1)));
        let capacity = self.capacity.clamp(0, total);
        let unit = divisor
            * (capacity / divisor / (MOST_CELLS / self.items.len().max(1) as i64).clamp(100, LARGEST_CAPACITY) + 1);
        for ((weight, most), &demand) in self.items.iter_mut().zip(demands) {
            (*weight, *most) = (*weight / unit, capacity.checked_div(*weight).unwrap_or(demand).min(demand).min(*most));
        }
        self.capacity = capacity / unit;
    }

    /// The pattern of the highest price, by dynamic programming over the capacity.
    fn best_pattern(&self, prices: &[i64], work: &mut u64) -> (i128, Pattern) {
        let mut bundles = Vec::new();
        for (item, &(weight, most)) in self.items.iter().enumerate().filter(|item| prices[item.0] > 0) {
            let sizes = (0..62).map(|power| (1 << power).min(most - (1 << power) + 1));
            bundles.extend(sizes.take_while(|&size| size > 0).map(|size| (item, size, (size * weight) as usize)));
        }
        let width = self.capacity as usize + 1;
        let (mut best, mut is_taken) = (vec![0i128; width], vec![false; width * bundles.len()]);
        for (&(item, size, weight), is_taken) in bundles.iter().zip(is_taken.chunks_mut(width)) {
            let price = i128::from(size) * i128::from(prices[item]);
            for room in (weight..width).rev() {
                is_taken[room] = best[room - weight] + price > best[room];
                best[room] = best[room].max(best[room - weight] + price);
            }
        }
        *work += 2 * (is_taken.len() + self.items.len()) as u64;
        let (mut pattern, mut room) = (vec![0; prices.len()], width - 1);
        for (&(item, size, weight), is_taken) in bundles.iter().zip(is_taken.chunks(width)).rev() {
            if is_taken[room] {
                pattern[item] += size;
                room -= weight;
            }
        }
        (best[width - 1], pattern)
    }
}

/// A search for a bound above a budget. `i64::MAX` says that the items do not fit at any cost.
pub struct Bounding<'a> {
    instance: Instance,
    bound: i64,
    /// What it may still spend.
    work: &'a mut u64,
}

impl<'a> Bounding<'a> {
    pub fn new(mut instance: Instance, work: &'a mut u64) -> Self {
        instance.classes.iter_mut().for_each(|class| class.shrink(&instance.demands));
        Self { instance, bound: 0, work }
    }

    fn spend(&mut self, work: u64) {
        *self.work = self.work.saturating_sub(work);
    }

    /// It stops early once it is clear that no bound can exceed the budget.
    pub fn run(mut self, budget: i64) -> i64 {
        let (patterns, cost) = self.first_fit();
        if cost.is_some_and(|cost| cost <= budget) {
            return 0;
        }
        for prices in self.dual_feasible_prices() {
            self.price(&prices);
        }
        if self.bound <= budget {
            self.generate_columns(patterns, budget);
        }
        self.bound
    }

    /// The patterns of first fit decreasing, and their cost if they hold all items.
    fn first_fit(&mut self) -> (Vec<(usize, Pattern)>, Option<i64>) {
        let (classes, mut left) = (&self.instance.classes, self.instance.demands.clone());
        let (mut patterns, mut cost, mut order) = (Vec::new(), 0i64, Vec::from_iter(classes.iter().enumerate()));
        let rate = |class: &Class| class.cost as f64 / (class.capacity + 1) as f64;
        order.sort_by(|a, b| rate(a.1).total_cmp(&rate(b.1)));
        for (at, class) in order {
            let mut items = Vec::from_iter(class.items.iter().copied().enumerate());
            items.sort_by_key(|item| std::cmp::Reverse(item.1.0));
            for _ in 0..class.count {
                let (mut pattern, mut room) = (vec![0; left.len()], class.capacity);
                for &(item, (weight, most)) in &items {
                    pattern[item] = room.checked_div(weight).unwrap_or(most).min(most).min(left[item]);
                    room -= weight * pattern[item];
                    left[item] -= pattern[item];
                }
                if pattern.iter().all(|&count| count == 0) {
                    break;
                }
                cost = cost.saturating_add(class.cost);
                patterns.push((at, pattern));
            }
        }
        self.spend(10 * ((patterns.len() + 1) * left.len()) as u64);
        patterns.dedup();
        (patterns, left.iter().all(|&count| count == 0).then_some(cost))
    }

    /// The weights in the largest bins, Fekete and Schepers's steps of them, and the best of Martello and Toth's.
    fn dual_feasible_prices(&self) -> Vec<Vec<f64>> {
        let Some(class) = self.instance.classes.iter().max_by_key(|class| class.capacity) else {
            return vec![vec![1.0; self.instance.demands.len()]];
        };
        let capacity = class.capacity.max(1);
        let mapped = |function: &dyn Fn(i64) -> i64| {
            Vec::from_iter(class.items.iter().map(|item| function(item.0.min(capacity)) as f64))
        };
        let rounded = |least| {
            mapped(&|weight| if weight > capacity - least { capacity } else { weight * i64::from(weight >= least) })
        };
        let total = |prices: &Vec<f64>| {
            prices.iter().zip(&self.instance.demands).map(|(price, &count)| price * count as f64).sum::<f64>()
        };
        let thresholds = class.items.iter().map(|item| item.0).filter(|weight| 2 * weight <= capacity).take(500);
        let stepped = |k: i64| {
            mapped(&|weight| {
                if weight * (k + 1) % capacity == 0 { weight * k } else { weight * (k + 1) / capacity * capacity }
            })
        };
        let best = thresholds.map(rounded).max_by(|a, b| total(a).total_cmp(&total(b)));
        [rounded(0), mapped(&|_| 1)].into_iter().chain(best).chain((1..=4).map(stepped)).collect()
    }

    /// Raises the bound by these prices, and returns the best pattern of each class.
    fn price(&mut self, prices: &[f64]) -> Vec<Pattern> {
        let highest = prices.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let scale = if highest < PRICE_UNIT && prices.iter().all(|price| price.fract() == 0.0) {
            1.0
        } else {
            PRICE_UNIT / highest
        };
        let prices = Vec::from_iter(prices.iter().map(|price| (price * scale).clamp(0.0, PRICE_UNIT) as i64));
        let (Instance { demands, classes }, mut work) = (&self.instance, 0);
        let (worths, patterns): (Vec<_>, Vec<_>) =
            classes.iter().map(|class| class.best_pattern(&prices, &mut work)).unzip();
        let mut left: i128 =
            prices.iter().zip(demands).map(|(&price, &count)| i128::from(price) * i128::from(count)).sum();
        let mut order = Vec::from_iter(classes.iter().zip(worths).filter(|own| own.1 > 0));
        order.sort_by(|a, b| (i128::from(a.0.cost) * b.1).cmp(&(i128::from(b.0.cost) * a.1)));
        let unit = classes.iter().fold(0, |divisor, class| gcd(class.cost.into(), divisor)).max(1);
        // The cheapest bins for their worth go first, and of the last one only a part.
        let mut units = 0;
        for (class, worth) in order {
            let held = left.min(worth * i128::from(class.count));
            units += (held * (i128::from(class.cost) / unit) + worth - 1) / worth;
            left -= held;
        }
        self.bound = self.bound.max(if left > 0 { i64::MAX } else { (units * unit).min((i64::MAX - 1).into()) as i64 });
        self.spend(work);
        patterns
    }

    /// Solves the master's dual, whose variables are the prices of the items and the rents of the classes.
    fn generate_columns(&mut self, mut patterns: Vec<(usize, Pattern)>, budget: i64) {
        let Instance { demands, classes } = &self.instance;
        let (items, dearest) = (demands.len(), classes.iter().map(|class| class.cost).max().unwrap_or(0));
        // Without costs the fewest bins are sought, which is less degenerate.
        let costs = Vec::from_iter(
            classes.iter().map(|class| if dearest == 0 { 1.0 } else { class.cost as f64 / dearest as f64 }),
        );
        let affordable = if dearest == 0 {
            classes.iter().map(|class| class.count as f64).sum()
        } else {
            budget as f64 / dearest as f64
        };
        let mut master = Programme::new();
        demands.iter().for_each(|&demand| _ = master.add_column(-demand as f64, 0.0, PENALTY));
        classes.iter().for_each(|class| _ = master.add_column(class.count as f64, 0.0, f64::INFINITY));
        while self.bound <= budget && *self.work > 0 {
            for (class, pattern) in patterns.drain(..) {
                let terms =
                    pattern.into_iter().enumerate().filter(|term| term.1 > 0).map(|(item, count)| (item, count as f64));
                master.add_row(&Vec::from_iter(terms.chain([(items + class, -1.0)])), f64::NEG_INFINITY, costs[class]);
            }
            let before = master.work();
            let outcome = master.solve(Limits { work: *self.work, cutoff: f64::INFINITY });
            self.spend(master.work() - before);
            let (prices, rents) = master.values().split_at(items);
            let is_whole = prices.iter().all(|&price| price < PENALTY / 2.0);
            if outcome != Outcome::Optimal || is_whole && -master.objective() <= affordable + 1e-7 {
                return;
            }
            let gains = |(class, pattern): &(usize, Pattern)| {
                let worth: f64 = pattern.iter().zip(prices).map(|(&count, price)| count as f64 * price).sum();
                worth > costs[*class] + rents[*class] + 1e-6
            };
            patterns.extend(self.price(prices).into_iter().enumerate().filter(gains));
            if patterns.is_empty() {
                return;
            }
        }
    }
}
