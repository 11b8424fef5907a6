//! One cell: its text, and what that text is.

use super::dates;
use super::numbers::{self, Number};
use crate::options::unsettled;
use crate::{DateOrder, DecimalMark, Unit, curve};
use core_types::{Date, Error, Result, Time};
use std::fmt;

/// A length of time, as a label gives it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Term {
    Days(u16),
    Months(u32),
}

impl Term {
    /// Reads lower-case `1y`, `12 mo`, `1y6m`, `1,5y`, `2w` or `o/n`.
    pub fn parse(text: &str) -> Option<Self> {
        let compact = text.replace(' ', "").replace(',', ".");
        // `5-year` is a term, and `-5y` is not.
        let compact = if compact.starts_with('-') { compact } else { compact.replace("-y", "y").replace("-m", "m") };
        let (count, unit) = compact.split_at(compact.find(char::is_alphabetic)?);
        match (count, unit) {
            ("", "on" | "o/n" | "overnight") => Some(Self::Days(1)),
            ("", "tn" | "t/n") => Some(Self::Days(2)),
            ("", "sn" | "s/n") => Some(Self::Days(3)),
            (_, "d" | "dy" | "day" | "days") => count.parse().ok().map(Self::Days),
            (_, "w" | "wk" | "wks" | "week" | "weeks") => count.parse::<u16>().ok()?.checked_mul(7).map(Self::Days),
            _ => match compact.parse() {
                Ok(Time::Months(months)) => Some(Self::Months(months)),
                _ => None,
            },
        }
    }

