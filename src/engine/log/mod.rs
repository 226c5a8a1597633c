//! Proof logging: each clause, fact and nogood of a run, with the inferences and the earlier nogoods behind it.
//!
//! A step takes the root's domains for granted, as reasons do. So each change at the root becomes a step, before any
//! step that may rest on it. An engine without a log does none of this.

mod derivation;
mod origin;
mod root;
mod rows;
mod sequences;
pub mod trace;

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::analysis::cause::Source;
use super::domain::event::Change;
use super::domain::listeners::EdgeId;
use super::domain::literals::stored_form;
use super::{Atom, Cause, Domains, Engine, Lit, Past, Reason, SignedVar};
use derivation::Walk;
pub use origin::{Origin, OriginKind};
pub use rows::Quantity;
use sequences::Refutations;
use trace::{Code, TRUE, Trace};

pub struct Log {
    pub trace: Trace,
    /// By half a code. Each is `x >= v` or `x = v` over an unsigned variable, and no linked literal.
    pub atoms: Vec<Atom>,
    codes: FxHashMap<Atom, Code>,
    /// Of what is posted or set from outside a propagation. Deriving a nogood makes that the origin.
    pub origin: Origin,
    /// The side of the origin's row that the difference constraints now being posted are, or zero if they are none.
    pub side: i64,
    /// Until the trace has so many words, it holds only nogoods, which any checker of DRCP knows.
    pub plain_words: u64,
    /// The nogoods of the clauses that lowering made, until the relaxation takes them.
    pub model_clauses: Vec<(Origin, Vec<Atom>)>,
    /// By propagator.
    propagators: Vec<Origin>,
    /// By the fingerprint of its literals.
    clauses: FxHashMap<u64, Origin>,
    /// By source and place, each with its side.
    edges: FxHashMap<(SignedVar, u32), (i64, Origin)>,
    /// By variable: whether a step has narrowed its domain at the root.
    has_facts: Vec<bool>,
    /// The events at the root that are steps already.
    logged_events: usize,
    walk: Walk,
    refutations: Refutations,
}

/// The same for any order of the items.
fn fingerprint(items: impl IntoIterator<Item = u32>) -> u64 {
    let mixed = |item: u32| xxhash_rust::xxh3::xxh3_64(&item.to_le_bytes());
    items.into_iter().map(mixed).fold(0, u64::wrapping_add)
}

impl Log {
    /// A long trace goes to a file in this folder.
    pub fn new(folder: PathBuf) -> Self {
        Self {
            trace: Trace::new(folder),
            atoms: vec![Atom::TRUE],
            codes: FxHashMap::default(),
            origin: Origin::KNOWN,
            side: 0,
            plain_words: 0,
            model_clauses: Vec::new(),
            propagators: Vec::new(),
            clauses: FxHashMap::default(),
            edges: FxHashMap::default(),
            has_facts: Vec::new(),
            logged_events: 0,
            walk: Walk::default(),
            refutations: Refutations::default(),
        }
    }

    fn code(&mut self, atom: Atom, domains: &Domains) -> Code {
        let (atom, is_negated) = stored_form(domains.unlinked(atom));
        let code = match atom.var.variable() {
            // These are the constants: true, and zero.
            constant @ 0..2 => Code::from(!atom.holds_at(i64::from(constant == 0))),
            _ => *self.codes.entry(atom).or_insert_with(|| {
                self.atoms.push(atom);
                2 * (self.atoms.len() as Code - 1)
            }),
        };
        code ^ Code::from(is_negated)
    }

    /// Without the constant truth.
    fn codes_of(&mut self, atoms: &[Atom], domains: &Domains) -> Vec<Code> {
        atoms.iter().map(|&atom| self.code(atom, domains)).filter(|&code| code != TRUE).collect()
    }

    pub fn atom(&self, code: Code) -> Atom {
        let atom = self.atoms[code as usize / 2];
        if code % 2 == 1 { !atom } else { atom }
    }

    fn clause(&self, literals: &[Lit]) -> Origin {
        self.clauses[&fingerprint(literals.iter().map(|lit| lit.0))]
    }

