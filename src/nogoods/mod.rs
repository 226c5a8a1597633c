//! Increasing nogoods (Lee, Schulte and Zhu, AAAI 2016): what a restart must not forget.

mod full;
mod light;
mod scratch;
mod sequence;
mod shorten;
mod store;
#[cfg(test)]
mod tests;
mod tree;
mod watched;
mod watches;

use std::time::{Duration, Instant};

use crate::engine::log::Origin;
use crate::engine::{Engine, Failure, PropagatorId};
use full::Full;
use light::Light;
use sequence::Sequence;
pub use sequence::Step;
use store::Store;
use watched::Watched;

/// The engine's work, for each stored step, between two sweeps for entailed sequences. So sweeps take a fixed, small
/// share of the time, however many sequences there are.
const WORK_PER_SWEPT_STEP: u64 = 4000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    Watched,
    Full,
    Light,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shorten {
    None,
    Approx,
    Minimal,
}

/// Totals over everything that was ever recorded.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub nogoods: u64,
    pub sequences: u64,
    /// The sum of the nogoods' lengths.
    pub literals: u64,
    pub prunings: u64,
    pub shorten_time: Duration,
}

/// A store in an engine, with its type forgotten.
#[derive(Clone, Copy)]
struct Posted {
    id: PropagatorId,
    read: fn(&Engine, PropagatorId) -> &dyn Store,
    revise: fn(&mut Engine, PropagatorId) -> &mut dyn Store,
}

impl Posted {
    fn new<S: Store>(engine: &mut Engine) -> Self {
        let store = S::new(&mut engine.domains);
        engine.domains.log().into_iter().for_each(|log| log.origin = Origin::SEQUENCES);
        Self {
            id: engine.post(store),
            read: |engine, id| engine.propagator::<S>(id),
            revise: |engine, id| engine.revise::<S>(id).0,
        }
    }
}

/// The nogoods recorded in one engine.
pub struct Nogoods {
    filter: Filter,
    posted: Option<Posted>,
    sequences: Vec<Sequence>,
    stored_steps: u64,
    work_at_sweep: u64,
    counts: Counts,
    /// Prunings made while shortening, which are no part of the search.
    trial_prunings: u64,
}

impl Nogoods {
    pub fn new(filter: Filter) -> Self {
        Self {
            filter,
            posted: None,
            sequences: Vec::new(),
            stored_steps: 0,
            work_at_sweep: 0,
            counts: Counts::default(),
            trial_prunings: 0,
        }
    }

    /// At the root, after backtracking: shortens and posts the branch, and propagates. Returns the sequences as
    /// posted.
    pub fn record(
        &mut self,
        engine: &mut Engine,
        branch: &[Step],
        shorten: Shorten,
    ) -> Result<Vec<Vec<Step>>, Failure> {
        debug_assert_eq!(engine.domains.level(), 0);
        engine.propagate()?;
        let mut added = Vec::new();
        for steps in self.shortened(engine, branch, shorten) {
            added.push(Sequence::new(&steps, &engine.domains));
        }
        added.retain(|sequence| !sequence.is_empty());
        let mut posted = Vec::new();
        self.sweep_if_due(engine);
        engine.log_recorded(added.iter().flat_map(Sequence::nogoods));
        for sequence in added {
            self.counts.sequences += 1;
            for length in sequence.nogood_lengths() {
                self.counts.nogoods += 1;
                self.counts.literals += length;
            }
            let sequence = sequence.merged();
            posted.push(sequence.steps().to_vec());
            self.store(engine).add(&sequence);
            self.stored_steps += sequence.steps().len() as u64;
            self.sequences.push(sequence);
        }
        engine.propagate()?;
        Ok(posted)
    }

    /// At the root: the sequences that it does not entail yet.
    pub fn sequences(&self, engine: &Engine) -> Vec<Vec<Step>> {
        let open = self.sequences.iter().map(|sequence| sequence.simplified(&engine.domains));
        open.filter(|sequence| !sequence.is_empty()).map(|sequence| sequence.steps().to_vec()).collect()
    }

    /// At the root: forgets the older half of the sequences, to save memory.
    pub fn shed(&mut self, engine: &mut Engine) {
        self.sequences.drain(..self.sequences.len() / 2);
        self.sweep(engine);
    }

    pub fn counts(&self, engine: &Engine) -> Counts {
        Counts { prunings: self.all_prunings(engine) - self.trial_prunings, ..self.counts }
    }

    fn all_prunings(&self, engine: &Engine) -> u64 {
        self.posted.map_or(0, |posted| (posted.read)(engine, posted.id).decisions().prunings)
    }

    fn store<'a>(&mut self, engine: &'a mut Engine) -> &'a mut dyn Store {
        let posted = *self.posted.get_or_insert_with(|| match self.filter {
            Filter::Watched => Posted::new::<Watched>(engine),
            Filter::Full => Posted::new::<Full>(engine),
            Filter::Light => Posted::new::<Light>(engine),
        });
        (posted.revise)(engine, posted.id)
    }

    fn shortened(&mut self, engine: &mut Engine, branch: &[Step], shorten: Shorten) -> Vec<Vec<Step>> {
        let method = match shorten {
            Shorten::None => return vec![branch.to_vec()],
            Shorten::Approx => shorten::approximately,
            Shorten::Minimal => shorten::minimally,
        };
        let (start, prunings) = (Instant::now(), self.all_prunings(engine));
        let sequences = method(engine, branch);
        self.trial_prunings += self.all_prunings(engine) - prunings;
        self.counts.shorten_time += start.elapsed();
        engine.backtrack(0);
        // A checkpoint still wants the branch of an interrupted search.
        sequences.unwrap_or_else(|_| vec![branch.to_vec()])
    }

    fn sweep_if_due(&mut self, engine: &mut Engine) {
        // A log knows each nogood as it was recorded.
        if !engine.domains.is_logged() && engine.work() - self.work_at_sweep >= WORK_PER_SWEPT_STEP * self.stored_steps
        {
            self.sweep(engine);
        }
    }

    /// Frees the sequences, and the parts of sequences, that the root entails.
    fn sweep(&mut self, engine: &mut Engine) {
        self.work_at_sweep = engine.work();
        self.sequences.iter_mut().for_each(|sequence| *sequence = sequence.simplified(&engine.domains));
        self.sequences.retain(|sequence| !sequence.is_empty());
        let steps = self.sequences.iter().map(|sequence| sequence.steps().len() as u64).sum();
        if std::mem::replace(&mut self.stored_steps, steps) != steps {
            let store = self.store(engine);
            store.clear();
            self.sequences.iter().for_each(|sequence| store.add(sequence));
        }
    }
}
