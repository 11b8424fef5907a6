//! Turns the first Sobol dimensions towards the directions that matter most.
//!
//! Trades read a path at many dates, so its principal components put more of their variance into the first, most
//! even, dimensions than a Brownian bridge alone does. A rotation leaves the draws independent normals.

use nalgebra::DMatrix;
use quasi_random::Bridge;

/// The most dimensions that are turned.
const MOST: usize = 128;
/// The fixings' weight against the Brownian paths', where both are known.
const FIXINGS_WEIGHT: f64 = 10.0;

/// What a period's normal draws add to a fixing, in a model whose volatility is deterministic.
pub(crate) struct Load<'a> {
    pub fixing: usize,
    pub period: usize,
    pub weight: f64,
    pub by_driver: &'a [f64],
}

/// For each of the bridges' leading points, its weights on the leading draws.
///
/// `dimensions` places each `[driver][bridge point]`. If `fixings` are given, the components are mainly
/// theirs. Nothing here depends on the curve, `k`, `h` or the skews, so a model in which
/// those are bumped meets the same draws.
pub(crate) fn principal_components(
    periods: &[f64],
    ranks: &[f64],
    dimensions: &[Vec<usize>],
    fixings: Option<&[Load]>,
) -> Vec<Vec<f64>> {
    // A path has about half the square of its periods in forward-steps, so this adds a few multiply-adds to each.
    let count = (2 * periods.len()).clamp(16, MOST).min(periods.len() * ranks.len());
    if count == 0 {
        return Vec::new();
    }
    let bridge = Bridge::new(periods);
    let mut leading = vec![(0, Vec::new()); count];
    for (driver, dimensions) in dimensions.iter().enumerate() {
        for (point, &dimension) in dimensions.iter().enumerate().filter(|(_, dimension)| **dimension < count) {
            leading[dimension] = (driver, bridge.increments(|other| f64::from(other == point)));
        }
    }
    let mut covariance = of_paths(periods, ranks, &leading);
    if let Some(loads) = fixings {
        let fixings = of_fixings(loads, &leading);
        covariance += &fixings * (FIXINGS_WEIGHT * covariance.trace() / fixings.trace().max(1e-200));
    }
    let mut eigen = covariance.symmetric_eigen();
    for mut vector in eigen.eigenvectors.column_iter_mut() {
        vector *= vector[vector.iamax()].signum();
    }
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|a, b| eigen.eigenvalues[*b].total_cmp(&eigen.eigenvalues[*a]));
    (0..count).map(|point| order.iter().map(|component| eigen.eigenvectors[(point, *component)]).collect()).collect()
}

/// A leading point's driver, and what a unit draw there adds to each period's normal.
type Leading = (usize, Vec<f64>);

/// How much the drivers' paths move with each pair of leading points.
fn of_paths(periods: &[f64], ranks: &[f64], leading: &[Leading]) -> DMatrix<f64> {
    let horizon: f64 = periods.iter().sum();
    let mut paths = DMatrix::zeros(periods.len(), leading.len());
    for (point, (driver, draws)) in leading.iter().enumerate() {
        let (mut level, mut time) = (0.0, 0.0);
        for (n, (draw, period)) in draws.iter().zip(periods).enumerate() {
            (level, time) = (level + draw * period.sqrt(), time + period);
            // Early dates weigh more: they are discounted less, and more forwards are alive.
            paths[(n, point)] = level * period.sqrt() * (-time / horizon).exp() / ranks[*driver];
        }
    }
    (paths.transpose() * paths).map_with_location(|a, b, entry| if leading[a].0 == leading[b].0 { entry } else { 0.0 })
}

/// The same for the forwards' last values.
fn of_fixings(loads: &[Load], leading: &[Leading]) -> DMatrix<f64> {
    let count = loads.iter().map(|load| load.fixing + 1).max().unwrap_or(0);
    let mut fixings = DMatrix::<f64>::zeros(leading.len(), count);
    for load in loads {
        for (entry, (driver, draws)) in fixings.column_mut(load.fixing).iter_mut().zip(leading) {
            *entry += load.weight * load.by_driver.get(*driver).unwrap_or(&0.0) * draws[load.period];
        }
    }
    &fixings * fixings.transpose()
}
