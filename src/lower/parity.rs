//! Gathers what xors, even moduli, domains and equations say modulo two, for Gaussian elimination.

use rustc_hash::FxHashMap;

use super::{Control, Lowering, Posted, Sum};
use crate::engine::{Domains, IntView, Lit, SignedVar};
use crate::model::{Arg, Constraint, Domain, Model, Relation, VarId};
use crate::propagators::parity::Parities;

/// Rows times columns, up to which elimination takes some tenths of a second.
const MOST_ENTRIES: usize = 110_000_000;

/// The variables add up to an odd number, or to an even one.
struct Equation {
    vars: Vec<SignedVar>,
    is_odd: bool,
    /// Whether the model speaks of parity here. Other equations only link those that do.
    is_stated: bool,
}

pub struct Equations(Vec<Equation>);

impl Equations {
    /// `None` unless the model speaks of parity more than once.
    pub(super) fn wanted_by(model: &Model) -> Option<Self> {
        let speaks = |constraint: &&Constraint| match constraint.relation() {
            Relation::ArrayBoolXor(_) | Relation::BoolXor(..) => true,
            Relation::BoolEq(..) | Relation::BoolNot(..) => constraint.control().is_some(),
            Relation::IntMod(_, Arg::Int(modulus), _) => modulus % 2 == 0,
            Relation::IntLinEq(weights, ..) => {
                constraint.control().is_none()
                    && has_one_multiple(weights.array().iter().map(|weight| weight.int() % 2 == 0))
            }
            _ => false,
        };
        let stated = model.constraints.iter().filter(speaks).map(drop);
        stated.chain(model.ids().filter_map(|id| parity_of(model, id)).map(drop)).nth(1).map(|()| Self(Vec::new()))
    }
}

/// That of all values of a variable, if it has several.
fn parity_of(model: &Model, id: VarId) -> Option<i64> {
    let Domain::Int(Some(values)) = &model.variables[id.index()].domain else { return None };
    let (parity, ranges) = (values.bounds()?.0 & 1, values.ranges());
    (ranges.len() > 1 && ranges.iter().all(|&(low, high)| low == high && low & 1 == parity)).then_some(parity)
}

/// Whether these weights, even or not, are those of `x + y + ... = 2 * k`.
fn has_one_multiple(are_even: impl ExactSizeIterator<Item = bool>) -> bool {
    are_even.len() > 2 && are_even.filter(|&is_even| is_even).count() == 1
}

impl Lowering<'_> {
    fn note_even(&mut self, sum: impl FnOnce() -> Sum, is_stated: bool) {
        let Some(equations) = &mut self.parities else { return };
        let mut sum = sum();
        sum.normalise(&self.engine.domains);
        let is_stated = is_stated || has_one_multiple(sum.terms.iter().map(|term| term.0 % 2 == 0));
        let vars = sum.terms.iter().filter(|term| term.0 % 2 != 0).map(|term| term.1.positive()).collect();
        equations.0.push(Equation { vars, is_odd: sum.constant % 2 != 0, is_stated });
    }

    pub(super) fn note_equation(&mut self, control: Control, sum: &Sum) {
        if self.domains().is_true(control.holds) {
            self.note_even(|| sum.clone(), false);
        }
    }

    pub(super) fn note_xor(&mut self, control: Control, literals: &[Lit]) {
        if control.holds == !control.fails {
            self.note_even(|| Sum::of(literals.iter().chain([&control.holds]).map(|lit| (1, lit.view()))), true);
        }
    }

    pub(super) fn note_remainder(&mut self, [x, modulus, remainder]: [IntView; 3]) {
        if self.domains().value(modulus).is_some_and(|modulus| modulus % 2 == 0) {
            self.note_even(|| Sum::of([(1, x), (-1, remainder)]), true);
        }
    }

    pub(super) fn post_parities(&mut self, model: &Model) -> Posted {
        let ids = self.parities.is_some().then(|| model.ids()).into_iter().flatten();
        for (id, parity) in ids.filter_map(|id| Some((id, parity_of(model, id)?))) {
            let view = self.variable(id);
            self.note_even(|| Sum::of([(1, view)]).plus(parity), true);
        }
        let Some(Equations(equations)) = self.parities.take() else { return Ok(()) };
        let equations = on_cycles(equations, self.domains());
        let mut vars = Vec::from_iter(equations.iter().flat_map(|equation| equation.vars.iter().copied()));
        let is_binary = |var: SignedVar| self.domains().var_min(var) + 1 == self.domains().var_max(var);
        vars.sort_unstable_by_key(|&var| (!is_binary(var), var));
        vars.dedup();
        if equations.iter().filter(|equation| equation.is_stated).count() < 2 {
            return Ok(());
        }
        let (binary, width) = (vars.partition_point(|&var| is_binary(var)), vars.len());
        let columns = FxHashMap::from_iter(vars.iter().copied().zip(0..));
        let row = |equation: &Equation| (equation.vars.iter().map(|var| columns[var]).collect(), equation.is_odd);
        let rows = substituted(equations.iter().map(row).collect(), binary, width);
        let width = rows.iter().flat_map(|row| &row.0).fold(binary, |width, column| width.max(column + 1));
        if rows.len() * width > MOST_ENTRIES {
            return Ok(());
        }
        log::debug!("parity: {} equations over {width} variables", rows.len());
        let is_odd = |cx: &mut Self, var: SignedVar| cx.literal(var.view().equals(cx.domains().var_min(var) | 1));
        let literals = vars[..binary].iter().map(|&var| is_odd(self, var)).collect();
        let system = Parities::new(literals, width, &rows)?;
        if system.row_count() > 1 { self.post(system) } else { Ok(()) }
    }
}

