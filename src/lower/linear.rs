//! Comparisons and linear constraints, each lowered to the cheapest form that says the same.

use super::sum::saturate;
use super::{Call, Control, Lowering, Posted, Sum};
use crate::engine::{Atom, IntView, Lit, SignedVar};
use crate::model::{Arg, Comparison, Consistency, Predicate};
use crate::presolve::modular_inverse;
use crate::propagators::equality::Equality;
use crate::propagators::equality_graph::EqualityGraph;
use crate::propagators::linear::{LongSum, ShortSum, SumDiffers, Wide, WideSum};

/// Bounds converge slowly on an equation of two terms whose weights are both above this.
const LEAST_STRIDE: Wide = Wide::new(16);

pub(super) fn post(cx: &mut Lowering, call: &Call) -> Posted {
    let linear = call.predicate.linear(call.args).expect("a linear predicate");
    let mut sum = cx.sum(linear.int_terms());
    if linear.is_weighted() {
        cx.look_up_choices(&mut sum)?;
    }
    match linear.comparison {
        Comparison::Equal if call.predicate == Predicate::IntLinEq && call.consistency == Consistency::Domain => {
            cx.is_zero_by_value(call.control, sum)
        }
        Comparison::Equal => cx.is_zero(call.control, sum),
        Comparison::Different => cx.is_not_zero(call.control, sum),
        Comparison::AtMost => cx.at_most_zero(call.control, sum),
        Comparison::Below => cx.at_most_zero(call.control, sum.plus(1)),
    }
}

