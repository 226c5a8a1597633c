//! Interchangeable variables, rows, columns and values, as facts about the least solution of each orbit.
//!
//! Solutions are ordered lexicographically: by the nominal variables, rising, and then by the other integers, falling.
//! All [`Rule`]s hold for the first solution of each orbit in that one order, so they can be imposed together.

mod automorphisms;
mod graph;
mod order;
mod outline;
mod partition;

use std::collections::BTreeMap;

use automorphisms::{Level, Permutation};
use graph::{Graph, Kind};
use partition::Partition;

use crate::model::Relation::*;
use crate::model::{Arg, Comparison, Constraint, Goal, IntSet, Model, Reification, VarId};

/// A lexicographic order is cut off after so many pairs.
const LONGEST_ORDER: usize = 100;

pub enum Rule {
    /// The first of the pairs are lexicographically at most the second.
    Ordered(Vec<[VarId; 2]>),
    /// Among the variables, the values first occur in their order.
    Precedence(Vec<i64>, Vec<VarId>),
}

#[derive(Default)]
pub struct Symmetry {
    pub rules: Vec<Rule>,
    /// The binary logarithm of the number of symmetries that were found, and less if they move few of the variables.
    pub bits: f64,
}

impl Symmetry {
    /// Adds its work to `work`, and finds less once that is over the limit.
    pub fn find(model: &Model, work: &mut u64, most_work: u64) -> Self {
        let of_colouring = Ceiling::of(model).and_then(|ceiling| {
            let found = Self::of(model, &ceiling.others, &ceiling.items, work, most_work);
            found.rules.iter().any(|rule| ceiling.is_lowered_by(rule, model)).then_some(found)
        });
        of_colouring.unwrap_or_else(|| Self::of(model, &Vec::from_iter(&model.constraints), &[], work, most_work))
    }

    fn of(model: &Model, constraints: &[&Constraint], marked: &[VarId], work: &mut u64, most_work: u64) -> Self {
        let Some(graph) = Graph::of(model, constraints, marked) else { return Self::default() };
        *work += 200 * graph.edges.item_count() as u64;
        let partition = Partition::new(&graph);
        let vars = order::of_variables(model, &graph, &partition, marked);
        let nominal = vars.partition_point(|id| graph.kinds[id.index()] < Kind::Integer);
        let mut ranks = vec![usize::MAX; model.variables.len()];
        vars.iter().enumerate().for_each(|(rank, id)| ranks[id.index()] = rank);
        let class = |id: &VarId| if let Kind::Nominal(class) = graph.kinds[id.index()] { class } else { u32::MAX };
        let classes = Vec::from_iter(vars[..nominal].chunk_by(|a, b| class(a) == class(b)));
        let values_of =
            |members: &[VarId]| graph.values.range((class(&members[0]), i64::MIN)..=(class(&members[0]), i64::MAX));
        let nodes = |vars: &[VarId]| Vec::from_iter(vars.iter().map(|id| id.0));
        let values = Vec::from_iter(classes.iter().flat_map(|members| values_of(members)).map(|value| *value.1));
        let order = [nodes(&vars[..nominal]), values, nodes(&vars[nominal..])].concat();
        let levels = automorphisms::levels(&graph, partition, &order, work, most_work);
        let values = BTreeMap::from_iter(graph.values.iter().map(|(&value, &node)| (node, value)));
        let mut reader = Reader { kinds: &graph.kinds, ranks, values, found: Self::default(), swaps: BTreeMap::new() };
        levels.iter().rev().for_each(|level| reader.read(level));
        classes.iter().for_each(|members| reader.chain_swaps(class(&members[0]), members));
        let mut is_ruled = vec![false; model.variables.len()];
        for rule in &reader.found.rules {
            let own = match rule {
                Rule::Ordered(pairs) => pairs.as_flattened(),
                Rule::Precedence(_, vars) => &vars[..if vars.len() > 2 { vars.len() } else { 0 }],
            };
            own.iter().for_each(|id| is_ruled[id.index()] = true);
        }
        let decisions = vars.iter().filter(|id| !model.variables[id.index()].defined).count();
        let share = is_ruled.iter().filter(|&&is_ruled| is_ruled).count() as f64 / decisions.max(1) as f64;
        Self { bits: reader.found.bits * (2.0 * share).min(1.0).powi(2), ..reader.found }
    }
}

/// Turns automorphisms into rules.
struct Reader<'g> {
    kinds: &'g [Kind],
    /// By variable: its place in the order.
    ranks: Vec<usize>,
    /// By node: the class and the value.
    values: BTreeMap<u32, (u32, i64)>,
    /// By class and value: a greater one that it can be exchanged with.
    swaps: BTreeMap<(u32, i64), i64>,
    found: Symmetry,
}

