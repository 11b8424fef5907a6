//! The rates lines of an Open Source Risk Engine market file, as its user guide gives them ("Market Data").

mod choice;
mod curves;
mod forwards;
mod line;
mod vols;

use super::{Context, settings};
use crate::notes::{Notes, Tally};
use crate::options::unsettled;
use crate::sheet::{Term, quoted};
use crate::{Conventions, MarketFile, ReadOptions};
use core_types::wording::listed;
use core_types::{Date, Error, Result};
use line::{Line, content, locale};
use std::collections::{BTreeMap, BTreeSet};

const MAX_LINES: usize = 1_000_000;

pub(super) fn is_market_file(text: &str) -> bool {
    content(text).take(5).any(|(number, line)| Line::parse("", number, line, locale(None)).is_some())
}

/// Counts the lines left out, by reason.
#[derive(Default)]
struct Skipped(BTreeMap<String, Tally>);

impl Skipped {
    fn add(&mut self, line: &Line, reason: impl Into<String>) {
        self.0.entry(reason.into()).or_default().add(|| line.place());
    }

    fn report(self, notes: &mut Notes) {
        for (reason, lines) in self.0 {
            if let Some((first, count)) = lines.summary("line") {
                notes.pass_over(first, format_args!(" {count} {reason}, starting here"));
            }
        }
    }
}

pub(super) fn read(text: &str, file: &str, options: &ReadOptions, notes: &mut Notes) -> Result<MarketFile> {
    let lines = lines(text, file, options, notes)?;
    let date = market_date(&lines, options).map_err(|error| error.at(file))?;
    let options = &options.clone().date(date);
    let conventions = Conventions::new(options).map_err(|error| error.at(file))?;

    let mut skipped = Skipped::default();
    let (mut rates, mut forwards, mut volatilities) = (Vec::new(), Vec::new(), Vec::new());
    for line in &lines {
        let parts = line.parts();
        let currency = parts.get(if parts[0] == "BASIS_SWAP" { 4 } else { 2 });
        let wanted = match parts[0].as_str() {
            "ZERO" | "DISCOUNT" | "MM" | "IR_SWAP" | "BASIS_SWAP" => Ok(&mut rates),
            "CAPFLOOR" | "SWAPTION" => Ok(&mut volatilities),
            "FRA" | "IMM_FRA" | "MM_FUTURE" | "OI_FUTURE" => Ok(&mut forwards),
            _ => Err("of other instruments"),
        };
        match wanted {
            _ if line.date != date => skipped.add(line, "for other dates"),
            Err(reason) => skipped.add(line, reason),
            Ok(_) if currency.is_none_or(|it| it != conventions.currency()) => skipped.add(line, "in other currencies"),
            Ok(list) => list.push(line),
        }
    }
    let mut context = Context { options, conventions, notes };
    let found = curves::read(&rates, &forwards, file, &mut skipped, &mut context)
        .and_then(|curves| Ok((curves, vols::read(&volatilities, &mut skipped, &mut context)?)));
    skipped.report(context.notes);
    let (curves, quotes) = found?;
    if quotes.len() == 0 {
        let cause = format!("there are no CAPFLOOR or SWAPTION volatilities for {}", conventions.index);
        return Err(Error::invalid(cause).at(file));
    }
    settings::finish(curves, quotes, &[], file, &mut context)
}

fn lines<'a>(text: &'a str, file: &'a str, options: &ReadOptions, notes: &mut Notes) -> Result<Vec<Line<'a>>> {
    let mut lines = Vec::new();
    for (number, text) in content(text) {
        let place = format_args!("{file}: line {number}");
        match Line::parse(file, number, text, locale(options.date_order)) {
            _ if lines.len() == MAX_LINES => {
                return Err(Error::invalid(format!("the file is past the limit of {MAX_LINES} lines")).at(file));
            }
            Some(line) => lines.push(line),
            None if lines.is_empty() && !text.contains('/') => {
                notes.infer(place, format_args!("passed over {}", quoted(text)))
            }
            None => {
                return Err(
                    Error::invalid(format!("expected a date, a key and a value, found {}", quoted(text))).at(place)
                );
            }
        }
    }
    Ok(lines)
}

fn market_date(lines: &[Line], options: &ReadOptions) -> Result<Date> {
    let dates = Vec::from_iter(lines.iter().map(|line| line.date).collect::<BTreeSet<Date>>());
    match (options.date, &dates[..]) {
        (Some(date), _) if dates.contains(&date) => Ok(date),
        (None, [date]) => Ok(*date),
        (Some(date), _) => Err(Error::invalid(format!("no line is dated {date}; the file has {}", listed(&dates, 5)))),
        (None, _) => {
            Err(unsettled(format_args!("the file has several dates: {}", listed(&dates, 5)), "date", "YYYY-MM-DD"))
        }
    }
}

const OVERNIGHT: Term = Term::Days(1);

/// How keys write the index's tenor.
fn index_tenor(conventions: &Conventions) -> Term {
    conventions.term_months().map_or(OVERNIGHT, Term::Months)
}
