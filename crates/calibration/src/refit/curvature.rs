//! The inverse of a fit's curvature in its free unknowns.
//!
//! Gauss and Newton's curvature leaves out the residuals' own second derivatives. All of those would take a Jacobian for
//! each unknown, so they are put in for a parallel move of the volatilities alone. On the USD 2024 market that changes a
//! Bermudan's total vega by 2.6%, and the rest would change no row of the cube by 1% of it.

use super::Refit;
use super::corrections::CorrectionSlopes;
use core_types::{Error, Result};
use ndarray::{Array1, Array2, ArrayView2, Axis};
use numerics::inverse_of_positive_definite;

const ITERATIONS: usize = 8;
/// The largest move of an unknown across which the gradient is differenced.
const STEP: f64 = 1e-3;

pub(super) struct Curvature<'r> {
    refit: &'r Refit,
    residuals: &'r Array1<f64>,
    /// The whole gradient.
    gradient: Array1<f64>,
    /// What the quotes' first derivatives give, with those of their corrections.
    of_quotes: Array2<f64>,
    inverse: Array2<f64>,
}

impl<'r> Curvature<'r> {
    pub fn new(
        refit: &'r Refit,
        residuals: &'r Array1<f64>,
        jacobian: &Array2<f64>,
        slopes: &CorrectionSlopes,
    ) -> Result<Self> {
        let Refit { problem, point, .. } = refit;
        let free = jacobian.select(Axis(1), &refit.free);
        let of_quotes = free.t().dot(&(&free * &(&slopes.by_error + 1.0).insert_axis(Axis(1))));
        let of_the_prior = refit.among_the_free(&problem.prior_quadratic(point)?).curvature;
        let inverse = inverse_of_positive_definite((of_the_prior + &of_quotes).view()).ok_or_else(|| {
            Error::numerical(
                "the quotes do not pin the model's fit down, so it has no risk to them; raise --smoothness",
            )
        })?;
        Ok(Self { refit, residuals, gradient: problem.gradient_of(point, residuals, jacobian)?, of_quotes, inverse })
    }

    /// The move of the free unknowns that undoes each row's change of the whole gradient.
    pub fn moves_for(&self, gradient_changes: ArrayView2<f64>) -> Array2<f64> {
        -gradient_changes.select(Axis(1), &self.refit.free).dot(&self.inverse)
    }

    /// Makes the moves exact for one change of the whole gradient. Any other gets as much of the difference as it has in
    /// common with that one, by how they move the quotes' errors.
    pub fn sharpen_for(&mut self, gradient_change: &Array1<f64>) {
        let change = gradient_change.select(Axis(0), &self.refit.free);
        let rough = self.inverse.dot(&change);
        let in_common = self.inverse.dot(&self.of_quotes.dot(&rough));
        let shares = &in_common / in_common.dot(&change);
        let difference = self.solved(change) - rough;
        if shares.iter().all(|share| share.is_finite()) {
            self.inverse += &shares.insert_axis(Axis(1)).dot(&difference.insert_axis(Axis(0)));
        }
    }

    /// The step that the true curvature takes to `missing`, by conjugate gradients with the rough inverse to guide them.
    fn solved(&self, mut missing: Array1<f64>) -> Array1<f64> {
        let mut direction = self.inverse.dot(&missing);
        let mut size = direction.dot(&missing);
        let mut step = Array1::zeros(missing.len());
        for iteration in 0..ITERATIONS {
            // The curvature is positive at a minimum, and far less than expected only by the noise of differencing.
            let Some(change) = self.times(&direction).ok().filter(|change| change.dot(&direction) > 0.2 * size) else {
                return if iteration == 0 { direction } else { step };
            };
            let length = size / change.dot(&direction);
            step.scaled_add(length, &direction);
            missing.scaled_add(-length, &change);

            let guided = self.inverse.dot(&missing);
            let last_size = std::mem::replace(&mut size, guided.dot(&missing));
            direction = guided + direction * (size / last_size);
        }
        step
    }

    /// The true curvature times a move of the free unknowns.
    fn times(&self, step: &Array1<f64>) -> Result<Array1<f64>> {
        let Refit { problem, free, .. } = self.refit;
        let size = STEP / step.fold(0.0, |largest, entry| entry.abs().max(largest));
        let moved = self.refit.moved_point(step.view(), size);
        // With the residuals held, only the small second derivatives are differenced.
        let change = problem.gradient_of(&moved, self.residuals, &problem.linearise(&moved)?.1)? - &self.gradient;
        Ok(change.select(Axis(0), free) / size + self.of_quotes.dot(step))
    }
}
