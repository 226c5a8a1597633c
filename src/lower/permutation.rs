//! All-different, inverse and the circuits.

use super::scheduling::is_modest;
use super::{Call, Control, Lowering, Posted, Sum};
use crate::engine::{Conflict, IntView, Lit};
use crate::model::{Arg, Consistency, IntSet};
use crate::propagators::all_different::{DistinctValues, HallIntervals, HallSets};
use crate::propagators::circuit::{Components, OptionalChains, RequiredChains};
use crate::propagators::inverse::{Inverse, InverseValues};
use crate::propagators::scheduling::CapacityCheck;
use crate::propagators::throttle::Throttle;

/// The longest permutation that gets a clause for each value, and so a literal for each pair.
const LONGEST_COVERED: usize = 300;
/// Fewer views than this gain too little from Hall reasoning to get it unasked.
const FEWEST_FOR_HALL: usize = 4;
/// The graph of equalities hears of each pair of so many views.
const MOST_COMPARED: usize = 32;

pub(super) fn all_different(cx: &mut Lowering, call: &Call) -> Posted {
    let views = cx.ints(&call.args[0]);
    cx.all_different_except(&views, call.args[1].set(), call.consistency)
}

pub(super) fn inverse(cx: &mut Lowering, call: &Call) -> Posted {
    let (f, g) = (cx.places(&call.args[0], call.args[3].int())?, cx.places(&call.args[2], call.args[1].int())?);
    if f.len() != g.len() {
        return Err(Conflict);
    }
    cx.post_hall_filters(&f, &IntSet::default(), call.consistency)?;
    let inverse = Inverse::new(&f, &g, &mut cx.engine.domains);
    cx.post_filter(f.len(), inverse)?;
    for (from, to) in [(&f, &g), (&g, &f)] {
        cx.post_fallback(f.len(), |_| InverseValues { from: from.clone(), to: to.clone() })?;
        cx.post_fallback(f.len(), |domains| CapacityCheck::of_values(from, &[], domains))?;
    }
    Ok(())
}

pub(super) fn circuit(cx: &mut Lowering, call: &Call, visits_all: bool) -> Posted {
    let successors = cx.places(&call.args[0], call.args[1].int())?;
    if successors.is_empty() {
        return Ok(());
    } else if visits_all {
        successors.iter().zip(0..).try_for_each(|(view, node)| cx.require(view.differs(node)))?;
    }
    cx.all_different(&successors, call.consistency)?;
    if visits_all {
        let chains = RequiredChains::new(&successors, &mut cx.engine.domains);
        cx.post(chains)?;
    } else {
        let chains = OptionalChains::new(&successors, &mut cx.engine.domains);
        cx.post(chains)?;
    }
    let throttle = match call.consistency {
        Consistency::Value => None,
        Consistency::Domain => Some(Throttle::NEVER),
        _ => Some(Throttle::ADAPTIVE.with_steps(successors.iter().map(|&view| cx.domains().size(view)).sum())),
    };
    if let Some(throttle) = throttle {
        cx.post_filter(successors.len(), Components::new(&successors, visits_all, throttle))?;
    }
    Ok(())
}