impl Lowering<'_> {
    pub fn sum<'b>(&mut self, terms: impl Iterator<Item = (i64, &'b Arg)>) -> Sum {
        let mut sum = Sum::default();
        sum.terms.reserve(terms.size_hint().0);
        for (weight, arg) in terms {
            match arg.var() {
                Some(var) => sum.add(weight, self.variable(var)),
                None => sum.constant += Wide::from(weight) * Wide::from(arg.int()),
            }
        }
        sum
    }

    /// `before + gap <= after`.
    pub fn precedes(&mut self, control: Control, before: IntView, gap: i64, after: IntView) -> Posted {
        self.at_most_zero(control, Sum::of([(1, before), (-1, after)]).plus(gap))
    }

    /// `x = y`.
    pub fn equal(&mut self, control: Control, x: IntView, y: IntView) -> Posted {
        self.is_zero(control, Sum::of([(1, x), (-1, y)]))
    }

    /// `sum <= 0`.
    pub fn at_most_zero(&mut self, control: Control, sum: Sum) -> Posted {
        if !self.domains().is_false(control.fails) {
            self.at_most_zero_if(control.fails, sum.negated().plus(1))?;
        }
        self.at_most_zero_if(control.holds, sum)
    }

    pub fn is_not_zero(&mut self, control: Control, sum: Sum) -> Posted {
        self.is_zero(control.negated(), sum)
    }

    /// `sum = 0`.
    pub fn is_zero(&mut self, control: Control, mut sum: Sum) -> Posted {
        sum.normalise(self.domains());
        let divisible = sum.reduce();
        let (min, max) = sum.bounds(self.domains());
        if !divisible || min > 0 || max < 0 {
            return self.atom(control, Atom::FALSE);
        }
        self.note_equation(control, &sum);
        let narrow = sum.narrow(self.domains());
        match (&sum.terms[..], narrow) {
            ([], _) => self.atom(control, Atom::TRUE),
            (&[(_, var)], _) => self.atom(control, var.view().equals(saturate(-sum.constant))),
            (&[a, b], _) if self.domains().is_boolean(a.1) || self.domains().is_boolean(b.1) => {
                let ((weight, switch), other) = if self.domains().is_boolean(a.1) { (a, b) } else { (b, a) };
                self.equation_by_cases(control, (weight, switch), other, sum.constant)
            }
            (&[(Wide::ONE, x), (Wide::ONE, y)], Some((_, constant))) => {
                self.binary_equation(control, x.view(), -y.view() - constant)
            }
            (_, Some((terms, constant))) if self.domains().is_true(control.holds) && self.is_small_scaling(&terms) => {
                self.clause([!control.fails])?;
                self.chain_by_value(terms, constant)
            }
            (&[a, b], _)
                if self.domains().is_true(control.holds) && a.0.min(b.0) > LEAST_STRIDE && self.may_introduce =>
            {
                self.clause([!control.fails])?;
                self.parametrise(a, b, sum.constant)
            }
            (_, narrow) => {
                if !self.domains().is_false(control.holds) {
                    self.at_most_zero_if(control.holds, sum.negated())?;
                    self.at_most_zero_if(control.holds, sum.clone())?;
                }
                match narrow {
                    _ if self.domains().is_false(control.fails) => Ok(()),
                    // At an end of its range a sum differs exactly when it is inside.
                    _ if min == 0 => self.at_most_zero_if(control.fails, sum.negated().plus(1)),
                    _ if max == 0 => self.at_most_zero_if(control.fails, sum.plus(1)),
                    Some((terms, constant)) => self.post(SumDiffers::new(control.fails, terms, -constant)),
                    None => self.post(WideSum {
                        enabler: control.fails,
                        terms: sum.terms,
                        limit: -sum.constant,
                        differs: true,
                    }),
                }
            }
        }
    }

    /// `a * x + b * y + constant = 0` for coprime weights, as `x = x0 + b * t` and `y = y0 - a * t`.
    fn parametrise(&mut self, (a, x): (Wide, SignedVar), (b, y): (Wide, SignedVar), constant: Wide) -> Posted {
        let x0 = (-constant).rem_euclid(b) * Wide::from(modular_inverse((a % b).as_i128(), b.as_i128())) % b;
        let y0 = (-constant - a * x0) / b;
        let (low, high) = self.domains().bounds(x.view());
        let [low, high] = [low, high].map(|end| saturate((Wide::from(end) - x0).div_euclid(b)));
        let t = self.new_int(low, high)?;
        for (var, start, stride) in [(x, x0, b), (y, y0, -a)] {
            let mut sum = Sum::of([(-1, var.view())]).plus(start);
            sum.add(stride, t);
            self.is_zero(Control::ALWAYS, sum)?;
        }
        Ok(())
    }

    /// An equation of two terms, the first over a Boolean, as clauses for each of its values.
    fn equation_by_cases(
        &mut self,
        control: Control,
        (step, switch): (Wide, SignedVar),
        (weight, other): (Wide, SignedVar),
        constant: Wide,
    ) -> Posted {
        let (low, high) = self.domains().bounds(switch.view());
        for value in [low, high] {
            let rest = -constant - step * Wide::from(value);
            let equal = if rest % weight == 0 { other.view().equals(saturate(rest / weight)) } else { Atom::FALSE };
            self.any_of(control.holds, [switch.view().differs(value), equal])?;
            self.any_of(control.fails, [switch.view().differs(value), !equal])?;
        }
        if self.domains().is_true(control.holds) && self.domains().size(other.view()) > 2 {
            let solve = |value: i64| saturate((-constant - step * Wide::from(value)) / weight);
            self.restrict(other.view(), &[solve(low), solve(high)].into_iter().collect())?;
        }
        Ok(())
    }

    /// Tells the graph of equalities of a comparison that is enforced elsewhere.
    pub(super) fn note_equality(&mut self, control: Control, sides: [IntView; 2]) {
        if sides.iter().all(|&side| self.domains().is_wide(side)) {
            self.equalities.push(Equality { sides, if_equal: control.holds, if_different: control.fails });
        }
    }

    pub(super) fn post_equality_graph(&mut self) {
        let Some(graph) = EqualityGraph::new(&self.equalities, &mut self.engine.domains) else { return };
        self.engine.post(graph);
        for equality in self.equalities.iter().filter(|equality| self.engine.domains.is_open(equality.if_equal)) {
            for side in equality.sides {
                self.hints.comparisons.entry(side.var.positive()).or_default().push(equality.if_equal);
            }
        }
    }

    fn binary_equation(&mut self, control: Control, x: IntView, y: IntView) -> Posted {
        self.note_equality(control, [x, y]);
        if self.domains().is_true(control.fails) {
            for (this, other) in [(x, y), (y, x)] {
                let (this, other) = if this.var.is_negated() { (-this, -other) } else { (this, other) };
                self.differing.push((this - this.offset, other - this.offset));
            }
            return self.clause([!control.holds]);
        }
        self.post(Equality { sides: [x, y], if_equal: control.holds, if_different: control.fails })
    }

    fn at_most_zero_if(&mut self, enabler: Lit, mut sum: Sum) -> Posted {
        if self.domains().is_false(enabler) {
            return Ok(());
        }
        sum.normalise(self.domains());
        let (min, max) = sum.bounds(self.domains());
        if max <= 0 {
            return Ok(());
        } else if min > 0 {
            return self.clause([!enabler]);
        }
        let is_boolean = |term: &(Wide, SignedVar)| self.domains().is_boolean(term.1);
        // A Boolean that satisfies the constraint alone needs no more weight than that takes.
        for term in sum.terms.iter_mut().filter(|term| term.0 > max && is_boolean(term)) {
            sum.constant += (term.0 - max) * Wide::from(self.domains().var_max(term.1));
            term.0 = max;
        }
        let (escapes, rest): (Vec<_>, Vec<_>) = sum.terms.iter().partition(|term| term.0 == max && is_boolean(term));
        let below_max = |var: SignedVar| !Atom::at_least(var, self.domains().var_max(var));
        if rest.len() <= 1 {
            let lowered = rest.iter().map(|&(weight, var)| {
                let top = Wide::from(self.domains().var_max(var));
                var.view().at_most(saturate(top + (-max).div_euclid(weight)))
            });
            let atoms: Vec<Atom> = escapes.iter().map(|term| below_max(term.1)).chain(lowered).collect();
            return self.any_of(enabler, atoms);
        }
        if let ([(weight, var)], true) = (&escapes[..], self.domains().is_true(enabler)) {
            // A big-M term is an enabler.
            let constant = sum.constant + weight * Wide::from(self.domains().var_max(*var));
            let switch = below_max(*var);
            let enabler = !self.literal(switch);
            return self.at_most_zero_if(enabler, Sum { terms: rest, constant });
        }
        sum.reduce();
        self.post_inequality(enabler, sum)
    }

    fn post_inequality(&mut self, enabler: Lit, sum: Sum) -> Posted {
        let is_boolean = |var| self.domains().is_boolean(var);
        if let [(Wide::ONE, x), (Wide::ONE, y)] = sum.terms[..]
            && !is_boolean(x)
            && !is_boolean(y)
            && let Ok(gap) = i64::try_from(sum.constant)
        {
            return self.engine.add_difference(enabler, x, gap, -y);
        }
        let Some((terms, constant)) = sum.narrow(self.domains()) else {
            return self.post(WideSum { enabler, terms: sum.terms, limit: -sum.constant, differs: false });
        };
        let limit = -constant;
        match terms[..] {
            [a, b] => self.post(ShortSum { enabler, terms: [a, b], limit }),
            [a, b, c] => self.post(ShortSum { enabler, terms: [a, b, c], limit }),
            _ => {
                let long = LongSum::new(enabler, terms, limit, &mut self.engine.domains);
                self.post(long)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::model::{Arg, Predicate};
    use crate::testing::{Case, Check, Strength, array};

    const COMPARISONS: [Predicate; 4] = [Predicate::IntEq, Predicate::IntNe, Predicate::IntLe, Predicate::IntLt];
    const SUMS: [Predicate; 3] = [Predicate::IntLinEq, Predicate::IntLinNe, Predicate::IntLinLe];

    fn sum(case: &mut Case, scale: i64, term: fn(&mut Case) -> Arg) -> Vec<Arg> {
        let length = case.random.usize(0..=5);
        let weight = |case: &mut Case| Arg::Int([1, -1, 1, -1, 0, 2, -3, 7][case.random.usize(..8)] * scale);
        let weights = array((0..length).map(|_| weight(case)));
        vec![weights, array((0..length).map(|_| term(case))), Arg::Int(case.random.i64(-6..=6) * scale)]
    }

    #[test]
    fn comparisons() {
        for name in COMPARISONS {
            Check::of(name).run(|case| vec![case.int(), case.int()]);
            Check::of(name).unreified().strength(Strength::Domain).run(|case| vec![case.int(), case.int()]);
        }
        Check::of(Predicate::IntPlus).strength(Strength::Bounds).run(|case| vec![case.int(), case.int(), case.int()]);
        Check::of(Predicate::Bool2Int).run(|case| vec![case.boolean(), case.int()]);
    }

    #[test]
    fn sums() {
        for name in SUMS {
            Check::of(name).cases(600).run(|case| sum(case, 1, Case::int));
            Check::of(name).cases(300).run(|case| sum(case, 1, |case| case.int_in(0, 1)));
        }
        Check::of(Predicate::IntLinLe).strength(Strength::Bounds).run(|case| sum(case, 1, Case::int));
        Check::of(Predicate::BoolLinLe).run(|case| sum(case, 1, Case::boolean));
        Check::of(Predicate::BoolLinEq).run(|case| [&sum(case, 1, Case::boolean)[..2], &[case.int()]].concat());
    }

    #[test]
    fn equations_of_two_large_weights() {
        Check::of(Predicate::IntLinEq).cases(200).run(|case| {
            let [a, b] = [0; 2].map(|_| case.random.i64(17..40) * [1, -1][case.random.usize(..2)]);
            let right = Arg::Int(a * case.random.i64(-9..9) + b * case.random.i64(-9..9));
            vec![array([a, b].map(Arg::Int)), array([case.fresh_int(-30, 30), case.fresh_int(-20, 25)]), right]
        });
    }

    #[test]
    fn huge_numbers_do_not_overflow() {
        for name in SUMS {
            Check::of(name).run(|case| sum(case, 1 << 59, Case::int));
            Check::of(name).cases(300).run(|case| sum(case, 1, Case::huge_int));
            Check::of(name).run(|case| sum(case, 1 << 59, Case::huge_int));
        }
        for name in COMPARISONS {
            Check::of(name).run(|case| vec![case.huge_int(), case.huge_int()]);
        }
    }
}
