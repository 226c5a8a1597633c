//! A model as an assignment: each item takes one of a few options, such as a bin, a colour, a place or a shift, and all
//! constraints and costs are on sums over those. Only heuristics read the result.

use super::Structure;
use super::choices::{Amount, Choices, Decisions, at_most_one, exactly_one};
use super::sums::{Network, Reader, one_sided_inverse};
use crate::model::Relation::*;
use crate::model::{Arg, Comparison, Constraint, Model, Predicate, Reification, VarId};

/// Options times the constraints that are tabulated for each.
const MOST_TABULATED: u64 = 12_000_000;

pub struct Assignment {
    pub decisions: Decisions,
    pub network: Network,
    /// The objective, and the sign that makes it the cost.
    objective: Option<(VarId, i64)>,
    chain: Option<Chain>,
}

/// A precedence among the values of some items. It only breaks their symmetry, so a solution is renamed to keep it.
struct Chain {
    values: Vec<i64>,
    items: Vec<Amount>,
}

impl Chain {
    fn of(constraint: &Constraint, reader: &Reader) -> Option<Self> {
        let (values, items) = match constraint.required()? {
            ValuePrecedeChain(values, items) => (Some(values.ints()), items),
            SeqPrecedeChain(items) => (None, items),
            _ => return None,
        };
        let item = |item: &Arg| reader.label(item).cloned().or_else(|| item.var().is_none().then(|| item.int().into()));
        let items: Vec<Amount> = items.array().iter().map(item).collect::<Option<_>>()?;
        let most = items.iter().map(Amount::greatest).max()?.min(items.len() as i64);
        Some(Self { values: values.unwrap_or_else(|| (1..=most).collect()), items })
    }

    /// The values get their names in the order in which they first occur.
    fn rename(&self, options: &mut [u16]) {
        let (old, mut seen) = (Vec::from_iter(self.items.iter().map(|item| item.at(options))), Vec::new());
        for (item, value) in self.items.iter().zip(old).filter(|own| self.values.contains(&own.1)) {
            let rank = seen.iter().position(|&other| other == value).unwrap_or_else(|| {
                seen.push(value);
                seen.len() - 1
            });
            item.values()
                .binary_search(&self.values[rank])
                .ok()
                .inspect(|&option| options[item.choice as usize] = option as u16);
        }
    }
}

impl Assignment {
    /// Fails unless it explains every constraint.
    pub(super) fn find(structure: &Structure) -> Option<Self> {
        let model = structure.model;
        model.constraints.iter().all(may_be_read).then_some(())?;
        let mut choices = Choices::new(model, structure.aliases());
        let (is_defined, bounded) = (defined(model, &choices), Vec::from_iter(bounded_costs(model, &choices)));
        bounded.iter().for_each(|id| choices.is_barred[id.index()] = true);
        let free = Vec::from_iter(model.ids().filter(|id| !is_defined[id.index()] && !choices.is_barred[id.index()]));
        let widths: Vec<u64> =
            free.iter().map(|id| Some(model.variables[id.index()].domain.values()?.len())).collect::<Option<_>>()?;
        widths.iter().all(|&width| width <= choices.most_options as u64).then_some(())?;
        let tabulated = free.iter().zip(&widths).map(|(id, width)| width * choices.mentions.of(id.0).len() as u64);
        (tabulated.sum::<u64>() <= MOST_TABULATED).then_some(())?;
        choose_groups(structure, &mut choices, &is_defined)?;
        let labelled = Vec::from_iter(free.into_iter().filter(|id| choices.of[id.index()].is_none()));
        labelled.iter().try_for_each(|&id| choices.find(id).map(drop))?;

        let mut reader = Reader::new(model, choices, &labelled);
        bounded.iter().try_for_each(|&id| reader.read_lower_bounds(id))?;
        let chain = model
            .constraints
            .iter()
            .enumerate()
            .find_map(|(at, constraint)| Some((at, Chain::of(constraint, &reader)?)));
        chain.iter().for_each(|(at, _)| reader.is_read[*at] = true);
        reader.is_read.iter().all(|&is_read| is_read).then_some(())?;
        reader.read_objective()?;
        reader.network.prune();
        let sign = model.goal.sign() as i64;
        let objective = model.goal.objective().and_then(Arg::var).map(|id| (id, sign));
        Some(Self {
            decisions: reader.choices.decisions()?,
            network: reader.network,
            objective,
            chain: chain.map(|own| own.1),
        })
    }

    /// The objective is among them, since a cost that is only bounded from below follows from nothing else.
    pub fn values(&self, options: &[u16], cost: i64) -> Vec<(VarId, i64)> {
        let mut options = options.to_vec();
        self.chain.iter().for_each(|chain| chain.rename(&mut options));
        self.decisions.values(&options).chain(self.objective.map(|(id, sign)| (id, sign * cost))).collect()
    }
}

/// A quick test, which spares most other models the rest.
fn may_be_read(constraint: &Constraint) -> bool {
    use Predicate::*;
    let others = [Cumulative, Disjunctive, Diffn, Circuit, Subcircuit, Int2Float, LexLessInt, LexLesseqInt];
    !others.contains(&constraint.predicate)
}

