//! Aardal, Hurkens and Lenstra's reformulation of equations with large weights: `x = origin + basis * λ`.
//!
//! Branching on `x` gains little there. The region is thin along the last vectors of a reduced basis, so their `λ` go first.

use std::collections::BTreeMap;

use super::reduction::{Failure, Lattice};
use crate::model::Relation::*;
use crate::model::{Arg, Constraint, Domain, IntSet, Model, SearchPhase, ValueChoice, VarChoice, VarId};

const MOST_VARIABLES: usize = 64;
/// An equation is hard if three weights are at least this.
const LARGE_WEIGHT: i128 = 16;
const LARGEST: u128 = 1 << 48;

struct Equation {
    terms: BTreeMap<VarId, i128>,
    right: i128,
}

impl Equation {
    fn of(constraint: &Constraint) -> Option<Self> {
        let sum = constraint.linear().filter(|sum| !sum.is_float && constraint.is_equation())?;
        let mut equation = Self { terms: BTreeMap::new(), right: 0 };
        for (weight, arg) in sum.int_terms() {
            match arg.var() {
                Some(id) => *equation.terms.entry(id).or_default() += i128::from(weight),
                None => equation.right = equation.right.checked_sub(i128::from(weight) * i128::from(arg.int()))?,
            }
            (equation.terms.len() <= MOST_VARIABLES).then_some(())?;
        }
        let is_modest = equation.terms.values().all(|weight| weight.unsigned_abs() < LARGEST);
        (is_modest && equation.right.unsigned_abs() < 1 << 100).then_some(equation)
    }

    /// It is easy if a term can make up for any step of the others, as a slack or a defined variable can.
    fn is_hard(&self, model: &Model) -> bool {
        let weights = self.terms.values().map(|weight| weight.abs());
        let (large, largest) = (weights.clone().filter(|&weight| weight >= LARGE_WEIGHT).count(), weights.max());
        let span = |id: &VarId| model.variables[id.index()].domain.bounds().map(|(low, high)| i128::from(high - low));
        large >= 3
            && !self.terms.iter().any(|(id, weight)| weight.abs() == 1 && span(id).map(|span| 2 * span) >= largest)
    }
}

pub fn rewrite(model: &Model, work: &mut u64) -> Option<Model> {
    let equations = Vec::from_iter(model.constraints.iter().filter_map(Equation::of));
    let hard = equations.iter().filter(|equation| equation.is_hard(model));
    let mut vars = Vec::from_iter(hard.flat_map(|equation| equation.terms.keys().copied()));
    vars.sort_unstable();
    vars.dedup();
    (1..=MOST_VARIABLES).contains(&vars.len()).then_some(())?;
    let bounds =
        |id: &VarId| model.variables[id.index()].domain.bounds().filter(|own| own.0.abs().max(own.1.abs()) < 1 << 40);
    let mut lattice = Lattice::new(&vars.iter().map(bounds).collect::<Option<Vec<_>>>()?);
    let mut own = equations.iter().filter(|equation| equation.terms.keys().all(|id| vars.contains(id)));
    let restricted = own.try_for_each(|equation| {
        lattice.restrict(
            &Vec::from_iter(vars.iter().map(|id| equation.terms.get(id).copied().unwrap_or(0))),
            equation.right,
        )
    });
    *work += lattice.work;
    let ranges = match restricted {
        Ok(()) => lattice.ranges()?,
        Err(Failure::NoSolution) => vec![(1, 0)],
        Err(Failure::TooHard) => return None,
    };
    let mut model = model.clone();
    if ranges.iter().any(|(low, high)| low > high) {
        model.constraints.push(Constraint::fixing(&Arg::Bool(false), true));
        return Some(model);
    }
    let steps =
        Vec::from_iter(ranges.iter().map(|&(low, high)| model.introduce(Domain::Int(Some(IntSet::range(low, high))))));
    for (at, &id) in vars.iter().enumerate() {
        let number = |value: i128| (value.unsigned_abs() < LARGEST).then_some(Arg::Int(value as i64));
        let weights = lattice.basis.iter().map(|vector| -vector[at]).chain([1]).map(number).collect::<Option<_>>()?;
        let terms = steps.iter().cloned().chain([Arg::Var(id)]).collect();
        model.constraints.push(Constraint::new(IntLinEq(
            Arg::Array(weights),
            Arg::Array(terms),
            number(lattice.origin[at])?,
        )));
    }
    let phase = SearchPhase {
        vars: steps.iter().rev().filter_map(Arg::var).collect(),
        var_choice: VarChoice::InputOrder,
        value_choice: ValueChoice::Middle,
        precision: None,
        members: Vec::new(),
        nesting: Default::default(),
    };
    model.search.phases = vec![phase];
    Some(model)
}
