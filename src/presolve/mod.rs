//! From a model to a smaller model, and the way back. docs/presolve.md lists the rules.

mod classes;
mod compact;
mod components;
mod expansion;
mod forms;
mod graph;
mod postsolve;
mod reduced;
mod renaming;
mod residual;
mod row;
mod rules;
pub mod scaling;
mod sets;
#[cfg(test)]
mod tests;
mod uses;
mod values;
mod work_list;
mod write;

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

pub use classes::{Alias, Classes};
pub use components::Split;
pub use postsolve::Image;
use postsolve::Postsolve;
use reduced::Reduced;
pub use residual::{Mentions, Residual};
pub use row::{gcd, modular_inverse};
pub use rules::RULES;
use rules::{Effect, Listed};
use sets::Sets;
use values::Infeasible;

use crate::model::{Arg, Constraint, Goal, Model, Relation, Solution, Value, VarId};
use crate::parameters::Parameters;

/// What must survive presolve. Each level keeps all that the next one does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Keep {
    /// Every solution, and every variable as a constant or an alias: whatever another run proved can still be said.
    Variables,
    /// Every solution, and the variables that are printed.
    Solutions,
    /// For each solution, one that is as good and has the same values of the variables that the search annotation names.
    Annotated,
    /// One best solution. The search is then free, and gains from global constraints that cost more at each node.
    Optimum,
}

#[derive(Clone, Copy, Debug)]
pub struct Settings<'a> {
    pub parameters: &'a Parameters,
    pub keep: Keep,
    /// Integers and Booleans that get these values first.
    pub fixed: &'a [(VarId, i64)],
}

pub struct Presolved<'a> {
    pub original: &'a Model,
    /// It has no sets. A Boolean variable may stand for an integer here, and an integer between 0 and 1 for a Boolean.
    pub model: Cow<'a, Model>,
    /// The original has no solution, with integers of any size. The smaller model is then one false clause.
    pub is_refuted: bool,
    /// The smaller model has independent parts, which [`Split::of`] gives.
    pub is_separable: bool,
    /// Presolve was told to stop, and has left the model as it was.
    pub is_stopped: bool,
    /// The rules that applied, and how often.
    pub reductions: Vec<(&'static str, u64)>,
    pub time: Duration,
    /// From the original to the model that the rules began with, and from there to the smaller one.
    sets: Sets,
    postsolve: Option<Postsolve>,
}

impl<'a> Presolved<'a> {
    /// Without any rule. Sets still become Booleans.
    pub fn unchanged(original: &'a Model) -> Self {
        let encoded = Sets::encode(original).map(|(model, sets)| (Cow::Owned(model), sets));
        let (model, sets) = encoded.unwrap_or((Cow::Borrowed(original), Sets::default()));
        Self {
            original,
            model,
            sets,
            is_refuted: false,
            is_separable: false,
            is_stopped: false,
            reductions: Vec::new(),
            time: Duration::ZERO,
            postsolve: None,
        }
    }

    /// When presolve began, if it has just ended.
    pub fn started(&self) -> Instant {
        Instant::now().checked_sub(self.time).unwrap_or_else(Instant::now)
    }

    /// The original model's solution.
    pub fn restore(&self, solution: Solution) -> Solution {
        let solution = match &self.postsolve {
            Some(postsolve) => postsolve.restore(&solution),
            None => solution,
        };
        self.sets.restore(solution, self.original.variables.len())
    }

    /// The values that a solution gives the smaller model's variables. They extend to a solution of that model, unless
    /// presolve dropped it. Only a variable that presolve or the encoding of a set made may have none.
    pub fn project(&self, original: &Solution) -> Vec<Option<Value>> {
        let solution = self.sets.project(original);
        match &self.postsolve {
            Some(postsolve) => postsolve.project(&solution),
            None => self.model.ids().map(|id| solution.0.get(id.index()).cloned()).collect(),
        }
    }

    /// Each possible element of an original set variable, and what became of its Boolean.
    pub fn members(&self, set: VarId) -> impl Iterator<Item = (i64, Image)> {
        self.sets.members(set).map(|(element, member)| (element, self.image(member)))
    }

    pub fn member(&self, set: VarId, element: i64) -> Option<Image> {
        self.sets.member(set, element).map(|member| self.image(member))
    }

    /// What became of an original variable.
    pub fn image(&self, id: VarId) -> Image {
        if self.sets.contains(id) {
            return Image::Computed;
        }
        self.postsolve.as_ref().map_or(Image::Open(Alias::of(id)), |postsolve| postsolve.images[id.index()])
    }
}

