//! The drift, which is never formed.
//!
//! By Girsanov's theorem, forward `i` and its volatility are driftless under the shifted draws `u = draws + Σ_j b_j L_j`,
//! where `b_j` are the loadings, `L_j = δ_j C_j / (1 + δ_j F_j)`, and the sum runs between `i` and the numeraire. So each
//! visit reads its shocks off a running `u` and then adds its own term, at a cost of O(factors). The forwards in that sum
//! have already moved, which makes the predictor-corrector's average of `L_j` over both ends of the step free.

use super::coefficients::{Coefficients, OfVisit};
use crate::lanes::Row;
use crate::market::plan::{Plan, Step};
use crate::precision::Precision;
use crate::strip::{Rounded, Strip, wide_spans};
use fearless_simd::Simd;
use std::ops::Range;

/// A run of visits that starts at the numeraire's bond and goes away from it.
#[derive(Clone)]
pub(super) struct Pass {
    pub is_rising: bool,
    pub visits: Range<usize>,
}

impl Pass {
    #[inline(always)]
    pub fn both(step: &Step) -> impl Iterator<Item = Self> {
        let falling = Self { is_rising: false, visits: step.falling.clone() };
        let rising = Self { is_rising: true, visits: step.rising.clone() };
        [falling, rising].into_iter().filter(|pass| !pass.visits.is_empty())
    }
}

/// What a forward's drift weight is multiplied by.
#[derive(Clone, Copy)]
pub(super) struct DriftShares<P> {
    /// In its own drift.
    pub own: Rounded<P>,
    /// In the term that it hands on to the later visits: the weight before its move, and the weight after it.
    pub before: Rounded<P>,
    pub after: Rounded<P>,
}

impl<P: Precision> DriftShares<P> {
    pub fn new(plan: &Plan, pass: &Pass, vol: f64) -> Self {
        let (own, handed_on) = if pass.is_rising { (vol, vol) } else { (0.0, -vol) };
        let after = if plan.second_order { 0.5 * handed_on } else { 0.0 };
        Self { own: Rounded::of(own), before: Rounded::of(handed_on - after), after: Rounded::of(after) }
    }

    /// The forward's `L`, signed and averaged over the step, from its drift weights at the two ends.
    #[inline(always)]
    pub fn term<S: Simd>(self, before: Strip<S, P>, after: Strip<S, P>) -> Strip<S, P> {
        after.mul_add(self.after, before * self.before)
    }
}

/// A forward's share in its own drift, and the drift weight that this multiplies.
pub(super) type OwnDrift<'a, P> = (Rounded<P>, &'a Row<P>);

/// The running `u`, with a row for each factor; or, on the way back, a price's derivatives by it.
#[derive(Clone)]
pub(super) struct ShiftedDraws<P> {
    pub rows: Vec<Row<P>>,
}

impl<P: Precision> ShiftedDraws<P> {
    pub fn new(plan: &Plan) -> Self {
        Self { rows: vec![Row::splat(0.0); plan.factors] }
    }

    #[inline(always)]
    pub fn start_from(&mut self, draws: &[Row<P>]) {
        let factors = self.rows.len();
        self.rows.copy_from_slice(&draws[..factors]);
    }

    /// `shock = loading · u`, plus any drift of its own.
    #[inline(always)]
    pub fn project<S: Simd>(
        &self,
        simd: S,
        loading: &[Rounded<P>],
        own_drift: Option<OwnDrift<P>>,
        shock: &mut Row<P>,
    ) {
        for span in wide_spans::<S, P>(simd) {
            let mut sum = match own_drift {
                Some((share, weight)) => span.load(weight) * share,
                None => span.constant(0.0),
            };
            for (row, loading) in self.rows.iter().zip(loading) {
                sum = span.load(row).mul_add(*loading, sum);
            }
            span.store(shock, sum);
        }
    }

    /// [`Self::shift`] by the last visit's term, and then the same for a forward's rate and for a volatility of its own, all
    /// in one trip through memory.
    #[inline(always)]
    pub fn shift_and_project_both<S: Simd>(
        &mut self,
        simd: S,
        (last_loading, last_term): (&[Rounded<P>], &Row<P>),
        (coefficients, visit): (&Coefficients<P>, &OfVisit<P>),
        (share, weight): OwnDrift<P>,
        shocks: &mut Shocks<P>,
    ) {
        let (of_rate, of_vol) = (coefficients.rate_loading(visit), coefficients.vol_loading(visit));
        let (shared, vol_only) = self.rows.split_at_mut(of_rate.len());
        for span in wide_spans::<S, P>(simd) {
            let mut rate = span.load(weight) * share;
            let mut apart = span.constant(0.0);
            // These rows carry no drift, so they need not wait for the last visit.
            for (row, of_vol) in vol_only.iter().zip(&of_vol[shared.len()..]) {
                apart = span.load(row).mul_add(*of_vol, apart);
            }
            let last_term = span.load(last_term);
            for (((row, of_last), of_rate), of_vol) in shared.iter_mut().zip(last_loading).zip(of_rate).zip(of_vol) {
                let draw = last_term.mul_add(*of_last, span.load(row));
                span.store(row, draw);
                rate = draw.mul_add(*of_rate, rate);
                apart = draw.mul_add(*of_vol, apart);
            }
            span.store(&mut shocks.dw, rate);
            span.store(&mut shocks.dz, rate.mul_add(visit.skew, apart * visit.unskewed));
        }
    }

    /// `u += loading · term`.
    #[inline(always)]
    pub fn shift<S: Simd>(&mut self, simd: S, loading: &[Rounded<P>], term: &Row<P>) {
        for span in wide_spans::<S, P>(simd) {
            let term = span.load(term);
            for (row, loading) in self.rows.iter_mut().zip(loading) {
                span.add_product(row, term, *loading);
            }
        }
    }

    /// The adjoint of both projections, for the factors that carry drift. `by.dw` already holds the share of `by.dz`
    /// that the skew gives it.
    #[inline(always)]
    pub fn shift_by_both<S: Simd>(
        &mut self,
        simd: S,
        (coefficients, visit): (&Coefficients<P>, &OfVisit<P>),
        by: &Shocks<P>,
    ) {
        let (of_rate, of_vol) = (coefficients.rate_loading(visit), coefficients.vol_loading(visit));
        for span in wide_spans::<S, P>(simd) {
            let by_rate = span.load(&by.dw);
            let by_apart = span.load(&by.dz) * visit.unskewed;
            for ((row, of_rate), of_vol) in self.rows.iter_mut().zip(of_rate).zip(of_vol) {
                let sum = by_rate.mul_add(*of_rate, span.load(row));
                span.store(row, by_apart.mul_add(*of_vol, sum));
            }
        }
    }
}

/// What a forward and its volatility feel in one step, under its own measure; or a price's derivatives by those.
pub(super) struct Shocks<P> {
    pub dw: Row<P>,
    pub dz: Row<P>,
}

impl<P: Precision> Shocks<P> {
    pub fn zero() -> Self {
        Self { dw: Row::splat(0.0), dz: Row::splat(0.0) }
    }
}