impl Lowering<'_> {
    /// An array's items as places, from zero, in an array of the same length whose first index is `first`.
    fn places(&mut self, items: &Arg, first: i64) -> Result<Vec<IntView>, Conflict> {
        let last_place = items.array().len() as i64 - 1;
        let place = |item| {
            let view = self.int(item);
            if let Some(offset) = view.offset.checked_sub(first).filter(|offset| offset.unsigned_abs() < 1 << 62) {
                self.restrict(view, &IntSet::range(first, first.saturating_add(last_place)))?;
                return Ok(IntView { offset, ..view });
            }
            let place = self.new_int(0, last_place)?;
            self.is_zero(Control::ALWAYS, Sum::of([(1, place), (-1, view)]).plus(first)).map(|()| place)
        };
        items.array().iter().map(place).collect()
    }

    pub fn all_different(&mut self, views: &[IntView], asked: Consistency) -> Posted {
        self.all_different_except(views, &IntSet::default(), asked)
    }

    /// No two views share a value that is not `exempt`.
    pub(super) fn all_different_except(&mut self, views: &[IntView], exempt: &IntSet, asked: Consistency) -> Posted {
        let domains = self.domains();
        let can_take = |&(low, high): &(i64, i64)| {
            views.iter().any(|&view| domains.next_value(view, low).is_some_and(|value| value <= high))
        };
        let exempt = IntSet::from_ranges(exempt.ranges().iter().copied().filter(can_take).collect());
        let mut sorted = views.to_vec();
        sorted.sort_unstable();
        for pair in sorted.windows(2).filter(|pair| pair[0] == pair[1]) {
            self.restrict(pair[0], &exempt)?;
        }
        let distinct = DistinctValues::new(views, exempt.ranges(), &mut self.engine.domains);
        if is_modest(self, views) {
            self.post_filter(views.len(), distinct)?;
            self.post_fallback(views.len(), |domains| CapacityCheck::of_values(views, exempt.ranges(), domains))?;
        } else {
            self.post(distinct)?;
        }
        if exempt.is_empty() && views.len() <= MOST_COMPARED {
            for (place, &view) in views.iter().enumerate() {
                views[..place].iter().for_each(|&other| self.note_equality(Control::ALWAYS.negated(), [other, view]));
            }
        }
        if exempt.is_empty() && asked != Consistency::Value {
            self.cover_values(views)?;
        }
        self.post_hall_filters(views, &exempt, asked)
    }

    /// If different views have only as many values as they need, each value is taken.
    fn cover_values(&mut self, views: &[IntView]) -> Posted {
        if views.len() > LONGEST_COVERED || views.iter().any(|&view| self.domains().size(view) > views.len() as u64) {
            return Ok(());
        }
        let values: IntSet = views.iter().flat_map(|&view| self.domains().values(view)).collect();
        if values.len() > views.len() as u64 {
            return Ok(());
        }
        values.iter().try_for_each(|value| self.any_of(Lit::TRUE, views.iter().map(|view| view.equals(value))))
    }

    /// What is asked for runs at every node. Unasked, a filter runs only as often as it pays.
    fn post_hall_filters(&mut self, views: &[IntView], exempt: &IntSet, asked: Consistency) -> Posted {
        let open = views.iter().filter(|&&view| !self.domains().is_fixed(view)).count();
        let (intervals, sets) = match asked {
            Consistency::Unspecified if open >= FEWEST_FOR_HALL => (Some(Throttle::ADAPTIVE), Some(Throttle::ADAPTIVE)),
            Consistency::Unspecified | Consistency::Value => (None, None),
            Consistency::Bounds if exempt.is_empty() => (Some(Throttle::NEVER), None),
            Consistency::Bounds | Consistency::Domain => (Some(Throttle::ADAPTIVE), Some(Throttle::NEVER)),
        };
        if let Some(throttle) = intervals.filter(|_| exempt.is_empty()) {
            self.post_filter(views.len(), HallIntervals::new(views, throttle))?;
        }
        let sets = sets.and_then(|throttle| HallSets::new(views, exempt.ranges(), throttle, &mut self.engine.domains));
        sets.map_or(Ok(()), |sets| self.post_filter(views.len(), sets))
    }
}

#[cfg(test)]
mod tests {
    use crate::engine::LIMIT;
    use crate::model::{Arg, Consistency, Domain, IntSet, Predicate};
    use crate::testing::{Case, Check, Strength, array};

    const ANNOTATIONS: [Consistency; 4] =
        [Consistency::Unspecified, Consistency::Value, Consistency::Bounds, Consistency::Domain];

    fn crowded(case: &mut Case) -> Vec<Arg> {
        vec![case.ints(0..=6, -2, 3), Arg::Set(IntSet::default())]
    }

