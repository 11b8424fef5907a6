//! Lesniewski's exponent for a swap rate.

use core_types::{Error, Result, Swap};
use lmm_models::Model;

/// The two terms of Lesniewski (2015, eq. 32), whose sum is the swap rate's exponent.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SwapExponent {
    /// The weighted average of the forwards' exponents.
    pub average: f64,
    /// What decorrelation adds.
    pub convexity: f64,
}

/// Lesniewski's (2015) eq. 32-33, on the shifted forwards.
pub fn lesniewski_exponent(model: &Model, swap: Swap) -> Result<SwapExponent> {
    model.curve().annuity(swap)?;
    if model.kind().is_short_rate() {
        return Err(Error::invalid("a short-rate model's forwards have no exponent"));
    }
    let (rho, forwards) = (model.loadings().rate_correlation(), swap.start()..swap.end());
    let log = |i: usize| (model.curve().forwards()[i] + model.shift()).ln();
    let (mut average, mut convexity) = (0.0, 0.0);
    for (j, k) in forwards.clone().flat_map(|j| forwards.clone().map(move |k| (j, k))) {
        if rho[[j, k]] <= 0.0 || log(j) >= 0.0 {
            return Err(Error::numerical(
                "Lesniewski's exponent needs positive correlations, and shifted forwards under 100%",
            ));
        }
        average += 2.0 * log(k) / (log(j) + log(k)) * model.beta()[k];
        convexity += rho[[j, k]].ln() / (log(j) + log(k));
    }
    let pairs = forwards.len().pow(2) as f64;
    Ok(SwapExponent { average: average / pairs, convexity: convexity / pairs })
}
