//! The steps of a logged run, in blocks of words that can be read in either order. All but the last are in a file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

use super::origin::{Origin, OriginKind};

const BLOCK_WORDS: usize = 1 << 22;

/// Twice an atom's place in [`Log::atoms`](super::Log::atoms), and one more for its negation.
pub type Code = u32;
pub const TRUE: Code = 0;
pub const FALSE: Code = 1;

/// A step begins with its kind and its length.
mod kind {
    pub const NOGOOD: u32 = 0;
    pub const COMBINATION: u32 = 1;
    pub const DEFINITION: u32 = 2;
}

pub enum Step<'a> {
    /// It follows from the root's domains by its hints. Those domains may matter for the `touched` variables, though
    /// no atom speaks of them.
    Nogood { atoms: &'a [Code], touched: &'a [u32], hints: Hints<'a> },
    /// The rows of these origins, each times a multiplier whose sign chooses its side. With a cut, the row is that.
    Combination { rows: Vec<(i64, Origin)>, cut: Option<Cut<Term>> },
    /// An engine variable is the sum of these weighted terms.
    Definition { variable: usize, terms: Vec<(i64, Term)> },
}

/// `Σ terms + constant <= 0`, which follows from a combination over `divisor` by rounding, within the root's domains.
pub struct Cut<T> {
    pub divisor: i64,
    pub constant: i64,
    pub terms: Vec<(i64, T)>,
}

#[derive(Clone, Copy)]
pub enum Term {
    Variable(usize),
    Atom(Code),
}

pub enum Hint<'a> {
    Nogood(usize),
    Inference { origin: Origin, premises: &'a [Code], conclusion: Code },
}

#[derive(Clone)]
pub struct Hints<'a>(&'a [u32]);

impl<'a> Iterator for Hints<'a> {
    type Item = Hint<'a>;

    fn next(&mut self) -> Option<Hint<'a>> {
        let origin = Origin(*self.0.split_off_first()?);
        if let OriginKind::Nogood(step) = origin.kind() {
            return Some(Hint::Nogood(step));
        }
        let conclusion = *self.0.split_off_first()?;
        Some(Hint::Inference { origin, conclusion, premises: take_list(&mut self.0) })
    }
}

/// Adds a hint's words. A nogood needs no more than its origin.
pub(super) fn push_hint(
    words: &mut Vec<u32>,
    origin: Origin,
    premises: impl IntoIterator<Item = Code>,
    conclusion: Code,
) {
    words.push(origin.0);
    if !matches!(origin.kind(), OriginKind::Nogood(_)) {
        words.push(conclusion);
        push_list(words, premises);
    }
}

fn push_list(words: &mut Vec<u32>, items: impl IntoIterator<Item = u32>) {
    let start = words.len();
    words.push(0);
    words.extend(items);
    words[start] = (words.len() - start - 1) as u32;
}

fn take_list<'a>(words: &mut &'a [u32]) -> &'a [u32] {
    let list;
    (list, *words) = words[1..].split_at(words[0] as usize);
    list
}

fn halves(number: i64) -> [u32; 2] {
    [number as u32, (number >> 32) as u32]
}

fn whole(words: &[u32]) -> i64 {
    i64::from(words[1]) << 32 | i64::from(words[0])
}

fn term_words(terms: &[(i64, Term)]) -> impl Iterator<Item = u32> {
    let words = |&(weight, term): &(i64, Term)| match term {
        Term::Variable(variable) => [halves(weight), [0, variable as u32]],
        Term::Atom(code) => [halves(weight), [1, code]],
    };
    terms.iter().flat_map(words).flatten()
}

fn terms(words: &[u32]) -> Vec<(i64, Term)> {
    let term = |words: &[u32]| if words[2] == 0 { Term::Variable(words[3] as usize) } else { Term::Atom(words[3]) };
    words.chunks(4).map(|words| (whole(words), term(words))).collect()
}

pub struct Trace {
    /// Where the file goes. It has no name, so nothing is left of it however the run ends.
    folder: PathBuf,
    file: Option<File>,
    /// Where each block of the file ends, in bytes.
    ends: Vec<u64>,
    last: Vec<u32>,
    steps: usize,
    /// The first that writing met. The trace is then incomplete.
    pub error: Option<io::Error>,
}

