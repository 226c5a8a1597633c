//! What a model has gained since an earlier solve. It keeps its variables and constraints, and gets more after them.

use rustc_hash::FxHashMap;

use crate::model::{Arg, Constraint, Domain, Model, Output, Solution, Value, VarId};

/// How many variables and constraints a model had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    pub variables: usize,
    pub constraints: usize,
}

impl Size {
    pub fn of(model: &Model) -> Self {
        Self { variables: model.variables.len(), constraints: model.constraints.len() }
    }

    pub fn total(self) -> usize {
        self.variables + self.constraints
    }
}

/// The new part as a model of its own, in which all is printed.
pub struct Addition {
    /// It has the new variables in their order, and then those of `shared`.
    pub model: Model,
    /// The older variables that it mentions.
    pub shared: Vec<VarId>,
}

impl Addition {
    pub fn since(earlier: Size, grown: &Model) -> Self {
        let mut model = Model { variables: grown.variables[earlier.variables..].to_vec(), ..Model::default() };
        let (mut numbers, mut shared) = (FxHashMap::default(), Vec::new());
        let mut rename = |id: VarId| match id.index().checked_sub(earlier.variables) {
            Some(new) => VarId(new as u32),
            None => *numbers.entry(id).or_insert_with(|| {
                shared.push(id);
                model.variables.push(grown.variables[id.index()].clone());
                VarId(model.variables.len() as u32 - 1)
            }),
        };
        for constraint in &grown.constraints[earlier.constraints..] {
            let args = constraint.args.iter().map(|arg| renamed(arg, &mut rename)).collect();
            model.constraints.push(Constraint { args, defines: constraint.defines.map(&mut rename), ..*constraint });
        }
        let all = Arg::Array(model.ids().map(Arg::Var).collect());
        model.outputs.push(Output { name: "all".into(), value: all, dimensions: Vec::new() });
        Self { model, shared }
    }
}

fn renamed(arg: &Arg, rename: &mut impl FnMut(VarId) -> VarId) -> Arg {
    match arg {
        Arg::Var(id) => Arg::Var(rename(*id)),
        Arg::Array(items) => Arg::Array(items.iter().map(|item| renamed(item, rename)).collect()),
        constant => constant.clone(),
    }
}

/// A solution of the earlier model as one of the grown model, if the new constraints define the new variables and hold.
pub fn carried_over(solution: &Solution, earlier: Size, grown: &Model) -> Option<Solution> {
    let (variables, constraints) = (&grown.variables[earlier.variables..], &grown.constraints[earlier.constraints..]);
    let zero = |domain: &Domain| if domain.is_float() { Value::Float(0.0) } else { Value::Int(0) };
    let values = variables.iter().map(|variable| zero(&variable.domain));
    let mut solution = Solution(solution.0.iter().cloned().chain(values).collect());
    for constraint in constraints {
        let Some(id) = constraint.defines.filter(|id| id.index() >= earlier.variables) else { continue };
        match grown.variables[id.index()].domain {
            Domain::Bool => solution.0[id.index()] = Value::Int((!constraint.holds(&solution)).into()),
            _ if !constraint.is_equation() => {}
            Domain::Float(..) => constraint.compute_float(id, &mut solution),
            _ => {
                let product = |(weight, operand)| i64::checked_mul(weight, solution.int(operand));
                let mut terms = constraint.linear().filter(|sum| !sum.is_float)?.int_terms().map(product);
                let rest = terms.try_fold(0i64, |sum, term| sum.checked_sub(term?))?;
                solution.0[id.index()] = Value::Int(rest.checked_div(constraint.weight_of(id) as i64)?);
            }
        }
    }
    let fits = variables.iter().zip(&solution.0[earlier.variables..]).all(|(new, value)| new.domain.contains(value));
    let holds = fits && constraints.iter().all(|constraint| constraint.holds(&solution));
    // Only the whole check knows which floats are exact.
    (holds && (!variables.iter().any(|new| new.is_converted) || grown.check(&solution).is_ok())).then_some(solution)
}
