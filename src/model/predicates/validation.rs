//! What a signature cannot say about a predicate's operands, such as equal lengths.

use super::Relation::*;
use super::{Predicate, black_box, extension, scheduling};
use crate::model::Arg;

impl Predicate {
    /// The error names the cause.
    pub fn validate(self, operands: &[Arg]) -> Result<(), String> {
        match self.of(operands) {
            IntLinEq(weights, terms, _)
            | IntLinNe(weights, terms, _)
            | IntLinLe(weights, terms, _)
            | BoolLinEq(weights, terms, _)
            | BoolLinLe(weights, terms, _)
            | FloatLinEq(weights, terms, _)
            | FloatLinNe(weights, terms, _)
            | FloatLinLe(weights, terms, _)
            | FloatLinLt(weights, terms, _) => same_length(weights, "coefficients", terms, "variables"),
            ArrayIntMinimum(_, items)
            | ArrayIntMaximum(_, items)
            | ArrayFloatMinimum(_, items)
            | ArrayFloatMaximum(_, items)
                if items.array().is_empty() =>
            {
                Err("the array is empty".into())
            }
            Cumulative(..) => scheduling::same_lengths(&operands[..4]),
            Disjunctive(..) => scheduling::same_lengths(&operands[..3]),
            Diffn(..) => scheduling::whole_boxes(operands),
            Table(..) => extension::whole_rows(operands),
            Regular(..) | RegularNfa(..) => extension::automaton(operands),
            CostRegular(_, _, _, next, _, _, costs, _) => {
                extension::automaton(operands).and_then(|()| same_length(costs, "costs", next, "transitions"))
            }
            Mdd(..) => extension::diagram(operands),
            CostMdd(_, _, from, _, _, costs, _) => {
                extension::diagram(operands)?;
                same_length(costs, "costs", from, "edges")?;
                extension::deterministic(operands)
            }
            Connected(..) | Tree(..) | Dag(..) | Dreachable(..) | Dtree(..) | Path(..) | Dpath(..) => {
                same_length(&operands[0], "tails", &operands[3], "edges")?;
                same_length(&operands[1], "heads", &operands[3], "edges")
            }
            GlobalCardinality(_, values, counts) => same_length(values, "values", counts, "counts"),
            GlobalCardinalityLowUp(_, values, least, most) => {
                same_length(values, "values", least, "lower bounds")?;
                same_length(values, "values", most, "upper bounds")
            }
            BinPackingLoad(_, bins, weights, _) | BinPackingCapa(_, bins, weights, _) => {
                same_length(bins, "items", weights, "weights")?;
                let negative = weights.ints().into_iter().find(|&weight| weight < 0);
                negative.map_or(Ok(()), |weight| Err(format!("the weight {weight} is negative")))
            }
            IfThenElseInt(conditions, values, _) | IfThenElseBool(conditions, values, _) => {
                same_length(conditions, "conditions", values, "values")
            }
            FloatDom(_, bounds) if !bounds.array().len().is_multiple_of(2) => {
                Err("the bounds do not come in pairs".into())
            }
            BlackBoxBounds(ints, floats, reasons, _) => {
                black_box::reasons(reasons, ints.array().len() + floats.array().len()).map(drop)
            }
            _ => Ok(()),
        }
    }
}

pub(super) fn same_length(a: &Arg, a_name: &str, b: &Arg, b_name: &str) -> Result<(), String> {
    let (a, b) = (a.array().len(), b.array().len());
    if a == b { Ok(()) } else { Err(format!("the arrays differ in length: {a} {a_name} for {b} {b_name}")) }
}
