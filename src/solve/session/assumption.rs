//! Conditions that hold for one solve.

use crate::engine::{Atom, IntView};
use crate::model::{Arg, Constraint, Domain, Model, Relation};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    Equal,
    Different,
    AtMost,
    AtLeast,
}

/// A condition on a printed integer, or on a printed Boolean as 0 or 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Assumption {
    pub subject: Arg,
    pub test: Test,
    pub value: i64,
}

impl Assumption {
    pub fn of(boolean: &Arg, value: bool) -> Self {
        Self { subject: boolean.clone(), test: if value { Test::AtLeast } else { Test::AtMost }, value: value.into() }
    }

    pub fn holds_at(&self, subject: i64) -> bool {
        match self.test {
            Test::Equal => subject == self.value,
            Test::Different => subject != self.value,
            Test::AtMost => subject <= self.value,
            Test::AtLeast => subject >= self.value,
        }
    }

    pub(super) fn atom(&self, subject: IntView) -> Atom {
        let value = self.value.max(-i64::MAX);
        match self.test {
            Test::Equal => subject.equals(value),
            Test::Different => subject.differs(value),
            Test::AtMost => subject.at_most(value),
            Test::AtLeast => subject.at_least(value),
        }
    }

    fn constraints(&self, model: &Model) -> Vec<Constraint> {
        let (subject, value) = (self.subject.clone(), Arg::Int(self.value));
        if subject
            .var()
            .map_or(matches!(subject, Arg::Bool(_)), |id| model.variables[id.index()].domain == Domain::Bool)
        {
            let excluded = [false, true].into_iter().filter(|&truth| !self.holds_at(truth.into()));
            return excluded.map(|truth| Constraint::fixing(&subject, !truth)).collect();
        }
        vec![Constraint::new(match self.test {
            Test::Equal => Relation::IntEq(subject, value),
            Test::Different => Relation::IntNe(subject, value),
            Test::AtMost => Relation::IntLe(subject, value),
            Test::AtLeast => Relation::IntLe(value, subject),
        })]
    }
}

/// The model in which the assumptions are constraints.
pub fn restricted<'a>(model: &Model, assumptions: impl IntoIterator<Item = &'a Assumption>) -> Model {
    let mut restricted = model.clone();
    restricted.constraints.extend(assumptions.into_iter().flat_map(|assumption| assumption.constraints(model)));
    restricted
}
