//! The demands of `disjunctive`, `cumulative` and `diffn`, as amounts.

use super::{Demand, Finder, Rectangle, Resource};
use crate::model::{Arg, Relation};
use crate::structure::choices::{Amount, LARGEST};
use crate::structure::resources;

pub struct Task {
    pub start: Arg,
    duration: Amount,
    usage: Amount,
    pub present: Amount,
}

/// A resource whose starts are not yet activities.
pub struct Declared {
    constraint: Option<usize>,
    pub tasks: Vec<Task>,
    /// `None` for the boxes of a packing, which come in pairs of tasks: across the strip, and along it.
    capacity: Option<i64>,
}

impl Finder<'_> {
    /// Marks their starts as times. Fails if a size follows from no choice.
    pub(super) fn declared_resources(&mut self, resources: &[resources::Resource]) -> Option<Vec<Declared>> {
        let model = self.model;
        let packing =
            model.constraints.iter().enumerate().find_map(|(at, constraint)| match constraint.required()? {
                Relation::Diffn(positions, sizes, Arg::Int(2), _) => Some((at, positions.array(), sizes.array())),
                _ => None,
            });
        let is_flat = |sizes: &[Arg], axis| sizes.iter().skip(axis).step_by(2).all(|size| *size == Arg::Int(1));
        let lanes = packing.and_then(|(_, _, sizes)| (0..2).find(|&axis| is_flat(sizes, axis)));
        let positions = packing.iter().flat_map(|packing| packing.1.iter().enumerate());
        let positions = positions.filter(|(at, _)| Some(at % 2) != lanes).map(|position| position.1);
        for id in positions.filter_map(Arg::var) {
            self.is_time[id.index()] = true;
        }
        let is_placed = |task: &resources::Task| task.start.var().is_none_or(|id| self.is_time[id.index()]);
        // A `cumulative` on the coordinates of a packing is taken to be implied.
        let is_implied = |resource: &resources::Resource| {
            packing.is_some() && lanes.is_none() && resource.tasks.iter().all(is_placed)
        };
        let (implied, resources): (Vec<_>, Vec<_>) = resources.iter().partition(|resource| is_implied(resource));
        implied.iter().filter_map(|resource| resource.constraint).for_each(|at| self.found.is_explained[at] = true);
        for id in resources.iter().flat_map(|resource| &resource.tasks).filter_map(|task| task.start.var()) {
            self.is_time[id.index()] = true;
        }
        self.choices.is_barred.clone_from(&self.is_time);
        let mut declared: Vec<_> = resources.into_iter().map(|own| self.declare(own)).collect::<Option<_>>()?;
        match (packing, lanes) {
            (Some((at, positions, sizes)), Some(axis)) => declared.extend(self.lanes(at, positions, sizes, axis)?),
            (Some((at, positions, sizes)), None) if declared.is_empty() => {
                declared.push(self.boxes(at, positions, sizes)?)
            }
            (Some(_), None) => return None,
            (None, _) => {}
        }
        Some(declared)
    }

    fn declare(&mut self, resource: &resources::Resource) -> Option<Declared> {
        let capacity = match resource.capacity.var().map(|id| self.model.variables[id.index()].domain.bounds()) {
            Some(bounds) => bounds.filter(|(low, high)| low == high)?.0,
            None => resource.capacity.int(),
        };
        let mut task = |task: &resources::Task| {
            let [present, usage, duration] =
                [&task.present, &task.usage, &task.duration].map(|arg| self.choices.force(arg));
            Some(Task { start: task.start.clone(), duration: duration?, usage: usage?, present: present? })
        };
        let tasks = resource.tasks.iter().map(&mut task).collect::<Option<_>>()?;
        Some(Declared { constraint: resource.constraint, tasks, capacity: Some(capacity.clamp(0, LARGEST)) })
    }

    /// Boxes that are one unit wide along this axis are tasks, and each value there is a machine.
    fn lanes(&mut self, at: usize, positions: &[Arg], sizes: &[Arg], axis: usize) -> Option<Vec<Declared>> {
        let mut lanes = std::collections::BTreeMap::<i64, Vec<Task>>::new();
        for (position, size) in positions.chunks(2).zip(sizes.chunks(2)) {
            let (lane, duration) = (self.choices.force(&position[axis])?, self.choices.force(&size[1 - axis])?);
            for &value in std::collections::BTreeSet::from_iter(lane.values()) {
                let (start, present) = (position[1 - axis].clone(), lane.map(|own| i64::from(own == value)));
                lanes.entry(value).or_default().push(Task {
                    start,
                    duration: duration.clone(),
                    usage: 1.into(),
                    present,
                });
            }
        }
        Some(lanes.into_values().map(|tasks| Declared { constraint: Some(at), tasks, capacity: Some(1) }).collect())
    }

    /// The strip runs along the axis that has more room.
    fn boxes(&mut self, at: usize, positions: &[Arg], sizes: &[Arg]) -> Option<Declared> {
        let reach = |axis: usize| {
            let own = positions.iter().skip(axis).step_by(2).filter_map(Arg::var);
            own.map(|id| self.model.variables[id.index()].domain.bounds().map_or(i64::MAX, |bounds| bounds.1)).max()
        };
        let across = usize::from(reach(0) > reach(1));
        let mut task = |place: usize| {
            let duration = self.choices.force(&sizes[place ^ across])?;
            Some(Task { start: positions[place ^ across].clone(), duration, usage: 1.into(), present: 1.into() })
        };
        let tasks = (0..positions.len()).map(&mut task).collect::<Option<_>>()?;
        Some(Declared { constraint: Some(at), tasks, capacity: None })
    }

    /// The activity of a start, and the offset from that. A constant gets an activity that cannot move.
    fn activity_of(&mut self, start: &Arg) -> Option<(u32, Amount)> {
        if let Some(id) = start.var() {
            let moment = self.moments[id.index()].as_ref().filter(|moment| moment.sign == 1)?;
            return Some((moment.activity, moment.offset.clone()));
        }
        let activity = self.new_activity();
        [1, -1].into_iter().for_each(|sign| self.post_window(sign, activity, Amount::from(start.int()).times(-sign)));
        Some((activity, 0.into()))
    }

    pub(super) fn post_resources(&mut self, declared: Vec<Declared>) -> Option<()> {
        for Declared { constraint, tasks, capacity } in declared {
            constraint.inspect(|&at| self.found.is_explained[at] = true);
            let starts: Vec<_> = tasks.iter().map(|task| self.activity_of(&task.start)).collect::<Option<_>>()?;
            let Some(capacity) = capacity else {
                starts.iter().all(|start| start.1 == 0.into()).then_some(())?;
                self.found.rectangles.extend(starts.chunks(2).zip(tasks.chunks(2)).map(|(starts, tasks)| Rectangle {
                    corner: [starts[0].0, starts[1].0],
                    sizes: [tasks[0].duration.clone(), tasks[1].duration.clone()],
                }));
                continue;
            };
            let mut usages = tasks.iter().flat_map(|task| task.usage.values());
            let is_machine = usages.all(|&usage| usage <= 0 || 2 * usage > capacity);
            self.found.resources.push(Resource { capacity, is_machine, ..Resource::default() });
            for ((activity, offset), Task { duration, usage, present, .. }) in starts.into_iter().zip(tasks) {
                let load = usage.zip(&present, |usage, present| usage * present);
                if let Some(load) = load.filter(|load| load.choice != 0) {
                    let options = self.choices.is_allowed[load.choice as usize].iter_mut().zip(load.values());
                    options.for_each(|(is_allowed, &load)| *is_allowed &= load <= capacity);
                }
                self.post_demand(activity, [offset, duration, usage, present]);
            }
        }
        Some(())
    }

    /// On the last resource.
    pub(super) fn post_demand(&mut self, activity: u32, [offset, duration, usage, present]: [Amount; 4]) {
        let resource = self.found.resources.len() - 1;
        let count = &mut self.found.resources[resource].demand_count;
        let demand = Demand { resource: resource as u32, place: *count as u32, offset, duration, usage, present };
        *count += 1;
        self.found.activities[activity as usize].demands.push(demand);
    }
}
