//! Functions of floats that are not linear: their envelopes over the current domains, and their tangents.

use super::expression::Expression;
use super::row::{Column, Row};
use super::source::Source;
use crate::engine::{Atom, Domains, IntView};
use crate::model::{Predicate, tolerance};

/// Bounds beyond this make no envelope.
const LARGEST_BOUND: f64 = 1e9;
/// Bounds nearer to zero than this, such as a divisor's, are rounded outward to weights that a row can have.
const LEAST_BOUND: f64 = 1e-20;

/// How far from zero a float that is switched off may be.
pub const LEAK: f64 = 1e-11;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Maximum,
    /// A builtin of two operands; a function of one has it twice.
    Smooth(Predicate),
}

pub struct Operand {
    pub view: IntView,
    pub value: Expression,
}

/// `result = form(operands)`.
pub struct Curve {
    pub form: Form,
    pub operands: Vec<Operand>,
    pub result: Expression,
    /// For a square: a 0 or 1 that is 0 only if the operand is.
    pub switch: Option<Expression>,
}

/// McCormick's envelope: expressions that are at most zero if `result = x * y`.
pub fn product_envelope(result: &Expression, x: &Expression, y: &Expression) -> impl Iterator<Item = Expression> {
    let lowered = |low: f64| if low.abs() < LEAST_BOUND { (low / LEAST_BOUND).floor() * LEAST_BOUND } else { low };
    let [(x_low, x_high), (y_low, y_high)] = [x, y].map(|factor| (lowered(factor.low), -lowered(-factor.high)));
    let corners = [(x_low, y_low, 1.0), (x_high, y_high, 1.0), (x_low, y_high, -1.0), (x_high, y_low, -1.0)];
    let corners = corners.into_iter().filter(|(a, b, _)| a.abs().max(b.abs()) <= LARGEST_BOUND);
    corners.map(move |(a, b, sign)| &(x * b + &(y * a) - &(&Expression::constant(a) * b) - result) * sign)
}

/// An expression that is at most zero if `result` is the greatest item.
pub fn above_maximum(result: &Expression, items: &[Expression]) -> Expression {
    let leader = (0..items.len()).max_by(|&a, &b| items[a].low.total_cmp(&items[b].low)).unwrap_or(0);
    let rivals = items.iter().enumerate().filter(|&(at, item)| at != leader && item.high > items[leader].low);
    rivals.fold(result.clone() - &items[leader], |row, (_, item)| row - item + item.low)
}

impl Curve {
    /// How far the point's result is from the function of its operands, as a share of their size.
    pub fn violation(&self, values: &[f64]) -> f64 {
        self.error(values) / (1.0 + self.result.value(values).abs())
    }

    pub fn error(&self, values: &[f64]) -> f64 {
        let at = self.operands.iter().map(|operand| operand.value.value(values));
        let image = match self.form {
            Form::Maximum => at.fold(f64::NEG_INFINITY, f64::max),
            Form::Smooth(predicate) => at.reduce(tolerance::function(predicate)).unwrap_or(f64::NAN),
        };
        (image - self.result.value(values)).abs().min(f64::MAX)
    }

    /// The operand of a square, and the column that is its result.
    pub fn square(&self) -> Option<(&Expression, usize)> {
        let is_square = match (self.form, &self.operands[..]) {
            (Form::Smooth(Predicate::FloatTimes), [x, y]) => x.view == y.view,
            (Form::Smooth(Predicate::FloatPow), [_, y]) => y.value.terms.is_empty() && y.value.constant == 2.0,
            _ => false,
        };
        let [(column, 1.0)] = self.result.terms[..] else { return None };
        (is_square && self.result.constant == 0.0).then(|| (&self.operands[0].value, column))
    }

    /// A tangent of a square, which holds everywhere. With a switch it is Frangioni and Gentile's perspective cut.
    pub fn below_square(&self, values: &[f64], columns: &[Column]) -> Option<Row> {
        let (base, always) = (self.square()?.0, Expression::constant(1.0));
        let switch = self.switch.as_ref().unwrap_or(&always);
        let at = (base.value(values) / switch.value(values).max(1e-6)).max(base.low).min(base.high);
        let mut line = base * (2.0 * at) - &(switch * (at * at)) - &self.result;
        line.allow(if self.switch.is_some() { 2.0 * at.abs() * LEAK } else { 0.0 });
        line.inexact().at_most_zero(columns).filter(|_| at.abs() > 1e-9)
    }

