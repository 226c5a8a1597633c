//! From each predicate to the function that posts it.

use std::f64::consts::FRAC_PI_2;

use super::restart::RestartValue;
use super::scheduling::{cumulative, diffn, disjunctive};
use super::{Call, Control, Lowering, Posted};
use super::{
    arithmetic, bin_packing, boolean, counting, element, float, float_sum, layered, linear, order, permutation,
};
use super::{black_box, graph, restart, table};
use crate::model::Predicate;
use crate::model::Relation::*;
use crate::propagators::float::Shape;

pub(super) fn post(cx: &mut Lowering, call: &Call) -> Posted {
    let control = call.control;
    match call.predicate.of(call.args) {
        IntEq(..) | IntNe(..) | IntLe(..) | IntLt(..) | IntPlus(..) | Bool2Int(..) => linear::post(cx, call),
        IntLinEq(..) | IntLinNe(..) | IntLinLe(..) | BoolLinEq(..) | BoolLinLe(..) => linear::post(cx, call),

        IntTimes(..) => arithmetic::int_times(cx, call),
        IntDiv(..) => arithmetic::int_div(cx, call),
        IntMod(..) => arithmetic::int_mod(cx, call),
        IntPow(..) | IntPowFixed(..) => arithmetic::int_pow(cx, call),
        IntMax(..) => arithmetic::int_max(cx, call),
        IntMin(..) => arithmetic::int_min(cx, call),
        IntAbs(..) => arithmetic::abs(cx, call),
        ArrayIntMaximum(..) => arithmetic::array_maximum(cx, call),
        ArrayIntMinimum(..) => arithmetic::array_minimum(cx, call),

        BoolClause(..) => boolean::clause(cx, call),
        BoolLe(..) => boolean::at_most(cx, call),
        BoolLt(..) => boolean::below(cx, call),
        BoolEq(..) => boolean::parity(cx, control.negated(), call),
        BoolNot(..) | BoolDiffer(..) | ArrayBoolXor(_) => boolean::parity(cx, control, call),
        BoolXor(..) => boolean::gate(cx, call, Control::full, Lowering::xor),
        BoolXorImp(..) => boolean::gate(cx, call, Control::half, Lowering::xor),
        BoolAnd(..) | ArrayBoolAnd(..) => boolean::gate(cx, call, Control::full, Lowering::and),
        BoolAndImp(..) | ArrayBoolAndImp(..) => boolean::gate(cx, call, Control::half, Lowering::and),
        BoolOr(..) | ArrayBoolOr(..) => boolean::gate(cx, call, Control::full, Lowering::or),
        BoolOrImp(..) | ArrayBoolOrImp(..) => boolean::gate(cx, call, Control::half, Lowering::or),

        ArrayIntElement(..) | ArrayVarIntElement(..) => element::from_one(cx, call),
        ArrayBoolElement(..) | ArrayVarBoolElement(..) => element::from_one(cx, call),
        ElementInt(..) | ElementBool(..) => element::from_offset(cx, call),
        IfThenElseInt(..) | IfThenElseBool(..) => element::if_then_else(cx, call),

        Cumulative(..) => cumulative::post(cx, call),
        Disjunctive(..) => disjunctive::post(cx, call),
        Diffn(..) => diffn::post(cx, call),

        Table(..) => table::table(cx, call),
        Regular(..) | RegularNfa(..) | CostRegular(..) => layered::regular(cx, call),
        Mdd(..) | CostMdd(..) => layered::mdd(cx, call),

        AllDifferent(..) => permutation::all_different(cx, call),
        Inverse(..) => permutation::inverse(cx, call),
        Circuit(..) => permutation::circuit(cx, call, true),
        Subcircuit(..) => permutation::circuit(cx, call, false),

        Connected(..) => graph::connected(cx, call, false),
        Tree(..) => graph::connected(cx, call, true),
        Dreachable(..) => graph::directed(cx, call, false),
        Dtree(..) => graph::directed(cx, call, true),
        Path(..) => graph::path(cx, call, false),
        Dpath(..) => graph::path(cx, call, true),
        Dag(..) => graph::dag(cx, call),

        CountEq(..) => counting::excess(cx, call).and_then(|sum| cx.is_zero(control, sum)),
        CountNeq(..) => counting::excess(cx, call).and_then(|sum| cx.is_not_zero(control, sum)),
        CountLeq(..) => counting::excess(cx, call).and_then(|sum| cx.at_most_zero(control, sum.negated())),
        CountGeq(..) => counting::excess(cx, call).and_then(|sum| cx.at_most_zero(control, sum)),
        Member(..) => counting::matches(cx, call).and_then(|matches| cx.or(control, &matches)),
        Among(..) => counting::among(cx, call),
        Nvalue(..) => counting::nvalue(cx, call),
        GlobalCardinality(..) => counting::with_counts(cx, call),
        GlobalCardinalityLowUp(..) => counting::with_limits(cx, call),
        BinPackingLoad(..) => bin_packing::with_loads(cx, call),
        BinPackingCapa(..) => bin_packing::with_capacities(cx, call),

        LexLessInt(..) | LexLessBool(..) => order::lex(cx, call, true),
        LexLesseqInt(..) | LexLesseqBool(..) => order::lex(cx, call, false),
        ValuePrecedeChain(..) => order::value_precede_chain(cx, call),
        SeqPrecedeChain(_) => order::seq_precede_chain(cx, call),
        ArgMax(..) => order::first_maximum(cx, call),
        ArgMin(..) => order::first_minimum(cx, call),

        SetIn(element, set) => {
            let element = cx.int(element);
            cx.member(control, element, set.set())
        }
        SetCard(..)
        | SetEq(..)
        | SetNe(..)
        | SetLe(..)
        | SetLt(..)
        | SetSubset(..)
        | SetSuperset(..)
        | SetUnion(..)
        | SetIntersect(..)
        | SetDiff(..)
        | SetSymdiff(..)
        | ArraySetElement(..)
        | ArrayVarSetElement(..) => {
            unreachable!("sets become Booleans before lowering")
        }

        FloatEq(..) | FloatNe(..) | FloatLe(..) | FloatLt(..) | FloatPlus(..) => float_sum::linear(cx, call),
        FloatLinEq(..) | FloatLinNe(..) | FloatLinLe(..) | FloatLinLt(..) => float_sum::linear(cx, call),
        Int2Float(..) => float::from_int(cx, call),
        FloatAbs(..) => float::by_order(cx, call, Predicate::IntAbs),
        FloatMin(..) => float::by_order(cx, call, Predicate::IntMin),
        FloatMax(..) => float::by_order(cx, call, Predicate::IntMax),
        ArrayFloatMinimum(..) => float::by_order(cx, call, Predicate::ArrayIntMinimum),
        ArrayFloatMaximum(..) => float::by_order(cx, call, Predicate::ArrayIntMaximum),
        ArrayFloatElement(..) | ArrayVarFloatElement(..) => float::by_order(cx, call, Predicate::ArrayVarIntElement),
        FloatIn(..) => float::within(cx, call, &call.args[1..]),
        FloatDom(_, bounds) => float::within(cx, call, bounds.array()),
        FloatTimes(x, y, _) => float::function(cx, call, if x == y { Shape::Even } else { Shape::Product }),
        FloatDiv(x, y, _) => float::function(cx, call, if x == y { Shape::Even } else { Shape::Quotient }),
        FloatPow(..) => float::function(cx, call, Shape::Power),
        FloatSqrt(..) | FloatLn(..) | FloatLog2(..) | FloatLog10(..) => {
            float::function(cx, call, Shape::Monotone(0.0, f64::MAX))
        }
        FloatExp(..) | FloatAtan(..) | FloatSinh(..) | FloatTanh(..) | FloatAsinh(..) => {
            float::function(cx, call, Shape::Monotone(f64::MIN, f64::MAX))
        }
        FloatAsin(..) | FloatAcos(..) | FloatAtanh(..) => float::function(cx, call, Shape::Monotone(-1.0, 1.0)),
        FloatAcosh(..) => float::function(cx, call, Shape::Monotone(1.0, f64::MAX)),
        FloatSin(..) => float::function(cx, call, Shape::Wave(FRAC_PI_2)),
        FloatCos(..) => float::function(cx, call, Shape::Wave(0.0)),
        FloatTan(..) => float::function(cx, call, Shape::Tangent),
        FloatCosh(..) => float::function(cx, call, Shape::Even),

        OnRestartStatus(_) => restart::status(cx, call),
        OnRestartComplete(_) => restart::complete(cx, call),
        OnRestartSolBool(..) | OnRestartSolInt(..) | OnRestartSolFloat(..) => {
            restart::recall(cx, call, RestartValue::Solution)
        }
        OnRestartLastValBool(..) | OnRestartLastValInt(..) | OnRestartLastValFloat(..) => {
            restart::recall(cx, call, RestartValue::Last)
        }
        OnRestartUniformInt(..) => restart::uniform_int(cx, call),
        OnRestartUniformFloat(..) => restart::uniform_float(cx, call),

        BlackBox(..) => black_box::values(cx, call),
        BlackBoxBounds(..) => black_box::bounds(cx, call),
    }
}
