//! Sums of products of floats that are convex or concave as a whole, such as a variance, rewritten as sums of squares.
//!
//! The relaxation bounds each product alone, which is weak, and each square by tangents, which is exact in the limit.

use std::collections::BTreeMap;

use super::factors::{self, Matrix, Square};
use crate::model::Relation::*;
use crate::model::{Arg, Comparison, Constraint, Domain, Model, Predicate, Relation, Solution, VarId};

/// Definitions are followed through so many steps.
const DEEPEST: usize = 8;
const MOST_VARIABLES: usize = 500;
const MOST_STEPS: usize = 100_000_000;

/// Weights by variable. The constant is under `None`.
type Affine = BTreeMap<Option<VarId>, f64>;

struct Rewriter<'m> {
    model: &'m Model,
    definitions: Vec<Option<usize>>,
    /// By constraint: whether it is a sum whose products are left to the sums that use it. `None` until it is read.
    is_passed_on: Vec<Option<bool>>,
    made: Model,
    steps: usize,
    has_integers: bool,
}

/// A sum as a linear part, and products with their weights.
#[derive(Default)]
struct Polynomial {
    linear: Affine,
    products: Vec<(f64, [VarId; 2])>,
}

/// By float: the place of the equation or function that defines it.
fn definitions(model: &Model) -> Vec<Option<usize>> {
    let mut definitions = vec![None; model.variables.len()];
    for (at, constraint) in model.constraints.iter().enumerate() {
        let Some(id) = constraint.defines.filter(|id| model.variables[id.index()].domain.is_float()) else { continue };
        let is_function = constraint.predicate.is_float_function() && constraint.args.last() == Some(&Arg::Var(id));
        let is_sum =
            constraint.is_equation() && constraint.predicate != Predicate::Int2Float && constraint.weight_of(id) != 0.0;
        definitions[id.index()] = definitions[id.index()].or((is_function || is_sum).then_some(at));
    }
    definitions
}

fn factors_of(constraint: &Constraint) -> Option<[VarId; 2]> {
    match constraint.relation() {
        FloatTimes(x, y, _) => Some([x.var()?, y.var()?]),
        FloatPow(x, Arg::Float(2.0), _) => Some([x.var()?; 2]),
        _ => None,
    }
}

pub fn rewrite(model: &Model) -> Option<Model> {
    model.constraints.iter().find_map(factors_of)?;
    let mut rewriter = Rewriter {
        model,
        definitions: definitions(model),
        is_passed_on: vec![None; model.constraints.len()],
        made: model.clone(),
        steps: 0,
        has_integers: model.variables.iter().any(|variable| !variable.domain.is_float()),
    };
    (0..model.constraints.len()).for_each(|at| _ = rewriter.visit(at, 0));
    (rewriter.made.variables.len() > model.variables.len()).then(|| rewriter.without_unused())
}

impl<'m> Rewriter<'m> {
    /// Rewrites a sum if it can. Returns whether it has products that are left.
    fn visit(&mut self, at: usize, depth: usize) -> bool {
        let constraint = &self.model.constraints[at];
        if self.is_passed_on[at].is_none() && depth < DEEPEST && constraint.linear().is_some_and(|sum| sum.is_float) {
            self.is_passed_on[at] = Some(false);
            let mut polynomial = Polynomial::default();
            self.add_terms(&mut polynomial, 1.0, constraint, None, depth);
            let products = &polynomial.products;
            let is_plain = products.iter().all(|(weight, [x, y])| x == y && weight * products[0].0 > 0.0);
            self.is_passed_on[at] = Some(!is_plain && self.replace(at, polynomial).is_none());
        }
        self.is_passed_on[at] == Some(true)
    }

    fn add_terms(
        &mut self,
        sum: &mut Polynomial,
        factor: f64,
        row: &'m Constraint,
        skipped: Option<VarId>,
        depth: usize,
    ) {
        for (weight, arg) in row.linear().into_iter().flat_map(|sum| sum.float_terms()).filter(|term| term.0 != 0.0) {
            let (weight, id) = (factor * weight, arg.var());
            let definition = id.filter(|&id| row.defines != Some(id)).and_then(|id| self.definitions[id.index()]);
            self.steps += 1;
            match definition.map(|at| (at, &self.model.constraints[at], factors_of(&self.model.constraints[at]))) {
                _ if id.is_some() && id == skipped => {}
                Some((.., Some(pair))) => sum.products.push((weight, pair)),
                Some((at, inner, _)) if self.steps < MOST_STEPS && depth < DEEPEST && self.visit(at, depth + 1) => {
                    self.add_terms(sum, -weight / id.map_or(1.0, |id| inner.weight_of(id)), inner, id, depth + 1);
                }
                _ => *sum.linear.entry(id).or_default() += if id.is_some() { weight } else { weight * arg.number() },
            }
        }
    }

