//! What [`exposure`](crate::exposure) returns. It serialises to the JSON of the `exposure` command.

use crate::{BadTrade, QuoteRisk, Risk};
use serde::Serialize;

/// A book's exposure. Each standard error counts the noise in the regressions as well as in the paths.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Exposure {
    /// The time spent fitting and simulating. For merged parts it is the sum over them.
    pub seconds: f64,
    /// The number of paths.
    pub paths: u64,
    /// The fewest paths that any regression was fitted on; none if every value is exact.
    pub fitting_paths: Option<u64>,
    /// The paths that would have exploded, and were ever held at the engine's cap.
    pub capped_paths: u64,
    /// That of each `pfe`, and of the value at risk.
    pub quantile: f64,
    /// The most by which the sketch that holds the paths moves such a quantile, as a share of it.
    pub sketch_error: f64,
    /// Whether all that is not discounted is under the physical measure, and not the spot one.
    pub physical: bool,
    /// In the order in which the trades first name them.
    pub netting_sets: Vec<NettingSet>,
    /// If a horizon was given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value_at_risk: Option<ValueAtRisk>,
    /// The trades that could not be priced, if the options say to skip them.
    pub skipped: Vec<BadTrade>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// Trades whose values offset each other if the counterparty defaults.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct NettingSet {
    /// Its name; `default`, for the trades that name none.
    pub id: String,
    /// Its trades' ids.
    pub trades: Vec<String>,
    /// Whether its exposures are net of collateral.
    pub collateralised: bool,
    /// Their value today, with no default.
    pub price: f64,
    /// Its standard error.
    pub std_error: f64,
    /// The expected discounted loss from the counterparty's default, if it has a hazard rate.
    pub cva: Option<f64>,
    /// Its standard error.
    pub cva_std_error: Option<f64>,
    /// The counterparty's from the holder's, which is positive too.
    pub dva: Option<f64>,
    /// Its standard error.
    pub dva_std_error: Option<f64>,
    /// The effective expected positive exposure: the mean, over the first year, of the highest `ee` so far.
    pub eepe: f64,
    /// Its standard error.
    pub eepe_std_error: f64,
    /// From today on.
    pub profile: Vec<ExposurePoint>,
    /// One for each trade that is valued by regression.
    pub checks: Vec<RegressionCheck>,
    /// The CVA's risk, if asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cva_risk: Option<CvaRisk>,
}

/// A netting set on one date, after that day's payments and exercises.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ExposurePoint {
    /// Years from today.
    pub time: f64,
    /// The date, such as `2030-01-15`, if the model has a calendar.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date: Option<String>,
    /// The expected positive exposure, discounted to today.
    pub epe: f64,
    /// Its standard error.
    pub epe_std_error: f64,
    /// The expected negative exposure, discounted, as a positive number.
    pub ene: f64,
    /// Its standard error.
    pub ene_std_error: f64,
    /// The potential future exposure: the quantile of the positive exposure, not discounted.
    pub pfe: f64,
    /// Its standard error.
    pub pfe_std_error: f64,
    /// The mean of the positive exposure, not discounted.
    pub ee: f64,
    /// Its standard error.
    pub ee_std_error: f64,
    /// The mean discounted value, plus all that has been paid, less today's price. It is zero but for noise.
    pub drift: f64,
    /// Its standard error.
    pub drift_std_error: f64,
}

/// The [drift](ExposurePoint::drift) of one trade's regressions, on the date where it is largest.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RegressionCheck {
    /// The trade's id.
    pub id: String,
    /// Years from today to that date.
    pub time: f64,
    /// The drift.
    pub drift: f64,
    /// Its standard error.
    pub std_error: f64,
}

/// The change in a CVA, in the units of a price's risk. The hazard rates are held, and exercise rules follow the market.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CvaRisk {
    /// To the model's forwards and volatilities.
    #[serde(flatten)]
    pub risk: Risk,
    /// To a market's quotes, if one was given.
    #[serde(flatten)]
    pub quote_risk: Option<QuoteRisk>,
}

/// The whole book's loss by a horizon: today's value, less its value then and all that it has paid, with interest.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ValueAtRisk {
    /// Years from today.
    pub horizon: f64,
    /// The loss's quantile.
    pub var: f64,
    /// Its standard error.
    pub var_std_error: f64,
    /// The mean loss beyond that.
    pub expected_shortfall: f64,
    /// Its standard error.
    pub expected_shortfall_std_error: f64,
    /// The mean gain.
    pub expected_gain: f64,
    /// Its standard error.
    pub expected_gain_std_error: f64,
}
