//! Why a part cannot hold within some domains.
//!
//! Each rule must be sound: it says so only if no values of the domains satisfy the relation. And it must say so
//! whenever all its variables are fixed and violate it, since that is how a solution is checked.

mod resource;

use rustc_hash::FxHashMap;

use crate::domains::{Atom, Domains, Op, Ranges, Var};
use crate::model::{Function, Part, Relation};

/// The most case splits for one inference.
const MOST_SPLITS: u32 = 1 << 20;
/// An equation with more open variables is not split.
const MOST_SPLIT_VARIABLES: usize = 3;

impl Part {
    pub fn is_refuted(&self, domains: &mut Domains) -> bool {
        domains.entails(self.control.fails) && self.relation.must_hold(domains)
            || domains.entails(self.control.holds) && self.relation.fails_by_cases(domains, &mut { MOST_SPLITS })
    }
}

impl Relation {
    fn must_hold(&self, domains: &Domains) -> bool {
        match self {
            Self::Any(atoms) => atoms.iter().any(|&atom| domains.entails(atom)),
            Self::AtMostZero(sum) => sum.bounds(domains).1 <= 0,
            Self::Zero(sum) => sum.bounds(domains) == (0, 0),
            Self::Within(var, set) => !domains.meets_set(*var, &set.complement()),
            _ => false,
        }
    }

    fn must_fail(&self, domains: &Domains) -> bool {
        match self {
            Self::Any(atoms) => atoms.iter().all(|&atom| domains.entails(!atom)),
            Self::AtMostZero(sum) => sum.bounds(domains).0 > 0,
            Self::Zero(sum) => {
                let (least, most) = sum.bounds(domains);
                least > 0 || most < 0 || sum.misses_zero(domains)
            }
            Self::Within(var, set) => !domains.meets_set(*var, set),
            Self::Function { function, operands, result } => {
                !domains.meets(*result, function.range(operands.map(|var| domains.bounds(var))))
            }
            Self::Reached { is_maximum, items, result } => items.iter().all(|&item| {
                let (lesser, greater) = if *is_maximum { (*result, item) } else { (item, *result) };
                domains.min(lesser) > domains.max(greater)
            }),
            Self::Element { index, first, items, result } => {
                let places = domains.values_from(*index, *first).map(|value| value.abs_diff(*first));
                let mut chosen = places.map_while(|place| items.get(usize::try_from(place).ok()?));
                chosen.all(|&item| domains.common(item, *result, i64::MIN).is_none())
            }
            Self::Table { items, cells } => {
                let is_possible = |row: &[i64]| items.iter().zip(row).all(|(&var, &cell)| domains.contains(var, cell));
                !cells.chunks(items.len()).any(is_possible)
            }
            Self::AllDifferent { items, except } => !has_matching(items, except, domains),
            Self::Cycle { successors, first } => !is_strongly_connected(successors, *first, domains),
            Self::Cumulative { tasks, capacity } => resource::is_overloaded(tasks, *capacity, domains),
        }
    }

    /// Where the rule alone does not suffice, halves the narrowest open variable, and refutes both halves.
    fn fails_by_cases(&self, domains: &mut Domains, splits: &mut u32) -> bool {
        if self.must_fail(domains) {
            return true;
        }
        let mut open = match self {
            Self::Zero(sum) => sum.terms().iter().map(|term| term.1.var()).collect(),
            Self::Function { operands, .. } => operands.to_vec(),
            Self::Element { index, .. } => vec![*index],
            _ => return false,
        };
        open.retain(|&var| domains.width(var) > 0);
        let narrowest = open.iter().copied().min_by_key(|&var| domains.width(var));
        // The rules of the functions are tight only where no operand changes its sign.
        let signed = open.iter().copied().find(|&var| domains.min(var) < 0 && 0 <= domains.max(var));
        let half = match (signed, narrowest) {
            _ if *splits == 0 || open.len() > MOST_SPLIT_VARIABLES => return false,
            (Some(var), _) => Atom::new(var, Op::AtMost, -1),
            (_, Some(var)) => Atom::new(var, Op::AtMost, domains.min(var) + (domains.width(var) / 2) as i64),
            _ => return false,
        };
        *splits -= 1;
        [half, !half].into_iter().all(|half| domains.refute(&[half], |domains| self.fails_by_cases(domains, splits)))
    }
}

