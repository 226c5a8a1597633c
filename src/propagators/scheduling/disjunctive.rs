//! A machine that runs one task at a time: overload checking, detectable precedences, edge finding and
//! not-first/not-last, with optional tasks.
//!
//! Of two present tasks one ends before the other starts, even if it takes no time.

use super::Task;
use super::order::Order;
use super::theta::{Node, Theta, ThetaLambda, Tree};
use crate::engine::{Conflict, Domains, Lit, Priority, Propagator, Reason, Status, Subscriptions, because};
use crate::propagators::throttle::Throttle;

type Outcome = Result<(), Conflict>;

/// A task's bounds when a rule began.
#[derive(Clone, Copy, Default)]
struct Window {
    earliest_start: i64,
    latest_start: i64,
    earliest_end: i64,
    latest_end: i64,
    length: i64,
    present: bool,
    absent: bool,
    /// Its place by earliest start.
    rank: usize,
}

impl Window {
    fn leaf(&self) -> Theta {
        Theta { length: self.length, end: self.earliest_start + self.length }
    }
}

/// The rules in one direction of time.
struct Side {
    tasks: Vec<Task>,
    /// At `later * count + earlier`, a literal that puts the two in that order; empty on a large machine.
    orders: Vec<Lit>,
    windows: Vec<Window>,
    by_earliest_start: Order,
    by_latest_start: Order,
    by_earliest_end: Order,
    by_latest_end: Order,
    theta: Tree<Theta>,
    lambda: Tree<ThetaLambda>,
}

impl Side {
    fn new(tasks: Vec<Task>, orders: Vec<Lit>) -> Self {
        let count = tasks.len();
        Self {
            tasks,
            orders,
            windows: vec![Window::default(); count],
            by_earliest_start: Order::new(count),
            by_latest_start: Order::new(count),
            by_earliest_end: Order::new(count),
            by_latest_end: Order::new(count),
            theta: Tree::new(count),
            lambda: Tree::new(count),
        }
    }

    fn read(&mut self, domains: &Domains) {
        for (task, window) in self.tasks.iter().zip(&mut self.windows) {
            (window.earliest_start, window.latest_start) = domains.bounds(task.start);
            (window.earliest_end, window.latest_end) = domains.bounds(task.end);
            window.length = task.length(domains);
            (window.present, window.absent) = (domains.is_true(task.present), domains.is_false(task.present));
        }
        self.by_earliest_start.sort(|at| self.windows[at].earliest_start);
        self.by_earliest_start.tasks().enumerate().for_each(|(rank, at)| self.windows[at].rank = rank);
    }

    /// The fewest late members that cannot all end before `end`, and a start from which they cannot.
    fn block(&self, end: i64, member: impl Fn(usize) -> bool + Copy) -> (impl Iterator<Item = usize> + Clone, i64) {
        let members = self.by_earliest_start.tasks().rev().filter(move |&at| member(at));
        let mut start = end;
        let last = members.clone().position(|at| {
            start -= self.windows[at].length;
            self.windows[at].earliest_start >= start
        });
        (members.take(last.expect("the members end that late") + 1), start)
    }

