//! A price's derivatives by one forward's state, and how they pass through its drift weight and its local volatility.
//!
//! They are by logarithms, since a step multiplies the state. A name that starts with `by_` is such a derivative.

use super::coefficients::OfForward;
use super::drift::Shocks;
use super::state::moving_share;
use crate::lanes::Row;
use crate::market::ceiling::Ceiling;
use crate::precision::Precision;
use crate::strip::{Rounded, Span, Strip, spans};
use fearless_simd::Simd;

/// What the backward stages of one visit hand to each other.
pub(super) struct ByVisitRows<P> {
    pub term: Row<P>,
    pub shocks: Shocks<P>,
    /// These four are through the rate's move alone.
    pub ln_v: Row<P>,
    pub cross_variation: Row<P>,
    pub k_drift: Row<P>,
    /// By the logarithms of `k x^β` and of the ramp's slope, through the ramp below a ceiling.
    pub ln_level: Row<P>,
    pub ln_ramp: Row<P>,
    /// Not a derivative: the drift term, which those by the loadings need.
    pub term_itself: Row<P>,
}

impl<P: Precision> ByVisitRows<P> {
    pub fn zero() -> Self {
        let [term, ln_v, cross_variation, k_drift, ln_level, ln_ramp, term_itself] = [Row::splat(0.0); 7];
        Self { term, shocks: Shocks::zero(), ln_v, cross_variation, k_drift, ln_level, ln_ramp, term_itself }
    }
}

/// One forward, at the time that the sweep has come back to: the rows of a [`ByState`] and of a [`DriftWeight`].
#[derive(Clone, Copy)]
pub(super) struct ForwardAdjoint<P> {
    pub by_ln_x: Row<P>,
    pub by_ln_k: Row<P>,
    weight: Row<P>,
    weight_by_ln_x: Row<P>,
    /// Only a ceiling needs these three.
    follows_k: Row<P>,
    pub by_ln_top: Row<P>,
    pub by_ln_cut: Row<P>,
}

impl<P: Precision> ForwardAdjoint<P> {
    pub fn zero() -> Self {
        let [by_ln_x, by_ln_k, weight, weight_by_ln_x, follows_k, by_ln_top, by_ln_cut] = [Row::splat(0.0); 7];
        Self { by_ln_x, by_ln_k, weight, weight_by_ln_x, follows_k, by_ln_top, by_ln_cut }
    }

    #[inline(always)]
    pub fn by_state<S: Simd>(&self, span: Span<S, P>, terms: &OfForward<P>) -> ByState<S, P> {
        let mut ceiling = None;
        if let Some(Ceiling { ln_intercept_by_ln_cut, .. }) = terms.ceiling {
            let (ln_top, ln_cut) = (span.load(&self.by_ln_top), span.load(&self.by_ln_cut));
            ceiling = Some(ByShape { ln_top, ln_cut, ln_intercept_by_ln_cut });
        }
        ByState { ln_x: span.load(&self.by_ln_x), ln_k: span.load(&self.by_ln_k), ceiling }
    }

    #[inline(always)]
    pub fn set_by_state<S: Simd>(&mut self, span: Span<S, P>, by: &ByState<S, P>) {
        span.store(&mut self.by_ln_x, by.ln_x);
        span.store(&mut self.by_ln_k, by.ln_k);
        if let Some(by_ceiling) = &by.ceiling {
            span.store(&mut self.by_ln_top, by_ceiling.ln_top);
            span.store(&mut self.by_ln_cut, by_ceiling.ln_cut);
        }
    }

    #[inline(always)]
    pub fn weight<S: Simd>(&self, span: Span<S, P>, terms: &OfForward<P>) -> DriftWeight<S, P> {
        let follows_k = if terms.ceiling.is_some() { Some(span.load(&self.follows_k)) } else { None };
        DriftWeight { value: span.load(&self.weight), by_ln_x: span.load(&self.weight_by_ln_x), follows_k }
    }

    #[inline(always)]
    pub fn set_weight<S: Simd>(&mut self, span: Span<S, P>, weight: &DriftWeight<S, P>) {
        span.store(&mut self.weight, weight.value);
        span.store(&mut self.weight_by_ln_x, weight.by_ln_x);
        if let Some(follows_k) = weight.follows_k {
            span.store(&mut self.follows_k, follows_k);
        }
    }

    /// Takes in `share · by_product`, a derivative by its drift weight.
    #[inline(always)]
    pub fn add_through_weight<S: Simd>(
        &mut self,
        simd: S,
        terms: &OfForward<P>,
        share: Rounded<P>,
        by_product: &Row<P>,
    ) {
        for span in spans::<S, P>(simd) {
            let mut by = self.by_state(span, terms);
            by.add_through(&self.weight(span, terms), span.load(by_product) * share);
            self.set_by_state(span, &by);
        }
    }

    /// What sits on the cap has forgotten its past. `paths` has a bit for each such path.
    #[inline(always)]
    pub fn forget(&mut self, mut paths: u64) {
        while paths != 0 {
            std::hint::cold_path();
            for row in [&mut self.by_ln_x, &mut self.by_ln_k, &mut self.weight_by_ln_x] {
                row.0[paths.trailing_zeros() as usize] = P::of(0.0);
            }
            paths &= paths - 1;
        }
    }
}

