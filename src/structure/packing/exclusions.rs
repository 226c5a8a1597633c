//! A colouring in 0/1 variables: items that exclude each other from every bin, by rows of their own.

use rustc_hash::{FxHashMap, FxHashSet};

use super::rows::Rows;
use super::{Bin, Count, Entry, Packing, Reader, clique};

const MOST_PAIRS: usize = 2_000_000;

pub fn largest_clique(reader: &Reader, rows: &Rows) -> Option<Packing> {
    let mut rivals = FxHashMap::<Count, Vec<Entry>>::default();
    let (mut shared, mut pairs) = (FxHashMap::<[usize; 2], usize>::default(), FxHashSet::default());
    let is_exclusion = |row: &&Bin| {
        reader.greatest_capacity(row).is_some_and(|most| row.entries.iter().all(|entry| 2 * entry.weight > most))
    };
    for row in rows.knapsacks.iter().filter(is_exclusion) {
        (pairs.len() + row.entries.len().pow(2) < MOST_PAIRS).then_some(())?;
        for (a, b) in row.entries.iter().flat_map(|a| row.entries.iter().map(move |b| (a, b))) {
            if a.item != b.item && pairs.insert([a.count, b.count]) {
                rivals.entry(a.count).or_default().push(*b);
                *shared.entry([a.item, b.item]).or_default() += 1;
            }
        }
    }
    let places = |item: usize| rows.items[item].counts.len();
    let is_edge = |&([a, b], shared): &([usize; 2], usize)| a < b && shared >= places(a).min(places(b));
    let edges = Vec::from_iter(shared.into_iter().filter(is_edge).map(|edge| edge.0));
    let items = clique::largest(rows.items.len(), &edges);
    let (members, mut placed, mut bins) = (FxHashSet::from_iter(&items), FxHashSet::default(), Vec::new());
    for (item, &count) in items.iter().flat_map(|&item| rows.items[item].counts.iter().map(move |count| (item, count)))
    {
        // A count that is in no exclusion may be above one.
        let others = rivals.get(&count).map(Vec::as_slice).or(matches!(count, Count::Takes(..)).then_some(&[]))?;
        let mut entries: Vec<Entry> = Vec::new();
        for entry in [&Entry { item, weight: 1, count }].into_iter().chain(others) {
            let fits =
                members.contains(&entry.item) && entries.iter().all(|own| pairs.contains(&[own.count, entry.count]));
            entries.extend((fits && placed.insert(entry.count)).then_some(Entry { weight: 1, ..*entry }));
        }
        bins.push(Bin { entries, capacity: 1, ..Bin::default() });
    }
    Some(rows.packing(bins))
}
