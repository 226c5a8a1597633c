//! Dropping the decisions that propagation does not need in order to refute a nogood.

use std::sync::atomic::Ordering;

use super::sequence::{Step, refute_positives, up_to_last_negative};
use crate::engine::{Atom, Engine, Failure};

/// Algorithm 4 of Lee, Schulte and Zhu: one increasing sequence. Positives that an earlier nogood kept stay asserted.
pub(super) fn approximately(engine: &mut Engine, branch: &[Step]) -> Result<Vec<Vec<Step>>, Failure> {
    let (mut sequence, mut candidates) = (Vec::new(), Vec::new());
    for &step in up_to_last_negative(branch) {
        let negative = match step {
            Step::Positive(atom) => {
                candidates.push(atom);
                continue;
            }
            Step::Negative(atom) => atom,
        };
        let needed = needed_to_refute(engine, !negative, &candidates)?;
        let mut is_needed = needed.iter();
        let joining = candidates.extract_if(.., |_| is_needed.next() == Some(&true));
        let mut refuted = false;
        for atom in joining {
            sequence.push(Step::Positive(atom));
            refuted = !assume(engine, atom)?;
            if refuted {
                break;
            }
        }
        if refuted {
            refute_positives(&mut sequence);
            break;
        }
        sequence.push(step);
    }
    Ok(vec![sequence])
}

/// Shortens each nogood on its own, and so as a sequence of its own.
pub(super) fn minimally(engine: &mut Engine, branch: &[Step]) -> Result<Vec<Vec<Step>>, Failure> {
    let (mut sequences, mut positives) = (Vec::new(), Vec::new());
    for &step in up_to_last_negative(branch) {
        match step {
            Step::Positive(atom) => positives.push(atom),
            Step::Negative(atom) => {
                let needed = needed_to_refute(engine, !atom, &positives)?;
                let kept = positives.iter().zip(needed).filter(|&(_, needed)| needed);
                sequences.push(kept.map(|(&atom, _)| Step::Positive(atom)).chain([step]).collect());
            }
        }
    }
    Ok(sequences)
}

/// Whether propagation survives the atom. If not, the caller must backtrack.
fn assume(engine: &mut Engine, atom: Atom) -> Result<bool, Failure> {
    if engine.domains.entails(atom) {
        return Ok(true);
    } else if engine.domains.entails(!atom) {
        engine.log_failed_trial(Some(atom));
        return Ok(false);
    }
    engine.decide(atom);
    match engine.propagate() {
        Err(Failure::Conflict) => {
            engine.log_failed_trial(None);
            Ok(false)
        }
        outcome => outcome.map(|()| true),
    }
}

/// Constructive minimisation: marks a minimal set of candidates with which propagation fails on `refuted`,
/// or all of them if there is no such set.
fn needed_to_refute(engine: &mut Engine, refuted: Atom, candidates: &[Atom]) -> Result<Vec<bool>, Failure> {
    if candidates.is_empty() || engine.interrupt.load(Ordering::Relaxed) {
        return Ok(vec![true; candidates.len()]);
    }
    let base = engine.domains.level();
    let mut needed = vec![false; candidates.len()];
    let (mut kept, mut undecided) = (refuted, candidates.len());
    while assume(engine, kept)? {
        let level = engine.domains.level();
        let mut culprit = 0;
        while culprit < undecided && assume(engine, candidates[culprit])? {
            culprit += 1;
        }
        if culprit == undecided {
            needed[..undecided].fill(true);
            break;
        }
        engine.backtrack(level);
        needed[culprit] = true;
        (kept, undecided) = (candidates[culprit], culprit);
    }
    engine.backtrack(base);
    Ok(needed)
}
