//! The relaxation as the last propagator of a search: it runs when the engine has reached its fixpoint.

use serde::{Deserialize, Serialize};

use super::cuts::Found;
use super::linearise::{Linearised, linearise};
use super::lp::Lp;
use super::pace::Pace;
use super::placement::Placement;
use super::source::Source;
use crate::backoff::Backoff;
use crate::engine::{Atom, Domains, Failure};
use crate::lower::Lowered;
use crate::model::Model;
use crate::simplex::Outcome;
use crate::structure::Structure;

/// The work of making one term of a row.
const TERM_WORK: u64 = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    Never,
    /// Where it pays.
    Paced,
    /// At every node, with this much work for each.
    Always(u64),
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Counts {
    pub solves: u64,
    pub iterations: u64,
    pub failures: u64,
    pub cuts: u64,
    pub found: Found,
    pub rows: u64,
    pub columns: u64,
    pub work: u64,
}

impl Counts {
    fn of(lp: &Lp) -> Self {
        let (rows, columns) = (lp.rows.held.len() as u64, lp.columns.len() as u64);
        Self {
            solves: lp.solves,
            iterations: lp.programme.iterations(),
            failures: 0,
            cuts: lp.separation.added,
            found: lp.separation.cuts.found,
            rows,
            columns,
            work: lp.work(),
        }
    }

    /// With the effort since then, and the sizes and cuts as they are now.
    pub fn since(self, earlier: Self) -> Self {
        let (solves, iterations) = (self.solves - earlier.solves, self.iterations - earlier.iterations);
        Self { solves, iterations, failures: self.failures - earlier.failures, work: self.work - earlier.work, ..self }
    }

    pub fn absorb(&mut self, other: Self) {
        self.solves += other.solves;
        self.iterations += other.iterations;
        self.failures += other.failures;
        self.cuts += other.cuts;
        self.found.absorb(other.found);
        self.work += other.work;
        (self.rows, self.columns) = (self.rows.max(other.rows), self.columns.max(other.columns));
    }
}

pub struct Relaxation {
    pub usage: Use,
    /// The bound on the objective that propagation alone gave.
    pub plain_bound: f64,
    /// Whether its cuts are made whatever the gap is. Free search, which can come back to them, may say no.
    pub is_trusted: bool,
    /// An estimate of the share of its tree that branch and cut has closed.
    pub tree_weight: f64,
    lp: Option<Box<Lp>>,
    /// The programme of the whole model, while `lp` is that of a neighbourhood.
    outer: Option<Box<Lp>>,
    /// In a logged run: the rows that have steps, until the programme is built of them.
    logged_rows: Option<Linearised>,
    pace: Pace,
    /// The number of terms that the rows are known to exceed.
    fewest_terms: u64,
    /// The search's work at which it should next come to the root, while that is unsolved.
    next_visit: u64,
    /// Polishing is tried less and less often while it fails.
    polishing: Backoff,
    /// Of what no programme here has counted.
    past: Counts,
    work: u64,
}

impl Relaxation {
    /// Floats need the programme at once. Otherwise it is built when the search has done `delay` work or more.
    pub fn new(usage: Use, structure: &Structure, lowered: &Lowered, delay: u64) -> Self {
        let has_floats = lowered.hints.floats.iter().any(|&view| !lowered.engine.domains.is_fixed(view));
        let objective = lowered.hints.float_objective.map(Source::Float).or(lowered.objective.map(Source::Int));
        let mut relaxation = Self {
            usage,
            plain_bound: objective.map_or(0.0, |objective| objective.bounds(&lowered.engine.domains).0),
            is_trusted: true,
            tree_weight: 0.0,
            lp: None,
            outer: None,
            logged_rows: None,
            pace: Pace::default(),
            fewest_terms: structure.model.constraints.len() as u64,
            next_visit: if has_floats { 0 } else { delay },
            polishing: Backoff::new(4, u32::MAX),
            past: Counts::default(),
            work: 0,
        };
        if matches!(usage, Use::Always(_)) && !lowered.engine.domains.is_logged() || usage == Use::Paced && has_floats {
            relaxation.build(structure, lowered, u64::MAX);
        }
        relaxation
    }