/// A forward's drift weight, and how it moves with the state. It serves the steps on both sides of that state.
pub(super) struct DriftWeight<S: Simd, P: Precision> {
    pub value: Strip<S, P>,
    by_ln_x: Strip<S, P>,
    /// Under a ceiling, the share of a small move in `k x^β` that the volatility follows. The rest follows the ceiling.
    follows_k: Option<Strip<S, P>>,
}

impl<S: Simd, P: Precision> DriftWeight<S, P> {
    #[inline(always)]
    pub fn at(terms: &OfForward<P>, x: Strip<S, P>, local_vol: Strip<S, P>) -> Self {
        let (beta, share) = (terms.beta.get(), moving_share(terms, x));
        let value = local_vol * share;
        let Some(ceiling) = terms.ceiling else {
            return Self { value, by_ln_x: value * (share.constant(beta) - share), follows_k: None };
        };
        let follows_k = follows_k(ceiling, x * local_vol);
        Self { value, by_ln_x: value * follows_k.mul_sub(beta, share), follows_k: Some(follows_k) }
    }
}

/// All of it below the ceiling's corner, about half across the corner, and none at the top. `level` is what the ceiling
/// has left of `k x^β`.
#[inline(always)]
fn follows_k<S: Simd, P: Precision>(
    Ceiling { top, intercept, .. }: Ceiling<Rounded<P>>,
    level: Strip<S, P>,
) -> Strip<S, P> {
    /// The trail rounds a level that is at the top.
    const NEARLY: f64 = 1.0 - 1e-6;
    let across_the_corner = (level - intercept) / level;
    across_the_corner.only_if(level.above(2.0 * intercept.get()), 1.0).only_if(level.below(NEARLY * top.get()), 0.0)
}

/// The price's derivatives by the logarithms of one forward's state.
pub(super) struct ByState<S: Simd, P: Precision> {
    pub ln_x: Strip<S, P>,
    pub ln_k: Strip<S, P>,
    ceiling: Option<ByShape<S, P>>,
}

/// The same for the shape of its ceiling, over all the steps that the sweep has passed.
struct ByShape<S: Simd, P: Precision> {
    ln_top: Strip<S, P>,
    ln_cut: Strip<S, P>,
    ln_intercept_by_ln_cut: Rounded<P>,
}

impl<S: Simd, P: Precision> ByShape<S, P> {
    /// Takes in its share of a derivative by the logarithm of what the ceiling has left of `k x^β`, and returns the rest.
    #[inline(always)]
    fn take_share(&mut self, by_ln_level: Strip<S, P>, follows_k: Strip<S, P>) -> Strip<S, P> {
        let through_k = by_ln_level * follows_k;
        let through_the_ceiling = by_ln_level - through_k;
        let by_ln_intercept = through_the_ceiling.only_if(follows_k.above(0.0), 0.0);
        self.ln_top = self.ln_top + through_the_ceiling;
        self.ln_cut = by_ln_intercept.mul_add(self.ln_intercept_by_ln_cut, self.ln_cut);
        through_k
    }
}

impl<S: Simd, P: Precision> ByState<S, P> {
    /// Takes in a derivative by the drift weight of this state.
    #[inline(always)]
    pub fn add_through(&mut self, weight: &DriftWeight<S, P>, by_weight: Strip<S, P>) {
        self.ln_x = by_weight.mul_add(weight.by_ln_x, self.ln_x);
        self.ln_k = match (&mut self.ceiling, weight.follows_k) {
            (Some(by_ceiling), Some(follows_k)) => {
                self.ln_k + by_ceiling.take_share(by_weight * weight.value, follows_k)
            }
            _ => by_weight.mul_add(weight.value, self.ln_k),
        };
    }

    /// The same for all that the rate's move read of this state: its local volatility, and the ramp below a ceiling.
    #[inline(always)]
    pub fn add_through_move(
        &mut self,
        span: Span<S, P>,
        terms: &OfForward<P>,
        weight: &DriftWeight<S, P>,
        by_visit: &ByVisitRows<P>,
    ) {
        let beta = terms.beta.get();
        let by_ln_v = span.load(&by_visit.ln_v);
        match (&mut self.ceiling, weight.follows_k) {
            (Some(by_ceiling), Some(follows_k)) => {
                let by_ln_level = span.load(&by_visit.ln_level);
                let through_k = by_ceiling.take_share(by_ln_v + by_ln_level, follows_k);
                self.ln_x = self.ln_x + through_k.mul_sub(beta, by_ln_v);
                self.ln_k = self.ln_k + through_k;
                // The ramp reads the level over the top, and its slope is inverse to the cut.
                by_ceiling.ln_top = by_ceiling.ln_top - by_ln_level;
                by_ceiling.ln_cut = by_ceiling.ln_cut - span.load(&by_visit.ln_ramp);
            }
            _ => {
                self.ln_x = by_ln_v.mul_add(beta - 1.0, self.ln_x);
                self.ln_k = self.ln_k + by_ln_v;
            }
        }
    }
}
