//! Dominated columns. Of two literals that cannot both be true, one is never needed if the other can always take its
//! place: it weighs no more in any inequality or in the objective, and the same in any equation.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::dual::may_move;
use super::{Applied, Rule};
use crate::model::{Comparison, VarId};
use crate::presolve::expansion::{Implied, expand};
use crate::presolve::reduced::{Reduced, Shape};
use crate::presolve::row::Literal;

const MOST_USES: u32 = 32;
/// Each literal is compared with at most this many others of its group.
const MOST_CANDIDATES: usize = 32;

/// A root's weight in each of its rows, with whether that must stay equal. The rows are in order.
type Column = Vec<(usize, i64, bool)>;

#[derive(Default)]
pub struct Dominated;

impl Rule for Dominated {
    fn model(&mut self, reduced: &mut Reduced) -> Applied {
        let choices = reduced.shaped(Shape::Choice);
        let groups: Vec<_> = choices.into_iter().filter_map(|at| reduced.row(at)?.choice(&reduced.values)).collect();
        let columns = columns(reduced, groups.iter().flatten().map(|literal| VarId(literal / 2)).collect());
        let column = |literal: Literal| Some((literal, columns.get(&VarId(literal / 2))?));
        let mut count = 0;
        for group in groups {
            let mut candidates: Vec<(Literal, &Column)> = Vec::new();
            for own in group.into_iter().filter_map(column) {
                candidates.retain(|candidate| reduced.is_open(VarId(candidate.0 / 2)));
                if !reduced.is_open(VarId(own.0 / 2)) || reduced.is_spent() {
                    continue;
                }
                reduced.work += candidates.len() as u64;
                let mut beaten = vec![own];
                if !candidates.iter().any(|&candidate| dominates(candidate, own)) {
                    beaten = candidates.extract_if(.., |candidate| dominates(own, *candidate)).collect();
                    candidates.extend((candidates.len() < MOST_CANDIDATES).then_some(own));
                }
                for (literal, _) in beaten {
                    count += u64::from(reduced.fix(reduced.values.indicator(literal), 0)?);
                }
            }
        }
        Ok(count)
    }
}

/// The columns of those roots that occur only in rows, and in no equivalence.
fn columns(reduced: &mut Reduced, roots: BTreeSet<VarId>) -> FxHashMap<VarId, Column> {
    let (mut columns, mut rows) = (FxHashMap::<VarId, Column>::default(), BTreeSet::new());
    for root in roots {
        if reduced.uses.count(root) <= MOST_USES && may_move(reduced, root) {
            let own = reduced.constraints_of(root);
            if own.iter().all(|&at| reduced.entries[at].shape != Shape::Other) {
                rows.extend(own);
                columns.insert(root, Vec::new());
            }
        }
    }
    let levels = if rows.is_empty() { Vec::new() } else { expand(reduced, Implied::Cheap) };
    let mut costs: FxHashMap<usize, _> = levels.into_iter().map(|level| (level.at, level.costs)).collect();
    for at in rows {
        let Some(row) = reduced.row(at) else { continue };
        let is_exact = row.comparison != Comparison::AtMost && !costs.contains_key(&at);
        for (weight, root) in costs.remove(&at).unwrap_or(row.terms) {
            columns.entry(root).and_modify(|column| column.push((at, weight, is_exact)));
        }
    }
    columns.retain(|&root, column| column.len() == reduced.uses.count(root) as usize);
    columns
}

/// Whether making the first literal true, and the second false in exchange, harms no row.
fn dominates(first: (Literal, &Column), second: (Literal, &Column)) -> bool {
    let sign = |literal: Literal| if literal.is_multiple_of(2) { 1 } else { -1 };
    let weight = |(literal, column): (Literal, &Column), at: usize| {
        column.binary_search_by_key(&at, |entry| entry.0).map_or(0, |place| sign(literal) * column[place].1)
    };
    first.1.iter().chain(second.1).all(|&(at, _, is_exact)| {
        let rise = weight(first, at) - weight(second, at);
        rise == 0 || rise < 0 && !is_exact
    })
}
