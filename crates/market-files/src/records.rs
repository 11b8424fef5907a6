//! Rows of named fields, such as trades kept in a spreadsheet.

use crate::notes::Notes;
use crate::options::{outside_a_market, unsettled};
use crate::sheet::{self, Cell, Number, Purpose, Row, Sheet, Term, Value, clean};
use crate::table::{Words, is_total, unit_named};
use crate::{ReadOptions, Unit};
use core_types::{Date, Error, Result, Strike, Time};
use std::path::Path;

const MAX_RECORDS: usize = 100_000;

/// What a cell holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Field {
    /// A finite number, in decimals if it was written with `%` or `bp`.
    Number(f64),
    /// A date.
    Date(Date),
    /// Anything else, such as `payer`, `5Y` or `atm+50bp`.
    Text(String),
}

/// One row of a table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// Where it stands, such as `trades.csv: line 7`.
    pub place: String,
    /// Its cells that are not blank, each under its column's name in `snake_case`.
    pub fields: Vec<(String, Field)>,
}

/// A row in which any cell may be unreadable, so that one bad trade need not hide the next.
#[derive(Debug)]
pub struct RawRecord {
    /// Where it stands.
    pub place: String,
    /// Its cells that are not blank. One that has no heading is an error under an empty name.
    pub fields: Vec<(String, Result<Field>)>,
    /// The cells that have a heading, as they were typed.
    texts: Vec<(String, String)>,
}

impl RawRecord {
    /// The cell under a heading as it was typed, so that a name such as `007` stays one.
    pub fn text(&self, key: &str) -> Option<&str> {
        self.texts.iter().find(|(heading, _)| heading == key).map(|(_, text)| text.as_str())
    }
}

