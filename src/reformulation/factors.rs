//! Positive semidefinite matrices as sums of squares.

/// By rows.
pub type Matrix = Vec<Vec<f64>>;

/// What is left of a matrix with ones on its diagonal counts as zero up to this.
const NEGLIGIBLE: f64 = 1e-13;

/// `weight * (Σ factor * x)²`
pub struct Square {
    pub weight: f64,
    pub factors: Vec<(usize, f64)>,
}

/// Cholesky's method with pivoting. Fails unless the matrix is positive semidefinite.
pub fn squares(matrix: &Matrix) -> Option<Vec<Square>> {
    let (mut rest, count, mut squares) = (matrix.clone(), matrix.len(), Vec::new());
    let share = |rest: &Matrix, at: usize| rest[at][at] / matrix[at][at];
    while let Some(pivot) = (0..count)
        .filter(|&at| matrix[at][at] > 0.0 && share(&rest, at) > NEGLIGIBLE)
        .max_by(|&a, &b| share(&rest, a).total_cmp(&share(&rest, b)))
    {
        let (weight, row) = (rest[pivot][pivot], rest[pivot].clone());
        let factors = Vec::from_iter(row.iter().map(|entry| entry / weight).enumerate().filter(|own| own.1 != 0.0));
        for &(at, factor) in &factors {
            rest[at].iter_mut().zip(&row).for_each(|(own, entry)| *own -= factor * entry);
            rest[at][pivot] = 0.0;
        }
        rest[pivot].fill(0.0);
        squares.push(Square { weight, factors });
    }
    let is_gone = |a: usize, b: usize| rest[a][b].abs() <= NEGLIGIBLE * (matrix[a][a] * matrix[b][b]).sqrt();
    (0..count).all(|a| (0..=a).all(|b| is_gone(a, b))).then_some(squares)
}

/// A large diagonal that leaves the matrix positive definite, or zeros. It maximises the diagonal's sum with a
/// logarithmic barrier on the determinant of the rest, one entry at a time.
pub fn diagonal(matrix: &Matrix) -> Vec<f64> {
    let count = matrix.len();
    let (mut diagonal, Some(mut inverse)) = (vec![0.0; count], inverse(matrix)) else { return vec![0.0; count] };
    let rounds = (300_000_000 / count.pow(3)).clamp(12, 200);
    for round in 0..rounds {
        let barrier = 0.5 * 0.004f64.powf(round as f64 / (rounds - 1) as f64);
        for at in 0..count {
            // The rest of this entry's pivot becomes the barrier's share of what it could be at most.
            let pivot = 1.0 / inverse[at][at];
            let step = (pivot - barrier * matrix[at][at]).max(-diagonal[at]);
            let (row, gain) = (inverse[at].clone(), step / (1.0 - step / pivot));
            for (own, factor) in inverse.iter_mut().zip(&row) {
                own.iter_mut().zip(&row).for_each(|(own, entry)| *own += gain * factor * entry);
            }
            diagonal[at] += step;
        }
    }
    diagonal
}

/// By Gauss and Jordan, if the matrix is well within the positive definite ones.
fn inverse(matrix: &Matrix) -> Option<Matrix> {
    let mut inverse = matrix.clone();
    for at in 0..matrix.len() {
        let pivot = Some(std::mem::replace(&mut inverse[at][at], 1.0)).filter(|&own| own > 1e-8 * matrix[at][at])?;
        let row = Vec::from_iter(inverse[at].iter().map(|entry| entry / pivot));
        for other in &mut inverse {
            let factor = std::mem::take(&mut other[at]);
            other.iter_mut().zip(&row).for_each(|(own, entry)| *own -= factor * entry);
        }
        inverse[at] = row;
    }
    Some(inverse)
}
