//! Any of the deterministic shapes.

use crate::{Abcd, Piecewise};

/// A volatility as a function of time to expiry.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum VolFunction {
    /// The same at every time.
    Constant(f64),
    /// Rebonato's hump.
    Abcd(Abcd),
    /// Constant between breaks.
    Piecewise(Piecewise),
}

impl VolFunction {
    /// The value at `tau` years to expiry.
    pub fn value(&self, tau: f64) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Abcd(abcd) => abcd.value(tau),
            Self::Piecewise(pieces) => pieces.value(tau),
        }
    }

    /// The root mean square over times to expiry from `from` to `to`; the value, if they are equal.
    pub fn root_mean_square(&self, from: f64, to: f64) -> f64 {
        let integral = match self {
            Self::Abcd(abcd) if to > from => abcd.integral_of_square(from, to),
            Self::Piecewise(pieces) if to > from => pieces.integral_of_square(from, to),
            _ => return self.value(from).abs(),
        };
        // Rounding can leave the integral of a vanishing function a hair below zero.
        (integral.max(0.0) / (to - from)).sqrt()
    }

    /// The least value for times to expiry in `[0, horizon]`.
    pub fn minimum(&self, horizon: f64) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Abcd(abcd) => abcd.minimum(horizon),
            Self::Piecewise(pieces) => {
                let reached = pieces.times().iter().zip(pieces.values()).filter(|(start, _)| **start <= horizon);
                reached.fold(pieces.value(0.0), |least, (_, value)| least.min(*value))
            }
        }
    }
}

impl From<f64> for VolFunction {
    fn from(value: f64) -> Self {
        Self::Constant(value)
    }
}

impl From<Abcd> for VolFunction {
    fn from(abcd: Abcd) -> Self {
        Self::Abcd(abcd)
    }
}

impl From<Piecewise> for VolFunction {
    fn from(pieces: Piecewise) -> Self {
        Self::Piecewise(pieces)
    }
}
