//! What to compute beside the prices, and by which method.

use super::{Scenario, Tolerance};
use core_types::{Error, Result, Strike, Time, document};
use lmm_mc::Settings;
use lmm_models::Model;
use market_files::MarketFile;
use schedules::Fixings;
use serde::Serialize;
use std::str::FromStr;
use std::sync::Arc;
use swaption_approx::{Approximation, Route, Weights};

/// How to price. Parses from `mc` and `formula`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Method {
    /// By simulation.
    #[default]
    #[serde(rename = "mc")]
    MonteCarlo,
    /// By the model's caplet and swaption formulas, with CMS coupons by replication. No trade may depend on the path.
    #[serde(rename = "formula")]
    Formula,
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        document::named("method", text, &[("mc", Self::MonteCarlo), ("formula", Self::Formula)])
    }
}

/// A set of control variates. Parses from `bonds` and `sabr`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Control {
    /// Bonds, whose prices are known exactly, so that they add no bias.
    Bonds,
    /// At-the-money caps, floors and swaptions at their formula prices (Rebonato, 2007, section 5). They tie the price
    /// to the formula: its error passes into the price, and the standard error does not show it.
    Sabr,
    /// What hedging a trade with exercise rights would gain along each path, which adds no bias. Results report this
    /// one, and [`Settings::hedges`] alone turns it on or off.
    Hedges,
}

impl FromStr for Control {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        document::named("control", text, &[("bonds", Self::Bonds), ("sabr", Self::Sabr)])
    }
}

/// Reads `0.02`, `2%` or `200bp`.
pub fn parse_rate(text: &str) -> Result<f64> {
    match text.parse() {
        Ok(Strike::Rate(rate)) => Ok(rate),
        _ => Err(Error::invalid("write a rate such as 0.02, 2% or 200bp")),
    }
}

/// Reads `exact` or `frozen`.
pub fn parse_weights(text: &str) -> Result<Weights> {
    document::named("weights", text, &[("exact", Weights::Exact), ("frozen", Weights::Frozen)])
}

/// Reads `second`, `first-frozen` or `first-integrated`.
pub fn parse_route(text: &str) -> Result<Route> {
    let routes =
        [("second", Route::Second), ("first-frozen", Route::FirstFrozen), ("first-integrated", Route::FirstIntegrated)];
    document::named("route", text, &routes)
}

/// The options of [`price`](crate::price). By default it simulates, and gives prices alone.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PriceOptions {
    pub(super) method: Method,
    pub(crate) simulation: Settings,
    pub(super) greeks: bool,
    pub(super) pillars: Option<Vec<Time>>,
    pub(super) smile_risk: bool,
    pub(super) market: Option<Arc<MarketFile>>,
    pub(super) book_risk: bool,
    pub(super) gamma: bool,
    pub(super) theta: bool,
    pub(super) scenarios: Vec<Scenario>,
    pub(super) tolerance: Option<Tolerance>,
    pub(super) upper_bound: bool,
    pub(super) controls: Vec<Control>,
    pub(super) skip_bad: bool,
    pub(super) fixings: Option<Fixings>,
    weights: Weights,
    route: Route,
    cumulant_series: bool,
}

impl PriceOptions {
    /// Simulation or formula.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// The paths, the draws, the scheme and the monitor. Greeks, the upper bound and controls are chosen by the
    /// setters here, which override those of `simulation`.
    pub fn simulation(self, simulation: Settings) -> Self {
        Self { simulation, ..self }
    }

    /// Also finds each trade's [`Risk`](crate::Risk).
    pub fn greeks(self, wanted: bool) -> Self {
        Self { greeks: wanted, ..self }
    }

    /// The ends of the risk buckets, to which the model's horizon is added. Default: the grid dates nearest to 1, 2, 3,
    /// 5, 7, 10, 15, 20, 25, 30, 40 and 50 years.
    pub fn pillars(self, pillars: impl IntoIterator<Item = impl Into<Time>>) -> Self {
        Self { pillars: Some(pillars.into_iter().map(Into::into).collect()), ..self }
    }

