//! Local search, until there is a first solution.

use super::strategy::{Entry, Next, Seat, Strategy, Turn};
use crate::local::{Network, nearest, repair};
use crate::lower::Representation;
use crate::model::{Domain, IntSet, Solution, Value};
use crate::search::adopt::adopt;
use crate::search::{Halt, Search, Switch};

/// Larger models would spend their first turns on building the network.
const MOST_CONSTRAINTS: usize = 300_000;

struct LocalSearch<'a> {
    network: Option<Network<'a>>,
}

pub fn entry<'a>(search: &mut Search<'a>, _: Seat) -> Entry<'a> {
    let model = search.shared.model;
    let is_discrete = model.variables.iter().all(|v| matches!(v.domain, Domain::Bool | Domain::Int(_)));
    let suits = is_discrete && model.constraints.len() <= MOST_CONSTRAINTS && search.shared.options.lns != Switch::Off;
    suits.then(|| Box::new(LocalSearch { network: None }) as _)
}

impl<'a> Strategy<'a> for LocalSearch<'a> {
    fn name(&self) -> &'static str {
        "localSearch"
    }

    fn share(&self, _: Seat) -> f64 {
        0.6
    }

    fn is_ready(&self, search: &Search) -> bool {
        !search.shared.has_solution() && search.work() > search.shared.options.tuning.local_search_after
    }

    /// Makes moves until the deadline. Without a solution, its last assignment gives the other searches their values.
    fn play(&mut self, search: &mut Search<'a>, Turn { deadline, .. }: Turn) -> Result<Next, Halt> {
        let network = self.network.get_or_insert_with(|| start(search));
        while search.work() < deadline {
            search.check_limits()?;
            let Some(violated) = network.any_violated(&mut search.state.branching.random) else {
                if !adopt(search, &network.values)? {
                    self.network = None;
                }
                search.charge(deadline.saturating_sub(search.work()));
                return Ok(Next::Pass);
            };
            repair(network, violated, &mut search.state.branching.random);
            search.charge(std::mem::take(&mut network.work) / 2 + 100);
        }
        let lowered = &mut search.state.lowered;
        for (made, value) in lowered.variables.iter().zip(&network.values.0) {
            if let (Representation::Int(view), Value::Int(value)) = (made, value) {
                lowered.engine.domains.set_last_value(*view, *value);
            }
        }
        Ok(Next::Pass)
    }
}

/// A network over the root's bounds, at the values that the engine saw last.
fn start<'a>(search: &Search<'a>) -> Network<'a> {
    let (model, root) = (search.shared.model, search.domains());
    let (mut domains, mut values) = (Vec::new(), Vec::new());
    for (variable, made) in model.variables.iter().zip(&search.state.lowered.variables) {
        let ((low, high), last) = match made {
            Representation::Int(view) => (root.bounds(*view), root.last_value(*view)),
            _ => ((-i64::MAX, i64::MAX), 0),
        };
        domains.push(match &variable.domain {
            Domain::Int(Some(declared)) => declared.intersect(&IntSet::range(low, high)),
            _ => IntSet::range(low, high),
        });
        values.extend(domains.last().map(|domain| Value::Int(nearest(domain, last))));
    }
    Network::new(model, domains, Solution(values))
}
