//! The short-expiry expansions of SABR's implied volatility.

use crate::Sabr;
use crate::check::{overflow, shifted};
use core_types::{Error, Result, ensure};

impl Sabr {
    /// The Black volatility of the shifted rate, by Hagan et al. (2002), eq. 2.17.
    ///
    /// This is the formula through which markets quote. It is a
    /// [`Numerical`](core_types::ErrorKind::Numerical) error where it is not positive.
    pub fn black_vol(&self, forward: f64, strike: f64, expiry: f64) -> Result<f64> {
        self.check(expiry)?;
        let span = Span::new(self, forward, strike)?;
        let vol = self.alpha / span.mean_power;
        let square = ((1.0 - self.beta) * span.log_ratio).powi(2);
        let backbone = vol / (1.0 + square / 24.0 + square * square / 1920.0);
        let z = self.nu / vol * span.log_ratio;
        self.assemble(backbone, z, self.black_time_term(vol), strike, expiry)
    }

    /// The Black volatility of the shifted rate, by Obłój (2008).
    ///
    /// It differs from [`black_vol`](Self::black_vol) in its leading term, which is the exact limit for a short
    /// expiry at every strike. The two agree at the money and for β = 1.
    pub fn obloj_black_vol(&self, forward: f64, strike: f64, expiry: f64) -> Result<f64> {
        self.check(expiry)?;
        let span = Span::new(self, forward, strike)?;
        let vol = self.alpha / span.mean_power;
        let half = 0.5 * (1.0 - self.beta) * span.log_ratio;
        let backbone = if half == 0.0 { vol } else { vol * (half / half.sinh()) };
        let z = self.nu / backbone * span.log_ratio;
        self.assemble(backbone, z, self.black_time_term(vol), strike, expiry)
    }

    /// The Bachelier volatility, by the appendix of Hagan et al. (2002). With `f` and `K` shifted and `m = √(fK)`:
    ///
    /// ```text
    /// α (1 − β)(f − K) / (f^(1−β) − K^(1−β)) · z / x(z) · (1 + c T)        z = ν (f − K) / (α m^β)
    /// c = β (β − 2) α² / (24 m^(2−2β)) + ρ β ν α / (4 m^(1−β)) + (2 − 3ρ²) ν² / 24
    /// ```
    ///
    /// For β = 0 the forward and the strike may have any sign, and the shift has no effect. It is a
    /// [`Numerical`](core_types::ErrorKind::Numerical) error where it is not positive.
    pub fn normal_vol(&self, forward: f64, strike: f64, expiry: f64) -> Result<f64> {
        self.check(expiry)?;
        let (backbone, z, time_term) = self.normal_terms(forward, strike)?;
        self.assemble(backbone, z, time_term, strike, expiry)
    }

    /// The same with `1 + c T` bent so that it stays between a half and two, as a fit needs at any strike and expiry.
    #[doc(hidden)]
    pub fn bounded_normal_vol(&self, forward: f64, strike: f64, expiry: f64) -> Result<f64> {
        self.check(expiry)?;
        let (backbone, z, time_term) = self.normal_terms(forward, strike)?;
        let change = self.with_shared_term(time_term) * expiry;
        let bent = change / (1.0 + 2.25 * change * change).sqrt();
        self.assemble(backbone * (2.0 + bent) / (2.0 - bent), z, 0.0, strike, 0.0)
    }

    /// The normal expansion's backbone, `z` and own term in the correction for time.
    #[inline]
    fn normal_terms(&self, forward: f64, strike: f64) -> Result<(f64, f64, f64)> {
        let Self { alpha, beta, nu, shift, .. } = *self;
        if beta == 0.0 {
            let gap = ensure::finite("forward", forward)? - ensure::finite("strike", strike)?;
            return Ok((alpha, nu * gap / alpha, 0.0));
        }
        let (f, k) = (shifted("forward", forward, shift)?, shifted("strike", strike, shift)?);
        let gap = forward - strike;
        // `level` is the harmonic mean of rate^β between the forward and the strike; `power` is m^(1−β).
        let (level, power, mean) = if beta == 0.5 {
            let (root_f, root_k) = (f.sqrt(), k.sqrt());
            (0.5 * (root_f + root_k), (root_f * root_k).sqrt(), root_f * root_k)
        } else {
            let low = f.min(k);
            let excess = gap.abs() / low;
            let (growth, low_power, power) = if beta == 1.0 {
                (ln_1p(excess), 1.0, 1.0)
            } else {
                let (rise, low_power) = (((1.0 - beta) * ln_1p(excess)).exp_m1(), low.powf(1.0 - beta));
                (rise / (1.0 - beta), low_power, low_power * (1.0 + rise).sqrt())
            };
            let stretch = if excess < f64::EPSILON { 1.0 } else { excess / growth };
            (stretch * low / low_power, power, (f * k).sqrt())
        };
        let vol = alpha / power;
        let time_term = beta * vol * ((beta - 2.0) * vol * (1.0 / 24.0) + 0.25 * self.rho * nu);
        Ok((alpha * level, nu * gap / (vol * mean), time_term))
    }

