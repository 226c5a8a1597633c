//! Writing a model as FlatZinc.

use std::fmt::Display;

use fastrand::Rng;

use crate::model::Model;

pub struct Text {
    variables: String,
    constraints: String,
    count: usize,
    half_reifies: bool,
    pub random: Rng,
}

pub fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    format!("[{}]", Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(","))
}

impl Text {
    pub fn new(seed: u64) -> Self {
        let (half_reifies, random) = (seed % 4 >= 2, Rng::with_seed(seed));
        Self { variables: String::new(), constraints: String::new(), count: 0, half_reifies, random }
    }

    pub fn var(&mut self, domain: impl Display) -> String {
        self.count += 1;
        self.variables += &format!("var {domain}: v{};", self.count);
        format!("v{}", self.count)
    }

    pub fn post(&mut self, call: impl Display) {
        self.constraints += &format!("constraint {call};");
    }

    /// A new variable, which is the last argument of a call that begins so.
    pub fn result(&mut self, domain: &str, call: impl Display) -> String {
        let result = self.var(domain);
        self.post(format!("{call}, {result}) :: defines_var({result})"));
        result
    }

    /// The Boolean of a sum in a disjunction, which MiniZinc reifies fully or by half.
    pub fn disjunct(&mut self, predicate: &str, operands: impl Display) -> String {
        self.result("bool", format!("{predicate}_{}({operands}", if self.half_reifies { "imp" } else { "reif" }))
    }

    pub fn sum(&mut self, terms: &[(i64, &String)], constant: i64) -> String {
        self.sum_within("-9999999..9999999", terms, constant)
    }

    pub fn sum_within(&mut self, domain: &str, terms: &[(i64, &String)], constant: i64) -> String {
        let sum = self.var(domain);
        let (weights, terms) = (terms.iter().map(|term| term.0), terms.iter().map(|term| term.1));
        let (weights, terms) = (list(weights.chain([-1])), list(terms.chain([&sum])));
        self.post(format!("int_lin_eq({weights}, {terms}, {}) :: defines_var({sum})", -constant));
        sum
    }

    pub fn minimise(self, objective: &str) -> Model {
        self.solve(&format!("minimize {objective}"))
    }

    pub fn solve(self, goal: &str) -> Model {
        let text = format!("{}{}solve {goal};", self.variables, self.constraints);
        crate::formats::flatzinc::parse(text.as_bytes(), "test").unwrap()
    }
}
