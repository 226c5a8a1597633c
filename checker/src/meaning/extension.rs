//! Tables, automata and decision diagrams.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, ensure};

use super::Call;
use super::builder::Comparison::Equal;
use super::builder::{Builder, Terms, equals};
use super::value::{Value, same_length};
use crate::domains::{Atom, Ranges, Var};
use crate::linear::Term;
use crate::model::{Control, Relation};

/// A diagram whose labels have more values is not spelt out as tables.
const LARGEST_LABEL: u128 = 1 << 12;

struct Transition {
    from: i64,
    label: Ranges,
    to: i64,
    cost: i64,
}

/// With a cost, it is deterministic.
struct Automaton<'a> {
    /// Each with the one place of the word that it reads, if it does not read all.
    transitions: Vec<(Option<i64>, Transition)>,
    start: i64,
    accepting: &'a Ranges,
}

impl Automaton<'_> {
    fn layer(&self, place: i64) -> impl Iterator<Item = &Transition> {
        self.transitions.iter().filter(move |(own, _)| own.is_none_or(|own| own == place)).map(|entry| &entry.1)
    }
}

/// The costs of so many transitions, and the variable for their total, if the last arguments give them.
fn costs(rest: &[Value], count: usize) -> Result<(Vec<i64>, Option<&Value>)> {
    let [costs, total] = rest else { return Ok((vec![0; count], None)) };
    ensure!(costs.array()?.len() == count, "there is not one cost for each transition");
    Ok((costs.ints()?, Some(total)))
}

