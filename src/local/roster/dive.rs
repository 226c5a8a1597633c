//! Diving on column generation: some rows are filled anew, by solving their mixture and fixing what it is surest of.

use fastrand::Rng;

use super::master::{Column, Master};
use super::plan::Plan;
use super::pricing::Pattern;
use crate::simplex::Outcome;

/// For one call of the simplex. The next call goes on from there.
const SOLVE_WORK: u64 = 20_000_000;
/// A round that prices fewer classes counts as part of one, and goes on to a narrower gap.
const FULL_ROUND: f64 = 10.0;
const WHOLE: f64 = 1.0 - 1e-6;

pub struct Dive {
    master: Master,
    /// By class: its rows that are still to be filled, and by cell whether that is ruled out.
    pub free: Vec<Vec<usize>>,
    barred: Vec<Vec<bool>>,
    /// By row. One that is free has its heaviest pattern so far.
    pub patterns: Vec<Pattern>,
    /// It is given up at a bound above this.
    cutoff: f64,
    /// The rounds of pricing that are left before something is fixed.
    rounds: f64,
    pub depth: u32,
    charged: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    Going,
    Filled,
    Failed,
}

impl Dive {
    pub fn new(plan: &Plan, rows: &[usize], cutoff: f64) -> Self {
        let (mut master, mut free) =
            (Master::new(&plan.hulls, plan.classes.len()), vec![Vec::new(); plan.classes.len()]);
        for (row, pattern) in plan.patterns.iter().enumerate() {
            let class = plan.class_of[row];
            if !rows.contains(&row) {
                master.fix(pattern);
                continue;
            } else if free[class].iter().all(|&other: &usize| plan.patterns[other] != *pattern) {
                master.add(class, pattern.clone());
            }
            master.demand(class, 1.0);
            free[class].push(row);
        }
        let barred = plan.classes.iter().map(|class| vec![false; class.costs.len()]).collect();
        Self {
            master,
            free,
            barred,
            patterns: plan.patterns.clone(),
            cutoff,
            rounds: plan.parameters.root_pricing_rounds,
            depth: 0,
            charged: 0,
        }
    }

    /// One solve and one round of pricing.
    pub fn step(&mut self, plan: &mut Plan, random: &mut Rng) -> Progress {
        let solved = self.master.solve(SOLVE_WORK);
        plan.scratch.work += self.master.work() - std::mem::replace(&mut self.charged, self.master.work());
        let cost = match solved {
            Ok(cost) => cost,
            Err(Outcome::WorkLimit) => return Progress::Going,
            Err(_) => return Progress::Failed,
        };
        let gap = self.add_columns(plan);
        let classes = self.free.iter().filter(|rows| !rows.is_empty()).count();
        let size = (classes as f64 / FULL_ROUND).min(1.0);
        self.rounds -= size;
        if cost - gap > self.cutoff {
            return Progress::Failed;
        } else if gap > size * plan.parameters.pricing_gap * cost.abs() && self.rounds > 0.0 {
            return Progress::Going;
        }
        (self.rounds, self.depth) = (plan.parameters.pricing_rounds, self.depth + 1);
        if !self.fix_cells(plan, random) && !self.fix_patterns(random) {
            return Progress::Failed;
        }
        if self.free.iter().all(Vec::is_empty) { Progress::Filled } else { Progress::Going }
    }

    /// Returns by how much they could lower the master's cost.
    fn add_columns(&mut self, plan: &mut Plan) -> f64 {
        let (prices, mut gap) = (self.master.prices().to_vec(), 0.0);
        let price = |cover: u32, share: i64| prices[cover as usize] * share as f64;
        let effort = (plan.parameters.pricing_passes, plan.parameters.pricing_beam);
        for class in (0..self.free.len()).filter(|&class| !self.free[class].is_empty()) {
            let found = plan.classes[class].cheapest(
                price,
                &self.barred[class],
                &mut plan.multipliers[class],
                effort,
                &mut plan.scratch,
            );
            let Some(pattern) = found else { continue };
            let shares = pattern.shares.iter().map(|&(cover, share)| price(cover, share));
            let gain = self.master.worth(class) - pattern.cost as f64 - shares.sum::<f64>();
            if gain > 1e-5 {
                gap += gain * self.free[class].len() as f64;
                self.master.add(class, pattern);
            }
        }
        gap
    }

    /// Among the rows that are alone in their classes, fixes the cells with the largest fractional weights.
    /// Each is of its row's heaviest pattern, which so stays.
    fn fix_cells(&mut self, plan: &Plan, random: &mut Rng) -> bool {
        let mut weights = Vec::from_iter(self.barred.iter().map(|cells| vec![0.0; cells.len()]));
        let mut heaviest = vec![None; self.free.len()];
        for column in
            self.master.columns.iter().filter(|column| self.free[column.class].len() == 1 && column.weight > 0.0)
        {
            plan.classes[column.class]
                .cells(&column.pattern.options)
                .for_each(|cell| weights[column.class][cell] += column.weight);
            heaviest[column.class] =
                heaviest[column.class].filter(|best: &&Column| best.weight >= column.weight).or(Some(column));
        }
        let mut candidates = Vec::new();
        for column in heaviest.into_iter().flatten() {
            self.patterns[self.free[column.class][0]].clone_from(&column.pattern);
            let cells = plan.classes[column.class].cells(&column.pattern.options).enumerate();
            let fractional =
                cells.map(|(layer, cell)| (weights[column.class][cell], layer, cell)).filter(|cell| cell.0 < WHOLE);
            candidates.extend(
                fractional.map(|(weight, layer, cell)| (weight + 0.05 * random.f64(), column.class, layer, cell)),
            );
        }
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        candidates.truncate((plan.parameters.fixed_cell_share * candidates.len() as f64).ceil() as usize);
        for &(_, class, layer, cell) in &candidates {
            let first_cells = &plan.classes[class].first_cells;
            (first_cells[layer]..first_cells[layer + 1]).for_each(|other| self.barred[class][other] = other != cell);
        }
        self.master.retain(|column| {
            plan.classes[column.class].cells(&column.pattern.options).all(|cell| !self.barred[column.class][cell])
        });
        !candidates.is_empty()
    }

    /// Gives each pattern as many rows as its weight has whole units, or if none has any, one row to the heaviest.
    fn fix_patterns(&mut self, random: &mut Rng) -> bool {
        let columns = self.master.columns.iter().filter(|column| column.weight > 1e-6);
        let mut fixed = Vec::from_iter(
            columns.clone().flat_map(|column| std::iter::repeat_n(column, (column.weight / WHOLE) as usize)),
        );
        if fixed.is_empty() {
            let ranked = columns.map(|column| (column.weight + 0.2 * random.f64(), column));
            fixed.extend(ranked.max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1));
        }
        let fixed = Vec::from_iter(
            fixed
                .into_iter()
                .filter_map(|column| Some((column.class, self.free[column.class].pop()?, column.pattern.clone()))),
        );
        for (class, row, pattern) in &fixed {
            self.master.fix(pattern);
            self.master.demand(*class, -1.0);
            self.patterns[*row] = pattern.clone();
        }
        self.master.retain(|column| !self.free[column.class].is_empty());
        !fixed.is_empty()
    }
}
