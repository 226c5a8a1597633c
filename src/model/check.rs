//! Checks a solution against the model as it was read, sharing nothing with the engine.

use std::borrow::Cow;

use super::{Arg, Constraint, Domain, Model, Reification, Solution, Value};

/// How many elements of an array a message shows.
const SHOWN_ELEMENTS: usize = 12;

impl Domain {
    pub fn contains(&self, value: &Value) -> bool {
        match (self, value) {
            (Domain::Bool, Value::Int(value)) => (0..=1).contains(value),
            (Domain::Int(values), Value::Int(value)) => values.as_ref().is_none_or(|values| values.contains(*value)),
            (Domain::Float(low, high), Value::Float(value)) => {
                let (low, high) = super::tolerance::widened(*low, *high);
                value.is_finite() && (low..=high).contains(value)
            }
            (Domain::Set(elements), Value::Set(set)) => elements.as_ref().is_none_or(|all| all.intersect(set) == *set),
            _ => false,
        }
    }
}

impl Constraint {
    pub fn holds(&self, solution: &Solution) -> bool {
        let relation = || self.predicate.holds(self.operands(), solution);
        match self.control().map(|control| solution.bool(control)) {
            None | Some(true) => relation(),
            Some(false) => self.reification == Reification::Half || !relation(),
        }
    }

    /// The name in FlatZinc, with its `_reif` or `_imp`.
    pub fn name(&self) -> String {
        format!("{}{}", self.predicate.name(), self.reification.suffix())
    }
}

impl Reification {
    pub fn suffix(self) -> &'static str {
        match self {
            Reification::None => "",
            Reification::Full => "_reif",
            Reification::Half => "_imp",
        }
    }
}

impl Model {
    /// [`Model::check`] for a solution that Pawl has found, whose failure is Pawl's fault.
    pub fn verify(&self, solution: &Solution) -> anyhow::Result<()> {
        self.check(solution).or_else(|cause| {
            self.check_black_boxes()?;
            anyhow::bail!("internal error: a solution failed its check: {cause}")
        })
    }

    /// The error names the first domain or constraint that `solution` breaks.
    pub fn check(&self, solution: &Solution) -> Result<(), String> {
        if solution.0.len() != self.variables.len() {
            return Err(format!("{} values for {} variables", solution.0.len(), self.variables.len()));
        }
        let mut assignments = self.variables.iter().zip(&solution.0);
        if let Some((variable, value)) = assignments.find(|(variable, value)| !variable.domain.contains(value)) {
            return Err(format!("{} = {value:?} is outside its domain", variable.name));
        }
        let solution = &*self.with_integers(solution);
        let Some(position) = self.constraints.iter().position(|constraint| !constraint.holds(solution)) else {
            return Ok(());
        };
        let broken = &self.constraints[position];
        Err(format!("constraint {} is false: {}({})", position + 1, broken.name(), self.show(&broken.args, solution)))
    }

    /// The solution with an integer for each float that was converted from one, so that sums take it for exact.
    fn with_integers<'a>(&self, solution: &'a Solution) -> Cow<'a, Solution> {
        let mut typed = Cow::Borrowed(solution);
        for (at, variable) in self.variables.iter().enumerate() {
            if let (true, &Value::Float(value)) = (variable.is_converted, &solution.0[at])
                && value as i64 as f64 == value
            {
                typed.to_mut().0[at] = Value::Int(value as i64);
            }
        }
        typed
    }

    fn show(&self, args: &[Arg], solution: &Solution) -> String {
        let shown = args.iter().take(SHOWN_ELEMENTS).map(|arg| match arg {
            Arg::Bool(value) => value.to_string(),
            Arg::Int(value) => value.to_string(),
            Arg::Float(value) => format!("{value:?}"),
            Arg::Set(set) => format!("{:?}", set.ranges()),
            Arg::Var(id) => match (&self.variables[id.index()].name, &solution.0[id.index()]) {
                (name, Value::Int(value)) => format!("{name}={value}"),
                (name, value) => format!("{name}={value:?}"),
            },
            Arg::BlackBox(function) => function.source.path.clone(),
            Arg::Array(items) => format!("[{}]", self.show(items, solution)),
        });
        shown.chain((args.len() > SHOWN_ELEMENTS).then(|| "...".into())).collect::<Vec<_>>().join(", ")
    }
}
