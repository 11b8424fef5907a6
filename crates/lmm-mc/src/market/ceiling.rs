//! A forward's ceiling, as steps of a finite length must see it.
//!
//! A step reads `min(C, ceiling)` at its start, where `C = k x^β`. A path near the ceiling then crosses it within the
//! step, and has less variance than that. Cutting the corner off the minimum takes as much away, which leaves a bias of
//! second order. With `C` and the result over the ceiling, it becomes `min(C, ½ (C + 1) − cut, top)`.

use super::plan::Visit;
use lmm_models::Model;

/// In units of today's `C`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ceiling<Number = f64> {
    /// The most that `C` counts for. A step's `g` holds the growth of `k²`, which a path up there does not have.
    pub top: Number,
    /// The line across the corner is `½ C + intercept`.
    pub intercept: Number,
    /// The second-order terms' weight, ½ in full, is at most `ramp · (top − C)`, so that it ends with the corner.
    pub ramp: Number,
}

impl Ceiling {
    /// Each forward's, if the model has one. `visits` have the steps' ends beside them.
    pub fn of_forwards<'v>(model: &Model, visits: impl Iterator<Item = (f64, &'v Visit)>) -> Option<Vec<Self>> {
        let multiple = model.vol_ceiling()?;
        // Later steps count for more, as more paths are near the ceiling by then.
        let mut sums = vec![[0.0; 2]; model.curve().count()];
        for (time, visit) in visits {
            let [weights, variances] = &mut sums[visit.forward as usize];
            *weights += time;
            *variances += time * visit.h * visit.h;
        }
        let of_forward = |[weights, variances]: [f64; 2]| {
            let variance = variances / weights.max(f64::MIN_POSITIVE);
            // The corner's area is a quarter of the variance of `ln k` in a step, and it stays clear of today's value.
            let cut = (variance / 8.0).sqrt().min(0.4 * (1.0 - 1.0 / multiple));
            Self {
                top: multiple / (1.0 + 0.25 * variance.min(1.0)).sqrt(),
                intercept: multiple * (0.5 - cut),
                ramp: 0.25 / (cut.max(0.02) * multiple),
            }
        };
        Some(sums.into_iter().map(of_forward).collect())
    }
}
