//! The set builtins.

use std::cmp::Ordering;

use super::Type::{Sets, VarInt, VarSet, VarSets};
use super::{Predicate, Type};
use crate::model::{Arg, IntSet, Solution};

const BINARY: &[Type] = &[VarSet, VarSet];
const TERNARY: &[Type] = &[VarSet, VarSet, VarSet];

pub(super) const PREDICATES: &[Predicate] = &[
    Predicate::new("set_in", &[VarInt, VarSet], |a, s| s.set(&a[1]).contains(s.int(&a[0]))).reifiable(),
    Predicate::new("set_card", &[VarSet, VarInt], |a, s| Ok(s.set(&a[0]).len()) == u64::try_from(s.int(&a[1]))),
    Predicate::new("set_eq", BINARY, |a, s| s.set(&a[0]) == s.set(&a[1])).reifiable(),
    Predicate::new("set_ne", BINARY, |a, s| s.set(&a[0]) != s.set(&a[1])).reifiable(),
    Predicate::new("set_le", BINARY, |a, s| order(s.set(&a[0]), s.set(&a[1])).is_le()).reifiable(),
    Predicate::new("set_lt", BINARY, |a, s| order(s.set(&a[0]), s.set(&a[1])).is_lt()).reifiable(),
    Predicate::new("set_subset", BINARY, |a, s| s.set(&a[0]).without(s.set(&a[1])).is_empty()).reifiable(),
    Predicate::new("set_superset", BINARY, |a, s| s.set(&a[1]).without(s.set(&a[0])).is_empty()).reifiable(),
    Predicate::new("set_union", TERNARY, |a, s| yields(a, s, IntSet::union)),
    Predicate::new("set_intersect", TERNARY, |a, s| yields(a, s, IntSet::intersect)),
    Predicate::new("set_diff", TERNARY, |a, s| yields(a, s, IntSet::without)),
    Predicate::new("set_symdiff", TERNARY, |a, s| yields(a, s, |x, y| x.without(y).union(&y.without(x)))),
    Predicate::new("array_set_element", &[VarInt, Sets, VarSet], element),
    Predicate::new("array_var_set_element", &[VarInt, VarSets, VarSet], element),
];

fn yields(args: &[Arg], solution: &Solution, operation: fn(&IntSet, &IntSet) -> IntSet) -> bool {
    operation(solution.set(&args[0]), solution.set(&args[1])) == *solution.set(&args[2])
}

/// Sets compare as their sorted lists of elements. Common ranges are skipped whole, since they may be huge.
fn order(x: &IntSet, y: &IntSet) -> Ordering {
    let Some((first, _)) = x.without(y).union(&y.without(x)).bounds() else { return Ordering::Equal };
    let tail = IntSet::range(first, i64::MAX);
    x.intersect(&tail).iter().next().cmp(&y.intersect(&tail).iter().next())
}

fn element(args: &[Arg], solution: &Solution) -> bool {
    super::int::chosen(args, solution).is_some_and(|item| solution.set(item) == solution.set(&args[2]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sets_are_ordered_as_lists() {
        let lists: Vec<Vec<i64>> = (0..16).map(|mask| (0..4).filter(|at| mask >> at & 1 == 1).collect()).collect();
        let set = |list: &Vec<i64>| list.iter().copied().collect::<IntSet>();
        for (x, y) in lists.iter().flat_map(|x| lists.iter().map(move |y| (x, y))) {
            assert_eq!(order(&set(x), &set(y)), x.cmp(y), "{x:?} and {y:?}");
        }
    }
}
