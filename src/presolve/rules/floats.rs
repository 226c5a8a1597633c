//! Sums over floats: redundant rows, dual fixing, slacks, and rows that are left with integers alone.
//!
//! Nothing is substituted but constants. A sum holds up to a share of its own terms, so a solution of rows that were added
//! up need not be one of the rows themselves.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Applied, Rule, functions};
use crate::model::{Arg, Comparison, Constraint, Domain, Predicate, Reification, Relation, VarId, decimal};
use crate::presolve::reduced::{Reduced, Shape};
use crate::presolve::scaling::fraction::{Fraction, whole_numbers};
use crate::presolve::values::is_modest;
use crate::presolve::write::linear;

/// A slack is computed only beside constants and integer terms up to this, whose rounding the evaluator allows for.
const LARGEST_PART: f64 = 1e5;

type Term = (f64, Arg);

#[derive(Default)]
pub struct Floats;

/// What a row says of its sum.
#[derive(Clone, Copy, PartialEq)]
enum Sense {
    Zero,
    /// Times this sign, it is at most zero.
    AtMost(f64),
    /// It is no more than a bound on one float.
    Bound,
    Dropped,
}

struct FloatRow {
    at: usize,
    terms: Vec<Term>,
    sense: Sense,
    is_changed: bool,
}

struct Programme<'r, 'a> {
    reduced: &'r mut Reduced<'a>,
    rows: Vec<FloatRow>,
    /// By result of an `int2float`: the integer, and the place of that call.
    integers: FxHashMap<VarId, (Arg, usize)>,
    /// By float: its rows and its weights there.
    columns: FxHashMap<VarId, Vec<(usize, f64)>>,
    /// By float: what its domain and its rows of one term allow.
    bounds: FxHashMap<VarId, (f64, f64)>,
    /// The objective and what the annotations name.
    named: FxHashSet<VarId>,
}

impl Rule for Floats {
    fn model(&mut self, reduced: &mut Reduced) -> Applied {
        if !reduced.model.variables.iter().any(|variable| variable.domain.is_float()) {
            return Ok(0);
        }
        let mut programme = Programme::read(reduced);
        let count = programme.drop_redundant_rows() + programme.eliminate();
        programme.write();
        Ok(count + programme.drop_conversions())
    }
}

/// Whether a bound is one that a modeller wrote. The compiler's may be off by rounding, which a domain forgives.
fn is_exact_bound(bound: f64) -> bool {
    bound == 0.0 || (1e-9..1e15).contains(&bound.abs()) && decimal::is_exact(bound)
}

impl<'r, 'a> Programme<'r, 'a> {
    fn read(reduced: &'r mut Reduced<'a>) -> Self {
        let (model, (rows, integers, columns, bounds)) = (reduced.model, Default::default());
        let named = model.search.variables().chain(model.goal.objective().and_then(Arg::var)).collect();
        let mut programme = Self { reduced, rows, integers, columns, bounds, named };
        for at in programme.reduced.shaped(Shape::Other) {
            let constraint = programme.reduced.constraint(at);
            let sum = constraint.linear().filter(|sum| sum.is_float && constraint.reification == Reification::None);
            let terms = sum.into_iter().flat_map(|sum| sum.float_terms()).map(|term| (term.0, term.1.clone()));
            match (constraint.predicate, sum.map(|sum| sum.comparison)) {
                (Predicate::Int2Float, _) => {
                    programme
                        .integers
                        .extend(constraint.args[1].var().map(|id| (id, (constraint.args[0].clone(), at))));
                }
                (_, Some(Comparison::Equal)) => programme.add_row(at, terms.collect(), Sense::Zero),
                (_, Some(Comparison::AtMost)) => programme.add_row(at, terms.collect(), Sense::AtMost(1.0)),
                _ => {}
            }
        }
        programme
    }

    fn add_row(&mut self, at: usize, terms: Vec<Term>, mut sense: Sense) {
        self.reduced.work += terms.len() as u64;
        for (weight, id) in terms.iter().filter_map(|term| Some((term.0, term.1.var()?))) {
            self.columns.entry(id).or_default().push((self.rows.len(), weight));
        }
        if let [(weight, Arg::Var(id)), (other, Arg::Float(limit))]
        | [(other, Arg::Float(limit)), (weight, Arg::Var(id))] = terms[..]
            && [weight, other].map(f64::abs) == [1.0; 2]
            && sense != Sense::Zero
        {
            let ((low, high), limit) = (self.bounds_of(id), -other * limit * weight);
            self.bounds.insert(id, if weight > 0.0 { (low, high.min(limit)) } else { (low.max(limit), high) });
            sense = Sense::Bound;
        }
        self.rows.push(FloatRow { at, terms, sense, is_changed: false });
    }

    fn bounds_of(&self, id: VarId) -> (f64, f64) {
        match self.reduced.model.variables[id.index()].domain {
            Domain::Float(low, high) => self.bounds.get(&id).copied().unwrap_or((low, high)),
            _ => (f64::NEG_INFINITY, f64::INFINITY),
        }
    }

