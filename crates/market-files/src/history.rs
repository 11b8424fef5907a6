//! A history of zero curves.

use crate::notes::Notes;
use crate::options::{outside_a_market, unsettled};
use crate::sheet::{self, Cell, Number, Purpose, Row, Term, Value};
use crate::table::{Column, Hints, Role, Table, tables};
use crate::units::{Label, Scale};
use crate::{Compounding, ReadOptions};
use core_types::wording::counted;
use core_types::{Date, Error, Result, ensure};
use std::path::Path;

/// Zero curves, one a day.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct History {
    /// The days, in increasing order.
    pub dates: Vec<Date>,
    /// The pillars' terms in years, in increasing order.
    pub times: Vec<f64>,
    /// Continuous zero rates in decimals: `rates[day][pillar]`.
    pub rates: Vec<Vec<f64>>,
    /// Every inference made and everything passed over, each with its file and place.
    pub inferences: Vec<String>,
}

/// Reads a table with a date in each row and a zero rate under each term. A day that lacks a rate is passed over.
pub fn read_history(path: impl AsRef<Path>, options: &ReadOptions) -> Result<History> {
    read(path.as_ref(), options).map_err(outside_a_market)
}

fn read(path: &Path, options: &ReadOptions) -> Result<History> {
    let mut notes = Notes::default();
    let sheets = sheet::read(path, options, Purpose::History, &mut notes)?;
    let mut found = Vec::new();
    for sheet in &sheets {
        let is_history = |table: &Table| table.columns.iter().any(|c| c.role.is_grid()) && day_column(table).is_some();
        found.extend(tables(sheet, Hints::of(&sheet.name), &mut notes)?.into_iter().filter(is_history));
    }
    match &found[..] {
        [table] => history(table, options, notes),
        [] => Err(Error::invalid("found no history; expected a header such as `date,3M,1Y,10Y`, then a row a day")
            .at(path.display())),
        [first, second, ..] if std::ptr::eq(first.sheet, second.sheet) => {
            Err(Error::invalid("a second table starts here; a history is one table")
                .at(second.sheet.row_place(second.rows[0])))
        }
        _ => Err(unsettled("several sheets hold a history", "sheet", "NAME").at(path.display())),
    }
}

fn day_column<'a>(table: &'a Table) -> Option<&'a Column> {
    let is_day = |cell: &Cell| cell.date().is_some() || cell.value == Value::UnclearDate;
    table.columns.iter().find(|column| !column.role.is_grid() && table.cells(column).any(is_day))
}

/// The columns of rates with their terms in years, shortest first.
fn pillars<'a>(table: &'a Table) -> Result<Vec<(f64, &'a Column)>> {
    let years = |cell: &Cell| match cell.value {
        Value::Term(Term::Months(months)) => Ok(f64::from(months) / 12.0),
        Value::Term(Term::Days(days)) => Ok(f64::from(days) / 365.0),
        Value::Number(Number { value, unit: None }) => Ok(value),
        _ => Err(cell.expected("a term such as 3M or 10Y")),
    };
    let mut pillars = Vec::new();
    for column in table.with(Role::AtTerm).chain(table.with(Role::AtStrike)) {
        let time =
            table.read(table.header, column, |cell| ensure::within("a term in years", years(cell)?, 1e-3, 120.0))?;
        if pillars.iter().any(|(earlier, _)| *earlier == time) {
            return Err(
                Error::invalid(format!("the term {} is there twice", column.heading)).at(table.heading_place(column))
            );
        }
        pillars.push((time, column));
    }
    pillars.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(pillars)
}

fn history(table: &Table, options: &ReadOptions, mut notes: Notes) -> Result<History> {
    let (place, pillars) = (table.place(), pillars(table)?);
    let dates = day_column(table).ok_or_else(|| Error::invalid("a history needs a column of dates").at(&place))?;
    table.refuse_strays(&mut notes)?;
    table.report_unused_columns(|column| column.role.is_grid() || column.index == dates.index, &mut notes);

    let (mut days, mut gaps) = (Vec::<(Date, Vec<Number>, &Row)>::new(), Vec::new());
    for row in &table.rows {
        let date = table.read(row, dates, |cell| cell.date().ok_or_else(|| cell.expected("a date")))?;
        // Central banks mark a holiday with a dot or with `ND`.
        let is_hole = |cell: &Cell| cell.value == Value::NotANumber || [".", "ND"].contains(&cell.text.as_str());
        let rate = |cell: &Cell| if is_hole(cell) { Ok(None) } else { cell.number("a rate") };
        let rates = pillars.iter().map(|(_, column)| table.read(row, column, rate)).collect::<Result<Vec<_>>>()?;
        match rates.into_iter().collect() {
            Some(rates) => days.push((date, rates, row)),
            None => gaps.push(row),
        }
    }
    if let Some(first) = gaps.first() {
        let count = counted(gaps.len(), "day");
        notes.infer(
            table.sheet.row_place(first),
            format_args!("passed over {count} with a missing rate, starting here"),
        );
    }
    days.sort_by_key(|(date, ..)| *date);
    if let Some([(date, _, first), (.., second)]) = days.windows(2).find(|d| d[0].0 == d[1].0 && d[0].1 != d[1].1) {
        let cause = format!("{date} has other rates at {}; keep one", table.sheet.row_place(first));
        return Err(Error::invalid(cause).at(table.sheet.row_place(second)));
    }
    let before = days.len();
    days.dedup_by_key(|(date, ..)| *date);
    if days.len() < before {
        notes.infer(&place, format_args!("passed over {}", counted(before - days.len(), "repeated day")));
    }
    if days.is_empty() {
        return Err(Error::invalid("no day has a rate under every term; remove the columns with holes").at(&place));
    }

    let numbers: Vec<Number> = days.iter().flat_map(|(_, rates, _)| rates).copied().collect();
    let label = Label { unit: table.hints.unit, is_believed: false };
    let unit = Scale::RATES.settle(&numbers, label, options.rate_unit, &place, &mut notes)?;
    let compounding = options.compounding.or(table.hints.compounding).unwrap_or(Compounding::Continuous);
    notes.infer(&place, format_args!("zero rates are {compounding} (--compounding changes it)"));
    let continuous = |(_, rates, row): &(Date, Vec<Number>, &Row)| {
        let rate = |(rate, (time, column)): (&Number, &(f64, &Column))| {
            let rate = compounding.to_continuous(rate.decimal(unit), *time);
            table.read(row, column, |_| ensure::within("a rate, in decimals,", rate, -0.2, 1.0))
        };
        rates.iter().zip(&pillars).map(rate).collect::<Result<Vec<f64>>>()
    };
    Ok(History {
        dates: days.iter().map(|(date, ..)| *date).collect(),
        times: pillars.iter().map(|(time, _)| *time).collect(),
        rates: days.iter().map(continuous).collect::<Result<_>>()?,
        inferences: [notes.warnings(), notes.inferences].concat(),
    })
}
