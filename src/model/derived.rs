//! Extends a model with sums, gaps and extrema of what it has. A number is an integer, a float, or a Boolean as 0 or 1.

use super::{Arg, Constraint, Domain, IntSet, Model, Reification, Relation};

/// A weight and a number.
pub type Term = (f64, Arg);

impl Model {
    pub fn require(&mut self, relation: Relation<Arg>) {
        self.constraints.push(Constraint::new(relation));
    }

    /// A Boolean that is tied to a reifiable relation.
    pub fn reify(&mut self, relation: Relation<Arg>, reification: Reification) -> Arg {
        let control = self.introduce(Domain::Bool);
        let constraint = Constraint::new(relation).controlled(reification, control.clone());
        self.constraints.push(Constraint { defines: control.var(), ..constraint });
        control
    }

    /// A new variable, and the relation that gives it its value.
    pub(super) fn define(&mut self, domain: Domain, relation: impl FnOnce(Arg) -> Relation<Arg>) -> Arg {
        let result = self.introduce(domain);
        self.constraints.push(Constraint { defines: result.var(), ..Constraint::new(relation(result.clone())) });
        result
    }

    /// A constant's holds only its value.
    pub fn domain_of(&self, scalar: &Arg) -> Domain {
        match *scalar {
            Arg::Var(id) => self.variables[id.index()].domain.clone(),
            Arg::Bool(_) => Domain::Bool,
            Arg::Float(value) => Domain::Float(value, value),
            Arg::Set(ref set) => Domain::Set(Some(set.clone())),
            _ => Domain::Int(Some(IntSet::range(scalar.int(), scalar.int()))),
        }
    }

    /// The number as a float, or else as an integer.
    pub(super) fn cast(&mut self, number: &Arg, to_float: bool) -> Arg {
        let number = number.clone();
        match (self.domain_of(&number), number.var()) {
            (Domain::Float(..), _) => number,
            (_, None) if to_float => Arg::Float(number.number()),
            (_, None) => Arg::Int(number.int()),
            (Domain::Bool, _) => {
                let integer = self.define(Domain::Int(Some(IntSet::range(0, 1))), |to| Relation::Bool2Int(number, to));
                self.cast(&integer, to_float)
            }
            _ if to_float => {
                let domain = spanning(self.range(&number), true);
                let float = self.define(domain, |to| Relation::Int2Float(number, to));
                float.vars().for_each(|id| self.variables[id.index()].is_converted = true);
                float
            }
            _ => number,
        }
    }

    /// The least and the greatest value of a number, perhaps rounded.
    pub fn range(&self, number: &Arg) -> (f64, f64) {
        match self.domain_of(number) {
            Domain::Float(low, high) => (low, high),
            domain => domain.bounds().map_or((-f64::INFINITY, f64::INFINITY), |(low, high)| (low as f64, high as f64)),
        }
    }

    fn is_fractional(&self, terms: &[Term]) -> bool {
        terms.iter().any(|(weight, number)| weight.fract() != 0.0 || self.domain_of(number).is_float())
    }

    /// The weights and the operands of a linear constraint, and its zero.
    fn linear(&mut self, terms: &[Term], is_float: bool) -> [Arg; 3] {
        let constant = |value: f64| if is_float { Arg::Float(value) } else { Arg::Int(value as i64) };
        let operands = terms.iter().map(|(_, number)| self.cast(number, is_float)).collect();
        [Arg::Array(terms.iter().map(|term| constant(term.0)).collect()), Arg::Array(operands), constant(0.0)]
    }

    /// A domain that holds every value of a sum.
    pub(super) fn domain_of_sum(&self, terms: &[Term], is_float: bool) -> Domain {
        let (mut low, mut high) = (0.0, 0.0);
        for (weight, number) in terms.iter().filter(|term| term.0 != 0.0) {
            let ends = <[f64; 2]>::from(self.range(number)).map(|end| end * weight);
            let (least, most) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
            // Terms that cancel leave their rounding errors in the sum.
            let doubt = |end: f64| if is_float { end.abs() * 1e-9 } else { 0.0 };
            (low, high) = (low + least - doubt(least), high + most + doubt(most));
        }
        // Infinities of both signs leave no number.
        spanning((low.max(f64::NEG_INFINITY), high.min(f64::INFINITY)), is_float)
    }

    /// An integer, unless a weight or a number may have a fraction.
    pub fn sum(&mut self, terms: &[Term]) -> Arg {
        let is_float = self.is_fractional(terms);
        let total = self.introduce(self.domain_of_sum(terms, is_float));
        let [weights, operands, zero] = self.linear(&[terms, &[(-1.0, total.clone())]].concat(), is_float);
        let equation = if is_float { Relation::FloatLinEq } else { Relation::IntLinEq };
        self.constraints
            .push(Constraint { defines: total.var(), ..Constraint::new(equation(weights, operands, zero)) });
        total
    }

    /// Requires that the terms add up to at most zero.
    pub fn require_nonpositive(&mut self, terms: &[Term]) {
        let is_float = self.is_fractional(terms);
        let [weights, operands, zero] = self.linear(terms, is_float);
        self.require(if is_float { Relation::FloatLinLe } else { Relation::IntLinLe }(weights, operands, zero));
    }

    /// Of two numbers of one type, which is not Boolean.
    pub fn require_equal(&mut self, one: &Arg, other: &Arg) {
        let equation = if self.domain_of(one).is_float() { Relation::FloatEq } else { Relation::IntEq };
        self.require(equation(one.clone(), other.clone()));
    }

    /// `|one - other|`.
    pub fn gap(&mut self, one: &Arg, other: &Arg) -> Arg {
        let difference = self.sum(&[(1.0, one.clone()), (-1.0, other.clone())]);
        let ((low, high), is_float) = (self.range(&difference), self.domain_of(&difference).is_float());
        let absolute = if is_float { Relation::FloatAbs } else { Relation::IntAbs };
        self.define(spanning((0.0, high.max(-low)), is_float), |result| absolute(difference, result))
    }

    /// The least of some numbers, or the greatest.
    pub fn extremum(&mut self, numbers: &[Arg], is_greatest: bool) -> Arg {
        let is_float = numbers.iter().any(|number| self.domain_of(number).is_float());
        let pick = if is_greatest { f64::max } else { f64::min };
        let ranges = numbers.iter().map(|number| self.range(number));
        let range = ranges.reduce(|one, other| (pick(one.0, other.0), pick(one.1, other.1))).unwrap_or_default();
        let items = Arg::Array(numbers.iter().map(|number| self.cast(number, is_float)).collect());
        let relation = match (is_float, is_greatest) {
            (false, false) => Relation::ArrayIntMinimum,
            (false, true) => Relation::ArrayIntMaximum,
            (true, false) => Relation::ArrayFloatMinimum,
            (true, true) => Relation::ArrayFloatMaximum,
        };
        self.define(spanning(range, is_float), |result| relation(result, items))
    }
}

/// A domain that holds a range whose ends may have been rounded. Propagation makes it tight.
fn spanning((low, high): (f64, f64), is_float: bool) -> Domain {
    let is_exact = !is_float && low.abs().max(high.abs()) < 1e12;
    match is_float {
        true => Domain::Float(low - 1.0 - low.abs() * 1e-6, high + 1.0 + high.abs() * 1e-6),
        false => Domain::Int(is_exact.then(|| IntSet::range(low as i64, high as i64))),
    }
}
