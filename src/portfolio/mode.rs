//! Whether a directed search learns clauses.
//!
//! The first evidence is what the clauses do.
//! Once the tree's end is in sight, plain search also gets trials, and keeps the tree while it would end it sooner.

use super::listing::Effort;
use crate::parameters::Parameters;
use crate::search::{LearningUtility, Search, Switch, TreeSize};

/// The last run of one kind, for each of its failures.
#[derive(Clone, Copy, Default)]
struct Pace {
    work: f64,
    closed: f64,
    is_in_sight: bool,
}

pub struct Mode {
    switch: Switch,
    /// The counts at the last judgement.
    judged: LearningUtility,
    pays: bool,
    plain_until: u64,
    next_trial: u64,
    learning: Pace,
    has_clauses: bool,
    /// Whether solutions are being listed, and come so thick that learning could only slow them.
    lists_densely: Option<bool>,
}

impl Mode {
    pub fn new(switch: Switch, lists: bool) -> Self {
        let (judged, learning, lists_densely) = (LearningUtility::default(), Pace::default(), lists.then_some(true));
        Self { switch, judged, pays: true, plain_until: 0, next_trial: 0, learning, has_clauses: false, lists_densely }
    }

    /// Whether the next run learns.
    pub fn learns(&self, search: &Search) -> bool {
        match self.switch {
            Switch::Auto => self.lists_densely != Some(true) && search.work() >= self.plain_until,
            switch => switch == Switch::On,
        }
    }

    /// After a run, which closed this part of the estimated tree.
    pub fn note_run(&mut self, search: &Search, learnt: bool, run: Effort, closed: f64, tree_size: &TreeSize) {
        self.lists_densely = self.lists_densely.map(|_| run.is_dense(search.parameters()));
        let (work, failures) = (search.work(), run.failures.max(1) as f64);
        let is_in_sight = tree_size.nearness(work) >= search.parameters().least_nearness;
        let pace = Pace { work: run.work as f64 / failures, closed: closed / failures, is_in_sight };
        // A visit of the relaxation makes a run of one failure, whose work is not the search's.
        let is_telling = run.failures >= search.parameters().fewest_conflicts.min(2);
        if learnt {
            self.has_clauses = true;
            if is_telling {
                self.learning = pace;
            }
            self.judge(search, is_in_sight);
            if is_in_sight && work >= self.next_trial.max(self.plain_until) {
                (self.plain_until, self.next_trial) = (
                    work + work / search.parameters().plain_trial_divisor,
                    work.saturating_mul(search.parameters().plain_trial_growth),
                );
            }
        } else if is_telling {
            self.judge_plain(pace, work, search.parameters());
        }
    }

    /// Plain search gets another slice if it leads at the end of one, and loses the tree as soon as it falls behind.
    fn judge_plain(&mut self, plain: Pace, work: u64, parameters: &Parameters) {
        match self.ends_sooner(plain, parameters) {
            true if plain.is_in_sight && work >= self.plain_until => {
                self.plain_until = work.saturating_mul(parameters.plain_trial_growth)
            }
            false if self.learning.is_in_sight => self.plain_until = 0,
            _ => {}
        }
    }

    /// Whether plain search has just been given so long that it should be rid of the learnt clauses.
    pub fn turns_plain(&mut self, search: &Search) -> bool {
        self.switch == Switch::Auto && self.plain_until / 2 > search.work() && std::mem::take(&mut self.has_clauses)
    }

    fn judge(&mut self, search: &Search, is_in_sight: bool) {
        let (now, divisor) =
            (LearningUtility::so_far(search), if is_in_sight { search.parameters().small_tree_divisor } else { 1 });
        if let Some(pays) =
            now.pays_since(self.judged, search.parameters().fewest_conflicts.div_ceil(divisor), search.parameters())
        {
            self.pays = pays;
            self.plain_until = if self.pays { 0 } else { search.work().saturating_mul(search.parameters().plain_lead) };
            self.judged = now;
            log::debug!("learning {}", if self.pays { "pays" } else { "does not pay" });
        }
    }

    /// The two ran in different parts of the tree, so the measured gain counts only as much as the expected one.
    fn ends_sooner(&self, plain: Pace, parameters: &Parameters) -> bool {
        let expected = if self.pays { parameters.learning_gain } else { 1.0 };
        (expected * self.learning.closed / plain.closed).sqrt() < self.learning.work / plain.work
    }

    /// The work after which the choice is made again.
    pub fn slice(&self, search: &Search) -> u64 {
        let (work, shortest) = (search.work(), search.parameters().shortest_slice);
        match self.switch {
            Switch::On | Switch::Off => u64::MAX,
            Switch::Auto if work < self.plain_until => (self.plain_until - work).min(shortest / 4 + work / 2),
            Switch::Auto if self.pays => shortest + work,
            Switch::Auto => shortest + work / search.parameters().plain_lead,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The end of a plain slice that was to last until 1,000, after a run that closed so much for each failure.
    fn slice_after(closed: f64, work: u64, learning_saw_the_end: bool) -> u64 {
        let learning = Pace { work: 20.0, closed: 0.01, is_in_sight: learning_saw_the_end };
        let mut mode = Mode { learning, plain_until: 1000, ..Mode::new(Switch::Auto, false) };
        mode.judge_plain(Pace { work: 10.0, closed, is_in_sight: true }, work, &Parameters::default());
        mode.plain_until
    }

    #[test]
    fn plain_search_keeps_the_tree_only_while_it_leads() {
        assert_eq!(slice_after(0.01, 500, true), 1000);
        assert_eq!(slice_after(0.01, 1000, true), 3000);
        assert_eq!(slice_after(0.001, 500, true), 0);
    }

    #[test]
    fn a_pace_far_from_the_end_cuts_no_slice_short() {
        assert_eq!(slice_after(0.001, 500, false), 1000);
    }
}
