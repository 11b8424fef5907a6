//! Credit files: rows of terms for netting sets, in TOML, JSON or a table.

use super::{Credit, parse_length};
use crate::rows::{RowFile, rows_in};
use core_types::document::{self, Table};
use core_types::{Error, Result, Strike, Time};
use lmm_products::is_descriptive;
use market_files::{ReadOptions, RecordSort};
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::Path;

const FILE: RowFile = RowFile {
    list: "credit",
    name: "netting_set",
    sort: RecordSort { column: "netting_set", example: "netting_set,until,hazard,recovery", sheet: "credit" },
};
const KEYS: [&str; 9] = [
    "netting_set",
    "until",
    "hazard",
    "recovery",
    "own_hazard",
    "own_recovery",
    "threshold",
    "minimum_transfer",
    "margin_period",
];

/// Reads each netting set's terms, from rows with a `netting_set` and any of `hazard`, `recovery`, `own_hazard`,
/// `own_recovery`, `threshold`, `minimum_transfer` and `margin_period`. Rows with an `until` make a curve of hazard rates.
///
/// The file is a CSV, a TSV or a workbook, on which `options` bear; or TOML or JSON with a list named `credit`.
pub fn read_credit(path: impl AsRef<Path>, options: &ReadOptions) -> Result<BTreeMap<String, Credit>> {
    of_rows(&FILE.read(path.as_ref(), options)?)
}

/// Those of a TOML or JSON file.
pub fn credit_of(document: &Value) -> Result<BTreeMap<String, Credit>> {
    of_rows(&FILE.of_document(document)?)
}

/// The rows of a file, checked.
pub fn read_credit_rows(path: &Path, options: &ReadOptions) -> Result<Value> {
    let rows = FILE.read(path, options)?;
    of_rows(&rows).map(|_| rows.into_iter().map(|(_, row)| row).collect())
}

fn of_rows(rows: &[(String, Value)]) -> Result<BTreeMap<String, Credit>> {
    let mut sets = BTreeMap::<String, Credit>::new();
    rows_in(rows, |row| {
        if let Some(key) = row.keys().find(|key| !KEYS.contains(key) && !is_descriptive(key)) {
            return Err(document::unknown("key", key, KEYS));
        }
        let name = row.spelled("netting_set")?.map(|name| name.trim().to_owned()).filter(|name| !name.is_empty());
        let name = name.ok_or_else(|| row.error("give the row a `netting_set`"))?;
        add_row(row, sets.entry(name).or_default())
    })?;
    Ok(sets)
}

fn add_row(row: &Table, credit: &mut Credit) -> Result<()> {
    let length =
        |key: &str| row.spelled(key)?.map(|text| parse_length(&text).map_err(|error| error.at(key))).transpose();
    let until: Option<Time> = length("until")?;
    if until.is_some() && !row.has("hazard") && !row.has("own_hazard") {
        return Err(row.error("`until` needs a `hazard` or an `own_hazard`"));
    }
    credit.counterparty.hazards.extend(rate(row, "hazard")?.map(|rate| (until, rate)));
    credit.own.hazards.extend(rate(row, "own_hazard")?.map(|rate| (until, rate)));
    set_once("recovery", &mut credit.counterparty.recovery, rate(row, "recovery")?)?;
    set_once("own_recovery", &mut credit.own.recovery, rate(row, "own_recovery")?)?;
    set_once("threshold", &mut credit.threshold, row.optional("threshold")?)?;
    set_once("minimum_transfer", &mut credit.minimum_transfer, row.optional("minimum_transfer")?)?;
    set_once("margin_period", &mut credit.margin_period, length("margin_period")?)?;
    credit.check()
}

/// A rate is spelled as a strike is.
fn rate(row: &Table, key: &str) -> Result<Option<f64>> {
    match row.optional(key) {
        Ok(None) => Ok(None),
        Ok(Some(Strike::Rate(rate))) => Ok(Some(rate)),
        _ => Err(row.error(format!("{key}: expected a number such as 0.02, 2% or 200bp"))),
    }
}

/// Any of a set's rows may give a term, if they agree.
fn set_once<T: PartialEq>(key: &str, term: &mut Option<T>, given: Option<T>) -> Result<()> {
    match (&*term, given) {
        (Some(earlier), Some(given)) if *earlier != given => {
            return Err(Error::invalid(format!("{key} differs from that of an earlier row of this netting set")));
        }
        (None, given) => *term = given,
        _ => {}
    }
    Ok(())
}
