//! Year fractions.

use core_types::{Date, Error, Result, document};
use std::{fmt, str::FromStr};

/// A rule that turns two dates into a year fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DayCount {
    /// Days over 360.
    Act360,
    /// Days over 365.
    Act365,
    /// 30/360, the bond basis.
    Thirty360,
    /// 30E/360, the Eurobond basis.
    ThirtyE360,
    /// Actual/actual, ISDA's: each day over the length of its year.
    ActAct,
}

impl DayCount {
    const NAMES: [(&str, Self); 5] = [
        ("Act/360", Self::Act360),
        ("Act/365", Self::Act365),
        ("30/360", Self::Thirty360),
        ("30E/360", Self::ThirtyE360),
        ("Act/Act", Self::ActAct),
    ];

    /// The years from `start` to `end`.
    pub fn year_fraction(self, start: Date, end: Date) -> f64 {
        let ((y1, m1, d1), (y2, m2, d2)) = (start.ymd(), end.ymd());
        let thirty = |d2: u32| {
            let months = 12.0 * f64::from(y2 - y1) + f64::from(m2) - f64::from(m1);
            (30.0 * months + f64::from(d2) - f64::from(d1.min(30))) / 360.0
        };
        match self {
            Self::Act360 => f64::from(start.days_until(end)) / 360.0,
            Self::Act365 => start.years_until(end),
            Self::ActAct => f64::from(y2 - y1) + end.share_of_its_year() - start.share_of_its_year(),
            Self::Thirty360 if d1 < 30 => thirty(d2),
            Self::Thirty360 | Self::ThirtyE360 => thirty(d2.min(30)),
        }
    }
}

impl FromStr for DayCount {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "").replace("actual", "act").as_str() {
            "act360" | "a360" => Ok(Self::Act360),
            "act365" | "a365" | "act365f" | "a365f" | "act365fixed" => Ok(Self::Act365),
            "actact" | "actactisda" => Ok(Self::ActAct),
            _ => document::named("day count", text, &Self::NAMES),
        }
    }
}

impl fmt::Display for DayCount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(Self::NAMES.iter().find(|(_, count)| count == self).map_or("", |(name, _)| name))
    }
}
