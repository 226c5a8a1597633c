//! Sums and comparisons over floats.

use std::cmp::Ordering;
use std::ops::Neg;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Call, Control, Lowering, Posted};
use crate::double_double::DoubleDouble;
use crate::engine::{Domains, IntView, Lit};
use crate::model::decimal::{self, Decimal};
use crate::model::tolerance::{self, Operand, TOLERANCE, Term};
use crate::model::{Arg, Comparison, Model, VarId};
use crate::propagators::float::{FloatSum, IntegerPart, IntegerTerm, ROUNDING, from_ordinal};

/// The slack of a reified sum that holds.
const SLACK: f64 = TOLERANCE / 64.0;
/// At most this many floats lie within the slack of one, and at least this many within the tolerance.
const SLACK_STEPS: i64 = (4.0 * SLACK / f64::EPSILON) as i64 + 1;
const STRICT_STEPS: i64 = (2.0 * TOLERANCE / f64::EPSILON) as i64 - 1;

/// A positive weight times a float.
#[derive(Clone, Copy)]
pub struct FloatTerm {
    pub weight: f64,
    /// The float's ordinal.
    pub view: IntView,
    /// The integer that the float was converted from, if any.
    pub integer: Option<IntView>,
    pub is_constant: bool,
}

impl FloatTerm {
    pub fn is_continuous(&self) -> bool {
        !self.is_constant && self.integer.is_none()
    }

    /// As the evaluator sees the term, once it is fixed.
    fn evaluated(&self, domains: &Domains) -> Term {
        let value = self.integer.map_or_else(|| from_ordinal(domains.min(self.view)), |view| domains.min(view) as f64);
        let variable = if self.integer.is_some() { Operand::Integer } else { Operand::Float };
        Term { weight: self.weight, value, operand: if self.is_constant { Operand::Constant } else { variable } }
    }
}

impl Neg for FloatTerm {
    type Output = Self;

    fn neg(self) -> Self {
        Self { view: -self.view, integer: self.integer.map(Neg::neg), ..self }
    }
}

#[derive(Clone)]
pub struct FloatTerms(pub Arc<[FloatTerm]>);

impl FloatTerms {
    pub fn negated(&self) -> Self {
        Self(self.0.iter().map(|&term| -term).collect())
    }

    /// The integer terms and the constants: as low as the rounding of the model's constants allows, or for a strict
    /// inequality as high as the evaluator could take them to be.
    pub fn integer_part(&self, is_strict: bool, domains: &Domains) -> IntegerPart {
        let may_be_rounded = self.0.iter().any(|term| term.evaluated(domains).may_be_rounded());
        let has_floats = self.0.iter().any(FloatTerm::is_continuous);
        let signed = |number: Decimal| match is_strict {
            true if has_floats => number.error + decimal::rounding(number.value.rounded()),
            true => number.error,
            false => -number.error,
        };
        let constants = self.0.iter().filter(|term| term.is_constant);
        let constants = constants.map(|term| term.evaluated(domains).decimal(may_be_rounded));
        let constant =
            constants.fold(DoubleDouble::default(), |sum, number| sum + number.value + signed(number).into());
        let terms = self.0.iter().filter_map(|term| {
            let (view, weight) = (term.integer?, Decimal::of(term.weight, may_be_rounded));
            Some(IntegerTerm { weight: weight.value, error: signed(weight), view })
        });
        IntegerPart { terms: terms.collect(), constant }
    }
}

/// `enabler -> terms` compares so with zero. It is never `Different`.
pub struct FloatRelation {
    pub enabler: Lit,
    pub terms: FloatTerms,
    pub comparison: Comparison,
}

/// By result of `int2float`: its integer.
pub(super) fn conversions(model: &Model) -> FxHashMap<VarId, &Arg> {
    let exact = model.conversions().filter(|(_, float)| model.variables[float.index()].is_converted);
    exact.map(|(integer, float)| (float, integer)).collect()
}

