//! The set builtins.

use std::cmp::Ordering;

use crate::model::{Arg, IntSet, Solution};

pub(super) fn yields(args: &[Arg], solution: &Solution, operation: fn(&IntSet, &IntSet) -> IntSet) -> bool {
    operation(solution.set(&args[0]), solution.set(&args[1])) == *solution.set(&args[2])
}

/// Sets compare as their sorted lists of elements. Common ranges are skipped whole, since they may be huge.
pub(super) fn order(x: &IntSet, y: &IntSet) -> Ordering {
    let Some((first, _)) = x.without(y).union(&y.without(x)).bounds() else { return Ordering::Equal };
    let tail = IntSet::range(first, i64::MAX);
    x.intersect(&tail).iter().next().cmp(&y.intersect(&tail).iter().next())
}

pub(super) fn element(args: &[Arg], solution: &Solution) -> bool {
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
