//! What gets no rows at first, but cuts when a solution needs them: resources, and loads along circuits.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Builder;
use crate::engine::{IntView, SignedVar};
use crate::model::{Arg, Comparison, Reification};
use crate::relaxation::cuts::{Loads, Quantity, Resource, Task};
use crate::structure::Structure;
use crate::structure::groups::Kind;
use crate::structure::resources;
use crate::structure::routes::{Links, Route};

/// Greater loads and demands are ignored, so that no sum of them overflows.
const GREATEST_LOAD: i128 = 1 << 40;

/// For two variables, the least by which the first exceeds the second.
type Gaps = FxHashMap<(SignedVar, SignedVar), i128>;
/// A node, and the load of its successor.
type Onward = (usize, IntView);

impl Builder<'_> {
    pub(super) fn find_structures(&mut self, structure: &Structure) {
        for group in structure.groups().iter().filter(|group| group.kind == Kind::Permutation) {
            let steps = (self.term_count < self.most_terms).then(|| self.distinct_steps(group.items)).flatten();
            self.made.structures.resources.extend(steps);
        }
        for resource in structure.resources() {
            let resource = (self.term_count < self.most_terms).then(|| self.resource(resource)).flatten();
            self.made.structures.resources.extend(resource);
        }
        if !self.made.tours.is_empty() {
            self.find_loads(structure.routes());
        }
    }

    fn quantity(&mut self, view: IntView) -> Quantity {
        let value = self.number(view);
        self.term_count += value.terms.len();
        Quantity { view, value }
    }

    fn task(&mut self, views: [IntView; 4]) -> Task {
        let [start, duration, usage, presence] = views.map(|view| self.quantity(view));
        Task { start, duration, usage, presence }
    }

    /// Where each item has a column for each value, the assignment rows imply all these cuts.
    fn distinct_steps(&mut self, items: &Arg) -> Option<Resource> {
        let (items, one) = (self.views(items)?, IntView::constant(1));
        items.iter().any(|&item| !self.is_encoded(item) && !self.domains.is_fixed(item)).then_some(())?;
        let tasks = items.into_iter().map(|item| self.task([item, one, one, one])).collect();
        Some(Resource { tasks, capacity: self.quantity(one) })
    }

    fn resource(&mut self, resource: &resources::Resource) -> Option<Resource> {
        let views = |task: &resources::Task| {
            let usage = self.view(&task.usage).filter(|&usage| self.domains.min(usage) >= 0)?;
            Some([self.view(&task.start)?, self.view(&task.duration)?, usage, self.view(&task.present)?])
        };
        let (tasks, capacity) =
            (resource.tasks.iter().map(views).collect::<Option<Vec<_>>>()?, self.view(&resource.capacity)?);
        Some(Resource {
            tasks: tasks.into_iter().map(|views| self.task(views)).collect(),
            capacity: self.quantity(capacity),
        })
    }

    /// The place of the tour that has these successors, if it visits every stop.
    fn tour_of(&self, links: Links) -> Option<usize> {
        let successors: Vec<_> =
            links.items.iter().map(|item| Some(self.view(item)? + -links.first)).collect::<Option<_>>()?;
        self.made.tours.iter().position(|tour| tour.visits_all && tour.successors[..] == successors)
    }

    /// Finds the arrays for which `load[next[node]]` is tied to `load[node]`.
    fn find_loads(&mut self, routes: &[Route]) {
        // By tour and array of loads.
        let mut arrays: BTreeMap<(usize, Vec<IntView>), Vec<Onward>> = BTreeMap::new();
        for route in routes {
            let tours = [Some(route.next), route.previous].map(|links| self.tour_of(links?));
            for lookup in &route.lookups {
                if let Some(tour) = tours[usize::from(lookup.looks_back)]
                    && let Some(items) = lookup.whole(route.stops())
                    && items.iter().any(|item| item.var().is_some())
                    && let Some(result) = self.view(lookup.result)
                    && let Some(loads) = items.iter().map(|item| self.view(item)).collect()
                {
                    arrays.entry((tour, loads)).or_default().push((lookup.stop, result));
                }
            }
        }
        let gaps = if arrays.is_empty() { Gaps::default() } else { self.gaps() };
        for ((tour, loads), onward) in &arrays {
            let found = [|view| view, |view: IntView| -view]
                .map(|signed| self.loads_along(*tour, loads, onward, signed, &gaps));
            self.made.structures.loads.extend(found.into_iter().flatten());
        }
    }

    /// The demands, if the loads grow when they are `signed`, and by more than one trip can take.
    fn loads_along(
        &self,
        tour: usize,
        loads: &[IntView],
        onward: &[Onward],
        signed: fn(IntView) -> IntView,
        gaps: &Gaps,
    ) -> Option<Loads> {
        let (least, most) = (|view| i128::from(self.domains.min(view)), |view| i128::from(self.domains.max(view)));
        let capacity = loads.iter().map(|&load| most(load)).max()? - loads.iter().map(|&load| least(load)).min()?;
        let mut demands = vec![0; loads.len()];
        for &(node, after) in onward {
            let (after, before) = (signed(after), signed(loads[node]));
            let gap = if after.var == before.var { Some(&0) } else { gaps.get(&(after.var, before.var)) };
            let gap = gap.map_or(0, |gap| gap + i128::from(after.offset) - i128::from(before.offset));
            demands[node] = gap.max(least(after) - most(before)).clamp(0, GREATEST_LOAD) as u64;
        }
        let is_binding = (1..GREATEST_LOAD).contains(&capacity) && demands.iter().sum::<u64>() > capacity as u64;
        is_binding.then_some(Loads { tour, demands, capacity: capacity as u64 })
    }

    fn gaps(&self) -> Gaps {
        let mut gaps = Gaps::default();
        for constraint in self.model.constraints.iter().filter(|constraint| constraint.reification == Reification::None)
        {
            let Some(linear) = constraint.linear().filter(|linear| !linear.is_float) else { continue };
            let Some((x, y, constant)) = self.two_units(linear.int_terms()) else { continue };
            let mut note =
                |pair, gap: i128| _ = gaps.entry(pair).and_modify(|known| *known = gap.max(*known)).or_insert(gap);
            if linear.comparison != Comparison::Different {
                [(-x, y), (-y, x)].into_iter().for_each(|pair| note(pair, constant));
            }
            if linear.comparison == Comparison::Equal {
                [(x, -y), (y, -x)].into_iter().for_each(|pair| note(pair, -constant));
            }
        }
        gaps
    }

    /// The sum as `x + y + constant`, if it has that form.
    fn two_units<'a>(&self, terms: impl Iterator<Item = (i64, &'a Arg)>) -> Option<(SignedVar, SignedVar, i128)> {
        let (mut open, mut constant) = (Vec::new(), 0i128);
        for (weight, arg) in terms {
            let view = self.view(arg)?;
            let value = self.domains.value(view);
            constant = constant.checked_add(i128::from(weight) * i128::from(value.unwrap_or(view.offset)))?;
            match (value, weight) {
                (Some(_), _) => {}
                (None, 1 | -1) if open.len() < 2 => open.push(if weight > 0 { view.var } else { -view.var }),
                _ => return None,
            }
        }
        Some((*open.first()?, *open.get(1)?, Some(constant).filter(|constant| constant.abs() < 1 << 80)?))
    }
}
