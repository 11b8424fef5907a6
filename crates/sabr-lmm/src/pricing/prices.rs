//! What pricing returns. It serialises to the JSON of the `price` command.

use super::implied::Quoted;
use super::{Bucket, Change, Control, Method, QuoteRisk, Risk};
use calibration::Unquoted;
use core_types::{Estimate, ForwardCurve};
use lmm_products::{Index, Trade};
use serde::Serialize;
use std::collections::BTreeMap;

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
    /// With [`book_risk`](crate::PriceOptions::book_risk): the price and the risk of all the trades together.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub book: Option<TradePrice>,
    /// The same for each [group](Trade::with_group), whose name is its `id`, if the trades have any.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub groups: Vec<TradePrice>,
    /// The whole book's profit or loss in each scenario.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub scenarios: Vec<Change>,
    /// For `gamma`, `theta` and `scenarios`, if they were asked for: what each means, and what it holds fixed.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) held: BTreeMap<&'static str, &'static str>,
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
    pub reason: String,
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
    /// With the Greeks too, `skew_risk` for each forward's own skew.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub skew_risk_by_forward: Vec<Estimate>,
    /// And `vol_of_vol_risk`, in the kinds where each forward has a volatility of its own.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub vol_of_vol_risk_by_forward: Vec<Estimate>,
    /// And the change in price when the correlations of the `rates`, or of the `vols`, go a hundredth of the way to one;
    /// and for 0.01 more of each of their parameters, such as `rates.decay`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub correlation_risk: Vec<Change>,
    /// The risk to a market's quotes, if one was given.
    #[serde(flatten)]
    pub quote_risk: Option<QuoteRisk>,
    /// The change in the sum of [`Risk::curve_risk`] for 1 bp more of every par rate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gamma: Option<Estimate>,
    /// The change in each pillar's.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub gamma_by_pillar: Vec<Bucket>,
    /// The change in value, payments included, over a calendar day in which no forward rate and no volatility moves.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub theta: Option<Estimate>,
    /// The profit or loss in each scenario.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub scenarios: Vec<Change>,
}

impl TradePrice {
    pub(super) fn with_upper_bound(self, bound_and_gap: Option<(Estimate, Estimate)>) -> Self {
        let (bound, gap) = bound_and_gap.unzip();
        Self {
            upper_bound: bound.map(|it| it.value),
            upper_bound_std_error: bound.map(|it| it.std_error),
            gap: gap.map(|it| it.value),
            gap_std_error: gap.map(|it| it.std_error),
            ..self
        }
    }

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
