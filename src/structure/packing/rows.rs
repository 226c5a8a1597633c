//! Demands and capacities, from sums and from the globals that count.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Bin, Count, Entry, Packing, Reader, is_small, narrow_values};
use crate::model::Relation::*;
use crate::model::{Arg, Comparison, Constraint, IntSet, VarId};
use crate::presolve::Alias;

/// An item may have weights in so many dimensions.
const MOST_DIMENSIONS: usize = 4;
const MOST_ENTRIES: usize = 2_000_000;

/// The counts add up to at least the demand.
pub struct Item {
    pub counts: Vec<Count>,
    pub demand: i64,
}

#[derive(Default)]
pub struct Rows {
    pub items: Vec<Item>,
    /// Rows that limit counts of different items. A count may be in several.
    pub knapsacks: Vec<Bin>,
    /// The item of each count that has one.
    owners: FxHashMap<Count, usize>,
    entries: usize,
}

impl Rows {
    pub fn read(reader: &Reader) -> Self {
        let mut rows = Self::default();
        let sides = Vec::from_iter(reader.required().flat_map(|constraint| sides(reader, constraint)));
        // `exactly one` is a surer sign of an item than a clause is.
        for wants_equations in [true, false] {
            let own = sides.iter().filter(|side| side.is_equation == wants_equations);
            own.for_each(|side| _ = rows.read_demand(reader, side));
        }
        reader.required().for_each(|constraint| _ = rows.read_global(reader, constraint));
        sides.iter().for_each(|side| _ = rows.read_capacity(reader, side));
        rows
    }

    fn add_item(&mut self, counts: Vec<Count>, demand: i64) {
        self.entries += counts.len();
        self.owners.extend(counts.iter().map(|&count| (count, self.items.len())));
        self.items.push(Item { counts, demand });
    }

    /// `Σ count >= demand`
    fn read_demand(&mut self, reader: &Reader, side: &Side) -> Option<()> {
        let (mut counts, mut demand) = (Vec::new(), side.constant);
        for &(weight, root) in &side.terms {
            let (low, high) = reader.bounds(root).filter(|_| weight.abs() == 1 && !reader.tests.contains_key(&root))?;
            let offset = if weight < 0 { -low } else { high };
            counts.push(Count::Integer(Alias { root, sign: -weight, offset }));
            demand += offset;
        }
        // The other way round, it is a capacity: all but a few of the counts would be at their greatest.
        let room: i64 = side.terms.iter().filter_map(|term| reader.bounds(term.1)).map(|(low, high)| high - low).sum();
        let is_new = counts.iter().all(|count| !self.owners.contains_key(count));
        let is_item = demand > 0 && 2 * demand < room && is_small(demand) && counts.len() > 2;
        (is_item && is_new).then(|| self.add_item(counts, demand))
    }

    /// The entry of a variable's value. The variable becomes an item.
    fn takes(&mut self, reader: &Reader, root: VarId, value: i64, weight: i64) -> Option<Entry> {
        let count = Count::Takes(root, value);
        if !self.owners.contains_key(&count) {
            let values = narrow_values(reader.model, root).filter(|values| values.contains(value))?;
            (self.entries < MOST_ENTRIES).then_some(())?;
            self.add_item(values.iter().map(|value| Count::Takes(root, value)).collect(), 1);
        }
        Some(Entry { item: self.owners[&count], weight, count })
    }

    fn read_capacity(&mut self, reader: &Reader, side: &Side) -> Option<()> {
        let mut bin = Bin { capacity: -side.constant, ..Bin::default() };
        for &(weight, root) in &side.terms {
            let (low, high) = reader.bounds(root)?;
            let rising = Alias { root, sign: weight.signum(), offset: if weight > 0 { -low } else { high } };
            let entry = match reader.tests.get(&root) {
                Some(&(test, tested, value)) if test == rising => self.takes(reader, tested, value, weight.abs()),
                _ => {
                    let count = Count::Integer(rising);
                    self.owners.get(&count).map(|&item| Entry { item, weight: weight.abs(), count })
                }
            };
            if let Some(entry) = entry {
                bin.capacity = bin.capacity.checked_add(entry.weight * rising.offset)?;
                bin.entries.push(entry);
            } else {
                bin.extensions.push((weight.abs(), Alias { root, sign: -weight.signum(), offset: 0 }));
            }
        }
        self.add_knapsack(bin);
        Some(())
    }

    /// Leaves out an item's later entries, which only relaxes the row.
    fn add_knapsack(&mut self, mut bin: Bin) {
        bin.entries.sort_by_key(|entry| entry.item);
        bin.entries.dedup_by_key(|entry| entry.item);
        self.entries += bin.entries.len();
        if bin.entries.len() > 1 && bin.extensions.len() <= bin.entries.len() {
            self.knapsacks.push(bin);
        }
    }