    /// The greatest value of a term.
    fn greatest(&self, weight: f64, operand: &Arg) -> f64 {
        let Some(id) = operand.var() else { return weight * operand.number() };
        let (mut low, mut high) = self.bounds_of(id);
        if let Some((least, most)) = self.integers.get(&id).and_then(|own| functions::bounds(self.reduced, &own.0)) {
            (low, high) = (low.max(least as f64), high.min(most as f64));
        }
        if weight == 0.0 { 0.0 } else { (weight * low).max(weight * high) }
    }

    /// Whether the sum times the sign is below zero, whatever the values.
    fn always_holds(&self, terms: &[Term], sign: f64) -> bool {
        let greatest = terms.iter().map(|term| self.greatest(sign * term.0, &term.1));
        greatest.map(|most| most + 1e-9 * most.abs()).sum::<f64>() < 0.0
    }

    fn drop_redundant_rows(&mut self) -> u64 {
        let is_redundant = |row: &FloatRow| row.sense == Sense::AtMost(1.0) && self.always_holds(&row.terms, 1.0);
        let redundant = Vec::from_iter((0..self.rows.len()).filter(|&row| is_redundant(&self.rows[row])));
        redundant.iter().for_each(|&row| self.rows[row].sense = Sense::Dropped);
        redundant.len() as u64
    }

    /// The row that defines a float objective whose domain does not stop it from improving, and the sign that turns the
    /// weights there into costs.
    fn costs(&self) -> Option<(usize, f64)> {
        let goal = &self.reduced.model.goal;
        let (objective, sense) = (goal.objective()?, goal.sign());
        let id = objective.var().filter(|&id| self.reduced.uses.count(id) == 1)?;
        let [(row, weight @ (1.0 | -1.0))] = self.columns.get(&id)?[..] else { return None };
        let others = self.rows[row].terms.iter().filter(|term| term.1 != *objective);
        let best: f64 = others.map(|term| self.greatest(sense * weight * term.0, &term.1)).sum();
        let allowed = self.greatest(-sense, objective);
        let is_free = best <= allowed + 2e-15 * allowed.abs() && self.rows[row].sense == Sense::Zero;
        is_free.then_some((row, -sense * weight))
    }

    fn eliminate(&mut self) -> u64 {
        let (costs, mut count) = (self.costs(), 0);
        for id in self.reduced.model.ids() {
            let column = self.columns.remove(&id).unwrap_or_default();
            let (low, high) = self.bounds_of(id);
            let is_only_in_rows = column.len() as u32 == self.reduced.uses.count(id) && !self.named.contains(&id);
            if column.is_empty() || !is_only_in_rows || low > high || self.reduced.is_spent() {
                continue;
            }
            let is_constraining =
                |own: &&(usize, f64)| !matches!(self.rows[own.0].sense, Sense::Bound | Sense::Dropped);
            let constraining = Vec::from_iter(column.iter().filter(is_constraining).copied());
            let Some((value, equation)) =
                self.dual_fixing(id, &constraining, costs).or_else(|| self.as_slack(id, &constraining, costs))
            else {
                continue;
            };
            self.reduced.define_float(id, equation, (low, high));
            self.bounds.insert(id, (value, value));
            for row in column.iter().map(|own| own.0) {
                let FloatRow { sense, is_changed, .. } = &mut self.rows[row];
                (*sense, *is_changed) = (if *sense == Sense::Bound { Sense::Dropped } else { *sense }, true);
            }
            count += 1;
        }
        count
    }

    /// Dual fixing: a bound to which no row keeps the float from moving, and the equation that says so.
    fn dual_fixing(
        &self,
        id: VarId,
        column: &[(usize, f64)],
        costs: Option<(usize, f64)>,
    ) -> Option<(f64, Constraint)> {
        let opposes = |&(row, weight): &(usize, f64), direction: f64| match (self.rows[row].sense, costs) {
            (Sense::AtMost(sign), _) => sign * weight * direction > 0.0,
            (_, Some((own, sign))) if own == row => sign * weight * direction > 0.0,
            _ => true,
        };
        let (low, high) = self.bounds_of(id);
        let mut ends = [(-1.0, low), (1.0, high)].into_iter().filter(|end| is_exact_bound(end.1));
        let (_, value) = ends.find(|end| low == high || !column.iter().any(|own| opposes(own, end.0)))?;
        Some((value, Constraint::new(Relation::FloatEq(Arg::Var(id), Arg::Float(value)))))
    }

