//! The typed model, and a plain evaluator that checks a solution against it.

mod black_box;
mod builder;
mod check;
pub mod decimal;
mod derived;
mod diversity;
mod expression;
mod forms;
mod int_set;
mod linear;
pub mod predicates;
mod reach;
mod solution;
pub mod tolerance;
mod universes;
mod validation;

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use black_box::{BlackBox, Numbers, Source};
pub use builder::{Builder, Condition, Operand, Statement};
pub use derived::Term;
pub use diversity::{Aggregator, Diversity, Measure, Metric};
pub use expression::{Expression, Number};
pub use forms::Function;
pub use int_set::IntSet;
pub use linear::{Comparison, Linear};
pub use predicates::{Predicate, Relation};
pub use reach::{EDGE, Reach};
pub use solution::{Solution, Value};
pub use validation::Invalid;

/// An index into [`Model::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct VarId(pub u32);

impl VarId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A variable's type and the values it may take. A domain may be empty.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Domain {
    Bool,
    /// `None` is `var int`.
    Int(Option<IntSet>),
    /// Inclusive bounds, infinite for `var float`.
    Float(f64, f64),
    /// The elements that the set may hold; `None` is `var set of int`.
    Set(Option<IntSet>),
}

impl Domain {
    pub fn is_float(&self) -> bool {
        matches!(self, Self::Float(..))
    }

    /// The values of a Boolean, or of an integer that has bounds.
    pub fn values(&self) -> Option<IntSet> {
        match self {
            Self::Bool => Some(IntSet::range(0, 1)),
            Self::Int(values) => values.clone(),
            Self::Float(..) | Self::Set(_) => None,
        }
    }

    /// The least and the greatest of those.
    pub fn bounds(&self) -> Option<(i64, i64)> {
        match self {
            Self::Bool => Some((0, 1)),
            Self::Int(values) => values.as_ref()?.bounds(),
            Self::Float(..) | Self::Set(_) => None,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Variable {
    pub name: Box<str>,
    pub domain: Domain,
    /// MiniZinc made this variable: `var_is_introduced`.
    pub introduced: bool,
    /// Some constraint claims to define it: `is_defined_var`.
    pub defined: bool,
    /// A float that is the result of an `int2float`. Its terms in a sum are exact, and widen no tolerance.
    pub is_converted: bool,
}

/// A constraint's argument, with parameters replaced by their values. Arrays do not nest.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Arg {
    Bool(bool),
    Int(i64),
    Float(f64),
    Set(IntSet),
    Var(VarId),
    Array(Arc<[Arg]>),
    BlackBox(Arc<BlackBox>),
}

/// The accessors rely on the reader having checked the argument against the predicate's signature.
impl Arg {
    pub fn array(&self) -> &[Arg] {
        match self {
            Arg::Array(items) => items,
            scalar => std::slice::from_ref(scalar),
        }
    }

    pub fn var(&self) -> Option<VarId> {
        if let Arg::Var(id) = self { Some(*id) } else { None }
    }

    /// A constant integer, or a constant Boolean as 0 or 1.
    pub fn int(&self) -> i64 {
        match *self {
            Arg::Int(value) => value,
            Arg::Bool(value) => value.into(),
            _ => unreachable!("the signature promises a constant integer"),
        }
    }

    pub fn ints(&self) -> Vec<i64> {
        self.array().iter().map(Arg::int).collect()
    }

    pub fn float(&self) -> f64 {
        let Arg::Float(value) = self else { unreachable!("the signature promises a constant float") };
        *value
    }

    /// A constant integer, Boolean or float, perhaps rounded.
    pub fn number(&self) -> f64 {
        if let Arg::Float(value) = self { *value } else { self.int() as f64 }
    }

    pub fn set(&self) -> &IntSet {
        let Arg::Set(set) = self else { unreachable!("the signature promises a constant set") };
        set
    }

    /// The value of a constant scalar.
    pub fn constant(&self) -> Value {
        match self {
            Arg::Float(value) => Value::Float(*value),
            Arg::Set(set) => Value::Set(set.clone()),
            _ => Value::Int(self.int()),
        }
    }

    /// The variables of a scalar or an array.
    pub fn vars(&self) -> impl Iterator<Item = VarId> + '_ {
        self.array().iter().filter_map(Arg::var)
    }
}

/// How the last argument of a constraint, a Boolean, is tied to the predicate over the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Reification {
    /// The predicate holds, and every argument is its own.
    None,
    /// `_reif`: the Boolean is equivalent to the predicate.
    Full,
    /// `_imp`: the Boolean implies the predicate.
    Half,
}

