//! The stepped kernel: `dx = x^β k g dW`, `dk = k h dZ`.
//!
//! `k` moves exactly. With `v = k g x^(β−1)`, `y = v ΔW` and `z = h ΔZ`, the weak second-order Taylor step is
//!
//! ```text
//! x' / x = 1 + ½ v [ΔW (β y + z) − (β v + φ h)]  +  y [1 + ½ v β (φ h − ½ (1 − β) v)]
//!          └──────── even in the shocks ───────┘     └───────── odd in the shocks ────────┘
//! ```
//!
//! Near the barrier the odd part is limited to ± the even part. That absorbs `x` at zero, and since a shock and its
//! mirror image are cut alike, `x` stays a martingale, which flooring would break.
//!
//! At its ceiling `k x^β` is constant, and the step is Euler's, which is then exact. The second-order terms ramp down
//! on the way there, since a path that is near will spend part of the step at it.

use super::Stepper;
use super::coefficients::{Coefficients, OfForward, OfVisit, SecondOrder};
use super::drift::{Pass, Shocks};
use super::state::{ForwardState, State};
use crate::lanes::Row;
use crate::market::ceiling::Ceiling;
use crate::market::plan::{Plan, Step};
use crate::precision::Precision;
use crate::strip::{Highest, Rounded, Strip, align_spills, spans};
use fearless_simd::Simd;
use std::f64::consts::{LN_2, LOG2_E};

/// The least `x` that divides, so that an absorbed one can.
const TINY: f64 = 1e-12;

impl<P: Precision> Stepper<P> {
    #[inline(always)]
    pub(super) fn sabr_step<S: Simd, const CEILING: bool>(
        &mut self,
        simd: S,
        plan: &Plan,
        n: usize,
        draws: &[Row<P>],
        state: &mut State<P>,
    ) {
        align_spills();
        let step = &plan.steps[n];
        let coefficients = &*self.coefficients;
        let has_own_vols = plan.has_own_vols();
        // As locals, the shocks and the drift term can pass from stage to stage in registers.
        let mut shocks = Shocks::zero();
        if plan.has_common_vol() {
            shocks.dz = common_vol_shock(simd, plan, step, draws, state);
        }
        for pass in Pass::both(step) {
            self.draws.start_from(draws);
            let mut term = Row::splat(0.0);
            let mut last_loading = coefficients.rate_loading(&coefficients.visits[pass.visits.start]);
            for place in pass.visits.clone() {
                let visit = &coefficients.visits[place];
                let sabr = Sabr::new::<CEILING>(plan, step, coefficients, visit);
                let forward = &mut state.forwards[visit.forward as usize];
                let loading = coefficients.rate_loading(visit);

                // 1. Take in the last forward's drift term, and read the shocks under this one's own measure.
                let own_drift = (visit.drift.own, &forward.drift_weight);
                if has_own_vols {
                    let last = (last_loading, &term);
                    self.draws.shift_and_project_both(simd, last, (coefficients, visit), own_drift, &mut shocks);
                } else {
                    self.draws.shift(simd, last_loading, &term);
                    self.draws.project(simd, loading, Some(own_drift), &mut shocks.dw);
                }
                if let Some(trail) = &mut self.trail {
                    trail.record(simd, place, forward, &shocks);
                }

                // 2. Move the rate, and start on the root and the division that its drift weight needs.
                let rates_at_cap = sabr.move_rate(simd, &shocks, forward);
                sabr.start_division(simd, forward, &mut term);

                // 3. Move its volatility, while the divider is busy.
                let vols_at_cap = sabr.move_vol(simd, &shocks.dz, forward);
                forward.at_cap = rates_at_cap | vols_at_cap;
                state.capped |= forward.at_cap;

                // 4. Find its drift term from both ends of the step, for the forwards that feel it.
                sabr.find_drift_term(simd, forward, &mut term);
                last_loading = loading;
            }
            self.draws.shift(simd, last_loading, &term);
            if let Some(trail) = &mut self.trail {
                trail.record_draws(n, &pass, &self.draws);
            }
        }
    }
}

/// Mercurio and Morini's one volatility is driftless under the spot measure, so under any other it feels the
/// forwards before the numeraire's bond.
#[inline(always)]
fn common_vol_shock<S: Simd, P: Precision>(
    simd: S,
    plan: &Plan,
    step: &Step,
    draws: &[Row<P>],
    state: &State<P>,
) -> Row<P> {
    let mut shock = Row::combination(simd, plan.vol_loading(0), draws);
    for visit in &plan.visits[step.before_the_bond()] {
        let weight = &state.forwards[visit.forward as usize].drift_weight;
        for span in spans::<S, P>(simd) {
            span.add_product(&mut shock, span.load(weight), -visit.skew * visit.vol);
        }
    }
    shock
}

