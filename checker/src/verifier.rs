//! Replays a proof, line by line.
//!
//! Whatever it keeps is true of every solution that is better than the proof's own, if that has one: the domains,
//! the nogoods and the rows. So once the domains are empty, there is no such solution.

use std::io::BufRead;
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use rustc_hash::FxHashMap;

use crate::domains::{Atom, Domains, LIMIT, Op, Var};
use crate::linear::{Sum, Term};
use crate::model::{Control, Model, Objective, Part, Relation, Variable};
use crate::verdict::{Claim, Verdict};
use crate::words::Words;

/// Returns what the proof shows of the model, or its first line that is not valid.
pub fn check(model: &Model, mut proof: impl BufRead) -> Result<Verdict> {
    let (mut verifier, mut line) = (Verifier::new(model), Vec::new());
    for number in 1u64.. {
        line.clear();
        if proof.read_until(b'\n', &mut line).context("cannot read it")? == 0 {
            break;
        }
        verifier.replay(&mut Words(&line)).with_context(|| format!("line {number}"))?;
    }
    verifier.close_solution()?;
    let is_solved = model.objective.is_none() && verifier.solution.is_some();
    let claim = verifier.claim.or(is_solved.then_some(Claim::Satisfiable));
    Ok(Verdict {
        claim: claim.context("it has no conclusion: is it cut off?")?,
        assumes_64_bits: model.assumes_64_bits,
    })
}

struct Verifier<'a> {
    model: &'a Model,
    domains: Domains,
    is_refuted: bool,
    atoms: Vec<Atom>,
    /// Whether each line so far has given a variable its value in the solution.
    is_in_solution: bool,
    /// The objective's value in the solution, once that is checked.
    solution: Option<i64>,
    last_step: u64,
    /// The inferences since the last nogood, in rising order. Each is a nogood in `inferred`.
    inferences: Vec<(u64, Range<usize>)>,
    inferred: Vec<Atom>,
    nogoods: FxHashMap<u64, Box<[Atom]>>,
    /// Combinations and definitions.
    rows: FxHashMap<u64, Part>,
    claim: Option<Claim>,
}

impl<'a> Verifier<'a> {
    fn new(model: &'a Model) -> Self {
        Self {
            model,
            domains: model.domains.clone(),
            is_refuted: model.has_empty_domain,
            atoms: Vec::new(),
            is_in_solution: true,
            solution: None,
            last_step: model.ends.len() as u64,
            inferences: Vec::new(),
            inferred: Vec::new(),
            nogoods: FxHashMap::default(),
            rows: FxHashMap::default(),
            claim: None,
        }
    }

    fn replay(&mut self, words: &mut Words) -> Result<()> {
        let kind = words.word();
        ensure!(self.claim.is_none() || kind.is_empty(), "it follows the conclusion");
        if !matches!(kind, b"a" | b"") {
            self.close_solution()?;
        }
        match kind {
            b"a" => self.define_atom(words)?,
            b"i" => self.infer(words)?,
            b"n" => self.deduce(words)?,
            b"r" => self.combine(words)?,
            b"v" => self.define_variable(words)?,
            b"d" => self.delete(words)?,
            b"c" => self.conclude(words)?,
            b"" => {}
            _ => bail!("expected a, i, n, r, v, d or c"),
        }
        ensure!(words.peek().is_none(), "expected the end of the line");
        Ok(())
    }

    /// A name of the model, or `_` and a number.
    fn variable(&self, words: &mut Words) -> Result<Var> {
        let name = String::from_utf8_lossy(words.word());
        let var =
            match (name.strip_prefix('_').and_then(|number| number.parse().ok()), self.model.variables.get(&*name)) {
                (Some(var), _) | (_, Some(&Variable::Number { var, .. })) => var,
                _ => usize::MAX,
            };
        Some(var).filter(|&var| var < self.domains.count()).with_context(|| format!("there is no integer `{name:.40}`"))
    }

    /// `a ID [VARIABLE OP VALUE]`
    fn define_atom(&mut self, words: &mut Words) -> Result<()> {
        ensure!(words.number::<usize>()? == self.atoms.len() + 1, "expected atom {}", self.atoms.len() + 1);
        ensure!(words.takes("["), "expected `[`");
        let var = self.variable(words)?;
        let op = match words.word() {
            b">=" => Op::AtLeast,
            b"<=" => Op::AtMost,
            b"==" => Op::Equals,
            b"!=" => Op::Differs,
            _ => bail!("expected >=, <=, == or !="),
        };
        let atom = Atom::new(var, op, words.number()?);
        ensure!(words.takes("]"), "expected `]`");
        if op != Op::Equals {
            self.close_solution()?;
        }
        self.atoms.push(atom);
        Ok(())
    }

