//! Tree searches with restarts: the annotation, VSIDS with solution-based or saved phases, and dom/wdeg with last-conflict.

use super::strategy::{Entry, Next, Strategy, Turn, Worker, has_earned};
use crate::engine::IntView;
use crate::model::Restart;
use crate::parameters::Parameters;
use crate::search::StrategyKind;
use crate::search::branching::{Order, Style};
use crate::search::{Halt, LearningUtility, ObjectiveStep, Plan, Schedule, Search, Switch, plain};

struct Tree {
    kind: StrategyKind,
    share: f64,
    style: Style,
    learns: bool,
    restarts: Schedule,
    step: ObjectiveStep,
    /// Terms of the objective, which each run first tries at their least.
    cost_terms: Vec<IntView>,
}

impl Tree {
    fn new(search: &Search, kind: StrategyKind, share: f64, style: Style, restart_scale: u64) -> Self {
        let options = search.shared.options;
        let restarts = Schedule::new(options.restarts(None).unwrap_or(Restart::Luby(restart_scale)));
        Self {
            kind,
            share,
            style,
            learns: options.may_learn(),
            restarts,
            step: ObjectiveStep::default(),
            cost_terms: Vec::new(),
        }
    }

    /// Activity comes from conflict analysis.
    fn if_learning<'a>(self) -> Entry<'a> {
        self.learns.then(|| Box::new(self) as _)
    }
}

pub fn model<'a>(search: &mut Search<'a>, _: Worker) -> Entry<'a> {
    search.shared.model.search.phases.first()?;
    Some(Box::new(Tree::new(
        search,
        StrategyKind::Model,
        search.parameters().model_share,
        Style { order: Order::Model, guided: false },
        search.parameters().model_restart_scale,
    )))
}

pub fn activity<'a>(search: &mut Search<'a>, _: Worker) -> Entry<'a> {
    let style = Style { order: Order::Activity, guided: true };
    Tree::new(
        search,
        StrategyKind::Activity,
        search.parameters().activity_share,
        style,
        search.parameters().activity_restart_scale,
    )
    .if_learning()
}

pub fn activity_with_saved_phase<'a>(search: &mut Search<'a>, _: Worker) -> Entry<'a> {
    let sum = search.objective_sum();
    let cost_terms = sum.iter().flat_map(|sum| &sum.terms).map(|term| term.1).collect();
    let style = Style { order: Order::Activity, guided: false };
    Tree {
        cost_terms,
        ..Tree::new(
            search,
            StrategyKind::ActivitySavedPhase,
            search.parameters().activity_saved_phase_share,
            style,
            search.parameters().activity_saved_phase_restart_scale,
        )
    }
    .if_learning()
}

pub fn variable_activity<'a>(search: &mut Search<'a>, _: Worker) -> Entry<'a> {
    let style = Style { order: Order::VariableActivity, guided: true };
    Tree::new(
        search,
        StrategyKind::VariableActivity,
        search.parameters().variable_activity_share,
        style,
        search.parameters().variable_activity_restart_scale,
    )
    .if_learning()
}

pub fn dom_wdeg<'a>(search: &mut Search<'a>, _: Worker) -> Entry<'a> {
    let style = Style { order: Order::LastConflict, guided: true };
    let tree = Tree::new(
        search,
        StrategyKind::DomWdeg,
        search.parameters().dom_wdeg_share,
        style,
        search.parameters().dom_wdeg_restart_scale,
    );
    Some(Box::new(Tree { learns: search.shared.options.learning() == Switch::On, ..tree }))
}

/// Every thread must have one tree search that is always ready.
pub fn needs_dom_wdeg(search: &Search) -> bool {
    !search.shared.options.may_learn() || !search.parameters().use_activity
}

impl Strategy<'_> for Tree {
    fn kind(&self) -> StrategyKind {
        self.kind
    }

    fn share(&self, _: &Parameters) -> f64 {
        self.share
    }

    fn share_factor(&self, search: &Search) -> f64 {
        let pays = LearningUtility::so_far(search).pays_since(
            LearningUtility::default(),
            search.parameters().fewest_conflicts,
            search.parameters(),
        );
        match self.style.order {
            Order::Activity if !self.style.guided && search.shared.has_solution() => {
                1.0 + search.parameters().closing_factor * (1.0 - search.state.freshness())
            }
            _ if search.shared.has_solution() => 1.0,
            _ if !self.learns && pays == Some(false) => search.parameters().plain_factor,
            Order::VariableActivity => search.parameters().opening_factor,
            _ => 1.0,
        }
    }

    /// Weights need the constraint graph, which is worth waiting for only if another search can go first.
    fn is_ready(&self, search: &Search) -> bool {
        self.style.order != Order::LastConflict
            || needs_dom_wdeg(search)
            || has_earned(search, search.parameters().graph_price)
    }

    fn play(&mut self, search: &mut Search, Turn { deadline, .. }: Turn) -> Result<Next, Halt> {
        let plan = Plan { deadline, ..Plan::new(self.style, self.restarts.next_limit()) };
        if !self.learns {
            let forgets = search.is_grown() && search.shared.options.may_learn() && !search.shared.enumerates();
            return plain::run(search, Plan { forgets, ..plan }).map(|_| Next::Again);
        }
        search.settle_at_root()?;
        self.cost_terms.iter().for_each(|&term| search.set_phase(term, search.domains().min(term)));
        search.charge(self.cost_terms.len() as u64);
        let plan = match self.step.0 {
            0 => Plan { patience: search.parameters().dive_patience, ..plan },
            _ => Plan { failures: 2 * search.parameters().easy_failures, ..plan },
        };
        self.step.run(search, plan).map(|_| Next::Again)
    }
}
