//! The classes of aliases, each of which becomes one engine variable and views of it.

use crate::engine::LIMIT;
use crate::model::{Domain, IntSet};
use crate::presolve::Alias;
use crate::structure::Structure;

pub struct Classes<'a> {
    /// By variable.
    pub of: &'a [Alias],
    /// By root: the values that suit all of its class.
    pub domains: Vec<IntSet>,
    /// By constraint: whether the classes and their domains already enforce it.
    pub absorbed: &'a [bool],
}

impl<'a> Classes<'a> {
    pub fn new(structure: &'a Structure) -> Self {
        let (model, aliases) = (structure.model, structure.aliases());
        let (boolean, everything) = (IntSet::range(0, 1), IntSet::range(-LIMIT, LIMIT));
        let declared = |id: usize| match &model.variables[id].domain {
            Domain::Bool => boolean.clone(),
            Domain::Int(Some(set)) if set.bounds().is_none_or(|(low, high)| -LIMIT <= low && high <= LIMIT) => {
                set.clone()
            }
            Domain::Int(Some(set)) => set.intersect(&everything),
            Domain::Float(low, high) => super::float::ordinals(*low, *high),
            _ => everything.clone(),
        };
        let mut domains: Vec<_> = (0..model.variables.len()).map(declared).collect();
        for (id, alias) in aliases.of.iter().enumerate().filter(|(id, alias)| alias.root.index() != *id) {
            let (own, shared) = (&domains[id], &domains[alias.root.index()]);
            if (alias.sign, alias.offset) != (1, 0) || own != shared {
                domains[alias.root.index()] = shared.intersect(&alias.root_values(own));
            }
        }
        Self { of: &aliases.of, domains, absorbed: &aliases.absorbed }
    }
}