/// By variable: whether some constraint gives its value.
fn defined(model: &Model, choices: &Choices) -> Vec<bool> {
    let mut is_defined = Vec::from_iter(model.ids().map(|id| choices.has_definition(id)));
    let span =
        |id: VarId| model.variables[id.index()].domain.bounds().map_or(u64::MAX, |(low, high)| low.abs_diff(high));
    for constraint in &model.constraints {
        if let Some(BinPackingLoad(results, ..) | GlobalCardinality(.., results)) = constraint.required() {
            results.vars().for_each(|id| is_defined[id.index()] = true);
        } else if let Some((_, unused)) = one_sided_inverse(constraint, choices) {
            unused.vars().for_each(|id| is_defined[id.index()] = true);
        } else if let Some(sum) =
            constraint.linear().filter(|sum| !sum.is_float && constraint.is_equation() && constraint.defines.is_none())
        {
            let spans = sum
                .int_terms()
                .filter_map(|(weight, arg)| Some((weight.unsigned_abs().saturating_mul(span(arg.var()?)), arg.var()?)));
            let mut spans = Vec::from_iter(spans);
            spans.sort_unstable();
            if let [_, .., second, widest] = spans[..] {
                is_defined[widest.1.index()] |= widest.0 > second.0 && widest.0 == span(widest.1);
            }
        }
    }
    is_defined
}

/// The variables that the objective wants low, and that only inequalities hold up: a peak, an excess or a bin in use.
fn bounded_costs(model: &Model, choices: &Choices) -> impl Iterator<Item = VarId> {
    let objective = model.goal.objective().and_then(Arg::var);
    let sign = model.goal.sign() as i64;
    let rows = |id: VarId| choices.mentions.of(id.0).iter().map(|&at| &model.constraints[at as usize]);
    let terms = |row: &Constraint| {
        let sum = row.linear().filter(|sum| !sum.is_float && row.reification == Reification::None);
        Vec::from_iter(
            sum.into_iter()
                .flat_map(|sum| sum.int_terms())
                .filter_map(|(weight, arg)| Some((weight.signum(), arg.var()?))),
        )
    };
    let definition = objective.and_then(|id| rows(id).find(|row| row.is_equation()));
    let mut costs = Vec::from_iter(objective.filter(|_| sign == 1 && definition.is_none()));
    if let Some(terms) = definition.map(terms) {
        let own = terms.iter().find(|term| Some(term.1) == objective).map_or(0, |term| term.0);
        costs.extend(terms.iter().filter(|term| term.0 == -sign * own && Some(term.1) != objective).map(|term| term.1));
    }
    costs.sort_unstable();
    let mut is_pushed = vec![false; model.variables.len()];
    let mut is_tied = is_pushed.clone();
    for row in model.constraints.iter().filter(|&row| !definition.is_some_and(|own| std::ptr::eq(own, row))) {
        let is_bound = row.reification == Reification::None
            && row.linear().is_some_and(|sum| !sum.is_float && sum.comparison == Comparison::AtMost);
        let terms = if is_bound { terms(row) } else { row.vars().map(|id| (1, id)).collect() };
        let is_cost = |term: &(i64, VarId)| costs.binary_search(&term.1).is_ok();
        if is_bound && matches!(terms[..], [a, b] if a.0 != b.0 && is_cost(&a) && is_cost(&b)) {
            // An order between two costs is left as a rule.
            continue;
        }
        // Of several costs that could each meet the row, none is the one.
        let is_alone = terms.iter().filter(|term| term.0 < 0 && is_cost(term)).count() == 1;
        terms.iter().for_each(|&(sign, id)| {
            *if sign < 0 && is_alone { &mut is_pushed[id.index()] } else { &mut is_tied[id.index()] } = true
        });
    }
    costs.into_iter().filter(move |id| is_pushed[id.index()] && !is_tied[id.index()])
}

/// Makes a choice of each group of literals of which one is true, and then of each of which at most one is.
fn choose_groups(structure: &Structure, choices: &mut Choices, is_defined: &[bool]) -> Option<()> {
    let model = structure.model;
    let rows = model.constraints.iter().zip(&structure.aliases().absorbed).filter(|row| !row.1).map(|row| row.0);
    let exact = rows.clone().filter_map(|row| exactly_one(model, row)).map(|literals| (literals, 0));
    let loose = rows.filter_map(|row| at_most_one(model, row)).map(|literals| (literals, 1));
    let mut tabulated = 0;
    for (literals, spare) in
        exact.chain(loose).filter(|group| group.0.iter().all(|literal| !is_defined[literal.0.index()]))
    {
        let made = choices.is_allowed.len();
        choices.choose_literal(&literals, literals.len() + spare);
        tabulated += ((choices.is_allowed.len() - made) * 4 * literals.len().pow(2)) as u64;
        (tabulated <= MOST_TABULATED).then_some(())?;
    }
    Some(())
}
