//! Constraints that count or weigh the occurrences of values.

use crate::model::{Arg, Solution};

pub(super) fn occurrences(array: &Arg, value: &Arg, solution: &Solution) -> i64 {
    array.array().iter().filter(|item| solution.int(item) == solution.int(value)).count() as i64
}

/// The load of each bin, if each item is in one. The last argument is the number of the first bin.
pub(super) fn loads(args: &[Arg], solution: &Solution) -> Option<Vec<i128>> {
    let mut loads = vec![0; args[0].array().len()];
    for (bin, weight) in solution.ints(&args[1]).into_iter().zip(args[2].ints()) {
        let place = usize::try_from(i128::from(bin) - i128::from(args[3].int())).ok()?;
        *loads.get_mut(place)? += i128::from(weight);
    }
    Some(loads)
}
