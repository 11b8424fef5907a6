//! Levenberg-Marquardt within bounds.
//!
//! The `levenberg-marquardt` crate has no bounds, cannot step back from a point where the model is invalid, and takes
//! its differences on one thread; a calibration needs all three.

use core_types::{Monitor, Result};
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

/// The variables are all of order one, so one difference step and one damping serve them all.
const DIFFERENCE: f64 = 1e-6;
/// No variable moves further in one step.
const LONGEST_STEP: f64 = 0.7;

/// One variable and its bounds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Variable {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

impl Variable {
    /// Starts at the nearest point to `value` within the bounds.
    pub fn new(value: f64, low: f64, high: f64) -> Self {
        Self { value: value.clamp(low, high), low, high }
    }
}

/// When to stop.
#[derive(Clone, Copy)]
pub(crate) struct Patience {
    pub jacobians: usize,
    /// The fit has converged when a fresh Jacobian lowers the sum of squares by less than this share.
    pub tolerance: f64,
}

pub(crate) type Residuals<'a> = dyn Fn(&[f64]) -> Result<Vec<f64>> + Sync + 'a;

/// Moves the variables to minimise the sum of squared residuals, and says whether that converged.
pub(crate) fn minimise(
    residuals: &Residuals,
    variables: &mut [Variable],
    patience: Patience,
    monitor: &Monitor,
) -> Result<bool> {
    let mut x: Vec<f64> = variables.iter().map(|variable| variable.value).collect();
    let (mut r, mut damping, mut converged) = (DVector::from_vec(residuals(&x)?), 1e-2, variables.is_empty());
    for iteration in 0..if converged { 0 } else { patience.jacobians } {
        monitor.report("fitting", iteration as f64 / patience.jacobians as f64)?;
        let (mut jacobian, before) = (differences(residuals, variables, &x, &r), r.norm_squared());
        // A step costs a hundredth of a Jacobian, so each Jacobian is kept up by Broyden's rule while it pays.
        let (mut failures, mut successes) = (0, 0);
        while successes < 6 && failures < if successes == 0 { 12 } else { 2 } {
            let trial = step(&jacobian, &r, variables, &x, damping);
            let Some(new) =
                residuals(&trial).ok().map(DVector::from_vec).filter(|new| new.norm_squared() < r.norm_squared())
            else {
                (damping, failures) = (damping * 4.0, failures + 1);
                continue;
            };
            let moved = DVector::from_iterator(x.len(), trial.iter().zip(&x).map(|(new, old)| new - old));
            let surprise = &new - &r - &jacobian * &moved;
            jacobian.ger(1.0 / moved.norm_squared(), &surprise, &moved, 1.0);
            (x, r, damping, successes) = (trial, new, (damping / 4.0).max(1e-9), successes + 1);
        }
        damping /= 4f64.powi(failures.min(2));
        converged = before - r.norm_squared() <= patience.tolerance * before + 1e-14;
        if converged {
            break;
        }
    }
    variables.iter_mut().zip(x).for_each(|(variable, value)| variable.value = value);
    Ok(converged)
}

fn differences(residuals: &Residuals, variables: &[Variable], x: &[f64], r: &DVector<f64>) -> DMatrix<f64> {
    let column = |n: usize| {
        let towards = |by: f64| {
            let mut moved = x.to_vec();
            moved[n] += by;
            let inside = (variables[n].low..=variables[n].high).contains(&moved[n]);
            inside.then(|| residuals(&moved).ok()).flatten().map(|new| (DVector::from_vec(new) - r) / by)
        };
        towards(DIFFERENCE).or_else(|| towards(-DIFFERENCE)).unwrap_or_else(|| DVector::zeros(r.len()))
    };
    DMatrix::from_columns(&(0..x.len()).into_par_iter().with_max_len(1).map(column).collect::<Vec<_>>())
}

/// The damped Gauss-Newton step in the variables that no bound holds back.
fn step(jacobian: &DMatrix<f64>, r: &DVector<f64>, variables: &[Variable], x: &[f64], damping: f64) -> Vec<f64> {
    let (mut gradient, mut curvature) = (jacobian.tr_mul(r), jacobian.transpose() * jacobian);
    for (n, variable) in variables.iter().enumerate() {
        if if gradient[n] > 0.0 { x[n] <= variable.low } else { x[n] >= variable.high } {
            gradient[n] = 0.0;
            curvature.row_mut(n).fill(0.0);
            curvature.column_mut(n).fill(0.0);
        }
        curvature[(n, n)] += damping * (1.0 + r.norm_squared());
    }
    let Some(downhill) = curvature.cholesky().map(|root| -root.solve(&gradient)) else { return x.to_vec() };
    let share = (LONGEST_STEP / downhill.amax()).min(1.0);
    (0..x.len()).map(|n| (x[n] + share * downhill[n]).clamp(variables[n].low, variables[n].high)).collect()
}