/// The numbers of one visit that are the same on every path.
#[derive(Clone, Copy)]
pub(super) struct Sabr<'a, P> {
    pub forward: OfForward<P>,
    pub visit: &'a OfVisit<P>,
    pub second_order: SecondOrder<P>,
    /// Under mean reversion, `ln k` drifts by `slope · ln k + intercept`, as `[slope, intercept]`.
    pub reversion: Option<[f64; 2]>,
}

/// A forward at the start of a step, and what moves it.
pub(super) struct Start<S: Simd, P: Precision> {
    pub x: Strip<S, P>,
    pub local_vol: Strip<S, P>,
    pub dw: Strip<S, P>,
    pub dz: Strip<S, P>,
    /// The drift of `ln k` over the step, if it reverts.
    pub k_drift: Option<Strip<S, P>>,
}

/// The Taylor step's terms on each path.
pub(super) struct Taylor<S: Simd, P: Precision> {
    pub v: Strip<S, P>,
    pub y: Strip<S, P>,
    /// What is left of the second-order terms' ½ where `v` is large.
    pub faded_half: Strip<S, P>,
    /// What a ceiling leaves of that.
    pub half: Strip<S, P>,
    pub half_v: Strip<S, P>,
    /// `β y + z`, the random change in the logarithm of `k x^β`.
    pub level_shock: Strip<S, P>,
    /// The even part's bracket, which is Milstein's term.
    pub milstein: Strip<S, P>,
    /// The drift of `k x^β`, over that and `v`.
    pub level_drift: Strip<S, P>,
    /// The odd part over `y`.
    pub stretch: Strip<S, P>,
    /// The even part plus the odd part, and the most that it may be: twice the even part.
    pub uncut: Strip<S, P>,
    pub most: Strip<S, P>,
}

impl<'a, P: Precision> Sabr<'a, P> {
    /// What is known when this is compiled goes in as a constant, which takes the other cases' branches out of the loops.
    #[inline(always)]
    pub fn new<const CEILING: bool>(
        plan: &Plan,
        step: &Step,
        coefficients: &Coefficients<P>,
        visit: &'a OfVisit<P>,
    ) -> Self {
        let mut forward = coefficients.forwards[visit.forward as usize];
        forward.ceiling = if CEILING { Some(forward.ceiling.unwrap_or_default()) } else { None };
        let mut reversion = None;
        if P::IS_SINGLE {
            forward.beta = Rounded::of(0.5);
        } else if step.reverts() {
            let ln_k_today = plan.forwards[visit.forward as usize].ln_k_today;
            reversion = Some([step.reversion, step.reversion * ln_k_today + step.push]);
        }
        Self { forward, visit, second_order: coefficients.second_order, reversion }
    }

    /// Rebonato (2007), eq. 17.
    #[inline(always)]
    pub fn k_drift<S: Simd>(&self, log2_k: Strip<S, P>) -> Option<Strip<S, P>> {
        let [slope, intercept] = self.reversion?;
        Some(log2_k.mul_add(LN_2 * slope, intercept))
    }

    /// Returns the paths at the cap.
    #[inline(always)]
    fn move_rate<S: Simd>(&self, simd: S, shocks: &Shocks<P>, forward: &mut ForwardState<P>) -> u64 {
        let mut highest = Highest::new(simd);
        for span in spans::<S, P>(simd) {
            let start = Start {
                x: span.load(&forward.x),
                local_vol: span.load(&forward.local_vol),
                dw: span.load(&shocks.dw),
                dz: span.load(&shocks.dz),
                k_drift: self.k_drift(span.load(&forward.log2_k)),
            };
            let x = start.x * self.taylor(&start).ratio();
            highest.note(x);
            span.store(&mut forward.x, x);
        }
        highest.hold_at(self.forward.x_cap, &mut forward.x)
    }

    /// Returns the paths at the cap. Under a ceiling no rate feels whether `k` is there, so none is counted.
    #[inline(always)]
    fn move_vol<S: Simd>(&self, simd: S, dz: &Row<P>, forward: &mut ForwardState<P>) -> u64 {
        let has_ceiling = self.forward.ceiling.is_some();
        let mut highest = Highest::new(simd);
        for span in spans::<S, P>(simd) {
            let mut log2_k = span.load(&forward.log2_k);
            let mut change = span.load(dz).mul_add(self.visit.log2_k_vol, self.visit.log2_k_ito_term);
            if let Some(k_drift) = self.k_drift(log2_k) {
                change = k_drift.mul_add(LOG2_E, change);
            }
            log2_k = log2_k + change;
            if has_ceiling {
                log2_k = log2_k.min(self.forward.log2_k_cap);
            }
            highest.note(log2_k);
            span.store(&mut forward.log2_k, log2_k);
        }
        if has_ceiling { 0 } else { highest.hold_at(self.forward.log2_k_cap, &mut forward.log2_k) }
    }

