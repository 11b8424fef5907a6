//! The move of a fit's unknowns for each move of its market.

use super::Refit;
use super::corrections::{CorrectionSlopes, rates};
use super::curvature::Curvature;
use crate::objective::Objective;
use crate::problem::Problem;
use crate::weights;
use core_types::{BP, ForwardCurve, Result};
use lmm_mc::Settings;
use ndarray::{Array1, Array2, ArrayView1, Axis};
use rayon::prelude::*;

/// The move of a quote across which its weight in the gradient is differenced.
const STEP_BP: f64 = 1e-3;

/// Each matrix has a column for each of [`Refit::add_moves`]'s derivatives.
pub struct Response {
    /// For 1 bp of normal volatility on each of [`Refit::quotes`].
    pub to_quotes: Array2<f64>,
    /// For 1 bp on each of [`Refit::cms_quotes`].
    pub to_cms_quotes: Array2<f64>,
    /// For a unit of each curve's move, with the quotes held.
    pub to_curves: Array2<f64>,
}

impl Refit {
    /// `curves` are a small step from the model's, each with the size of that step.
    pub fn response(&self, curves: &[(ForwardCurve, f64)], settings: &Settings) -> Result<Response> {
        settings.thread_pool()?.install(|| {
            let (residuals, jacobian) = self.problem.linearise(&self.point)?;
            let by_quote = self.gradient_by_quotes(jacobian.clone())?;
            let in_parallel = by_quote.slice_axis(Axis(0), (..self.selection.chosen.len()).into()).sum_axis(Axis(0));
            let mut slopes = CorrectionSlopes::zero(self);
            if !self.selection.needs_no_simulation(&self.options) {
                let by_formula = Curvature::new(self, &residuals, &jacobian, &slopes)?;
                let moves = by_formula.moves_for(in_parallel.view().insert_axis(Axis(0)));
                slopes = CorrectionSlopes::simulated(self, moves.row(0), settings)?;
            }
            let by_curve = self.gradient_by_curves(curves, (&residuals, &jacobian), &slopes, settings)?;

            let mut curvature = Curvature::new(self, &residuals, &jacobian, &slopes)?;
            curvature.sharpen_for(&in_parallel);

            let to_fitted = curvature.moves_for(by_quote.view());
            let mut to_quotes = Array2::zeros((self.quotes.len(), self.free.len()));
            for (mut row, (_, place)) in to_quotes.outer_iter_mut().zip(&self.quotes) {
                place.iter().for_each(|place| row.assign(&to_fitted.row(*place)));
            }
            let cms: Vec<usize> = (self.selection.chosen.len()..to_fitted.nrows()).collect();
            let to_cms_quotes = to_fitted.select(Axis(0), &cms);
            Ok(Response { to_quotes, to_cms_quotes, to_curves: curvature.moves_for(by_curve.view()) })
        })
    }

    fn gradient_by_curves(
        &self,
        curves: &[(ForwardCurve, f64)],
        (residuals, jacobian): (&Array1<f64>, &Array2<f64>),
        slopes: &CorrectionSlopes,
        settings: &Settings,
    ) -> Result<Array2<f64>> {
        let here = self.problem.gradient_of(&self.point, residuals, jacobian)?;
        let rates_today = rates(&self.problem.objective);
        let by_curve = |(n, (curve, size)): (usize, &(ForwardCurve, f64))| {
            settings.chosen_monitor().report("following the curve", n as f64 / curves.len() as f64)?;
            let moved = self.on_curve(curve)?;
            let point = moved.parameters.start();
            let (moved_residuals, moved_jacobian) = moved.linearise(&point)?;
            let by_formula = moved.gradient_of(&point, &moved_residuals, &moved_jacobian)? - &here;
            let by_errors = (moved_residuals - residuals) * &slopes.by_error;
            let by_rates =
                (rates(&moved.objective) - &rates_today) * &slopes.by_rate * ArrayView1::from(&moved.weights);
            Ok((by_formula + (by_errors + by_rates).dot(jacobian)) / *size)
        };
        let rows: Vec<Array1<f64>> = curves.par_iter().enumerate().map(by_curve).collect::<Result<_>>()?;
        Ok(Array2::from_shape_fn((rows.len(), here.len()), |(curve, n)| rows[curve][n]))
    }

    /// A quote adds its residual times its row of the Jacobian to the gradient. Moving it only rescales that row.
    fn gradient_by_quotes(&self, mut jacobian: Array2<f64>) -> Result<Array2<f64>> {
        let Problem { objective, weights, .. } = &*self.problem;
        let mut moved = Objective::default();
        moved.targets = objective.targets.iter().map(|it| it.moved_by(STEP_BP * BP)).collect::<Result<_>>()?;
        moved.is_short_rate = objective.is_short_rate;
        moved.cms = objective.cms.iter().map(|it| it.moved_by(STEP_BP * BP)).collect();
        // Only the ratio counts: a short quote's weight follows its distance from the money in deviations.
        let [before, after] = [objective, &moved].map(|objective| weights::of(objective, 1.0, false));

        let corrections = self.problem.corrections_bp(&self.point);
        for (n, (value, mut row)) in
            objective.values(&self.model)?.into_iter().zip(jacobian.outer_iter_mut()).enumerate()
        {
            // The simulated price keeps its ratio to the formula's.
            let value = objective.corrected(n, value, corrections[n]);
            let scale_and_residual = |objective: &Objective, weight: f64| {
                let (residual, slope) = weights::robust(objective.error_bp(n, value));
                (weight * slope * objective.error_slope(n, value), weight * residual)
            };
            let (scale, residual) = scale_and_residual(objective, weights[n]);
            let (moved_scale, moved_residual) = scale_and_residual(&moved, weights[n] * after[n] / before[n]);
            let slope = (moved_residual * moved_scale / scale - residual) / STEP_BP;
            row *= if slope.is_finite() { slope } else { 0.0 };
        }
        Ok(jacobian)
    }
}