/// The propagation strength that an annotation asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Default, Serialize, Deserialize)]
pub enum Consistency {
    #[default]
    Unspecified,
    Value,
    Bounds,
    Domain,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Constraint {
    pub predicate: Predicate,
    pub reification: Reification,
    /// The predicate's arguments, then the control Boolean if there is one.
    pub args: Box<[Arg]>,
    pub consistency: Consistency,
    /// `defines_var`: a hint, not a promise.
    pub defines: Option<VarId>,
}

impl Constraint {
    /// A constraint without reification. The operands must have the types of the predicate's signature.
    pub fn new(relation: Relation<Arg>) -> Self {
        let (predicate, args) = relation.into_parts();
        Self { predicate, reification: Reification::None, args, consistency: Consistency::Unspecified, defines: None }
    }

    /// This constraint, which has no control yet, under the given one.
    fn controlled(self, reification: Reification, control: Arg) -> Self {
        Self { reification, args: self.args.into_iter().chain([control]).collect(), ..self }
    }

    /// The same under the control that `other` has, if any.
    pub fn controlled_like(self, other: &Self) -> Self {
        match other.control() {
            Some(control) => self.controlled(other.reification, control.clone()),
            None => self,
        }
    }

    /// Gives a Boolean argument this value.
    pub fn fixing(boolean: &Arg, value: bool) -> Self {
        Self::new(Relation::BoolEq(boolean.clone(), Arg::Bool(value)))
    }

    /// The predicate with its operands, whatever its reification.
    #[inline(always)]
    pub fn relation(&self) -> Relation<&Arg> {
        self.predicate.of(self.operands())
    }

    /// The predicate with its operands, if it is not reified.
    #[inline(always)]
    pub fn required(&self) -> Option<Relation<&Arg>> {
        if self.reification == Reification::None { Some(self.relation()) } else { None }
    }

    /// The Boolean of a reified or half-reified constraint.
    pub fn control(&self) -> Option<&Arg> {
        self.args.last().filter(|_| self.reification != Reification::None)
    }

    /// The arguments without the control Boolean.
    pub fn operands(&self) -> &[Arg] {
        &self.args[..self.args.len() - usize::from(self.reification != Reification::None)]
    }
}

#[derive(Clone, Debug, PartialEq, Default, Serialize, Deserialize)]
pub enum Goal {
    #[default]
    Satisfy,
    Minimize(Arg),
    Maximize(Arg),
}

impl Goal {
    pub fn objective(&self) -> Option<&Arg> {
        if let Self::Minimize(objective) | Self::Maximize(objective) = self { Some(objective) } else { None }
    }

    /// What makes the objective a cost.
    pub fn sign(&self) -> f64 {
        if matches!(self, Self::Maximize(_)) { -1.0 } else { 1.0 }
    }

    /// Whether `new` has a strictly better objective than `old`.
    pub fn prefers(&self, new: &Solution, old: &Solution) -> bool {
        let is_below = |low: &Solution, high: &Solution, objective| match low.constant(objective) {
            Arg::Float(value) => value < high.float(objective),
            value => value.int() < high.int(objective),
        };
        match self {
            Self::Satisfy => false,
            Self::Minimize(objective) => is_below(new, old, objective),
            Self::Maximize(objective) => is_below(old, new, objective),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum VarChoice {
    InputOrder,
    FirstFail,
    AntiFirstFail,
    Smallest,
    Largest,
    /// Least upper bound: `smallest_largest`.
    SmallestLargest,
    /// Greatest lower bound: `largest_smallest`.
    LargestSmallest,
    Occurrence,
    MostConstrained,
    MaxRegret,
    DomWDeg,
    Impact,
    Random,
    /// By the failures that dom/wdeg counts: Gecode's `afc_max`, `afc_min` and `afc_size_min`.
    MostFailed,
    LeastFailed,
    LeastFailedPerValue,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ValueChoice {
    Min,
    Max,
    Middle,
    Median,
    Random,
    Split,
    ReverseSplit,
    SplitRandom,
    Interval,
    OutMin,
    OutMax,
    OutMedian,
    OutRandom,
}

/// One `int_search`, `bool_search`, `set_search` or `float_search`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SearchPhase {
    /// Variables of one type; constants are left out and repeats kept.
    pub vars: Vec<VarId>,
    pub var_choice: VarChoice,
    pub value_choice: ValueChoice,
    /// `float_search` only.
    pub precision: Option<f64>,
    /// For a `set_search` whose sets have become Booleans: what each of `vars` stands for. Otherwise empty.
    pub members: Vec<Member>,
    pub nesting: Nesting,
}

/// A possible element of one of a phase's sets, which are numbered in their order.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Member {
    pub set: u32,
    pub element: i64,
}

/// A phase's place in `priority_search`, each of whose groups is a selector's phase and then the group's own phases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Nesting {
    /// How many groups hold the phase.
    pub depth: u32,
    /// Set if the phase decides nothing: its one variable stands for the group, and its choice picks among the groups.
    pub selector: Option<Selector>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Selector {
    /// Whether the group is the first of its `priority_search`.
    pub is_first: bool,
    /// Stands for the group if the phase has no variable.
    pub constant: i64,
}

/// Restart limits, in failures.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Restart {
    None,
    Constant(u64),
    Linear(u64),
    Luby(u64),
    Geometric { base: f64, scale: u64 },
}

/// `relax_and_reconstruct`: at each restart each variable keeps its best value with this chance.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Relaxation {
    pub vars: Vec<VarId>,
    pub keep_percent: u32,
}

/// What the solve item's annotations say.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct SearchAnnotations {
    /// In order, with `seq_search` and `priority_search` flattened.
    pub phases: Vec<SearchPhase>,
    pub restart: Option<Restart>,
    /// Hints from `warm_start`: a variable and a constant of its type, perhaps outside its domain.
    pub warm_start: Vec<(VarId, Arg)>,
    pub relaxation: Option<Relaxation>,
}

