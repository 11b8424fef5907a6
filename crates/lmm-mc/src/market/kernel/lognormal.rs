//! The conditionally lognormal kernel: `x' = x exp(v ΔW − ½ v² Var ΔW)` with `v = k g`, and its adjoint.
//!
//! The step is exact but for the drift, which is already in `ΔW`.
//!
//! `PLAIN` compiles the same code for the usual model, with fixed loadings and `v` under a tenth. There seven terms of the
//! exponential's series are always positive, and good to seven digits out to three standard deviations.

use super::adjoint::{Footprint, ForwardAdjoint};
use super::{ForwardState, Pass, Shocks, hold_at_cap};
use crate::lanes::{Row, VECTORS, Vector, exp, exp_series, horner};
use crate::market::plan::{Forward, Plan, Visit};
use fearless_simd::prelude::*;

/// `x' / x` as a function of the shock.
struct Ratio<const PLAIN: bool> {
    vol: f64,
    series: [f64; 7],
}

impl<const PLAIN: bool> Ratio<PLAIN> {
    #[inline(always)]
    fn new(vol: f64) -> Self {
        // Scaled so that its mean is exactly one, which also takes the place of the convexity term.
        let (mut series, w) = (const { exp_series::<7>(1.0) }, 0.5 * vol * vol);
        let mut power = (1.0 + w * (1.0 + w * (0.5 + w / 6.0))).recip();
        for coefficient in series.iter_mut().rev() {
            (*coefficient, power) = (*coefficient * power, power * vol);
        }
        Self { vol, series }
    }

    #[inline(always)]
    fn of<S: Simd>(&self, dw: Vector<S>, variance: Vector<S>) -> Vector<S> {
        if PLAIN {
            horner(dw, &self.series)
        } else {
            exp(dw.mul_add(self.vol, variance * (-0.5 * self.vol * self.vol)))
        }
    }
}

/// `k δ x / (1 + δ F)`, the weight of a forward in the drifts (Joshi and Rebonato, 2003, eq. 11′).
#[inline(always)]
pub(super) fn drift_weight<S: Simd>(terms: &Forward, x: Vector<S>, k: f64) -> Vector<S> {
    x * k / (x + terms.barrier_over_accrual)
}

/// Moves the forward, brings its pull up to date, and leaves its drift term in `handed_on`. Returns the paths at the cap,
/// where the pull has long since stopped growing.
#[inline(always)]
pub(super) fn advance<S: Simd, const PLAIN: bool>(
    simd: S,
    (plan, visit): (&Plan, &Visit),
    pass: Pass,
    shocks: &Shocks,
    forward: &mut ForwardState,
    handed_on: &mut Row,
) -> u64 {
    let (terms, k) = (plan.forwards[visit.forward as usize], forward.k[0]);
    let (ratio, before, after) = (Ratio::<PLAIN>::new(k * visit.g), pass.before * visit.g, pass.after * visit.g);
    let mut highest = Vector::splat(simd, 0.0);
    for v in 0..VECTORS {
        let x = forward.x.get(simd, v) * ratio.of(shocks.rate.get(simd, v), shocks.variance.get(simd, v));
        // Only the full exponential can overflow in one step.
        let x = if PLAIN { x } else { x.min(super::CAP) };
        highest = highest.max(x);
        forward.x.set(v, x);
        let pull = drift_weight(&terms, x, k);
        handed_on.set(v, pull.mul_add(after, forward.pull.get(simd, v) * before));
        forward.pull.set(v, pull);
    }
    hold_at_cap(&mut forward.x, highest)
}

/// The adjoint of [`advance`]: turns the derivative by the new `x` into those by the old `x`, `ln k` and the shock.
#[inline(always)]
pub(super) fn retreat<S: Simd, const PLAIN: bool>(
    simd: S,
    visit: &Visit,
    Footprint { x, k, rate_shock, .. }: Footprint,
    variance: &Row,
    adjoint: &mut ForwardAdjoint,
    by_shock: &mut Row,
) {
    let vol = k[0] * visit.g;
    let ratio = Ratio::<PLAIN>::new(vol);
    for v in 0..VECTORS {
        let (dw, variance) = (rate_shock.get(simd, v), variance.get(simd, v));
        let by_old_x = adjoint.x.get(simd, v) * ratio.of(dw, variance);
        let by_dw = by_old_x * x.get(simd, v) * vol;
        adjoint.ln_k.set(v, by_dw.mul_add(variance.mul_add(-vol, dw), adjoint.ln_k.get(simd, v)));
        adjoint.x.set(v, by_old_x);
        by_shock.set(v, by_dw);
    }
}

/// The derivative by `ln g` through the forward's own move, over all the paths.
#[inline(always)]
pub(super) fn by_ln_g<S: Simd>(simd: S, visit: &Visit, footprint: Footprint, variance: &Row, by_shock: &Row) -> f64 {
    by_shock.dot(simd, footprint.rate_shock) - footprint.k[0] * visit.g * by_shock.dot(simd, variance)
}
