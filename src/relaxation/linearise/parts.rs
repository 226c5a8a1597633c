//! The rows of a logged run. Each is one of the checker's parts, or a step of the proof.

use std::collections::BTreeMap;

use pawl_checker::linear::Term;
use pawl_checker::model::{Control, Model, Part, Relation};
use rustc_hash::FxHashMap;

use super::{LARGEST_BIG_M, Linearised, Role};
use crate::engine::log::Origin;
use crate::engine::log::trace::Cut;
use crate::engine::{self, Atom, Engine, IntView, SignedVar};
use crate::lower::{atom_in, element_indices};
use crate::relaxation::row::{EXACT, Row};
use crate::relaxation::source::Source;

/// A wider variable gets no row for each of its values, and none that ties it to its atoms.
const WIDEST: u64 = 1 << 12;
const MOST_SUPPORTED_VALUES: u64 = 256;
/// Times a multiplier, a row must stay within the checker's 126 bits.
const LARGEST_MAGNITUDE: f64 = 1e22;

/// `Σ weight * column + constant <= 0`.
#[derive(Default)]
struct Inequality {
    terms: BTreeMap<usize, i128>,
    constant: i128,
}

struct Builder<'a> {
    engine: &'a mut Engine,
    views: &'a [IntView],
    made: Linearised,
    columns: FxHashMap<Source, usize>,
    term_count: usize,
}

/// At the root of a logged engine, after propagation. `views` are the checker's variables.
pub fn linearise_parts(
    model: &Model,
    views: &[IntView],
    objective: Option<IntView>,
    engine: &mut Engine,
) -> Linearised {
    let clauses = engine.domains.log().map(|log| std::mem::take(&mut log.model_clauses)).unwrap_or_default();
    let mut builder =
        Builder { engine, views, made: Linearised::default(), columns: FxHashMap::default(), term_count: 0 };
    let indices = element_indices(model);
    for (number, part) in model.parts.iter().enumerate() {
        let origin = Origin::part(number);
        let has_rows = match &part.relation {
            Relation::AtMostZero(_) => builder.linear(part, origin, model),
            Relation::Zero(sum) => {
                if let [(a, Term::Value(x)), (b, Term::Value(y))] = *sum.terms()
                    && part.control == Control::ALWAYS
                    && (indices.contains(&x) || indices.contains(&y))
                {
                    builder.supports(origin, [y, x], |value| {
                        i64::try_from(-(sum.constant() + b * i128::from(value)) / a).ok()
                    });
                }
                builder.linear(part, origin, model)
            }
            Relation::Element { index, first, items, result } => {
                let item =
                    |index: i64| model.domains.value(*items.get(usize::try_from(index.checked_sub(*first)?).ok()?)?);
                builder.supports(origin, [*index, *result], item)
            }
            Relation::Any(_) | Relation::Within(..) => true,
            _ => false,
        };
        builder.made.omitted += f64::from(!has_rows) / model.parts.len() as f64;
    }
    clauses.into_iter().for_each(|(origin, atoms)| builder.nogood(origin, &atoms));
    if let Some(objective) = objective {
        let mut value = Inequality::default();
        builder.add_view(&mut value, 1, objective);
        builder.made.objective = builder.row(&value).map(|row| (Source::Int(objective), row));
    }
    builder.link_atoms();
    builder.made
}

