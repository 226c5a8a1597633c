//! One search on one engine, which is private to this module.
//!
//! Its layers, lowest first: [`Shared`] by all searches of a model, one search's [`State`], the steps that [`Search`]
//! takes on it, and the loops that are made of those steps.

pub mod branching;
mod driver;
mod halt;
pub mod knowledge;
mod lock;
mod loops;
mod options;
mod reporting;
mod shared;
mod state;

pub use driver::Search;
pub use driver::learning_utility::LearningUtility;
pub use driver::rate::Rate;
pub use driver::scopes::{Assumed, Prober};
pub use driver::tree_size::TreeSize;
pub use halt::Halt;
pub use knowledge::{fingerprint, names};
pub use lock::lock;
pub use loops::objective_steps::ObjectiveStep;
pub use loops::plan::{End, Plan};
pub use loops::restarts::Schedule;
pub use loops::{dive, learning, plain, run};
pub use options::{Address, Options, Switch, VarOrder, gap, seconds, solution_count};
pub use reporting::counters::Counters;
pub use reporting::live::LiveStatistics;
#[cfg(test)]
pub use reporting::statistics::rule_statistic;
pub use reporting::statistics::{Figures, Statistic, Statistics};
pub use reporting::strategy_kind::StrategyKind;
pub use reporting::{Listener, Outcome, Status};
pub use shared::Shared;
pub use shared::found::{Found, Mark};
pub use shared::open_nodes::{OpenNode, OpenNodes};
pub use state::State;
pub use state::observer::{Leaf, Observer};
pub use state::turns::Turns;
