//! No cut may cut off a solution. The solutions are enumerated, and each cut is evaluated in whole numbers.

mod globals;

use fastrand::Rng;
use num_rational::BigRational;

use super::*;
use crate::relaxation::ball::Ball;
use crate::simplex::{Limits, Outcome};

/// Floats are tried at multiples of one over this.
const GRID: f64 = 2.0;

struct Case {
    columns: Vec<Column>,
    rows: Vec<Row>,
    solutions: Vec<Vec<f64>>,
}

fn whole(random: &mut Rng, range: std::ops::RangeInclusive<i32>) -> f64 {
    f64::from(random.i32(range))
}

fn integer(low: f64, high: f64) -> Column {
    Column { low, high, is_integer: true }
}

/// Knapsacks, packings and equations through one point, over binaries, small integers and floats.
fn mixed_model(random: &mut Rng) -> (Vec<Column>, Vec<Row>) {
    let mut columns = vec![integer(0.0, 1.0); random.usize(4..=7)];
    for _ in 0..random.usize(..=2) {
        let low = whole(random, -2..=1);
        columns.push(Column { low, high: low + whole(random, 1..=3), is_integer: random.bool() });
    }
    let centre: Vec<f64> = columns.iter().map(|own| whole(random, own.low as i32..=own.high as i32)).collect();
    let rows = (0..random.usize(2..=9)).map(|_| {
        let (size, length) = [(1, 2), (1, 2), (1, 3), (6, 2), (5, 4), (30, 9)][random.usize(..6)];
        let chosen = random.choose_multiple(0..columns.len(), length);
        let mut weight = || whole(random, 1..=size) * if random.u8(..4) == 0 { -1.0 } else { 1.0 };
        let mut row = Row::new(chosen.into_iter().map(|column| (column, weight())).collect(), 0.0, 0.0);
        let (activity, slack) = (row.activity(&centre), whole(random, 0..=size / 2 + 1));
        (row.low, row.high) = match random.u8(..12) {
            0 => (activity, activity),
            1 => (activity - 2.0, activity + slack),
            2 | 3 => (activity - slack, f64::INFINITY),
            _ => (f64::NEG_INFINITY, activity + slack),
        };
        row
    });
    let rows = rows.collect();
    (columns, rows)
}

/// Three periods of lot sizing: what is made, its switch and the stock.
fn fixed_charge_model(random: &mut Rng) -> (Vec<Column>, Vec<Row>) {
    let (mut columns, mut rows) = (Vec::new(), Vec::new());
    for period in 0..3 {
        let (made, is_integer, demand) = (3 * period, random.bool(), whole(random, 0..=3));
        let amount = Column { low: 0.0, high: if is_integer { 16.0 } else { 6.0 }, is_integer };
        columns.extend([amount, integer(0.0, 1.0), Column { low: -whole(random, 0..=3).floor() % 2.0, ..amount }]);
        let (weight, limit) = if random.bool() { (-1.0, 0.0) } else { (1.0, 1.0) };
        let capacity = whole(random, 3..=6);
        rows.push(Row::new(vec![(made, 1.0), (made + 1, weight * capacity)], f64::NEG_INFINITY, limit * capacity));
        let mut balance = vec![(made, 1.0), (made + 2, -1.0)];
        balance.extend(made.checked_sub(1).map(|stock| (stock, 1.0)));
        rows.push(Row::new(balance, demand, demand));
    }
    (columns, rows)
}

impl Case {
    fn new(random: &mut Rng) -> Case {
        let (columns, rows) = if random.u8(..4) == 0 { fixed_charge_model(random) } else { mixed_model(random) };
        let mut case = Case { columns, rows, solutions: Vec::new() };
        case.enumerate(&mut Vec::new());
        // Disguises that keep every solution: inexact weights, a lost bound, and a row that holds only somewhere.
        for row in case.rows.iter_mut().filter(|_| random.u8(..5) == 0) {
            row.terms.iter_mut().for_each(|term| term.1 *= 0.1);
            (row.low, row.high, row.leeway) = (row.low * 0.1, row.high * 0.1, 1e-13);
        }
        if let Some(column) = case.columns.last_mut().filter(|_| random.u8(..4) == 0) {
            column.high = [f64::INFINITY, 1e12][random.usize(..2)];
        }
        if random.u8(..8) == 0 {
            let conditions = vec![crate::engine::Atom::FALSE];
            case.rows.push(Row { conditions, ..Row::new(vec![(0, 2.0), (1, 2.0), (2, 2.0)], f64::NEG_INFINITY, 3.0) });
        }
        case
    }

    fn enumerate(&mut self, values: &mut Vec<f64>) {
        let is_due = |row: &&Row| row.terms.iter().map(|term| term.0 + 1).max() == Some(values.len());
        if self.rows.iter().filter(is_due).any(|row| row.violation(values) > 0.0) {
            return;
        }
        let Some(&own) = self.columns.get(values.len()) else { return self.solutions.push(values.clone()) };
        let per_unit = if own.is_integer { 1.0 } else { GRID };
        for step in 0..=((own.high - own.low) * per_unit) as u32 {
            values.push(own.low + f64::from(step) / per_unit);
            self.enumerate(values);
            values.pop();
        }
    }

