//! What a model is about, recognised once: routes, machines and other resources, permutations and partitions.
//!
//! Lowering, cuts, moves and neighbourhoods all read it, so an idiom that is recognised here helps each of them.

pub mod aliases;
pub mod assignment;
pub mod choices;
mod description;
pub mod disjunctions;
pub mod fleet;
pub mod flow_shop;
pub mod groups;
pub mod packing;
pub mod resources;
pub mod roster;
pub mod routes;
pub mod schedule;
pub mod sums;
pub mod symmetry;
#[cfg(test)]
mod tests;

use std::sync::OnceLock;

use aliases::Aliases;
use assignment::Assignment;
use disjunctions::Disjunctions;
use fleet::Fleet;
use flow_shop::FlowShop;
use groups::Group;
use packing::Packing;
use resources::Resource;
use routes::Route;
use schedule::Schedule;

use crate::model::{Model, Relation};

/// Each part is found when it is first asked for, so an easy model pays for few of them.
pub struct Structure<'m> {
    pub model: &'m Model,
    aliases: OnceLock<Aliases>,
    disjunctions: OnceLock<Disjunctions>,
    resources: OnceLock<Vec<Resource>>,
    routes: OnceLock<Vec<Route<'m>>>,
    groups: OnceLock<Vec<Group<'m>>>,
    schedule: OnceLock<Option<Schedule>>,
    fleet: OnceLock<Option<Fleet>>,
    assignment: OnceLock<Option<Assignment>>,
    packings: OnceLock<Vec<Packing>>,
}

impl<'m> Structure<'m> {
    pub fn of(model: &'m Model) -> Self {
        let (aliases, disjunctions, resources, routes, groups, schedule, fleet, assignment, packings) =
            Default::default();
        Self { model, aliases, disjunctions, resources, routes, groups, schedule, fleet, assignment, packings }
    }

    pub fn aliases(&self) -> &Aliases {
        self.aliases.get_or_init(|| Aliases::find(self.model))
    }

    pub fn disjunctions(&self) -> &Disjunctions {
        self.disjunctions.get_or_init(|| Disjunctions::find(self.model, self.aliases()))
    }

    pub fn resources(&self) -> &[Resource] {
        self.resources.get_or_init(|| resources::find(self.model, self.disjunctions()))
    }

    pub fn routes(&self) -> &[Route<'m>] {
        self.routes.get_or_init(|| routes::find(self.model))
    }

    pub fn groups(&self) -> &[Group<'m>] {
        self.groups.get_or_init(|| groups::find(self.model))
    }

    pub fn schedule(&self) -> Option<&Schedule> {
        self.schedule.get_or_init(|| Schedule::find(self)).as_ref()
    }

    pub fn fleet(&self) -> Option<&Fleet> {
        self.fleet.get_or_init(|| Fleet::find(self)).as_ref()
    }

    pub fn assignment(&self) -> Option<&Assignment> {
        self.assignment.get_or_init(|| Assignment::find(self)).as_ref()
    }

    pub fn packings(&self) -> &[Packing] {
        self.packings.get_or_init(|| packing::find(self))
    }

    pub fn flow_shop(&self) -> Option<FlowShop> {
        FlowShop::find(self)
    }

    /// In stops. It costs far less than the routes themselves.
    pub fn longest_route(&self) -> Option<usize> {
        let stops = self.model.constraints.iter().filter_map(|constraint| match constraint.relation() {
            Relation::Circuit(next, _) | Relation::Subcircuit(next, _) => Some(next.array().len()),
            _ => None,
        });
        stops.max()
    }
}
