//! The values that settings take, and their spellings in `market.toml` and on the command line.

use crate::DayCount;
use crate::sheet::{Cell, Locale, Value, clean};
use core_types::{Date, Error, Fixing, Result, Time, VolType, document::named};
use std::fmt;

/// A type that a setting's text can be read as.
pub(crate) trait Setting: Sized {
    fn parse(text: &str) -> Result<Self>;
}

/// Declares an enum with one spelling for each variant.
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident = $spelling:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* $variant,)*
        }

        impl Setting for $name {
            fn parse(text: &str) -> Result<Self> {
                named("value", &text.replace('_', "-"), &[$(($spelling, Self::$variant)),*])
            }
        }

        impl std::str::FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self> {
                Self::parse(text)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self { $(Self::$variant => $spelling,)* })
            }
        }
    };
}

choice! {
    /// How a rate or a volatility is written.
    Unit {
        /// 0.0125.
        Decimal = "decimal",
        /// 1.25.
        Percent = "percent",
        /// 125.
        BasisPoints = "bp",
    }
}

choice! {
    /// What a curve's numbers are.
    CurveType {
        /// Discount factors.
        Discount = "discount",
        /// Zero rates on Act/365.
        ZeroRate = "zero-rate",
        /// The fixed rates of swaps that start today and are worth nothing.
        ParRate = "par-rate",
    }
}

choice! {
    /// How often a zero rate compounds.
    Compounding {
        /// `P = exp(−r t)`.
        Continuous = "continuous",
        /// `P = (1 + r)^−t`.
        Annual = "annual",
        /// `P = (1 + r/2)^−2t`.
        Semiannual = "semiannual",
        /// `P = (1 + r/4)^−4t`.
        Quarterly = "quarterly",
        /// `P = 1 / (1 + r t)`.
        Simple = "simple",
    }
}

choice! {
    /// What `01/02/2024` means.
    DateOrder {
        /// 1 February.
        DayFirst = "day-first",
        /// 2 January.
        MonthFirst = "month-first",
    }
}

choice! {
    /// The character before a number's fraction.
    DecimalMark {
        /// `1,234.5`.
        Point = "point",
        /// `1.234,5`.
        Comma = "comma",
    }
}

choice! {
    /// What the strikes along a grid's edge are.
    StrikeType {
        /// Rates.
        Absolute = "absolute",
        /// Distances from the money.
        Offset = "offset",
    }
}

choice! {
    /// What the rows of a swaption grid are.
    GridRows {
        /// Option expiries, with swap tenors across.
        Expiry = "expiry",
        /// Swap tenors, with option expiries across.
        Tenor = "tenor",
    }
}

impl Unit {
    /// `number` in decimals. Moving the decimal point, unlike dividing, makes 167.1 bp the same bits as 0.01671.
    pub(crate) fn to_decimal(self, number: f64) -> f64 {
        let places = match self {
            Self::Decimal => return number,
            Self::Percent => 2,
            Self::BasisPoints => 4,
        };
        let moved = format!("{number:e}")
            .split_once('e')
            .and_then(|(digits, exponent)| format!("{digits}e{}", exponent.parse::<i32>().ok()? - places).parse().ok());
        moved.unwrap_or(number)
    }
}

impl Compounding {
    /// The continuous rate that grows as much over `time` as `rate` does. NaN if there is none.
    pub(crate) fn to_continuous(self, rate: f64, time: f64) -> f64 {
        let period = match self {
            Self::Continuous => 0.0,
            Self::Annual => 1.0,
            Self::Semiannual => 0.5,
            Self::Quarterly => 0.25,
            Self::Simple => time,
        };
        if period == 0.0 { rate } else { (rate * period).ln_1p() / period }
    }
}

impl Setting for String {
    fn parse(text: &str) -> Result<Self> {
        Ok(text.to_owned())
    }
}

impl Setting for bool {
    fn parse(text: &str) -> Result<Self> {
        named("value", text, &[("true", true), ("false", false)])
    }
}

impl Setting for f64 {
    fn parse(text: &str) -> Result<Self> {
        match Value::parse(&clean(text), Locale::PLAIN) {
            Value::Number(number) => Ok(number.decimal(Unit::Decimal)),
            _ => Err(Error::invalid(format!("{text:?} is not a number such as 0.02 or 2%"))),
        }
    }
}

impl Setting for Date {
    fn parse(text: &str) -> Result<Self> {
        let cell = Cell { text: String::new(), value: Value::parse(&clean(text), Locale::PLAIN) };
        cell.date().map_or_else(|| text.parse(), Ok)
    }
}

impl Setting for Time {
    fn parse(text: &str) -> Result<Self> {
        text.parse()
    }
}

impl Setting for DayCount {
    fn parse(text: &str) -> Result<Self> {
        text.parse()
    }
}

impl Setting for Fixing {
    fn parse(text: &str) -> Result<Self> {
        named("value", &text.replace('_', "-"), &[("in-advance", Self::InAdvance), ("in-arrears", Self::InArrears)])
    }
}

impl Setting for VolType {
    fn parse(text: &str) -> Result<Self> {
        named("value", text, &[("normal", Self::Normal), ("black", Self::Black { shift: 0.0 })])
    }
}
