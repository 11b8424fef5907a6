//! The conditionally lognormal kernel: `x' = x exp(v ΔW − ½ v² Var ΔW)` with `v = k g`, and its adjoint.
//!
//! The step is exact but for the drift, which is already in `ΔW`.

use super::Stepper;
use super::adjoint::{Adjoint, start_pass};
use super::coefficients::{Coefficients, OfForward, OfVisit};
use super::drift::{Pass, Shocks};
use super::forward_adjoint::{ByVisitRows, DriftWeight, ForwardAdjoint};
use super::moving_loadings::{MovingLoading, advance_abcd};
use super::state::{ForwardState, State, moving_share};
use super::trail::{Footprint, Trail};
use crate::functions::exp_series;
use crate::lanes::Row;
use crate::market::plan::Plan;
use crate::precision::Precision;
use crate::strip::{Highest, Rounded, Span, Strip, Total, spans};
use fearless_simd::Simd;

impl<P: Precision> Stepper<P> {
    #[inline(always)]
    pub(super) fn lognormal_step<S: Simd>(
        &mut self,
        simd: S,
        plan: &Plan,
        n: usize,
        draws: &[Row<P>],
        state: &mut State<P>,
    ) {
        let step = &plan.steps[n];
        let coefficients = &*self.coefficients;
        let loadings_move = !P::IS_SINGLE && plan.has_moving_loadings();
        if loadings_move {
            advance_abcd(simd, plan, n, &draws[plan.factors..], &mut state.abcd);
            self.moving_loadings.update(simd, plan, step, &state.abcd);
            if let Some(trail) = &mut self.trail {
                trail.abcd[n] = state.abcd;
            }
        }
        let mut shocks = Shocks::zero();
        let mut term = Row::splat(0.0);
        for pass in Pass::both(step) {
            self.draws.start_from(draws);
            for place in pass.visits.clone() {
                let visit = &coefficients.visits[place];
                let moving = if loadings_move { Some(self.moving_loadings.of(visit)) } else { None };
                let lognormal = Lognormal::new(coefficients, visit, moving);
                let forward = &mut state.forwards[visit.forward as usize];
                let loading = coefficients.rate_loading(visit);

                // 1. Read the shock under the forward's own measure.
                let own_drift = Some((visit.drift.own, &forward.drift_weight));
                match moving {
                    Some(moving) => moving.project(simd, &self.draws, own_drift, &mut shocks.dw),
                    None => self.draws.project(simd, loading, own_drift, &mut shocks.dw),
                }
                if let Some(trail) = &mut self.trail {
                    trail.record(simd, place, forward, &shocks);
                }

                // 2. Move the rate, and find its drift term from both ends of the step.
                forward.at_cap = lognormal.move_rate(simd, &shocks.dw, forward, &mut term);
                state.capped |= forward.at_cap;

                // 3. Hand that on to the forwards that feel it.
                match moving {
                    Some(moving) => moving.shift(simd, &mut self.draws, &term),
                    None => self.draws.shift(simd, loading, &term),
                }
            }
            if let Some(trail) = &mut self.trail {
                trail.record_draws(n, &pass, &self.draws);
            }
        }
    }
}

impl<P: Precision> Adjoint<P> {
    /// Goes back over the stages of [`Stepper::lognormal_step`].
    #[inline(always)]
    pub(super) fn lognormal_step_back<S: Simd>(&mut self, simd: S, plan: &Plan, n: usize, trail: &Trail<P>) {
        let step = &plan.steps[n];
        let coefficients = &*self.coefficients;
        let loadings_move = !P::IS_SINGLE && plan.has_moving_loadings();
        if loadings_move {
            self.moving_loadings.update(simd, plan, step, &trail.abcd[n]);
        }
        let by = &mut ByVisitRows::zero();
        for pass in Pass::both(step) {
            start_pass(&mut self.by_draws, self.by_coefficient.as_mut(), trail.draws_after(n, &pass));
            for place in pass.visits.clone().rev() {
                let visit = &coefficients.visits[place];
                let moving = if loadings_move { Some(self.moving_loadings.of(visit)) } else { None };
                let lognormal = Lognormal::new(coefficients, visit, moving);
                let forward = &mut self.forwards[visit.forward as usize];
                let loading = coefficients.rate_loading(visit);

                // 3. The later visits felt its drift term.
                match moving {
                    Some(moving) => moving.project(simd, &self.by_draws, None, &mut by.term),
                    None => self.by_draws.project(simd, loading, None, &mut by.term),
                }

                // 2. That came from both ends of the rate's move, which came from the shock.
                let by_ln_g = lognormal.move_rate_back(simd, trail.footprint(simd, place), forward, by);
                forward.forget(trail.at_cap_before(place));
                if let Some(sums) = &mut self.by_coefficient {
                    sums.visits[place].ln_g = by_ln_g.value();
                    sums.add_loadings(simd, (visit, loading), by, &self.by_draws);
                }

                // 1. The shock was read off the shifted draws.
                match moving {
                    Some(moving) => moving.shift(simd, &mut self.by_draws, &by.shocks.dw),
                    None => self.by_draws.shift(simd, loading, &by.shocks.dw),
                }
            }
        }
    }
}

