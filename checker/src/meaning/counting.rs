//! The constraints that count values, and the permutations.

use std::collections::BTreeMap;

use anyhow::Result;

use super::Call;
use super::builder::Comparison::{AtMost, Different, Equal};
use super::builder::{Builder, Terms, count, equals};
use super::value::{Value, same_length};
use crate::domains::{Atom, Ranges, Var};
use crate::linear::Term;
use crate::model::{Control, Relation};

/// Up to this width of its items, `nvalue` looks at each value, and beyond it at each pair.
const WIDEST_BY_VALUE: u64 = 1 << 10;

fn minus(mut terms: Terms, var: Var) -> Terms {
    terms.push((-1, Term::Value(var)));
    terms
}

fn negated(terms: Terms) -> Terms {
    terms.into_iter().map(|(weight, term)| (-weight, term)).collect()
}

impl Builder {
    pub(super) fn count(&mut self, Call { name, args, control }: &Call) -> Result<bool> {
        let (counted, total) = match (*name, &args[..]) {
            ("pawl_count_eq" | "pawl_count_neq" | "pawl_count_leq" | "pawl_count_geq", [items, value, total]) => {
                (self.matches(items, value)?, total)
            }
            ("pawl_member", [items, value]) => {
                let matches = self.matches(items, value)?;
                self.any(*control, matches);
                return Ok(true);
            }
            ("pawl_among", [total, items, Value::Set(values)]) => {
                (self.vars(items)?.into_iter().map(|item| self.is_within(item, values)).collect(), total)
            }
            ("pawl_nvalue", [total, items]) => (self.distinct_values(items)?, total),
            _ => return Ok(false),
        };
        let excess = minus(count(counted), self.var(total)?);
        match *name {
            "pawl_count_neq" => self.linear(*control, excess, 0, Different)?,
            // These have the total on the left.
            "pawl_count_leq" => self.linear(*control, negated(excess), 0, AtMost)?,
            "pawl_count_geq" => self.linear(*control, excess, 0, AtMost)?,
            _ => self.linear(*control, excess, 0, Equal)?,
        }
        Ok(true)
    }

    fn matches(&mut self, items: &Value, value: &Value) -> Result<Vec<Atom>> {
        let (items, value) = (self.vars(items)?, self.var(value)?);
        items.into_iter().map(|item| self.are_equal(item, value)).collect()
    }

    /// As many of these atoms are true as the items have different values.
    fn distinct_values(&mut self, items: &Value) -> Result<Vec<Atom>> {
        let (items, domains) = (self.vars(items)?, &self.model.domains);
        if items.iter().all(|&item| domains.width(item) <= WIDEST_BY_VALUE) {
            let mut uses = BTreeMap::<_, Vec<_>>::new();
            for (item, value) in items.iter().flat_map(|&item| domains.values(item).map(move |value| (item, value))) {
                uses.entry(value).or_default().push(equals(item, value));
            }
            return Ok(uses.into_values().map(|uses| self.or(uses)).collect());
        }
        let is_first = |place: usize| {
            let repeats = items[..place].iter().map(|&earlier| self.are_equal(earlier, items[place]));
            let repeats = repeats.collect::<Result<Vec<_>>>()?;
            Ok(!self.or(repeats))
        };
        (0..items.len()).map(is_first).collect()
    }

