//! Decisions on floats, which split intervals: no search could try their values one by one.

use fastrand::Rng;

use crate::engine::{Atom, Domains, IntView, SignedVar, Trailed};
use crate::lower::Hints;
use crate::model::{ValueChoice, VarChoice};
use crate::propagators::float::{from_ordinal, interval, ordinal};

/// Numbers up to this size are searched before larger ones, then those up to its square, and so on.
const MODEST: f64 = 1024.0;
/// An interval within this distance of zero is split by counting floats, of which there are so many.
const TINY: f64 = 1e-18;

/// Splits the floats in turn, once all else is fixed.
pub struct Floats {
    views: Vec<IntView>,
    /// The inputs of black boxes, which say nothing until they are fixed.
    sampled: Vec<IntView>,
    /// To be minimised.
    objective: Option<IntView>,
    /// By variable: whether it is a float or a function of one that must not be decided either.
    is_float: Vec<bool>,
    /// The place in `views` whose turn it is.
    turn: Trailed,
}

impl Floats {
    pub fn new(hints: &Hints, domains: &mut Domains) -> Self {
        let open = |view: &&IntView| !domains.is_fixed(**view);
        let mut is_float = Vec::new();
        for view in hints.floats.iter().chain(hints.bands.iter().map(|band| &band.1)).filter(open) {
            is_float.resize(domains.variable_count(), false);
            is_float[view.var.variable()] = true;
        }
        let views = hints.float_objective.iter().chain(&hints.floats).filter(open).copied().collect();
        Self {
            views,
            sampled: hints.sampled_floats.clone(),
            objective: hints.float_objective,
            is_float,
            turn: domains.new_trailed(0),
        }
    }

    pub fn are_open(&self, domains: &Domains) -> bool {
        self.views.iter().any(|&view| !domains.is_fixed(view))
    }

    /// Whether the variable is a float, or a literal of one.
    #[inline]
    pub fn owns(&self, var: SignedVar, domains: &Domains) -> bool {
        !self.is_float.is_empty() && self.is_float.get(domains.owner(var).variable()) == Some(&true)
    }

    /// A value for an input of a black box.
    #[inline]
    pub fn sample(&self, domains: &Domains, random: &mut Rng) -> Option<Atom> {
        self.sampled.iter().find(|&&view| !domains.is_fixed(view)).map(|&view| sample(view, domains, random))
    }

    /// Halves the next open float, towards its roundest value; the objective goes towards its best.
    pub fn decide(&self, domains: &mut Domains) -> Option<Atom> {
        let (first, count) = (domains.get(self.turn) as usize, self.views.len());
        let place = (first..first + count).map(|at| at % count).find(|&at| !domains.is_fixed(self.views[at]))?;
        domains.put(self.turn, place as i64 + 1);
        let objective = self.objective.filter(|objective| objective.var.positive() == self.views[place].var.positive());
        let view = objective.unwrap_or(self.views[place]);
        let (low, high) = interval(domains, view);
        if high - low < TINY && domains.contains(view, 0) {
            return Some(view.equals(0));
        }
        let can_improve = objective.is_some() && high - low > 1e-7 * low.abs().min(high.abs()) + 1e-9;
        Some(halve(view, domains, |cut| can_improve || roundest(low, high) <= cut))
    }
}

/// One `float_search`.
pub struct FloatPhase {
    pub views: Vec<IntView>,
    pub precision: f64,
}

