//! One forward's coefficients in one step. Volatilities are per step (times `√dt`), so the kernels never see its length.

use lmm_models::{Model, TimeFactors};

/// One forward's move over one step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Visit {
    pub forward: u32,
    /// Its row in the loadings.
    pub row: u32,
    /// The deterministic part of its volatility.
    pub g: f64,
    /// That times today's `k x^(β−1)`: its lognormal volatility, were the state still today's.
    pub vol: f64,
    /// Its volatility of volatility.
    pub h: f64,
    /// The constant `h` that would skew the forward's own move in this step as much.
    pub h_within: f64,
    /// Its correlation `φ` with its own volatility.
    pub skew: f64,
    /// `√(1 − φ²)`.
    pub unskewed: f64,
    /// The variance that stands in for the Lévy area: `g²` is `1 + area` times the model's.
    area: f64,
}

/// Derivatives by one visit's coefficients. `vol` moves with `g`, and `h_within` with `h`.
#[derive(Clone, Copy, Default)]
pub(crate) struct ByVisit {
    pub ln_g: f64,
    pub ln_h: f64,
    pub atanh_skew: f64,
}

/// What the visits of one step have in common.
pub(super) struct Stretch<'a> {
    pub model: &'a Model,
    pub period: usize,
    pub from: f64,
    pub to: f64,
    pub factors: TimeFactors,
    /// The step's length, less what mean reversion takes from the variance of `ln k`.
    pub reverting_length: f64,
    pub second_order: bool,
}

impl Stretch<'_> {
    pub fn visit(&self, i: usize, local_vol_today: f64) -> Visit {
        let Self { model, period, from, to, .. } = *self;
        let h = model.h_between(i, from, to) * self.factors.vol_of_vol * self.reverting_length.sqrt();
        let (skew_share, variance_share) =
            if h > 0.0 && self.second_order { self.shares_within(i) } else { (0.0, 0.0) };
        let h_within = h * skew_share;
        let skew = model.skew_at(i, 0.5 * (from + to));

        // The scheme leaves out the Lévy area of W and Z, which is uncorrelated with the rest. This restores its variance.
        let area = (0.5 * h * h * variance_share - 0.25 * h_within * h_within * (1.0 + skew * skew)).max(0.0);
        let g = model.g_between(i, period, from, to) * self.factors.vol * ((to - from) * (1.0 + area)).sqrt();
        // A forward with no volatility of its own can still borrow some from the mixing, which divides by `g`.
        let g = if model.mixing().is_some() { g.max(1e-60) } else { g };

        Visit {
            forward: i as u32,
            row: model.loading_row(i, period) as u32,
            g,
            vol: g * local_vol_today,
            h,
            h_within,
            skew,
            unskewed: ((1.0 - skew) * (1.0 + skew)).sqrt(),
            area,
        }
    }

    /// What the step's own volatility of volatility adds to a forward's third moment and to its variance, as shares of what
    /// constant `g` and `h` would. Both are less than one where `g` fades or `h` climbs, as they do near a fixing.
    fn shares_within(&self, i: usize) -> (f64, f64) {
        const PIECES: usize = 4;
        let Self { model, period, from, to, .. } = *self;
        let (mut gg, mut gh, mut hh, mut skew, mut variance) = (0.0, 0.0, 0.0, 0.0, 0.0);
        for n in 0..PIECES {
            let time = from + (to - from) * (n as f64 + 0.5) / PIECES as f64;
            let (g, h) = (model.g_between(i, period, time, time), model.h_between(i, time, time));
            skew += g * g * (2.0 * gh + g * h);
            variance += g * g * (2.0 * hh + h * h);
            (gg, gh, hh) = (gg + g * g, gh + g * h, hh + h * h);
        }
        if gg * hh > 1e-100 { (skew / (gg * (gg * hh).sqrt()), variance / (gg * hh)) } else { (1.0, 1.0) }
    }
}

impl Visit {
    /// The part of `ln g` that stands in for the Lévy area.
    pub fn lift(&self) -> f64 {
        0.5 * self.area.ln_1p()
    }

    /// The area grows as `h²`, and holds `−¼ (h_within · skew)²` where it is not zero.
    pub fn lift_slopes(&self) -> ByVisit {
        let area_share = self.area / (1.0 + self.area);
        let area_by_skew = if self.area > 0.0 { -0.5 * self.h_within.powi(2) * self.skew } else { 0.0 };
        let by_skew = 0.5 * (1.0 - area_share) * area_by_skew;
        ByVisit { ln_g: 0.0, ln_h: area_share, atanh_skew: by_skew * self.unskewed.powi(2) }
    }
}