    fn read_global(&mut self, reader: &Reader, constraint: &Constraint) -> Option<()> {
        let listed =
            |values: &Arg, limits: &Arg| Vec::from_iter(values.ints().into_iter().zip(limits.array().to_vec()));
        let (items, weights, limits) = match constraint.relation() {
            BinPackingLoad(limits, items, weights, first) | BinPackingCapa(limits, items, weights, first) => {
                (items, weights.ints(), Vec::from_iter((first.int()..i64::MAX).zip(limits.array().to_vec())))
            }
            GlobalCardinality(items, values, limits) | GlobalCardinalityLowUp(items, values, _, limits) => {
                (items, vec![1; items.array().len()], listed(values, limits))
            }
            CountEq(items, value @ Arg::Int(_), limit) | CountGeq(items, value @ Arg::Int(_), limit) => {
                (items, vec![1; items.array().len()], listed(value, limit))
            }
            Among(limit, items, Arg::Set(values)) if values.len() == 1 => {
                (items, vec![1; items.array().len()], vec![(IntSet::bounds(values)?.0, limit.clone())])
            }
            _ => return None,
        };
        weights.iter().all(|&weight| weight >= 0 && is_small(weight)).then_some(())?;
        for (value, limit) in limits.into_iter().filter(|own| is_small(own.0)) {
            (self.entries < MOST_ENTRIES).then_some(())?;
            let mut bin = match limit.var() {
                Some(id) => Bin { extensions: vec![(1, reader.aliases[id.index()])], ..Bin::default() },
                None => Bin { capacity: limit.int().max(-1), ..Bin::default() },
            };
            for (item, &weight) in items.array().iter().zip(&weights) {
                match item.var().map(|id| reader.aliases[id.index()]) {
                    Some(alias) => bin.entries.extend(self.takes(reader, alias.root, alias.undo(value), weight)),
                    None => bin.capacity -= if item.int() == value { weight } else { 0 },
                }
            }
            self.add_knapsack(bin);
        }
        Some(())
    }

    /// In each packing a count has one bin. The longest rows go first, and those that overlap them make the next packing.
    pub fn packings(&self) -> Vec<Packing> {
        let mut left = Vec::from_iter(&self.knapsacks);
        left.sort_by_key(|bin| std::cmp::Reverse(bin.entries.len()));
        let dimension = |_| {
            let mut placed = FxHashSet::default();
            let is_apart = |bin: &mut &Bin| {
                let is_apart = bin.entries.iter().all(|entry| !placed.contains(&entry.count));
                placed.extend(bin.entries.iter().map(|entry| entry.count).filter(|_| is_apart));
                is_apart
            };
            self.packing(left.extract_if(.., is_apart).cloned().collect())
        };
        (0..MOST_DIMENSIONS).map(dimension).collect()
    }

    /// The packing of the items that have no place but these bins, of which no two share a count.
    pub fn packing(&self, mut bins: Vec<Bin>) -> Packing {
        let mut places = vec![0; self.items.len()];
        bins.iter().flat_map(|bin| &bin.entries).for_each(|entry| places[entry.item] += 1);
        let mut demands = Vec::new();
        let number = |(item, places): (&Item, usize)| {
            (item.counts.len() == places).then(|| demands.push(item.demand)).map(|()| demands.len() - 1)
        };
        let numbers = Vec::from_iter(self.items.iter().zip(places).map(number));
        for bin in &mut bins {
            bin.entries.retain_mut(|entry| numbers[entry.item].map(|number| entry.item = number).is_some());
        }
        bins.retain(|bin| !bin.entries.is_empty());
        Packing { demands, bins, counters: Vec::new() }
    }
}

/// `Σ weight * root + constant <= 0`
pub struct Side {
    pub terms: Vec<(i64, VarId)>,
    pub constant: i64,
    is_equation: bool,
}

/// Those of a sum that is required.
pub fn sides(reader: &Reader, constraint: &Constraint) -> Vec<Side> {
    if let Some((positive, [])) = constraint.clause().filter(|_| constraint.linear().is_none()) {
        let clause = BoolClause(Arg::Array(positive.into()), Arg::Array([].into()));
        return sides(reader, &Constraint::new(clause));
    }
    let Some(((terms, constant), sum)) = reader.sum(constraint).zip(constraint.linear()) else { return Vec::new() };
    let side = |sign: i64, gap: i64| Side {
        terms: terms.iter().map(|term| (sign * term.0, term.1)).collect(),
        constant: sign * constant + gap,
        is_equation: sum.comparison == Comparison::Equal,
    };
    match sum.comparison {
        Comparison::Equal => vec![side(1, 0), side(-1, 0)],
        Comparison::AtMost => vec![side(1, 0)],
        Comparison::Below => vec![side(1, 1)],
        Comparison::Different => Vec::new(),
    }
}
