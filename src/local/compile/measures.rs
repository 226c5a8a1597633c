//! How far the remaining constraints are from holding. Most know only the evaluator's yes or no.

use rustc_hash::FxHashSet;

use super::Compiler;
use crate::local::automaton::Automaton;
use crate::local::node::{Kind, Term};
use crate::model::Relation::*;
use crate::model::{Arg, Constraint, Solution, Value, VarId};

/// More boxes get no node for each pair.
const MOST_PAIRED: usize = 400;

impl<'m> Compiler<'m> {
    /// Nodes that are all zero just if the predicate holds. A reifiable one gets one node.
    pub(super) fn measures(&mut self, constraint: &'m Constraint) -> Vec<(Kind, Vec<Term>)> {
        let is_positive = |sizes: &Arg| {
            sizes
                .array()
                .iter()
                .all(|size| size.var().map_or_else(|| size.number(), |id| self.parts.slots[id.index()].low) > 0.0)
        };
        let mut changes = Vec::new();
        vec![match constraint.relation() {
            Table(items, rows) if !items.array().is_empty() => {
                let rows: FxHashSet<Vec<i64>> = rows.ints().chunks(items.array().len()).map(<[i64]>::to_vec).collect();
                let mut row = Vec::new();
                self.closure(&[items.array()], 8, move |items| {
                    row.clear();
                    row.extend(items.iter().map(|&item| item as i64));
                    u8::from(!rows.contains(&row)).into()
                })
            }
            Regular(word, ..) => {
                let automaton = Automaton::of(constraint).expect("an automaton");
                self.closure(&[word.array()], 2, move |word| automaton.mistakes(word))
            }
            Cumulative(starts, durations, usages, present, capacity) if !starts.array().is_empty() => {
                let args = [starts, durations, usages, present, capacity].map(Arg::array);
                self.closure(&args, 15, move |inputs| {
                    let [starts, durations, usages, present] = columns(&inputs[..inputs.len() - 1]);
                    let negative: f64 =
                        durations.iter().chain(usages).chain(inputs.last()).map(|size| -size.min(0.0)).sum();
                    let tasks = (0..starts.len()).map(|at| (starts[at], durations[at], usages[at] * present[at]));
                    negative + overload(tasks, inputs[inputs.len() - 1], &mut changes)
                })
            }
            Disjunctive(starts, durations, present, _) if is_positive(durations) => {
                self.closure(&[starts, durations, present].map(Arg::array), 15, move |inputs| {
                    let [starts, durations, present] = columns(inputs);
                    overload((0..starts.len()).map(|at| (starts[at], durations[at], present[at])), 1.0, &mut changes)
                })
            }
            Diffn(positions, sizes, axes, strict) if positions.array().len() <= MOST_PAIRED * axes.int() as usize => {
                let axes = axes.int() as usize;
                let boxes: Vec<_> = positions.array().chunks(axes).zip(sizes.array().chunks(axes)).collect();
                let pairs = (0..boxes.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
                let (name, is_strict) = if strict.int() == 1 { ("strict boxes", true) } else { ("boxes", false) };
                let measure = |(a, b): (usize, usize)| {
                    self.shared(name, &[boxes[a].0, boxes[a].1, boxes[b].0, boxes[b].1], move |inputs| {
                        let [a, a_size, b, b_size] = columns(inputs);
                        let depths = (0..a.len()).map(|k| (a[k] + a_size[k] - b[k]).min(b[k] + b_size[k] - a[k]));
                        let counts = is_strict || !a_size.contains(&0.0) && !b_size.contains(&0.0);
                        if counts { depths.fold(f64::MAX, f64::min).max(0.0) } else { 0.0 }
                    })
                };
                return pairs.map(measure).collect();
            }
            _ => self.evaluated(constraint),
        }]
    }

    fn evaluated(&mut self, constraint: &Constraint) -> (Kind, Vec<Term>) {
        let (mut inputs, mut scratch, predicate) = (Vec::new(), Solution::default(), constraint.predicate);
        let mut rename = |arg: &Arg| {
            let Some(id) = arg.var() else { return arg.clone() };
            inputs.push(arg.clone());
            scratch.0.push(if self.parts.slots[id.index()].is_whole { Value::Int(0) } else { Value::Float(0.0) });
            Arg::Var(VarId(inputs.len() as u32 - 1))
        };
        let own = |arg: &Arg| match arg {
            Arg::Array(items) if arg.vars().next().is_some() => Arg::Array(items.iter().map(&mut rename).collect()),
            other => rename(other),
        };
        let operands: Vec<Arg> = constraint.operands().iter().map(own).collect();
        let size: usize = operands.iter().map(|operand| operand.array().len()).sum();
        let price = 15 * size.div_ceil(inputs.len().max(1)) + inputs.len().min(100) / 4;
        self.closure(&[&inputs], price as u64, move |inputs| {
            for (value, &input) in scratch.0.iter_mut().zip(inputs) {
                *value = if matches!(value, Value::Int(_)) { Value::Int(input as i64) } else { Value::Float(input) };
            }
            u8::from(!predicate.holds(&operands, &scratch)).into()
        })
    }
}

fn columns<const N: usize>(inputs: &[f64]) -> [&[f64]; N] {
    let length = inputs.len() / N;
    std::array::from_fn(|column| &inputs[column * length..][..length])
}

/// The area above the capacity, for tasks given by their start, duration and usage.
fn overload(tasks: impl Iterator<Item = (f64, f64, f64)>, capacity: f64, changes: &mut Vec<(i64, f64)>) -> f64 {
    changes.clear();
    for (start, duration, usage) in tasks.filter(|task| task.1 > 0.0 && task.2 > 0.0) {
        changes.extend([(start as i64, usage), ((start + duration) as i64, -usage)]);
    }
    changes.sort_unstable_by_key(|change| change.0);
    let mut load = 0.0;
    let above = changes.windows(2).map(|pair| {
        load += pair[0].1;
        (load - capacity).max(0.0) * (pair[1].0 - pair[0].0) as f64
    });
    above.sum()
}
