//! How propagators ask for news of their variables, and how they get it.

use super::queue::{Adviser, Subscriber};
use crate::engine::domain::flag;
use crate::engine::domain::listeners::SumWatch;
use crate::engine::{Domains, IntView, Lit, SignedVar, Trailed};

/// `limit - Σ weight * min(view)`, which the engine keeps up to date. Its propagator wakes only when
/// the slack falls below a threshold, so a long sum costs nothing more while it cannot prune.
#[derive(Clone, Copy, Debug)]
pub struct Slack(u32);

impl Slack {
    pub fn threshold(self) -> Trailed {
        Trailed(self.0 + 1)
    }
}

impl Domains {
    #[inline]
    pub(in crate::engine) fn notify_bound(&mut self, var: SignedVar, flags: u32, rise: i64) {
        if flags & flag::BOUND_SUBSCRIBERS != 0 {
            self.queue.wake_all(&self.listeners[var.index()].bound);
        }
        if flags & (flag::WATCHED_BOUNDS | flag::WATCHED_REMOVALS) != 0 {
            self.wake_passed_atoms(var, rise);
        }
        if flags & flag::SUMS != 0 {
            for watch in &self.listeners[var.index()].sums {
                let cells = &mut self.cells[watch.slack as usize..watch.slack as usize + 2];
                cells[0] -= watch.weight * rise;
                if cells[0] < cells[1] {
                    self.queue.wake(watch.propagator);
                }
            }
        }
    }

    #[inline]
    pub(in crate::engine) fn refund_sums(&mut self, var: SignedVar, rise: i64) {
        for watch in &self.listeners[var.index()].sums {
            self.cells[watch.slack as usize] += watch.weight * rise;
        }
    }

    #[inline]
    pub(in crate::engine) fn wake_on_change(&mut self, var: SignedVar) {
        if self.has(var, flag::CHANGE_SUBSCRIBERS) {
            self.queue.wake_all(&self.details[var.variable()].on_change);
        }
    }

    /// The propagators that a rise of this bound of an integer may wake.
    pub(in crate::engine) fn readers(&self, var: SignedVar) -> impl Iterator<Item = u32> + '_ {
        let listeners = self.listeners.get(var.index()).into_iter();
        let on_bound = listeners.clone().flat_map(|listeners| &listeners.bound);
        let subscribers =
            on_bound.chain(&self.details[var.variable()].on_change).map(|subscriber| subscriber.propagator);
        subscribers.chain(listeners.flat_map(|listeners| &listeners.sums).map(|watch| watch.propagator))
    }

    /// A slack with this current value, whose propagator wakes on every change until it sets a threshold.
    pub fn new_slack(&mut self, value: i64) -> Slack {
        let slack = Slack(self.new_trailed(value).0);
        self.new_trailed(i64::MAX);
        slack
    }

    /// At the root: gives a slack this value, as if it were new.
    pub fn reset_slack(&mut self, slack: Slack, value: i64) {
        self.cells[slack.0 as usize..][..2].copy_from_slice(&[value, i64::MAX]);
    }

    pub(in crate::engine) fn drop_term(&mut self, var: SignedVar, propagator: u32) {
        if let Some(listeners) = self.listeners.get_mut(var.index()) {
            listeners.sums.retain(|watch| watch.propagator != propagator);
        }
    }

    #[inline]
    pub fn slack(&self, slack: Slack) -> i64 {
        self.cells[slack.0 as usize]
    }

    /// The next tag, latest first, of the running propagator's subscriptions that have fired. A tag may come
    /// several times, the propagator's own changes count, and its first run gets every tag.
    #[inline]
    pub fn next_change(&mut self) -> Option<u32> {
        self.queue.changes[self.queue.running as usize].pop()
    }

    /// At the root: wakes the running propagator with `tag` whenever `var` loses a value. Its scope does not grow.
    pub fn watch_domain_for_good(&mut self, var: SignedVar, tag: u32) {
        debug_assert_eq!(self.level(), 0);
        let subscriber = self.queue.running_with(tag);
        Subscriptions { domains: self, subscriber, scope: &mut Vec::new() }.domain(var.view());
    }

    #[inline]
    fn add_bound_subscriber(&mut self, var: SignedVar, subscriber: Subscriber) {
        self.listeners_with(var, flag::BOUND_SUBSCRIBERS).bound.push(subscriber);
    }
}