    pub fn after(self, today: Date) -> Result<Date> {
        match self {
            Self::Days(days) => today.add_days(days.into()),
            Self::Months(months) => curve::date_of(today, Time::Months(months)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Value {
    Blank,
    /// `#N/A` and its like.
    Missing,
    NotANumber,
    Number(Number),
    Date(Date),
    Term(Term),
    /// `5Yx10Y`, in months.
    Pair(u32, u32),
    /// `ATM`, or `ATM+25bp`.
    Offset(Number),
    /// `1,234`, in a sheet that does not show its decimal mark.
    UnclearNumber,
    /// `01/02/2024`, in a sheet that does not show whether days come first.
    UnclearDate,
    /// A formula that no spreadsheet has worked out.
    Uncomputed,
    Text,
}

/// How one sheet writes numbers and dates, as far as is known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Locale {
    pub mark: Option<DecimalMark>,
    pub order: Option<DateOrder>,
    /// The earliest year that two digits can mean.
    pub first_year: i32,
}

impl Locale {
    /// For a text that stands alone.
    pub const PLAIN: Self = Self { mark: Some(DecimalMark::Point), order: None, first_year: 1970 };
}

impl Value {
    /// What a [`clean`] text is.
    pub fn parse(text: &str, locale: Locale) -> Self {
        const MISSING: [&str; 11] = ["n/a", "na", "n.a.", "n.a", "-", "--", "null", "none", "<na>", "#nv", "#n/d"];
        const ERRORS: [&str; 7] = ["#n/a", "#value!", "#div/0!", "#ref!", "#name?", "#num!", "#null!"];
        if text.is_empty() {
            Self::Blank
        } else if let Some(readings) = numbers::Readings::of(text) {
            readings.number(locale.mark).map_or(Self::UnclearNumber, Self::Number)
        } else if MISSING.contains(&text) || ERRORS.iter().any(|error| text.starts_with(error)) {
            Self::Missing
        } else if text == "nan" {
            Self::NotANumber
        } else if let Some(term) = Term::parse(text) {
            Self::Term(term)
        } else if let Some(readings) = dates::Readings::of(text, locale.first_year) {
            readings.date(locale.order).map_or(Self::UnclearDate, Self::Date)
        } else {
            offset(text, locale).or_else(|| pair(text)).unwrap_or(Self::Text)
        }
    }

    /// Whether this names a time without being a bare number.
    pub fn is_time(self) -> bool {
        matches!(self, Self::Term(_) | Self::Date(_) | Self::Pair(..) | Self::UnclearDate)
    }

    /// Whether this could be a strike, or any other number.
    pub fn is_numeric(self) -> bool {
        matches!(self, Self::Number(_) | Self::Offset(_) | Self::UnclearNumber)
    }
}

/// Whether a text stands for no value, as `#N/A` does.
pub(crate) fn means_missing(text: &str) -> bool {
    Value::parse(&clean(text), Locale { mark: None, order: None, first_year: 2000 }) == Value::Missing
}

fn offset(text: &str, locale: Locale) -> Option<Value> {
    let rest = text.strip_prefix("atmf").or_else(|| text.strip_prefix("atm"))?.trim_start();
    if rest.is_empty() {
        return Some(Value::Offset(Number { value: 0.0, unit: Some(Unit::Decimal) }));
    }
    let readings = numbers::Readings::of(rest).filter(|_| rest.starts_with(['+', '-']))?;
    Some(readings.number(locale.mark).map_or(Value::UnclearNumber, Value::Offset))
}

fn pair(text: &str) -> Option<Value> {
    let (expiry, tenor) = text.split_once(['x', '×'])?;
    match (Term::parse(expiry)?, Term::parse(tenor)?) {
        (Term::Months(expiry), Term::Months(tenor)) => Some(Value::Pair(expiry, tenor)),
        _ => None,
    }
}

/// Lower case, with the look-alike characters of word processors made plain and a spreadsheet's guards removed.
pub(crate) fn clean(text: &str) -> String {
    let plain = text.chars().filter_map(|c| match c {
        '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}' | '\u{feff}' | '\u{ad}' => None,
        '\u{2010}'..='\u{2015}' | '\u{2212}' => Some('-'),
        '\u{2019}' => Some('\''),
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(c) - 0xfee0),
        _ if c.is_whitespace() => Some(' '),
        _ => Some(c),
    });
    let plain = plain.collect::<String>().to_lowercase();
    plain.trim().trim_start_matches("=\"").trim_matches(['"', '\'', ' ']).to_owned()
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cell {
    /// As it was written, less the spaces around it.
    pub text: String,
    pub value: Value,
    /// Whether its workbook numbers the days from 1904, not 1900.
    pub counts_from_1904: bool,
}

pub(crate) static BLANK: Cell = Cell::new(String::new(), Value::Blank);

impl Cell {
    pub const UNCOMPUTED: Self = Self::new(String::new(), Value::Uncomputed);

    pub const fn new(text: String, value: Value) -> Self {
        Self { text, value, counts_from_1904: false }
    }

    /// A text that stands alone, as in a setting or a key.
    pub fn parse(text: &str, locale: Locale) -> Self {
        Self::new(text.trim().to_owned(), Value::parse(&clean(text), locale))
    }

    /// A cell whose text is yet to be interpreted.
    pub fn text(text: &str) -> Self {
        let text = text.trim();
        Self::new(text.to_owned(), if text.is_empty() { Value::Blank } else { Value::Text })
    }

    pub fn is_blank(&self) -> bool {
        self.value == Value::Blank
    }

    /// The number, or none for a blank or `#N/A`.
    pub fn number(&self, what: &str) -> Result<Option<Number>> {
        match self.value {
            Value::Number(number) => Ok(Some(number)),
            Value::Blank | Value::Missing => Ok(None),
            _ => Err(self.expected(what)),
        }
    }

    /// The date, also where it is written as a number.
    pub fn date(&self) -> Option<Date> {
        match self.value {
            Value::Date(date) => Some(date),
            Value::Number(Number { value, unit: None }) => dates::from_number(value, self.counts_from_1904),
            _ => None,
        }
    }

    /// The error for a cell that is not `what` it should be.
    pub fn expected(&self, what: &str) -> Error {
        match self.value {
            Value::UnclearNumber => {
                unsettled(format_args!("{self} could hold a fraction or thousands"), "decimal_mark", "point|comma")
            }
            Value::UnclearDate => {
                let cause = format_args!("{self} could have the day or the month first");
                unsettled(cause, "date_order", "day-first|month-first")
            }
            Value::Uncomputed => Error::invalid(
                "this formula has no stored value, or only a placeholder; open the workbook in a spreadsheet, \
                 let it calculate and save it",
            ),
            _ => Error::invalid(format!("expected {what}, found {self}")),
        }
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_blank() { f.write_str("a blank") } else { f.write_str(&quoted(&self.text)) }
    }
}

/// A user's text, made short and safe for a message.
pub(crate) fn quoted(text: &str) -> String {
    let short: String = text.chars().take(60).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("\"{short}{}\"", if text.chars().nth(60).is_some() { "…" } else { "" })
}
