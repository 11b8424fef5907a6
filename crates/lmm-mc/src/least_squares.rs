//! What the regressions for exercise and for exposure share.

use crate::lanes::{LANES, Row};
use fearless_simd::prelude::*;
use numerics::NormalEquations;

/// Paths for each coefficient, below which a basis is cut short rather than fitted to noise.
pub(crate) const PATHS_PER_COEFFICIENT: usize = 20;

/// A block of paths to fit to.
pub(crate) struct Sample<'a> {
    pub features: &'a [Row],
    pub target: Row,
    /// Zero on the paths that do not count.
    pub weight: Row,
}

/// Rows in single precision, which is plenty for a fit.
pub(crate) struct Packed(Vec<Row<f32>>);

impl Packed {
    pub fn new<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Self {
        let rows: Vec<&Row> = rows.into_iter().collect();
        let mut packed = vec![Row::splat(0.0); rows.len()];
        packed.iter_mut().zip(rows).for_each(|(packed, row)| packed.assign(row));
        Self(packed)
    }

    pub fn rows(&self) -> Vec<Row> {
        self.0.iter().map(Row::widened).collect()
    }
}

/// Kish's (1965) number of equally weighted paths that would say as much.
pub(crate) fn effective_paths<'a>(weights: impl Iterator<Item = &'a Row> + Clone) -> usize {
    let sum = |power: i32| weights.clone().map(|it| Row::from_fn(|lane| it[lane].powi(power)).sum(LANES)).sum::<f64>();
    (sum(1).powi(2) / sum(2)) as usize
}

/// Adds a block of paths to the equations. The regressors are left multiplied by the roots of the weights.
#[inline(always)]
pub(crate) fn add_block<S: Simd>(
    simd: S,
    equations: &mut NormalEquations,
    regressors: &mut [Row],
    target: &Row,
    root_weight: &Row,
) {
    let target = Row::from_fn(|lane| target[lane] * root_weight[lane]);
    for i in 0..regressors.len() {
        let regressor = Row::from_fn(|lane| regressors[i][lane] * root_weight[lane]);
        regressors[i] = regressor;
        equations.add_moment(i, regressor.dot(simd, &target));
        for j in 0..=i {
            equations.add_product(i, j, regressor.dot(simd, &regressors[j]));
        }
    }
}
