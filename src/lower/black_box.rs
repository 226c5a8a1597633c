//! MiniZinc's black-box propagators.

use std::sync::Arc;

use super::{Call, Lowering, Posted};
use crate::engine::IntView;
use crate::model::predicates::black_box::{End, reasons};
use crate::model::{Arg, Numbers};
use crate::propagators::black_box::{BoundsPropagator, Function, ValuePropagator, Views};
use crate::propagators::float::ordinal;

fn views(cx: &mut Lowering, ints: &Arg, floats: &Arg) -> Views {
    let mut all = cx.ints(ints);
    let float = |item: &Arg| item.var().map_or_else(|| IntView::constant(ordinal(item.float())), |id| cx.variable(id));
    all.extend(floats.array().iter().map(float));
    Views { all, ints: ints.array().len() }
}

/// It gives so many numbers for each of the outputs.
fn function(black_box: &Arg, outputs: &Views, each: usize) -> Function {
    let lengths = (each * outputs.ints, each * (outputs.all.len() - outputs.ints));
    let black_box = Arc::clone(black_box.black_box());
    Arc::new(move |ints, floats| {
        black_box.call(&Numbers { ints, floats }, lengths).map(|output| (output.ints, output.floats))
    })
}

pub(super) fn values(cx: &mut Lowering, call: &Call) -> Posted {
    let [inputs, outputs] = [0, 2].map(|at| views(cx, &call.args[at], &call.args[at + 1]));
    cx.hints.sampled_floats.extend(&inputs.all[inputs.ints..]);
    cx.post(ValuePropagator { function: function(&call.args[4], &outputs, 1), inputs, outputs: outputs.all })
}

pub(super) fn bounds(cx: &mut Lowering, call: &Call) -> Posted {
    let views = views(cx, &call.args[0], &call.args[1]);
    let places = |ends: Vec<End>| ends.iter().map(|end| 2 * end.variable + usize::from(end.is_upper)).collect();
    let reasons = reasons(&call.args[2], views.all.len()).expect("the reader has checked them");
    let reasons = reasons.into_iter().flatten().map(places).collect();
    cx.post(BoundsPropagator { function: function(&call.args[3], &views, 2), views, reasons })
}
