//! Loadings that differ from path to path: Joshi and Rebonato's stochastic abcd, and their co-terminal mixing.

use super::coefficients::OfVisit;
use super::drift::{OwnDrift, ShiftedDraws};
use crate::lanes::{Row, VECTORS};
use crate::market::plan::{Plan, Step};
use crate::precision::Precision;
use crate::strip::{spans, wide_spans};
use fearless_simd::prelude::*;

/// Takes `[a, b, ln c, ln d]` to the middle of step `n`, exactly.
#[inline(always)]
pub(super) fn advance_abcd<S: Simd, P: Precision>(
    simd: S,
    plan: &Plan,
    n: usize,
    draws: &[Row<P>],
    abcd: &mut [Row; 4],
) {
    let Some(paths) = &plan.coefficient_paths else { return };
    for ((row, draw), step) in abcd.iter_mut().zip(draws).zip(paths.transitions(n)) {
        let draw = draw.widened();
        for v in 0..VECTORS {
            row.set(v, draw.get(simd, v).mul_add(step.deviation, row.get(simd, v).mul_add(step.decay, step.pull)));
        }
    }
}

/// Each live forward's loading on each factor in one step, without `k` and the deterministic `g`.
pub(super) struct MovingLoadings<P> {
    factors: usize,
    rows: Vec<Row<P>>,
    variances: Vec<Row<P>>,
    /// The weighted sum over later forwards that the mixing adds.
    later: Vec<Row<P>>,
}

/// One forward's.
#[derive(Clone, Copy)]
pub(super) struct MovingLoading<'a, P> {
    by_factor: &'a [Row<P>],
    /// That of its shock.
    pub variance: &'a Row<P>,
}

impl<P: Precision> MovingLoadings<P> {
    pub fn new(plan: &Plan) -> Self {
        let count = if plan.has_moving_loadings() { plan.forwards.len() } else { 0 };
        let (factors, zero) = (plan.rate_factors, Row::splat(0.0));
        Self { factors, rows: vec![zero; count * factors], variances: vec![zero; count], later: vec![zero; factors] }
    }

    #[inline(always)]
    pub fn of(&self, visit: &OfVisit<P>) -> MovingLoading<'_, P> {
        let i = visit.forward as usize;
        MovingLoading { by_factor: &self.rows[i * self.factors..][..self.factors], variance: &self.variances[i] }
    }

    #[inline(always)]
    pub fn update<S: Simd>(&mut self, simd: S, plan: &Plan, step: &Step, abcd: &[Row; 4]) {
        let [mut a, mut b, mut c, mut d] = [Row::<P>::splat(0.0); 4];
        for (own, coefficient) in [&mut a, &mut b, &mut c, &mut d].into_iter().zip(abcd) {
            own.assign(coefficient);
        }
        for span in spans::<S, P>(simd) {
            let (ln_c, ln_d) = (span.load(&c), span.load(&d));
            span.store(&mut c, ln_c.exp());
            span.store(&mut d, ln_d.exp());
        }
        self.later.fill(Row::splat(0.0));
        for visit in plan.latest_first(step) {
            let i = visit.forward as usize;
            let tau = plan.time_to_expiry(i, step);
            let mixing = plan.model.mixing().map(|mixing| mixing.row(i));
            for span in spans::<S, P>(simd) {
                let mut shape = span.constant(1.0);
                if plan.coefficient_paths.is_some() {
                    let hump = span.load(&b).mul_add(tau, span.load(&a));
                    shape = hump.mul_add((span.load(&c) * -tau).exp(), span.load(&d));
                }
                let rows = &mut self.rows[i * self.factors..][..self.factors];
                let mut variance = span.constant(0.0);
                for ((row, later), direction) in rows.iter_mut().zip(&mut self.later).zip(plan.rate_loading(visit.row))
                {
                    let mut loading = shape * *direction;
                    if let Some((own, borrowed, weight)) = mixing {
                        // The mixing acts on whole volatilities, so `g` goes in before it and comes out after.
                        let of_later_forwards = span.load(later);
                        span.add_product(later, loading, weight * visit.g);
                        loading = loading.mul_add(own, of_later_forwards * (borrowed / visit.g));
                    }
                    span.store(row, loading);
                    variance = loading.mul_add(loading, variance);
                }
                span.store(&mut self.variances[i], variance);
            }
        }
    }
}

impl<P: Precision> MovingLoading<'_, P> {
    /// As [`ShiftedDraws::project`]. A forward feels its own term in proportion to its variance.
    #[inline(always)]
    pub fn project<S: Simd>(
        self,
        simd: S,
        draws: &ShiftedDraws<P>,
        own_drift: Option<OwnDrift<P>>,
        shock: &mut Row<P>,
    ) {
        for span in wide_spans::<S, P>(simd) {
            let mut sum = match own_drift {
                Some((share, weight)) => span.load(weight) * span.load(self.variance) * share,
                None => span.constant(0.0),
            };
            for (draw, loading) in draws.rows.iter().zip(self.by_factor) {
                sum = span.load(draw).mul_add(span.load(loading), sum);
            }
            span.store(shock, sum);
        }
    }

    /// As [`ShiftedDraws::shift`].
    #[inline(always)]
    pub fn shift<S: Simd>(self, simd: S, draws: &mut ShiftedDraws<P>, term: &Row<P>) {
        for span in wide_spans::<S, P>(simd) {
            let term = span.load(term);
            for (draw, loading) in draws.rows.iter_mut().zip(self.by_factor) {
                span.add_product(draw, term, span.load(loading));
            }
        }
    }
}
