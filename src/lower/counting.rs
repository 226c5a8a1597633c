//! Counting constraints, as sums over value literals, which learning can reason about one by one.

use super::scheduling::is_modest;
use super::{Call, Control, Lowering, Posted, Sum};
use crate::engine::{Conflict, IntView, Lit};
use crate::model::{Consistency, IntSet};
use crate::propagators::cardinality::{Cardinality, Choice};
use crate::propagators::distinct_count::DistinctCount;
use crate::propagators::tally::Tally;

/// The flow of a global cardinality takes cubic time in its values.
const MOST_FLOW_VALUES: usize = 256;
/// `nvalue` looks at each value, rather than each pair of items, while its items have no more on average.
const MOST_VALUES_PER_ITEM: u64 = 256;
/// A constraint gets `Parameters::most_counted_literals` for each so many of its items and values.
const SIZE_PER_BUDGET: u64 = 8000;

pub(super) fn among(cx: &mut Lowering, call: &Call) -> Posted {
    let (count, items) = (cx.int(&call.args[0]), cx.ints(&call.args[1]));
    let inside: Result<Vec<Lit>, _> = items.into_iter().map(|item| cx.is_in(item, call.args[2].set())).collect();
    cx.is_zero(call.control, excess_over(&inside?, count))
}

pub(super) fn with_counts(cx: &mut Lowering, call: &Call) -> Posted {
    let counts = cx.ints(&call.args[2]);
    global_cardinality(cx, call, counts)
}

pub(super) fn with_limits(cx: &mut Lowering, call: &Call) -> Posted {
    let (most, limits) = (call.args[0].array().len() as i64, call.args[2].ints().into_iter().zip(call.args[3].ints()));
    let counts: Result<_, _> = limits.map(|(low, high)| cx.new_int(low.max(0), high.min(most))).collect();
    global_cardinality(cx, call, counts?)
}

/// The number of true literals less `count`.
fn excess_over(literals: &[Lit], count: IntView) -> Sum {
    Sum::of(literals.iter().map(|lit| (1, lit.view())).chain([(-1, count)]))
}

/// For each item of the first argument, whether it equals the second.
pub(super) fn matches(cx: &mut Lowering, call: &Call) -> Result<Vec<Lit>, Conflict> {
    let (items, value) = (cx.ints(&call.args[0]), cx.int(&call.args[1]));
    items.into_iter().map(|item| cx.are_equal(item, value)).collect()
}

pub(super) fn excess(cx: &mut Lowering, call: &Call) -> Result<Sum, Conflict> {
    Ok(excess_over(&matches(cx, call)?, cx.int(&call.args[2])))
}

pub(super) fn nvalue(cx: &mut Lowering, call: &Call) -> Posted {
    let (count, items) = (cx.int(&call.args[0]), cx.ints(&call.args[1]));
    let size = items.iter().fold(0u64, |size, &item| size.saturating_add(cx.domains().size(item)));
    let mut counted = Vec::new();
    let length = items.len() as u64;
    let by_value = size <= length * MOST_VALUES_PER_ITEM.max(length);
    if cx.are_too_many_literals(if by_value { size } else { length * length / 2 }, items.len()) && is_modest(cx, &items)
    {
        let own = cx.new_int(1, length as i64)?;
        let distinct = DistinctCount::new(items, own, &mut cx.engine.domains);
        cx.post(distinct)?;
        return cx.equal(call.control, own, count);
    } else if by_value {
        let domains = cx.domains();
        let mut uses: Vec<_> =
            items.iter().flat_map(|&item| domains.values(item).map(move |value| (value, item))).collect();
        uses.sort_unstable();
        for same in uses.chunk_by(|a, b| a.0 == b.0) {
            let avoided: Vec<Lit> = same.iter().map(|&(value, item)| cx.literal(item.differs(value))).collect();
            counted.push(!cx.conjunction(&avoided)?);
        }
    } else {
        for (place, &item) in items.iter().enumerate() {
            let differs = items[..place].iter().map(|&earlier| cx.are_equal(earlier, item).map(|equal| !equal));
            let differs: Vec<Lit> = differs.collect::<Result<_, _>>()?;
            counted.push(cx.conjunction(&differs)?);
        }
    }
    cx.any_of(call.control.holds, [count.at_least(items.len().min(1) as i64)])?;
    cx.any_of(call.control.holds, [count.at_most(items.len() as i64)])?;
    cx.is_zero(call.control, excess_over(&counted, count))
}

