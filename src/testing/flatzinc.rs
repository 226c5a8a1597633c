//! A model as FlatZinc text, without its annotations. Variable `i` is `vi`.

use crate::model::{Arg, Domain, Goal, IntSet, Model};

fn set(set: &IntSet) -> String {
    let ranges = Vec::from_iter(set.ranges().iter().map(|(low, high)| format!("{low}..{high}")));
    if ranges.is_empty() { "1..0".into() } else { ranges.join(" union ") }
}

fn float(value: f64) -> String {
    format!("{value:?}").replace("inf", "infinity")
}

fn arg(value: &Arg) -> String {
    match value {
        Arg::Bool(value) => value.to_string(),
        Arg::Int(value) => value.to_string(),
        Arg::Float(value) => float(*value),
        Arg::Set(elements) => set(elements),
        Arg::Var(id) => format!("v{}", id.0),
        Arg::Array(items) => super::list(items.iter().map(arg)),
        Arg::BlackBox(_) => "black_box".into(),
    }
}

pub fn as_flatzinc(model: &Model) -> String {
    let declarations = model.variables.iter().enumerate().map(|(id, variable)| {
        let kind = match &variable.domain {
            Domain::Bool => "bool".into(),
            Domain::Int(values) => values.as_ref().map_or("int".into(), set),
            Domain::Float(low, high) => format!("{}..{}", float(*low), float(*high)),
            Domain::Set(elements) => format!("set of {}", elements.as_ref().map_or("int".into(), set)),
        };
        format!("var {kind}: v{id};\n")
    });
    let constraints = model.constraints.iter().map(|constraint| {
        format!("constraint {}({});\n", constraint.name(), Vec::from_iter(constraint.args.iter().map(arg)).join(", "))
    });
    let goal = match &model.goal {
        Goal::Satisfy => "solve satisfy;\n".into(),
        Goal::Minimize(objective) => format!("solve minimize {};\n", arg(objective)),
        Goal::Maximize(objective) => format!("solve maximize {};\n", arg(objective)),
    };
    declarations.chain(constraints).chain([goal]).collect()
}
