//! An assignment, laid out for moves. A *cell* is an item with one of its options.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::lists::Lists;
use crate::structure::assignment::Assignment;
use crate::structure::sums::{Curve, Kind, Network, Range, Step, Sum};

/// Items times labels, and the entries of all tables.
const MOST_ENTRIES: usize = 20_000_000;
/// Sums of sums that go deeper are a logical circuit, on which the general local search does as well.
const DEEPEST: u32 = 3;
const NONE: u16 = u16::MAX;

/// The other item of a pair that has a cost or a rule.
#[derive(Clone, Copy)]
pub struct Neighbour {
    pub item: u32,
    /// Without one, the weight counts while the two have the same label.
    pub table: Option<u32>,
    pub weight: f64,
}

pub enum Objective {
    /// This sum, which is a maximum.
    Bottleneck(u32),
    /// The groups in use: sums that cost something outside these ranges.
    Groups(Vec<(u32, Range)>),
    Other,
}

pub struct Instance<'a> {
    pub assignment: &'a Assignment,
    pub network: &'a Network,
    pub objective: Objective,
    /// By item, and once more for the end.
    first_cells: Vec<u32>,
    /// By cell: its weights in the sums that are not pairs.
    pub entries: Lists<(u32, i64)>,
    /// By sum: those that it is a part of, and whether moves keep track of it.
    pub parents: Lists<(u32, &'a Curve)>,
    pub is_tracked: Vec<bool>,
    /// By item, in the order of the neighbours: the pairs with costs, and those with rules.
    pub costly_pairs: Lists<Neighbour>,
    pub ruled_pairs: Lists<Neighbour>,
    /// By the item's option and then the neighbour's.
    tables: Vec<Vec<f64>>,
    /// By cell: the group that it puts its item in. By item and group: the option that does.
    labels: Vec<u32>,
    places: Vec<u16>,
    label_count: usize,
}

impl<'a> Instance<'a> {
    pub fn new(assignment: &'a Assignment) -> Option<Self> {
        let network = &assignment.network;
        let depths = network.sums.iter().fold(Vec::new(), |mut depths: Vec<u32>, sum| {
            depths.push(1 + sum.parts.iter().map(|part| depths[part.0 as usize]).max().unwrap_or(0));
            depths
        });
        (network.automata.is_empty() && depths.iter().all(|&depth| depth <= DEEPEST)).then_some(())?;
        let mut first_cells = vec![0];
        network
            .costs
            .iter()
            .for_each(|costs| first_cells.push(first_cells[first_cells.len() - 1] + costs.len() as u32));
        let objective = objective(network);
        let mut is_tracked = vec![true; network.sums.len()];
        if let Objective::Bottleneck(sum) = objective {
            is_tracked[sum as usize] = false;
        }
        let mut is_part = vec![false; network.sums.len()];
        network.sums.iter().flat_map(|sum| &sum.parts).for_each(|part| is_part[part.0 as usize] = true);
        let mut pairs = Pairs::default();
        for (at, sum) in network.sums.iter().enumerate().filter(|(at, sum)| !is_part[*at] && sum.parts.is_empty()) {
            let is_plain = sum.kind != Kind::Maximum && (matches!(objective, Objective::Other) || sum.costs.is_empty());
            if let Some(&[a, b]) = is_plain.then(|| sum.choices()).as_deref() {
                pairs.add(network, sum, [a, b])?;
                is_tracked[at] = false;
            }
        }
        let (mut entries, mut parents) = (Vec::new(), Vec::new());
        for (at, sum) in (0..).zip(&network.sums).filter(|(at, _)| is_tracked[*at as usize]) {
            let cell = |choice: u32, option: u16| first_cells[choice as usize] + u32::from(option);
            entries.extend(sum.terms.iter().map(|term| (cell(term.choice, term.option), (at, term.weight))));
            parents.extend(sum.parts.iter().map(|(part, curve)| (*part, (at, curve))));
            if let Kind::SameLabel(pair) = sum.kind {
                let cells = pair.into_iter().flat_map(|item| cell(item, 0)..cell(item + 1, 0));
                entries.extend(cells.map(|cell| (cell, (at, 0))));
            }
            (entries.len() <= MOST_ENTRIES).then_some(())?;
        }
        let [costly_pairs, ruled_pairs] = pairs.weights.map(|weights| {
            let neighbours =
                weights.into_iter().map(|((own, item, table), weight)| (own, Neighbour { item, table, weight }));
            Lists::grouped(network.costs.len(), neighbours.collect())
        });
        let mut own = Self {
            assignment,
            network,
            objective,
            entries: Lists::grouped(first_cells[network.costs.len()] as usize, entries),
            parents: Lists::grouped(network.sums.len(), parents),
            first_cells,
            is_tracked,
            costly_pairs,
            ruled_pairs,
            tables: pairs.tables,
            labels: Vec::new(),
            places: Vec::new(),
            label_count: 0,
        };
        own.label().map(|()| own)
    }

