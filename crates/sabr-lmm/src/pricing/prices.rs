//! What pricing returns. It serialises to the JSON of the `price` command.

use super::implied::Quoted;
use super::{Control, Method};
use calibration::Unquoted;
use core_types::{Estimate, ForwardCurve};
use lmm_products::{Index, Trade};
use serde::Serialize;

/// A priced book.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Prices {
    /// How it was priced.
    pub method: Method,
    /// The time spent simulating, or in the formulas. For merged parts it is the sum over them.
    pub seconds: f64,
    /// The number of paths; 0 by formula.
    pub paths: u64,
    /// The paths that would have exploded, and were ever held at the engine's cap.
    pub capped_paths: u64,
    /// The control variates in use.
    pub controls: Vec<Control>,
    /// The trades, in the order given.
    pub trades: Vec<TradePrice>,
    /// The sum of their prices, with an error that allows for their sharing the paths.
    pub total: Estimate,
    /// The trades that could not be priced, if the options say to skip them.
    pub skipped: Vec<BadTrade>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// A trade that could not be priced.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BadTrade {
    /// The trade's id; its place in the book, counted from 1, if it has none.
    pub id: String,
    /// Why.
    pub error: String,
}

/// One priced trade. Every amount is for its whole notional.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TradePrice {
    /// The trade's id; its place in the book, counted from 1, if it has none.
    pub id: String,
    /// Today's value. With exercise rights it is a lower bound on the holder's.
    pub price: f64,
    /// Its standard error; 0 by formula.
    pub std_error: f64,
    /// For a swaption, a cap or a floor: the normal volatility that gives the price, as the market quotes it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub normal_vol: Option<f64>,
    /// Its standard error.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub normal_vol_std_error: Option<f64>,
    /// Whether nothing is left to pay or to exercise.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub run_off: bool,
    /// The parts of a calibrated model that the price leans on, and that no quote fixed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub rests_on_prior: Vec<Unquoted>,
    /// The price plus the gap, if asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upper_bound: Option<f64>,
    /// Its standard error.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upper_bound_std_error: Option<f64>,
    /// The most that a better exercise rule could add; 0 for a trade with no rights.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gap: Option<f64>,
    /// Its standard error.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gap_std_error: Option<f64>,
    /// Each date at which the holder may exercise.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub exercise: Vec<ExerciseDate>,
    /// The Greeks, if asked for.
    #[serde(flatten)]
    pub risk: Option<Risk>,
    /// The change in price for 0.01 more of every forward's skew, with `k` held.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub skew_risk: Option<Estimate>,
    /// The change in price when every volatility of volatility grows by a hundredth of itself, with `k` held.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vol_of_vol_risk: Option<Estimate>,
}

impl TradePrice {
    /// Adds what the trade's terms say of its price.
    pub(super) fn of(self, trade: &Trade, curve: &ForwardCurve, unquoted: &[Unquoted]) -> Self {
        let leans_on = |part: &Unquoted| {
            matches!(
                (trade.index(), part),
                (Index::Cms(_), Unquoted::Tails) | (Index::CmsSpread(..), Unquoted::Correlation)
            )
        };
        let vol = Quoted::of(trade, curve).and_then(|it| it.normal_vol(Estimate::new(self.price, self.std_error)));
        Self {
            id: trade.id().to_owned(),
            // Adding zero takes the sign off a short position's zero.
            price: self.price + 0.0,
            normal_vol: vol.map(|vol| vol.value),
            normal_vol_std_error: vol.map(|vol| vol.std_error),
            run_off: trade.has_run_off(curve),
            rests_on_prior: unquoted.iter().copied().filter(leans_on).collect(),
            ..self
        }
    }
}

/// One exercise right.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ExerciseDate {
    /// Years from today.
    pub time: f64,
    /// The date, such as `2030-01-15`, if the model has a calendar.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date: Option<String>,
    /// The chance of exercise there, under the simulation's measure.
    pub probability: f64,
}

/// A price's derivatives by pathwise adjoints, with any exercise rule held fixed.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Risk {
    /// By each forward today.
    pub deltas: Vec<f64>,
    /// Their standard errors.
    pub delta_std_errors: Vec<f64>,
    /// By each forward's `k` today.
    pub vegas: Vec<f64>,
    /// Their standard errors.
    pub vega_std_errors: Vec<f64>,
    /// For 1 bp more of each pillar's par swap rate, with the other pillars' rates and the model's parameters held.
    pub curve_risk: Vec<Bucket>,
    /// For 1 bp more of at-the-money normal volatility in every caplet that ends after the previous pillar and by
    /// this one.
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
