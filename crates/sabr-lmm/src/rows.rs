//! Files that are a list of rows: in TOML, in JSON or as a table.

use crate::book::is_a_table;
use crate::files::read_document;
use core_types::document::{Read, Table, parse_json, parse_toml};
use core_types::{Error, Result};
use market_files::{Field, RawRecord, ReadOptions, RecordSort, read_raw_records_of};
use serde_json::{Map, Value};
use std::path::Path;

/// One sort of such file.
pub(crate) struct RowFile {
    /// The key of the list in TOML and JSON.
    pub list: &'static str,
    /// The column that stays as it was typed.
    pub name: &'static str,
    pub sort: RecordSort,
}

impl RowFile {
    /// Each row, after the place that errors name.
    pub fn read(&self, path: &Path, options: &ReadOptions) -> Result<Vec<(String, Value)>> {
        if !is_a_table(path) {
            let rows = self.of_document(&read_document(path, parse_toml, parse_json)?);
            let in_the_file = |(place, row)| (format!("{}: {place}", path.display()), row);
            return Ok(rows.map_err(|error| error.at(path.display()))?.into_iter().map(in_the_file).collect());
        }
        let records = read_raw_records_of(&self.sort, path, options)?.0;
        if records.is_empty() {
            return Err(Error::invalid(format!("there is no {} under the header", self.list)).at(path.display()));
        }
        records.into_iter().map(|record| self.row_of(record)).collect()
    }

    /// Those of a TOML or JSON file.
    pub fn of_document(&self, document: &Value) -> Result<Vec<(String, Value)>> {
        let top = Table::top(document)?;
        top.allow(&["format", self.list])?;
        let rows: Vec<&Value> = top.required(self.list)?;
        if rows.is_empty() {
            return Err(Error::invalid(format!("there is no {}", self.list)));
        }
        Ok((1..).zip(rows).map(|(n, row)| (format!("{} {n}", self.list), row.clone())).collect())
    }

    fn row_of(&self, record: RawRecord) -> Result<(String, Value)> {
        let mut row = Map::from_iter(record.text(self.name).map(|name| (self.name.to_owned(), name.into())));
        for (key, field) in record.fields.into_iter().filter(|(key, _)| key != self.name) {
            let value = match field? {
                Field::Number(number) => number.into(),
                Field::Date(date) => date.to_string().into(),
                Field::Text(text) => text.into(),
                _ => Value::Null,
            };
            row.insert(key, value);
        }
        Ok((record.place, row.into()))
    }
}

/// Shows `read` each row, and puts the row's place in front of any error.
pub(crate) fn rows_in(rows: &[(String, Value)], mut read: impl FnMut(&Table) -> Result<()>) -> Result<()> {
    rows.iter().try_for_each(|(place, row)| read(&Table::read(row, place)?.unplaced()).map_err(|error| error.at(place)))
}
