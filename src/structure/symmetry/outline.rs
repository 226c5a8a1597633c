//! A constraint without the order of its operands, where that does not matter.

use crate::model::Relation::*;
use crate::model::predicates::Type;
use crate::model::{Arg, Comparison, Constraint, IntSet, Predicate, VarId};

/// A larger set is not listed value by value.
const MOST_VALUES: u64 = 512;

#[derive(Clone)]
pub enum Operand {
    /// A variable or a constant.
    Number(Arg),
    /// The same, but it is only tested for equality with the constraint's other nominal operands.
    Nominal(Arg),
    /// A variable whose sign does not matter.
    Magnitude(VarId),
}

/// What an operand is to its constraint: its kind, and a weight or a place.
pub type Role = (u8, i64);

pub const TERM: u8 = 100;

/// Two constraints with the same kind say the same of their operands, in whatever order those and the records come.
pub struct Outline {
    pub kind: (Predicate, Option<Comparison>, i128),
    pub operands: Vec<(Role, Operand)>,
    /// Operands that belong together, such as those of a task.
    pub records: Vec<Vec<Operand>>,
}

/// One outline, or one for each side of an equation, unless its weights or its constant tell the sides apart.
pub fn outlines(constraint: &Constraint) -> Vec<Outline> {
    let mut outlines = of_sum(constraint).unwrap_or_else(|| vec![of_relation(constraint)]);
    let control =
        constraint.control().map(|arg| ((TERM + 1, constraint.reification as i64), Operand::Number(arg.clone())));
    outlines.iter_mut().for_each(|outline| outline.operands.extend(control.clone()));
    outlines
}

fn of_sum(constraint: &Constraint) -> Option<Vec<Outline>> {
    let sum = constraint.linear()?;
    let is_equation = matches!(sum.comparison, Comparison::Equal | Comparison::Different);
    let (mut terms, mut constant) = (Vec::new(), 0i128);
    if sum.is_float {
        let bits = |weight: f64| weight.abs().to_bits() as i64 * if weight < 0.0 { -1 } else { 1 };
        terms.extend(sum.float_terms().map(|(weight, arg)| (bits(weight), arg)));
    } else {
        for (weight, arg) in sum.int_terms() {
            match arg.var() {
                Some(_) => terms.push((Some(weight).filter(|&weight| weight > i64::MIN)?, arg)),
                None => constant = constant.checked_add(i128::from(weight) * i128::from(arg.int()))?,
            }
        }
    }
    let outline = |predicate, constant, operands| Outline {
        kind: (predicate, Some(sum.comparison), constant),
        operands,
        records: Vec::new(),
    };
    let compared = |x: &Arg, y: &Arg| {
        vec![outline(Predicate::IntEq, 0, [x, y].map(|side| ((0, 0), Operand::Nominal(side.clone()))).into())]
    };
    match (&terms[..], i64::try_from(constant).ok().filter(|_| is_equation && !sum.is_float)) {
        (&[(weight @ (1 | -1), x)], Some(constant)) => {
            return Some(compared(x, &Arg::Int(constant.checked_mul(-weight)?)));
        }
        (&[(a, x), (b, y)], Some(0)) if a == -b && a != 0 => return Some(compared(x, y)),
        _ => {}
    }
    let key = |sign: i64| {
        // A unit's sign is left out, since that of a variable which is only squared is arbitrary.
        let (units, others): (Vec<i64>, Vec<_>) =
            terms.iter().map(|term| sign * term.0).partition(|own| own.abs() == 1);
        let mut weights = others;
        weights.push(units.iter().sum::<i64>() / 3);
        weights.sort_unstable();
        (constant.saturating_mul(sign.into()), weights)
    };
    let signs: &[i64] = match is_equation.then(|| key(1).cmp(&key(-1))) {
        None | Some(std::cmp::Ordering::Less) => &[1],
        Some(std::cmp::Ordering::Greater) => &[-1],
        Some(std::cmp::Ordering::Equal) => &[1, -1],
    };
    let side = |&sign: &i64| {
        let operands = terms.iter().map(|term| ((TERM, sign * term.0), Operand::Number(term.1.clone())));
        let predicate = if sum.is_float { Predicate::FloatLinEq } else { Predicate::IntLinEq };
        outline(predicate, constant.saturating_mul(sign.into()), operands.collect())
    };
    Some(signs.iter().map(side).collect())
}

