//! Slow convergence: bounds that push each other round a cycle in small steps.
//!
//! The inequalities behind one lap are added up, latest first. Their sum is either violated, which refutes the cycle
//! whatever the domains' width, or it gives the bound at which the steps would end. A maximum splits the lap into
//! cases, and the weakest of their bounds holds.

use rustc_hash::FxHashMap;

use crate::engine::analysis::cause::Source;
use crate::engine::domain::event::Change;
use crate::engine::{Atom, Conflict, Engine, Inequality, Reason, SignedVar};

/// So many events of a propagation are looked at, so many of them are followed back to a cycle,
const SAMPLES: u32 = 16;
const MOST_WALKS: usize = 3;
/// and so many bounds on that cycle are tried.
const MOST_TARGETS: usize = 4;
const LONGEST_INEQUALITY: usize = 64;
/// A bound that is worth setting saves this many laps.
const FEWEST_LAPS_SAVED: i64 = 8;

/// A sum of inequalities that is being extended back along the trail.
struct Lap {
    sum: Inequality,
    /// The event whose inequality was added last.
    reached: u32,
    /// The best bound of the target so far.
    bound: i64,
}

/// The recent part of the trail, and what may be spent on reading it.
struct Window<'a> {
    engine: &'a Engine,
    since: u32,
    steps_left: u64,
    /// Whether variables that have not moved stay in the sums, where they may cancel, in place of their bounds.
    keeps_steady: bool,
    reason: Reason,
}

impl Window<'_> {
    /// The last event in the window and before `before` at which a constraint raised the bound.
    fn last_push(&self, var: SignedVar, before: u32) -> Option<u32> {
        let domains = &self.engine.domains;
        if domains.is_boolean(var) {
            return None;
        }
        let later = domains.first_late_event(var, |at, _| at >= before);
        let mut at = later.map_or(domains.sides[var.index()].event, |event| event.previous);
        if domains.trail[at as usize].cause.source() == Source::Holes {
            at = domains.trail[at as usize].previous;
        }
        let is_push = matches!(domains.trail[at as usize].cause.source(), Source::Edge | Source::Propagator);
        (at >= self.since && is_push).then_some(at)
    }

    fn latest_push(&self, sum: &Inequality, before: u32) -> Option<u32> {
        sum.variables().filter_map(|var| self.last_push(var, before)).max()
    }

    /// The inequalities behind an event, of which one holds, over the variables that still move.
    fn cases(&mut self, at: u32) -> Option<Vec<Inequality>> {
        let domains = &self.engine.domains;
        let mut cases = self.engine.inequalities_behind(domains.trail[at as usize].cause, &mut self.reason);
        let steps: usize = cases.iter().map(|case| case.variables().len()).sum();
        self.steps_left = self.steps_left.checked_sub(steps as u64)?;
        let is_steady = |var: SignedVar| {
            if self.keeps_steady {
                return domains.root_min(var.view()) == domains.root_max(var.view());
            }
            domains.is_boolean(var) || [var, -var].iter().all(|side| domains.sides[side.index()].event < self.since)
        };
        cases.iter_mut().for_each(|case| case.substitute(is_steady, domains, &mut self.reason));
        let is_short = |case: &Inequality| case.variables().len() <= LONGEST_INEQUALITY;
        (!cases.is_empty() && cases.iter().all(is_short)).then_some(cases)
    }

    /// Follows the latest cause of each event until a bound comes up again, and returns the events of that lap.
    /// Those with several cases come first: every way round passes through them.
    fn cycle_behind(&mut self, mut at: u32) -> Option<Vec<u32>> {
        let (mut walk, mut places) = (Vec::new(), FxHashMap::default());
        loop {
            if let Some(start) = places.insert(self.engine.domains.trail[at as usize].var, walk.len()) {
                walk[start..].sort_by_key(|&(is_single, _)| is_single);
                return Some(walk[start..].iter().map(|&(_, at)| at).collect());
            }
            let cases = self.cases(at)?;
            walk.push((cases.len() == 1, at));
            at = cases.iter().filter_map(|case| self.latest_push(case, at)).max()?;
        }
    }

    /// A lower bound for the variable of an event, which `self.reason` implies.
    fn derive(&mut self, at: u32) -> Option<i64> {
        let domains = &self.engine.domains;
        let target = domains.trail[at as usize].var;
        let floor = domains.var_min(target);
        self.reason.0.clear();
        let mut open: Vec<_> = self.cases(at)?.into_iter().map(|sum| Lap { sum, reached: at, bound: floor }).collect();
        let mut weakest = i64::MAX;
        while let Some(Lap { sum, reached, mut bound }) = open.pop() {
            let implied = sum.bound_of(target, domains);
            if implied > bound {
                bound = implied;
                let others = sum.variables().filter(|&var| var != -target);
                self.reason.extend(others.map(|var| Atom::at_least(var, domains.var_min(var))));
            }
            let goes_on = bound < weakest
                && sum.variables().len() <= LONGEST_INEQUALITY
                && sum.variables().any(|var| var == -target);
            let next = goes_on.then(|| self.latest_push(&sum, reached)).flatten();
            let longer = next.and_then(|reached| {
                let var = domains.trail[reached as usize].var;
                let lap = |case| Some(Lap { sum: sum.eliminate(var, case, domains)?, reached, bound });
                self.cases(reached)?.into_iter().map(lap).collect::<Option<Vec<_>>>()
            });
            if let Some(laps) = longer {
                open.extend(laps);
            } else if bound == floor {
                return None;
            } else {
                weakest = weakest.min(bound);
            }
        }
        Some(weakest)
    }

    /// A bound on a cycle behind the event that is well ahead of the current one.
    fn limit_bound(&mut self, from: u32, steps: u64) -> Option<Atom> {
        let domains = &self.engine.domains;
        (self.steps_left, self.keeps_steady) = (steps, false);
        self.cycle_behind(from)?.into_iter().take(MOST_TARGETS).find_map(|at| {
            let var = domains.trail[at as usize].var;
            let min = domains.var_min(var);
            let step = min.saturating_sub(domains.trail[domains.sides[var.index()].event as usize].value);
            (self.steps_left, self.keeps_steady) = (steps, false);
            let bound = self.derive(at)?;
            let is_far = bound == i64::MAX || bound.saturating_sub(min) / FEWEST_LAPS_SAVED >= step;
            is_far.then(|| self.generalise(at, bound, steps)).map(|bound| Atom::at_least(var, bound))
        })
    }

    /// Derives a bound again with the steady variables kept, for a reason without those that cancel.
    fn generalise(&mut self, at: u32, bound: i64, steps: u64) -> i64 {
        let particular = std::mem::take(&mut self.reason);
        (self.steps_left, self.keeps_steady) = (steps, true);
        self.derive(at).filter(|&general| general >= bound).unwrap_or_else(|| {
            self.reason = particular;
            bound
        })
    }
}

