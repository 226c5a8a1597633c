//! A branch, without what the root has decided.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::engine::{Atom, Domains, Relation};

/// One step of a branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Step<T = Atom> {
    /// A left branch.
    Positive(T),
    /// A right branch: the positives before it imply this atom.
    Negative(T),
}

impl<T> Step<T> {
    pub(super) fn map<U>(self, convert: impl FnOnce(T) -> U) -> Step<U> {
        match self {
            Self::Positive(inner) => Step::Positive(convert(inner)),
            Self::Negative(inner) => Step::Negative(convert(inner)),
        }
    }
}

/// Ends in a negative. No nogood in it holds an atom twice, or an atom and its negation.
#[derive(Debug, Default)]
pub(super) struct Sequence(Vec<Step>);

impl Sequence {
    /// At the root.
    pub fn new(branch: &[Step], domains: &Domains) -> Self {
        let mut steps = Vec::new();
        let mut assumed = FxHashSet::default();
        for step in up_to_last_negative(branch) {
            let step = step.map(|atom| domains.unlinked(atom));
            let (Step::Positive(atom) | Step::Negative(atom)) = step;
            if assumed.contains(&atom) {
                continue;
            }
            steps.push(step.map(|atom| if assumed.contains(&!atom) { Atom::FALSE } else { atom }));
            if let Step::Positive(atom) = step {
                assumed.insert(atom);
            }
        }
        Self(steps).simplified(domains)
    }

    /// At the root: an equivalent sequence. It is `[Negative(Atom::FALSE)]` if the root violates it.
    pub fn simplified(&self, domains: &Domains) -> Self {
        debug_assert_eq!(domains.level(), 0);
        let mut steps = Vec::new();
        for &step in &self.0 {
            match step {
                Step::Positive(atom) | Step::Negative(atom) if domains.entails(atom) => {}
                Step::Positive(atom) if domains.entails(!atom) => break,
                Step::Negative(atom) if domains.entails(!atom) => {
                    refute_positives(&mut steps);
                    break;
                }
                _ => steps.push(step),
            }
        }
        steps.truncate(up_to_last_negative(&steps).len());
        Self(steps)
    }

    /// Of the bounds that the same positives put on one variable, the last implies the others. Only it stays.
    pub fn merged(self) -> Self {
        let (mut steps, mut places) = (Vec::new(), FxHashMap::default());
        let mut after_positive = 0;
        for step in self.0 {
            match step {
                Step::Positive(_) => after_positive = steps.len() + 1,
                Step::Negative(atom) if atom.relation == Relation::AtLeast => {
                    let place = places.insert(atom.var, steps.len()).filter(|&place| place >= after_positive);
                    if let Some(place) = place
                        && let Step::Negative(earlier) = &mut steps[place]
                    {
                        *earlier = std::cmp::max(*earlier, atom);
                        places.insert(atom.var, place);
                        continue;
                    }
                }
                Step::Negative(_) => {}
            }
            steps.push(step);
        }
        Self(steps)
    }

    pub fn steps(&self) -> &[Step] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The decisions of each nogood, the refuted one last.
    pub fn nogoods(&self) -> impl Iterator<Item = Vec<Atom>> {
        let mut positives = Vec::new();
        self.0.iter().filter_map(move |&step| match step {
            Step::Positive(atom) => {
                positives.push(atom);
                None
            }
            Step::Negative(atom) => Some([&positives[..], &[!atom]].concat()),
        })
    }

    pub fn nogood_lengths(&self) -> impl Iterator<Item = u64> {
        let mut positives = 0;
        self.0.iter().filter_map(move |step| {
            positives += u64::from(matches!(step, Step::Positive(_)));
            matches!(step, Step::Negative(_)).then_some(positives + 1)
        })
    }
}

pub(super) fn up_to_last_negative(steps: &[Step]) -> &[Step] {
    &steps[..steps.iter().rposition(|step| matches!(step, Step::Negative(_))).map_or(0, |last| last + 1)]
}

/// Ends a sequence whose positives cannot all hold: the last of them becomes a negative.
pub(super) fn refute_positives(steps: &mut Vec<Step>) {
    let last = std::iter::from_fn(|| steps.pop()).find_map(|step| match step {
        Step::Positive(inner) => Some(!inner),
        Step::Negative(_) => None,
    });
    steps.push(Step::Negative(last.unwrap_or(Atom::FALSE)));
}
