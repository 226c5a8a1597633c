//! Making forms from forms, and limiting them.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::{Curve, EVERYTHING, Form, Kind, Range, Reader, Step, Sum, Term, hull};
use crate::model::IntSet;
use crate::presolve::gcd;
use crate::structure::choices::{Amount, LARGEST};

/// A function that is not monotone is inverted value by value, over at most so many.
pub(super) const WIDEST_TABLE: i64 = 1 << 18;

impl Reader<'_> {
    /// `Σ weight * form`
    pub fn linear(&mut self, operands: impl IntoIterator<Item = (i64, Form)>) -> Option<Form> {
        let (mut constant, mut open) = (0i64, Vec::new());
        for (weight, form) in operands.into_iter().filter(|operand| operand.0 != 0) {
            (weight.unsigned_abs() <= LARGEST as u64).then_some(())?;
            match form.constant() {
                Some(value) => constant = constant.checked_add(weight.checked_mul(value)?)?,
                None => open.push((weight, form)),
            }
        }
        if let [(weight, form)] = &open[..] {
            return Some(form.clone().then(Step::Affine(*weight, constant))).filter(|form| is_modest(form.range()));
        }
        let (mut terms, mut parts) = (Vec::new(), Vec::new());
        for (weight, form) in open {
            is_modest(Step::Affine(weight, 0).image(form.range())).then_some(())?;
            match form {
                Form::Amount(amount) => {
                    let base = commonest(amount.values());
                    constant = constant.checked_add(weight * base)?;
                    terms.extend(terms_of(&amount, |value| weight * (value - base)).filter(|term| term.weight != 0));
                }
                Form::Of(at, curve, _) => {
                    let (sum, curve) = (&self.network.sums[at as usize], curve.then(Step::Affine(weight, 0)));
                    let Some((factor, addend)) = curve.as_affine().filter(|_| sum.kind == Kind::Total) else {
                        parts.push((at, curve));
                        continue;
                    };
                    constant = constant.checked_add(addend)?;
                    terms.extend(
                        sum.terms.iter().map(|&term| Term { weight: term.weight.saturating_mul(factor), ..term }),
                    );
                    parts
                        .extend(sum.parts.iter().map(|(at, curve)| (*at, curve.clone().then(Step::Affine(factor, 0)))));
                }
            }
        }
        Some(self.total(terms, parts)?.then(Step::Affine(1, constant))).filter(|form| is_modest(form.range()))
    }

    /// Multiples of the same terms share one sum, so that all its limits are in one place.
    pub(super) fn total(&mut self, mut terms: Vec<Term>, parts: Vec<(u32, Curve)>) -> Option<Form> {
        self.spend(terms.len() + 4 * parts.len())?;
        terms.iter().all(|term| is_modest((term.weight, term.weight))).then_some(())?;
        terms.sort_unstable();
        terms.dedup_by(|next, kept| {
            let is_same = (next.choice, next.option) == (kept.choice, kept.option);
            kept.weight += if is_same { next.weight } else { 0 };
            is_same
        });
        terms.retain(|term| term.weight != 0);
        if !parts.is_empty() {
            return self.add(Kind::Total, terms, parts);
        }
        let (Some(&first), Some(last)) = (terms.first(), terms.last()) else { return Some(0.into()) };
        if first.choice == last.choice {
            let mut values = vec![0; self.choices.is_allowed[first.choice as usize].len()];
            terms.iter().for_each(|term| values[usize::from(term.option)] = term.weight);
            return Some(Form::Amount(Amount::new(first.choice, values)));
        }
        let factor =
            terms.iter().fold(0, |divisor, term| gcd(divisor, term.weight.into())) as i64 * first.weight.signum();
        terms.iter_mut().for_each(|term| term.weight /= factor);
        let key = FxBuildHasher.hash_one(&terms);
        let form = match self.totals.get(&key) {
            Some(&at) if self.network.sums[at as usize].terms == terms => self.whole(at),
            _ => {
                let form = self.add(Kind::Total, terms, parts)?;
                self.totals.insert(key, self.network.sums.len() as u32 - 1);
                form
            }
        };
        Some(form.then(Step::Affine(factor, 0)))
    }

    pub(super) fn maximum(&mut self, mut forms: Vec<Form>) -> Option<Form> {
        let floor = forms.iter().map(|form| form.range().0).max()?;
        forms.retain(|form| form.range().1 > floor);
        let forms = Vec::from_iter(forms.into_iter().map(|form| match form.range() {
            (low, _) if low < floor => form.then(Step::AtLeast(floor)),
            _ => form,
        }));
        if forms.len() <= 1 {
            return forms.into_iter().next().or(Some(floor.into()));
        } else if forms.iter().all(|form| form.range() == (0, 1)) {
            return Some(self.linear(forms.into_iter().map(|form| (1, form)))?.then(Step::Within((1, EVERYTHING.1))));
        }
        let (mut amounts, mut parts) = (Vec::new(), Vec::new());
        for form in forms {
            match form {
                Form::Amount(amount) => amounts.push(amount),
                Form::Of(at, curve, _) => parts.push((at, curve)),
            }
        }
        let mut terms = Vec::from_iter(amounts.iter().flat_map(|amount| terms_of(amount, |value| value)));
        self.spend(terms.len())?;
        terms.sort_unstable();
        self.add(Kind::Maximum, terms, parts)
    }

    /// Whether two choices that are made from integers give them the same value.
    pub(super) fn same_label(&mut self, a: u32, b: u32) -> Option<Form> {
        self.spend(8)?;
        self.add(Kind::SameLabel([a.min(b), a.max(b)]), Vec::new(), Vec::new())
    }

    fn add(&mut self, kind: Kind, terms: Vec<Term>, parts: Vec<(u32, Curve)>) -> Option<Form> {
        let mut sum = Sum { kind, terms, parts, range: (0, 1), allowed: None, costs: Vec::new() };
        let of_choice = |terms: &[Term]| {
            let is_full = terms.len() >= self.choices.is_allowed[terms[0].choice as usize].len();
            hull(terms.iter().map(|term| term.weight).chain((!is_full).then_some(0)))
        };
        let of_parts = sum.parts.iter().map(|(at, curve)| curve.image(self.network.sums[*at as usize].range));
        let ranges = sum.terms_by_choice().map(of_choice).chain(of_parts);
        let range = ranges.reduce(|a, b| match kind {
            Kind::Maximum => (a.0.max(b.0), a.1.max(b.1)),
            _ => (a.0.saturating_add(b.0), a.1.saturating_add(b.1)),
        });
        sum.range = Some(range.unwrap_or((0, 1))).filter(|&range| is_modest(range))?;
        self.network.sums.push(sum);
        Some(self.whole(self.network.sums.len() as u32 - 1))
    }

    fn whole(&self, sum: u32) -> Form {
        Form::Of(sum, Curve::default(), self.network.sums[sum as usize].range)
    }

    /// Fails if that leaves no value.
    pub(super) fn limit(&mut self, form: &Form, values: &IntSet) -> Option<()> {
        let (at, curve, range) = match form {
            Form::Amount(amount) => {
                let options = self.choices.is_allowed[amount.choice as usize].iter_mut().enumerate();
                options.for_each(|(option, is_allowed)| *is_allowed &= values.contains(amount.under(option)));
                return Some(());
            }
            Form::Of(_, _, range) if values.ranges().iter().any(|own| own.0 <= range.0 && range.1 <= own.1) => {
                return Some(());
            }
            Form::Of(at, curve, range) => (*at as usize, curve, *range),
        };
        let (low, high) = self.network.sums[at].range;
        let reached = values.intersect(&IntSet::range(range.0, range.1));
        let allowed = match reached.ranges().iter().map(|&range| curve.preimage(range)).collect() {
            Some(ranges) => IntSet::from_ranges(ranges),
            None if high - low < WIDEST_TABLE => {
                self.spend((high - low) as usize)?;
                (low..=high).filter(|&x| values.contains(curve.at(x))).collect()
            }
            None => {
                let outer = self.total(Vec::new(), vec![(at as u32, curve.clone())])?;
                return self.limit(&outer, values);
            }
        };
        let (sum, all) = (&mut self.network.sums[at], IntSet::range(low, high));
        let allowed = allowed.intersect(sum.allowed.as_ref().unwrap_or(&all));
        (!allowed.is_empty()).then(|| sum.allowed = Some(allowed).filter(|allowed| *allowed != all))
    }
}

fn is_modest((low, high): Range) -> bool {
    -LARGEST < low && high < LARGEST
}

/// The value of most options, or else zero. Without it as a base, a negated literal would have a term for each option.
fn commonest(values: &[i64]) -> i64 {
    let is_majority = |value: &i64| 2 * values.iter().filter(|&other| other == value).count() > values.len();
    values.iter().copied().take(2).find(is_majority).unwrap_or(0)
}

pub(super) fn terms_of(amount: &Amount, weight: impl Fn(i64) -> i64) -> impl Iterator<Item = Term> {
    (0..).zip(amount.values()).map(move |(option, &value)| Term {
        choice: amount.choice,
        option,
        weight: weight(value),
    })
}
