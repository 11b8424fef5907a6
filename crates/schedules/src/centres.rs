//! The holidays of each financial centre.

use fasti::calendars::{TARGET, uk, us};
use fasti::{Calendar, Date, EasterOffset, FixedDate, Month, Rule, Weekday, Weekend};

/// Each centre's name, its other spellings in lower case, and its holidays.
pub(crate) const CENTRES: [(&str, &[&str], Calendar<'static>); 6] = [
    ("SOFR", &["usgs"], us::SOFR),
    ("TARGET", &["target2", "euta"], TARGET),
    ("London", &["gblo", "uk"], uk::SETTLEMENT),
    ("Tokyo", &["jpto", "japan"], TOKYO),
    ("Zurich", &["chzu", "zürich", "switzerland"], ZURICH),
    ("New York", &["usny", "newyork", "new-york"], us::FEDERAL_RESERVE),
];

const fn every_year(month: Month, day: u8) -> Rule {
    Rule::Fixed(FixedDate::new(month, day))
}

const ZURICH: Calendar<'static> = Calendar {
    name: "Zurich",
    weekend: Weekend::SAT_SUN,
    rules: &[
        every_year(Month::Jan, 1),
        every_year(Month::Jan, 2),
        Rule::Easter(EasterOffset::good_friday()),
        Rule::Easter(EasterOffset::easter_monday()),
        every_year(Month::May, 1),
        Rule::Easter(EasterOffset::ascension()),
        Rule::Easter(EasterOffset::whit_monday()),
        every_year(Month::Aug, 1),
        every_year(Month::Dec, 25),
        every_year(Month::Dec, 26),
    ],
};

const TOKYO: Calendar<'static> = Calendar {
    name: "Tokyo",
    weekend: Weekend::SAT_SUN,
    rules: &[
        every_year(Month::Jan, 2),
        every_year(Month::Jan, 3),
        every_year(Month::Dec, 31),
        Rule::Custom(is_a_japanese_day_off),
    ],
};

/// A national holiday, the day that stands in for one on a Sunday, or a day between two (the Public Holiday Law, as
/// it has stood since 2007).
fn is_a_japanese_day_off(date: Date) -> bool {
    let holiday = |days: i32| date.add_days(days).ok().filter(|day| is_a_japanese_holiday(*day));
    let mut just_before = (1..).map_while(|days| holiday(-days));
    holiday(0).is_some()
        || holiday(-1).and(holiday(1)).is_some()
        || just_before.any(|day| day.weekday() == Weekday::Sun)
}

fn is_a_japanese_holiday(date: Date) -> bool {
    let (year, month, day) = (i32::from(date.year().get()), date.month().get(), date.day());
    let is_monday = |nth: u8| date.weekday() == Weekday::Mon && day.div_ceil(7) == nth;
    // The usual approximation, which holds from 1980 to 2099. The government announces each a year ahead.
    let is_equinox = |in_1980: f64| {
        i32::from(day) == (in_1980 + 0.242194 * f64::from(year - 1980)) as i32 - (year - 1980).div_euclid(4)
    };
    match (year, month, day) {
        (_, 1, 1) | (_, 2, 11) | (_, 4, 29) | (_, 5, 3..=5) | (_, 11, 3 | 23) => true,
        (2020.., 2, 23) | (1989..=2018, 12, 23) | (2019, 5, 1) | (2019, 10, 22) => true,
        // The Olympic Games moved three holidays.
        (2020, 7, 23 | 24) | (2020, 8, 10) | (2021, 7, 22 | 23) | (2021, 8, 8) => true,
        (2020 | 2021, 7 | 8 | 10, _) => false,
        (2016.., 8, 11) => true,
        (_, 1 | 10, _) => is_monday(2),
        (_, 3, _) => is_equinox(20.8431),
        (_, 7, _) => is_monday(3),
        (_, 9, _) => is_monday(3) || is_equinox(23.2488),
        _ => false,
    }
}
