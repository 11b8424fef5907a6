//! Day counts, and the conventions that an index's name stands for.

use crate::ReadOptions;
use crate::choices::Setting;
use crate::options::unsettled;
use core_types::{CapConvention, Date, Error, Fixing, Result, Time, document};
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
}

impl DayCount {
    const NAMES: [(&str, Self); 4] = [
        ("Act/360", Self::Act360),
        ("Act/365", Self::Act365),
        ("30/360", Self::Thirty360),
        ("30E/360", Self::ThirtyE360),
    ];

    pub(crate) fn year_fraction(self, start: Date, end: Date) -> f64 {
        let ((y1, m1, d1), (y2, m2, d2)) = (start.ymd(), end.ymd());
        let thirty = |d2: u32| {
            let months = 12.0 * f64::from(y2 - y1) + f64::from(m2) - f64::from(m1);
            (30.0 * months + f64::from(d2) - f64::from(d1.min(30))) / 360.0
        };
        match self {
            Self::Act360 => f64::from(start.days_until(end)) / 360.0,
            Self::Act365 => start.years_until(end),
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
            _ => document::named("day count", text, &Self::NAMES),
        }
    }
}

impl fmt::Display for DayCount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(Self::NAMES.iter().find(|(_, count)| count == self).map_or("", |(name, _)| name))
    }
}

/// Name, floating months and day count, fixed months and day count, fixing.
const PRESETS: [(&str, u32, DayCount, u32, DayCount, Fixing); 7] = {
    use {DayCount::*, Fixing::*};
    [
        ("USD-SOFR", 3, Act360, 12, Act360, InArrears),
        ("EUR-ESTR", 3, Act360, 12, Act360, InArrears),
        ("GBP-SONIA", 3, Act365, 12, Act365, InArrears),
        ("EUR-EURIBOR-6M", 6, Act360, 12, Thirty360, InAdvance),
        ("EUR-EURIBOR-3M", 3, Act360, 12, Thirty360, InAdvance),
        ("GBP-LIBOR-3M", 3, Act365, 3, Act365, InAdvance),
        ("USD-LIBOR-3M", 3, Act360, 6, Thirty360, InAdvance),
    ]
};

/// The conventions in force: an index's preset with any overrides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conventions {
    /// The preset's name.
    pub index: &'static str,
    /// The market's date.
    pub date: Date,
    /// The months in a floating period.
    pub floating_months: u32,
    /// The floating leg's day count.
    pub floating_day_count: DayCount,
    /// The months between fixed coupons.
    pub fixed_months: u32,
    /// The fixed leg's day count.
    pub fixed_day_count: DayCount,
    /// When a rate becomes known.
    pub fixing: Fixing,
    /// What a quoted cap holds.
    pub cap: CapConvention,
}

impl Conventions {
    pub(crate) fn new(options: &ReadOptions) -> Result<Self> {
        let (date, name) = match (options.date, &options.index) {
            (Some(date), Some(name)) => (date, name),
            (None, Some(_)) => return Err(unsettled("the market has no date", "date", "YYYY-MM-DD")),
            (Some(_), None) => return Err(no_index()),
            (None, None) => {
                return Err(Error::invalid(
                    "the market has no date or index; give --date YYYY-MM-DD and --index NAME, such as USD-SOFR \
                     (keys `date` and `index` in market.toml)",
                ));
            }
        };
        if !(1900..=2200).contains(&date.ymd().0) {
            return Err(Error::invalid(format!("date must be in the years 1900 to 2200, not {date}")));
        }
        let (index, floating_months, floating_day_count, fixed_months, fixed_day_count, fixing) =
            document::named("index", &name.replace([' ', '_'], "-"), &PRESETS.map(|preset| (preset.0, preset)))?;
        let floating_months = months("floating_period", options.floating_period, floating_months)?;
        let fixed_months = months("fixed_period", options.fixed_period, fixed_months)?;
        if fixed_months % floating_months != 0 {
            return Err(Error::invalid(format!(
                "fixed_period is {fixed_months}M, which is not a whole number of floating periods of {floating_months}M"
            )));
        }
        let fixing = options.fixing.unwrap_or(fixing);
        let mut cap = CapConvention::default();
        // A term rate's first period has already fixed, so the market leaves it out.
        cap.includes_first_period = options.cap_includes_first_period.unwrap_or(fixing == Fixing::InArrears);
        cap.volatility_to_period_end = options.cap_volatility_to_period_end.unwrap_or(fixing == Fixing::InArrears);
        // A market that states the caps' convention and not the caplets' means it for both.
        cap.caplet_volatility_to_period_end =
            options.caplet_volatility_to_period_end.or(options.cap_volatility_to_period_end).unwrap_or(false);
        Ok(Self {
            index,
            date,
            floating_months,
            floating_day_count: options.floating_day_count.unwrap_or(floating_day_count),
            fixed_months,
            fixed_day_count: options.fixed_day_count.unwrap_or(fixed_day_count),
            fixing,
            cap,
        })
    }

    /// Each convention as its key and value in `market.toml`.
    pub fn entries(&self) -> Vec<(&'static str, String)> {
        vec![
            ("date", self.date.to_string()),
            ("index", self.index.to_owned()),
            ("floating_period", Time::Months(self.floating_months).to_string()),
            ("floating_day_count", self.floating_day_count.to_string()),
            ("fixed_period", Time::Months(self.fixed_months).to_string()),
            ("fixed_day_count", self.fixed_day_count.to_string()),
            ("fixing", self.fixing.show()),
            ("cap_includes_first_period", self.cap.includes_first_period.to_string()),
            ("cap_volatility_to_period_end", self.cap.volatility_to_period_end.to_string()),
            ("caplet_volatility_to_period_end", self.cap.caplet_volatility_to_period_end.to_string()),
        ]
    }

    /// `USD` of `USD-SOFR`.
    pub(crate) fn currency(&self) -> &'static str {
        self.index.split('-').next().unwrap_or_default()
    }

    /// `SOFR` of `USD-SOFR`.
    pub(crate) fn family(&self) -> &'static str {
        self.index.split('-').nth(1).unwrap_or_default()
    }

    /// The months for which a term rate is set; none for an overnight rate.
    pub(crate) fn term_months(&self) -> Option<u32> {
        self.family().ends_with("IBOR").then_some(self.floating_months)
    }
}

pub(crate) fn no_index() -> Error {
    unsettled("the market has no index", "index", &PRESETS.map(|preset| preset.0).join("|"))
}

fn months(key: &str, given: Option<Time>, preset: u32) -> Result<u32> {
    let Some(time) = given else { return Ok(preset) };
    let divides_a_year = time.whole_months().filter(|months| 12_u32.is_multiple_of(*months));
    divides_a_year.ok_or_else(|| Error::invalid(format!("{key} must be 1M, 2M, 3M, 4M, 6M or 1Y, not {time}")))
}
