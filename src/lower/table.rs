//! Tables: clauses for small and for reified ones, propagators for the rest.

use super::{Call, Control, Lowering, Posted};
use crate::engine::{Atom, Conflict, IntView, Lit};
use crate::model::IntSet;
use crate::propagators::table::{BinaryTable, CompactTable};
use crate::propagators::tracked::Tracked;

/// The most forbidden rows that become clauses in place of the allowed ones.
const MOST_EXCEPTIONS: usize = 64;

pub(super) fn table(cx: &mut Lowering, call: &Call) -> Posted {
    let views = cx.ints(&call.args[0]);
    cx.table(call.control, &views, &call.args[1].ints())
}

/// Only columns of different open variables, and only rows that are possible, sorted and each once.
struct Table {
    views: Vec<IntView>,
    rows: Vec<Vec<i64>>,
}

impl Table {
    fn column(&self, at: usize) -> IntSet {
        self.rows.iter().map(|row| row[at]).collect()
    }

    /// The missing combinations of the columns' values, if they are few and any two differ in two columns or more.
    /// One clause against each is then domain consistent.
    fn isolated_exceptions(&self, columns: &[IntSet]) -> Option<Vec<Vec<i64>>> {
        let combinations = columns.iter().try_fold(1u64, |product, column| product.checked_mul(column.len()))?;
        (combinations - self.rows.len() as u64 <= MOST_EXCEPTIONS.min(self.rows.len()) as u64).then_some(())?;
        let mut missing = IntSet::product(columns);
        missing.retain(|row| self.rows.binary_search(row).is_err());
        let are_apart = |a: &[i64], b: &[i64]| a.iter().zip(b).filter(|(a, b)| a != b).count() > 1;
        let is_isolated = |at: usize| missing[..at].iter().all(|other| are_apart(&missing[at], other));
        (0..missing.len()).all(is_isolated).then_some(missing)
    }

    fn atoms<'a>(&'a self, row: &'a [i64]) -> impl Iterator<Item = Atom> + 'a {
        self.views.iter().zip(row).map(|(view, &value)| view.equals(value))
    }
}

/// How a table that must hold is enforced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Method {
    Clauses,
    Bitsets,
    /// A variable for the row, and a binary table to each column: memory stays linear in the table.
    RowVariable,
}

