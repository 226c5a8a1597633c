//! Lays an earlier solution over the entries that the model has now.

use anyhow::{Context, Result, bail, ensure};
use rustc_hash::FxHashMap;

use super::cells::{Cell, Shape, Shapes};
use super::previous::{Node, Previous};
use crate::formats::flatzinc::Base;
use crate::model::{IntSet, Value};

/// What an entry was.
#[derive(Clone, Debug, PartialEq)]
pub enum Old {
    Value(Value),
    Absent,
    /// A member that its enum no longer has.
    Gone(String),
}

pub struct Entry {
    pub cell: Cell,
    pub old: Old,
}

#[derive(Default)]
pub struct Plan {
    pub entries: Vec<Entry>,
    /// The parts of the earlier solution that the model no longer has.
    pub vanished: Vec<String>,
    /// Those of the model that the earlier solution lacks.
    pub new: Vec<String>,
    /// The arrays whose size has changed, and whose indices the earlier solution does not name.
    pub by_position: Vec<String>,
}

pub fn align(previous: &Previous, Shapes { by_name, derived, missing }: Shapes) -> Result<Plan> {
    let (mut plan, file) = (Plan { new: missing, ..Plan::default() }, &previous.file);
    // MiniZinc writes no markers for a model that it finds inconsistent.
    if by_name.values().all(|shape| shape.cell.is_none() && shape.parts.is_empty()) {
        return Ok(plan);
    }
    for (name, node) in previous.values.iter().filter(|(name, _)| !derived.contains(name)) {
        let Some(shape) = by_name.get(name) else {
            plan.vanished.push(name.clone());
            continue;
        };
        plan.lay(node, shape, &mut vec![name.clone()])
            .with_context(|| format!("{file} does not fit the model. Is it a solution of another one?"))?;
    }
    let fits = plan.entries.iter().any(|entry| !matches!(entry.old, Old::Gone(_)));
    ensure!(
        fits,
        "no entry of {file} has an index and a value that the model knows. Is it a solution of another model?"
    );
    Ok(plan)
}

/// A name and the labels that lead from it to a part.
fn spelt(path: &[String]) -> String {
    if path.len() == 1 { path[0].clone() } else { format!("{}[{}]", path[0], path[1..].join(",")) }
}

impl Plan {
    fn lay(&mut self, node: &Node, shape: &Shape, path: &mut Vec<String>) -> Result<()> {
        let items = match (node, &shape.cell) {
            (_, Some(cell)) => {
                let old = old(node, cell, &mut self.vanished);
                let old = old.with_context(|| format!("its value of {} has the wrong type", cell.name))?;
                self.entries.push(Entry { cell: cell.clone(), old });
                return Ok(());
            }
            (Node::Flat(axes, items), _) => {
                let nested = nested(axes, items, shape);
                let nested = nested.with_context(|| {
                    format!("the index sets of {} do not fit its {} values", spelt(path), items.len())
                })?;
                return self.lay(&nested, shape, path);
            }
            (Node::List(items), _) => items,
            _ => bail!("its value of {} has too few dimensions", spelt(path)),
        };
        let parts = Vec::from_iter(shape.parts.values());
        let places = FxHashMap::from_iter(parts.iter().enumerate().map(|(at, (label, _))| (label, at)));
        if items.iter().any(|(label, _)| label.is_none())
            && items.len() != parts.len()
            && !self.by_position.contains(&path[0])
        {
            self.by_position.push(path[0].clone());
        }
        let mut is_new = vec![true; parts.len()];
        for (position, (label, item)) in items.iter().enumerate() {
            let place =
                label.as_ref().map_or((position < parts.len()).then_some(position), |label| places.get(label).copied());
            path.push(
                place.map(|at| &parts[at].0).or(label.as_ref()).cloned().unwrap_or_else(|| (position + 1).to_string()),
            );
            match place {
                Some(at) if std::mem::take(&mut is_new[at]) => self.lay(item, &parts[at].1, path)?,
                Some(_) => bail!("it has two values of {}", spelt(path)),
                None => self.vanished.push(spelt(path)),
            }
            path.pop();
        }
        let new = parts.iter().zip(is_new).filter(|(_, is_new)| *is_new);
        self.new.extend(new.map(|((label, _), _)| spelt(&[&path[..], std::slice::from_ref(label)].concat())));
        Ok(())
    }
}

