//! From the kept steps of a trace to DRCP, in the checker's variables.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use pawl_checker::domains::{Atom, Op, Var};

use super::explicit::{self, Explicit};
use super::lines::Lines;
use super::run::Logged;
use super::trim::Kept;
use crate::engine::Relation;
use crate::engine::log::trace::{Code, Cut, FALSE, Hint, Hints, Step, Term};
use crate::engine::log::{Log, Origin, OriginKind};

struct Writer<'a, 'b> {
    log: &'a Log,
    lines: &'a mut Lines<'b>,
    /// By engine variable: the checker's, which is this much greater.
    variables: Vec<(Var, i64)>,
    next_var: Var,
    /// By half a code: its atom's number in the text, or zero.
    numbers: Vec<i64>,
    /// By step: its number in the text.
    steps: Vec<u64>,
    /// By part: its constraint, and its place there.
    parts: Vec<(usize, usize)>,
}

/// The proof's steps and its conclusion. False if it was stopped.
pub fn write(
    logged: &Logged,
    kept: &Kept,
    better: Option<Atom>,
    lines: &mut Lines,
    stop: &AtomicBool,
) -> io::Result<bool> {
    let mut explicit = Explicit::new(lines.model, better).filter(|_| !kept.has_rows);
    let (mut writer, trace) = (Writer::new(logged, lines), &logged.log.trace);
    let mut deletions = kept.deletions.iter().rev().peekable();
    for place in 0..trace.block_count() {
        for step in trace.block(place)?.steps() {
            let number = writer.steps.len();
            let written = match (step, &mut explicit) {
                _ if stop.load(Relaxed) => return Ok(false),
                _ if !kept.steps[number] => 0,
                (Step::Nogood { atoms, touched, hints }, Some(explicit)) => {
                    let nogood = writer.translated(number, atoms, touched, hints);
                    explicit.write(nogood, writer.lines)?
                }
                (Step::Nogood { atoms, hints, .. }, None) => writer.nogood(atoms, hints)?,
                (Step::Combination { rows, cut }, _) => writer.combination(&rows, cut)?,
                (Step::Definition { variable, terms }, _) => writer.definition(variable, &terms)?,
            };
            writer.steps.push(written);
            let is_due = |deletion: &&(u32, u32)| deletion.0 as usize == number;
            let deleted = std::iter::from_fn(|| deletions.next_if(is_due)).map(|deletion| deletion.1 as usize);
            match &mut explicit {
                Some(explicit) => deleted.for_each(|step| explicit.forget(step)),
                None => writer.delete(deleted)?,
            }
        }
    }
    match better {
        Some(better) => lines.text("c").atom(!better),
        None => lines.text("c UNSAT"),
    };
    lines.end().map(|()| true)
}

impl<'a, 'b> Writer<'a, 'b> {
    fn new(Logged { log, views }: &'a Logged, lines: &'a mut Lines<'b>) -> Self {
        // The engine's first two variables are the constants one and zero.
        let mut variables = vec![(0, -1), (0, 0)];
        variables.extend(
            views.iter().enumerate().filter(|(_, view)| view.var.variable() > 1).map(|(var, view)| (var, view.offset)),
        );
        let starts = [0].into_iter().chain(lines.model.ends.iter().copied());
        let sizes = starts.zip(&lines.model.ends).map(|(start, end)| end - start);
        let parts =
            sizes.zip(1..).flat_map(|(size, constraint)| (0..size).map(move |place| (constraint, place))).collect();
        Self {
            log,
            variables,
            next_var: views.len(),
            numbers: vec![0; log.atoms.len()],
            steps: Vec::new(),
            parts,
            lines,
        }
    }

    fn atom(&self, code: Code) -> Atom {
        let atom = self.log.atoms[code as usize / 2];
        let (var, offset) = self.variables[atom.var.variable()];
        let op = if atom.relation == Relation::AtLeast { Op::AtLeast } else { Op::Equals };
        let atom = Atom::new(var, op, atom.value.saturating_add(offset));
        if code % 2 == 1 { !atom } else { atom }
    }

    fn push_atom(&mut self, code: Code) {
        let place = code as usize / 2;
        if self.numbers[place] == 0 {
            self.numbers[place] = self.lines.code(self.atom(code & !1));
        }
        self.lines.number(if code % 2 == 1 { -self.numbers[place] } else { self.numbers[place] });
    }

