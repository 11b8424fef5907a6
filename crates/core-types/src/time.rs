//! Calendar dates, and the three ways to name a time.

use crate::{Error, Result};
use std::{fmt, str::FromStr};

/// A calendar date. Parses from and prints as `2024-03-19`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(jiff::civil::Date);

impl Date {
    /// The date, if it exists.
    pub fn new(year: i32, month: u32, day: u32) -> Result<Self> {
        let parts = (i16::try_from(year), i8::try_from(month), i8::try_from(day));
        match parts {
            (Ok(year), Ok(month), Ok(day)) => jiff::civil::Date::new(year, month, day).ok().map(Self),
            _ => None,
        }
        .ok_or_else(|| Error::invalid(format!("{year}-{month:02}-{day:02} is not a date")))
    }

    /// Year, month and day.
    pub fn ymd(self) -> (i32, u32, u32) {
        (self.0.year().into(), self.0.month() as u32, self.0.day() as u32)
    }

    /// The same day some months on, or that month's last day if it is shorter.
    pub fn add_months(self, months: i32) -> Result<Self> {
        self.add(jiff::Span::new().try_months(months))
    }

    /// The date some days on.
    pub fn add_days(self, days: i32) -> Result<Self> {
        self.add(jiff::Span::new().try_days(days))
    }

    /// Days from this date to `later`.
    pub fn days_until(self, later: Self) -> i32 {
        (self.0.duration_until(later.0).as_hours() / 24) as i32
    }

    /// Act/365 years from this date to `later`: the clock of every option and model.
    pub fn years_until(self, later: Self) -> f64 {
        f64::from(self.days_until(later)) / 365.0
    }

    /// Whether it is a Saturday or a Sunday.
    #[doc(hidden)]
    pub fn is_weekend(self) -> bool {
        self.0.weekday().to_monday_one_offset() > 5
    }

    /// The days of its year that are before it, over all of them.
    #[doc(hidden)]
    pub fn share_of_its_year(self) -> f64 {
        f64::from(self.0.day_of_year() - 1) / f64::from(self.0.days_in_year())
    }

    fn add(self, span: Result<jiff::Span, jiff::Error>) -> Result<Self> {
        span.and_then(|span| self.0.checked_add(span))
            .map(Self)
            .map_err(|_| Error::invalid(format!("a date that far from {self} is off the calendar")))
    }
}

impl FromStr for Date {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        text.trim().parse().map(Self).map_err(|_| Error::invalid(format!("{text:?} is not a date such as 2024-03-19")))
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A time from today, or a length of time. Parses from `2.5`, `18M`, `1Yr`, `1Y6M` and `2029-03-19`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Time {
    /// A number of years.
    Years(f64),
    /// A label in whole months.
    Months(u32),
    /// A calendar date, for a curve that knows its own.
    Date(Date),
}

impl Time {
    /// The nominal length in years, twelve months to a year. A date has none.
    pub fn years(self) -> Option<f64> {
        match self {
            Self::Years(years) => Some(years),
            Self::Months(months) => Some(f64::from(months) / 12.0),
            Self::Date(_) => None,
        }
    }

    /// The whole number of months that this names, if it names one.
    pub fn whole_months(self) -> Option<u32> {
        let months = self.years()? * 12.0;
        ((months - months.round()).abs() < 1e-5 && (0.0..1e6).contains(&months)).then(|| months.round() as u32)
    }
}

impl From<f64> for Time {
    fn from(years: f64) -> Self {
        Self::Years(years)
    }
}

impl From<Date> for Time {
    fn from(date: Date) -> Self {
        Self::Date(date)
    }
}

impl FromStr for Time {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let years = text.trim().parse::<f64>().ok().filter(|years| years.is_finite()).map(Self::Years);
        years
            .or_else(|| label(text))
            .or_else(|| text.parse().ok().map(Self::Date))
            .ok_or_else(|| Error::invalid(format!("{text:?} is not a time; write 2.5, \"18M\", \"5Y\" or 2029-03-19")))
    }
}

fn label(text: &str) -> Option<Time> {
    let compact = text.to_lowercase().replace(char::is_whitespace, "");
    let (mut rest, mut months) = (compact.as_str(), None);
    while !rest.is_empty() {
        let (count, tail) = rest.split_at(rest.find(char::is_alphabetic)?);
        let (unit, tail) = tail.split_at(tail.find(|c: char| !c.is_alphabetic()).unwrap_or(tail.len()));
        let months_in_unit = match unit {
            "y" | "yr" | "yrs" | "year" | "years" => 12.0,
            "m" | "mo" | "mos" | "mth" | "mths" | "month" | "months" => 1.0,
            _ => return None,
        };
        let count = count.parse::<f64>().ok().filter(|count| *count >= 0.0)?;
        months = Some(months.unwrap_or(0.0) + count * months_in_unit);
        rest = tail;
    }
    Time::Years(months? / 12.0).whole_months().map(Time::Months)
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Years(years) => years.fmt(f),
            Self::Months(months) if months % 12 == 0 => write!(f, "{}Y", months / 12),
            Self::Months(months) => write!(f, "{months}M"),
            Self::Date(date) => date.fmt(f),
        }
    }
}
