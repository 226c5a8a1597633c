//! Variables of which at most so many share a value, as comparisons between them say it.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::rows::{Side, sides};
use super::{Packing, Reader, clique};
use crate::model::Relation::*;
use crate::model::{Arg, Comparison, Constraint, Reification, VarId};
use crate::presolve::Alias;

const MOST_EDGES: usize = 4_000_000;
/// A clause over more comparisons is not read.
const LONGEST_CLAUSE: usize = 15;

/// What keeps more than `k` variables from sharing a value, for one `k`.
#[derive(Default)]
struct Limits {
    /// Sets of `k + 1`, in order, that are not all equal.
    unequal: BTreeSet<Vec<VarId>>,
    /// By variable: others, of which fewer than `k` equal it.
    stars: BTreeMap<VarId, FxHashSet<VarId>>,
}

pub fn packings(reader: &Reader) -> Vec<Packing> {
    let (mut edges, mut limits) = (Vec::new(), BTreeMap::<usize, Limits>::new());
    let reified = reader.model.constraints.iter().filter(|constraint| constraint.control().is_some());
    // By root of a Boolean: an alias that is 1 if the two are equal.
    let comparisons = FxHashMap::from_iter(reified.filter_map(|constraint| {
        let (pair, comparison) = compared(reader, constraint)?;
        (constraint.reification == Reification::Full || comparison == Comparison::Different).then_some(())?;
        let control = reader.aliases[constraint.control()?.var()?.index()];
        Some((control.root, (if comparison == Comparison::Equal { control } else { control.negated() }, pair)))
    }));
    let roots = |items: &Arg| {
        let aliases = items.vars().map(|id| reader.aliases[id.index()]);
        Vec::from_iter(aliases.filter(|alias| alias.is_identity()).map(|alias| alias.root))
    };
    for constraint in reader.required() {
        match (constraint.relation(), compared(reader, constraint)) {
            (_, Some((pair, Comparison::Different))) => edges.push(pair.map(VarId::index)),
            (AllDifferent(items, except), _) if except.set().is_empty() => {
                let items = Some(roots(items))
                    .filter(|items| edges.len() + items.len().pow(2) < MOST_EDGES)
                    .unwrap_or_default();
                edges.extend(
                    (0..items.len())
                        .flat_map(|at| items[..at].iter().map(move |b| (at, b)))
                        .map(|(at, b)| [items[at].index(), b.index()]),
                );
            }
            (CountGeq(items, value @ Arg::Var(_), Arg::Int(most @ 0..)), _) => {
                let (Some(&centre), items) = (roots(value).first(), roots(items)) else { continue };
                let most = *most as usize + usize::from(!items.contains(&centre));
                limits.entry(most).or_default().stars.insert(centre, items.into_iter().collect());
            }
            _ if comparisons.is_empty() => {}
            _ => {
                sides(reader, constraint).iter().for_each(|side| _ = read_row(reader, side, &comparisons, &mut limits))
            }
        }
    }
    let largest = clique::largest(reader.model.variables.len(), &edges);
    let sets = limits.iter().map(|(&most, limits)| (limits.largest_set(most), most));
    let sets = [(largest.into_iter().map(|node| VarId(node as u32)).collect(), 1)].into_iter().chain(sets);
    sets.filter_map(|(vars, most)| Packing::of_values(&vars, most as i64, reader.model)).collect()
}

/// Two roots that are equal exactly if the constraint's sum is zero.
fn compared(reader: &Reader, constraint: &Constraint) -> Option<([VarId; 2], Comparison)> {
    let comparison = constraint.linear()?.comparison;
    (matches!(comparison, Comparison::Equal | Comparison::Different) && constraint.vars().count() <= 3).then_some(())?;
    let (terms, 0) = reader.sum(constraint)? else { return None };
    let [(a, x), (b, y)] = terms[..] else { return None };
    (a == -b).then_some(([x, y], comparison))
}

/// A row that lets at most so many pairs be equal.
fn read_row(
    reader: &Reader,
    side: &Side,
    comparisons: &FxHashMap<VarId, (Alias, [VarId; 2])>,
    limits: &mut BTreeMap<usize, Limits>,
) -> Option<()> {
    let (mut pairs, mut most) = (BTreeSet::new(), -side.constant);
    for &(weight, root) in &side.terms {
        if let Some(&(is_equal, pair)) = comparisons.get(&root).filter(|own| own.0.sign == weight) {
            most += is_equal.offset;
            pairs.insert(pair);
        } else {
            let (low, high) = reader.bounds(root)?;
            most = most.checked_sub((weight * low).min(weight * high))?;
        }
    }
    let most = usize::try_from(most).ok().filter(|&most| most < pairs.len())?;
    let vars = BTreeSet::from_iter(pairs.iter().flatten().copied());
    if let Some(&centre) = pairs.first()?.iter().find(|id| pairs.iter().all(|pair| pair.contains(id))) {
        let star = limits.entry(most + 1).or_default().stars.entry(centre).or_default();
        if star.len() < vars.len() {
            *star = vars.iter().copied().collect();
        }
    }
    if pairs.len() <= LONGEST_CLAUSE {
        limits.entry(vars.len() - 1).or_default().unequal.insert(vars.into_iter().collect());
    }
    Some(())
}

impl Limits {
    /// Greedily, from either end: a variable joins if no `most` of the members can share its value.
    fn largest_set(&self, most: usize) -> Vec<VarId> {
        let mut sets_of = BTreeMap::<VarId, Vec<&[VarId]>>::new();
        self.unequal.iter().for_each(|set| set.iter().for_each(|&id| sets_of.entry(id).or_default().push(set)));
        self.stars.values().flatten().for_each(|&id| _ = sets_of.entry(id).or_default());
        let grow = |order: &mut dyn Iterator<Item = (&VarId, &Vec<&[VarId]>)>| {
            let mut members = BTreeSet::new();
            for (id, sets) in order {
                let covered =
                    sets.iter().filter(|set| set.iter().all(|own| own == id || members.contains(own))).count();
                let is_centre = self.stars.get(id).is_some_and(|star| members.iter().all(|own| star.contains(own)));
                if is_centre || subsets(members.len(), most) == Some(covered) {
                    members.insert(*id);
                }
            }
            Vec::from_iter(members)
        };
        let sets = [grow(&mut sets_of.iter()), grow(&mut sets_of.iter().rev())];
        sets.into_iter().max_by_key(Vec::len).filter(|set| set.len() > most).unwrap_or_default()
    }
}

fn subsets(count: usize, size: usize) -> Option<usize> {
    (0..size.min(count + 1)).try_fold(1usize, |ways, taken| Some(ways.checked_mul(count - taken)? / (taken + 1)))
}
