//! The conditionally lognormal kernel: `x' = x exp(v ΔW − ½ v² Var ΔW)` with `v = k g`, and its adjoint.
//!
//! The step is exact but for the drift, which is already in `ΔW`.

use super::adjoint::{Footprint, ForwardAdjoint};
use super::{CAP, ForwardState, Pass, Shocks};
use crate::lanes::{Row, VECTORS, Vector, exp, exp_near_zero};
use crate::plan::{Forward, Plan, Visit};
use fearless_simd::prelude::*;

#[inline(always)]
fn ratio<S: Simd>(plan: &Plan, v: f64, dw: Vector<S>, variance: Vector<S>) -> Vector<S> {
    let change = dw.mul_add(v, variance * (-0.5 * v * v));
    if plan.wide_moves { exp(change) } else { exp_near_zero(change) }
}

#[inline(always)]
pub(super) fn advance<S: Simd>(simd: S, plan: &Plan, visit: &Visit, shocks: &Shocks, forward: &mut ForwardState) {
    let vol = forward.k[0] * visit.g;
    for v in 0..VECTORS {
        let ratio = ratio(plan, vol, shocks.rate.get(simd, v), shocks.variance.get(simd, v));
        forward.x.set(v, (forward.x.get(simd, v) * ratio).min(CAP));
    }
}

/// `δ x / (1 + δ F)`, the weight of a forward in the drifts (Joshi and Rebonato, 2003, eq. 11′).
#[inline(always)]
pub(super) fn drift_weight<S: Simd>(terms: &Forward, x: Vector<S>) -> Vector<S> {
    x / (x + (terms.growth_at_barrier / terms.accrual).max(f64::MIN_POSITIVE))
}

/// Brings the forward's pull up to date, and leaves its drift term in `handed_on`.
#[inline(always)]
pub(super) fn hand_on<S: Simd>(
    simd: S,
    plan: &Plan,
    visit: &Visit,
    pass: Pass,
    forward: &mut ForwardState,
    handed_on: &mut Row,
) {
    let (terms, k) = (&plan.forwards[visit.forward as usize], forward.k[0]);
    let (before, after) = (pass.before * visit.g, pass.after * visit.g);
    for v in 0..VECTORS {
        let pull = drift_weight(terms, forward.x.get(simd, v)) * k;
        handed_on.set(v, pull.mul_add(after, forward.pull.get(simd, v) * before));
        forward.pull.set(v, pull);
    }
}

/// The adjoint of [`advance`]: turns the derivative by the new `x` into those by the old `x`, `ln k` and the shock.
#[inline(always)]
pub(super) fn retreat<S: Simd>(
    simd: S,
    (plan, visit): (&Plan, &Visit),
    Footprint { x, k, rate_shock, .. }: Footprint,
    variance: &Row,
    adjoint: &mut ForwardAdjoint,
    by_shock: &mut Row,
) {
    let vol = k[0] * visit.g;
    for v in 0..VECTORS {
        let (dw, variance) = (rate_shock.get(simd, v), variance.get(simd, v));
        let by_old_x = adjoint.x.get(simd, v) * ratio(plan, vol, dw, variance);
        let by_dw = by_old_x * x.get(simd, v) * vol;
        adjoint.ln_k.set(v, by_dw.mul_add(variance.mul_add(-vol, dw), adjoint.ln_k.get(simd, v)));
        adjoint.x.set(v, by_old_x);
        by_shock.set(v, by_dw);
    }
}
