//! The stepped kernel backwards. A name that starts with `by_` is the price's derivative by what follows.

use super::adjoint::{Adjoint, start_pass};
use super::drift::Pass;
use super::forward_adjoint::{ByVisitRows, DriftWeight, ForwardAdjoint};
use super::sabr::{Sabr, Start, Taylor};
use super::state::moving_share;
use super::trail::{Footprint, Trail};
use crate::lanes::Row;
use crate::market::plan::{Plan, Step};
use crate::market::visit::ByVisit;
use crate::precision::Precision;
use crate::strip::{Rounded, Total, align_spills, spans};
use fearless_simd::Simd;

impl<P: Precision> Adjoint<P> {
    /// Goes back over the stages of [`Stepper::sabr_step`](super::Stepper::sabr_step).
    #[inline(always)]
    pub(super) fn sabr_step_back<S: Simd, const CEILING: bool>(
        &mut self,
        simd: S,
        plan: &Plan,
        n: usize,
        trail: &Trail<P>,
    ) {
        align_spills();
        let step = &plan.steps[n];
        let coefficients = &*self.coefficients;
        let has_own_vols = plan.has_own_vols();
        let by = &mut ByVisitRows::zero();
        let mut by_common_shock = Row::splat(0.0);
        for pass in Pass::both(step) {
            start_pass(&mut self.by_draws, self.by_coefficient.as_mut(), trail.draws_after(n, &pass));
            for place in pass.visits.clone().rev() {
                let visit = &coefficients.visits[place];
                let sabr = Sabr::new::<CEILING>(plan, step, coefficients, visit);
                let forward = &mut self.forwards[visit.forward as usize];
                let loading = coefficients.rate_loading(visit);
                let footprint = trail.footprint(simd, place);

                // 4. The later visits felt the forward's drift term, and so its drift weight after the step.
                self.by_draws.project(simd, loading, None, &mut by.term);
                forward.add_through_weight(simd, &sabr.forward, visit.drift.after, &by.term);

                // 3 and 2. Both moves read the shocks, and the rate's read the local volatility.
                sabr.moves_back(simd, footprint, forward, has_own_vols, by);
                if let Some(sums) = &mut self.by_coefficient {
                    sums.visits[place] = sabr.by_coefficients(simd, footprint, forward, has_own_vols, by);
                    sums.add_loadings(simd, (visit, loading), by, &self.by_draws);
                }

                // Before 1, the local volatility and the drift weight came from the state at the step's start.
                sabr.start_back(simd, footprint, forward, by);
                forward.forget(trail.at_cap_before(place));

                // 1. The shocks were read off the shifted draws.
                if has_own_vols {
                    self.by_draws.shift_by_both(simd, (coefficients, visit), &by.shocks);
                } else {
                    self.by_draws.shift(simd, loading, &by.shocks.dw);
                    for span in spans::<S, P>(simd) {
                        span.add_product(&mut by_common_shock, span.load(&by.shocks.dz), 1.0);
                    }
                }
            }
        }
        if plan.has_common_vol() {
            self.common_vol_shock_back(simd, plan, step, &by_common_shock);
        }
    }

    /// The common volatility's drift has the term `−skew · vol · weight` of each forward before the numeraire's bond.
    #[inline(always)]
    fn common_vol_shock_back<S: Simd>(&mut self, simd: S, plan: &Plan, step: &Step, by_shock: &Row<P>) {
        for place in step.before_the_bond() {
            let visit = &plan.visits[place];
            let terms = &self.coefficients.forwards[visit.forward as usize];
            let forward = &mut self.forwards[visit.forward as usize];
            forward.add_through_weight(simd, terms, Rounded::of(-visit.skew * visit.vol), by_shock);
            if let Some(sums) = &mut self.by_coefficient {
                let mut by_drift = Total::new(simd);
                for span in spans::<S, P>(simd) {
                    by_drift.add(span.load(by_shock) * forward.weight(span, terms).value);
                }
                let by_skew = -visit.vol * by_drift.value();
                sums.visits[place].ln_g += by_skew * visit.skew;
                sums.visits[place].atanh_skew += by_skew * visit.unskewed.powi(2);
            }
        }
    }
}

