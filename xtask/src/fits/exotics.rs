//! The book whose prices must not depend on how a model was reached.

use super::largest;
use anyhow::Result;
use core_types::{OptionType, Strike, Time};
use lmm_mc::{Pricer, Product, Settings};
use lmm_models::Model;
use lmm_products::{Index, Leg, OptionStrip, Side, Trade};

const TEN_YEARS: Time = Time::Months(120);
const TWO_YEARS: Time = Time::Months(24);

/// Nine years of options on the ten-year rate.
pub fn cms_cap(strike: impl Into<Strike>) -> Trade {
    OptionStrip::new(OptionType::Call, 1.0, 10.0, strike).on(Index::Cms(TEN_YEARS)).into()
}

fn book(model: &Model) -> Result<Vec<Trade>> {
    let spread = Index::CmsSpread(TEN_YEARS, TWO_YEARS);
    let rate = model.curve().swap_rate(model.curve().swap(1.0, 10.0, None)?)?;
    let range = Leg::range_accrual(Index::Floating, 1.0, 10.0, 0.05).lower(rate - 0.01).upper(rate + 0.01);
    Ok(vec![
        Trade::from(OptionStrip::new(OptionType::Call, 1.0, 10.0, 0.005).on(spread)).with_id("CMS spread cap"),
        cms_cap(Strike::ATM).with_id("CMS cap"),
        Trade::bermudan_swaption(Side::Payer, 1.0, 20.0, Strike::ATM).with_id("Bermudan"),
        Trade::sticky_cap(1.0, 10.0, 0.0025).with_id("sticky cap"),
        Trade::from(range.unfunded()).with_id("range accrual"),
    ])
}

/// Each trade's name and price.
pub struct Prices(Vec<(String, f64)>);

impl Prices {
    /// On the steps of `like`, so that a move between two models is not hidden by other draws.
    pub fn of(model: &Model, like: &Model) -> Result<Self> {
        Self::with(model, &Settings::default().steps_like(like))
    }

    /// On its own steps. Two such models share no draws, and the default paths would leave 0.4% of noise between them.
    pub fn precise(model: &Model) -> Result<Self> {
        Self::with(model, &Settings::default().paths(1 << 19))
    }

    fn with(model: &Model, settings: &Settings) -> Result<Self> {
        let book = book(model)?;
        let products: Vec<&dyn Product> = book.iter().map(|trade| trade as _).collect();
        let priced = Pricer::new(model, &products, settings)?.run()?.trades;
        Ok(Self(book.iter().zip(priced).map(|(trade, it)| (trade.id().to_owned(), it.price.value)).collect()))
    }

    /// The largest move to any of `others`, in per cent, and each trade's.
    pub fn moves_to(&self, others: &[Self]) -> (f64, String) {
        let of_trade = |n: usize| largest(others.iter().map(|other| 100.0 * (other.0[n].1 / self.0[n].1 - 1.0)));
        let each = self.0.iter().enumerate().map(|(n, (name, _))| format!("{name} {:.2}", of_trade(n)));
        (largest((0..self.0.len()).map(of_trade)), each.collect::<Vec<_>>().join(", "))
    }
}
