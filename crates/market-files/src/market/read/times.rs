//! From the terms and dates of a table to an instrument.

use super::Context;
use crate::choices::{TableKind, TimeUnit};
use crate::curve::date_of;
use crate::layout::{Entry, Fact, Layout};
use crate::sheet::{Cell, Number, Term, Value};
use core_types::{Date, Error, Instrument, Result, Time};

/// A settlement lag and a weekend move a date by up to this many days.
const SLACK_DAYS: i32 = 5;

/// Takes bare numbers for years where the layout gives no unit, and says so.
pub(super) fn settle_units(entries: &[Entry], layout: &mut Layout, place: &str, context: &mut Context) {
    for fact in [Fact::Term, Fact::Expiry, Fact::Tenor, Fact::End] {
        let is_bare =
            |entry: &Entry| matches!(entry.fact(fact).value, Value::Number(_)) && entry.fact(fact).date().is_none();
        if !layout.time_units.contains_key(&fact) && entries.iter().any(is_bare) {
            context.notes.infer(place, "times without a unit are in years");
            layout.time_units.insert(fact, TimeUnit::Years);
        }
    }
}

/// The date that a cell names.
pub(super) fn date(cell: &Cell, unit: Option<TimeUnit>, today: Date) -> Result<Date> {
    let unit = unit.unwrap_or(TimeUnit::Years);
    match (cell.value, cell.date().filter(|_| unit == TimeUnit::Years)) {
        (Value::Date(date), _) | (_, Some(date)) => Ok(date),
        (Value::Term(term), _) => term.after(today),
        (Value::Number(Number { value, unit: None }), _) => match unit {
            TimeUnit::Years => date_of(today, Time::Years(value)),
            TimeUnit::Months => date_of(today, Time::Years(value / 12.0)),
            TimeUnit::Days if (0.0..65_536.0).contains(&value) => Term::Days(value.round() as u16).after(today),
            TimeUnit::Days => Err(cell.expected("a number of days")),
        },
        _ => Err(cell.expected("a term such as 18M, or a date")),
    }
}

/// The whole months from `today` that a cell names, or none if it falls between them.
pub(in crate::market) fn months(cell: &Cell, unit: Option<TimeUnit>, today: Date) -> Result<Option<u32>> {
    let date = date(cell, unit, today)?;
    if date < today {
        return Err(Error::invalid(format!("{date} is before {today}")));
    }
    let nearest = (today.years_until(date) * 12.0).round() as u32;
    let slack = if nearest == 0 { 0 } else { SLACK_DAYS };
    let on_the_calendar = (today.add_months(nearest as i32)?.days_until(date).abs() <= slack).then_some(nearest);
    let is_in_days = match cell.value {
        Value::Term(term) => matches!(term, Term::Days(_)),
        Value::Number(_) => unit == Some(TimeUnit::Days),
        _ => false,
    };
    let days = today.days_until(date) as u32;
    // Systems label a year 360D or 365D, and a month 30D, whatever the calendar has.
    Ok(match () {
        () if !is_in_days => on_the_calendar,
        () if days.is_multiple_of(365) => Some(days / 365 * 12),
        () if days.is_multiple_of(360) => Some(days / 30),
        () if on_the_calendar.is_some_and(|months| months % 3 == 0) => on_the_calendar,
        () => days.is_multiple_of(30).then_some(days / 30).or(on_the_calendar),
    })
}

/// The instrument of a quote, or none if its times are not whole months.
pub(super) fn instrument(entry: Entry, layout: &Layout, context: &Context) -> Result<Option<Instrument>> {
    let months_of = |fact: Fact| {
        entry.read(fact, |cell| match (cell.value, fact) {
            (Value::Pair(expiry, _), Fact::Expiry) if layout.has(Fact::Tenor) => Ok(Some(expiry)),
            (Value::Pair(_, tenor), Fact::Tenor) => Ok(Some(tenor)),
            _ => months(cell, layout.time_units.get(&fact).copied(), context.conventions.date),
        })
    };
    if layout.has(Fact::Term) {
        return Ok(months_of(Fact::Term)?.map(|term| Instrument::Cap { term }));
    }
    let Some(expiry) = months_of(Fact::Expiry)? else { return Ok(None) };
    let until_the_end = |fact| match months_of(fact)? {
        Some(end) if end <= expiry => {
            entry.read(fact, |cell| Err(Error::invalid(format!("the end, {cell}, is not after the expiry"))))
        }
        end => Ok(end.map(|end| end - expiry)),
    };
    let counts_days = layout.time_units.get(&Fact::Tenor) == Some(&TimeUnit::Days);
    let length = match () {
        () if layout.has(Fact::End) => until_the_end(Fact::End)?,
        () if !layout.has(Fact::Tenor) => return Ok(Some(Instrument::Caplet { expiry })),
        // A date for a tenor is the swap's end.
        () if entry.fact(Fact::Tenor).date().is_some() && !counts_days => until_the_end(Fact::Tenor)?,
        () => months_of(Fact::Tenor)?,
    };
    let period = context.conventions.floating_months;
    length
        .map(|length| with_length(layout.kind, expiry, length, period).map_err(|error| error.at(entry.row_place())))
        .transpose()
}

/// The instrument of a quote that gives both an expiry and a length, in months.
fn with_length(kind: TableKind, expiry: u32, length: u32, period: u32) -> Result<Instrument> {
    match kind {
        TableKind::Swaptions => Ok(Instrument::Swaption { expiry, tenor: length }),
        TableKind::Caplets | TableKind::Sabr if length == period => Ok(Instrument::Caplet { expiry }),
        TableKind::Caps if expiry == 0 => Ok(Instrument::Cap { term: length }),
        // The length is then the index's, and the expiry the cap's last date.
        TableKind::Caps if length == period => Ok(Instrument::Cap { term: expiry }),
        _ => Err(Error::invalid(format!(
            "a quote starts in {expiry} months and lasts {length}; only caps that start today, and caplets on the \
             index's own {period} months, can be read"
        ))),
    }
}
