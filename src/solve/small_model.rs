//! The small-model property: whether a search within 64 bits speaks for all integers.
//!
//! Fix the bounded variables of a solution, and note which case of each constraint it is in. If the `n` others are then
//! left with linear inequalities, they also have a solution within `n + 1` times the largest subdeterminant.
//! Differences are totally unimodular, so only the other rows add to that, each by at most the sum of its weights.

use rustc_hash::FxHashMap;

use crate::model::predicates::Cases;
use crate::model::{Arg, Constraint, Domain, EDGE, Function, Model, Reach, VarId};

/// The inequalities over one connected group of variables.
#[derive(Default)]
struct System {
    variables: usize,
    /// The sum of the weights of each row that is no difference.
    norms: Vec<f64>,
    largest_constant: f64,
}

/// A variable that a missed solution could need beyond 64 bits. `seen` bounds the numbers in the solutions found.
pub fn cut_variable(model: &Model, best: Option<f64>, seen: f64) -> Option<VarId> {
    let reach = Reach::new(model, best);
    let loose = Some(reach.loose_integers()).filter(|loose| !loose.is_empty() && !reach.is_empty)?;
    let touched = model.constraints.iter().filter_map(|constraint| {
        let mut ids: Vec<VarId> = constraint.args.iter().flat_map(Arg::vars).collect();
        ids.retain(|&id| reach.is_loose(id) && reach.is_int(id));
        ids.sort_unstable();
        ids.dedup();
        (!ids.is_empty()).then_some((constraint, ids))
    });
    let touched: Vec<_> = touched.collect();
    let mut groups = Groups(model.ids().collect());
    touched.iter().for_each(|(_, ids)| ids.iter().for_each(|&id| groups.unite(id, ids[0])));
    let mut systems: FxHashMap<VarId, System> = FxHashMap::default();
    for &id in &loose {
        let system = systems.entry(groups.root(id)).or_default();
        system.variables += 1;
        system.largest_constant = system.largest_constant.max(largest_end(model, id)).max(seen);
    }
    for (constraint, ids) in &touched {
        systems.entry(groups.root(ids[0])).or_default().add(constraint, ids.len(), &reach);
    }
    systems.retain(|_, system| system.radius() >= EDGE);
    let cut = loose.into_iter().filter(|&id| systems.contains_key(&groups.root(id)));
    cut.min_by_key(|id| model.variables[id.index()].introduced)
}

/// Among the ends of a declared domain's ranges, leaving out the two that the engine cannot hold.
fn largest_end(model: &Model, id: VarId) -> f64 {
    let Domain::Int(Some(values)) = &model.variables[id.index()].domain else { return 0.0 };
    let inner = values.ranges().iter().flat_map(|&(low, high)| {
        [(low > -i64::MAX || high <= -i64::MAX).then_some(low), (high < i64::MAX || low == high).then_some(high)]
    });
    inner.flatten().map(|end| (end as f64).abs()).fold(0.0, f64::max)
}

impl System {
    /// Adds the rows of a constraint over `count` different loose integers.
    fn add(&mut self, constraint: &Constraint, count: usize, reach: &Reach) {
        let is_loose = |arg: &Arg| arg.var().is_some_and(|id| reach.is_loose(id));
        self.largest_constant = self.largest_constant.max(reach.bounded_part(constraint));
        let others = || constraint.args[1..].iter().flat_map(Arg::array).filter(|arg| is_loose(arg)).count();
        match constraint.predicate.cases() {
            Cases::NoIntegers | Cases::Comparisons => {}
            Cases::Form => self.add_form(constraint, count, reach),
            Cases::Schedule | Cases::UnitSums if count == 1 => {}
            Cases::Schedule if others() == 0 => {}
            Cases::Schedule | Cases::UnitSums => self.norms.extend(std::iter::repeat_n(others() as f64 + 2.0, count)),
            Cases::Nonlinear => self.norms.push(f64::INFINITY),
        }
    }

    fn add_form(&mut self, constraint: &Constraint, count: usize, reach: &Reach) {
        let is_loose = |arg: &Arg| arg.var().is_some_and(|id| reach.is_loose(id));
        if let Some(linear) = constraint.linear() {
            let weights = Vec::from_iter(linear.float_terms().filter(|term| is_loose(term.1)).map(|term| term.0));
            if count > 1 && !matches!(weights[..], [1.0, -1.0] | [-1.0, 1.0]) {
                self.norms.push(weights.iter().map(|weight| weight.abs()).sum());
            }
            return;
        }
        let Some((function, _, operands)) = constraint.function() else { return self.norms.push(f64::INFINITY) };
        match (function, operands) {
            (Function::Maximum | Function::Minimum | Function::Element, _) => {}
            (Function::Magnitude, _) => self.norms.push(2.0),
            (Function::Product, [x, y]) if is_loose(x) != is_loose(y) => {
                self.norms.push(reach.magnitude(x).min(reach.magnitude(y)) + 1.0);
            }
            (Function::Quotient | Function::Remainder, [_, divisor]) => {
                self.variables += 1;
                self.norms.push(reach.magnitude(divisor) + 2.0);
            }
            (Function::Product | Function::Quotient | Function::Remainder | Function::Power, _) => {
                self.norms.push(f64::INFINITY)
            }
        }
    }

    /// If there is a solution, there is one within this distance of zero.
    fn radius(&mut self) -> f64 {
        self.norms.sort_by(|a, b| b.total_cmp(a));
        let determinant: f64 = self.norms.iter().take(self.variables).map(|norm| norm.max(1.0)).product();
        (self.variables as f64 + 1.0).powi(2) * (self.largest_constant + 1.0) * determinant
    }
}

/// Disjoint sets, as each variable's parent.
struct Groups(Vec<VarId>);

impl Groups {
    fn root(&mut self, mut id: VarId) -> VarId {
        while self.0[id.index()] != id {
            self.0[id.index()] = self.0[self.0[id.index()].index()];
            id = self.0[id.index()];
        }
        id
    }

    fn unite(&mut self, a: VarId, b: VarId) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.index()] = b;
    }
}
