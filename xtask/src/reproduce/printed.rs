//! Reads the papers' own numbers from `fixtures/papers`.

use anyhow::{Context, Result};
use csv::{ReaderBuilder, StringRecord};

use super::item::Paper;

/// A table whose first column names its rows.
pub struct Printed {
    name: String,
    header: StringRecord,
    rows: Vec<StringRecord>,
}

impl Paper {
    pub fn table(&self, file: &str) -> Result<Printed> {
        let name = format!("fixtures/papers/{}/{file}.csv", self.name);
        let read = || {
            let mut reader = ReaderBuilder::new().comment(Some(b'#')).from_path(crate::root().join(&name))?;
            let (header, rows) = (reader.headers()?.clone(), reader.records().collect::<csv::Result<_>>()?);
            csv::Result::Ok(Printed { name: name.clone(), header, rows })
        };
        read().with_context(|| format!("cannot read {name}"))
    }

    /// A number from the paper's running text.
    pub fn says(&self, name: &str) -> Result<f64> {
        self.table("text")?.value(name, "value")
    }
}

impl Printed {
    pub fn row_names(&self) -> Vec<&str> {
        self.rows.iter().map(|row| &row[0]).collect()
    }

    pub fn column_names(&self) -> Vec<&str> {
        self.header.iter().skip(1).collect()
    }

    pub fn value(&self, row: &str, column: &str) -> Result<f64> {
        let cell = || {
            let place = self.header.iter().position(|name| name == column)?;
            self.rows.iter().find(|cells| &cells[0] == row)?[place].parse().ok()
        };
        cell().with_context(|| format!("{} has no number in row `{row}`, column `{column}`", self.name))
    }

    pub fn column(&self, column: &str) -> Result<Vec<f64>> {
        self.rows.iter().map(|row| self.value(&row[0], column)).collect()
    }
}
