//! How the simulated corrections would move in a new calibration, which the formulas cannot say.
//!
//! Each quote's is taken to follow two things: its formula's error, and its own forward rate. Two pairs of small
//! simulations give the slopes. On the USD 2024 market they are worth 3% of a long option's vega, and 2% of its delta.

use super::Refit;
use crate::corrections::Corrector;
use crate::objective::Objective;
use crate::targets::Target;
use core_types::{BP, Result};
use lmm_mc::Settings;
use ndarray::{Array1, ArrayView1};

/// The parallel moves, each way, of the volatility quotes and of the curve.
const VOL_MOVE_BP: f64 = 1.0;
const CURVE_MOVE: f64 = 5.0 * BP;
/// A simulation whose slope is further than this share from its formula's is taken to be noise.
const MOST_EXCESS: f64 = 0.5;

/// For each quote, the slopes of its correction.
pub(super) struct CorrectionSlopes {
    pub by_error: Array1<f64>,
    /// In bp for a unit of the rate.
    pub by_rate: Array1<f64>,
}

impl CorrectionSlopes {
    pub fn zero(refit: &Refit) -> Self {
        let zeros = Array1::zeros(refit.problem.objective.len());
        Self { by_error: zeros.clone(), by_rate: zeros }
    }

    /// `in_parallel` is how the free unknowns follow 1 bp on every volatility quote.
    pub fn simulated(refit: &Refit, in_parallel: ArrayView1<f64>, settings: &Settings) -> Result<Self> {
        let (corrector, objective) = (Corrector::on_fixed_draws(settings, &refit.model), &refit.problem.objective);
        let refitted = |bp: f64| refit.problem.parameters.model(&refit.moved_point(in_parallel, bp));
        let [corrections, errors] =
            corrector.changes([(objective, &refitted(VOL_MOVE_BP)?), (objective, &refitted(-VOL_MOVE_BP)?)])?;
        let by_error = (corrections / errors).mapv(|excess| if excess.abs() < MOST_EXCESS { excess } else { 0.0 });

        let curve = refit.model.curve();
        let room =
            curve.forwards().iter().fold(CURVE_MOVE, |room, forward| room.min(0.5 * (forward + refit.model.shift())));
        let moved = |by: f64| {
            let forwards: Vec<f64> = curve.forwards().iter().map(|forward| forward + by).collect();
            refit.on_curve(&curve.to_builder().forwards(forwards).build()?)
        };
        // A Black quote near its own barrier may have no price on the lower curve.
        let (higher, lower) = (moved(room)?, moved(-room).or_else(|_| moved(0.0))?);
        let [corrections, errors] =
            corrector.changes([&higher, &lower].map(|it| (&it.objective, it.parameters.base())))?;
        let by_rate = (corrections - errors * &by_error) / (rates(&higher.objective) - rates(&lower.objective));
        Ok(Self { by_error, by_rate: by_rate.mapv(|slope| if slope.is_finite() { slope } else { 0.0 }) })
    }
}

/// Each cap's and swaption's forward rate, and zero for a CMS quote.
pub(super) fn rates(objective: &Objective) -> Array1<f64> {
    (0..objective.len()).map(|n| objective.targets.get(n).map_or(0.0, Target::forward)).collect()
}
