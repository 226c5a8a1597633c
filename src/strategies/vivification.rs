//! Vivification of the learnt clauses with the lowest glue.

use super::strategy::{Entry, Next, Strategy, Turn, Worker};
use crate::parameters::Parameters;
use crate::search::StrategyKind;
use crate::search::{Halt, Search};

struct Vivification;

pub fn entry<'a>(search: &mut Search<'a>, _: Worker) -> Entry<'a> {
    search.shared.options.may_learn().then(|| Box::new(Vivification) as _)
}

impl Strategy<'_> for Vivification {
    fn kind(&self) -> StrategyKind {
        StrategyKind::Vivification
    }

    fn share(&self, parameters: &Parameters) -> f64 {
        parameters.vivification_share
    }

    fn play(&mut self, search: &mut Search, turn: Turn) -> Result<Next, Halt> {
        search.vivify(turn.work)?;
        Ok(Next::Pass)
    }
}
