//! A sheet's cells, formulas and merges, in the form that all formats share.

use super::{MAX_UNPACKED, too_large};
use crate::Unit;
use crate::notes::{Notes, Tally};
use crate::sheet::{BLANK, Block, Cell, Number, Row, Sheet, Value, check_size};
use calamine::{Data, Dimensions};
use core_types::{Date, Result};
use std::collections::BTreeMap;

/// A cell's row and column, both from 0, as calamine gives them.
pub(super) type Position = (u32, u32);

/// What a workbook has used of its limits.
#[derive(Default)]
pub(super) struct Budget {
    cells: usize,
    text_bytes: u64,
}

/// What a zero, or an empty text, that is stored for a formula means in a workbook.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Zeros {
    Results,
    Doubtful,
    Placeholders,
}

#[derive(Default)]
pub(super) struct Gathered {
    pub name: String,
    pub counts_from_1904: bool,
    pub hides_percent_formats: bool,
    rows: BTreeMap<usize, Vec<Cell>>,
    merged: BTreeMap<usize, Vec<Block>>,
    /// The formulas whose stored value is a zero or an empty text.
    zeros: Vec<Position>,
    has_formula_results: bool,
}

impl Gathered {
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }

    pub fn add(&mut self, at: Position, data: &Data, shown_as_percent: bool, budget: &mut Budget) -> Result<()> {
        let cell = Cell { counts_from_1904: self.counts_from_1904, ..cell(data, shown_as_percent) };
        if cell.is_blank() { Ok(()) } else { self.put(at, cell, budget) }
    }

    /// Notes a formula, and the value that is stored for it.
    pub fn add_formula(&mut self, at: Position, stored: &Data, budget: &mut Budget) -> Result<()> {
        match stored {
            Data::Empty => return self.put(at, Cell::UNCOMPUTED, budget),
            Data::Int(0) | Data::Float(0.0) => self.zeros.push(at),
            Data::DateTime(stamp) if stamp.as_f64() == 0.0 => self.zeros.push(at),
            Data::String(text) if text.is_empty() => self.zeros.push(at),
            _ => self.has_formula_results = true,
        }
        Ok(())
    }

    pub fn has_formula_results(&self) -> bool {
        self.has_formula_results
    }

    fn put(&mut self, (row, column): Position, cell: Cell, budget: &mut Budget) -> Result<()> {
        let width = column as usize + 1;
        let cells = self.rows.entry(row as usize + 1).or_default();
        budget.cells += width.saturating_sub(cells.len());
        check_size(budget.cells, width)?;
        budget.text_bytes += cell.text.len() as u64;
        if budget.text_bytes > MAX_UNPACKED {
            return Err(too_large());
        }
        cells.resize(cells.len().max(width), BLANK.clone());
        cells[width - 1] = cell;
        Ok(())
    }

    /// Repeats a cell that is merged downwards in each row that it names. Across columns it stays single, as a title
    /// must, and is only noted.
    pub fn merge(&mut self, Dimensions { start, end }: Dimensions, budget: &mut Budget) -> Result<()> {
        let block =
            Block { lines: start.0 as usize + 1..=end.0 as usize + 1, columns: start.1 as usize..=end.1 as usize };
        let (top, column) = block.corner();
        let cell = self.rows.get(&top).and_then(|cells| cells.get(column)).filter(|_| !block.lines.is_empty());
        let Some(cell) = cell.filter(|cell| !cell.is_blank()).cloned() else { return Ok(()) };
        for line in self.rows.range(block.lines.clone()).map(|(line, _)| *line).collect::<Vec<_>>() {
            budget.cells += 1;
            self.put((line as u32 - 1, start.1), cell.clone(), budget)?;
            if end.1 > start.1 {
                self.merged.entry(line).or_default().push(block.clone());
            }
        }
        Ok(())
    }

    pub fn finish(mut self, file: &str, zeros: Zeros, notes: &mut Notes) -> Sheet {
        if zeros == Zeros::Placeholders {
            for &(row, column) in &self.zeros {
                let cell = self.rows.get_mut(&(row as usize + 1)).and_then(|cells| cells.get_mut(column as usize));
                cell.into_iter().for_each(|cell| *cell = Cell::UNCOMPUTED);
            }
        }
        let sheet = Sheet {
            place: format!("{file}: sheet {}", self.name),
            name: self.name,
            file: file.into(),
            delimiter: None,
            rows: self.rows.into_iter().map(|(line, cells)| Row { line, cells }).collect(),
            merged: self.merged,
            hides_percent_formats: self.hides_percent_formats,
        };
        let mut doubtful = Tally::default();
        for &(row, column) in self.zeros.iter().filter(|_| zeros != Zeros::Results) {
            let (line, column) = (row as usize + 1, column as usize);
            if sheet.cell(line, column).value != Value::Uncomputed {
                doubtful.add(|| sheet.place_of(line, column));
            }
        }
        if let Some((first, count)) = doubtful.summary("formula") {
            let remedy = "if the workbook was never calculated, open it in a spreadsheet and save it";
            notes.warn(first, format_args!("zero or nothing is stored for {count}, starting here; {remedy}"));
        }
        if self.counts_from_1904 {
            notes.infer(&sheet.place, "dates count from 1904");
        }
        sheet
    }
}

fn cell(data: &Data, shown_as_percent: bool) -> Cell {
    let number = |value: f64| {
        let value = as_typed(value);
        // A cell shown as 4.25% holds 0.0425, whatever its heading says.
        let number = Number { value, unit: shown_as_percent.then_some(Unit::Decimal) };
        Cell::new(value.to_string(), if value.is_finite() { Value::Number(number) } else { Value::NotANumber })
    };
    match data {
        Data::Int(value) => number(*value as f64),
        Data::Float(value) => number(*value),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => Cell::text(text),
        Data::Bool(value) => Cell::text(&value.to_string()),
        Data::DateTime(stamp) if stamp.is_datetime() && (366.0..1e6).contains(&stamp.as_f64()) => {
            let (year, month, day, ..) = stamp.to_ymd_hms_milli();
            let date = Date::new(year.into(), month.into(), day.into());
            date.map_or_else(|_| number(stamp.as_f64()), |date| Cell::new(date.to_string(), Value::Date(date)))
        }
        Data::DateTime(stamp) => number(stamp.as_f64()),
        Data::Error(error) => Cell::new(error.to_string(), Value::Missing),
        Data::Empty => BLANK.clone(),
    }
}

/// Removes the noise that a spreadsheet's arithmetic leaves past the fifteen digits it shows: 0.005742000000000001.
fn as_typed(value: f64) -> f64 {
    let rounded = |digits: usize| format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded(15) == rounded(12) { rounded(12) } else { value }
}