    /// Adds a multiple of a float, written out through the sums that define it.
    fn expand(&mut self, sum: &mut Affine, factor: f64, id: VarId, depth: usize) {
        let definition = self.definitions[id.index()].map(|at| &self.model.constraints[at]);
        let Some((row, linear)) = definition
            .and_then(|row| Some((row, row.linear()?)))
            .filter(|_| depth < DEEPEST && self.steps < MOST_STEPS)
        else {
            return *sum.entry(Some(id)).or_default() += factor;
        };
        let factor = -factor / row.weight_of(id);
        for (weight, arg) in linear.float_terms().filter(|term| term.1.var() != Some(id)) {
            self.steps += 10;
            match arg.var() {
                Some(other) => self.expand(sum, factor * weight, other, depth + 1),
                None => *sum.entry(None).or_default() += factor * weight * arg.number(),
            }
        }
    }

    /// The variables and the symmetric matrix of the products. What is linear in them joins the linear part.
    fn matrix(&mut self, Polynomial { linear, products }: &mut Polynomial) -> Option<(Vec<VarId>, Matrix)> {
        let mut entries = BTreeMap::<[VarId; 2], f64>::new();
        for &(weight, pair) in products.iter() {
            let [mut left, mut right] = [Affine::new(), Affine::new()];
            self.expand(&mut left, weight, pair[0], 0);
            self.expand(&mut right, 1.0, pair[1], 0);
            self.steps += 10 * left.len() * right.len();
            (self.steps < MOST_STEPS).then_some(())?;
            for ((&x, a), (&y, b)) in left.iter().flat_map(|left| right.iter().map(move |right| (left, right))) {
                match x.zip(y) {
                    Some((x, y)) => *entries.entry([x.min(y), x.max(y)]).or_default() += a * b,
                    None => *linear.entry(x.or(y)).or_default() += a * b,
                }
            }
        }
        let mut vars = Vec::from_iter(entries.keys().flatten().copied());
        vars.sort_unstable();
        vars.dedup();
        self.steps += vars.len().pow(2);
        let mut matrix = (vars.len() <= MOST_VARIABLES).then(|| vec![vec![0.0; vars.len()]; vars.len()])?;
        for (pair, entry) in entries {
            let [a, b] = pair.map(|id| vars.partition_point(|&other| other < id));
            matrix[a][b] += entry / 2.0;
            matrix[b][a] += entry / 2.0;
        }
        Some((vars, matrix))
    }

    fn replace(&mut self, at: usize, mut polynomial: Polynomial) -> Option<()> {
        let (vars, mut matrix) = self.matrix(&mut polynomial)?;
        let sign = (0..vars.len()).map(|at| matrix[at][at]).sum::<f64>().signum();
        matrix.iter_mut().flatten().for_each(|entry| *entry *= sign);
        let whole = factors::squares(&matrix)?;
        let squares = self.has_integers.then(|| with_diagonal(matrix)).flatten().unwrap_or(whole);
        let mut terms =
            Vec::from_iter(polynomial.linear.iter().filter_map(|(id, weight)| Some((*weight, Arg::Var((*id)?)))));
        for Square { weight, factors } in squares {
            let base = self.sum(Vec::from_iter(factors.iter().map(|&(at, factor)| (factor, Arg::Var(vars[at])))));
            let (low, high) = self.bounds(&base);
            let square = self.made.introduce(Domain::Float(0.0, (low * low).max(high * high) * (1.0 + 1e-9)));
            self.define(FloatTimes(base.clone(), base, square.clone()), &square);
            terms.push((sign * weight, square));
        }
        let old = &self.model.constraints[at];
        let relation = match old.linear()?.comparison {
            Comparison::Equal => FloatLinEq,
            Comparison::Different => FloatLinNe,
            Comparison::AtMost => FloatLinLe,
            Comparison::Below => FloatLinLt,
        };
        let ([weights, terms], right) = (columns(terms), -polynomial.linear.get(&None).unwrap_or(&0.0));
        let new = Constraint::new(relation(weights, terms, Arg::Float(right))).controlled_like(old);
        self.made.constraints[at] = Constraint { defines: old.defines, ..new };
        Some(())
    }

