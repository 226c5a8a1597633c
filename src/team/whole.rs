//! One team's search, from its checkpoint to its outcome.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::cluster::{Link, Report};
use super::member::Team;
use super::memory::MemoryLimit;
use super::supervisor;
use crate::checkpoint::Writer;
use crate::inspect::profiler::Profiler;
use crate::presolve::Presolved;
use crate::search::{Counters, Halt, Listener, Options, Outcome, Shared, Statistics, Status};

pub fn search(
    presolved: &Presolved,
    options: &Options,
    stop: &Arc<AtomicBool>,
    listener: &mut Listener,
    link: Option<Link>,
) -> anyhow::Result<Outcome> {
    let mut listener = |solution, statistics: &dyn Fn() -> Statistics| listener(solution, statistics);
    // One search that nothing watches over runs on the caller's thread.
    let is_watched = link.is_some() || options.checkpoint.is_some() || MemoryLimit::new(options)?.is_some();
    let is_alone = options.thread_count()? == 1 && !is_watched;
    // A team stops its own threads, and the caller's flag is not for that.
    let flag = if is_alone { Arc::clone(stop) } else { Arc::new(AtomicBool::new(stop.load(Relaxed))) };
    let shared = Shared::new(presolved, options, &flag, &mut listener);
    let ranks = link.as_ref().filter(|link| !link.is_in_lockstep()).map(|link| link.place().ranks);
    let mut team = Team::new(&shared, link)?;
    let writer = options.checkpoint.as_deref().map(|path| Writer::open(path, &shared)).transpose()?;
    let ended = |(halt, counters)| Report { is_exhausted: halt == Halt::Exhausted, counters, ..Report::default() };
    let report = match writer.transpose() {
        Err(halt) => {
            Profiler::report_no_search(shared.model, options, halt);
            ended((halt, Counters::default()))
        }
        Ok(_) if is_alone => ended(team.search(&shared, 0)),
        Ok(writer) => {
            team.writer = writer;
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
    let ranks = ranks.map(|ranks| (ranks, report.peak_bytes));
    Ok(Outcome { status, statistics: Statistics { ranks, ..shared.statistics(report.counters) } })
}
