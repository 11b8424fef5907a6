//! A calibration as a sum of squares: the quotes' corrected errors, and the prior.

use crate::calm::Calm;
use crate::jacobian::Formulas;
use crate::objective::Objective;
use crate::parameters::Parameters;
use crate::prior::Prior;
use crate::{CalibrationOptions, Parameter, weights};
use core_types::{Monitor, Result};
use ndarray::{Array1, Array2, Axis};
use numerics::Quadratic;
use rayon::prelude::*;

/// What the simulation adds to a quote's error by formula.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Correction {
    /// At the default ceiling, if the ceiling is fitted.
    pub bp: f64,
    /// Its derivative by the ceiling's unknown, which no formula sees.
    pub by_ceiling: f64,
}

/// To the four decimals that a model file keeps.
pub(crate) fn rounded(value: f64) -> f64 {
    (value * 1e4).round() / 1e4 + 0.0
}

pub(crate) struct Problem {
    pub objective: Objective,
    pub parameters: Parameters,
    prior: Prior,
    calm: Calm,
    /// The square root of each quote's share in the mean square error.
    pub weights: Vec<f64>,
    pub corrections: Vec<Correction>,
    pub monitor: Monitor,
}

impl Problem {
    pub fn new(objective: Objective, parameters: Parameters, options: &CalibrationOptions) -> Self {
        let has_surfaces = parameters.place_of(Parameter::GSurface).is_some();
        Self {
            prior: Prior::new(&parameters, options.smoothness),
            calm: Calm::new(parameters.base(), options.paper),
            weights: weights::of(&objective, options.cap_weight, has_surfaces),
            corrections: vec![Correction::default(); objective.len()],
            monitor: options.simulation.chosen_monitor().clone(),
            objective,
            parameters,
        }
    }

    /// How far the ceiling's unknown is from the default's, if it is free.
    fn ceiling_move(&self, point: &[f64]) -> f64 {
        self.parameters.place_of(Parameter::VolCeiling).map_or(0.0, |n| point[n] - 1.0)
    }

    /// Takes these as the corrections at a point, and as their derivatives by the ceiling's unknown.
    pub fn correct(&mut self, point: &[f64], corrections_bp: &[f64], by_ceiling: &[f64]) {
        // Rounded here, the file holds the very problem that was solved.
        let moved = self.ceiling_move(point);
        let correction =
            |(bp, slope): (&f64, &f64)| Correction { bp: rounded(bp - slope * moved), by_ceiling: rounded(*slope) };
        self.corrections = corrections_bp.iter().zip(by_ceiling).map(correction).collect();
    }

    /// Each quote's correction at a point.
    pub fn corrections_bp(&self, point: &[f64]) -> Vec<f64> {
        let moved = self.ceiling_move(point);
        self.corrections.iter().map(|correction| correction.bp + correction.by_ceiling * moved).collect()
    }

    /// The quotes' residuals, and their Jacobian.
    pub fn linearise(&self, point: &[f64]) -> Result<(Array1<f64>, Array2<f64>)> {
        Ok(self.weigh(point, Formulas::at(&self.objective, &self.parameters, point)?))
    }

    /// The same from the formulas at that point.
    pub fn weigh(&self, point: &[f64], Formulas { errors_bp, mut jacobian }: Formulas) -> (Array1<f64>, Array2<f64>) {
        if let Some(n) = self.parameters.place_of(Parameter::VolCeiling) {
            jacobian.column_mut(n).assign(&self.corrections.iter().map(|it| it.by_ceiling).collect::<Array1<_>>());
        }
        let mut residuals = Array1::from(self.corrections_bp(point));
        for (n, mut row) in jacobian.outer_iter_mut().enumerate() {
            let (residual, slope) = weights::robust(errors_bp[n] + residuals[n]);
            residuals[n] = self.weights[n] * residual;
            row *= self.weights[n] * slope;
        }
        (residuals, jacobian)
    }

    /// The quadratic of those residuals and of the prior together.
    pub fn quadratic_of(&self, point: &[f64], residuals: &Array1<f64>, jacobian: &Array2<f64>) -> Result<Quadratic> {
        // The parts do not depend on the number of threads, and so neither does the rounding.
        let rows = residuals.len().div_ceil(4).max(256);
        let parts = jacobian.axis_chunks_iter(Axis(0), rows).zip(residuals.axis_chunks_iter(Axis(0), rows));
        let parts: Vec<_> = parts.collect();
        let parts: Vec<Quadratic> =
            parts.into_par_iter().map(|(jacobian, residuals)| Quadratic::of(jacobian, residuals)).collect();
        Ok(parts.iter().fold(self.prior_quadratic(point)?, Quadratic::plus))
    }

    pub fn prior_quadratic(&self, point: &[f64]) -> Result<Quadratic> {
        let calm = self.calm.quadratic(&self.parameters, point, &self.parameters.model(point)?);
        Ok(self.prior.quadratic(point).plus(&calm))
    }

    /// The gradient alone of [`Self::quadratic_of`].
    pub fn gradient_of(&self, point: &[f64], residuals: &Array1<f64>, jacobian: &Array2<f64>) -> Result<Array1<f64>> {
        Ok(residuals.dot(jacobian) + self.prior_quadratic(point)?.gradient)
    }

    /// The weighted root mean square of a change in each quote's error.
    pub fn rms(&self, changes_bp: &[f64]) -> f64 {
        let total: f64 = self.weights.iter().map(|weight| weight * weight).sum();
        let squares: f64 = self.weights.iter().zip(changes_bp).map(|(weight, change)| (weight * change).powi(2)).sum();
        (squares / total).sqrt()
    }

    /// The quotes', and then the prior's.
    pub fn residuals(&self, point: &[f64]) -> Result<Vec<f64>> {
        let model = self.parameters.model(point)?;
        let errors = self.objective.errors_bp(&model)?;
        let corrected =
            errors.into_iter().zip(self.corrections_bp(point)).map(|(error, correction)| error + correction);
        let quotes = corrected.zip(&self.weights).map(|(error, weight)| weight * weights::robust(error).0);
        Ok(quotes.chain(self.prior.residuals(point)).chain(self.calm.residuals(&model)).collect())
    }
}
