//! A number with its sampling error.

use serde::{Deserialize, Serialize};

/// A value and its standard error, which is zero for a formula.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The estimate itself.
    pub value: f64,
    /// Its standard error.
    pub std_error: f64,
}

impl Estimate {
    /// An estimate from its parts.
    pub fn new(value: f64, std_error: f64) -> Self {
        Self { value, std_error }
    }

    /// The 95% confidence interval, `value ± 1.96 std_error`.
    pub fn interval_95(&self) -> (f64, f64) {
        (self.value - 1.96 * self.std_error, self.value + 1.96 * self.std_error)
    }

    /// The estimate of `factor` times the quantity.
    #[must_use]
    pub fn scaled(&self, factor: f64) -> Self {
        Self::new(self.value * factor, self.std_error * factor.abs())
    }
}
