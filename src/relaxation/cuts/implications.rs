//! What single rows say about binary columns: the bounds that they switch, and which of them exclude each other.

use super::point::{activity_bounds, is_binary, true_terms};
use crate::relaxation::ball::{Ball, floor};
use crate::relaxation::row::{Column, Row};

/// A row with more pairs of a binary and another column gives no variable bounds.
const MOST_PAIRS: usize = 64;
/// No end of a column keeps more variable bounds than this.
const MOST_BOUNDS: usize = 32;

/// A binary column with a value: twice the column, plus the value.
pub type Literal = usize;

/// `sign * x <= limits[switch]`, for the column and sign that it is filed under.
#[derive(Clone, Copy, Debug)]
pub struct VariableBound {
    pub switch: usize,
    pub limits: [f64; 2],
}

impl VariableBound {
    pub fn slope(&self) -> Ball {
        Ball::from(self.limits[1]) - self.limits[0]
    }

    pub fn limit_at(&self, values: &[f64]) -> f64 {
        self.limits[0] + (self.limits[1] - self.limits[0]) * values[self.switch]
    }

    /// The switch's value that gives the lower limit.
    pub fn off(&self) -> usize {
        usize::from(self.limits[1] < self.limits[0])
    }
}

/// The greatest value of `sign * x`.
pub fn end(column: Column, sign: f64) -> f64 {
    if sign > 0.0 { column.high } else { -column.low }
}

#[derive(Default)]
pub struct Implications {
    /// By twice the column, plus one for an upper bound.
    bounds: Vec<Vec<VariableBound>>,
    /// At most one literal of each holds.
    pub cliques: Vec<Vec<Literal>>,
    pub cliques_of: Vec<Vec<usize>>,
}

impl Implications {
    pub fn new(columns: &[Column], rows: &[&Row]) -> Self {
        let mut found = Implications::default();
        found.bounds.resize(2 * columns.len(), Vec::new());
        found.cliques_of.resize(2 * columns.len(), Vec::new());
        for row in rows.iter().filter(|row| row.terms.iter().any(|term| is_binary(columns[term.0]))) {
            let sides = activity_bounds(row, columns);
            for sign in [1.0, -1.0].into_iter().filter(|&sign| end(sides, sign).is_finite()) {
                let terms: Vec<_> = true_terms(row).map(|(column, weight)| (column, weight * sign)).collect();
                found.read(&terms, end(sides, sign), columns);
            }
        }
        found
    }

    /// The variable bounds on `sign * x`, none weaker than the plain bound.
    pub fn bounds(&self, column: usize, sign: f64, own: Column) -> impl Iterator<Item = VariableBound> {
        let filed = self.bounds.get(2 * column + usize::from(sign > 0.0)).into_iter().flatten();
        filed.map(move |bound| VariableBound { limits: bound.limits.map(|limit| limit.min(end(own, sign))), ..*bound })
    }

    /// Reads `terms <= limit`.
    fn read(&mut self, terms: &[(usize, Ball)], limit: f64, columns: &[Column]) {
        let gain = |&(column, weight): &(usize, Ball)| (-weight).most(columns[column].low, columns[column].high);
        let unbounded = terms.iter().filter(|term| gain(term).is_infinite()).count();
        let slack =
            terms.iter().map(gain).filter(|gain| gain.is_finite()).fold(Ball::from(limit), |sum, gain| sum + gain);
        // What each literal takes from the slack.
        let binaries = terms.iter().filter(|term| is_binary(columns[term.0]));
        let load = |&(column, weight): &(usize, Ball)| {
            (2 * column + usize::from(weight.value > 0.0), weight.low().max(-weight.high()))
        };
        let mut loads: Vec<(Literal, f64)> = binaries.map(load).filter(|load| load.1 > 0.0).collect();
        if loads.len() * (terms.len() - loads.len()) <= MOST_PAIRS {
            for term in terms.iter().filter(|term| terms.len() <= 3 || !is_binary(columns[term.0])) {
                match (unbounded, gain(term).is_finite()) {
                    (0, _) => self.add_bounds(*term, slack - gain(term), &loads, columns[term.0]),
                    (1, false) => self.add_bounds(*term, slack, &loads, columns[term.0]),
                    _ => {}
                }
            }
        }
        if unbounded == 0 {
            loads.sort_by(|a, b| b.1.total_cmp(&a.1));
            self.add_cliques(&loads, slack.high());
        }
    }

    /// The term is at most `room`, less the load of any literal that holds.
    fn add_bounds(&mut self, (column, weight): (usize, Ball), room: Ball, loads: &[(Literal, f64)], own: Column) {
        let sign = weight.value.signum();
        let limit = |room: Ball| {
            let limit = (room * (weight * sign).recip()).high();
            if own.is_integer { floor(limit) } else { limit }.min(end(own, sign))
        };
        let (loose, filed) = (limit(room), &mut self.bounds[2 * column + usize::from(sign > 0.0)]);
        for &(literal, load) in loads.iter().filter(|load| load.0 / 2 != column) {
            let mut limits = [loose; 2];
            limits[literal % 2] = limit(room - load);
            if !loose.is_finite() || limits[literal % 2] > loose - 1e-6 * (1.0 + loose.abs()) {
                continue;
            } else if let Some(known) = filed.iter_mut().find(|known| known.switch == literal / 2) {
                known.limits = [0, 1].map(|value| known.limits[value].min(limits[value]));
            } else if filed.len() < MOST_BOUNDS {
                filed.push(VariableBound { switch: literal / 2, limits });
            }
        }
    }

    /// The heaviest literals form a clique, and each lighter one forms another with some of those.
    fn add_cliques(&mut self, loads: &[(Literal, f64)], slack: f64) {
        let clash = |a: usize, b: usize| (Ball::from(loads[a].1) + loads[b].1).low() > slack;
        let mut size = (1..loads.len()).take_while(|&at| clash(at - 1, at)).count() + 1;
        let mut allowance = 8 * loads.len();
        for lightest in size - 1..loads.len() {
            while size > 1 && !clash(size - 2, lightest) {
                size -= 1;
            }
            if size == 1 || size > allowance {
                break;
            }
            allowance -= size;
            let clique: Vec<Literal> = loads[..size - 1].iter().chain([&loads[lightest]]).map(|load| load.0).collect();
            clique.iter().for_each(|&literal| self.cliques_of[literal].push(self.cliques.len()));
            self.cliques.push(clique);
        }
    }
}
