//! Dense linear algebra: nalgebra, or the system's LAPACK under the `lapack` feature.

use nalgebra::{DMatrix, DVector};
use ndarray::{Array1, Array2, ArrayView2};
#[cfg(feature = "lapack")]
use ndarray_linalg::{Eigh, SolveC, UPLO};

/// The eigenvalues of a finite symmetric matrix, in any order, and their vectors as columns.
pub(crate) fn decompose(matrix: ArrayView2<f64>) -> (Array1<f64>, Array2<f64>) {
    // Should LAPACK fail to converge, nalgebra has a turn.
    #[cfg(feature = "lapack")]
    if let Ok(eigen) = matrix.eigh(UPLO::Lower) {
        return eigen;
    }
    let eigen = converted(matrix).symmetric_eigen();
    (eigen.eigenvalues.iter().copied().collect(), Array2::from_shape_fn(matrix.dim(), |at| eigen.eigenvectors[at]))
}

/// The `x` for which `matrix · x = right`, if the matrix is positive definite.
pub(crate) fn solve(matrix: &Array2<f64>, right: &Array1<f64>) -> Option<Array1<f64>> {
    #[cfg(feature = "lapack")]
    if let Ok(solution) = matrix.solvec(right) {
        return Some(solution);
    }
    let solution = converted(matrix.view()).cholesky()?.solve(&DVector::from_vec(right.to_vec()));
    Some(solution.iter().copied().collect())
}

/// Entries whose squares would underflow are far below rounding, and would spoil nalgebra's reflections.
fn converted(matrix: ArrayView2<f64>) -> DMatrix<f64> {
    let floor = 1e-30 * matrix.fold(0.0, |largest, entry| entry.abs().max(largest));
    DMatrix::from_fn(
        matrix.nrows(),
        matrix.ncols(),
        |i, j| if matrix[[i, j]].abs() < floor { 0.0 } else { matrix[[i, j]] },
    )
}
