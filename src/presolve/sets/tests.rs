//! `Check` lowers a model with sets through their Booleans, and compares that with brute force on the sets.

use crate::model::{Arg, IntSet, Predicate, Reification};
use crate::testing::{Case, Check, array};

const RELATIONS: [Predicate; 6] = [
    Predicate::SetEq,
    Predicate::SetNe,
    Predicate::SetLe,
    Predicate::SetLt,
    Predicate::SetSubset,
    Predicate::SetSuperset,
];
const OPERATIONS: [Predicate; 4] =
    [Predicate::SetUnion, Predicate::SetIntersect, Predicate::SetDiff, Predicate::SetSymdiff];

#[test]
fn relations_and_operations() {
    for name in RELATIONS {
        Check::of(name).run(|case| vec![case.set(), case.set()]);
    }
    for name in OPERATIONS {
        Check::of(name).run(|case| vec![case.set(), case.set(), case.set()]);
    }
}

#[test]
fn huge_constants_are_not_enumerated() {
    let huge = |case: &mut Case| {
        let mut end = || [i64::MIN, -1, 1, 2, 1 << 40, i64::MAX][case.random.usize(..6)];
        if end() < 1 { Arg::Set(IntSet::range(end(), end())) } else { case.set() }
    };
    for name in RELATIONS {
        Check::of(name).run(|case| vec![huge(case), huge(case)]);
    }
    for name in OPERATIONS {
        Check::of(name).run(|case| vec![huge(case), huge(case), case.set()]);
    }
}

#[test]
fn membership_and_cardinality() {
    Check::of(Predicate::SetIn).cases(400).run(|case| vec![case.int(), case.set()]);
    Check::of(Predicate::SetCard).run(|case| {
        let (set, size, element, member) = (case.set(), case.int(), case.constant(0, 2), case.boolean());
        case.constrain(Predicate::SetCard, Reification::None, vec![set.clone(), size]);
        case.constrain(Predicate::SetIn, Reification::Full, vec![element, set.clone(), member]);
        vec![set, case.int()]
    });
}

#[test]
fn elements() {
    Check::of(Predicate::ArraySetElement).run(|case| {
        let items = array((0..case.random.usize(..5)).map(|_| case.constant_set(0, 2)));
        vec![case.int_in(0, 4), items, case.set()]
    });
    Check::of(Predicate::ArrayVarSetElement).run(|case| {
        let (index, result) = (case.int_in(0, 4), case.set());
        vec![index, array((0..case.random.usize(..4)).map(|_| case.set())), result]
    });
}
