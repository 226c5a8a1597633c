//! Float variables as integers over the ordered bit patterns of `f64`, and the float builtins that are not linear.

use rustc_hash::FxHashMap;

use super::{Call, Control, Lowering, Posted, Representation};
use crate::engine::{Conflict, IntView, LIMIT};
use crate::model::tolerance::{self, LEAST_OPERAND};
use crate::model::{Arg, Constraint, IntSet, Linear, Predicate, Relation, VarId};
use crate::propagators::float::{FloatFunction, MonotoneMap, Shape, from_ordinal, ordinal};

pub(super) fn from_int(cx: &mut Lowering, call: &Call) -> Posted {
    let (from, to) = (cx.int(&call.args[0]), cx.float(&call.args[1]));
    cx.post(MonotoneMap { from, to, map: |value| ordinal(value as f64) })
}

/// The engine's values for the finite floats in `low..=high`.
pub(super) fn ordinals(low: f64, high: f64) -> IntSet {
    IntSet::range(ordinal(low.max(f64::MIN)), ordinal(high.min(f64::MAX)))
}

/// Bands narrow towards zero only down to this magnitude.
const BAND_FLOOR: f64 = 1.0 / 64.0;
const BAND_BITS: u32 = 29;
/// The golden section of a band. It keeps simple fractions off the edges, which rounding errors could otherwise cross.
const BAND_SHIFT: i64 = 205_066_441;

/// Numbers the bands, each about 10⁻⁷ of its values wide, within which a solution is neither new nor better.
pub fn band(value: i64) -> i64 {
    let magnitude = ordinal(from_ordinal(value).abs() + BAND_FLOOR) - ordinal(BAND_FLOOR);
    (value.signum() * magnitude + BAND_SHIFT) >> BAND_BITS
}

/// A float in the band of this number.
pub fn band_value(band: i64) -> f64 {
    let magnitude = band.saturating_abs().saturating_mul(1 << BAND_BITS).saturating_add(ordinal(BAND_FLOOR));
    (from_ordinal(magnitude.min(ordinal(f64::MAX))) - BAND_FLOOR).copysign(band as f64)
}

impl Lowering<'_> {
    /// A float as its ordinal, or an integer as it is.
    pub(super) fn float(&mut self, arg: &Arg) -> IntView {
        self.int(&as_ordinals(arg))
    }

    pub(super) fn finish_float(&mut self, id: VarId) -> Representation {
        let view = self.variable(id);
        self.hints.floats.push(view);
        Representation::Float(view)
    }

    /// The number of the band that a float is in.
    pub(super) fn band(&mut self, from: IntView) -> Result<IntView, Conflict> {
        let (min, max) = self.domains().bounds(from);
        let to = self.new_int(band(min), band(max))?;
        self.hints.bands.push((from, to));
        self.post(MonotoneMap { from, to, map: band }).map(|()| to)
    }
}

fn as_ordinals(arg: &Arg) -> Arg {
    match arg {
        Arg::Float(value) => Arg::Int(ordinal(*value)),
        Arg::Array(items) => Arg::Array(items.iter().map(as_ordinals).collect()),
        other => other.clone(),
    }
}

/// A constraint that depends only on order and sign is its integer namesake.
pub(super) fn by_order(cx: &mut Lowering, call: &Call, predicate: Predicate) -> Posted {
    let args: Vec<Arg> = call.args.iter().map(as_ordinals).collect();
    super::post::post(cx, &Call { predicate, args: &args, ..*call })
}

pub(super) fn within(cx: &mut Lowering, call: &Call, bounds: &[Arg]) -> Posted {
    let ranges = bounds.chunks(2).map(|pair| (ordinal(pair[0].float()), ordinal(pair[1].float())));
    let view = cx.float(&call.args[0]);
    cx.member(call.control, view, &IntSet::from_ranges(ranges.collect()))
}

pub(super) fn function(cx: &mut Lowering, call: &Call, shape: Shape) -> Posted {
    if let Some(operand) = tolerance::sensitive_operand(call.predicate, call.args) {
        let (view, least) = (cx.float(operand), ordinal(LEAST_OPERAND));
        cx.member(Control::ALWAYS, view, &IntSet::from_ranges(vec![(-LIMIT, -least), (0, 0), (least, LIMIT)]))?;
    }
    let [x, y, result] = [0, call.args.len() - 2, call.args.len() - 1].map(|at| cx.float(&call.args[at]));
    let (function, range, accepts) = (tolerance::function(call.predicate), tolerance::range, tolerance::is_value);
    cx.post(FloatFunction { operands: [x, y], result, function, shape, range, accepts })
}

