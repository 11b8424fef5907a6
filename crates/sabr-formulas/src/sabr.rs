//! The SABR parameters.

use core_types::{Result, SabrQuote, ensure};

/// The SABR model of one forward rate (Hagan, Kumar, Lesniewski and Woodward, 2002):
///
/// ```text
/// df = σ (f + shift)^β dW      dσ = ν σ dZ      σ(0) = α      dW dZ = ρ dt
/// ```
///
/// Libraries disagree on the order of ρ and ν, so here they are set by name. The setters accept anything; each
/// formula checks the parameters that it is given.
///
/// ```
/// use sabr_formulas::Sabr;
///
/// let sabr = Sabr::new(0.035, 0.5).rho(-0.45).nu(0.335);
/// assert!((sabr.black_vol(0.0519, 0.08, 5.0)? - 0.132373).abs() < 1e-6);
/// # Ok::<(), core_types::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sabr {
    /// The initial volatility; positive.
    pub alpha: f64,
    /// The exponent, from 0 to 1.
    pub beta: f64,
    /// The correlation of the rate with its volatility, from −1 to 1.
    pub rho: f64,
    /// The volatility of volatility; zero or more.
    pub nu: f64,
    /// Added to the forward and the strike.
    pub shift: f64,
}

impl Sabr {
    /// A model with no correlation, volatility of volatility or shift.
    pub const fn new(alpha: f64, beta: f64) -> Self {
        Self { alpha, beta, rho: 0.0, nu: 0.0, shift: 0.0 }
    }

    /// Sets the correlation.
    #[must_use]
    pub const fn rho(self, rho: f64) -> Self {
        Self { rho, ..self }
    }

    /// Sets the volatility of volatility.
    #[must_use]
    pub const fn nu(self, nu: f64) -> Self {
        Self { nu, ..self }
    }

    /// Sets the shift.
    #[must_use]
    pub const fn shift(self, shift: f64) -> Self {
        Self { shift, ..self }
    }

    /// Checks the parameters, and the expiry that every formula takes with them.
    #[inline]
    pub(crate) fn check(&self, expiry: f64) -> Result<()> {
        // One branch in the usual case: a calibration comes here millions of times.
        let Self { alpha, beta, rho, nu, shift } = *self;
        let signs = (alpha > 0.0) & (beta >= 0.0) & (nu >= 0.0) & (expiry >= 0.0);
        let sizes = (beta <= 1.0) & (rho.abs() <= 1.0) & (alpha + nu + shift + expiry).is_finite();
        if signs & sizes { Ok(()) } else { self.check_each(expiry) }
    }

    #[cold]
    fn check_each(&self, expiry: f64) -> Result<()> {
        ensure::positive("alpha", self.alpha)?;
        ensure::within("beta", self.beta, 0.0, 1.0)?;
        ensure::within("rho", self.rho, -1.0, 1.0)?;
        ensure::non_negative("nu", self.nu)?;
        ensure::finite("shift", self.shift)?;
        ensure::non_negative("expiry", expiry)?;
        Ok(())
    }
}

impl From<SabrQuote> for Sabr {
    fn from(quote: SabrQuote) -> Self {
        Self::new(quote.alpha, quote.beta).rho(quote.rho).nu(quote.nu).shift(quote.shift)
    }
}
