//! Bin packing, as one sum for each bin over value literals and one over the loads.

use super::{Call, Control, Lowering, Posted, Sum};
use crate::engine::{Conflict, IntView, LIMIT};

pub(super) fn with_loads(cx: &mut Lowering, call: &Call) -> Posted {
    if is_large(cx, call) {
        let loads = cx.ints(&call.args[0]);
        return tally(cx, call, loads);
    }
    let (contents, loads) = (contents(cx, call)?, cx.ints(&call.args[0]));
    balance(cx, call, contents, loads)
}

/// Whether a literal for each item and bin is too much, and the weights allow a tally in their place.
fn is_large(cx: &mut Lowering, call: &Call) -> bool {
    let (bins, items) = (call.args[0].array().len(), cx.ints(&call.args[1]));
    let weight: i128 = call.args[2].ints().into_iter().map(i128::from).sum();
    cx.are_too_many_literals(cx.choices_among(&items, bins), items.len() + bins) && weight <= i128::from(LIMIT)
}

fn tally(cx: &mut Lowering, call: &Call, loads: Vec<IntView>) -> Posted {
    let (first, items) = (call.args[3].int(), cx.ints(&call.args[1]));
    items.iter().try_for_each(|&bin| cx.confine_index(bin, first, loads.len()).map(drop))?;
    loads.iter().try_for_each(|load| cx.require(load.at_least(0)))?;
    let loads = (first..=i64::MAX).zip(loads).collect();
    cx.tally(items.into_iter().zip(call.args[2].ints()).collect(), loads, IntView::constant(0))
}

/// The weight in each bin.
fn contents(cx: &mut Lowering, call: &Call) -> Result<Vec<Sum>, Conflict> {
    let (first, mut contents) = (call.args[3].int(), vec![Sum::default(); call.args[0].array().len()]);
    for (bin, weight) in cx.ints(&call.args[1]).into_iter().zip(call.args[2].ints()) {
        cx.confine_index(bin, first, contents.len())?;
        for number in cx.domains().values(bin).filter(|_| weight > 0).collect::<Vec<_>>() {
            contents[(number - first) as usize].add(weight, cx.literal(bin.equals(number)).view());
        }
    }
    Ok(contents)
}

fn balance(cx: &mut Lowering, call: &Call, contents: Vec<Sum>, loads: Vec<IntView>) -> Posted {
    for (mut content, &load) in contents.into_iter().zip(&loads) {
        content.add(-1, load);
        cx.is_zero(Control::ALWAYS, content)?;
    }
    let total = Sum::of(loads.into_iter().map(|load| (1, load)));
    cx.is_zero(Control::ALWAYS, call.args[2].ints().into_iter().fold(total, Sum::minus))
}

/// Loads pay only if the bins are so full that none can stay far below its capacity.
pub(super) fn with_capacities(cx: &mut Lowering, call: &Call) -> Posted {
    if is_large(cx, call) {
        let loads: Result<_, _> = call.args[0].ints().into_iter().map(|capacity| cx.new_int(0, capacity)).collect();
        return tally(cx, call, loads?);
    }
    let (contents, capacities) = (contents(cx, call)?, call.args[0].ints());
    let total = |numbers: &[i64]| numbers.iter().map(|&number| i128::from(number)).sum::<i128>();
    let (spare, largest) =
        (total(&capacities) - total(&call.args[2].ints()), capacities.iter().copied().max().unwrap_or(0));
    if spare < i128::from(largest) && largest <= LIMIT {
        let loads: Result<_, _> = capacities.into_iter().map(|capacity| cx.new_int(0, capacity)).collect();
        return balance(cx, call, contents, loads?);
    }
    let mut bins = contents.into_iter().zip(capacities);
    bins.try_for_each(|(content, capacity)| cx.at_most_zero(Control::ALWAYS, content.minus(capacity)))
}

#[cfg(test)]
mod tests {
    use crate::model::Predicate;
    use crate::testing::Check;

    #[test]
    fn loads_and_capacities() {
        Check::of(Predicate::BinPackingLoad).cases(400).run(|case| {
            let length = case.random.usize(0..=3);
            let bins = case.ints(length..=length, -1, 2);
            vec![case.ints(0..=3, 0, 4), bins, case.constants(length, 0, 3), case.constant(-1, 0)]
        });
        Check::of(Predicate::BinPackingCapa).cases(300).run(|case| {
            let (bins, length) = (case.random.usize(0..=3), case.random.usize(0..=5));
            let items = case.ints(length..=length, -1, 2);
            vec![case.constants(bins, -1, 6), items, case.constants(length, 0, 4), case.constant(-1, 0)]
        });
    }
}
