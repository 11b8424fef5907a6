//! What a user should know of a simulation before trusting its standard errors.

use crate::Settings;
use lmm_models::Model;
use vol_functions::StochasticAbcd;

/// A change in a correlation that is worth a warning.
const MATERIAL_REPAIR: f64 = 0.05;
/// Beyond this standard deviation of a logarithm, a bond numeraire's value sits on paths too rare to sample.
const WIDE: f64 = 1.0;

impl Settings {
    /// Warnings about running this model with these settings.
    #[doc(hidden)]
    pub fn caveats(&self, model: &Model) -> Vec<String> {
        let (adjustment, mut caveats) = (model.loadings().adjustment(), Vec::new());
        if adjustment.repaired && adjustment.largest_change > MATERIAL_REPAIR {
            caveats.push(format!(
                "the model's correlations are not a valid matrix; the repaired one that is used differs by up to {:.2}",
                adjustment.largest_change
            ));
        }
        let bond_date = self.measure.bond_date(model.curve()).unwrap_or(0);
        if (1..bond_date).any(|i| log_rate_deviation(model, i).max(model.log_k_deviation(i, 1)) > WIDE) {
            let cause = "under this measure so volatile a model leans on rare paths, and errors may be far too small";
            caveats.push(format!("{cause}; compare with the spot measure"));
        }
        caveats
    }
}

/// Roughly, for a forward at its reset.
fn log_rate_deviation(model: &Model, i: usize) -> f64 {
    let (expiry, x) = (model.curve().times()[i], model.curve().forwards()[i] + model.shift());
    let shape = model.stochastic_abcd().map_or(1.0, |it| StochasticAbcd::shape(it.initial_state())(0.5 * expiry));
    model.k()[i] * shape * model.g_between(i, 0, 0.0, expiry) * x.powf(model.beta()[i] - 1.0) * expiry.sqrt()
}
