//! A box around the integers that have no bounds. The search widens it step by step, so small solutions come first
//! and no variable uses up all the time on its own endless range.

use super::{Control, Lowering, Posted};
use crate::engine::{IntView, LIMIT};
use crate::model::{Arg, Goal, IntSet, Model, Reach};

const LEAST_RADIUS: f64 = 100.0;
/// The radii, as multiples of the first; then comes the whole range.
const GROWTH: [i64; 4] = [1, 1 << 5, 1 << 10, 1 << 20];

/// The integers without bounds.
#[derive(Clone, Default)]
pub struct Unbounded {
    /// Each with whether its lower bound is the engine's and not the model's.
    pub views: Vec<(IntView, bool)>,
    /// At least the magnitude of each one that nothing defines.
    pub radius: Option<IntView>,
}

impl Lowering<'_> {
    pub(super) fn enclose_unbounded(&mut self, model: &Model) -> Posted {
        let reach = Reach::new(model, None);

        let mut enclosed = Vec::new();
        let mut finite_ends = 0f64;
        for id in reach.loose_integers() {
            let (view, (low, high)) = (self.variable(id), reach.interval(&Arg::Var(id)));
            self.hints.unbounded.views.push((view, low.is_infinite()));
            finite_ends = [low, high].iter().filter(|end| end.is_finite()).fold(finite_ends, |a, b| a.max(b.abs()));
            let is_objective = matches!(&model.goal, Goal::Minimize(x) | Goal::Maximize(x) if x.var() == Some(id));
            enclosed.extend((!is_objective && !model.variables[id.index()].defined).then_some(view));
        }
        if enclosed.is_empty() {
            return Ok(());
        }
        // The first box holds any chain of differences, such as a schedule, since refuting it could be hard.
        let touching =
            model.constraints.iter().filter(|c| c.args.iter().flat_map(Arg::vars).any(|id| reach.is_loose(id)));
        let first = touching.map(|constraint| reach.bounded_part(constraint) + 1.0).sum::<f64>() + finite_ends;
        let first = first.max(LEAST_RADIUS) as i64;
        let radii: IntSet = GROWTH.iter().map(|&times| first.saturating_mul(times).min(LIMIT)).chain([LIMIT]).collect();
        let radius = self.new_int_in(&radii)?;
        self.hints.unbounded.radius = Some(radius);
        let mut sides = enclosed.into_iter().flat_map(|view| [view, -view]);
        sides.try_for_each(|side| self.precedes(Control::ALWAYS, side, 0, radius))
    }
}
