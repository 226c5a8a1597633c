//! Inequalities and clauses that another one repeats or implies.

use std::collections::hash_map::Entry;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{as_inequality, remaining};
use crate::lower::Aliases;
use crate::model::{Arg, Model, Relation};

/// Longer clauses have too many pairs to look up.
const LONGEST_SUBSUMED: usize = 5;

pub fn absorb_implied(model: &Model, aliases: &mut Aliases) {
    weaker_inequalities(model, aliases).into_iter().for_each(|place| aliases.absorbed[place] = true);
    subsumed_clauses(model, aliases).into_iter().for_each(|place| aliases.absorbed[place] = true);
}

/// Of inequalities with the same terms, all but the tightest.
fn weaker_inequalities(model: &Model, aliases: &Aliases) -> Vec<usize> {
    let (mut weaker, mut terms, mut rival_terms) = (Vec::new(), Vec::new(), Vec::new());
    let mut tightest: FxHashMap<u64, u32> = FxHashMap::default();
    for (place, constraint) in remaining(model, aliases) {
        let Some(limit) = as_inequality(constraint, aliases, &mut terms) else { continue };
        match tightest.entry(FxBuildHasher.hash_one(&terms)) {
            Entry::Vacant(entry) => _ = entry.insert(place as u32),
            Entry::Occupied(mut rival) => {
                let rival_limit = as_inequality(&model.constraints[*rival.get() as usize], aliases, &mut rival_terms);
                if terms == rival_terms {
                    weaker.push(if Some(limit) < rival_limit { rival.insert(place as u32) as usize } else { place });
                }
            }
        }
    }
    weaker
}

/// Short clauses that contain a binary one.
fn subsumed_clauses(model: &Model, aliases: &Aliases) -> Vec<usize> {
    let clauses = |lengths: std::ops::RangeInclusive<usize>| {
        remaining(model, aliases).filter_map(move |(place, clause)| match clause.required() {
            Some(Relation::BoolClause(yes, no)) if lengths.contains(&(yes.array().len() + no.array().len())) => {
                Some((place, literals(yes, no)))
            }
            _ => None,
        })
    };
    let pair = |a: u32, b: u32| (a.min(b), a.max(b));
    let binaries: FxHashSet<_> =
        clauses(2..=2).filter_map(|(_, mut literals)| Some(pair(literals.next()?, literals.next()?))).collect();
    let mut subsumed = Vec::new();
    for (place, all) in clauses(3..=LONGEST_SUBSUMED) {
        if all.clone().enumerate().any(|(at, a)| all.clone().take(at).any(|b| binaries.contains(&pair(a, b)))) {
            subsumed.push(place);
        }
    }
    subsumed
}

fn literals<'a>(positive: &'a Arg, negative: &'a Arg) -> impl Iterator<Item = u32> + Clone + 'a {
    let coded = |args: &'a Arg, sign: u32| args.array().iter().filter_map(Arg::var).map(move |id| 2 * id.0 + sign);
    coded(positive, 0).chain(coded(negative, 1))
}
