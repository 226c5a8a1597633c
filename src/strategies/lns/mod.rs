//! Large neighbourhood search.
//!
//! It has an engine of its own, which holds no bound on the objective. So it can also step sideways or
//! slightly uphill when it is stuck. It proves nothing: the complete searches do.

mod anchor;
mod choice;
mod neighbourhoods;
mod repertoire;
mod schedule_order;
mod shapes;
mod small_model;
mod walk;

use small_model::Solver;
use walk::Walk;

use super::strategy::{Entry, Next, Seat, Strategy, Turn, has_earned};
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
    /// Searches a neighbourhood that has become a model of its own.
    solver: Option<Solver>,
    is_loner: bool,
}

pub fn entry<'a>(search: &mut Search<'a>, seat: Seat, solver: Solver) -> Entry<'a> {
    let (options, seed) = (search.shared.options, search.state.branching.random.u64(..));
    search.objective().filter(|_| options.lns != Switch::Off)?;
    let style = |order, guided| Style { order, guided };
    let styles = match options.may_learn() {
        true => vec![style(Order::Activity, true), style(Order::Model, false), style(Order::VariableActivity, false)],
        false => vec![style(Order::LastConflict, true), style(Order::Model, false)],
    };
    Some(Box::new(Lns {
        settings: Settings { styles, solver: Some(solver), is_loner: !seat.is_first() },
        seed,
        share: if options.lns == Switch::On { 8.0 } else { 2.0 },
        price: if seat.is_first() { options.tuning.engine_price } else { 0 },
        walk: None,
    }))
}

impl Lns<'_> {
    /// Searches each neighbourhood in one of `styles`.
    pub fn new(styles: Vec<Style>, seed: u64) -> Self {
        Self { settings: Settings { styles, solver: None, is_loner: false }, seed, share: 1.0, price: 0, walk: None }
    }
}

impl<'a> Strategy<'a> for Lns<'a> {
    fn name(&self) -> &'static str {
        "lns"
    }

    fn share(&self, _: Seat) -> f64 {
        self.share
    }

    fn promise(&self, _: &Search) -> f64 {
        self.walk.as_ref().map_or(1.0, |(_, walk)| walk.promise())
    }

    fn is_ready(&self, search: &Search) -> bool {
        search.shared.best().is_some() && has_earned(search, self.price)
    }

    fn play(&mut self, main: &mut Search<'a>, turn: Turn) -> Result<Next, Halt> {
        let Some(solution) = main.shared.latest() else { return Ok(Next::Pass) };
        let (helper, walk) = match &mut self.walk {
            Some(walk) => walk,
            empty => {
                let mut helper = Search::new(main.shared, self.seed)?;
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