fn of_relation(constraint: &Constraint) -> Outline {
    let mut outline = Outline { kind: (constraint.predicate, None, 0), operands: Vec::new(), records: Vec::new() };
    let each = |arg: &Arg, make: fn(Arg) -> Operand| Vec::from_iter(arg.array().iter().cloned().map(make));
    let (numbers, nominal) = (|arg: &Arg| each(arg, Operand::Number), |arg: &Arg| each(arg, Operand::Nominal));
    let listed = |set: &IntSet| Vec::from_iter(set.iter().map(|value| Operand::Nominal(Arg::Int(value))));
    let indices =
        |first: i64, items: &[Arg]| listed(&IntSet::range(first, first.saturating_add(items.len() as i64 - 1)));
    let is_short = |set: &IntSet| set.len() <= MOST_VALUES;
    // Bags of operands with one role each, and the columns of the records.
    let (bags, columns) = match constraint.relation() {
        IntAbs(&Arg::Var(x), result)
        | IntPow(&Arg::Var(x), Arg::Int(2), result)
        | IntPowFixed(&Arg::Var(x), Arg::Int(2), result) => {
            (vec![vec![Operand::Magnitude(x)], numbers(result)], vec![])
        }
        IntTimes(&Arg::Var(x), &Arg::Var(y), result) if x == y => {
            (vec![vec![Operand::Magnitude(x); 2], numbers(result)], vec![])
        }
        IntTimes(x, y, result)
        | IntMin(x, y, result)
        | IntMax(x, y, result)
        | BoolAnd(x, y, result)
        | BoolOr(x, y, result)
        | BoolXor(x, y, result) => (vec![[numbers(x), numbers(y)].concat(), numbers(result)], vec![]),
        ArrayIntMinimum(a, b)
        | ArrayIntMaximum(a, b)
        | ArrayFloatMinimum(a, b)
        | ArrayFloatMaximum(a, b)
        | ArrayBoolAnd(a, b)
        | ArrayBoolOr(a, b)
        | ArrayBoolAndImp(a, b)
        | ArrayBoolOrImp(a, b) => (vec![numbers(a), numbers(b)], vec![]),
        ArrayBoolXor(items) => (vec![numbers(items)], vec![]),
        AllDifferent(items, Arg::Set(set)) | SetIn(items, Arg::Set(set)) if is_short(set) => {
            (vec![nominal(items), listed(set)], vec![])
        }
        Among(count, items, Arg::Set(set)) if is_short(set) => {
            (vec![numbers(count), nominal(items), listed(set)], vec![])
        }
        CountEq(items, value, count)
        | CountNeq(items, value, count)
        | CountLeq(items, value, count)
        | CountGeq(items, value, count) => (vec![nominal(items), nominal(value), numbers(count)], vec![]),
        Member(items, value) => (vec![nominal(items), nominal(value)], vec![]),
        Nvalue(count, items) => (vec![numbers(count), nominal(items)], vec![]),
        GlobalCardinality(items, values, counts) => (vec![nominal(items)], vec![nominal(values), numbers(counts)]),
        GlobalCardinalityLowUp(items, values, least, most) => {
            (vec![nominal(items)], vec![nominal(values), numbers(least), numbers(most)])
        }
        BinPackingLoad(loads, bins, weights, first) | BinPackingCapa(loads, bins, weights, first) => {
            outline.operands.extend(weights.ints().into_iter().map(|weight| (0, weight)).zip(nominal(bins)));
            (vec![], vec![indices(first.int(), loads.array()), numbers(loads)])
        }
        Cumulative(starts, durations, usages, present, capacity) => {
            (vec![numbers(capacity)], [starts, durations, usages, present].map(numbers).into())
        }
        Disjunctive(starts, durations, present, strict) => {
            (vec![numbers(strict)], [starts, durations, present].map(numbers).into())
        }
        _ => match constraint.element().filter(|own| {
            is_short(&IntSet::range(1, own.2.len() as i64)) && own.2.iter().any(|item| item.var().is_some())
        }) {
            Some((index, first, items, result)) => {
                let entries = items.iter().cloned().map(Operand::Number).collect();
                (vec![nominal(index), numbers(result)], vec![indices(first, items), entries])
            }
            None => {
                outline.kind.2 = 1;
                outline.operands = in_order(constraint);
                (vec![], vec![])
            }
        },
    };
    for (bag, kind) in bags.into_iter().zip(0..) {
        outline.operands.extend(bag.into_iter().map(|operand| ((kind, 0), operand)));
    }
    let length = columns.iter().map(Vec::len).min().unwrap_or(0);
    outline.records.extend((0..length).map(|at| columns.iter().map(|column| column[at].clone()).collect()));
    outline
}

/// An array of constants is one operand.
fn in_order(constraint: &Constraint) -> Vec<(Role, Operand)> {
    let mut operands = Vec::new();
    for ((arg, ty), kind) in constraint.operands().iter().zip(constraint.predicate.signature()).zip(0..) {
        let is_constant =
            matches!(ty, Type::Ints | Type::Bools | Type::Floats | Type::Sets) || arg.vars().next().is_none();
        let items = if is_constant { std::slice::from_ref(arg) } else { arg.array() };
        operands.extend(items.iter().zip(0..).map(|(item, place)| ((kind, place), Operand::Number(item.clone()))));
    }
    operands
}
