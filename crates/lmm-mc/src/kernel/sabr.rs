//! The stepped kernel: `dx = x^β k g dW`, `dk = k h dZ`, and its adjoint.
//!
//! `k` moves exactly. With `v = k g x^(β−1)`, `y = v ΔW` and `z = h ΔZ`, the weak second-order Taylor step is
//!
//! ```text
//! x' / x = 1 + ½ [y (β y + z) − v (β v + φ h)]  +  y [1 + ½ β v (φ h − ½ (1 − β) v)]
//!          └──────── even in the shocks ───────┘     └───────── odd in the shocks ────────┘
//! ```
//!
//! Near the barrier the odd part is limited to ± the even part. That absorbs `x` at zero, and since a shock and its
//! mirror image are cut alike, `x` stays a martingale, which flooring would break.

use super::adjoint::{Footprint, ForwardAdjoint, ShockAdjoints};
use super::{CAP, ForwardState, Pass, Shocks};
use crate::lanes::{Row, VECTORS, Vector, exp, exp_near_zero, ln};
use crate::plan::{Forward, Plan, Step, Visit};
use fearless_simd::prelude::*;

/// Stands in for an absorbed `x` where it divides.
const TINY: f64 = 1e-14;
/// The second-order terms fade as `1 − FADE v²`: where `v` is large the series is no guide.
const FADE: f64 = 0.25;

/// The scalars of the step above.
#[derive(Clone, Copy)]
struct Taylor {
    beta: f64,
    /// `φ h`.
    lean: f64,
    /// 1 for the second-order step, 0 for Euler's.
    order: f64,
}

/// The step's parts on eight paths.
struct Move<S: Simd> {
    y: Vector<S>,
    weight: Vector<S>,
    curvature: Vector<S>,
    tilt: Vector<S>,
    stretch: Vector<S>,
    even: Vector<S>,
    odd: Vector<S>,
}

impl Taylor {
    #[inline(always)]
    fn new(plan: &Plan, visit: &Visit) -> Self {
        let Forward { beta, skew, .. } = plan.forwards[visit.forward as usize];
        Self { beta, lean: skew * visit.h, order: f64::from(plan.second_order) }
    }

    /// `trend` is the drift of `ln k` over the step, half of which the forward feels.
    #[inline(always)]
    fn parts<S: Simd>(self, v: Vector<S>, dw: Vector<S>, z: Vector<S>, trend: Option<Vector<S>>) -> Move<S> {
        let Self { beta, lean, order } = self;
        let y = v * dw;
        let weight = (v * v).mul_add(-0.5 * FADE * order, 0.5 * order).max(0.0);
        let curvature = y.mul_sub(y.mul_add(beta, z), v * v.mul_add(beta, lean));
        let mut tilt = v * v.mul_add(-0.5 * beta * (1.0 - beta), beta * lean);
        if let Some(trend) = trend {
            tilt += trend;
        }
        let stretch = weight.mul_add(tilt, 1.0);
        Move { y, weight, curvature, tilt, stretch, even: weight.mul_add(curvature, 1.0).max(0.0), odd: y * stretch }
    }
}

impl<S: Simd> Move<S> {
    #[inline(always)]
    fn ratio(&self) -> Vector<S> {
        (self.even + self.odd.min(self.even)).max(0.0)
    }
}

/// The drift of `ln k` under mean reversion (Rebonato, 2007, eq. 17).
#[inline(always)]
fn trend<S: Simd>(step: &Step, k: Vector<S>) -> Option<Vector<S>> {
    if step.reversion == 0.0 && step.push == 0.0 {
        None
    } else {
        Some(ln(k.max(TINY)).mul_add(step.reversion, step.push))
    }
}

#[inline(always)]
pub(super) fn advance<S: Simd>(
    simd: S,
    plan: &Plan,
    step: &Step,
    visit: &Visit,
    shocks: &Shocks,
    forward: &mut ForwardState,
) {
    let (taylor, Visit { g, h, .. }) = (Taylor::new(plan, visit), *visit);
    // Two short loops overlap their iterations better than one long one.
    for v in 0..VECTORS {
        let (dw, z) = (shocks.rate.get(simd, v), shocks.vol.get(simd, v) * h);
        let parts = taylor.parts(forward.local_vol.get(simd, v) * g, dw, z, trend(step, forward.k.get(simd, v)));
        forward.x.set(v, (forward.x.get(simd, v) * parts.ratio()).min(CAP));
    }
    for v in 0..VECTORS {
        let k = forward.k.get(simd, v);
        let mut change = shocks.vol.get(simd, v).mul_add(h, -0.5 * h * h);
        if let Some(trend) = trend(step, k) {
            change += trend;
        }
        forward.k.set(v, (k * if plan.wide_moves { exp(change) } else { exp_near_zero(change) }).min(CAP));
    }
}

