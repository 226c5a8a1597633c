//! What any reader of models has to do before a model can be solved, whatever its format.

use super::{Arg, Consistency, Constraint, Model, Predicate, Reification, Relation, VarId, universes};

/// A variable that Pawl cannot take as it is declared.
pub struct Invalid {
    pub variable: VarId,
    pub cause: String,
}

impl Constraint {
    /// The arguments must have the types of the signature, and end with the control if there is one.
    pub fn checked(predicate: Predicate, reification: Reification, args: Box<[Arg]>) -> Result<Self, String> {
        let constraint = Self { predicate, reification, args, consistency: Consistency::Unspecified, defines: None };
        predicate.validate(constraint.operands()).map(|()| constraint)
    }
}

impl Model {
    /// Once all its variables and constraints are there: bounds the sets, and marks converted floats and outputs of black boxes.
    pub fn complete(&mut self) -> Result<(), Invalid> {
        universes::settle(self)?;
        for float in Vec::from_iter(self.conversions().map(|(_, float)| float)) {
            self.variables[float.index()].is_converted = true;
        }
        // A search cannot guess what a black box will answer, so it decides the inputs.
        for constraint in &self.constraints {
            if let Relation::BlackBox(_, _, ints, floats, _) = constraint.relation() {
                ints.vars().chain(floats.vars()).for_each(|id| self.variables[id.index()].defined = true);
            }
        }
        self.variables.shrink_to_fit();
        self.constraints.shrink_to_fit();
        Ok(())
    }
}
