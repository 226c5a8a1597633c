//! Tables as convex combinations of their rows or by what they forbid, and automata as flows.

use std::collections::{BTreeMap, BTreeSet};

use super::values::FEW_VALUES;
use super::{Builder, Expression, Role, Source};
use crate::engine::IntView;
use crate::model::{Arg, IntSet};

/// A constraint with more tuples or transitions than this is left out.
const MOST_HIDDEN: usize = 2000;
/// One automaton that is the heart of a model may have this many.
const MOST_IN_ONE_FLOW: usize = 30_000;
/// So is any, once there are this many columns.
const MOST_COLUMNS: usize = 100_000;

impl Builder<'_> {
    /// Each value of the item is taken as often as the columns that are listed for it.
    fn carry(&mut self, item: IntView, mut listed: BTreeMap<i64, Expression>) -> Option<()> {
        for (value, taken) in self.choices(item)? {
            self.is_zero(listed.remove(&value).unwrap_or_default() - &taken);
        }
        Some(())
    }

    fn has_room_for(&self, hidden: usize, most: usize) -> Option<()> {
        (hidden <= most && self.made.columns.len() < MOST_COLUMNS).then_some(())
    }

    /// A table of two narrow variables that allows many pairs, by the values of one that those of the other need.
    fn binary_table(&mut self, items: &[IntView], rows: &[&[Arg]]) -> Option<()> {
        let &[x, y] = items else { return None };
        let sizes = [x, y].map(|item| self.domains.size(item));
        (sizes[0].max(sizes[1]) <= FEW_VALUES && rows.len() as u64 > sizes[0].max(sizes[1])).then_some(())?;
        let pairs: BTreeSet<(i64, i64)> = rows.iter().map(|row| (row[0].int(), row[1].int())).collect();
        let (xs, ys, always) = (self.choices(x)?, self.choices(y)?, Expression::constant(1.0));
        self.require_supports(&always, &xs, &ys, |x, y| pairs.contains(&(x, y)));
        self.require_supports(&always, &ys, &xs, |y, x| pairs.contains(&(x, y)));
        Some(())
    }

    /// A table that allows most combinations, by a row against each of the others.
    fn loose_table(&mut self, items: &[IntView], rows: &[&[Arg]]) -> Option<()> {
        let combinations =
            items.iter().try_fold(1u64, |product, &item| product.checked_mul(self.domains.size(item)))?;
        (combinations < 2 * rows.len() as u64).then_some(())?;
        let allowed: BTreeSet<Vec<i64>> = rows.iter().map(|row| row.iter().map(Arg::int).collect()).collect();
        let columns: Vec<IntSet> = items.iter().map(|&item| self.domains.values(item).collect()).collect();
        for row in IntSet::product(&columns).iter().filter(|&row| !allowed.contains(row)) {
            let mut excess = Expression::constant(1.0 - items.len() as f64);
            items.iter().zip(row).for_each(|(item, &value)| excess.add_times(1.0, &self.indicator(item.equals(value))));
            self.at_most_zero(excess, Role::Lazy);
        }
        Some(())
    }

    pub(super) fn table(&mut self, items: &Arg, rows: &Arg) -> Option<()> {
        let items = self.views(items)?;
        let is_live =
            |row: &&[Arg]| row.iter().zip(&items).all(|(cell, &item)| self.domains.contains(item, cell.int()));
        let rows: Vec<&[Arg]> = rows.array().chunks(items.len()).filter(is_live).take(MOST_HIDDEN + 1).collect();
        self.has_room_for(rows.len(), MOST_HIDDEN)?;
        if self.binary_table(&items, &rows).or_else(|| self.loose_table(&items, &rows)).is_some() {
            return Some(());
        }
        let uses: Vec<Expression> = rows.iter().map(|_| self.new_column(Source::Hidden)).collect();
        self.is_zero(uses.iter().fold(Expression::constant(-1.0), |sum, used| sum + used));
        for (place, &item) in items.iter().enumerate() {
            let cells = rows.iter().map(|row| row[place].int()).zip(&uses);
            if self.is_encoded(item) || self.domains.size(item) <= FEW_VALUES {
                let mut listed: BTreeMap<i64, Expression> = BTreeMap::new();
                cells.for_each(|(cell, used)| listed.entry(cell).or_default().add_times(1.0, used));
                self.carry(item, listed)?;
            } else {
                let value = cells.fold(self.number(-item), |sum, (cell, used)| sum + &(used * cell as f64));
                self.is_zero(value);
            }
        }
        Some(())
    }

    /// The operands of `regular`, perhaps with the costs and their sum.
    pub(super) fn automaton(&mut self, operands: &[Arg]) -> Option<()> {
        let [word, states, first, next, start, accepting, costs @ ..] = operands else { return None };
        let (word, next) = (self.views(word)?, next.array());
        let symbols = next.len() / states.int() as usize;
        let (state_of, symbol_of) = (|cell| (cell / symbols) as i64 + 1, |cell| first.int() + (cell % symbols) as i64);
        // The transitions of each step, as places in `next`.
        let (mut layers, mut reached, mut count) = (Vec::new(), BTreeSet::from([start.int()]), 0);
        for &letter in &word {
            let cells = reached.iter().flat_map(|&state| (state as usize - 1) * symbols..state as usize * symbols);
            let is_live = |&cell: &usize| next[cell].int() != 0 && self.domains.contains(letter, symbol_of(cell));
            let layer: Vec<usize> = cells.filter(is_live).collect();
            count += layer.len();
            let is_heart = 4 * word.len() >= self.model.variables.len() && self.made.columns.len() < MOST_IN_ONE_FLOW;
            self.has_room_for(count, if is_heart { MOST_IN_ONE_FLOW } else { MOST_HIDDEN })?;
            reached = layer.iter().map(|&cell| next[cell].int()).collect();
            layers.push(layer);
        }
        reached.retain(|&state| accepting.set().contains(state));
        for layer in layers.iter_mut().rev() {
            layer.retain(|&cell| reached.contains(&next[cell].int()));
            reached = layer.iter().map(|&cell| state_of(cell)).collect();
        }
        let mut inflows = BTreeMap::from([(start.int(), Expression::constant(1.0))]);
        let mut total = Expression::default();
        for (layer, &letter) in layers.iter().zip(&word) {
            let (mut outflows, mut by_symbol) =
                (BTreeMap::<i64, Expression>::new(), BTreeMap::<i64, Expression>::new());
            for &cell in layer {
                let flow = self.new_column(Source::Hidden);
                inflows.entry(state_of(cell)).or_default().add_times(-1.0, &flow);
                outflows.entry(next[cell].int()).or_default().add_times(1.0, &flow);
                by_symbol.entry(symbol_of(cell)).or_default().add_times(1.0, &flow);
                total.add_times(costs.first().map_or(0.0, |costs| costs.array()[cell].number()), &flow);
            }
            std::mem::replace(&mut inflows, outflows).into_values().for_each(|balance| self.is_zero(balance));
            self.carry(letter, by_symbol)?;
        }
        if let [_, cost] = costs {
            let excess = total - &self.value(cost)?;
            self.is_zero(excess);
        }
        Some(())
    }
}
