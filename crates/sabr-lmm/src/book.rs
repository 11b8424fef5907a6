//! Trade files on disk: TOML, JSON, or a table with a row for each trade.

use crate::files::read_document;
use crate::output::{extension, write_text};
use core_types::document::{Read, inline, parse_json, parse_toml};
use core_types::{Date, Error, Result, Time};
use lmm_products::{Trade, TradeTables, UNREADABLE, is_a_term};
use market_files::{Field, RawRecord, ReadOptions, read_fixings, read_raw_records};
use schedules::Fixings;
use serde_json::{Map, Value, json};
use std::path::{Path, PathBuf};

const TABLE_EXTENSIONS: [&str; 9] = ["csv", "tsv", "tab", "txt", "xlsx", "xlsm", "xlsb", "xls", "ods"];

/// The trades of a file, bad ones included.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Book {
    /// In the file's order. One that could not be read is here too, and fails when it is priced, so that
    /// [`price`](crate::price) can name it with any others or [skip](crate::PriceOptions::skip_bad) it.
    pub trades: Vec<Trade>,
    /// The file of fixings that it names, which the trades have been given.
    #[doc(hidden)]
    pub fixings_file: Option<PathBuf>,
    /// What looks wrong with the file.
    pub warnings: Vec<String>,
}