impl Function {
    /// Encloses the values for operands within these bounds, exactly if they are fixed. Empty if there is none.
    fn range(self, [x, y]: [(i64, i64); 2]) -> (i128, i128) {
        let at_corners = |function: fn(i128, i64) -> i128| {
            let values = [(x.0, y.0), (x.0, y.1), (x.1, y.0), (x.1, y.1)].map(|(x, y)| function(x.into(), y));
            values.into_iter().fold((i128::MAX, i128::MIN), |(low, high), value| (low.min(value), high.max(value)))
        };
        let has_one_sign = x.0 >= 0 || x.1 <= 0;
        match self {
            Self::Product => at_corners(|x, y| x * i128::from(y)),
            Self::Magnitude if has_one_sign => at_corners(|x, _| x.abs()),
            Self::Magnitude => (0, at_corners(|x, _| x.abs()).1),
            Self::Power if x == (0, 0) && y.1 < 0 => (1, 0),
            // Here the power is monotone in each operand.
            Self::Power if x.0 >= 1 || x.0 >= 0 && y.0 >= 0 => at_corners(power),
            Self::Power if y.0 == y.1 && (x.1 < 0 || has_one_sign && y.0 >= 0) => at_corners(power),
            Self::Power => {
                let largest = power(x.0.unsigned_abs().max(x.1.unsigned_abs()).max(1).into(), y.1.max(0));
                (-largest, largest)
            }
        }
    }
}

/// Saturates. The base is not zero if the exponent is negative.
fn power(base: i128, exponent: i64) -> i128 {
    match exponent {
        ..0 if base.abs() > 1 => 0,
        0..128 => base.saturating_pow(exponent as u32),
        _ => base.saturating_pow(128 + exponent.rem_euclid(2) as u32),
    }
}

/// Whether each item can have a value of its own, by augmenting paths.
fn has_matching(items: &[Var], except: &Ranges, domains: &Domains) -> bool {
    let mut items = Vec::from_iter(items.iter().copied().filter(|&item| !domains.meets_set(item, except)));
    items.sort_unstable_by_key(|&item| domains.width(item));
    let (mut owners, mut taken) = (FxHashMap::<i64, usize>::default(), vec![0; items.len()]);
    // For each item on a path: the search that reached it, and the item that wants its value.
    let mut reached = vec![(usize::MAX, 0); items.len()];
    (0..items.len()).all(|start| {
        let mut pending = vec![start];
        while let Some(mut at) = pending.pop() {
            for mut value in domains.values(items[at]) {
                let Some(&owner) = owners.get(&value) else {
                    loop {
                        owners.insert(value, at);
                        value = std::mem::replace(&mut taken[at], value);
                        if at == start {
                            return true;
                        }
                        at = reached[at].1;
                    }
                };
                if reached[owner].0 != start {
                    reached[owner] = (start, at);
                    pending.push(owner);
                }
            }
        }
        false
    })
}

/// Whether the nodes that cannot be their own successors may all reach the first of them, and be reached from it.
fn is_strongly_connected(successors: &[Var], first: i64, domains: &Domains) -> bool {
    let nodes = || (0..successors.len()).zip(first..=i64::MAX);
    let has_arc = |from: usize, to: i64| domains.contains(successors[from], to);
    let required = Vec::from_iter(nodes().filter(|&(node, number)| !has_arc(node, number)));
    [true, false].into_iter().all(|is_forwards| {
        let (mut is_reached, mut pending) = (vec![false; successors.len()], Vec::from_iter(required.first().copied()));
        while let Some(node) = pending.pop() {
            for other in nodes() {
                let (from, to) = if is_forwards { (node, other) } else { (other, node) };
                if has_arc(from.0, to.1) && !std::mem::replace(&mut is_reached[other.0], true) {
                    pending.push(other);
                }
            }
        }
        required.iter().all(|node| is_reached[node.0])
    })
}
