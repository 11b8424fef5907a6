//! Symmetric linear systems.

use nalgebra::{DMatrix, DVector};
use ndarray::{Array1, ArrayView1, ArrayView2};

/// The `x` for which `matrix · x = right`, if the matrix is positive definite.
pub fn solve_positive_definite(matrix: ArrayView2<f64>, right: ArrayView1<f64>) -> Option<Array1<f64>> {
    let matrix = DMatrix::from_iterator(right.len(), right.len(), matrix.iter().copied());
    let solution = matrix.cholesky()?.solve(&DVector::from_vec(right.to_vec()));
    solution.iter().all(|x| x.is_finite()).then(|| solution.iter().copied().collect())
}
