//! Dates as people write them: `2024-03-19`, `19.03.2024`, `3/19/24`, `19-Mar-24`, `March 19, 2024`.

use crate::DateOrder;
use core_types::Date;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// What a text means under each order of day and month.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Readings {
    day_first: Option<Date>,
    month_first: Option<Date>,
}

impl Readings {
    /// The readings of lower-case text, if it is a date at all. A two-digit year is `first_year` or later.
    pub fn of(text: &str, first_year: i32) -> Option<Self> {
        let text = without_clock(text);
        let mut parts = parts(text)?;
        parts.retain(|part| !["st", "nd", "rd", "th", "of"].contains(part) && named(part, &WEEKDAYS).is_none());
        let [a, b, c] = parts[..] else { return None };
        let date = |year: &str, month: &str, day: &str| {
            let year = match (year.len(), year.parse::<i32>().ok()?) {
                (4, year) => year,
                (2, year) => first_year + (year - first_year).rem_euclid(100),
                _ => return None,
            };
            Date::new(year, month.parse().ok().or_else(|| named(month, &MONTHS))?, day.parse().ok()?).ok()
        };
        let is_word = |part: &str| part.starts_with(char::is_alphabetic);
        let (day_first, month_first) = if a.len() == 4 && !is_word(a) {
            (date(a, b, c), date(a, b, c))
        } else if is_word(a) || is_word(b) {
            let either = date(c, b, a).or(date(c, a, b));
            (either, either)
        } else {
            (date(c, b, a), date(c, a, b))
        };
        day_first.or(month_first).map(|_| Self { day_first, month_first })
    }

    /// The order, if the text can only be read in one.
    pub fn evidence(self) -> Option<DateOrder> {
        match (self.day_first, self.month_first) {
            (Some(_), None) => Some(DateOrder::DayFirst),
            (None, Some(_)) => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    /// The order, if only one makes this the given date.
    pub fn order_that_gives(self, date: Date) -> Option<DateOrder> {
        let keep = |reading: Option<Date>| reading.filter(|reading| *reading == date);
        Self { day_first: keep(self.day_first), month_first: keep(self.month_first) }.evidence()
    }

    /// The date. `order` decides between two readings; without it there is then none.
    pub fn date(self, order: Option<DateOrder>) -> Option<Date> {
        match (self.day_first, self.month_first) {
            (Some(day), Some(month)) if day != month => Some(if order? == DateOrder::DayFirst { day } else { month }),
            (day, month) => day.or(month),
        }
    }
}

/// The date that a number stands for where a date is due: `20240319`, or a spreadsheet's `45370`.
pub(crate) fn from_number(number: f64, counts_from_1904: bool) -> Option<Date> {
    const DAYS_FROM_1900_TO_1904: f64 = 1_462.0;
    let serial = if counts_from_1904 { number + DAYS_FROM_1900_TO_1904 } else { number };
    if (19_000_101.0..=23_001_231.0).contains(&number) && number.fract() == 0.0 {
        let digits = number as u32;
        Date::new((digits / 10_000) as i32, digits / 100 % 100, digits % 100).ok()
    } else if (25_569.0..110_000.0).contains(&serial) {
        // From 1970 on, which is more days than any term has.
        Date::new(1899, 12, 30).and_then(|epoch| epoch.add_days(serial as i32)).ok()
    } else {
        None
    }
}

/// Drops a time of day, and whatever follows it.
fn without_clock(text: &str) -> &str {
    text.split_once(':').map_or(text, |(head, _)| {
        let head = head.trim_end_matches(|c: char| c.is_ascii_digit());
        head.strip_suffix('t').unwrap_or(head)
    })
}

/// The runs of digits and of letters, if nothing but a date's punctuation lies between them.
fn parts(mut text: &str) -> Option<Vec<&str>> {
    let mut parts = Vec::new();
    while let Some(first) = text.chars().next() {
        let like_first = |c: char| c.is_ascii_alphanumeric() && c.is_ascii_digit() == first.is_ascii_digit();
        let (part, rest) = text.split_at(text.find(|c| !like_first(c)).unwrap_or(text.len()));
        if part.is_empty() {
            return None;
        }
        parts.push(part);
        text = rest.trim_start_matches([' ', '-', '/', '.', ',', '年', '月', '日']);
    }
    Some(parts)
}

/// The position, from 1, of the name that three letters or more begin.
fn named(word: &str, names: &[&str]) -> Option<u32> {
    (1..).zip(names).find(|(_, name)| word.len() >= 3 && name.starts_with(word)).map(|(position, _)| position)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Option<String> {
        Some(Readings::of(text, 2000)?.date(None)?.to_string())
    }

    #[test]
    fn reads_the_usual_spellings() {
        let spellings = "2031-08-19|2031/8/19|19.08.2031|8/19/31|19-aug-31|19aug2031|august 19th, 2031|\
                         tue, 19 aug 2031|2031-08-19t00:00:00z|8/19/2031 12:00:00 am|2031年8月19日";
        for text in spellings.split('|') {
            assert_eq!(read(text).as_deref(), Some("2031-08-19"), "{text}");
        }
        for number in [20_310_819.0, 48_079.0] {
            assert_eq!(from_number(number, false), Date::new(2031, 8, 19).ok());
        }
    }

    #[test]
    fn refuses_what_is_unclear_or_no_date() {
        for text in ["01/02/2031", "2031-02-30", "13/13/2031", "1.000.000", "1y6m", "aug 2031", ""] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
