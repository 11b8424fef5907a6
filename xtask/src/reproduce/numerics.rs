//! The few numerical chores that the experiments share.

use anyhow::{Result, ensure};
use core_types::{Error, Estimate};
use numerics::{Stop, Stopping, Variable, minimise};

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
    let array = |x: &[f64]| std::array::from_fn(|n| x[n]);
    let problem = |x: &[f64]| residuals(array(x)).map_err(Error::numerical);
    let minimum = minimise(&problem, &start.map(Variable::free), Stopping::default())?;
    ensure!(minimum.stop == Stop::Stationary, "a fit stopped early: {:?}", minimum.stop);
    Ok(array(&minimum.point))
}
