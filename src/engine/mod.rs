//! A lazy clause generation engine: domains, propagation to a fixpoint, and conflict analysis.
//!
//! Reasons and decisions are atoms over integer variables, as in Aries and Pumpkin. An atom gets a literal only when a
//! clause needs one, and a reason is built only when analysis asks for it.

mod analysis;
mod assuming;
mod clauses;
mod cycles;
mod domain;
pub mod log;
mod propagation;

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use analysis::Analysis;
pub use analysis::cause::{Cause, Conflict, Failure, Reason};
use analysis::cutting_planes::CuttingPlanes;
pub use analysis::row::Row;
pub use analysis::why::{Why, because};
use assuming::Assumed;
use clauses::{Clauses, PERMANENT};
use cycles::Watchdog;
pub use cycles::inequality::Inequality;
pub use domain::atom::{Atom, IntView, LIMIT, Lit, Relation, SignedVar};
pub use domain::literals::StableAtom;
pub use domain::ordinal::{from_ordinal, ordinal};
pub use domain::trail::Past;
pub use domain::{Domains, Trailed};
use log::Log;
use propagation::incomplete::Deferred;
use propagation::probing::ImplicationGraph;
pub use propagation::propagator::{Propagator, Pruning, Status};
pub use propagation::queue::Priority;
pub use propagation::subscriptions::{Slack, Subscriptions};
use propagation::trail_budget::TrailBudget;

use crate::parameters::Parameters;

/// A propagator with more variables is no link of a chain.
const WIDEST_LINK: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PropagatorId(usize);

struct Posted {
    propagator: Box<dyn Propagator>,
    scope: Box<[SignedVar]>,
    /// A rough price of one run, in the units of [`Engine::work`].
    cost: u32,
    repeats_variable: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub propagations: u64,
    /// The true literals whose clauses were visited.
    pub unit_propagations: u64,
    /// Those that were analysed.
    pub conflicts: u64,
    pub learnt_literals: u64,
    /// How often analysis went through a learnt clause.
    pub learnt_reasons: u64,
}

impl Counts {
    /// Both kinds, which then count from zero again.
    pub fn take_propagations(&mut self) -> (u64, u64) {
        (std::mem::take(&mut self.propagations), std::mem::take(&mut self.unit_propagations))
    }
}

/// Constraints are added at the root. Propagate before each decision.
pub struct Engine {
    pub domains: Domains,
    pub counts: Counts,
    /// Ends a long propagation with [`Failure::Interrupted`].
    pub interrupt: Arc<AtomicBool>,
    interrupted: bool,
    clauses: Clauses,
    propagators: Vec<Posted>,
    decisions: Vec<Atom>,
    /// How much of the literal stack the clauses have seen.
    literal_head: usize,
    /// How much of the trail the differences have seen.
    event_head: usize,
    failed_propagator: Option<usize>,
    analysis: Analysis,
    cutting_planes: Option<CuttingPlanes>,
    assumed: Assumed,
    /// Events before this one are left out of reasons.
    first_premise: u32,
    work: u64,
    watchdog: Watchdog,
    budget: TrailBudget,
    deferred: Deferred,
    implication_graph: ImplicationGraph,
}

impl Engine {
    #[cfg(test)]
    pub fn new() -> Self {
        Self::with_parameters(Parameters::default())
    }

    pub fn with_parameters(parameters: Parameters) -> Self {
        let mut domains = Domains::new(parameters);
        Self {
            watchdog: Watchdog::default(),
            budget: TrailBudget::default(),
            deferred: Deferred::new(&mut domains),
            implication_graph: ImplicationGraph::default(),
            domains,
            counts: Counts::default(),
            interrupt: Arc::default(),
            interrupted: false,
            clauses: Clauses { inlines_binaries: true, ..Clauses::default() },
            propagators: Vec::new(),
            decisions: Vec::new(),
            literal_head: 0,
            event_head: 1,
            failed_propagator: None,
            analysis: Analysis::default(),
            cutting_planes: None,
            assumed: Assumed::default(),
            first_premise: 1,
            work: 0,
        }
    }

    /// Adds a propagator, which first runs in the next propagation.
    pub fn post(&mut self, propagator: impl Propagator) -> PropagatorId {
        self.post_boxed(Box::new(propagator))
    }

    fn post_boxed(&mut self, propagator: Box<dyn Propagator>) -> PropagatorId {
        debug_assert_eq!(self.domains.level(), 0);
        let id = self.domains.queue.add(propagator.priority());
        self.domains.log().into_iter().for_each(Log::name_propagator);
        self.propagators.push(Posted { propagator, scope: Box::default(), cost: 0, repeats_variable: false });
        self.subscribe(id);
        PropagatorId(id as usize)
    }

