//! Linear inequalities that can be added up. Small integers are exact, and all else is rounded to the safe side.

use crate::engine::domain::atom::{IntView, SignedVar};
use crate::engine::domain::ordinal::{from_ordinal, ordinal};
use crate::engine::{Atom, Domains, Reason};

/// Integers below this are exact as floats.
const EXACT: f64 = (1u64 << 53) as f64;

#[derive(Clone, Copy, Debug)]
struct Addend {
    /// Positive.
    weight: f64,
    var: SignedVar,
    /// Whether the variable stands for the float with that ordinal.
    is_real: bool,
}

impl Addend {
    /// At most the number that the variable stands for when it has `value`.
    fn number(self, value: i64) -> f64 {
        match value as f64 {
            _ if self.is_real => from_ordinal(value),
            exact if exact.abs() < EXACT => exact,
            rounded => rounded.next_down(),
        }
    }

    fn largest_magnitude(self, domains: &Domains) -> f64 {
        [self.var, -self.var].map(|side| -self.number(domains.root_min(side.view()))).into_iter().fold(0.0, f64::max)
    }
}

/// `total + a * b`, and a bound on its error.
fn accumulate(total: f64, a: f64, b: f64) -> (f64, f64) {
    let (product, sum) = (a * b, total + a * b);
    let is_exact = [total, a, b, product, sum].iter().all(|x| x.abs() < EXACT && x.fract() == 0.0);
    (sum, if is_exact { 0.0 } else { 4.0 * f64::EPSILON * (total.abs() + product.abs()) + f64::MIN_POSITIVE })
}

/// At least `total + a * b`.
fn accumulate_up(total: f64, a: f64, b: f64) -> f64 {
    let (sum, error) = accumulate(total, a, b);
    sum + error
}

fn gcd(a: f64, b: f64) -> f64 {
    if b == 0.0 { a } else { gcd(b, a % b) }
}

/// `Σ weight * variable <= limit`. A limit that is not finite says nothing.
#[derive(Clone, Debug, Default)]
pub struct Inequality {
    addends: Vec<Addend>,
    limit: f64,
}

impl Inequality {
    /// A longer choice of inequalities is not worth following.
    pub const MOST_CASES: usize = 16;

    /// `Σ weight * view <= limit`, with weights that are not negative.
    pub fn of_ints(terms: impl IntoIterator<Item = (i64, IntView)>, limit: i64) -> Self {
        let (mut addends, mut limit) = (Vec::new(), i128::from(limit));
        for (weight, view) in terms {
            if weight as f64 >= EXACT {
                return Self { addends, limit: f64::INFINITY };
            }
            limit -= i128::from(weight) * i128::from(view.offset);
            addends.push(Addend { weight: weight as f64, var: view.var, is_real: false });
        }
        let limit = limit as f64;
        Self { addends, limit: if limit.abs() < EXACT { limit } else { limit.next_up() } }
    }

    /// `lesser <= greater`.
    pub fn between(lesser: IntView, greater: IntView) -> Self {
        Self::of_ints([(1, lesser), (1, -greater)], 0)
    }

    /// `Σ term <= limit + tolerance * Σ |term|`, where a term is a positive weight times the float with the view's ordinal.
    pub fn of_floats(terms: &[(f64, IntView)], limit: f64, tolerance: f64, domains: &Domains) -> Self {
        let mut sum = Self { addends: Vec::new(), limit };
        for &(weight, view) in terms {
            let (low, high) = (from_ordinal(domains.root_min(view)), from_ordinal(domains.root_max(view)));
            sum.limit = accumulate_up(sum.limit, (weight * tolerance).next_up(), high.max(-low));
            if view.offset == 0 {
                sum.addends.push(Addend { weight, var: view.var, is_real: true });
            } else {
                sum.limit = accumulate_up(sum.limit, weight, -low);
            }
        }
        sum
    }

