//! What is carried along the arcs: loads, times and the names of vehicles.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::UNLINKED;
use super::links::Link;
use crate::model::{Model, VarId};

const MOST_QUANTITIES: usize = 6;

/// The variables that links join, such as the times. Matrices are by the model's nodes.
pub(super) struct Carried {
    /// By node: the variable that its arcs start from, and the one that they lead to.
    pub ends: [Vec<Option<VarId>>; 2],
    /// Of the variables, and of their negations.
    pub transits: [Vec<i64>; 2],
    /// Whether it is the same all along a route.
    pub is_name: bool,
}

/// Sorts the links by what they carry. A variable is of the node that most of its arcs meet.
pub(super) fn carried(model: &Model, count: usize, mut links: Vec<Link>) -> Option<Vec<Carried>> {
    links.retain(|link| link.arc.0 != link.arc.1);
    let (mut classes, mut meetings) = (UnionFind::<u32>::new(model.variables.len()), FxHashMap::<_, u32>::default());
    for link in &links {
        link.low.zip(link.high).map(|(low, high)| classes.union(low.0, high.0));
        for id in [link.low, link.high].into_iter().flatten().filter(|_| link.rises.is_none()) {
            [link.arc.0, link.arc.1].into_iter().for_each(|node| *meetings.entry((id, node)).or_default() += 1);
        }
    }
    let met = |id: Option<VarId>, node| id.and_then(|id| meetings.get(&(id, node))).copied().unwrap_or(0);
    let mut found = BTreeMap::new();
    // A link to a constant counts only at a node that has no variable.
    links.sort_by_key(|link| link.low.is_none() || link.high.is_none());
    for Link { arc: (from, to), low, high, gap, rises } in links {
        let own = found.entry(classes.find_mut(low.or(high)?.0)).or_insert_with(|| Carried {
            ends: [(); 2].map(|()| vec![None; count]),
            transits: [(); 2].map(|()| vec![UNLINKED; count * count]),
            is_name: true,
        });
        let rises = rises.unwrap_or(met(low, from) + met(high, to) >= met(low, to) + met(high, from));
        let ends = if rises { [(low, from), (high, to)] } else { [(high, from), (low, to)] };
        if ends
            .iter()
            .zip(&own.ends)
            .all(|(&(id, node), known)| known[node as usize].is_none_or(|known| Some(known) == id))
        {
            ends.iter().zip(&mut own.ends).for_each(|(&(id, node), known)| known[node as usize] = id);
            let transit = &mut own.transits[usize::from(!rises)][from as usize * count + to as usize];
            *transit = gap.max(*transit);
            own.is_name &= gap == 0 || low.is_none() || high.is_none();
        }
        (found.len() <= MOST_QUANTITIES).then_some(())?;
    }
    let is_equal = |own: &Carried| {
        own.transits[0].iter().zip(&own.transits[1]).all(|(&up, &down)| (up == UNLINKED) == (down == UNLINKED))
    };
    Some(found.into_values().map(|own| Carried { is_name: own.is_name && is_equal(&own), ..own }).collect())
}
