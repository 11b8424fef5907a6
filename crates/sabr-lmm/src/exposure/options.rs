//! What to find beside the profiles, and on which dates.

use super::Credit;
use crate::PriceOptions;
use core_types::Time;
use lmm_mc::Settings;
use market_files::MarketFile;
use schedules::Fixings;
use std::collections::BTreeMap;

/// The options of [`exposure`](crate::exposure). By default it gives profiles alone, on the model's grid dates.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ExposureOptions {
    /// Those that mean what they do for a price.
    pub(super) pricing: PriceOptions,
    pub(super) every: Option<Time>,
    pub(super) dates: Option<Vec<Time>>,
    pub(super) quantile: Option<f64>,
    pub(super) physical: bool,
    pub(super) var_horizon: Option<Time>,
    pub(super) fitting_paths: Option<u64>,
    pub(super) credit: Credit,
    pub(super) credit_by_set: BTreeMap<String, Credit>,
}

impl ExposureOptions {
    /// The paths, the draws, the steps and the monitor. Default paths: 8,192, or up to 131,072 where they are cheap.
    pub fn simulation(self, simulation: Settings) -> Self {
        Self { pricing: self.pricing.simulation(simulation), ..self }
    }

    /// The paths of each regression. Default: the default paths, up to 32,768.
    pub fn fitting_paths(self, paths: u64) -> Self {
        Self { fitting_paths: Some(paths), ..self }
    }

    /// The time between the profile's dates, which run to the book's last payment.
    pub fn every(self, length: impl Into<Time>) -> Self {
        Self { every: Some(length.into()), ..self }
    }

    /// The profile's dates, in place of regular ones. Today is always one.
    pub fn dates(self, dates: impl IntoIterator<Item = impl Into<Time>>) -> Self {
        Self { dates: Some(dates.into_iter().map(Into::into).collect()), ..self }
    }

    /// That of the potential future exposure, and of the value at risk. Default: 0.95.
    pub fn quantile(self, quantile: f64) -> Self {
        Self { quantile: Some(quantile), ..self }
    }

    /// Takes all that is not discounted under the [physical measure](crate::Model::risk_prices). The rest are prices,
    /// and stay as they are.
    pub fn physical(self, wanted: bool) -> Self {
        Self { physical: wanted, ..self }
    }

    /// Also finds the whole book's value at risk and expected shortfall by this time.
    pub fn var_horizon(self, horizon: impl Into<Time>) -> Self {
        Self { var_horizon: Some(horizon.into()), ..self }
    }

    /// The terms of every netting set, but for those that it has of its own.
    pub fn credit(self, credit: Credit) -> Self {
        Self { credit, ..self }
    }

    /// Some netting sets' own terms, each after its name, as [`read_credit`](crate::read_credit) gives them.
    pub fn credit_by_set(self, terms: impl IntoIterator<Item = (impl Into<String>, Credit)>) -> Self {
        Self { credit_by_set: terms.into_iter().map(|(name, credit)| (name.into(), credit)).collect(), ..self }
    }

    /// Also finds each CVA's deltas and vegas.
    pub fn greeks(self, wanted: bool) -> Self {
        Self { pricing: self.pricing.greeks(wanted), ..self }
    }

    /// The ends of their buckets, as [for a price](PriceOptions::pillars).
    pub fn pillars(self, pillars: impl IntoIterator<Item = impl Into<Time>>) -> Self {
        Self { pricing: self.pricing.pillars(pillars), ..self }
    }

    /// Also finds those, and each CVA's risk to each quote of the market that the model was calibrated to.
    pub fn market(self, market: &MarketFile) -> Self {
        Self { pricing: self.pricing.market(market), ..self }
    }

    /// Leaves out the trades that cannot be priced, and lists them in [`Exposure::skipped`](crate::Exposure::skipped).
    pub fn skip_bad(self, wanted: bool) -> Self {
        Self { pricing: self.pricing.skip_bad(wanted), ..self }
    }

    /// Gives every trade these past fixings, in place of any that it has.
    pub fn fixings(self, fixings: &Fixings) -> Self {
        Self { pricing: self.pricing.fixings(fixings), ..self }
    }
}
