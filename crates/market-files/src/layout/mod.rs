//! Where a table is and what it holds: a `[[table]]` of `market.toml`, whether the user wrote it or it was guessed.
//!
//! A layout is a range of numbers, and for each fact about a number (its expiry, its strike) the place to look. That
//! one shape covers lists, grids either way round, blocks and a row for each day.

mod entries;
mod file;

pub(crate) use entries::{Entry, Quoted, as_typed};
pub(crate) use file::{describe, read_all};

use crate::choices::{TableKind, TimeUnit};
use crate::sheet::{Block, Cell, Sheet};
use crate::table::Formula;
use crate::{Compounding, CurveType, SmileType, Unit};
use std::collections::BTreeMap;

/// The most tables in a market.
pub(crate) const MAX_LAYOUTS: usize = 2_000;

/// Something that a table says of each of its numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fact {
    /// The day on which it was quoted.
    AsOf,
    /// A pillar's or a cap's last date.
    Term,
    Expiry,
    Tenor,
    /// The last date of a swaption's swap, in place of its tenor.
    End,
    Offset,
    Strike,
    Shift,
    Weight,
    /// The ask, which makes the number a bid.
    Ask,
    /// Whether a par rate is a deposit's or a swap's.
    Instrument,
    Beta,
    Rho,
    Nu,
}

/// Where a fact is written.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Source {
    /// In this column, on the number's own line.
    Column(usize),
    /// On this line, in the number's own column.
    Row(usize),
    /// At this line and column, for every number.
    Cell(usize, usize),
    /// Nowhere in the sheet.
    Fixed(Cell),
}

/// What is left as `None` is settled, and filled in, as the table is read.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Layout {
    pub file: Option<String>,
    pub sheet: Option<String>,
    pub range: Vec<Block>,
    pub kind: TableKind,
    pub sources: BTreeMap<Fact, Source>,
    /// The unit of the numbers in the range.
    pub unit: Option<Unit>,
    pub rate_units: BTreeMap<Fact, Unit>,
    pub time_units: BTreeMap<Fact, TimeUnit>,
    pub formula: Option<Formula>,
    pub smile_type: Option<SmileType>,
    pub curve_type: Option<CurveType>,
    pub compounding: Option<Compounding>,
}

impl Layout {
    pub fn new(kind: TableKind, range: Vec<Block>) -> Self {
        Self {
            file: None,
            sheet: None,
            range,
            kind,
            sources: BTreeMap::new(),
            unit: None,
            rate_units: BTreeMap::new(),
            time_units: BTreeMap::new(),
            formula: None,
            smile_type: None,
            curve_type: None,
            compounding: None,
        }
    }

    pub fn has(&self, fact: Fact) -> bool {
        self.sources.contains_key(&fact)
    }

    pub fn is_curve(&self) -> bool {
        matches!(self.kind, TableKind::Curve | TableKind::Projection)
    }

    /// Whether facts run along the top as well as down the side.
    pub fn is_grid(&self) -> bool {
        self.sources.values().any(|source| matches!(source, Source::Row(_)))
    }
}

/// A layout on its sheet.
#[derive(Clone, Debug)]
pub(crate) struct Placed<'a> {
    pub sheet: &'a Sheet,
    pub layout: Layout,
    /// What messages about the whole table call it.
    pub place: String,
    /// A unit that was taken from a label is checked against the numbers' size. One that the user wrote is believed.
    pub is_guessed: bool,
}
