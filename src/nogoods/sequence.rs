//! A branch as literals, without what the root has decided.

use rustc_hash::FxHashSet;

use super::Step;
use crate::engine::{Domains, Lit};

/// Ends in a negative. No nogood in it holds a literal twice, or a literal and its negation.
#[derive(Debug, Default)]
pub(super) struct Sequence(Vec<Step<Lit>>);

impl Sequence {
    pub fn new(branch: &[Step], domains: &mut Domains) -> Self {
        let mut steps = Vec::new();
        let mut assumed = FxHashSet::default();
        for step in up_to_last_negative(branch) {
            let step = step.map(|atom| domains.literal(atom));
            let (Step::Positive(lit) | Step::Negative(lit)) = step;
            if assumed.contains(&lit) {
                continue;
            }
            steps.push(step.map(|lit| if assumed.contains(&!lit) { Lit::FALSE } else { lit }));
            if let Step::Positive(lit) = step {
                assumed.insert(lit);
            }
        }
        Self(steps).simplified(domains)
    }

    /// An equivalent sequence, given the root. It is `[Negative(Lit::FALSE)]` if the root violates it.
    pub fn simplified(&self, domains: &Domains) -> Self {
        let at_root = |lit: Lit| domains.is_true(lit) && domains.level_of(lit.atom()) == 0;
        let mut steps = Vec::new();
        for &step in &self.0 {
            match step {
                Step::Positive(lit) | Step::Negative(lit) if at_root(lit) => {}
                Step::Positive(lit) if at_root(!lit) => break,
                Step::Negative(lit) if at_root(!lit) => {
                    refute_positives(&mut steps, Lit::FALSE);
                    break;
                }
                _ => steps.push(step),
            }
        }
        steps.truncate(up_to_last_negative(&steps).len());
        Self(steps)
    }

    pub fn steps(&self) -> &[Step<Lit>] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn atoms(&self, domains: &Domains) -> Vec<Step> {
        self.0.iter().map(|step| step.map(|lit| domains.atom_of(lit))).collect()
    }

    pub fn nogood_lengths(&self) -> impl Iterator<Item = u64> {
        let mut positives = 0;
        self.0.iter().filter_map(move |step| {
            positives += u64::from(matches!(step, Step::Positive(_)));
            matches!(step, Step::Negative(_)).then_some(positives + 1)
        })
    }
}

pub(super) fn up_to_last_negative<T>(steps: &[Step<T>]) -> &[Step<T>] {
    &steps[..steps.iter().rposition(|step| matches!(step, Step::Negative(_))).map_or(0, |last| last + 1)]
}

/// Ends a sequence whose positives cannot all hold: the last of them becomes a negative.
pub(super) fn refute_positives<T: std::ops::Not<Output = T>>(steps: &mut Vec<Step<T>>, falsehood: T) {
    let last = std::iter::from_fn(|| steps.pop()).find_map(|step| match step {
        Step::Positive(inner) => Some(!inner),
        Step::Negative(_) => None,
    });
    steps.push(Step::Negative(last.unwrap_or(falsehood)));
}