    /// Adds why a block cannot end before `end`, and returns its tasks.
    fn explain_block<'a, F: Fn(usize) -> bool + Copy>(
        &'a self,
        end: i64,
        member: F,
        domains: &Domains,
        reason: &mut Reason,
    ) -> impl Iterator<Item = usize> + Clone + use<'a, F> {
        let (block, start) = self.block(end, member);
        for at in block.clone() {
            reason.push(self.tasks[at].start.at_least(start));
            self.tasks[at].explain_length(self.windows[at].length, domains, reason);
        }
        block
    }

    /// Makes a task start at `start` or later if it is present. `explain` gets the bound that it has to justify.
    #[inline]
    fn push(
        &self,
        at: usize,
        start: i64,
        domains: &mut Domains,
        explain: impl FnOnce(i64, &Domains, &mut Reason),
    ) -> Outcome {
        let task = &self.tasks[at];
        let start = start.min(domains.max(task.start) + 1);
        if domains.is_true(task.present) {
            let why = because(|domains, reason| {
                explain(start, domains, reason);
                reason.push(task.present);
            });
            domains.raise(task.start, start, why)
        } else if start > domains.max(task.start) {
            let why = because(|domains, reason| {
                explain(start, domains, reason);
                reason.push(task.start.at_most(start - 1));
            });
            domains.set_true(!task.present, why)
        } else {
            Ok(())
        }
    }

    /// Starts each task after all that its order literals put before it, which covers the detectable precedences.
    fn follow_orders(&mut self, domains: &mut Domains) -> Outcome {
        self.read(domains);
        for (at, orders) in self.orders.chunks_exact(self.tasks.len()).enumerate() {
            let window = &self.windows[at];
            if window.absent {
                continue;
            }
            let precedes =
                |other: usize, domains: &Domains| domains.is_true(orders[other]) & self.windows[other].present;
            let mut end = i64::MIN;
            for &(start, other) in self.by_earliest_start.entries() {
                let with_other = end.max(start) + self.windows[other].length;
                end = if precedes(other, domains) { with_other } else { end };
            }
            if end > window.earliest_start {
                self.push(at, end, domains, |start, domains, reason| {
                    let block = self.explain_block(start, |other| precedes(other, domains), domains, reason);
                    reason.extend(block.map(|other| orders[other]));
                })?;
            }
        }
        Ok(())
    }

    /// Starts each task after all that must start before it can end. This alone decides the constraint.
    fn detect_precedences(&mut self, domains: &mut Domains) -> Outcome {
        self.read(domains);
        self.by_latest_start.sort(|at| self.windows[at].latest_start);
        self.by_earliest_end.sort(|at| self.windows[at].earliest_end);
        self.theta.clear();
        let windows = &self.windows;
        let mut waiting = self.by_latest_start.entries().iter().filter(|entry| windows[entry.1].present).peekable();
        for &(end, at) in self.by_earliest_end.entries().iter().filter(|entry| !windows[entry.1].absent) {
            while let Some(&(_, other)) = waiting.next_if(|entry| entry.0 < end) {
                self.theta.set(windows[other].rank, windows[other].leaf());
            }
            let start = self.theta.without(windows[at].rank).end;
            if start > windows[at].earliest_start {
                self.push(at, start, domains, |start, domains, reason| {
                    let precedes =
                        |other: usize| other != at && windows[other].present && windows[other].latest_start < end;
                    let block = self.explain_block(start, precedes, domains, reason);
                    let latest = block.clone().map(|other| windows[other].latest_start).fold(i64::MIN, i64::max);
                    reason.extend(block.map(|other| self.tasks[other].start.at_most(latest)));
                    reason.push(self.tasks[at].end.at_least(latest + 1));
                })?;
            }
        }
        Ok(())
    }

    /// Checks each deadline for overload, and starts a task after those due by a deadline that it cannot meet too.
    fn find_edges(&mut self, domains: &mut Domains) -> Outcome {
        self.read(domains);
        self.by_latest_end.sort(|at| self.windows[at].latest_end);
        let windows = &self.windows;
        let leaf_if = |is: bool, window: &Window| if is { window.leaf() } else { Theta::EMPTY };
        self.lambda.fill(self.by_earliest_start.tasks().map(|at| &windows[at]).map(|window| ThetaLambda {
            alone: leaf_if(window.present, window),
            with_one: leaf_if(!window.absent, window),
        }));
        for &(deadline, last) in self.by_latest_end.entries().iter().rev().filter(|entry| !windows[entry.1].absent) {
            let is_due = |at: usize| windows[at].present && windows[at].latest_end <= deadline;
            let end = self.lambda.all().alone.end;
            if end > deadline {
                return Err(domains.fail(because(|domains, reason| {
                    let block = self.explain_block(deadline + 1, is_due, domains, reason);
                    reason.extend(block.map(|at| self.tasks[at].end.at_most(deadline)));
                })));
            }
            while self.lambda.all().with_one.end > deadline {
                let rank = self.lambda.latest_candidate();
                let at = self.by_earliest_start.entries()[rank].1;
                self.lambda.set(rank, ThetaLambda::EMPTY);
                self.push(at, end, domains, |start, domains, reason| {
                    let overload =
                        self.explain_block(deadline + 1, |other| other == at || is_due(other), domains, reason);
                    let before = self.explain_block(start, |other| other != at && is_due(other), domains, reason);
                    let others = overload.chain(before).filter(|&other| other != at);
                    reason.extend(others.map(|other| self.tasks[other].end.at_most(deadline)));
                })?;
            }
            if windows[last].present {
                self.lambda
                    .set(windows[last].rank, ThetaLambda { alone: Theta::EMPTY, with_one: windows[last].leaf() });
            }
        }
        Ok(())
    }

    /// Ends a task that cannot follow all of a set before the last of them can start.
    fn forbid_last(&mut self, domains: &mut Domains) -> Outcome {
        self.read(domains);
        self.by_latest_start.sort(|at| self.windows[at].latest_start);
        self.by_latest_end.sort(|at| self.windows[at].latest_end);
        self.theta.clear();
        let windows = &self.windows;
        let is_present = |entry: &&(i64, usize)| windows[entry.1].present;
        let mut waiting = self.by_latest_start.entries().iter().filter(is_present).peekable();
        for &(end, at) in self.by_latest_end.entries().iter().filter(is_present) {
            while let Some(&(_, other)) = waiting.next_if(|entry| entry.0 < end) {
                self.theta.set(windows[other].rank, windows[other].leaf());
            }
            let (task, latest) = (&self.tasks[at], windows[at].latest_start);
            if self.theta.without(windows[at].rank).end <= latest {
                continue;
            }
            let cannot_follow =
                |other: usize| other != at && windows[other].present && windows[other].latest_start < end;
            let end = self
                .block(latest + 1, cannot_follow)
                .0
                .map(|other| windows[other].latest_start)
                .fold(i64::MIN, i64::max);
            let why = because(|domains, reason| {
                let block = self.explain_block(latest + 1, cannot_follow, domains, reason);
                reason.extend(block.map(|other| self.tasks[other].start.at_most(end)));
                reason.extend([task.start.at_most(latest), task.present.atom()]);
            });
            domains.lower(task.end, end, why)?;
        }
        Ok(())
    }
}

