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
//!
//! At its ceiling `k x^β` is constant, and the step is Euler's, which is then exact. The second-order terms ramp down
//! on the way there, since a path that is near will spend part of the step at it.
//!
//! `PLAIN` compiles the same code for the usual model, where β is ½ and `k` is driftless and moves little in a step.
//! Without the other cases' branches its loops keep their constants in registers.

use super::adjoint::{Footprint, ForwardAdjoint, ShockAdjoints};
use super::by_coefficient::ByVisit;
use super::{CAP, ForwardState, Pass, Shocks, hold_at_cap};
use crate::lanes::{Row, VECTORS, Vector, exp, exp_near_zero, ln, total};
use crate::market::ceiling::Ceiling;
use crate::market::plan::{Forward, Plan, Step, Visit};
use fearless_simd::prelude::*;

/// Added to `x` where it divides, so that an absorbed one can.
const TINY: f64 = 1e-20;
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
    ceiling: Option<Ceiling>,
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
        let Forward { beta, ceiling, .. } = plan.forwards[visit.forward as usize];
        Self { beta, lean: visit.skew * visit.h_within, order: f64::from(plan.second_order), ceiling }
    }

    /// The most weight that the ceiling leaves to the second-order terms.
    #[inline(always)]
    fn headroom<S: Simd>(self, x: Vector<S>, local_vol: Vector<S>) -> Option<Vector<S>> {
        let Ceiling { top, ramp, .. } = self.ceiling?;
        Some((x * local_vol).mul_add(-ramp, ramp * top))
    }

    /// `trend` is the drift of `ln k` over the step, half of which the forward feels.
    #[inline(always)]
    fn parts<S: Simd>(
        self,
        v: Vector<S>,
        dw: Vector<S>,
        z: Vector<S>,
        trend: Option<Vector<S>>,
        headroom: Option<Vector<S>>,
    ) -> Move<S> {
        let Self { beta, lean, order, .. } = self;
        let y = v * dw;
        let mut weight = (v * v).mul_add(-0.5 * FADE * order, 0.5 * order);
        if let Some(headroom) = headroom {
            weight = weight.min(headroom);
        }
        let weight = weight.max(0.0);
        let curvature = y.mul_sub(y.mul_add(beta, z), v * v.mul_add(beta, lean));
        let mut tilt = v * v.mul_add(-0.5 * beta * (1.0 - beta), beta * lean);
        if let Some(trend) = trend {
            tilt += trend;
        }
        let stretch = weight.mul_add(tilt, 1.0);
        Move { y, weight, curvature, tilt, stretch, even: weight.mul_add(curvature, 1.0), odd: y * stretch }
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
fn trend<S: Simd, const PLAIN: bool>(step: &Step, k: Vector<S>) -> Option<Vector<S>> {
    let driftless = PLAIN || (step.reversion == 0.0 && step.push == 0.0);
    if driftless { None } else { Some(ln(k + TINY).mul_add(step.reversion, step.push)) }
}

/// `1 + δ F`, and `x^(β−1)` over it: one division serves the local volatility and the pull. The usual exponents need no
/// logarithm.
#[inline(always)]
fn growth_and_ratio<S: Simd, const PLAIN: bool>(terms: &Forward, x: Vector<S>) -> (Vector<S>, Vector<S>) {
    let (growth, x) = (x.mul_add(terms.accrual, terms.growth_at_barrier), x + TINY);
    let divisor = match if PLAIN { 0.5 } else { terms.beta } {
        0.5 => x.sqrt(),
        0.0 => x,
        1.0 => Vector::splat(x.simd, 1.0),
        beta => exp(ln(x) * (1.0 - beta)),
    };
    (growth, (divisor * growth).recip())
}

/// `k`, or as much of it as keeps `k x^β` under the ceiling, and the derivative of that by `ln k`.
/// `power` is `x^(β−1)`.
#[inline(always)]
fn under_ceiling<S: Simd, const PLAIN: bool>(
    terms: &Forward,
    x: Vector<S>,
    k: Vector<S>,
    power: Vector<S>,
) -> (Vector<S>, Vector<S>) {
    let Some(Ceiling { top, intercept, .. }) = terms.ceiling else { return (k, k) };
    let inverse_level = if PLAIN { power } else { ((x + TINY) * power).recip() };
    let across_corner = inverse_level.mul_add(intercept, k * 0.5);
    let at_top = inverse_level * top;
    let sloping = k.min(across_corner);
    let moving = k.simd_lt(across_corner).select(k, k * 0.5);
    (sloping.min(at_top), sloping.simd_lt(at_top).select(moving, Vector::splat(k.simd, 0.0)))
}

/// Moves `x`, and returns the paths at the cap.
#[inline(always)]
pub(super) fn move_rate<S: Simd, const PLAIN: bool>(
    simd: S,
    (plan, step, visit): (&Plan, &Step, &Visit),
    shocks: &Shocks,
    forward: &mut ForwardState,
) -> u64 {
    let (taylor, Visit { g, h_within, .. }) = (Taylor::new(plan, visit), *visit);
    let mut highest = Vector::splat(simd, 0.0);
    for v in 0..VECTORS {
        let (dw, z) = (shocks.rate.get(simd, v), shocks.vol.get(simd, v) * h_within);
        let x = forward.x.get(simd, v);
        let local_vol = forward.local_vol.get(simd, v);
        let trend = trend::<S, PLAIN>(step, forward.k.get(simd, v));
        let x = x * taylor.parts(local_vol * g, dw, z, trend, taylor.headroom(x, local_vol)).ratio();
        highest = highest.max(x);
        forward.x.set(v, x);
    }
    // With β = ½ and `k` capped, `x` grows too slowly to overflow.
    if PLAIN { 0 } else { hold_at_cap(&mut forward.x, highest) }
}

/// Moves `k`, brings the local volatility and the pull up to date, and leaves the forward's drift term in `handed_on`.
/// These share a loop so that the exponential runs while the divider is busy. Returns the paths at the cap.
#[inline(always)]
pub(super) fn move_volatility<S: Simd, const PLAIN: bool>(
    simd: S,
    (plan, step, visit): (&Plan, &Step, &Visit),
    pass: Pass,
    shocks: &Shocks,
    forward: &mut ForwardState,
    handed_on: &mut Row,
) -> u64 {
    let (terms, h) = (plan.forwards[visit.forward as usize], visit.h);
    let (before, after) = (pass.before * visit.g, pass.after * visit.g);
    let mut highest = Vector::splat(simd, 0.0);
    for v in 0..VECTORS {
        let (x, k) = (forward.x.get(simd, v), forward.k.get(simd, v));
        let (growth, ratio) = growth_and_ratio::<S, PLAIN>(&terms, x);
        let mut change = shocks.vol.get(simd, v).mul_add(h, -0.5 * h * h);
        if let Some(trend) = trend::<S, PLAIN>(step, k) {
            change += trend;
        }
        let k = (k * if PLAIN { exp_near_zero(change) } else { exp(change) }).min(CAP);
        highest = highest.max(k);
        let power = growth * ratio;
        let (felt_k, _) = under_ceiling::<S, PLAIN>(&terms, x, k, power);
        let pull = felt_k * (growth - terms.growth_at_barrier) * ratio;
        handed_on.set(v, pull.mul_add(after, forward.pull.get(simd, v) * before));
        forward.k.set(v, k);
        forward.local_vol.set(v, felt_k * power);
        forward.pull.set(v, pull);
    }
    // Under a ceiling no rate feels whether `k` is at the cap.
    if terms.ceiling.is_some() { 0 } else { hold_at_cap(&mut forward.k, highest) }
}

/// What the backward step needs of a forward's state.
pub(super) struct Linearised {
    local_vol: Row,
    inverse_x: Row,
    /// Under a ceiling, the local volatility's derivative by `ln k`.
    moving_vol: Row,
}

impl Linearised {
    pub const ZERO: Self = Self { local_vol: Row::ZERO, inverse_x: Row::ZERO, moving_vol: Row::ZERO };
}

/// Notes the pull's derivatives in the state `(x, k)`, and leaves in `out` what [`retreat`] needs of that state.
#[inline(always)]
pub(super) fn linearise<S: Simd, const PLAIN: bool>(
    simd: S,
    terms: &Forward,
    x: &Row,
    k: &Row,
    adjoint: &mut ForwardAdjoint,
    out: &mut Linearised,
) {
    for v in 0..VECTORS {
        let x = x.get(simd, v);
        let (growth, ratio) = growth_and_ratio::<S, PLAIN>(terms, x);
        let power = growth * ratio;
        let inverse_x = if PLAIN { power * power } else { (x + TINY).recip() };
        let (felt_k, moving_k) = under_ceiling::<S, PLAIN>(terms, x, k.get(simd, v), power);
        let local_vol = felt_k * power;
        let share = Vector::splat(simd, terms.accrual) / growth;
        let pull = local_vol * x * share;
        let mut pull_by_ln_k = pull;
        if terms.ceiling.is_some() {
            let moving_vol = moving_k * power;
            pull_by_ln_k = moving_vol * x * share;
            adjoint.pull_by_ln_ceiling.set(v, pull - pull_by_ln_k);
            out.moving_vol.set(v, moving_vol);
        }
        adjoint.pull_by_ln_k.set(v, pull_by_ln_k);
        adjoint.pull_by_x.set(v, (pull_by_ln_k * inverse_x).mul_sub(terms.beta, pull * share));
        out.local_vol.set(v, local_vol);
        out.inverse_x.set(v, inverse_x);
    }
}

/// The adjoint of both moves: turns derivatives by the new `x` and `ln k` into those by the old, and by the shocks.
/// With `BY_VISIT`, it returns those by the visit's coefficients too.
#[inline(always)]
pub(super) fn retreat<S: Simd, const PLAIN: bool, const BY_VISIT: bool>(
    simd: S,
    (plan, step, visit): (&Plan, &Step, &Visit),
    Footprint { x, k, rate_shock, vol_shock }: Footprint,
    Linearised { local_vol, inverse_x, moving_vol }: &Linearised,
    adjoint: &mut ForwardAdjoint,
    by_shock: &mut ShockAdjoints,
) -> ByVisit {
    let (taylor, Visit { g, h, h_within, .. }) = (Taylor::new(plan, visit), *visit);
    let Taylor { beta, lean, order, .. } = taylor;
    let zero = Vector::splat(simd, 0.0);
    let [mut by_ln_g, mut by_ln_h, mut by_lean, mut by_turn] = [zero; 4];
    for n in 0..VECTORS {
        let (x, k, dw) = (x.get(simd, n), k.get(simd, n), rate_shock.get(simd, n));
        let (v, z, trend) = (local_vol.get(simd, n) * g, vol_shock.get(simd, n) * h_within, trend::<S, PLAIN>(step, k));
        let headroom = taylor.headroom(x, local_vol.get(simd, n));
        let parts = taylor.parts(v, dw, z, trend, headroom);
        let Move { y, weight, curvature, tilt, stretch, even, odd } = parts;
        let (by_x, by_ln_k, ratio) = (adjoint.x.get(simd, n), adjoint.ln_k.get(simd, n), parts.ratio());

        let by_ratio = ratio.simd_gt(0.0).select(by_x * x, zero);
        let by_odd = odd.simd_lt(even).select(by_ratio, zero);
        let by_even = by_ratio.mul_sub(2.0, by_odd);
        let (by_curvature, by_stretch) = (by_even * weight, by_odd * y);
        let by_tilt = by_stretch * weight;
        let mut by_weight = weight.simd_gt(0.0).select(by_even.mul_add(curvature, by_stretch * tilt), zero);
        let mut by_headroom = zero;
        if let Some(headroom) = headroom {
            let is_off_ramp = weight.simd_lt(headroom);
            by_headroom = is_off_ramp.select(zero, by_weight);
            by_weight = is_off_ramp.select(by_weight, zero);
        }
        let by_y = by_odd.mul_add(stretch, by_curvature * y.mul_add(2.0 * beta, z));
        let by_v = by_y.mul_sub(dw, by_curvature * v.mul_add(2.0 * beta, lean))
            + by_tilt.mul_sub(v.mul_add(-beta * (1.0 - beta), beta * lean), by_weight * (v * (FADE * order)));
        let by_ln_v = by_v * v;
        // By the logarithm of `k x^β`. Whatever of the volatility does not follow that follows the ceiling.
        let mut by_ln_level = by_ln_v;
        if let Some(Ceiling { ramp, .. }) = taylor.ceiling {
            by_ln_level = by_v.mul_sub(g, by_headroom * x * ramp) * moving_vol.get(simd, n);
            adjoint.ln_ceiling.set(n, adjoint.ln_ceiling.get(simd, n) + (by_ln_v - by_ln_level));
        }

        by_shock.rate.set(n, by_y * v);
        let by_dz = (by_curvature * y).mul_add(h_within, by_ln_k * h);
        by_shock.vol.set(n, by_dz);
        if BY_VISIT {
            let dz = vol_shock.get(simd, n);
            by_ln_g += by_ln_v;
            by_ln_h += by_dz.mul_sub(dz, by_ln_k * (h * h));
            by_lean += by_tilt.mul_sub(beta, by_curvature) * v;
            // More skew turns the volatility's shock towards the rate's.
            by_turn += by_dz * dz.mul_add(-visit.skew, dw);
        }
        let mut by_old_ln_k = by_ln_k + by_ln_level;
        if trend.is_some() {
            by_old_ln_k = (by_ln_k + by_tilt).mul_add(step.reversion, by_old_ln_k);
        }
        // What sits on the cap has forgotten its past.
        let free = if taylor.ceiling.is_some() { x } else { x.max(k) }.simd_lt(CAP);
        adjoint.ln_k.set(n, free.select(by_old_ln_k, zero));
        adjoint.x.set(
            n,
            free.select(by_ln_level.mul_sub(beta, by_ln_v).mul_add(inverse_x.get(simd, n), by_x * ratio), zero),
        );
    }
    let by_lean = total(by_lean);
    let by_turn = if plan.has_own_vols() { total(by_turn) } else { 0.0 };
    ByVisit {
        ln_g: total(by_ln_g),
        ln_h: total(by_ln_h) + by_lean * lean,
        atanh_skew: by_turn + by_lean * h_within * visit.unskewed.powi(2),
    }
}
