//! What one solve of a session is asked, and what it answers.

use super::{Assumption, Stop, Verdict};
use crate::model::{Arg, Domain, Goal, Model, Reach};
use crate::search::{Options, Outcome, Statistics, Status};

/// How a solve under assumptions ended.
pub struct Answer {
    pub outcome: Outcome,
    /// If there is no solution: the places of assumptions that cannot all hold.
    pub core: Option<Vec<usize>>,
}

/// What is asked in one solve. The model must not direct its own restarts.
#[derive(Clone, Copy)]
pub struct Question<'a> {
    /// It has all variables and constraints of the earlier questions, and in their places. Its goals may be others.
    pub model: &'a Model,
    pub assumptions: &'a [Assumption],
    pub options: &'a Options,
    pub stop: Stop<'a>,
}

impl Question<'_> {
    /// Whether any way to the answer will do, and no flag asks for a certain one or for solutions on the way.
    pub(super) fn is_plain(&self) -> bool {
        let options = self.options;
        let has_gap = options.relative_gap.or(options.absolute_gap).is_some();
        let counts = self.model.goal != Goal::Satisfy && (options.solution_limit.is_some() || has_gap);
        !counts && !options.enumerates(self.model) && !options.prescribes_search()
    }

    pub(super) fn is_bounded(&self) -> bool {
        let reach = Reach::new(self.model, None);
        !self.model.ids().any(|id| reach.is_loose(id))
    }

    /// The first goal's objective and its bounds, if it is an integer. Those of a model without bounds prove nothing.
    pub(super) fn integer_objective(&self) -> Option<(&Arg, (i64, i64))> {
        let objective = self.model.goal.objective()?;
        let domain @ Domain::Int(_) = &self.model.variables[objective.var()?.index()].domain else { return None };
        let (low, high) = domain.bounds().unwrap_or((i64::MIN, i64::MAX));
        self.is_bounded().then_some((objective, (low.max(-i64::MAX), high.max(-i64::MAX))))
    }
}

impl Answer {
    pub(super) fn new(status: Status, statistics: Statistics, core: Option<Vec<usize>>) -> Self {
        Self { outcome: Outcome { status, statistics }, core }
    }

    /// With whether the verdict ends the solve.
    pub(super) fn of(verdict: Verdict, statistics: Statistics) -> (Self, bool) {
        match verdict {
            Verdict::Core(core) => (Self::new(Status::Unsatisfiable, statistics, Some(core)), true),
            verdict => (Self::new(Status::Stopped, statistics, None), verdict != Verdict::Undecided),
        }
    }
}