fn global_cardinality(cx: &mut Lowering, call: &Call, counts: Vec<IntView>) -> Posted {
    let items = cx.ints(&call.args[0]);
    let mut cover: Vec<(i64, IntView)> = call.args[1].ints().into_iter().zip(counts).collect();
    cover.sort_unstable();
    for pair in cover.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
        cx.equal(Control::ALWAYS, pair[0].1, pair[1].1)?;
    }
    cover.dedup_by_key(|entry| entry.0);
    let covered: IntSet = cover.iter().map(|entry| entry.0).collect();
    if cx.are_too_many_literals(cx.choices_among(&items, cover.len()), items.len() + cover.len()) {
        let is_covered = |&item: &IntView| {
            let (min, max) = cx.domains().bounds(item);
            covered.intersect(&IntSet::range(min, max)).len() > max.abs_diff(min)
        };
        let uncovered = items.iter().filter(|item| !is_covered(item)).count();
        let elsewhere = cx.new_int(0, uncovered as i64)?;
        cover.iter().try_for_each(|entry| cx.require(entry.1.at_least(0)))?;
        return cx.tally(items.into_iter().map(|item| (item, 1)).collect(), cover, elsewhere);
    }
    let mut choices = vec![Vec::new(); items.len()];
    for (place, &(value, count)) in cover.iter().enumerate() {
        let takers: Vec<Lit> = items.iter().map(|item| cx.literal(item.equals(value))).collect();
        for (choices, &lit) in choices.iter_mut().zip(&takers).filter(|(_, lit)| **lit != Lit::FALSE) {
            choices.push(Choice { value: place, lit });
        }
        cx.is_zero(Control::ALWAYS, excess_over(&takers, count))?;
    }
    // All values outside the cover count as one more.
    let mut counts: Vec<IntView> = cover.iter().map(|entry| entry.1).collect();
    let mut outside = Vec::new();
    for (&item, choices) in items.iter().zip(&mut choices) {
        let lit = !cx.is_in(item, &covered)?;
        if lit != Lit::FALSE {
            choices.push(Choice { value: cover.len(), lit });
            outside.push(lit);
        }
    }
    counts.push(cx.new_int(0, outside.len() as i64)?);
    cx.is_zero(Control::ALWAYS, excess_over(&outside, counts[cover.len()]))?;
    cx.is_zero(Control::ALWAYS, Sum::of(counts.iter().map(|&count| (1, count))).minus(items.len() as i64))?;
    if call.consistency != Consistency::Domain || cover.len() > MOST_FLOW_VALUES {
        return Ok(());
    }
    for choices in &choices {
        cx.clause(choices.iter().map(|choice| choice.lit))?;
    }
    cx.post(Cardinality::new(choices, counts))
}

