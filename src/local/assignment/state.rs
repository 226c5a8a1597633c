//! An option for each item, with the value of each sum, and for each cell what its pairs would cost and break.
//!
//! Those tables of gains, as in TabuCol and robust tabu search, price a move without a look at the other items.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::instance::{Instance, Neighbour, Objective};
use crate::lists::Lists;
use crate::local::members::Members;
use crate::structure::sums::{EVERYTHING, Kind, Range};

/// An item and its new option.
pub type Change = (u32, u16);

/// Prices in the units of `Engine::work`.
const MOVE_WORK: u64 = 30;
const SUM_WORK: u64 = 12;
const NEIGHBOUR_WORK: u64 = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rise {
    pub cost: f64,
    /// By the weights.
    pub violation: f64,
}

#[derive(Clone, Copy)]
pub struct Total {
    pub value: i64,
    /// Under the move that was priced last, if that touched it.
    next: i64,
    is_touched: bool,
    /// Whether it has no cost, and no holes between its limits.
    is_plain: bool,
    pub limits: Range,
    /// The violation that one unit makes: at first a typical term makes one, and now this much.
    unit: f64,
    weight: f64,
}

pub struct State<'a> {
    pub instance: Instance<'a>,
    pub options: Vec<u16>,
    /// By item, and the same by cell: the options that are left to it.
    pub open: Vec<Vec<u16>>,
    pub is_open: Vec<bool>,
    pub totals: Vec<Total>,
    /// By cell.
    costs: Vec<f64>,
    pub conflicts: Vec<f64>,
    /// With the weights that they have gained.
    ruled_pairs: Lists<Neighbour>,
    pub violated: Members,
    pub conflicting: Members,
    /// Only kept up for [`Objective::Other`].
    pub cost: f64,
    is_nested: bool,
    touched: Vec<u32>,
    agenda: BinaryHeap<Reverse<u32>>,
    pub work: u64,
    pub moves: u64,
}

impl<'a> State<'a> {
    pub fn new(instance: Instance<'a>) -> Self {
        let (sums, options) = (&instance.network.sums, instance.assignment.decisions.first_options());
        let mut tracked = sums.iter().zip(&instance.is_tracked).filter(|sum| *sum.1);
        let (open, is_open, totals, costs, conflicts, ruled_pairs, touched) = Default::default();
        let mut own = Self {
            is_nested: tracked.any(|(sum, _)| sum.kind != Kind::Total || !sum.parts.is_empty()),
            violated: Members::new(sums.len()),
            conflicting: Members::new(options.len()),
            instance,
            options: Vec::new(),
            open,
            is_open,
            totals,
            costs,
            conflicts,
            ruled_pairs,
            cost: 0.0,
            touched,
            agenda: BinaryHeap::new(),
            work: 0,
            moves: 0,
        };
        own.start_at(options);
        own
    }

    /// Also forgets all weights, and all limits but the model's.
    pub fn start_at(&mut self, options: Vec<u16>) {
        let (instance, network) = (&self.instance, self.instance.network);
        self.open = instance.assignment.decisions.options.clone();
        self.is_open = vec![false; instance.cell_count()];
        (0..)
            .zip(&self.open)
            .for_each(|(item, open)| open.iter().for_each(|&option| self.is_open[instance.cell(item, option)] = true));
        let has_costs = matches!(instance.objective, Objective::Other);
        let totals = network.sums.iter().zip(network.values(&options)).map(|(sum, value)| {
            let unit = 1.0 / sum.mean_weight();
            let is_plain =
                (sum.costs.is_empty() || !has_costs) && sum.allowed.iter().all(|allowed| allowed.ranges().len() == 1);
            let limits = sum.allowed.as_ref().and_then(|allowed| allowed.bounds()).unwrap_or(EVERYTHING);
            Total { value, next: value, is_touched: false, is_plain, limits, unit, weight: unit }
        });
        (self.totals, self.cost) = (totals.collect(), network.evaluate(&options).0 as f64);
        self.costs = network.costs.iter().flatten().map(|&cost| cost as f64).collect();
        (self.conflicts, self.ruled_pairs) = (vec![0.0; self.costs.len()], instance.ruled_pairs.clone());
        for (item, &option) in (0..).zip(&options) {
            self.work += spread(instance, instance.costly_pairs.of(item), &mut self.costs, item, None, option);
            self.work += spread(instance, instance.ruled_pairs.of(item), &mut self.conflicts, item, None, option);
        }
        self.options = options;
        self.work += 20 * (self.costs.len() + self.totals.len()) as u64 + 20 * instance.entries.item_count() as u64;
        (0..self.options.len() as u32).for_each(|item| self.note_conflicts(item));
        (0..self.totals.len() as u32).for_each(|sum| self.note_violation(sum));
    }