impl Reader<'_> {
    fn read(&mut self, level: &Level) {
        let before = self.found.rules.len() + self.swaps.len();
        if let Some(&(class, value)) = self.values.get(&level.base) {
            let images = |generator: &Permutation| {
                let own = generator.iter().filter(|pair| self.values.get(&pair.0).is_some_and(|own| own.0 == class));
                Vec::from_iter(own.map(|pair| self.values[&pair.1]))
            };
            let swap =
                level.generators.iter().map(images).find(|own| own.len() == 2 && own.iter().all(|own| own.0 == class));
            self.swaps.extend(swap.map(|swap| ((class, value), swap[0].1.max(swap[1].1))));
        } else {
            let orders = Vec::from_iter(level.generators.iter().filter_map(|generator| self.order(generator)));
            self.found.rules.extend(orders.into_iter().filter(|pairs| !pairs.is_empty()).map(Rule::Ordered));
            // Schreier-Sims cuts. All that is before the base is fixed, the values too.
            let orbit = level.orbit.iter().filter(|_| self.kinds[level.base as usize] == Kind::Integer);
            self.found.rules.extend(orbit.map(|&node| Rule::Ordered(vec![[VarId(node), VarId(level.base)]])));
        }
        if self.found.rules.len() + self.swaps.len() > before {
            self.found.bits += (level.orbit_size as f64).log2();
        }
    }

    /// That a solution comes no later than its image, as far as one constraint can say so.
    fn order(&self, generator: &Permutation) -> Option<Vec<[VarId; 2]>> {
        let value = |node| self.values.get(node).map(|own| own.1);
        generator.iter().all(|(node, image)| value(node) == value(image)).then_some(())?;
        let rank = |node: u32| self.ranks.get(node as usize).copied().unwrap_or(usize::MAX);
        let mut moved = Vec::from_iter(generator.iter().copied().filter(|pair| rank(pair.0) < usize::MAX));
        moved.sort_unstable_by_key(|pair| rank(pair.0));
        let is_nominal = |node: u32| self.kinds[node as usize] < Kind::Integer;
        let (is_rising, mut pairs) = (is_nominal(moved.first()?.0), Vec::new());
        for (node, image) in
            moved.into_iter().take_while(|pair| is_nominal(pair.0) == is_rising).take(2 * LONGEST_ORDER)
        {
            let [a, b] = if is_rising { [node, image] } else { [image, node] }.map(VarId);
            pairs.extend((!pairs.contains(&[b, a])).then_some([a, b]));
        }
        pairs.truncate(LONGEST_ORDER);
        Some(pairs)
    }

    fn chain_swaps(&mut self, class: u32, members: &[VarId]) {
        while let Some((&(_, first), _)) = self.swaps.range((class, i64::MIN)..=(class, i64::MAX)).next() {
            let values = std::iter::successors(Some(first), |&value| self.swaps.remove(&(class, value)));
            self.found.rules.push(Rule::Precedence(values.collect(), members.into()));
        }
    }
}

/// An objective that is only the greatest of some variables, as the number of colours is often written. It tells their
/// values apart, but the least solution of an orbit has the least values.
struct Ceiling<'m> {
    /// In order.
    items: Vec<VarId>,
    others: Vec<&'m Constraint>,
}

impl<'m> Ceiling<'m> {
    fn of(model: &'m Model) -> Option<Self> {
        let Goal::Minimize(Arg::Var(objective)) = model.goal else { return None };
        let (own, others): (Vec<_>, Vec<_>) =
            model.constraints.iter().partition(|own| own.vars().any(|id| id == objective));
        let mut items = Vec::new();
        for constraint in own.iter().map(|own| Some(own).filter(|own| own.reification == Reification::None)) {
            if let (ArrayIntMaximum(result, all), 1) = (constraint?.relation(), own.len()) {
                let allowed = model.variables[objective.index()].domain.values()?;
                let least = all.vars().filter_map(|id| model.variables[id.index()].domain.bounds()).min()?.0;
                let may_fall = allowed.ranges().len() == 1 && allowed.contains(least);
                (may_fall && result.var() == Some(objective) && all.vars().count() == all.array().len())
                    .then_some(())?;
                items.extend(all.vars());
            } else {
                let sum = constraint?.linear().filter(|sum| !sum.is_float && sum.comparison == Comparison::AtMost)?;
                let mut terms = Vec::from_iter(sum.int_terms().filter(|term| *term.1 != Arg::Int(0)));
                terms.sort_unstable_by_key(|term| term.0);
                let [(-1, &Arg::Var(ceiling)), (1, &Arg::Var(item))] = terms[..] else { return None };
                items.push(Some(item).filter(|_| ceiling == objective)?);
            }
        }
        items.sort_unstable();
        items.dedup();
        (items.len() > 2 && !items.contains(&objective)).then_some(Self { items, others })
    }

    /// Whether the rule puts all values of the items, and of nothing else, in order.
    fn is_lowered_by(&self, rule: &Rule, model: &Model) -> bool {
        let Rule::Precedence(values, vars) = rule else { return false };
        let (values, mut vars) = (IntSet::from_iter(values.iter().copied()), vars.clone());
        vars.sort_unstable();
        vars == self.items
            && vars.iter().all(|id| model.variables[id.index()].domain.values().as_ref() == Some(&values))
    }
}
