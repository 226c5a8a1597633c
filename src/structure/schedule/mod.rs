//! A model as a scheduling problem: activities with modes, precedences, resources with set-ups, and an objective.
//!
//! The constraints are first read as conditional rows (`rules`). Equations among those tie variables to the start of an
//! activity (`moments`), and inequalities give precedences, windows and machines (`sequencing`). What none of this
//! explains is left to be measured as a penalty (`rest`). Only heuristics read the result, so it may err.

mod moments;
mod objective;
mod precedences;
mod resources;
mod rest;
mod rules;
mod sequencing;

pub use moments::Moment;
pub use objective::{Objective, Term};

use super::Structure;
use super::aliases::Aliases;
use super::choices::{Amount, Choices, Decisions, LARGEST};
use crate::model::{Model, VarId};

const MOST_ACTIVITIES: usize = 500_000;
/// The lag of a precedence whose condition is false.
const NEVER: i64 = -LARGEST;

#[derive(Default)]
pub struct Schedule {
    pub decisions: Decisions,
    pub activities: Vec<Activity>,
    pub resources: Vec<Resource>,
    /// They have no cycle.
    pub precedences: Vec<Precedence>,
    /// Of one `diffn`.
    pub rectangles: Vec<Rectangle>,
    /// `None` if it has another form.
    pub objective: Option<Objective>,
    /// The variables that follow from the starts.
    pub moments: Vec<(VarId, Moment)>,
    /// By constraint: whether it follows from the fields above.
    pub is_explained: Vec<bool>,
}

/// A task, or without demands an event such as a milestone.
#[derive(Default)]
pub struct Activity {
    /// Its start is at least each of these,
    pub earliest: Vec<Amount>,
    /// and at most each of these.
    pub latest: Vec<Amount>,
    pub demands: Vec<Demand>,
}

/// While it is present, an activity takes `usage` of a resource for `duration`, from `offset` after its start.
pub struct Demand {
    pub resource: u32,
    /// Its number among the resource's demands.
    pub place: u32,
    pub offset: Amount,
    pub duration: Amount,
    pub usage: Amount,
    pub present: Amount,
}

#[derive(Default)]
pub struct Resource {
    pub capacity: i64,
    /// Whether it runs one activity at a time.
    pub is_machine: bool,
    pub demand_count: usize,
    /// By `before * demand_count + after`. Empty if there are none.
    pub setups: Vec<i64>,
    /// Whether a set-up also holds between activities that are not neighbours.
    pub is_pairwise: bool,
}

/// `start[from] + Σ lag <= start[to]`.
pub struct Precedence {
    pub from: u32,
    pub to: u32,
    pub lag: Vec<Amount>,
}

/// Each coordinate is the start of an activity: first across the strip, then along it.
pub struct Rectangle {
    pub corner: [u32; 2],
    pub sizes: [Amount; 2],
}

/// The state of recognition.
struct Finder<'m> {
    aliases: &'m Aliases,
    model: &'m Model,
    choices: Choices<'m>,
    /// By variable: whether it is a point in time, and which; and whether equations tie it to the objective.
    is_time: Vec<bool>,
    moments: Vec<Option<Moment>>,
    is_cost: Vec<bool>,
    /// Variables that only say in which order activities come. The engine works them out.
    order_variables: Vec<VarId>,
    has_circuit: bool,
    found: Schedule,
}

impl Schedule {
    pub(super) fn find(structure: &Structure) -> Option<Self> {
        let (model, count) = (structure.model, structure.model.variables.len());
        let mut finder = Finder {
            aliases: structure.aliases(),
            model,
            choices: Choices::new(model, structure.aliases()),
            is_time: vec![false; count],
            moments: vec![None; count],
            is_cost: vec![false; count],
            order_variables: Vec::new(),
            has_circuit: structure.longest_route().is_some(),
            found: Self { is_explained: vec![false; model.constraints.len()], ..Self::default() },
        };
        let declared = finder.declared_resources(structure.resources())?;
        finder.mark_costs();
        let (rules, equalities) = finder.rules(declared.is_empty());
        finder.tie_moments(&rules, &declared);
        finder.post_resources(declared)?;
        let orderings = finder.post_precedences(&rules, &equalities)?;
        finder.post_orderings(orderings);
        let is_shared = finder.found.resources.iter().any(|resource| resource.demand_count > 1);
        let is_schedule = is_shared || !finder.found.rectangles.is_empty();
        (is_schedule && finder.found.activities.len() <= MOST_ACTIVITIES).then_some(())?;
        finder.finish(&rules)
    }
}
