//! An explanation as JSON. docs/explain.md lists the keys.

use serde_json::{Value, json};

use super::bounds::{Bound, Bounds};
use super::findings::{Blamed, Conflict, Remedy, Witness};
use super::shortfall::Shortfall;
use crate::formats::flatzinc::Marker;
use crate::minizinc::source::Source;
use crate::minizinc::tokens::Span;
use crate::search::Statistic;

pub fn conflict(source: &Source, conflict: &Conflict) -> Value {
    json!({
        "constraints": constraints(source, &conflict.members),
        "minimal": conflict.is_minimal,
        "rules_minimal": conflict.has_minimal_rules,
        "confirmed": conflict.is_confirmed,
        "conclusive": conflict.is_conclusive,
        "needs_solve_item": conflict.needs_solve_item,
    })
}

pub fn bounds(source: &Source, bounds: &Bounds) -> Value {
    let needed = |Bound { domain, labels, .. }: &Bound| {
        piece(source, domain.file, &domain.span, json!({ "instances": readable(labels) }))
    };
    let possible = bounds.possible.iter().map(|each| piece(source, each.file, &each.head(), json!({})));
    json!({
        "needed": Value::from_iter(bounds.needed.iter().map(needed)),
        "minimal": bounds.is_minimal,
        "possible": Value::from_iter(possible),
    })
}

pub fn shortfalls(source: &Source, shortfalls: &[Shortfall]) -> Value {
    let describe = |Shortfall { limit, enough, at_least, total, .. }: &Shortfall| {
        let total = total.as_ref().map(|total| {
            let instances = total.instances.iter();
            let instances =
                instances.map(|(label, by)| json!({ "instance": Marker::readable(label), "by": number(by) }));
            json!({ "by": number(&total.by), "instances": Value::from_iter(instances) })
        });
        let fields = json!({
            "name": limit.name.as_deref().map(unquoted),
            "limit": limit.text,
            "direction": limit.direction.word(),
            "by": number(enough),
            "at_least": number(at_least.as_ref().unwrap_or(enough)),
            "total": total,
        });
        piece(source, limit.file, &limit.span, fields)
    };
    shortfalls.iter().map(describe).collect()
}

pub fn remedy(source: &Source, remedy: &Remedy) -> Value {
    match remedy {
        Remedy::Drop(repair) => {
            json!({ "status": "found", "drop": constraints(source, &repair.dropped), "smallest": repair.is_smallest })
        }
        Remedy::None => json!({ "status": "impossible" }),
        Remedy::OutOfTime => json!({ "status": "unknown" }),
    }
}

pub fn witness(solution: &Witness) -> Value {
    json!({ "text": solution.text, "confirmed": solution.is_confirmed })
}

fn constraints(source: &Source, blamed: &[Blamed]) -> Value {
    let describe = |Blamed { site, labels, instances, .. }: &Blamed| {
        let name = site.constant_name().map(unquoted);
        let fields = json!({ "name": name, "instances": readable(labels), "of": instances });
        piece(source, site.file, &site.span, fields)
    };
    blamed.iter().map(describe).collect()
}

/// Adds the place and the text of a piece of the model to an object.
fn piece(source: &Source, file: usize, span: &Span, mut object: Value) -> Value {
    object["file"] = source.files[file].path.to_string_lossy().into();
    object["line"] = source.tokens(file).line(span.start).into();
    object["text"] = source.tokens(file).quote(span).into();
    object
}

fn readable(labels: &[String]) -> Value {
    labels.iter().map(|label| Marker::readable(label)).collect()
}

fn unquoted(name: &str) -> String {
    Marker::readable(name.strip_prefix('"').and_then(|name| name.strip_suffix('"')).unwrap_or(name))
}

fn number(amount: &Statistic) -> Value {
    if let Statistic::Int(amount) = amount { json!(amount) } else { json!(amount.number()) }
}