    /// An integer's group is its value. That of a literal is the longest sum that has no other literal of its item.
    fn label(&mut self) -> Option<()> {
        let mut keys = vec![(0, 0); self.cell_count()];
        for (at, sum) in (0..).zip(&self.network.sums) {
            for term in sum.terms_by_choice().filter(|terms| terms.len() == 1).flatten() {
                let key = &mut keys[self.cell(term.choice, term.option)];
                *key = (*key).max((1 + sum.terms.len(), at));
            }
        }
        for label in self.network.labels.iter().flatten() {
            let cells = self.cells(label.choice);
            keys[cells].iter_mut().zip(label.values()).for_each(|(key, &value)| *key = (1, value));
        }
        let mut numbers = FxHashMap::default();
        for key in keys {
            let next = numbers.len() as u32;
            self.labels.push(*numbers.entry(key).or_insert(next));
        }
        self.label_count = numbers.len();
        self.places = vec![NONE; Some(self.item_count() * self.label_count).filter(|&size| size <= MOST_ENTRIES)?];
        for item in 0..self.item_count() {
            for (option, cell) in (0..).zip(self.cells(item as u32)) {
                self.places[item * self.label_count + self.labels[cell] as usize] = option;
            }
        }
        Some(())
    }

    /// With item 0, which stands for the constants.
    pub fn item_count(&self) -> usize {
        self.first_cells.len() - 1
    }

    pub fn cell_count(&self) -> usize {
        self.first_cells[self.item_count()] as usize
    }

    #[inline]
    pub fn cell(&self, item: u32, option: u16) -> usize {
        self.first_cells[item as usize] as usize + usize::from(option)
    }

    #[inline]
    pub fn cells(&self, item: u32) -> std::ops::Range<usize> {
        self.cell(item, 0)..self.cell(item + 1, 0)
    }

    /// The option that puts an item in the group of this cell.
    #[inline]
    pub fn joining(&self, item: u32, cell: usize) -> Option<u16> {
        Some(self.places[item as usize * self.label_count + self.labels[cell] as usize])
            .filter(|&option| option != NONE)
    }

    /// By the neighbour's option.
    #[inline]
    pub fn table_row(&self, table: u32, option: u16, neighbour: u32) -> &[f64] {
        let width = self.cells(neighbour).len();
        &self.tables[table as usize][usize::from(option) * width..][..width]
    }

    /// What a pair counts when the item and its neighbour have these options.
    #[inline]
    pub fn pair_value(&self, item: u32, neighbour: &Neighbour, own: u16, other: u16) -> f64 {
        match neighbour.table {
            Some(table) => neighbour.weight * self.table_row(table, own, neighbour.item)[usize::from(other)],
            None if self.labels[self.cell(item, own)] == self.labels[self.cell(neighbour.item, other)] => {
                neighbour.weight
            }
            None => 0.0,
        }
    }
}

