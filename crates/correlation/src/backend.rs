//! Eigenvalues: nalgebra, or the system's LAPACK under the `lapack` feature.

use nalgebra::DMatrix;
use ndarray::{Array1, Array2, ArrayView2};
#[cfg(feature = "lapack")]
use ndarray_linalg::{Eigh, UPLO};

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

/// Entries whose squares would underflow are far below rounding, and would spoil nalgebra's reflections.
fn converted(matrix: ArrayView2<f64>) -> DMatrix<f64> {
    let floor = 1e-30 * matrix.fold(0.0, |largest, entry| entry.abs().max(largest));
    DMatrix::from_fn(
        matrix.nrows(),
        matrix.ncols(),
        |i, j| if matrix[[i, j]].abs() < floor { 0.0 } else { matrix[[i, j]] },
    )
}