    fn atom(&self, code: i64) -> Result<Atom> {
        let atom = usize::try_from(code.unsigned_abs()).ok().and_then(|number| self.atoms.get(number.checked_sub(1)?));
        atom.map(|&atom| if code < 0 { !atom } else { atom }).with_context(|| format!("there is no atom {code}"))
    }

    /// Adds to `inferred` the atoms up to a zero, or to the last number.
    fn read_atoms(&mut self, words: &mut Words) -> Result<()> {
        while words.has_number() {
            match words.number()? {
                0 => break,
                code => self.inferred.push(self.atom(code)?),
            }
        }
        Ok(())
    }

    fn new_step(&mut self, words: &mut Words) -> Result<u64> {
        let step = words.number()?;
        ensure!(step > self.last_step, "step {step} does not come after {}", self.last_step);
        self.last_step = step;
        Ok(step)
    }

    /// If the proof opens with equalities, they are a solution. From then on only better ones count.
    fn close_solution(&mut self) -> Result<()> {
        if !std::mem::take(&mut self.is_in_solution) || self.atoms.is_empty() {
            return Ok(());
        }
        let mut values = self.domains.clone();
        let stray = self.atoms.iter().position(|&atom| self.is_refuted || !values.require(atom));
        stray.map_or(Ok(()), |at| bail!("the solution's atom {} is outside its variable's domain", at + 1))?;
        let open = (0..values.count()).find(|&var| values.value(var).is_none());
        open.map_or(Ok(()), |var| bail!("the solution has no value for `_{var}`"))?;
        if let Some(violated) = self.model.parts.iter().position(|part| part.is_refuted(&mut values)) {
            bail!("the solution violates constraint {}", self.model.constraint_of(violated));
        }
        self.solution = Some(self.model.objective.map_or(0, |objective| values.min(objective.var)));
        if let Some(bound) = self.bound() {
            self.is_refuted = !self.domains.require(!bound);
        }
        Ok(())
    }

    /// That the objective is no better than in the solution.
    fn bound(&self) -> Option<Atom> {
        let Objective { var, is_minimised, .. } = self.model.objective?;
        Some(Atom::new(var, if is_minimised { Op::AtLeast } else { Op::AtMost }, self.solution?))
    }

    /// `i ID PREMISES [0 CONCLUSION] [c:SOURCE] [l:LABEL]`
    fn infer(&mut self, words: &mut Words) -> Result<()> {
        let (step, start) = (self.new_step(words)?, self.inferred.len());
        self.read_atoms(words)?;
        if words.has_number() {
            self.inferred.push(!self.atom(words.number()?)?);
        }
        let source = if words.takes("c:") { Some(words.number()?) } else { None };
        let place = if words.takes("l:part_") { words.number()? } else { 0 };
        if words.takes("l:") {
            words.word();
        }
        let assumed = &self.inferred[start..];
        let part = source.and_then(|source| self.model.part(source, place).or_else(|| self.rows.get(&source)));
        let is_valid = match (source, part) {
            _ if self.is_refuted => true,
            (None, _) => self.domains.refute(assumed, |_| false),
            (_, Some(part)) => self.domains.refute(assumed, |domains| part.is_refuted(domains)),
            (Some(source), None) => {
                let nogood = self.nogoods.get(&source).with_context(|| format!("there is no constraint {source}"))?;
                self.domains.refute(assumed, |domains| nogood.iter().all(|&atom| domains.entails(atom)))
            }
        };
        ensure!(
            is_valid,
            "inference {step} does not follow from {}",
            source.map_or("the domains".into(), |source| format!("constraint {source}"))
        );
        self.inferences.push((step, start..self.inferred.len()));
        Ok(())
    }

    /// `n ID ATOMS [0 HINTS]`, by reverse unit propagation.
    fn deduce(&mut self, words: &mut Words) -> Result<()> {
        let (step, start) = (self.new_step(words)?, self.inferred.len());
        self.read_atoms(words)?;
        let (atoms, mut hints) = (&self.inferred[start..], Vec::new());
        while words.has_number() {
            let hint = words.number()?;
            hints.push(match self.inferences.binary_search_by_key(&hint, |inference| inference.0) {
                Ok(at) => &self.inferred[self.inferences[at].1.clone()],
                Err(_) => self.nogoods.get(&hint).with_context(|| format!("there is no inference or nogood {hint}"))?,
            });
        }
        let fails = |domains: &mut Domains| hints.iter().any(|hint| !propagate(hint, domains));
        ensure!(self.is_refuted || self.domains.refute(atoms, fails), "nogood {step} does not follow from its hints");
        self.is_refuted |= match *atoms {
            [] => true,
            [only] => !self.domains.require(!only),
            [Atom { var, op: Op::AtLeast, value: low }, Atom { var: same, op: Op::AtMost, value: high }] => {
                var == same && !self.domains.exclude(var, (low, high))
            }
            _ => false,
        };
        self.nogoods.insert(step, atoms.into());
        self.inferences.clear();
        self.inferred.clear();
        Ok(())
    }

