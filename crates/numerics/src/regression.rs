//! Linear least squares that survives collinear regressors.

use nalgebra::{DMatrix, DVector};

/// Running normal equations.
pub struct NormalEquations {
    size: usize,
    /// The lower triangle of `Σ w x xᵀ`, row by row.
    gram: Vec<f64>,
    moments: Vec<f64>,
}

impl NormalEquations {
    /// Directions with less than this share of the largest eigenvalue are rounding, not information.
    const CUTOFF: f64 = 1e-11;

    /// For so many regressors.
    pub fn new(size: usize) -> Self {
        Self { size, gram: vec![0.0; size * size], moments: vec![0.0; size] }
    }

    /// Adds one observation.
    #[inline]
    pub fn add(&mut self, regressors: &[f64], target: f64, weight: f64) {
        for (i, x) in regressors.iter().enumerate() {
            let row = &mut self.gram[i * self.size..][..=i];
            row.iter_mut().zip(regressors).for_each(|(entry, other)| *entry += weight * x * other);
            self.moments[i] += weight * x * target;
        }
    }

    /// Adds the sum over some observations of the product of regressors `i` and `j`, where `j ≤ i`.
    #[inline]
    pub fn add_product(&mut self, i: usize, j: usize, sum: f64) {
        self.gram[i * self.size + j] += sum;
    }

    /// The same for regressor `i` times the target.
    #[inline]
    pub fn add_moment(&mut self, i: usize, sum: f64) {
        self.moments[i] += sum;
    }

    /// Draws the coefficient of regressor `i` towards zero, as if its sum of squares were larger by this `share` of itself
    /// and by `amount`.
    pub fn damp(&mut self, i: usize, share: f64, amount: f64) {
        let squares = &mut self.gram[i * self.size + i];
        *squares += share * *squares + amount;
    }

    /// Adds another's observations.
    pub fn merge(&mut self, other: &Self) {
        let sums = self.gram.iter_mut().chain(&mut self.moments);
        sums.zip(other.gram.iter().chain(&other.moments)).for_each(|(mine, theirs)| *mine += theirs);
    }

    /// The solution of least norm, after scaling the regressors alike. Zeros, if a sum has overflowed.
    pub fn solve(&self) -> Vec<f64> {
        let n = self.size;
        if n == 0 || !self.gram.iter().chain(&self.moments).all(|sum| sum.is_finite()) {
            return vec![0.0; n];
        }
        let scale =
            |i: usize| Some(self.gram[i * n + i].sqrt().recip()).filter(|scale| scale.is_finite()).unwrap_or(0.0);
        let gram = DMatrix::from_fn(n, n, |i, j| self.gram[i.max(j) * n + i.min(j)] * scale(i) * scale(j));
        let eigen = gram.symmetric_eigen();
        let floor = Self::CUTOFF * eigen.eigenvalues.max();
        let rotated = eigen.eigenvectors.tr_mul(&DVector::from_fn(n, |i, _| self.moments[i] * scale(i)));
        let solution = &eigen.eigenvectors
            * rotated.zip_map(&eigen.eigenvalues, |x, value| if value > floor { x / value } else { 0.0 });
        (0..n).map(|i| solution[i] * scale(i)).collect()
    }
}
