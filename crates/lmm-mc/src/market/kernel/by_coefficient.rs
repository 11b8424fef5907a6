//! A price's derivatives by the plan's own numbers, summed over a block's paths as the backward sweep passes them.

use super::Pass;
use super::adjoint::{ForwardAdjoint, ShockAdjoints};
use crate::lanes::{Row, VECTORS};
use crate::market::plan::{Plan, Visit};
use fearless_simd::prelude::*;

/// By one visit's coefficients. `h_within` moves with `h`.
#[derive(Clone, Copy, Default)]
pub(crate) struct ByVisit {
    pub ln_g: f64,
    pub ln_h: f64,
    pub atanh_skew: f64,
}

pub(crate) struct ByCoefficient {
    /// Those that the sweep passes.
    pub visits: Vec<ByVisit>,
    /// These two are laid out as the plan's loadings are.
    pub rate_loadings: Vec<f64>,
    pub vol_loadings: Vec<f64>,
    /// The running `u`, taken back visit by visit.
    shifted_draws: Vec<Row>,
    /// The forward's pull after the visit in hand, and before it.
    later_pull: Row,
    earlier_pull: Row,
}

impl ByCoefficient {
    pub fn new(plan: &Plan) -> Self {
        let rows = plan.model.loadings().rates().nrows();
        Self {
            visits: Vec::new(),
            rate_loadings: vec![0.0; rows * plan.rate_factors],
            vol_loadings: vec![0.0; if plan.has_own_vols() { rows * plan.factors } else { 0 }],
            shifted_draws: Vec::new(),
            later_pull: Row::ZERO,
            earlier_pull: Row::ZERO,
        }
    }

    pub(super) fn start(&mut self, plan: &Plan, stop: usize) {
        let visits = plan.steps.get(stop).map_or(plan.visits.len(), |step| step.falling.start);
        self.visits.resize(visits, ByVisit::default());
        self.rate_loadings.fill(0.0);
        self.vol_loadings.fill(0.0);
    }

    pub(super) fn start_pass(&mut self, last_draws: &Vec<Row>) {
        self.shifted_draws.clone_from(last_draws);
    }

    #[inline(always)]
    pub(super) fn keep_later_pull<S: Simd>(&mut self, simd: S, adjoint: &ForwardAdjoint) {
        self.later_pull = pull(simd, adjoint);
    }

    /// The drift terms that a visit feels and hands on are proportional to its `g`.
    #[inline(always)]
    pub(super) fn add_drift_terms<S: Simd>(
        &mut self,
        simd: S,
        (place, visit, pass): (usize, &Visit, Pass),
        adjoint: &ForwardAdjoint,
        by_handed_on: &Row,
    ) {
        self.earlier_pull = pull(simd, adjoint);
        let through_the_later = pass.after * visit.g * by_handed_on.dot(simd, &self.later_pull);
        self.visits[place].ln_g += through_the_later + adjoint.pull.dot(simd, &self.earlier_pull);
    }

    /// A loading reads a shock off `u`, and the rate's also puts the forward's drift term into the later `u`.
    #[inline(always)]
    pub(super) fn add_loadings<S: Simd>(
        &mut self,
        simd: S,
        (plan, visit, pass, is_last): (&Plan, &Visit, Pass, bool),
        by_shock: &ShockAdjoints,
        by_later_draws: &[Row],
    ) {
        let row = visit.row as usize;
        let mut handed_on = Row::ZERO;
        if !is_last {
            handed_on.add_scaled(simd, pass.before * visit.g, &self.earlier_pull);
            handed_on.add_scaled(simd, pass.after * visit.g, &self.later_pull);
        }
        for (factor, loading) in plan.rate_loading(visit.row).iter().enumerate() {
            let u = &mut self.shifted_draws[factor];
            u.add_scaled(simd, -loading, &handed_on);
            self.rate_loadings[row * plan.rate_factors + factor] +=
                by_shock.rate.dot(simd, u) + by_later_draws[factor].dot(simd, &handed_on);
        }
        for (by_loading, u) in self.vol_loadings.iter_mut().skip(row * plan.factors).zip(&self.shifted_draws) {
            *by_loading += by_shock.vol.dot(simd, u);
        }
    }

    /// The common volatility's drift has the term `−skew · g · pull`.
    #[inline(always)]
    pub(super) fn add_common_drift<S: Simd>(
        &mut self,
        simd: S,
        (place, visit): (usize, &Visit),
        adjoint: &ForwardAdjoint,
        by_common_vol: &Row,
    ) {
        let by_skew = -visit.g * by_common_vol.dot(simd, &pull(simd, adjoint));
        self.visits[place].ln_g += by_skew * visit.skew;
        self.visits[place].atanh_skew += by_skew * visit.unskewed.powi(2);
    }
}

/// A pull doubles if `k` and the ceiling both do, so it is the sum of its derivatives by their logarithms.
#[inline(always)]
fn pull<S: Simd>(simd: S, adjoint: &ForwardAdjoint) -> Row {
    let mut pull = Row::ZERO;
    for v in 0..VECTORS {
        pull.set(v, adjoint.pull_by_ln_k.get(simd, v) + adjoint.pull_by_ln_ceiling.get(simd, v));
    }
    pull
}
