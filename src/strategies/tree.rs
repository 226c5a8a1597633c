//! Complete searches with restarts. While solutions come easily they ask for them in growing steps.

use super::strategy::{Entry, Next, Seat, Strategy, Turn, has_earned};
use crate::engine::{Atom, IntView};
use crate::lower::objective_sum;
use crate::model::Restart;
use crate::search::branching::{Order, Style};
use crate::search::{End, Evidence, Halt, Plan, Schedule, Search, Switch, learning, plain};

/// A solution that took at most this many failures came easily.
const EASY: u64 = 30;
/// How many times its share a search without learning gets on the way to a first solution, if learning does not pay.
const PLAIN_PROMISE: f64 = 15.0;
/// The same for branching on whole variables, which finds first solutions and is poor at proofs.
const OPENING_PROMISE: f64 = 2.5;

struct Tree {
    name: &'static str,
    share: f64,
    style: Style,
    learns: bool,
    restarts: Schedule,
    /// How far below the best solution the next run looks, beyond the one step that every run takes.
    stride: u64,
    /// Terms of the objective, which each run first tries at their least.
    hopes: Vec<IntView>,
}

impl Tree {
    fn new(search: &Search, name: &'static str, share: f64, style: Style, restart_scale: u64) -> Self {
        let options = search.shared.options;
        let restarts = Schedule::new(options.restarts(None).unwrap_or(Restart::Luby(restart_scale)));
        Self { name, share, style, learns: options.may_learn(), restarts, stride: 0, hopes: Vec::new() }
    }

    /// Activity comes from conflict analysis.
    fn if_learning<'a>(self) -> Entry<'a> {
        self.learns.then(|| Box::new(self) as _)
    }
}

pub fn model<'a>(search: &mut Search<'a>, _: Seat) -> Entry<'a> {
    search.shared.model.search.phases.first()?;
    Some(Box::new(Tree::new(search, "model", 1.5, Style { order: Order::Model, guided: false }, 500)))
}

pub fn activity<'a>(search: &mut Search<'a>, _: Seat) -> Entry<'a> {
    let style = Style { order: Order::Activity, guided: true };
    Tree::new(search, "activity", 2.0, style, 50).if_learning()
}

pub fn activity_with_saved_phase<'a>(search: &mut Search<'a>, _: Seat) -> Entry<'a> {
    let sum = objective_sum(search.shared.model, &search.state.lowered);
    let hopes = sum.iter().flat_map(|sum| &sum.terms).map(|term| term.1).collect();
    let style = Style { order: Order::Activity, guided: false };
    Tree { hopes, ..Tree::new(search, "activitySavedPhase", 2.5, style, 100) }.if_learning()
}

pub fn variable_activity<'a>(search: &mut Search<'a>, _: Seat) -> Entry<'a> {
    let style = Style { order: Order::VariableActivity, guided: true };
    Tree::new(search, "variableActivity", 0.4, style, 50).if_learning()
}

pub fn dom_wdeg<'a>(search: &mut Search<'a>, _: Seat) -> Entry<'a> {
    let style = Style { order: Order::LastConflict, guided: true };
    let tree = Tree::new(search, "domWdeg", 0.4, style, 100);
    Some(Box::new(Tree { learns: search.shared.options.learning() == Switch::On, ..tree }))
}

impl Strategy<'_> for Tree {
    fn name(&self) -> &'static str {
        self.name
    }

    fn share(&self, _: Seat) -> f64 {
        self.share
    }

    fn promise(&self, search: &Search) -> f64 {
        let pays =
            Evidence::so_far(search).pays_since(Evidence::default(), search.shared.options.tuning.fewest_conflicts);
        match self.style.order {
            _ if search.shared.has_solution() => 1.0,
            _ if !self.learns && pays == Some(false) => PLAIN_PROMISE,
            Order::VariableActivity => OPENING_PROMISE,
            _ => 1.0,
        }
    }

    /// Weights need the constraint graph, which is worth waiting for only if another search can go first.
    fn is_ready(&self, search: &Search) -> bool {
        let options = search.shared.options;
        self.style.order != Order::LastConflict
            || !options.may_learn()
            || has_earned(search, options.tuning.graph_price)
    }

    fn play(&mut self, search: &mut Search, Turn { deadline, .. }: Turn) -> Result<Next, Halt> {
        let plan = Plan { deadline, ..Plan::new(self.style, self.restarts.next_limit()) };
        if !self.learns {
            let forgets = search.is_grown() && search.shared.options.may_learn() && !search.shared.enumerates();
            return plain::run(search, Plan { forgets, ..plan }).map(|_| Next::Again);
        }
        search.settle_at_root()?;
        let domains = &mut search.state.lowered.engine.domains;
        self.hopes.iter().for_each(|&term| domains.set_last_value(term, domains.min(term)));
        search.charge(self.hopes.len() as u64);
        let bold: Option<Atom> = search.objective().filter(|_| self.stride > 0).map(|objective| {
            let (min, max) = search.domains().bounds(objective);
            objective.at_most(max.saturating_sub_unsigned(self.stride.min(max.abs_diff(min) / 2)))
        });
        let plan = match bold {
            Some(_) => Plan { failures: 2 * EASY, assumptions: bold.as_slice(), ..plan },
            None => Plan { patience: search.shared.options.tuning.dive_patience, ..plan },
        };
        let (best, failures) = (search.shared.best(), search.state.counters.failures);
        let end = learning::run(search, Plan { stop_at_solution: true, ..plan })?;
        let gain = best.zip(search.shared.best()).map_or(0, |(old, new)| old.abs_diff(new));
        self.stride = match end {
            End::Solution if search.state.counters.failures - failures <= EASY => gain.saturating_mul(2),
            End::Solution => self.stride / 2,
            _ => self.stride / 8,
        };
        Ok(Next::Again)
    }
}
