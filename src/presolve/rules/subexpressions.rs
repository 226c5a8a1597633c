//! Common subexpression elimination: a function of the same operands has the same result, and a repeated constraint goes.

use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};

use super::functions::is_over_integers;
use super::{Applied, Rule};
use crate::model::{Arg, Consistency, Constraint, IntSet, Reification};
use crate::presolve::Alias;
use crate::presolve::reduced::Reduced;
use crate::presolve::row::{Row, Term};
use crate::presolve::values::is_modest;

/// Longer arrays count as equal only if they are one and the same.
const LONGEST_COMPARED: usize = 16;

#[derive(Default)]
pub struct Subexpressions {
    /// By the hash of a sum, or of a predicate and its operands: the last constraint that had them.
    known: FxHashMap<u64, usize>,
}

#[derive(PartialEq, Eq, Hash)]
enum Operand<'a> {
    Open(Alias),
    Number(i64),
    Set(&'a IntSet),
    /// The length of an array, whose items follow.
    Short(usize),
    Long(*const Arg),
}

impl Rule for Subexpressions {
    fn row(&mut self, reduced: &mut Reduced, at: usize, row: &Row) -> Applied {
        let Some((sum, value)) = defined_sum(reduced, at, row) else { return Ok(0) };
        let other = self.known.insert(FxBuildHasher.hash_one(&sum), at).filter(|&other| other != at);
        let twin = other.and_then(|other| reduced.row(other).and_then(|row| defined_sum(reduced, other, &row)));
        let Some((other, (_, same))) = other.zip(twin).filter(|(_, twin)| twin.0 == sum) else { return Ok(0) };
        reduced.remove(other);
        reduced.unite(value, same).map(|()| 1)
    }

    fn constraint(&mut self, reduced: &mut Reduced, at: usize, constraint: &Constraint) -> Applied {
        let (own, mut hasher) = (result(reduced, constraint), FxHasher::default());
        let kind = |constraint: &Constraint| (constraint.predicate, constraint.reification, constraint.consistency);
        let signature = operands(reduced, constraint, own);
        (kind(constraint), &signature).hash(&mut hasher);
        let other =
            self.known.insert(hasher.finish(), at).filter(|&other| other != at && reduced.entries[other].is_live);
        reduced.work += signature.len() as u64;
        let Some((other, twin)) = other.map(|other| (other, reduced.constraint(other))) else { return Ok(0) };
        let same = result(reduced, &twin);
        if kind(&twin) != kind(constraint)
            || own.is_some() != same.is_some()
            || operands(reduced, &twin, same) != signature
        {
            return Ok(0);
        }
        // The earlier one stays, since definitions come before their uses.
        self.known.insert(hasher.finish(), at.min(other));
        reduced.remove(at.max(other));
        own.zip(same).map_or(Ok(()), |(own, same)| reduced.unite(own.1, same.1)).map(|()| 1)
    }
}

/// The sum that an equation gives its defined variable, with a positive first weight, and an alias that equals it.
fn defined_sum(reduced: &Reduced, at: usize, row: &Row) -> Option<(Vec<Term>, Alias)> {
    let entry = &reduced.entries[at].constraint;
    let root = reduced.alias(entry.defines.filter(|_| entry.consistency != Consistency::Domain)?).root;
    let (mut sum, constant) = row.solved_for(root).filter(|(_, constant)| is_modest(*constant))?;
    let sign = reduced.values.finite(root).and(sum.first())?.0.signum();
    sum.iter_mut().for_each(|term| term.0 *= sign);
    Some((sum, Alias { root, sign, offset: -sign * constant as i64 }))
}

/// The argument that the others decide, if it can join a class.
fn result<'c>(reduced: &Reduced, constraint: &'c Constraint) -> Option<(&'c Arg, Alias)> {
    let result = match constraint.reification {
        Reification::Full => constraint.control()?,
        _ if !is_over_integers(constraint) => return None,
        _ => constraint.element().map(|element| element.3).or_else(|| Some(constraint.function()?.1))?,
    };
    Some((result, reduced.alias(result.var()?))).filter(|(_, alias)| reduced.values.finite(alias.root).is_some())
}

fn operands<'c>(reduced: &Reduced, constraint: &'c Constraint, result: Option<(&Arg, Alias)>) -> Vec<Operand<'c>> {
    let scalar = |arg: &'c Arg| match arg {
        Arg::Float(value) => Operand::Number(value.to_bits() as i64),
        Arg::Set(set) => Operand::Set(set),
        Arg::BlackBox(function) => Operand::Number(std::sync::Arc::as_ptr(function).addr() as i64),
        Arg::Var(id) => reduced.value(arg).map_or(Operand::Open(reduced.alias(*id)), Operand::Number),
        _ => Operand::Number(arg.int()),
    };
    let mut all = Vec::new();
    for arg in constraint.args.iter().filter(|&arg| result.is_none_or(|result| !std::ptr::eq(arg, result.0))) {
        match arg {
            Arg::Array(items) if items.len() > LONGEST_COMPARED => all.push(Operand::Long(items.as_ptr())),
            Arg::Array(items) => all.extend([Operand::Short(items.len())].into_iter().chain(items.iter().map(scalar))),
            _ => all.push(scalar(arg)),
        }
    }
    all
}
