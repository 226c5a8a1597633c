//! Probing at the root: a half of a domain that fails goes, and bounds that both halves imply hold.

use crate::engine::{Atom, Cause, SignedVar};
use crate::search::worker::{Halt, Worker};

#[derive(Default)]
pub struct RootProbing {
    /// The engine variable to probe next.
    next: usize,
    /// The work before which a finished pass is not begun again.
    pub rests_until: u64,
}

/// After a pass, probing rests until the work has grown this many times.
const REST: u64 = 10;

impl RootProbing {
    /// Probes variables in turn until the deadline or the end of a pass.
    pub fn run(&mut self, worker: &mut Worker, deadline: u64) -> Result<(), Halt> {
        worker.settle_at_root()?;
        worker.lowered.engine.set_explaining(false);
        let phases = worker.lowered.engine.domains.last_values();
        let mut implied = Vec::new();
        while worker.work() < deadline {
            worker.check_limits()?;
            if self.next == worker.lowered.variable_count {
                (self.next, self.rests_until) = (0, REST * worker.work());
                break;
            }
            let view = SignedVar::of(self.next).view();
            let (min, max) = worker.lowered.engine.domains.bounds(view);
            self.next += 1;
            if min < max {
                probe(worker, view.at_most(min.midpoint(max).min(max - 1)), &mut implied)?;
                let domains = &mut worker.lowered.engine.domains;
                implied.iter().try_for_each(|&atom| domains.set(atom, Cause::FACT)).map_err(|_| Halt::Exhausted)?;
                if !implied.is_empty() {
                    worker.settle_at_root()?;
                }
            }
        }
        worker.lowered.engine.domains.restore_last_values(&phases);
        Ok(())
    }
}

/// Leaves in `implied` what holds whether or not the atom does.
fn probe(worker: &mut Worker, atom: Atom, implied: &mut Vec<Atom>) -> Result<(), Halt> {
    implied.clear();
    for side in [atom, !atom] {
        let engine = &mut worker.lowered.engine;
        engine.decide(side);
        let failed = engine.propagate().is_err();
        let domains = &engine.domains;
        if engine.was_interrupted() {
            return Err(Halt::Stopped);
        } else if failed {
            *implied = vec![!side];
        } else if side == atom {
            implied.extend(domains.changed_since(0).map(|var| Atom::at_least(var, domains.var_min(var))));
        } else {
            implied.iter_mut().for_each(|bound| bound.value = bound.value.min(domains.var_min(bound.var)));
            implied.retain(|bound| bound.value > domains.root_min(bound.var.view()));
        }
        engine.backtrack(0);
        if failed {
            break;
        }
    }
    Ok(())
}
