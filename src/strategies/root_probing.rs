//! Probing at the root: a half of a domain that fails goes, and bounds that both halves imply hold.

use super::strategy::{Entry, Next, Seat, Strategy, Turn};
use crate::engine::{Atom, Cause, SignedVar};
use crate::search::{Halt, Search};

#[derive(Default)]
struct RootProbing {
    /// The engine variable to probe next.
    next: usize,
    /// The work before which a finished pass is not begun again.
    rests_until: u64,
}

/// After a pass, probing rests until the work has grown this many times.
const REST: u64 = 10;

pub fn entry<'a>(_: &mut Search<'a>, _: Seat) -> Entry<'a> {
    Some(Box::<RootProbing>::default())
}

impl Strategy<'_> for RootProbing {
    fn name(&self) -> &'static str {
        "presolve"
    }

    fn share(&self, _: Seat) -> f64 {
        0.3
    }

    fn is_ready(&self, search: &Search) -> bool {
        self.rests_until <= search.work()
    }

    /// Probes variables in turn until the deadline or the end of a pass.
    fn play(&mut self, search: &mut Search, Turn { deadline, .. }: Turn) -> Result<Next, Halt> {
        search.settle_at_root()?;
        search.state.lowered.engine.set_explaining(false);
        let phases = search.state.lowered.engine.domains.last_values();
        let mut implied = Vec::new();
        while search.work() < deadline {
            search.check_limits()?;
            if self.next == search.state.lowered.variable_count {
                (self.next, self.rests_until) = (0, REST * search.work());
                break;
            }
            let view = SignedVar::of(self.next).view();
            let (min, max) = search.state.lowered.engine.domains.bounds(view);
            self.next += 1;
            if min < max {
                probe(search, view.at_most(min.midpoint(max).min(max - 1)), &mut implied)?;
                let domains = &mut search.state.lowered.engine.domains;
                implied.iter().try_for_each(|&atom| domains.set(atom, Cause::FACT)).map_err(|_| Halt::Exhausted)?;
                if !implied.is_empty() {
                    search.settle_at_root()?;
                }
            }
        }
        search.state.lowered.engine.domains.restore_last_values(&phases);
        Ok(Next::Pass)
    }
}

/// Leaves in `implied` what holds whether or not the atom does.
fn probe(search: &mut Search, atom: Atom, implied: &mut Vec<Atom>) -> Result<(), Halt> {
    implied.clear();
    for side in [atom, !atom] {
        let engine = &mut search.state.lowered.engine;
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
