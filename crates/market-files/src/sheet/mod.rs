//! Rows of cells, whether they come from delimited text or from a workbook.

mod area;
mod cell;
mod dates;
mod delimited;
mod numbers;
mod workbook;

pub(crate) use area::{Block, column_number, letters, line_number, position};
pub(crate) use cell::{BLANK, Cell, Locale, Term, Value, clean, means_missing, quoted};
pub(crate) use dates::Readings as DateReadings;
pub(crate) use numbers::Number;

use crate::notes::Notes;
use crate::text::{decode, read_bytes};
use crate::{DateOrder, DecimalMark, ReadOptions};
use core_types::{Date, Error, Result};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

/// The most cells that a file may hold, counting the blanks to the left of a value.
pub(crate) const MAX_CELLS: usize = 2_000_000;
const MAX_COLUMNS: usize = 2_000;

/// A row that is not blank.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    /// Its line or row number, from 1.
    pub line: usize,
    pub cells: Vec<Cell>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &Cell {
        self.cells.get(column).unwrap_or(&BLANK)
    }

    /// The cells that are not blank, with their columns.
    pub fn filled(&self) -> impl Iterator<Item = (usize, &Cell)> {
        self.cells.iter().enumerate().filter(|(_, cell)| !cell.is_blank())
    }

    pub fn text(&self) -> String {
        self.filled().map(|(_, cell)| cell.text.as_str()).collect::<Vec<_>>().join(", ")
    }

    /// Whether a `#` marks the row as a remark.
    pub fn is_comment(&self) -> bool {
        self.filled().next().is_some_and(|(_, cell)| cell.value == Value::Text && cell.text.starts_with('#'))
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sheet {
    /// The sheet's name, or the file's without its extension.
    pub name: String,
    pub file: PathBuf,
    /// The file, and the sheet in a workbook, as messages give them.
    pub place: String,
    /// What separates the cells of a text file. A workbook has none.
    pub delimiter: Option<u8>,
    pub rows: Vec<Row>,
    /// The cells that are merged across columns, under each line that they cover.
    pub merged: BTreeMap<usize, Vec<Block>>,
    /// Whether a cell that is shown as 4% cannot be told from one that is shown as 0.04.
    pub hides_percent_formats: bool,
}

/// What a sheet is read for, which decides the forms that it leaves open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Purpose {
    /// Dates lie ahead of this one, and no number reaches a thousand.
    Market(Date),
    /// Dates lie behind, and no number reaches a thousand.
    History,
    Trades,
}

/// A file's contents, before any of it is given a meaning.
pub(crate) enum Contents {
    Text(String),
    Workbook(Vec<Sheet>),
}

impl Contents {
    pub fn read(path: &Path, options: &ReadOptions, notes: &mut Notes) -> Result<Self> {
        let (bytes, place) = (read_bytes(path)?, path.display().to_string());
        if workbook::is_workbook(&bytes) {
            workbook::read(&bytes, &place, notes).map(Self::Workbook)
        } else {
            decode(&bytes, &place, options.encoding.as_deref(), notes).map(Self::Text)
        }
    }

    pub fn into_sheets(self, path: &Path) -> Result<Vec<Sheet>> {
        match self {
            Self::Text(text) => Ok(vec![delimited::read(&text, path)?]),
            Self::Workbook(sheets) => Ok(sheets),
        }
    }
}

/// The interpreted sheets of a file: all of them, or the one that the `sheet` setting names.
pub(crate) fn read(path: &Path, options: &ReadOptions, purpose: Purpose, notes: &mut Notes) -> Result<Vec<Sheet>> {
    let mut sheets = Contents::read(path, options, notes)?.into_sheets(path)?;
    if options.sheet.is_some() && !sheets.iter().all(Sheet::is_in_a_workbook) {
        notes.warn(path.display(), "--sheet was not applied, as this is no workbook");
    } else if let Some(name) = &options.sheet {
        if !sheets.iter().any(|sheet| sheet.is_named(name)) {
            let known = sheets.iter().map(|sheet| sheet.name.as_str());
            return Err(core_types::document::unknown("sheet", name, known).at(path.display()));
        }
        sheets.retain(|sheet| sheet.is_named(name));
    }
    sheets.iter_mut().for_each(|sheet| sheet.interpret(options, purpose, notes));
    Ok(sheets)
}

impl Sheet {
    pub fn is_named(&self, name: &str) -> bool {
        clean(name) == clean(&self.name)
    }

    pub fn is_in_a_workbook(&self) -> bool {
        self.delimiter.is_none()
    }

    /// The rows that are not blank among some lines.
    pub fn rows_in(&self, lines: &RangeInclusive<usize>) -> &[Row] {
        let from = self.rows.partition_point(|row| row.line < *lines.start());
        let to = self.rows.partition_point(|row| row.line <= *lines.end());
        &self.rows[from..to]
    }

    pub fn cell(&self, line: usize, column: usize) -> &Cell {
        self.rows_in(&(line..=line)).first().map_or(&BLANK, |row| row.cell(column))
    }

    /// What a person sees at a place: its own cell, or the one that is merged over it.
    pub fn shown_at(&self, line: usize, column: usize) -> &Cell {
        let own = self.cell(line, column);
        let merge = || self.merged.get(&line)?.iter().find(|block| block.contains(line, column)).map(Block::corner);
        match own.is_blank().then(merge).flatten() {
            Some((top, left)) => self.cell(top, left),
            None => own,
        }
    }

