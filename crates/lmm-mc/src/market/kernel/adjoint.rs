//! Runs the steps backwards, carrying a price's derivatives from the dates it reads to today.

use super::by_coefficient::ByCoefficient;
use super::coefficients::Coefficients;
use super::drift::ShiftedDraws;
use super::forward_adjoint::{DriftWeight, ForwardAdjoint};
use super::moving_loadings::MovingLoadings;
use super::state::State;
use super::trail::Trail;
use crate::lanes::{LANES, Row};
use crate::market::plan::Plan;
use crate::precision::Precision;
use crate::strip::spans;
use fearless_simd::{Level, dispatch};
use std::sync::Arc;

/// A thread's working rows for the backward sweep.
pub(crate) struct Adjoint<P> {
    pub(super) forwards: Vec<ForwardAdjoint<P>>,
    pub(super) by_draws: ShiftedDraws<P>,
    pub(super) coefficients: Arc<Coefficients<P>>,
    pub(super) moving_loadings: MovingLoadings<P>,
    pub by_coefficient: Option<ByCoefficient<P>>,
}

impl<P: Precision> Adjoint<P> {
    pub fn new(plan: &Plan, coefficients: Arc<Coefficients<P>>, by_coefficient: Option<ByCoefficient<P>>) -> Self {
        Self {
            forwards: vec![ForwardAdjoint::zero(); plan.forwards.len()],
            by_draws: ShiftedDraws::new(plan),
            coefficients,
            moving_loadings: MovingLoadings::new(plan),
            by_coefficient,
        }
    }

    /// Starts at the last stop that a trade reads, where nothing matters yet.
    pub fn start(&mut self, level: Level, plan: &Plan, stop: usize, trail: &Trail<P>, last: &State<P>) {
        self.forwards.fill(ForwardAdjoint::zero());
        self.by_coefficient.iter_mut().for_each(|by| by.start(plan, stop));
        // The state at that stop is the last one, but for the forwards that went on to another step.
        let mut next_visits = vec![None; last.forwards.len()];
        for visit in plan.steps.get(stop).map_or(0..0, |step| step.falling.start..step.rising.end) {
            next_visits[plan.visits[visit].forward as usize] = Some(visit);
        }
        let is_lognormal = plan.model.kind().is_lognormal();
        dispatch!(level, simd => for (i, terms) in self.coefficients.forwards.iter().enumerate() {
            let footprint = next_visits[i].map(|visit| trail.footprint(simd, visit));
            for span in spans::<_, P>(simd) {
                let (x, local_vol) = match footprint {
                    Some(footprint) if is_lognormal => (footprint.x(span), span.constant(1.0)),
                    Some(footprint) => (footprint.x(span), footprint.local_vol(span)),
                    None => (span.load(&last.forwards[i].x), span.load(&last.forwards[i].local_vol)),
                };
                self.forwards[i].set_weight(span, &DriftWeight::at(terms, x, local_vol));
            }
        });
    }

    /// Adds a derivative by a forward rate, at the stop that the sweep has come back to.
    #[inline(always)]
    pub fn credit_rate(&mut self, plan: &Plan, forward: usize, rate: &Row, by_rate: &Row) {
        let (by_ln_x, shift) = (&mut self.forwards[forward].by_ln_x, plan.model.shift());
        for lane in 0..LANES {
            by_ln_x.0[lane] += P::of(by_rate[lane] * (rate[lane] + shift));
        }
    }

    /// The same for a multiple of its `k`.
    #[inline(always)]
    pub fn credit_volatility(&mut self, forward: usize, volatility: &Row, by_volatility: &Row) {
        for lane in 0..LANES {
            self.forwards[forward].by_ln_k.0[lane] += P::of(by_volatility[lane] * volatility[lane]);
        }
    }

    /// Goes back over the plan's `n`-th step.
    pub fn step_back(&mut self, level: Level, plan: &Plan, n: usize, trail: &Trail<P>) {
        if plan.model.kind().is_lognormal() {
            dispatch!(level, simd => self.lognormal_step_back(simd, plan, n, trail));
        } else if plan.has_ceiling() {
            dispatch!(level, simd => self.sabr_step_back::<_, true>(simd, plan, n, trail));
        } else {
            dispatch!(level, simd => self.sabr_step_back::<_, false>(simd, plan, n, trail));
        }
    }

    /// Ends today, and adds the paths' derivatives by each forward and each `k`.
    pub fn add_greeks(&self, plan: &Plan, deltas: &mut [f64], vegas: &mut [f64]) {
        for (i, (forward, terms)) in self.forwards.iter().zip(&plan.forwards).enumerate() {
            let [by_ln_x, by_ln_k, by_ln_ceiling] =
                [&forward.by_ln_x, &forward.by_ln_k, &forward.by_ln_ceiling].map(|row| row.widened().sum(LANES));
            // A ceiling is a multiple of today's `k x^β`, and moves with both.
            deltas[i] += (by_ln_x + terms.beta * by_ln_ceiling) / terms.x_today;
            vegas[i] += (by_ln_k + by_ln_ceiling) / plan.model.k()[i];
        }
    }
}

/// Starts at a pass's last visit, whose drift term no other felt.
#[inline(always)]
pub(super) fn start_pass<P: Precision>(
    by_draws: &mut ShiftedDraws<P>,
    by_coefficient: Option<&mut ByCoefficient<P>>,
    last_draws: Option<&ShiftedDraws<P>>,
) {
    by_draws.rows.fill(Row::splat(0.0));
    if let Some((by_coefficient, draws)) = by_coefficient.zip(last_draws) {
        by_coefficient.start_pass(draws);
    }
}
