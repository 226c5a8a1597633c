//! What the portfolio asks of a search that has a representation of its own, such as lists.

use fastrand::Rng;

use super::assignment::AssignmentSearch;
use super::flow_shop::IteratedGreedy;
use super::roster::RosterSearch;
use super::routes::RouteSearch;
use super::schedule::ScheduleSearch;
use crate::model::VarId;
use crate::parameters::Parameters;
use crate::structure::Structure;
use crate::structure::roster::Roster;

/// For a schedule or for routes, if the model is one of those.
pub fn for_sequences<'m>(
    structure: &'m Structure<'m>,
    parameters: &'m Parameters,
    random: Rng,
) -> Option<Box<dyn Metaheuristic + 'm>> {
    if let Some(shop) = structure.flow_shop() {
        return Some(Box::new(IteratedGreedy::new(shop, random)));
    }
    // Big-M rows on arcs look like a schedule too, and a circuit of set-ups like a route.
    Some(match structure.fleet().filter(|fleet| fleet.rest.is_none() || structure.schedule().is_none()) {
        Some(fleet) => Box::new(RouteSearch::new(structure.model, fleet, parameters, random)?),
        None => Box::new(ScheduleSearch::new(structure, parameters, random)?),
    })
}

/// For a roster, or for any other assignment.
pub fn for_assignments<'m>(
    structure: &'m Structure<'m>,
    parameters: &'m Parameters,
    random: Rng,
) -> Option<Box<dyn Metaheuristic + 'm>> {
    let assignment = structure.assignment()?;
    Some(match Roster::find(assignment) {
        Some(roster) => Box::new(RosterSearch::new(assignment, roster, parameters, random)),
        None => Box::new(AssignmentSearch::new(assignment, parameters, random)?),
    })
}

pub trait Metaheuristic {
    /// Searches on for a moment.
    fn step(&mut self);

    /// Whether it is still working towards the solution that it should be judged by.
    fn is_preparing(&self) -> bool {
        false
    }

    /// Whether it can find nothing more.
    fn is_spent(&self) -> bool {
        false
    }

    /// The items that it arranges.
    fn size(&self) -> usize;

    /// In the units of `Engine::work`.
    fn work(&self) -> u64;

    /// How many it has priced.
    fn moves(&self) -> u64;

    /// The objective of its best solution, negated if the model maximises it.
    fn best_cost(&self) -> Option<f64>;

    /// The decisions of that solution. An engine works out the other variables.
    fn best_values(&self) -> Vec<(VarId, i64)>;

    /// Takes in a better solution from elsewhere, with a value for each variable.
    fn import(&mut self, values: &[f64]);
}
