//! The equations `x = ±y + c` that become views, with or without presolve.

use crate::model::{Arg, Constraint, Model, Relation, VarId};
use crate::presolve::{Alias, Classes};

/// Offsets stay far from overflow however long a chain of aliases gets.
const LARGEST_OFFSET: u64 = 1 << 31;

/// Classes of integer and Boolean variables, each with one root.
pub struct Aliases {
    /// By variable.
    pub of: Vec<Alias>,
    /// By constraint: whether the classes and their domains already enforce it.
    pub absorbed: Vec<bool>,
}

impl Aliases {
    pub(super) fn find(model: &Model) -> Self {
        let mut classes = Classes::new(model.variables.len());
        let mut unite = |(x, y): (VarId, Alias)| {
            let (x, y) = (classes.of[x.index()], classes.resolve(y));
            (x.root != y.root).then(|| classes.unite(x, y))
        };
        let absorbed = model.constraints.iter().map(|c| equation(c).and_then(&mut unite).is_some()).collect();
        Self { of: classes.of, absorbed }
    }
}

/// The constraint as `x = ±y + c`, if that is what it says.
fn equation(constraint: &Constraint) -> Option<(VarId, Alias)> {
    let (x, y, sign, offset) = match constraint.required()? {
        Relation::Bool2Int(x, y) | Relation::IntEq(x, y) | Relation::BoolEq(x, y) => (y, x, 1, 0),
        Relation::BoolNot(x, y) | Relation::BoolDiffer(x, y) | Relation::BoolXor(x, y, Arg::Bool(true)) => {
            (y, x, -1, 1)
        }
        Relation::IntLinEq(weights, vars, sum) => {
            let ([a, b], [x, y]) = (weights.array(), vars.array()) else { return None };
            let (a, b, sum) = (a.int(), b.int(), sum.int());
            if a.unsigned_abs() != 1 || b.unsigned_abs() != 1 || sum.unsigned_abs() > LARGEST_OFFSET {
                return None;
            }
            (x, y, -a * b, a * sum)
        }
        _ => return None,
    };
    Some((x.var()?, Alias { root: y.var()?, sign, offset }))
}
