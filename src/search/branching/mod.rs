//! Choosing the next decision.

mod activity;
mod costs;
mod floats;
mod graph;
mod hints;
mod memory;
mod phase;
mod priority;
mod scores;
mod sets;
mod target;
mod unbounded;
mod values;

use std::sync::Arc;

use activity::Activity;
use costs::Costs;
use fastrand::Rng;
use floats::Floats;
pub use graph::Graph;
pub use hints::Hints;
pub use memory::{Memory, VariableMemory};
use phase::{Phase, Selection};
use rustc_hash::FxHashMap;
use scores::Scores;
use serde::{Deserialize, Serialize};
use target::Target;
use unbounded::Tempering;

use crate::engine::{Atom, Domains, Engine, IntView, Lit, SignedVar, Trailed};
use crate::lower::Lowered;
use crate::model::{Model, ValueChoice, VarChoice, VarId};

/// How to pick a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Order {
    /// The search annotation.
    Model,
    DomWdeg,
    DomDdeg,
    /// dom/wdeg, but first the variable whose decision failed last.
    LastConflict,
    /// The activity of literals.
    Activity,
    /// The activity of whole variables.
    VariableActivity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Style {
    pub order: Order,
    /// Whether values follow [`Branching::guide`], where there is one.
    pub guided: bool,
}

pub struct Branching {
    /// A value for each variable that lowering made: a solution to stay close to.
    pub guide: Option<Arc<[i64]>>,
    /// Stands in for the guide in activity search.
    target: Target,
    pub random: Rng,
    /// Time spent choosing, in the units of `Engine::work`.
    pub work: u64,
    /// The annotation's phases, and then one for the model's other own variables.
    phases: Vec<Phase>,
    /// The way through the phases, if that is not their order.
    steps: Vec<priority::Step>,
    pub hints: Hints,
    /// `None` also for a float, which `floats` looks after.
    objective: Option<IntView>,
    costs: Costs,
    floats: Floats,
    tempering: Tempering,
    /// The engine's variables before this one are fixed.
    first_open: Trailed,
    scores: Option<Scores>,
    measures_impact: bool,
    /// By literal, and by variable.
    activities: [Activity; 2],
    comparisons: FxHashMap<SignedVar, Vec<Lit>>,
    learnt_count: u64,
    uses_scores: bool,
    /// Failures since the last that added to the weights.
    unblamed: u64,
    last_decision: Option<(IntView, ValueChoice)>,
    last_conflict: Option<(IntView, ValueChoice)>,
    events_before_decision: usize,
}

impl Branching {
    pub fn new(model: &Model, lowered: &mut Lowered, seed: u64) -> Self {
        let Lowered { engine: Engine { domains, .. }, variables, objective, hints, .. } = lowered;
        let views = |ids: &mut dyn Iterator<Item = VarId>| -> Vec<IntView> {
            ids.flat_map(|id| variables[id.index()].views()).copied().collect()
        };
        let floats = Floats::new(hints, domains);
        let deciding = model.search.phases.iter().filter(|phase| phase.nesting.selector.is_none());
        let mut phases: Vec<Phase> = deciding.map(|phase| Phase::annotated(phase, variables, domains)).collect();
        let mut own = views(&mut model.ids().filter(|id| !model.variables[id.index()].defined));
        own.retain(|view| objective.is_none_or(|objective| objective.var.positive() != view.var.positive()));
        own.retain(|view| !floats.owns(view.var, domains));
        phases.push(Phase::new(own, Selection::Model(VarChoice::InputOrder), ValueChoice::Min, domains));

        let preferred: Vec<usize> =
            phases.iter().flat_map(|phase| &phase.views).map(|view| view.var.variable()).collect();
        let orders = hints.orders.iter().map(|lit| lit.var().variable());
        let by_literal: Vec<usize> = preferred.iter().copied().chain(orders).collect();
        let warm_start = model.search.warm_start.iter();
        let warm_start = warm_start.flat_map(|(id, value)| variables[id.index()].spell(&value.constant()));
        for phase in phases.iter().rev() {
            let prefers_high =
                matches!(phase.value_choice, ValueChoice::Max | ValueChoice::ReverseSplit | ValueChoice::OutMin);
            for &view in &phase.views {
                domains.set_last_value(view, if prefers_high { domains.max(view) } else { domains.min(view) });
            }
        }
        Self {
            guide: None,
            target: Target::default(),
            random: Rng::with_seed(seed),
            work: 0,
            hints: Hints::new(warm_start.collect(), domains),
            objective: objective.filter(|_| hints.float_objective.is_none()),
            costs: Costs::new(domains),
            floats,
            tempering: Tempering::new(&hints.unbounded, *objective),
            first_open: domains.new_trailed(0),
            scores: None,
            measures_impact: phases.iter().any(|phase| phase.selection == Selection::Model(VarChoice::Impact)),
            activities: [Activity::new(by_literal.into_iter()), Activity::new(preferred.into_iter())],
            phases,
            steps: priority::steps(&model.search.phases, variables, domains),
            comparisons: std::mem::take(&mut hints.comparisons),
            learnt_count: 0,
            uses_scores: false,
            unblamed: 0,
            last_decision: None,
            last_conflict: None,
            events_before_decision: 0,
        }
    }

