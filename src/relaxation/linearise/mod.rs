//! From the model's constraints to rows. A constraint that has none is left out, which only weakens the relaxation.

mod big_m;
mod counting;
mod definitions;
mod extension;
mod floats;
mod functions;
pub mod parts;
mod structures;
mod sums;
mod values;

use rustc_hash::FxHashMap;

use super::curves::Curve;
use super::cuts::Structures;
use super::expression::Expression;
use super::row::{Column, Row};
use super::source::Source;
use super::subtours::Tour;
use crate::engine::{Domains, IntView};
use crate::lower::{Lowered, Representation};
use crate::model::{Arg, Constraint, Model, Reification, Relation};
use crate::propagators::float::IntegerPart;
use crate::structure::Structure;

/// A greater big-M only harms the simplex.
const LARGEST_BIG_M: f64 = 1e9;

/// Why a row is there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// In the programme from the start.
    Core,
    /// Joins when it is violated.
    Lazy,
    /// As `Lazy`, but a solution must keep clear of its upper side.
    Strict,
    /// Follows from the rest, so it may be forgotten.
    Cut,
}

/// A model as rows.
#[derive(Default)]
pub struct Linearised {
    pub sources: Vec<Source>,
    pub columns: Vec<Column>,
    /// By column: for a float, the bounds that the model states, without those that propagation adds.
    pub stated: Vec<(f64, f64)>,
    pub rows: Vec<(Row, Role)>,
    /// Rows of floats that leave out the integer part of their sum. Each has the sum's enabler as its one condition.
    pub residual_rows: Vec<(Row, Role, IntegerPart)>,
    /// What is minimised, and a row that says that it is at most zero.
    pub objective: Option<(Source, Row)>,
    /// Each float of the model, with its ordinal and its value.
    pub floats: Vec<(IntView, Expression)>,
    pub curves: Vec<Curve>,
    pub tours: Vec<Tour>,
    pub structures: Structures,
    /// The share of the constraints that have no rows.
    pub omitted: f64,
}

struct Builder<'a> {
    model: &'a Model,
    lowered: &'a Lowered,
    domains: &'a Domains,
    made: Linearised,
    term_count: usize,
    most_terms: usize,
    /// By engine variable: its value, once that was asked for.
    numbers: FxHashMap<usize, Expression>,
    definitions: definitions::Definitions,
    values: values::Values,
    floats: floats::Floats,
}

/// The rows over the current domains, and about how many terms they have. Beyond `most_terms`, only sums over floats are added.
pub fn linearise(structure: &Structure, lowered: &Lowered, most_terms: usize) -> (Linearised, usize) {
    let model = structure.model;
    let mut builder = Builder {
        model,
        lowered,
        domains: &lowered.engine.domains,
        made: Linearised::default(),
        term_count: 0,
        most_terms,
        numbers: FxHashMap::default(),
        definitions: Default::default(),
        values: Default::default(),
        floats: Default::default(),
    };
    builder.find_definitions();
    builder.find_floats();
    // Global constraints go first, since they decide which variables have a column for each value.
    let places = 0..model.constraints.len();
    let (sums, others): (Vec<_>, Vec<_>) = places.partition(|&place| model.constraints[place].linear().is_some());
    others.into_iter().for_each(|place| builder.relax_at(place));
    builder.relax_objective();
    sums.into_iter().for_each(|place| builder.relax_at(place));
    builder.relax_floats();
    builder.relax_orders(structure);
    builder.find_structures(structure);
    builder.link_values();
    builder.find_switches();
    (builder.made, builder.term_count)
}

