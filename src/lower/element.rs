//! Elements of arrays, and functions of one small variable as tables.

use std::ops::RangeInclusive;

use super::{Call, Control, Lowering, Posted};
use crate::engine::{Conflict, IntView, LIMIT, Lit};
use crate::model::{Arg, Consistency, IntSet};
use crate::propagators::element::{Element, Lookup};

/// An element of variables is domain consistent up to this width of its result, or the next if it is asked to be.
const WIDEST_BY_VALUE: u64 = 64;
const WIDEST_BY_VALUE_ON_REQUEST: u64 = 1 << 12;
/// A table keeps the holes of its result if that is narrow, or has few values. A wide result is mostly a cost.
const WIDEST_TABLE_BY_VALUE: u64 = 1 << 12;
const MOST_SPARSE_VALUES: usize = 16;

pub(super) fn from_one(cx: &mut Lowering, call: &Call) -> Posted {
    indexed(cx, call, 1, &call.args[1..])
}

pub(super) fn from_offset(cx: &mut Lowering, call: &Call) -> Posted {
    indexed(cx, call, call.args[1].int(), &call.args[2..])
}

/// `rest` is the array and the result. Looks only at the items that the index can reach.
fn indexed(cx: &mut Lowering, call: &Call, first: i64, rest: &[Arg]) -> Posted {
    let (index, items, result) = (cx.int(&call.args[0]), rest[0].array(), cx.int(&rest[1]));
    let reachable = cx.confine_index(index, first, items.len())?;
    let items = items[reachable].iter().map(|item| cx.int(item)).collect();
    cx.element(index, items, result, call.consistency)
}

/// An element whose index is the place of the first true condition.
pub(super) fn if_then_else(cx: &mut Lowering, call: &Call) -> Posted {
    let (conditions, values, result) = (cx.lits(&call.args[0]), cx.ints(&call.args[1]), cx.int(&call.args[2]));
    let mut branches: Vec<_> = conditions.into_iter().zip(values).filter(|branch| branch.0 != Lit::FALSE).collect();
    branches.push((Lit::TRUE, result));
    branches.truncate(branches.iter().take_while(|branch| branch.0 != Lit::TRUE).count() + 1);
    let index = match branches[..] {
        [(condition, _), _] => (!condition).view(),
        _ => {
            let index = cx.new_int(0, branches.len() as i64 - 1)?;
            for (&(condition, _), place) in branches.iter().zip(0..) {
                cx.any_of(condition, [index.at_most(place)])?;
                cx.any_of(!condition, [index.differs(place)])?;
            }
            index
        }
    };
    let (min, max) = cx.domains().bounds(index);
    let items = branches[min as usize..=max as usize].iter().map(|branch| branch.1).collect();
    cx.element(index, items, result, call.consistency)
}

