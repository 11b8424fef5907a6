//! The part of the prior that keeps the volatility of volatility where the formulas hold and long steps are accurate.
//!
//! Its factors multiply, so a fit could raise it tenfold for a small price in each. The limit was tuned on the USD 2024
//! market.

use crate::parameters::Parameters;
use lmm_models::{Cell, Field, Model};
use ndarray::{Array1, Array2};
use numerics::Quadratic;

const TIMES: [f64; 12] = [0.02, 0.15, 0.4, 0.75, 1.3, 2.3, 4.0, 6.0, 9.0, 14.0, 19.0, 27.0];
const TO_EXPIRY: [f64; 7] = [0.0, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0];
/// The penalty in a cell that is at its limit.
const AT_THE_LIMIT_BP: f64 = 0.1;
/// It grows as this power, so that it is nothing well below the limit.
const POWER: i32 = 4;

/// The cells at which it looks.
pub(crate) struct Calm {
    cells: Vec<(usize, f64)>,
}

impl Calm {
    /// None, for the published method, which has no step to shorten.
    pub fn new(model: &Model, paper: bool) -> Self {
        let curve = model.curve();
        let forward = |time: f64, left: f64| curve.times().partition_point(|start| *start <= time + left).max(1) - 1;
        let cells = TIMES.iter().flat_map(|&time| TO_EXPIRY.map(|left| (forward(time, left), time)));
        let cells = cells.filter(|(forward, _)| *forward < curve.count() && model.kind().is_sabr() && !paper);
        Self { cells: cells.collect() }
    }

    /// Short smiles do ask for a burst, while a high value for decades leaves most paths with no volatility at all.
    fn limit(time: f64) -> f64 {
        1.5 / (0.3 + time).sqrt()
    }

    pub fn residuals(&self, model: &Model) -> Vec<f64> {
        let residual = |&(forward, time): &(usize, f64)| {
            let factor = model.h_calendar().map_or(1.0, |factor| factor.value(time));
            AT_THE_LIMIT_BP * (factor * model.h_between(forward, time, time) / Self::limit(time)).powi(POWER)
        };
        self.cells.iter().map(residual).collect()
    }

    pub fn quadratic(&self, parameters: &Parameters, point: &[f64], model: &Model) -> Quadratic {
        let residuals = Array1::from(self.residuals(model));
        let mut jacobian = Array2::zeros((residuals.len(), point.len()));
        for (n, &(forward, time)) in self.cells.iter().enumerate() {
            let mut slopes = Vec::new();
            parameters.slopes(
                point,
                Field::VolOfVol,
                Cell { time, expiry: model.curve().times()[forward] },
                &mut slopes,
            );
            for (unknown, slope) in slopes {
                jacobian[[n, unknown]] += f64::from(POWER) * residuals[n] * slope;
            }
        }
        Quadratic::of(jacobian.view(), residuals.view())
    }
}