    pub fn line_place(&self, line: usize) -> String {
        format!("{}: {} {line}", self.place, if self.is_in_a_workbook() { "row" } else { "line" })
    }

    pub fn place_of(&self, line: usize, column: usize) -> String {
        if self.is_in_a_workbook() {
            format!("{}: cell {}{line}", self.place, letters(column))
        } else {
            format!("{}: line {line}, column {}", self.place, column + 1)
        }
    }

    pub fn row_place(&self, row: &Row) -> String {
        self.line_place(row.line)
    }

    pub fn cell_place(&self, row: &Row, column: usize) -> String {
        self.place_of(row.line, column)
    }

    /// The error for a cell of `row` to the right of the header's last name.
    pub fn stray(&self, row: &Row, column: usize) -> Error {
        if row.cell(column).value == Value::Uncomputed {
            return row.cell(column).expected("a heading").at(self.cell_place(row, column));
        }
        let hint = if self.delimiter == Some(b',') { "; a number with a comma in it needs quotes" } else { "" };
        Error::invalid(format!("{} has no heading{hint}", row.cell(column))).at(self.cell_place(row, column))
    }

    /// Gives each text its value. The cells that can be read only one way settle those that can be read two.
    pub fn interpret(&mut self, options: &ReadOptions, purpose: Purpose, notes: &mut Notes) {
        let first_year = match purpose {
            Purpose::Market(today) => today.ymd().0 - 1,
            Purpose::History => 1970,
            Purpose::Trades => 2000,
        };
        let (mut marks, mut orders, mut hinted) = (Evidence::default(), Evidence::default(), None);
        for row in self.rows.iter().filter(|row| !row.is_comment()) {
            for (_, cell) in row.filled().filter(|(_, cell)| cell.value == Value::Text) {
                let text = clean(&cell.text);
                if let Some(readings) = numbers::Readings::of(&text) {
                    marks.add(readings.evidence());
                } else if let Some(readings) = dates::Readings::of(&text, first_year) {
                    orders.add(readings.evidence());
                    hinted = hinted.or_else(|| order_hint(readings, &text, row, purpose));
                }
            }
        }
        let order = options.date_order.or(orders.verdict(hinted));
        let mut locale = Locale { mark: options.decimal_mark.or(marks.verdict(None)), order, first_year };
        if marks.seen.contains(&DecimalMark::Comma) {
            notes.infer(&self.place, "numbers have decimal commas");
        }
        match (&orders.seen[..], order) {
            ([_, _, ..], _) => notes.warn(&self.place, "some dates have the day first and some the month"),
            (_, Some(order)) if options.date_order.is_none() => {
                notes.infer(&self.place, format_args!("dates are {order}"))
            }
            _ => {}
        }

        let (shown, mut guessed) = (locale.mark, None);
        for cell in self.rows.iter_mut().flat_map(|row| &mut row.cells).filter(|cell| cell.value == Value::Text) {
            let text = clean(&cell.text);
            let mark = if text.contains(',') { DecimalMark::Comma } else { DecimalMark::Point };
            // Only a notional has thousands, and a file with commas between its cells has points in its numbers.
            let is_fraction =
                purpose != Purpose::Trades || (self.delimiter == Some(b',') && mark == DecimalMark::Point);
            locale.mark = shown.or(is_fraction.then_some(mark));
            cell.value = Value::parse(&text, locale);
            if marks.seen.is_empty() && shown.is_none() && mark == DecimalMark::Comma && cell.value.is_numeric() {
                guessed = guessed.or_else(|| Some(cell.to_string()));
            }
        }
        if let Some(text) = guessed {
            notes.infer(&self.place, format_args!("the comma in {text} is a decimal mark"));
        }
    }
}

/// Weaker signs of a date's order: today's date beside a discount factor of one, or the dots of the Continent.
fn order_hint(readings: dates::Readings, text: &str, row: &Row, purpose: Purpose) -> Option<DateOrder> {
    let is_one = |cell: &Cell| matches!(Value::parse(&cell.text, Locale::PLAIN), Value::Number(n) if n.value == 1.0);
    let by_today = match purpose {
        Purpose::Market(today) => readings.order_that_gives(today).filter(|_| row.cells.iter().any(is_one)),
        _ => None,
    };
    by_today.or((readings.date(None).is_none() && text.matches('.').count() == 2).then_some(DateOrder::DayFirst))
}

/// The different answers that a sheet's cells give to one question.
struct Evidence<T> {
    seen: Vec<T>,
}

impl<T> Default for Evidence<T> {
    fn default() -> Self {
        Self { seen: Vec::new() }
    }
}

impl<T: Copy + PartialEq> Evidence<T> {
    fn add(&mut self, answer: Option<T>) {
        self.seen.extend(answer.filter(|answer| !self.seen.contains(answer)));
    }

    /// The one answer; `otherwise` if no cell gave any; none if they disagree.
    fn verdict(&self, otherwise: Option<T>) -> Option<T> {
        match self.seen[..] {
            [] => otherwise,
            [answer] => Some(answer),
            _ => None,
        }
    }
}

/// Refuses a file as soon as it passes the limits on cells.
fn check_size(cells: usize, columns: usize) -> Result<()> {
    if cells > MAX_CELLS || columns > MAX_COLUMNS {
        return Err(Error::invalid(format!(
            "the file is past the limit of {MAX_CELLS} cells or {MAX_COLUMNS} columns"
        )));
    }
    Ok(())
}
