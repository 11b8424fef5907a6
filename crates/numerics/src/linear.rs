//! Symmetric linear systems.

use nalgebra::{DMatrix, DVector};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

/// The `x` for which `matrix · x = right`, if the matrix is positive definite.
pub fn solve_positive_definite(matrix: ArrayView2<f64>, right: ArrayView1<f64>) -> Option<Array1<f64>> {
    let matrix = DMatrix::from_iterator(right.len(), right.len(), matrix.iter().copied());
    let solution = matrix.cholesky()?.solve(&DVector::from_vec(right.to_vec()));
    solution.iter().all(|x| x.is_finite()).then(|| solution.iter().copied().collect())
}

/// The inverse of a matrix, if it is positive definite.
pub fn inverse_of_positive_definite(matrix: ArrayView2<f64>) -> Option<Array2<f64>> {
    let size = matrix.nrows();
    let inverse = DMatrix::from_iterator(size, size, matrix.iter().copied()).cholesky()?.inverse();
    inverse.iter().all(|x| x.is_finite()).then(|| Array2::from_shape_fn((size, size), |(i, j)| inverse[(i, j)]))
}
