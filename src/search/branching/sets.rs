//! The choices of `set_search`. A set's undecided elements play the part of an integer's values.

use fastrand::Rng;

use super::phase::least;
use crate::engine::{Domains, IntView};
use crate::model::{ValueChoice, VarChoice};

/// The possible elements in rising order, each with the view that is 1 if it is in the set.
pub type Members = Box<[(i64, IntView)]>;

pub struct SetPhase {
    pub sets: Vec<Members>,
    pub value_choice: ValueChoice,
}

impl SetPhase {
    /// The value choice on a member: `indomain` puts the element in, and `outdomain` leaves it out.
    pub fn member_choice(&self) -> ValueChoice {
        use ValueChoice::*;
        if matches!(self.value_choice, OutMin | OutMax | OutMedian | OutRandom) { Min } else { Max }
    }

    /// The member to decide next. `degree` and `weight` are those of a member.
    pub fn select(
        &self,
        choice: VarChoice,
        domains: &Domains,
        degree: impl Fn(IntView) -> f64,
        weight: impl Fn(IntView) -> f64,
        random: &mut Rng,
    ) -> Option<IntView> {
        let undecided = |at: usize| self.sets[at].iter().filter(|member| !domains.is_fixed(member.1));
        let elements = |at| undecided(at).map(|member| i128::from(member.0));
        let size = |at| undecided(at).count() as f64;
        let top = |at, score: &dyn Fn(IntView) -> f64| undecided(at).map(|member| score(member.1)).fold(0.0, f64::max);
        let open = (0..self.sets.len()).filter(|&at| undecided(at).next().is_some());
        let chosen = match choice {
            VarChoice::InputOrder => least(open, Some(()), |_| ()),
            VarChoice::FirstFail => least(open, Some(1.0), size),
            VarChoice::AntiFirstFail => least(open, None, |at| -size(at)),
            VarChoice::Smallest => least(open, None, |at| elements(at).next()),
            VarChoice::Largest => least(open, None, |at| elements(at).next_back().map(|last| -last)),
            VarChoice::SmallestLargest => least(open, None, |at| elements(at).next_back()),
            VarChoice::LargestSmallest => least(open, None, |at| elements(at).next().map(|first| -first)),
            VarChoice::MaxRegret => least(open, None, |at| {
                elements(at).zip(elements(at).skip(1)).next().map_or(0, |(first, second)| first - second)
            }),
            VarChoice::Occurrence => least(open, None, |at| -top(at, &degree)),
            VarChoice::MostConstrained => least(open, None, |at| (size(at), -top(at, &degree))),
            VarChoice::DomWDeg | VarChoice::Impact => least(open, None, |at| size(at) / top(at, &weight)),
            VarChoice::MostFailed => least(open, None, |at| -top(at, &weight)),
            VarChoice::LeastFailed => least(open, None, |at| top(at, &weight)),
            VarChoice::LeastFailedPerValue => least(open, None, |at| top(at, &weight) / size(at)),
            VarChoice::Random => least(open, None, |_| random.u32(..)),
        }?;
        use ValueChoice::*;
        let mut members = undecided(chosen).map(|member| member.1);
        match self.value_choice {
            Min | OutMin | Split | Interval => members.next(),
            Max | OutMax | ReverseSplit => members.next_back(),
            Middle | Median | OutMedian => members.nth((undecided(chosen).count() - 1) / 2),
            Random | OutRandom | SplitRandom => members.nth(random.usize(..undecided(chosen).count())),
        }
    }
}
