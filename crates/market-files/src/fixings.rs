//! Past fixings: a plain table, or a download from the New York Fed, the ECB or the Bank of England.

use crate::index_name::IndexName;
use crate::notes::Notes;
use crate::options::outside_a_market;
use crate::sheet::{self, Cell, Number, Purpose, Row, Sheet, Term, Value};
use crate::table::{Words, unit_named};
use crate::units::{Label, Scale};
use crate::{DateOrder, ReadOptions, Unit};
use core_types::{Error, Result, Time};
use schedules::Fixings;
use std::path::Path;

const DATE_HEADINGS: [&str; 6] = ["effective date", "date", "fixing date", "observation date", "time period", "day"];
const RATE_HEADINGS: [&str; 5] = ["rate", "fixing", "obs value", "value", "fixing rate"];
/// Headings of a column that says which series each row is of.
const SERIES_HEADINGS: [&str; 3] = ["rate type", "index", "key"];
/// The banks' codes for their overnight rates, in lower case.
const SERIES_CODES: [(&str, &str); 2] = [("eu000a2x2a25.wt", "ESTR"), ("iudsoia", "SONIA")];

/// Which column is what.
struct Columns {
    date: usize,
    rate: usize,
    series: Option<usize>,
    tenor: Option<usize>,
    /// The unit that the heading states, or that the bank publishes in.
    unit: Option<Unit>,
    is_the_feds: bool,
}

/// Reads past fixings from a CSV or TSV file or a workbook.
///
/// A plain table has the columns `date` and `rate`. With a `tenor`, a row is a swap rate's fixing; with an `index`, it
/// serves that index alone. The downloads of the New York Fed, the ECB and the Bank of England read as they come.
pub fn read_fixings(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Fixings> {
    read(path.as_ref(), options).map_err(outside_a_market)
}

fn read(path: &Path, options: &ReadOptions) -> Result<Fixings> {
    let notes = &mut Notes::default();
    // The `sheet` setting is for the trades.
    let options = &ReadOptions { sheet: None, ..options.clone() };
    let sheets = sheet::read(path, options, Purpose::History, notes)?;
    let mut tables: Vec<_> = sheets.iter().filter_map(|sheet| Some((sheet, header(sheet)?))).collect();
    if tables.iter().any(|(sheet, _)| sheet.is_named("fixings")) {
        tables.retain(|(sheet, _)| sheet.is_named("fixings"));
    }
    match &tables[..] {
        // The days of a short download may not show which comes first.
        [(_, (_, columns))] if columns.is_the_feds && options.date_order.is_none() => {
            read(path, &options.clone().date_order(DateOrder::MonthFirst))
        }
        [(sheet, (header, columns))] => rows(sheet, *header, columns, options, notes),
        [] => Err(Error::invalid("found no header with a date and one rate, such as `date,rate`").at(path.display())),
        _ => {
            Err(Error::invalid("several sheets could hold the fixings; name one of them `fixings`").at(path.display()))
        }
    }
}

/// A heading's words, and the unit that ends them.
fn heading(cell: &Cell) -> (String, Option<Unit>) {
    let mut words = Words::of(&cell.text).0;
    let unit = words.last().and_then(|word| unit_named(word));
    words.truncate(words.len() - usize::from(unit.is_some()));
    (words.join(" "), unit)
}

fn coded(cell: &Cell) -> Option<&'static str> {
    SERIES_CODES.iter().find(|(code, _)| cell.text.to_lowercase().contains(code)).map(|(_, family)| *family)
}

fn header(sheet: &Sheet) -> Option<(usize, Columns)> {
    let columns = |(position, row): (usize, &Row)| {
        let named =
            |names: &[&str]| names.iter().find_map(|name| row.cells.iter().position(|cell| heading(cell).0 == *name));
        let date = named(&DATE_HEADINGS)?;
        let is_numeric = |column: &usize| {
            *column != date && sheet.rows[position + 1..].iter().any(|row| row.cell(*column).value.is_numeric())
        };
        let numeric: Vec<usize> = row.filled().map(|(column, _)| column).filter(is_numeric).collect();
        let only_number = numeric.first().copied().filter(|_| numeric.len() == 1);
        let by_code = row.cells.iter().position(|cell| coded(cell).is_some());
        let rate = by_code.or(named(&RATE_HEADINGS)).or(only_number)?;
        let is_the_feds = named(&["effective date"]).and(named(&["rate type"])).is_some();
        let is_a_banks = is_the_feds || by_code.is_some() || named(&["time period"]).is_some();
        let unit = heading(row.cell(rate)).1.or(is_a_banks.then_some(Unit::Percent));
        Some((
            position,
            Columns { date, rate, series: named(&SERIES_HEADINGS), tenor: named(&["tenor"]), unit, is_the_feds },
        ))
    };
    sheet.rows.iter().enumerate().take(200).filter(|(_, row)| !row.is_comment()).find_map(columns)
}

fn rows(sheet: &Sheet, header: usize, columns: &Columns, options: &ReadOptions, notes: &mut Notes) -> Result<Fixings> {
    let (heading, mut found) = (sheet.rows[header].cell(columns.rate), Vec::<(&Row, Number)>::new());
    for row in sheet.rows[header + 1..].iter().filter(|row| !row.is_comment()) {
        let in_its_cell = |error: Error| error.at(sheet.cell_place(row, columns.rate));
        // A holiday has no rate, and neither has a row of the Fed's averages or a footnote.
        found.extend(row.cell(columns.rate).number("a rate").map_err(in_its_cell)?.map(|rate| (row, rate)));
    }
    if found.is_empty() {
        return Err(Error::invalid("there is no fixing under the header").at(&sheet.place));
    }
    let numbers: Vec<Number> = found.iter().map(|(_, rate)| *rate).collect();
    let label = Label { unit: columns.unit, is_believed: true };
    let unit = Scale::RATES.settle(&numbers, label, options.rate_unit, &sheet.place, notes)?;
    let whole_tables = coded(heading).or(IndexName::of(&heading.text).family).unwrap_or_default();

    let mut fixings = Fixings::default();
    for (row, rate) in found {
        let series = columns.series.map(|column| row.cell(column)).filter(|cell| !cell.is_blank());
        if series.is_some_and(is_another_ecb_statistic) {
            continue;
        }
        let series = series.map_or(whole_tables, |cell| coded(cell).unwrap_or(&cell.text));
        let at = |column: usize| move |error: Error| error.at(sheet.cell_place(row, column));
        let date = row.cell(columns.date);
        let date = date.date().ok_or_else(|| date.expected("a date")).map_err(at(columns.date))?;
        let tenor = columns.tenor.map(|column| swap_tenor(row.cell(column)).map_err(at(column))).transpose()?;
        fixings.insert(series, tenor.flatten(), date, rate.decimal(unit)).map_err(at(columns.rate))?;
    }
    Ok(fixings)
}

/// The ECB publishes volumes and percentiles under keys like its rate's.
fn is_another_ecb_statistic(key: &Cell) -> bool {
    key.text.starts_with("EST.") && coded(key).is_none()
}

/// None for the index itself.
fn swap_tenor(cell: &Cell) -> Result<Option<Time>> {
    match cell.value {
        Value::Blank | Value::Term(Term::Days(1) | Term::Months(..12)) => Ok(None),
        Value::Term(Term::Months(months)) => Ok(Some(Time::Months(months))),
        _ => Err(cell.expected("a swap's tenor, such as 10Y")),
    }
}
