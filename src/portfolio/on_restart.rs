//! Search that the model directs through the `on_restart` functions.
//!
//! Their results are the assumptions of each run, so what one run learns holds in all.

use std::convert::Infallible;

use rustc_hash::FxHashMap;

use crate::engine::{Domains, IntView};
use crate::lower::RestartValue;
use crate::model::Restart;
use crate::propagators::float::ordinal;
use crate::search::branching::{Order, Style};
use crate::search::{End, Halt, Plan, Schedule, Search, learning};

const DEFAULT_RESTARTS: Restart = Restart::Luby(250);

/// MiniZinc's `STATUS`. Its `OPT` does not arise, because each solution ends its run.
#[derive(Clone, Copy, PartialEq, Eq)]
enum RunStatus {
    Start = 1,
    Unknown,
    Unsatisfiable,
    Satisfied,
}

/// Runs until the search halts, or the model says that it is complete.
pub fn run(search: &mut Search) -> Result<Infallible, Halt> {
    let (model, options) = (search.shared.model, search.shared.options);
    let functions = search.state.hints().on_restart.clone();
    let order = if options.free || model.search.phases.is_empty() { Order::Activity } else { Order::Model };
    let mut schedule = Schedule::new(options.restarts(model.search.restart).unwrap_or(DEFAULT_RESTARTS));
    let (mut status, mut solution) = (RunStatus::Start, FxHashMap::default());
    loop {
        let mut random = search.state.branching.random.clone();
        let domains = search.domains();
        let values = functions.results.iter().filter_map(|&(result, function)| {
            let value = match function {
                RestartValue::Status => status as i64,
                RestartValue::Solution(input) => *solution.get(&input)?,
                RestartValue::Last(_) if status == RunStatus::Start => return None,
                RestartValue::Last(input) => last_value(domains, input),
                RestartValue::UniformInt(low, high) => random.i64(low..=high),
                RestartValue::UniformFloat(low, high) => {
                    let share = random.f64();
                    ordinal(((1.0 - share) * low + share * high).clamp(low, high))
                }
            };
            Some([result.at_least(value), result.at_most(value)])
        });
        let assumptions: Vec<_> = values.flatten().collect();
        search.state.branching.random = random;
        let plan = Plan::new(Style { order, guided: false }, schedule.next_limit());
        status = match learning::run(search, Plan { stop_at_solution: true, assumptions: &assumptions, ..plan })? {
            End::Budget => RunStatus::Unknown,
            End::Refuted(_) => RunStatus::Unsatisfiable,
            End::Solution => RunStatus::Satisfied,
        };
        let domains = search.domains();
        let is_marked = |&marker: &IntView| match status {
            RunStatus::Satisfied => last_value(domains, marker) == 1,
            RunStatus::Unsatisfiable => domains.min(marker) == 1,
            _ => false,
        };
        if functions.markers.iter().any(is_marked) {
            return Err(Halt::Exhausted);
        }
        for &(_, function) in functions.results.iter().filter(|_| status == RunStatus::Satisfied) {
            if let RestartValue::Solution(input) = function {
                solution.insert(input, last_value(domains, input));
            }
        }
    }
}

fn last_value(domains: &Domains, view: IntView) -> i64 {
    domains.value(view).unwrap_or_else(|| domains.last_value(view))
}