    /// A float in one equation is its slack. If at most one of its bounds matters, the row becomes an inequality in
    /// which that bound replaces it. Returns the bound and the equation.
    fn as_slack(
        &mut self,
        id: VarId,
        column: &[(usize, f64)],
        costs: Option<(usize, f64)>,
    ) -> Option<(f64, Constraint)> {
        let &[(row, weight)] = column else { return None };
        let terms = &self.rows[row].terms;
        (self.rows[row].sense == Sense::Zero && weight != 0.0 && costs.is_none_or(|own| own.0 != row)).then_some(())?;
        self.reduced.work += 4 * terms.len() as u64;
        let is_small = |(weight, operand): &Term| {
            let is_float = operand.var().is_some_and(|id| !self.integers.contains_key(&id));
            is_float || self.greatest(*weight, operand).max(self.greatest(-weight, operand)) <= LARGEST_PART
        };
        terms.iter().all(is_small).then_some(())?;
        let matters = |&(sign, bound): &(f64, f64)| {
            let term = |(own, operand): &Term| {
                (*own, if operand.var() == Some(id) { Arg::Float(bound) } else { operand.clone() })
            };
            bound.is_finite() && !self.always_holds(&Vec::from_iter(terms.iter().map(term)), sign)
        };
        let (low, high) = self.bounds_of(id);
        let (sense, bound) =
            match Vec::from_iter([(weight.signum(), low), (-weight.signum(), high)].into_iter().filter(matters))[..] {
                [] => (Sense::Dropped, 0.0),
                [(sign, bound)] if is_exact_bound(bound) => (Sense::AtMost(sign), bound),
                _ => return None,
            };
        let equation = over_floats(self.open_terms(&self.rows[row], 1.0), Comparison::Equal);
        self.rows[row].sense = sense;
        Some((bound, equation))
    }

    /// With the values of the floats that have gone.
    fn open_terms(&self, row: &FloatRow, sign: f64) -> Vec<Term> {
        let value = |operand: &Arg| match operand.var() {
            Some(id) if self.reduced.roles[id.index()].is_computed => Arg::Float(self.bounds_of(id).0),
            _ => operand.clone(),
        };
        row.terms.iter().map(|term| (sign * term.0, value(&term.1))).filter(|term| term.1 != Arg::Float(0.0)).collect()
    }

    /// The row over integers that says the same, if it has no other variables.
    fn over_integers(&self, terms: &[Term], comparison: Comparison) -> Option<Constraint> {
        let restated = |(weight, operand): &Term| match (Fraction::of(&Arg::Float(*weight))?, operand.var()) {
            (weight, Some(id)) => Some((weight, self.integers.get(&id)?.0.clone())),
            (weight, None) => Some((weight.times(Fraction::of(operand)?)?, Arg::Int(1))),
        };
        let (weights, operands): (Vec<_>, _) = terms.iter().map(restated).collect::<Option<_>>()?;
        let weights = whole_numbers(&weights).filter(|weights| weights.iter().all(|&weight| is_modest(weight)))?;
        Some(linear(weights.into_iter().map(Arg::Int).collect(), operands, comparison, 0))
    }

    fn write(&mut self) {
        for row in self.rows.iter().filter(|row| row.is_changed || row.sense == Sense::Dropped) {
            let old = self.reduced.constraint(row.at);
            let (sign, comparison, defines) = match row.sense {
                Sense::AtMost(sign) => (sign, Comparison::AtMost, None),
                _ => (1.0, Comparison::Equal, old.defines.filter(|id| !self.reduced.roles[id.index()].is_computed)),
            };
            if row.sense != Sense::Dropped {
                let terms = self.open_terms(row, sign);
                let new = self.over_integers(&terms, comparison);
                self.reduced
                    .add(new.unwrap_or_else(|| Constraint { defines, ..over_floats(terms, comparison) }), row.at);
            }
            self.reduced.remove(row.at);
        }
    }

    /// Removes each `int2float` whose result nothing uses, and whose domain allows all values of the integer.
    fn drop_conversions(&mut self) -> u64 {
        let (model, mut count) = (self.reduced.model, 0);
        for (id, (integer, at)) in model.ids().filter_map(|id| Some((id, self.integers.get(&id)?))) {
            let ((low, high), bounds) = (self.bounds_of(id), functions::bounds(self.reduced, integer));
            let is_free = bounds.is_some_and(|(least, most)| low <= least as f64 && most as f64 <= high);
            if is_free && self.reduced.uses.count(id) == 1 && !self.named.contains(&id) {
                self.reduced.define_float(id, Constraint::clone(&self.reduced.constraint(*at)), (low, high));
                self.reduced.remove(*at);
                count += 1;
            }
        }
        count
    }
}

fn over_floats(mut terms: Vec<Term>, comparison: Comparison) -> Constraint {
    let constant = terms.iter().rposition(|term| term.0.abs() == 1.0 && term.1.var().is_none());
    let limit = constant.map(|at| terms.remove(at)).map_or(0.0, |(weight, constant)| -weight * constant.number());
    let (weights, operands): (Vec<_>, Vec<_>) = terms.into_iter().map(|term| (Arg::Float(term.0), term.1)).unzip();
    let relation = if comparison == Comparison::Equal { Relation::FloatLinEq } else { Relation::FloatLinLe };
    Constraint::new(relation(Arg::Array(weights.into()), Arg::Array(operands.into()), Arg::Float(limit)))
}