fn objective(network: &Network) -> Objective {
    let costly = Vec::from_iter((0..).zip(&network.sums).filter(|(_, sum)| !sum.costs.is_empty()));
    let is_flat = network.costs.iter().all(|costs| costs.iter().all(|&cost| cost == costs[0]));
    let unused = |&(at, sum): &(u32, &Sum)| {
        let [cost] = &sum.costs[..] else { return None };
        let (least, most) = cost.image(sum.allowed.as_ref().and_then(|allowed| allowed.bounds()).unwrap_or(sum.range));
        let range = cost.preimage((least, least)).filter(|&range| Some(range) == cost.preimage((least, most - 1)))?;
        (sum.kind == Kind::Total && sum.terms_by_choice().nth(2).is_some()).then_some((at, range))
    };
    let is_rising = |curve: &Curve| curve.0.iter().all(|step| matches!(step, Step::Affine(1.., _) | Step::AtLeast(_)));
    match costly[..] {
        _ if !is_flat => Objective::Other,
        [(at, sum)] if sum.kind == Kind::Maximum && sum.allowed.is_none() && sum.costs.iter().all(is_rising) => {
            let is_part = network.sums.iter().flat_map(|other| &other.parts).any(|part| part.0 == at);
            let can_be_lowered =
                sum.parts.iter().all(|(_, curve)| curve.preimage((sum.range.0.min(0), sum.range.1)).is_some());
            if can_be_lowered && !is_part { Objective::Bottleneck(at) } else { Objective::Other }
        }
        _ => costly.iter().map(unused).collect::<Option<_>>().map_or(Objective::Other, Objective::Groups),
    }
}

/// By item, neighbour and table.
type Weights = BTreeMap<(u32, u32, Option<u32>), f64>;

/// Pairs share their tables, so that those of a symmetric distance add up to one.
#[derive(Default)]
struct Pairs {
    /// For costs and for rules.
    weights: [Weights; 2],
    tables: Vec<Vec<f64>>,
    /// The tables by a hash of their entries, and by one of what they were made from.
    by_entries: FxHashMap<u64, u32>,
    by_origin: FxHashMap<u64, [u32; 2]>,
    entries: usize,
}

impl Pairs {
    fn add(&mut self, network: &Network, sum: &Sum, [a, b]: [u32; 2]) -> Option<()> {
        let note = |own: &mut Self, kind: usize, tables: [Option<u32>; 2], weight: i64| {
            *own.weights[kind].entry((a, b, tables[0])).or_default() += weight as f64;
            *own.weights[kind].entry((b, a, tables[1])).or_default() += weight as f64;
        };
        if matches!(sum.kind, Kind::SameLabel(_)) && sum.violation(0) == 0 {
            let weights = [sum.cost(1) - sum.cost(0), sum.violation(1)].into_iter().enumerate();
            weights.filter(|weight| weight.1 != 0).for_each(|(kind, weight)| note(self, kind, [None; 2], weight));
            return Some(());
        }
        (sum.kind == Kind::Total).then_some(())?;
        let mut shares = [a, b].map(|item| vec![0; network.costs[item as usize].len()]);
        sum.terms.iter().for_each(|term| shares[usize::from(term.choice == b)][usize::from(term.option)] = term.weight);
        for cost in &sum.costs {
            let (shape, weight) = cost.unscaled();
            let tables = self.tabulate(&shares, FxBuildHasher.hash_one(&shape), |x| shape.at(x))?;
            note(self, 0, tables.map(Some), weight);
        }
        if let Some(allowed) = &sum.allowed {
            let breaks = |x| i64::from(!allowed.contains(x));
            let tables = self.tabulate(&shares, FxBuildHasher.hash_one(allowed), breaks)?;
            note(self, 1, tables.map(Some), 1);
        }
        Some(())
    }

    /// The table of a function of the two shares' sum, and its transpose.
    fn tabulate(&mut self, [a, b]: &[Vec<i64>; 2], name: u64, function: impl Fn(i64) -> i64) -> Option<[u32; 2]> {
        let origin = FxBuildHasher.hash_one((a, b, name));
        if !self.by_origin.contains_key(&origin) {
            self.entries += 2 * a.len() * b.len();
            (self.entries <= MOST_ENTRIES).then_some(())?;
            let tables = [(a, b), (b, a)].map(|(rows, columns)| {
                let table = Vec::from_iter(rows.iter().flat_map(|x| columns.iter().map(move |y| x + y)).map(&function));
                *self.by_entries.entry(FxBuildHasher.hash_one(&table)).or_insert_with(|| {
                    self.tables.push(table.iter().map(|&entry| entry as f64).collect());
                    self.tables.len() as u32 - 1
                })
            });
            self.by_origin.insert(origin, tables);
        }
        Some(self.by_origin[&origin])
    }
}
