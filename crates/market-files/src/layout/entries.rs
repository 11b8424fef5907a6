//! The cells of a layout's range, each with the cells that describe it.

use super::{Fact, Placed, Source};
use crate::notes::Notes;
use crate::sheet::{BLANK, Cell, MAX_CELLS, Number, Row, Value};
use core_types::wording::counted;
use core_types::{Date, Error, Result};
use std::collections::BTreeSet;

/// One cell of a range.
#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    table: &'a Placed<'a>,
    row: &'a Row,
    column: usize,
}

impl<'a> Placed<'a> {
    /// Every cell of the range, but for blank rows and remarks.
    pub fn entries(&'a self) -> Result<Vec<Entry<'a>>> {
        let mut entries = Vec::new();
        for block in &self.layout.range {
            for row in self.sheet.rows_in(&block.lines).iter().filter(|row| !row.is_comment()) {
                entries.extend(block.columns.clone().map(|column| Entry { table: self, row, column }));
                if entries.len() > MAX_CELLS {
                    return Err(
                        Error::invalid(format!("the range is past the limit of {MAX_CELLS} cells")).at(&self.place)
                    );
                }
            }
        }
        if entries.is_empty() {
            return Err(Error::invalid("there is nothing in this range").at(&self.place));
        }
        Ok(entries)
    }

    /// Those that were quoted on `today`, if the table says when.
    pub fn entries_of(&'a self, today: Date, notes: &mut Notes) -> Result<Vec<Entry<'a>>> {
        let entries = self.entries()?;
        if !self.layout.has(Fact::AsOf) {
            return Ok(entries);
        }
        let (mut todays, mut other_days) = (Vec::new(), BTreeSet::new());
        for entry in entries {
            match entry.read(Fact::AsOf, |cell| cell.date().ok_or_else(|| cell.expected("a date")))? {
                day if day == today => todays.push(entry),
                day => _ = other_days.insert(day),
            }
        }
        match (other_days.first(), other_days.last()) {
            (Some(first), Some(last)) if todays.is_empty() => {
                let cause =
                    format!("nothing is dated {today}, the market's date; the table runs from {first} to {last}");
                return Err(Error::invalid(cause).at(&self.place));
            }
            (Some(_), _) => {
                let others = counted(other_days.len(), "other day");
                notes.infer(&self.place, format_args!("read what is dated {today}, and passed over {others}"));
            }
            _ => {}
        }
        Ok(todays)
    }
}

impl<'a> Entry<'a> {
    /// Its line and column.
    pub fn position(self) -> (usize, usize) {
        (self.row.line, self.column)
    }

    pub fn cell(self) -> &'a Cell {
        self.row.cell(self.column)
    }

    pub fn place(self) -> String {
        self.table.sheet.cell_place(self.row, self.column)
    }

    pub fn row_place(self) -> String {
        self.table.sheet.row_place(self.row)
    }

    /// Whether it is blank only because another cell is merged over it.
    pub fn is_merged_over(self) -> bool {
        self.cell().is_blank() && !self.table.sheet.shown_at(self.row.line, self.column).is_blank()
    }

    /// The line and column at which a fact is written, if it is in the sheet.
    pub fn position_of(self, fact: Fact) -> Option<(usize, usize)> {
        match *self.table.layout.sources.get(&fact)? {
            Source::Column(column) => Some((self.row.line, column)),
            Source::Row(line) => Some((line, self.column)),
            Source::Cell(line, column) => Some((line, column)),
            Source::Fixed(_) => None,
        }
    }

    /// The cell that gives a fact; a blank if the table does not.
    pub fn fact(self, fact: Fact) -> &'a Cell {
        match (self.position_of(fact), self.table.layout.sources.get(&fact)) {
            (Some((line, column)), _) => self.table.sheet.shown_at(line, column),
            (None, Some(Source::Fixed(cell))) => cell,
            _ => &BLANK,
        }
    }

    /// Reads a fact, and puts its place in front of any error.
    pub fn read<T>(self, fact: Fact, read: impl FnOnce(&Cell) -> Result<T>) -> Result<T> {
        read(self.fact(fact)).map_err(|error| match self.position_of(fact) {
            Some((line, column)) => error.at(self.table.sheet.place_of(line, column)),
            None => error.at(&self.table.place),
        })
    }

    /// The number here, with any ask; none if either is missing. `what` is what an error expected.
    pub fn quoted(self, what: &str) -> Result<Option<Quoted>> {
        let number = |cell: &Cell| match cell.value {
            // Programs fill the holes of a grid with NaN. In a list of quotes it means that something went wrong.
            Value::NotANumber if self.table.layout.is_grid() => Ok(None),
            _ => cell.number(what),
        };
        let number_here = number(self.cell()).map_err(|error| error.at(self.place()))?;
        if !self.table.layout.has(Fact::Ask) {
            return Ok(number_here.map(Quoted::Mid));
        }
        match number_here.zip(self.read(Fact::Ask, number)?) {
            Some((bid, ask)) if bid.unit == ask.unit && bid.value > ask.value => {
                let cause = format!("the bid {} is above the ask {}", self.cell(), self.fact(Fact::Ask));
                Err(Error::invalid(cause).at(self.row_place()))
            }
            pair => Ok(pair.map(|(bid, ask)| Quoted::BidAndAsk(bid, ask))),
        }
    }
}

/// A number as it is written, before its unit is known.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Quoted {
    Mid(Number),
    BidAndAsk(Number, Number),
}

impl Quoted {
    /// The mid or the bid, either of which shows the size.
    pub fn number(self) -> Number {
        let (Self::Mid(number) | Self::BidAndAsk(number, _)) = self;
        number
    }

    pub fn decimal(self, unit: crate::Unit) -> f64 {
        match self {
            Self::Mid(number) => number.decimal(unit),
            Self::BidAndAsk(bid, ask) => as_typed(bid.decimal(unit) / 2.0 + ask.decimal(unit) / 2.0),
        }
    }
}

/// The number that a person would have typed for the result of a sum.
pub(crate) fn as_typed(sum: f64) -> f64 {
    format!("{sum:.14e}").parse().unwrap_or(sum)
}
