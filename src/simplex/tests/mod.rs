//! Small programmes are compared with rational arithmetic. Every answer's certificate is checked too, which is all
//! that the large ones need.

mod exact;

use fastrand::Rng;

use super::{Limits, Outcome, Programme, Snapshot};
use exact::{Dense, Truth, exact};

const INFINITY: f64 = f64::INFINITY;

/// A programme of small integers, and the same one in the solver with its rows and columns in other units.
struct Case {
    random: Rng,
    dense: Dense,
    programme: Programme,
    /// Of the columns, then of the rows.
    units: Vec<f64>,
    /// Most bounds hold at this point, many of them tightly.
    centre: Vec<f64>,
    decades: f64,
    density: f64,
    /// The chance that bounds ignore the centre, and that a column lacks a bound.
    wildness: f64,
}

impl Case {
    fn new(seed: u64, size: usize, decades: f64) -> Case {
        let mut random = Rng::with_seed(seed);
        let (width, height) = (random.usize(1 + size / 4..=size), random.usize(size / 4..=size));
        let density = ((2.0 + 6.0 * random.f64()) / width as f64).min(0.8);
        let wildness = [0.0, 0.3, 1.0, 2.0][random.usize(..4)] / size as f64;
        let (dense, programme, units, centre) = Default::default();
        let mut case = Case { random, dense, programme, units, centre, decades, density, wildness };
        (0..width).for_each(|_| case.add_column());
        (0..height).for_each(|_| case.add_row());
        case
    }

    fn width(&self) -> usize {
        self.dense.costs.len()
    }

    fn small(&mut self, size: i32) -> f64 {
        f64::from(self.random.i32(-size..=size))
    }

    fn draw_unit(&mut self) -> f64 {
        10f64.powf(self.decades * (2.0 * self.random.f64() - 1.0))
    }

    fn draw_bounds(&mut self, centre: f64, openness: f64) -> (f64, f64) {
        let centre = centre + if self.random.f64() < self.wildness { self.small(6) } else { 0.0 };
        let mut gap = || if self.random.f64() < openness { INFINITY } else { self.small(3).max(0.0) };
        (centre - gap(), centre + gap())
    }

    fn add_column(&mut self) {
        let (cost, centre, unit) = (self.small(4), self.small(3), self.draw_unit());
        let (low, high) = self.draw_bounds(centre, (3.0 * self.wildness).min(0.6));
        self.programme.add_column(cost * unit, low / unit, high / unit);
        self.units.insert(self.width(), unit);
        self.dense.bounds.insert(self.width(), (low, high));
        self.dense.rows.iter_mut().for_each(|row| row.push(0.0));
        self.dense.costs.push(cost);
        self.centre.push(centre);
    }

    fn add_row(&mut self) {
        let draw = |_| if self.random.f64() < self.density { f64::from(self.random.i32(-4..=4)) } else { 0.0 };
        let row: Vec<f64> = (0..self.dense.costs.len()).map(draw).collect();
        let (unit, (low, high)) = (self.draw_unit(), self.draw_bounds(dot(&row, &self.centre), 0.45));
        // Each term is given as two halves.
        let halves = row.iter().enumerate().map(|(column, value)| (column, 0.5 * value * self.units[column] / unit));
        self.programme.add_row(&halves.clone().chain(halves).collect::<Vec<_>>(), low / unit, high / unit);
        self.units.push(unit);
        self.dense.bounds.push((low, high));
        self.dense.rows.push(row);
    }

    fn change_bounds(&mut self) {
        let (width, variable) = (self.width(), self.random.usize(..self.units.len()));
        let (unit, row) = (self.units[variable], variable.checked_sub(width));
        let (low, high) = match row {
            Some(row) => self.draw_bounds(dot(&self.dense.rows[row], &self.centre), 0.45),
            None => self.draw_bounds(self.centre[variable], 0.1),
        };
        self.dense.bounds[variable] = (low, high);
        match row {
            Some(row) => self.programme.set_row_bounds(row, low / unit, high / unit),
            None => self.programme.set_bounds(variable, low / unit, high / unit),
        }
    }

    fn change(&mut self, snapshot: &mut Snapshot) {
        let width = self.width();
        match self.random.usize(..14) {
            0 | 9 => self.add_row(),
            1 if width < 10 => self.add_column(),
            2 if !self.dense.rows.is_empty() => {
                let dropped = self.random.usize(..self.dense.rows.len());
                self.programme.retain_rows(|row| row != dropped);
                self.dense.rows.remove(dropped);
                self.dense.bounds.remove(width + dropped);
                self.units.remove(width + dropped);
            }
            3 | 4 => {
                let column = self.random.usize(..width);
                self.dense.costs[column] = self.small(4);
                self.programme.set_cost(column, self.dense.costs[column] * self.units[column]);
            }
            5 | 6 => self.programme.save(snapshot),
            7 | 8 => _ = self.programme.restore(snapshot),
            _ => self.change_bounds(),
        }
    }