impl Lowering<'_> {
    /// Whether a constraint of this size must do without so many literals.
    pub(super) fn are_too_many_literals(&self, literals: u64, size: usize) -> bool {
        let most = self.parameters().most_counted_literals;
        literals > most.max(most * size as u64 / SIZE_PER_BUDGET)
    }

    /// At least the number of ways to give one item one of so many values.
    pub(super) fn choices_among(&self, items: &[IntView], values: usize) -> u64 {
        items.iter().map(|&item| self.domains().size(item).min(values as u64)).sum()
    }

    /// Each load, none of which is negative, is the weight of the items with its value. Values rise.
    pub(super) fn tally(
        &mut self,
        items: Vec<(IntView, i64)>,
        loads: Vec<(i64, IntView)>,
        elsewhere: IntView,
    ) -> Posted {
        let total = Sum::of(loads.iter().map(|load| (1, load.1)).chain([(1, elsewhere)]));
        self.is_zero(Control::ALWAYS, items.iter().map(|item| item.1).fold(total, Sum::minus))?;
        let tally = Tally::new(items, loads, elsewhere, &mut self.engine.domains);
        self.post(tally)
    }

    /// A literal for `x = y`.
    fn are_equal(&mut self, x: IntView, y: IntView) -> Result<Lit, Conflict> {
        for (this, other) in [(x, y), (y, x)] {
            if let Some(value) = self.domains().value(this) {
                return Ok(self.literal(other.equals(value)));
            }
        }
        let equal = self.new_bool();
        self.equal(Control::full(equal), x, y).map(|()| equal)
    }

    /// A literal for `item in set`.
    fn is_in(&mut self, item: IntView, set: &IntSet) -> Result<Lit, Conflict> {
        let domains = self.domains();
        let (min, max) = domains.bounds(item);
        let within = set.intersect(&IntSet::range(min, max));
        let Some((low, high)) = within.bounds() else { return Ok(Lit::FALSE) };
        let meets = |(from, to): (i64, i64)| domains.next_value(item, from).is_some_and(|value| value <= to);
        if low == high {
            return Ok(self.literal(item.equals(low)));
        } else if (low == min || high == max) && !within.gaps().any(meets) {
            return Ok(self.literal(if low == min { item.at_most(high) } else { item.at_least(low) }));
        }
        let inside = self.new_bool();
        self.member(Control::full(inside), item, &within).map(|()| inside)
    }
}

#[cfg(test)]
mod tests {
    use crate::model::{Arg, Consistency, Domain, IntSet, Predicate};
    use crate::testing::{Case, Check, Strength, array};

    #[test]
    fn counts() {
        for name in [Predicate::CountEq, Predicate::CountNeq, Predicate::CountLeq, Predicate::CountGeq] {
            Check::of(name).run(|case| vec![case.ints(0..=4, -1, 2), case.int_in(-1, 2), case.int_in(-1, 4)]);
        }
        Check::of(Predicate::Member).run(|case| vec![case.ints(0..=4, -1, 2), case.int()]);
        Check::of(Predicate::Among)
            .unreified()
            .strength(Strength::Domain)
            .run(|case| vec![case.int_in(0, 4), case.ints(0..=4, -2, 2), case.constant_set(-2, 2)]);
        Check::of(Predicate::Among).run(|case| vec![case.int(), case.ints(0..=4, -2, 2), case.constant_set(-2, 2)]);
    }

    #[test]
    fn distinct_values() {
        Check::of(Predicate::Nvalue).cases(300).run(|case| vec![case.int_in(0, 4), case.ints(0..=4, -1, 2)]);
        Check::of(Predicate::Nvalue).run(|case| vec![case.int_in(0, 3), array((0..3).map(|_| case.huge_int()))]);
        Check::of(Predicate::Nvalue).run(|case| vec![case.int_in(0, 3), array([Arg::Int(i64::MAX), case.huge_int()])]);
        Check::of(Predicate::Nvalue).cases(6).run(|case| {
            let wide = case.variable(Domain::Int(Some(IntSet::range(0, 800))), 1);
            vec![case.int_in(1, 3), array([case.int_in(0, 1), wide, case.int_in(0, 1)])]
        });
    }

    #[test]
    fn global_cardinality() {
        for asked in [Consistency::Unspecified, Consistency::Domain] {
            Check::of(Predicate::GlobalCardinality).annotated(asked).cases(400).run(|case| {
                let length = case.random.usize(0..=3);
                vec![case.ints(0..=4, 0, 3), case.constants(length, 0, 3), case.ints(length..=length, 0, 3)]
            });
        }
    }

    fn with_limits(case: &mut Case) -> Vec<Arg> {
        let length = case.random.usize(2..=4);
        let cover = array((0..length as i64).map(Arg::Int));
        vec![case.ints(3..=6, 0, 3), cover, case.constants(length, -1, 1), case.constants(length, 1, 2)]
    }

    #[test]
    fn global_cardinality_with_limits() {
        let check = || Check::of(Predicate::GlobalCardinalityLowUp);
        check().run(with_limits);
        check().cases(600).annotated(Consistency::Domain).strength(Strength::Domain).run(with_limits);
    }
}
