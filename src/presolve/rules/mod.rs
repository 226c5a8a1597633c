//! The rules, one to a file.

mod aliases;
mod all_different;
mod bounds;
mod cliques;
mod conditionals;
mod dominated;
mod dual;
mod floats;
mod functions;
mod last_variable;
mod objective;
mod parallel;
mod reifications;
mod remainders;
mod shared_sums;
mod singletons;
mod subexpressions;
mod totals;
mod unused;

use super::reduced::Reduced;
use super::row::Row;
use super::values::Infeasible;
use crate::model::{Constraint, VarId};
use crate::parameters::Parameters;

/// The number of reductions made. It must not be zero after any change.
pub type Applied = Result<u64, Infeasible>;

/// A rule looks at what the work list brings, or at the whole model whenever that list is empty.
pub trait Rule {
    fn row(&mut self, _: &mut Reduced, _at: usize, _: &Row) -> Applied {
        Ok(0)
    }

    /// A constraint that is no row.
    fn constraint(&mut self, _: &mut Reduced, _at: usize, _: &Constraint) -> Applied {
        Ok(0)
    }

    /// An open root whose values or uses have changed.
    fn variable(&mut self, _: &mut Reduced, _root: VarId) -> Applied {
        Ok(0)
    }

    fn model(&mut self, _: &mut Reduced) -> Applied {
        Ok(0)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    Simplifies,
    /// It makes a global constraint of many small ones, or adds one that they imply.
    Regroups,
    DropsSolutions,
}

#[derive(Clone, Copy)]
pub struct Listed {
    /// In `-s` and `-v`.
    pub name: &'static str,
    pub effect: Effect,
    pub is_on: fn(&Parameters) -> bool,
    pub new: fn() -> Box<dyn Rule>,
}

const fn rule<R: Rule + Default + 'static>(
    name: &'static str,
    effect: Effect,
    is_on: fn(&Parameters) -> bool,
) -> Listed {
    Listed { name, effect, is_on, new: || Box::<R>::default() }
}

/// In the order in which they are tried.
pub const RULES: &[Listed] = &[
    rule::<aliases::Aliases>("aliases", Effect::Simplifies, |on| on.presolve_aliases),
    rule::<bounds::Bounds>("bounds", Effect::Simplifies, |on| on.presolve_bounds),
    rule::<functions::Functions>("functions", Effect::Simplifies, |on| on.presolve_functions),
    rule::<conditionals::Conditionals>("conditionals", Effect::Simplifies, |on| on.presolve_conditionals),
    rule::<last_variable::LastVariable>("lastVariable", Effect::Simplifies, |on| on.presolve_last_variable),
    rule::<remainders::Remainders>("remainders", Effect::Simplifies, |on| on.presolve_remainders),
    rule::<parallel::Parallel>("parallelRows", Effect::Simplifies, |on| on.presolve_parallel_rows),
    rule::<reifications::Reifications>("reifications", Effect::Simplifies, |on| on.presolve_reifications),
    rule::<subexpressions::Subexpressions>("subexpressions", Effect::Simplifies, |on| on.presolve_subexpressions),
    rule::<unused::Unused>("unusedDefinitions", Effect::Simplifies, |on| on.presolve_unused_definitions),
    rule::<singletons::Singletons>("singletons", Effect::Simplifies, |on| on.presolve_singletons),
    rule::<dual::Dual>("dualFixing", Effect::DropsSolutions, |on| on.presolve_dual_fixing),
    rule::<objective::Objective>("objectiveTerms", Effect::DropsSolutions, |on| on.presolve_objective_terms),
    rule::<floats::Floats>("floats", Effect::DropsSolutions, |on| on.presolve_floats),
    rule::<cliques::Cliques>("cliques", Effect::Regroups, |on| on.presolve_cliques),
    rule::<all_different::AllDifferent>("allDifferent", Effect::Regroups, |on| on.presolve_all_different),
    rule::<shared_sums::SharedSums>("sharedSums", Effect::Regroups, |on| on.presolve_shared_sums),
    rule::<totals::Totals>("totals", Effect::Regroups, |on| on.presolve_totals),
    rule::<dominated::Dominated>("dominatedColumns", Effect::DropsSolutions, |on| on.presolve_dominated_columns),
];
