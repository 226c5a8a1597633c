//! The global constraints that give cuts which no combination of rows would find.

use super::{Loads, Resource};
use crate::engine::Domains;
use crate::relaxation::row::{Column, Row};
use crate::relaxation::subtours::Tour;

#[derive(Default)]
pub struct Structures {
    pub resources: Vec<Resource>,
    pub loads: Vec<Loads>,
}

impl Structures {
    /// Takes over the bounds at the root.
    pub fn narrow(&mut self, domains: &Domains) {
        self.resources.iter_mut().for_each(|resource| resource.narrow(domains));
    }

    /// Appends violated rows, and returns the work done.
    pub fn separate(&self, tours: &[Tour], values: &[f64], columns: &[Column], round: u64, rows: &mut Vec<Row>) -> u64 {
        let work: u64 = self.resources.iter().map(|resource| resource.separate(values, columns, rows)).sum();
        work + self
            .loads
            .iter()
            .map(|loads| loads.separate(&tours[loads.tour], values, columns, round, rows))
            .sum::<u64>()
    }
}