/// Collects the events that wake one propagator. Together they must mention each of its variables.
pub struct Subscriptions<'a> {
    domains: &'a mut Domains,
    subscriber: Subscriber,
    /// The owner of each view mentioned, with repeats.
    scope: &'a mut Vec<SignedVar>,
}

impl<'a> Subscriptions<'a> {
    pub(in crate::engine) fn new(domains: &'a mut Domains, propagator: u32, scope: &'a mut Vec<SignedVar>) -> Self {
        Self { domains, subscriber: Subscriber { propagator, tag: Subscriber::UNTAGGED }, scope }
    }

    /// The same subscriptions, but `Domains::next_change` reports `tag` when they fire.
    pub fn tagged(&mut self, tag: u32) -> Subscriptions<'_> {
        let propagator = self.subscriber.propagator;
        self.domains.queue.changes[propagator as usize].push(tag);
        Subscriptions { domains: self.domains, subscriber: Subscriber { propagator, tag }, scope: self.scope }
    }

    /// Whether the view can still change.
    fn mention(&mut self, view: IntView) -> bool {
        let open = !self.domains.is_fixed(view);
        if open {
            self.scope.push(self.domains.owner(view.var));
        }
        open
    }

    /// The lower bound rises.
    pub fn lower(&mut self, view: IntView) {
        if self.mention(view) {
            self.domains.add_bound_subscriber(view.var, self.subscriber);
        }
    }

    /// The upper bound falls.
    pub fn upper(&mut self, view: IntView) {
        self.lower(-view);
    }

    /// Either bound moves.
    pub fn bounds(&mut self, view: IntView) {
        if self.mention(view) {
            self.domains.add_bound_subscriber(view.var, self.subscriber);
            self.domains.add_bound_subscriber(-view.var, self.subscriber);
        }
    }

    /// One value is left.
    pub fn fixed(&mut self, view: IntView) {
        if self.domains.is_boolean(view.var) {
            self.bounds(view);
        } else if self.mention(view) {
            self.domains.details[view.var.variable()].on_fixed.push(self.subscriber);
        }
    }

    /// Any value is lost.
    pub fn domain(&mut self, view: IntView) {
        if self.domains.is_boolean(view.var) {
            self.bounds(view);
        } else if self.mention(view) {
            self.domains.flag_both_sides(view.var, flag::CHANGE_SUBSCRIBERS);
            self.domains.details[view.var.variable()].on_change.push(self.subscriber);
        }
    }

    /// The literal becomes true.
    pub fn when_true(&mut self, lit: Lit) {
        self.lower(lit.view());
    }

    /// Has search ask [`Propagator::next_fit`](crate::engine::Propagator::next_fit) before it decides on the view.
    pub fn advise(&mut self, view: IntView) {
        if !self.domains.is_fixed(view) && !self.domains.is_boolean(view.var) {
            let adviser = Adviser { propagator: self.subscriber.propagator, tag: self.subscriber.tag, view };
            self.domains.queue.advisers.entry(view.var.positive()).or_default().push(adviser);
        }
    }

    /// Takes `weight` off the slack for each step by which the view's lower bound rises.
    pub fn term(&mut self, slack: Slack, weight: i64, view: IntView) {
        if self.mention(view) {
            let watch = SumWatch { weight, slack: slack.0, propagator: self.subscriber.propagator };
            let sums = &mut self.domains.listeners_with(view.var, flag::SUMS).sums;
            // Most variables of a huge model are in one sum.
            sums.reserve_exact(usize::from(sums.is_empty()));
            sums.push(watch);
        }
    }
}