    /// `r ID (MULTIPLIER SOURCE[.PART])... [/ DIVISOR CONSTANT (WEIGHT TERM)...]`
    fn combine(&mut self, words: &mut Words) -> Result<()> {
        let (step, mut rows) = (self.new_step(words)?, Vec::new());
        while words.has_number() {
            let (multiplier, source): (i128, _) = (words.number()?, words.number()?);
            let place = if words.takes(".") { words.number()? } else { 0 };
            let row = match (self.model.part(source, place), self.rows.get(&source), self.nogoods.get(&source)) {
                (Some(part), ..) => part.row(multiplier > 0, &self.model.domains),
                (_, Some(part), _) => part.row(multiplier > 0, &self.domains),
                (.., Some(nogood)) => {
                    let terms = nogood.iter().map(|&atom| (1, Term::Truth(atom)));
                    Sum::new(terms.collect(), 1 - nogood.len() as i128, &self.domains)
                }
                _ => bail!("there is no constraint {source}"),
            };
            rows.push((multiplier.abs(), row.with_context(|| format!("constraint {source}"))?));
        }
        let mut sum = Sum::combine(rows.iter().map(|(multiplier, row)| (*multiplier, row)), &self.domains)?;
        if words.takes("/") {
            let (divisor, constant) = (words.number()?, words.number()?);
            let cut = Sum::new(self.read_terms(words)?, constant, &self.domains)?;
            // Then `divisor * cut < sum + divisor <= divisor`, and the cut is whole.
            let excess = Sum::combine([(divisor, &cut), (-1, &sum)], &self.domains)?.greatest(&self.domains);
            ensure!(self.is_refuted || 0 < divisor && excess < divisor, "row {step} does not follow by rounding");
            sum = cut;
        }
        self.rows.insert(step, Part { control: Control::ALWAYS, relation: Relation::AtMostZero(sum) });
        Ok(())
    }

    /// `(WEIGHT TERM)...`, each a variable or an atom.
    fn read_terms(&self, words: &mut Words) -> Result<Vec<(i128, Term)>> {
        let mut terms = Vec::new();
        while words.has_number() {
            let weight = words.number()?;
            terms.push(match words.has_number() {
                true => (weight, Term::Truth(self.atom(words.number()?)?)),
                false => (weight, Term::Value(self.variable(words)?)),
            });
        }
        Ok(terms)
    }

    /// `v ID (WEIGHT TERM)...`: the next variable is this sum.
    fn define_variable(&mut self, words: &mut Words) -> Result<()> {
        let (step, mut terms) = (self.new_step(words)?, self.read_terms(words)?);
        let (least, most) = Sum::new(terms.clone(), 0, &self.domains)?.bounds(&self.domains);
        ensure!(least.abs().max(most.abs()) <= LIMIT.into(), "the new variable may exceed 64 bits");
        terms.push((-1, Term::Value(self.domains.add(least as i64, most as i64))));
        let relation = Relation::Zero(Sum::new(terms, 0, &self.domains)?);
        self.rows.insert(step, Part { control: Control::ALWAYS, relation });
        Ok(())
    }

    /// `d ID...`
    fn delete(&mut self, words: &mut Words) -> Result<()> {
        while words.has_number() {
            let step = words.number()?;
            let is_known = self.nogoods.remove(&step).is_some() || self.rows.remove(&step).is_some();
            ensure!(is_known, "there is no nogood or row {step}");
        }
        Ok(())
    }

    /// `c UNSAT`, or `c ATOM` with the bound on the objective.
    fn conclude(&mut self, words: &mut Words) -> Result<()> {
        ensure!(self.is_refuted, "the steps end in no contradiction");
        if words.takes("UNSAT") {
            ensure!(self.solution.is_none(), "the proof itself has a solution");
            self.claim = Some(Claim::Unsatisfiable);
            return Ok(());
        }
        let (bound, objective) =
            self.bound().zip(self.model.objective).context("a bound needs a solution and an objective")?;
        ensure!(self.atom(words.number()?)? == bound, "the bound is not the objective of the solution");
        self.claim = Some(Claim::Optimal { numerator: bound.value, denominator: objective.denominator });
        Ok(())
    }
}

/// Falsifies a nogood's one atom that does not hold. False if that is impossible.
fn propagate(nogood: &[Atom], domains: &mut Domains) -> bool {
    let mut open = nogood.iter().filter(|&&atom| !domains.entails(atom));
    match open.next() {
        None => false,
        Some(&last) if open.all(|&atom| atom == last) => domains.assume(!last),
        Some(_) => true,
    }
}
