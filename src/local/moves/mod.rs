//! The moves of a model, found from its constraints. One family to a file.

mod path;
mod swap;
mod table;
pub mod target;
mod tour;

use fastrand::Rng;
use path::Path;
use swap::{Group, Matrix};
use table::Table;
use target::Target;
use tour::Tour;

use super::automaton::Automaton;
use super::compile::RouteSlots;
use super::network::Network;
use crate::lists::Lists;
use crate::model::{Arg, Relation};
use crate::structure::Structure;
use crate::structure::groups::Kind;

/// Slots with their new values.
pub type Step = Vec<(u32, f64)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// A new value for one slot.
    Single,
    Tour,
    Distinct,
    Balance,
    Matrix,
    Table,
    Path,
}

pub const FAMILIES: usize = Family::Path as usize + 1;

/// A slot's place in a member of a family.
#[derive(Clone, Copy)]
pub struct Membership {
    pub family: Family,
    member: u32,
    place: u32,
}

pub struct Moves<'m> {
    /// The model's free variables.
    pub decisions: Vec<u32>,
    /// By slot. One that belongs to a tour has no other membership.
    pub memberships: Lists<Membership>,
    is_routed: Vec<bool>,
    tours: Vec<Tour>,
    groups: Vec<Group>,
    matrices: Vec<Matrix>,
    tables: Vec<Table<'m>>,
    paths: Vec<Path<'m>>,
    step: Step,
}

/// The value of a target, or else another one near the present or anywhere.
fn any_value(network: &Network, target: Target, random: &mut Rng) -> f64 {
    let (slot, old) = (network.slot(target.slot), network.value(target.slot));
    let width = slot.high - slot.low;
    let wanted = target.value.unwrap_or_else(|| match random.u32(..4) {
        _ if slot.is_whole && width < 30.0 => {
            slot.low + (old - slot.low + 1.0 + f64::from(random.u32(..(width as u32).max(1)))) % (width + 1.0)
        }
        0 if width < 1e9 => slot.low - 0.5 + (width + 1.0) * random.f64(),
        _ => {
            let (least, most) =
                (if slot.is_whole { 1.0 } else { 1e-4 * width.min(1.0) }, width.min(1e3 + 2.0 * old.abs()));
            let stride = least * (most / least).powf(random.f64().powi(2));
            old + if slot.is_whole { stride.floor() } else { stride } * if random.bool() { 1.0 } else { -1.0 }
        }
    });
    slot.fit(wanted)
}

impl<'m> Moves<'m> {
    pub fn new(structure: &'m Structure<'m>, network: &mut Network, routes: Vec<RouteSlots>) -> Self {
        let model = structure.model;
        let tours: Vec<Tour> = routes.into_iter().map(|route| Tour::new(route, network)).collect();
        let (mut memberships, mut is_routed) = (Vec::new(), vec![false; network.slots.len()]);
        for (tour, member) in tours.iter().zip(0..) {
            memberships
                .extend(tour.slots().map(|(slot, place)| (slot, Membership { family: Family::Tour, member, place })));
            tour.slots().for_each(|(slot, _)| is_routed[slot as usize] = true);
        }
        let free = |arg: &Arg| {
            arg.var().map(|id| id.0).filter(|&slot| network.slot(slot).is_free() && !is_routed[slot as usize])
        };
        let mut enrol = |family, member: usize, slots: &mut dyn Iterator<Item = Option<u32>>| {
            memberships.extend(
                slots
                    .zip(0..)
                    .filter_map(|(slot, place)| Some((slot?, Membership { family, member: member as u32, place }))),
            );
        };
        let (mut groups, mut tables, mut paths) = (Vec::new(), Vec::new(), Vec::new());
        for constraint in model.constraints.iter().filter(|constraint| constraint.control().is_none()) {
            if let Relation::Table(items, rows) = constraint.relation() {
                enrol(Family::Table, tables.len(), &mut items.array().iter().map(free));
                tables.push(table::Table { items: items.array(), rows: rows.array() });
            } else if let Some(automaton) = Automaton::of(constraint) {
                enrol(Family::Path, paths.len(), &mut automaton.word.iter().map(free));
                paths.push(path::Path::new(automaton));
            }
        }
        for group in structure.groups() {
            let slots: Vec<u32> = group.items.array().iter().filter_map(free).collect();
            let is_distinct = group.kind != Kind::Partition;
            if slots.len() > 1 {
                enrol(
                    if is_distinct { Family::Distinct } else { Family::Balance },
                    groups.len(),
                    &mut slots.iter().copied().map(Some),
                );
                groups.push(Group { slots, is_distinct });
            }
        }
        let mut matrices = Vec::new();
        for output in
            model.outputs.iter().filter(|output| output.value.array().iter().filter_map(free).nth(1).is_some())
        {
            let cells: Vec<Option<u32>> = output.value.array().iter().map(free).collect();
            let rows = output.dimensions.first().map_or(1, |&(low, high)| (high - low + 1) as usize);
            enrol(Family::Matrix, matrices.len(), &mut cells.iter().copied());
            matrices.push(Matrix { columns: (cells.len() / rows.max(1)).max(1), cells });
        }
        let decisions = model.ids().map(|id| id.0).filter(|&slot| network.slot(slot).is_free()).collect();
        let memberships = Lists::grouped(network.slots.len(), memberships);
        Self { decisions, memberships, is_routed, tours, groups, matrices, tables, paths, step: Step::new() }
    }

    /// The share of the decisions that are links of a tour.
    pub fn routed_share(&self) -> f64 {
        self.decisions.iter().filter(|&&slot| self.is_routed[slot as usize]).count() as f64
            / self.decisions.len().max(1) as f64
    }

    /// Mends the tours among the values that were written to the network.
    pub fn make_whole(&self, network: &mut Network) {
        self.tours.iter().for_each(|tour| tour.make_whole(network));
    }

    /// Sets the slots of a move that serves a target, in the family of `membership`. The network is left to settle.
    ///
    /// A tour makes no move whose arcs cost over `limit` more. Returns the rise in their cost, or minus infinity.
    pub fn make(
        &mut self,
        network: &mut Network,
        target: Target,
        membership: Option<Membership>,
        limit: f64,
        random: &mut Rng,
    ) -> Option<f64> {
        let Membership { family, member, place } =
            membership.unwrap_or(Membership { family: Family::Single, member: 0, place: 0 });
        let (step, member, place, mut rise) = (&mut self.step, member as usize, place as usize, f64::NEG_INFINITY);
        step.clear();
        network.work += 60;
        match family {
            Family::Single => step.push((target.slot, any_value(network, target, random))),
            Family::Tour => rise = self.tours[member].propose(network, step, place, limit, random)?,
            Family::Distinct | Family::Balance => self.groups[member].propose(network, step, place, target, random)?,
            Family::Matrix => self.matrices[member].propose(network, step, place, random)?,
            Family::Table => self.tables[member].propose(network, step, place, target, random)?,
            Family::Path => self.paths[member].propose(network, step, place, target, random)?,
        }
        let is_allowed =
            |&(slot, value): &(u32, f64)| network.slot(slot).allows(value) && !self.is_routed[slot as usize];
        (family == Family::Tour || step.iter().all(is_allowed)).then_some(())?;
        let before = network.changed.len();
        step.iter().for_each(|&(slot, value)| network.set(slot, value));
        (network.changed.len() > before).then_some(rise)
    }
}
