//! Results as CSV or xlsx. Users' text stays text: no cell of it is ever a formula.

use crate::output::{cannot_write, check_writable, extension, write_with};
use crate::{CashFlows, Exposure, Prices};
use core_types::{Error, Result};
use rust_xlsxwriter::{Format, Workbook, XlsxError};
use serde_json::{Map, Value};
use std::fs::File;
use std::io::Write;
use std::path::Path;

type Record = Map<String, Value>;

/// Writes a row for each trade, and then any for the book and its groups, with any risk by pillar, to a `.csv` or `.xlsx`
/// file. A workbook has further sheets for the risk to each quote, the total, the skipped trades and the warnings. The file appears whole or not at all.
pub fn write_prices(path: impl AsRef<Path>, prices: &Prices) -> Result<()> {
    write_table(path.as_ref(), &serde_json::to_value(prices).map_err(Error::invalid)?)
}

/// Writes a row for each payment in the same way.
pub fn write_cash_flows(path: impl AsRef<Path>, flows: &CashFlows) -> Result<()> {
    write_table(path.as_ref(), &serde_json::to_value(flows).map_err(Error::invalid)?)
}

/// Writes a row for each netting set on each date in the same way. A workbook has further sheets for the sets' own
/// figures, their risk, the checks and the value at risk.
pub fn write_exposure(path: impl AsRef<Path>, exposure: &Exposure) -> Result<()> {
    write_table(path.as_ref(), &serde_json::to_value(exposure).map_err(Error::invalid)?)
}

/// Writes any of those, or a comparison, from its JSON, which is how Python holds them.
pub fn write_table(path: &Path, result: &Value) -> Result<()> {
    let warning = |line: &Value| Record::from_iter([("warning".to_owned(), line.clone())]);
    let warnings = ("warnings", items(&result["warnings"]).map(warning).collect());
    if result["models"].is_array() {
        let errors = items(&result["models"]).flat_map(|model| rows_of(&model["name"], &model["summary"]));
        return write(path, &[("prices", compared_prices(result)), ("errors", errors.collect()), warnings]);
    } else if result["netting_sets"].is_array() {
        return write(path, &exposure_sheets(result).into_iter().chain([warnings]).collect::<Vec<_>>());
    } else if result["total"].is_null() {
        return write(path, &[("cash flows", items(&result["trades"]).flat_map(payments).collect()), warnings]);
    }
    let positions = || items(&result["trades"]).chain(result.get("book")).chain(items(&result["groups"]));
    let listed =
        |key: &'static str| positions().flat_map(|position| rows_of(&position["id"], &position[key])).collect();
    let sheets = [
        ("prices", positions().map(price_record).collect()),
        ("quote vegas", listed("quote_vegas")),
        ("quote deltas", listed("quote_deltas")),
        ("total", vec![record(&result["total"])]),
        ("skipped", items(&result["skipped"]).map(record).collect()),
        warnings,
    ];
    write(path, &sheets)
}

/// Fails now if writing a table would.
pub fn check_table_path(path: &Path) -> Result<()> {
    match extension(path).as_str() {
        "csv" | "xlsx" => check_writable(path),
        _ => Err(Error::invalid("a table's file name must end in .csv or .xlsx").at(path.display())),
    }
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

/// The fields that hold one value.
fn record(item: &Value) -> Record {
    let fields = item.as_object().into_iter().flatten().filter(|(_, value)| !value.is_array() && !value.is_object());
    fields.map(|(key, value)| (key.clone(), value.clone())).collect()
}

fn payments(trade: &Value) -> impl Iterator<Item = Record> {
    items(&trade["cash_flows"]).map(|flow| record(trade).into_iter().chain(record(flow)).collect())
}

/// Each entry of a list, after the id of what it belongs to.
fn rows_of<'v>(id: &'v Value, list: &'v Value) -> impl Iterator<Item = Record> {
    items(list).map(|entry| [("id".to_owned(), id.clone())].into_iter().chain(record(entry)).collect())
}

/// For each trade: its spread, and then its price in each model.
fn compared_prices(comparison: &Value) -> Vec<Record> {
    let row = |(n, spread): (usize, &Value)| {
        let price = |model: &Value| {
            (model["name"].as_str().unwrap_or_default().to_owned(), model["trades"][n]["price"].clone())
        };
        record(spread).into_iter().chain(items(&comparison["models"]).map(price)).collect()
    };
    items(&comparison["spreads"]).enumerate().map(row).collect()
}

