//! Lexicographic order, precedence of values, and the place of an extremum.

use rustc_hash::FxHashMap;

use super::{Call, Control, Lowering, Posted};
use crate::engine::{Conflict, IntView, Lit};
use crate::model::Consistency;
use crate::propagators::lex::Lex;

/// A longer chain of values is replaced by their ranks, if its items are narrow enough for a table.
const LONGEST_CLAUSAL_CHAIN: usize = 3;
const WIDEST_RANKED: u64 = 1 << 12;

pub(super) fn seq_precede_chain(cx: &mut Lowering, call: &Call) -> Posted {
    let items = cx.ints(&call.args[0]);
    sequential_chain(cx, call.control, 1, &items)
}

pub(super) fn first_maximum(cx: &mut Lowering, call: &Call) -> Posted {
    let items = cx.ints(&call.args[0]);
    arg_max(cx, call, items)
}

pub(super) fn first_minimum(cx: &mut Lowering, call: &Call) -> Posted {
    let items = cx.ints(&call.args[0]).into_iter().map(|item| -item).collect();
    arg_max(cx, call, items)
}

pub(super) fn lex(cx: &mut Lowering, call: &Call, strict: bool) -> Posted {
    let (xs, ys) = (cx.ints(&call.args[0]), cx.ints(&call.args[1]));
    lex_if(cx, call.control.holds, &xs, &ys, strict)?;
    lex_if(cx, call.control.fails, &ys, &xs, !strict)
}

fn lex_if(cx: &mut Lowering, enabler: Lit, xs: &[IntView], ys: &[IntView], strict: bool) -> Posted {
    if cx.domains().is_false(enabler) {
        return Ok(());
    }
    let mut strict = if xs.len() == ys.len() { strict } else { xs.len() > ys.len() };
    let mut pairs = Vec::new();
    for (&x, &y) in xs.iter().zip(ys).filter(|(x, y)| x != y) {
        // A pair that cannot be equal is the last that matters.
        let (below, above) = (cx.domains().max(x) < cx.domains().min(y), cx.domains().min(x) > cx.domains().max(y));
        if below || above || x.var == y.var {
            strict = above || !below && x.offset > y.offset;
            break;
        }
        pairs.push((x, y));
    }
    match pairs[..] {
        [] => cx.clause([!enabler, Lit::constant(!strict)]),
        [(x, y)] => cx.precedes(Control::half(enabler), x, strict.into(), y),
        _ => {
            let lex = Lex::new(enabler, pairs, strict, &mut cx.engine.domains);
            cx.post(lex)
        }
    }
}

pub(super) fn value_precede_chain(cx: &mut Lowering, call: &Call) -> Posted {
    let (order, items) = (call.args[0].ints(), cx.ints(&call.args[1]));
    if let [first, _, .., last] = order[..]
        && order.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1]))
        && first.unsigned_abs() < 1 << 62
        && items.iter().all(|&item| cx.domains().max(item) <= last)
    {
        return sequential_chain(cx, call.control, first, &items);
    }
    let ranks: FxHashMap<i64, i64> = order.iter().copied().zip(1..).collect();
    let narrow = |&item: &IntView| cx.domains().max(item).abs_diff(cx.domains().min(item)) <= WIDEST_RANKED;
    if order.len() > LONGEST_CLAUSAL_CHAIN && ranks.len() == order.len() && items.iter().all(narrow) {
        let mut ranked = Vec::new();
        for item in items {
            let rank = cx.new_int(0, order.len() as i64)?;
            cx.tabulate(item, rank, Consistency::Domain, |value| Some(ranks.get(&value).copied().unwrap_or(0)))?;
            ranked.push(rank);
        }
        return sequential_chain(cx, call.control, 1, &ranked);
    }
    let mut faults = Vec::new();
    for pair in order.windows(2) {
        let mut unseen = Lit::TRUE;
        let end = items.iter().rposition(|&item| cx.domains().contains(item, pair[1])).map_or(0, |place| place + 1);
        for item in &items[..end] {
            if call.control.fails == Lit::FALSE {
                cx.any_of(call.control.holds, [(!unseen).atom(), item.differs(pair[1])])?;
            } else {
                let early = cx.literal(item.equals(pair[1]));
                faults.push(cx.conjunction(&[unseen, early])?);
            }
            let other = cx.literal(item.differs(pair[0]));
            unseen = cx.conjunction(&[unseen, other])?;
        }
    }
    cx.or(call.control.negated(), &faults)
}