/// `x^(β−1)` and `1 / (1 + δ F)`. The usual exponents need no logarithm, and share one division.
#[inline(always)]
fn power_and_discount<S: Simd>(terms: &Forward, x: Vector<S>) -> (Vector<S>, Vector<S>) {
    let (growth, x) = (x.mul_add(terms.accrual, terms.growth_at_barrier), x.max(TINY));
    let divisor = match terms.beta {
        0.5 => x.sqrt(),
        0.0 => x,
        1.0 => Vector::splat(x.simd, 1.0),
        beta => exp(ln(x) * (1.0 - beta)),
    };
    let inverse = (divisor * growth).recip();
    (inverse * growth, inverse * divisor)
}

/// Brings the forward's local volatility and pull up to date, and leaves its drift term in `handed_on`.
#[inline(always)]
pub(super) fn hand_on<S: Simd>(
    simd: S,
    plan: &Plan,
    visit: &Visit,
    pass: Pass,
    forward: &mut ForwardState,
    handed_on: &mut Row,
) {
    let terms = &plan.forwards[visit.forward as usize];
    let (before, after) = (pass.before * visit.g, pass.after * visit.g);
    for v in 0..VECTORS {
        let x = forward.x.get(simd, v);
        let (power, discount) = power_and_discount(terms, x);
        let local_vol = forward.k.get(simd, v) * power;
        let pull = local_vol * (x * terms.accrual) * discount;
        handed_on.set(v, pull.mul_add(after, forward.pull.get(simd, v) * before));
        forward.local_vol.set(v, local_vol);
        forward.pull.set(v, pull);
    }
}

/// Notes the pull's derivatives in the state `(x, k)`, and leaves the local volatility and `1 / x` in `out`.
#[inline(always)]
pub(super) fn linearise<S: Simd>(
    simd: S,
    terms: &Forward,
    x: &Row,
    k: &Row,
    adjoint: &mut ForwardAdjoint,
    out: &mut [Row; 2],
) {
    for v in 0..VECTORS {
        let x = x.get(simd, v);
        let (power, discount) = power_and_discount(terms, x);
        let inverse_x = if terms.beta == 0.5 { power * power } else { x.max(TINY).recip() };
        let (local_vol, share) = (k.get(simd, v) * power, discount * terms.accrual);
        let pull = local_vol * x * share;
        adjoint.pull_by_ln_k.set(v, pull);
        adjoint.pull_by_x.set(v, pull * inverse_x.mul_sub(terms.beta, share));
        out[0].set(v, local_vol);
        out[1].set(v, inverse_x);
    }
}

/// The adjoint of [`advance`]: turns derivatives by the new `x` and `ln k` into those by the old, and by the shocks.
#[inline(always)]
pub(super) fn retreat<S: Simd>(
    simd: S,
    (plan, step, visit): (&Plan, &Step, &Visit),
    Footprint { x, k, rate_shock, vol_shock }: Footprint,
    [local_vol, inverse_x]: &[Row; 2],
    adjoint: &mut ForwardAdjoint,
    by_shock: &mut ShockAdjoints,
) {
    let (taylor, Visit { g, h, .. }) = (Taylor::new(plan, visit), *visit);
    let Taylor { beta, lean, order } = taylor;
    let zero = Vector::splat(simd, 0.0);
    for n in 0..VECTORS {
        let (x, k, dw) = (x.get(simd, n), k.get(simd, n), rate_shock.get(simd, n));
        let (v, z, trend) = (local_vol.get(simd, n) * g, vol_shock.get(simd, n) * h, trend(step, k));
        let parts = taylor.parts(v, dw, z, trend);
        let Move { y, weight, curvature, tilt, stretch, even, odd } = parts;
        let (by_x, by_ln_k, ratio) = (adjoint.x.get(simd, n), adjoint.ln_k.get(simd, n), parts.ratio());

        let by_ratio = ratio.simd_gt(0.0).select(by_x * x, zero);
        let by_odd = odd.simd_lt(even).select(by_ratio, zero);
        let by_even = by_ratio.mul_sub(2.0, by_odd);
        let (by_curvature, by_stretch) = (by_even * weight, by_odd * y);
        let by_tilt = by_stretch * weight;
        let by_weight = weight.simd_gt(0.0).select(by_even.mul_add(curvature, by_stretch * tilt), zero);
        let by_y = by_odd.mul_add(stretch, by_curvature * y.mul_add(2.0 * beta, z));
        let by_v = by_y.mul_sub(dw, by_curvature * v.mul_add(2.0 * beta, lean))
            + by_tilt.mul_sub(v.mul_add(-beta * (1.0 - beta), beta * lean), by_weight * (v * (FADE * order)));
        let by_ln_v = by_v * v;

        by_shock.rate.set(n, by_y * v);
        by_shock.vol.set(n, by_curvature.mul_add(y, by_ln_k) * h);
        let mut by_old_ln_k = by_ln_k + by_ln_v;
        if trend.is_some() {
            by_old_ln_k = (by_ln_k + by_tilt).mul_add(step.reversion, by_old_ln_k);
        }
        // What sits on the cap has forgotten its past.
        let free = x.max(k).simd_lt(CAP);
        adjoint.ln_k.set(n, free.select(by_old_ln_k, zero));
        adjoint.x.set(n, free.select((by_ln_v * (beta - 1.0)).mul_add(inverse_x.get(simd, n), by_x * ratio), zero));
    }
}
