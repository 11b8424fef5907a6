//! Principal components of a symmetric matrix.

use crate::arrays::first_columns;
use crate::{backend, lanczos};
use ndarray::{Array1, Array2, ArrayView2, Axis};

/// Eigenvalues from the largest down, and their vectors as columns.
///
/// Each vector ends on a positive entry, ignoring any that are lost in rounding. The end entries of a chain's
/// eigenvectors never pass through zero, so the columns move continuously with a form's parameters, as finite
/// differences on common random numbers need.
pub(crate) struct Spectrum {
    pub values: Array1<f64>,
    pub vectors: Array2<f64>,
}

impl Spectrum {
    /// All the components.
    pub fn of(matrix: ArrayView2<f64>) -> Self {
        let (values, vectors) = backend::decompose(matrix, |_| true);
        let mut order: Vec<usize> = (0..values.len()).collect();
        order.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
        Self::signed(values.select(Axis(0), &order), vectors.select(Axis(1), &order))
    }

    /// The `count` largest components, or as many as are positive.
    pub fn leading(matrix: ArrayView2<f64>, count: usize) -> Self {
        match lanczos::leading(matrix, count) {
            Some((values, vectors)) => Self::signed(values, vectors),
            None => Self::of(matrix).positive(count),
        }
    }

    fn signed(values: Array1<f64>, mut vectors: Array2<f64>) -> Self {
        for mut vector in vectors.columns_mut() {
            if vector.iter().rev().find(|entry| entry.abs() > 1e-7).is_some_and(|entry| *entry < 0.0) {
                vector *= -1.0;
            }
        }
        Self { values, vectors }
    }

    /// At most `count` of the components that are positive by more than rounding.
    pub fn positive(&self, count: usize) -> Self {
        let floor = self.noise();
        let kept = self.values.iter().take(count).take_while(|&&value| value > floor).count();
        Self { values: self.values.iter().take(kept).copied().collect(), vectors: first_columns(&self.vectors, kept) }
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Whether an eigenvalue is negative by more than rounding.
    pub fn is_indefinite(&self) -> bool {
        let floor = self.noise();
        self.values.iter().any(|&value| value < -floor)
    }

    /// The size below which an eigenvalue is rounding. It scales with the most that a correlation matrix can have,
    /// since a small residual still carries the rounding of the large matrices that it was taken from.
    fn noise(&self) -> f64 {
        noise(self.vectors.nrows())
    }

    /// `Q Λ^½`, for positive components.
    pub fn root(&self) -> Array2<f64> {
        &self.vectors * &self.values.mapv(f64::sqrt)
    }

    /// `Q Λ^−½`, for positive components.
    pub fn inverse_root(&self) -> Array2<f64> {
        &self.vectors / &self.values.mapv(f64::sqrt)
    }
}

fn noise(size: usize) -> f64 {
    8.0 * f64::EPSILON * (size as f64).powf(1.5)
}

/// A symmetric matrix without its negative eigenvalues.
pub(crate) fn positive_part(matrix: &Array2<f64>) -> Array2<f64> {
    let (values, vectors) = backend::decompose(matrix.view(), |value| value < 0.0);
    matrix - (&vectors * &values).dot(&vectors.t())
}

/// The same answer as [`Spectrum::is_indefinite`], by a Cholesky factorisation, which needs no eigenvalues.
pub(crate) fn is_indefinite(matrix: ArrayView2<f64>) -> bool {
    let size = matrix.nrows();
    let lifted = nalgebra::DMatrix::from_fn(size, size, |i, j| matrix[[i, j]] + if i == j { noise(size) } else { 0.0 });
    lifted.cholesky().is_none()
}