/// What one visit needs beside the forward's state.
struct Lognormal<'a, P> {
    forward: OfForward<P>,
    visit: &'a OfVisit<P>,
    moving: Option<MovingLoading<'a, P>>,
}

impl<'a, P: Precision> Lognormal<'a, P> {
    #[inline(always)]
    fn new(coefficients: &Coefficients<P>, visit: &'a OfVisit<P>, moving: Option<MovingLoading<'a, P>>) -> Self {
        // As constants, these take their branches out of the loops.
        let forward =
            OfForward { beta: Rounded::of(1.0), ceiling: None, ..coefficients.forwards[visit.forward as usize] };
        Self { forward, visit, moving }
    }

    /// That of the shock.
    #[inline(always)]
    fn variance<S: Simd>(&self, span: Span<S, P>) -> Strip<S, P> {
        match self.moving {
            Some(moving) => span.load(moving.variance),
            None => span.constant(1.0),
        }
    }

    /// Moves `x`, brings its drift weight up to date (Joshi and Rebonato, 2003, eq. 11′), and leaves its drift `term`.
    /// Returns the paths at the cap, where the weight has long since stopped growing.
    #[inline(always)]
    fn move_rate<S: Simd>(&self, simd: S, dw: &Row<P>, forward: &mut ForwardState<P>, term: &mut Row<P>) -> u64 {
        let mut highest = Highest::new(simd);
        for span in spans::<S, P>(simd) {
            let ito_term = self.variance(span) * self.visit.ito_term;
            let x = times_exp(span.load(&forward.x), span.load(dw).mul_add(self.visit.vol, ito_term));
            highest.note(x);
            span.store(&mut forward.x, x);

            let weight = moving_share(&self.forward, x);
            span.store(term, self.visit.drift.term(span.load(&forward.drift_weight), weight));
            span.store(&mut forward.drift_weight, weight);
        }
        highest.hold_at(self.forward.x_cap, &mut forward.x)
    }

    /// The adjoint of [`Self::move_rate`] and of the forward's own drift. Returns the derivative by `ln g`.
    #[inline(always)]
    fn move_rate_back<S: Simd>(
        &self,
        simd: S,
        footprint: Footprint,
        forward: &mut ForwardAdjoint<P>,
        by_visit: &mut ByVisitRows<P>,
    ) -> Total<S, P> {
        let mut by_ln_g = Total::new(simd);
        for span in spans::<S, P>(simd) {
            let by_term = span.load(&by_visit.term);
            let variance = self.variance(span);
            let new_weight = forward.weight(span, &self.forward);
            let mut by = forward.by_state(span, &self.forward);
            let by_ln_k_later = by.ln_k;
            by.add_through(&new_weight, by_term * self.visit.drift.after);

            let by_dw = by.ln_x * self.visit.vol;
            by.ln_k = by_dw.mul_add(variance.mul_add(-self.visit.vol.get(), footprint.dw(span)), by.ln_k);
            span.store(&mut by_visit.shocks.dw, by_dw);

            let weight = DriftWeight::at(&self.forward, footprint.x(span), span.constant(1.0));
            by.add_through(
                &weight,
                (by_dw * variance).mul_add(self.visit.drift.own, by_term * self.visit.drift.before),
            );
            forward.set_by_state(span, &by);
            forward.set_weight(span, &weight);

            // A visit sees only the product of `k` and `g`.
            by_ln_g.add(by.ln_k - by_ln_k_later);
            span.store(&mut by_visit.term_itself, self.visit.drift.term(weight.value, new_weight.value));
        }
        by_ln_g
    }
}

/// `x · exp(change)`. In single precision `v` is small, so seven terms of the series are always positive, and good to six
/// digits out to three standard deviations. Adding the change to `x` rounds once, and as often up as down.
#[inline(always)]
fn times_exp<S: Simd, P: Precision>(x: Strip<S, P>, change: Strip<S, P>) -> Strip<S, P> {
    const SERIES: [f64; 7] = exp_series(1.0);
    if P::IS_SINGLE { (x * change).mul_add(change.polynomial(&SERIES[..6]), x) } else { x * change.exp() }
}
