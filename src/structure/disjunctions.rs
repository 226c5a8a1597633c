//! Machines that a model writes as pairwise disjunctions, `x + a <= y \/ y + b <= x`: cliques of the disjunctive graph.

use std::collections::BTreeMap;
use std::ops::Not;

use rustc_hash::FxHashSet;

use super::aliases::Aliases;
use crate::model::{Arg, Constraint, Model, Reification, Relation, VarId};
use crate::presolve::Alias;

/// A literal that enables more differences passes only so many on through clauses, to keep the pass near linear.
const MOST_PASSED_ON: usize = 4;
/// The search for cliques may look at this many neighbours for each disjunction.
const WORK_PER_PAIR: usize = 64;
/// A task joins at most this many machines.
const MOST_MACHINES: usize = 4;

/// Longer gaps could overflow a sum of durations.
const LONGEST_GAP: u64 = 1 << 50;

/// A Boolean variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Literal {
    pub variable: VarId,
    pub is_positive: bool,
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self { is_positive: !self.is_positive, ..self }
    }
}

impl Literal {
    fn of(boolean: &Arg) -> Option<Self> {
        boolean.var().map(|variable| Self { variable, is_positive: true })
    }

    /// The same for all literals that are aliases of each other.
    fn key(self, aliases: &Aliases) -> Alias {
        let alias = aliases.of[self.variable.index()];
        if self.is_positive { alias } else { Alias { sign: -alias.sign, offset: 1 - alias.offset, ..alias } }
    }
}

/// `when -> before + gap <= after`, with a positive gap.
#[derive(Clone, Copy)]
pub struct Precedence {
    pub when: Literal,
    pub before: VarId,
    pub gap: i64,
    pub after: VarId,
    /// The literal of the difference itself, which `when` implies.
    pub enabler: Literal,
}

/// Three or more tasks of which each pair has a disjunction.
pub struct Clique {
    /// Each start, and its least gap to the others.
    pub tasks: Vec<(VarId, i64)>,
    /// By `first * tasks + second`: the literal that puts them in that order.
    pub orders: Vec<Option<Literal>>,
}

pub struct Disjunctions {
    /// Opposite precedences, of which a literal implies one and its negation the other.
    pub pairs: Vec<[Precedence; 2]>,
    pub cliques: Vec<Clique>,
}

/// By start, the starts that it is kept apart from, each with the precedence that puts it first.
type Graph = BTreeMap<Alias, BTreeMap<Alias, Precedence>>;

impl Disjunctions {
    pub(super) fn find(model: &Model, aliases: &Aliases) -> Self {
        let (mut graph, mut pairs, alias) =
            (Graph::new(), opposite_pairs(model, aliases), |id: VarId| aliases.of[id.index()]);
        pairs.retain(|pair| {
            let is_new =
                graph.get(&alias(pair[0].before)).is_none_or(|known| !known.contains_key(&alias(pair[0].after)));
            for &way in pair.iter().filter(|_| is_new) {
                graph.entry(alias(way.before)).or_default().insert(alias(way.after), way);
            }
            is_new
        });
        let describe = |members: Vec<Alias>| {
            let task = |start: &Alias| {
                let ways = members.iter().filter_map(|other| graph[start].get(other));
                ways.min_by_key(|way| way.gap).map(|way| (way.before, way.gap))
            };
            let orders = members.iter().flat_map(|a| members.iter().map(|b| graph[a].get(b).map(|way| way.when)));
            Clique { tasks: members.iter().filter_map(task).collect(), orders: orders.collect() }
        };
        Self { cliques: cliques(&graph).into_iter().map(describe).collect(), pairs }
    }
}

/// The constraint as `before + gap <= after`.
pub fn difference(constraint: &Constraint) -> Option<(&Arg, i64, &Arg)> {
    match constraint.relation() {
        Relation::IntLe(before, after) => Some((before, 0, after)),
        Relation::IntLt(before, after) => Some((before, 1, after)),
        Relation::IntLinLe(weights, vars, limit) => match (weights.array(), vars.array()) {
            ([Arg::Int(1), Arg::Int(-1)], [before, after]) | ([Arg::Int(-1), Arg::Int(1)], [after, before]) => {
                Some((before, limit.int().checked_neg()?, after))
            }
            _ => None,
        },
        _ => None,
    }
}

