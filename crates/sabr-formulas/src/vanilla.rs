//! A European option under Bachelier's and Black's models.

use crate::check::{representable, shifted};
use crate::normal::{normal_cdf, normal_pdf};
use core_types::{Error, OptionType, Result, ensure};
use implied_vol::{
    DefaultSpecialFn, ImpliedBlackVolatility, ImpliedNormalVolatility, PriceBachelier, PriceBlackScholes,
};

/// A European call or put on a forward rate. Prices are undiscounted and per unit of accrual.
///
/// ```
/// use core_types::OptionType;
/// use sabr_formulas::Vanilla;
///
/// // A normal volatility of 60 bp on a negative forward, as a Black volatility with a 3% shift.
/// let floorlet = Vanilla::new(OptionType::Put, -0.002, -0.005, 2.0)?;
/// let black = floorlet.implied_black_vol(floorlet.bachelier(0.006)?, 0.03)?;
/// assert!((black - 0.2276).abs() < 1e-4);
/// # Ok::<(), core_types::Error>(())
/// ```
///
/// # Precision
///
/// Prices and their inverses are Jäckel's, good to a few units in the last place. Deep in the money the time value
/// is lost beside the intrinsic value, so imply volatilities from [`OptionType::out_of_the_money`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vanilla {
    option_type: OptionType,
    forward: f64,
    strike: f64,
    expiry: f64,
}

impl Vanilla {
    /// An option that expires in `expiry` years. The forward and the strike may have either sign.
    #[inline]
    pub fn new(option_type: OptionType, forward: f64, strike: f64, expiry: f64) -> Result<Self> {
        ensure::finite("forward", forward)?;
        ensure::finite("strike", strike)?;
        ensure::non_negative("expiry", expiry)?;
        representable("forward minus strike", forward - strike)?;
        Ok(Self { option_type, forward, strike, expiry })
    }

    /// Call or put.
    pub fn option_type(&self) -> OptionType {
        self.option_type
    }

    /// The forward rate.
    pub fn forward(&self) -> f64 {
        self.forward
    }

    /// The strike.
    pub fn strike(&self) -> f64 {
        self.strike
    }

    /// Years to expiry.
    pub fn expiry(&self) -> f64 {
        self.expiry
    }

    /// The payoff if the rate fixes at the forward.
    #[inline]
    pub fn intrinsic(&self) -> f64 {
        self.moneyness().max(0.0)
    }

    /// The price when `df = vol · dW`.
    pub fn bachelier(&self, vol: f64) -> Result<f64> {
        let price = PriceBachelier::builder()
            .forward(self.forward)
            .strike(self.strike)
            .volatility(self.deviation(vol)?)
            .expiry(1.0)
            .is_call(self.is_call())
            .build_unchecked()
            .calculate::<DefaultSpecialFn>();
        // Rounding can leave a deep in-the-money price one unit below its intrinsic value.
        Ok(representable("Bachelier's price", price)?.max(self.intrinsic()))
    }

    /// The derivative of [`bachelier`](Self::bachelier) in the volatility.
    pub fn bachelier_vega(&self, vol: f64) -> Result<f64> {
        Ok(self.expiry.sqrt() * normal_pdf(standardised(self.moneyness(), self.deviation(vol)?)))
    }

    /// The derivative of [`bachelier`](Self::bachelier) in the forward. At the money it is ±½, even with no variance.
    pub fn bachelier_delta(&self, vol: f64) -> Result<f64> {
        Ok(self.option_type.sign() * normal_cdf(standardised(self.moneyness(), self.deviation(vol)?)))
    }

    /// The volatility at which [`bachelier`](Self::bachelier) gives `price`; zero for the intrinsic value.
    pub fn implied_normal_vol(&self, price: f64) -> Result<f64> {
        let time_value = self.time_value(price)?;
        if time_value == 0.0 {
            return Ok(0.0);
        }
        let vol = ImpliedNormalVolatility::builder()
            .forward(self.forward)
            .strike(self.strike)
            .expiry(self.expiry)
            .is_call(self.strike >= self.forward)
            .option_price(time_value)
            .build_unchecked()
            .calculate::<DefaultSpecialFn>();
        vol.filter(|vol| vol.is_finite())
            .ok_or_else(|| Error::numerical(format!("no normal volatility gives the price {price:e}")))
    }