impl SearchAnnotations {
    /// Every variable that an annotation names.
    pub fn variables(&self) -> impl Iterator<Item = VarId> + '_ {
        let searched = self.phases.iter().flat_map(|phase| &phase.vars);
        let relaxed = self.relaxation.iter().flat_map(|relaxation| &relaxation.vars);
        searched.chain(relaxed).chain(self.warm_start.iter().map(|hint| &hint.0)).copied()
    }
}

/// An item to print with each solution.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Output {
    pub name: Box<str>,
    /// A scalar, or an array whose index sets are `dimensions`.
    pub value: Arg,
    pub dimensions: Vec<(i64, i64)>,
}

/// A parsed and type-checked FlatZinc model.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Model {
    pub variables: Vec<Variable>,
    pub constraints: Vec<Constraint>,
    pub goal: Goal,
    /// From `goal_hierarchy`: each is optimised among the solutions that are best for the goals before it.
    pub later_goals: Vec<Goal>,
    /// From `assume`: the places of the constraints `bool_eq(assumed, true)`, which a core may blame.
    pub assumed: Vec<usize>,
    /// Set if the objective is an integer that stands for a float, which is this many times smaller.
    pub objective_denominator: Option<i64>,
    /// The same for any variable, to read the values that were printed for it.
    pub denominators: BTreeMap<VarId, i64>,
    pub search: SearchAnnotations,
    pub diversity: Diversity,
    pub outputs: Vec<Output>,
}

impl Model {
    /// Adds a variable that the others decide.
    pub fn introduce(&mut self, domain: Domain) -> Arg {
        let name = "an intermediate value".into();
        self.variables.push(Variable { name, domain, introduced: true, defined: true, is_converted: false });
        Arg::Var(VarId(self.variables.len() as u32 - 1))
    }

    /// The integer and the float variable of each `int2float`.
    pub fn conversions(&self) -> impl Iterator<Item = (&Arg, VarId)> {
        self.constraints.iter().filter_map(|constraint| match constraint.required()? {
            Relation::Int2Float(from, to) => Some((from, to.var()?)),
            _ => None,
        })
    }

    /// The goal and the later ones, by rank. A satisfaction problem has none.
    pub fn goals(&self) -> impl Iterator<Item = &Goal> {
        [&self.goal].into_iter().chain(&self.later_goals).filter(|goal| **goal != Goal::Satisfy)
    }

    /// The solution that is better by the ranked goals is less.
    pub fn compare(&self, one: &Solution, other: &Solution) -> Ordering {
        let mut orders = self.goals().map(|goal| goal.prefers(other, one).cmp(&goal.prefers(one, other)));
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }

    /// Leaves only the question whether there is a solution.
    pub fn drop_goals(&mut self) {
        (self.goal, self.later_goals) = (Goal::Satisfy, Vec::new());
    }

    /// Requires a goal's objective to be as good as in `solution`.
    pub fn hold(&mut self, goal: &Goal, solution: &Solution) {
        let Some(id) = goal.objective().and_then(Arg::var) else { return };
        let (variable, value) = (Arg::Var(id), solution.constant(&Arg::Var(id)));
        let domain = &self.variables[id.index()].domain;
        let value = if *domain == Domain::Bool { Arg::Bool(solution.bool(&variable)) } else { value };
        let (low, high) = if matches!(goal, Goal::Minimize(_)) { (variable, value) } else { (value, variable) };
        self.constraints.push(Constraint::new(match domain {
            Domain::Bool => Relation::BoolLe(low, high),
            Domain::Float(..) => Relation::FloatLe(low, high),
            _ => Relation::IntLe(low, high),
        }));
    }

    pub fn ids(&self) -> impl Iterator<Item = VarId> + use<> {
        (0..self.variables.len() as u32).map(VarId)
    }
}
