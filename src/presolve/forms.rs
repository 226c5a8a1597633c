//! What presolve reads in a constraint as it is written: its control, its sum and its locks.

use super::uses::{BOTH, Locks};
use crate::model::Predicate::*;
use crate::model::predicates::Type;
use crate::model::{Arg, Comparison, Constraint, Reification};

/// Which of a relation and its negation a constraint may demand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stance {
    Holds,
    Fails,
    Either,
}

/// The Boolean that a relation hangs on. The result of a gate is one.
#[inline]
pub fn control(constraint: &Constraint) -> Option<(&Arg, Reification)> {
    let reification = match constraint.predicate {
        BoolAnd | BoolOr | BoolXor | ArrayBoolAnd | ArrayBoolOr => Reification::Full,
        BoolAndImp | BoolOrImp | BoolXorImp | ArrayBoolAndImp | ArrayBoolOrImp => Reification::Half,
        _ => constraint.reification,
    };
    Some((constraint.args.last()?, reification)).filter(|_| reification != Reification::None)
}

/// Visits the terms of an integer sum or a gate, and gives the sum's comparison with zero.
#[inline]
pub fn sum(constraint: &Constraint, mut visit: impl FnMut(i64, &Arg)) -> Option<Comparison> {
    if let Some(linear) = constraint.linear() {
        (!linear.is_float).then_some(())?;
        linear.int_terms().for_each(|(weight, operand)| visit(weight, operand));
        return Some(linear.comparison);
    }
    let (items, needs_all) = match (constraint.predicate, &*constraint.args) {
        (BoolAnd | BoolAndImp, args) => (&args[..2], true),
        (BoolOr | BoolOrImp, args) => (&args[..2], false),
        (ArrayBoolAnd | ArrayBoolAndImp, [items, _]) => (items.array(), true),
        (ArrayBoolOr | ArrayBoolOrImp, [items, _]) => (items.array(), false),
        (BoolXor | BoolXorImp, [x, y, _]) => {
            visit(1, x);
            visit(-1, y);
            return Some(Comparison::Different);
        }
        _ => return None,
    };
    items.iter().for_each(|item| visit(-1, item));
    visit(1, &Arg::Int(if needs_all { items.len() as i64 } else { 1 }));
    Some(Comparison::AtMost)
}

pub fn is_constant(ty: Type) -> bool {
    matches!(
        ty,
        Type::Bool
            | Type::Int
            | Type::Float
            | Type::Set
            | Type::Bools
            | Type::Ints
            | Type::Floats
            | Type::Sets
            | Type::BlackBox
    )
}

/// Each argument with its type, the control included.
pub fn typed_args(constraint: &Constraint) -> impl Iterator<Item = (&Arg, Type)> {
    constraint.args.iter().zip(constraint.predicate.signature().iter().copied().chain([Type::VarBool]))
}

/// The arguments that may hold variables, without a look at tables of constants.
pub fn variable_args(constraint: &Constraint) -> impl Iterator<Item = &Arg> {
    typed_args(constraint).filter(|&(_, ty)| !is_constant(ty)).map(|(arg, _)| arg)
}

/// Visits each argument, or each term of an inequality, with the moves that may break the constraint.
#[inline]
pub fn locks(constraint: &Constraint, stance: Stance, mut visit: impl FnMut(&Arg, Locks)) {
    let control = control(constraint);
    let is_inequality = match constraint.linear() {
        Some(linear) => !linear.is_float && matches!(linear.comparison, Comparison::AtMost | Comparison::Below),
        None => constraint.reification == Reification::None && !matches!(constraint.predicate, BoolXor | BoolXorImp),
    };
    let lock = |weight: i64, operand: &Arg| {
        let rises = (weight > 0) == (stance == Stance::Holds);
        visit(operand, [!rises, rises]);
    };
    if !is_inequality || stance == Stance::Either || sum(constraint, lock).is_none() {
        let operands = typed_args(constraint).take(constraint.args.len() - usize::from(control.is_some()));
        operands.filter(|&(_, ty)| !is_constant(ty)).for_each(|(arg, _)| visit(arg, BOTH));
    }
    if let Some((control, reification)) = control {
        visit(control, [reification == Reification::Full, true]);
    }
}
