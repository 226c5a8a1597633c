//! Proofs without any extension of DRCP, for the models whose constraints Pumpkin's checker knows.
//!
//! Nothing is taken for granted there. Each nogood first infers what the root knows of its variables, and each
//! inference has that among its premises. A nogood is used through an inference, and holds the objective's bound.

use std::io;

use pawl_checker::Model;
use pawl_checker::domains::{Atom, Domains, Op, Ranges, Var};
use pawl_checker::model::{Control, Part, Relation};
use rustc_hash::FxHashMap;

use super::lines::Lines;
use super::trim::scope;

/// A declared gap is inferred value by value.
const WIDEST_GAP: u64 = 1 << 10;

pub enum Hint {
    Nogood(usize),
    Inference { constraint: u64, premises: Vec<Atom>, conclusion: Option<Atom> },
}

pub struct Nogood {
    pub step: usize,
    pub atoms: Vec<Atom>,
    pub touched: Vec<Var>,
    pub hints: Vec<Hint>,
}

struct Inference {
    premises: Vec<Atom>,
    conclusion: Option<Atom>,
    /// None for the declared domains.
    source: Option<u64>,
    label: &'static str,
}

pub struct Explicit<'a> {
    model: &'a Model,
    better: Option<Atom>,
    root: Domains,
    /// By variable: what gives it its domain at the root, each with its nogood unless it is declared.
    facts: Vec<Vec<(Atom, Option<u64>)>>,
    /// By step: its number and its atoms.
    nogoods: FxHashMap<usize, (u64, Vec<Atom>)>,
}

/// The bounds, if they are of the 32 bits that Pumpkin has, and the missing values between them.
fn describe(var: Var, domains: &Domains) -> impl Iterator<Item = Atom> {
    let (min, max) = domains.bounds(var);
    let bounds = [Atom::new(var, Op::AtLeast, min), Atom::new(var, Op::AtMost, max)];
    let missing = domains.gaps(var).iter().flat_map(move |&(low, high)| low.max(min)..=high.min(max));
    let bounds = bounds.into_iter().filter(|bound| bound.value.unsigned_abs() < i32::MAX as u64);
    bounds.chain(missing.map(move |value| Atom::new(var, Op::Differs, value)))
}

impl<'a> Explicit<'a> {
    /// `None` if the model does not suit.
    pub fn new(model: &'a Model, better: Option<Atom>) -> Option<Self> {
        let (mut root, vars) = (model.domains.clone(), 0..model.domains.count());
        let is_narrow = |&(low, high): &(i64, i64)| high.abs_diff(low) < WIDEST_GAP;
        (model.suits_pumpkin && vars.clone().all(|var| root.gaps(var).iter().all(is_narrow))).then_some(())?;
        // A constant has no name there.
        let mut facts = vec![Vec::new(); vars.len()];
        for variable in model.variables.values() {
            if let &pawl_checker::model::Variable::Number { var, .. } = variable {
                facts[var] = describe(var, &root).map(|atom| (atom, None)).collect();
            }
        }
        better.into_iter().for_each(|better| _ = root.require(better));
        Some(Self { model, better, root, facts, nogoods: FxHashMap::default() })
    }

    pub fn forget(&mut self, step: usize) {
        self.nogoods.remove(&step);
    }

