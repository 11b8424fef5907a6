//! The dense symmetric eigenproblem.

use nalgebra::DMatrix;
use ndarray::{Array1, Array2, ArrayView2};

/// Eigenvalues, in any order, and their vectors as columns.
pub(crate) fn decompose(matrix: ArrayView2<f64>) -> (Array1<f64>, Array2<f64>) {
    let eigen = DMatrix::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[[i, j]]).symmetric_eigen();
    (eigen.eigenvalues.iter().copied().collect(), Array2::from_shape_fn(matrix.dim(), |at| eigen.eigenvectors[at]))
}