    fn bounds(&self, arg: &Arg) -> (f64, f64) {
        match arg.var().map(|id| &self.made.variables[id.index()].domain) {
            Some(&Domain::Float(low, high)) => (low, high),
            _ => (f64::NEG_INFINITY, f64::INFINITY),
        }
    }

    /// A float that equals the sum, whose first weight is one if it is the only one.
    fn sum(&mut self, mut terms: Vec<(f64, Arg)>) -> Arg {
        if let [(_, only)] = &terms[..] {
            return only.clone();
        }
        let reach = |(weight, arg): &(f64, Arg)| weight.abs() * self.bounds(arg).1.max(-self.bounds(arg).0);
        let reach = terms.iter().map(reach).sum::<f64>() * (1.0 + 1e-9);
        let sum = self.made.introduce(Domain::Float(-reach, reach));
        terms.push((-1.0, sum.clone()));
        let [weights, terms] = columns(terms);
        self.define(FloatLinEq(weights, terms, Arg::Float(0.0)), &sum);
        sum
    }

    fn define(&mut self, relation: Relation<Arg>, result: &Arg) {
        self.made.constraints.push(Constraint { defines: result.var(), ..Constraint::new(relation) });
    }

    /// Drops the definitions of the products that nothing reads any more, and of their factors. Those become zero.
    fn without_unused(mut self) -> Model {
        let mut uses = vec![0; self.made.variables.len()];
        let mentions = self.made.constraints.iter().flat_map(Constraint::vars);
        mentions.chain(self.made.goal.objective().and_then(Arg::var)).for_each(|id| uses[id.index()] += 1);
        let is_product =
            |at: usize| factors_of(&self.model.constraints[at]).is_some() || self.is_passed_on[at] == Some(true);
        let mut waiting =
            Vec::from_iter(self.model.ids().filter(|id| self.definitions[id.index()].is_some_and(is_product)));
        let mut is_dropped = vec![false; self.made.constraints.len()];
        while let Some(id) = waiting.pop() {
            let is_free = |_: &usize| uses[id.index()] == 1 && self.made.variables[id.index()].introduced;
            let Some(at) = self.definitions.get(id.index()).copied().flatten().filter(is_free) else { continue };
            self.made.constraints[at].vars().for_each(|other| uses[other.index()] -= 1);
            waiting.extend(self.made.constraints[at].vars());
            (self.made.variables[id.index()].domain, is_dropped[at]) = (Domain::Float(0.0, 0.0), true);
        }
        let mut is_dropped = is_dropped.into_iter();
        self.made.constraints.retain(|_| is_dropped.next() == Some(false));
        self.made
    }
}

fn columns(terms: Vec<(f64, Arg)>) -> [Arg; 2] {
    let (weights, terms): (Vec<_>, Vec<_>) = terms.into_iter().map(|(weight, arg)| (Arg::Float(weight), arg)).unzip();
    [weights, terms].map(|items| Arg::Array(items.into()))
}

/// The square of a single variable gets perspective cuts where an integer switches it off.
fn with_diagonal(mut matrix: Matrix) -> Option<Vec<Square>> {
    let diagonal = factors::diagonal(&matrix);
    diagonal.iter().enumerate().for_each(|(at, entry)| matrix[at][at] -= entry);
    let own = diagonal.into_iter().enumerate().filter(|entry| entry.1 != 0.0);
    Some(
        own.map(|(at, weight)| Square { weight, factors: vec![(at, 1.0)] }).chain(factors::squares(&matrix)?).collect(),
    )
}

/// Computes each defined float from the others, operands first.
pub fn complete(model: &Model, solution: &mut Solution) {
    let (definitions, mut is_seen) = (definitions(model), vec![false; model.variables.len()]);
    let mut waiting = Vec::from_iter(model.ids().map(|id| (id, false)));
    while let Some((id, is_ready)) = waiting.pop() {
        let Some(constraint) = definitions[id.index()].map(|at| &model.constraints[at]) else { continue };
        if is_ready {
            constraint.compute_float(id, solution);
        } else if !std::mem::replace(&mut is_seen[id.index()], true) {
            waiting.push((id, true));
            waiting.extend(constraint.vars().map(|operand| (operand, false)));
        }
    }
}
