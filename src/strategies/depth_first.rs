//! The annotation's own tree, without learning or restarts. Each turn goes on from the sequence that the last recorded.

use super::strategy::{Entry, Next, Seat, Strategy, Turn};
use crate::search::branching::{Order, Style};
use crate::search::{Gauge, Halt, Plan, Search, plain};

/// How many more times its share it gets once the end of its tree is in sight.
const FINISHING: f64 = 40.0;
/// Its end must be this many times nearer than one that a directed search goes for, since learning mostly ends sooner.
const CAUTION: u64 = 2;

struct DepthFirst {
    gauge: Gauge,
    /// A second thread starts from the far end, and the two meet through each other's sequences.
    is_mirrored: bool,
}

pub fn entry<'a>(search: &mut Search<'a>, seat: Seat) -> Entry<'a> {
    search.shared.model.search.phases.first()?;
    let (is_mirrored, hints) = (!seat.is_first(), &search.state.lowered.hints);
    let has_far_end = hints.unbounded.views.is_empty() && hints.floats.is_empty();
    // Listing searches that tree already.
    let suits = !search.shared.enumerates() && (has_far_end || !is_mirrored);
    suits.then(|| Box::new(DepthFirst { gauge: Gauge::default(), is_mirrored }) as _)
}

impl Strategy<'_> for DepthFirst {
    fn name(&self) -> &'static str {
        "depthFirst"
    }

    fn share(&self, _: Seat) -> f64 {
        0.25
    }

    fn promise(&self, search: &Search) -> f64 {
        1.0 + FINISHING * self.gauge.promise((search.work() + search.delegated_work()) / CAUTION).powi(2)
    }

    fn play(&mut self, search: &mut Search, Turn { deadline, .. }: Turn) -> Result<Next, Halt> {
        let style = Style { order: Order::Model, guided: false };
        let plan = Plan { deadline, is_mirrored: self.is_mirrored, ..Plan::new(style, u64::MAX) };
        let started = search.work();
        search.gauged(&mut self.gauge, |search| plain::run(search, plan))?;
        self.gauge.note_work(search.work() - started);
        Ok(Next::Again)
    }
}
