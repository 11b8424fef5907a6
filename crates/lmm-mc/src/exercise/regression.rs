//! Estimates the value of waiting from what is known at an exercise date.

use crate::Script;
use numerics::NormalEquations;

const FEATURES: usize = Script::MAX_REGRESSORS + 1;
/// A constant, each feature, their pairwise products, and their cubes.
const BASIS: usize = 1 + FEATURES + FEATURES * (FEATURES + 1) / 2 + FEATURES;

/// The payoff and the product's regressors. Single precision is plenty for a decision, and halves the sample's memory.
pub(super) type Features = [f32; FEATURES];

pub(super) struct Sample {
    pub features: Features,
    pub target: f64,
    pub weight: f64,
}

#[derive(Clone, Copy)]
struct Standardised {
    feature: usize,
    mean: f64,
    inverse_deviation: f64,
}

/// A cubic in the features that vary.
pub(super) struct Regression {
    features: Vec<Standardised>,
    coefficients: Vec<f64>,
    /// The root mean square of what the fit leaves unexplained.
    pub residual: f64,
}

impl Regression {
    /// Samples for each coefficient, below which the basis is cut short rather than fitted to noise.
    const SAMPLES_PER_COEFFICIENT: usize = 20;

    pub fn fit(samples: &[Sample]) -> Self {
        let total: f64 = samples.iter().map(|sample| sample.weight).sum();
        let mean_of =
            |f: &dyn Fn(&Sample) -> f64| samples.iter().map(|sample| sample.weight * f(sample)).sum::<f64>() / total;
        let standardise = |feature: usize| {
            let mean = mean_of(&|sample| sample.features[feature].into());
            let deviation = mean_of(&|sample| (f64::from(sample.features[feature]) - mean).powi(2)).sqrt();
            (deviation > 1e-6 * mean.abs()).then(|| Standardised {
                feature,
                mean,
                inverse_deviation: deviation.recip(),
            })
        };
        let mut fitted =
            Self { features: (0..FEATURES).filter_map(standardise).collect(), coefficients: Vec::new(), residual: 0.0 };
        let mut basis = [0.0; BASIS];
        let size =
            fitted.expand(&[0.0; FEATURES], &mut basis).min(samples.len().div_ceil(Self::SAMPLES_PER_COEFFICIENT));
        let mut equations = NormalEquations::new(size);
        for sample in samples {
            fitted.expand(&sample.features, &mut basis);
            // Paths far out have wild targets and no close decisions, so they count for less.
            let farthest = basis[1..=fitted.features.len()].iter().fold(0.0, |most, x| x.abs().max(most));
            equations.add(&basis[..size], sample.target, sample.weight / (1.0 + 0.25 * farthest * farthest));
        }
        fitted.coefficients = equations.solve();
        fitted.residual = mean_of(&|sample| (sample.target - fitted.predict(&sample.features)).powi(2)).sqrt();
        fitted
    }

    pub fn predict(&self, features: &Features) -> f64 {
        let mut basis = [0.0; BASIS];
        self.expand(features, &mut basis);
        self.coefficients.iter().zip(basis).map(|(coefficient, x)| coefficient * x).sum()
    }

    /// Fills the basis, lowest degree first, and returns its length.
    fn expand(&self, features: &Features, basis: &mut [f64; BASIS]) -> usize {
        let (count, mut bent) = (self.features.len(), [0.0; FEATURES]);
        basis[0] = 1.0;
        for (n, it) in self.features.iter().enumerate() {
            let x = (f64::from(features[it.feature]) - it.mean) * it.inverse_deviation;
            // Higher powers are of a bounded x, so that the fit stays linear in the heavy tails of a SABR model.
            (basis[1 + n], bent[n]) = (x, x / (1.0 + 0.1 * x * x).sqrt());
        }
        let mut length = 1 + count;
        for i in 0..count {
            for j in 0..=i {
                basis[length + j] = bent[i] * bent[j];
            }
            length += i + 1;
        }
        for i in 0..count {
            basis[length + i] = bent[i].powi(3);
        }
        length + count
    }
}
