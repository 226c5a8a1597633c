//! The engine's variables in the model's terms.

use serde::{Deserialize, Serialize};

use crate::engine::{Atom, IntView, Relation, SignedVar};
use crate::lower::{Lowered, Representation};
use crate::model::{Domain, Model};

/// The engine's first variables are constants.
const CONSTANTS: usize = 2;

/// Something with an integer value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Name {
    /// An integer or Boolean variable, by its place in the model.
    Int(usize),
    /// 1 if this set variable holds this element, else 0.
    Member(usize, i64),
    /// A variable that only this lowering has.
    Internal(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Comparison {
    #[serde(rename = ">=")]
    AtLeast,
    #[serde(rename = "<=")]
    AtMost,
    #[serde(rename = "=")]
    Equals,
    #[serde(rename = "!=")]
    Differs,
}

impl Comparison {
    pub fn atom(self, view: IntView, value: i64) -> Atom {
        match self {
            Self::AtLeast => view.at_least(value),
            Self::AtMost => view.at_most(value),
            Self::Equals => view.equals(value),
            Self::Differs => view.differs(value),
        }
    }

    /// The atom as a comparison of a view of its variable with a constant.
    pub fn of(atom: Atom, view: IntView) -> (Self, i64) {
        match atom.relation {
            Relation::AtLeast if atom.var == view.var => (Self::AtLeast, atom.value.saturating_add(view.offset)),
            Relation::AtLeast => (Self::AtMost, view.offset.saturating_sub(atom.value)),
            Relation::Equals => (Self::Equals, view.apply(atom.value)),
            Relation::Differs => (Self::Differs, view.apply(atom.value)),
        }
    }
}

impl Name {
    /// The view that has this name's value, if the engine has one.
    pub fn view(self, lowered: &Lowered) -> Option<IntView> {
        match self {
            Self::Int(id) => match lowered.variables.get(id)? {
                Representation::Int(view) => Some(*view),
                _ => None,
            },
            Self::Member(id, element) => match lowered.variables.get(id)? {
                Representation::Set { elements, members } => Some(members[elements.binary_search(&element).ok()?]),
                _ => None,
            },
            Self::Internal(var) => (var < lowered.variable_count).then(|| SignedVar::of(var).view()),
        }
    }
}

/// For each variable that lowering made: a name, and the view that has the name's value.
pub fn names(model: &Model, lowered: &Lowered) -> Vec<(Name, IntView)> {
    let internal = |var| (Name::Internal(var), SignedVar::of(var).view());
    let mut names: Vec<_> = (0..lowered.variable_count).map(internal).collect();
    let mut give = |name, view: IntView| {
        if view.var.variable() >= CONSTANTS {
            names[view.var.variable()] = (name, view);
        }
    };
    // The earliest name wins, which tends to be the user's own.
    for (id, made) in lowered.variables.iter().enumerate().rev() {
        match (made, &model.variables[id].domain) {
            (Representation::Int(view), Domain::Int(_) | Domain::Bool) => give(Name::Int(id), *view),
            (Representation::Set { elements, members }, _) => {
                elements.iter().zip(members).for_each(|(&element, &member)| give(Name::Member(id, element), member));
            }
            _ => {}
        }
    }
    names
}