/// Reads the rows under the header that has a `type` column, in a CSV or TSV file or a workbook.
///
/// The `id` column is always text. A heading's unit, as in `Strike (%)`, applies to its numbers and leaves its name.
/// Titles above the header, totals, rows that start with `#` and repeats of the header are passed over.
pub fn read_records(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Vec<Record>> {
    let whole = |RawRecord { place, fields, .. }| {
        let fields = fields.into_iter().map(|(key, field): (String, Result<Field>)| Ok((key, field?)));
        Ok(Record { place, fields: fields.collect::<Result<_>>()? })
    };
    read_raw_records(path.as_ref(), options)?.0.into_iter().map(whole).collect()
}

/// The same rows, and the warnings about the file.
pub fn read_raw_records(path: &Path, options: &ReadOptions) -> Result<(Vec<RawRecord>, Vec<String>)> {
    read_raw_records_of(&TRADES, path, options)
}

/// What tells one sort of table from any other.
pub struct RecordSort {
    /// A column that every such table has, and every row of it fills.
    pub column: &'static str,
    /// A header, for a message.
    pub example: &'static str,
    /// The sheet that is preferred, in a workbook with several such tables.
    pub sheet: &'static str,
}

const TRADES: RecordSort = RecordSort { column: "type", example: "id,type,start,end,strike", sheet: "trades" };

/// The same for any sort of table.
pub fn read_raw_records_of(
    sort: &RecordSort,
    path: &Path,
    options: &ReadOptions,
) -> Result<(Vec<RawRecord>, Vec<String>)> {
    let mut notes = Notes::default();
    let records = read(sort, path, options, &mut notes).map_err(outside_a_market)?;
    Ok((records, notes.warnings()))
}

fn read(sort: &RecordSort, path: &Path, options: &ReadOptions, notes: &mut Notes) -> Result<Vec<RawRecord>> {
    let RecordSort { column, example, sheet: preferred } = *sort;
    let sheets = sheet::read(path, options, Purpose::Trades, notes)?;
    let mut found: Vec<(&Sheet, usize)> =
        sheets.iter().filter_map(|sheet| Some((sheet, header(sheet, column)?))).collect();
    if found.iter().any(|(sheet, _)| sheet.is_named(preferred)) {
        for (other, _) in found.extract_if(.., |(sheet, _)| !sheet.is_named(preferred)) {
            notes.pass_over_with_warning(
                &other.place,
                format!(" in favour of the sheet named {preferred} (--sheet chooses)"),
            );
        }
    }
    match found[..] {
        [(sheet, header)] => records(sheet, column, &sheet.rows[header], &sheet.rows[header + 1..]),
        [] => {
            Err(Error::invalid(format!("found no header with a `{column}` column, such as `{example}`"))
                .at(path.display()))
        }
        _ => {
            let names = found.iter().map(|(sheet, _)| sheet.name.as_str()).collect::<Vec<_>>().join(", ");
            Err(unsettled(format_args!("several sheets have a `{column}` column: {names}"), "sheet", "NAME")
                .at(path.display()))
        }
    }
}

/// The rows of one sheet, if it has such a header.
pub(crate) fn of_sheet(sheet: &Sheet) -> Result<Option<Vec<RawRecord>>> {
    header(sheet, "type")
        .map(|header| records(sheet, "type", &sheet.rows[header], &sheet.rows[header + 1..]))
        .transpose()
}

/// A heading in `snake_case`, and the unit that ends it.
fn key(heading: &Cell) -> (String, Unit) {
    let mut words = Words::of(&heading.text).0;
    let unit = words.last().and_then(|word| unit_named(word)).filter(|_| words.len() > 1);
    words.truncate(words.len() - usize::from(unit.is_some()));
    let key = match words.join("_") {
        key if key == "trade_id" || key == "trade_type" => key.replace("trade_", ""),
        key => key,
    };
    (key, unit.unwrap_or(Unit::Decimal))
}

/// The position of the header. A title such as `Type,Portfolio` may come before it, so the widest wins.
fn header(sheet: &Sheet, column: &str) -> Option<usize> {
    let is_header = |row: &Row| row.filled().any(|(_, cell)| cell.value == Value::Text && key(cell).0 == column);
    let candidates = sheet.rows.iter().enumerate().take(200).filter(|(_, row)| is_header(row));
    candidates.rev().max_by_key(|(_, row)| (!row.is_comment(), row.filled().count())).map(|(position, _)| position)
}

fn records(sheet: &Sheet, main_column: &str, header: &Row, rows: &[Row]) -> Result<Vec<RawRecord>> {
    if rows.len() > MAX_RECORDS {
        return Err(
            Error::invalid(format!("there are {} rows; the limit is {MAX_RECORDS}", rows.len())).at(&sheet.place)
        );
    }
    let mut keys: Vec<(String, Unit)> = header.cells.iter().map(key).collect();
    let is_repeat = |i: &usize| !keys[*i].0.is_empty() && keys[..*i].iter().any(|(key, _)| *key == keys[*i].0);
    if let Some(i) = (0..keys.len()).find(is_repeat) {
        return Err(Error::invalid(format!("a second column is named `{}`", keys[i].0)).at(sheet.cell_place(header, i)));
    }
    let kind = keys.iter().position(|(key, _)| key == main_column).unwrap_or(0);
    // Units may have a line of their own under the header.
    let unit = |cell: &Cell| unit_named(clean(&cell.text).trim_matches(['(', ')', '[', ']']));
    let is_units = |row: &&Row| row.filled().all(|(_, cell)| cell.value == Value::Missing || unit(cell).is_some());
    let units = rows.first().filter(is_units);
    for (key, cell) in keys.iter_mut().zip(units.iter().flat_map(|row| &row.cells)) {
        key.1 = unit(cell).unwrap_or(key.1);
    }
    let rows = &rows[usize::from(units.is_some())..];
    // An id such as `#17` starts a trade, where `# 17` and a line with no type start a remark.
    let is_remark = |row: &Row| {
        let could_be_id = keys[0].0 == "id" && row.cell(0).text.chars().nth(1).is_some_and(|c| c.is_ascii_digit());
        let has_type = !row.cell(kind).is_blank() && !is_total(row.cell(kind));
        (row.is_comment() && !(could_be_id && has_type)) || (!has_type && row.cells.iter().any(is_total))
    };
    let mut records = Vec::new();
    for row in rows.iter().filter(|row| !is_remark(row) && row.cells != header.cells) {
        let mut fields = Vec::new();
        for (column, cell) in row.filled() {
            match keys.get(column) {
                Some((key, unit)) if !key.is_empty() => {
                    let field = check_percent(sheet, cell, *unit).and_then(|()| field(cell, key, *unit));
                    fields.push((
                        key.clone(),
                        field.map_err(|error| outside_a_market(error.at(sheet.cell_place(row, column)))),
                    ));
                }
                // A data frame writes its row numbers in a first column with no name.
                Some(_) if column == 0 => {}
                _ => fields.push((String::new(), Err(sheet.stray(row, column)))),
            }
        }
        for (column, (key, _)) in keys.iter().enumerate().filter(|(_, (key, _))| !key.is_empty()) {
            if row.cell(column).is_blank() && !sheet.shown_at(row.line, column).is_blank() {
                let cause = "this cell is merged with the one to its left; unmerge them, and fill in each";
                fields.push((key.clone(), Err(Error::invalid(cause).at(sheet.cell_place(row, column)))));
            }
        }
        let typed = |(column, cell): (usize, &Cell)| Some((keys.get(column)?.0.clone(), cell.text.trim().to_owned()));
        records.push(RawRecord {
            place: sheet.row_place(row),
            fields,
            texts: row.filled().filter_map(typed).collect(),
        });
    }
    Ok(records)
}

/// Under a heading in percent, 0.04 may be a cell that is shown as 4%. Some formats do not say.
fn check_percent(sheet: &Sheet, cell: &Cell, unit: Unit) -> Result<()> {
    const LARGEST_RATE: f64 = 0.2;
    match cell.value {
        Value::Number(Number { value, unit: None })
            if sheet.hides_percent_formats && unit == Unit::Percent && value != 0.0 && value.abs() < LARGEST_RATE =>
        {
            Err(Error::invalid(format!(
                "{value} may be shown as a percentage, which cannot be read from this format; save the workbook as .xlsx"
            )))
        }
        _ => Ok(()),
    }
}

fn field(cell: &Cell, key: &str, unit: Unit) -> Result<Field> {
    let holds_dates = ["start", "end", "effective", "expiry", "maturity", "holidays", "exercise_dates"].contains(&key)
        || key.ends_with("date");
    let plain = clean(&cell.text);
    Ok(match (cell.value, cell.date()) {
        (Value::Uncomputed, _) => return Err(cell.expected("a value")),
        _ if key == "id" => Field::Text(cell.text.clone()),
        (Value::Date(date), _) => Field::Date(date),
        (_, Some(date)) if holds_dates => Field::Date(date),
        (Value::Number(number), _) => Field::Number(number.decimal(unit)),
        (Value::UnclearNumber | Value::UnclearDate, _) => return Err(cell.expected("a number or a date")),
        // Spellings that only this crate knows, such as `1,5Y`, become those that the others do.
        (Value::Term(Term::Months(months)), _) if cell.text.parse::<Time>().is_err() => {
            Field::Text(Time::Months(months).to_string())
        }
        (Value::Offset(number), _) if number.unit.is_some() && cell.text.parse::<Strike>().is_err() => {
            Field::Text(Strike::Offset(number.decimal(unit)).to_string())
        }
        _ if plain.is_ascii() && !cell.text.is_ascii() => Field::Text(plain),
        _ => Field::Text(cell.text.clone()),
    })
}