    /// The variables whose lower bounds count against the limit.
    pub(in crate::engine) fn variables(&self) -> impl ExactSizeIterator<Item = SignedVar> + '_ {
        self.addends.iter().map(|addend| addend.var)
    }

    /// The terms and the limit, if they are exact integers.
    pub(in crate::engine) fn over_integers(&self) -> Option<(Vec<(i128, SignedVar)>, i128)> {
        let terms = self.is_whole().then(|| self.addends.iter().map(|addend| (addend.weight as i128, addend.var)))?;
        Some((terms.collect(), self.limit.floor() as i128))
    }

    fn is_whole(&self) -> bool {
        let is_whole = |addend: &Addend| !addend.is_real && addend.weight < EXACT && addend.weight.fract() == 0.0;
        self.addends.iter().all(is_whole) && self.limit.abs() < EXACT
    }

    fn addend_of(&self, var: SignedVar) -> Option<Addend> {
        self.addends.iter().copied().find(|addend| addend.var == var)
    }

    /// What a difference of two ordinals says of their floats.
    fn over_floats(&self, domains: &Domains) -> Option<Self> {
        let [a, b] = self.addends[..] else { return None };
        let is_difference = [a, b].iter().all(|addend| addend.weight == 1.0 && !addend.is_real);
        let addends = [a, b].map(|addend| Addend { is_real: true, ..addend });
        let is_finite = |var: SignedVar| domains.root_min(var.view()) >= ordinal(f64::MIN);
        let is_sound = is_difference && [a.var, -a.var, b.var, -b.var].into_iter().all(is_finite);
        let largest = addends[0].largest_magnitude(domains).max(addends[1].largest_magnitude(domains));
        let widest_step = 2.0 * f64::EPSILON * largest + f64::MIN_POSITIVE;
        (is_sound && self.limit.is_finite())
            .then(|| Self { addends: addends.into(), limit: self.limit.max(0.0) * widest_step })
    }

    /// Puts its lower bound in place of each variable that `is_steady`, and adds that to `reason`.
    pub(in crate::engine) fn substitute(
        &mut self,
        is_steady: impl Fn(SignedVar) -> bool,
        domains: &Domains,
        reason: &mut Reason,
    ) {
        for addend in self.addends.extract_if(.., |addend| is_steady(addend.var)) {
            let min = domains.var_min(addend.var);
            self.limit = accumulate_up(self.limit, addend.weight, -addend.number(min));
            reason.push(Atom::at_least(addend.var, min));
        }
        self.round();
    }

    /// Divides an inequality of integers by its weights' common divisor.
    fn round(&mut self) {
        if self.is_whole() {
            let divisor = self.addends.iter().fold(0.0, |divisor, addend| gcd(addend.weight, divisor)).max(1.0);
            self.addends.iter_mut().for_each(|addend| addend.weight /= divisor);
            self.limit = (self.limit.floor() as i64).div_euclid(divisor as i64) as f64;
        }
    }

    /// The sum of multiples of both inequalities in which `var` here cancels its negation there.
    pub(in crate::engine) fn eliminate(&self, var: SignedVar, other: Self, domains: &Domains) -> Option<Self> {
        let own = self.addend_of(var)?;
        let Some(opposite) = other.addend_of(-var) else { return Some(other) };
        if own.is_real && !opposite.is_real {
            return self.eliminate(var, other.over_floats(domains)?, domains);
        } else if opposite.is_real && !own.is_real {
            return self.over_floats(domains)?.eliminate(var, other, domains);
        }
        let mut sum = Self::default();
        for (part, factor, cancelled) in [(self, opposite.weight, var), (&other, own.weight, -var)] {
            sum.limit = accumulate_up(sum.limit, factor, part.limit);
            let first = part.addends.iter().position(|addend| addend.var == cancelled);
            for (_, &addend) in part.addends.iter().enumerate().filter(|&(place, _)| Some(place) != first) {
                sum.add(factor, addend, domains);
            }
        }
        sum.round();
        Some(sum)
    }

    fn add(&mut self, factor: f64, addend: Addend, domains: &Domains) {
        let is_same = |known: &Addend| known.var.variable() == addend.var.variable() && known.is_real == addend.is_real;
        let known = self.addends.iter().position(is_same).map(|place| self.addends.swap_remove(place));
        let total = known.map_or(0.0, |known| if known.var == addend.var { known.weight } else { -known.weight });
        let (weight, error) = accumulate(total, factor, addend.weight);
        if error != 0.0 {
            self.limit = accumulate_up(self.limit, error, addend.largest_magnitude(domains));
        }
        if weight != 0.0 {
            let var = if weight < 0.0 { -addend.var } else { addend.var };
            self.addends.push(Addend { weight: weight.abs(), var, ..addend });
        }
    }

    /// The lower bound of `target` that follows from those of the other variables: `i64::MAX` if they exceed the limit
    /// by themselves, and `i64::MIN` if nothing follows.
    pub(in crate::engine) fn bound_of(&self, target: SignedVar, domains: &Domains) -> i64 {
        let place = self.addends.iter().position(|addend| addend.var == -target);
        if self.variables().filter(|&var| var == -target).count() > 1 {
            return i64::MIN;
        }
        let others = self.addends.iter().enumerate().filter(|&(at, _)| Some(at) != place);
        let slack = others.fold(self.limit, |slack, (_, addend)| {
            accumulate_up(slack, addend.weight, -addend.number(domains.var_min(addend.var)))
        });
        let Some(own) = place.map(|place| self.addends[place]) else {
            return if slack.is_finite() && slack < 0.0 { i64::MAX } else { i64::MIN };
        };
        match (-slack / own.weight).next_down() {
            bound if !bound.is_finite() || !own.weight.is_normal() => i64::MIN,
            bound if own.is_real => ordinal(bound),
            bound => bound.ceil() as i64,
        }
    }
}
