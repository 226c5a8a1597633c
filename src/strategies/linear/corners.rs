//! A first solution of a large linear programme, before the simplex has one: all floats at their lower bounds, at their
//! upper bounds or near zero, and then each moved as far as its rows let it.

use crate::lower::Representation;
use crate::model::{Comparison, Constraint, Model, Reification, Solution, Value, VarId};
use crate::propagators::float::interval;
use crate::search::{Halt, Search, StrategyKind};

/// A bound beyond this is none.
const FAR: f64 = 1e13;

struct Programme<'m> {
    model: &'m Model,
    /// The objective and the equation that defines it, which is no row.
    definition: Option<(VarId, &'m Constraint)>,
    /// By variable: its weight in each row, and in what is minimised.
    columns: Vec<Vec<(usize, f64)>>,
    costs: Vec<f64>,
}

pub fn try_corners(search: &mut Search) -> Result<(), Halt> {
    let model = search.shared.model;
    let is_large = model.constraints.len() >= search.parameters().large_programme;
    let Some(programme) = is_large.then(|| Programme::of(model)).flatten() else { return Ok(()) };
    let bounds = |made: &Representation| match *made {
        Representation::Float(view) => Some(interval(search.domains(), view)),
        _ => None,
    };
    let Some(bounds) = search.state.variables().iter().map(bounds).collect::<Option<Vec<_>>>() else { return Ok(()) };
    search.charge(200 * model.constraints.len() as u64);
    search.strategy = StrategyKind::Diving;
    let solutions = [f64::MIN, 0.0, f64::MAX].into_iter().filter_map(|target| {
        let nearest = |target: f64, (low, high): (f64, f64)| target.clamp(low, high);
        let corner = |&own| Some(nearest(target, own)).filter(|value| value.abs() < FAR).unwrap_or(nearest(0.0, own));
        let point = Vec::from_iter(bounds.iter().map(corner));
        let start = programme.solution(&point)?;
        programme.solution(&programme.descend(point, &start, &bounds)).or(Some(start))
    });
    let best = solutions.reduce(|best, other| if model.goal.prefers(&other, &best) { other } else { best });
    best.map_or(Ok(()), |best| search.note_checked(best))
}

impl<'m> Programme<'m> {
    fn of(model: &'m Model) -> Option<Self> {
        let objective = model.goal.objective().and_then(|objective| objective.var());
        let defines = |own: &&Constraint| own.is_equation() && own.defines == objective;
        let definition = objective.and_then(|id| Some((id, model.constraints.iter().find(defines)?)));
        let count = model.variables.len();
        let (mut columns, mut costs) = (vec![Vec::new(); count], vec![0.0; count]);
        for (at, constraint) in model.constraints.iter().enumerate() {
            let sum = constraint.linear().filter(|sum| sum.is_float && constraint.reification == Reification::None)?;
            for (weight, id) in sum.float_terms().filter_map(|(weight, arg)| Some((weight, arg.var()?))) {
                match definition {
                    Some((_, own)) if std::ptr::eq(own, constraint) => costs[id.index()] += weight,
                    _ => columns[id.index()].push((at, weight)),
                }
            }
        }
        if let Some(id) = objective {
            let own = if definition.is_some() { -std::mem::take(&mut costs[id.index()]) } else { 1.0 };
            costs[id.index()] = f64::from(definition.is_none());
            let sign = model.goal.sign();
            costs.iter_mut().for_each(|cost| *cost *= sign * own);
        }
        Some(Self { model, definition, columns, costs })
    }

    /// The point with its objective, if the evaluator accepts it.
    fn solution(&self, point: &[f64]) -> Option<Solution> {
        let mut solution = Solution(point.iter().copied().map(Value::Float).collect());
        self.definition.inspect(|(id, definition)| definition.compute_float(*id, &mut solution));
        self.model.check(&solution).is_ok().then_some(solution)
    }

    /// One pass of coordinate descent, from the dearest float for the size of its column.
    fn descend(&self, mut point: Vec<f64>, start: &Solution, bounds: &[(f64, f64)]) -> Vec<f64> {
        let slack = |constraint: &Constraint| {
            let sum = constraint.linear().filter(|sum| sum.comparison == Comparison::AtMost)?;
            Some(-sum.float_terms().map(|(weight, arg)| weight * start.float(arg)).sum::<f64>() * (1.0 - 1e-9))
        };
        let mut slacks = Vec::from_iter(self.model.constraints.iter().map(slack));
        let size = |at: usize| self.columns[at].iter().map(|entry| entry.1.abs()).sum::<f64>();
        let mut order = Vec::from_iter(
            (0..point.len()).filter(|&at| self.costs[at] != 0.0).map(|at| (size(at) / self.costs[at].abs(), at)),
        );
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, at) in order {
            let (direction, (low, high)) = (-self.costs[at].signum(), bounds[at]);
            let room = |&(row, weight): &(usize, f64)| match slacks[row] {
                Some(slack) if direction * weight > 0.0 => slack.max(0.0) / weight.abs(),
                Some(_) => FAR,
                None => 0.0,
            };
            let moved =
                (point[at] + direction * self.columns[at].iter().map(room).fold(FAR, f64::min)).clamp(low, high);
            if moved.abs() < FAR / 2.0 {
                let step = moved - std::mem::replace(&mut point[at], moved);
                self.columns[at]
                    .iter()
                    .for_each(|&(row, weight)| slacks[row].iter_mut().for_each(|slack| *slack -= weight * step));
            }
        }
        point
    }
}

#[cfg(test)]
mod tests {
    use crate::search::Status;
    use crate::testing::searches::solve_whole;
    use crate::testing::{Text, list};

    #[test]
    fn a_cover_is_reported_before_the_simplex_has_run() {
        let mut text = Text::new(0);
        let amounts = [0; 7].map(|_| text.var("0.0..10.0"));
        (0..7).for_each(|at| {
            text.post(format!("float_lin_le([-1.0, -1.0], [{}, {}], -3.0)", amounts[at], amounts[(at + 1) % 7]))
        });
        let cost = text.var("0.0..70.0");
        let (weights, terms) = (list(["1.0"; 7].into_iter().chain(["-1.0"])), list(amounts.iter().chain([&cost])));
        text.post(format!("float_lin_eq({weights}, {terms}, 0.0) :: defines_var({cost})"));
        let model = text.minimise(&cost);
        let (found, outcome) = solve_whole(&model, "-f");
        let costs =
            Vec::from_iter(found.iter().map(|found| (found.float(model.goal.objective().unwrap()) * 1e3).round()));
        assert_eq!((costs, outcome.status), (vec![12_000.0, 10_500.0], Status::Complete));
    }
}
