//! Columns for an integer's atoms: one for each value, or else a ladder of bounds.

use std::collections::BTreeMap;

use super::{Builder, Expression, Role, Source};
use crate::engine::{Atom, IntView, Relation, SignedVar};

/// No variable gets columns for more values than this,
const MOST_VALUES: u64 = 1024;
/// and none at all once there are this many columns.
const MOST_COLUMNS: usize = 300_000;
/// A variable with so few values gets a column for each as soon as one is asked for.
pub const FEW_VALUES: u64 = 12;
/// With so few, their weighted sum stands in for the variable.
const SPELT_VALUES: usize = 5;

/// Keys are unsigned variables.
#[derive(Default)]
pub struct Values {
    /// The values in rising order, and the column of the first.
    encodings: BTreeMap<SignedVar, (Vec<i64>, usize)>,
    /// Whether most values have a literal, for those that were looked at.
    is_named: BTreeMap<SignedVar, bool>,
    /// For each bound `v`, the column of `x >= v`.
    ladders: BTreeMap<SignedVar, BTreeMap<i64, usize>>,
}

impl Builder<'_> {
    fn known_column(&self, index: usize) -> Expression {
        Expression::column(index, self.made.columns[index])
    }

    pub(super) fn is_encoded(&self, view: IntView) -> bool {
        self.values.encodings.contains_key(&view.var.positive())
    }

    /// Gives each value of the view a column, if that is affordable.
    pub(super) fn encode(&mut self, view: IntView) -> Option<()> {
        let var = view.var.positive();
        if self.domains.is_boolean(var) || self.domains.is_fixed(view) || self.is_encoded(view) {
            return Some(());
        }
        let first = self.made.columns.len();
        (self.domains.size(view) <= MOST_VALUES && first < MOST_COLUMNS && self.term_count < self.most_terms)
            .then_some(())?;
        let values: Vec<i64> = self.domains.values(var.view()).collect();
        let mut taken = Expression::constant(-1.0);
        values.iter().for_each(|&value| taken.add_times(1.0, &self.new_column(Source::Atom(var.view().equals(value)))));
        self.is_zero(taken);
        self.values.encodings.insert(var, (values, first));
        Some(())
    }

    /// Each value of the view, with what is 1 if it is taken.
    pub(super) fn choices(&mut self, view: IntView) -> Option<Vec<(i64, Expression)>> {
        self.encode(view)?;
        Some(self.domains.values(view).map(|value| (value, self.indicator(view.equals(value)))).collect())
    }

    /// `entry(index - first)`.
    pub(super) fn look_up(&mut self, index: IntView, first: i64, entry: impl Fn(usize) -> f64) -> Option<Expression> {
        let (mut sum, mut range) = (Expression::default(), (f64::INFINITY, f64::NEG_INFINITY));
        for (value, taken) in self.choices(index)? {
            let entry = entry(usize::try_from(value.checked_sub(first)?).ok()?);
            sum.add_times(entry, &taken);
            range = (range.0.min(entry), range.1.max(entry));
        }
        Some(if range.1.max(-range.0) < 1e15 { sum.within(range) } else { sum })
    }

    /// An unsigned variable in terms of atoms, if it is a literal or has very few values.
    pub(super) fn spell(&mut self, view: IntView) -> Option<Expression> {
        if self.domains.owner(view.var) != view.var {
            return Some(self.indicator(self.domains.unlinked(view.at_least(1))));
        }
        let (values, _) = self.values.encodings.get(&view.var)?;
        (values.len() <= SPELT_VALUES).then(|| self.weighted_values(view.var))
    }

    fn weighted_values(&self, var: SignedVar) -> Expression {
        let (values, first) = &self.values.encodings[&var];
        let mut sum = Expression::default();
        values
            .iter()
            .zip(*first..)
            .for_each(|(&value, column)| sum.add_times(value as f64, &self.known_column(column)));
        sum
    }

    /// What is 1 if the atom holds, and else 0.
    pub(super) fn indicator(&mut self, atom: Atom) -> Expression {
        if self.domains.entails(atom) || self.domains.entails(!atom) {
            return Expression::constant(self.domains.entails(atom).into());
        }
        let (var, view) = (atom.var.positive(), atom.var.positive().view());
        if self.domains.is_boolean(var) {
            let value = self.number(view);
            return if atom.holds_at(1) { value } else { -&value + 1.0 };
        } else if atom.relation == Relation::Differs || atom.var.is_negated() {
            return -&self.indicator(!atom) + 1.0;
        } else if atom.relation == Relation::Equals && !self.is_encoded(view) && self.has_named_values(view) {
            self.encode(view);
        }
        match (self.values.encodings.get(&var), atom.relation) {
            (Some((values, first)), relation) => {
                let start = values.partition_point(|&value| value < atom.value);
                let end = if relation == Relation::Equals { start + 1 } else { values.len() };
                let columns = (first + start..first + end).map(|column| self.known_column(column));
                columns.fold(Expression::default(), |sum, column| sum + &column).within((0.0, 1.0))
            }
            (None, Relation::Equals) => {
                let above = self.indicator(view.at_least(atom.value + 1));
                (self.indicator(view.at_least(atom.value)) - &above).within((0.0, 1.0))
            }
            (None, _) => {
                let fresh = self.made.columns.len();
                let column = *self.values.ladders.entry(var).or_default().entry(atom.value).or_insert(fresh);
                if column == fresh { self.new_column(Source::Atom(atom)) } else { self.known_column(column) }
            }
        }
    }

    fn has_named_values(&mut self, view: IntView) -> bool {
        let (domains, size) = (self.domains, self.domains.size(view));
        let named = || domains.values(view).filter(|&value| domains.find_literal(view.equals(value)).is_some()).count();
        let is_named = || size <= FEW_VALUES || size <= MOST_VALUES && 2 * named() as u64 >= size;
        *self.values.is_named.entry(view.var).or_insert_with(is_named)
    }

    /// Ties the columns of atoms to those of their variables.
    pub(super) fn link_values(&mut self) {
        while let Some((var, ladder)) = self.values.ladders.pop_first() {
            if self.is_encoded(var.view()) {
                for (bound, column) in ladder {
                    let same = self.indicator(var.view().at_least(bound));
                    self.is_zero(same - &self.known_column(column));
                }
            } else {
                self.link_ladder(var.view(), &ladder);
            }
        }
        for var in self.values.encodings.keys().copied().collect::<Vec<_>>() {
            if let Some(number) = self.numbers.get(&var.variable()) {
                self.is_zero(self.weighted_values(var) - number);
            }
        }
    }

    fn link_ladder(&mut self, view: IntView, ladder: &BTreeMap<i64, usize>) {
        let steps: Vec<(i64, Expression)> = ladder.iter().map(|(&bound, &at)| (bound, self.known_column(at))).collect();
        steps.windows(2).for_each(|pair| self.at_most_zero(pair[1].1.clone() - &pair[0].1, Role::Lazy));
        let (value, (min, max)) = (self.number(view), self.domains.bounds(view));
        let (mut below, mut above) = (-&value + min as f64, value - (steps[0].0 - 1) as f64);
        for (at, (bound, reached)) in steps.iter().enumerate() {
            below.add_times(bound.abs_diff(at.checked_sub(1).map_or(min, |at| steps[at].0)) as f64, reached);
            above.add_times(-(steps.get(at + 1).map_or(max + 1, |step| step.0).abs_diff(*bound) as f64), reached);
        }
        for (row, end) in [(below, min), (above, max)] {
            if (end as f64).abs() <= super::LARGEST_BIG_M {
                self.at_most_zero(row, Role::Core);
            }
        }
    }
}
