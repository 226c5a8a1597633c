//! The model's structure in the engine's views: which variables belong together in arrays, routes and resources.

use fastrand::Rng;

use super::choice::{Choice, Pool};
use crate::engine::IntView;
use crate::model::{Arg, Constraint, Relation};
use crate::search::Search;
use crate::structure::resources::Task;
use crate::structure::routes::{Route, nearest_stops};

/// A printed array.
pub struct Matrix {
    lengths: Vec<usize>,
    /// Each item's offset, and its place in the pool.
    cells: Vec<(usize, usize)>,
}

/// The arrays that have items in the pool, if one of them has rows and columns.
pub fn matrices(search: &Search, pool: &Pool) -> Vec<Matrix> {
    let mut matrices = Vec::new();
    for output in &search.shared.model.outputs {
        let items = output.value.array().iter().enumerate();
        let views = items.filter_map(|(at, item)| Some((at, search.state.variables()[item.var()?.index()].views())));
        let cells = views
            .flat_map(|(at, views)| views.iter().filter_map(move |view| Some((at, pool.place(view.var.variable())?))));
        let lengths = output.dimensions.iter().map(|&(low, high)| (high - low + 1) as usize).collect();
        matrices.push(Matrix { lengths, cells: cells.collect() });
    }
    matrices.retain(|matrix| !matrix.cells.is_empty() && !matrix.lengths.is_empty());
    let has_matrix = matrices.iter().any(|matrix| matrix.lengths.iter().filter(|&&length| length > 1).count() > 1);
    if has_matrix { matrices } else { Vec::new() }
}

/// Marks some rows or columns: in every array, those along a dimension of the same length. Arrays without one are free.
pub fn mark_lines(matrices: &[Matrix], size: f64, random: &mut Rng, marks: &mut [bool]) {
    let chosen = &matrices[random.usize(..matrices.len())];
    let axis = random.usize(..chosen.lengths.len());
    let length = chosen.lengths[axis];
    let count = ((size * length as f64 + random.f64()) as usize).clamp(2.min(length), length);
    let mut is_free: Vec<bool> = (0..length).map(|line| line < count).collect();
    if random.bool() {
        random.shuffle(&mut is_free)
    } else {
        is_free.rotate_right(random.usize(..length))
    }
    for matrix in matrices {
        let mut axes = std::iter::once(axis).chain(0..matrix.lengths.len());
        let along = axes.find(|&axis| matrix.lengths.get(axis) == Some(&length));
        let stride = along.map(|axis| matrix.lengths[axis + 1..].iter().product::<usize>());
        for &(offset, place) in &matrix.cells {
            marks[place] |= stride.is_none_or(|stride| is_free[offset / stride % length]);
        }
    }
}

#[derive(Default)]
pub struct Shapes {
    pub tours: Vec<Tour>,
    /// The activities of each resource that has several.
    pub resources: Vec<Vec<Activity>>,
    /// The boxes of each `diffn`, each with its position and its size on each axis.
    pub packings: Vec<Vec<Vec<[IntView; 2]>>>,
}

pub struct Activity {
    pub start: IntView,
    pub duration: IntView,
    pub usage: IntView,
    pub present: IntView,
}

pub struct Tour {
    /// By stop: the place of its successor.
    pub next: Vec<IntView>,
    /// By stop: those near it. Empty if the arcs have no lengths.
    near: Vec<Vec<u32>>,
}

impl Shapes {
    pub fn of(search: &Search) -> Self {
        let view = |arg: &Arg| search.state.int_view(arg);
        let tour = |route: &Route| {
            let next = route.next.items.iter().map(|item| Some(view(item)? + -route.next.first));
            let lengths = Some(route).filter(|route| route.has_room_for_costs()).map(|route| route.arc_costs(|_| 1.0));
            let lengths = lengths.filter(|lengths| lengths.iter().any(|&length| length != 0.0));
            let near = lengths
                .map(|lengths| nearest_stops(&lengths, route.stops(), search.parameters().lns_nearby_stops, |_| true));
            Some(Tour { next: next.collect::<Option<_>>()?, near: near.unwrap_or_default() })
        };
        let activity = |task: &Task| {
            let [start, duration, usage, present] = [&task.start, &task.duration, &task.usage, &task.present].map(view);
            Some(Activity { start: start?, duration: duration?, usage: usage?, present: present? })
        };
        let structure = &search.shared.structure;
        let resources =
            structure.resources().iter().map(|resource| resource.tasks.iter().filter_map(activity).collect());
        let packing = |constraint: &Constraint| {
            let Relation::Diffn(positions, sizes, axes, _) = constraint.required()? else { return None };
            let spans = positions
                .array()
                .iter()
                .zip(sizes.array())
                .map(|(position, size)| Some([view(position)?, view(size)?]));
            let boxes =
                Vec::from_iter(spans.collect::<Option<Vec<_>>>()?.chunks(axes.int() as usize).map(<[_]>::to_vec));
            (boxes.len() > 2).then_some(boxes)
        };
        Self {
            packings: search.shared.model.constraints.iter().filter_map(packing).collect(),
            tours: structure.routes().iter().filter_map(tour).collect(),
            resources: resources.filter(|activities: &Vec<_>| activities.len() > 1).collect(),
        }
    }
}

impl Tour {
    pub fn has_map(&self) -> bool {
        !self.near.is_empty()
    }

    /// Marks everything but the successors outside short stretches around the stops near a random one.
    pub fn mark_nearby(&self, choice: &mut Choice, marks: &mut [bool]) {
        let stops = self.next.len();
        let next: Vec<usize> = self.next.iter().map(|&view| choice.value(view) as usize).collect();
        let mut previous = vec![0; stops];
        next.iter().enumerate().for_each(|(from, &to)| previous[to] = from);
        let (mut is_free, mut missing) = (vec![false; stops], (choice.size * stops as f64).ceil() as usize + 2);
        let (centre, longest) = (choice.random.usize(..stops), choice.random.usize(2..=2 + missing / 2));
        for near in std::iter::once(centre).chain(self.near[centre].iter().map(|&stop| stop as usize)) {
            let length = choice.random.usize(2..=longest).min(missing);
            let mut stop = (0..choice.random.usize(1..length.max(2))).fold(near, |stop, _| previous[stop]);
            for _ in 0..length {
                missing -= usize::from(!std::mem::replace(&mut is_free[stop], true));
                stop = next[stop];
            }
        }
        marks.fill(true);
        let kept = self.next.iter().zip(is_free).filter(|(_, is_free)| !is_free);
        kept.filter_map(|(view, _)| choice.pool.place(view.var.variable())).for_each(|place| marks[place] = false);
    }
}