impl FloatPhase {
    /// The best float that is wider than the precision. `degree` and `weight` are as for integers.
    pub fn select(
        &self,
        choice: VarChoice,
        domains: &Domains,
        degree: impl Fn(IntView) -> f64,
        weight: impl Fn(IntView) -> f64,
        random: &mut Rng,
    ) -> Option<IntView> {
        let width = |view| from_ordinal(domains.max(view)) - from_ordinal(domains.min(view));
        let wide = self.views.iter().copied().filter(|&view| width(view) > self.precision.max(0.0));
        super::phase::least(wide, Some((f64::NEG_INFINITY, 0.0)), |view| {
            let (low, high) = interval(domains, view);
            match choice {
                VarChoice::InputOrder | VarChoice::MaxRegret => (f64::NEG_INFINITY, 0.0),
                VarChoice::FirstFail => (width(view), 0.0),
                VarChoice::AntiFirstFail => (-width(view), 0.0),
                VarChoice::Smallest => (low, 0.0),
                VarChoice::Largest => (-high, 0.0),
                VarChoice::SmallestLargest => (high, 0.0),
                VarChoice::LargestSmallest => (-low, 0.0),
                VarChoice::Occurrence => (-degree(view), 0.0),
                VarChoice::MostConstrained => (width(view), -degree(view)),
                VarChoice::DomWDeg | VarChoice::Impact => (width(view) / weight(view), 0.0),
                VarChoice::MostFailed => (-weight(view), 0.0),
                VarChoice::LeastFailed => (weight(view), 0.0),
                VarChoice::LeastFailedPerValue => (weight(view) / width(view), 0.0),
                VarChoice::Random => (random.f64(), 0.0),
            }
        })
    }
}

/// Every value choice is a split; it only says which half comes first.
pub fn choose(choice: ValueChoice, view: IntView, domains: &Domains, random: &mut Rng) -> Atom {
    halve(view, domains, |_| match choice {
        ValueChoice::Max | ValueChoice::ReverseSplit | ValueChoice::OutMin => false,
        ValueChoice::Random | ValueChoice::SplitRandom | ValueChoice::OutRandom => random.bool(),
        _ => true,
    })
}

/// A random value of an open float. Splitting instead could leave the search for ever in a half that has no solution.
fn sample(view: IntView, domains: &Domains, random: &mut Rng) -> Atom {
    let (low, high) = interval(domains, view);
    // All scales get their turn: the logarithm of the radius has a long tail.
    let (nearest, radius) = (0f64.clamp(low, high), MODEST.powf(random.f64().recip() - 1.0).min(f64::MAX / 4.0));
    let (low, high) = match high - low <= MODEST {
        true => (low, high),
        false => (low.max(nearest - radius), high.min(nearest + radius)),
    };
    let value = ordinal(low + random.f64() * (high - low));
    view.equals(if domains.contains(view, value) { value } else { domains.min(view) })
}

/// One part of an open float's interval: the modest part of a vast one, else the lower half if `is_lower(cut)`.
fn halve(view: IntView, domains: &Domains, is_lower: impl FnOnce(f64) -> bool) -> Atom {
    let ((min, max), (low, high)) = (domains.bounds(view), interval(domains, view));
    let nearest = 0f64.clamp(low, high).abs();
    let modest = if nearest < MODEST { MODEST } else { (nearest * nearest).min(nearest * 1e24) };
    if high > 2.0 * modest {
        return view.at_most(ordinal(modest));
    } else if low < -2.0 * modest {
        return view.at_least(ordinal(-modest));
    }
    let cut = if low.abs().max(high.abs()) < TINY { min.midpoint(max) } else { ordinal(low.midpoint(high)) };
    let cut = cut.clamp(min, max - 1);
    if is_lower(from_ordinal(cut)) { view.at_most(cut) } else { !view.at_most(cut) }
}

/// The number in `low..=high` with the fewest decimal digits, and of those the nearest to the middle.
fn roundest(low: f64, high: f64) -> f64 {
    let (middle, first) = (low.midpoint(high), low.abs().max(high.abs()).log10().max(-400.0) as i32);
    let rounded = (first - 17..=first).rev().map(|exponent| {
        let power = 10f64.powi(exponent.abs());
        if exponent < 0 { (middle * power).round() / power } else { (middle / power).round() * power }
    });
    [0.0].into_iter().chain(rounded).find(|value| (low..=high).contains(value)).unwrap_or(middle)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_roundest_number_has_the_fewest_digits() {
        let cases = [(-3.0, 9.5, 0.0), (0.29, 0.31, 0.3), (-1250.0, -1190.0, -1200.0), (5e-324, 10.0, 10.0)];
        for (low, high, expected) in cases {
            assert_eq!(roundest(low, high), expected);
        }
    }
}
