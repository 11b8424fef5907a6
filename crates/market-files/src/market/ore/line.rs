//! One line of the file: `date KEY value`, in decimals.

use crate::DateOrder;
use crate::sheet::{Cell, Locale, Term, Value, quoted};
use core_types::{Date, Error, Result};

const SEPARATORS: [char; 4] = [',', ';', '\t', ' '];

pub(super) struct Line<'a> {
    file: &'a str,
    pub number: usize,
    pub date: Date,
    pub key: &'a str,
    value: &'a str,
    locale: Locale,
}

/// The engine reads `05-03-2024` as 5 March.
pub(super) fn locale(order: Option<DateOrder>) -> Locale {
    Locale { order: order.or(Some(DateOrder::DayFirst)), ..Locale::PLAIN }
}

/// The lines that are neither blank nor comments, with their numbers.
pub(super) fn content(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let is_blank = |line: &str| line.trim_matches(SEPARATORS).is_empty();
    (1..).zip(text.lines().map(str::trim)).filter(move |(_, line)| !is_blank(line) && !line.starts_with('#'))
}

pub(super) fn term(text: &str) -> Option<Term> {
    Term::parse(&text.to_lowercase())
}

impl<'a> Line<'a> {
    pub fn parse(file: &'a str, number: usize, text: &'a str, locale: Locale) -> Option<Self> {
        let fields = text.split(SEPARATORS).map(|field| field.trim_matches('"')).filter(|field| !field.is_empty());
        let fields: Vec<&str> = fields.take_while(|field| !field.starts_with('#')).take(4).collect();
        let [date, key, value] = fields[..] else { return None };
        let date = Cell::parse(date, locale).date()?;
        let is_key = key.starts_with(char::is_alphabetic) && key.matches('/').count() >= 2;
        is_key.then_some(Self { file, number, date, key, value, locale })
    }

    pub fn place(&self) -> String {
        format!("{}: line {}", self.file, self.number)
    }

    /// The key's parts in upper case.
    pub fn parts(&self) -> Vec<String> {
        self.key.split('/').map(str::to_uppercase).collect()
    }

    pub fn number(&self, text: &str) -> Result<f64> {
        let number = text.parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| self.expected("a number", text))
    }

    pub fn value(&self) -> Result<f64> {
        self.number(self.value)
    }

    pub fn term(&self, text: &str) -> Result<Term> {
        term(text).ok_or_else(|| self.expected("a term", text))
    }

    /// The date that a term or a date in the key names.
    pub fn maturity(&self, text: &str) -> Result<Date> {
        let cell = Cell::parse(text, self.locale);
        match cell.value {
            Value::Term(term) => term.after(self.date).map_err(|error| error.at(self.place())),
            _ => cell.date().ok_or_else(|| self.expected("a term or a date", text)),
        }
    }

    pub fn flag(&self, text: &str) -> Result<bool> {
        match text {
            "1" | "TRUE" | "Y" | "YES" => Ok(true),
            "0" | "FALSE" | "N" | "NO" => Ok(false),
            _ => Err(self.expected("1 or 0", text)),
        }
    }

    pub fn expected(&self, what: &str, found: &str) -> Error {
        Error::invalid(format!("expected {what}, found {}", quoted(found))).at(self.place())
    }
}