    /// The number of a constraint or a step, and the place of the part.
    fn source(&self, origin: Origin) -> (u64, usize) {
        match origin.kind() {
            OriginKind::Part(part) => (self.parts[part].0 as u64, self.parts[part].1),
            OriginKind::Nogood(step) | OriginKind::Row(step) => (self.steps[step], 0),
            OriginKind::Known | OriginKind::Sequences => unreachable!("the log has no hint for these"),
        }
    }

    fn nogood(&mut self, atoms: &[Code], hints: Hints) -> io::Result<u64> {
        let mut numbers = Vec::new();
        for hint in hints {
            numbers.push(match hint {
                Hint::Nogood(step) => self.steps[step],
                Hint::Inference { origin, premises, conclusion } => self.inference(origin, premises, conclusion)?,
            });
        }
        let step = self.lines.step("n");
        atoms.iter().for_each(|&code| self.push_atom(code));
        numbers.into_iter().fold(self.lines.number(0), Lines::number).end().map(|()| step)
    }

    fn inference(&mut self, origin: Origin, premises: &[Code], conclusion: Code) -> io::Result<u64> {
        let (step, (source, place)) = (self.lines.step("i"), self.source(origin));
        premises.iter().for_each(|&code| self.push_atom(code));
        self.lines.number(0);
        if conclusion != FALSE {
            self.push_atom(conclusion);
        }
        self.lines.text(" c:").digits(source);
        if place > 0 {
            self.lines.text(" l:part_").digits(place);
        }
        self.lines.end().map(|()| step)
    }

    fn combination(&mut self, rows: &[(i64, Origin)], cut: Option<Cut<Term>>) -> io::Result<u64> {
        let step = self.lines.step("r");
        for &(multiplier, origin) in rows {
            let (source, place) = self.source(origin);
            self.lines.number(multiplier).number(source);
            if place > 0 {
                self.lines.text(".").digits(place);
            }
        }
        if let Some(Cut { divisor, constant, terms }) = cut {
            let constant = i128::from(constant) - self.excess(&terms);
            self.lines.text(" /").number(divisor).number(constant);
            self.push_terms(&terms);
        }
        self.lines.end().map(|()| step)
    }

    /// By how much a sum is greater over the checker's variables than over the engine's.
    fn excess(&self, terms: &[(i64, Term)]) -> i128 {
        let offset = |term| if let Term::Variable(variable) = term { self.variables[variable].1 } else { 0 };
        terms.iter().map(|&(weight, term)| i128::from(weight) * i128::from(offset(term))).sum()
    }

    fn push_terms(&mut self, terms: &[(i64, Term)]) {
        for &(weight, term) in terms {
            self.lines.number(weight);
            match term {
                Term::Atom(code) => self.push_atom(code),
                Term::Variable(variable) => {
                    let name = self.lines.name(self.variables[variable].0);
                    self.lines.text(" ").text(&name);
                }
            }
        }
    }

    fn definition(&mut self, variable: usize, terms: &[(i64, Term)]) -> io::Result<u64> {
        let step = self.lines.step("v");
        self.push_terms(terms);
        self.variables.resize(self.variables.len().max(variable + 1), (0, 0));
        self.variables[variable] = (self.next_var, self.excess(terms) as i64);
        self.next_var += 1;
        self.lines.end().map(|()| step)
    }

    fn delete(&mut self, steps: impl Iterator<Item = usize>) -> io::Result<()> {
        let mut steps = steps.map(|step| self.steps[step]).peekable();
        if steps.peek().is_none() {
            return Ok(());
        }
        steps.fold(self.lines.text("d"), Lines::number).end()
    }

    fn translated(&self, step: usize, atoms: &[Code], touched: &[u32], hints: Hints) -> explicit::Nogood {
        let translate = |codes: &[Code]| Vec::from_iter(codes.iter().map(|&code| self.atom(code)));
        let hint = |hint| match hint {
            Hint::Nogood(step) => explicit::Hint::Nogood(step),
            Hint::Inference { origin, premises, conclusion } => explicit::Hint::Inference {
                constraint: self.source(origin).0,
                premises: translate(premises),
                conclusion: (conclusion != FALSE).then(|| self.atom(conclusion)),
            },
        };
        let touched = touched.iter().map(|&variable| self.variables[variable as usize].0).collect();
        explicit::Nogood { step, atoms: translate(atoms), touched, hints: hints.map(hint).collect() }
    }
}
