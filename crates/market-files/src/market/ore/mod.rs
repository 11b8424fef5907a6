//! The rates lines of an Open Source Risk Engine market file: `date KEY value`, in decimals.

mod curves;
mod vols;

use super::Context;
use crate::notes::{Notes, counted};
use crate::options::unsettled;
use crate::sheet::{Cell, Locale, Term, Value, clean, quoted};
use crate::{Conventions, MarketFile, ReadOptions};
use core_types::{Date, Error, Result};
use std::collections::{BTreeMap, BTreeSet};

const MAX_LINES: usize = 1_000_000;

/// One line of the file.
struct Line<'a> {
    file: &'a str,
    number: usize,
    date: Date,
    key: &'a str,
    value: &'a str,
}

impl<'a> Line<'a> {
    fn parse(file: &'a str, number: usize, text: &'a str) -> Option<Self> {
        let fields =
            text.split([',', ';', '\t', ' ']).map(|field| field.trim_matches('"')).filter(|field| !field.is_empty());
        let [date, key, value] = fields.take(4).collect::<Vec<_>>()[..] else { return None };
        let date = Cell { text: String::new(), value: Value::parse(&clean(date), Locale::PLAIN) }.date()?;
        (key.starts_with(char::is_alphabetic) && key.matches('/').count() >= 2).then_some(Self {
            file,
            number,
            date,
            key,
            value,
        })
    }

    fn place(&self) -> String {
        format!("{}: line {}", self.file, self.number)
    }

    /// The key's parts in upper case.
    fn parts(&self) -> Vec<String> {
        self.key.split('/').map(str::to_uppercase).collect()
    }

    fn number(&self, text: &str) -> Result<f64> {
        let number = text.parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| Error::invalid(format!("expected a number, found {}", quoted(text))).at(self.place()))
    }

    fn value(&self) -> Result<f64> {
        self.number(self.value)
    }

    fn term(&self, text: &str) -> Result<Term> {
        term(text).ok_or_else(|| Error::invalid(format!("expected a term, found {}", quoted(text))).at(self.place()))
    }
}

fn term(text: &str) -> Option<Term> {
    Term::parse(&text.to_lowercase())
}

/// The lines that are neither blank nor comments, with their numbers.
fn content(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let is_blank = |line: &str| line.trim_matches([',', ';', '\t', ' ']).is_empty();
    (1..).zip(text.lines().map(str::trim)).filter(move |(_, line)| !is_blank(line) && !line.starts_with('#'))
}

pub(super) fn is_market_file(text: &str) -> bool {
    content(text).take(5).any(|(number, line)| Line::parse("", number, line).is_some())
}

/// Counts the lines left out, by reason.
#[derive(Default)]
struct Skipped(BTreeMap<String, (String, usize)>);

impl Skipped {
    fn add(&mut self, line: &Line, reason: impl Into<String>) {
        self.0.entry(reason.into()).or_insert_with(|| (line.place(), 0)).1 += 1;
    }
}

pub(super) fn read(text: &str, file: &str, options: &ReadOptions, mut notes: Notes) -> Result<MarketFile> {
    let mut lines = Vec::new();
    for (number, text) in content(text) {
        match Line::parse(file, number, text) {
            _ if lines.len() == MAX_LINES => {
                return Err(Error::invalid(format!("{file}: the file is past the limit of {MAX_LINES} lines")));
            }
            Some(line) => lines.push(line),
            None if lines.is_empty() && !text.contains('/') => {
                notes.infer(format_args!("{file}: line {number}"), format_args!("passed over {}", quoted(text)))
            }
            None => {
                return Err(Error::invalid(format!(
                    "{file}: line {number}: expected a date, a key and a value, found {}",
                    quoted(text)
                )));
            }
        }
    }
    let dates: BTreeSet<Date> = lines.iter().map(|line| line.date).collect();
    let listed = dates.iter().take(5).map(Date::to_string).collect::<Vec<_>>().join(", ");
    let date = match (options.date, dates.first()) {
        (Some(date), _) if dates.contains(&date) => date,
        (None, Some(date)) if dates.len() == 1 => *date,
        (Some(date), _) => {
            return Err(Error::invalid(format!("{file}: no line is dated {date}; the file has {listed}")));
        }
        (None, _) => {
            return Err(unsettled(format_args!("the file has several dates: {listed}"), "date", "YYYY-MM-DD").at(file));
        }
    };
    let options = &options.clone().date(date);
    let conventions = Conventions::new(options).map_err(|error| error.at(file))?;

    let mut skipped = Skipped::default();
    let (mut rates, mut volatilities) = (Vec::new(), Vec::new());
    for line in &lines {
        let parts = line.parts();
        match parts[0].as_str() {
            _ if line.date != date => skipped.add(line, "for other dates"),
            "ZERO" | "DISCOUNT" | "MM" | "IR_SWAP" | "CAPFLOOR" | "SWAPTION" if parts[2] != conventions.currency() => {
                skipped.add(line, "in other currencies");
            }
            "ZERO" | "DISCOUNT" | "MM" | "IR_SWAP" => rates.push(line),
            "CAPFLOOR" | "SWAPTION" => volatilities.push(line),
            "FRA" | "IMM_FRA" | "MM_FUTURE" | "OI_FUTURE" => skipped.add(line, "of futures and FRAs"),
            _ => skipped.add(line, "of other instruments"),
        }
    }
    let mut context = Context { options, conventions, notes: &mut notes };
    let curves = curves::read(&rates, file, &mut skipped, &mut context)?;
    let quotes = vols::read(&volatilities, &mut skipped, &context)?;
    if quotes.len() == 0 {
        return Err(Error::invalid(format!(
            "{file}: there are no CAPFLOOR or SWAPTION volatilities for {}",
            conventions.index
        )));
    }
    for (reason, (first, count)) in skipped.0 {
        notes.infer(first, format_args!("passed over {} {reason}, starting here", counted(count, "line")));
    }
    MarketFile::assemble(options, curves, quotes, notes)
}

/// Whether a name in a key, such as `SOFR` or `USD-SOFR`, is the index's.
fn names_index(name: &str, conventions: &Conventions) -> bool {
    name.replace("ESTER", "ESTR").contains(conventions.family())
}

/// How keys write the index's tenor: `1D` for an overnight rate, else its period.
fn index_tenor(conventions: &Conventions) -> Term {
    let is_term_rate = conventions.family().ends_with("IBOR");
    if is_term_rate { Term::Months(conventions.floating_months) } else { Term::Days(1) }
}
