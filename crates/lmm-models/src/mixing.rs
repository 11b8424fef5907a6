//! Joshi and Rebonato's matrix that rescales co-terminal swap rates.

use core_types::{Error, Result, ensure};

/// The matrix `Z⁻¹ λ Z` of Joshi and Rebonato (2003, section 6), which multiplies the volatility of the
/// co-terminal swap rate that starts at grid date `i` by `λ_i`.
///
/// With frozen weights `w` it needs no inverse: forward `i`'s loading `a_i` becomes
/// `λ_i a_i + (λ_i − λ_i+1) Σ_{j>i} (w_j / w_i) a_j`. Forwards past the common end stay as they are.
#[derive(Clone, Debug, PartialEq)]
pub struct Mixing {
    scales: Vec<f64>,
    weights: Vec<f64>,
}

impl Mixing {
    /// From `λ` and `w`, one of each for every forward before the common end.
    pub fn new(scales: impl Into<Vec<f64>>, weights: impl Into<Vec<f64>>) -> Result<Self> {
        let (scales, weights) = (scales.into(), weights.into());
        if scales.len() != weights.len() {
            return Err(Error::invalid(format!(
                "{} scales and {} weights; give as many of each",
                scales.len(),
                weights.len()
            )));
        }
        for (i, (scale, weight)) in scales.iter().zip(&weights).enumerate() {
            ensure::within(format_args!("scales[{i}]"), *scale, 1e-3, 1e3)?;
            ensure::within(format_args!("weights[{i}]"), *weight, 1e-12, 1e6)?;
        }
        Ok(Self { scales, weights })
    }

    /// `λ`: the nearer to one, the better the caplets and the swaptions agree.
    pub fn scales(&self) -> &[f64] {
        &self.scales
    }

    /// `w`: each forward's share in the moves of the swap rates, up to a common factor.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// `(own, later, weight)` such that `a_i` becomes `own · a_i + later · Σ_{j>i} weight_j a_j`.
    #[doc(hidden)]
    pub fn row(&self, i: usize) -> (f64, f64, f64) {
        match (self.scales.get(i), self.scales.get(i + 1)) {
            (Some(own), next) => (*own, next.map_or(0.0, |next| (own - next) / self.weights[i]), self.weights[i]),
            (None, _) => (1.0, 0.0, 0.0),
        }
    }
}
