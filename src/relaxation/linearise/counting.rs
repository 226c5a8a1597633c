//! Permutations, cardinalities, loads and energy.

use std::collections::BTreeMap;

use super::{Builder, Expression, Role};
use crate::engine::IntView;
use crate::model::{Arg, Constraint, IntSet, Relation};
use crate::relaxation::subtours::Tour;

impl Builder<'_> {
    /// For each value that some item can take, the total weight of those that do.
    fn loads(&mut self, items: &[IntView], weight: impl Fn(usize) -> f64) -> Option<BTreeMap<i64, Expression>> {
        let mut loads: BTreeMap<i64, Expression> = BTreeMap::new();
        for (place, &item) in items.iter().enumerate() {
            for (value, taken) in self.choices(item)? {
                loads.entry(value).or_default().add_times(weight(place), &taken);
            }
        }
        Some(loads)
    }

    pub(super) fn all_different(&mut self, items: &Arg, except: &IntSet) -> Option<()> {
        let items = self.views(items)?;
        // Among many values the rows say little, and cost a column for each.
        items
            .iter()
            .all(|&item| self.is_encoded(item) || self.domains.size(item) <= 4 * items.len() as u64)
            .then_some(())?;
        let loads = self.loads(&items, |_| 1.0)?;
        let is_permutation = loads.len() == items.len() && !loads.keys().any(|&value| except.contains(value));
        for (_, load) in loads.into_iter().filter(|load| !except.contains(load.0)) {
            if is_permutation { self.is_zero(load - 1.0) } else { self.at_most_zero(load - 1.0, Role::Lazy) }
        }
        Some(())
    }

    pub(super) fn inverse(&mut self, f: &Arg, f_first: i64, g: &Arg, g_first: i64) -> Option<()> {
        self.all_different(f, &IntSet::default())?;
        let (f, g) = (self.views(f)?, self.views(g)?);
        g.iter().try_for_each(|&view| self.encode(view))?;
        for (&view, place) in f.iter().zip(0..) {
            for (value, taken) in self.choices(view)? {
                let other = g.get(usize::try_from(value.checked_sub(g_first)?).ok()?)?;
                let same = self.indicator(other.equals(f_first.checked_add(place)?));
                self.at_most_zero(taken - &same, Role::Lazy);
            }
        }
        Some(())
    }

    pub(super) fn circuit(&mut self, next: &Arg, first: i64, visits_all: bool) -> Option<()> {
        self.all_different(next, &IntSet::default())?;
        let (mut arcs, mut successors) = (Vec::new(), Vec::new());
        for view in self.views(next)? {
            let head =
                |(value, taken): (i64, Expression)| Some((usize::try_from(value.checked_sub(first)?).ok()?, taken));
            successors.push(IntView { offset: view.offset.checked_sub(first)?, ..view });
            arcs.push(self.choices(view)?.into_iter().map(head).collect::<Option<Vec<_>>>()?);
        }
        self.made.tours.push(Tour { arcs, successors, visits_all });
        Some(())
    }

    pub(super) fn cardinalities(&mut self, items: &Arg, values: &Arg, least: &Arg, most: &Arg) -> Option<()> {
        let loads = self.loads(&self.views(items)?, |_| 1.0)?;
        for (value, (least, most)) in values.array().iter().zip(least.array().iter().zip(most.array())) {
            let load = loads.get(&value.int()).cloned().unwrap_or_default();
            self.between(load, Some(least), most)?;
        }
        Some(())
    }

    pub(super) fn bin_loads(
        &mut self,
        limits: &Arg,
        bins: &Arg,
        weights: &Arg,
        first: i64,
        are_met: bool,
    ) -> Option<()> {
        let mut loads = self.loads(&self.views(bins)?, |item| weights.array()[item].number())?;
        for (limit, bin) in limits.array().iter().zip(0..) {
            let load = loads.remove(&first.checked_add(bin)?).unwrap_or_default();
            self.between(load, are_met.then_some(limit), limit)?;
        }
        Some(())
    }

    fn between(&mut self, load: Expression, least: Option<&Arg>, most: &Arg) -> Option<()> {
        let excess = load.clone() - &self.value(most)?;
        if least == Some(most) {
            self.is_zero(excess);
            return Some(());
        }
        self.at_most_zero(excess, Role::Core);
        if let Some(least) = least {
            let lack = self.value(least)? - &load;
            self.at_most_zero(lack, Role::Core);
        }
        Some(())
    }

    pub(super) fn count(&mut self, constraint: &Constraint) -> Option<()> {
        use Relation::*;
        let only = |value: &Arg| self.domains.value(self.view(value)?).map(|value| IntSet::range(value, value));
        let (items, values, count) = match constraint.relation() {
            CountEq(items, value, count) | CountLeq(items, value, count) | CountGeq(items, value, count) => {
                (items, only(value)?, count)
            }
            Member(items, value) => (items, only(value)?, &Arg::Int(1)),
            Among(count, items, values) => (items, values.set().clone(), count),
            _ => return None,
        };
        let mut excess = self.value(count)?;
        for item in self.views(items)? {
            excess = excess - &self.within_set(item, &values)?;
        }
        let (holds, fails) = self.guards(constraint)?;
        let excess = match constraint.relation() {
            CountGeq(..) => -&excess,
            CountLeq(..) | Member(..) => excess,
            _ => {
                self.equation_if(excess, &holds, &fails);
                return Some(());
            }
        };
        self.implies(&fails, -&excess + 1.0, Role::Lazy);
        self.implies(&holds, excess, Role::Core);
        Some(())
    }

    pub(super) fn distinct_values(&mut self, count: &Arg, items: &Arg) -> Option<()> {
        let mut takers: BTreeMap<i64, Vec<Expression>> = BTreeMap::new();
        for item in self.views(items)? {
            self.choices(item)?.into_iter().for_each(|(value, taken)| takers.entry(value).or_default().push(taken));
        }
        let mut excess = self.value(count)?;
        for takers in takers.values() {
            let is_used = self.new_column(super::Source::Hidden);
            self.disjunction(takers, &is_used, &(-&is_used + 1.0));
            excess = excess - &is_used;
        }
        self.is_zero(excess);
        Some(())
    }

    /// The tasks' energy fits between the earliest start and the latest end. `shared` is the usages and the capacity.
    pub(super) fn energy(&mut self, tasks: [&Arg; 3], shared: Option<(&Arg, &Arg)>) -> Option<()> {
        let (starts, durations, present) = (self.views(tasks[0])?, self.views(tasks[1])?, self.views(tasks[2])?);
        let one = IntView::constant(1);
        let usages = shared.map_or(Some(vec![one; starts.len()]), |shared| self.views(shared.0))?;
        let capacity = shared.map_or(Some(one), |shared| self.view(shared.1))?;
        let domains = self.domains;
        let begin = starts.iter().map(|&start| domains.min(start)).min()?;
        let ends = starts
            .iter()
            .zip(&durations)
            .map(|(&start, &length)| domains.max(start).saturating_add(domains.max(length)));
        let span = ends.max()?.checked_sub(begin).filter(|span| (0..1 << 40).contains(span))?;
        let mut excess = Expression::default();
        self.add_number(&mut excess, -span as f64, capacity);
        for task in 0..starts.len() {
            // Of a task's three factors one stays a variable.
            let mut factors = [present[task], durations[task], usages[task]];
            factors.sort_by_key(|&factor| domains.min(factor) > 0 && domains.is_fixed(factor));
            let weight = domains.min(factors[1]).max(0).checked_mul(domains.min(factors[2]).max(0))?;
            self.add_number(&mut excess, weight as f64, factors[0]);
        }
        self.at_most_zero(excess, Role::Lazy);
        // One row is a poor account of a resource.
        None
    }
}
