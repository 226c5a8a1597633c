//! `--output-mode json` and `--json-stream`.

use anyhow::{Context, Result, anyhow, bail};
use serde_json::{Map, Value};

use super::{Node, normal};
use crate::formats::flatzinc::output::SOLUTION_END;

fn described(error: serde_json::Error) -> anyhow::Error {
    if error.is_eof() { anyhow!("it is cut short at line {}", error.line()) } else { error.into() }
}

/// The last solution in a stream of messages, as MiniZinc would print it without one. `None` for any other text.
pub fn last_in_stream(text: &str) -> Result<Option<String>> {
    let mut messages = serde_json::Deserializer::from_str(text).into_iter::<Value>().peekable();
    if !messages.peek().is_some_and(|first| first.as_ref().is_ok_and(|first| first["type"].is_string())) {
        return Ok(None);
    }
    let mut last = None;
    for message in messages {
        let message = message.map_err(described)?;
        last = Some(message).filter(|message| message["type"] == "solution").or(last);
    }
    let output = &last.context("its stream has no solution")?["output"];
    match ["json", "dzn", "default", "raw"].iter().find_map(|section| output.get(section)) {
        Some(Value::String(text)) => Ok(Some(format!("{text}\n{SOLUTION_END}"))),
        Some(object) => Ok(Some(format!("{object}\n{SOLUTION_END}"))),
        None => bail!("its last solution has no output"),
    }
}

pub fn values(text: &str) -> Result<Vec<(String, Node)>> {
    let object: Map<String, Value> = serde_json::from_str(text.trim_end()).map_err(described)?;
    let read =
        |(name, value): (&String, &Value)| Ok((normal(name), node(value).with_context(|| format!("in `{name}`"))?));
    object.iter().map(read).collect()
}

fn node(value: &Value) -> Result<Node> {
    let range = |part: &Value| match part.as_array().map(Vec::as_slice) {
        Some([low, high]) => Ok((node(low)?, node(high)?)),
        _ => node(part).map(|only| (only.clone(), only)),
    };
    Ok(match value {
        Value::Null => Node::Absent,
        Value::Bool(truth) => Node::Bool(*truth),
        Value::Number(number) => {
            number.as_i64().map(Node::Int).or(number.as_f64().map(Node::Float)).context("a number is out of range")?
        }
        Value::String(name) => Node::Name(normal(name)),
        Value::Array(items) => Node::List(items.iter().map(|item| Ok((None, node(item)?))).collect::<Result<_>>()?),
        Value::Object(fields) => match (fields.get("set"), member(value)) {
            (Some(Value::Array(parts)), _) if fields.len() == 1 => {
                Node::Set(parts.iter().map(range).collect::<Result<_>>()?)
            }
            (_, Some(name)) => Node::Name(normal(&name)),
            _ => Node::List(
                fields.iter().map(|(name, field)| Ok((Some(normal(name)), node(field)?))).collect::<Result<_>>()?,
            ),
        },
    })
}

/// A member of an enum, as `show` writes it.
fn member(value: &Value) -> Option<String> {
    let inner = &value["e"];
    match (value.as_object()?.len(), &value["c"], &value["i"]) {
        (1, ..) => inner.as_str().map(String::from),
        (2, Value::String(constructor), _) => Some(format!(
            "{constructor}({})",
            inner.as_i64().map(|number| number.to_string()).or_else(|| member(inner))?
        )),
        (2, _, Value::Number(place)) => Some(format!("to_enum({},{place})", inner.as_str()?)),
        _ => None,
    }
}