    pub fn is_feasible(&self) -> bool {
        self.violated.is_empty() && self.conflicting.is_empty()
    }

    #[inline]
    pub fn cell_of(&self, item: u32) -> usize {
        self.instance.cell(item, self.options[item as usize])
    }

    #[inline]
    fn note_conflicts(&mut self, item: u32) {
        self.conflicting.set(item, self.conflicts[self.cell_of(item)] > 0.5);
    }

    #[inline]
    fn note_violation(&mut self, sum: u32) {
        let is_violated = self.excess(sum, self.totals[sum as usize].value) > 0;
        self.violated.set(sum, is_violated && self.instance.is_tracked[sum as usize]);
    }

    #[inline]
    pub fn excess(&self, sum: u32, value: i64) -> i64 {
        let Total { limits: (low, high), is_plain, .. } = self.totals[sum as usize];
        let beyond = (low - value).max(value - high).max(0);
        if is_plain { beyond } else { beyond.max(self.instance.network.sums[sum as usize].violation(value)) }
    }

    /// The change that puts an item in another's group, if it may go there and is not there yet.
    #[inline]
    pub fn joining(&self, item: u32, other: u32) -> Option<Change> {
        let option = self.instance.joining(item, self.cell_of(other))?;
        (option != self.options[item as usize] && self.is_open[self.instance.cell(item, option)])
            .then_some((item, option))
    }

    /// Of one change, or of two to different items.
    #[inline]
    pub fn price(&mut self, changes: &[Change]) -> Rise {
        let (instance, mut rise) = (&self.instance, Rise::default());
        self.touched.drain(..).for_each(|sum| self.totals[sum as usize].is_touched = false);
        for &(item, option) in changes {
            let (old, new) = (instance.cell(item, self.options[item as usize]), instance.cell(item, option));
            rise.cost += self.costs[new] - self.costs[old];
            rise.violation += self.conflicts[new] - self.conflicts[old];
            for (cell, sign) in [(old, -1), (new, 1)] {
                let entries = instance.entries.of(cell as u32).iter();
                self.work += 2 * entries.len() as u64;
                entries.for_each(|&(sum, weight)| shift(&mut self.totals, &mut self.touched, sum, sign * weight));
            }
        }
        if let [first, second] = *changes {
            rise.cost += self.interaction(&self.instance.costly_pairs, first, second);
            rise.violation += self.interaction(&self.ruled_pairs, first, second);
        }
        if self.is_nested {
            self.pass_upwards(changes);
        }
        for &sum in &self.touched {
            let Total { value, next, weight, is_plain, .. } = self.totals[sum as usize];
            if next != value {
                rise.violation += weight * (self.excess(sum, next) - self.excess(sum, value)) as f64;
                let own = &self.instance.network.sums[sum as usize];
                rise.cost += if is_plain { 0.0 } else { (own.cost(next) - own.cost(value)) as f64 };
            }
        }
        self.work += MOVE_WORK * changes.len() as u64 + SUM_WORK * self.touched.len() as u64;
        self.moves += 1;
        rise
    }

    /// What the two changes make of their own pairs, beyond what each makes alone.
    #[inline]
    fn interaction(&self, pairs: &Lists<Neighbour>, (item, new): Change, (other, other_new): Change) -> f64 {
        let (neighbours, old, other_old) = (pairs.of(item), self.options[item as usize], self.options[other as usize]);
        let from = &neighbours[neighbours.partition_point(|neighbour| neighbour.item < other)..];
        let of_pair = |pair| {
            let value = |own, other| self.instance.pair_value(item, pair, own, other);
            value(new, other_new) - value(new, other_old) - value(old, other_new) + value(old, other_old)
        };
        from.iter().take_while(|neighbour| neighbour.item == other).map(of_pair).sum()
    }

