//! Model and trade files on disk.

use crate::output::{check_writable, extension, write_text};
use core_types::document::{Read, parse_json, parse_toml};
use core_types::{Error, Result};
use lmm_models::Model;
use lmm_products::{Trade, trades_from_json, trades_from_toml, trades_from_values};
use market_files::{Field, ReadOptions, Record, read_records, read_text};
use serde_json::{Map, Value};
use std::path::Path;

const TABLE_EXTENSIONS: [&str; 8] = ["csv", "tsv", "tab", "txt", "xlsx", "xlsm", "xls", "ods"];
/// Columns that a desk keeps beside its trades, and that cannot bear on a price.
const DESCRIPTIVE: [&str; 12] = [
    "book",
    "comment",
    "comments",
    "counterparty",
    "description",
    "desk",
    "note",
    "notes",
    "portfolio",
    "remark",
    "remarks",
    "trader",
];

/// Reads a model file: TOML or JSON, in UTF-8 or UTF-16.
pub fn read_model(path: impl AsRef<Path>) -> Result<Model> {
    read_document(path.as_ref(), Model::from_toml, Model::from_json)
}

/// Writes a model as TOML or JSON, by the extension. The file appears whole or not at all, and never replaces a
/// trade file or a `market.toml`.
pub fn write_model(path: impl AsRef<Path>, model: &Model) -> Result<()> {
    let path = path.as_ref();
    check_model_path(path)?;
    write_text(path, &if extension(path) == "json" { model.to_json() } else { model.to_toml() })
}

/// Fails now if [`write_model`] would.
pub fn check_model_path(path: &Path) -> Result<()> {
    let is_settings = || path.file_name().is_some_and(|name| name.eq_ignore_ascii_case("market.toml"));
    let refusal = if !["toml", "json"].contains(&extension(path).as_str()) {
        "a model's file name must end in .toml or .json"
    } else if is_settings() {
        "that name is for a market's settings; give the model another"
    } else if path.is_file() && read_document(path, trades_from_toml, trades_from_json).is_ok() {
        "this is a trade file, which the model would replace; give the model another name"
    } else {
        return check_writable(path);
    };
    Err(Error::invalid(refusal).at(path.display()))
}

/// Reads a trade file: TOML, JSON, or a table in CSV, TSV or xlsx, which is the only sort that `options` bears on.
pub fn read_trades(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Vec<Trade>> {
    let path = path.as_ref();
    if is_table(path) {
        trades_from_values(&read_rows(path, options)?)
    } else {
        read_document(path, trades_from_toml, trades_from_json)
    }
}

/// The trades of a valid file of any sort, as the list that a JSON file would hold.
pub fn read_trade_tables(path: &Path, options: &ReadOptions) -> Result<Value> {
    read_trades(path, options)?;
    if is_table(path) {
        Ok(read_rows(path, options)?.into_iter().map(|(_, table)| table).collect())
    } else {
        read_document(path, parse_toml, parse_json).map(|document| trade_list(&document))
    }
}

/// A trade document's list, in which TOML's bare dates become text.
pub(crate) fn trade_list(document: &Value) -> Value {
    let plain =
        |(key, value): (&String, &Value)| (key.clone(), <&str>::read(value, key).map_or(value.clone(), Value::from));
    let trades = document["trade"].as_array().into_iter().flatten().filter_map(Value::as_object);
    trades.map(|table| Value::Object(table.iter().map(plain).collect())).collect()
}

fn is_table(path: &Path) -> bool {
    TABLE_EXTENSIONS.contains(&extension(path).as_str())
}

fn read_rows(path: &Path, options: &ReadOptions) -> Result<Vec<(String, Value)>> {
    let rows: Vec<_> = read_records(path, options)?.into_iter().map(trade_table).collect::<Result<_>>()?;
    if rows.is_empty() {
        return Err(Error::invalid("there is no trade under the header").at(path.display()));
    }
    Ok(rows)
}

fn read_document<T>(path: &Path, toml: fn(&str) -> Result<T>, json: fn(&str) -> Result<T>) -> Result<T> {
    let text = read_text(path)?;
    let is_json = match extension(path).as_str() {
        "json" => true,
        "toml" => false,
        _ => text.trim_start().starts_with('{'),
    };
    if is_json { json(&text) } else { toml(&text) }.map_err(|error| error.at(path.display()))
}

/// A row as the table that a TOML file would hold.
fn trade_table(record: Record) -> Result<(String, Value)> {
    let mut table = Map::new();
    for (key, field) in record.fields.into_iter().filter(|(key, _)| !DESCRIPTIVE.contains(&key.as_str())) {
        let value = match (key.as_str(), field) {
            ("funded" | "callable", field) => flag(&field),
            ("notionals", Field::Number(number)) => Some(vec![number].into()),
            ("notionals", Field::Text(text)) => numbers(&text),
            (_, Field::Number(number)) => Some(number.into()),
            (_, Field::Date(date)) => Some(date.to_string().into()),
            (_, Field::Text(text)) => Some(text.into()),
            _ => None,
        };
        let wanted =
            if key == "notionals" { "numbers with spaces between, such as 1 0.8 0.6" } else { "true or false" };
        let value = value.ok_or_else(|| Error::invalid(format!("{key}: expected {wanted}")).at(&record.place))?;
        table.insert(key, value);
    }
    Ok((record.place, table.into()))
}

fn flag(field: &Field) -> Option<Value> {
    match field {
        Field::Number(number @ (0.0 | 1.0)) => Some((*number == 1.0).into()),
        Field::Text(text) => match text.to_lowercase().as_str() {
            "true" | "yes" | "y" => Some(true.into()),
            "false" | "no" | "n" => Some(false.into()),
            _ => None,
        },
        _ => None,
    }
}

/// A comma separates only before a space, since it may be a decimal mark.
fn numbers(text: &str) -> Option<Value> {
    let words = text.trim_matches(['[', ']']).split([' ', ';', '|']).filter(|word| !word.is_empty());
    words.map(|word| word.trim_end_matches(',').parse::<f64>().ok()).collect::<Option<Vec<_>>>().map(Value::from)
}