impl Builder {
    pub(super) fn extension(&mut self, Call { name, args, control }: &Call) -> Result<bool> {
        match (*name, args.len(), &args[..]) {
            ("pawl_table", _, [items, cells]) => {
                let (items, cells) = (self.vars(items)?, cells.ints()?);
                ensure!(!items.is_empty() && cells.len() % items.len() == 0, "the values do not make whole rows");
                self.table(*control, &items, &cells);
            }
            ("pawl_regular" | "pawl_regular_nfa", 6, [word, states, first, next, start, accepting, rest @ ..])
            | ("pawl_cost_regular", 8, [word, states, first, next, start, accepting, rest @ ..]) => {
                let (next, states, first) = (next.array()?, states.int()?, first.int()?);
                let symbols = (next.len() as i64).checked_div(states).filter(|&symbols| symbols > 0);
                let (symbols, (costs, total)) =
                    (symbols.context("there are no transitions")?, costs(rest, next.len())?);
                let mut transitions = Vec::new();
                for ((cell, cost), at) in next.iter().zip(costs).zip(0..) {
                    let targets = if let Value::Int(to) = *cell { &Ranges::new([(to, to)]) } else { cell.set()? };
                    let symbol = first.checked_add(at % symbols).context("a symbol exceeds 64 bits")?;
                    let label = Ranges::new([(symbol, symbol)]);
                    for to in targets.ranges().iter().flat_map(|&(low, high)| low.max(1)..=high.min(states)) {
                        transitions.push((None, Transition { from: at / symbols + 1, label: label.clone(), to, cost }));
                    }
                }
                self.accept(
                    *control,
                    word,
                    &Automaton { transitions, start: start.int()?, accepting: accepting.set()? },
                    total,
                )?;
            }
            ("pawl_mdd", 5, [word, levels, from, labels, to, rest @ ..])
            | ("pawl_cost_mdd", 7, [word, levels, from, labels, to, rest @ ..]) => {
                let ((costs, total), levels) = (costs(rest, same_length(&[from, labels, to])?)?, levels.ints()?);
                let mut transitions = Vec::new();
                for (((from, label), to), cost) in
                    from.ints()?.into_iter().zip(labels.array()?).zip(to.ints()?).zip(costs)
                {
                    let level = usize::try_from(from).ok().and_then(|from| levels.get(from.checked_sub(1)?));
                    let level = *level.context("an edge leaves no node")?;
                    transitions.push((Some(level), Transition { from, label: label.set()?.clone(), to, cost }));
                }
                self.accept(
                    *control,
                    word,
                    &Automaton { transitions, start: 1, accepting: &Ranges::new([(0, 0)]) },
                    total,
                )?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn table(&mut self, control: Control, items: &[Var], cells: &[i64]) {
        let rows = cells.chunks(items.len());
        if control != Control::ALWAYS {
            let is_taken = |row: &[i64]| self.and(items.iter().zip(row).map(|(&item, &cell)| equals(item, cell)));
            let taken = Vec::from_iter(rows.map(is_taken));
            return self.any(control, taken);
        }
        // The rule takes each column by itself, so no row may give one variable two values.
        let firsts = Vec::from_iter(items.iter().map(|item| items.iter().take_while(|other| *other != item).count()));
        let rows = rows.filter(|row| row.iter().zip(&firsts).all(|(&cell, &first)| cell == row[first]));
        self.part(control, Relation::Table { items: items.into(), cells: rows.flatten().copied().collect() });
    }

    fn accept(&mut self, control: Control, word: &Value, automaton: &Automaton, total: Option<&Value>) -> Result<()> {
        let word = self.vars(word)?;
        let is_narrow = automaton.transitions.iter().all(|(_, transition)| transition.label.size() <= LARGEST_LABEL);
        let (accepts, mut cost) = match is_narrow && control == Control::ALWAYS {
            true => self.follow_states(&word, automaton)?,
            false => self.follow_all_runs(&word, automaton),
        };
        let adds_up = match total {
            None => Atom::TRUE,
            Some(total) => {
                cost.push((-1, Term::Value(self.var(total)?)));
                self.test(cost, 0, Equal)?
            }
        };
        self.all(control, [accepts, adds_up]);
        Ok(())
    }

    /// Requires a run, with a variable for each of its states. Returns whether it accepts, and its cost.
    fn follow_states(&mut self, word: &[Var], automaton: &Automaton) -> Result<(Atom, Terms)> {
        let (mut state, mut costs) = (self.constant(automaton.start), Vec::new());
        let mut reached = BTreeSet::from([automaton.start]);
        for (&symbol, place) in word.iter().zip(1..) {
            let mut rows = Vec::new();
            for Transition { from, label, to, cost } in automaton.layer(place).filter(|t| reached.contains(&t.from)) {
                let values = label.values().filter(|&value| self.model.domains.contains(symbol, value));
                rows.extend(values.map(|value| [*from, value, *to, *cost]));
            }
            let mut column = |at: usize| {
                let cells = || rows.iter().map(|row| row[at]);
                self.new_var(cells().min().unwrap_or(0), cells().max().unwrap_or(0))
            };
            let (next, cost) = (column(2)?, column(3)?);
            self.table(Control::ALWAYS, &[state, symbol, next, cost], rows.as_flattened());
            costs.push((1, Term::Value(cost)));
            (state, reached) = (next, rows.iter().map(|row| row[2]).collect());
        }
        Ok((self.is_within(state, automaton.accepting), costs))
    }

    /// Requires nothing. Returns whether some run accepts, and the cost of the transitions that any run takes.
    fn follow_all_runs(&mut self, word: &[Var], automaton: &Automaton) -> (Atom, Terms) {
        let (mut reached, mut costs) = (BTreeMap::from([(automaton.start, Atom::TRUE)]), Vec::new());
        for (&symbol, place) in word.iter().zip(1..) {
            let mut arrivals = BTreeMap::<_, Vec<_>>::new();
            for Transition { from, label, to, cost } in automaton.layer(place) {
                let Some(&is_reached) = reached.get(from) else { continue };
                let reads = self.is_within(symbol, label);
                let is_taken = self.and([is_reached, reads]);
                arrivals.entry(*to).or_default().push(is_taken);
                costs.push((i128::from(*cost), Term::Truth(is_taken)));
            }
            reached = arrivals.into_iter().map(|(state, arrivals)| (state, self.or(arrivals))).collect();
        }
        reached.retain(|&state, _| automaton.accepting.contains(state));
        (self.or(reached.into_values()), costs)
    }
}
