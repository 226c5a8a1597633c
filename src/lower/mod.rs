//! From a model to an engine: one match from predicate to the function that posts it.

mod arithmetic;
mod bin_packing;
mod black_box;
mod boolean;
mod by_value;
mod choices;
mod classes;
mod context;
mod counting;
mod distance;
mod element;
mod float;
mod float_sum;
mod graph;
mod layered;
mod linear;
mod objective;
mod order;
mod parity;
mod parts;
mod permutation;
mod post;
mod restart;
mod scheduling;
mod sum;
mod table;
mod unbounded;

use classes::Classes;
use context::{Call, Control, Lowering, Posted};
pub use objective::{ObjectiveSum, objective_sum};
pub use parts::{Parts, atom_in, element_indices, lower_parts};
pub use restart::RestartValue;
use rustc_hash::FxHashMap;
use sum::Sum;
pub use unbounded::Unbounded;

use crate::engine::log::Origin;
use crate::engine::{Conflict, Domains, Engine, Failure, IntView, LIMIT, Lit, SignedVar};
use crate::model::{Arg, Constraint, Domain, Goal, Predicate, Reification, Solution, Value, VarId};
use crate::propagators::float::{from_ordinal, ordinal};
use crate::structure::Structure;
pub use float::{band, band_value};
pub use float_sum::{FloatRelation, FloatTerm, FloatTerms};

/// A model's variable in the engine.
#[derive(Clone, Debug)]
pub enum Representation {
    /// An integer, or a Boolean as 0 or 1.
    Int(IntView),
    /// The float's ordinal.
    Float(IntView),
    /// `x - y` or its magnitude, which nothing but a solution needs.
    Difference { x: IntView, y: IntView, absolute: bool },
}

impl Representation {
    /// The views whose values together decide the variable's.
    pub fn views(&self) -> &[IntView] {
        match self {
            Self::Int(view) | Self::Float(view) => std::slice::from_ref(view),
            Self::Difference { .. } => &[],
        }
    }

    /// Its view, and the value of that when the variable has `value`.
    pub fn spell(&self, value: &Value) -> Option<(IntView, i64)> {
        match (self, value) {
            (Self::Int(view), Value::Int(value)) => Some((*view, *value)),
            (Self::Float(view), Value::Float(value)) => Some((*view, ordinal(*value))),
            _ => None,
        }
    }

    /// When its views are fixed.
    pub fn value(&self, domains: &Domains) -> Value {
        match self {
            Self::Int(view) => Value::Int(domains.min(*view)),
            Self::Difference { x, y, absolute } => {
                let difference = domains.min(*x) - domains.min(*y);
                Value::Int(if *absolute { difference.abs() } else { difference })
            }
            Self::Float(view) => Value::Float(from_ordinal(domains.min(*view))),
        }
    }
}

/// What lowering made that the search and the relaxation must know of.
#[derive(Default)]
pub struct Hints {
    /// Literals that order two activities.
    pub orders: Vec<Lit>,
    /// Those that lowering made itself, each with the end and the start that it puts in order.
    pub precedences: Vec<(Lit, IntView, IntView)>,
    /// By wide unsigned variable: the literals that compare it with others, where such comparisons form cycles.
    pub comparisons: FxHashMap<SignedVar, Vec<Lit>>,
    /// The ordinals of the float variables.
    pub floats: Vec<IntView>,
    /// Those that a black box takes as values.
    pub sampled_floats: Vec<IntView>,
    pub float_relations: Vec<FloatRelation>,
    /// Floats with their coarse images, which tell solutions apart.
    pub bands: Vec<(IntView, IntView)>,
    /// The ordinal to minimise. `Lowered::objective` is then its band.
    pub float_objective: Option<IntView>,
    pub unbounded: Unbounded,
    pub on_restart: restart::RestartFunctions,
    /// In a logged run: the sums of unsigned variables that parts require to be zero.
    equations: Vec<(Sum, Origin)>,
}

/// A model in an engine, propagated at the root. Lowering is deterministic: every call numbers variables alike.
pub struct Lowered {
    pub engine: Engine,
    /// By model variable.
    pub variables: Vec<Representation>,
    /// To be minimised.
    pub objective: Option<IntView>,
    /// The open views that decide what is printed.
    pub outputs: Vec<IntView>,
    /// The number of engine variables that lowering made; later ones differ between engines.
    pub variable_count: usize,
    pub hints: Hints,
}

impl Lowered {
    /// The model's values when every variable of the engine is fixed.
    pub fn solution(&self) -> Solution {
        Solution(self.variables.iter().map(|variable| variable.value(&self.engine.domains)).collect())
    }
}

/// Builds a model without sets in `engine`. Fails if that shows it to have no solution, or if the engine is interrupted.
pub fn lower(structure: &Structure, engine: Engine) -> Result<Lowered, Failure> {
    lower_onto(structure, engine, &[])
}

