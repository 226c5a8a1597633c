//! The plain meaning of each predicate, written without regard to any propagator.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::Relation::*;
use super::counting::{loads, occurrences};
use super::{Predicate, black_box, element, extension, float, graph, int, order, permutation, scheduling, set};
use crate::model::{Arg, IntSet, Solution, tolerance};

impl Predicate {
    /// Never overflows or panics on valid operands.
    pub fn holds(self, a: &[Arg], s: &Solution) -> bool {
        let all = |items: &Arg| items.array().iter().all(|item| s.bool(item));
        let any = |items: &Arg| items.array().iter().any(|item| s.bool(item));
        match self.of(a) {
            IntEq(x, y) | BoolEq(x, y) | Bool2Int(x, y) => s.int(x) == s.int(y),
            IntNe(x, y) | BoolNot(x, y) | BoolDiffer(x, y) => s.int(x) != s.int(y),
            IntLe(x, y) | BoolLe(x, y) => s.int(x) <= s.int(y),
            IntLt(x, y) | BoolLt(x, y) => s.int(x) < s.int(y),
            IntLinEq(..) | BoolLinEq(..) => int::compare_sum(a, s).is_eq(),
            IntLinNe(..) => int::compare_sum(a, s).is_ne(),
            IntLinLe(..) | BoolLinLe(..) => int::compare_sum(a, s).is_le(),
            IntAbs(x, result) => s.int(x).checked_abs() == Some(s.int(result)),
            IntPlus(..) => int::yields(a, s, i64::checked_add),
            IntTimes(..) => int::yields(a, s, i64::checked_mul),
            IntDiv(..) => int::yields(a, s, i64::checked_div),
            IntMod(..) => int::yields(a, s, |x, y| (y != 0).then(|| x.wrapping_rem(y))),
            IntPow(..) | IntPowFixed(..) => int::yields(a, s, int::power),
            IntMin(x, y, result) => s.int(x).min(s.int(y)) == s.int(result),
            IntMax(x, y, result) => s.int(x).max(s.int(y)) == s.int(result),
            ArrayIntElement(..) | ArrayVarIntElement(..) | ArrayBoolElement(..) | ArrayVarBoolElement(..) => {
                int::element(a, s)
            }
            ArrayIntMinimum(result, items) => int::values(items, s).min() == Some(s.int(result)),
            ArrayIntMaximum(result, items) => int::values(items, s).max() == Some(s.int(result)),

            BoolXor(x, y, result) => s.bool(result) == (s.bool(x) != s.bool(y)),
            BoolAnd(x, y, result) => s.bool(result) == (s.bool(x) && s.bool(y)),
            BoolOr(x, y, result) => s.bool(result) == (s.bool(x) || s.bool(y)),
            BoolXorImp(x, y, result) => !s.bool(result) || s.bool(x) != s.bool(y),
            BoolAndImp(x, y, result) => !s.bool(result) || s.bool(x) && s.bool(y),
            BoolOrImp(x, y, result) => !s.bool(result) || s.bool(x) || s.bool(y),
            BoolClause(positive, negative) => any(positive) || !all(negative),
            ArrayBoolAnd(items, result) => s.bool(result) == all(items),
            ArrayBoolOr(items, result) => s.bool(result) == any(items),
            ArrayBoolAndImp(items, result) => !s.bool(result) || all(items),
            ArrayBoolOrImp(items, result) => !s.bool(result) || any(items),
            ArrayBoolXor(items) => items.array().iter().fold(false, |odd, item| odd != s.bool(item)),

            Cumulative(..) => scheduling::cumulative(a, s),
            Disjunctive(..) => scheduling::disjunctive(a, s),
            Diffn(..) => scheduling::diffn(a, s),

            Table(items, rows) => {
                let values = s.ints(items);
                rows.array().chunks(values.len()).any(|row| row.iter().map(Arg::int).eq(values.iter().copied()))
            }
            Regular(..) => extension::run(a, None, s).is_some(),
            RegularNfa(..) => extension::some_run_accepts(a, s),
            CostRegular(.., costs, cost) => extension::run(a, Some(costs), s) == Some(s.int(cost).into()),
            Mdd(..) => extension::descend(a, None, s).is_some(),
            CostMdd(.., costs, cost) => extension::descend(a, Some(costs), s) == Some(s.int(cost).into()),

            AllDifferent(items, except) => {
                let mut seen = FxHashSet::default();
                int::values(items, s).all(|value| except.set().contains(value) || seen.insert(value))
            }
            Inverse(f, f_first, g, g_first) => {
                let places = permutation::places(f, g_first, s).zip(permutation::places(g, f_first, s));
                places.is_some_and(|(f, g)| f.len() == g.len() && (0..f.len()).all(|at| g[f[at]] == at))
            }
            Circuit(next, _) => permutation::tour_length(a, s) == Some(next.array().len()),
            Subcircuit(..) => permutation::tour_length(a, s).is_some(),

            Connected(..) | Dreachable(..) => graph::is_connected(a, s, false),
            Tree(..) | Dtree(..) => graph::is_connected(a, s, true),
            Path(..) => graph::is_path(a, s, false),
            Dpath(..) => graph::is_path(a, s, true),
            Dag(..) => graph::is_dag(a, s),

            CountEq(items, value, count) => s.int(count) == occurrences(items, value, s),
            CountNeq(items, value, count) => s.int(count) != occurrences(items, value, s),
            CountLeq(items, value, count) => s.int(count) <= occurrences(items, value, s),
            CountGeq(items, value, count) => s.int(count) >= occurrences(items, value, s),
            Member(items, value) => occurrences(items, value, s) > 0,
            Among(count, items, values) => {
                s.int(count) == int::values(items, s).filter(|&value| values.set().contains(value)).count() as i64
            }
            Nvalue(count, items) => s.int(count) == BTreeSet::from_iter(s.ints(items)).len() as i64,
            GlobalCardinality(items, values, counts) => {
                values.array().iter().zip(counts.array()).all(|(value, n)| s.int(n) == occurrences(items, value, s))
            }
            GlobalCardinalityLowUp(items, values, least, most) => {
                let mut limits = values.array().iter().zip(least.array().iter().zip(most.array()));
                limits.all(|(value, (low, high))| (low.int()..=high.int()).contains(&occurrences(items, value, s)))
            }
            BinPackingLoad(said, ..) => {
                loads(a, s).is_some_and(|loads| loads.into_iter().eq(int::values(said, s).map(i128::from)))
            }
            BinPackingCapa(most, ..) => loads(a, s)
                .is_some_and(|loads| loads.into_iter().zip(most.ints()).all(|(load, most)| load <= i128::from(most))),

            ElementInt(..) | ElementBool(..) => element::element(a, s),
            IfThenElseInt(..) | IfThenElseBool(..) => element::if_then_else(a, s),

            LexLessInt(x, y) | LexLessBool(x, y) => s.ints(x) < s.ints(y),
            LexLesseqInt(x, y) | LexLesseqBool(x, y) => s.ints(x) <= s.ints(y),
            ValuePrecedeChain(chain, items) => {
                let values = s.ints(items);
                chain.ints().windows(2).all(|pair| order::precedes(pair[0], pair[1], &values))
            }
            SeqPrecedeChain(items) => {
                let values = s.ints(items);
                values.iter().all(|&value| value <= 1 || order::precedes(value - 1, value, &values))
            }
            ArgMax(items, ..) => order::is_first(int::values(items, s).max(), a, s),
            ArgMin(items, ..) => order::is_first(int::values(items, s).min(), a, s),

            SetIn(element, set) => s.set(set).contains(s.int(element)),
            SetCard(set, size) => Ok(s.set(set).len()) == u64::try_from(s.int(size)),
            SetEq(x, y) => s.set(x) == s.set(y),
            SetNe(x, y) => s.set(x) != s.set(y),
            SetLe(x, y) => set::order(s.set(x), s.set(y)).is_le(),
            SetLt(x, y) => set::order(s.set(x), s.set(y)).is_lt(),
            SetSubset(x, y) | SetSuperset(y, x) => s.set(x).without(s.set(y)).is_empty(),
            SetUnion(..) => set::yields(a, s, IntSet::union),
            SetIntersect(..) => set::yields(a, s, IntSet::intersect),
            SetDiff(..) => set::yields(a, s, IntSet::without),
            SetSymdiff(..) => set::yields(a, s, |x, y| x.without(y).union(&y.without(x))),
            ArraySetElement(..) | ArrayVarSetElement(..) => set::element(a, s),

            FloatEq(..) | FloatLinEq(..) | FloatPlus(..) | Int2Float(..) => {
                float::compare(self, a, s).is_some_and(Ordering::is_eq)
            }
            FloatNe(..) | FloatLinNe(..) => float::compare(self, a, s).is_some_and(Ordering::is_ne),
            FloatLe(..) | FloatLinLe(..) => float::compare(self, a, s).is_some_and(Ordering::is_le),
            FloatLt(..) | FloatLinLt(..) => float::compare(self, a, s).is_some_and(Ordering::is_lt),
            FloatAbs(x, result) => tolerance::equal(s.float(x).abs(), s.float(result)),
            FloatMin(.., result) => float::extremum(result, &a[..2], s, f64::min),
            FloatMax(.., result) => float::extremum(result, &a[..2], s, f64::max),
            ArrayFloatMinimum(result, items) => float::extremum(result, items.array(), s, f64::min),
            ArrayFloatMaximum(result, items) => float::extremum(result, items.array(), s, f64::max),
            ArrayFloatElement(..) | ArrayVarFloatElement(..) => float::element(a, s),
            FloatIn(x, ..) => float::is_within(x, &a[1..], s),
            FloatDom(x, bounds) => float::is_within(x, bounds.array(), s),
            FloatTimes(..) | FloatDiv(..) | FloatPow(..) | FloatSqrt(..) | FloatExp(..) | FloatLn(..)
            | FloatLog2(..) | FloatLog10(..) | FloatSin(..) | FloatCos(..) | FloatTan(..) | FloatAsin(..)
            | FloatAcos(..) | FloatAtan(..) | FloatSinh(..) | FloatCosh(..) | FloatTanh(..) | FloatAsinh(..)
            | FloatAcosh(..) | FloatAtanh(..) => float::is_value(self, a, s),

            OnRestartStatus(result) => (1..=5).contains(&s.int(result)),
            OnRestartUniformInt(low, high, result) => (low.int()..=high.int()).contains(&s.int(result)),
            OnRestartUniformFloat(low, high, result) => (low.float()..=high.float()).contains(&s.float(result)),
            OnRestartComplete(_) | OnRestartSolBool(..) | OnRestartSolInt(..) | OnRestartSolFloat(..) => true,
            OnRestartLastValBool(..) | OnRestartLastValInt(..) | OnRestartLastValFloat(..) => true,

            BlackBox(..) => black_box::gives_outputs(a, s),
            BlackBoxBounds(..) => black_box::keeps_bounds(a, s),
        }
    }
}