    /// The clause is what the current origin says.
    pub(super) fn name_clause(&mut self, literals: &[Lit]) {
        self.clauses.insert(fingerprint(literals.iter().map(|lit| lit.0)), self.origin);
    }

    pub(super) fn name_propagator(&mut self) {
        self.propagators.push(self.origin);
    }

    pub(super) fn name_edge(&mut self, edge: EdgeId) {
        self.edges.insert((edge.source, edge.place), (self.side, self.origin));
    }

    /// The sum of a cycle's edges, if each is a row.
    pub(super) fn add_up(&mut self, cycle: &[EdgeId]) -> Option<Origin> {
        let rows = Vec::from_iter(cycle.iter().map(|edge| self.edges[&(edge.source, edge.place)]));
        (self.may_combine() && rows.iter().all(|row| row.0 != 0)).then(|| self.combine(&rows))
    }
}

impl Domains {
    #[inline]
    pub fn is_logged(&self) -> bool {
        self.log.is_some()
    }

    pub fn log(&mut self) -> Option<&mut Log> {
        self.log.as_deref_mut()
    }

    /// The cause of a change at the root that the log's origin implies.
    pub fn fact(&self) -> Cause {
        Cause::new(Source::Fact, 0, self.log.as_ref().map_or(0, |log| log.origin.0))
    }

    /// [`Domains::store`] in a logged run, for a reason that this origin gives. The origin is stored before the reason.
    #[cold]
    pub fn store_from(&mut self, origin: Origin, build: impl FnOnce(&Domains, &mut Reason)) -> Cause {
        if self.level() == 0 {
            return Cause::new(Source::Fact, 0, origin.0);
        }
        self.stored.push(Atom { value: origin.0.into(), ..Atom::TRUE });
        self.store_reason(build)
    }

    pub(super) fn running_origin(&self) -> Option<Origin> {
        Some(self.log.as_ref()?.propagators[self.queue.running as usize])
    }
}

impl Engine {
    /// Before anything is added to it.
    pub fn start_log(&mut self, log: Log) {
        self.domains.log = Some(Box::new(log));
        self.domains.explaining = true;
    }

    /// Runs a task on the log, if there is one.
    #[inline]
    fn logging<T>(&mut self, task: impl FnOnce(&mut Log, &Self) -> T) -> Option<T> {
        let mut log = self.domains.log.take()?;
        let outcome = task(&mut log, self);
        self.interrupted |= log.trace.error.is_some();
        self.domains.log = Some(log);
        Some(outcome)
    }

    /// Ends the logging.
    pub fn take_log(&mut self) -> Option<Log> {
        self.domains.log.take().map(|log| *log)
    }

    /// The origin of a change that made `atom` true, or tried to. There is none if a variable's own domain explains it.
    fn origin_of(&self, cause: Cause, atom: impl FnOnce() -> Atom, log: &Log) -> Origin {
        match cause.source() {
            Source::Propagator => log.propagators[cause.subject()],
            Source::Clause => log.clause(self.clauses.literals(cause.tag)),
            Source::Literal if cause.subject() > 0 => log.propagators[cause.subject() - 1],
            Source::Literal => match self.domains.find_literal(atom()).expect("a clause sets a literal") {
                own if own == Lit(cause.tag) => Origin::KNOWN,
                implied => log.clause(&[implied, !Lit(cause.tag)]),
            },
            Source::Stored => Origin(self.domains.stored.0[cause.tag as usize - 1].value as u32),
            Source::Edge | Source::BrokenEdge => log.edges[&(cause.edge_source(), cause.tag)].1,
            Source::Fact => Origin(cause.tag),
            Source::Assigned | Source::Holes | Source::BoundsMet | Source::Decision => Origin::KNOWN,
        }
    }

    /// The atom that an event made true.
    fn atom_at(&self, at: usize) -> Atom {
        let event = &self.domains.trail[at];
        let view = event.var.view();
        match event.change {
            Change::Literal => Lit(event.var.0).atom(),
            Change::Removal => view.differs(event.value),
            Change::Fixed => view.equals(event.value),
            Change::Bound => view.at_least(Past { domains: &self.domains, before: at as u32 + 1 }.min(view)),
        }
    }
}
