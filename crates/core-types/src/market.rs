//! One day's curve and volatility quotes.

use crate::{CmsQuote, Error, ForwardCurve, Result, Strike, Time, ensure};
use std::fmt;

/// What a quote is for. Times are labels in months from today.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Instrument {
    /// A cap that starts today, quoted by one flat volatility.
    Cap {
        /// Months to its end.
        term: u32,
    },
    /// One caplet.
    Caplet {
        /// Months to the start of its period.
        expiry: u32,
    },
    /// A European swaption.
    Swaption {
        /// Months to its expiry.
        expiry: u32,
        /// Months from there to the swap's end.
        tenor: u32,
    },
}

impl fmt::Display for Instrument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Cap { term } => write!(f, "cap {}", Time::Months(term)),
            Self::Caplet { expiry } => write!(f, "caplet {}", Time::Months(expiry)),
            Self::Swaption { expiry, tenor } => write!(f, "swaption {}x{}", Time::Months(expiry), Time::Months(tenor)),
        }
    }
}

/// The formula that turns a quoted volatility into a price.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum VolType {
    /// Bachelier's.
    Normal,
    /// Black's, on the rate plus `shift`.
    Black {
        /// Added to the forward and the strike.
        shift: f64,
    },
}

/// One implied volatility, in decimals.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quote {
    /// What it is for.
    pub instrument: Instrument,
    /// Its strike.
    pub strike: Strike,
    /// The volatility.
    pub vol: f64,
    /// How the volatility is meant.
    pub vol_type: VolType,
    /// Its weight in a calibration, relative to the default of 1.
    pub weight: f64,
}

impl Quote {
    /// A quote of weight 1.
    pub fn new(instrument: Instrument, strike: impl Into<Strike>, vol: f64, vol_type: VolType) -> Result<Self> {
        Self { instrument, strike: strike.into(), vol, vol_type, weight: 1.0 }.checked()
    }

    /// The quote with another weight. Zero keeps it out of a fit.
    pub fn with_weight(self, weight: f64) -> Result<Self> {
        Self { weight, ..self }.checked()
    }

    fn checked(self) -> Result<Self> {
        ensure::positive("a volatility", self.vol)?;
        ensure::within("a weight", self.weight, 0.0, 1e6)?;
        ensure::within("a strike, in decimals,", self.strike.rate(0.0), -1.0, 10.0)?;
        match self.vol_type {
            VolType::Normal => ensure::within("a normal volatility, in decimals,", self.vol, 0.0, 0.5)?,
            VolType::Black { shift } => ensure::within("a Black quote's shift", shift, 0.0, 1.0)?,
        };
        if matches!(self.instrument, Instrument::Cap { term: 0 } | Instrument::Swaption { tenor: 0, .. }) {
            return Err(Error::invalid(format!("{} has no length", self.instrument)));
        }
        Ok(self)
    }
}

impl fmt::Display for Quote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.instrument, self.strike)
    }
}

/// One caplet's smile, given as the parameters of Hagan's formula.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SabrQuote {
    /// Months to the start of the caplet's period.
    pub expiry: u32,
    /// The initial volatility.
    pub alpha: f64,
    /// The exponent.
    pub beta: f64,
    /// The correlation of the rate with its volatility.
    pub rho: f64,
    /// The volatility of volatility.
    pub nu: f64,
    /// Added to the forward and the strike.
    pub shift: f64,
}

impl SabrQuote {
    /// A smile with no correlation, volatility of volatility or shift; set those fields by name.
    pub fn new(expiry: u32, alpha: f64, beta: f64) -> Self {
        Self { expiry, alpha, beta, ..Self::default() }
    }

    /// Checks each parameter's range.
    pub fn checked(self) -> Result<Self> {
        ensure::positive("alpha", self.alpha)?;
        ensure::within("beta", self.beta, 0.0, 1.0)?;
        ensure::within("rho", self.rho, -1.0, 1.0)?;
        ensure::within("nu, in decimals,", self.nu, 0.0, 15.0)?;
        ensure::within("shift", self.shift, 0.0, 1.0)?;
        Ok(self)
    }
}

