//! Sets become Booleans: one for each element that a set variable may hold, which is its characteristic vector.
//!
//! This comes before presolve, even without it, so nothing later knows of set variables.

mod builtins;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use builtins::Encoder;

use crate::model::{Arg, Domain, IntSet, Member, Model, Output, Solution, Value, VarId, Variable};

/// A set variable's possible elements in rising order. Their Booleans are consecutive.
struct Members {
    elements: Box<[i64]>,
    first: u32,
}

impl Members {
    fn iter(&self) -> impl Iterator<Item = (i64, VarId)> {
        self.elements.iter().copied().zip((self.first..).map(VarId))
    }
}

/// The Booleans of each set. The other variables keep their numbers, and a set's own becomes a constant.
#[derive(Default)]
pub struct Sets(BTreeMap<VarId, Members>);

impl Sets {
    /// The model without sets. `None` if it has no set variable, nor any constraint on sets but `x in constant`.
    pub fn encode(original: &Model) -> Option<(Model, Self)> {
        let is_set = |variable: &Variable| matches!(variable.domain, Domain::Set(_));
        (original.variables.iter().any(is_set) || original.constraints.iter().any(builtins::is_about_sets))
            .then_some(())?;
        let (mut model, mut sets) = (Model { constraints: Vec::new(), ..original.clone() }, Self::default());
        for (id, variable) in original.ids().zip(&original.variables) {
            let Domain::Set(universe) = &variable.domain else { continue };
            let elements: Box<[i64]> = universe.as_ref().expect("validation bounds each set").iter().collect();
            let first = model.variables.len() as u32;
            let member = Variable { name: Box::default(), domain: Domain::Bool, ..*variable };
            model.variables.extend(std::iter::repeat_n(member, elements.len()));
            model.variables[id.index()].domain = Domain::Int(Some(IntSet::range(0, 0)));
            sets.0.insert(id, Members { elements, first });
        }
        let mut encoder = Encoder::new(&mut model, &sets);
        original.constraints.iter().for_each(|constraint| encoder.encode(constraint));
        model.outputs.iter_mut().for_each(|output| sets.restate_output(output));
        sets.restate_search(&mut model);
        Some((model, sets))
    }

    /// Each possible element of a set variable, with its Boolean. Any other variable has none.
    pub fn members(&self, set: VarId) -> impl Iterator<Item = (i64, VarId)> {
        self.0.get(&set).into_iter().flat_map(Members::iter)
    }

    pub fn member(&self, set: VarId, element: i64) -> Option<VarId> {
        let members = self.0.get(&set)?;
        Some(VarId(members.first + members.elements.binary_search(&element).ok()? as u32))
    }

    pub fn contains(&self, id: VarId) -> bool {
        self.0.contains_key(&id)
    }

    /// The solution of the model with sets, which has this many variables.
    pub fn restore(&self, mut solution: Solution, count: usize) -> Solution {
        for (id, members) in &self.0 {
            let held = members.iter().filter(|&(_, member)| solution.bool(&Arg::Var(member)));
            solution.0[id.index()] = Value::Set(held.map(|(element, _)| element).collect());
        }
        solution.0.truncate(count);
        solution
    }

    /// The values of the model's variables and of the members. Those of the other new Booleans follow from them.
    pub fn project(&self, original: &Solution) -> Solution {
        let mut solution = original.clone();
        for (&id, members) in &self.0 {
            let set = original.set(&Arg::Var(id)).clone();
            solution.0.extend(members.elements.iter().map(|&element| Value::Int(set.contains(element).into())));
            solution.0[id.index()] = Value::Int(0);
        }
        solution
    }

    /// A set variable as its Booleans, and any other as itself.
    fn expanded(&self, id: VarId) -> impl Iterator<Item = VarId> {
        self.members(id).map(|(_, member)| member).chain((!self.contains(id)).then_some(id))
    }

    /// An array of sets over equally many elements becomes a matrix, whose rows and columns the heuristics know.
    fn restate_output(&self, output: &mut Output) {
        let Some(first) = output.value.vars().find_map(|id| self.0.get(&id)) else { return };
        let members = Vec::from_iter(output.value.vars().flat_map(|id| self.expanded(id)).map(Arg::Var));
        let is_alike = |item: &Arg| item.var().is_some_and(|id| self.0[&id].elements.len() == first.elements.len());
        match output.value.array().iter().all(is_alike) {
            true => output.dimensions.push((1, first.elements.len() as i64)),
            false => output.dimensions = vec![(1, members.len() as i64)],
        }
        output.value = Arg::Array(members.into());
    }

    fn restate_search(&self, model: &mut Model) {
        let search = &mut model.search;
        for phase in search.phases.iter_mut().filter(|phase| phase.vars.iter().any(|&id| self.contains(id))) {
            let sets = phase.vars.iter().zip(0..);
            let members =
                sets.flat_map(|(&id, set)| self.members(id).map(move |(element, id)| (id, Member { set, element })));
            (phase.vars, phase.members) = members.unzip();
        }
        if let Some(relaxation) = &mut search.relaxation {
            relaxation.vars = relaxation.vars.iter().flat_map(|&id| self.expanded(id)).collect();
        }
        for (id, value) in std::mem::take(&mut search.warm_start) {
            let hint = |(element, member)| (member, Arg::Bool(value.set().contains(element)));
            search.warm_start.extend(self.members(id).map(hint));
            search.warm_start.extend((!self.contains(id)).then_some((id, value)));
        }
    }
}
