//! `diffn` in any number of dimensions, strict or not.

use super::cumulative;
use super::tasks::{self, pairs};
use crate::engine::{Conflict, IntView, Lit};
use crate::lower::{Call, Control, Lowering, Posted};
use crate::propagators::scheduling::{NoOverlap, PlacedBoxes, Span};

pub fn post(cx: &mut Lowering, call: &Call) -> Posted {
    let (positions, sizes) = (cx.ints(&call.args[0]), cx.ints(&call.args[1]));
    let (axes, strict) = (call.args[2].int() as usize, call.args[3].int() != 0);
    let mut present = Vec::new();
    for sizes in sizes.chunks(axes) {
        let solid: Vec<Lit> = sizes.iter().filter(|_| !strict).map(|&size| is_not_zero(cx, size)).collect();
        present.push(cx.conjunction(&solid)?);
    }
    let sides = |i: usize, j: usize| {
        (0..axes).flat_map(move |axis| [(i, j), (j, i)].map(|(a, b)| (a * axes + axis, b * axes + axis)))
    };
    if !tasks::can_be_native(cx, &[&positions, &sizes])? {
        return pairs(present.len()).try_for_each(|(i, j)| {
            let ways = sides(i, j).map(|(a, b)| tasks::ends_by(cx, positions[a], sizes[a], positions[b]));
            let ways = ways.collect::<Result<Vec<_>, _>>()?;
            cx.clause(ways.into_iter().chain([!present[i], !present[j]]))
        });
    }
    let span = |(&start, &size)| Ok(Span { start, end: tasks::end_of(cx, start, size)? });
    let spans = positions.iter().zip(&sizes).map(span).collect::<Result<Vec<_>, Conflict>>()?;
    if axes == 2 && present.len() > 2 && sizes.iter().all(|&size| cx.domains().min(size) >= 0) {
        post_projections(cx, &spans, &sizes)?;
    }
    if present.len() > cx.parameters().most_ordered_boxes {
        let count = present.len();
        let boxes = NoOverlap::new(spans.clone(), axes, present.clone()).with_neighbours(cx.domains());
        cx.post_filter(count, boxes)?;
        if count < cx.parameters().fewest_for_fallback {
            return Ok(());
        }
        // Its advice is needed from the first decision on, so it never rests.
        let placed = PlacedBoxes::new(NoOverlap::new(spans, axes, present), &mut cx.engine.domains);
        return cx.post(placed);
    }
    pairs(present.len()).try_for_each(|(i, j)| {
        let ways: Vec<_> = sides(i, j).map(|(a, b)| (spans[a].end, spans[b].start)).collect();
        separate(cx, [present[i], present[j]], ways)
    })
}

fn is_not_zero(cx: &mut Lowering, size: IntView) -> Lit {
    cx.literal(if cx.domains().min(size) >= 0 { size.at_least(1) } else { size.differs(0) })
}

/// If both boxes are present, one of the ends is at most its start.
fn separate(cx: &mut Lowering, present: [Lit; 2], mut ways: Vec<(IntView, IntView)>) -> Posted {
    let domains = cx.domains();
    if present.contains(&Lit::FALSE) || ways.iter().any(|&(end, start)| domains.max(end) <= domains.min(start)) {
        return Ok(());
    }
    ways.retain(|&(end, start)| domains.min(end) <= domains.max(start));
    let mut clause = vec![!present[0], !present[1]];
    for (end, start) in ways {
        let apart = if let Some(time) = cx.domains().value(end) {
            cx.literal(start.at_least(time))
        } else if let Some(time) = cx.domains().value(start) {
            cx.literal(end.at_most(time))
        } else {
            let apart = cx.new_bool();
            cx.precedes(Control::full(apart), end, 0, start)?;
            apart
        };
        clause.push(apart);
    }
    cx.clause(clause)
}

/// Along each axis, rectangles are tasks that share the room on the other.
fn post_projections(cx: &mut Lowering, spans: &[Span], sizes: &[IntView]) -> Posted {
    for (along, across) in [(0, 1), (1, 0)] {
        let on = |axis: usize| spans.iter().skip(axis).step_by(2);
        let low = on(across).map(|span| cx.domains().min(span.start)).fold(i64::MAX, i64::min);
        let high = on(across).map(|span| cx.domains().max(span.end)).fold(low, i64::max);
        let starts: Vec<_> = on(along).map(|span| span.start).collect();
        let [durations, usages] =
            [along, across].map(|axis| sizes.iter().skip(axis).step_by(2).copied().collect::<Vec<_>>());
        let demands = cumulative::demands(cx, [&starts, &durations, &usages], &vec![Lit::TRUE; starts.len()])?;
        cumulative::post_resource(cx, demands, IntView::constant(high - low))?;
    }
    Ok(())
}