    /// The columns in the dense programme's units, followed by the rows' activities there.
    fn with_activities(&self, columns: &[f64]) -> Vec<f64> {
        let columns: Vec<f64> = columns.iter().zip(&self.units).map(|(value, unit)| value * unit).collect();
        columns.iter().copied().chain(self.dense.rows.iter().map(|row| dot(row, &columns))).collect()
    }

    /// The reduced costs for these multipliers of the rows, followed by the multipliers, in the dense units.
    fn priced(&self, multipliers: &[f64], cost_weight: f64) -> Vec<f64> {
        let duals: Vec<f64> = multipliers.iter().zip(&self.units[self.width()..]).map(|(y, unit)| y / unit).collect();
        let price = |column: usize| self.dense.rows.iter().zip(&duals).map(|(row, y)| row[column] * y).sum::<f64>();
        let reduced = (0..self.width()).map(|column| cost_weight * self.dense.costs[column] - price(column));
        reduced.chain(duals.iter().copied()).collect()
    }

    fn bound_from(&self, priced: &[f64], noise: f64) -> f64 {
        let terms = priced.iter().zip(&self.dense.bounds).filter(|(rate, _)| rate.abs() > noise);
        terms.map(|(&rate, &(low, high))| rate * if rate > 0.0 { low } else { high }).sum()
    }

    fn check_certificate(&self, outcome: Outcome) {
        let programme = &self.programme;
        let point = self.with_activities(programme.values());
        if matches!(outcome, Outcome::Optimal | Outcome::Unbounded) {
            for (value, &(low, high)) in point.iter().zip(&self.dense.bounds) {
                assert!(low - 1e-5 <= *value && *value <= high + 1e-5, "{value} is outside {low}..{high}");
            }
        }
        let priced = self.priced(programme.duals(), 1.0);
        for ((reduced, unit), expected) in programme.reduced_costs().iter().zip(&self.units).zip(&priced) {
            assert!(close(reduced / unit, *expected), "the reduced cost is {expected}, not {}", reduced / unit);
        }
        match outcome {
            Outcome::Optimal | Outcome::Cutoff => {
                assert!(close(programme.objective(), dot(&self.dense.costs, &point)));
                assert!(close(programme.objective(), self.bound_from(&priced, 1e-7)));
            }
            Outcome::Infeasible => {
                let priced = self.priced(programme.infeasibility_ray(), 0.0);
                let size = largest(&priced);
                assert!(self.bound_from(&priced, 1e-9 * size) > 1e-7 * size);
            }
            Outcome::Unbounded => {
                let ray = self.with_activities(programme.unbounded_ray());
                let noise = 1e-8 * largest(&ray);
                assert!(dot(&self.dense.costs, &ray) < -noise);
                for (&step, &(low, high)) in ray.iter().zip(&self.dense.bounds) {
                    assert!(step.abs() <= noise || if step > 0.0 { high } else { low }.is_infinite());
                }
            }
            Outcome::WorkLimit | Outcome::Failed => panic!("the solve ended with {outcome:?}"),
        }
    }

    /// Solves in one go or in many small ones, sometimes with a cutoff.
    fn solve(&mut self) -> Outcome {
        let work = [u64::MAX, u64::MAX, 0, 20_000][self.random.usize(..4)];
        let cutoff =
            if self.random.u8(..4) == 0 { self.programme.objective() + self.small(4) + 0.37 } else { INFINITY };
        let mut outcomes = (0..100_000).map(|_| self.programme.solve(Limits { work, cutoff }));
        let outcome = outcomes.find(|&outcome| outcome != Outcome::WorkLimit).expect("small budgets add up");
        assert!(outcome != Outcome::Cutoff || self.programme.objective() > cutoff);
        self.check_certificate(outcome);
        outcome
    }

    fn solve_and_compare(&mut self) -> Outcome {
        let outcome = self.solve();
        let (objective, slack) = (self.programme.objective(), 1e-7 * (1.0 + self.programme.objective().abs()));
        let (least, most) = (exact(objective - slack).unwrap(), exact(objective + slack).unwrap());
        match (outcome, self.dense.truth()) {
            (Outcome::Optimal, Truth::Optimum(optimum)) => assert!(least <= optimum && optimum <= most),
            (Outcome::Cutoff, Truth::Optimum(optimum)) => assert!(least <= optimum),
            (Outcome::Infeasible | Outcome::Cutoff, Truth::Infeasible) | (Outcome::Unbounded, Truth::Unbounded) => {}
            (_, truth) => panic!("{outcome:?} but {truth:?} for {:?}", self.dense),
        }
        outcome
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| value.abs().max(most))
}

fn close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-6 * (1.0 + a.abs())
}

/// Solves each case after each of `steps` batches of changes, and wants to have seen every outcome.
fn run(seeds: std::ops::Range<u64>, size: usize, decades: f64, steps: usize, solve: fn(&mut Case) -> Outcome) {
    let mut seen = Vec::new();
    for seed in seeds {
        let (mut case, mut snapshot) = (Case::new(seed, size, decades), Snapshot::default());
        for _ in 0..steps {
            seen.push(solve(&mut case));
            (0..case.random.usize(1..5)).for_each(|_| case.change(&mut snapshot));
        }
    }
    for outcome in [Outcome::Optimal, Outcome::Infeasible, Outcome::Unbounded, Outcome::Cutoff] {
        assert!(seen.contains(&outcome), "no case was {outcome:?}");
    }
}

