//! The model as a graph with coloured nodes and labelled edges, whose automorphisms are symmetries of the model.
//!
//! The first nodes are the variables. Those that are only tested for equality are *nominal*. They fall into classes,
//! and each value of a class is a node, so that values can be permuted too.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

use super::outline::{Operand, Outline, Role, TERM, outlines};
use crate::lists::Lists;
use crate::model::{Arg, Comparison, Constraint, Domain, IntSet, Model, Predicate, VarId, Variable};

const MOST_EDGES: usize = 3_000_000;
const MOST_VALUES: u64 = 1024;
const LINK: u8 = 200;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub node: u32,
    pub label: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    /// With the number of its class.
    Nominal(u32),
    Integer,
    /// A float, or an integer that a symmetry may negate.
    Other,
}

pub struct Graph {
    /// By node.
    pub colours: Vec<u32>,
    /// By node, in order. Each edge is listed at both ends.
    pub edges: Lists<Edge>,
    /// By label: a positive number, of which many can be added.
    pub hashes: Vec<u64>,
    /// By variable.
    pub kinds: Vec<Kind>,
    /// By class and value: its node.
    pub values: BTreeMap<(u32, i64), u32>,
}

#[derive(PartialEq, Eq, Hash)]
enum Colour {
    /// The hash of its domain unless it is nominal, and whether it is the objective, is marked or has an exact value.
    Variable(Kind, u128, [bool; 3]),
    Class,
    Value,
    Constant(u128),
    Constraint((Predicate, Option<Comparison>, i128)),
    Record,
}

#[derive(Default)]
struct Builder {
    colours: Vec<u32>,
    edges: Vec<(u32, Edge)>,
    palette: FxHashMap<Colour, u32>,
    labels: FxHashMap<Role, u32>,
    constants: FxHashMap<u128, u32>,
    arrays: FxHashMap<*const Arg, u128>,
}

fn hash(value: &impl serde::Serialize) -> u128 {
    xxh3_128(&postcard::to_stdvec(value).expect("plain data"))
}

impl Graph {
    /// Of these constraints. The marked variables, which are in order, are only mapped to each other.
    pub fn of(model: &Model, constraints: &[&Constraint], marked: &[VarId]) -> Option<Self> {
        let mentions = |constraint: &&Constraint| {
            constraint
                .args
                .iter()
                .map(|arg| if arg.vars().next().is_some() { arg.array().len() } else { 1 })
                .sum::<usize>()
        };
        constraints.iter().map(mentions).try_fold(0, |sum, own| Some(sum + own).filter(|&sum| sum < MOST_EDGES / 3))?;
        let outlines = Vec::from_iter(constraints.iter().map(|constraint| outlines(constraint)));
        let (kinds, mut builder) = (kinds(model, &outlines), Builder::default());
        for ((id, variable), &kind) in model.ids().zip(&model.variables).zip(&kinds) {
            let (kind, domain) =
                if let Kind::Nominal(_) = kind { (Kind::Nominal(0), 0) } else { (kind, hash(&variable.domain)) };
            let is_objective = model.goal.objective() == Some(&Arg::Var(id));
            builder.node(Colour::Variable(
                kind,
                domain,
                [is_objective, marked.binary_search(&id).is_ok(), variable.is_converted],
            ));
        }
        let values = builder.classes(model, &kinds)?;
        outlines.iter().flatten().for_each(|outline| builder.constraint(outline, &kinds, &values));
        let Builder { colours, mut edges, labels, .. } = builder;
        edges.sort_unstable();
        let hashes = (0..labels.len()).map(|label| (xxh3_64(&label.to_le_bytes()) >> 24) + 1).collect();
        Some(Self { edges: Lists::grouped(colours.len(), edges), colours, hashes, kinds, values })
    }
}

fn kinds(model: &Model, outlines: &[Vec<Outline>]) -> Vec<Kind> {
    let count = model.variables.len();
    let (mut classes, mut is_number) = (UnionFind::new(count), vec![false; count]);
    // By variable: how often its sign matters, and whether that is in a sum.
    let (mut signed, mut is_magnitude) = (vec![(0, false); count], vec![false; count]);
    for outline in outlines.iter().map(|sides| &sides[0]) {
        let mut first = None;
        for operand in outline.operands.iter().map(|own| &own.1).chain(outline.records.iter().flatten()) {
            match *operand {
                Operand::Nominal(Arg::Var(id)) => {
                    classes.union(id.0, *first.get_or_insert(id.0));
                    signed[id.index()].0 += 2;
                }
                Operand::Number(Arg::Var(id)) => {
                    let is_term = outline.kind.0 == Predicate::IntLinEq;
                    (is_number[id.index()], signed[id.index()]) = (true, (signed[id.index()].0 + 1, is_term));
                }
                Operand::Magnitude(id) => (is_number[id.index()], is_magnitude[id.index()]) = (true, true),
                _ => {}
            }
        }
    }
    let mut is_nominal = vec![true; count];
    let is_objective = |id| model.goal.objective() == Some(&Arg::Var(id));
    for (id, variable) in model.ids().zip(&model.variables) {
        let is_narrow = matches!(&variable.domain, Domain::Int(Some(values)) if values.len() <= MOST_VALUES);
        is_nominal[classes.find_mut(id.0) as usize] &= is_narrow && !is_number[id.index()] && !is_objective(id);
    }
    let kind = |(id, variable): (VarId, &Variable)| match &variable.domain {
        _ if is_nominal[classes.find(id.0) as usize] => Kind::Nominal(classes.find(id.0)),
        Domain::Int(Some(values))
            if is_magnitude[id.index()] && signed[id.index()] == (1, true) && !is_objective(id) && is_even(values) =>
        {
            Kind::Other
        }
        Domain::Bool | Domain::Int(_) => Kind::Integer,
        _ => Kind::Other,
    };
    model.ids().zip(&model.variables).map(kind).collect()
}

