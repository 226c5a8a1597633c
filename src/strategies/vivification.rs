//! Shortening the best learnt clauses.

use super::strategy::{Entry, Next, Seat, Strategy, Turn};
use crate::search::{Halt, Search};

struct Vivification;

pub fn entry<'a>(search: &mut Search<'a>, _: Seat) -> Entry<'a> {
    search.shared.options.may_learn().then(|| Box::new(Vivification) as _)
}

impl Strategy<'_> for Vivification {
    fn name(&self) -> &'static str {
        "vivification"
    }

    fn share(&self, _: Seat) -> f64 {
        0.3
    }

    fn play(&mut self, search: &mut Search, turn: Turn) -> Result<Next, Halt> {
        search.state.lowered.engine.vivify(turn.work).map_err(|_| search.state.halt())?;
        Ok(Next::Pass)
    }
}
