//! The engine's variables in the terms of the model as it was before presolve.

use serde::{Deserialize, Serialize};

use crate::engine::{Atom, IntView, Relation, SignedVar};
use crate::lower::{Lowered, Representation};
use crate::model::VarId;
use crate::presolve::{Image, Presolved};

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
    pub(in crate::search) fn view(self, presolved: &Presolved, lowered: &Lowered) -> Option<IntView> {
        let id = |id: usize| presolved.original.variables.get(id).map(|_| VarId(id as u32));
        match self {
            Self::Int(variable) => view_of(presolved.image(id(variable)?), &lowered.variables),
            Self::Member(set, element) => view_of(presolved.member(id(set)?, element)?, &lowered.variables),
            Self::Internal(var) => (var < lowered.variable_count).then(|| SignedVar::of(var).view()),
        }
    }
}

/// The view that has the value of an integer or a Boolean, if the engine has one.
pub fn view_of(image: Image, variables: &[Representation]) -> Option<IntView> {
    match image {
        Image::Fixed(value) => Some(IntView::constant(value)),
        Image::Open(alias) => {
            let Representation::Int(view) = variables[alias.root.index()] else { return None };
            Some((if alias.sign < 0 { -view } else { view }) + alias.offset)
        }
        Image::Computed => None,
    }
}

/// For each variable that lowering made: a name, and the view that has the name's value.
pub(in crate::search) fn names(presolved: &Presolved, lowered: &Lowered) -> Vec<(Name, IntView)> {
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
        for (element, image) in presolved.members(VarId(id as u32)) {
            view_of(image, &lowered.variables).into_iter().for_each(|view| give(Name::Member(id, element), view));
        }
    }
    names
}