/// Whether it has the negation of each value.
fn is_even(values: &IntSet) -> bool {
    values.ranges().iter().zip(values.ranges().iter().rev()).all(|(a, b)| a.0.checked_neg() == Some(b.1))
}

impl Builder {
    fn node(&mut self, colour: Colour) -> u32 {
        let next = self.palette.len() as u32;
        self.colours.push(*self.palette.entry(colour).or_insert(next));
        self.colours.len() as u32 - 1
    }

    fn edge(&mut self, a: u32, role: Role, b: u32) {
        let next = self.labels.len() as u32;
        let label = *self.labels.entry(role).or_insert(next);
        self.edges.extend([(a, Edge { node: b, label }), (b, Edge { node: a, label })]);
    }

    /// A node for each class, with edges to its variables and values. A variable has one to each value that it lacks.
    fn classes(&mut self, model: &Model, kinds: &[Kind]) -> Option<BTreeMap<(u32, i64), u32>> {
        let mut classes = BTreeMap::<u32, Vec<(u32, IntSet)>>::new();
        for (id, kind) in model.ids().zip(kinds) {
            if let Kind::Nominal(class) = *kind {
                classes.entry(class).or_default().push((id.0, model.variables[id.index()].domain.values()?));
            }
        }
        let mut values = BTreeMap::new();
        for (class, members) in classes {
            let all = IntSet::from_ranges(members.iter().flat_map(|member| member.1.ranges()).copied().collect());
            let centre = self.node(Colour::Class);
            for value in all.iter() {
                let node = self.node(Colour::Value);
                self.edge(centre, (LINK, 0), node);
                values.insert((class, value), node);
            }
            for (member, own) in members {
                self.edge(centre, (LINK, 0), member);
                all.without(&own).iter().for_each(|value| self.edge(member, (LINK, 0), values[&(class, value)]));
                (self.edges.len() < MOST_EDGES).then_some(())?;
            }
        }
        Some(values)
    }

    fn constant(&mut self, arg: &Arg) -> u32 {
        let hash = match arg {
            Arg::Array(items) => *self.arrays.entry(items.as_ptr()).or_insert_with(|| hash(arg)),
            _ => hash(arg),
        };
        let node = self.constants.get(&hash).copied().unwrap_or_else(|| self.node(Colour::Constant(hash)));
        *self.constants.entry(hash).or_insert(node)
    }

    fn constraint(&mut self, outline: &Outline, kinds: &[Kind], values: &BTreeMap<(u32, i64), u32>) {
        let class = outline.operands.iter().find_map(|own| match own.1 {
            Operand::Nominal(Arg::Var(id)) => {
                if let Kind::Nominal(class) = kinds[id.index()] {
                    Some(class)
                } else {
                    None
                }
            }
            _ => None,
        });
        let target = |builder: &mut Self, operand: &Operand| match operand {
            Operand::Magnitude(id) | Operand::Number(Arg::Var(id)) | Operand::Nominal(Arg::Var(id)) => id.0,
            Operand::Nominal(arg) => class
                .and_then(|class| values.get(&(class, arg.int())).copied())
                .unwrap_or_else(|| builder.constant(arg)),
            Operand::Number(arg) => builder.constant(arg),
        };
        let centre = self.node(Colour::Constraint(outline.kind));
        for &((kind, number), ref operand) in &outline.operands {
            let node = target(self, operand);
            let is_unsigned =
                kind == TERM && outline.kind.0 == Predicate::IntLinEq && kinds.get(node as usize) == Some(&Kind::Other);
            self.edge(centre, (kind, if is_unsigned { number.abs() } else { number }), node);
        }
        for fields in &outline.records {
            let record = self.node(Colour::Record);
            self.edge(centre, (LINK, 0), record);
            for (operand, place) in fields.iter().zip(1..) {
                let node = target(self, operand);
                self.edge(record, (LINK, place), node);
            }
        }
    }
}
