//! Minimal unsatisfiable subsets, by deletion with core refinement.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use anyhow::Result;
use rustc_hash::FxHashSet;

use super::clock::Clock;
use super::session::{Assumption, Budget, Incremental, Verdict, restricted};
use crate::model::{Arg, Model, Output, Solution};
use crate::search::{Options, Outcome, Status, Switch};

/// The failures that a question gets at first. One that needs more waits until the easy ones are answered.
const FIRST_EFFORT: u64 = 500;
const GROWTH: u64 = 3;
/// The relaxation gets so many times as long as the incremental engine took, and at least this.
const RELAXATION_FACTOR: u32 = 3;
const LEAST_RELAXATION: Duration = Duration::from_millis(100);

/// The places of switches that cannot all be on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    pub members: Vec<usize>,
    /// Whether it was shown that the others can be on without any one of them.
    pub is_minimal: bool,
}

/// Answers whether some of a list of switches can be on together.
pub trait Oracle {
    fn count(&self) -> usize;

    /// Searches for about this many failures.
    fn check(&mut self, on: &[usize], failures: u64) -> Result<Verdict>;

    /// Whether all switches can be on. No search takes more than `most` failures.
    fn check_all(&mut self, most: u64) -> Result<Verdict> {
        let (all, mut effort) = (Vec::from_iter(0..self.count()), FIRST_EFFORT);
        loop {
            match self.check(&all, effort)? {
                Verdict::Undecided if effort < most => effort = effort.saturating_mul(GROWTH).min(most),
                verdict => return Ok(verdict),
            }
        }
    }

    /// Tries without each member of a core. No search takes more than `most` failures.
    fn shrink(&mut self, core: Vec<usize>, most: u64) -> Result<Conflict> {
        let (mut needed, mut open, mut hard) = (Vec::new(), VecDeque::from(core), Vec::new());
        let (mut effort, mut at_once) = (FIRST_EFFORT, 1);
        loop {
            if open.is_empty() {
                if hard.is_empty() || effort >= most {
                    break;
                }
                open.extend(hard.drain(..));
                effort = effort.saturating_mul(GROWTH).min(most);
            }
            // While members prove needless, more of them are left out at once.
            at_once = at_once.min(open.len());
            let rest: Vec<usize> = needed.iter().chain(&hard).chain(open.iter().skip(at_once)).copied().collect();
            match self.check(&rest, effort)? {
                Verdict::Stopped => break,
                Verdict::Core(core) => {
                    let core = FxHashSet::from_iter(core);
                    open.retain(|member| core.contains(member));
                    hard.retain(|member| core.contains(member));
                    at_once *= 2;
                }
                _ if at_once > 1 => at_once = 1,
                Verdict::Solution(_) => needed.extend(open.pop_front()),
                Verdict::Undecided => hard.extend(open.pop_front()),
            }
        }
        let is_minimal = open.is_empty() && hard.is_empty();
        let mut members: Vec<usize> = needed.into_iter().chain(hard).chain(open).collect();
        members.sort_unstable();
        Ok(Conflict { members, is_minimal })
    }
}

/// One engine, with some of its model's Booleans as switches.
pub struct Selectors {
    incremental: Incremental,
    switches: Vec<Arg>,
    /// Whether the model only gets easier when a switch is off.
    are_guards: bool,
    /// Whether a whole solve has refuted what the engine could not, and so is asked early from then on.
    needs_whole: bool,
    options: Options,
    stop: Arc<AtomicBool>,
}

impl Selectors {
    pub fn new(
        mut model: Model,
        switches: Vec<Arg>,
        are_guards: bool,
        options: &Options,
        stop: &Arc<AtomicBool>,
    ) -> Self {
        model.drop_goals();
        // The values of the `on_restart` functions are left open.
        model.constraints.retain(|constraint| !constraint.predicate.is_restart_function());
        let value = Arg::Array(switches.as_slice().into());
        model.outputs = vec![Output { name: "switches".into(), value, dimensions: Vec::new() }];
        let Options { seed, threads, lp, parameters, .. } = *options;
        let options = Options { seed, threads, lp, parameters, free: true, ..Options::default() };
        let incremental = Incremental::new(model, &options, stop);
        Self { incremental, switches, are_guards, needs_whole: false, options, stop: Arc::clone(stop) }
    }

