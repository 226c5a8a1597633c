//! Constraints that leave at least one solution of each orbit.

use super::{Kind, Reformulation};
use crate::model::Relation::*;
use crate::model::{Arg, Constraint, Model};
use crate::structure::symmetry::{Rule, Symmetry};

pub fn broken(model: &Model, work: &mut u64, most_work: u64) -> Option<Reformulation> {
    let Symmetry { rules, bits } =
        Some(Symmetry::find(model, work, most_work)).filter(|found| !found.rules.is_empty())?;
    let mut model = model.clone();
    model.constraints.extend(rules.into_iter().map(|rule| {
        Constraint::new(match rule {
            Rule::Ordered(pairs) if pairs.len() == 1 => IntLe(Arg::Var(pairs[0][0]), Arg::Var(pairs[0][1])),
            Rule::Ordered(pairs) => {
                let [low, high] =
                    [0, 1].map(|side| Arg::Array(pairs.iter().map(|pair| Arg::Var(pair[side])).collect()));
                LexLesseqInt(low, high)
            }
            Rule::Precedence(values, vars) => ValuePrecedeChain(
                Arg::Array(values.into_iter().map(Arg::Int).collect()),
                Arg::Array(vars.into_iter().map(Arg::Var).collect()),
            ),
        })
    }));
    Some(Reformulation { model, kind: Kind::WithoutSymmetries(bits) })
}
