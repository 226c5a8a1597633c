//! `--check-learnt`: no learnt clause or cut may cut off a known solution that is still wanted.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, ensure};

use crate::model::{Domain, VarId};
use crate::presolve::Presolved;
use crate::search::{Halt, Observer, Search, Shared, State, dive};

/// The smaller model's integers and Booleans, in the last solution of a file that `fzn-pawl` printed for the original.
pub fn read_known(path: &Path, presolved: &Presolved) -> anyhow::Result<Vec<(VarId, i64)>> {
    let (original, model) = (presolved.original, &presolved.model);
    let text = std::fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
    let is_discrete = |id: VarId| matches!(model.variables[id.index()].domain, Domain::Bool | Domain::Int(_));
    let mut known = Vec::new();
    let is_set = |id: VarId| matches!(original.variables[id.index()].domain, Domain::Set(_));
    let outputs =
        model.outputs.iter().zip(&original.outputs).filter(|(_, declared)| !declared.value.vars().any(is_set));
    for (output, declared) in outputs.filter(|(output, _)| output.value.vars().any(is_discrete)) {
        let place = || format!("{}: {}", path.display(), output.name);
        let printed = text.lines().rev().find_map(|line| line.strip_prefix(&*output.name)?.strip_prefix(" = "));
        let printed = printed.with_context(|| format!("{} has no value", place()))?;
        let items = printed.rsplit('[').next().unwrap_or(printed).trim_end_matches([']', ')', ';']).split(',');
        ensure!(items.clone().count() == output.value.array().len(), "{} has the wrong length", place());
        for ((arg, declared), item) in output.value.array().iter().zip(declared.value.array()).zip(items) {
            let Some(id) = arg.var().filter(|&id| is_discrete(id)) else { continue };
            let value = integer(item.trim(), declared.var().and_then(|id| original.denominators.get(&id).copied()));
            known.push((id, value.with_context(|| format!("{} has the bad value `{item}`", place()))?));
        }
    }
    Ok(known)
}

/// With a denominator, a float was printed and its numerator is searched.
fn integer(text: &str, denominator: Option<i64>) -> Option<i64> {
    match denominator {
        Some(denominator) => Some((text.parse::<f64>().ok()? * denominator as f64).round() as i64),
        None => text.parse().or_else(|_| text.parse::<bool>().map(i64::from)).ok(),
    }
}

pub struct Audit<'a> {
    shared: &'a Shared<'a>,
    /// The known solution, with a value for each variable that lowering made.
    known: Arc<[i64]>,
}

impl<'a> Audit<'a> {
    /// At the start: extends the known values to all of the engine's variables.
    pub fn begin(known: &[(VarId, i64)], search: &mut Search<'a>) -> Result<Option<Self>, Halt> {
        let views = |id: VarId| search.state.variables()[id.index()].views().iter().copied();
        let atoms = Vec::from_iter(known.iter().flat_map(|&(id, value)| views(id).map(move |view| view.equals(value))));
        let audit = dive::extend(search, &atoms)?.map(|known| Self { shared: search.shared, known });
        if audit.is_none() {
            log::warn!("the values of --check-learnt do not extend to a solution, so nothing is checked");
        }
        Ok(audit)
    }

    fn is_wanted(&self, state: &State) -> bool {
        match (state.objective(), self.shared.best()) {
            (Some(objective), Some(best)) => objective.apply(self.known[objective.var.variable()]) < best,
            _ => !self.shared.has_solution(),
        }
    }
}

impl Observer for Audit<'_> {
    /// Panics if the clause, or a row of the relaxation, is false in the known solution.
    fn learnt(&mut self, _: u32, state: &State) {
        let known = &self.known;
        let is_wanted = self.is_wanted(state);
        let atoms = || state.last_learnt();
        let is_cut = atoms().all(|atom| known.get(atom.var.variable()).is_some_and(|&value| !atom.holds_at(value)));
        assert!(!(is_wanted && is_cut), "a learnt clause cuts off the known solution: {:?}", Vec::from_iter(atoms()));
        let row = state.relaxation.lp().filter(|_| is_wanted).and_then(|lp| lp.row_against(known));
        assert!(row.is_none(), "a row of the relaxation cuts off the known solution: {row:?}");
    }
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow;

    use super::*;
    use crate::search::branching::{Order, Style};
    use crate::search::{Plan, Search, Statistics, learning};
    use crate::testing::searches::options;

    const MODEL: &str = "var 1..3: x; var 1..3: y; var 1..3: z; var bool: b :: output_var;
        array [1..3] of var int: all :: output_array([1..3]) = [x, y, z];
        constraint int_ne(x, y); constraint int_ne(y, z); constraint int_ne(x, z);
        constraint int_le_reif(y, 2, b); constraint int_le_reif(z, 2, b);
        solve :: int_search(all, input_order, indomain_min, complete) satisfy;";

    fn known_in(text: &str) -> anyhow::Result<Vec<(VarId, i64)>> {
        let file = tempfile::NamedTempFile::new()?;
        std::fs::write(&file, text)?;
        read_known(file.path(), &Presolved::unchanged(&crate::formats::flatzinc::parse(MODEL.as_bytes(), "test")?))
    }

    /// Searches with the known solution's first variable, `x`, changed to this value.
    fn search_knowing(x: i64) {
        let model = crate::formats::flatzinc::parse(MODEL.as_bytes(), "test").unwrap();
        let (options, stop) = (options("--learning on"), Arc::default());
        let mut listener = |_, _: &dyn Fn() -> Statistics| ControlFlow::Continue(());
        let presolved = Presolved::unchanged(&model);
        let shared = Shared::new(&presolved, &options, &stop, &mut listener);
        let known = known_in("b = true;\nall = array1d(1..3, [3, 1, 2]);\n----------\n").unwrap();
        let mut search = Search::new(&shared, 0).unwrap();
        let mut known = Audit::begin(&known, &mut search).unwrap().unwrap().known.to_vec();
        known[search.state.variables()[0].views()[0].var.variable()] = x;
        search.attach(Audit { shared: &shared, known: known.into() });
        let plan = Plan::new(Style { order: Order::Model, guided: false }, u64::MAX);
        assert_eq!(learning::run(&mut search, plan), Err(Halt::Stopped));
    }

    #[test]
    fn sound_clauses_pass() {
        search_knowing(3);
    }

    #[test]
    #[should_panic = "cuts off the known solution"]
    fn a_clause_that_is_false_there_is_caught() {
        search_knowing(1);
    }

    #[test]
    fn a_bad_file_names_the_output() {
        let error = |text| known_in(text).unwrap_err().to_string();
        assert!(error("b = true;").ends_with("all has no value"));
        assert!(error("b = true;\nall = [1, 2];").ends_with("all has the wrong length"));
        assert!(error("b = maybe;").ends_with("b has the bad value `maybe`"));
    }
}