/// The same in an engine at its root that has some of the model's variables already. The model must print those.
pub fn lower_onto(structure: &Structure, engine: Engine, given: &[(VarId, IntView)]) -> Result<Lowered, Failure> {
    let (model, classes) = (structure.model, &Classes::new(structure));
    if classes.domains.iter().any(|domain| domain.is_empty()) {
        return Err(Failure::Conflict);
    }
    let (conversions, parities) = (float_sum::conversions(model), parity::Equations::wanted_by(model));
    let mut cx = Lowering { conversions, parities, ..Lowering::new(engine, classes) };
    let ids = || (0..model.variables.len() as u32).map(VarId);

    given.iter().try_for_each(|&(id, view)| cx.alias_to_view(id, view))?;

    let distances = distance::Distances::find(model, classes);
    let absorbed = distances.absorb(&mut cx);

    // Booleans come last, because most turn out to be literals of integers.
    for id in ids() {
        let is_boolean = classes.domains[classes.of[id.index()].root.index()].len() == 2;
        if matches!(model.variables[id.index()].domain, Domain::Int(_)) && !is_boolean {
            cx.variable(id);
        }
    }
    let mut unabsorbed = Vec::new();
    for (constraint, _) in model.constraints.iter().zip(&absorbed).filter(|(_, absorbed)| !**absorbed) {
        if !cx.absorb_atom(constraint)? {
            unabsorbed.push(constraint);
        }
    }
    for id in ids() {
        cx.variable(id);
    }
    cx.engine.propagate()?;

    unabsorbed.iter().for_each(|constraint| cx.note_choice(constraint));
    scheduling::prepare(&mut cx, structure)?;
    for constraint in &unabsorbed {
        cx.post_constraint(constraint)?;
    }
    graph::bound_weights(&mut cx, &unabsorbed)?;
    float::bound_ratios(&mut cx, &unabsorbed)?;
    cx.post_parities(model)?;
    cx.post_differing();
    cx.post_equality_graph();
    let represent = |id: VarId| match model.variables[id.index()].domain {
        Domain::Float(..) => cx.finish_float(id),
        _ => Representation::Int(cx.variable(id)),
    };
    let mut variables: Vec<_> = ids().map(represent).collect();
    distances.post(&mut cx, &mut variables)?;
    let objective = match &model.goal {
        Goal::Satisfy => None,
        Goal::Minimize(objective) | Goal::Maximize(objective) => {
            let view = if objective.var().is_some() { cx.int(objective) } else { constant_objective(objective) };
            let view = if matches!(model.goal, Goal::Maximize(_)) { -view } else { view };
            let is_float = objective.var().is_some_and(|id| matches!(variables[id.index()], Representation::Float(_)));
            cx.hints.float_objective = is_float.then_some(view);
            Some(if is_float { cx.band(view)? } else { view })
        }
    };
    cx.enclose_unbounded(model)?;
    if !cx.hints.floats.is_empty() {
        cx.engine.expect_slow_convergence();
    }
    let mut outputs = Vec::new();
    for id in model.outputs.iter().flat_map(|output| output.value.vars()) {
        match &variables[id.index()] {
            Representation::Float(view) if objective.is_none() => outputs.push(cx.band(*view)?),
            variable => outputs.extend(variable.views()),
        }
    }
    cx.engine.propagate()?;
    outputs.retain(|&view| !cx.domains().is_fixed(view));
    let variable_count = cx.domains().variable_count();
    Ok(Lowered { engine: cx.engine, variables, objective, outputs, variable_count, hints: cx.hints })
}

/// Any constant serves, and one within the engine's range can be stepped.
fn constant_objective(objective: &Arg) -> IntView {
    IntView::constant(if let Arg::Int(value) = *objective { value.clamp(-LIMIT, LIMIT) } else { 0 })
}

impl Lowering<'_> {
    /// Takes in a comparison of a variable with a constant, as a domain change or as a literal of the variable.
    fn absorb_atom(&mut self, constraint: &Constraint) -> Result<bool, Conflict> {
        let (var, constant, flipped) = match constraint.operands() {
            [var @ Arg::Var(_), Arg::Int(constant)] => (var, *constant, false),
            [Arg::Int(constant), var @ Arg::Var(_)] => (var, *constant, true),
            _ => return Ok(false),
        };
        let relation: fn(IntView, i64) -> _ = match (constraint.predicate, flipped) {
            (Predicate::IntEq, _) => IntView::equals,
            (Predicate::IntNe, _) => IntView::differs,
            (Predicate::IntLe, false) => IntView::at_most,
            (Predicate::IntLe, true) => IntView::at_least,
            (Predicate::IntLt, false) => |view, constant| !view.at_least(constant),
            (Predicate::IntLt, true) => |view, constant| !view.at_most(constant),
            _ => return Ok(false),
        };
        let atom = relation(self.int(var), constant);
        match (constraint.reification, constraint.control()) {
            (Reification::Full, Some(control)) => {
                let lit = self.literal(atom);
                self.define(control, lit)?;
            }
            (_, None) => self.require(atom)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn post_constraint(&mut self, constraint: &Constraint) -> Posted {
        let control = match constraint.control().map(|control| self.lit(control)) {
            None => Control::ALWAYS,
            Some(lit) if constraint.reification == Reification::Full => Control::full(lit),
            Some(lit) => Control::half(lit),
        };
        let Constraint { predicate, consistency, .. } = *constraint;
        post::post(self, &Call { predicate, args: constraint.operands(), control, consistency })
    }
}
