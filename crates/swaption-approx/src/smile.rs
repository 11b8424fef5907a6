//! Option prices on one rate.

use core_types::{OptionType, Result};
use sabr_formulas::{Cev, Sabr, Vanilla};
use short_rate::RateOptions;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Law {
    BlackSabr(Sabr),
    NormalSabr(Sabr),
    BoundedSabr(Sabr),
    Cev(Cev),
    /// Shifted Black, with each of these volatilities equally likely.
    Lognormal(Vec<f64>),
    ShortRate(Arc<RateOptions>),
    /// The same, by the cumulant series.
    Series(Arc<RateOptions>),
}

/// A rate's distribution under its own measure, as a model's formulas give it.
#[derive(Clone, Debug, PartialEq)]
pub struct Smile {
    forward: f64,
    annuity: f64,
    expiry: f64,
    shift: f64,
    law: Law,
}

impl Smile {
    pub(crate) fn new(forward: f64, annuity: f64, expiry: f64, shift: f64, law: Law) -> Self {
        Self { forward, annuity, expiry, shift, law }
    }

    /// The rate today.
    pub fn forward(&self) -> f64 {
        self.forward
    }

    /// Today's value of being paid a rate of one.
    pub fn annuity(&self) -> f64 {
        self.annuity
    }

    /// The time that volatilities are quoted over.
    pub fn expiry(&self) -> f64 {
        self.expiry
    }

    /// `Σ₀`, `B`, `Φ` and `V`, as `alpha`, `beta`, `rho` and `nu`, for a SABR model's rate that has yet to fix.
    pub fn sabr(&self) -> Option<Sabr> {
        match self.law {
            Law::BlackSabr(sabr) | Law::NormalSabr(sabr) | Law::BoundedSabr(sabr) => Some(sabr),
            _ => None,
        }
    }

    /// Today's price of a caplet or payer swaption (a call), or a floorlet or receiver swaption (a put).
    pub fn price(&self, option_type: OptionType, strike: f64) -> Result<f64> {
        let option = Vanilla::new(option_type, self.forward, strike, self.expiry)?;
        let undiscounted = match &self.law {
            Law::ShortRate(options) => return options.price(option_type, strike),
            Law::Series(options) => {
                return options
                    .price_by_series(option_type, strike)
                    .map_or_else(|| options.price(option_type, strike), Ok);
            }
            _ if strike <= self.barrier() => option.intrinsic(),
            Law::BlackSabr(sabr) => option.black(sabr.black_vol(self.forward, strike, self.expiry)?, self.shift)?,
            Law::NormalSabr(sabr) => option.bachelier(sabr.normal_vol(self.forward, strike, self.expiry)?)?,
            Law::BoundedSabr(sabr) => {
                option.bachelier(sabr.bounded_normal_vol(self.forward, strike, self.expiry)?)?
            }
            Law::Cev(cev) => cev.price(option)?,
            Law::Lognormal(vols) => {
                vols.iter().map(|vol| option.black(*vol, self.shift)).sum::<Result<f64>>()? / vols.len() as f64
            }
        };
        Ok(self.annuity * undiscounted)
    }

    /// Today's price of the annuity if that option ends in the money, with the smile's slope allowed for.
    pub fn digital(&self, option_type: OptionType, strike: f64) -> Result<f64> {
        let half_width = 1e-6 * option_type.sign();
        if self.expiry == 0.0 {
            return Ok(self.annuity * f64::from((self.forward - strike) * half_width > 0.0));
        }
        Ok((self.price(option_type, strike - half_width)? - self.price(option_type, strike + half_width)?) / 2e-6)
    }

    /// The Bachelier volatility that gives the price at a strike.
    pub fn normal_vol(&self, strike: f64) -> Result<f64> {
        let (option, price) = self.out_of_the_money(strike)?;
        option.implied_normal_vol(price)
    }

    /// The Black volatility, on the rate plus `shift`, that gives the price at a strike.
    pub fn black_vol(&self, strike: f64, shift: f64) -> Result<f64> {
        let (option, price) = self.out_of_the_money(strike)?;
        option.implied_black_vol(price, shift)
    }

    /// In a lognormal model, the root mean square of its volatility, which no price is needed to find.
    #[doc(hidden)]
    pub fn lognormal_vol(&self) -> Option<f64> {
        let Law::Lognormal(vols) = &self.law else { return None };
        Some((vols.iter().map(|vol| vol * vol).sum::<f64>() / vols.len() as f64).sqrt())
    }

    /// If it takes the cumulant series: by what share that misses the integral's time value at a strike.
    #[doc(hidden)]
    pub fn series_error(&self, strike: f64) -> Result<Option<f64>> {
        /// A time value under this share of the annuity is not one that anyone would miss.
        const NEGLIGIBLE: f64 = 1e-8;
        let Law::Series(options) = &self.law else { return Ok(None) };
        let option_type = OptionType::out_of_the_money(self.forward, strike);
        let exact = options.price(option_type, strike)?;
        Ok(Some((self.price(option_type, strike)? - exact) / exact.max(NEGLIGIBLE * self.annuity.abs())))
    }

    /// The least that the rate can be.
    pub(crate) fn barrier(&self) -> f64 {
        -self.shift
    }

    fn out_of_the_money(&self, strike: f64) -> Result<(Vanilla, f64)> {
        let option_type = OptionType::out_of_the_money(self.forward, strike);
        Ok((
            Vanilla::new(option_type, self.forward, strike, self.expiry)?,
            self.price(option_type, strike)? / self.annuity,
        ))
    }
}
