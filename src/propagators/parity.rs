//! Xor constraints as one system, by Gauss-Jordan elimination.
//!
//! Each row has a basic column, which no other row has. When that is assigned, an open column of the row takes its
//! place. The rows then show all that the system implies, and backtracking has nothing to undo.

use super::throttle::Throttle;
use crate::engine::{Conflict, Domains, Lit, Priority, Propagator, Reason, Status, Subscriptions, because};

/// The columns add up to `is_odd`, modulo two.
#[derive(Clone)]
struct Row {
    words: Box<[u64]>,
    is_odd: bool,
    basic: usize,
}

fn has(words: &[u64], column: usize) -> bool {
    words[column / 64] >> (column % 64) & 1 == 1
}

fn ones(words: impl Iterator<Item = u64>) -> impl Iterator<Item = usize> {
    words.enumerate().flat_map(|(at, word)| {
        let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|&rest| rest != 0).map(move |rest| 64 * at + rest.trailing_zeros() as usize)
    })
}

impl Row {
    fn among<'a>(&'a self, mask: &'a [u64]) -> impl Iterator<Item = usize> {
        ones(self.words.iter().zip(mask).map(|(word, mask)| word & mask))
    }
}

pub struct Parities {
    /// By column, but for the last ones, which were eliminated.
    literals: Vec<Lit>,
    rows: Vec<Row>,
    throttle: Throttle,
}

impl Parities {
    /// Each equation lists columns, and says whether their sum is odd. Columns beyond the literals are unknowns that
    /// the search does not assign. Fails if the equations contradict each other.
    pub fn new(literals: Vec<Lit>, width: usize, equations: &[(Vec<usize>, bool)]) -> Result<Self, Conflict> {
        let row = |(columns, is_odd): &(Vec<usize>, bool)| {
            let mut words = vec![0u64; width.div_ceil(64)];
            columns.iter().for_each(|column| words[column / 64] ^= 1 << (column % 64));
            Row { words: words.into(), is_odd: *is_odd, basic: usize::MAX }
        };
        let mut system = Self { literals, rows: equations.iter().map(row).collect(), throttle: Throttle::ADAPTIVE };
        for at in 0..system.rows.len() {
            let Row { words, is_odd, .. } = &system.rows[at];
            // An unknown goes first, and takes its row with it.
            match words.iter().rposition(|&word| word != 0) {
                Some(last) => _ = system.pivot(at, 64 * last + words[last].ilog2() as usize),
                None if *is_odd => return Err(Conflict),
                None => {}
            }
        }
        system.rows.retain(|row| row.basic < system.literals.len());
        system.throttle = system.throttle.with_steps((system.rows.len() * width / 64) as u64);
        Ok(system)
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// Makes a column of this row basic, and returns the number of steps.
    fn pivot(&mut self, at: usize, column: usize) -> usize {
        let (source, mut steps) = (Row { basic: column, ..self.rows[at].clone() }, self.rows.len());
        for row in self.rows.iter_mut().filter(|row| has(&row.words, column)) {
            row.words.iter_mut().zip(&source.words).for_each(|(word, added)| *word ^= added);
            row.is_odd ^= source.is_odd;
            steps += source.words.len() / 2;
        }
        self.rows[at] = source;
        steps
    }

    fn mask(&self, holds: impl Fn(Lit) -> bool) -> Vec<u64> {
        let word = |literals: &[Lit]| literals.iter().rev().fold(0, |word, &lit| word << 1 | u64::from(holds(lit)));
        self.literals.chunks(64).map(word).collect()
    }

    fn filter(&mut self, domains: &mut Domains) -> Result<(), Conflict> {
        let (open, set) = (self.mask(|lit| domains.is_open(lit)), self.mask(|lit| domains.is_true(lit)));
        domains.charge(2 * self.literals.len() + self.rows.len() * (2 + open.len() / 2));
        for at in 0..self.rows.len() {
            let row = &self.rows[at];
            let entering = if has(&open, row.basic) { None } else { row.among(&open).next() };
            entering.inspect(|&column| domains.charge(self.pivot(at, column)));
        }
        for row in self.rows.iter().filter(|row| row.among(&open).all(|column| column == row.basic)) {
            let others = ones(row.words.iter().copied()).filter(|&column| column != row.basic);
            let count: u32 = row.words.iter().zip(&set).map(|(word, set)| (word & set).count_ones()).sum();
            let is_true = row.is_odd ^ (count % 2 == 1) ^ has(&set, row.basic);
            let literal = |column: usize, is_true| if is_true { self.literals[column] } else { !self.literals[column] };
            if !domains.is_true(literal(row.basic, is_true)) {
                let premises = Vec::from_iter(others.map(|column| literal(column, has(&set, column))));
                let explain = |_: &Domains, reason: &mut Reason| premises.iter().for_each(|&lit| reason.push(lit));
                domains.set_true(literal(row.basic, is_true), because(explain))?;
            }
        }
        Ok(())
    }
}

/// It only strengthens the constraints that the equations come from.
impl Propagator for Parities {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.literals.iter().for_each(|lit| on.fixed(lit.view()));
    }

    fn priority(&self) -> Priority {
        Priority::Slowest
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let (throttle, outcome) = self.throttle.run(domains, |domains| self.filter(domains));
        self.throttle = throttle;
        outcome.map(|()| Status::Active)
    }
}