/// No item is more than one above the greatest before it, or above `first`.
fn sequential_chain(cx: &mut Lowering, control: Control, first: i64, items: &[IntView]) -> Posted {
    let mut highest = IntView::constant(first - 1);
    let mut steps = Vec::new();
    for (place, &item) in items.iter().enumerate() {
        let step = if control.fails == Lit::FALSE { control } else { Control::full(cx.new_bool()) };
        steps.push(step.holds);
        cx.precedes(step, item, -1, highest)?;
        if place + 1 < items.len() {
            let mut top = cx.domains().max(highest).max(cx.domains().max(item));
            if cx.domains().is_true(step.holds) {
                top = top.min(cx.domains().max(highest).saturating_add(1));
            }
            let next = cx.new_int(first - 1, top)?;
            cx.maximum(next, vec![highest, item])?;
            cx.precedes(Control::half(control.holds), next, -1, highest)?;
            highest = next;
        }
    }
    cx.and(control, &steps)
}

/// The chosen item is at least all others, and above those before it.
fn arg_max(cx: &mut Lowering, call: &Call, items: Vec<IntView>) -> Posted {
    let (first, index) = (call.args[1].int(), cx.int(&call.args[2]));
    let least = items.iter().map(|&item| cx.domains().min(item)).max().ok_or(Conflict)?;
    let most = items.iter().map(|&item| cx.domains().max(item)).max().ok_or(Conflict)?;
    let top = if least == most { IntView::constant(most) } else { cx.new_int(least, most)? };
    for (&item, place) in items.iter().zip(0..) {
        let passed = cx.literal(!index.at_most(first.saturating_add(place)));
        cx.precedes(Control::ALWAYS, item, 0, top)?;
        cx.precedes(Control::half(passed), item, 1, top)?;
    }
    let reachable = cx.confine_index(index, first, items.len())?;
    cx.element(index, items[reachable].to_vec(), top, call.consistency)
}

#[cfg(test)]
mod tests {
    use crate::model::{Arg, Predicate};
    use crate::testing::{Check, Strength, array};

    #[test]
    fn lexicographic_order() {
        for name in [Predicate::LexLessInt, Predicate::LexLesseqInt] {
            Check::of(name).cases(500).run(|case| vec![case.ints(0..=4, 0, 2), case.ints(0..=4, 0, 2)]);
            let check = Check::of(name).unreified().strength(Strength::Domain);
            check.cases(300).run(|case| vec![case.ints(3..=3, -1, 2), case.ints(3..=3, -1, 2)]);
            Check::of(name).run(|case| [(); 2].map(|()| array([case.huge_int(), case.huge_int()])).into());
        }
        for name in [Predicate::LexLessBool, Predicate::LexLesseqBool] {
            Check::of(name).cases(400).run(|case| vec![case.booleans(3..=5), case.booleans(3..=5)]);
        }
    }

    #[test]
    fn precedence() {
        Check::of(Predicate::ValuePrecedeChain).cases(400).run(|case| {
            let length = case.random.usize(0..=3);
            vec![case.constants(length, -1, 2), case.ints(0..=5, -1, 2)]
        });
        Check::of(Predicate::ValuePrecedeChain).run(|case| vec![array((0..3).map(Arg::Int)), case.ints(0..=5, -1, 2)]);
        Check::of(Predicate::ValuePrecedeChain)
            .run(|case| vec![array([1, -1, 2, 0].map(Arg::Int)), case.ints(0..=5, -1, 3)]);
        Check::of(Predicate::SeqPrecedeChain).cases(300).run(|case| vec![case.ints(0..=5, -1, 4)]);
        Check::of(Predicate::SeqPrecedeChain).run(|case| vec![array((0..3).map(|_| case.huge_int()))]);
    }

    #[test]
    fn places_of_extrema() {
        for name in [Predicate::ArgMax, Predicate::ArgMin] {
            Check::of(name).cases(300).run(|case| vec![case.ints(0..=4, -1, 2), case.constant(-2, 1), case.int()]);
            Check::of(name).run(|case| vec![array((0..3).map(|_| case.huge_int())), Arg::Int(0), case.int()]);
        }
    }
}
