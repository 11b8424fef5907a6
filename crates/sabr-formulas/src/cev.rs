//! The constant-elasticity-of-variance model, and Marris's map to a displaced diffusion.

use crate::Vanilla;
use crate::bessel::Bessel;
use crate::check::{representable, shifted};
use crate::normal::normal_pdf;
use core_types::{Error, Result, ensure};

/// Below this Black deviation the skew is lost in rounding, and the rate is lognormal.
const NO_SKEW: f64 = 1e-30;

/// The largest Black deviation `σ f^(β−1) √T` for β above ½. Past it the sums lose their precision.
const MAX_DEVIATION: f64 = 1e3;

/// The model `df = σ (f + shift)^β dW`, absorbed at `−shift` (Nawalkha, section 3.1.1).
///
/// With β = 0 it is Bachelier's model with that barrier, and with β = 1 it is Black's.
///
/// ```
/// use core_types::OptionType;
/// use sabr_formulas::{Cev, Vanilla};
///
/// let caplet = Vanilla::new(OptionType::Call, 0.05, 0.06, 1.0)?;
/// let cev = Cev::new(0.045, 0.5);
/// let twin = cev.to_displaced(0.05)?;
/// assert!((caplet.black(twin.vol, twin.shift)? - cev.price(caplet)?).abs() < 1e-5);
/// # Ok::<(), core_types::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cev {
    /// The volatility; zero or more. If it depends on time, its root mean square to expiry.
    pub sigma: f64,
    /// The exponent, from 0 to 1.
    pub beta: f64,
    /// Added to the forward and the strike.
    pub shift: f64,
}

/// The model `df = vol · (f + shift) · dW`, which [`Vanilla::black`] prices.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Displaced {
    /// The Black volatility of the shifted rate.
    pub vol: f64,
    /// Added to the forward and the strike.
    pub shift: f64,
}

impl Cev {
    /// A model with no shift. Each formula checks the parameters.
    pub const fn new(sigma: f64, beta: f64) -> Self {
        Self { sigma, beta, shift: 0.0 }
    }

    /// Sets the shift.
    #[must_use]
    pub const fn shift(self, shift: f64) -> Self {
        Self { shift, ..self }
    }

    /// The undiscounted price, by the non-central chi-square distribution. A strike at or below `−shift` has no
    /// time value.
    pub fn price(&self, option: Vanilla) -> Result<f64> {
        let deviation = self.deviation(option.forward(), option.expiry())?;
        let Some((forward, strike)) = option.shifted_rates(self.shift)? else { return Ok(option.intrinsic()) };
        let Some(law) = self.law(deviation) else { return option.black(self.local_vol(forward), self.shift) };
        let time_value = representable("the CEV price", forward * law.time_value(log_ratio(strike, forward)))?;
        // A difference of two sums can round to just outside the bounds of any price.
        Ok(option.intrinsic() + time_value.clamp(0.0, forward.min(strike)))
    }

    /// The density of the rate at expiry, at the level `at`. It is zero from `−shift` down, and integrates to one
    /// less the [`absorption_probability`](Self::absorption_probability).
    pub fn density(&self, forward: f64, at: f64, expiry: f64) -> Result<f64> {
        let deviation = self.deviation(forward, expiry)?;
        if deviation == 0.0 {
            return Err(Error::invalid("the rate has no density when sigma or the expiry is zero"));
        }
        let level = ensure::finite("the level of the density", at)? + self.shift;
        if level <= 0.0 {
            return Ok(0.0);
        }
        let x = log_ratio(level, forward + self.shift);
        let density_of_log = match self.law(deviation) {
            Some(law) => law.density_of_log(x),
            None => normal_pdf(x / deviation + 0.5 * deviation) / deviation,
        };
        representable("the CEV density", density_of_log / level)
    }

    /// The probability that the rate has reached `−shift` by expiry.
    pub fn absorption_probability(&self, forward: f64, expiry: f64) -> Result<f64> {
        let probability = self.law(self.deviation(forward, expiry)?).map_or(0.0, |law| law.absorption_probability());
        representable("the probability of absorption", probability)
    }

    /// The displaced diffusion whose local volatility has the same level and slope at `forward` (Marris, 1999).
    ///
    /// β must be positive: at zero the shift would be infinite.
    pub fn to_displaced(&self, forward: f64) -> Result<Displaced> {
        let forward = self.check(forward)?;
        if self.beta == 0.0 {
            return Err(Error::invalid("beta must be positive for Marris's map: at 0 the model is Bachelier's"));
        }
        Ok(Displaced {
            vol: representable("the displaced volatility", self.beta * self.local_vol(forward))?,
            shift: representable("the displacement", self.shift + forward * (1.0 - self.beta) / self.beta)?,
        })
    }

    /// Checks the parameters, and returns the shifted forward.
    fn check(&self, forward: f64) -> Result<f64> {
        ensure::non_negative("sigma", self.sigma)?;
        ensure::within("beta", self.beta, 0.0, 1.0)?;
        shifted("forward", forward, self.shift)
    }

    fn local_vol(&self, shifted_forward: f64) -> f64 {
        self.sigma / shifted_forward.powf(1.0 - self.beta)
    }

    fn deviation(&self, forward: f64, expiry: f64) -> Result<f64> {
        let deviation = self.local_vol(self.check(forward)?) * ensure::non_negative("expiry", expiry)?.sqrt();
        if self.beta > 0.5 && deviation > MAX_DEVIATION {
            return Err(Error::numerical(format!(
                "sigma is too large: the Black volatility times the root of the expiry is {deviation:.3e}, and the \
                 limit is {MAX_DEVIATION}"
            )));
        }
        representable("the CEV variance", deviation)
    }

    /// `None` where the rate is lognormal.
    fn law(&self, deviation: f64) -> Option<Bessel> {
        (self.beta < 1.0 && deviation > NO_SKEW).then(|| Bessel::new(self.beta, deviation))
    }
}

impl Displaced {
    /// A model with no shift, which is Black's.
    pub const fn new(vol: f64) -> Self {
        Self { vol, shift: 0.0 }
    }

    /// Sets the shift.
    #[must_use]
    pub const fn shift(self, shift: f64) -> Self {
        Self { shift, ..self }
    }

    /// The unshifted CEV model that [`Cev::to_displaced`] maps to this one: `β = forward / (forward + shift)`.
    pub fn to_cev(&self, forward: f64) -> Result<Cev> {
        let level = ensure::positive("forward", forward)? + ensure::non_negative("shift", self.shift)?;
        let beta = forward / level;
        let sigma = ensure::non_negative("volatility", self.vol)? * level / forward.powf(beta);
        Ok(Cev::new(representable("sigma", sigma)?, beta))
    }
}

/// `ln(a / b)`, to full relative precision when the two are close.
fn log_ratio(a: f64, b: f64) -> f64 {
    ((a - b).abs() / a.min(b)).ln_1p().copysign(a - b)
}
