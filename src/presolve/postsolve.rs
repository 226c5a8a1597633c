//! Postsolve: the way back from a solution of the smaller model.

use super::classes::{Alias, Classes};
use super::forms;
use crate::model::{Arg, Constraint, Function, Solution, Value, VarId};

/// What became of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Image {
    Fixed(i64),
    /// An alias of a variable of the smaller model. That of a float is the variable itself.
    Open(Alias),
    /// It follows from the others, but the smaller model does not have it.
    Computed,
}

/// A constraint that gives the value of a class that it mentions once.
pub struct Definition {
    constraint: Constraint,
    target: VarId,
    /// The variables of the class, each as an alias of the target.
    members: Vec<(VarId, Alias)>,
    /// Those of a float, which rounding must not take it beyond.
    float_bounds: Option<(f64, f64)>,
}

impl Definition {
    pub(super) fn new(root: VarId, constraint: &Constraint, classes: &Classes) -> Self {
        let mut mentioned = forms::variable_args(constraint).flat_map(Arg::vars);
        let target = mentioned.find(|id| classes.of[id.index()].root == root).expect("a mention of the class");
        let by_target = classes.of[target.index()].inverse(target);
        let members = classes.members(root).map(|id| (id, classes.of[id.index()].over(by_target))).collect();
        Self { constraint: constraint.clone(), target, members, float_bounds: None }
    }

    pub(super) fn of_float(target: VarId, constraint: Constraint, bounds: (f64, f64)) -> Self {
        Self { constraint, target, members: Vec::new(), float_bounds: Some(bounds) }
    }

    /// Sets the class from the constraint's other variables.
    pub fn apply(&self, solution: &mut Solution) {
        if let Some((low, high)) = self.float_bounds {
            self.constraint.compute_float(self.target, solution);
            // Adding zero turns -0.0 into 0.0.
            let value = solution.float(&Arg::Var(self.target)).max(low).min(high) + 0.0;
            return solution.0[self.target.index()] = Value::Float(value);
        }
        solution.0[self.target.index()] = Value::Int(0);
        let value = self.value(solution);
        self.members.iter().for_each(|&(id, alias)| solution.0[id.index()] = Value::Int(alias.apply(value)));
    }

    /// The target is zero in `solution`.
    fn value(&self, solution: &Solution) -> i64 {
        let constraint = &self.constraint;
        if forms::control(constraint).is_some_and(|(control, _)| control.var() == Some(self.target)) {
            return (!constraint.holds(solution)).into();
        }
        // The result fits, so the wraps of partial sums cancel.
        let (mut rest, mut own) = (0i128, 1);
        let sum = forms::sum(constraint, |weight, operand| {
            own = if operand.var() == Some(self.target) { weight } else { own };
            rest = rest.wrapping_add(i128::from(weight) * i128::from(solution.int(operand)));
        });
        if sum.is_some() {
            return (-rest / i128::from(own)) as i64;
        } else if let Some((index, first, items, _)) = constraint.element() {
            return solution.int(&items[(solution.int(index) - first) as usize]);
        }
        let (function, _, operands) = constraint.function().expect("only functions define");
        let values = operands.iter().map(|operand| solution.int(operand));
        let value = match function {
            Function::Maximum => values.max(),
            Function::Minimum => values.min(),
            Function::Magnitude => values.map(i64::abs).next(),
            Function::Product => values.reduce(|x, y| x * y),
            Function::Quotient => values.reduce(|x, y| x / y),
            Function::Remainder => values.reduce(|x, y| x % y),
            Function::Element | Function::Power => None,
        };
        value.expect("a function with a known range")
    }
}

pub struct Postsolve {
    /// By original variable, and then by variable that presolve made.
    pub(super) images: Vec<Image>,
    /// By variable of the smaller model: an alias of an original one.
    pub(super) sources: Vec<Alias>,
    /// Each may read the classes of those after it.
    pub(super) definitions: Vec<Definition>,
}

fn value_of(alias: Alias, solution: &Solution) -> Value {
    match &solution.0[alias.root.index()] {
        Value::Int(value) => Value::Int(alias.apply(*value)),
        other => other.clone(),
    }
}

impl Postsolve {
    /// It ends with the variables that presolve made.
    pub(super) fn restore(&self, solution: &Solution) -> Solution {
        let value = |image: &Image| match *image {
            Image::Fixed(value) => Value::Int(value),
            Image::Open(alias) => value_of(alias, solution),
            Image::Computed => Value::Int(0),
        };
        let mut restored = Solution(self.images.iter().map(value).collect());
        self.definitions.iter().rev().for_each(|definition| definition.apply(&mut restored));
        restored
    }

    pub(super) fn project(&self, original: &Solution) -> Vec<Option<Value>> {
        self.sources
            .iter()
            .map(|&source| (source.root.index() < original.0.len()).then(|| value_of(source, original)))
            .collect()
    }
}