impl Engine {
    /// Looks for a cycle among the events from `round` on, and fails or skips to its limit. Returns whether it skipped.
    pub(in crate::engine) fn cut_slow_convergence(&mut self, round: u32) -> Result<bool, Conflict> {
        let trail = &self.domains.trail;
        let (end, since) = (trail.len() as u32, round + (trail.len() as u32 - round) / 4);
        let mut window = Window { engine: self, since, steps_left: 0, keeps_steady: false, reason: Reason::default() };
        let is_third_step = |&at: &u32| {
            let event = &trail[at as usize];
            event.change == Change::Bound
                && event.previous >= since
                && trail[event.previous as usize].previous >= since
                && matches!(event.cause.source(), Source::Edge | Source::Propagator)
        };
        // An odd stride does not keep meeting the same event of a short cycle.
        let samples = (since..end).rev().step_by(((end - since) / (2 * SAMPLES)) as usize | 1).take(SAMPLES as usize);
        let (steps, mut walks) = (64 + u64::from(end - since), 0);
        let mut starts = samples.filter(is_third_step).take(MOST_WALKS).inspect(|_| walks += 1);
        let limit = starts.find_map(|at| window.limit_bound(at, steps));
        let mut reason = window.reason;
        self.work += walks * steps;
        let Some(atom) = limit else { return Ok(false) };
        let cause = self.domains.store(|_, stored| stored.0.append(&mut reason.0));
        if atom.value == i64::MAX {
            return Err(self.domains.fail(cause));
        }
        self.domains.set(atom, cause).map(|()| true)
    }
}