impl Builder<'_> {
    fn relax_at(&mut self, place: usize) {
        let is_done = self.term_count < self.most_terms
            && (self.substitutes(place) || self.relax(&self.model.constraints[place]).is_some());
        self.made.omitted += f64::from(!is_done) / self.model.constraints.len() as f64;
    }

    /// `None` if the constraint has no rows.
    fn relax(&mut self, constraint: &Constraint) -> Option<()> {
        use Relation::*;
        if let Some(linear) = constraint.linear() {
            // Lowering has listed the sums over floats.
            return if linear.is_float { Some(()) } else { self.linear(constraint, linear) };
        }
        match constraint.relation() {
            BoolAnd(..) | BoolAndImp(..) | BoolOr(..) | BoolOrImp(..) | BoolXor(..) | BoolXorImp(..) => {
                self.gate(constraint)
            }
            ArrayBoolAnd(..) | ArrayBoolAndImp(..) | ArrayBoolOr(..) | ArrayBoolOrImp(..) => self.gate(constraint),
            CountEq(..) | CountLeq(..) | CountGeq(..) | Member(..) | Among(..) => self.count(constraint),
            SetIn(element, Arg::Set(set)) => self.membership(constraint, element, set),
            _ if constraint.reification != Reification::None => None,
            AllDifferent(items, except) => self.all_different(items, except.set()),
            Inverse(f, f_first, g, g_first) => self.inverse(f, f_first.int(), g, g_first.int()),
            Circuit(next, first) => self.circuit(next, first.int(), true),
            Subcircuit(next, first) => self.circuit(next, first.int(), false),
            GlobalCardinality(items, values, counts) => self.cardinalities(items, values, counts, counts),
            GlobalCardinalityLowUp(items, values, least, most) => self.cardinalities(items, values, least, most),
            BinPackingLoad(loads, bins, weights, first) => self.bin_loads(loads, bins, weights, first.int(), true),
            BinPackingCapa(most, bins, weights, first) => self.bin_loads(most, bins, weights, first.int(), false),
            Nvalue(count, items) => self.distinct_values(count, items),
            Cumulative(starts, durations, usages, present, capacity) => {
                self.energy([starts, durations, present], Some((usages, capacity)))
            }
            Disjunctive(starts, durations, present, _) => self.energy([starts, durations, present], None),
            LexLesseqInt(x, y) | LexLesseqBool(x, y) => {
                let excess = self.value(x.array().first()?)? - &self.value(y.array().first()?)?;
                self.at_most_zero(excess, Role::Lazy);
                Some(())
            }
            Table(items, rows) => self.table(items, rows),
            Regular(..) | CostRegular(..) => self.automaton(constraint.operands()),
            IfThenElseInt(conditions, values, result) | IfThenElseBool(conditions, values, result) => {
                self.conditional(conditions, values, result)
            }
            _ => self.function(constraint),
        }
    }

    /// Propagation times a fixed order only if early is always better. Otherwise the programme does.
    fn relax_orders(&mut self, structure: &Structure) {
        let precedences = &self.lowered.hints.precedences;
        let are_few = (1..=2 * self.domains.parameters().lp_most_orders).contains(&precedences.len());
        let objective = are_few.then(|| structure.schedule()?.objective.as_ref()).flatten();
        if objective
            .iter()
            .flat_map(|objective| &objective.terms)
            .flat_map(|term| &term.pieces)
            .any(|piece| piece.sign < 0)
        {
            for &(order, end, start) in precedences {
                let (guard, mut overlap) = (self.number(order.view()), self.number(end));
                self.add_number(&mut overlap, -1.0, start);
                self.implies(&guard, overlap, Role::Lazy);
            }
        }
    }

    fn relax_objective(&mut self) {
        let (source, value) = match (self.lowered.hints.float_objective, self.lowered.objective) {
            (Some(view), _) => (Source::Float(view), self.float(view)),
            (None, Some(view)) => (Source::Int(view), self.number(view)),
            (None, None) => return,
        };
        self.made.objective = value.at_most_zero(&self.made.columns).map(|row| (source, row));
    }

    /// The view of an integer or Boolean argument.
    fn view(&self, arg: &Arg) -> Option<IntView> {
        match (arg, arg.var().map(|id| &self.lowered.variables[id.index()])) {
            (_, Some(Representation::Int(view))) => Some(*view),
            (Arg::Int(_) | Arg::Bool(_), _) => {
                Some(arg.int()).filter(|value| value.unsigned_abs() < 1 << 62).map(IntView::constant)
            }
            _ => None,
        }
    }

    fn views(&self, array: &Arg) -> Option<Vec<IntView>> {
        array.array().iter().map(|item| self.view(item)).collect()
    }

    /// The value of an integer, Boolean or float argument.
    fn value(&mut self, arg: &Arg) -> Option<Expression> {
        match self.ordinal(arg) {
            Some(view) => Some(self.float(view)),
            None => self.view(arg).map(|view| self.number(view)),
        }
    }

    fn number(&mut self, view: IntView) -> Expression {
        let mut value = Expression::default();
        self.add_number(&mut value, 1.0, view);
        value
    }

    fn add_number(&mut self, sum: &mut Expression, weight: f64, view: IntView) {
        if let Some(value) = self.domains.value(view) {
            return sum.add_times(weight, &Expression::constant(value as f64));
        }
        let var = view.var.positive();
        if !self.numbers.contains_key(&var.variable()) {
            let value = self.spell(var.view()).or_else(|| self.substitute(var));
            let value = value.unwrap_or_else(|| self.new_column(Source::Int(var.view())));
            self.numbers.insert(var.variable(), value.within(Source::Int(var.view()).bounds(self.domains)));
        }
        sum.add_times(if view.var.is_negated() { -weight } else { weight }, &self.numbers[&var.variable()]);
        sum.add_times(weight, &Expression::constant(view.offset as f64));
    }

    fn new_column(&mut self, source: Source) -> Expression {
        let column = source.column(self.domains);
        self.made.sources.push(source);
        self.made.columns.push(column);
        self.made.stated.push((column.low, column.high));
        Expression::column(self.made.columns.len() - 1, column)
    }

    fn push(&mut self, row: Option<Row>, role: Role) {
        let Some(row) = row.filter(|row| !row.terms.is_empty()) else { return };
        self.term_count += row.terms.len();
        self.made.rows.push((row, role));
    }

    fn at_most_zero(&mut self, value: Expression, role: Role) {
        if value.high > 0.0 {
            self.push(value.at_most_zero(&self.made.columns), role);
        }
    }

    fn is_zero(&mut self, value: Expression) {
        self.push(value.equal_to_zero(&self.made.columns), Role::Core);
    }

    /// `value <= 0` if `guard`, which is 0 or 1, is 1. An unconditional row gets this role.
    fn implies(&mut self, guard: &Expression, value: Expression, role: Role) {
        let big_m = value.high;
        if guard.low == 1.0 {
            self.at_most_zero(value, role);
        } else if guard.high > 0.0 && 0.0 < big_m && big_m <= LARGEST_BIG_M {
            self.push((value + &(guard * big_m) - big_m).at_most_zero(&self.made.columns), Role::Lazy);
        }
    }

    /// `value = 0` if `guard` is 1.
    fn implies_zero(&mut self, guard: &Expression, value: Expression) {
        if guard.low == 1.0 {
            return self.is_zero(value);
        }
        self.implies(guard, -&value, Role::Lazy);
        self.implies(guard, value, Role::Lazy);
    }

    /// What is 1 when the constraint must hold, and what is 1 when it must not.
    fn guards(&mut self, constraint: &Constraint) -> Option<(Expression, Expression)> {
        let holds = constraint.control().map_or(Some(Expression::constant(1.0)), |control| self.value(control))?;
        let fails = if constraint.reification == Reification::Full { -&holds + 1.0 } else { Expression::default() };
        Some((holds, fails))
    }
}