fn binary_clause(constraint: &Constraint) -> Option<[Literal; 2]> {
    match constraint.clause()? {
        ([a, b], []) => Some([Literal::of(a)?, Literal::of(b)?]),
        ([a], [b]) => Some([Literal::of(a)?, !Literal::of(b)?]),
        ([], [a, b]) => Some([!Literal::of(a)?, !Literal::of(b)?]),
        _ => None,
    }
}

/// The precedence that a constraint's control enables, or its negation.
fn enabled_precedence(constraint: &Constraint) -> Option<Precedence> {
    let when = Literal::of(constraint.control()?)?;
    let (before, gap, after) = difference(constraint).filter(|found| found.1.unsigned_abs() <= LONGEST_GAP)?;
    let (before, after) = (before.var()?, after.var()?);
    if gap > 0 {
        return Some(Precedence { when, before, gap, after, enabler: when });
    }
    let negated = Precedence { when: !when, before: after, gap: 1 - gap, after: before, enabler: !when };
    (constraint.reification == Reification::Full).then_some(negated)
}

fn opposite_pairs(model: &Model, aliases: &Aliases) -> Vec<[Precedence; 2]> {
    let ends = |way: &Precedence| (aliases.of[way.before.index()], aliases.of[way.after.index()]);
    let mut enabled = Vec::from_iter(model.constraints.iter().filter_map(enabled_precedence));
    enabled.retain(|way| ends(way).0 != ends(way).1);
    if enabled.is_empty() {
        return Vec::new();
    }
    enabled.sort_by_key(|way| way.when.key(aliases));
    let mut implied = enabled.clone();
    for [a, b] in model.constraints.iter().filter_map(binary_clause) {
        for (when, then) in [(!a, b.key(aliases)), (!b, a.key(aliases))] {
            let from = enabled.partition_point(|way| way.when.key(aliases) < then);
            let passed = enabled[from..].iter().take(MOST_PASSED_ON).take_while(|way| way.when.key(aliases) == then);
            implied.extend(passed.map(|&way| Precedence { when, ..way }));
        }
    }
    // Both halves of a disjunction get the same key, and the widest gap of each comes first.
    let is_forward = |way: &&Precedence| ends(way).0 < ends(way).1;
    let key = |way: &Precedence| match ends(way) {
        (before, after) if before < after => (before, after, way.when.key(aliases)),
        (before, after) => (after, before, (!way.when).key(aliases)),
    };
    implied.sort_by_cached_key(|way| (key(way), -way.gap));
    let halves =
        |group: &[Precedence]| Some([*group.iter().find(is_forward)?, *group.iter().find(|way| !is_forward(way))?]);
    implied.chunk_by(|a, b| key(a) == key(b)).filter_map(halves).collect()
}

/// Grows a maximal clique from each pair that no earlier one covers, and keeps those of three or more.
fn cliques(graph: &Graph) -> Vec<Vec<Alias>> {
    let mut work = WORK_PER_PAIR * graph.values().map(BTreeMap::len).sum::<usize>();
    let (mut covered, mut found) = (FxHashSet::default(), Vec::new());
    let mut machines = BTreeMap::<Alias, usize>::new();
    for (&a, neighbours) in graph {
        for &b in neighbours.keys().filter(|&&b| a < b) {
            let has_room = |start: &Alias| machines.get(start).is_none_or(|&count| count < MOST_MACHINES);
            if covered.contains(&(a, b)) || !has_room(&a) || !has_room(&b) {
                continue;
            } else if work == 0 {
                return found;
            }
            work = work.saturating_sub(neighbours.len());
            let mut candidates: Vec<Alias> = neighbours.keys().copied().filter(has_room).collect();
            let (mut clique, mut next) = (vec![a], Some(b));
            while let Some(member) = next {
                clique.push(member);
                work = work.saturating_sub(candidates.len());
                let adjacent = &graph[&member];
                candidates.retain(|candidate| adjacent.contains_key(candidate));
                next = candidates.pop();
            }
            if clique.len() > 2 {
                clique.sort_unstable();
                covered.extend(
                    clique.iter().enumerate().flat_map(|(at, &a)| clique[at + 1..].iter().map(move |&b| (a, b))),
                );
                clique.iter().for_each(|&member| *machines.entry(member).or_default() += 1);
                found.push(clique);
            }
        }
    }
    found
}
