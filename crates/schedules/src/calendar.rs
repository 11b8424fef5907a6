//! Business days.

use crate::centres::CENTRES;
use core_types::{Date, Error, Result, document};
use std::collections::BTreeSet;
use std::sync::Arc;
use std::{fmt, str::FromStr};

/// Where a date goes that is not a business day. Parses from its name, such as `modified-following`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Roll {
    /// To the next one.
    Following,
    /// To the next one, or to the one before if the next is in another month.
    #[default]
    ModifiedFollowing,
    /// To the one before.
    Preceding,
    /// To the one before, or to the next if that is in another month.
    ModifiedPreceding,
    /// Nowhere.
    Unadjusted,
}

crate::spelled!(
    Roll,
    "roll",
    "following" = Following,
    "modified-following" = ModifiedFollowing,
    "preceding" = Preceding,
    "modified-preceding" = ModifiedPreceding,
    "unadjusted" = Unadjusted
);

/// The days on which payments are made.
///
/// Parses from `SOFR`, `TARGET`, `London`, `Tokyo`, `Zurich`, `New York`, several of those joined by `+`, `weekends` or
/// `none`. The centres' holidays are known from 1901 to 2199, by today's rules.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Calendar {
    /// Places in [`CENTRES`].
    centres: BTreeSet<usize>,
    has_weekends: bool,
    holidays: Arc<BTreeSet<Date>>,
}

impl Calendar {
    /// The same calendar, closed on these days too.
    #[must_use]
    pub fn with_holidays(mut self, holidays: impl IntoIterator<Item = Date>) -> Self {
        Arc::make_mut(&mut self.holidays).extend(holidays);
        self
    }

    /// Whether every centre is open.
    pub fn is_business_day(&self, date: Date) -> bool {
        let is_weekend = self.has_weekends && date.is_weekend();
        let is_a_centres_holiday = || {
            let day = in_fasti(date);
            day.is_some_and(|day| self.centres.iter().any(|centre| CENTRES[*centre].2.is_holiday(day)))
        };
        !(is_weekend || self.holidays.contains(&date) || is_a_centres_holiday())
    }

    /// The date itself if it is a business day, or else where `roll` takes it.
    pub fn roll(&self, date: Date, roll: Roll) -> Result<Date> {
        let within_the_month = |direction: i32| match self.nearest(date, direction)? {
            rolled if rolled.ymd().1 == date.ymd().1 => Ok(rolled),
            _ => self.nearest(date, -direction),
        };
        match roll {
            Roll::Following => self.nearest(date, 1),
            Roll::ModifiedFollowing => within_the_month(1),
            Roll::Preceding => self.nearest(date, -1),
            Roll::ModifiedPreceding => within_the_month(-1),
            Roll::Unadjusted => Ok(date),
        }
    }

    /// The date some business days on, or back if they are negative. No days on is the date itself.
    pub fn advance(&self, date: Date, business_days: i32) -> Result<Date> {
        let direction = business_days.signum();
        (0..business_days.unsigned_abs()).try_fold(date, |day, _| self.nearest(day.add_days(direction)?, direction))
    }

    fn nearest(&self, mut date: Date, direction: i32) -> Result<Date> {
        while !self.is_business_day(date) {
            date = date.add_days(direction)?;
        }
        Ok(date)
    }
}

fn in_fasti(date: Date) -> Option<fasti::Date> {
    let (year, month, day) = date.ymd();
    fasti::Date::from_ymd(year.try_into().ok()?, fasti::Month::try_from_u8(month as u8).ok()?, day as u8).ok()
}

impl FromStr for Calendar {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut calendar = Self { centres: BTreeSet::new(), has_weekends: false, holidays: Arc::default() };
        for word in text.split(['+', ',', '&']).map(str::trim) {
            let lower = word.to_lowercase();
            let is_named = |name: &str, others: &[&str]| name.eq_ignore_ascii_case(word) || others.contains(&&*lower);
            match CENTRES.iter().position(|(name, others, _)| is_named(name, others)) {
                Some(centre) => _ = calendar.centres.insert(centre),
                None if lower == "weekends" || lower == "none" => {}
                None => {
                    let known = CENTRES.iter().map(|(name, ..)| *name).chain(["weekends", "none"]);
                    return Err(document::unknown("calendar", word, known));
                }
            }
            calendar.has_weekends |= lower != "none";
        }
        Ok(calendar)
    }
}

/// The centres alone, without any holidays that were added.
impl fmt::Display for Calendar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.centres.iter().map(|centre| CENTRES[*centre].0).collect::<Vec<_>>() {
            names if names.is_empty() => f.pad(if self.has_weekends { "weekends" } else { "none" }),
            names => f.pad(&names.join("+")),
        }
    }
}
