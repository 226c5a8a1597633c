//! A permutation flow shop, written as the job at each position and a recurrence over the machines.
//!
//! It is known by its times alone: each position reads its job's time on the same machines, and the objective is no sum.
//! Whoever relies on the recurrence must check it on a solution.

use super::Structure;
use super::choices::{Amount, Choices};
use super::groups::Kind;
use crate::model::{Goal, Model, VarId};

pub struct FlowShop {
    /// By position: the variable that names its job.
    pub positions: Vec<VarId>,
    /// By job: its name, and its time on each machine.
    pub names: Vec<i64>,
    pub times: Vec<Vec<i64>>,
}

impl FlowShop {
    pub(super) fn find(structure: &Structure) -> Option<Self> {
        let model = structure.model;
        let objective = if let Goal::Minimize(objective) = &model.goal { objective.var()? } else { return None };
        let mut permutations = structure.groups().iter().filter(|group| group.kind == Kind::Permutation);
        let positions: Vec<_> =
            permutations.next()?.items.array().iter().map(|item| item.var()).collect::<Option<_>>()?;
        let mut choices = Choices::new(model, structure.aliases());
        let is_long_sum = |&at: &u32| model.constraints[at as usize].vars().nth(3).is_some();
        let sums = choices.mentions.of(objective.0).iter().filter(|&&at| model.constraints[at as usize].is_equation());
        (positions.len() > 2 && !sums.into_iter().any(is_long_sum)).then_some(())?;
        let jobs: Vec<Amount> = positions.iter().map(|&id| choices.find(id)).collect::<Option<_>>()?;
        let times = lookups(model, &choices);
        let of = |job: &Amount| {
            Vec::from_iter(times.iter().filter(|time| time.choice == job.choice).map(|time| time.values()))
        };
        let (names, columns) = (jobs[0].values(), of(&jobs[0]));
        let is_alike = |job: &Amount| job.values() == names && of(job) == columns;
        let is_shop = names.len() == jobs.len() && columns.len() > 1 && jobs.iter().all(is_alike);
        is_shop.then(|| Self {
            positions,
            names: names.to_vec(),
            times: (0..names.len()).map(|job| columns.iter().map(|column| column[job]).collect()).collect(),
        })
    }
}

/// The results of the elements that a single choice decides, in the model's order.
fn lookups(model: &Model, choices: &Choices) -> Vec<Amount> {
    let elements = model.constraints.iter().filter_map(|constraint| constraint.element());
    elements.filter_map(|element| choices.known(element.3)).collect()
}