    /// Rows that hold within the current domains.
    pub fn envelope(&self, values: &[f64], columns: &[Column], domains: &Domains) -> Vec<Row> {
        if let Some(row) = self.below_square(values, columns).filter(|row| row.violation(values) > 0.0) {
            return vec![row];
        }
        let bounded = |operand: &Operand| operand.value.clone().within(Source::Float(operand.view).bounds(domains));
        let operands: Vec<Expression> = self.operands.iter().map(bounded).collect();
        let rows: Vec<Expression> = match (self.form, &operands[..]) {
            (Form::Maximum, _) => vec![above_maximum(&self.result, &operands)],
            (Form::Smooth(Predicate::FloatTimes), [x, y]) if self.operands[0].view != self.operands[1].view => {
                product_envelope(&self.result, x, y).collect()
            }
            (Form::Smooth(predicate), [x, y]) => self.around_bend(predicate, x, y, values).unwrap_or_default(),
            _ => Vec::new(),
        };
        let sides = self.operands.iter().flat_map(|operand| [operand.view, -operand.view]);
        let conditions: Vec<Atom> = sides.map(|side| side.at_least(domains.min(side))).collect();
        let rows = rows.into_iter().filter_map(|row| row.inexact().at_most_zero(columns));
        rows.map(|row| Row { conditions: conditions.clone(), ..row }).collect()
    }

    /// A tangent at the point and the chord, if the function has one open operand and bends one way over its domain.
    fn around_bend(
        &self,
        predicate: Predicate,
        x: &Expression,
        y: &Expression,
        values: &[f64],
    ) -> Option<Vec<Expression>> {
        use Predicate::*;
        let fixed = |operand: &Expression| operand.terms.is_empty().then_some(operand.constant);
        let (open, constant) = match predicate {
            FloatDiv => (y, fixed(x)?),
            FloatPow => (x, fixed(y)?),
            _ => (x, 0.0),
        };
        let function = |at: f64| match predicate {
            FloatDiv => constant / at,
            FloatPow => at.powf(constant),
            _ => tolerance::function(predicate)(at, at),
        };
        let (low, high) = (open.low, open.high);
        // A tangent at the very end of a root or a logarithm is vertical.
        let at = open.value(values).max(low + 1e-9 * (high - low).min(1.0)).min(high);
        // 1 if the function is convex, and -1 if it is concave.
        let (bend, slope) = match predicate {
            FloatTimes => (1.0, 2.0 * at),
            FloatExp => (1.0, at.exp()),
            FloatCosh => (1.0, at.sinh()),
            FloatSqrt if low >= 0.0 => (-1.0, 0.5 / at.sqrt()),
            FloatLn if low >= 0.0 => (-1.0, 1.0 / at),
            FloatLog2 if low >= 0.0 => (-1.0, std::f64::consts::LOG2_E / at),
            FloatLog10 if low >= 0.0 => (-1.0, std::f64::consts::LOG10_E / at),
            FloatDiv if low > 0.0 || high < 0.0 => ((constant * low).signum(), -constant / (at * at)),
            FloatPow if low > 0.0 || constant > 0.0 && (low == 0.0 || constant % 2.0 == 0.0) => {
                (if (0.0..1.0).contains(&constant) { -1.0 } else { 1.0 }, constant * at.powf(constant - 1.0))
            }
            _ => return None,
        };
        let line = |at: f64, slope: f64| &(open.clone() - at) * slope + function(at);
        let mut rows = vec![&(line(at, slope) - &self.result) * bend];
        // Whatever the rounded slope, a line that is beyond the function at both ends is so between them.
        let slope = (function(high) - function(low)) / (high - low);
        if slope.is_finite() && low.abs().max(high.abs()) <= LARGEST_BOUND {
            let miss = (bend * (function(high) - function(low) - slope * (high - low))).max(0.0);
            let doubt = 1e-14 * (function(low).abs() + function(high).abs());
            rows.push(&(self.result.clone() - &line(low, slope)) * bend - (miss + doubt));
        }
        Some(rows)
    }

    /// An expression that is nearly zero on the curve near the point. It is no relaxation.
    pub fn tangent(&self, values: &[f64]) -> Option<Expression> {
        let at: Vec<f64> = self.operands.iter().map(|operand| operand.value.value(values)).collect();
        let Form::Smooth(predicate) = self.form else {
            let greatest = (0..at.len()).max_by(|&a, &b| at[a].total_cmp(&at[b]))?;
            return Some(self.operands[greatest].value.clone() - &self.result);
        };
        let function = |at: [f64; 2]| tolerance::function(predicate)(at[0], at[1]);
        let centre = [at[0], at[1]];
        let mut tangent = -&self.result + Some(function(centre)).filter(|image| image.is_finite())?;
        for (place, operand) in self.operands.iter().enumerate().filter(|operand| !operand.1.value.terms.is_empty()) {
            let slope = |(back, forth): (f64, f64)| {
                let (step, mut before, mut after) = (1e-6 * at[place].abs().max(1e-3), centre, centre);
                before[place] -= back * step;
                after[place] += forth * step;
                (function(after) - function(before)) / (after[place] - before[place])
            };
            let slope = [(1.0, 1.0), (0.0, 1.0), (1.0, 0.0)].map(slope).into_iter().find(|slope| slope.is_finite())?;
            tangent.add_times(slope, &(operand.value.clone() - at[place]));
        }
        Some(tangent)
    }
}
