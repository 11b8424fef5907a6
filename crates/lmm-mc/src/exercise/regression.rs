//! Estimates the value of waiting from what is known at an exercise date.

use crate::Script;
use crate::lanes::{LANES, Row};
use crate::least_squares::{PATHS_PER_COEFFICIENT, Sample, add_block, effective_paths};
use fearless_simd::{Level, dispatch};
use numerics::NormalEquations;

/// The payoff and the product's regressors.
const FEATURES: usize = Script::MAX_REGRESSORS + 1;
/// A constant, each feature, their pairwise products, and their cubes.
const BASIS: usize = 1 + FEATURES + FEATURES * (FEATURES + 1) / 2 + FEATURES;

/// A quantity's mean and deviation.
#[derive(Clone, Copy)]
pub(super) struct Spread {
    pub mean: f64,
    pub deviation: f64,
}

impl Spread {
    /// Of some rows, each with its weights.
    pub fn of<'a>(rows: impl Iterator<Item = (&'a Row, &'a Row)> + Clone) -> Self {
        let total: f64 = rows.clone().map(|(_, weight)| weight.sum(LANES)).sum();
        let mean_of = |power: i32, centre: f64| {
            let sum = |(row, weight): (&Row, &Row)| {
                let moment = |distance: f64| if power == 1 { distance } else { distance * distance };
                Row::from_fn(|lane| weight[lane] * moment(row[lane] - centre)).sum(LANES)
            };
            rows.clone().map(sum).sum::<f64>() / total
        };
        let mean = mean_of(1, 0.0);
        Self { mean, deviation: mean_of(2, mean).sqrt() }
    }

    pub fn varies(self) -> bool {
        self.deviation > 1e-6 * self.mean.abs()
    }

    /// In deviations from the mean; zero, if it does not vary.
    #[inline(always)]
    pub fn standardised(self, row: &Row) -> Row {
        let inverse = self.deviation.recip();
        if self.varies() { Row::from_fn(|lane| (row[lane] - self.mean) * inverse) } else { Row::ZERO }
    }
}

/// A cubic in the features that vary.
pub(super) struct Basis {
    features: Vec<(usize, Spread)>,
    pub size: usize,
}

impl Basis {
    pub fn new(samples: &[Sample]) -> Self {
        let spread = |n: usize| (n, Spread::of(samples.iter().map(|sample| (&sample.features[n], &sample.weight))));
        let count = samples.first().map_or(0, |sample| sample.features.len());
        let features: Vec<_> = (0..count).map(spread).filter(|(_, spread)| spread.varies()).collect();
        let paths = effective_paths(samples.iter().map(|sample| &sample.weight));
        let size = 1 + features.len() * (features.len() + 5) / 2;
        Self { features, size: size.min(paths.div_ceil(PATHS_PER_COEFFICIENT)) }
    }

    /// Appends its functions, lowest degree first.
    #[inline(always)]
    pub fn expand(&self, features: &[Row], basis: &mut Vec<Row>) {
        let (first, count) = (basis.len(), self.features.len());
        let mut bent = [Row::ZERO; FEATURES];
        basis.push(Row::splat(1.0));
        for (bent, (feature, spread)) in bent.iter_mut().zip(&self.features) {
            let x = spread.standardised(&features[*feature]);
            // Higher powers are of a bounded x, so that the fit stays linear in the heavy tails of a SABR model.
            *bent = Row::from_fn(|lane| x[lane] / (1.0 + 0.1 * x[lane] * x[lane]).sqrt());
            basis.push(x);
        }
        for i in 0..count {
            for j in 0..=i {
                basis.push(Row::from_fn(|lane| bent[i][lane] * bent[j][lane]));
            }
        }
        for x in &bent[..count] {
            basis.push(Row::from_fn(|lane| x[lane] * x[lane] * x[lane]));
        }
        basis.truncate(first + self.size);
    }

    /// The coefficients of its own functions, and then those of the `others` that each sample has, by least squares.
    pub fn fit(&self, level: Level, samples: &[Sample], others: &[Vec<Row>]) -> Vec<f64> {
        let size = self.size + others.first().map_or(0, Vec::len);
        let (mut equations, mut regressors) = (NormalEquations::new(size), Vec::new());
        dispatch!(level, simd => {
            for (n, sample) in samples.iter().enumerate() {
                regressors.clear();
                self.expand(sample.features, &mut regressors);
                // Paths far out have wild targets and no close decisions, so they count for less.
                let mut farthest = Row::ZERO;
                for x in regressors.iter().skip(1).take(self.features.len()) {
                    farthest = Row::from_fn(|lane| farthest[lane].max(x[lane] * x[lane]));
                }
                let root_weight = Row::from_fn(|lane| (sample.weight[lane] / (1.0 + 0.25 * farthest[lane])).sqrt());
                regressors.extend(others.get(n).into_iter().flatten());
                add_block(simd, &mut equations, &mut regressors, &sample.target, &root_weight);
            }
        });
        // A hedge whose gain is only rounding, or only the step's error, has a mean that is not zero beside its noise.
        (self.size..size).for_each(|i| equations.damp(i, 1e-6, 1e-16 * (LANES * samples.len()) as f64));
        equations.solve()
    }
}

pub(super) struct Regression {
    basis: Basis,
    coefficients: Vec<f64>,
    /// The root mean square of what the fit leaves unexplained.
    pub residual: f64,
}

impl Regression {
    pub fn fit(level: Level, samples: &[Sample]) -> Self {
        let basis = Basis::new(samples);
        let mut fitted = Self { coefficients: basis.fit(level, samples, &[]), basis, residual: 0.0 };
        let miss = |sample: &Sample| {
            let predicted = fitted.predict(level, sample.features);
            Row::from_fn(|lane| sample.target[lane] - predicted[lane])
        };
        let misses: Vec<Row> = samples.iter().map(miss).collect();
        let Spread { mean, deviation } = Spread::of(misses.iter().zip(samples.iter().map(|sample| &sample.weight)));
        fitted.residual = mean.hypot(deviation);
        fitted
    }

    pub fn predict(&self, level: Level, features: &[Row]) -> Row {
        let mut basis = Vec::with_capacity(BASIS);
        dispatch!(level, simd => {
            self.basis.expand(features, &mut basis);
            Row::combination(simd, &self.coefficients, &basis)
        })
    }
}