    /// The price when `df = vol · (f + shift) · dW`: Black's model, or with a shift the displaced diffusion of
    /// Nawalkha, section 3.1.2, whose `δ` is `−shift`.
    ///
    /// The rate never reaches `−shift`, so a strike at or below it has no time value.
    pub fn black(&self, vol: f64, shift: f64) -> Result<f64> {
        let deviation = self.deviation(vol)?;
        let Some((forward, strike)) = self.shifted_rates(shift)? else { return Ok(self.intrinsic()) };
        // The intrinsic value comes from the unshifted rates, so that it does not round with the shift.
        let time_value = PriceBlackScholes::builder()
            .forward(forward)
            .strike(strike)
            .volatility(deviation)
            .expiry(1.0)
            .is_call(strike >= forward)
            .build_unchecked()
            .calculate::<DefaultSpecialFn>();
        representable("Black's price", self.intrinsic() + time_value)
    }

    /// The derivative of [`black`](Self::black) in the volatility.
    pub fn black_vega(&self, vol: f64, shift: f64) -> Result<f64> {
        let deviation = self.deviation(vol)?;
        let Some((forward, strike)) = self.shifted_rates(shift)? else { return Ok(0.0) };
        let d1 = standardised((forward / strike).ln(), deviation) + 0.5 * deviation;
        representable("Black's vega", forward * normal_pdf(d1) * self.expiry.sqrt())
    }

    /// The volatility at which [`black`](Self::black) gives `price`; zero for the intrinsic value.
    ///
    /// Black's time value stays below both the shifted forward and the shifted strike. A price past that bound, as
    /// Bachelier's can be, is a [`Numerical`](core_types::ErrorKind::Numerical) error.
    pub fn implied_black_vol(&self, price: f64, shift: f64) -> Result<f64> {
        let forward = shifted("forward", self.forward, shift)?;
        let strike = shifted("strike", self.strike, shift)?;
        let time_value = self.time_value(price)?;
        if time_value == 0.0 {
            return Ok(0.0);
        }
        let bound = forward.min(strike);
        if time_value >= bound {
            return Err(Error::numerical(format!(
                "no Black volatility gives the price {price}: with a shift of {shift} it must be below {}",
                self.intrinsic() + bound
            )));
        }
        let vol = ImpliedBlackVolatility::builder()
            .forward(forward)
            .strike(strike)
            .expiry(self.expiry)
            .is_call(strike >= forward)
            .option_price(time_value)
            .build_unchecked()
            .calculate::<DefaultSpecialFn>();
        vol.filter(|vol| vol.is_finite())
            .ok_or_else(|| Error::numerical(format!("no Black volatility gives the price {price:e}")))
    }

    /// The shifted forward and strike, or `None` for a strike at or below `−shift`.
    pub(crate) fn shifted_rates(&self, shift: f64) -> Result<Option<(f64, f64)>> {
        let forward = shifted("forward", self.forward, shift)?;
        let strike = representable("strike plus shift", self.strike + shift)?;
        Ok((strike > 0.0).then_some((forward, strike)))
    }

    fn is_call(&self) -> bool {
        self.option_type == OptionType::Call
    }

    fn moneyness(&self) -> f64 {
        self.option_type.sign() * (self.forward - self.strike)
    }

    fn deviation(&self, vol: f64) -> Result<f64> {
        representable("the variance", ensure::non_negative("volatility", vol)? * self.expiry.sqrt())
    }

    /// By parity, the price of the out-of-the-money option at this strike.
    fn time_value(&self, price: f64) -> Result<f64> {
        let intrinsic = self.intrinsic();
        let time_value = ensure::non_negative("price", price)? - intrinsic;
        // A caller's own `forward − strike` may round differently from ours.
        let rounding = 4.0 * f64::EPSILON * self.forward.abs().max(self.strike.abs());
        if time_value < -rounding {
            Err(Error::invalid(format!("price {price} is below the intrinsic value {intrinsic}")))
        } else if self.expiry > 0.0 {
            Ok(time_value.max(0.0))
        } else if time_value <= rounding {
            Ok(0.0)
        } else {
            Err(Error::invalid(format!("price {price} is above the intrinsic value {intrinsic} of an expired option")))
        }
    }
}

/// `distance / deviation`, with its limit at the money when there is no variance.
fn standardised(distance: f64, deviation: f64) -> f64 {
    if distance == 0.0 { 0.0 } else { distance / deviation.abs() }
}
