//! The plan's numbers as the steps use them: worked out once, and rounded to the steps' precision.
//!
//! A visit is only a few hundred instructions, so it shows if a vector cannot be filled from one straight out of memory.

use super::drift::{DriftShares, Pass};
use crate::market::ceiling::Ceiling;
use crate::market::plan::Plan;
use crate::market::visit::Visit;
use crate::precision::Precision;
use crate::strip::Rounded;
use std::f64::consts::LOG2_E;

pub(crate) struct Coefficients<P> {
    pub(super) visits: Vec<OfVisit<P>>,
    pub(super) forwards: Vec<OfForward<P>>,
    pub(super) second_order: SecondOrder<P>,
    rate_factors: usize,
    factors: usize,
    rate_loadings: Vec<Rounded<P>>,
    vol_loadings: Vec<Rounded<P>>,
}

/// The weight of the SABR step's second-order terms is `half + fade · v²`: where `v` is large the series is no guide.
#[derive(Clone, Copy)]
pub(super) struct SecondOrder<P> {
    /// ½, or 0 for Euler's step.
    pub half: Rounded<P>,
    pub fade: Rounded<P>,
}

/// Those that a [`Visit`] also has mean the same.
#[derive(Clone, Copy)]
pub(super) struct OfVisit<P> {
    pub forward: u32,
    pub row: u32,
    pub vol: Rounded<P>,
    pub drift: DriftShares<P>,
    pub h: Rounded<P>,
    pub h_within: Rounded<P>,
    pub skew: Rounded<P>,
    pub unskewed: Rounded<P>,
    /// `φ h`, the cross variation of `W` and `ln k`.
    pub cross_variation: Rounded<P>,
    pub beta_cross_variation: Rounded<P>,
    /// `log₂ k` moves by the first times `ΔZ`, plus the second.
    pub log2_k_vol: Rounded<P>,
    pub log2_k_ito_term: Rounded<P>,
    /// `−½ vol²`.
    pub ito_term: Rounded<P>,
}

/// Those of a [`Forward`](crate::market::forward::Forward).
#[derive(Clone, Copy)]
pub(super) struct OfForward<P> {
    pub beta: Rounded<P>,
    pub ceiling: Option<Ceiling<Rounded<P>>>,
    pub rest_of_growth: Rounded<P>,
    pub x_cap: Rounded<P>,
    pub log2_k_cap: Rounded<P>,
}

impl<P: Precision> Coefficients<P> {
    pub fn new(plan: &Plan) -> Self {
        let passes = plan.steps.iter().flat_map(Pass::both);
        let visits =
            passes.flat_map(|pass| pass.visits.clone().map(move |n| OfVisit::new(plan, &pass, &plan.visits[n])));
        let rounded = |loadings: &[f64]| loadings.iter().map(|loading| Rounded::of(*loading)).collect();
        let half = if plan.second_order { 0.5 } else { 0.0 };
        Self {
            second_order: SecondOrder { half: Rounded::of(half), fade: Rounded::of(-0.25 * half) },
            visits: visits.collect(),
            forwards: (0..plan.forwards.len()).map(|i| OfForward::new(plan, i)).collect(),
            rate_factors: plan.rate_factors,
            factors: plan.factors,
            rate_loadings: rounded(&plan.rate_loadings),
            vol_loadings: rounded(&plan.vol_loadings),
        }
    }

    #[inline(always)]
    pub(super) fn rate_loading(&self, visit: &OfVisit<P>) -> &[Rounded<P>] {
        &self.rate_loadings[visit.row as usize * self.rate_factors..][..self.rate_factors]
    }

    /// Of the part of its volatility's driver that is apart from the rate's.
    #[inline(always)]
    pub(super) fn vol_loading(&self, visit: &OfVisit<P>) -> &[Rounded<P>] {
        &self.vol_loadings[visit.row as usize * self.factors..][..self.factors]
    }
}

impl<P: Precision> OfVisit<P> {
    fn new(plan: &Plan, pass: &Pass, visit: &Visit) -> Self {
        let Visit { forward, row, vol, h, h_within, skew, unskewed, .. } = *visit;
        Self {
            forward,
            row,
            vol: Rounded::of(vol),
            drift: DriftShares::new(plan, pass, vol),
            h: Rounded::of(h),
            h_within: Rounded::of(h_within),
            skew: Rounded::of(skew),
            unskewed: Rounded::of(unskewed),
            cross_variation: Rounded::of(skew * h_within),
            beta_cross_variation: Rounded::of(plan.forwards[forward as usize].beta * skew * h_within),
            log2_k_vol: Rounded::of(LOG2_E * h),
            log2_k_ito_term: Rounded::of(-0.5 * LOG2_E * h * h),
            ito_term: Rounded::of(-0.5 * vol * vol),
        }
    }
}

impl<P: Precision> OfForward<P> {
    pub fn new(plan: &Plan, i: usize) -> Self {
        let forward = &plan.forwards[i];
        let rounded = |it: Ceiling| Ceiling {
            top: Rounded::of(it.top),
            intercept: Rounded::of(it.intercept),
            ramp: Rounded::of(it.ramp),
            ln_intercept_by_ln_cut: Rounded::of(it.ln_intercept_by_ln_cut),
        };
        Self {
            beta: Rounded::of(forward.beta),
            ceiling: forward.corner.map(|corner| rounded(corner.ceiling())),
            rest_of_growth: Rounded::of(forward.rest_of_growth),
            x_cap: Rounded::of(forward.x_cap),
            log2_k_cap: Rounded::of(forward.log2_k_cap),
        }
    }
}
