//! How a team divides free search. Each thread has a role, which says how it proves, and a primal share: the part of its
//! time that goes to improving the solution instead. Every thread works both out for itself.

use crate::parameters::Parameters;
use crate::relaxation::Use;
use crate::search::StrategyKind;
use crate::search::{Search, Shared};
use crate::strategies::Worker;

/// What a thread proves with, beside learning by activity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    /// The annotation, the root and the relaxation. A second thread would repeat the first two step by step.
    Annotation,
    /// Cores, probing, the relaxation, and the annotation's tree from its far end.
    Cores,
    /// Nothing else, and it has no relaxation.
    Learning,
    Cubes,
    Relaxation,
}

#[derive(Clone, Copy)]
enum Side {
    Proving,
    /// Proving by learning from the root, which gains from being divided into cubes.
    Learning,
    Improving,
    Neither,
}

/// For each role in the order of [`Role`]: the factor on a strategy's share or quota. All play the strategies that are
/// not listed. Each role needs `activity` and `domWdeg`, since only one of them may be left by the flags.
const FACTORS: &[(StrategyKind, Side, [f64; 5])] = &[
    (StrategyKind::Model, Side::Learning, [1.5, 0.0, 0.0, 0.0, 0.0]),
    (StrategyKind::DepthFirst, Side::Proving, [1.0, 1.0, 0.0, 0.0, 0.0]),
    (StrategyKind::RootProbing, Side::Proving, [1.5, 0.0, 0.0, 0.0, 0.0]),
    (StrategyKind::Activity, Side::Learning, [1.0, 0.7, 1.0, 1.0, 1.3]),
    (StrategyKind::ActivitySavedPhase, Side::Learning, [0.5, 1.5, 2.0, 1.0, 1.0]),
    (StrategyKind::VariableActivity, Side::Learning, [1.0, 1.0, 2.0, 1.0, 1.0]),
    (StrategyKind::DomWdeg, Side::Proving, [0.2, 1.8, 1.0, 1.0, 1.0]),
    (StrategyKind::Vivification, Side::Proving, [1.0; 5]),
    (StrategyKind::Cores, Side::Proving, [0.0, 3.0, 0.0, 0.0, 0.0]),
    (StrategyKind::ObjectiveProbing, Side::Learning, [0.5, 1.5, 1.0, 0.0, 1.0]),
    (StrategyKind::BranchAndCut, Side::Proving, [1.0, 1.0, 0.0, 0.0, 1.0]),
    (StrategyKind::Diving, Side::Neither, [0.7, 1.0, 0.0, 0.0, 1.0]),
    (StrategyKind::Rins, Side::Improving, [1.0, 0.8, 0.0, 0.0, 0.8]),
    (StrategyKind::Lns, Side::Improving, [1.0; 5]),
    (StrategyKind::LocalSearch, Side::Improving, [1.0; 5]),
    (StrategyKind::ListSearch, Side::Improving, [1.0; 5]),
];

/// The primal share of a thread without a team, which the strategies' own shares come to.
const LONE_PRIMAL_SHARE: f64 = 0.25;

impl Role {
    fn of(worker: Worker) -> Self {
        match (worker.thread, worker.thread % 4) {
            (0, _) => Self::Annotation,
            (1, _) => Self::Cores,
            (_, 2) => Self::Learning,
            (_, 1) => Self::Relaxation,
            _ => Self::Cubes,
        }
    }
}

/// The latest value of something that the team drives on, and this thread's work when it last changed.
#[derive(Default)]
struct Progress {
    value: Option<i64>,
    changed_at: u64,
}

impl Progress {
    /// One just after a change, and falling to zero as the run goes on without another.
    fn freshness(&mut self, value: Option<i64>, work: u64) -> f64 {
        if std::mem::replace(&mut self.value, value) != value {
            self.changed_at = work;
        }
        (self.changed_at as f64 / work.max(1) as f64).powi(2)
    }
}

/// How one thread of a team divides its time among the strategies.
pub struct Allocation<'a> {
    parameters: &'a Parameters,
    worker: Worker,
    role: Role,
    /// One just after a better solution, and falling to zero without another.
    primal_progress: f64,
    best: Progress,
    bound: Progress,
}

