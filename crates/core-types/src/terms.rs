//! Terms that options share.

use crate::{BP, Error, Result};
use std::{fmt, str::FromStr};

/// Which side of the strike pays. A caplet and a payer swaption are calls on their rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OptionType {
    /// Pays `max(rate − strike, 0)`.
    Call,
    /// Pays `max(strike − rate, 0)`.
    Put,
}

impl OptionType {
    /// `1` for a call and `−1` for a put.
    pub fn sign(self) -> f64 {
        match self {
            Self::Call => 1.0,
            Self::Put => -1.0,
        }
    }

    /// The type that has no intrinsic value: its price is all time value.
    pub fn out_of_the_money(forward: f64, strike: f64) -> Self {
        if strike >= forward { Self::Call } else { Self::Put }
    }
}

/// A strike, as a rate or relative to the money. Parses from `0.04`, `4%`, `atm` and `atm+50bp`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Strike {
    /// A rate, in decimals.
    Rate(f64),
    /// A distance from the at-the-money rate, in decimals.
    Offset(f64),
}

impl Strike {
    /// At the money.
    pub const ATM: Self = Self::Offset(0.0);

    /// The strike as a rate, given the at-the-money rate.
    pub fn rate(self, at_the_money: f64) -> f64 {
        match self {
            Self::Rate(rate) => rate,
            Self::Offset(offset) => at_the_money + offset,
        }
    }
}

impl From<f64> for Strike {
    fn from(rate: f64) -> Self {
        Self::Rate(rate)
    }
}

impl FromStr for Strike {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let compact = text.to_lowercase().replace(char::is_whitespace, "");
        let decimal = |text: &str| {
            let (digits, per_unit) = match (text.strip_suffix("bp"), text.strip_suffix('%')) {
                (Some(digits), _) => (digits, 1e4),
                (_, Some(digits)) => (digits, 1e2),
                _ => (text, 1.0),
            };
            digits.parse::<f64>().ok().filter(|number| number.is_finite()).map(|number| number / per_unit)
        };
        match compact.strip_prefix("atm") {
            Some("") => Some(Self::ATM),
            Some(offset) if offset.starts_with(['+', '-']) && offset.ends_with(['p', '%']) => {
                decimal(offset).map(Self::Offset)
            }
            Some(_) => None,
            None => decimal(&compact).map(Self::Rate),
        }
        .ok_or_else(|| Error::invalid(format!("{text:?} is not a strike; write 0.04, \"atm\" or \"atm+50bp\"")))
    }
}

impl fmt::Display for Strike {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Rounding hides the binary noise of the change of unit.
        let tidy = |number: f64| (number * 1e8).round() / 1e8;
        match *self {
            Self::Rate(rate) => write!(f, "{}%", tidy(rate * 100.0)),
            Self::Offset(0.0) => f.write_str("atm"),
            Self::Offset(offset) => write!(f, "atm{:+}bp", tidy(offset / BP)),
        }
    }
}
