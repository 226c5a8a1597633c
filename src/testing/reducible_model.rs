//! Random models made of the patterns that presolve looks for, small enough for brute force.

use super::{Case, array};
use crate::model::Predicate::*;
use crate::model::{
    Arg, Domain, Goal, IntSet, Model, Output, Predicate, Reification, SearchPhase, ValueChoice, VarChoice,
};

struct Builder {
    case: Case,
    ints: Vec<Arg>,
    booleans: Vec<Arg>,
}

pub fn reducible_model(seed: u64) -> Model {
    let mut builder = Builder { case: Case::new(seed), ints: Vec::new(), booleans: Vec::new() };
    let islands = if builder.case.random.u32(..4) == 0 { builder.case.random.usize(2..=3) } else { 1 };
    let mut terms = Vec::new();
    for _ in 0..islands {
        (builder.ints, builder.booleans) = (Vec::new(), Vec::new());
        let (ints, booleans) =
            if islands > 1 { (4 - islands, islands / 3) } else { builder.one_of(&[(4, 0), (3, 1), (1, 4), (2, 2)]) };
        (0..ints).for_each(|_| _ = builder.int(-1, 2));
        (0..booleans).for_each(|_| _ = builder.boolean());
        (0..builder.case.random.usize(1..=[4, 2, 2][islands - 1])).for_each(|_| builder.pattern());
        terms.extend(builder.ints.iter().filter(|_| builder.case.random.bool()).cloned());
    }
    builder.goal(&terms);
    let Case { mut model, mut random, .. } = builder.case;
    let vars = model.ids().filter(|_| random.u32(..4) == 0).collect();
    if random.bool() {
        let (var_choice, value_choice) = (VarChoice::InputOrder, ValueChoice::Max);
        model.search.phases.push(SearchPhase {
            vars,
            var_choice,
            value_choice,
            precision: None,
            members: Vec::new(),
            nesting: Default::default(),
        });
    }
    let printed = model.ids().filter(|_| random.bool()).map(Arg::Var);
    model.outputs = printed.map(|value| Output { name: "x".into(), value, dimensions: Vec::new() }).collect();
    model
}

impl Builder {
    fn int(&mut self, low: i64, high: i64) -> Arg {
        let random = &mut self.case.random;
        let gap = if random.u32(..4) == 0 { random.i64(low..=high) } else { high + 1 };
        let values: IntSet = (low..=high).filter(|&value| value != gap).collect();
        self.ints.push(self.case.variable(Domain::Int(Some(values)), 1));
        self.ints[self.ints.len() - 1].clone()
    }

    fn boolean(&mut self) -> Arg {
        self.booleans.push(self.case.variable(Domain::Bool, 1));
        self.booleans[self.booleans.len() - 1].clone()
    }

    fn some_int(&mut self) -> Arg {
        let chosen = self.case.random.choice(&self.ints).cloned();
        chosen.filter(|_| self.case.random.u32(..10) > 0).unwrap_or_else(|| self.case.constant(0, 2))
    }

    fn some_boolean(&mut self) -> Arg {
        let chosen = self.case.random.choice(&self.booleans).cloned();
        chosen.filter(|_| self.case.random.u32(..10) > 0).unwrap_or_else(|| Arg::Bool(self.case.random.bool()))
    }

    fn several(&mut self, most: usize, item: fn(&mut Self) -> Arg) -> Vec<Arg> {
        (0..self.case.random.usize(1..=most)).map(|_| item(self)).collect()
    }

