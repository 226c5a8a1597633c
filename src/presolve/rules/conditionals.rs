//! A conditional whose branches meet where its condition turns is a maximum or a minimum:
//! `if w > 2 then w - 2 else 0 endif` is `max(w - 2, 0)`, and so is `(w > 2) * (w - 2)`.
//! Any other conditional over one narrow variable is a table of constants.

use super::{Applied, Rule};
use crate::model::{Arg, Comparison, Constraint, Relation, VarId};
use crate::presolve::Alias;
use crate::presolve::reduced::Reduced;
use crate::presolve::row::{Condition, Row, Term};
use crate::presolve::values::is_modest;

/// A definition is followed through so many equations, and sought among so many constraints.
const DEEPEST: usize = 3;
const MOST_MENTIONS: u32 = 16;
const MOST_TERMS: usize = 1000;
const WIDEST_TABLE: i64 = 64;

#[derive(Default)]
pub struct Conditionals;

/// `Σ weight * root + constant`, with each root once and in order.
#[derive(Default)]
struct Affine {
    terms: Vec<(i128, VarId)>,
    constant: i128,
}

impl Rule for Conditionals {
    fn constraint(&mut self, reduced: &mut Reduced, at: usize, constraint: &Constraint) -> Applied {
        let zero = Arg::Int(0);
        let (cases, result) = match constraint.relation() {
            Relation::IfThenElseInt(conditions, values, result)
                if conditions.array().last() == Some(&Arg::Bool(true)) =>
            {
                (vec![(conditions.array().to_vec(), values.array().to_vec())], result)
            }
            Relation::IntTimes(x, y, result) => {
                let case = |guard: &Arg, value: &Arg| {
                    (vec![guard.clone(), Arg::Bool(true)], vec![value.clone(), zero.clone()])
                };
                (vec![case(x, y), case(y, x)], result)
            }
            _ => return Ok(0),
        };
        let rewritten = cases.iter().find_map(|(conditions, values)| {
            let tests: Vec<Affine> = conditions.iter().map(|guard| test(reduced, guard)).collect::<Option<_>>()?;
            extremum(reduced, &tests, values, result).or_else(|| table(reduced, &tests, values, result))
        });
        let Some(relation) = rewritten else { return Ok(0) };
        reduced.remove(at);
        reduced.add(Constraint { defines: constraint.defines, ..Constraint::new(relation) }, at);
        Ok(1)
    }
}

fn extremum(reduced: &mut Reduced, tests: &[Affine], values: &[Arg], result: &Arg) -> Option<Relation<Arg>> {
    let ([test, _], [then, otherwise]) = (tests, values) else { return None };
    let mut gain = Affine::of(reduced, &[(1, then), (-1, otherwise)])?;
    let (own, other) = (test.terms.first()?.0, gain.terms.first()?.0);
    let is_parallel = test.terms.len() == gain.terms.len()
        && test.terms.iter().zip(&gain.terms).all(|(a, b)| a.1 == b.1 && a.0 * other == b.0 * own);
    // Now `|own| * gain = slope * test + constant`, and its sign must turn between a test of 0 and one of 1.
    let slope = other * own.signum();
    gain.constant = own.abs() * gain.constant - slope * test.constant;
    let turns = gain.constant.signum() * (slope + gain.constant).signum() <= 0;
    let relation = if slope < 0 { Relation::IntMax } else { Relation::IntMin };
    (is_parallel && turns).then(|| relation(then.clone(), otherwise.clone(), result.clone()))
}

fn table(reduced: &mut Reduced, tests: &[Affine], values: &[Arg], result: &Arg) -> Option<Relation<Arg>> {
    let values: Vec<Affine> = values.iter().map(|value| Affine::of(reduced, &[(1, value)])).collect::<Option<_>>()?;
    let root = tests.first()?.terms.first()?.1;
    tests.iter().chain(&values).flat_map(|sum| &sum.terms).all(|term| term.1 == root).then_some(())?;
    let (low, high) = reduced.values.finite(root).filter(|(low, high)| high - low < WIDEST_TABLE)?;
    // With constant branches the conditions say it all.
    values.iter().any(|value| !value.terms.is_empty()).then_some(())?;
    let entry = |x: i64| {
        let at = |sum: &Affine| sum.constant + sum.terms.first().map_or(0, |term| term.0 * i128::from(x));
        let value = at(tests.iter().zip(&values).find(|branch| at(branch.0) <= 0)?.1);
        is_modest(value).then_some(Arg::Int(value as i64))
    };
    let entries = (low..=high).map(entry).collect::<Option<_>>()?;
    Some(Relation::ElementInt(Arg::Var(root), Arg::Int(low), Arg::Array(entries), result.clone()))
}

