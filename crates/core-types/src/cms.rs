//! Quotes of trades on constant-maturity swap rates.

use crate::{Error, OptionType, Result, Strike, Time, ensure};
use std::fmt;

/// What each coupon of a quoted CMS trade pays.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum CmsPayoff {
    /// The swap rate, against the index plus the quoted spread.
    Swap,
    /// A cap's or a floor's coupon on the swap rate, at a strike in decimals.
    Option(OptionType, f64),
}

/// The fair spread of a CMS swap, or the premium of a CMS cap or floor. Times are labels in months from today.
///
/// Its periods are the index's. Each rate fixes as its period starts, and is paid at the end. An option that starts
/// today leaves out its first period, which has fixed.
///
/// ```
/// use core_types::{CmsPayoff, CmsQuote, OptionType};
///
/// // A ten-year cap on the 10-year rate less the 2-year one, struck at 0.5%, for 210 bp of notional.
/// let mut cap = CmsQuote::new(CmsPayoff::Option(OptionType::Call, 0.005), 120, 120, 0.0210);
/// cap.short_tenor = Some(24);
/// assert_eq!(cap.to_string(), "cms-spread-cap 10Y on 10Y-2Y at 0.5%");
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CmsQuote {
    /// What each coupon pays.
    pub payoff: CmsPayoff,
    /// Months to the start of the first period.
    pub start: u32,
    /// Months to the end of the last.
    pub end: u32,
    /// The length of the swap whose rate is paid.
    pub swap_tenor: u32,
    /// For an option on a spread, the length of the swap whose rate is taken off.
    pub short_tenor: Option<u32>,
    /// In decimals: a swap's spread over the index, or an option's premium today for a notional of one.
    pub value: f64,
    /// Its weight in a calibration, relative to the default of 1.
    pub weight: f64,
}

impl CmsQuote {
    /// A quote of weight 1 on one swap rate, from today; set the other fields by name.
    pub fn new(payoff: CmsPayoff, end: u32, swap_tenor: u32, value: f64) -> Self {
        Self { payoff, start: 0, end, swap_tenor, short_tenor: None, value, weight: 1.0 }
    }

    /// The type of the trade that it quotes, as a trade file names it.
    #[doc(hidden)]
    pub fn trade_type(&self) -> &'static str {
        match (self.payoff, self.short_tenor) {
            (CmsPayoff::Swap, _) => "cms-swap",
            (CmsPayoff::Option(OptionType::Call, _), None) => "cms-cap",
            (CmsPayoff::Option(..), None) => "cms-floor",
            (CmsPayoff::Option(OptionType::Call, _), Some(_)) => "cms-spread-cap",
            (CmsPayoff::Option(..), Some(_)) => "cms-spread-floor",
        }
    }

    /// Checks each field's range.
    #[doc(hidden)]
    pub fn checked(self) -> Result<Self> {
        ensure::within("a weight", self.weight, 0.0, 1e6)?;
        match self.payoff {
            CmsPayoff::Swap => ensure::within("a spread, in decimals,", self.value, -0.1, 0.1)?,
            CmsPayoff::Option(_, strike) => {
                ensure::within("a strike, in decimals,", strike, -0.2, 0.2)?;
                ensure::within("a premium, in decimals,", self.value, 0.0, 1.0)?
            }
        };
        let fault = match self.short_tenor {
            _ if self.end <= self.start => "it must end after it starts",
            _ if self.swap_tenor == 0 => "swap_tenor has no length",
            Some(_) if self.payoff == CmsPayoff::Swap => "a swap takes no short_tenor",
            Some(short) if short == 0 || short >= self.swap_tenor => "short_tenor must lie between 0 and swap_tenor",
            _ => return Ok(self),
        };
        Err(Error::invalid(fault))
    }
}

impl fmt::Display for CmsQuote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ", self.trade_type())?;
        if self.start > 0 {
            write!(f, "{} to ", Time::Months(self.start))?;
        }
        write!(f, "{} on {}", Time::Months(self.end), Time::Months(self.swap_tenor))?;
        if let Some(short) = self.short_tenor {
            write!(f, "-{}", Time::Months(short))?;
        }
        match self.payoff {
            CmsPayoff::Swap => Ok(()),
            CmsPayoff::Option(_, strike) => write!(f, " at {}", Strike::Rate(strike)),
        }
    }
}
