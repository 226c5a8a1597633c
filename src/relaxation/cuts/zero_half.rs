//! Zero-half cuts: half the sum of some rows of integers, rounded down. Elimination modulo two finds rows whose sum has
//! an odd limit, little slack, and even weights on the columns that are not at a bound.

use super::point::NEAR;
use super::round::{LONGEST_ROW, Round};

const MOST_ROWS: usize = 800;
const MOST_CUTS: usize = 100;
/// A sum whose slack reaches 1 is not violated.
const MOST_SLACK: f64 = 0.95;

/// A sum of rows: a bit for each odd column, then one for each row in it.
struct Parity {
    bits: Vec<u64>,
    is_odd: bool,
    /// Of the rows, an estimate.
    slack: f64,
    is_pivot: bool,
}

impl Parity {
    fn has(&self, bit: usize) -> bool {
        self.bits[bit / 64] >> (bit % 64) & 1 == 1
    }

    fn ones(&self) -> impl Iterator<Item = usize> {
        self.bits.iter().enumerate().flat_map(|(word, &bits)| {
            let rests = std::iter::successors(Some(bits), |&rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(move |rest| 64 * word + rest.trailing_zeros() as usize)
        })
    }
}

fn is_odd(number: f64) -> bool {
    number as i64 % 2 != 0
}

impl Round<'_> {
    pub fn separate_zero_halves(&mut self) {
        let point = self.point;
        let (rows, columns) = self.parity_lines();
        let mut sums = self.parities(&rows, &columns);
        let costs: Vec<f64> =
            columns.iter().map(|&column| point.room(column)).chain(rows.iter().map(|&row| point.slack(row))).collect();
        let mut chosen: Vec<(usize, Vec<usize>)> = Vec::new();
        let mut consider = |sum: &Parity| {
            let mut total = 0.0;
            let is_violated = sum.ones().all(|bit| {
                total += costs[bit];
                total < MOST_SLACK
            });
            if sum.is_odd && is_violated {
                let members: Vec<usize> =
                    sum.ones().filter_map(|bit| Some(rows[bit.checked_sub(columns.len())?])).collect();
                chosen.push((members.iter().map(|&row| point.rows[row].terms.len()).sum(), members));
            }
        };
        for bit in 0..columns.len() {
            let pivots = (0..sums.len()).filter(|&at| !sums[at].is_pivot && sums[at].has(bit));
            let pivot = pivots.min_by(|&a, &b| sums[a].slack.total_cmp(&sums[b].slack));
            let Some(pivot) = pivot.filter(|_| self.has_time()) else { continue };
            let mut pivot = sums.swap_remove(pivot);
            for sum in sums.iter_mut().filter(|sum| sum.has(bit)) {
                sum.bits.iter_mut().zip(&pivot.bits).for_each(|(own, other)| *own ^= other);
                (sum.is_odd, sum.slack) = (sum.is_odd ^ pivot.is_odd, sum.slack + pivot.slack);
                self.space.other_work += 20 + 2 * sum.bits.len() as u64;
                if sum.is_odd {
                    consider(sum);
                }
            }
            self.space.other_work += 4 * sums.len() as u64;
            pivot.is_pivot = true;
            sums.push(pivot);
        }
        chosen.sort_unstable();
        chosen.dedup();
        for (_, members) in chosen.iter().take(MOST_CUTS) {
            self.space.base.clear();
            members.iter().for_each(|&row| self.space.base.add_row(point, row, 0.5 * point.tight_sign(row)));
            self.cut_from_base(&[1.0], false);
            if !self.has_time() && !self.found.is_empty() {
                return;
            }
        }
    }

    /// The tightest rows that can take part, and their odd columns that are off their bounds, furthest first.
    fn parity_lines(&mut self) -> (Vec<usize>, Vec<usize>) {
        let point = self.point;
        let odd_columns = |row: usize| {
            let odd = point.rows[row].terms.iter().filter(|term| is_odd(term.1) && point.room(term.0) > NEAR);
            odd.map(|term| term.0)
        };
        let mut rows: Vec<usize> = (0..point.rows.len()).collect();
        rows.retain(|&row| {
            let is_fit = point.bounds[point.width + row].is_integer && point.rows[row].terms.len() <= LONGEST_ROW;
            is_fit && point.slack(row) < MOST_SLACK && odd_columns(row).next().is_some()
        });
        self.random.shuffle(&mut rows);
        rows.sort_by_key(|&row| (point.slack(row) * 1e3) as u32);
        rows.truncate(MOST_ROWS);
        let mut columns: Vec<usize> = rows.iter().flat_map(|&row| odd_columns(row)).collect();
        self.space.other_work += 40 * columns.len() as u64;
        columns.sort_unstable_by(|&a, &b| point.room(b).total_cmp(&point.room(a)).then(a.cmp(&b)));
        columns.dedup();
        (rows, columns)
    }

    fn parities(&self, rows: &[usize], columns: &[usize]) -> Vec<Parity> {
        let point = self.point;
        let mut places = vec![None; point.width];
        columns.iter().enumerate().for_each(|(bit, &column)| places[column] = Some(bit));
        let nearer_is_odd = |variable: usize| {
            let (own, value) = (point.bounds[variable], point.values[variable]);
            is_odd(if value - own.low <= own.high - value { own.low } else { own.high })
        };
        let parity = |(at, &row): (usize, &usize)| {
            let odd_columns = point.rows[row].terms.iter().filter(|term| is_odd(term.1)).map(|term| term.0);
            let mut bits = vec![0; (columns.len() + rows.len()).div_ceil(64)];
            for bit in odd_columns.clone().filter_map(|column| places[column]).chain([columns.len() + at]) {
                bits[bit / 64] |= 1 << (bit % 64);
            }
            let is_odd =
                odd_columns.chain([point.width + row]).filter(|&variable| nearer_is_odd(variable)).count() % 2 == 1;
            Parity { bits, is_odd, slack: point.slack(row), is_pivot: false }
        };
        rows.iter().enumerate().map(parity).collect()
    }
}
