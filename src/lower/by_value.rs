//! Domain-consistent linear equations, as a chain of links with two or three terms.

use super::{Control, Lowering, Posted, Sum};
use crate::engine::{Conflict, IntView};
use crate::propagators::element::{Scaled, Strided};
use crate::propagators::linear::Term;

/// Past these, an equation that asks for domain consistency gets bounds consistency.
const MOST_TERMS: usize = 8;
const WIDEST: i64 = 1 << 18;
const MOST_WORDS_PER_RUN: i64 = 1 << 14;
/// `y = a * x + c` is domain consistent unasked up to these widths of `x` and `y`.
const SMALL_SCALING: (i64, i64) = (64, 1 << 10);

impl Lowering<'_> {
    fn width(&self, term: &Term) -> i64 {
        self.domains().max(term.view()) - self.domains().min(term.view())
    }

    pub(super) fn is_small_scaling(&self, terms: &[Term]) -> bool {
        let [a, b] = terms else { return false };
        let (x, y) = if a.weight == 1 { (b, a) } else { (a, b) };
        y.weight == 1 && self.width(x) <= SMALL_SCALING.0 && x.weight * self.width(x) <= SMALL_SCALING.1
    }

    /// `sum = 0`, domain consistent if it always holds and is small enough.
    pub fn is_zero_by_value(&mut self, control: Control, mut sum: Sum) -> Posted {
        sum.normalise(self.domains());
        let mut reduced = sum.clone();
        if self.domains().is_true(control.holds)
            && reduced.reduce()
            && let Some((mut terms, constant)) = reduced.narrow(self.domains())
            && (terms.len() > 2 || terms.len() == 2 && terms.iter().any(|term| term.weight > 1))
            && self.is_affordable(&mut terms)
        {
            self.clause([!control.fails])?;
            return self.chain_by_value(terms, constant);
        }
        self.is_zero(control, sum)
    }

    /// Puts the terms in the order of the chain, with its result last.
    fn arrange(&self, terms: &mut [Term]) {
        terms.sort_by_key(|term| (term.weight, -self.width(term)));
        terms.rotate_left(1);
    }

    fn is_affordable(&self, terms: &mut [Term]) -> bool {
        self.arrange(terms);
        let last = terms.len() - 1;
        let (mut span, mut words) = (0, 0i64);
        for term in &terms[..last + usize::from(terms[last].weight > 1)] {
            words = words.saturating_add(self.width(term).saturating_mul(span / 64 + 1));
            span += term.weight * self.width(term);
        }
        terms.len() <= MOST_TERMS && span <= WIDEST && words <= MOST_WORDS_PER_RUN
    }

    /// `Σ terms + constant = 0`. The links share one variable each, so their consistency is that of the whole.
    pub(super) fn chain_by_value(&mut self, mut terms: Vec<Term>, constant: i64) -> Posted {
        self.arrange(&mut terms);
        let (last, rest) = terms.split_last().expect("there are two terms or more");
        let total = -self.scaled(last)? - constant;
        if let [only] = rest {
            return self.scale(only, total);
        }
        let mut partial = self.scaled(&rest[0])?;
        for (place, term) in rest.iter().enumerate().skip(1) {
            let ((low, high), (min, max)) = (self.domains().bounds(partial), self.domains().bounds(term.view()));
            let (min, max) = (low + term.weight * min, high + term.weight * max);
            let next = if place + 1 == rest.len() { total } else { self.new_int(min, max)? };
            self.require(next.at_least(min))?;
            self.require(next.at_most(max))?;
            let link = Sum::of([(term.weight, term.view()), (1, partial), (-1, next)]);
            self.is_zero(Control::ALWAYS, link)?;
            self.engine.domains.expect_holes(next);
            self.post(Strided::new(term.weight, term.view(), partial, next))?;
            partial = next;
        }
        Ok(())
    }

    fn scaled(&mut self, term: &Term) -> Result<IntView, Conflict> {
        if term.weight == 1 {
            return Ok(term.view());
        }
        let (min, max) = self.domains().bounds(term.view());
        let product = self.new_int(term.weight * min, term.weight * max)?;
        self.scale(term, product).map(|()| product)
    }

    fn scale(&mut self, term: &Term, product: IntView) -> Posted {
        self.restrict(product, &self.domains().values(term.view()).map(|value| term.weight * value).collect())?;
        self.post(Scaled { factor: term.weight, x: term.view(), z: product })
    }
}

#[cfg(test)]
mod tests {
    use crate::model::{Arg, Consistency, Predicate};
    use crate::testing::{Check, Strength, array};

    fn annotated() -> Check {
        Check::of(Predicate::IntLinEq).annotated(Consistency::Domain)
    }

    #[test]
    fn annotated_equations_are_domain_consistent() {
        for length in 2..=4 {
            for check in [annotated().unreified().strength(Strength::Domain).cases(400), annotated()] {
                check.run(|case| {
                    let weights = array((0..length).map(|_| Arg::Int([1, -1, 1, 2, -3, 4][case.random.usize(..6)])));
                    vec![weights, case.ints(length..=length, -3, 3), case.constant(-4, 4)]
                });
            }
        }
        annotated().run(|case| {
            vec![array([1, 1, -1].map(Arg::Int)), array([case.huge_int(), case.int(), case.huge_int()]), Arg::Int(0)]
        });
    }

    #[test]
    fn rows_of_several_words() {
        annotated().unreified().cases(4).strength(Strength::Domain).run(|case| {
            let terms = [case.fresh_int(0, 2), case.fresh_int(-3, 66), case.fresh_int(30, 170)];
            vec![array([67, 1, -1].map(Arg::Int)), array(terms), case.constant(-9, 9)]
        });
    }

    #[test]
    fn small_scalings_need_no_annotation() {
        Check::of(Predicate::IntLinEq).unreified().strength(Strength::Domain).run(|case| {
            vec![
                array([case.constant(-3, 3), Arg::Int(1)]),
                array([case.int(), case.int_in(-9, 9)]),
                case.constant(-2, 2),
            ]
        });
    }
}
