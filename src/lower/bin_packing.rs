//! Bin packing, as one sum for each bin over value literals and one over the loads (Shaw, 2004).

use super::{Call, Control, Lowering, Posted, Sum};
use crate::engine::{Conflict, IntView, LIMIT};

pub(super) fn with_loads(cx: &mut Lowering, call: &Call) -> Posted {
    let (contents, loads) = (contents(cx, call)?, cx.ints(&call.args[0]));
    balance(cx, call, contents, loads)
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
