//! Cuts that are not in the programme. The deepest go in, unless they are nearly parallel; the others age out.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashSet, FxHasher};

use super::point::NEAR;
use crate::relaxation::row::{Column, Row};

/// A cut is forgotten when this many selections in a row have passed it over.
const OLDEST: u32 = 12;
const LEAST_EFFICACY: f64 = 1e-4;
/// The greatest cosine between two cuts of one selection.
const MOST_PARALLEL: f64 = 0.5;

struct Waiting {
    row: Row,
    fingerprint: u64,
    age: u32,
}

#[derive(Default)]
pub struct Pool {
    waiting: Vec<Waiting>,
    fingerprints: FxHashSet<u64>,
    pub work: u64,
}

/// The point's distance from the cut. A column does not count if its bound keeps it from moving towards the cut.
pub fn efficacy(row: &Row, columns: &[Column], values: &[f64]) -> f64 {
    let (activity, mut norm) = (row.activity(values), 0.0);
    let (violation, sign) = if activity > row.high { (activity - row.high, 1.0) } else { (row.low - activity, -1.0) };
    if violation <= 0.0 {
        return 0.0;
    }
    for &(column, weight) in &row.terms {
        let room = if sign * weight > 0.0 {
            values[column] - columns[column].low
        } else {
            columns[column].high - values[column]
        };
        norm += weight * weight * if room > NEAR { 1.0 } else { 0.01 };
    }
    violation / f64::sqrt(norm)
}

impl Pool {
    pub fn add(&mut self, row: Row) {
        let mut hasher = FxHasher::default();
        row.terms.iter().for_each(|&(column, weight)| (column, (weight as f32).to_bits()).hash(&mut hasher));
        [row.low, row.high].map(|side| (side as f32).to_bits()).hash(&mut hasher);
        if self.fingerprints.insert(hasher.finish()) {
            self.waiting.push(Waiting { row, fingerprint: hasher.finish(), age: 0 });
        }
    }

    /// Takes out at most `most` violated cuts.
    pub fn select(&mut self, columns: &[Column], values: &[f64], most: usize) -> Vec<Row> {
        let mut ranked = Vec::new();
        for (at, cut) in self.waiting.iter_mut().enumerate() {
            let efficacy = efficacy(&cut.row, columns, values);
            cut.age += 1;
            self.work += 10 + 2 * cut.row.terms.len() as u64;
            if efficacy > LEAST_EFFICACY {
                // Of two cuts that are about as deep, the shorter costs the simplex less.
                ranked.push((efficacy / (10.0 + cut.row.terms.len() as f64).sqrt(), at));
            }
        }
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        // For each column, the selected cuts that have it and their weights at unit length.
        let mut holders = rustc_hash::FxHashMap::<usize, Vec<(usize, f64)>>::default();
        let (mut selected, mut cosines) = (Vec::new(), Vec::new());
        for (_, at) in ranked {
            let cut = &mut self.waiting[at];
            let scale = cut.row.norm().recip() * if cut.row.activity(values) > cut.row.high { 1.0 } else { -1.0 };
            cosines.fill(0.0);
            for (column, weight) in &cut.row.terms {
                let others = holders.get(column).map_or(&[][..], Vec::as_slice);
                others.iter().for_each(|&(other, own)| cosines[other] += own * weight * scale);
                self.work += 8 + others.len() as u64;
            }
            if cosines.iter().all(|&cosine| cosine <= MOST_PARALLEL) {
                for &(column, weight) in &cut.row.terms {
                    holders.entry(column).or_default().push((selected.len(), weight * scale));
                }
                cosines.push(0.0);
                cut.age = u32::MAX;
                selected.push(std::mem::replace(&mut cut.row, Row::new(Vec::new(), 0.0, 0.0)));
            }
            if selected.len() >= most {
                break;
            }
        }
        for gone in self.waiting.extract_if(.., |cut| cut.age > OLDEST) {
            self.fingerprints.remove(&gone.fingerprint);
        }
        selected
    }
}
