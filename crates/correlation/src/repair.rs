//! Ways to make a valid correlation matrix from one that is not.

use crate::arrays::{correlation_of, gram, largest_change, unit_rows};
use crate::check;
use crate::spectrum::Spectrum;
use core_types::{Error, Result};
use ndarray::{Array2, ArrayView2};

/// The eigenvalues of a symmetric matrix, from the largest down.
pub fn eigenvalues(matrix: ArrayView2<f64>) -> Result<Vec<f64>> {
    Ok(Spectrum::of(check::symmetric(matrix)?.view()).values.to_vec())
}

/// Drops the negative eigenvalues of a symmetric matrix with a unit diagonal, and scales the diagonal back to one.
///
/// It costs one eigen-decomposition, and usually lands close to [`nearest_correlation`].
pub fn spectral_repair(matrix: ArrayView2<f64>) -> Result<Array2<f64>> {
    Ok(correlation_of(&unit_rows(positive_root(&check::unit_diagonal(matrix)?))))
}

/// The correlation matrix nearest to a symmetric matrix in the Frobenius norm, by Higham's (2002) alternating
/// projections. Each round costs an eigen-decomposition.
pub fn nearest_correlation(matrix: ArrayView2<f64>) -> Result<Array2<f64>> {
    const ROUNDS: usize = 5000;
    let mut shifted = check::symmetric(matrix)?;
    shifted.diag_mut().fill(1.0);
    let mut gap = f64::INFINITY;
    for _ in 0..ROUNDS {
        let root = positive_root(&shifted);
        let semi_definite = gram(&root);
        let mut unit = semi_definite.clone();
        unit.diag_mut().fill(1.0);
        gap = largest_change(&semi_definite, &unit);
        if gap < 1e-10 {
            return Ok(correlation_of(&unit_rows(root)));
        }
        // With Dykstra's correction, a round only moves the diagonal of the matrix to be projected.
        shifted += &(unit - semi_definite);
    }
    Err(Error::numerical(format!(
        "the nearest correlation matrix was not found in {ROUNDS} rounds (its diagonal is still {gap:.1e} from 1); \
         check that the entries are correlations, or use spectral repair"
    )))
}

fn positive_root(matrix: &Array2<f64>) -> Array2<f64> {
    Spectrum::leading(matrix.view(), usize::MAX).root()
}