/// The model must not direct its own restarts, since their functions are no constraints.
pub fn presolve<'a>(model: &'a Model, settings: Settings, stop: &AtomicBool) -> Presolved<'a> {
    presolve_with(model, settings, stop, RULES)
}

fn presolve_with<'a>(original: &'a Model, settings: Settings, stop: &AtomicBool, rules: &[Listed]) -> Presolved<'a> {
    let (started, encoded) = (Instant::now(), Presolved::unchanged(original));
    let model = &*encoded.model;
    let is_allowed = |rule: &&Listed| match rule.effect {
        Effect::Simplifies => true,
        Effect::Regroups => settings.keep == Keep::Optimum,
        Effect::DropsSolutions => settings.keep > Keep::Solutions,
    };
    let (names, mut tally): (Vec<_>, Vec<_>) = rules
        .iter()
        .filter(is_allowed)
        .filter(|rule| (rule.is_on)(settings.parameters))
        .map(|rule| (rule.name, ((rule.new)(), 0)))
        .unzip();
    let reduced =
        begin(model, settings, stop).and_then(|mut reduced| work_list::run(&mut reduced, &mut tally).map(|()| reduced));
    // No search will follow, so writing the smaller model would only delay the end.
    if stop.load(Relaxed) {
        return Presolved { is_stopped: true, time: started.elapsed(), ..encoded };
    }
    if reduced.as_ref().is_ok_and(|reduced| is_hardly_reduced(reduced, settings)) {
        return Presolved { time: started.elapsed(), ..encoded };
    }
    let reductions = names.into_iter().zip(tally).map(|(name, (_, count))| (name, count)).filter(|r| r.1 > 0).collect();
    let (is_refuted, mut is_separable) = (reduced.is_err(), false);
    let (smaller, postsolve) = match reduced {
        Ok(mut reduced) => {
            is_separable = settings.keep == Keep::Optimum
                && settings.parameters.presolve_components
                && components::is_separable(&mut reduced);
            compact::compact(reduced)
        }
        Err(Infeasible) => refutation(model),
    };
    let (model, postsolve) = (Cow::Owned(smaller), Some(postsolve));
    Presolved { model, is_refuted, is_separable, reductions, time: started.elapsed(), postsolve, ..encoded }
}

/// Whether a huge model has gained no constraint and lost few, so that a second copy is not worth its memory.
fn is_hardly_reduced(reduced: &Reduced, settings: Settings) -> bool {
    let (model, is_most) = (reduced.model, |part: usize, whole: usize| 10 * part > 9 * whole);
    model.constraints.len() >= settings.parameters.huge_model
        && settings.fixed.is_empty()
        && reduced.entries.len() == model.constraints.len()
        && is_most(reduced.entries.iter().filter(|entry| entry.is_live).count(), model.constraints.len())
        && is_most(model.ids().filter(|&id| reduced.is_open(id)).count(), model.variables.len())
}

fn begin<'a>(model: &'a Model, settings: Settings, stop: &'a AtomicBool) -> Result<Reduced<'a>, Infeasible> {
    let mut reduced = Reduced::new(model, stop)?;
    let (roles, search) = (&mut reduced.roles, &model.search);
    let printed =
        model.outputs.iter().flat_map(|output| output.value.vars()).filter(|_| settings.keep == Keep::Solutions);
    let all = model.ids().filter(|_| settings.keep == Keep::Variables);
    let kept = search.variables().chain(model.goal.objective().and_then(Arg::var)).chain(printed).chain(all);
    kept.for_each(|id| roles[id.index()].is_kept = true);
    let annotated = search.phases.iter().filter(|_| settings.keep == Keep::Annotated).flat_map(|phase| &phase.vars);
    annotated.chain(search.warm_start.iter().map(|hint| &hint.0)).for_each(|id| roles[id.index()].is_held = true);
    settings.fixed.iter().try_for_each(|&(id, value)| reduced.narrow(id, value, value).map(drop))?;
    Ok(reduced)
}

fn refutation(model: &Model) -> (Model, Postsolve) {
    let never = Constraint::new(Relation::BoolClause(Arg::Array([].into()), Arg::Array([].into())));
    let goal = if model.goal == Goal::Satisfy { Goal::Satisfy } else { Goal::Minimize(Arg::Int(0)) };
    let images = vec![Image::Computed; model.variables.len()];
    let postsolve = Postsolve { images, sources: Vec::new(), definitions: Vec::new() };
    (Model { constraints: vec![never], goal, ..Model::default() }, postsolve)
}