    #[inline]
    fn with_shared_term(&self, time_term: f64) -> f64 {
        let Self { rho, nu, .. } = *self;
        time_term + (2.0 - 3.0 * rho * rho) * nu * nu * (1.0 / 24.0)
    }

    fn black_time_term(&self, vol: f64) -> f64 {
        ((1.0 - self.beta) * vol).powi(2) / 24.0 + 0.25 * self.rho * self.beta * self.nu * vol
    }

    /// Every expansion is a backbone, times a smile, times a correction for time whose last term they share.
    #[inline]
    fn assemble(&self, backbone: f64, z: f64, time_term: f64, strike: f64, expiry: f64) -> Result<f64> {
        let correction = 1.0 + self.with_shared_term(time_term) * expiry;
        let vol = backbone * z_over_x(z, self.rho) * correction;
        if vol > 0.0 && vol.is_finite() { Ok(vol) } else { Err(self.breakdown(z, correction, strike, expiry)) }
    }

    #[cold]
    fn breakdown(&self, z: f64, correction: f64, strike: f64, expiry: f64) -> Error {
        let cause = if correction <= 0.0 {
            format!("an expiry of {expiry} is too long for it, and its correction for time is {correction:.3}")
        } else if self.rho.abs() == 1.0 && self.rho * z >= 1.0 {
            format!("with rho = {} the rate cannot get there", self.rho)
        } else {
            return overflow("the SABR expansion");
        };
        Error::numerical(format!("the SABR expansion is not positive at strike {strike}: {cause}"))
    }
}

/// What the Black expansions need of the shifted forward `f` and strike `K`.
struct Span {
    /// `ln(f / K)`, to full relative precision near the money.
    log_ratio: f64,
    /// `(fK)^((1−β)/2)`.
    mean_power: f64,
}

impl Span {
    fn new(sabr: &Sabr, forward: f64, strike: f64) -> Result<Self> {
        let (f, k) = (shifted("forward", forward, sabr.shift)?, shifted("strike", strike, sabr.shift)?);
        let gap = forward - strike;
        let mean_power = match sabr.beta {
            0.0 => (f * k).sqrt(),
            0.5 => (f * k).sqrt().sqrt(),
            1.0 => 1.0,
            beta => (f * k).powf(0.5 * (1.0 - beta)),
        };
        Ok(Self { log_ratio: ln_1p(gap.abs() / f.min(k)).copysign(gap), mean_power })
    }
}

/// `z / x(z)`, where `x = ln w`, `w = (D + z − ρ) / (1 − ρ)` and `D = √(1 − 2ρz + z²)`.
///
/// As printed it cancels for small `z` and for ρ near 1. Here every sum has terms of one sign, so there is no
/// switch to a series, and no seam for a finite difference to fall across.
#[inline]
fn z_over_x(z: f64, rho: f64) -> f64 {
    // The ratio is unchanged when both change sign.
    let (z, rho) = if z < 0.0 { (-z, -rho) } else { (z, rho) };
    if z < 0.25 * f64::EPSILON {
        return 1.0;
    }
    let gap = z - rho;
    let d = (gap * gap + (1.0 - rho) * (1.0 + rho)).sqrt();
    let (above, below) = if gap >= 0.0 { (d + gap, 1.0 - rho) } else { (1.0 + rho, d - gap) };
    // w = above / below, and w − 1 = z (w + 1) / (D + 1).
    z / ln_1p(z * (above + below) / (below * (d + 1.0)))
}

/// `ln(1 + x)` for `x ≥ 0`: the plain logarithm, corrected for the rounding of the sum. It is quicker than the
/// standard library's.
#[inline]
fn ln_1p(x: f64) -> f64 {
    let sum = 1.0 + x;
    if x < 1.0 { sum.ln() + (x - (sum - 1.0)) / sum } else { sum.ln() }
}
