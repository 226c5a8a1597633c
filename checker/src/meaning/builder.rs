//! The small steps by which constraints become parts.

use anyhow::{Result, bail, ensure};
use rustc_hash::FxHashMap;

use super::value::Value;
use crate::domains::{Atom, LIMIT, Op, Ranges, Var};
use crate::linear::{Sum, Term};
use crate::model::{Control, Model, Part, Relation};

/// The terms of a sum that is being put together.
pub type Terms = Vec<(i128, Term)>;

#[derive(Clone, Copy, PartialEq)]
pub enum Comparison {
    Equal,
    Different,
    AtMost,
    Below,
}

pub fn terms<const N: usize>(terms: [(i128, Var); N]) -> Terms {
    terms.map(|(weight, var)| (weight, Term::Value(var))).into()
}

/// The number of the atoms that hold.
pub fn count(atoms: impl IntoIterator<Item = Atom>) -> Terms {
    atoms.into_iter().map(|atom| (1, Term::Truth(atom))).collect()
}

pub fn equals(var: Var, value: i64) -> Atom {
    Atom::new(var, Op::Equals, value)
}

pub fn at_least(var: Var, value: i64) -> Atom {
    Atom::new(var, Op::AtLeast, value)
}

pub fn at_most(var: Var, value: i64) -> Atom {
    Atom::new(var, Op::AtMost, value)
}

pub struct Builder {
    pub model: Model,
    constants: FxHashMap<i64, Var>,
    pub denominators: FxHashMap<Var, i64>,
    /// What the declarations say of floats, until their denominators are known.
    pub float_bounds: Vec<(Value, f64, f64)>,
}

impl Builder {
    pub fn new() -> Self {
        let model = Model { suits_pumpkin: true, ..Model::default() };
        let (constants, denominators, float_bounds) = Default::default();
        let mut builder = Self { model, constants, denominators, float_bounds };
        builder.constant(0);
        builder
    }

    pub fn constant(&mut self, value: i64) -> Var {
        *self.constants.entry(value).or_insert_with(|| self.model.domains.add(value, value))
    }

    /// A new variable. The range must hold each value that the constraint needs it to have.
    pub fn new_var(&mut self, min: impl Into<i128>, max: impl Into<i128>) -> Result<Var> {
        let (min, max, limit) = (min.into(), max.into(), i128::from(LIMIT));
        ensure!(-limit <= min && min.max(max) <= limit, "a value may exceed 64 bits: give tighter bounds");
        Ok(self.model.domains.add(min as i64, max.max(min) as i64))
    }

    pub fn new_boolean(&mut self) -> Atom {
        at_least(self.model.domains.add(0, 1), 1)
    }

    pub fn bounds(&self, var: Var) -> (i128, i128) {
        (self.model.domains.min(var).into(), self.model.domains.max(var).into())
    }

    pub fn var(&mut self, value: &Value) -> Result<Var> {
        match *value {
            Value::Var(var) => Ok(var),
            Value::Int(value) => Ok(self.constant(value)),
            _ => bail!("expected an integer or a Boolean"),
        }
    }

    pub fn vars(&mut self, array: &Value) -> Result<Vec<Var>> {
        array.array()?.iter().map(|item| self.var(item)).collect()
    }

    pub fn boolean(&mut self, value: &Value) -> Result<Atom> {
        let var = self.var(value)?;
        ensure!(matches!(self.bounds(var), (0..=1, 0..=1)) || self.model.has_empty_domain, "expected a Boolean");
        Ok(self.simplified(at_least(var, 1)))
    }

    pub fn booleans(&mut self, array: &Value) -> Result<Vec<Atom>> {
        array.array()?.iter().map(|item| self.boolean(item)).collect()
    }

    /// [`Atom::TRUE`] or [`Atom::FALSE`] if the domains decide it.
    pub fn simplified(&self, atom: Atom) -> Atom {
        match [atom, !atom].map(|side| self.model.domains.entails(side)) {
            [true, _] => Atom::TRUE,
            [_, true] => Atom::FALSE,
            _ => atom,
        }
    }

    pub fn part(&mut self, control: Control, relation: Relation) {
        let control = Control { holds: self.simplified(control.holds), fails: self.simplified(control.fails) };
        self.model.parts.push(Part { control, relation });
    }

    pub fn any(&mut self, control: Control, atoms: impl IntoIterator<Item = Atom>) {
        let atoms = atoms.into_iter().map(|atom| self.simplified(atom)).filter(|&atom| atom != Atom::FALSE);
        let atoms: Box<[Atom]> = atoms.collect();
        if control.fails != Atom::FALSE || control.holds != Atom::FALSE && !atoms.contains(&Atom::TRUE) {
            self.part(control, Relation::Any(atoms));
        }
    }

