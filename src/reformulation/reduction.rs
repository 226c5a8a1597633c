//! The whole solutions of linear equations, as an origin and a basis that Lenstra, Lenstra and Lovász's method reduces.
//!
//! Floats only choose the steps. The vectors change by exact unimodular steps, so they always span the same points.

const LOVASZ: f64 = 0.99;
const MOST_WORK: u64 = 2_000_000_000;

type Vector = Vec<i128>;

pub struct Lattice {
    pub origin: Vector,
    pub basis: Vec<Vector>,
    /// By coordinate: the middle of its range, and the factor that makes all ranges equally long.
    centre: Vec<f64>,
    scales: Vec<f64>,
    /// Gram and Schmidt's vectors, scaled, for the first of the basis.
    orthogonal: Vec<Vec<f64>>,
    pub work: u64,
}

pub enum Failure {
    NoSolution,
    TooHard,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add_multiple(sum: &mut [i128], factor: i128, other: &[i128]) -> Result<(), Failure> {
    for (own, other) in sum.iter_mut().zip(other) {
        let next = other.checked_mul(factor).and_then(|step| own.checked_add(step));
        *own = next.filter(|next| next.unsigned_abs() < 1 << 70).ok_or(Failure::TooHard)?;
    }
    Ok(())
}

impl Lattice {
    /// All whole points, measured against this box.
    pub fn new(bounds: &[(i64, i64)]) -> Self {
        let unit = |axis| (0..bounds.len()).map(|at| i128::from(at == axis)).collect();
        Self {
            origin: vec![0; bounds.len()],
            basis: (0..bounds.len()).map(unit).collect(),
            centre: bounds.iter().map(|&(low, high)| (low as f64).midpoint(high as f64)).collect(),
            scales: bounds.iter().map(|&(low, high)| 1.0 / (high - low).max(1) as f64).collect(),
            orthogonal: Vec::new(),
            work: 0,
        }
    }

    /// Keeps the points with `Σ weight * coordinate = right`. The weights are below 2^48.
    pub fn restrict(&mut self, weights: &[i128], right: i128) -> Result<(), Failure> {
        let activity = |vector: &Vector| vector.iter().zip(weights).map(|(a, b)| a * b).sum::<i128>();
        // Euclid's algorithm, until one vector alone changes the sum.
        let step = loop {
            let moving = (0..self.basis.len()).filter(|&at| activity(&self.basis[at]) != 0);
            let Some(least) = moving.min_by_key(|&at| activity(&self.basis[at]).abs()) else { break None };
            let pivot = self.basis.swap_remove(least);
            for other in &mut self.basis {
                let quotient = activity(other) / activity(&pivot);
                add_multiple(other, -quotient, &pivot)?;
            }
            if self.basis.iter().all(|other| activity(other) == 0) {
                break Some(pivot);
            }
            self.basis.push(pivot);
        };
        let missing = right - activity(&self.origin);
        match step {
            Some(step) if missing % activity(&step) == 0 => {
                add_multiple(&mut self.origin, missing / activity(&step), &step)?
            }
            None if missing == 0 => {}
            _ => return Err(Failure::NoSolution),
        }
        self.reduce()?;
        let (origin, centre) = (self.origin.clone(), self.centre.clone());
        self.shorten(origin, &centre).map(|origin| self.origin = origin.0)
    }

    fn scaled(&self, vector: &[i128], from: &[f64]) -> Vec<f64> {
        vector.iter().zip(from).zip(&self.scales).map(|((&own, from), scale)| (own as f64 - from) * scale).collect()
    }

    /// Babai's nearest plane: brings a vector near a point by those of the basis that are orthogonalised.
    /// Also returns its distance from their span.
    fn shorten(&mut self, mut vector: Vector, point: &[f64]) -> Result<(Vector, Vec<f64>), Failure> {
        let zero = vec![0.0; point.len()];
        // Large steps are rounded badly, so it goes on until there are none.
        loop {
            let (mut rest, mut is_short) = (self.scaled(&vector, point), true);
            for (own, axis) in self.basis.iter().zip(&self.orthogonal).rev() {
                let share = dot(&rest, axis) / dot(axis, axis);
                if share.abs() > 0.51 {
                    add_multiple(&mut vector, -share.round() as i128, own)?;
                    rest.iter_mut().zip(self.scaled(own, &zero)).for_each(|(rest, own)| *rest -= share.round() * own);
                    is_short &= share.abs() < 1e3;
                }
            }
            self.work += 4 * ((self.orthogonal.len() + 8) * point.len()) as u64;
            if self.work > MOST_WORK {
                return Err(Failure::TooHard);
            } else if is_short {
                for axis in &self.orthogonal {
                    let share = dot(&rest, axis) / dot(axis, axis);
                    rest.iter_mut().zip(axis).for_each(|(rest, axis)| *rest -= share * axis);
                }
                return Ok((vector, rest));
            }
        }
    }

    fn reduce(&mut self) -> Result<(), Failure> {
        let zero = vec![0.0; self.origin.len()];
        self.orthogonal.clear();
        while let Some(vector) = self.basis.get(self.orthogonal.len()).cloned() {
            let (at, (vector, axis)) = (self.orthogonal.len(), self.shorten(vector, &zero)?);
            let is_out_of_order = self.orthogonal.last().is_some_and(|last| {
                let share = dot(&self.scaled(&vector, &zero), last) / dot(last, last);
                dot(&axis, &axis) < (LOVASZ - share * share) * dot(last, last)
            });
            self.basis[at] = vector;
            if is_out_of_order {
                self.basis.swap(at - 1, at);
                self.orthogonal.pop();
            } else {
                self.orthogonal.push(axis);
            }
        }
        Ok(())
    }

    /// For each vector of the basis: bounds on its multiple in any point of the box.
    pub fn ranges(&self) -> Option<Vec<(i64, i64)>> {
        let zero = vec![0.0; self.origin.len()];
        let basis = Vec::from_iter(self.basis.iter().map(|vector| self.scaled(vector, &zero)));
        let mut duals = Vec::from_iter(
            self.orthogonal.iter().map(|axis| Vec::from_iter(axis.iter().map(|own| own / dot(axis, axis)))),
        );
        for later in (0..basis.len()).rev() {
            let (earlier, rest) = duals.split_at_mut(later);
            for (dual, axis) in earlier.iter_mut().zip(&self.orthogonal) {
                let share = dot(&basis[later], axis) / dot(axis, axis);
                dual.iter_mut().zip(&rest[0]).for_each(|(own, other)| *own -= share * other);
            }
        }
        // The dual basis is rounded, so its distance from an inverse widens the ranges.
        let miss = |(at, dual): (usize, &Vec<f64>)| {
            basis
                .iter()
                .enumerate()
                .map(|(other, vector)| (dot(dual, vector) - f64::from(at == other)).abs())
                .sum::<f64>()
        };
        let error = duals.iter().enumerate().map(miss).sum::<f64>() + 1e-9;
        let offset = self.scaled(&self.origin, &self.centre);
        let spans = Vec::from_iter(
            duals.iter().map(|dual| (-dot(dual, &offset), dual.iter().map(|own| own.abs() / 2.0).sum::<f64>())),
        );
        let largest = spans.iter().map(|span| span.0.abs() + span.1).sum::<f64>();
        let margin = 2.0 * error * largest + 1e-3;
        let range = |&(middle, reach): &(f64, f64)| {
            ((middle - reach - margin).ceil() as i64, (middle + reach + margin).floor() as i64)
        };
        (error < 1e-3 && largest < 1e12).then(|| spans.iter().map(range).collect())
    }
}