/// `None` if the value has another type. The members that a set loses with its enum are added to `vanished`.
fn old(node: &Node, cell: &Cell, vanished: &mut Vec<String>) -> Option<Old> {
    let number = |node: &Node| match (node, &cell.members) {
        (&Node::Int(value), None) => Some(Ok(value.max(-i64::MAX))),
        (Node::Name(name), Some(members)) => Some(members.numbers.get(name).copied().ok_or_else(|| name.clone())),
        _ => None,
    };
    Some(Old::Value(match (cell.base, node) {
        (_, Node::Absent) => return cell.occurs.as_ref().map(|_| Old::Absent),
        (Base::Bool, &Node::Bool(truth)) => Value::Int(truth.into()),
        (Base::Float, &Node::Float(value)) => Value::Float(value),
        (Base::Float, &Node::Int(value)) => Value::Float(value as f64),
        (Base::Int, _) => match number(node)? {
            Ok(value) => Value::Int(value),
            Err(name) => return Some(Old::Gone(name)),
        },
        (Base::Set, Node::Set(parts)) => {
            let mut ranges = Vec::new();
            for (low, high) in parts {
                match (number(low)?, number(high)?) {
                    (Ok(low), Ok(high)) => ranges.push((low, high)),
                    (Err(name), _) | (_, Err(name)) => vanished.push(format!("{name} in {}", cell.name)),
                }
            }
            Value::Set(IntSet::from_ranges(ranges))
        }
        _ => return None,
    }))
}

/// The lists that `arrayNd` stands for. It gives only the ends of an enum, so the model must say what lies between them.
fn nested(axes: &[Node], items: &[Node], mut shape: &Shape) -> Option<Node> {
    if items.is_empty() {
        return Some(Node::List(Vec::new()));
    }
    let (mut labels, mut enum_axes) = (Vec::<Vec<Option<String>>>::new(), Vec::new());
    for axis in axes {
        let own = Vec::from_iter(shape.parts.values().map(|(label, _)| Some(label.clone())));
        let place = |name: &String| own.iter().position(|label| label.as_ref() == Some(name));
        let ends = if let Node::Set(ranges) = axis { ranges.first().zip(ranges.last()) } else { None };
        let ends = ends.map(|(first, last)| (&first.0, &last.1));
        enum_axes.extend((!matches!(ends, Some((Node::Int(_), _)))).then_some(labels.len()));
        labels.push(match ends {
            Some((&Node::Int(low), &Node::Int(high))) => {
                (low..=high).take(items.len() + 1).map(|at| Some(at.to_string())).collect()
            }
            Some((Node::Name(first), Node::Name(last))) => place(first)
                .zip(place(last))
                .and_then(|(first, last)| own.get(first..=last))
                .unwrap_or_default()
                .to_vec(),
            _ => own,
        });
        shape = shape.parts.values().next().map_or(shape, |(_, part)| part);
    }
    let size = |labels: &[Vec<_>]| labels.iter().fold(1usize, |size, axis| size.saturating_mul(axis.len()));
    if size(&labels) != items.len() {
        // If one enum has changed, the number of items tells what its size was.
        let lost = Vec::from_iter(enum_axes.iter().copied().filter(|&at| labels[at].is_empty()));
        let &[changed] = &(if lost.is_empty() { enum_axes } else { lost })[..] else { return None };
        labels[changed] = vec![None];
        labels[changed] = vec![None; items.len().checked_div(size(&labels))?];
    }
    (size(&labels) == items.len()).then(|| rows(&labels, items))
}

fn rows(labels: &[Vec<Option<String>>], items: &[Node]) -> Node {
    let Some((first, rest)) = labels.split_first() else { return items[0].clone() };
    Node::List(first.iter().cloned().zip(items.chunks(items.len() / first.len()).map(|row| rows(rest, row))).collect())
}