impl Trace {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, file: None, ends: Vec::new(), last: Vec::new(), steps: 0, error: None }
    }

    pub fn step_count(&self) -> usize {
        self.steps
    }

    pub fn word_count(&self) -> u64 {
        self.ends.last().map_or(0, |bytes| bytes / 4) + self.last.len() as u64
    }

    pub fn block_count(&self) -> usize {
        self.ends.len() + 1
    }

    /// `hints` are words from [`push_hint`].
    pub(super) fn add_nogood(&mut self, atoms: &[Code], touched: &[u32], hints: impl Iterator<Item = u32>) -> Origin {
        Origin::nogood(self.add(kind::NOGOOD, |words| {
            push_list(words, atoms.iter().copied());
            push_list(words, touched.iter().copied());
            words.extend(hints);
        }))
    }

    pub(super) fn add_combination(&mut self, rows: &[(i64, Origin)], cut: Option<Cut<Term>>) -> Origin {
        Origin::row(self.add(kind::COMBINATION, |words| {
            push_list(
                words,
                rows.iter().flat_map(|&(multiplier, origin)| halves(multiplier).into_iter().chain([origin.0])),
            );
            if let Some(Cut { divisor, constant, terms }) = cut {
                words.extend([divisor, constant].into_iter().flat_map(halves).chain(term_words(&terms)));
            }
        }))
    }

    pub(super) fn add_definition(&mut self, variable: usize, terms: &[(i64, Term)]) -> Origin {
        Origin::row(
            self.add(kind::DEFINITION, |words| words.extend([variable as u32].into_iter().chain(term_words(terms)))),
        )
    }

    fn add(&mut self, kind: u32, fill: impl FnOnce(&mut Vec<u32>)) -> usize {
        let start = self.last.len() + 1;
        self.last.extend([kind, 0]);
        fill(&mut self.last);
        self.last[start] = (self.last.len() - start - 1) as u32;
        self.steps += 1;
        if self.last.len() >= BLOCK_WORDS {
            self.error = self.error.take().or_else(|| self.write_last().err());
            self.last.clear();
        }
        self.steps - 1
    }

    fn write_last(&mut self) -> io::Result<()> {
        if self.steps + BLOCK_WORDS > Origin::MOST {
            return Err(io::Error::other("it has too many steps"));
        }
        let mut file = self.file.take().map_or_else(|| tempfile::tempfile_in(&self.folder), Ok)?;
        file.write_all(Vec::from_iter(self.last.iter().map(|word| word.to_ne_bytes())).as_flattened())?;
        self.ends.push(file.stream_position()?);
        self.file = Some(file);
        Ok(())
    }

    pub fn block(&self, place: usize) -> io::Result<Block> {
        let Some((mut file, &end)) = self.file.as_ref().zip(self.ends.get(place)) else {
            return Ok(Block(self.last.clone()));
        };
        let start = file.seek(SeekFrom::Start(place.checked_sub(1).map_or(0, |before| self.ends[before])))?;
        let mut bytes = vec![[0; 4]; (end - start) as usize / 4];
        file.read_exact(bytes.as_flattened_mut())?;
        Ok(Block(bytes.into_iter().map(u32::from_ne_bytes).collect()))
    }
}

/// Whole steps.
pub struct Block(Vec<u32>);

impl Block {
    pub fn steps(&self) -> impl Iterator<Item = Step<'_>> {
        let mut rest = &self.0[..];
        std::iter::from_fn(move || {
            let (kind, mut words) = (*rest.split_off_first()?, take_list(&mut rest));
            Some(match kind {
                kind::NOGOOD => {
                    Step::Nogood { atoms: take_list(&mut words), touched: take_list(&mut words), hints: Hints(words) }
                }
                kind::COMBINATION => Step::Combination {
                    rows: take_list(&mut words).chunks(3).map(|row| (whole(row), Origin(row[2]))).collect(),
                    cut: words.get(4..).map(|rest| Cut {
                        divisor: whole(words),
                        constant: whole(&words[2..]),
                        terms: terms(rest),
                    }),
                },
                _ => Step::Definition { variable: words[0] as usize, terms: terms(&words[1..]) },
            })
        })
    }
}
