//! Rows of named fields, such as trades kept in a spreadsheet.

use crate::ReadOptions;
use core_types::{Date, Error, Result};
use std::path::Path;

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

/// Reads the rows under the header that has a `type` column, in a CSV or TSV file or a workbook.
pub fn read_records(path: impl AsRef<Path>, _options: &ReadOptions) -> Result<Vec<Record>> {
    Err(Error::invalid("tables of trades are not read yet").at(path.as_ref().display()))
}