fn exposure_sheets(exposure: &Value) -> Vec<(&'static str, Vec<Record>)> {
    let sets = || items(&exposure["netting_sets"]);
    let listed = |pointer: &str| {
        let of_set = |set: &Value| {
            let name = ("netting_set".to_owned(), set["id"].clone());
            let entries = set.pointer(pointer).into_iter().flat_map(items);
            entries.map(|entry| [name.clone()].into_iter().chain(record(entry)).collect()).collect::<Vec<Record>>()
        };
        sets().flat_map(of_set).collect()
    };
    let with_risk = |set: &Value| record(set).into_iter().chain(price_record(&set["cva_risk"])).collect();
    vec![
        ("profiles", listed("/profile")),
        ("netting sets", sets().map(with_risk).collect()),
        ("quote vegas", listed("/cva_risk/quote_vegas")),
        ("quote deltas", listed("/cva_risk/quote_deltas")),
        ("checks", listed("/checks")),
        ("value at risk", exposure.get("value_at_risk").map(record).into_iter().collect()),
        ("skipped", items(&exposure["skipped"]).map(record).collect()),
    ]
}

fn price_record(trade: &Value) -> Record {
    let mut fields = record(trade);
    for risk in ["skew_risk", "vol_of_vol_risk", "total_vega", "total_delta", "gamma", "theta"]
        .into_iter()
        .filter(|risk| trade[risk].is_object())
    {
        fields.insert(risk.to_owned(), trade[risk]["value"].clone());
        fields.insert(format!("{risk}_std_error"), trade[risk]["std_error"].clone());
    }
    for risk in ["curve_risk", "vol_risk", "par_deltas", "gamma_by_pillar", "correlation_risk", "scenarios"] {
        let heading = |entry: &Value| {
            format!("{risk}_{}", entry["pillar"].as_str().or(entry["name"].as_str()).unwrap_or_default())
        };
        fields.extend(items(&trade[risk]).map(|bucket| (heading(bucket), bucket["value"].clone())));
    }
    fields
}

fn headings(records: &[Record]) -> Vec<&str> {
    let mut headings: Vec<&str> = Vec::new();
    for key in records.iter().flat_map(Record::keys) {
        if !headings.contains(&key.as_str()) {
            headings.push(key);
        }
    }
    if headings.is_empty() { vec!["id"] } else { headings }
}

fn write(path: &Path, sheets: &[(&str, Vec<Record>)]) -> Result<()> {
    check_table_path(path)?;
    write_with(path, |file| match extension(path).as_str() {
        "csv" => csv(file, &sheets[0].1).map_err(|error| cannot_write(path, error)),
        _ => {
            let bytes = workbook(sheets).map_err(|error| cannot_write(path, error))?;
            file.write_all(&bytes).map_err(|error| cannot_write(path, error))
        }
    })
}

fn csv(file: &mut File, records: &[Record]) -> csv::Result<()> {
    let cell = |value: Option<&Value>| match value {
        // A spreadsheet would run this as a formula, unless an apostrophe comes first.
        Some(Value::String(text))
            if text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r', '\n']) =>
        {
            format!("'{text}")
        }
        Some(Value::String(text)) => text.clone(),
        None | Some(Value::Null) => String::new(),
        Some(number) => number.to_string(),
    };
    let (mut out, headings) = (csv::Writer::from_writer(file), headings(records));
    out.write_record(&headings)?;
    for record in records {
        out.write_record(headings.iter().map(|key| cell(record.get(*key))))?;
    }
    Ok(out.flush()?)
}

fn workbook(sheets: &[(&str, Vec<Record>)]) -> Result<Vec<u8>, XlsxError> {
    let (mut workbook, bold) = (Workbook::new(), Format::new().set_bold());
    for (_, (name, records)) in sheets.iter().enumerate().filter(|(n, (_, records))| *n == 0 || !records.is_empty()) {
        let sheet = workbook.add_worksheet().set_name(*name)?.set_freeze_panes(1, 0)?;
        for (column, key) in (0..).zip(headings(records)) {
            sheet.write_string_with_format(0, column, key, &bold)?;
            for (row, record) in (1..).zip(records) {
                match record.get(key) {
                    Some(Value::String(text)) => sheet.write_string(row, column, text)?,
                    Some(Value::Bool(flag)) => sheet.write_boolean(row, column, *flag)?,
                    Some(Value::Number(number)) => {
                        sheet.write_number(row, column, number.as_f64().unwrap_or_default())?
                    }
                    _ => continue,
                };
            }
        }
        sheet.autofit();
    }
    workbook.save_to_buffer()
}
