//! The annotation's own tree, without learning or restarts. Each turn goes on from the sequence that the last recorded.

use super::strategy::{Entry, Next, Strategy, Turn, Worker};
use crate::parameters::Parameters;
use crate::search::StrategyKind;
use crate::search::branching::{Order, Style};
use crate::search::{Halt, Plan, Search, TreeSize, plain};

struct DepthFirst {
    tree_size: TreeSize,
    /// A second thread starts from the far end, and the two meet through each other's sequences.
    is_mirrored: bool,
}

pub fn entry<'a>(search: &mut Search<'a>, worker: Worker) -> Entry<'a> {
    search.shared.model.search.phases.first()?;
    let (is_mirrored, hints) = (!worker.is_first(), search.state.hints());
    let has_far_end = hints.unbounded.views.is_empty() && hints.floats.is_empty();
    // Listing searches that tree already.
    let suits = !search.shared.enumerates() && (has_far_end || !is_mirrored);
    suits.then(|| Box::new(DepthFirst { tree_size: TreeSize::default(), is_mirrored }) as _)
}

impl Strategy<'_> for DepthFirst {
    fn kind(&self) -> StrategyKind {
        StrategyKind::DepthFirst
    }

    fn share(&self, parameters: &Parameters) -> f64 {
        parameters.depth_first_share
    }

    fn share_factor(&self, search: &Search) -> f64 {
        1.0 + search.parameters().depth_first_finishing
            * self
                .tree_size
                .nearness((search.work() + search.delegated_work()) / search.parameters().depth_first_caution)
                .powi(2)
    }

    fn play(&mut self, search: &mut Search, Turn { deadline, .. }: Turn) -> Result<Next, Halt> {
        let style = Style { order: Order::Model, guided: false };
        let plan = Plan { deadline, is_mirrored: self.is_mirrored, ..Plan::new(style, u64::MAX) };
        let started = search.work();
        search.estimating(&mut self.tree_size, |search| plain::run(search, plan))?;
        self.tree_size.note_work(search.work() - started);
        Ok(Next::Again)
    }
}