    /// From now on this flag ends the work.
    pub fn stop_on(&mut self, stop: &Arc<AtomicBool>) {
        self.stop = Arc::clone(stop);
    }

    /// A shortage shows in the relaxation, which a solve takes up only after a long search. So with guards it goes first.
    fn ask_whole(&self, model: &Model, on: &[usize], failures: u64, took: Duration) -> Result<Verdict> {
        if self.are_guards {
            let mut clock = Clock::new(Instant::now(), Some((took * RELAXATION_FACTOR).max(LEAST_RELAXATION)));
            clock.interrupted = Arc::clone(&self.stop);
            let options = Options { lp: Some(Switch::On), ..self.options.clone() };
            if let verdict @ (Verdict::Core(_) | Verdict::Solution(_)) =
                check_whole(model, on, FIRST_EFFORT, &options, &clock.alarm(1.0))?
            {
                return Ok(verdict);
            }
        }
        check_whole(model, on, failures, &self.options, &self.stop)
    }
}

impl Oracle for Selectors {
    fn count(&self) -> usize {
        self.switches.len()
    }

    /// Asks the incremental engine. What is too hard for it also goes to a whole solve, which has every strategy.
    fn check(&mut self, on: &[usize], failures: u64) -> Result<Verdict> {
        let is_on = FxHashSet::from_iter(on.iter().copied());
        let off = (0..self.count()).filter(|at| self.are_guards && !is_on.contains(at));
        let settings = Vec::from_iter(off.map(|at| (at, false)).chain(on.iter().map(|&at| (at, true))));
        let assumptions = Vec::from_iter(settings.iter().map(|&(at, value)| Assumption::of(&self.switches[at], value)));
        let began = Instant::now();
        Ok(match self.incremental.check(&assumptions, Budget::failures(failures), &self.options, (&self.stop).into()) {
            // Turning a guard on cannot help, so one that is off is not to blame.
            Verdict::Core(core) => {
                Verdict::Core(core.into_iter().map(|at| settings[at].0).filter(|at| is_on.contains(at)).collect())
            }
            Verdict::Solution(solution) => Verdict::Solution(checked(self.incremental.model(), solution)?),
            Verdict::Undecided if failures > FIRST_EFFORT || self.needs_whole => {
                let model = restricted(self.incremental.model(), &assumptions);
                let verdict = self.ask_whole(&model, on, failures, began.elapsed())?;
                self.needs_whole |= matches!(verdict, Verdict::Core(_));
                verdict
            }
            verdict => verdict,
        })
    }
}

/// Asks a whole solve, for the numbers within 64 bits. If there is no solution, the core is `blamed`.
pub fn check_whole(
    model: &Model,
    blamed: &[usize],
    failures: u64,
    options: &Options,
    stop: &Arc<AtomicBool>,
) -> Result<Verdict> {
    Ok(match best_solution(model, &Options { fail_limit: Some(failures), ..options.clone() }, stop)? {
        (Some(solution), _) => Verdict::Solution(solution),
        (None, outcome) if outcome.status == Status::Unsatisfiable => Verdict::Core(blamed.to_vec()),
        _ if stop.load(Relaxed) => Verdict::Stopped,
        _ => Verdict::Undecided,
    })
}

/// The last solution of a whole solve, checked, and its outcome for the numbers within 64 bits.
pub fn best_solution(model: &Model, options: &Options, stop: &Arc<AtomicBool>) -> Result<(Option<Solution>, Outcome)> {
    let mut found = None;
    let outcome = super::single::solve_within_limits(model, options, stop, &mut |solution, _| {
        found = Some(solution);
        ControlFlow::Continue(())
    })?;
    Ok((found.map(|solution| checked(model, solution)).transpose()?, outcome))
}

/// Whether a model with no solution within 64 bits has none at all.
pub fn is_conclusive(model: &Model) -> bool {
    super::small_model::cut_variable(model, None, 0.0).is_none()
}

fn checked(model: &Model, solution: Solution) -> Result<Solution> {
    model.verify(&solution).map(|()| solution)
}