/// What a quoted cap holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CapConvention {
    /// Whether the period that starts today counts. Default: no.
    pub includes_first_period: bool,
    /// For rates in arrears: whether a cap's flat volatility runs to each period's end, as the market quotes it and as
    /// by default, or a third of the way through.
    pub volatility_to_period_end: bool,
    /// The same for a single caplet. Default: a third of the way, as stripped volatilities do (Lyashenko and Mercurio,
    /// 2019).
    pub caplet_volatility_to_period_end: bool,
}

impl Default for CapConvention {
    fn default() -> Self {
        Self { includes_first_period: false, volatility_to_period_end: true, caplet_volatility_to_period_end: false }
    }
}

/// A curve and the volatilities quoted on it.
#[derive(Clone, Debug, PartialEq)]
pub struct Market {
    curve: ForwardCurve,
    cap_convention: CapConvention,
    quotes: Vec<Quote>,
    sabr_quotes: Vec<SabrQuote>,
    cms_quotes: Vec<CmsQuote>,
}

impl Market {
    /// The most quotes that a market may hold.
    pub const MAX_QUOTES: usize = 50_000;
    /// And the most CMS quotes.
    #[doc(hidden)]
    pub const MAX_CMS_QUOTES: usize = 1000;

    /// A market with at least one quote, of either sort.
    pub fn new(
        curve: ForwardCurve,
        cap_convention: CapConvention,
        quotes: Vec<Quote>,
        sabr_quotes: Vec<SabrQuote>,
    ) -> Result<Self> {
        let count = quotes.len() + sabr_quotes.len();
        if !(1..=Self::MAX_QUOTES).contains(&count) {
            let limit = Self::MAX_QUOTES;
            return Err(Error::invalid(format!("the market has {count} volatility quotes; the limit is 1 to {limit}")));
        }
        for quote in &quotes {
            quote.checked().map_err(|error| error.at(quote))?;
        }
        for quote in &sabr_quotes {
            quote.checked().map_err(|error| error.at(Instrument::Caplet { expiry: quote.expiry }))?;
        }
        Ok(Self { curve, cap_convention, quotes, sabr_quotes, cms_quotes: Vec::new() })
    }

    /// The same market with other quotes.
    pub fn with_quotes(&self, quotes: Vec<Quote>) -> Result<Self> {
        Self::new(self.curve.clone(), self.cap_convention, quotes, self.sabr_quotes.clone())?
            .with_cms_quotes(self.cms_quotes.clone())
    }

    /// The same market with these quotes of CMS trades.
    pub fn with_cms_quotes(self, cms_quotes: Vec<CmsQuote>) -> Result<Self> {
        ensure::within("the number of CMS quotes", cms_quotes.len() as f64, 0.0, Self::MAX_CMS_QUOTES as f64)?;
        for quote in &cms_quotes {
            quote.checked().map_err(|error| error.at(quote))?;
        }
        Ok(Self { cms_quotes, ..self })
    }

    /// The curve, on the index's grid.
    pub fn curve(&self) -> &ForwardCurve {
        &self.curve
    }

    /// What a quoted cap holds.
    pub fn cap_convention(&self) -> CapConvention {
        self.cap_convention
    }

    /// The implied volatilities.
    pub fn quotes(&self) -> &[Quote] {
        &self.quotes
    }

    /// The caplet smiles that are given as SABR parameters.
    pub fn sabr_quotes(&self) -> &[SabrQuote] {
        &self.sabr_quotes
    }

    /// The quotes of CMS swaps, CMS caps and floors, and options on CMS spreads.
    pub fn cms_quotes(&self) -> &[CmsQuote] {
        &self.cms_quotes
    }
}