    fn one_of<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.case.random.usize(..options.len())]
    }

    fn require(&mut self, predicate: Predicate, args: Vec<Arg>) {
        self.case.constrain(predicate, Reification::None, args);
    }

    fn define(&mut self, predicate: Predicate, args: Vec<Arg>, result: &Arg) {
        self.require(predicate, args);
        self.case.model.constraints.last_mut().expect("just added").defines = result.var();
        self.case.model.variables[result.var().expect("a variable").index()].defined = true;
    }

    fn maybe_reified(&mut self, predicate: Predicate, mut args: Vec<Arg>) {
        let reification = self.one_of(&[Reification::None, Reification::Full, Reification::Full, Reification::Half]);
        if reification != Reification::None {
            args.push(if self.case.random.u32(..3) > 0 { self.boolean() } else { self.some_boolean() });
        }
        self.case.constrain(predicate, reification, args);
    }

    fn pattern(&mut self) {
        match self.case.random.u32(..13) {
            0 | 1 => self.parallel_rows(),
            2 | 3 => self.sums(),
            4 | 5 => self.functions(),
            6 => self.gate(),
            7 => self.clauses(),
            8 => self.clique(),
            9 => self.choice(),
            10 => self.scaled_copy(),
            11 => self.conditional(),
            _ => {
                let (x, set, items) = (self.some_int(), self.case.constant_set(-1, 3), self.several(2, Self::some_int));
                let (predicate, args) =
                    if self.case.random.bool() { (SetIn, [x, set]) } else { (Member, [array(items), x]) };
                self.maybe_reified(predicate, args.into());
            }
        }
    }

    fn parallel_rows(&mut self) {
        let (terms, limit) = (self.several(3, Self::some_int), self.case.random.i64(-1..=3));
        let weights = self.case.constants(terms.len(), -2, 2).ints();
        for _ in 0..self.case.random.u32(1..=3) {
            let (factor, predicate) =
                (self.one_of(&[1, 1, -1, -1, 2]), self.one_of(&[IntLinLe, IntLinLe, IntLinEq, IntLinNe]));
            let limit = Arg::Int(factor * limit + self.one_of(&[0, 0, 0, 1, -1]));
            let weights = array(weights.iter().map(|weight| Arg::Int(factor * weight)));
            self.maybe_reified(predicate, vec![weights, array(terms.clone()), limit]);
        }
    }

    /// Defines a new variable, whose bounds may or may not follow.
    fn sum(&mut self, weights: &[i64], terms: &[Arg], constant: i64) -> Arg {
        let reach = |arg: &Arg| match arg.var().map(|id| &self.case.model.variables[id.index()].domain) {
            Some(Domain::Int(Some(values))) => values.iter().map(i64::abs).max().unwrap_or(0),
            _ => 2,
        };
        let most =
            constant.abs() + weights.iter().zip(terms).map(|(weight, term)| weight.abs() * reach(term)).sum::<i64>();
        let (low, high) = (self.one_of(&[-most, -most, -most, -1]), self.one_of(&[most, most, most, 2]));
        let result = self.int(low.min(-1), high.max(1));
        let weights = array(weights.iter().chain(&[-1]).copied().map(Arg::Int));
        self.define(
            IntLinEq,
            vec![weights, array(terms.iter().chain([&result]).cloned()), Arg::Int(-constant)],
            &result,
        );
        result
    }

    fn sums(&mut self) {
        let terms = self.several(2, Self::some_int);
        let weights = self.case.constants(terms.len(), -2, 2).ints();
        for _ in 0..self.case.random.u32(1..=2) {
            let (sign, constant) = (self.one_of(&[1, -1]), self.one_of(&[0, 1, -1]));
            self.sum(&Vec::from_iter(weights.iter().map(|weight| sign * weight)), &terms, constant);
        }
    }

    fn scaled_copy(&mut self) {
        let (x, factor, constant) = (self.some_int(), self.one_of(&[2, -2, 3]), self.one_of(&[0, 1]));
        let terms = [self.some_int(), self.some_int(), self.sum(&[factor], &[x], constant)];
        let (predicate, weights) = (self.one_of(&[IntLinLe, IntLinEq, IntLinNe]), self.case.constants(3, 1, 2));
        self.maybe_reified(predicate, vec![weights, array(terms), Arg::Int(2)]);
    }

    fn functions(&mut self) {
        let (x, y, items) = (self.some_int(), self.some_int(), array(self.several(3, Self::some_int)));
        let predicate = self.one_of(&[IntTimes, IntMax, IntMin, IntDiv, IntMod, IntAbs, ElementInt, ArrayIntMaximum]);
        for _ in 0..self.case.random.u32(1..=2) {
            let low = self.one_of(&[-4, -4, 0]);
            let (result, x, y) = (self.int(low, 4), x.clone(), y.clone());
            let args = match predicate {
                IntAbs => vec![x, result.clone()],
                ElementInt => vec![x, Arg::Int(self.one_of(&[-1, -1, 0])), items.clone(), result.clone()],
                ArrayIntMaximum => vec![result.clone(), items.clone()],
                _ => vec![x, y, result.clone()],
            };
            self.define(predicate, args, &result);
        }
    }

    /// Its branches often meet near where its condition turns.
    fn conditional(&mut self) {
        let terms = self.several(2, Self::some_int);
        let (weights, guard) = (self.case.constants(terms.len(), -2, 2), self.boolean());
        let (limit, factor) = (self.case.random.i64(-1..=1), self.one_of(&[1, -1, 2]));
        let scaled = Vec::from_iter(weights.ints().iter().map(|weight| factor * weight));
        let shift = self.one_of(&[0, 0, 1, -1]);
        let then = self.sum(&scaled, &terms, shift - factor * limit);
        self.case.constrain(IntLinLe, Reification::Full, vec![weights, array(terms), Arg::Int(limit), guard.clone()]);
        let (result, otherwise) = (self.int(-3, 3), self.one_of(&[0, 0, 1]));
        if self.case.random.bool() {
            let args = vec![array([guard, Arg::Bool(true)]), array([then, Arg::Int(otherwise)]), result.clone()];
            return self.define(IfThenElseInt, args, &result);
        }
        let bit = self.int(0, 1);
        self.require(Bool2Int, vec![guard, bit.clone()]);
        self.define(IntTimes, vec![bit, then, result.clone()], &result);
    }

    fn gate(&mut self) {
        let (a, b, items) = (self.some_boolean(), self.some_boolean(), array(self.several(3, Self::some_boolean)));
        let result = if self.case.random.bool() { self.boolean() } else { self.some_boolean() };
        let (predicate, args) = match self.case.random.u32(..4) {
            0 => (self.one_of(&[BoolAnd, BoolOr, BoolXor, BoolAndImp, BoolOrImp, BoolXorImp]), vec![a, b, result]),
            1 => (self.one_of(&[ArrayBoolAnd, ArrayBoolOr, ArrayBoolAndImp, ArrayBoolOrImp]), vec![items, result]),
            2 => (Bool2Int, vec![a, self.some_int()]),
            _ => {
                let predicate = self.one_of(&[BoolEq, BoolNot, BoolLe, BoolLt]);
                return self.maybe_reified(predicate, vec![a, b]);
            }
        };
        self.require(predicate, args);
    }

    fn clause(&mut self, literals: &[(Arg, bool)]) {
        let side = |sign| array(literals.iter().filter(|literal| literal.1 == sign).map(|literal| literal.0.clone()));
        self.require(BoolClause, vec![side(true), side(false)]);
    }

    fn literals(&mut self) -> Vec<(Arg, bool)> {
        self.booleans.iter().rev().take(4).map(|boolean| (boolean.clone(), self.case.random.u32(..4) > 0)).collect()
    }

    /// Most of a cycle of implications, and a clause that may contain one of them.
    fn clauses(&mut self) {
        let literals = self.literals();
        if literals.is_empty() {
            return;
        }
        for (from, to) in literals.iter().zip(literals.iter().cycle().skip(1)) {
            if self.case.random.u32(..6) > 0 {
                self.clause(&[(from.0.clone(), !from.1), to.clone()]);
            }
        }
        let other = self.literals();
        self.clause(&other);
    }

    fn clique(&mut self) {
        let (literals, over_ints) = (self.literals(), self.ints.len() > self.booleans.len());
        let size = if over_ints { self.ints.len().min(4) } else { literals.len() };
        for (i, j) in (0..size).flat_map(|i| (0..i).map(move |j| (i, j))) {
            match self.ints.get(i).cloned().filter(|_| over_ints) {
                _ if self.case.random.u32(..20) == 0 => {}
                Some(x) => self.require(IntNe, vec![x, self.ints[j].clone()]),
                None => self.clause(&[i, j].map(|at| (literals[at].0.clone(), !literals[at].1))),
            }
        }
        if !over_ints && self.case.random.bool() {
            self.clause(&literals);
        }
    }

    fn choice(&mut self) {
        let bits: Vec<Arg> = (0..3).map(|_| self.int(0, 1)).collect();
        let (predicate, weights) = (self.one_of(&[IntLinEq, IntLinLe]), self.case.constants(3, 1, 1));
        self.require(predicate, vec![weights, array(bits.clone()), Arg::Int(1)]);
        let (weights, other) = (self.case.constants(4, -2, 2), self.some_int());
        self.maybe_reified(IntLinLe, vec![weights, array(bits.into_iter().chain([other])), Arg::Int(0)]);
    }

    /// The objective is a sum, and perhaps a sum of sums.
    fn goal(&mut self, terms: &[Arg]) {
        let (inner, outer) = terms.split_at(self.case.random.usize(..=terms.len().min(2)));
        if outer.is_empty() || self.case.random.u32(..5) == 0 {
            return;
        }
        let weights = self.case.constants(terms.len() + 1, -2, 2).ints();
        let mut outer = outer.to_vec();
        outer.extend((!inner.is_empty()).then(|| self.sum(&weights[..inner.len()], inner, 0)));
        let objective = self.sum(&weights[weights.len() - outer.len()..], &outer, 0);
        self.case.model.goal =
            if self.case.random.bool() { Goal::Minimize(objective) } else { Goal::Maximize(objective) };
    }
}