    /// For a logged run, in the place of the model's rows.
    pub fn use_rows(&mut self, rows: Linearised) {
        self.logged_rows = Some(rows);
    }

    #[inline]
    pub fn work(&self) -> u64 {
        self.work
    }

    pub fn counts(&self) -> Counts {
        let mut counts = self.past;
        self.lp.iter().chain(&self.outer).for_each(|lp| counts.absorb(Counts::of(lp)));
        counts
    }

    /// Linearises the model over the current domains, in the place of the programme. Below the root, whose levels
    /// must then be taken for granted, that lasts until [`Relaxation::leave_neighbourhood`].
    pub fn renew(&mut self, structure: &Structure, lowered: &Lowered) {
        let Some(old) = self.lp.take() else { return };
        let (domains, (made, terms)) = (
            &lowered.engine.domains,
            linearise(structure, lowered, lowered.engine.domains.parameters().lp_most_terms as usize),
        );
        self.past.work += TERM_WORK * (terms + structure.model.constraints.len()) as u64 + 20 * self.fewest_terms;
        self.lp.insert(Box::new(Lp::new(made, domains.level()))).inherit(&old, domains);
        if domains.level() > 0 {
            self.outer = Some(old)
        } else {
            self.past.absorb(Counts::of(&old))
        }
        self.recount();
    }

    pub fn leave_neighbourhood(&mut self) {
        if let Some(inner) = self.outer.take().and_then(|outer| self.lp.replace(outer)) {
            self.past.absorb(Counts::of(&inner));
        }
    }

    pub fn lp(&self) -> Option<&Lp> {
        self.lp.as_deref()
    }

    pub fn with_lp<T>(&mut self, task: impl FnOnce(&mut Lp) -> T) -> Option<T> {
        let outcome = self.lp.as_deref_mut().map(task);
        self.recount();
        outcome
    }

    fn recount(&mut self) {
        self.work = self.past.work + self.lp.iter().chain(&self.outer).map(|lp| lp.work()).sum::<u64>();
    }

    pub fn is_root_solved(&self) -> bool {
        self.lp.as_ref().is_some_and(|lp| lp.separation.has_left_root)
    }

    /// Below the root, a first optimum is enough: the cuts may take long.
    fn is_paced(&self, is_root: bool) -> bool {
        self.is_root_solved() || !is_root && self.lp.as_ref().is_some_and(|lp| !lp.root.values.is_empty())
    }

    /// The search's work at which a run should end, so that the root can be worked on.
    pub fn next_visit(&self) -> u64 {
        if self.usage == Use::Paced && !self.is_root_solved() { self.next_visit } else { u64::MAX }
    }

    /// At the root: builds the programme, unless that takes more than twice this work.
    fn build(&mut self, structure: &Structure, lowered: &Lowered, work: u64) {
        let affordable = work.saturating_mul(2) / TERM_WORK;
        if affordable < 3 * self.fewest_terms || !lowered.engine.domains.may_use_rows() {
            return;
        } else if let Some(rows) = self.logged_rows.take() {
            self.lp.insert(Box::new(Lp::new(rows, 0))).separation.is_trusted = self.is_trusted;
            return self.recount();
        }
        let (made, terms) =
            linearise(structure, lowered, affordable.min(lowered.engine.domains.parameters().lp_most_terms) as usize);
        self.past.work += TERM_WORK * (terms + structure.model.constraints.len()) as u64;
        if (terms as u64) < affordable || affordable >= lowered.engine.domains.parameters().lp_most_terms {
            log::debug!("relaxation: {} columns, {} rows, {terms} terms", made.columns.len(), made.rows.len());
            self.lp.insert(Box::new(Lp::new(made, 0))).separation.is_trusted = self.is_trusted;
        }
        self.fewest_terms = terms as u64;
        self.recount();
    }