    pub fn write(&mut self, Nogood { step, atoms, mut touched, hints }: Nogood, lines: &mut Lines) -> io::Result<u64> {
        let (mut root, mut inferences) = (std::mem::take(&mut self.root), Vec::new());
        let mut hints = Vec::from_iter(hints.into_iter().map(|hint| self.with_root_premises(hint, &mut root)));
        root.refute(&atoms, |domains| {
            hints.drain(..).flatten().any(|mut inference| {
                if inference.label == "nogood" {
                    let open = inference.premises.iter().position(|&atom| !domains.entails(atom));
                    inference.conclusion = open.map(|place| !inference.premises.swap_remove(place));
                }
                let applies = inference.premises.iter().all(|&premise| domains.entails(premise));
                let has_failed = applies && inference.conclusion.is_none_or(|conclusion| !domains.assume(conclusion));
                inferences.push(inference);
                has_failed
            })
        });
        let mentioned = inferences.iter().flat_map(|inference| inference.premises.iter().chain(&inference.conclusion));
        touched.extend(mentioned.chain(&atoms).chain(&self.better).map(|atom| atom.var));
        touched.sort_unstable();
        touched.dedup();
        let facts = touched.into_iter().flat_map(|var| &self.facts[var]).map(|&(atom, source)| Inference {
            premises: self.better.into_iter().filter(|_| source.is_some()).collect(),
            conclusion: Some(atom),
            source,
            label: if source.is_some() { "nogood" } else { "initial_domain" },
        });
        let numbers =
            facts.chain(inferences).map(|inference| inference.write(lines)).collect::<io::Result<Vec<_>>>()?;
        let (number, whole) = (lines.step("n"), Vec::from_iter(atoms.iter().copied().chain(self.better)));
        let line = whole.iter().fold(lines, |lines, &atom| lines.atom(atom)).number(0);
        numbers.into_iter().fold(line, Lines::number).end()?;
        if let [only] = atoms[..] {
            _ = root.require(!only);
            let facts = &mut self.facts[only.var];
            facts.retain(|fact| fact.0.op != (!only).op || fact.0.op == Op::Differs || !is_weaker(fact.0, !only));
            facts.push((!only, Some(number)));
        }
        self.root = root;
        self.nogoods.insert(step, (number, whole));
        Ok(number)
    }

    /// `None` if the root's domains alone give the inference, which Pumpkin would refuse.
    fn with_root_premises(&self, hint: Hint, root: &mut Domains) -> Option<Inference> {
        let (constraint, mut premises, mut conclusion) = match hint {
            Hint::Inference { constraint, premises, conclusion } => (constraint, premises, conclusion),
            Hint::Nogood(step) => {
                let (number, atoms) = self.nogoods[&step].clone();
                return Some(Inference { premises: atoms, conclusion: None, source: Some(number), label: "nogood" });
            }
        };
        // Each constraint is one part.
        let part = &self.model.parts[constraint as usize - 1];
        let (mut vars, mut is_possible) = (scope(part), false);
        root.refute(&Vec::from_iter(premises.iter().copied().chain(conclusion.map(|atom| !atom))), |domains| {
            is_possible = true;
            if let Relation::AllDifferent { items, .. } = &part.relation {
                vars = hall_set(items, domains);
            }
            true
        });
        premises
            .retain(|premise| vars.contains(&premise.var) || !matches!(part.relation, Relation::AllDifferent { .. }));
        conclusion.take_if(|conclusion| !vars.contains(&conclusion.var));
        vars.retain(|&var| !self.facts[var].is_empty());
        premises.extend(vars.into_iter().flat_map(|var| describe(var, root)));
        let label = match part.relation {
            Relation::AllDifferent { .. } => "all_different",
            Relation::Cumulative { .. } => "time_table",
            _ => "linear_bounds",
        };
        is_possible.then_some(Inference { premises, conclusion, source: Some(constraint), label })
    }
}

/// Of two bounds on one side of a variable.
fn is_weaker(old: Atom, new: Atom) -> bool {
    if new.op == Op::AtLeast { old.value <= new.value } else { old.value >= new.value }
}

/// Items that together have fewer values than they are. Pumpkin's rule takes no others among the premises.
fn hall_set(items: &[Var], domains: &mut Domains) -> Vec<Var> {
    let mut items = items.to_vec();
    items.sort_by_key(|&item| domains.width(item));
    let mut is_refuted = |items: &[Var]| {
        let relation = Relation::AllDifferent { items: items.into(), except: Ranges::default() };
        Part { control: Control::ALWAYS, relation }.is_refuted(domains)
    };
    let lengths = Vec::from_iter(0..items.len());
    items.truncate(lengths.partition_point(|&length| !is_refuted(&items[..length])));
    for place in (0..items.len()).rev() {
        let item = items.remove(place);
        if !is_refuted(&items) {
            items.insert(place, item);
        }
    }
    items
}

impl Inference {
    fn write(&self, lines: &mut Lines) -> io::Result<u64> {
        let step = lines.step("i");
        self.premises.iter().for_each(|&premise| _ = lines.atom(premise));
        lines.number(0);
        self.conclusion.into_iter().for_each(|conclusion| _ = lines.atom(conclusion));
        self.source.into_iter().for_each(|source| _ = lines.text(" c:").digits(source));
        lines.text(" l:").text(self.label).end().map(|()| step)
    }
}
