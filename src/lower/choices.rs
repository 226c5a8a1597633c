//! Literals of which at most one is true. In a sum they become one variable, whose bounds see what each alone cannot.

use rustc_hash::FxHashMap;

use super::{Lowering, Posted, Sum};
use crate::engine::{Atom, Conflict, IntView, Lit, Relation, SignedVar};
use crate::model::{Arg, Comparison, Constraint, IntSet, Reification};

/// Fewer literals of one choice than this are not worth a variable.
const FEWEST: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Choice {
    /// The literals `x = v` of one variable.
    Values(SignedVar),
    /// A place in `Choices::declared`.
    Declared(usize),
}

#[derive(Default)]
pub struct Choices {
    /// The literals of each constraint that allows one, and whether it demands one.
    declared: Vec<(Vec<Lit>, bool)>,
    /// By literal: the largest of those that it is in.
    largest: FxHashMap<Lit, usize>,
    made: FxHashMap<Vec<(i64, Lit)>, IntView>,
}

impl Lowering<'_> {
    /// Remembers a constraint that says that exactly one, or at most one, of some literals is true.
    pub(super) fn note_choice(&mut self, constraint: &Constraint) {
        let Some(linear) = constraint.linear().filter(|_| constraint.reification == Reification::None) else { return };
        let is_exact = linear.comparison == Comparison::Equal;
        let [weights, terms, Arg::Int(1)] = constraint.operands() else { return };
        let weights = weights.array();
        let is_limit = is_exact || linear.comparison == Comparison::AtMost;
        if !is_limit || weights.len() < FEWEST || weights.iter().any(|weight| weight.int() != 1) {
            return;
        }
        let mut views = self.ints(terms);
        let domains = &self.engine.domains;
        views.retain(|&view| domains.bounds(view) != (0, 0));
        let as_literal = |&view: &IntView| domains.as_lit(view).filter(|_| domains.bounds(view) == (0, 1));
        let Some(literals) = views.iter().map(as_literal).collect::<Option<Vec<Lit>>>() else { return };
        let choices = &mut self.choices;
        let (number, rank) = (choices.declared.len(), (is_exact, literals.len()));
        for &lit in &literals {
            let known = choices.largest.entry(lit).or_insert(number);
            if choices.declared.get(*known).is_some_and(|(others, exact)| (*exact, others.len()) < rank) {
                *known = number;
            }
        }
        choices.declared.push((literals, rank.0));
    }

    fn choice_of(&self, lit: Lit) -> Option<Choice> {
        match self.domains().atom_of(lit) {
            Atom { var, relation: Relation::Equals, .. } => Some(Choice::Values(var)),
            _ => self.choices.largest.get(&lit).map(|&number| Choice::Declared(number)),
        }
    }

    /// Replaces the differently weighted literals of each choice in a sum by one variable.
    pub(super) fn look_up_choices(&mut self, sum: &mut Sum) -> Posted {
        if sum.terms.len() <= FEWEST {
            return Ok(());
        }
        sum.normalise(self.domains());
        let mut members = Vec::new();
        for &(weight, var) in &sum.terms {
            let (Some(lit), Ok(weight)) = (self.domains().as_lit(var.view()), i32::try_from(weight)) else { continue };
            let signed = [(i64::from(weight), lit), (-i64::from(weight), !lit)];
            let member = |(weight, lit)| Some((self.choice_of(lit)?, weight, lit));
            members.extend(signed.into_iter().find_map(member));
        }
        members.sort_unstable();
        let groups = members.chunk_by(|a, b| a.0 == b.0);
        for group in groups.filter(|group| group.len() >= FEWEST && group[0].1 != group[group.len() - 1].1) {
            let options: Vec<(i64, Lit)> = group.iter().map(|member| (member.1, member.2)).collect();
            let chosen = match self.choices.made.get(&options) {
                Some(&view) => view,
                None => self.chosen_weight(group[0].0, &options)?,
            };
            self.choices.made.insert(options, chosen);
            group.iter().for_each(|&(_, weight, lit)| sum.add(-weight, lit.view()));
            sum.add(1, chosen);
        }
        Ok(())
    }

    /// A variable that has the weight of the true literal, or zero if none is. The options are in rising order.
    fn chosen_weight(&mut self, choice: Choice, options: &[(i64, Lit)]) -> Result<IntView, Conflict> {
        let mut listed: Vec<Lit> = options.iter().map(|option| option.1).collect();
        listed.sort_unstable();
        // The literals that make it zero, where they are known and few.
        let others: Option<Vec<Lit>> = match choice {
            Choice::Declared(number) => {
                let (all, exact) = &self.choices.declared[number];
                exact.then(|| all.iter().copied().filter(|lit| listed.binary_search(lit).is_err()).collect())
            }
            Choice::Values(var) if self.domains().size(var.view()) <= 2 * options.len() as u64 => {
                let values: Vec<i64> = self.domains().values(var.view()).collect();
                let all = values.into_iter().map(|value| self.literal(var.view().equals(value)));
                Some(all.filter(|lit| listed.binary_search(lit).is_err()).collect())
            }
            Choice::Values(_) => None,
        };
        let may_be_zero = others.as_ref().is_none_or(|others| !others.is_empty());
        let weights: IntSet = options.iter().map(|option| option.0).chain(may_be_zero.then_some(0)).collect();
        let chosen = self.new_int_in(&weights)?;
        for same in options.chunk_by(|a, b| a.0 == b.0) {
            let taken = self.literal(chosen.equals(same[0].0));
            same.iter().try_for_each(|option| self.clause([!option.1, taken]))?;
            self.clause(same.iter().map(|option| option.1).chain([!taken]))?;
        }
        if let Some(others) = others {
            let none = self.literal(chosen.equals(0));
            self.clause(others.into_iter().chain([!none]))?;
        }
        Ok(chosen)
    }
}