    /// Also finds the risk to skew and to volatility of volatility. With the Greeks, it gives each forward's share of
    /// those, and the risk to the correlations.
    pub fn smile_risk(self, wanted: bool) -> Self {
        Self { smile_risk: wanted, ..self }
    }

    /// Also finds the Greeks, and the [risk to each quote](crate::QuoteRisk) of the market that the model was
    /// calibrated to. Any other market is refused.
    pub fn market(self, market: &MarketFile) -> Self {
        Self { market: Some(Arc::new(market.clone())), ..self }
    }

    /// Finds the Greeks, and any other risk, for the whole book and for each [group](crate::Trade::with_group) in it, and
    /// not for each trade. Each group then costs what one trade's risk does.
    pub fn book_risk(self, wanted: bool) -> Self {
        Self { book_risk: wanted, ..self }
    }

    /// Also finds the Greeks, and gamma, which costs twice as much again.
    pub fn gamma(self, wanted: bool) -> Self {
        Self { gamma: wanted, ..self }
    }

    /// Also finds the Greeks, and theta.
    pub fn theta(self, wanted: bool) -> Self {
        Self { theta: wanted, ..self }
    }

    /// Also prices the book in each of these, on the same draws.
    pub fn scenarios(self, scenarios: impl IntoIterator<Item = Scenario>) -> Self {
        Self { scenarios: scenarios.into_iter().collect(), ..self }
    }

    /// Adds paths until each trade's standard error is within this; with [`Self::book_risk`], until the book's is. Any
    /// number of paths in the settings is then the most. The result is that of a plain run on [`Prices::paths`](crate::Prices::paths).
    pub fn tolerance(self, tolerance: Tolerance) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// Also finds Andersen and Broadie's upper bound.
    pub fn upper_bound(self, wanted: bool) -> Self {
        Self { upper_bound: wanted, ..self }
    }

    /// Prices the other trades where some cannot be, and lists those in [`Prices::skipped`](crate::Prices::skipped).
    pub fn skip_bad(self, wanted: bool) -> Self {
        Self { skip_bad: wanted, ..self }
    }

    /// Gives every trade these past fixings, in place of any that it has.
    pub fn fixings(self, fixings: &Fixings) -> Self {
        Self { fixings: Some(fixings.clone()), ..self }
    }

    /// Adds a set of control variates.
    pub fn control(mut self, control: Control) -> Self {
        if !self.controls.contains(&control) {
            self.controls.push(control);
        }
        self
    }

    /// How the formulas take a swap rate to move with its forwards.
    pub fn weights(self, weights: Weights) -> Self {
        Self { weights, ..self }
    }

    /// Which formulas give a swap rate's volatility of volatility and skew.
    pub fn route(self, route: Route) -> Self {
        Self { route, ..self }
    }

    /// Has the formulas take a short-rate model's swaptions from the cumulant series, with a warning wherever that
    /// misses the integral.
    pub fn cumulant_series(self, wanted: bool) -> Self {
        Self { cumulant_series: wanted, ..self }
    }

    /// Refuses what the model's family, or the method, has no use for.
    pub(super) fn check_for(&self, model: &Model) -> Result<()> {
        if model.kind().is_short_rate() && self.smile_risk {
            let model = model.kind().described();
            return Err(Error::invalid(format!(
                "{model} has no skew and no volatility of volatility, so no smile risk"
            )));
        } else if self.cumulant_series && self.method != Method::Formula {
            return Err(Error::invalid("the cumulant series is a formula; use the method `formula`"));
        }
        self.approximation(model).check()
    }

    pub(crate) fn needs_greeks(&self) -> bool {
        self.greeks || self.market.is_some() || self.book_risk || self.gamma || self.theta
    }

    pub(super) fn approximation<'m>(&self, model: &'m Model) -> Approximation<'m> {
        Approximation::new(model).weights(self.weights).route(self.route).cumulant_series(self.cumulant_series)
    }
}
