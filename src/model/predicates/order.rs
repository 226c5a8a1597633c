//! Constraints on the order of values in arrays.

use super::Predicate;
use super::Type::{Int, Ints, VarBools, VarInt, VarInts};
use crate::model::{Arg, Solution};

pub(super) const PREDICATES: &[Predicate] = &[
    Predicate::new("pawl_lex_less_int", &[VarInts, VarInts], |a, s| s.ints(&a[0]) < s.ints(&a[1])).reifiable(),
    Predicate::new("pawl_lex_less_bool", &[VarBools, VarBools], |a, s| s.ints(&a[0]) < s.ints(&a[1])).reifiable(),
    Predicate::new("pawl_lex_lesseq_int", &[VarInts, VarInts], |a, s| s.ints(&a[0]) <= s.ints(&a[1])).reifiable(),
    Predicate::new("pawl_lex_lesseq_bool", &[VarBools, VarBools], |a, s| s.ints(&a[0]) <= s.ints(&a[1])).reifiable(),
    Predicate::new("pawl_value_precede_chain", &[Ints, VarInts], |a, s| {
        let values = s.ints(&a[1]);
        a[0].ints().windows(2).all(|pair| precedes(pair[0], pair[1], &values))
    })
    .reifiable(),
    Predicate::new("pawl_seq_precede_chain", &[VarInts], |a, s| {
        let values = s.ints(&a[0]);
        values.iter().all(|&value| value <= 1 || precedes(value - 1, value, &values))
    })
    .reifiable(),
    Predicate::new("pawl_arg_max", &[VarInts, Int, VarInt], |a, s| is_first(s.ints(&a[0]).into_iter().max(), a, s)),
    Predicate::new("pawl_arg_min", &[VarInts, Int, VarInt], |a, s| is_first(s.ints(&a[0]).into_iter().min(), a, s)),
];

/// Whether the first `after`, if there is one, has a `before` in front of it.
fn precedes(before: i64, after: i64, values: &[i64]) -> bool {
    values.iter().position(|&value| value == after).is_none_or(|place| values[..place].contains(&before))
}

/// Whether the last argument is the first index that holds `value`, counting from the second argument.
fn is_first(value: Option<i64>, args: &[Arg], solution: &Solution) -> bool {
    let place = solution.ints(&args[0]).into_iter().position(|item| Some(item) == value);
    place.and_then(|place| args[1].int().checked_add(place as i64)) == Some(solution.int(&args[2]))
}