    pub(super) fn permutation(&mut self, Call { name, args, .. }: &Call) -> Result<bool> {
        match (*name, &args[..]) {
            ("pawl_all_different", [items, except]) => {
                let items = self.vars(items)?;
                self.all_different(items, except.set()?);
            }
            ("pumpkin_all_different", [items]) => {
                let items = self.vars(items)?;
                self.all_different(items, &Ranges::default());
            }
            ("pawl_inverse", [f, f_first, g, g_first]) => {
                let (f, f_first, g, g_first) = (self.vars(f)?, f_first.int()?, self.vars(g)?, g_first.int()?);
                f.iter().for_each(|&image| self.index(image, g_first, g.len()));
                g.iter().for_each(|&image| self.index(image, f_first, f.len()));
                for (&image, i) in f.iter().zip(f_first..=i64::MAX) {
                    for (&back, j) in g.iter().zip(g_first..=i64::MAX) {
                        self.any(Control::full(equals(image, j)), [equals(back, i)]);
                    }
                }
                self.all_different(f, &Ranges::default());
            }
            ("pawl_circuit" | "pawl_subcircuit", [successors, first]) => {
                let (successors, first) = (self.vars(successors)?, first.int()?);
                for (&next, node) in successors.iter().zip(first..=i64::MAX) {
                    self.index(next, first, successors.len());
                    self.clause([if *name == "pawl_circuit" { !equals(next, node) } else { Atom::TRUE }]);
                }
                self.all_different(successors.clone(), &Ranges::default());
                self.part(Control::ALWAYS, Relation::Cycle { successors: successors.into(), first });
            }
            ("pawl_global_cardinality", [items, values, counts]) => {
                same_length(&[values, counts])?;
                let (items, counts) = (self.vars(items)?, self.vars(counts)?);
                self.cardinality(&items, &values.ints()?, &counts)?;
            }
            ("pawl_global_cardinality_low_up", [items, values, least, most]) => {
                same_length(&[values, least, most])?;
                let (items, mut counts) = (self.vars(items)?, Vec::new());
                for limits in least.ints()?.into_iter().zip(most.ints()?) {
                    let count = self.new_var(0, items.len() as i64)?;
                    self.part(Control::ALWAYS, Relation::Within(count, Ranges::new([limits])));
                    counts.push(count);
                }
                self.cardinality(&items, &values.ints()?, &counts)?;
            }
            ("pawl_bin_packing_load" | "pawl_bin_packing_capa", [loads, bins, weights, first]) => {
                same_length(&[bins, weights])?;
                let (loads, bins, weights, first) =
                    (self.vars(loads)?, self.vars(bins)?, weights.ints()?, first.int()?);
                let comparison = if name.ends_with("load") { Equal } else { AtMost };
                bins.iter().for_each(|&bin| self.index(bin, first, loads.len()));
                for (&load, number) in loads.iter().zip(first..=i64::MAX) {
                    let content =
                        weights.iter().zip(&bins).map(|(&w, &bin)| (w.into(), Term::Truth(equals(bin, number))));
                    self.linear(Control::ALWAYS, minus(content.collect(), load), 0, comparison)?;
                }
                // The sum of those parts.
                let total = weights.into_iter().map(i128::from).sum();
                self.linear(Control::ALWAYS, loads.into_iter().fold(Vec::new(), minus), total, comparison)?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn all_different(&mut self, mut items: Vec<Var>, except: &Ranges) {
        items.sort_unstable();
        let repeated = Vec::from_iter(items.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]));
        items.dedup();
        self.part(Control::ALWAYS, Relation::AllDifferent { items: items.into(), except: except.clone() });
        for item in repeated {
            self.part(Control::ALWAYS, Relation::Within(item, except.clone()));
            self.model.suits_pumpkin = false;
        }
    }

    fn cardinality(&mut self, items: &[Var], values: &[i64], counts: &[Var]) -> Result<()> {
        for (&value, &total) in values.iter().zip(counts) {
            self.linear(Control::ALWAYS, minus(count(items.iter().map(|&item| equals(item, value))), total), 0, Equal)?;
        }
        let cover = Ranges::new(values.iter().map(|&value| (value, value)));
        if cover.size() < values.len() as u128 {
            return Ok(());
        }
        // The sum of those parts: each item counts once or not at all.
        let outside = cover.complement();
        let is_closed = !items.iter().any(|&item| self.model.domains.meets_set(item, &outside));
        let total = counts.iter().map(|&total| (1, Term::Value(total))).collect();
        self.linear(Control::ALWAYS, total, -(items.len() as i128), if is_closed { Equal } else { AtMost })
    }
}
