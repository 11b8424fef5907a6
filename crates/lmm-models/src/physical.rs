//! Prices of risk, which give a model its physical measure: `dW = dW_physical + λ dt` for each driver.

use crate::Model;
use core_types::wording::counted;
use core_types::{Error, Result, ensure};
use short_rate::Factor;
use vol_functions::StochasticAbcd;

impl Model {
    /// The price of risk of each of a market model's independent drivers, or of each of a short rate's factors.
    ///
    /// The drivers are the columns of the [loadings](Self::loadings), and then any of Joshi and Rebonato's `a`, `b`,
    /// `c` and `d`. The first raises the rates, so a negative price of it rewards holding bonds.
    pub fn risk_prices(&self) -> Vec<f64> {
        match &self.short_rate {
            Some(model) => model.factors().iter().map(|factor| factor.risk_price).collect(),
            None => (0..self.drivers()).map(|n| self.risk_prices.get(n).copied().unwrap_or(0.0)).collect(),
        }
    }

    /// The same model, calibrated as before, with these prices of risk for its first drivers and zero for the others.
    pub fn with_risk_prices(mut self, prices: &[f64]) -> Result<Self> {
        self.check_risk_prices(prices)?;
        if let Some(model) = &self.short_rate {
            let priced = |n: usize, factor: Factor| factor.with_risk_price(prices.get(n).copied().unwrap_or(0.0));
            self.short_rate = Some(model.map_factors(priced)?);
        } else {
            let count = prices.iter().rposition(|price| *price != 0.0).map_or(0, |last| last + 1);
            self.risk_prices = prices[..count].to_vec();
        }
        Ok(self)
    }

    /// A zero-coupon bond's expected return a year over the bank account's, today, under the physical measure.
    pub fn excess_return(&self, maturity: f64) -> Result<f64> {
        let loadings = self.return_loadings(maturity)?;
        Ok(loadings.iter().zip(self.risk_prices()).map(|(loading, price)| loading * price).sum())
    }

    /// That return for a price of risk of one, for each driver that moves the rates.
    #[doc(hidden)]
    pub fn return_loadings(&self, maturity: f64) -> Result<Vec<f64>> {
        let curve = &self.curve;
        let maturity = curve.checked_time(maturity).map_err(|error| error.at("a bond's maturity"))?;
        if let Some(model) = &self.short_rate {
            return Ok(model.return_loadings(maturity));
        } else if self.mixing.is_some() {
            return Err(Error::invalid("a model with `mixing` has no formula for a bond's excess return"));
        }
        let mut loadings = vec![0.0; self.loadings.rates().ncols()];
        for i in self.first_live(0)..curve.count() {
            let (start, end) = (curve.times()[i], curve.times()[i + 1]);
            let share_held = ((maturity - start) / (end - start)).clamp(0.0, 1.0);
            let by_forward = -share_held * curve.accruals()[i] * curve.discounts()[i + 1] / curve.discounts()[i];
            let by_shock = by_forward * self.normal_vol_today(i);
            for (loading, weight) in loadings.iter_mut().zip(self.loadings.rates().row(self.loading_row(i, 0))) {
                *loading += by_shock * weight;
            }
        }
        Ok(loadings)
    }

    fn normal_vol_today(&self, forward: usize) -> f64 {
        const AN_INSTANT: f64 = 1e-6;
        let expiry = self.curve.times()[forward];
        let shape = self.stochastic_abcd.map_or(1.0, |process| StochasticAbcd::shape(process.initial_state())(expiry));
        let level = (self.curve.forwards()[forward] + self.shift).powf(self.beta[forward]);
        self.k[forward] * shape * level * self.g_between(forward, 0, 0.0, 0.0) * self.time_factors(0.0, AN_INSTANT).vol
    }

    fn drivers(&self) -> usize {
        self.loadings.factors() + if self.stochastic_abcd.is_some() { 4 } else { 0 }
    }

    pub(crate) fn check_risk_prices(&self, prices: &[f64]) -> Result<()> {
        if prices.len() > self.drivers() {
            let (given, drivers) = (prices.len(), counted(self.drivers(), "driver"));
            return Err(Error::invalid(format!("risk_price has {given} values, and the model only {drivers}")));
        }
        let limit = Factor::MAX_RISK_PRICE;
        prices.iter().try_for_each(|price| ensure::within("risk_price", *price, -limit, limit).map(drop))
    }
}