    /// Variables that each have a few of `values`, and among them the one that `planted` gives.
    fn around(case: &mut Case, planted: &[i64], values: &[i64]) -> Arg {
        array(planted.iter().map(|&own| {
            let others = (0..case.random.usize(..4)).map(|_| values[case.random.usize(..values.len())]);
            let domain = Domain::Int(Some(others.chain([own]).collect()));
            case.variable(domain, 1)
        }))
    }

    /// A graph of up to eight nodes with a cycle through all of them.
    fn sparse_graph(case: &mut Case, first: i64) -> Vec<Arg> {
        let mut nodes: Vec<i64> = (0..case.random.i64(4..=8)).map(|node| first + node).collect();
        case.random.shuffle(&mut nodes);
        let mut tour = nodes.clone();
        (0..nodes.len()).for_each(|at| tour[(nodes[at] - first) as usize] = nodes[(at + 1) % nodes.len()]);
        vec![around(case, &tour, &nodes), Arg::Int(first)]
    }

    #[test]
    fn all_different_at_each_strength() {
        let check = |asked| Check::of(Predicate::AllDifferent).annotated(asked);
        ANNOTATIONS.into_iter().for_each(|asked| check(asked).run(crowded));
        check(Consistency::Bounds).cases(400).strength(Strength::Bounds).run(crowded);
        check(Consistency::Domain).cases(400).strength(Strength::Domain).run(crowded);
    }

    #[test]
    fn all_different_with_exceptions() {
        for asked in ANNOTATIONS {
            let strength = if asked == Consistency::Domain { Strength::Domain } else { Strength::Any };
            let check = Check::of(Predicate::AllDifferent).annotated(asked).strength(strength);
            check.run(|case| vec![case.ints(0..=6, -1, 3), case.constant_set(-1, 0)]);
        }
    }

    #[test]
    fn all_different_over_scattered_values() {
        let values = [-LIMIT, -70, 0, 63, 64, 200, LIMIT];
        let check = |asked| Check::of(Predicate::AllDifferent).annotated(asked).cases(80);
        let scattered = |case: &mut Case| vec![around(case, &values[1..], &values), Arg::Set(IntSet::default())];
        check(Consistency::Domain).strength(Strength::Domain).run(scattered);
        check(Consistency::Bounds).run(scattered);
        check(Consistency::Unspecified)
            .run(|case| vec![array((0..4).map(|_| case.huge_int())), case.constant_set(0, 0)]);
    }

    #[test]
    fn inverse() {
        for asked in [Consistency::Value, Consistency::Domain] {
            Check::of(Predicate::Inverse).annotated(asked).cases(300).run(|case| {
                let (length, [f_first, g_first]) = (case.random.usize(..=3), [(); 2].map(|()| case.random.i64(-1..=1)));
                let mut side = |first: i64| case.ints(length..=length, first - 1, first + length as i64);
                vec![side(g_first), Arg::Int(f_first), side(f_first), Arg::Int(g_first)]
            });
        }
        Check::of(Predicate::Inverse).annotated(Consistency::Domain).strength(Strength::Domain).cases(30).run(|case| {
            let g = array((0..4).map(|_| case.fresh_int(0, 3)));
            vec![around(case, &[3, 1, 4, 2], &[1, 2, 3, 4]), Arg::Int(0), g, Arg::Int(1)]
        });
    }

    #[test]
    fn circuits() {
        for name in [Predicate::Circuit, Predicate::Subcircuit] {
            for asked in [Consistency::Value, Consistency::Domain] {
                Check::of(name).annotated(asked).cases(200).run(|case| sparse_graph(case, -2));
                Check::of(name).annotated(asked).run(|case| {
                    let (length, first) = (case.random.usize(..=5), case.random.i64(-2..=2));
                    vec![case.ints(length..=length, first - 1, first + length as i64), Arg::Int(first)]
                });
            }
            for first in [-LIMIT, LIMIT - 7] {
                Check::of(name).cases(10).run(|case| sparse_graph(case, first));
            }
        }
    }
}