    /// Builds, at the root, what an order needs.
    pub fn prepare(&mut self, order: Order, model: &Model, lowered: &Lowered) {
        self.uses_scores = match order {
            Order::Model => {
                self.phases.iter().any(|phase| phase.selection.needs_scores()) || priority::needs_scores(&self.steps)
            }
            Order::DomWdeg | Order::DomDdeg | Order::LastConflict => true,
            Order::Activity | Order::VariableActivity => false,
        };
        if self.uses_scores {
            self.graph(model, lowered);
        }
        if self.guide.is_some() {
            self.costs.find(model, lowered);
        }
        self.last_conflict = None;
    }

    pub fn graph(&mut self, model: &Model, lowered: &Lowered) -> &Graph {
        &self.scores.get_or_insert_with(|| Scores::new(Graph::new(model, lowered))).graph
    }

    /// Sets of variables that may be enough to decide a solution: the first phase, the annotation, and all own ones.
    pub fn decision_pools(&self) -> Vec<Vec<IntView>> {
        let counts = [(self.phases.len() - 1).max(1), self.phases.len(), 1];
        counts.map(|count| self.phases[..count].iter().flat_map(|phase| &phase.views).copied().collect()).into()
    }

    /// The atom of the next left branch, or `None` if only floats are open, and the annotation has none to split.
    pub fn decide(&mut self, style: Style, domains: &mut Domains) -> Option<Atom> {
        self.events_before_decision = domains.event_count();
        let chosen = self.follow_hints(domains).or_else(|| self.tempering.enclose(domains));
        let chosen = chosen.or_else(|| match style.order {
            Order::Activity | Order::VariableActivity => self.by_activity(style, domains),
            _ => self.by_phase(style, domains),
        });
        // The outputs of a black box are among what is left, and must not be guessed.
        let chosen = chosen.or_else(|| self.floats.sample(domains, &mut self.random));
        let chosen = chosen.or_else(|| self.finish(style, domains));
        chosen.map(|atom| self.tempering.temper(atom, domains))
    }

    pub fn halve_float(&self, domains: &mut Domains) -> Option<Atom> {
        self.floats.decide(domains)
    }

    #[inline]
    pub fn has_only_floats(&self, domains: &mut Domains) -> bool {
        self.floats.are_open(domains) && self.first_open_integer(domains).is_none()
    }

    fn first_open_integer(&self, domains: &mut Domains) -> Option<IntView> {
        let open = |var| !domains.is_fixed(SignedVar::view(var)) && !self.floats.owns(var, domains);
        let count = domains.variable_count();
        let found = (domains.get(self.first_open) as usize..count).find(|&var| open(SignedVar::of(var)));
        domains.put(self.first_open, found.unwrap_or(count) as i64);
        Some(SignedVar::of(found?).view())
    }

    fn follow_hints(&mut self, domains: &mut Domains) -> Option<Atom> {
        if self.guide.is_some() || self.hints.is_empty() { None } else { self.hints.follow(domains) }
    }

    fn by_phase(&mut self, style: Style, domains: &mut Domains) -> Option<Atom> {
        let retry =
            self.last_conflict.filter(|&(view, _)| style.order == Order::LastConflict && !domains.is_fixed(view));
        self.last_conflict = retry;
        self.last_decision = retry.or_else(|| {
            if style.order == Order::Model && !self.steps.is_empty() {
                let Self { phases, steps, scores, random, work, .. } = self;
                return priority::Walk { phases, domains, scores: scores.as_mut(), random, work }.select(steps);
            }
            self.phases.iter().find_map(|phase| {
                let selection = match style.order {
                    Order::Model => phase.selection,
                    Order::DomDdeg => Selection::DomDDeg,
                    _ => Selection::DOM_WDEG,
                };
                let view = phase.select(selection, domains, self.scores.as_mut(), &mut self.random, &mut self.work)?;
                Some((view, phase.value_choice))
            })
        });
        let (view, choice) = self.last_decision?;
        if self.floats.owns(view.var, domains) {
            self.last_decision = None;
            return Some(floats::choose(choice, view, domains, &mut self.random));
        }
        Some(match self.guided_value(style, view, domains).filter(|&value| domains.contains(view, value)) {
            Some(value) => values::towards(view, value, domains),
            None => values::choose(choice, view, domains, &mut self.random),
        })
    }

