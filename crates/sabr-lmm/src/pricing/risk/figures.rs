//! The risk that pricing returns.

use calibration::QuoteKind;
use core_types::Estimate;
use serde::Serialize;

/// A price's derivatives by pathwise adjoints, with any exercise rule held fixed.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Risk {
    /// By each forward today.
    pub deltas: Vec<f64>,
    /// Their standard errors.
    pub delta_std_errors: Vec<f64>,
    /// By each forward's `k` today; in a short-rate model, by each factor's `vol`.
    pub vegas: Vec<f64>,
    /// Their standard errors.
    pub vega_std_errors: Vec<f64>,
    /// In a short-rate model, the factor that each vega belongs to, such as `gaussian[1]`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub factors: Vec<String>,
    /// For 1 bp more of each pillar's par swap rate, with the other pillars' rates and the model's parameters held.
    pub curve_risk: Vec<Bucket>,
    /// For 1 bp more of at-the-money normal volatility in every caplet that ends after the previous pillar and by
    /// this one. A short-rate model has one pillar, at its horizon, for 1 bp on the caplets' mean.
    pub vol_risk: Vec<Bucket>,
    /// Whether the payoff jumps, so that the derivatives spread each jump over a narrow band.
    pub smoothed: bool,
}

/// The change in price for 1 bp at one pillar.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Bucket {
    /// The pillar's label, such as `5Y`.
    pub pillar: String,
    /// Its time in years.
    pub time: f64,
    /// The change in price.
    pub value: f64,
    /// Its standard error.
    pub std_error: f64,
}

/// The change in price for one named move.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// What moves.
    pub name: String,
    /// The change in price.
    pub value: f64,
    /// Its standard error.
    pub std_error: f64,
}

impl Change {
    pub(in crate::pricing) fn new(name: &str, change: Estimate) -> Self {
        Self { name: name.to_owned(), value: change.value, std_error: change.std_error }
    }
}

/// The change in price for 1 bp on each of a market's quotes, as if the model were calibrated again.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct QuoteRisk {
    /// For each cap and swaption quote, with the others and the curve held.
    pub quote_vegas: Vec<QuoteVega>,
    /// Their sum.
    pub total_vega: Estimate,
    /// For each curve quote, with the volatility quotes held.
    pub quote_deltas: Vec<QuoteDelta>,
    /// Their sum.
    pub total_delta: Estimate,
    /// The same for the par swap rate at each of the [pillars](crate::PriceOptions::pillars), however the curve is quoted.
    pub par_deltas: Vec<Bucket>,
    /// For each CMS quote of the fit: its spread, or its premium in bp of notional.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cms_risk: Vec<Change>,
}

/// The change in price for 1 bp of one quote's normal volatility; zero if the fit did not take the quote.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct QuoteVega {
    /// Cap or swaption.
    pub kind: QuoteKind,
    /// Years to the expiry; 0 for a cap that starts today.
    pub expiry: f64,
    /// Years from there to the end: a cap's term, or a swap's tenor.
    pub tenor: f64,
    /// The strike, in decimals.
    pub strike: f64,
    /// Its distance from the money.
    pub offset_bp: f64,
    /// The change in price.
    pub value: f64,
    /// Its standard error.
    pub std_error: f64,
}

/// The change in price for 1 bp of one curve quote's rate. That of a discount factor is its continuous zero rate.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct QuoteDelta {
    /// `discount`; `projection`, if the index has a curve of its own; or `basis`, for a basis swap's spread.
    pub curve: &'static str,
    /// The quote's label, such as `5Y`, or else its date.
    pub pillar: String,
    /// Its time in years.
    pub time: f64,
    /// The change in price.
    pub value: f64,
    /// Its standard error.
    pub std_error: f64,
}
