//! The numbers of a table: one column, or the middle of a bid and an ask.

use crate::Unit;
use crate::notes::{Notes, counted};
use crate::sheet::{Cell, Number, Row, Value};
use crate::table::{Column, Hints, Role, Table};
use core_types::{Error, Result};

/// A column of quotes, with the asks if it holds bids.
#[derive(Clone, Copy, Debug)]
pub(super) struct Values<'a> {
    pub column: &'a Column,
    pub ask: Option<&'a Column>,
}

impl<'a> Values<'a> {
    pub fn single(column: &'a Column) -> Self {
        Self { column, ask: None }
    }

    /// The column headed `Mid` or the like, else the bids and asks.
    pub fn unnamed(table: &'a Table) -> Result<Option<Self>> {
        let mid = table.with(Role::Quote).find(|column| column.words().has("mid"));
        if let Some(column) = mid.map_or_else(|| table.column(Role::Quote), |mid| Ok(Some(mid)))? {
            return Ok(Some(Self::single(column)));
        }
        match (table.column(Role::Bid)?, table.column(Role::Ask)?) {
            (Some(column), ask @ Some(_)) => Ok(Some(Self { column, ask })),
            (Some(one), None) | (None, Some(one)) => {
                Err(Error::invalid("a mid needs both a bid and an ask column").at(table.heading_place(one)))
            }
            (None, None) => Ok(None),
        }
    }

    pub fn columns(self) -> impl Iterator<Item = &'a Column> {
        [self.column].into_iter().chain(self.ask)
    }

    /// What the heading says, over what the table's titles do.
    pub fn hints(self, table: &Table) -> Hints {
        let heading = if self.column.role.is_grid() { "" } else { &self.column.heading.text };
        Hints { subject: None, ..Hints::of(heading) }.over(table.hints)
    }

    /// Every number, as it is written.
    pub fn numbers(self, table: &Table) -> Vec<Number> {
        let cells = self.columns().flat_map(|column| table.cells(column));
        cells.filter_map(|cell| if let Value::Number(number) = cell.value { Some(number) } else { None }).collect()
    }

    /// A row's value in decimals, or none if it is missing.
    pub fn read(self, table: &Table, row: &Row, unit: Unit, what: &str) -> Result<Option<f64>> {
        let number = |cell: &Cell| match cell.value {
            // Programs fill the holes of a grid with NaN. In a list of quotes it means that something went wrong.
            Value::NotANumber if self.column.role.is_grid() => Ok(None),
            _ => Ok(cell.number(what)?.map(|number| number.decimal(unit))),
        };
        let value = table.read(row, self.column, number)?;
        let Some(column) = self.ask else { return Ok(value) };
        match value.zip(table.read(row, column, number)?) {
            Some((bid, ask)) if bid > ask => {
                let (bid, ask) = (row.cell(self.column.index), row.cell(column.index));
                Err(Error::invalid(format!("the bid {bid} is above the ask {ask}")).at(table.sheet.row_place(row)))
            }
            // Rounding gives the number that a person would have typed as the mid.
            pair => Ok(pair.and_then(|(bid, ask)| format!("{:.14e}", bid / 2.0 + ask / 2.0).parse().ok())),
        }
    }

    pub fn note_mid(self, table: &Table, notes: &mut Notes) {
        if self.ask.is_some() {
            notes.infer(table.heading_place(self.column), "took the middle of bid and ask");
        }
    }
}

/// Counts the cells left out for one reason, to report them in one line.
#[derive(Default)]
pub(super) struct Tally {
    count: usize,
    first: Option<String>,
}

impl Tally {
    pub fn add(&mut self, place: impl FnOnce() -> String) {
        self.count += 1;
        self.first.get_or_insert_with(place);
    }

    /// The first place, and the count of `noun`s.
    pub fn summary(self, noun: &str) -> Option<(String, String)> {
        Some((self.first?, counted(self.count, noun)))
    }
}