impl Lowering<'_> {
    /// The views, of which there is at least one, take one of the rows that `cells` lists in turn.
    pub fn table(&mut self, control: Control, views: &[IntView], cells: &[i64]) -> Posted {
        let table = self.possible_rows(views, cells);
        if table.rows.is_empty() || table.views.is_empty() {
            return self.atom(control, Lit::constant(!table.rows.is_empty()).atom());
        }
        let columns: Vec<IntSet> = (0..table.views.len()).map(|at| table.column(at)).collect();
        if let [view] = table.views[..] {
            return self.member(control, view, &columns[0]);
        }
        table.rows.iter().try_for_each(|row| self.any_of(control.fails, table.atoms(row).map(|atom| !atom)))?;
        if self.domains().is_false(control.holds) {
            return Ok(());
        }
        for (&view, values) in table.views.iter().zip(&columns) {
            self.member(Control::half(control.holds), view, values)?;
        }
        if let Some(forbidden) = table.isolated_exceptions(&columns) {
            return forbidden.iter().try_for_each(|row| self.any_of(control.holds, table.atoms(row).map(|atom| !atom)));
        }
        let method = self.method(control.holds, &table, &columns);
        match (method, &table.views[..]) {
            (Method::Clauses, &[x, y]) => {
                self.require_supports(control.holds, x, table.rows.iter().map(|row| (row[0], y.equals(row[1]))))?;
                self.require_supports(control.holds, y, table.rows.iter().map(|row| (row[1], x.equals(row[0]))))
            }
            (Method::Clauses, _) => self.choose_row(control.holds, &table),
            (Method::Bitsets, _) | (_, [_, _]) => self.post_bitsets(&table),
            (Method::RowVariable, _) => {
                let chosen = self.new_int(0, table.rows.len() as i64 - 1)?;
                table.views.iter().enumerate().try_for_each(|(at, &view)| {
                    let rows = table.rows.iter().zip(0..).map(|(row, number)| vec![number, row[at]]).collect();
                    self.post_bitsets(&Table { views: vec![chosen, view], rows })
                })
            }
        }
    }

    fn method(&self, enabler: Lit, table: &Table, columns: &[IntSet]) -> Method {
        let values: u64 = columns.iter().map(IntSet::len).sum();
        if !self.may_introduce && table.views.len() > 2 {
            Method::Bitsets
        } else if table.rows.len() <= self.parameters().most_clausal_rows || !self.domains().is_true(enabler) {
            Method::Clauses
        } else if values as usize * table.rows.len().div_ceil(64) <= self.parameters().most_support_words {
            Method::Bitsets
        } else {
            Method::RowVariable
        }
    }

    fn possible_rows(&self, views: &[IntView], cells: &[i64]) -> Table {
        let domains = self.domains();
        let mut open: Vec<usize> = (0..views.len()).filter(|&at| !domains.is_fixed(views[at])).collect();
        open.sort_by_key(|&at| views[at].var.positive());
        let same_variable = |a: usize, b: usize| views[a].var.positive() == views[b].var.positive();
        let twins: Vec<_> =
            open.windows(2).map(|pair| (pair[0], pair[1])).filter(|&(a, b)| same_variable(a, b)).collect();
        open.dedup_by(|a, b| same_variable(*a, *b));
        let is_possible = |row: &&[i64]| {
            views.iter().zip(*row).all(|(&view, &value)| domains.contains(view, value))
                && twins.iter().all(|&(a, b)| views[a].equals(row[a]) == views[b].equals(row[b]))
        };
        let project = |row: &[i64]| open.iter().map(|&at| row[at]).collect();
        let mut rows: Vec<Vec<i64>> = cells.chunks(views.len()).filter(is_possible).map(project).collect();
        rows.sort_unstable();
        rows.dedup();
        Table { views: open.iter().map(|&at| views[at]).collect(), rows }
    }

    /// For each value in `supports`: `enabler` and `view = value` imply one of the atoms that come with it.
    pub(super) fn require_supports(
        &mut self,
        enabler: Lit,
        view: IntView,
        supports: impl Iterator<Item = (i64, Atom)>,
    ) -> Posted {
        let mut supports: Vec<_> = supports.collect();
        supports.sort_unstable();
        supports.chunk_by(|a, b| a.0 == b.0).try_for_each(|group| {
            self.any_of(enabler, group.iter().map(|support| support.1).chain([view.differs(group[0].0)]))
        })
    }

    /// A literal for each row, which nogoods can then speak of.
    fn choose_row(&mut self, enabler: Lit, table: &Table) -> Posted {
        let mut choose = |row: &Vec<i64>| {
            let chosen = self.new_bool();
            table.atoms(row).chain([enabler.atom()]).try_for_each(|atom| self.any_of(chosen, [atom])).map(|()| chosen)
        };
        let chosen = table.rows.iter().map(&mut choose).collect::<Result<Vec<Lit>, Conflict>>()?;
        for (at, &view) in table.views.iter().enumerate() {
            self.require_supports(
                enabler,
                view,
                table.rows.iter().zip(&chosen).map(|(row, lit)| (row[at], lit.atom())),
            )?;
        }
        if self.domains().is_true(enabler) { Ok(()) } else { self.clause(chosen.into_iter().chain([!enabler])) }
    }

    fn post_bitsets(&mut self, table: &Table) -> Posted {
        let domains = &mut self.engine.domains;
        let track =
            |(at, &view): (usize, &IntView)| Tracked::new(view, &Vec::from_iter(table.column(at).iter()), domains);
        let columns: Vec<Tracked> = table.views.iter().enumerate().map(track).collect();
        match <[Tracked; 2]>::try_from(columns) {
            Ok(pair) => self.post(BinaryTable::new(pair, &table.rows)),
            Err(columns) => {
                let compact = CompactTable::new(columns, &table.rows, domains);
                self.post(compact)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Method;
    use crate::model::{Arg, Domain, Predicate};
    use crate::parameters::Parameters;
    use crate::testing::{Case, Check, Strength, array};

    fn small(case: &mut Case) -> Vec<Arg> {
        let (views, rows) = (case.ints(1..=4, -1, 2), case.random.usize(..40));
        let cells = case.constants(rows * views.array().len(), -1, 2);
        vec![views, cells]
    }

    /// Rows of values that the variables have, so that they span several words.
    fn drawn_from(case: &mut Case, views: Vec<Arg>, rows: usize) -> Vec<Arg> {
        let mut draw = |view: &Arg| {
            let Domain::Int(Some(values)) = &case.model.variables[view.var().unwrap().index()].domain else { panic!() };
            Arg::Int(values.iter().nth(case.random.usize(..values.len() as usize)).unwrap())
        };
        let cells = array(views.iter().cycle().take(rows * views.len()).map(&mut draw));
        vec![array(views), cells]
    }

    fn by(method: Method) -> Check {
        let (most_clausal_rows, most_support_words) = match method {
            Method::Clauses => (usize::MAX, 0),
            Method::Bitsets => (0, usize::MAX),
            Method::RowVariable => (0, 0),
        };
        Check::of(Predicate::Table).tuned(Parameters {
            most_clausal_rows,
            most_support_words,
            ..Parameters::restless()
        })
    }

    #[test]
    fn each_method_is_domain_consistent() {
        for method in [Method::Clauses, Method::Bitsets, Method::RowVariable] {
            let check = || by(method).unreified().strength(Strength::Domain);
            check().cases(300).run(small);
            for (arity, top) in [(2, 140), (2, 20), (3, 6)] {
                check().cases(4).run(|case| {
                    let views =
                        (0..arity).map(|at| case.fresh_int(0, if at == 0 { top } else { top.min(70) })).collect();
                    drawn_from(case, views, 150)
                });
            }
            check().cases(60).run(|case| {
                let views = (0..case.random.usize(2..=3)).map(|_| case.huge_int()).collect();
                drawn_from(case, views, 9)
            });
        }
    }

    #[test]
    fn nearly_full_tables_are_domain_consistent() {
        let nearly_full = |case: &mut Case| {
            let rows = (0..27).filter(|_| case.random.u32(..9) > 0);
            let cells = array(rows.flat_map(|row| [row / 9, row / 3 % 3, row % 3]).map(Arg::Int));
            vec![case.ints(3..=3, 0, 2), cells]
        };
        Check::of(Predicate::Table).unreified().strength(Strength::Domain).run(nearly_full);
        Check::of(Predicate::Table).run(nearly_full);
    }

    #[test]
    fn reified_and_boolean() {
        for method in [Method::Clauses, Method::Bitsets] {
            by(method).cases(300).run(small);
            by(method).run(|case| vec![case.booleans(4..=4), case.constants(32, 0, 1)]);
        }
    }
}
