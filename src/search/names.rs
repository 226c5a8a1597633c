//! The engine's variables in the terms of the model as it was before presolve.

use serde::{Deserialize, Serialize};

use crate::engine::{Atom, IntView, Relation, SignedVar};
use crate::lower::{Lowered, Representation};
use crate::model::VarId;
use crate::presolve::{Alias, Image, Presolved};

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
    pub fn view(self, presolved: &Presolved, lowered: &Lowered) -> Option<IntView> {
        let image = |id: usize| presolved.original.variables.get(id).map(|_| presolved.image(VarId(id as u32)));
        match self {
            Self::Int(id) => match image(id)? {
                Image::Fixed(value) => Some(IntView::constant(value)),
                Image::Open(alias) => alias_view(alias, lowered),
                Image::Computed => None,
            },
            Self::Member(id, element) => {
                let (elements, members) = set_members(image(id)?, lowered)?;
                Some(members[elements.binary_search(&element).ok()?])
            }
            Self::Internal(var) => (var < lowered.variable_count).then(|| SignedVar::of(var).view()),
        }
    }
}

fn alias_view(alias: Alias, lowered: &Lowered) -> Option<IntView> {
    let Representation::Int(view) = lowered.variables[alias.root.index()] else { return None };
    Some((if alias.sign < 0 { -view } else { view }) + alias.offset)
}

fn set_members(image: Image, lowered: &Lowered) -> Option<(&[i64], &[IntView])> {
    let Image::Open(alias) = image else { return None };
    let Representation::Set { elements, members } = &lowered.variables[alias.root.index()] else { return None };
    Some((elements, members))
}

/// For each variable that lowering made: a name, and the view that has the name's value.
pub fn names(presolved: &Presolved, lowered: &Lowered) -> Vec<(Name, IntView)> {
    let internal = |var| (Name::Internal(var), SignedVar::of(var).view());
    let mut names: Vec<_> = (0..lowered.variable_count).map(internal).collect();
    let mut give = |name, view: IntView| {
        if view.var.variable() >= CONSTANTS {
            names[view.var.variable()] = (name, view);
        }
    };
    // The earliest name wins, which tends to be the user's own.
    for id in (0..presolved.original.variables.len()).rev() {
        Name::Int(id).view(presolved, lowered).into_iter().for_each(|view| give(Name::Int(id), view));
        if let Some((elements, members)) = set_members(presolved.image(VarId(id as u32)), lowered) {
            elements.iter().zip(members).for_each(|(&element, &member)| give(Name::Member(id, element), member));
        }
    }
    names
}