    /// Works out the sums that have parts, each after those.
    fn pass_upwards(&mut self, changes: &[Change]) {
        let mut olds = [0; 2];
        changes
            .iter()
            .zip(&mut olds)
            .for_each(|(&(item, new), old)| *old = std::mem::replace(&mut self.options[item as usize], new));
        let network = self.instance.network;
        self.agenda.extend(self.touched.iter().map(|&sum| Reverse(sum)));
        while let Some(Reverse(at)) = self.agenda.pop() {
            let (sum, known) = (&network.sums[at as usize], self.touched.len());
            if sum.kind != Kind::Total {
                let value = |part: u32| {
                    Some(self.totals[part as usize]).map_or(0, |own| if own.is_touched { own.next } else { own.value })
                };
                self.totals[at as usize].next = network.combine(sum, &self.options, value);
                self.work += 4 * (sum.terms.len() + sum.parts.len()) as u64;
            }
            let Total { value, next, .. } = self.totals[at as usize];
            for &(parent, curve) in self.instance.parents.of(at).iter().filter(|_| next != value) {
                shift(&mut self.totals, &mut self.touched, parent, curve.at(next) - curve.at(value));
                self.work += SUM_WORK;
            }
            self.agenda.extend(self.touched[known..].iter().map(|&sum| Reverse(sum)));
            self.work += 4 * SUM_WORK;
        }
        changes.iter().zip(olds).for_each(|(&(item, _), old)| self.options[item as usize] = old);
    }

    pub fn apply(&mut self, changes: &[Change]) {
        self.cost += self.price(changes).cost;
        for at in 0..self.touched.len() {
            let sum = self.touched[at];
            self.totals[sum as usize].value = self.totals[sum as usize].next;
            self.note_violation(sum);
        }
        for &(item, new) in changes {
            let (instance, old) = (&self.instance, Some(std::mem::replace(&mut self.options[item as usize], new)));
            self.work += spread(instance, instance.costly_pairs.of(item), &mut self.costs, item, old, new);
            self.work += spread(instance, self.ruled_pairs.of(item), &mut self.conflicts, item, old, new);
            for &Neighbour { item, .. } in self.ruled_pairs.of(item) {
                self.conflicting.set(item, self.conflicts[instance.cell(item, self.options[item as usize])] > 0.5);
            }
            self.note_conflicts(item);
        }
    }

    /// The sum may now have only these of its values.
    pub fn limit(&mut self, sum: u32, (low, high): Range) {
        let limits = &mut self.totals[sum as usize].limits;
        *limits = (limits.0.max(low), limits.1.min(high));
        self.note_violation(sum);
    }

    /// Takes an option from an item, unless that is its last. The item may still be at it.
    pub fn close(&mut self, (item, option): Change) -> bool {
        let (cell, open) = (self.instance.cell(item, option), &mut self.open[item as usize]);
        if self.is_open[cell] && open.len() > 1 {
            open.retain(|&other| other != option);
            self.is_open[cell] = false;
        }
        !self.is_open[cell]
    }

    /// Each violated sum gains weight, as in the breakout method.
    pub fn weigh_sums(&mut self) {
        self.violated.iter().for_each(|&sum| self.totals[sum as usize].weight += self.totals[sum as usize].unit);
        self.work += 2 * self.violated.len() as u64;
    }

    /// The same for the pairs.
    pub fn weigh_pairs(&mut self) {
        for &item in self.conflicting.iter() {
            let option = self.options[item as usize];
            for pair in self.ruled_pairs.of_mut(item) {
                if self.instance.pair_value(item, pair, option, self.options[pair.item as usize]) > 0.0 {
                    pair.weight += 1.0;
                    spread(
                        &self.instance,
                        &[Neighbour { weight: 1.0, ..*pair }],
                        &mut self.conflicts,
                        item,
                        None,
                        option,
                    );
                }
            }
            self.work += 4 * self.ruled_pairs.of(item).len() as u64;
        }
    }
}

#[inline]
fn shift(totals: &mut [Total], touched: &mut Vec<u32>, sum: u32, by: i64) {
    let total = &mut totals[sum as usize];
    if !std::mem::replace(&mut total.is_touched, true) {
        total.next = total.value;
        touched.push(sum);
    }
    total.next += by;
}

/// Tells the gains of an item's neighbours that it has a new option, and returns the work.
#[inline]
fn spread(instance: &Instance, pairs: &[Neighbour], gains: &mut [f64], item: u32, old: Option<u16>, new: u16) -> u64 {
    let mut work = NEIGHBOUR_WORK * pairs.len() as u64;
    for &Neighbour { item: other, table, weight } in pairs {
        let gains = &mut gains[instance.cells(other)];
        let Some(table) = table else {
            for (option, weight) in old.map(|old| (old, -weight)).into_iter().chain([(new, weight)]) {
                instance
                    .joining(other, instance.cell(item, option))
                    .inspect(|&same| gains[usize::from(same)] += weight);
            }
            continue;
        };
        let [before, after] = [old.unwrap_or(new), new].map(|option| instance.table_row(table, option, other));
        let kept = if old.is_some() { weight } else { 0.0 };
        gains
            .iter_mut()
            .zip(before)
            .zip(after)
            .for_each(|((gain, before), after)| *gain += weight * after - kept * before);
        work += gains.len() as u64;
    }
    work
}