    /// The work that a call may take at this node, if there is to be one. `now` is the rest of the search's work.
    #[inline]
    fn grant(&mut self, structure: &Structure, lowered: &Lowered, now: u64) -> Option<u64> {
        let is_root = lowered.engine.domains.level() == 0;
        let work = match self.usage {
            Use::Always(work) => work,
            Use::Paced if self.is_paced(is_root) => return self.pace.grant(&lowered.engine, now),
            Use::Paced if is_root && now + self.work >= self.next_visit => {
                self.next_visit = 2 * (now + self.work) + 1000;
                (now / lowered.engine.domains.parameters().lp_root_divisor).checked_sub(self.work)?
            }
            _ => return None,
        };
        if self.lp.is_none() && is_root {
            self.build(structure, lowered, work);
        }
        self.lp.as_ref().map(|_| work)
    }

    /// Takes the engine's objective in the best solution.
    pub fn note_best(&mut self, best: Option<i64>, lowered: &Lowered) {
        self.lp.iter_mut().for_each(|lp| lp.best_band = lowered.hints.float_objective.and(best));
    }

    /// After the engine's fixpoint, and until the next. `is_last` says that floats are open and nothing else is.
    #[inline]
    pub fn propagate(
        &mut self,
        structure: &Structure,
        lowered: &mut Lowered,
        now: u64,
        is_last: bool,
    ) -> Result<(), Failure> {
        let grant = if is_last { Some(u64::MAX) } else { self.grant(structure, lowered, now) };
        grant.map_or(Ok(()), |work| self.run(lowered, work, now, is_last))
    }

    fn run(&mut self, lowered: &mut Lowered, work: u64, now: u64, is_last: bool) -> Result<(), Failure> {
        let is_paced = self.usage == Use::Paced && self.is_paced(lowered.engine.domains.level() == 0) && !is_last;
        let (Some(lp), engine) = (&mut self.lp, &mut lowered.engine) else { return Ok(()) };
        let (started, mut outcome) = (lp.work(), Ok(()));
        // Whether the relaxation failed before it changed anything, so that the search can go on as if it had not.
        let mut is_retractable = false;
        for exchange in 0..engine.domains.parameters().lp_most_exchanges {
            let events = engine.domains.event_count();
            outcome = lp.propagate(engine, started.saturating_add(work), is_last).map_err(Failure::from);
            let has_pruned = engine.domains.event_count() > events;
            is_retractable = outcome.is_err() && !has_pruned;
            if outcome.is_ok() && has_pruned {
                outcome = engine.propagate();
            }
            if outcome.is_err() || !has_pruned || lp.outcome == Some(Outcome::WorkLimit) || is_paced && exchange > 0 {
                break;
            }
        }
        if is_paced {
            self.pace.note_call(engine.domains.level(), lp.work() - started);
            if outcome == Err(Failure::Conflict) && !self.pace.note_refutation(engine, now, is_retractable) {
                outcome = Ok(());
            }
        }
        self.past.failures += u64::from(outcome.is_err());
        self.recount();
        outcome
    }

    /// Values for the floats, after a propagation that left nothing else open.
    pub fn place(&mut self, model: &Model, lowered: &mut Lowered) -> Option<Placement> {
        let polishes = self.polishing.is_due();
        let placement = self.lp.as_mut()?.place(model, lowered, polishes);
        if polishes || placement.is_some() {
            self.polishing.note(placement.is_some());
        }
        self.recount();
        placement
    }

    /// A decision on a float where the relaxation is most violated.
    pub fn split(&self, domains: &Domains) -> Option<Atom> {
        self.lp.as_ref()?.split(domains)
    }
}
