//! Which arc each option stands for, however the model says that each node has one successor and one predecessor.

use rustc_hash::FxHashMap;

use crate::model::Relation::*;
use crate::model::{Arg, Model, Predicate, VarId};
use crate::structure::Structure;
use crate::structure::choices::{Choices, exactly_one};
use crate::structure::routes::{Links, Route};

/// The matrices and the links of more nodes take too much memory.
pub(super) const MOST_NODES: usize = 1200;

pub(super) struct Arcs {
    pub nodes: usize,
    /// By choice and option.
    pub of: Vec<Vec<Option<(u32, u32)>>>,
    /// The arcs that the model has fixed.
    pub fixed: Vec<(u32, u32)>,
    pub shape: Shape,
    /// The constraints that all routes keep.
    pub implied: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    /// One tour, which may or may not leave nodes out.
    Circuit,
    Subcircuit,
    /// Only loads or times rule out other cycles.
    Permutation,
    /// The same, but that the last node is a depot with any number of arcs.
    Star,
}

impl Arcs {
    pub fn find(structure: &Structure, choices: &mut Choices) -> Option<Self> {
        match structure.routes() {
            [] => {
                Self::of_permutation(structure.model, choices).or_else(|| Self::of_literals(structure.model, choices))
            }
            [route] => Self::of_circuit(structure.model, route, choices),
            _ => None,
        }
    }

    fn of_circuit(model: &Model, route: &Route, choices: &mut Choices) -> Option<Self> {
        let shape = if route.may_skip { Shape::Subcircuit } else { Shape::Circuit };
        let mut own =
            Self { nodes: route.stops(), of: Vec::new(), fixed: Vec::new(), shape, implied: route.implied.clone() };
        own.add_links(route.next, false, choices)?;
        if let Some(previous) = route.previous {
            own.add_links(previous, true, choices)?;
            let reads_links = |at: &usize| {
                model.constraints[*at]
                    .element()
                    .is_some_and(|element| [previous.items, route.next.items].contains(&element.2))
            };
            own.implied.extend(
                route
                    .lookups
                    .iter()
                    .filter(|lookup| lookup.result.var().is_none())
                    .map(|lookup| lookup.constraint)
                    .filter(reads_links),
            );
        }
        Some(own)
    }

    /// An `all_different` whose items each look up a variable of another node.
    fn of_permutation(model: &Model, choices: &mut Choices) -> Option<Self> {
        let looks_up = |id: VarId| {
            let mut elements =
                choices.mentions.of(id.0).iter().filter_map(|&at| model.constraints[at as usize].element());
            elements
                .any(|(index, _, items, _)| index.var() == Some(id) && items.iter().any(|item| item.var().is_some()))
        };
        let (at, items) =
            model.constraints.iter().enumerate().find_map(|(at, constraint)| match constraint.required()? {
                AllDifferent(items, except)
                    if except.set().is_empty()
                        && 2 * items.vars().filter(|&id| looks_up(id)).count() > items.array().len() =>
                {
                    Some((at, items.array()))
                }
                _ => None,
            })?;
        let least = |item: &Arg| {
            item.var().map_or_else(|| Some(item.int()), |id| Some(model.variables[id.index()].domain.bounds()?.0))
        };
        let mut own = Self {
            nodes: items.len(),
            of: Vec::new(),
            fixed: Vec::new(),
            shape: Shape::Permutation,
            implied: vec![at],
        };
        own.add_links(Links { items, first: items.iter().filter_map(least).min()? }, false, choices)?;
        Some(own)
    }

    fn add_links(&mut self, links: Links, looks_back: bool, choices: &mut Choices) -> Option<()> {
        (self.nodes <= MOST_NODES).then_some(())?;
        for (node, item) in (0..).zip(links.items) {
            let amount = choices.force(item)?;
            let others = amount.values().iter().map(|value| {
                u32::try_from(value.saturating_sub(links.first)).ok().filter(|&other| (other as usize) < self.nodes)
            });
            let arcs: Vec<_> =
                others.map(|other| other.map(|other| if looks_back { (other, node) } else { (node, other) })).collect();
            arcs.iter().all(Option::is_some).then_some(())?;
            match amount.choice {
                0 => self.fixed.extend(arcs[0].filter(|_| !looks_back)),
                choice => self.set(choice, arcs),
            }
        }
        Some(())
    }

    fn set(&mut self, choice: u32, arcs: Vec<Option<(u32, u32)>>) {
        self.of.resize(self.of.len().max(choice as usize + 1), Vec::new());
        self.of[choice as usize] = arcs;
    }

