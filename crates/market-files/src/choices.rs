//! The values that settings take, and their spellings in `market.toml` and on the command line.

use crate::DayCount;
use crate::sheet::{Cell, Locale, Value};
use core_types::{Date, Error, Fixing, Result, Time, VolType, document::named};
use schedules::{Calendar, Roll};
use std::fmt;

/// A type that a setting's text can be read as.
pub(crate) trait Setting: Sized {
    fn parse(text: &str) -> Result<Self>;

    /// The text that `parse` reads back.
    fn show(&self) -> String;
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

            fn show(&self) -> String {
                self.to_string()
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
        /// The fixed rates of swaps that start spot and are worth nothing.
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

choice! {
    /// What the quotes away from the money are.
    SmileType {
        /// Volatilities.
        Outright = "outright",
        /// What to add to the at-the-money volatility.
        Difference = "difference",
    }
}

choice! {
    /// What a bare number in a column of times counts.
    TimeUnit {
        /// 1.5 is eighteen months.
        Years = "years",
        /// So is 18.
        Months = "months",
        /// So is 540.
        Days = "days",
    }
}

choice! {
    /// What a table holds.
    TableKind {
        /// The curve to discount with.
        Curve = "curve",
        /// The curve that gives the index's forwards.
        Projection = "projection",
        /// Flat volatilities of caps.
        Caps = "caps",
        /// Volatilities of single caplets.
        Caplets = "caplets",
        /// Volatilities of swaptions.
        Swaptions = "swaptions",
        /// The `alpha`s of caplet smiles.
        Sabr = "sabr",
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

/// Implements [`Setting`] for types that print as they parse.
macro_rules! printed {
    ($($type:ty: |$text:ident| $parse:expr;)*) => {$(
        impl Setting for $type {
            fn parse($text: &str) -> Result<Self> {
                $parse
            }

            fn show(&self) -> String {
                self.to_string()
            }
        }
    )*};
}

printed! {
    String: |text| Ok(text.to_owned());
    bool: |text| named("value", text, &[("true", true), ("false", false)]);
    Date: |text| Cell::parse(text, Locale::PLAIN).date().map_or_else(|| text.parse(), Ok);
    Time: |text| text.parse();
    DayCount: |text| text.parse();
    Calendar: |text| text.parse();
    Roll: |text| text.parse();
    i32: |text| <u32 as schedules::Term>::parse(text).map(|days| days.try_into().unwrap_or(i32::MAX));
    f64: |text| match Cell::parse(text, Locale::PLAIN).value {
        Value::Number(number) => Ok(number.decimal(Unit::Decimal)),
        _ => Err(Error::invalid(format!("{text:?} is not a number such as 0.02 or 2%"))),
    };
}

impl Setting for Vec<Date> {
    fn parse(text: &str) -> Result<Self> {
        // Python spells a list as JSON does.
        schedules::Term::parse(&text.replace(['[', ']', '"'], " "))
    }

    fn show(&self) -> String {
        self.iter().map(Date::to_string).collect::<Vec<_>>().join(" ")
    }
}

impl Setting for Fixing {
    fn parse(text: &str) -> Result<Self> {
        named("value", &text.replace('_', "-"), &Self::NAMES)
    }

    fn show(&self) -> String {
        self.name().to_owned()
    }
}

impl Setting for VolType {
    fn parse(text: &str) -> Result<Self> {
        named("value", text, &[("normal", Self::Normal), ("black", Self::Black { shift: 0.0 })])
    }

    fn show(&self) -> String {
        if *self == Self::Normal { "normal" } else { "black" }.to_owned()
    }
}
