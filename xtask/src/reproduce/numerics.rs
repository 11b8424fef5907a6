//! The few numerical chores that the experiments share.

use anyhow::{Result, ensure};
use core_types::Estimate;
use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, storage::Owned};

/// Evenly spaced numbers, from `first` to `last`.
pub fn evenly(first: f64, last: f64, count: usize) -> Vec<f64> {
    (0..count).map(|n| first + (last - first) * n as f64 / (count - 1) as f64).collect()
}

/// Applies a calculation that can fail to each case.
pub fn each<T, U>(cases: impl IntoIterator<Item = T>, of: impl FnMut(T) -> Result<U>) -> Result<Vec<U>> {
    cases.into_iter().map(of).collect()
}

/// The mean of independent samples.
pub fn mean(samples: impl IntoIterator<Item = f64>) -> Estimate {
    let samples: Vec<f64> = samples.into_iter().collect();
    let count = samples.len() as f64;
    let mean = samples.iter().sum::<f64>() / count;
    let variance = samples.iter().map(|sample| (sample - mean).powi(2)).sum::<f64>() / (count - 1.0);
    Estimate::new(mean, (variance / count).sqrt())
}

/// Their root mean square.
pub fn root_mean_square(samples: impl IntoIterator<Item = f64>) -> Estimate {
    let square = mean(samples.into_iter().map(|sample| sample * sample));
    let root = square.value.sqrt();
    Estimate::new(root, if root > 0.0 { square.std_error / (2.0 * root) } else { 0.0 })
}

/// The point near `start` at which the residuals' sum of squares is least.
pub fn least_squares<const N: usize>(
    start: [f64; N],
    residuals: impl Fn([f64; N]) -> Result<Vec<f64>>,
) -> Result<[f64; N]> {
    let (problem, report) = LevenbergMarquardt::new().with_tol(1e-10).minimize(Problem { x: start, residuals });
    ensure!(report.termination.was_successful(), "a fit stopped early: {:?}", report.termination);
    Ok(problem.x)
}

struct Problem<const N: usize, F> {
    x: [f64; N],
    residuals: F,
}

impl<const N: usize, F: Fn([f64; N]) -> Result<Vec<f64>>> LeastSquaresProblem<f64, Dyn, Dyn> for Problem<N, F> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, x: &DVector<f64>) {
        self.x.copy_from_slice(x.as_slice());
    }

    fn params(&self) -> DVector<f64> {
        DVector::from_column_slice(&self.x)
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        (self.residuals)(self.x).ok().map(DVector::from_vec)
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        const STEP: f64 = 1e-7;
        let here = self.residuals()?;
        let slope = |n: usize| {
            let mut x = self.x;
            x[n] += STEP;
            Some((DVector::from_vec((self.residuals)(x).ok()?) - &here) / STEP)
        };
        Some(DMatrix::from_columns(&(0..N).map(slope).collect::<Option<Vec<_>>>()?))
    }
}
