//! The sheets of an xlsx workbook.

use super::{BLANK, Cell, Number, Row, Sheet, Value, check_size};
use crate::Unit;
use crate::notes::Notes;
use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use core_types::{Date, Error, Result};
use std::collections::BTreeMap;
use std::io::{self, Cursor, Read};
use std::{fmt::Display, panic};

/// The most bytes that a workbook may unpack to, and that its cells' texts may add up to.
const MAX_UNPACKED: u64 = 256 << 20;
const MAX_SHEETS: usize = 200;

pub(super) fn read(bytes: &[u8], place: &str, notes: &mut Notes) -> Result<Vec<Sheet>> {
    // The workbook parser trusts some of the indices in a file, and a damaged one must still be an error.
    let sheets = panic::catch_unwind(panic::AssertUnwindSafe(|| sheets(bytes, place, notes)));
    sheets.unwrap_or_else(|_| Err(damaged("its parts do not fit together"))).map_err(|error| error.at(place))
}

fn damaged(cause: impl Display) -> Error {
    Error::invalid(format!("not a readable xlsx workbook ({cause}); save it again as .xlsx or .csv"))
}

fn too_large() -> Error {
    Error::invalid(format!(
        "the workbook is past the limit of {} MiB unpacked or {MAX_SHEETS} sheets",
        MAX_UNPACKED >> 20
    ))
}

/// Unpacks every part to nowhere, since an archive's own account of its size may be wrong.
fn check_archive(bytes: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut room = MAX_UNPACKED;
    for i in 0..archive.len() {
        let part = archive.by_index(i).map_err(damaged)?;
        if part.size() > room {
            return Err(too_large());
        }
        let size = io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(damaged)?;
        room = room.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

fn sheets(bytes: &[u8], file: &str, notes: &mut Notes) -> Result<Vec<Sheet>> {
    check_archive(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let listed = workbook.sheets_metadata().to_vec();
    if listed.len() > MAX_SHEETS {
        return Err(too_large());
    }
    let (mut sheets, mut count, mut text_bytes) = (Vec::new(), 0, 0);
    for entry in listed {
        let place = format!("{file}: sheet {}", entry.name);
        if entry.typ != SheetType::WorkSheet || entry.visible != SheetVisible::Visible {
            notes.infer(place, "passed over, as it is hidden or holds a chart");
            continue;
        }
        // Cell by cell, because one stray value far from the rest would make a whole range enormous.
        let mut reader = workbook.worksheet_cells_reader(&entry.name).map_err(damaged)?;
        let formats = reader.styles().iter().map(|style| style.number_format.as_ref());
        let percent: Vec<bool> = formats.map(|format| format.is_some_and(|f| is_percent(&f.format_code))).collect();
        let mut rows = BTreeMap::<usize, Vec<Cell>>::new();
        while let Some((found, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
            let cell = cell(found.get_value(), percent.get(style) == Some(&true));
            if cell.is_blank() {
                continue;
            }
            let (row, column) = (found.get_position().0 as usize, found.get_position().1 as usize);
            let cells = rows.entry(row + 1).or_default();
            count += (column + 1).saturating_sub(cells.len());
            check_size(count, column + 1)?;
            text_bytes += cell.text.len() as u64;
            if text_bytes > MAX_UNPACKED {
                return Err(too_large());
            }
            cells.resize(cells.len().max(column + 1), BLANK.clone());
            cells[column] = cell;
        }
        let rows = rows.into_iter().map(|(line, cells)| Row { line, cells }).collect();
        sheets.push(Sheet { name: entry.name, place, delimiter: None, rows });
    }
    Ok(sheets)
}

/// Whether a number format shows a hundred times the value. A `%` in quotes or after a backslash is only a label.
fn is_percent(format: &str) -> bool {
    format.replace("\\%", "").split('"').step_by(2).any(|part| part.contains('%'))
}

fn cell(data: &DataRef, shown_as_percent: bool) -> Cell {
    let number = |value: f64| {
        let value = as_typed(value);
        // A cell shown as 4.25% holds 0.0425, whatever its heading says.
        let number = Number { value, unit: shown_as_percent.then_some(Unit::Decimal) };
        Cell {
            text: value.to_string(),
            value: if value.is_finite() { Value::Number(number) } else { Value::NotANumber },
        }
    };
    match data {
        DataRef::Int(value) => number(*value as f64),
        DataRef::Float(value) => number(*value),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => Cell::text(text),
        DataRef::SharedString(text) => Cell::text(text),
        DataRef::Bool(value) => Cell::text(&value.to_string()),
        DataRef::DateTime(stamp) if stamp.is_datetime() && (366.0..1e6).contains(&stamp.as_f64()) => {
            let (year, month, day, ..) = stamp.to_ymd_hms_milli();
            let date = Date::new(year.into(), month.into(), day.into());
            date.map_or_else(
                |_| number(stamp.as_f64()),
                |date| Cell { text: date.to_string(), value: Value::Date(date) },
            )
        }
        DataRef::DateTime(stamp) => number(stamp.as_f64()),
        DataRef::Error(error) => Cell { text: error.to_string(), value: Value::Missing },
        DataRef::Empty => BLANK.clone(),
    }
}

/// Removes the noise that a spreadsheet's arithmetic leaves past the fifteen digits it shows: 0.005742000000000001.
fn as_typed(value: f64) -> f64 {
    let rounded = |digits: usize| format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded(15) == rounded(12) { rounded(12) } else { value }
}
