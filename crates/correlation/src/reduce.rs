//! Rank reduction of one correlation matrix.

use crate::arrays::{gram, unit_rows};
use crate::check;
use crate::spectrum::Spectrum;
use argmin::core::{CostFunction, Executor, Gradient};
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::quasinewton::LBFGS;
use core_types::{Error, Result};
use ndarray::{Array2, ArrayView2};

/// Rows of length one from the leading principal components of a correlation matrix: `factors` columns, or as many as
/// it has positive eigenvalues.
pub fn principal_components(matrix: ArrayView2<f64>, factors: usize) -> Result<Array2<f64>> {
    let matrix = check::correlations(matrix)?;
    Ok(unit_rows(Spectrum::leading(matrix.view(), check::factors(Some(factors))?).root()))
}

/// Rows of length one whose products are nearest to a correlation matrix in the Frobenius norm.
///
/// Each row is a point on a sphere, given by its angles. L-BFGS moves them from [`principal_components`] towards a
/// local minimum, for at most 2,000 steps, so the result is never worse than those. The columns are then turned to the
/// result's own principal axes. [`Loadings::from_rate_rows`](crate::Loadings::from_rate_rows) takes the rows.
pub fn optimised_angles(matrix: ArrayView2<f64>, factors: usize) -> Result<Array2<f64>> {
    let start = principal_components(matrix, factors)?;
    let problem = Angles { target: matrix, per_row: start.ncols() - 1 };
    if problem.per_row == 0 || problem.misfit(&start).iter().all(|error| error.abs() < 1e-10) {
        return Ok(start);
    }
    let search = || {
        let solver = LBFGS::new(MoreThuenteLineSearch::new(), 10).with_tolerance_grad(1e-10)?;
        Executor::new(problem, solver).configure(|state| state.param(angles_of(&start)).max_iters(2000)).run()
    };
    let found = search().map_err(|cause| Error::numerical(cause).at("optimising the angles"))?;
    let rows = found.state.best_param.map_or(start, |angles| problem.rows(&angles));
    Ok(unit_rows(Spectrum::leading(gram(&rows).view(), factors).root()))
}

/// A row with angles `a_1 … a_m` has the entries `x_k = sin a_k · cos a_k+1 ⋯ cos a_m` and `x_0 = cos a_1 ⋯ cos a_m`.
/// That puts the first component, which dominates, on the equator and away from the poles, where angles degenerate.
#[derive(Clone, Copy)]
struct Angles<'a> {
    target: ArrayView2<'a, f64>,
    per_row: usize,
}

impl Angles<'_> {
    fn rows(&self, angles: &[f64]) -> Array2<f64> {
        let mut rows = Array2::zeros((self.target.nrows(), self.per_row + 1));
        for (i, angles) in angles.chunks(self.per_row).enumerate() {
            let mut cosines = 1.0;
            for (k, angle) in angles.iter().enumerate().rev() {
                rows[[i, k + 1]] = angle.sin() * cosines;
                cosines *= angle.cos();
            }
            rows[[i, 0]] = cosines;
        }
        rows
    }

    fn misfit(&self, rows: &Array2<f64>) -> Array2<f64> {
        gram(rows) - self.target
    }
}

fn angles_of(rows: &Array2<f64>) -> Vec<f64> {
    let mut angles = Vec::new();
    for row in rows.rows() {
        let mut length = row[0];
        for &entry in row.iter().skip(1) {
            angles.push(entry.atan2(length));
            length = length.hypot(entry);
        }
    }
    angles
}

impl CostFunction for Angles<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, angles: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        Ok(self.misfit(&self.rows(angles)).fold(0.0, |sum, error| sum + error * error))
    }
}

impl Gradient for Angles<'_> {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, angles: &Vec<f64>) -> Result<Vec<f64>, argmin::core::Error> {
        let rows = self.rows(angles);
        let by_entry = 4.0 * self.misfit(&rows).dot(&rows);
        let mut by_angle = Vec::with_capacity(angles.len());
        for (angles, by_entry) in angles.chunks(self.per_row).zip(by_entry.rows()) {
            // The chain rule along a row: `inner` gathers the entries that this angle's cosine scales.
            let mut inner = by_entry[0];
            for (k, angle) in angles.iter().enumerate() {
                let (sin, cos) = angle.sin_cos();
                let later_cosines: f64 = angles[k + 1..].iter().map(|angle| angle.cos()).product();
                by_angle.push((by_entry[k + 1] * cos - inner * sin) * later_cosines);
                inner = by_entry[k + 1] * sin + inner * cos;
            }
        }
        Ok(by_angle)
    }
}
