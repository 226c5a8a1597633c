//! `priority_search`: groups of phases, picked by the variables that stand for them and each searched to its end.

use std::iter::Peekable;

use fastrand::Rng;

use super::phase::{Phase, Selection, best};
use super::scores::Scores;
use crate::engine::{Domains, IntView, Trailed};
use crate::lower::Representation;
use crate::model::{SearchPhase, ValueChoice, VarChoice};

/// A part of a sequence.
pub enum Step {
    /// A place among the phases that are no selectors.
    Phase(usize),
    Priority(Priority),
}

pub struct Priority {
    choice: VarChoice,
    groups: Vec<Group>,
    /// The group that is being searched, or a place past the last.
    current: Trailed,
}

struct Group {
    selector: IntView,
    steps: Vec<Step>,
    is_done: Trailed,
}

/// The annotation's steps and then the phase that follows it, or none if it has no `priority_search`.
pub fn steps(phases: &[SearchPhase], variables: &[Representation], domains: &mut Domains) -> Vec<Step> {
    if phases.iter().all(|phase| phase.nesting.selector.is_none()) {
        return Vec::new();
    }
    let mut reader = Reader { phases: phases.iter().peekable(), place: 0, variables, domains };
    let mut steps = reader.sequence(0);
    steps.push(Step::Phase(reader.place));
    steps
}

struct Reader<'a> {
    phases: Peekable<std::slice::Iter<'a, SearchPhase>>,
    place: usize,
    variables: &'a [Representation],
    domains: &'a mut Domains,
}

impl Reader<'_> {
    /// The steps up to the end of a group at this depth.
    fn sequence(&mut self, depth: u32) -> Vec<Step> {
        let mut steps = Vec::new();
        let belongs = |next: &&SearchPhase| next.nesting.depth >= depth + u32::from(next.nesting.selector.is_some());
        while let Some(phase) = self.phases.next_if(belongs) {
            let Some(selector) = phase.nesting.selector else {
                steps.push(Step::Phase(self.place));
                self.place += 1;
                continue;
            };
            let view = phase.vars.first().map(|id| self.variables[id.index()].views()[0]);
            let group = Group {
                selector: view.unwrap_or(IntView::constant(selector.constant.max(-i64::MAX))),
                steps: self.sequence(depth + 1),
                is_done: self.domains.new_trailed(0),
            };
            match steps.last_mut() {
                Some(Step::Priority(priority)) if !selector.is_first => priority.groups.push(group),
                _ => {
                    let current = self.domains.new_trailed(i64::MAX);
                    steps.push(Step::Priority(Priority { choice: phase.var_choice, groups: vec![group], current }));
                }
            }
        }
        steps
    }
}

pub fn needs_scores(steps: &[Step]) -> bool {
    steps.iter().any(|step| match step {
        Step::Phase(_) => false,
        Step::Priority(Priority { choice, groups, .. }) => {
            Selection::Model(*choice).needs_scores() || groups.iter().any(|group| needs_scores(&group.steps))
        }
    })
}

/// What one choice of a variable needs.
pub struct Walk<'a> {
    pub phases: &'a [Phase],
    pub domains: &'a mut Domains,
    pub scores: Option<&'a mut Scores>,
    pub random: &'a mut Rng,
    pub work: &'a mut u64,
}

impl Walk<'_> {
    pub fn select(&mut self, steps: &[Step]) -> Option<(IntView, ValueChoice)> {
        steps.iter().find_map(|step| match step {
            &Step::Phase(place) => {
                let (phase, scores) = (&self.phases[place], self.scores.as_deref_mut());
                Some((phase.select(phase.selection, self.domains, scores, self.random, self.work)?, phase.value_choice))
            }
            Step::Priority(priority) => self.select_in_group(priority),
        })
    }

    fn select_in_group(&mut self, priority: &Priority) -> Option<(IntView, ValueChoice)> {
        loop {
            if let Some(group) = priority.groups.get(self.domains.get(priority.current) as usize) {
                if let Some(selected) = self.select(&group.steps) {
                    return Some(selected);
                }
                self.domains.put(group.is_done, 1);
            }
            let next = self.next_group(priority)?;
            self.domains.put(priority.current, next as i64);
        }
    }

    fn next_group(&mut self, Priority { choice, groups, .. }: &Priority) -> Option<usize> {
        *self.work += groups.len() as u64;
        let is_open = |group: &Group| self.domains.get(group.is_done) == 0;
        let selectors = groups.iter().filter(|group| is_open(group)).map(|group| group.selector);
        let scores = || self.scores.as_deref().expect("this choice asked for scores");
        let chosen = best(*choice, selectors, 1, self.domains, scores, self.random)?;
        groups.iter().position(|group| group.selector == chosen && is_open(group))
    }
}