/// `a / b` is known where `a = r * b`. Intervals alone would creep towards that for ever, from the pole.
pub(super) fn bound_ratios(cx: &mut Lowering, constraints: &[&Constraint]) -> Posted {
    let quotients = constraints.iter().filter_map(|constraint| match constraint.required()? {
        Relation::FloatDiv(a, b, quotient) => Some(((a.var()?, b.var()?), quotient)),
        _ => None,
    });
    let quotients = FxHashMap::from_iter(quotients);
    for equation in constraints.iter().filter(|constraint| !quotients.is_empty() && constraint.is_equation()) {
        let terms = equation.linear().into_iter().flat_map(Linear::float_terms);
        let mut terms = terms.filter(|(weight, operand)| *weight != 0.0 && **operand != Arg::Float(0.0));
        let (Some(first), Some(second), None) = (terms.next(), terms.next(), terms.next()) else { continue };
        for (a, b) in [(first, second), (second, first)] {
            let (quotient, ratio) = (a.1.var().zip(b.1.var()).and_then(|pair| quotients.get(&pair)), -b.0 / a.0);
            if let Some(quotient) = quotient.filter(|_| ratio.is_normal()) {
                let (view, slack) = (cx.float(quotient), tolerance::TOLERANCE * ratio.abs());
                cx.member(Control::ALWAYS, view, &ordinals(ratio - slack, ratio + slack))?;
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Domain, Reification};
    use crate::structure::Structure;
    use crate::testing::{Case, Check, array};

    /// A float argument with a few values that are far apart.
    fn float(case: &mut Case) -> Arg {
        let pool = [-2.0, -0.3, 0.0, 0.1, 0.2, 0.3, 1.0, 2.0];
        let values: Vec<f64> = (0..case.random.usize(1..=4)).map(|_| pool[case.random.usize(..8)]).collect();
        if let [value] = values[..] { Arg::Float(value) } else { case.listed_float(values) }
    }

    #[test]
    fn comparisons_and_sums() {
        for (simple, linear) in [
            (Predicate::FloatEq, Predicate::FloatLinEq),
            (Predicate::FloatNe, Predicate::FloatLinNe),
            (Predicate::FloatLe, Predicate::FloatLinLe),
            (Predicate::FloatLt, Predicate::FloatLinLt),
        ] {
            Check::of(simple).run(|case| vec![float(case), float(case)]);
            Check::of(linear).run(|case| {
                let length = case.random.usize(..4);
                let weights =
                    array((0..length).map(|_| Arg::Float([1.0, -1.0, 0.0, 0.1, -3.0][case.random.usize(..5)])));
                let terms = array((0..length).map(|_| float(case)));
                vec![weights, terms, Arg::Float([0.0, 0.3, -1.0][case.random.usize(..3)])]
            });
        }
        Check::of(Predicate::FloatIn).run(|case| vec![float(case), Arg::Float(0.1), Arg::Float(1.0)]);
    }

    #[test]
    fn functions() {
        for name in [
            Predicate::FloatPlus,
            Predicate::FloatTimes,
            Predicate::FloatDiv,
            Predicate::FloatPow,
            Predicate::FloatMin,
            Predicate::FloatMax,
        ] {
            Check::of(name).run(|case| vec![float(case), float(case), float(case)]);
        }
        for name in [
            Predicate::FloatAbs,
            Predicate::FloatSqrt,
            Predicate::FloatExp,
            Predicate::FloatLn,
            Predicate::FloatLog2,
            Predicate::FloatCos,
            Predicate::FloatAcos,
        ] {
            Check::of(name).run(|case| vec![float(case), float(case)]);
        }
        Check::of(Predicate::Int2Float).run(|case| vec![case.int(), float(case)]);
        Check::of(Predicate::ArrayFloatMaximum).run(|case| vec![float(case), array([float(case), float(case)])]);
        Check::of(Predicate::ArrayVarFloatElement)
            .run(|case| vec![case.int(), array([float(case), float(case)]), float(case)]);
    }

    /// Whatever intervals surround a true point of a function, propagation keeps the point.
    #[test]
    fn functions_keep_their_points() {
        let functions =
            Predicate::ALL.iter().filter(|&each| (Predicate::FloatTimes..=Predicate::FloatAtanh).contains(each));
        for (name, seed) in functions.flat_map(|&name| (0..300).map(move |seed| (name, seed))) {
            let mut case = Case::new(seed);
            let number = |case: &mut Case| match case.random.u32(..3) {
                0 => case.random.i32(-3..=3).into(),
                _ => (case.random.f64() - 0.5) * 10f64.powi([-30, 0, 0, 1, 1, 2, 17, 308][case.random.usize(..8)]),
            };
            let mut point = vec![number(&mut case), number(&mut case)];
            point.push(tolerance::function(name)(point[0], point[1]));
            if !point[2].is_finite() {
                continue;
            } else if ![Predicate::FloatTimes, Predicate::FloatDiv, Predicate::FloatPow].contains(&name) {
                point.remove(1);
            }
            let around = |&value: &f64| {
                let domain = Domain::Float(value - number(&mut case).abs(), value + number(&mut case).abs());
                case.variable(domain, 1)
            };
            let args = point.iter().map(around).collect();
            case.constrain(name, Reification::None, args);
            let lowered = crate::lower::lower(&Structure::of(&case.model), crate::engine::Engine::new());
            let lowered = lowered.unwrap_or_else(|_| panic!("{name:?} fails around {point:?}"));
            for (variable, &value) in lowered.variables.iter().zip(&point) {
                assert!(
                    lowered.engine.domains.contains(variable.views()[0], ordinal(value)),
                    "{name:?} loses {point:?}"
                );
            }
        }
    }

    #[test]
    fn bands_are_narrow_and_ordered() {
        for value in [-1e300, -3.5, -1.0, 0.0, 1.0 / 3.0, 0.5, 7.0, 1e9f64] {
            let step = 1.2e-7 * value.abs() + 2e-9;
            assert_eq!(band(ordinal(band_value(band(ordinal(value))))), band(ordinal(value)));
            assert!(band(ordinal(value - step)) < band(ordinal(value)));
            assert_eq!(band(ordinal(value - 1e-11 * value.abs())), band(ordinal(value + 1e-11 * value.abs())));
        }
    }
}
