//! Elements of arrays, and functions of one small variable as tables.

use super::{Call, Control, Lowering, Posted, Row};
use crate::engine::{IntView, LIMIT, Lit};
use crate::model::{Arg, Consistency, IntSet};
use crate::propagators::element::{Element, Lookup};

/// An element of variables is domain consistent up to this width of its result, or the next if it is asked to be.
const WIDEST_BY_VALUE: u64 = 64;
const WIDEST_BY_VALUE_ON_REQUEST: u64 = 1 << 12;
/// A table keeps the holes of its result if it has few values, or at least one in this many of their range.
const SPARSEST_BY_VALUE: u64 = 64;

pub const ROWS: &[Row] = &[
    ("array_int_element", from_one),
    ("array_bool_element", from_one),
    ("array_var_int_element", from_one),
    ("array_var_bool_element", from_one),
];

fn from_one(cx: &mut Lowering, call: &Call) -> Posted {
    let (index, result) = (cx.int(&call.args[0]), cx.int(&call.args[2]));
    cx.element_of_args(index, 1, call.args[1].array(), result, call.consistency)
}

impl Lowering<'_> {
    /// `result = items[index - first]`. Looks only at the items that the index can reach.
    fn element_of_args(
        &mut self,
        index: IntView,
        first: i64,
        items: &[Arg],
        result: IntView,
        asked: Consistency,
    ) -> Posted {
        self.require(index.at_least(first))?;
        self.require(index.at_most(first.saturating_add(items.len() as i64 - 1)))?;
        let (min, max) = self.domains().bounds(index);
        let reachable = items[(min - first) as usize..=(max - first) as usize].iter();
        let items = reachable.map(|item| self.int(item)).collect();
        self.element(index, items, result, asked)
    }

    /// `result = items[index - min(index)]`, with an item for each value between the index's bounds.
    pub fn element(&mut self, index: IntView, mut items: Vec<IntView>, result: IntView, asked: Consistency) -> Posted {
        let first = self.domains().min(index);
        if let [only] = items[..] {
            return self.equal(Control::ALWAYS, only, result);
        }
        for (item, place) in items.iter_mut().zip(first..) {
            if !self.domains().contains(index, place) {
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
        let by_value = asked != Consistency::Bounds && max.abs_diff(min) < widest && !bounds_suffice;
        self.post(Element::new(index, items, result, by_value))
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
        let pairs: Vec<(i64, i64)> =
            self.domains().values(x).filter_map(|value| Some((value, image(value)?))).collect();
        let images: IntSet = pairs.iter().map(|pair| pair.1).collect();
        self.restrict(x, &pairs.iter().map(|pair| pair.0).collect())?;
        self.restrict(y, &images)?;
        if images.len() == 1 {
            return Ok(());
        } else if let [_, _] = pairs[..] {
            return pairs
                .iter()
                .try_for_each(|&(value, image)| self.any_of(Lit::TRUE, [x.differs(value), y.equals(image)]));
        }
        let (first, (min, max)) = (self.domains().min(x), self.domains().bounds(y));
        let remaining = pairs.iter().filter(|pair| self.domains().contains(x, pair.0));
        let entries: Vec<(i64, u32)> = remaining.map(|&(value, image)| (image, (value - first) as u32)).collect();
        let by_value = asked == Consistency::Domain
            || images.len() <= SPARSEST_BY_VALUE
            || max.abs_diff(min) / SPARSEST_BY_VALUE < images.len();
        let index = self.counted_from_zero(x);
        let lookup = Lookup::new(index, entries, y, by_value, &mut self.engine.domains);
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
    use crate::model::{Arg, Consistency};
    use crate::testing::{Check, Strength, array};

    #[test]
    fn constant_arrays() {
        Check::of("array_int_element").cases(600).strength(Strength::Domain).run(|case| {
            let length = case.random.usize(0..=8);
            vec![case.int_in(0, 9), case.constants(length, -3, 3), case.int()]
        });
        Check::of("array_bool_element")
            .strength(Strength::Domain)
            .run(|case| vec![case.int_in(0, 6), array((0..5).map(|_| Arg::Bool(case.random.bool()))), case.boolean()]);
    }

    #[test]
    fn long_constant_arrays() {
        Check::of("array_int_element")
            .cases(6)
            .strength(Strength::Domain)
            .run(|case| vec![case.fresh_int(1, 150), case.constants(150, 0, 90), case.fresh_int(0, 90)]);
        Check::of("array_int_element").cases(6).run(|case| {
            let values: Vec<i64> = (0..100).map(|_| case.random.i64(-150..150) << 50).collect();
            let result = case.variable(crate::model::Domain::Int(Some(values.iter().copied().collect())), 100);
            vec![case.fresh_int(1, 100), array(values.into_iter().map(Arg::Int)), result]
        });
    }

    #[test]
    fn variable_arrays() {
        Check::of("array_var_int_element")
            .cases(500)
            .strength(Strength::Domain)
            .run(|case| vec![case.int_in(0, 4), case.ints(1..=4, -2, 2), case.int()]);
        Check::of("array_var_int_element")
            .cases(300)
            .annotated(Consistency::Bounds)
            .run(|case| vec![case.int_in(0, 4), case.ints(1..=4, -2, 2), case.int()]);
        Check::of("array_var_bool_element")
            .strength(Strength::Domain)
            .run(|case| vec![case.int_in(0, 5), case.booleans(0..=5), case.boolean()]);
        Check::of("array_var_int_element")
            .run(|case| vec![case.int_in(1, 3), array((0..3).map(|_| case.huge_int())), case.huge_int()]);
    }
}
