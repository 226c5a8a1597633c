//! The moves of a model, found from its constraints. One family to a file.

mod machine;
mod path;
mod swap;
mod table;
mod tour;
pub mod wish;

use fastrand::Rng;
use machine::Machines;
use path::Path;
use swap::{Group, Sheet};
use table::Table;
use tour::Tour;
use wish::Wish;

use super::automaton::Automaton;
use super::compile::Route;
use super::network::Network;
use super::node::Lists;
use crate::model::Relation::*;
use crate::model::{Arg, Comparison, Model};

/// Slots with their new values.
pub type Step = Vec<(u32, f64)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// A new value for one slot.
    Single,
    Tour,
    Distinct,
    Balance,
    Sheet,
    Table,
    Path,
    Machine,
}

pub const FAMILIES: usize = Family::Machine as usize + 1;

/// A slot's place in a member of a family.
#[derive(Clone, Copy)]
pub struct Seat {
    pub family: Family,
    member: u32,
    place: u32,
}

pub struct Moves<'m> {
    /// The model's free variables.
    pub decisions: Vec<u32>,
    /// By slot. One that belongs to a tour has no other seat.
    pub seats: Lists<Seat>,
    is_routed: Vec<bool>,
    tours: Vec<Tour>,
    groups: Vec<Group>,
    sheets: Vec<Sheet>,
    tables: Vec<Table<'m>>,
    paths: Vec<Path<'m>>,
    machines: Machines<'m>,
    step: Step,
}

/// The value of a wish, or else another one near the present or anywhere.
fn any_value(network: &Network, wish: Wish, random: &mut Rng) -> f64 {
    let (slot, old) = (network.slot(wish.slot), network.value(wish.slot));
    let width = slot.high - slot.low;
    let wanted = wish.value.unwrap_or_else(|| match random.u32(..4) {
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
    pub fn new(model: &'m Model, network: &mut Network, routes: Vec<Route>) -> Self {
        let tours: Vec<Tour> = routes.into_iter().map(|route| Tour::new(route, network)).collect();
        let (mut seats, mut is_routed) = (Vec::new(), vec![false; network.slots.len()]);
        for (tour, member) in tours.iter().zip(0..) {
            seats.extend(tour.slots().map(|(slot, place)| (slot, Seat { family: Family::Tour, member, place })));
            tour.slots().for_each(|(slot, _)| is_routed[slot as usize] = true);
        }
        let free = |arg: &Arg| {
            arg.var().map(|id| id.0).filter(|&slot| network.slot(slot).is_free() && !is_routed[slot as usize])
        };
        let mut enrol = |family, member: usize, slots: &mut dyn Iterator<Item = Option<u32>>| {
            seats.extend(
                slots.zip(0..).filter_map(|(slot, place)| Some((slot?, Seat { family, member: member as u32, place }))),
            );
        };
        let (mut groups, mut tables, mut paths) = (Vec::new(), Vec::new(), Vec::new());
        for constraint in model.constraints.iter().filter(|constraint| constraint.control().is_none()) {
            let (items, is_distinct) = match constraint.relation() {
                AllDifferent(items, _) | Inverse(items, ..) => (items, true),
                GlobalCardinality(items, ..) | GlobalCardinalityLowUp(items, ..) => (items, false),
                CountEq(items, ..)
                | Among(_, items, _)
                | BinPackingLoad(_, items, ..)
                | BinPackingCapa(_, items, ..) => (items, false),
                IntLinEq(weights, items, _) | BoolLinEq(weights, items, _) | IntLinLe(weights, items, _) => {
                    let is_equation = constraint.linear().is_some_and(|linear| linear.comparison == Comparison::Equal);
                    let is_even = weights.array().iter().all(|weight| *weight == weights.array()[0]);
                    if !is_even || !is_equation && items.array().len() < 4 {
                        continue;
                    }
                    (items, false)
                }
                Table(items, rows) if !items.array().is_empty() => {
                    enrol(Family::Table, tables.len(), &mut items.array().iter().map(free));
                    tables.push(table::Table { items: items.array(), rows: rows.array() });
                    continue;
                }
                _ => {
                    let Some(automaton) = Automaton::of(constraint) else { continue };
                    enrol(Family::Path, paths.len(), &mut automaton.word.iter().map(free));
                    paths.push(path::Path::new(automaton));
                    continue;
                }
            };
            let slots: Vec<u32> = items.array().iter().filter_map(free).collect();
            if slots.len() > 1 {
                enrol(
                    if is_distinct { Family::Distinct } else { Family::Balance },
                    groups.len(),
                    &mut slots.iter().copied().map(Some),
                );
                groups.push(Group { slots, is_distinct });
            }
        }
        let mut sheets = Vec::new();
        for output in
            model.outputs.iter().filter(|output| output.value.array().iter().filter_map(free).nth(1).is_some())
        {
            let cells: Vec<Option<u32>> = output.value.array().iter().map(free).collect();
            let rows = output.dimensions.first().map_or(1, |&(low, high)| (high - low + 1) as usize);
            enrol(Family::Sheet, sheets.len(), &mut cells.iter().copied());
            sheets.push(Sheet { columns: (cells.len() / rows.max(1)).max(1), cells });
        }
        let machines = Machines::new(model, network, |slot| is_routed[slot as usize]);
        enrol(Family::Machine, 0, &mut machines.events.iter().copied().map(Some));
        let decisions = model.ids().map(|id| id.0).filter(|&slot| network.slot(slot).is_free()).collect();
        let seats = Lists::grouped(network.slots.len(), seats);
        Self { decisions, seats, is_routed, tours, groups, sheets, tables, paths, machines, step: Step::new() }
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

    /// Sets the slots of a move that serves a wish, in the family of `seat`. The network is left to settle.
    ///
    /// A tour makes no move whose arcs cost over `limit` more. Returns the rise in their cost, or minus infinity.
    pub fn make(
        &mut self,
        network: &mut Network,
        wish: Wish,
        seat: Option<Seat>,
        limit: f64,
        random: &mut Rng,
    ) -> Option<f64> {
        let Seat { family, member, place } = seat.unwrap_or(Seat { family: Family::Single, member: 0, place: 0 });
        let (step, member, place, mut rise) = (&mut self.step, member as usize, place as usize, f64::NEG_INFINITY);
        step.clear();
        network.work += 60;
        match family {
            Family::Single => step.push((wish.slot, any_value(network, wish, random))),
            Family::Tour => rise = self.tours[member].propose(network, step, place, limit, random)?,
            Family::Distinct | Family::Balance => self.groups[member].propose(network, step, place, wish, random)?,
            Family::Sheet => self.sheets[member].propose(network, step, place, random)?,
            Family::Table => self.tables[member].propose(network, step, place, wish, random)?,
            Family::Path => self.paths[member].propose(network, step, place, wish, random)?,
            Family::Machine => self.machines.propose(network, step, place as u32, random)?,
        }
        let is_allowed =
            |&(slot, value): &(u32, f64)| network.slot(slot).allows(value) && !self.is_routed[slot as usize];
        (family == Family::Tour || step.iter().all(is_allowed)).then_some(())?;
        let before = network.changed.len();
        step.iter().for_each(|&(slot, value)| network.set(slot, value));
        (network.changed.len() > before).then_some(rise)
    }
}
