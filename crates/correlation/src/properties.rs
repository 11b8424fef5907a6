//! What a correlation matrix of forwards should look like.

use crate::check::{self, ROUNDING};
use crate::spectrum::Spectrum;
use core_types::Result;
use ndarray::ArrayView2;

/// Which of the seven properties in Nawalkha, section 2.4, a matrix has, each to 1e-9.
///
/// The first four make it a correlation matrix; the others are economic preferences. A matrix held constant through
/// time, as it is here, cannot have both the fifth and the seventh on an even grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Properties {
    /// (1) `ρ_ii = 1`.
    pub unit_diagonal: bool,
    /// (2) `ρ_ij = ρ_ji`.
    pub symmetric: bool,
    /// (3) `−1 ≤ ρ_ij ≤ 1`.
    pub bounded: bool,
    /// (4) No portfolio has a negative variance.
    pub semi_definite: bool,
    /// (5) Correlation depends only on the times left to run. For a constant matrix: pairs that are equally far apart
    /// are equally correlated.
    pub time_homogeneous: bool,
    /// (6) The correlation with a distant forward is positive. The last forward stands in for the limit.
    pub positive_long_run: bool,
    /// (7) `ρ_j,j+k > ρ_i,i+k` for `j > i`: later forwards move together more closely.
    pub rises_along_curve: bool,
}

impl Properties {
    /// Examines a matrix for forwards that start at `times`.
    pub fn of(times: &[f64], matrix: ArrayView2<f64>) -> Result<Self> {
        check::on_grid(matrix, times)?;
        let n = times.len();
        let pairs = || (0..n).flat_map(|i| (i + 1..n).map(move |j| (i, j)));
        let equal = |a: f64, b: f64| (a - b).abs() <= ROUNDING;

        let mut by_gap: Vec<(f64, f64)> = pairs().map(|(i, j)| (times[j] - times[i], matrix[[i, j]])).collect();
        by_gap.sort_by(|a, b| a.0.total_cmp(&b.0));
        let spectrum = Spectrum::of(((&matrix + &matrix.t()) / 2.0).view());
        Ok(Self {
            unit_diagonal: matrix.diag().iter().all(|&entry| equal(entry, 1.0)),
            symmetric: pairs().all(|(i, j)| equal(matrix[[i, j]], matrix[[j, i]])),
            bounded: matrix.iter().all(|entry| entry.abs() <= 1.0 + ROUNDING),
            semi_definite: spectrum.values[n - 1] >= -ROUNDING,
            time_homogeneous: by_gap.windows(2).all(|two| two[1].0 - two[0].0 > 1e-12 || equal(two[0].1, two[1].1)),
            positive_long_run: matrix.column(n - 1).iter().all(|&entry| entry > ROUNDING),
            rises_along_curve: pairs().all(|(i, j)| j + 1 == n || matrix[[i + 1, j + 1]] > matrix[[i, j]] + ROUNDING),
        })
    }

    /// Whether it is a correlation matrix: the first four properties.
    pub fn is_valid(&self) -> bool {
        self.unit_diagonal && self.symmetric && self.bounded && self.semi_definite
    }
}