impl Builder<'_> {
    fn add_column(&mut self, sum: &mut Inequality, weight: i128, source: Source) {
        let (made, domains) = (&mut self.made, &self.engine.domains);
        let column = self.columns.entry(source).or_insert_with(|| {
            made.sources.push(source);
            made.columns.push(source.column(domains));
            made.stated.push(source.bounds(domains));
            made.sources.len() - 1
        });
        *sum.terms.entry(*column).or_default() += weight;
    }

    fn add_view(&mut self, sum: &mut Inequality, weight: i128, view: IntView) {
        sum.constant += weight * i128::from(self.engine.domains.value(view).unwrap_or(view.offset));
        if !self.engine.domains.is_fixed(view) {
            self.add_column(
                sum,
                if view.var.is_negated() { -weight } else { weight },
                Source::Int(view.var.positive().view()),
            );
        }
    }

    fn add_atom(&mut self, sum: &mut Inequality, weight: i128, atom: Atom) {
        let domains = &self.engine.domains;
        if let Some(truth) = domains.truth_of(atom) {
            sum.constant += weight * i128::from(truth);
        } else if domains.is_boolean(atom.var) {
            let is_set = atom.var.positive().view();
            self.add_view(sum, weight, if atom.holds_at(1) { is_set } else { -is_set + 1 });
        } else if atom.var.is_negated() || atom.relation == engine::Relation::Differs {
            sum.constant += weight;
            self.add_column(sum, -weight, Source::Atom(!atom));
        } else {
            self.add_column(sum, weight, Source::Atom(atom));
        }
    }

    /// `None` if floats could not hold it exactly.
    fn row(&self, sum: &Inequality) -> Option<Row> {
        let terms = sum.terms.iter().filter(|term| *term.1 != 0).map(|(&column, &weight)| (column, weight as f64));
        let row = Row::new(terms.collect(), f64::NEG_INFINITY, -sum.constant as f64);
        let magnitude: f64 = row.terms.iter().map(|term| term.1.abs() * self.made.columns[term.0].reach()).sum();
        let is_exact = row.high.abs() < EXACT && row.terms.iter().all(|term| term.1.abs() < EXACT);
        (is_exact && magnitude < LARGEST_MAGNITUDE && !row.terms.is_empty()).then_some(row)
    }

    fn is_full(&self) -> bool {
        self.term_count as u64 > self.engine.domains.parameters().lp_most_terms
    }

    fn push(&mut self, row: Row, role: Role) {
        self.term_count += row.terms.len();
        self.made.rows.push((row, role));
    }

    /// Returns whether the part has all its rows.
    fn linear(&mut self, part: &Part, origin: Origin, model: &Model) -> bool {
        let (is_equation, Control { holds, fails }) = (matches!(part.relation, Relation::Zero(_)), part.control);
        let is_required = part.control == Control::ALWAYS;
        let sides = [(1, holds), (-1, if is_equation { holds } else { fails })];
        let mut has_rows = true;
        for (sign, enabler) in sides.into_iter().take(if is_required { 1 } else { 2 }) {
            if self.is_full() || self.engine.domains.entails(!atom_in(self.views, enabler)) {
                continue;
            }
            let Ok(given) = part.row(sign > 0, &model.domains) else { return false };
            let mut sum = Inequality { constant: given.constant(), ..Inequality::default() };
            for &(weight, term) in given.terms() {
                match term {
                    Term::Value(var) => self.add_view(&mut sum, weight, self.views[var]),
                    Term::Truth(atom) => self.add_atom(&mut sum, weight, atom_in(self.views, atom)),
                }
            }
            let is_tame = |row: &Row| is_required || row.terms.iter().all(|term| term.1.abs() <= LARGEST_BIG_M);
            match self.row(&sum).filter(is_tame).map(|row| Row { origin: (sign, origin), ..row }) {
                Some(row) if is_required && is_equation => self.push(Row { low: row.high, ..row }, Role::Core),
                Some(row) if is_required && row.terms.len() > 3 => self.push(row, Role::Core),
                Some(row) => self.push(row, Role::Lazy),
                None => has_rows &= sum.terms.is_empty(),
            }
        }
        has_rows && !self.is_full()
    }

    fn nogood(&mut self, origin: Origin, atoms: &[Atom]) {
        if self.is_full() || atoms.iter().any(|&atom| self.engine.domains.entails(!atom)) {
            return;
        }
        let mut sum = Inequality { constant: 1 - atoms.len() as i128, ..Inequality::default() };
        atoms.iter().for_each(|&atom| self.add_atom(&mut sum, 1, atom));
        self.row(&sum).into_iter().for_each(|row| self.push(Row { origin: (1, origin), ..row }, Role::Lazy));
    }

    /// For a part that says `y = function(x)`: each value of `y` needs one of `x`. Returns whether both have few.
    fn supports(&mut self, origin: Origin, vars: [usize; 2], function: impl Fn(i64) -> Option<i64>) -> bool {
        let ([x, y], domains) = (vars.map(|var| self.views[var]), &self.engine.domains);
        if [x, y].iter().any(|&view| domains.size(view) > MOST_SUPPORTED_VALUES) || self.is_full() {
            return false;
        }
        let images = domains.values(x).map(|value| Some((function(value)?, value)));
        let Some(mut images) = images.collect::<Option<Vec<_>>>() else { return false };
        images.sort_unstable();
        for same in images.chunk_by(|a, b| a.0 == b.0) {
            let atoms = Vec::from_iter(same.iter().map(|pair| x.differs(pair.1)).chain([y.equals(same[0].0)]));
            if atoms.iter().all(|&atom| self.engine.domains.truth_of(atom).is_none()) {
                let step = self.engine.log_lemma(origin, &atoms);
                self.nogood(step, &atoms);
            }
        }
        true
    }

    /// The rows that tie each variable to its atoms. They hold at each of its values.
    fn link_atoms(&mut self) {
        let mut atoms = BTreeMap::<SignedVar, Vec<Atom>>::new();
        for source in &self.made.sources {
            if let Source::Atom(atom) = source {
                atoms.entry(atom.var).or_default().push(*atom);
            }
        }
        for (view, atoms) in atoms.into_iter().map(|(var, atoms)| (var.view(), atoms)) {
            let ((min, max), size) = (self.engine.domains.bounds(view), self.engine.domains.size(view));
            if max.abs_diff(min) > WIDEST {
                continue;
            }
            let (values, bounds): (Vec<Atom>, _) =
                atoms.iter().partition(|atom| atom.relation == engine::Relation::Equals);
            for bound in bounds {
                self.link(view, -1, min.into(), &[(bound.value - min, bound)]);
                self.link(view, 1, (1 - bound.value).into(), &[(bound.value - 1 - max, bound)]);
            }
            let weighted =
                |weight: &dyn Fn(i64) -> i64| Vec::from_iter(values.iter().map(|&atom| (weight(atom.value), atom)));
            if !values.is_empty() {
                self.link(view, -1, min.into(), &weighted(&|value| value - min));
                self.link(view, 1, -i128::from(max), &weighted(&|value| max - value));
                self.link(view, 0, -1, &weighted(&|_| 1));
            }
            if values.len() as u64 == size {
                self.link(view, 0, 1, &weighted(&|_| -1));
            }
        }
    }

    /// `weight * view + constant + Σ atoms <= 0`.
    fn link(&mut self, view: IntView, weight: i128, constant: i128, atoms: &[(i64, Atom)]) {
        let mut sum = Inequality { constant, ..Inequality::default() };
        self.add_view(&mut sum, weight, view);
        atoms.iter().for_each(|&(weight, atom)| self.add_atom(&mut sum, weight.into(), atom));
        let Some(row) = self.row(&sum) else { return };
        let terms = row.terms.iter().map(|&(column, weight)| (weight as i64, self.made.sources[column].quantity()));
        let step = self.engine.log_cut(&[], Cut { divisor: 1, constant: -row.high as i64, terms: terms.collect() });
        self.push(Row { origin: (1, step), ..row }, Role::Lazy);
    }
}
