//! Items that must go into bins of limited capacity: bin packing, cutting stock, and the cliques of a colouring.
//!
//! Each packing is a relaxation. Every solution of the model gives one of the packing, so its bounds hold.

mod clique;
mod exclusions;
mod rows;
mod sharing;

use rustc_hash::FxHashMap;

use super::Structure;
use crate::model::Predicate::{IntEq, IntNe};
use crate::model::{Arg, Constraint, IntSet, Model, Predicate, Reification, VarId};
use crate::presolve::Alias;

/// Fewer items are left to the search.
const FEWEST_ITEMS: i64 = 3;

/// A number that is never negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Count {
    Integer(Alias),
    /// 1 if the variable has this value, and otherwise 0.
    Takes(VarId, i64),
}

/// How often an item is in a bin.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub item: usize,
    pub weight: i64,
    pub count: Count,
}

/// `Σ weight * count <= capacity + Σ weight * alias`, with at most one entry for each item.
#[derive(Clone, Debug, Default)]
pub struct Bin {
    pub entries: Vec<Entry>,
    pub capacity: i64,
    /// With positive weights.
    pub extensions: Vec<(i64, Alias)>,
}

#[derive(Clone, Debug, Default)]
pub struct Packing {
    /// By item: its counts in the bins add up to at least this.
    pub demands: Vec<i64>,
    pub bins: Vec<Bin>,
    /// Results of `nvalue`, which are at least the number of bins in use.
    pub counters: Vec<VarId>,
}

impl Packing {
    /// The variables, of which at most `most` have any one value.
    fn of_values(vars: &[VarId], most: i64, model: &Model) -> Option<Self> {
        let mut bins = std::collections::BTreeMap::<i64, Bin>::new();
        for (item, &id) in vars.iter().enumerate() {
            for value in narrow_values(model, id)?.iter() {
                let bin = bins.entry(value).or_insert(Bin { capacity: most, ..Bin::default() });
                bin.entries.push(Entry { item, weight: 1, count: Count::Takes(id, value) });
            }
        }
        Some(Self { demands: vec![1; vars.len()], bins: bins.into_values().collect(), counters: Vec::new() })
    }

    fn find_counters(&mut self, reader: &Reader) {
        let mut items = Vec::new();
        let value = |bin: &Bin| {
            let Count::Takes(_, value) = bin.entries[0].count else { return None };
            let takers = bin.entries.iter().map(|entry| match entry.count {
                Count::Takes(id, own) if own == value => Some(id),
                _ => None,
            });
            items.extend(takers.collect::<Option<Vec<_>>>()?);
            Some(value)
        };
        let values: Option<IntSet> = self.bins.iter().map(value).collect();
        if values.is_none_or(|values| values.len() < self.bins.len() as u64) {
            return;
        }
        items.sort_unstable();
        items.dedup();
        for constraint in reader.required().filter(|constraint| constraint.predicate == Predicate::Nvalue) {
            let counted =
                rustc_hash::FxHashSet::from_iter(constraint.args[1].vars().map(|id| reader.aliases[id.index()]));
            let is_whole = items.iter().all(|&id| counted.contains(&Alias::of(id)));
            self.counters.extend(constraint.args[0].var().filter(|_| is_whole));
        }
    }
}

pub(super) fn find(structure: &Structure) -> Vec<Packing> {
    let reader = Reader::new(structure);
    let rows = rows::Rows::read(&reader);
    let mut packings = rows.packings();
    packings.extend(exclusions::largest_clique(&reader, &rows));
    packings.extend(sharing::packings(&reader));
    packings.retain(|packing| packing.demands.iter().sum::<i64>() >= FEWEST_ITEMS && packing.bins.len() > 1);
    packings.iter_mut().for_each(|packing| packing.find_counters(&reader));
    packings
}

fn narrow_values(model: &Model, id: VarId) -> Option<IntSet> {
    const MOST_BINS: u64 = 4096;
    model.variables[id.index()].domain.values().filter(|values| values.len() <= MOST_BINS)
}

/// The model's variables as roots of their classes.
struct Reader<'s> {
    model: &'s Model,
    aliases: &'s [Alias],
    absorbed: &'s [bool],
    /// By root of a Boolean: the alias that is 1 exactly if another root has this value.
    tests: FxHashMap<VarId, (Alias, VarId, i64)>,
}

impl<'s> Reader<'s> {
    fn new(structure: &'s Structure) -> Self {
        let (model, aliases) = (structure.model, structure.aliases());
        let test = |constraint: &Constraint| {
            let (IntEq | IntNe) = constraint.predicate else { return None };
            let ([Arg::Var(id), Arg::Int(value), Arg::Var(control)]
            | [Arg::Int(value), Arg::Var(id), Arg::Var(control)]) = *constraint.args
            else {
                return None;
            };
            let (tested, control) = (aliases.of[id.index()], aliases.of[control.index()]);
            let control = if constraint.predicate == IntEq { control } else { control.negated() };
            Some((control.root, (control, tested.root, tested.undo(value))))
        };
        let reified = model.constraints.iter().filter(|constraint| constraint.reification == Reification::Full);
        Self { model, aliases: &aliases.of, absorbed: &aliases.absorbed, tests: reified.filter_map(test).collect() }
    }

    fn required(&self) -> impl Iterator<Item = &'s Constraint> + use<'s> {
        let kept = self.model.constraints.iter().zip(self.absorbed).filter(|own| !own.1).map(|own| own.0);
        kept.filter(|constraint| constraint.reification == Reification::None)
    }

    /// A root's bounds, if they leave room for sums.
    fn bounds(&self, root: VarId) -> Option<(i64, i64)> {
        self.model.variables[root.index()].domain.bounds().filter(|&(low, high)| is_small(low) && is_small(high))
    }

    fn greatest_capacity(&self, bin: &Bin) -> Option<i64> {
        bin.extensions.iter().try_fold(bin.capacity, |sum, &(weight, alias)| {
            let (low, high) = self.bounds(alias.root)?;
            sum.checked_add(weight.checked_mul(alias.apply(low).max(alias.apply(high)))?)
        })
    }

    /// The roots, each once and with its weight, and the constant of a sum over integers.
    fn sum(&self, constraint: &Constraint) -> Option<(Vec<(i64, VarId)>, i64)> {
        let (mut terms, mut constant) = (Vec::new(), 0i64);
        for (weight, arg) in constraint.linear().filter(|sum| !sum.is_float)?.int_terms() {
            let alias = arg.var().map(|id| self.aliases[id.index()]);
            let offset = alias.map_or_else(|| arg.int(), |alias| alias.offset);
            constant = constant.checked_add(weight.checked_mul(offset)?).filter(|_| is_small(weight))?;
            terms.extend(alias.map(|alias| (weight * alias.sign, alias.root)));
        }
        terms.sort_unstable_by_key(|term| term.1);
        let merged = terms.chunk_by(|a, b| a.1 == b.1).map(|own| (own.iter().map(|term| term.0).sum(), own[0].1));
        let terms = Vec::from_iter(merged.filter(|term| term.0 != 0));
        (is_small(constant) && terms.iter().all(|term| is_small(term.0))).then_some((terms, constant))
    }
}

/// Products of two such numbers fit.
fn is_small(number: i64) -> bool {
    number.unsigned_abs() < 1 << 31
}
