//! What a user should know of a simulation before trusting its standard errors.

use crate::market::steps;
use crate::{Measure, Scheme, Settings};
use lmm_models::Model;
use vol_functions::StochasticAbcd;

/// Beyond this standard deviation of a logarithm, a bond numeraire's value sits on paths too rare to sample.
const WIDE: f64 = 1.0;

impl Settings {
    /// Warnings about running this model with these settings.
    #[doc(hidden)]
    pub fn caveats(&self, model: &Model) -> Vec<String> {
        let mut caveats = model.warnings();
        if self.measure == Measure::Physical && model.risk_prices().iter().all(|price| *price == 0.0) {
            let remedy = "give it a `risk_price`, or estimate some with `sabr-lmm risk-prices`";
            caveats
                .push(format!("the model has no price of risk, so its physical measure is the spot measure; {remedy}"));
        }
        if model.kind().is_short_rate() {
            return caveats;
        }
        let bond_date = self.measure.bond_date(model.curve()).unwrap_or(0);
        if (1..bond_date).any(|i| log_rate_deviation(model, i).max(model.log_k_deviation(i, 1)) > WIDE) {
            let cause = "under this measure so volatile a model leans on rare paths, and errors may be far too small";
            caveats.push(format!("{cause}; compare with the spot measure"));
        }
        let is_too_volatile = |period| steps::for_rates(model, period) < steps::SHORTEST_FOR_RATES / 2.0;
        if self.steps_per_year.is_none()
            && self.scheme != Scheme::LongJump
            && (0..model.curve().count()).any(is_too_volatile)
        {
            let cause = "the rates are too volatile for the shortest default step, and prices may be biased";
            caveats.push(format!("{cause}; compare with --refine 2"));
        }
        caveats
    }
}

/// The warning for `capped` paths that were ever held at the engine's cap.
pub fn capped_paths_warning(capped: u64) -> Option<String> {
    let cause = "a lognormal rate or volatility has explosive paths, which the spot measure discounts to nothing";
    (capped > 0).then(|| format!("{capped} of the paths exploded, and were held at the engine's cap: {cause}"))
}

/// Roughly, for a forward at its reset.
fn log_rate_deviation(model: &Model, i: usize) -> f64 {
    let (expiry, x) = (model.curve().times()[i], model.curve().forwards()[i] + model.shift());
    let shape = model.stochastic_abcd().map_or(1.0, |it| StochasticAbcd::shape(it.initial_state())(0.5 * expiry));
    model.k()[i] * shape * model.g_between(i, 0, 0.0, expiry) * x.powf(model.beta()[i] - 1.0) * expiry.sqrt()
}
