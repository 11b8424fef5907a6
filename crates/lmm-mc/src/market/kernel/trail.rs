//! What the forward run leaves for the backward one.

use super::drift::{Pass, ShiftedDraws, Shocks};
use super::state::ForwardState;
use crate::lanes::Row;
use crate::market::plan::{Plan, Step};
use crate::precision::Precision;
use crate::strip::{Span, Strip};
use core_types::{Error, Result};
use fearless_simd::Simd;

pub(crate) struct Trail<P> {
    /// Some rows for each visit. Their trip through memory is what the adjoint waits for, so they are always in single
    /// precision, which moves a derivative only in its seventh digit.
    rows: Vec<Row<f32>>,
    rows_of_a_visit: usize,
    /// For each visit, a bit for each path on which the forward started at the cap.
    at_cap: Vec<u64>,
    /// Joshi and Rebonato's coefficients at each step.
    pub(super) abcd: Vec<[Row; 4]>,
    /// The running `u` at the end of each step's two passes, if derivatives by the loadings are wanted.
    draws: Vec<[ShiftedDraws<P>; 2]>,
}

/// A forward before one visit, and the shocks that it then felt.
#[derive(Clone, Copy)]
pub(super) struct Footprint<'a>(&'a [Row<f32>]);

/// The places of a footprint's rows. A lognormal forward has the first two, and only a `k` that reverts has the last.
const X: usize = 0;
const DW: usize = 1;
const LOCAL_VOL: usize = 2;
const DZ: usize = 3;
const LOG2_K: usize = 4;

/// How many visits ahead the trail is fetched. The processor does not foresee it, least of all backwards. It is fetched
/// to the second cache, which can wait for more lines at once than the first.
const AHEAD: usize = 3;

/// A quarter of a gigabyte for each thread.
const MAX_VISITS: usize = 250_000;

pub(crate) fn check_size(plan: &Plan) -> Result<()> {
    let visits = plan.visits.len();
    if visits > MAX_VISITS {
        let cause = format!("Greeks are limited to {MAX_VISITS} forward-steps a path, not {visits}");
        return Err(Error::invalid(format!("{cause}; use fewer steps per year")));
    }
    Ok(())
}

impl<P: Precision> Trail<P> {
    pub fn new(plan: &Plan, keeps_draws: bool) -> Self {
        let last_row = match () {
            () if plan.model.kind().is_lognormal() => DW,
            () if plan.steps.iter().any(Step::reverts) => LOG2_K,
            () => DZ,
        };
        let for_each_step = |is_kept: bool| if is_kept { plan.steps.len() } else { 0 };
        Self {
            rows: vec![Row::splat(0.0); plan.visits.len() * (last_row + 1)],
            rows_of_a_visit: last_row + 1,
            at_cap: vec![0; plan.visits.len()],
            abcd: vec![[Row::ZERO; 4]; for_each_step(plan.has_moving_loadings())],
            draws: vec![[ShiftedDraws::new(plan), ShiftedDraws::new(plan)]; for_each_step(keeps_draws)],
        }
    }

    #[inline(always)]
    pub(super) fn record<S: Simd>(&mut self, simd: S, visit: usize, forward: &ForwardState<P>, shocks: &Shocks<P>) {
        self.fetch(simd, visit + AHEAD);
        self.at_cap[visit] = forward.at_cap;
        let rows = &mut self.rows[visit * self.rows_of_a_visit..][..self.rows_of_a_visit];
        rows[X].assign(&forward.x);
        rows[DW].assign(&shocks.dw);
        if let [.., local_vol, dz] = rows.get_mut(LOCAL_VOL..=DZ).unwrap_or_default() {
            local_vol.assign(&forward.local_vol);
            dz.assign(&shocks.dz);
        }
        if let Some(log2_k) = rows.get_mut(LOG2_K) {
            log2_k.assign(&forward.log2_k);
        }
    }

    /// For the way back.
    #[inline(always)]
    pub(super) fn footprint<S: Simd>(&self, simd: S, visit: usize) -> Footprint<'_> {
        self.fetch(simd, visit.saturating_sub(AHEAD));
        Footprint(&self.rows[visit * self.rows_of_a_visit..][..self.rows_of_a_visit])
    }

    #[inline(always)]
    fn fetch<S: Simd>(&self, simd: S, visit: usize) {
        let rows = self.rows.get(visit * self.rows_of_a_visit..(visit + 1) * self.rows_of_a_visit);
        #[cfg(target_arch = "x86_64")]
        if let Some((sse2, rows)) = simd.level().as_sse2().zip(rows) {
            prefetch(sse2, rows);
        }
        let _ = (simd, rows);
    }

    #[inline(always)]
    pub(super) fn at_cap_before(&self, visit: usize) -> u64 {
        self.at_cap[visit]
    }

    #[inline(always)]
    pub(super) fn record_draws(&mut self, step: usize, pass: &Pass, draws: &ShiftedDraws<P>) {
        if let Some(passes) = self.draws.get_mut(step) {
            passes[usize::from(pass.is_rising)].rows.copy_from_slice(&draws.rows);
        }
    }

    pub(super) fn draws_after(&self, step: usize, pass: &Pass) -> Option<&ShiftedDraws<P>> {
        self.draws.get(step).map(|passes| &passes[usize::from(pass.is_rising)])
    }
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn prefetch(sse2: Sse2, rows: &[Row<f32>]) {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        for row in rows {
            for cache_line in row.0.as_chunks::<16>().0 {
                _mm_prefetch::<_MM_HINT_T1>(cache_line.as_ptr().cast());
            }
        }
    }
);

impl Footprint<'_> {
    #[inline(always)]
    pub fn x<S: Simd, P: Precision>(self, span: Span<S, P>) -> Strip<S, P> {
        span.load_single(&self.0[X])
    }

    #[inline(always)]
    pub fn dw<S: Simd, P: Precision>(self, span: Span<S, P>) -> Strip<S, P> {
        span.load_single(&self.0[DW])
    }

    #[inline(always)]
    pub fn local_vol<S: Simd, P: Precision>(self, span: Span<S, P>) -> Strip<S, P> {
        span.load_single(&self.0[LOCAL_VOL])
    }

    #[inline(always)]
    pub fn dz<S: Simd, P: Precision>(self, span: Span<S, P>) -> Strip<S, P> {
        span.load_single(&self.0[DZ])
    }

    #[inline(always)]
    pub fn log2_k<S: Simd, P: Precision>(self, span: Span<S, P>) -> Strip<S, P> {
        span.load_single(&self.0[LOG2_K])
    }
}
