//! The variables that a neighbourhood chooses among, and the solution that it is around.

use fastrand::Rng;

use super::shapes::{Matrix, Shapes, matrices};
use crate::engine::IntView;
use crate::lower::ObjectiveSum;
use crate::search::Search;

/// Variables that may be kept, each once, and the places where an array of the model ends.
pub struct Pool {
    pub views: Vec<IntView>,
    pub array_ends: Vec<usize>,
    /// The views before this place are in no array.
    pub unprinted: usize,
    pub matrices: Vec<Matrix>,
    /// By engine variable: its place among the views.
    places: Vec<Option<u32>>,
}

impl Pool {
    pub fn new(search: &Search, candidates: impl Iterator<Item = IntView>) -> Self {
        let (variables, domains) = (search.state.variables(), search.domains());
        let mut array_of = vec![0; domains.variable_count()];
        for (number, output) in search.shared.model.outputs.iter().enumerate() {
            for view in output.value.vars().flat_map(|id| variables[id.index()].views()) {
                array_of[view.var.variable()] = number + 1;
            }
        }
        let is_objective =
            |view: &IntView| search.objective().is_some_and(|goal| goal.var.positive() == domains.owner(view.var));
        let mut views: Vec<IntView> =
            candidates.filter(|view| !domains.is_fixed(*view) && !is_objective(view)).collect();
        views.sort_by_key(|view| array_of[view.var.variable()]);
        let (mut places, mut count) = (vec![None; domains.variable_count()], 0);
        views.retain(|view| {
            let is_new = places[view.var.variable()].is_none();
            if is_new {
                places[view.var.variable()] = Some(count);
                count += 1;
            }
            is_new
        });
        let array = |at: usize| views.get(at).map(|view| array_of[view.var.variable()]);
        let array_ends = (1..=views.len()).filter(|&end| array(end - 1) != array(end)).collect();
        let unprinted = views.partition_point(|view| array_of[view.var.variable()] == 0);
        let pool = Self { views, array_ends, unprinted, places, matrices: Vec::new() };
        Self { matrices: matrices(search, &pool), ..pool }
    }

    pub fn place(&self, var: usize) -> Option<usize> {
        self.places.get(var).copied().flatten().map(|place| place as usize)
    }
}

/// A neighbourhood being chosen around `solution`.
pub struct Choice<'a> {
    pub pool: &'a Pool,
    pub solution: &'a [i64],
    /// The share of the pool to set free.
    pub size: f64,
    pub random: &'a mut Rng,
    pub objective_sum: Option<&'a ObjectiveSum>,
    pub shapes: &'a Shapes,
}

impl Choice<'_> {
    pub fn value(&self, view: IntView) -> i64 {
        view.apply(self.solution[view.var.variable()])
    }
}