    /// The factor that fades meets `v` before it meets a shock, so that a path that has exploded cannot overflow.
    #[inline(always)]
    pub fn taylor<S: Simd>(&self, start: &Start<S, P>) -> Taylor<S, P> {
        let (beta, cross_variation) = (self.forward.beta.get(), self.visit.cross_variation);
        let v = start.local_vol * self.visit.vol;
        let y = v * start.dw;

        let faded_half = (v * v).mul_add(self.second_order.fade, self.second_order.half);
        let half = match self.forward.ceiling {
            Some(Ceiling { top, ramp, .. }) => {
                faded_half.at_most((start.x * start.local_vol).mul_add(-ramp.get(), ramp.get() * top.get()))
            }
            None => faded_half,
        };
        let half = half.at_least(0.0);
        let half_v = half * v;

        let level_shock = y.mul_add(beta, start.dz * self.visit.h_within);
        let milstein = start.dw.mul_sub(level_shock, v.mul_add(beta, cross_variation));
        let even = half_v.mul_add(milstein, 1.0);

        let level_drift = v.mul_add(-0.5 * beta * (1.0 - beta), self.visit.beta_cross_variation);
        let mut stretch = half_v.mul_add(level_drift, 1.0);
        if let Some(k_drift) = start.k_drift {
            stretch = half.mul_add(k_drift, stretch);
        }
        let (uncut, most) = (y.mul_add(stretch, even), even + even);
        Taylor { v, y, faded_half, half, half_v, level_shock, milstein, level_drift, stretch, uncut, most }
    }

    /// Finds `x^(β−1)` over the bond's growth, so that one division serves the local volatility and the drift weight.
    #[inline(always)]
    fn start_division<S: Simd>(&self, simd: S, forward: &ForwardState<P>, quotient: &mut Row<P>) {
        for span in spans::<S, P>(simd) {
            let x = span.load(&forward.x);
            let growth = x + self.forward.rest_of_growth;
            span.store(quotient, (self.inverse_power(x) * growth).recip());
        }
    }

    /// `term` comes in as that quotient. The local volatility and the drift weight are brought up to date on the way.
    #[inline(always)]
    fn find_drift_term<S: Simd>(&self, simd: S, forward: &mut ForwardState<P>, term: &mut Row<P>) {
        for span in spans::<S, P>(simd) {
            let x = span.load(&forward.x);
            let growth = x + self.forward.rest_of_growth;
            let power_over_growth = span.load(term);
            let k = self.under_ceiling(span.load(&forward.log2_k).exp2(), x, power_over_growth * growth);
            let local_vol_over_growth = k * power_over_growth;
            span.store(&mut forward.local_vol, local_vol_over_growth * growth);

            let weight = local_vol_over_growth * x;
            span.store(term, self.visit.drift.term(span.load(&forward.drift_weight), weight));
            span.store(&mut forward.drift_weight, weight);
        }
    }

    /// `x^(1−β)`. The usual exponents need no logarithm.
    #[inline(always)]
    fn inverse_power<S: Simd>(&self, x: Strip<S, P>) -> Strip<S, P> {
        let x = x.at_least(TINY);
        match self.forward.beta.get() {
            0.5 => x.sqrt(),
            0.0 => x,
            1.0 => x.constant(1.0),
            beta => (x.log2() * (1.0 - beta)).exp2(),
        }
    }

    /// `k`, or as much of it as keeps `k x^β` under the ceiling. `power` is `x^(β−1)`.
    #[inline(always)]
    fn under_ceiling<S: Simd>(&self, k: Strip<S, P>, x: Strip<S, P>, power: Strip<S, P>) -> Strip<S, P> {
        let Some(Ceiling { top, intercept, .. }) = self.forward.ceiling else { return k };
        let inverse_level = if self.forward.beta.get() == 0.5 { power } else { (x.at_least(TINY) * power).recip() };
        let across_the_corner = inverse_level.mul_add(intercept, k * 0.5);
        k.at_most(across_the_corner).at_most(inverse_level * top)
    }
}

impl<S: Simd, P: Precision> Taylor<S, P> {
    /// `x' / x`.
    #[inline(always)]
    pub fn ratio(&self) -> Strip<S, P> {
        self.uncut.at_most(self.most).at_least(0.0)
    }
}