impl<'a> Allocation<'a> {
    /// A role without the relaxation never builds one, unless floats or a flag need it.
    pub fn take(search: &mut Search<'a>, worker: Worker) -> Self {
        let (role, relaxation) = (Role::of(worker), &mut search.state.relaxation);
        if matches!(role, Role::Learning | Role::Cubes) && relaxation.usage == Use::Paced && relaxation.lp().is_none() {
            relaxation.usage = Use::Never;
        }
        Self {
            parameters: search.parameters(),
            worker,
            role,
            primal_progress: 0.0,
            best: Progress::default(),
            bound: Progress::default(),
        }
    }

    /// Moves towards the side that is making progress, after this much work in all.
    pub fn follow(&mut self, shared: &Shared, work: u64) {
        let (best, bound) =
            (self.best.freshness(shared.best(), work), self.bound.freshness(Some(shared.bound()), work));
        self.primal_progress = best * (1.0 - shared.options.parameters.bound_discount * bound);
    }

    /// The factor on a strategy's share or quota. At zero it does not play.
    pub fn factor(&self, strategy: StrategyKind) -> f64 {
        let primal_share = primal_share(self.worker, self.primal_progress, self.parameters);
        self.listed(strategy).map_or(1.0, |(side, factor)| match side {
            Side::Proving | Side::Learning => factor * (1.0 - primal_share) / (1.0 - LONE_PRIMAL_SHARE),
            Side::Improving => factor * primal_share / LONE_PRIMAL_SHARE,
            Side::Neither => factor,
        })
    }

    /// The work that a strategy's turn makes due in the team's tree of cubes.
    pub fn due_in_cubes(&self, strategy: StrategyKind, work: u64) -> u64 {
        let Some((Side::Learning, _)) = self.listed(strategy) else { return 0 };
        let quota = if self.role == Role::Cubes { self.parameters.cube_role_quota } else { self.parameters.cube_quota };
        (quota * (1.0 - self.primal_progress) * work as f64) as u64
    }

    fn listed(&self, strategy: StrategyKind) -> Option<(Side, f64)> {
        let &(_, side, factors) = FACTORS.iter().find(|row| row.0 == strategy).filter(|_| self.worker.threads > 1)?;
        Some((side, factors[self.role as usize]))
    }
}

/// The odd threads go over to improving first, and the first thread last.
fn primal_share(Worker { thread, threads }: Worker, primal_progress: f64, parameters: &Parameters) -> f64 {
    let improvers = primal_progress * most_improvers(threads as f64)
        + (1.0 - primal_progress) * parameters.fewest_improvers * threads as f64;
    let ahead = if thread % 2 == 1 { thread / 2 } else { threads - 1 - thread / 2 };
    parameters.full_primal_share * (improvers - ahead as f64).clamp(0.0, 1.0)
}

/// Each needs a second engine, so a middling team stops at half. Of two threads the first improves a little too,
/// which lets its bandit find out whether that pays.
fn most_improvers(threads: f64) -> f64 {
    (0.75 * threads - 1.0).max(0.5 * threads).max(1.15)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::searches::{ruler, run};

    #[test]
    fn any_team_has_the_share_of_improvers_that_progress_calls_for() {
        for (threads, most) in [(2, 1.15), (3, 1.5), (4, 2.0), (8, 5.0), (41, 29.75)] {
            for (primal_progress, improvers) in
                [(0.0, Parameters::default().fewest_improvers * threads as f64), (1.0, most)]
            {
                let total: f64 = (0..threads)
                    .map(|thread| primal_share(Worker { thread, threads }, primal_progress, &Parameters::default()))
                    .sum();
                assert!(
                    (total / Parameters::default().full_primal_share - improvers).abs() < 1e-9,
                    "{threads} threads"
                );
            }
        }
    }

    #[test]
    fn progress_goes_stale() {
        let mut best = Progress::default();
        let seen = [(None, 10), (Some(7), 20), (Some(7), 40), (Some(6), 50)];
        assert_eq!(seen.map(|(value, work)| best.freshness(value, work)), [0.0, 1.0, 0.25, 1.0]);
    }

    #[test]
    fn a_team_plays_all_that_a_lone_thread_does_and_cubes() {
        let played = |flags| {
            let statistics = run(&ruler(8), flags).1.statistics.figures();
            Vec::from_iter(statistics.iter().filter_map(|figure| figure.0.strip_suffix("TimeShare").map(String::from)))
        };
        let (alone, team) = (played("-f"), played("-f -p 4 --repeatable"));
        assert!(alone.iter().all(|name| team.contains(name)), "{alone:?} against {team:?}");
        assert!(team.contains(&"cubes".into()) && !alone.contains(&"cubes".into()));
    }
}