/// The rows that mention a root, unless they are many.
fn rows(reduced: &mut Reduced, root: VarId) -> Vec<(usize, Row)> {
    let places = if reduced.uses.count(root) <= MOST_MENTIONS { reduced.constraints_of(root) } else { Vec::new() };
    let is_short =
        |reduced: &Reduced, at| reduced.constraint(at).args.iter().all(|arg| arg.array().len() <= MOST_TERMS);
    places.into_iter().filter_map(|at| Some((at, is_short(reduced, at).then(|| reduced.row(at))??))).collect()
}

/// A sum that is at most zero if the guard is 1, and at least one if it is 0. The guard has no other value.
fn test(reduced: &mut Reduced, guard: &Arg) -> Option<Affine> {
    let Some(id) = guard.var() else {
        return matches!(guard, Arg::Bool(_)).then(|| Affine { terms: Vec::new(), constant: (1 - guard.int()).into() });
    };
    let guard = reduced.alias(id);
    reduced.values.binary(guard.root)?;
    rows(reduced, guard.root).into_iter().find_map(|(_, row)| {
        let (Condition::Iff(control), Comparison::AtMost) = (row.condition, row.comparison) else { return None };
        let sign = [(guard, 1), (guard.negated(), -1)].into_iter().find(|side: &(Alias, i128)| side.0 == control)?.1;
        let mut sum = Affine { terms: Vec::new(), constant: i128::from(sign < 0) - sign * row.limit };
        row.terms.iter().try_for_each(|&term| sum.add(reduced, sign, term, 0))?;
        sum.merged()
    })
}

impl Affine {
    fn of(reduced: &mut Reduced, operands: &[(i64, &Arg)]) -> Option<Self> {
        let mut sum = Self::default();
        for &(weight, operand) in operands {
            if let Some(value) = reduced.value(operand) {
                sum.constant += i128::from(weight) * i128::from(value);
            } else {
                let alias = reduced.alias(operand.var()?);
                sum.constant += i128::from(weight) * i128::from(alias.offset);
                sum.add(reduced, weight.into(), (alias.sign, alias.root), 0)?;
            }
        }
        sum.merged()
    }

    /// Adds a multiple of a term, written out through the equations that define its root.
    fn add(&mut self, reduced: &mut Reduced, factor: i128, (weight, root): Term, depth: usize) -> Option<()> {
        let factor = Some(factor * i128::from(weight)).filter(|&factor| is_modest(factor))?;
        let is_followed = depth < DEEPEST && reduced.values.binary(root).is_none();
        let mentions = if is_followed { rows(reduced, root) } else { Vec::new() };
        let defines = |at: usize| reduced.constraint(at).defines.is_some_and(|id| reduced.alias(id).root == root);
        let Some((terms, constant)) =
            mentions.iter().filter(|own| defines(own.0)).find_map(|own| own.1.solved_for(root))
        else {
            self.terms.push((factor, root));
            return (self.terms.len() <= 4 * MOST_TERMS).then_some(());
        };
        self.constant += factor * Some(constant).filter(|&constant| is_modest(constant))?;
        terms.into_iter().try_for_each(|term| self.add(reduced, factor, term, depth + 1))
    }

    /// Fails unless its numbers are modest.
    fn merged(mut self) -> Option<Self> {
        self.terms.sort_unstable_by_key(|term| term.1);
        let groups = self.terms.chunk_by(|a, b| a.1 == b.1);
        let terms =
            groups.map(|own| (own.iter().map(|term| term.0).sum::<i128>(), own[0].1)).filter(|term| term.0 != 0);
        let terms = Vec::from_iter(terms);
        (is_modest(self.constant) && terms.iter().all(|term| is_modest(term.0))).then_some(Self { terms, ..self })
    }
}
