//! One search on one engine. Its layers, lowest first: [`State`], [`Observer`], [`Search`], and the two loops.

pub mod adopt;
pub mod branching;
mod clause_budget;
mod counters;
mod driver;
mod evidence;
pub mod fingerprint;
mod found;
mod frontier;
pub mod gap;
mod gauge;
pub mod knowledge;
pub mod learning;
mod live;
mod lock;
pub mod names;
mod observer;
mod options;
pub mod plain;
mod plan;
mod pool;
pub mod progress;
mod rate;
mod report;
mod restarts;
mod shared;
mod size;
mod state;
pub mod statistics;
mod turns;

pub use counters::Counters;
pub use driver::Search;
pub use evidence::Evidence;
pub use found::{Found, Mark, snapshot};
pub use frontier::OpenNode;
pub use gauge::Gauge;
pub use live::LiveStatistics;
pub use lock::lock;
pub use observer::{Leaf, Observer};
pub use options::{Address, Options, Switch, VarOrder, solution_count};
pub use plan::{End, Halt, Plan};
pub use rate::Rate;
pub use report::{Listener, Outcome, Statistic, Statistics, Status, objective_statistic};
pub use restarts::Schedule;
pub use shared::Shared;
pub use state::State;
pub use turns::Turns;

/// One run from the root, in either loop.
pub fn run(search: &mut Search, plan: Plan, learns: bool) -> Result<End, Halt> {
    if learns { learning::run(search, plan) } else { plain::run(search, plan) }
}
