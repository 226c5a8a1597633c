//! A model that is one knapsack, solved by dynamic programming over its capacity.
//!
//! The table is made from the row, the objective and the bounds alone. So its optimum is a dual bound whatever else holds.

use std::collections::BTreeMap;

use crate::engine::{IntView, SignedVar};
use crate::model::{Arg, Comparison, Constraint, Reification};
use crate::search::{Halt, Search, StrategyKind, dive};

/// Some steps of one variable away from its lightest value.
struct Item {
    variable: usize,
    steps: i64,
    weight: usize,
    gain: i64,
}

struct Knapsack {
    /// Each variable, at its lightest value.
    start: Vec<(IntView, i64)>,
    cost: i64,
    capacity: usize,
    items: Vec<Item>,
}

pub fn solve(search: &mut Search) -> Result<(), Halt> {
    if !search.parameters().use_packing {
        return Ok(());
    }
    let mut rows = search.shared.model.constraints.iter().filter(|constraint| !constraint.is_equation());
    let (Some(row), None, Some(objective)) = (rows.next(), rows.next(), search.objective()) else { return Ok(()) };
    let Some(knapsack) = Knapsack::of(row, search) else { return Ok(()) };
    search.charge((knapsack.items.len() * knapsack.capacity / 2) as u64);
    let (cost, values) = knapsack.optimum();
    search.strategy = StrategyKind::Packing;
    search.settle_at_root()?;
    search.add_facts([objective.at_least(cost)])?;
    search.settle_at_root()?;
    let atoms = Vec::from_iter(values.into_iter().map(|(view, value)| view.equals(value)));
    dive::fix_and_dive(search, &atoms, 0, |search| search.note_solution())?;
    search.settle_at_root()
}

impl Knapsack {
    /// `None` also if the table would be too large, or a number beyond 64 bits.
    fn of(row: &Constraint, search: &Search) -> Option<Self> {
        let row = row.linear().filter(|_| row.reification == Reification::None)?;
        let objective = (row.comparison == Comparison::AtMost && !row.is_float).then(|| search.objective_sum())??;
        let view = |arg: &Arg| search.state.int_view(arg);
        let weights: Vec<_> = row.int_terms().map(|(weight, arg)| Some((weight, view(arg)?))).collect::<Option<_>>()?;
        // The weight and the cost of each unsigned variable, and of all at the start.
        let (mut columns, mut totals) = (BTreeMap::<usize, [i64; 2]>::new(), [0, objective.constant]);
        let add = |sum: &mut i64, x: i64, y: i64| x.checked_mul(y)?.checked_add(*sum).map(|new| *sum = new);
        for (kind, terms) in [weights, objective.terms].into_iter().enumerate() {
            for (factor, view) in terms {
                add(&mut columns.entry(view.var.variable()).or_default()[kind], factor, view.var.signed(1))?;
                add(&mut totals[kind], factor, view.offset)?;
            }
        }
        let mut moves = Vec::new();
        for (var, [weight, cost]) in columns {
            let rises = weight > 0 || weight == 0 && cost >= 0;
            let view = if rises { SignedVar::of(var).view() } else { -SignedVar::of(var).view() };
            let ((low, high), cost) = (search.domains().bounds(view), cost.checked_mul(view.var.signed(1))?);
            add(&mut totals[0], weight.checked_abs()?, low)?;
            add(&mut totals[1], cost, low)?;
            moves.push(((view, low), high.abs_diff(low), weight.unsigned_abs(), cost.checked_neg()?));
        }
        let (capacity, mut items, mut least) = (u64::try_from(totals[0].checked_neg()?).ok()?, Vec::new(), totals[1]);
        let most_items = search.parameters().knapsack_cells / capacity.saturating_add(1);
        for (variable, &(_, width, weight, gain)) in moves.iter().enumerate().filter(|entry| entry.1.3 > 0) {
            // Powers of two and the rest add up to any number of steps.
            let (mut left, mut steps) = (width.min(capacity / weight), 1);
            while left > 0 {
                let own = steps.min(left);
                (left, steps) = (left - own, steps.saturating_mul(2));
                let gain = gain.checked_mul(own as i64).filter(|_| (items.len() as u64) < most_items)?;
                least = least.checked_sub(gain).filter(|&least| totals[1].checked_sub(least).is_some())?;
                items.push(Item { variable, steps: own as i64, weight: (own * weight) as usize, gain });
            }
        }
        let start = moves.into_iter().map(|entry| entry.0).collect();
        (most_items > 0).then_some(Self { start, cost: totals[1], capacity: capacity as usize, items })
    }

    /// The least cost, and the values that have it.
    fn optimum(self) -> (i64, Vec<(IntView, i64)>) {
        let width = self.capacity + 1;
        let (mut gains, mut is_taken) = (vec![0; width], vec![false; width * self.items.len()]);
        for (item, is_taken) in self.items.iter().zip(is_taken.chunks_mut(width)) {
            for room in (item.weight..width).rev() {
                let with = gains[room - item.weight] + item.gain;
                (is_taken[room], gains[room]) = (with > gains[room], with.max(gains[room]));
            }
        }
        let (mut values, mut room) = (self.start, self.capacity);
        for (item, is_taken) in self.items.iter().zip(is_taken.chunks(width)).rev() {
            if is_taken[room] {
                values[item.variable].1 += item.steps;
                room -= item.weight;
            }
        }
        (self.cost - gains[self.capacity], values)
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use crate::formats::flatzinc;
    use crate::testing::searches::{assert_answer, solve_whole};
    use crate::testing::{seeds, solutions};

    #[test]
    fn knapsacks_of_any_signs_have_the_optimum_of_brute_force() {
        let mut solved = 0;
        for seed in seeds(300) {
            let mut random = Rng::with_seed(seed);
            let domains = ["0..1", "0..1", "-2..3", "0..6", "{0, 1, 4}"];
            let variables = String::from_iter((0..4).map(|at| format!("var {}: x{at};", domains[random.usize(..5)])));
            let [weights, costs] = [(); 2].map(|()| Vec::from_iter((0..4).map(|_| random.i64(-5..=9))));
            let text = format!(
                "{variables} var -250..250: cost :: output_var;
                 constraint int_lin_le({weights:?}, [x0, x1, x2, x3], {});
                 constraint int_lin_eq({:?}, [x0, x1, x2, x3, cost], 3) :: defines_var(cost);
                 solve {} cost;",
                random.i64(-3..20),
                [costs, vec![-1]].concat(),
                ["minimize", "maximize"][random.usize(..2)]
            );
            let model = flatzinc::parse(text.as_bytes(), "test").unwrap();
            let all = solutions(&model);
            for flags in ["-a -f", "-a -f --presolve off"] {
                let (found, outcome) = solve_whole(&model, flags);
                assert_answer(&model, &all, &found, outcome.status, &text);
                solved += usize::from(found.len() == 1 && outcome.count("failures") <= 1);
            }
        }
        assert!(solved > 400, "{solved}");
    }
}