    /// A 0/1 matrix with one arc in each row and in each column. The loads or times of Miller, Tucker and Zemlin tell which
    /// column is of the same node as a row. Arcs in only a row or only a column are the depot's.
    fn of_literals(model: &Model, choices: &mut Choices) -> Option<Self> {
        model.constraints.iter().all(|constraint| constraint.predicate != Predicate::AllDifferent).then_some(())?;
        let groups = model.constraints.iter().enumerate().filter_map(|(at, row)| Some((at, exactly_one(model, row)?)));
        let (implied, groups): (Vec<_>, Vec<_>) = groups.filter(|group| group.1.len() > 2).unzip();
        let nodes = groups.len() / 2;
        (groups.len() == 2 * nodes && (3..MOST_NODES / 4).contains(&nodes)).then_some(())?;
        let (rows, columns) = rows_and_columns(&groups)?;
        (rows.len() == nodes).then_some(())?;
        let mut is_in_row = vec![false; model.variables.len()];
        rows.iter().copied().flatten().for_each(|literal| is_in_row[literal.0.index()] = true);
        let [row_keys, column_keys] = [&rows, &columns]
            .map(|groups| Vec::from_iter(groups.iter().map(|group| shared_integer(model, choices, group))));
        let row_of_key = FxHashMap::from_iter(row_keys.iter().zip(0..));
        (row_of_key.len() == nodes).then_some(())?;
        let mut heads = FxHashMap::default();
        for (column, key) in columns.iter().zip(&column_keys) {
            let head: u32 = *row_of_key.get(key)?;
            column.iter().all(|&literal| heads.insert(literal, head).is_none()).then_some(())?;
        }
        let (depot, is_square) = (nodes as u32, heads.keys().all(|literal| is_in_row[literal.0.index()]));
        let shape = if is_square { Shape::Permutation } else { Shape::Star };
        let mut own =
            Self { nodes: nodes + usize::from(!is_square), of: Vec::new(), fixed: Vec::new(), shape, implied };
        for (tail, row) in (0..).zip(rows) {
            choices.choose_literal(row, row.len());
            let arcs = row.iter().map(|literal| Some((tail, heads.get(literal).copied().unwrap_or(depot))));
            own.set(choices.of[row[0].0.index()].as_ref()?.choice, arcs.collect());
        }
        for &(id, sign) in columns.into_iter().flatten().filter(|literal| !is_in_row[literal.0.index()]) {
            let amount = choices.force(&Arg::Var(id))?;
            let arcs =
                amount.values().iter().map(|&value| (value == i64::from(sign)).then_some((depot, heads[&(id, sign)])));
            own.set(amount.choice, arcs.collect());
        }
        own.of.iter().flatten().flatten().all(|arc| (arc.1 as usize) < own.nodes).then_some(own)
    }

    pub fn at(&self, choice: u32, option: usize) -> Option<(u32, u32)> {
        *self.of.get(choice as usize)?.get(option)?
    }
}

type Group = Vec<(VarId, bool)>;

/// Two kinds of group, such that only groups of different kinds share a variable.
fn rows_and_columns(groups: &[Group]) -> Option<(Vec<&Group>, Vec<&Group>)> {
    let mut holders = FxHashMap::<VarId, Vec<usize>>::default();
    groups
        .iter()
        .enumerate()
        .for_each(|(at, group)| group.iter().for_each(|literal| holders.entry(literal.0).or_default().push(at)));
    let (mut is_row, mut waiting) = (vec![None; groups.len()], vec![(0, true)]);
    while let Some((at, kind)) = waiting.pop() {
        match is_row[at].replace(kind) {
            Some(known) => (known == kind).then_some(())?,
            None => waiting.extend(
                groups[at]
                    .iter()
                    .flat_map(|literal| &holders[&literal.0])
                    .filter(|&&other| other != at)
                    .map(|&other| (other, !kind)),
            ),
        }
    }
    let of_kind = |kind| groups.iter().zip(&is_row).filter(|own| *own.1 == Some(kind)).map(|own| own.0).collect();
    is_row.iter().all(Option::is_some).then(|| (of_kind(true), of_kind(false)))
}

/// The integer that is in the short constraints of most of these literals, or in those of what they imply.
fn shared_integer(model: &Model, choices: &Choices, literals: &[(VarId, bool)]) -> Option<VarId> {
    let is_boolean = |id: &VarId| model.variables[id.index()].domain.bounds() == Some((0, 1));
    let beside = |id: VarId| {
        let constraints = choices.mentions.of(id.0).iter().map(|&at| &model.constraints[at as usize]);
        constraints
            .filter(|constraint| {
                constraint.vars().nth(3).is_none()
                    && constraint.linear().is_some_and(|sum| !sum.is_float)
                    && exactly_one(model, constraint).is_none()
            })
            .flat_map(|constraint| constraint.vars())
    };
    let mut counts = std::collections::BTreeMap::<VarId, usize>::new();
    for &(literal, _) in literals {
        let near = std::collections::BTreeSet::from_iter(beside(literal).filter(is_boolean).flat_map(beside));
        near.into_iter().filter(|id| !is_boolean(id)).for_each(|id| *counts.entry(id).or_default() += 1);
    }
    counts.into_iter().filter(|count| count.1 > 1).max_by_key(|count| count.1).map(|count| count.0)
}
