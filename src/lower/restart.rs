//! The `on_restart` functions, which are left for the search to evaluate.

use super::{Call, Lowering, Posted};
use crate::engine::IntView;
use crate::model::IntSet;

/// What the search gives to a view at each restart. Floats are ordinals.
#[derive(Clone, Copy, Debug)]
pub enum RestartValue {
    Status,
    /// This view's value in the last solution.
    Solution(IntView),
    /// The value that this view had last.
    Last(IntView),
    UniformInt(i64, i64),
    UniformFloat(f64, f64),
}

#[derive(Clone, Default)]
pub struct RestartFunctions {
    pub results: Vec<(IntView, RestartValue)>,
    /// The search is complete once one of these is 1.
    pub markers: Vec<IntView>,
}

pub(super) fn status(cx: &mut Lowering, call: &Call) -> Posted {
    let status = cx.int(&call.args[0]);
    // It comes first, since the others mean something only under some statuses.
    cx.hints.on_restart.results.insert(0, (status, RestartValue::Status));
    cx.restrict(status, &IntSet::range(1, 5))
}

pub(super) fn complete(cx: &mut Lowering, call: &Call) -> Posted {
    let marker = cx.int(&call.args[0]);
    cx.hints.on_restart.markers.push(marker);
    Ok(())
}

pub(super) fn uniform_int(cx: &mut Lowering, call: &Call) -> Posted {
    let (low, high) = (call.args[0].int(), call.args[1].int());
    draw(cx, call, RestartValue::UniformInt(low, high), &IntSet::range(low, high))
}

pub(super) fn uniform_float(cx: &mut Lowering, call: &Call) -> Posted {
    let (low, high) = (call.args[0].float(), call.args[1].float());
    draw(cx, call, RestartValue::UniformFloat(low, high), &super::float::ordinals(low, high))
}

pub(super) fn recall(cx: &mut Lowering, call: &Call, value: fn(IntView) -> RestartValue) -> Posted {
    let (input, result) = (cx.float(&call.args[0]), cx.float(&call.args[1]));
    cx.hints.on_restart.results.push((result, value(input)));
    Ok(())
}

fn draw(cx: &mut Lowering, call: &Call, value: RestartValue, range: &IntSet) -> Posted {
    let result = cx.float(&call.args[2]);
    cx.hints.on_restart.results.push((result, value));
    cx.restrict(result, range)
}
