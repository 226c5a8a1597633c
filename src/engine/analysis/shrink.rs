//! Clause shrinking, or all-UIP learning: a nogood's atoms of one level give way to their unique implication point.

use super::Analysis;
use super::cause::Source;
use super::explain::Premise;
use crate::engine::Engine;

/// Explaining a propagator with more variables costs more than it is likely to save.
const WIDEST_SCOPE: usize = 50;
/// The reasons that are tried for a level, and for each of its atoms.
const STEPS: usize = 20;
const STEPS_PER_ATOM: usize = 4;

impl Engine {
    /// Shrinks each level where that needs no new atom of a lower one, so the glue does not rise.
    pub(in crate::engine) fn shrink(&mut self, lower: &mut Vec<u32>, analysis: &mut Analysis) {
        lower.sort_unstable();
        let level_of = |event: u32| self.domains.trail[event as usize].level;
        let (mut shrunk, mut work) = (std::mem::take(&mut analysis.shrunk), 0);
        for block in lower.chunk_by(|&a, &b| level_of(a) == level_of(b)) {
            let mut open = std::mem::take(&mut analysis.open);
            open.extend(block.iter().map(|&event| analysis.needs[event as usize]));
            match self.common_source(&mut open, analysis, &mut work) {
                Some(source) => shrunk.push(source),
                None => shrunk.extend(block.iter().map(|&event| analysis.needs[event as usize])),
            }
            analysis.premises.list.clear();
            open.clear();
            analysis.open = open;
        }
        self.work += work;
        lower.clear();
        // Only now, since higher levels may rest on what a lower one needed before it was shrunk.
        for premise in shrunk.drain(..) {
            analysis.needs[premise.event as usize] = premise;
            lower.push(premise.event);
        }
        analysis.shrunk = shrunk;
    }

    /// Resolves premises of one level, which are in the order of their events, until one is left.
    fn common_source(&self, open: &mut Vec<Premise>, analysis: &mut Analysis, work: &mut u64) -> Option<Premise> {
        let level = self.domains.trail[open[0].event as usize].level as usize;
        let level_start = self.domains.levels[level - 1].events;
        for _ in 0..STEPS + STEPS_PER_ATOM * open.len() {
            let latest = open.pop()?;
            let cause = self.domains.trail[latest.event as usize].cause;
            match cause.source() {
                _ if open.is_empty() => return Some(latest),
                Source::Decision => return None,
                Source::Propagator if self.scope(cause.subject()).len() > WIDEST_SCOPE => return None,
                _ => self.explain_premise(latest, &mut analysis.premises),
            }
            *work += 6 + 3 * analysis.premises.list.len() as u64;
            while let Some(premise) = analysis.premises.list.pop() {
                if premise.event < level_start {
                    self.is_covered(premise, 0, analysis).then_some(())?;
                    continue;
                }
                match open.binary_search_by_key(&premise.event, |other| other.event) {
                    Ok(place) => open[place] = self.stronger(open[place], premise),
                    Err(place) => open.insert(place, premise),
                }
            }
        }
        None
    }
}
