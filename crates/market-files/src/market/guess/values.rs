//! The numbers of a table: one column, or a bid and an ask.

use crate::choices::TableKind;
use crate::layout::{Fact, Layout, Source};
use crate::sheet::{Block, Row, Sheet};
use crate::table::{Column, Hints, Role, Table};
use core_types::{Error, Result};
use std::ops::RangeInclusive;

/// Columns of quotes that share a unit, with the asks if there is one column and it holds bids.
#[derive(Clone, Debug)]
pub(super) struct Values<'a> {
    pub columns: Vec<&'a Column>,
    pub ask: Option<&'a Column>,
}

impl<'a> Values<'a> {
    pub fn single(column: &'a Column) -> Self {
        Self { columns: vec![column], ask: None }
    }

    /// The columns that are headed by terms or strikes.
    pub fn grid(table: &'a Table) -> Option<Self> {
        let columns: Vec<&Column> = table.columns.iter().filter(|column| column.role.is_grid()).collect();
        (!columns.is_empty()).then_some(Self { columns, ask: None })
    }

    /// The column headed `Mid` or the like, else the bids and asks.
    pub fn unnamed(table: &'a Table) -> Result<Option<Self>> {
        let mid = table.with(Role::Quote).find(|column| column.words().has("mid"));
        if let Some(column) = mid.map_or_else(|| table.column(Role::Quote), |mid| Ok(Some(mid)))? {
            return Ok(Some(Self::single(column)));
        }
        Self::bid_and_ask(table)
    }

    pub fn bid_and_ask(table: &'a Table) -> Result<Option<Self>> {
        match (table.column(Role::Bid)?, table.column(Role::Ask)?) {
            (Some(bid), ask @ Some(_)) => Ok(Some(Self { columns: vec![bid], ask })),
            (Some(one), None) | (None, Some(one)) => {
                Err(Error::invalid("a mid needs both a bid and an ask column").at(table.heading_place(one)))
            }
            (None, None) => Ok(None),
        }
    }

    pub fn first(&self) -> &'a Column {
        self.columns[0]
    }

    /// What the heading says, over what the table's titles do.
    pub fn hints(&self, table: &Table) -> Hints {
        let heading = if self.first().role.is_grid() { "" } else { &self.first().heading.text };
        Hints { subject: None, ..Hints::of(heading) }.over(table.hints)
    }

    /// A layout whose range is these columns in some rows.
    pub fn layout(&self, kind: TableKind, sheet: &Sheet, rows: &[&Row]) -> Layout {
        let indices: Vec<usize> = self.columns.iter().map(|column| column.index).collect();
        let columns: Vec<RangeInclusive<usize>> =
            indices.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..=run[run.len() - 1]).collect();
        let mut range = Vec::new();
        for run in rows.chunk_by(|a, b| sheet.rows_in(&(a.line..=b.line)).len() == 2) {
            let lines = run[0].line..=run[run.len() - 1].line;
            range.extend(columns.iter().map(|columns| Block { lines: lines.clone(), columns: columns.clone() }));
        }
        let mut layout = Layout::new(kind, range);
        layout.sources.extend(self.ask.map(|ask| (Fact::Ask, Source::Column(ask.index))));
        layout
    }
}