#[cfg(test)]
mod tests {
    use crate::engine::Engine;
    use crate::lower::lower;
    use crate::model::{Arg, Domain, Predicate, Reification};
    use crate::structure::Structure;
    use crate::testing::{Check, array};

    #[test]
    fn sums_over_choices_keep_their_solutions() {
        for name in [Predicate::IntLinEq, Predicate::IntLinLe, Predicate::IntLinNe] {
            Check::of(name).cases(300).run(|case| {
                let mut bits: Vec<Arg> = (0..5).map(|_| case.fresh_int(0, 1)).collect();
                if case.random.bool() {
                    let name = if case.random.bool() { Predicate::IntLinEq } else { Predicate::IntLinLe };
                    let args = vec![array(bits.iter().map(|_| Arg::Int(1))), array(bits.clone()), Arg::Int(1)];
                    case.constrain(name, Reification::None, args);
                } else {
                    let x = case.fresh_int(0, 4);
                    for (value, bit) in (0..).zip(&bits) {
                        let boolean = case.variable(Domain::Bool, 1);
                        let name = if case.random.u32(..4) > 0 { Predicate::IntEq } else { Predicate::IntNe };
                        case.constrain(name, Reification::Full, vec![x.clone(), Arg::Int(value), boolean.clone()]);
                        case.constrain(Predicate::Bool2Int, Reification::None, vec![boolean, bit.clone()]);
                    }
                }
                bits.truncate(case.random.usize(3..=5));
                bits.push(case.fresh_int(-2, 2));
                vec![case.constants(bits.len(), -3, 3), array(bits), case.constant(-3, 3)]
            });
        }
    }

    #[test]
    fn a_sum_costs_at_least_the_cheapest_option() {
        let text = "var 0..1: a; var 0..1: b; var 0..1: c; var 0..99: cost;
            constraint int_lin_eq([5, 7, 9, -1], [a, b, c, cost], 0); constraint int_lin_eq([1, 1, 1], [a, b, c], 1);
            solve minimize cost;";
        let model = crate::formats::flatzinc::parse(text.as_bytes(), "test").unwrap();
        let lowered = lower(&Structure::of(&model), Engine::new()).unwrap();
        assert_eq!(lowered.engine.domains.bounds(lowered.objective.unwrap()), (5, 9));
    }
}