    /// All that the solutions show each literal to imply for the integers.
    fn probes(&self) -> Probes {
        let mut probes = Probes::default();
        for literal in (0..2 * self.columns.len()).filter(|literal| is_binary(self.columns[literal / 2])) {
            let kept = self.solutions.iter().filter(|solution| solution[literal / 2] == (literal % 2) as f64);
            for (column, &own) in self.columns.iter().enumerate().filter(|entry| entry.1.is_integer) {
                let values = kept.clone().map(|solution| solution[column]);
                let bounds = values.clone().reduce(f64::min).zip(values.reduce(f64::max));
                if let Some(bounds) = bounds.filter(|_| column != literal / 2) {
                    probes.note(literal, column, own, bounds);
                }
            }
        }
        probes
    }

    fn check(&self, cut: &Row) {
        for solution in self.solutions.iter().filter(|solution| cut.violation(solution) > -1e-6) {
            // The weights are at least a millionth and below a million, so this scale makes them whole.
            let scaled = |number: f64| number * 2f64.powi(90);
            assert!(cut.terms.iter().all(|term| scaled(term.1).fract() == 0.0 && term.1.abs() < 1e6));
            let terms =
                cut.terms.iter().map(|&(column, weight)| scaled(weight) as i128 * (GRID * solution[column]) as i128);
            let limit = scaled(GRID * cut.high).floor() as i128;
            assert!(
                terms.sum::<i128>() <= limit,
                "{cut:?} cuts off {solution:?} of {:?} {:?}",
                self.rows,
                self.columns
            );
        }
    }
}

/// Runs rounds of one family on many models, and returns how many cuts it checked.
fn check_family((family, separate): (Family, Separator), seeds: std::ops::Range<u64>) -> usize {
    let (mut checked, mut space) = (0, Workspace::default());
    for seed in seeds {
        let mut random = Rng::with_seed(seed);
        let (mut case, mut programme) = (Case::new(&mut random), Programme::new());
        case.columns.iter().for_each(|own| _ = programme.add_column(0.0, own.low, own.high.min(50.0)));
        let uses_probes = family == Family::ProbedBound || family == Family::Clique && seed % 2 == 0;
        let probes = if uses_probes { case.probes() } else { Probes::default() };
        for round in 0..8 {
            if round % 3 == 0 {
                (0..case.columns.len()).for_each(|column| programme.set_cost(column, whole(&mut random, -9..=5)));
            }
            case.rows[programme.row_count()..]
                .iter()
                .for_each(|row| _ = programme.add_row(&row.terms, row.low, row.high));
            if programme.solve(Limits::NONE) != Outcome::Optimal {
                break;
            }
            let rows: Vec<&Row> = case.rows.iter().collect();
            let (point, implications) =
                (Point::new(&case.columns, &rows, programme.values()), Implications::new(&case.columns, &rows));
            let mut round = Round::new(&point, &implications, &probes, &mut space, seed);
            separate(&mut round, &mut programme);
            let cuts = round.found;
            for cut in &cuts {
                assert!(cut.violation(programme.values()) > 0.0);
                case.check(cut);
            }
            checked += cuts.len();
            case.rows.extend(cuts);
        }
    }
    checked
}

#[test]
fn no_family_cuts_off_a_solution() {
    for family in FAMILIES {
        let checked = check_family(family, 0..1000);
        assert!(checked > 30, "{:?} gave only {checked} cuts", family.0);
    }
}

#[test]
fn balls_hold_the_exact_result() {
    let (mut random, exact) = (Rng::with_seed(1), |number: f64| BigRational::from_float(number).unwrap());
    for _ in 0..1000 {
        let (mut ball, mut truth) = (Ball::from(1.0), exact(1.0));
        for _ in 0..6 {
            let number = match random.u8(..3) {
                0 => whole(&mut random, 1..=9),
                1 => whole(&mut random, 1..=1 << 27),
                _ => (random.f64() - 0.5) * 10f64.powi(random.i32(-9..9)),
            };
            (ball, truth) = match random.u8(..4) {
                0 => (ball + number, truth + exact(number)),
                1 => (ball * number, truth * exact(number)),
                2 => (ball * Ball::from(number).recip(), truth / exact(number)),
                _ => ((ball * ball + 1.0).recip(), (&truth * &truth + exact(1.0)).recip()),
            };
            assert!(exact(ball.low()) <= truth && truth <= exact(ball.high()));
        }
    }
}

#[test]
fn the_pool_takes_deep_cuts_that_differ_and_forgets_the_rest() {
    let (columns, values) = ([integer(0.0, 1.0); 3], [0.9; 3]);
    let cut = |terms: &[(usize, f64)], high| Row::new(terms.to_vec(), f64::NEG_INFINITY, high);
    let (deep, parallel, other) =
        (cut(&[(0, 1.0), (1, 1.0)], 1.0), cut(&[(0, 2.0), (1, 3.0)], 4.0), cut(&[(2, 1.0)], 0.8));
    let mut cuts = Cuts::default();
    [&parallel, &other, &deep, &deep].into_iter().for_each(|row| cuts.offer(row.clone()));
    assert_eq!(cuts.select(&columns, &values, 9), [deep, other]);
    assert_eq!(cuts.select(&columns, &values, 9), std::slice::from_ref(&parallel));
    cuts.offer(parallel);
    (0..100).for_each(|_| assert_eq!(cuts.select(&columns, &[0.0; 3], 9), []));
    assert_eq!(cuts.select(&columns, &values, 9), []);
}
