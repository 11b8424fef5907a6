//! Eigenvalues: nalgebra's, our own for a large matrix, or the system's LAPACK under the `lapack` feature.

use crate::tridiagonal::Decomposition;
use nalgebra::DMatrix;
use ndarray::{Array1, Array2, ArrayView2, Axis};
#[cfg(feature = "lapack")]
use ndarray_linalg::{Eigh, UPLO};

/// Up to this size nalgebra takes under a twentieth of a second.
pub(crate) const SMALL: usize = 256;

/// Those eigenvalues of a finite symmetric matrix that are `wanted`, in any order, and their vectors as columns.
pub(crate) fn decompose(matrix: ArrayView2<f64>, wanted: impl Fn(f64) -> bool) -> (Array1<f64>, Array2<f64>) {
    let places_in = |values: &[f64]| (0..values.len()).filter(|n| wanted(values[*n])).collect::<Vec<usize>>();
    let chosen = |values: Vec<f64>, vectors: Array2<f64>| {
        let places = places_in(&values);
        (places.iter().map(|n| values[*n]).collect(), vectors.select(Axis(1), &places))
    };
    // Should one solver fail to converge, the next has a turn.
    #[cfg(feature = "lapack")]
    if let Ok((values, vectors)) = matrix.eigh(UPLO::Lower) {
        return chosen(values.to_vec(), vectors);
    }
    if matrix.nrows() > SMALL
        && let Some(large) = Decomposition::of(matrix)
    {
        let places = places_in(&large.values);
        return (places.iter().map(|n| large.values[*n]).collect(), large.vectors(&places));
    }
    let eigen = converted(matrix).symmetric_eigen();
    chosen(
        eigen.eigenvalues.iter().copied().collect(),
        Array2::from_shape_fn(matrix.dim(), |at| eigen.eigenvectors[at]),
    )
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
