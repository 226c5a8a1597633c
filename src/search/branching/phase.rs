//! One list of variables with a variable choice and a value choice.

use std::cmp::Reverse;

use fastrand::Rng;

use super::floats::FloatPhase;
use super::scores::Scores;
use super::sets::SetPhase;
use crate::engine::{Domains, IntView, Trailed};
use crate::lower::Representation;
use crate::model::{SearchPhase, ValueChoice, VarChoice};

/// A variable choice of the model, or the one that only a flag can ask for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selection {
    Model(VarChoice),
    DomDDeg,
}

impl Selection {
    pub const DOM_WDEG: Self = Self::Model(VarChoice::DomWDeg);

    pub fn needs_scores(self) -> bool {
        use VarChoice::*;
        matches!(self, Self::DomDDeg | Self::Model(DomWDeg | Impact | MostConstrained | Occurrence))
            || matches!(self, Self::Model(MostFailed | LeastFailed | LeastFailedPerValue))
    }
}

/// The annotation's type, where that has choices of its own.
enum Kind {
    Ints,
    Sets(SetPhase),
    Floats(FloatPhase),
}

pub struct Phase {
    /// Integers, Booleans or the members of sets; never floats.
    pub views: Vec<IntView>,
    pub selection: Selection,
    pub value_choice: ValueChoice,
    /// The views before this place are fixed.
    first_open: Trailed,
    kind: Kind,
}

impl Phase {
    pub fn new(
        mut views: Vec<IntView>,
        selection: Selection,
        value_choice: ValueChoice,
        domains: &mut Domains,
    ) -> Self {
        views.retain(|&view| !domains.is_fixed(view));
        Self { views, selection, value_choice, first_open: domains.new_trailed(0), kind: Kind::Ints }
    }

    pub fn annotated(phase: &SearchPhase, variables: &[Representation], domains: &mut Domains) -> Self {
        let views: Vec<_> = phase.vars.iter().flat_map(|id| variables[id.index()].views()).copied().collect();
        let members = Vec::from_iter(phase.members.iter().zip(views.iter().copied()));
        let sets = members.chunk_by(|a, b| a.0.set == b.0.set);
        let sets = sets.map(|set| set.iter().map(|&(member, view)| (member.element, view)).collect()).collect();
        let sets = SetPhase { sets, value_choice: phase.value_choice };
        let (views, value_choice, kind) = match phase.precision {
            Some(precision) => (Vec::new(), phase.value_choice, Kind::Floats(FloatPhase { views, precision })),
            None if sets.sets.is_empty() => (views, phase.value_choice, Kind::Ints),
            None => (views, sets.member_choice(), Kind::Sets(sets)),
        };
        Self { kind, ..Self::new(views, Selection::Model(phase.var_choice), value_choice, domains) }
    }

    /// The best open view under `selection`, the first among equals. Adds the views that it looked at to `work`.
    pub fn select(
        &self,
        selection: Selection,
        domains: &mut Domains,
        scores: Option<&mut Scores>,
        random: &mut Rng,
        work: &mut u64,
    ) -> Option<IntView> {
        if let Selection::Model(choice) = selection
            && selection == self.selection
        {
            let degree = |view| scores.as_ref().map_or(0.0, |scores| scores.degree(view, domains) as f64);
            let weight = |view| scores.as_ref().map_or(1.0, |scores| scores.weight(view, domains));
            match &self.kind {
                Kind::Ints => {}
                Kind::Sets(sets) => return sets.select(choice, domains, degree, weight, random),
                Kind::Floats(floats) => return floats.select(choice, domains, degree, weight, random),
            }
        }
        let start = domains.get(self.first_open) as usize;
        let fixed = self.views[start..].iter().take_while(|&&view| domains.is_fixed(view)).count();
        domains.put(self.first_open, (start + fixed) as i64);
        let rest = &self.views[start + fixed..];
        if rest.is_empty() || selection == Selection::Model(VarChoice::InputOrder) {
            return rest.first().copied();
        }
        *work += rest.len() as u64;
        let scores = scores.map(|scores| {
            if selection == Selection::DomDDeg {
                scores.update_dynamic_degrees(domains);
            }
            &*scores
        });
        let scores = || scores.expect("this selection asked for scores");
        let domains = &*domains;
        let open = rest.iter().copied().filter(|&view| !domains.is_fixed(view));
        let Selection::Model(choice) = selection else {
            return least(open, None, |view| domains.size(view) as f64 / scores().dynamic_degree(view, domains) as f64);
        };
        best(choice, open, 2, domains, scores, random)
    }
}

/// The first of the views that `choice` likes best. None has fewer values than `fewest`.
#[inline]
pub fn best<'s>(
    choice: VarChoice,
    mut views: impl Iterator<Item = IntView>,
    fewest: u64,
    domains: &Domains,
    scores: impl Fn() -> &'s Scores,
    random: &mut Rng,
) -> Option<IntView> {
    let size = |view| domains.size(view);
    match choice {
        VarChoice::InputOrder => views.next(),
        VarChoice::FirstFail => least(views, Some(fewest), size),
        VarChoice::AntiFirstFail => least(views, None, |view| Reverse(size(view))),
        VarChoice::Smallest => least(views, None, |view| domains.min(view)),
        VarChoice::Largest => least(views, None, |view| -domains.max(view)),
        VarChoice::SmallestLargest => least(views, None, |view| domains.max(view)),
        VarChoice::LargestSmallest => least(views, None, |view| -domains.min(view)),
        VarChoice::Occurrence => least(views, None, |view| Reverse(scores().degree(view, domains))),
        VarChoice::MostConstrained => least(views, None, |view| (size(view), Reverse(scores().degree(view, domains)))),
        VarChoice::MaxRegret => least(views, None, |view| {
            let min = domains.min(view);
            Reverse(domains.next_value(view, min + 1).map(|second| second.abs_diff(min)))
        }),
        VarChoice::DomWDeg => least(views, None, |view| size(view) as f64 / scores().weight(view, domains)),
        VarChoice::Impact => least(views, None, |view| -scores().impact(view, domains)),
        VarChoice::MostFailed => least(views, None, |view| -scores().weight(view, domains)),
        VarChoice::LeastFailed => least(views, None, |view| scores().weight(view, domains)),
        VarChoice::LeastFailedPerValue => least(views, None, |view| scores().weight(view, domains) / size(view) as f64),
        VarChoice::Random => least(views, None, |_| random.u32(..)),
    }
}

/// The first view of least key; no key is below `floor`.
#[inline]
pub fn least<V: Copy, K: PartialOrd + Copy>(
    mut views: impl Iterator<Item = V>,
    floor: Option<K>,
    mut key: impl FnMut(V) -> K,
) -> Option<V> {
    let mut best = views.next().map(|view| (key(view), view))?;
    for view in views {
        if Some(best.0) == floor {
            break;
        }
        let candidate = key(view);
        if candidate < best.0 {
            best = (candidate, view);
        }
    }
    Some(best.1)
}