    fn by_activity(&mut self, style: Style, domains: &mut Domains) -> Option<Atom> {
        let defers = style.guided && self.guide.is_some();
        let kind = usize::from(style.order == Order::VariableActivity);
        loop {
            let Some(var) = self.activities[kind].best(domains, &mut self.work) else {
                return defers.then(|| self.costs.next_at_least(domains))?;
            };
            let view = self.open_comparison(var, domains).map_or(var.view(), |lit| lit.var().positive().view());
            let atom = self.by_memory(style, view, domains);
            if !defers || !self.costs.rise_with(atom, domains) || domains.level() == 0 {
                return Some(atom);
            }
            self.activities[kind].set_best_aside(domains.level(), &mut self.work);
        }
    }

    /// What is learnt about the values of a wide variable holds for those alone, so its comparisons go first.
    fn open_comparison(&self, var: SignedVar, domains: &Domains) -> Option<Lit> {
        if self.comparisons.is_empty() || self.learnt_count < domains.parameters().clauses_before_comparisons {
            return None;
        }
        self.comparisons.get(&domains.owner(var))?.iter().copied().find(|&lit| domains.is_open(lit))
    }

    /// The value of the guide, else the last one; the objective always tries for better.
    fn by_memory(&self, style: Style, view: IntView, domains: &Domains) -> Atom {
        if let Some(objective) = self.objective.filter(|objective| objective.var.positive() == view.var) {
            return values::choose(ValueChoice::Split, objective, domains, &mut Rng::with_seed(0));
        }
        let value = self.guided_value(style, view, domains).unwrap_or_else(|| domains.last_value(view));
        values::towards(view, value, domains)
    }

    fn guided_value(&self, style: Style, view: IntView, domains: &Domains) -> Option<i64> {
        let target = (style.order == Order::Activity).then_some(&self.target.values[..]);
        let guide = self.guide.as_deref().or(target).filter(|_| style.guided)?;
        let value = *guide.get(domains.owner(view.var).variable())?;
        let is_linked = domains.owner(view.var) != view.var.positive();
        Some(match domains.as_lit(view.var.positive().view()).filter(|_| is_linked) {
            Some(lit) => view.apply(domains.atom_of(lit).holds_at(value).into()),
            None => view.apply(value),
        })
    }

    /// Fixes whatever is left but the floats, the objective first and at its best.
    fn finish(&mut self, style: Style, domains: &mut Domains) -> Option<Atom> {
        if let Some(objective) = self.objective.filter(|&objective| !domains.is_fixed(objective)) {
            return Some(objective.at_most(domains.min(objective)));
        }
        let view = self.first_open_integer(domains)?;
        Some(match style.order {
            Order::Activity | Order::VariableActivity => self.by_memory(style, view, domains),
            _ => view.at_most(domains.min(view)),
        })
    }

    /// After a propagation, whatever its result.
    #[inline]
    pub fn note_propagation(&mut self, domains: &Domains) {
        if self.measures_impact
            && let (Some((view, _)), Some(scores)) = (self.last_decision.take(), &mut self.scores)
        {
            let changes = domains.event_count().saturating_sub(self.events_before_decision);
            scores.note_impact(domains.owner(view.var).variable(), changes);
        }
    }

    /// After a failure, before backtracking.
    #[inline]
    pub fn note_failure(&mut self, engine: &Engine) {
        self.unblamed += 1;
        if let Some(scores) = self
            .scores
            .as_mut()
            .filter(|_| self.uses_scores || self.unblamed >= engine.domains.parameters().weight_period)
        {
            scores.blame(engine);
            self.unblamed = 0;
        }
        self.last_conflict = self.last_conflict.or(self.last_decision);
    }

    /// After a failure of a search that learns, before backtracking.
    pub fn aim(&mut self, style: Style, lowered: &Lowered) {
        if self.guide.is_none() && style.guided && style.order == Order::Activity {
            self.work += self.target.note_failure(&lowered.engine.domains, lowered.variable_count);
        }
    }

    /// Raises the activity of what took part in the last conflict.
    pub fn bump(&mut self, order: Order, engine: &Engine) {
        let domains = &engine.domains;
        let by_variable = order == Order::VariableActivity;
        let activity = &mut self.activities[usize::from(by_variable)];
        for premise in engine.involved().iter().filter(|premise| !self.floats.owns(premise.atom.var, domains)) {
            if by_variable {
                activity.bump(domains.owner(premise.atom.var).variable());
            } else if let Some(lit) = premise.lit.or_else(|| domains.find_literal(premise.atom)) {
                activity.bump(lit.var().variable());
            }
        }
        activity.decay(domains.parameters().activity_decay);
        self.work += 8 * engine.involved().len() as u64;
    }

    /// After a clause was learnt.
    pub fn note_learnt(&mut self, engine: &Engine) {
        if self.guide.is_none() && !self.hints.is_empty() {
            self.hints.blame(engine);
        }
        self.learnt_count += 1;
    }

    /// After every backtrack.
    #[inline]
    pub fn note_backtrack(&mut self, level: usize) {
        self.activities.iter_mut().for_each(|activity| activity.reopen(level));
    }
}
