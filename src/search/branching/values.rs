//! Value choices: from an open variable to the atom of the left branch.

use fastrand::Rng;

use crate::engine::{Atom, Domains, IntView};
use crate::model::ValueChoice;

pub fn choose(choice: ValueChoice, view: IntView, domains: &Domains, random: &mut Rng) -> Atom {
    let (min, max) = domains.bounds(view);
    let middle = || ((i128::from(min) + i128::from(max)) >> 1) as i64;
    let median = || nth_value(view, (domains.size(view) - 1) / 2, domains);
    let mut any = || nth_value(view, random.u64(..domains.size(view)), domains);
    match choice {
        ValueChoice::Min => view.at_most(min),
        ValueChoice::Max => view.at_least(max),
        ValueChoice::OutMin => !view.at_most(min),
        ValueChoice::OutMax => !view.at_least(max),
        ValueChoice::Middle => view.equals(nearest_to_mean(view, middle(), domains)),
        ValueChoice::Median => view.equals(median()),
        ValueChoice::OutMedian => view.differs(median()),
        ValueChoice::Random => view.equals(any()),
        ValueChoice::OutRandom => view.differs(any()),
        ValueChoice::Split => view.at_most(middle()),
        ValueChoice::ReverseSplit => !view.at_most(middle()),
        ValueChoice::SplitRandom if random.bool() => view.at_most(middle()),
        ValueChoice::SplitRandom => !view.at_most(middle()),
        ValueChoice::Interval if domains.size(view) > max.abs_diff(min) => view.at_most(middle()),
        ValueChoice::Interval => {
            view.at_most(least_where(view, domains, |v| count_to(view, v, domains) <= v.abs_diff(min)) - 1)
        }
    }
}

/// An open atom that keeps `target`, or the nearest value to it.
pub fn towards(view: IntView, target: i64, domains: &Domains) -> Atom {
    let (min, max) = domains.bounds(view);
    if target <= min {
        view.at_most(min)
    } else if target >= max {
        view.at_least(max)
    } else if !domains.may_have_holes(view) {
        view.at_most(target)
    } else {
        view.equals(domains.next_value(view, target).unwrap_or(max))
    }
}

/// `middle` is the mean of the bounds, rounded down. A tie goes to the lower value.
fn nearest_to_mean(view: IntView, middle: i64, domains: &Domains) -> i64 {
    let (min, max) = domains.bounds(view);
    let below = domains.previous_value(view, middle).unwrap_or(min);
    let above = domains.next_value(view, middle + 1).unwrap_or(max);
    if below.abs_diff(min) >= max.abs_diff(above) { below } else { above }
}

fn count_to(view: IntView, value: i64, domains: &Domains) -> u64 {
    domains.count_within(view, domains.min(view), value)
}

fn nth_value(view: IntView, rank: u64, domains: &Domains) -> i64 {
    if !domains.may_have_holes(view) {
        return domains.min(view).saturating_add_unsigned(rank);
    }
    least_where(view, domains, |value| count_to(view, value, domains) > rank)
}

/// The least number within the view's bounds from which on `reached` holds.
fn least_where(view: IntView, domains: &Domains, reached: impl Fn(i64) -> bool) -> i64 {
    let (mut low, mut high) = domains.bounds(view);
    while low < high {
        let middle = low.saturating_add_unsigned(high.abs_diff(low) / 2);
        if reached(middle) { high = middle } else { low = middle + 1 }
    }
    low
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Engine;

    #[test]
    fn choices_follow_the_minizinc_definitions() {
        for scale in [1, 1_000_000] {
            // {-3, -2, 1, 5, 6, 8} at scale 1; the last three are spread out at the other scale.
            let mut domains = Engine::new().domains;
            let x = domains.new_int(-3, 8 * scale);
            for (low, high) in [(-1, 0), (2, 5 * scale - 1), (5 * scale + 2, 8 * scale - 1)] {
                domains.exclude_at_root(x, low, high).unwrap();
            }
            let choose = |choice| choose(choice, x, &domains, &mut Rng::with_seed(1));
            assert_eq!(choose(ValueChoice::Median), x.equals(1));
            assert_eq!(choose(ValueChoice::OutMedian), x.differs(1));
            assert_eq!(choose(ValueChoice::Middle), x.equals(if scale == 1 { 1 } else { 5 * scale }));
            assert_eq!(choose(ValueChoice::Interval), x.at_most(-2));
            assert_eq!(choose(ValueChoice::Split), x.at_most(4 * scale - 2));
            assert_eq!(choose(ValueChoice::ReverseSplit), x.at_least(4 * scale - 1));
            assert_eq!(choose(ValueChoice::OutMax), x.at_most(8 * scale - 1));
            assert!(domains.contains(x, choose(ValueChoice::Random).value));
        }
    }
}