/// Replaces the integers, whose columns follow the `binary` ones, where an equation gives their parity outright.
fn substituted(mut rows: Vec<(Vec<usize>, bool)>, binary: usize, width: usize) -> Vec<(Vec<usize>, bool)> {
    let mut known = vec![None; width];
    rows.retain(|(columns, is_odd)| match columns[..] {
        [only] if only >= binary && known[only].is_none() => known[only].replace(*is_odd).is_some(),
        _ => true,
    });
    for (columns, is_odd) in &mut rows {
        columns.retain(|&column| known[column].inspect(|value| *is_odd ^= value).is_none());
    }
    rows
}

/// The equations over the open variables, without those that share at most one with the rest. Propagation is complete
/// for such a tree.
fn on_cycles(mut equations: Vec<Equation>, domains: &Domains) -> Vec<Equation> {
    let mut mentions = FxHashMap::<SignedVar, Vec<usize>>::default();
    for (at, Equation { vars, is_odd, .. }) in equations.iter_mut().enumerate() {
        vars.retain(|var| domains.value(var.view()).inspect(|value| *is_odd ^= value % 2 != 0).is_none());
        vars.iter().for_each(|&var| mentions.entry(var).or_default().push(at));
    }
    let mut counts = FxHashMap::from_iter(mentions.iter().map(|(&var, own)| (var, own.len())));
    let mut shared = Vec::from_iter(equations.iter().map(|own| own.vars.iter().filter(|var| counts[var] > 1).count()));
    // An integer's parity is worth an equation of its own, since its bounds do not hold it.
    let is_leaf = |at: usize, shared: usize| shared == 0 || shared == 1 && equations[at].vars.len() > 1;
    let mut leaves = Vec::from_iter((0..equations.len()).filter(|&at| is_leaf(at, shared[at])));
    let mut is_dropped = vec![false; equations.len()];
    while let Some(leaf) = leaves.pop() {
        if std::mem::replace(&mut is_dropped[leaf], true) {
            continue;
        }
        for var in &equations[leaf].vars {
            counts.entry(*var).and_modify(|count| *count -= 1);
            let last = (counts[var] == 1).then(|| mentions[var].iter().find(|&&at| !is_dropped[at])).flatten();
            if let Some(&last) = last {
                shared[last] -= 1;
                leaves.extend(is_leaf(last, shared[last]).then_some(last));
            }
        }
    }
    equations.into_iter().zip(is_dropped).filter(|own| !own.1).map(|own| own.0).collect()
}

#[cfg(test)]
mod tests {
    use crate::engine::Engine;
    use crate::structure::Structure;
    use crate::testing::{Check, Strength, Text, list, seeds, structured};

    #[test]
    fn elimination_keeps_all_solutions_and_explains_itself() {
        seeds(80).for_each(|seed| _ = Check::model(&structured(10 * seed + 7), Strength::Any, seed));
    }

    #[test]
    fn odd_degrees_need_an_even_number_of_nodes() {
        for count in 8..12 {
            let mut text = Text::new(0);
            let edges = Vec::from_iter((0..count).map(|node| Vec::from_iter((0..node).map(|_| text.var("bool")))));
            for node in 0..count {
                let own = edges[node].iter().chain(edges[node + 1..].iter().map(|later| &later[node]));
                text.post(format!("array_bool_xor({})", list(own)));
            }
            let model = text.solve("satisfy");
            assert_eq!(crate::lower::lower(&Structure::of(&model), Engine::new()).is_ok(), count % 2 == 0);
        }
    }
}
