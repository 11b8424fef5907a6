//! The settings that a caller or `market.toml` gives.

use crate::choices::Setting;
use crate::layout::{self, Layout};
use crate::{Compounding, CurveType, DateOrder, DayCount, DecimalMark, GridRows, SmileType, StrikeType, Unit};
use core_types::document::{self, Table};
use core_types::{Date, Error, Fixing, Result, Time, VolType};
use schedules::{Calendar, Roll};

/// Declares each setting once: its field, its setter, its key and its line of help.
macro_rules! settings {
    ($(#[doc = $help:literal] $key:ident: $type:ty,)*) => {
        /// What the files do not say for themselves.
        ///
        /// Each setter has a key of the same name in `market.toml`, and takes precedence over that key.
        #[derive(Clone, Debug, Default, PartialEq)]
        #[must_use]
        pub struct ReadOptions {
            $(pub(crate) $key: Option<$type>,)*
        }

        impl ReadOptions {
            $(
                #[doc = $help]
                pub fn $key(self, $key: impl Into<$type>) -> Self {
                    Self { $key: Some($key.into()), ..self }
                }
            )*

            /// Every key that [`set`](Self::set) takes, with a line of help.
            pub fn keys() -> impl Iterator<Item = (&'static str, &'static str)> {
                [$((stringify!($key), $help.trim_start())),*].into_iter()
            }

            /// Sets `key` from text, as a flag or `market.toml` does. `vol-unit` and `vol_unit` are the same key.
            pub fn set(self, key: &str, value: &str) -> Result<Self> {
                match key.replace('-', "_").as_str() {
                    $(stringify!($key) => {
                        <$type as Setting>::parse(value.trim()).map(|value| self.$key(value)).map_err(|error| error.at(key))
                    })*
                    _ => Err(document::unknown("key", key, Self::keys().map(|(key, _)| key))),
                }
            }

            /// Each setting that is given, as its key and its text.
            pub(crate) fn given(&self) -> Vec<(&'static str, String)> {
                [$(self.$key.as_ref().map(|value| (stringify!($key), value.show()))),*].into_iter().flatten().collect()
            }

            /// These settings, with `fallback` where they are silent.
            pub(crate) fn or(&self, fallback: Self) -> Self {
                Self { $($key: self.$key.clone().or(fallback.$key),)* }
            }
        }
    };
}

settings! {
    /// The market's date, such as 2024-03-19.
    date: Date,
    /// The preset of conventions, such as USD-SOFR or EUR-EURIBOR-6M, or the name of an index of your own.
    index: String,
    /// The length of a floating period, such as 3M.
    floating_period: Time,
    /// The floating leg's day count: Act/360, Act/365, 30/360, 30E/360 or Act/Act.
    floating_day_count: DayCount,
    /// The time between fixed coupons, such as 1Y.
    fixed_period: Time,
    /// The fixed leg's day count: Act/360, Act/365, 30/360, 30E/360 or Act/Act.
    fixed_day_count: DayCount,
    /// When a rate becomes known: in-advance or in-arrears.
    fixing: Fixing,
    /// The index's business days: SOFR, TARGET, London, Tokyo, Zurich, New York, several joined by +, weekends or none.
    calendar: Calendar,
    /// Further days on which that calendar is closed, such as 2025-01-09,2025-12-24.
    holidays: Vec<Date>,
    /// Where a period's end goes that is no business day: following, modified-following, preceding, modified-preceding or unadjusted.
    roll: Roll,
    /// Business days from a deal to the start of its swap.
    spot_lag: i32,
    /// Business days from a term rate's fixing to its period.
    fixing_lag: i32,
    /// Business days from a period's end to its payment.
    payment_lag: i32,
    /// Whether a quoted cap holds the period that starts today: true or false.
    cap_includes_first_period: bool,
    /// Whether a cap's flat volatility in arrears runs to each period's end (the default), or a third of the way.
    cap_volatility_to_period_end: bool,
    /// The same for a single caplet's volatility, which by default runs a third of the way: true or false.
    caplet_volatility_to_period_end: bool,
    /// What unlabelled volatilities are, and which surface to read of two: normal or black.
    vol_type: VolType,
    /// The unit of unlabelled volatilities: decimal, percent or bp.
    vol_unit: Unit,
    /// Whether quotes away from the money are volatilities or add to the at-the-money one: outright or difference.
    smile_type: SmileType,
    /// The tag or index name of the volatilities to read from an Open Source Risk Engine file.
    quote_tag: String,
    /// The shift of Black and SABR quotes that state none, such as 0.02 or 2%.
    quote_shift: f64,
    /// What unlabelled strikes along a grid's edge are: absolute or offset.
    strike_type: StrikeType,
    /// The unit of unlabelled strikes: decimal, percent or bp.
    strike_unit: Unit,
    /// What the rows of an unlabelled swaption grid are: expiry or tenor.
    grid_rows: GridRows,
    /// The sheet, file or named curve to discount with, where there are several.
    curve: String,
    /// The sheet, file or named curve that gives the index's forwards, if it is another.
    projection: String,
    /// What an unlabelled curve holds: discount, zero-rate or par-rate.
    curve_type: CurveType,
    /// The unit of unlabelled zero and par rates: decimal, percent or bp.
    rate_unit: Unit,
    /// How zero rates compound: continuous (the default), annual, semiannual, quarterly or simple.
    compounding: Compounding,
    /// The normal volatility at which futures' convexity is taken off, such as 0.01 or 100bp (default: none is).
    futures_volatility: f64,
    /// The sheet that holds the trades or the history, where there are several.
    sheet: String,
    /// Sheets or files of a market to pass over, separated by commas.
    skip: String,
    /// What 01/02/2024 means: day-first or month-first.
    date_order: DateOrder,
    /// The character before a number's fraction: point or comma.
    decimal_mark: DecimalMark,
    /// The code page of text that is neither UTF-8 nor UTF-16, such as windows-1250 (default: windows-1252).
    encoding: String,
}

impl ReadOptions {
    /// The settings and the tables in the text of a `market.toml`.
    pub(crate) fn from_toml(text: &str) -> Result<(Self, Vec<Layout>)> {
        let document = document::parse_toml(text)?;
        let top = Table::top(&document)?;
        let keys: Vec<&str> = Self::keys().map(|(key, _)| key).collect();
        top.allow(&[&["format", "table"], keys.as_slice()].concat())?;
        let set =
            |options: Self, key| top.spelled(key)?.iter().try_fold(options, |options, value| options.set(key, value));
        let options = keys.into_iter().try_fold(Self::default(), set)?;
        Ok((options, layout::read_all(&top)?))
    }

    /// The names of the sheets and files to pass over.
    pub(crate) fn skipped(&self) -> impl Iterator<Item = &str> {
        self.skip.iter().flat_map(|names| names.split(',')).map(str::trim).filter(|name| !name.is_empty())
    }

    /// The shift of a Black quote that states none.
    pub(crate) fn default_shift(&self) -> Option<f64> {
        match self.vol_type {
            Some(VolType::Black { shift }) if shift != 0.0 => self.quote_shift.or(Some(shift)),
            _ => self.quote_shift,
        }
    }
}

/// An error for something that only the user can settle, naming the flag and the key that do.
pub(crate) fn unsettled(cause: impl std::fmt::Display, key: &str, values: &str) -> Error {
    Error::invalid(format!("{cause}; give --{} {values} (key `{key}` in market.toml)", key.replace('_', "-")))
}

/// The same error for a file that no `market.toml` governs.
pub(crate) fn outside_a_market(error: Error) -> Error {
    Error::new(error.kind(), error.to_string().replace("` in market.toml)", "`)"))
}
