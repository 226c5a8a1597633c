//! Hashes that are the same on every platform. Those of a model and of a solution belong to the file format.

use xxhash_rust::xxh3::Xxh3Default;

use crate::engine::SignedVar;
use crate::lower::Lowered;
use crate::model::{Arg, Domain, Goal, IntSet, Model, Solution, Value};
use crate::presolve::{Image, Presolved};

#[derive(Default)]
struct Digest(Xxh3Default);

impl Digest {
    fn numbers(&mut self, numbers: &[i64]) {
        numbers.iter().for_each(|number| self.0.update(&number.to_le_bytes()));
    }

    fn text(&mut self, text: &str) {
        self.numbers(&[text.len() as i64]);
        self.0.update(text.as_bytes());
    }

    fn set(&mut self, set: &IntSet) {
        self.numbers(&[set.ranges().len() as i64]);
        set.ranges().iter().for_each(|&(low, high)| self.numbers(&[low, high]));
    }

    fn arg(&mut self, arg: &Arg) {
        match arg {
            Arg::Bool(value) => self.numbers(&[0, (*value).into()]),
            Arg::Int(value) => self.numbers(&[1, *value]),
            Arg::Float(value) => self.numbers(&[2, value.to_bits() as i64]),
            Arg::Var(id) => self.numbers(&[3, id.0.into()]),
            Arg::BlackBox(function) => self.text(&function.source.path),
            Arg::Set(set) => {
                self.numbers(&[4]);
                self.set(set);
            }
            Arg::Array(items) => {
                self.numbers(&[5, items.len() as i64]);
                items.iter().for_each(|item| self.arg(item));
            }
        }
    }

    fn hex(&self) -> String {
        format!("{:032x}", self.0.digest128())
    }
}

/// Covers the domains, the constraints, the goal and what is printed; not names or annotations.
pub fn of_model(model: &Model) -> String {
    let mut digest = Digest::default();
    digest.numbers(&[model.variables.len(), model.constraints.len(), model.outputs.len()].map(|count| count as i64));
    for variable in &model.variables {
        match &variable.domain {
            Domain::Bool => digest.numbers(&[0]),
            Domain::Float(low, high) => digest.numbers(&[1, low.to_bits() as i64, high.to_bits() as i64]),
            Domain::Int(values) => digest.numbers(&[2, values.is_some().into()]),
            Domain::Set(values) => digest.numbers(&[3, values.is_some().into()]),
        }
        if let Domain::Int(Some(values)) | Domain::Set(Some(values)) = &variable.domain {
            digest.set(values);
        }
    }
    for constraint in &model.constraints {
        digest.text(constraint.predicate.name());
        digest.text(constraint.reification.suffix());
        constraint.args.iter().for_each(|arg| digest.arg(arg));
    }
    model.outputs.iter().for_each(|output| digest.arg(&output.value));
    if let Goal::Minimize(objective) | Goal::Maximize(objective) = &model.goal {
        digest.numbers(&[matches!(model.goal, Goal::Maximize(_)).into()]);
        digest.arg(objective);
    }
    digest.hex()
}

/// Covers the values that are printed.
pub fn of_solution(model: &Model, solution: &Solution) -> u128 {
    let mut digest = Digest::default();
    for id in model.outputs.iter().flat_map(|output| output.value.vars()) {
        match &solution.0[id.index()] {
            Value::Int(value) => digest.numbers(&[*value]),
            Value::Float(value) => digest.numbers(&[(value + 0.0).to_bits() as i64]),
            Value::Set(set) => digest.set(set),
        }
    }
    digest.0.digest128()
}

/// Tells whether two runs of presolve left the same solutions.
pub fn of_presolve(presolved: &Presolved) -> String {
    let mut digest = Digest::default();
    digest.text(&of_model(&presolved.model));
    for id in presolved.original.ids() {
        match presolved.image(id) {
            Image::Fixed(value) => digest.numbers(&[0, value]),
            Image::Open(alias) => digest.numbers(&[1, alias.root.0.into(), alias.sign, alias.offset]),
            Image::Computed => digest.numbers(&[2]),
        }
    }
    digest.hex()
}

/// Tells whether the internal variables of two engines, fresh from lowering, mean the same.
pub(in crate::search) fn of_lowering(presolve: &str, lowered: &Lowered) -> String {
    let (mut digest, engine) = (Digest::default(), &lowered.engine);
    digest.text(env!("CARGO_PKG_VERSION"));
    digest.text(presolve);
    digest.numbers(&[engine.propagator_count() as i64, engine.work() as i64]);
    for view in lowered.variables.iter().flat_map(|variable| variable.views()) {
        digest.numbers(&[view.var.index() as i64, view.offset]);
    }
    for var in (0..lowered.variable_count).map(SignedVar::of) {
        let domains = &engine.domains;
        digest.numbers(&[domains.var_min(var), domains.var_max(var), domains.owner(var).index() as i64]);
    }
    digest.hex()
}
