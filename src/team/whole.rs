//! One team's search, from its checkpoint to its outcome.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::cluster::{Link, Report};
use super::member::Team;
use super::memory::Gauge;
use super::supervisor;
use crate::checkpoint::Keeper;
use crate::inspect::profiler::Profiler;
use crate::presolve::Presolved;
use crate::search::{Counters, Halt, Listener, Options, Outcome, Shared, Statistic, Statistics, Status, statistics};

pub fn search(
    presolved: &Presolved,
    options: &Options,
    stop: &Arc<AtomicBool>,
    listener: &mut Listener,
    link: Option<Link>,
) -> anyhow::Result<Outcome> {
    let mut listener = |solution, statistics: &dyn Fn() -> Statistics| listener(solution, statistics);
    // One search that nothing watches over runs on the caller's thread.
    let is_watched = link.is_some() || options.checkpoint.is_some() || Gauge::new(options)?.is_some();
    let is_alone = options.thread_count()? == 1 && !is_watched;
    // A team stops its own threads, and the caller's flag is not for that.
    let flag = if is_alone { Arc::clone(stop) } else { Arc::new(AtomicBool::new(stop.load(Relaxed))) };
    let shared = Shared::new(presolved, options, &flag, &mut listener);
    let ranks = link.as_ref().filter(|link| !link.is_in_lockstep()).map(|link| link.place().ranks);
    let mut team = Team::new(&shared, link)?;
    let keeper = options.checkpoint.as_deref().map(|path| Keeper::open(path, &shared)).transpose()?;
    let ended = |(halt, counters)| Report { is_exhausted: halt == Halt::Exhausted, counters, ..Report::default() };
    let report = match keeper.transpose() {
        Err(halt) => {
            Profiler::report_no_search(shared.model, options, halt);
            ended((halt, Counters::default()))
        }
        Ok(_) if is_alone => ended(team.search(&shared, 0)),
        Ok(keeper) => {
            team.keeper = keeper;
            supervisor::run(&team, &shared, stop)?
        }
    };
    let status = match report.is_exhausted {
        false => Status::Stopped,
        true if !shared.has_solution() => Status::Unsatisfiable,
        true => {
            shared.raise_bound(i64::MAX);
            Status::Complete
        }
    };
    let mut statistics = statistics::report(&report.counters, &shared);
    let traffic =
        ranks.into_iter().flat_map(|ranks| [("ranks", ranks as i64), ("peakRankBytes", report.peak_bytes as i64)]);
    statistics.extend(traffic.map(|(name, count)| (name.into(), Statistic::Int(count))));
    Ok(Outcome { status, statistics })
}
