//! What earlier solves have proved. More constraints cannot make any of it false.

use std::collections::VecDeque;

use super::{Assumption, Test};
use crate::model::{Arg, Goal};

const MOST_LEMMAS: usize = 256;

/// Under these assumptions there is no solution, or none beyond a dual bound.
struct Lemma {
    premises: Vec<Assumption>,
    dual_bound: Option<Assumption>,
}

impl Lemma {
    /// Where its premises are among the assumptions, if they all are.
    fn places(&self, assumptions: &[Assumption]) -> Option<Vec<usize>> {
        self.premises.iter().map(|premise| assumptions.iter().position(|other| other == premise)).collect()
    }
}

/// The latest first.
#[derive(Default)]
pub struct Lemmas(VecDeque<Lemma>);

impl Lemmas {
    pub fn note_core(&mut self, assumptions: &[Assumption], core: &[usize]) {
        self.add(Lemma { premises: core.iter().map(|&at| assumptions[at].clone()).collect(), dual_bound: None });
    }

    /// The goal's objective must be an integer.
    pub fn note_bound(&mut self, assumptions: &[Assumption], goal: &Goal, value: i64) {
        let test = if let Goal::Maximize(_) = goal { Test::AtMost } else { Test::AtLeast };
        let Some(subject) = goal.objective().cloned() else { return };
        self.add(Lemma { premises: assumptions.to_vec(), dual_bound: Some(Assumption { subject, test, value }) });
    }

    fn add(&mut self, lemma: Lemma) {
        self.0.push_front(lemma);
        self.0.truncate(MOST_LEMMAS);
    }

    /// The places of assumptions that are known not to hold together.
    pub fn core(&self, assumptions: &[Assumption]) -> Option<Vec<usize>> {
        let mut refutations = self.0.iter().filter(|lemma| lemma.dual_bound.is_none());
        let mut core = refutations.find_map(|lemma| lemma.places(assumptions))?;
        core.sort_unstable();
        Some(core)
    }

    /// What the bounds that follow from the assumptions leave of an objective's range.
    pub fn narrow(&self, assumptions: &[Assumption], objective: &Arg, range: (i64, i64)) -> (i64, i64) {
        let bounds = self.0.iter().filter_map(|lemma| {
            lemma.dual_bound.as_ref().filter(|bound| bound.subject == *objective && lemma.places(assumptions).is_some())
        });
        bounds.fold(range, |(low, high), bound| match bound.test {
            Test::AtMost => (low, high.min(bound.value)),
            _ => (low.max(bound.value), high),
        })
    }
}
