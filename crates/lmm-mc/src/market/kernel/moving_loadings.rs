//! Loadings that differ from path to path: Joshi and Rebonato's stochastic abcd, and their co-terminal mixing.

use crate::lanes::{Row, VECTORS, exp};
use crate::market::plan::{Plan, Step, Visit};
use fearless_simd::prelude::*;

/// Takes `[a, b, ln c, ln d]` to the middle of step `n`, exactly.
#[inline(always)]
pub(super) fn advance_coefficients<S: Simd>(
    simd: S,
    plan: &Plan,
    n: usize,
    draws: &[Row],
    coefficients: &mut [Row; 4],
) {
    let Some(paths) = &plan.coefficient_paths else { return };
    for ((row, draw), step) in coefficients.iter_mut().zip(draws).zip(paths.transitions(n)) {
        for v in 0..VECTORS {
            row.set(v, draw.get(simd, v).mul_add(step.deviation, row.get(simd, v).mul_add(step.decay, step.pull)));
        }
    }
}

/// Each live forward's loading on each factor in one step, without `k` and the deterministic `g`.
pub(super) struct MovingLoadings {
    factors: usize,
    rows: Vec<Row>,
    variances: Vec<Row>,
    /// The weighted sum over later forwards that the mixing adds.
    later: Vec<Row>,
}

impl MovingLoadings {
    pub fn new(plan: &Plan) -> Self {
        let (count, factors) = (if plan.has_moving_loadings() { plan.forwards.len() } else { 0 }, plan.rate_factors);
        Self {
            factors,
            rows: vec![Row::ZERO; count * factors],
            variances: vec![Row::ZERO; count],
            later: vec![Row::ZERO; factors],
        }
    }

    #[inline(always)]
    pub fn of(&self, visit: &Visit) -> &[Row] {
        &self.rows[visit.forward as usize * self.factors..][..self.factors]
    }

    #[inline(always)]
    pub fn variance(&self, visit: &Visit) -> &Row {
        &self.variances[visit.forward as usize]
    }

    #[inline(always)]
    pub fn update<S: Simd>(&mut self, simd: S, plan: &Plan, step: &Step, [a, b, ln_c, ln_d]: &[Row; 4]) {
        let (mut c, mut d, mut shape) = (Row::ZERO, Row::ZERO, Row::splat(1.0));
        for v in 0..VECTORS {
            c.set(v, exp(ln_c.get(simd, v)));
            d.set(v, exp(ln_d.get(simd, v)));
        }
        self.later.fill(Row::ZERO);
        for visit in plan.latest_first(step) {
            let i = visit.forward as usize;
            if plan.coefficient_paths.is_some() {
                let tau = plan.time_to_expiry(i, step);
                for v in 0..VECTORS {
                    let hump = b.get(simd, v).mul_add(tau, a.get(simd, v));
                    shape.set(v, hump.mul_add(exp(c.get(simd, v) * -tau), d.get(simd, v)));
                }
            }
            let mixing = plan.model.mixing().map(|mixing| mixing.row(i));
            let (rows, mut variance) = (&mut self.rows[i * self.factors..][..self.factors], Row::ZERO);
            for ((row, later), direction) in rows.iter_mut().zip(&mut self.later).zip(plan.rate_loading(visit.row)) {
                for v in 0..VECTORS {
                    let mut loading = shape.get(simd, v) * *direction;
                    if let Some((own, borrowed, weight)) = mixing {
                        // The mixing acts on whole volatilities, so `g` goes in before it and comes out after.
                        let sum = later.get(simd, v);
                        later.set(v, loading.mul_add(weight * visit.g, sum));
                        loading = loading.mul_add(own, sum * (borrowed / visit.g));
                    }
                    row.set(v, loading);
                }
                variance.add_product(simd, row, row);
            }
            self.variances[i] = variance;
        }
    }
}
