//! The standard normal distribution.

use implied_vol::{DefaultSpecialFn, SpecialFn};

const FRAC_1_SQRT_2PI: f64 = 0.398_942_280_401_432_7;

pub(crate) fn normal_pdf(x: f64) -> f64 {
    FRAC_1_SQRT_2PI * (-0.5 * x * x).exp()
}

/// The standard normal distribution function. Shared by the workspace's crates; not a stable interface.
#[inline]
pub fn normal_cdf(x: f64) -> f64 {
    DefaultSpecialFn::norm_cdf(x)
}

/// The inverse of [`normal_cdf`]: infinite at 0 and 1 and, like `f64::ln`, NaN outside its domain.
#[inline]
pub fn inverse_normal_cdf(p: f64) -> f64 {
    match p {
        0.0 => f64::NEG_INFINITY,
        1.0 => f64::INFINITY,
        0.0..1.0 => DefaultSpecialFn::inverse_norm_cdf(p),
        _ => f64::NAN,
    }
}