    fn subscribe(&mut self, id: u32) {
        let (posted, mut scope) = (&mut self.propagators[id as usize], Vec::new());
        posted.propagator.subscribe(&mut Subscriptions::new(&mut self.domains, id, &mut scope));
        self.domains.queue.wake(id);
        let mentions = scope.len();
        scope.sort_unstable();
        scope.dedup();
        posted.cost = 8 + scope.len().min(1 << 16) as u32 * [0, 1, 10, 20][posted.propagator.priority() as usize];
        if (2..=WIDEST_LINK).contains(&scope.len()) {
            self.domains.queue.remember_tags(id);
        }
        (posted.repeats_variable, posted.scope) = (scope.len() < mentions, scope.into());
    }

    /// At the root: changes a propagator that has subscribed to nothing but terms over these variables, and has it
    /// subscribe anew.
    pub fn rewrite<P: Propagator>(
        &mut self,
        id: PropagatorId,
        terms: &[SignedVar],
        change: impl FnOnce(&mut P, &mut Domains),
    ) {
        terms.iter().for_each(|&var| self.domains.drop_term(var, id.0 as u32));
        let (propagator, domains) = self.revise(id);
        change(propagator, domains);
        self.subscribe(id.0 as u32);
    }

    /// A posted propagator, to be changed at the root. It runs in the next propagation.
    pub fn revise<P: Propagator>(&mut self, id: PropagatorId) -> (&mut P, &mut Domains) {
        self.domains.queue.wake(id.0 as u32);
        let propagator: &mut dyn Any = self.propagators[id.0].propagator.as_mut();
        (propagator.downcast_mut().expect("the id belongs to this type"), &mut self.domains)
    }

    pub fn propagator<P: Propagator>(&self, id: PropagatorId) -> &P {
        let propagator: &dyn Any = self.propagators[id.0].propagator.as_ref();
        propagator.downcast_ref().expect("the id belongs to this type")
    }

    pub fn propagator_count(&self) -> usize {
        self.propagators.len()
    }

    fn scope(&self, propagator: usize) -> &[SignedVar] {
        &self.propagators[propagator].scope
    }

    /// Whether a propagator is small enough to carry bounds along a chain.
    fn is_link(&self, propagator: u32) -> bool {
        (2..=WIDEST_LINK).contains(&self.scope(propagator as usize).len())
    }

    pub fn add_clause(&mut self, literals: impl IntoIterator<Item = Lit>) -> Result<(), Conflict> {
        self.add_root_clause(&mut literals.into_iter().collect(), PERMANENT, 0.0)
    }

    fn add_root_clause(&mut self, literals: &mut Vec<Lit>, glue: u32, activity: f32) -> Result<(), Conflict> {
        debug_assert_eq!(self.domains.level(), 0);
        literals.retain(|&lit| !self.domains.is_false(lit));
        literals.sort_unstable();
        literals.dedup();
        if literals.iter().any(|&lit| self.domains.is_true(lit)) || literals.windows(2).any(|pair| pair[0] == !pair[1])
        {
            return Ok(());
        }
        match literals[..] {
            [] => Err(self.domains.fail(self.domains.fact())),
            [unit] => self.domains.set_true(unit, self.domains.fact()),
            _ => {
                self.log_clause(literals);
                self.clauses.add(literals, glue, activity);
                Ok(())
            }
        }
    }

    /// Adds `enabler -> before + gap <= after` over two different variables, neither a Boolean.
    pub fn add_difference(
        &mut self,
        enabler: Lit,
        before: SignedVar,
        gap: i64,
        after: SignedVar,
    ) -> Result<(), Conflict> {
        self.domains.add_difference(enabler, before, gap, after)
    }

    /// Turns reasons on or off, at the root. [`Engine::learn`] needs them, and a log always has them.
    pub fn set_explaining(&mut self, explaining: bool) {
        debug_assert_eq!(self.domains.level(), 0);
        self.domains.explaining = explaining || self.domains.is_logged();
    }

    /// Opens a level and makes the atom true there. The atom must not be false.
    pub fn decide(&mut self, atom: Atom) {
        self.domains.push_level();
        self.decisions.push(atom);
        let consistent = self.domains.set(self.domains.unlinked(atom), Cause::DECISION);
        debug_assert!(consistent.is_ok(), "a decision is not false");
    }

    /// Sets an atom that holds at the root, at whatever level the search is.
    #[inline]
    pub fn set_fact(&mut self, atom: Atom) -> Result<(), Conflict> {
        self.failed_propagator = None;
        self.domains.set(atom, Cause::FACT)
    }

    /// The decision of each level.
    pub fn decisions(&self) -> &[Atom] {
        &self.decisions
    }

    pub fn backtrack(&mut self, level: usize) {
        if level < self.domains.level() {
            self.domains.undo_to(level);
            self.decisions.truncate(level);
            self.literal_head = self.domains.assigned.len();
            self.event_head = self.domains.trail.len();
            self.failed_propagator = None;
            self.note_backtrack(level);
        }
    }

    /// A deterministic measure of the time spent so far, very roughly in nanoseconds.
    pub fn work(&self) -> u64 {
        2 * (self.work + self.clauses.work)
    }

    /// Whether every propagation from now on ends with [`Failure::Interrupted`].
    pub fn is_spent(&self) -> bool {
        self.interrupted
    }
}