impl Lowering<'_> {
    /// Keeps an index within an array whose first index is `first`, and returns the places between its bounds.
    pub fn confine_index(
        &mut self,
        index: IntView,
        first: i64,
        length: usize,
    ) -> Result<RangeInclusive<usize>, Conflict> {
        self.require(index.at_least(first))?;
        self.require(index.at_most(first.saturating_add(length as i64 - 1)))?;
        let (min, max) = self.domains().bounds(index);
        let place = |value: i64| {
            value.checked_sub(first).and_then(|place| usize::try_from(place).ok()).filter(|&place| place < length)
        };
        place(min).zip(place(max)).map(|(low, high)| low..=high).ok_or(Conflict)
    }

    /// `result = items[index - min(index)]`, with an item for each value between the index's bounds.
    pub fn element(&mut self, index: IntView, mut items: Vec<IntView>, result: IntView, asked: Consistency) -> Posted {
        let first = self.domains().min(index);
        // A shifted copy of the result cannot equal it, which bounds would find out only step by step.
        let open = !self.domains().is_fixed(result);
        let shifted = |item: IntView| open && item.var == result.var && item.offset != result.offset;
        for (_, place) in items.iter().zip(0..).filter(|(item, _)| shifted(**item)) {
            self.require(index.differs(first + place))?;
        }
        let (min, max) = self.domains().bounds(index);
        items.truncate((max - first) as usize + 1);
        items.drain(..(min - first) as usize);
        let first = min;
        if let [only] = items[..] {
            return self.equal(Control::ALWAYS, only, result);
        }
        for (item, place) in items.iter_mut().zip(0..) {
            if !self.domains().contains(index, first + place) {
                *item = IntView::constant(0);
            }
        }
        if items.iter().all(|&item| self.domains().is_fixed(item)) {
            let values: Vec<i64> = items.iter().map(|&item| self.domains().min(item)).collect();
            return self.tabulate(index, result, asked, |place| Some(values[(place - first) as usize]));
        }
        let index = self.counted_from_zero(index);
        let (min, max) = self.domains().values(index).fold((LIMIT, -LIMIT), |(min, max), place| {
            let (low, high) = self.domains().bounds(items[place as usize]);
            (min.min(low), max.max(high))
        });
        self.require(result.at_least(min))?;
        self.require(result.at_most(max))?;
        let (min, max) = self.domains().bounds(result);
        let widest = if asked == Consistency::Domain { WIDEST_BY_VALUE_ON_REQUEST } else { WIDEST_BY_VALUE };
        let two_valued = |&view: &IntView| self.domains().max(view).abs_diff(self.domains().min(view)) <= 1;
        let bounds_suffice = two_valued(&result) && items.iter().all(two_valued);
        if bounds_suffice && let [a, b] = items[..] {
            return self.choice_as_clauses(index, [a, b], result);
        }
        let by_value = asked != Consistency::Bounds && max.abs_diff(min) < widest && !bounds_suffice;
        self.post(Element::new(index, items, result, by_value, self.domains()))
    }

    /// `result = items[index]`, where each view has at most two values.
    fn choice_as_clauses(&mut self, index: IntView, items: [IntView; 2], result: IntView) -> Posted {
        for (result, [a, b]) in [(result, items), (-result, items.map(|item| -item))] {
            let max = self.domains().max(result);
            for bound in [max, max.saturating_add(1)] {
                let reached = result.at_least(bound);
                self.any_of(Lit::TRUE, [index.differs(0), !a.at_least(bound), reached])?;
                self.any_of(Lit::TRUE, [index.differs(1), !b.at_least(bound), reached])?;
                self.any_of(Lit::TRUE, [!a.at_least(bound), !b.at_least(bound), reached])?;
            }
        }
        Ok(())
    }

    /// `y = function(x)`, where `None` rules a value of `x` out. Takes time and memory for the whole width of `x`.
    pub fn tabulate(
        &mut self,
        x: IntView,
        y: IntView,
        asked: Consistency,
        function: impl Fn(i64) -> Option<i64>,
    ) -> Posted {
        let image = |value| function(value).filter(|&image| self.domains().contains(y, image));
        let mut pairs: Vec<(i64, i64)> =
            self.domains().values(x).filter_map(|value| Some((image(value)?, value))).collect();
        if (pairs.len() as u64) < self.domains().size(x) {
            self.restrict(x, &pairs.iter().map(|pair| pair.1).collect())?;
        }
        pairs.sort_unstable();
        let (min, max) = (pairs[0].0, pairs[pairs.len() - 1].0);
        let images = || pairs.chunk_by(|a, b| a.0 == b.0).map(|same| same[0].0);
        let by_value = match asked {
            Consistency::Domain => true,
            Consistency::Bounds => false,
            _ => max.abs_diff(min) < WIDEST_TABLE_BY_VALUE || images().count() <= MOST_SPARSE_VALUES,
        };
        self.restrict(y, &if by_value { images().collect() } else { IntSet::range(min, max) })?;
        if min == max {
            return Ok(());
        } else if let [(a, a_at), (b, b_at)] = pairs[..] {
            self.any_of(Lit::TRUE, [x.differs(a_at), y.at_most(a)])?;
            self.any_of(Lit::TRUE, [x.differs(b_at), y.at_least(b)])?;
            return self.restrict(y, &images().collect());
        }
        let first = self.domains().min(x);
        let remaining = pairs.into_iter().filter(|pair| self.domains().contains(x, pair.1));
        let entries: Vec<(i64, u32)> = remaining.map(|(image, value)| (image, (value - first) as u32)).collect();
        let index = self.counted_from_zero(x);
        let lookup = Lookup::new(index, &entries, y, by_value, &mut self.engine.domains);
        self.post(lookup)
    }

    /// A narrow view less its lower bound, ready to lose single values.
    fn counted_from_zero(&mut self, view: IntView) -> IntView {
        self.engine.domains.expect_holes(view);
        view - self.domains().min(view)
    }
}

