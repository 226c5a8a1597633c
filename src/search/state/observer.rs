//! How the team, checkpoints and debugging aids attach to a search.

use super::State;
use crate::engine::{Atom, Domains};
use crate::nogoods::Step;
use crate::search::halt::Halt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leaf {
    Solved,
    Failed,
}

/// Hears what a search does. It may change the state only at the root.
pub trait Observer {
    /// At the root, before propagation.
    fn arrive(&mut self, _state: &mut State) -> Result<(), Halt> {
        Ok(())
    }

    /// At the root, after propagation.
    fn settle(&mut self, _state: &mut State) {}

    /// Now and then during a run: whether it should end, because the observer has business at the root.
    fn calls(&mut self, _state: &State) -> bool {
        false
    }

    /// Before a decision.
    fn decision(&mut self, _atom: Atom, _domains: &Domains) {}

    fn leaf(&mut self, _leaf: Leaf, _domains: &Domains) {}

    /// After a clause was learnt that holds at the root.
    fn learnt(&mut self, _glue: u32, _state: &State) {}

    /// After a sequence of nogoods was recorded.
    fn sequence(&mut self, _steps: &[Step], _state: &State) {}

    /// The search was stopped, at any level. It may be unable to propagate.
    fn stop(&mut self, _state: &mut State) {}
}