impl Lowering<'_> {
    fn note_relation(&mut self, enabler: Lit, terms: FloatTerms, comparison: Comparison) {
        if !self.domains().is_false(enabler) {
            self.hints.float_relations.push(FloatRelation { enabler, terms, comparison });
        }
    }

    fn float_term(&mut self, weight: f64, operand: &Arg) -> FloatTerm {
        let integer = operand.var().and_then(|id| self.conversions.get(&id).copied()).map(|arg| self.int(arg));
        let is_constant = operand.var().is_none();
        let term = FloatTerm { weight: weight.abs(), view: self.float(operand), integer, is_constant };
        if weight < 0.0 { -term } else { term }
    }

    /// A positive margin makes the inequality strict.
    fn post_at_most_zero(&mut self, enabler: Lit, terms: FloatTerms, margin: f64) -> Posted {
        let floats = terms.0.iter().filter(|term| term.is_continuous()).map(|term| (term.weight, term.view)).collect();
        let integers = terms.integer_part(margin > 0.0, self.domains());
        let relation = if margin > 0.0 { Ordering::is_lt } else { Ordering::is_le };
        let accepts = move |domains: &Domains| {
            tolerance::sign(terms.0.iter().map(|term| term.evaluated(domains))).is_some_and(relation)
        };
        self.post(FloatSum::new(enabler, floats, integers, margin, accepts))
    }
}

pub(super) fn linear(cx: &mut Lowering, call: &Call) -> Posted {
    let linear = call.predicate.linear(call.args).expect("a linear predicate");
    let nonzero = linear.float_terms().filter(|term| term.0 != 0.0);
    let terms = FloatTerms(nonzero.map(|(weight, operand)| cx.float_term(weight, operand)).collect());
    let (control, terms, comparison) = match linear.comparison {
        Comparison::Different => (call.control.negated(), terms, Comparison::Equal),
        Comparison::Below => (call.control.negated(), terms.negated(), Comparison::AtMost),
        comparison => (call.control, terms, comparison),
    };
    cx.note_relation(control.holds, terms.clone(), comparison);
    if comparison == Comparison::Equal { is_zero(cx, control, terms) } else { at_most_zero(cx, control, terms) }
}

fn is_zero(cx: &mut Lowering, control: Control, terms: FloatTerms) -> Posted {
    let (mut below, mut above) = (Lit::FALSE, Lit::FALSE);
    if !cx.domains().is_false(control.fails) {
        (below, above) = (cx.new_bool(), cx.new_bool());
        cx.or(Control::full(control.fails), &[below, above])?;
        cx.clause([!below, !above])?;
    }
    at_most_zero(cx, Control { fails: below, ..control }, terms.negated())?;
    at_most_zero(cx, Control { fails: above, ..control }, terms)
}

/// A sum that holds gets far less slack than the tolerance that a strict one must exceed. Otherwise two floats that
/// are both equal to a third could differ.
fn at_most_zero(cx: &mut Lowering, control: Control, terms: FloatTerms) -> Posted {
    let compared = !cx.domains().is_false(control.fails);
    cx.note_relation(control.fails, terms.negated(), Comparison::Below);
    if let Some((x, y)) = unit_pair(cx, &terms) {
        // On the ordinals a cycle of comparisons fails at once.
        let open = [x, y].iter().filter(|&&view| !cx.domains().is_fixed(view)).count();
        cx.precedes(Control::half(control.fails), y, if open == 2 { STRICT_STEPS } else { 1 }, x)?;
        if !compared && open > 0 {
            return cx.precedes(Control::half(control.holds), x, 0, y);
        } else if open == 2 {
            cx.precedes(Control::half(control.holds), x, -SLACK_STEPS, y)?;
        }
    }
    if compared {
        cx.post_at_most_zero(control.fails, terms.negated(), TOLERANCE)?;
    }
    cx.post_at_most_zero(control.holds, terms, if compared { -SLACK } else { -ROUNDING })
}

/// The sum as `x - y`, if that is all it is, and it has a float that gives it a tolerance.
fn unit_pair(cx: &Lowering, terms: &FloatTerms) -> Option<(IntView, IntView)> {
    terms.0.iter().find(|term| term.is_continuous())?;
    let nonzero = terms.0.iter().filter(|term| cx.domains().value(term.view) != Some(0));
    let mut nonzero = nonzero.map(|term| (term.weight, term.view));
    let (first, second) = (nonzero.next()?, nonzero.next().unwrap_or((1.0, IntView::constant(0))));
    (nonzero.next().is_none() && first.0 == 1.0 && second.0 == 1.0).then_some((first.1, -second.1))
}
