//! Inequalities on starts: windows, precedences, and the conditional ones that only say what an order implies.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::moments::Parts;
use super::rules::{Equalities, Guard, Row, Rule};
use super::sequencing::{Condition, Ordering};
use super::{Finder, NEVER, Precedence};
use crate::structure::choices::Amount;

impl Finder<'_> {
    fn precedence(&mut self, row: &Row) -> Option<Precedence> {
        let Parts { starts, amounts, others } = self.parts(row);
        let ([(1, from), (-1, to)] | [(-1, to), (1, from)]) = starts[..] else { return None };
        (others.is_empty() && !row.is_equation).then_some(Precedence { from, to, lag: amounts })
    }

    /// `None` for a guard that only says which activity comes first.
    fn condition(&mut self, guard: Guard, is_on_one_pair: bool, equalities: &Equalities) -> Option<Condition> {
        if self.choices.of[guard.0.index()].is_none() {
            if let Some(Row { terms, constant, .. }) = equalities.get(&guard)
                && let [(a, x), (b, y)] = terms[..]
            {
                let [x, y] = [x, y].map(|id| self.choices.find(id));
                return Some(Condition::Equal(x?.times(a), y?.times(-b).map(|value| value - constant)));
            }
            (!is_on_one_pair).then_some(())?;
        }
        self.truth(guard).map(Condition::Holds)
    }

    /// Returns the rules that are about an order. Fails if the precedences have a cycle that may not be negative.
    pub(super) fn post_precedences(&mut self, rules: &[Rule], equalities: &Equalities) -> Option<Vec<Ordering>> {
        let mut read: Vec<(&Rule, Vec<Precedence>)> = Vec::new();
        // By guard variable: the pair of activities that it is about, unless there are several.
        let mut pairs = FxHashMap::default();
        for rule in rules {
            let Some(ways) = rule.rows.iter().map(|row| self.precedence(row)).collect::<Option<Vec<_>>>() else {
                _ = self.post_unary(rule);
                continue;
            };
            let pair = Some((ways[0].from.min(ways[0].to), ways[0].from.max(ways[0].to)));
            for guard in &rule.guards {
                pairs.entry(guard.0).and_modify(|known| *known = pair.filter(|_| *known == pair)).or_insert(pair);
            }
            read.push((rule, ways));
        }
        let (mut orderings, mut precedences) = (Vec::new(), Vec::new());
        for (rule, mut ways) in read {
            let (mut conditions, mut order_variables) = (Vec::new(), Vec::new());
            for &guard in &rule.guards {
                match self.condition(guard, pairs[&guard.0].is_some(), equalities) {
                    Some(condition) => conditions.push(condition),
                    None => order_variables.push(guard.0),
                }
            }
            let truths =
                conditions.iter().map(|own| if let Condition::Holds(truth) = own { Some(truth) } else { None });
            match (&mut ways[..], truths.collect::<Option<Vec<_>>>()) {
                ([way], Some(truths)) if order_variables.is_empty() => {
                    truths.into_iter().for_each(|truth| switch_off(truth).join(&mut way.lag, i64::saturating_add));
                    precedences.push((ways.remove(0), rule.constraint));
                }
                ([first, second], _) if (first.from, first.to) != (second.to, second.from) => {}
                _ => orderings.push(Ordering { constraint: rule.constraint, ways, conditions, order_variables }),
            }
        }
        self.post_acyclic(precedences).map(|()| orderings)
    }

    /// A release date or a deadline, perhaps of one mode.
    fn post_unary(&mut self, rule: &Rule) -> Option<()> {
        let [row @ Row { is_equation: false, .. }] = &rule.rows[..] else { return None };
        let Parts { starts, mut amounts, others } = self.parts(row);
        let (&[(sign @ (1 | -1), activity)], []) = (&starts[..], &others[..]) else { return None };
        for &guard in &rule.guards {
            switch_off(&self.truth(guard)?).join(&mut amounts, i64::saturating_add);
        }
        let [excess] = amounts.try_into().ok()?;
        self.post_window(sign, activity, excess);
        self.found.is_explained[rule.constraint] = true;
        Some(())
    }

    /// Leaves out the maximal time lags, and keeps one precedence for the modes of a pair where it can.
    fn post_acyclic(&mut self, mut precedences: Vec<(Precedence, usize)>) -> Option<()> {
        let components = |precedences: &[(Precedence, usize)], count: usize| {
            let graph = DiGraph::<(), ()>::from_edges(precedences.iter().map(|(way, _)| (way.from, way.to)));
            let mut numbers = vec![0; count];
            for (number, members) in kosaraju_scc(&graph).into_iter().enumerate() {
                members.into_iter().for_each(|member: NodeIndex| numbers[member.index()] = number);
            }
            move |way: &Precedence| numbers[way.from as usize] == numbers[way.to as usize]
        };
        let is_on_cycle = components(&precedences, self.found.activities.len());
        precedences.retain(|(way, _)| !is_on_cycle(way) || way.lag.iter().map(Amount::greatest).sum::<i64>() > 0);
        let is_on_cycle = components(&precedences, self.found.activities.len());
        (!precedences.iter().any(|(way, _)| is_on_cycle(way))).then_some(())?;
        precedences.sort_by_key(|(way, _)| (way.to, way.from));
        for (way, constraint) in precedences {
            self.found.is_explained[constraint] = true;
            let twin = self.found.precedences.last_mut().filter(|last| (last.from, last.to) == (way.from, way.to));
            match (twin.map(|twin| &mut twin.lag[..]), &way.lag[..]) {
                (Some([known]), [lag]) if known.zip(lag, i64::max).is_some() => *known = known.zip(lag, i64::max)?,
                _ => self.found.precedences.push(way),
            }
        }
        Some(())
    }
}

/// A term that voids a precedence or a window where its condition is false.
fn switch_off(truth: &Amount) -> Amount {
    truth.map(|holds| if holds == 0 { NEVER } else { 0 })
}