#[cfg(test)]
mod tests {
    use crate::model::{Arg, Consistency, Predicate};
    use crate::testing::{Check, Strength, array};

    #[test]
    fn constant_arrays() {
        Check::of(Predicate::ArrayIntElement).cases(600).strength(Strength::Domain).run(|case| {
            let length = case.random.usize(0..=8);
            vec![case.int_in(0, 9), case.constants(length, -3, 3), case.int()]
        });
        Check::of(Predicate::ArrayIntElement).cases(400).annotated(Consistency::Bounds).strength(Strength::Bounds).run(
            |case| {
                let length = case.random.usize(0..=8);
                vec![case.int_in(0, 9), case.constants(length, -3, 3), case.int()]
            },
        );
        Check::of(Predicate::ArrayBoolElement)
            .strength(Strength::Domain)
            .run(|case| vec![case.int_in(0, 6), array((0..5).map(|_| Arg::Bool(case.random.bool()))), case.boolean()]);
    }

    #[test]
    fn long_constant_arrays() {
        Check::of(Predicate::ArrayIntElement)
            .cases(6)
            .strength(Strength::Domain)
            .run(|case| vec![case.fresh_int(1, 150), case.constants(150, 0, 90), case.fresh_int(0, 90)]);
        Check::of(Predicate::ArrayIntElement).cases(6).run(|case| {
            let values: Vec<i64> = (0..100).map(|_| case.random.i64(-150..150) << 50).collect();
            let result = case.variable(crate::model::Domain::Int(Some(values.iter().copied().collect())), 100);
            vec![case.fresh_int(1, 100), array(values.into_iter().map(Arg::Int)), result]
        });
    }

    #[test]
    fn offsets() {
        Check::of(Predicate::ElementInt)
            .strength(Strength::Domain)
            .run(|case| vec![case.int(), case.constant(-3, 1), case.ints(0..=4, -2, 2), case.int()]);
        Check::of(Predicate::ElementBool)
            .run(|case| vec![case.int(), case.constant(-3, 1), case.booleans(0..=4), case.boolean()]);
    }

    #[test]
    fn conditionals() {
        for width in [1, 3] {
            Check::of(Predicate::IfThenElseInt).cases(300).run(|case| {
                let length = case.random.usize(0..=4);
                vec![case.booleans(length..=length), case.ints(length..=length, 0, width), case.int()]
            });
        }
        Check::of(Predicate::IfThenElseInt)
            .strength(Strength::Domain)
            .run(|case| vec![array([case.boolean(), Arg::Bool(true)]), case.ints(2..=2, -1, 2), case.int()]);
        Check::of(Predicate::IfThenElseBool)
            .strength(Strength::Domain)
            .run(|case| vec![array([case.boolean(), Arg::Bool(true)]), case.booleans(2..=2), case.boolean()]);
    }

    #[test]
    fn variable_arrays() {
        Check::of(Predicate::ArrayVarIntElement)
            .cases(500)
            .strength(Strength::Domain)
            .run(|case| vec![case.int_in(0, 4), case.ints(1..=4, -2, 2), case.int()]);
        Check::of(Predicate::ArrayVarIntElement)
            .cases(300)
            .annotated(Consistency::Bounds)
            .run(|case| vec![case.int_in(0, 4), case.ints(1..=4, -2, 2), case.int()]);
        Check::of(Predicate::ArrayVarBoolElement)
            .strength(Strength::Domain)
            .run(|case| vec![case.int_in(0, 5), case.booleans(0..=5), case.boolean()]);
        Check::of(Predicate::ArrayVarIntElement)
            .run(|case| vec![case.int_in(1, 3), array((0..3).map(|_| case.huge_int())), case.huge_int()]);
    }
}
