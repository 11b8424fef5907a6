//! What stays the same for a forward at every step. Its state is in units of today's values, and so are these.

use super::ceiling::Corner;
use lmm_models::Model;

/// Where an exploding rate or volatility is held, so that it stays finite. Such paths are counted.
const CAP: f64 = 1e6;
/// The cap is never more than this many times today's value.
const HIGHEST_MULTIPLE: f64 = 1e18;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Forward {
    pub beta: f64,
    /// Of its ceiling, once the plan has added its steps.
    pub corner: Option<Corner>,
    /// The forward plus the shift.
    pub x_today: f64,
    pub ln_k_today: f64,
    /// `k x^(β−1)`.
    pub local_vol_today: f64,
    /// `(1/δ − shift − basis) / x_today`, and never quite zero: `1 + δ F` is in proportion to the state's `x` plus this.
    pub rest_of_growth: f64,
    pub x_cap: f64,
    pub log2_k_cap: f64,
}

impl Forward {
    pub fn new(model: &Model, i: usize) -> Self {
        let (curve, beta, k) = (model.curve(), model.beta()[i], model.k()[i]);
        let (x, accrual) = (curve.forwards()[i] + model.shift(), curve.accruals()[i]);
        let growth_at_barrier = 1.0 - accrual * (model.shift() + curve.basis()[i]);
        Self {
            beta,
            corner: model.vol_ceiling().map(|multiple| Corner::new(multiple, beta)),
            x_today: x,
            ln_k_today: k.max(1e-20).ln(),
            local_vol_today: k * x.powf(beta - 1.0),
            rest_of_growth: (growth_at_barrier / (accrual * x)).clamp(1e-30, 1e30),
            // Rounded up, so that a rate that is held there reads as no less than the cap.
            x_cap: f64::from(((CAP / x).min(HIGHEST_MULTIPLE) as f32).next_up()),
            log2_k_cap: (CAP / k).min(HIGHEST_MULTIPLE).log2(),
        }
    }

    /// Whether no term of a step with `β = ½` can overflow in single precision, even with `k` at its cap and `x` near
    /// zero. The largest is `v ΔW²`, where `v` is then under 1e14 and the drift in `ΔW` under 1e11.
    pub fn stays_in_single_range(&self, vol: f64) -> bool {
        (1.0..1e12).contains(&self.rest_of_growth) && vol * self.log2_k_cap.exp2() <= 1e8
    }
}