impl<P: Precision> Sabr<'_, P> {
    /// The adjoint of [`Self::taylor`] and of the move of `ln k`: finds the derivatives by the shocks and by `ln v`.
    #[inline(always)]
    fn moves_back<S: Simd>(
        &self,
        simd: S,
        footprint: Footprint,
        forward: &ForwardAdjoint<P>,
        has_own_vols: bool,
        by: &mut ByVisitRows<P>,
    ) {
        let beta = self.forward.beta.get();
        // A volatility's own shock is a share of the rate's, and the rest apart from it.
        let dz_by_dw = if has_own_vols { self.visit.skew } else { Rounded::of(0.0) };
        for span in spans::<S, P>(simd) {
            let start = Start {
                x: footprint.x(span),
                local_vol: footprint.local_vol(span),
                dw: footprint.dw(span),
                dz: footprint.dz(span),
                k_drift: if self.reversion.is_some() { self.k_drift(footprint.log2_k(span)) } else { None },
            };
            let taylor = self.taylor(&start);
            let Taylor { v, y, faded_half, half, half_v, level_shock, milstein, level_drift, stretch, uncut, most } =
                taylor;

            // An absorbed forward has forgotten its past. Where the odd part is cut, the even part counts twice.
            let ratio = taylor.ratio();
            let by_ratio = (span.load(&forward.by_ln_x) / ratio).only_if(ratio.above(0.0), 0.0);
            let by_odd = by_ratio.only_if(uncut.below(most), 0.0);
            let by_even = by_ratio.mul_sub(2.0, by_odd);

            let by_milstein = by_even * half_v;
            let by_stretch = by_odd * y;
            let by_level_drift = by_stretch * half_v;
            let by_half_v = by_even.mul_add(milstein, by_stretch * level_drift).only_if(half.above(0.0), 0.0);
            span.store(&mut by.cross_variation, by_level_drift.mul_sub(beta, by_milstein));

            let mut by_half = by_half_v * v;
            if let Some(k_drift) = start.k_drift {
                by_half = by_stretch.mul_add(k_drift, by_half).only_if(half.above(0.0), 0.0);
                span.store(&mut by.k_drift, by_stretch * half);
            }
            if let Some(ceiling) = self.forward.ceiling {
                let by_ramp = by_half.only_if(half.below(faded_half), 0.0);
                by_half = by_half - by_ramp;
                span.store(&mut by.ln_level, by_ramp * (start.x * start.local_vol) * -ceiling.ramp.get());
                span.store(&mut by.ln_ramp, by_ramp * half);
            }

            let by_z = by_milstein * start.dw;
            let by_y = by_odd.mul_add(stretch, by_z * beta);
            let by_v = by_y.mul_sub(start.dw, by_milstein * beta);
            let by_v = by_level_drift.mul_add(-0.5 * beta * (1.0 - beta), by_v);
            let by_v = by_half_v.mul_add(half, by_v);
            let by_v = by_half.mul_add(v * (2.0 * self.second_order.fade.get()), by_v);
            span.store(&mut by.ln_v, by_v * v);

            let by_dz = by_z.mul_add(self.visit.h_within, span.load(&forward.by_ln_k) * self.visit.h);
            let by_dw = by_y.mul_add(v, by_milstein * level_shock);
            span.store(&mut by.shocks.dz, by_dz);
            span.store(&mut by.shocks.dw, by_dz.mul_add(dz_by_dw, by_dw));
        }
    }

    /// Takes the derivatives by the state from the end of the step to its start.
    #[inline(always)]
    fn start_back<S: Simd>(
        &self,
        simd: S,
        footprint: Footprint,
        forward: &mut ForwardAdjoint<P>,
        by_visit: &ByVisitRows<P>,
    ) {
        for span in spans::<S, P>(simd) {
            let mut by = forward.by_state(span, &self.forward);
            if let Some([slope, _]) = self.reversion {
                by.ln_k = (by.ln_k + span.load(&by_visit.k_drift)).mul_add(slope, by.ln_k);
            }
            let weight = DriftWeight::at(&self.forward, footprint.x(span), footprint.local_vol(span));
            let by_own_drift = span.load(&by_visit.shocks.dw) * self.visit.drift.own;
            by.add_through(&weight, span.load(&by_visit.term).mul_add(self.visit.drift.before, by_own_drift));
            by.add_through_move(span, &self.forward, &weight, by_visit);
            forward.set_by_state(span, &by);
            forward.set_weight(span, &weight);
        }
    }

    /// The derivatives by the visit's own coefficients, while `forward` is still at the end of the step.
    #[inline(always)]
    fn by_coefficients<S: Simd>(
        &self,
        simd: S,
        footprint: Footprint,
        forward: &ForwardAdjoint<P>,
        has_own_vols: bool,
        by: &mut ByVisitRows<P>,
    ) -> ByVisit {
        let visit = self.visit;
        let [mut by_ln_g, mut by_ln_h, mut by_cross_variation, mut by_turn] = [Total::new(simd); 4];
        for span in spans::<S, P>(simd) {
            // `v`, the forward's own drift and the term that it hands on are all in proportion to `g`.
            let weight = footprint.local_vol(span) * moving_share(&self.forward, footprint.x(span));
            let term = self.visit.drift.term(weight, forward.weight(span, &self.forward).value);
            let through_the_drifts =
                span.load(&by.term).mul_add(term, span.load(&by.shocks.dw) * weight * self.visit.drift.own);
            by_ln_g.add(span.load(&by.ln_v) + through_the_drifts);
            span.store(&mut by.term_itself, term);

            let (dz, by_dz) = (footprint.dz(span), span.load(&by.shocks.dz));
            by_ln_h.add(by_dz.mul_sub(dz, span.load(&forward.by_ln_k) * visit.h.get().powi(2)));
            by_cross_variation.add(span.load(&by.cross_variation));
            // More skew turns a volatility's own shock towards the rate's.
            by_turn.add(by_dz * dz.mul_add(-visit.skew.get(), footprint.dw(span)));
        }
        let by_cross_variation = by_cross_variation.value();
        let by_turn = if has_own_vols { by_turn.value() } else { 0.0 };
        ByVisit {
            ln_g: by_ln_g.value(),
            ln_h: by_ln_h.value() + by_cross_variation * visit.cross_variation.get(),
            atanh_skew: by_turn + by_cross_variation * visit.h_within.get() * visit.unskewed.get().powi(2),
        }
    }
}
