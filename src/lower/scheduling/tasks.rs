//! From starts and durations to tasks, and the literals that order two of them.

use crate::engine::Failure;
use crate::engine::{Conflict, IntView, Lit, SignedVar};
use crate::lower::{Control, Lowering, Sum};
use crate::model::{Model, Reification, Relation};
use crate::propagators::scheduling::{LARGEST, Task};

/// Order literals take memory and time in the square of a resource's size, so a model gets only so many.
const MOST_ORDERS: usize = 150_000;

/// Whether the values of all the views together, and their offsets, stay far enough from overflow for the propagators.
pub fn is_modest(cx: &Lowering, views: &[IntView]) -> bool {
    let magnitude = |&view: &IntView| {
        let (min, max) = (cx.domains().root_min(view), cx.domains().root_max(view));
        u128::from(min.unsigned_abs().max(max.unsigned_abs()).max(view.offset.unsigned_abs()))
    };
    views.iter().map(magnitude).sum::<u128>() <= LARGEST as u128 / 4
}

/// As `is_modest` of each list, after giving the constraints so far a chance to bound the views.
pub fn can_be_native(cx: &mut Lowering, lists: &[&[IntView]]) -> Result<bool, Conflict> {
    // The propagation at the end of lowering reports an interruption.
    if !lists.iter().all(|views| is_modest(cx, views)) && cx.engine.propagate() == Err(Failure::Conflict) {
        return Err(Conflict);
    }
    Ok(lists.iter().all(|views| is_modest(cx, views)))
}

fn sorted(a: SignedVar, b: SignedVar) -> (SignedVar, SignedVar) {
    (a.min(b), a.max(b))
}

/// Notes each `a + b = c` of the model, because its own end variables have better bounds than new ones would.
pub fn collect_sums(cx: &mut Lowering, model: &Model) {
    for constraint in model.constraints.iter().filter(|constraint| constraint.reification == Reification::None) {
        let (weights, vars, total) = match constraint.relation() {
            Relation::IntPlus(..) => (vec![1, 1, -1], constraint.operands(), 0),
            Relation::IntLinEq(weights, vars, total) if vars.array().len() == 3 => {
                (weights.ints(), vars.array(), total.int())
            }
            _ => continue,
        };
        if weights.iter().any(|weight| weight.unsigned_abs() != 1) {
            continue;
        }
        let terms = [0, 1, 2].map(|at| if weights[at] > 0 { cx.int(&vars[at]) } else { -cx.int(&vars[at]) });
        if total.unsigned_abs() > LARGEST as u64 / 4 || !is_modest(cx, &terms) {
            continue;
        }
        for [a, b, c] in [[0, 1, 2], [0, 2, 1], [1, 2, 0]].map(|places| places.map(|at| terms[at])) {
            let sum = -c + (total - a.offset - b.offset);
            cx.schedule.sums.insert(sorted(a.var, b.var), sum);
            cx.schedule.sums.insert(sorted(-a.var, -b.var), -sum);
        }
    }
}

/// A view of `start + duration`, both of which are modest.
pub fn end_of(cx: &mut Lowering, start: IntView, duration: IntView) -> Result<IntView, Conflict> {
    if let Some(length) = cx.domains().value(duration) {
        return Ok(start + length);
    } else if let Some(time) = cx.domains().value(start) {
        return Ok(duration + time);
    }
    let (key, offset) = (sorted(start.var, duration.var), start.offset + duration.offset);
    let ((earliest, latest), (shortest, longest)) = (cx.domains().bounds(start), cx.domains().bounds(duration));
    let end = match cx.schedule.sums.get(&key) {
        Some(&sum) if sum.var != start.var => sum + offset,
        _ => {
            let end = cx.new_int(earliest + shortest, latest + longest)?;
            cx.is_zero(Control::ALWAYS, Sum::of([(1, start), (1, duration), (-1, end)]))?;
            cx.schedule.sums.insert(key, end - offset);
            end
        }
    };
    // As a difference, this lets the engine see cycles of precedences.
    cx.precedes(Control::ALWAYS, start, shortest, end)?;
    Ok(end)
}

/// The one positive value of a view that is not negative, if it has just one.
pub fn only_positive_value(cx: &Lowering, view: IntView) -> Option<i64> {
    cx.domains().next_value(view, 1).filter(|&least| least == cx.domains().max(view))
}

/// A task that counts even if it takes no time.
pub fn strict_task(cx: &mut Lowering, start: IntView, duration: IntView, present: Lit) -> Result<Task, Conflict> {
    let shortest = cx.domains().min(duration);
    if cx.domains().is_fixed(duration) {
        return Ok(Task::fixed(start, shortest, present));
    }
    Ok(Task { start, duration, end: end_of(cx, start, duration)?, present, shortest })
}

/// A task that is absent if it takes no time.
pub fn lasting_task(cx: &mut Lowering, start: IntView, duration: IntView, present: Lit) -> Result<Task, Conflict> {
    let lasts = cx.literal(duration.at_least(1));
    let present = cx.conjunction(&[present, lasts])?;
    if let Some(length) = only_positive_value(cx, duration) {
        return Ok(Task::fixed(start, length, present));
    }
    let shortest = cx.domains().next_value(duration, 1).unwrap_or(1);
    Ok(Task { shortest, ..strict_task(cx, start, duration, present)? })
}

pub fn can_afford_orders(cx: &Lowering, pairs: usize) -> bool {
    cx.schedule.orders.len() + pairs <= MOST_ORDERS
}

/// Keeps two tasks apart. Returns the literals that put `a` before `b` and `b` before `a`.
pub fn order(cx: &mut Lowering, a: Task, b: Task) -> Result<[Lit; 2], Conflict> {
    if a > b {
        return order(cx, b, a).map(|[first, second]| [second, first]);
    } else if let Some(&known) = cx.schedule.orders.get(&(a, b)) {
        return Ok(known);
    }
    let is_settled = |first: Task, second: Task| cx.domains().max(first.end) <= cx.domains().min(second.start);
    if is_settled(a, b) || is_settled(b, a) {
        return Ok([is_settled(a, b), is_settled(b, a)].map(Lit::constant));
    } else if a.present == !b.present {
        return Ok([Lit::FALSE; 2]);
    }
    let a_first = cx.new_bool();
    cx.hints.orders.push(a_first);
    let mut b_first = !a_first;
    if !cx.domains().is_true(a.present) || !cx.domains().is_true(b.present) {
        b_first = cx.new_bool();
        cx.hints.orders.push(b_first);
        cx.clause([!a.present, !b.present, a_first, b_first])?;
        cx.clause([!a_first, !b_first])?;
        cx.and(Control::half(a_first), &[a.present, b.present])?;
        cx.and(Control::half(b_first), &[a.present, b.present])?;
    }
    cx.precedes(Control::half(a_first), a.end, 0, b.start)?;
    cx.precedes(Control::half(b_first), b.end, 0, a.start)?;
    cx.hints.precedences.extend([(a_first, a.end, b.start), (b_first, b.end, a.start)]);
    cx.schedule.orders.insert((a, b), [a_first, b_first]);
    Ok([a_first, b_first])
}

/// A literal for `start + duration <= time`, exact for any values.
pub fn ends_by(cx: &mut Lowering, start: IntView, duration: IntView, time: IntView) -> Result<Lit, Conflict> {
    let lit = cx.new_bool();
    cx.at_most_zero(Control::full(lit), Sum::of([(1, start), (1, duration), (-1, time)]))?;
    Ok(lit)
}

/// Each pair of places below `count`, once.
pub fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(move |i| (i + 1..count).map(move |j| (i, j)))
}