type Rule = fn(&mut Side, &mut Domains) -> Outcome;

pub struct Disjunctive {
    sides: [Side; 2],
    /// The redundant rules, cheapest first.
    rules: Vec<(Rule, Throttle)>,
    /// Whether it hears which tasks change. That pays on a large machine that is one of several to choose from.
    is_choosy: bool,
    changed: Vec<usize>,
}

impl Disjunctive {
    /// Enforces the constraint by itself.
    pub fn new(tasks: &[Task]) -> Self {
        let optional = tasks.iter().filter(|task| task.present != Lit::TRUE).count();
        Self { is_choosy: 2 * optional > tasks.len(), ..Self::with_tables(tasks, Default::default()) }
    }

    /// Strengthens pairwise constraints, in which `before(i, j)` makes task `i` end before task `j` starts.
    pub fn with_orders(tasks: &[Task], before: impl Fn(usize, usize) -> Lit) -> Self {
        let pairs = || (0..tasks.len()).flat_map(|i| (0..tasks.len()).map(move |j| (i, j)));
        let order = |i, j| if i == j { Lit::FALSE } else { before(i, j) };
        let tables = [pairs().map(|(i, j)| order(j, i)).collect(), pairs().map(|(i, j)| order(i, j)).collect()];
        Self::with_tables(tasks, tables)
    }

    fn with_tables(tasks: &[Task], [forwards, backwards]: [Vec<Lit>; 2]) -> Self {
        let rules: [Rule; 3] = [Side::follow_orders, Side::find_edges, Side::forbid_last];
        let rules = rules
            .into_iter()
            .skip(usize::from(forwards.is_empty()))
            .map(|rule| (rule, Throttle::new(1, 64).with_steps(256 * tasks.len() as u64)));
        let mirrored = tasks.iter().map(|task| task.mirrored()).collect();
        let sides = [Side::new(tasks.to_vec(), forwards), Side::new(mirrored, backwards)];
        Self { rules: rules.collect(), sides, is_choosy: false, changed: Vec::new() }
    }

    /// A task that is not present moves no other. If only such have changed, gives those that are still open and the
    /// present ones, or nothing where no task can be ruled out. `None` asks for a look at the whole machine.
    fn few_concerned(&mut self, domains: &mut Domains) -> Option<Vec<Task>> {
        let tasks = &self.sides[0].tasks;
        self.changed.clear();
        self.changed.extend(std::iter::from_fn(|| domains.next_change()).map(|tag| tag as usize));
        self.changed.retain(|&at| !domains.is_false(tasks[at].present));
        if self.changed.iter().any(|&at| domains.is_true(tasks[at].present)) {
            return None;
        }
        let mut concerned = Vec::new();
        if !self.changed.is_empty() {
            concerned.extend(tasks.iter().filter(|task| domains.is_true(task.present)));
        }
        if !concerned.is_empty() {
            self.changed.sort_unstable();
            self.changed.dedup();
            concerned.extend(self.changed.iter().map(|&at| tasks[at]));
        }
        (2 * concerned.len() <= tasks.len()).then_some(concerned)
    }
}

impl Propagator for Disjunctive {
    fn subscribe(&self, on: &mut Subscriptions) {
        for (task, tag) in self.sides[0].tasks.iter().zip(0..) {
            if self.is_choosy { task.subscribe(&mut on.tagged(tag)) } else { task.subscribe(on) }
        }
    }

    fn priority(&self) -> Priority {
        Priority::Slow
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        if let Some(tasks) = self.is_choosy.then(|| self.few_concerned(domains)).flatten() {
            if !tasks.is_empty() {
                let mirrored = tasks.iter().map(|task| task.mirrored()).collect();
                Side::new(tasks, Vec::new()).detect_precedences(domains)?;
                Side::new(mirrored, Vec::new()).detect_precedences(domains)?;
            }
            return Ok(Status::Active);
        }
        let events = domains.event_count();
        if self.sides[0].orders.is_empty() {
            self.sides.iter_mut().try_for_each(|side| side.detect_precedences(domains))?;
            // Each reason goes through all tasks.
            let reasons = if domains.is_explaining() { domains.event_count() - events } else { 0 };
            domains.charge(2 * reasons * self.sides[0].tasks.len());
        }
        for (rule, throttle) in &mut self.rules {
            if domains.event_count() > events {
                break;
            }
            let outcome;
            (*throttle, outcome) =
                throttle.run(domains, |domains| self.sides.iter_mut().try_for_each(|side| rule(side, domains)));
            outcome?;
        }
        Ok(Status::Active)
    }
}