    pub fn all(&mut self, control: Control, atoms: impl IntoIterator<Item = Atom>) {
        self.any(control.negated(), atoms.into_iter().map(|atom| !atom));
    }

    pub fn clause(&mut self, atoms: impl IntoIterator<Item = Atom>) {
        self.any(Control::ALWAYS, atoms);
    }

    /// An atom that is true exactly when one of these is.
    pub fn or(&mut self, atoms: impl IntoIterator<Item = Atom>) -> Atom {
        let mut atoms = Vec::from_iter(atoms.into_iter().map(|atom| self.simplified(atom)));
        atoms.retain(|&atom| atom != Atom::FALSE);
        match atoms[..] {
            _ if atoms.contains(&Atom::TRUE) => Atom::TRUE,
            [] => Atom::FALSE,
            [only] => only,
            _ => {
                let any = self.new_boolean();
                self.any(Control::full(any), atoms);
                any
            }
        }
    }

    pub fn and(&mut self, atoms: impl IntoIterator<Item = Atom>) -> Atom {
        !self.or(atoms.into_iter().map(|atom| !atom))
    }

    /// Compares `Σ terms + constant` with zero.
    pub fn linear(&mut self, control: Control, terms: Terms, constant: i128, comparison: Comparison) -> Result<()> {
        let constant = constant.saturating_add((comparison == Comparison::Below).into());
        let sum = Sum::new(terms, constant, &self.model.domains)?;
        match comparison {
            Comparison::Equal => self.part(control, Relation::Zero(sum)),
            Comparison::Different => self.part(control.negated(), Relation::Zero(sum)),
            Comparison::AtMost | Comparison::Below => self.part(control, Relation::AtMostZero(sum)),
        }
        Ok(())
    }

    pub fn compare(&mut self, control: Control, x: Var, comparison: Comparison, y: Var) -> Result<()> {
        self.linear(control, terms([(1, x), (-1, y)]), 0, comparison)
    }

    /// An atom that is true exactly when `Σ terms + constant` compares so with zero.
    pub fn test(&mut self, terms: Terms, constant: i128, comparison: Comparison) -> Result<Atom> {
        let outcome = self.new_boolean();
        self.linear(Control::full(outcome), terms, constant, comparison).map(|()| outcome)
    }

    pub fn are_equal(&mut self, x: Var, y: Var) -> Result<Atom> {
        match [x, y].map(|var| self.model.domains.value(var)) {
            [_, Some(value)] => Ok(self.simplified(equals(x, value))),
            [Some(value), _] => Ok(self.simplified(equals(y, value))),
            _ => self.test(terms([(1, x), (-1, y)]), 0, Comparison::Equal),
        }
    }

    pub fn is_within(&mut self, var: Var, set: &Ranges) -> Atom {
        match *set.ranges() {
            [(low, high)] if low == high => self.simplified(equals(var, low)),
            _ => {
                let is_within = self.new_boolean();
                self.part(Control::full(is_within), Relation::Within(var, set.clone()));
                is_within
            }
        }
    }

    /// The variable is an index of an array of this length whose first index is `first`.
    pub fn index(&mut self, var: Var, first: i64, length: usize) {
        let places = (length > 0).then(|| (first, first.saturating_add(length as i64 - 1)));
        self.part(Control::ALWAYS, Relation::Within(var, Ranges::new(places)));
    }

    /// Puts a conjunction under a control. `post` is given the control for each of its items.
    pub fn for_all<T>(
        &mut self,
        control: Control,
        items: impl IntoIterator<Item = T>,
        mut post: impl FnMut(&mut Self, Control, T) -> Result<()>,
    ) -> Result<()> {
        let mut conjuncts = Vec::new();
        for item in items {
            let own = if control.fails == Atom::FALSE { control } else { Control::full(self.new_boolean()) };
            conjuncts.push(own.holds);
            post(self, own, item)?;
        }
        if control.fails != Atom::FALSE {
            self.all(control, conjuncts);
        }
        Ok(())
    }

    /// A new variable that is the greatest of the items, or else the least.
    pub fn extremum(&mut self, is_maximum: bool, items: &[Var]) -> Result<Var> {
        let bounds = items.iter().map(|&item| self.bounds(item));
        let (min, max) = bounds.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        let result = self.new_var(min, max)?;
        self.is_extremum(is_maximum, items, result).map(|()| result)
    }

    pub fn is_extremum(&mut self, is_maximum: bool, items: &[Var], result: Var) -> Result<()> {
        for &item in items {
            let (lesser, greater) = if is_maximum { (item, result) } else { (result, item) };
            self.compare(Control::ALWAYS, lesser, Comparison::AtMost, greater)?;
        }
        self.part(Control::ALWAYS, Relation::Reached { is_maximum, items: items.into(), result });
        Ok(())
    }
}