#[test]
fn degenerate_programmes_agree_with_rational_arithmetic() {
    run(0..400, 8, 0.0, 1, Case::solve_and_compare);
}

#[test]
fn badly_scaled_programmes_agree_with_rational_arithmetic() {
    run(1000..1200, 7, 3.0, 2, Case::solve_and_compare);
}

#[test]
fn warm_solves_agree_with_rational_arithmetic() {
    run(2000..2060, 6, 0.5, 15, Case::solve_and_compare);
}

#[test]
fn larger_programmes_have_certificates() {
    run(3000..3100, 40, 2.0, 20, Case::solve);
    run(4000..4030, 200, 1.0, 10, Case::solve);
}

fn optimal_cases(seeds: std::ops::Range<u64>) -> Vec<Case> {
    let mut cases: Vec<Case> = seeds.map(|seed| Case::new(seed, 30, 2.0)).collect();
    cases.retain_mut(|case| case.programme.solve(Limits::NONE) == Outcome::Optimal);
    assert!(cases.len() > 10);
    cases
}

#[test]
fn tableau_multipliers_isolate_their_column() {
    for mut case in optimal_cases(0..40) {
        let basics: Vec<usize> = (0..case.width()).filter(|&column| case.programme.is_basic_column(column)).collect();
        for &column in &basics {
            let mut multipliers = vec![0.0; case.dense.rows.len()];
            case.programme.tableau_multipliers(column).iter().for_each(|&(row, value)| multipliers[row] = value);
            let priced = case.priced(&multipliers, 0.0);
            assert!(basics.iter().all(|&other| close(-priced[other] * case.units[column], f64::from(other == column))));
        }
    }
}

#[test]
fn refined_values_satisfy_the_rows_to_the_last_digits() {
    for mut case in optimal_cases(100..140) {
        case.programme.refine();
        case.check_certificate(Outcome::Optimal);
        let point = case.with_activities(case.programme.values());
        for (value, &(low, high)) in point.iter().zip(&case.dense.bounds) {
            assert!((low - value).max(value - high) < 1e-13 * (1.0 + largest(&point)));
        }
    }
}

#[test]
fn a_restored_basis_and_dropped_basic_rows_need_no_pivot() {
    for mut case in optimal_cases(200..240) {
        let (programme, mut snapshot) = (&mut case.programme, Snapshot::default());
        let (objective, (low, high)) = (programme.objective(), programme.bounds(0));
        programme.save(&mut snapshot);
        programme.set_bounds(0, programme.values()[0] + 1.0, programme.values()[0] + 1.0);
        programme.solve(Limits::NONE);
        programme.set_bounds(0, low, high);
        assert!(programme.restore(&snapshot));
        let iterations = programme.iterations();
        assert_eq!(programme.solve(Limits::NONE), Outcome::Optimal);
        let basic: Vec<bool> = (0..programme.row_count()).map(|row| programme.is_basic_row(row)).collect();
        programme.retain_rows(|row| !basic[row]);
        assert_eq!(programme.solve(Limits::NONE), Outcome::Optimal);
        assert!(close(programme.objective(), objective));
        assert_eq!(programme.iterations(), iterations);
    }
}

#[test]
fn a_small_change_to_a_large_programme_takes_little_work() {
    const BLOCKS: usize = 5000;
    let mut programme = Programme::new();
    for _ in 0..BLOCKS {
        let terms = [1.0, 2.0, 3.0].map(|cost| (programme.add_column(cost, 0.0, 4.0), 1.0));
        programme.add_row(&terms, 3.0, INFINITY);
    }
    assert_eq!(programme.solve(Limits::NONE), Outcome::Optimal);
    let mut work_of = |change: &dyn Fn(&mut Programme), rise: f64| {
        let (work, objective) = (programme.work(), programme.objective());
        change(&mut programme);
        assert_eq!((programme.solve(Limits::NONE), programme.objective()), (Outcome::Optimal, objective + rise));
        programme.work() - work
    };
    assert!(work_of(&|programme| programme.set_bounds(0, 0.0, 1.0), 2.0) < BLOCKS as u64 / 2);
    assert!(work_of(&|programme| _ = programme.add_row(&[(1, 1.0), (3, 1.0)], 0.0, 4.0), 1.0) < 2 * BLOCKS as u64);
}

#[test]
fn crossed_bounds_are_infeasible_until_they_are_mended() {
    let mut programme = Programme::new();
    assert_eq!(programme.solve(Limits::NONE), Outcome::Optimal);
    let column = programme.add_column(-1.0, 2.0, 1.0);
    assert_eq!(programme.solve(Limits::NONE), Outcome::Infeasible);
    programme.set_bounds(column, 2.0, 3.0);
    assert_eq!((programme.solve(Limits::NONE), programme.objective()), (Outcome::Optimal, -3.0));
}
