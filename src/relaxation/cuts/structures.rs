//! The global constraints that give cuts which no combination of rows would find.

use super::{Family, Found, IntegerSquare, Loads, Resource};
use crate::engine::Domains;
use crate::parameters::Parameters;
use crate::relaxation::row::{Column, Row};
use crate::relaxation::subtours::Tour;

#[derive(Default)]
pub struct Structures {
    pub resources: Vec<Resource>,
    pub loads: Vec<Loads>,
    pub squares: Vec<IntegerSquare>,
}

impl Structures {
    /// Takes over the bounds at the root.
    pub fn narrow(&mut self, domains: &Domains) {
        self.resources.iter_mut().for_each(|resource| resource.narrow(domains));
    }

    /// Returns violated rows, and the work done.
    pub fn separate(
        &self,
        tours: &[Tour],
        values: &[f64],
        columns: &[Column],
        round: u64,
        parameters: &Parameters,
        found: &mut Found,
    ) -> (Vec<Row>, u64) {
        let mut rows = Vec::new();
        let resources = self.resources.iter().filter(|_| Family::Resource.is_on(parameters));
        let mut work = resources.map(|resource| resource.separate(values, columns, &mut rows)).sum();
        let of_resources = rows.len();
        for loads in self.loads.iter().filter(|_| Family::Capacity.is_on(parameters)) {
            work += loads.separate(&tours[loads.tour], values, columns, round, &mut rows);
        }
        found.add(Family::Resource, of_resources);
        found.add(Family::Capacity, rows.len() - of_resources);
        (rows, work)
    }
}