/// Reads a trade file: TOML, JSON, or a table in CSV, TSV or a workbook, which is the only sort that `options` bears
/// on. The error names every trade that cannot be read.
pub fn read_trades(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Vec<Trade>> {
    read_tables(path.as_ref(), options)?.0.all_trades()
}

/// Reads the same files, but fails only if the file as a whole cannot be read.
pub fn read_book(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Book> {
    book(path.as_ref(), None, options)
}

/// The same, with each trade in the [group](Trade::with_group) that it has in one column or key, such as `book`. That
/// may be one of the user's own.
pub fn read_grouped_book(path: impl AsRef<Path>, column: &str, options: &ReadOptions) -> Result<Book> {
    book(path.as_ref(), Some(column), options)
}

fn book(path: &Path, group_by: Option<&str>, options: &ReadOptions) -> Result<Book> {
    let (mut tables, warnings) = read_tables(path, options)?;
    if let Some(column) = group_by {
        tables = tables.grouped_by(column).map_err(|error| error.at(path.display()))?;
    }
    let fixings_file = tables.fixings_file.as_ref().map(|file| beside(path, file));
    Ok(Book { trades: tables.trades_and_faults(), fixings_file, warnings })
}

/// A file of any sort as a JSON trade file, with any fixings that it names listed in it, and the warnings about it.
/// Unless it `keeps_faults`, every trade must be valid.
pub fn read_trade_tables(path: &Path, options: &ReadOptions, keeps_faults: bool) -> Result<(Value, Vec<String>)> {
    let (tables, warnings) = read_tables(path, options)?;
    if !keeps_faults {
        tables.all_trades()?;
    }
    Ok((
        json!({ "format": 1, "fixings": fixing_list(&tables.fixings), "trade": trade_list(tables.into_values()) }),
        warnings,
    ))
}

/// Writes a JSON trade file as TOML or JSON, by the extension, if every trade is valid. It never replaces a model.
pub fn write_trade_tables(path: &Path, document: &Value) -> Result<()> {
    TradeTables::of_document(document)?.all_trades()?;
    let text = match extension(path).as_str() {
        _ if path.is_file() && crate::read_model(path).is_ok() => {
            return Err(Error::invalid("this is a model, which the trades would replace").at(path.display()));
        }
        "json" => format!("{document:#}\n"),
        "toml" => toml_of(document)?,
        _ => return Err(Error::invalid("a trade file's name must end in .toml or .json").at(path.display())),
    };
    write_text(path, &text)
}

fn toml_of(document: &Value) -> Result<String> {
    let lines = |table: &Value| -> String {
        let entries =
            table.as_object().into_iter().flatten().filter(|(key, value)| *key != "trade" && !value.is_null());
        entries.map(|(key, value)| format!("{key} = {}\n", inline(value))).collect()
    };
    let trades =
        document["trade"].as_array().into_iter().flatten().map(|trade| format!("\n[[trade]]\n{}", lines(trade)));
    let text: String = [lines(document)].into_iter().chain(trades).collect();
    parse_toml(&text).map(|_| text).map_err(|error| error.at("TOML cannot hold these trades, though JSON can"))
}

/// Fixings as a trade file lists them.
pub fn fixing_list(fixings: &Fixings) -> Value {
    let row = |(series, tenor, date, rate): (&str, Option<Time>, Date, f64)| {
        let mut row = Map::from_iter([("date".to_owned(), date.to_string().into()), ("rate".to_owned(), rate.into())]);
        row.extend(tenor.map(|tenor| ("tenor".to_owned(), tenor.to_string().into())));
        row.extend((!series.is_empty()).then(|| ("index".to_owned(), series.into())));
        Value::Object(row)
    };
    fixings.entries().map(row).collect()
}

/// A list of trades, in which TOML's bare dates become text.
pub(crate) fn trade_list(trades: Vec<Value>) -> Value {
    fn undated(value: &Value) -> Value {
        match value {
            Value::Array(items) => items.iter().map(undated).collect(),
            Value::Object(table) => match <&str>::read(value, "") {
                Ok(date) => date.into(),
                Err(_) => Value::Object(table.iter().map(|(key, value)| (key.clone(), undated(value))).collect()),
            },
            _ => value.clone(),
        }
    }
    trades.iter().filter(|trade| trade.is_object()).map(undated).collect()
}

pub(crate) fn is_a_table(path: &Path) -> bool {
    TABLE_EXTENSIONS.contains(&extension(path).as_str())
}

fn read_tables(path: &Path, options: &ReadOptions) -> Result<(TradeTables, Vec<String>)> {
    if !is_a_table(path) {
        let document = read_document(path, parse_toml, parse_json)?;
        let mut tables = TradeTables::of_document(&document).map_err(|error| error.at(path.display()))?;
        if let Some(file) = &tables.fixings_file {
            let fixings = read_fixings(beside(path, file), &ReadOptions::default());
            tables.fixings = fixings.map_err(|error| error.at(format_args!("{}: fixings", path.display())))?;
        }
        return Ok((tables.at(path.display()), Vec::new()));
    }
    let (records, warnings) = read_raw_records(path, options)?;
    if records.is_empty() {
        return Err(Error::invalid("there is no trade under the header").at(path.display()));
    }
    Ok((TradeTables::new(records.into_iter().map(trade_table).collect())?, warnings))
}

fn beside(path: &Path, file: &str) -> PathBuf {
    path.with_file_name("").join(file)
}

/// A row as the table that a TOML file would hold.
fn trade_table(mut record: RawRecord) -> (String, Value) {
    let mut table = Map::new();
    for (key, field) in std::mem::take(&mut record.fields) {
        // A column that is no term of any trade can only be a label, which stays as it was typed.
        if !key.is_empty() && !is_a_term(&key) {
            table.extend(record.text(&key).map(|text| (key.clone(), text.into())));
            continue;
        }
        match field.and_then(|field| value(&key, field).map_err(|error| error.at(&record.place))) {
            Ok(value) => _ = table.insert(key, value),
            Err(error) => _ = table.entry(UNREADABLE).or_insert(error.to_string().into()),
        }
    }
    (record.place, table.into())
}

fn value(key: &str, field: Field) -> Result<Value> {
    let value = match (key, field) {
        ("funded" | "callable" | "end_of_month" | "observation_shift", field) => flag(&field),
        ("notionals" | "strikes", Field::Number(number)) => Some(vec![number].into()),
        ("notionals" | "strikes", Field::Text(text)) => numbers(&text),
        ("exercise_dates", Field::Number(years)) => Some(vec![years].into()),
        ("exercise_dates", Field::Date(date)) => Some(vec![date.to_string()].into()),
        ("exercise_dates", Field::Text(text)) => Some(words(&text).collect()),
        (_, Field::Number(number)) => Some(number.into()),
        (_, Field::Date(date)) => Some(date.to_string().into()),
        (_, Field::Text(text)) => Some(text.into()),
        _ => None,
    };
    let wanted = if ["notionals", "strikes"].contains(&key) {
        "numbers with spaces between, such as 1 0.8 0.6"
    } else {
        "true or false"
    };
    value.ok_or_else(|| Error::invalid(format!("{key}: expected {wanted}")))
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
fn words(text: &str) -> impl Iterator<Item = &str> {
    let words = text.trim_matches(['[', ']']).split([' ', ';', '|']).filter(|word| !word.is_empty());
    words.map(|word| word.trim_end_matches(','))
}

fn numbers(text: &str) -> Option<Value> {
    let number = |word: &str| match word.strip_suffix('%') {
        Some(percent) => percent.parse::<f64>().ok().map(|percent| percent / 100.0),
        None => word.parse().ok(),
    };
    words(text).map(number).collect::<Option<Vec<_>>>().map(Value::from)
}
