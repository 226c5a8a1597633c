//! Structure of the model that says which variables belong together: its arrays, and the map of its routes.

use fastrand::Rng;

use super::choice::{Choice, Pool};
use crate::engine::IntView;
use crate::local::circuit::{circuits, nearest_stops};
use crate::lower::Representation;
use crate::model::Arg;
use crate::search::Search;

const NEIGHBOURS: usize = 60;

/// A printed array.
pub struct Sheet {
    lengths: Vec<usize>,
    /// Each item's offset, and its place in the pool.
    cells: Vec<(usize, usize)>,
}

/// The arrays that have items in the pool, if one of them has rows and columns.
pub fn sheets(search: &Search, pool: &Pool) -> Vec<Sheet> {
    let mut sheets = Vec::new();
    for output in &search.shared.model.outputs {
        let items = output.value.array().iter().enumerate();
        let views =
            items.filter_map(|(at, item)| Some((at, search.state.lowered.variables[item.var()?.index()].views())));
        let cells = views
            .flat_map(|(at, views)| views.iter().filter_map(move |view| Some((at, pool.place(view.var.variable())?))));
        let lengths = output.dimensions.iter().map(|&(low, high)| (high - low + 1) as usize).collect();
        sheets.push(Sheet { lengths, cells: cells.collect() });
    }
    sheets.retain(|sheet| !sheet.cells.is_empty() && !sheet.lengths.is_empty());
    let has_matrix = sheets.iter().any(|sheet| sheet.lengths.iter().filter(|&&length| length > 1).count() > 1);
    if has_matrix { sheets } else { Vec::new() }
}

/// Marks some rows or columns: in every array, those along a dimension of the same length. Arrays without one are free.
pub fn mark_lines(sheets: &[Sheet], size: f64, random: &mut Rng, marks: &mut [bool]) {
    let chosen = &sheets[random.usize(..sheets.len())];
    let axis = random.usize(..chosen.lengths.len());
    let length = chosen.lengths[axis];
    let count = ((size * length as f64 + random.f64()) as usize).clamp(2.min(length), length);
    let mut is_free: Vec<bool> = (0..length).map(|line| line < count).collect();
    if random.bool() {
        random.shuffle(&mut is_free)
    } else {
        is_free.rotate_right(random.usize(..length))
    }
    for sheet in sheets {
        let mut axes = std::iter::once(axis).chain(0..sheet.lengths.len());
        let along = axes.find(|&axis| sheet.lengths.get(axis) == Some(&length));
        let stride = along.map(|axis| sheet.lengths[axis + 1..].iter().product::<usize>());
        for &(offset, place) in &sheet.cells {
            marks[place] |= stride.is_none_or(|stride| is_free[offset / stride % length]);
        }
    }
}

/// A circuit whose arcs have lengths.
pub struct Map {
    next: Vec<IntView>,
    first: i64,
    near: Vec<Vec<u32>>,
}

pub fn maps(search: &Search) -> Vec<Map> {
    let view = |item: &Arg| match item.var().map(|id| &search.state.lowered.variables[id.index()]) {
        None => Some(IntView::constant(item.int())),
        Some(Representation::Int(view)) => Some(*view),
        Some(_) => None,
    };
    let map = |circuit: &crate::local::circuit::Circuit| {
        let lengths = circuit.arc_costs(|_| 1.0);
        lengths.iter().any(|&length| length != 0.0).then_some(())?;
        let next = circuit.next.items.iter().map(view).collect::<Option<_>>()?;
        Some(Map {
            next,
            first: circuit.next.first,
            near: nearest_stops(&lengths, circuit.stops(), NEIGHBOURS, |_| true),
        })
    };
    circuits(search.shared.model).iter().filter_map(map).collect()
}

impl Map {
    /// Marks everything but the successors outside short stretches around the stops near a random one.
    pub fn mark_nearby(&self, choice: &mut Choice, marks: &mut [bool]) {
        let stops = self.next.len();
        let next: Vec<usize> = self.next.iter().map(|&view| (choice.value(view) - self.first) as usize).collect();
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
