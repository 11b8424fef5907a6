//! One factor of a short rate.

use crate::Term;
use core_types::{Error, Result, ensure};

/// How a factor moves, and what it adds to the short rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum FactorKind {
    /// Adds `v`, with `dv = speed (level − v) dt + vol √v dZ`. Feller's condition is not required.
    SquareRoot,
    /// Adds `x`, with `dx = −speed x dt + vol dW` and `x = 0` today.
    Gaussian,
    /// Adds `y²`, with `dy = speed (level − y) dt + vol dZ`.
    Squared,
}

impl FactorKind {
    /// The key of a model file that lists such factors.
    #[doc(hidden)]
    pub fn key(self) -> &'static str {
        match self {
            Self::SquareRoot => "square_root",
            Self::Gaussian => "gaussian",
            Self::Squared => "factors",
        }
    }
}

/// A factor's parameters, which [`ShortRate::new`](crate::ShortRate::new) checks. All but `vol` start at zero.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
#[non_exhaustive]
pub struct Factor {
    /// Its dynamics.
    pub kind: FactorKind,
    /// Its value today.
    pub initial: f64,
    /// `κ`, the speed at which it reverts.
    pub speed: f64,
    /// `θ`, the level that it reverts to.
    pub level: f64,
    /// `σ`.
    pub vol: f64,
    /// `λ`. Under the physical measure the drift gains `σ λ`, or `σ λ v` for a square root. No price depends on it.
    pub risk_price: f64,
}

impl Factor {
    /// The largest price of risk, of either sign, in any model.
    #[doc(hidden)]
    pub const MAX_RISK_PRICE: f64 = 20.0;

    /// A Gaussian factor with this volatility.
    pub fn gaussian(vol: f64) -> Self {
        Self::new(FactorKind::Gaussian, vol)
    }

    /// A square-root factor with this volatility.
    pub fn square_root(vol: f64) -> Self {
        Self::new(FactorKind::SquareRoot, vol)
    }

    /// A squared factor with this volatility.
    pub fn squared(vol: f64) -> Self {
        Self::new(FactorKind::Squared, vol)
    }

    #[doc(hidden)]
    pub fn new(kind: FactorKind, vol: f64) -> Self {
        Self { kind, initial: 0.0, speed: 0.0, level: 0.0, vol, risk_price: 0.0 }
    }

    /// Sets its value today.
    pub fn with_initial(self, initial: f64) -> Self {
        Self { initial, ..self }
    }

    /// Sets its speed.
    pub fn with_speed(self, speed: f64) -> Self {
        Self { speed, ..self }
    }

    /// Sets its level.
    pub fn with_level(self, level: f64) -> Self {
        Self { level, ..self }
    }

    /// Sets its volatility.
    pub fn with_vol(self, vol: f64) -> Self {
        Self { vol, ..self }
    }

    /// Sets its price of risk.
    pub fn with_risk_price(self, risk_price: f64) -> Self {
        Self { risk_price, ..self }
    }

    pub(crate) fn part_of_the_rate(&self) -> Term {
        if self.kind == FactorKind::Squared { Term { linear: 0.0, square: 1.0 } } else { Term::linear(1.0) }
    }

    /// Past these limits a number was typed in percent, or its square would vanish.
    pub(crate) fn check(&self) -> Result<()> {
        ensure::non_negative("speed", self.speed)?;
        ensure::within("speed", self.speed, 0.0, 100.0)?;
        ensure::positive("vol", self.vol)?;
        ensure::within("vol", self.vol, 1e-12, if self.kind == FactorKind::Gaussian { 0.5 } else { 2.0 })?;
        ensure::within("risk_price", self.risk_price, -Self::MAX_RISK_PRICE, Self::MAX_RISK_PRICE)?;
        let least = match self.kind {
            FactorKind::Gaussian if self.initial != 0.0 || self.level != 0.0 => {
                return Err(Error::invalid("a Gaussian factor has no initial and no level: the curve sets its mean"));
            }
            FactorKind::Squared => -2.0,
            _ => 0.0,
        };
        ensure::within("initial", self.initial, least, 2.0)?;
        ensure::within("level", self.level, least, 2.0).map(drop)
    }
}
