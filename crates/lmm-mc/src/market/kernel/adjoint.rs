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

    /// Ends today, and adds the paths' derivatives by each forward and each `k`. Returns those by each one's ceiling.
    pub fn add_greeks(&self, plan: &Plan, deltas: &mut [f64], vegas: &mut [f64]) -> Vec<ByCeiling> {
        let total = |row: &Row<P>| row.widened().sum(LANES);
        let mut by_ceilings = Vec::new();
        for (i, (forward, terms)) in self.forwards.iter().zip(&plan.forwards).enumerate() {
            let mut by_ln_x = total(&forward.by_ln_x);
            let mut by_ln_k = total(&forward.by_ln_k);
            if let Some(corner) = &terms.corner {
                let by = ByCeiling { ln_cut: total(&forward.by_ln_cut), ln_top: total(&forward.by_ln_top) };
                // The top is a multiple of today's `k x^β`, and the cut follows today's `k x^(β−1)`.
                let by_ln_vol = by.ln_cut * corner.ln_cut_by_ln_vol();
                by_ln_x += terms.beta * by.ln_top + (terms.beta - 1.0) * by_ln_vol;
                by_ln_k += by.ln_top + by_ln_vol;
                by_ceilings.push(by);
            }
            deltas[i] += by_ln_x / terms.x_today;
            vegas[i] += by_ln_k / plan.model.k()[i];
        }
        by_ceilings
    }
}

/// A price's derivatives by the shape of one forward's ceiling. The whole corner moves with the top.
#[derive(Clone, Copy)]
pub(crate) struct ByCeiling {
    pub ln_cut: f64,
    pub ln_top: f64,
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
