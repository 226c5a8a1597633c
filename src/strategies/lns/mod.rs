//! Adaptive large neighbourhood search (LNS).
//!
//! It has an engine of its own, which holds no bound on the objective. So it can also step sideways or
//! slightly uphill when it is stuck. It proves nothing: the complete searches do.

mod acceptance;
mod catalogue;
mod choice;
mod neighbourhoods;
mod schedule_order;
mod shapes;
mod submodel;
mod walk;

use walk::Walk;

use super::strategy::{Entry, Next, Strategy, Turn, Worker, has_earned};
use crate::parameters::Parameters;
use crate::search::StrategyKind;
use crate::search::branching::{Order, Style};
use crate::search::{Halt, Search, Switch};

pub struct Lns<'a> {
    settings: Settings,
    seed: u64,
    share: f64,
    /// The work, for each constraint, that must go by before it builds its engine.
    price: u64,
    /// Built when there is a first solution to improve.
    walk: Option<(Search<'a>, Walk)>,
}

struct Settings {
    styles: Vec<Style>,
    /// Whether a neighbourhood may be solved as a model of its own.
    has_submodels: bool,
    is_independent: bool,
}

pub fn entry<'a>(search: &mut Search<'a>, worker: Worker) -> Entry<'a> {
    let (options, seed) = (search.shared.options, search.state.branching.random.u64(..));
    search.objective().filter(|_| options.lns != Switch::Off)?;
    let style = |order, guided| Style { order, guided };
    let styles = match options.may_learn() {
        true => vec![style(Order::Activity, true), style(Order::Model, false), style(Order::VariableActivity, false)],
        false => vec![style(Order::LastConflict, true), style(Order::Model, false)],
    };
    Some(Box::new(Lns {
        settings: Settings {
            styles,
            has_submodels: options.parameters.use_lns_submodels,
            is_independent: !worker.is_first(),
        },
        seed,
        share: options.parameters.lns_share * if options.lns == Switch::On { 4.0 } else { 1.0 },
        price: if worker.is_first() { options.parameters.engine_price } else { 0 },
        walk: None,
    }))
}

impl Lns<'_> {
    /// Searches each neighbourhood in one of `styles`.
    pub fn new(styles: Vec<Style>, seed: u64) -> Self {
        Self {
            settings: Settings { styles, has_submodels: false, is_independent: false },
            seed,
            share: 1.0,
            price: 0,
            walk: None,
        }
    }
}

impl<'a> Strategy<'a> for Lns<'a> {
    fn kind(&self) -> StrategyKind {
        StrategyKind::Lns
    }

    fn share(&self, _: &Parameters) -> f64 {
        self.share
    }

    fn share_factor(&self, search: &Search) -> f64 {
        self.walk.as_ref().map_or(1.0, |(_, walk)| walk.share_factor(search.parameters()))
    }

    fn is_ready(&self, search: &Search) -> bool {
        search.shared.best().is_some() && has_earned(search, self.price)
    }

    fn play(&mut self, main: &mut Search<'a>, turn: Turn) -> Result<Next, Halt> {
        let Some(solution) = main.shared.latest() else { return Ok(Next::Pass) };
        let (helper, walk) = match &mut self.walk {
            Some(walk) => walk,
            empty => {
                let mut helper = Search::new(main.shared, self.seed)?.without_cutoff();
                let walk = Walk::new(&mut helper, solution, &self.settings);
                empty.insert((helper, walk))
            }
        };
        main.delegate(helper, |search| {
            let deadline = search.work() + turn.work;
            while search.work() < deadline && walk.can_step() {
                walk.step(search)?;
            }
            Ok(Next::Pass)
        })
    }
}
