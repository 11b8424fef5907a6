//! Scenario files: a row for each move, in TOML, JSON or a table.

use crate::Scenario;
use crate::book::is_a_table;
use crate::files::read_document;
use core_types::document::{self, Read, Table, parse_json, parse_toml};
use core_types::{Error, Result, Strike, Time};
use market_files::{Field, RawRecord, ReadOptions, read_raw_records};
use serde_json::{Map, Value};
use std::path::Path;

/// Reads scenarios from rows with a `name`, a `type` (`curve` or `vol`), a `move` such as `25bp` and, unless the move is
/// parallel, the time that it is `at`. Rows that share a name make one scenario.
///
/// The file is a CSV, a TSV or a workbook, on which `options` bear; or TOML or JSON with a list named `scenario`.
pub fn read_scenarios(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Vec<Scenario>> {
    let path = path.as_ref();
    if !is_a_table(path) {
        return scenarios_of(&read_document(path, parse_toml, parse_json)?).map_err(|error| error.at(path.display()));
    }
    let rows = read_raw_records(path, options)?.0.into_iter().map(row_of).collect::<Result<Vec<_>>>()?;
    if rows.is_empty() {
        return Err(Error::invalid("there is no scenario under the header").at(path.display()));
    }
    of_rows(rows.iter().map(|(place, row)| (place.clone(), row)))
}

/// Those of a TOML or JSON file.
pub fn scenarios_of(document: &Value) -> Result<Vec<Scenario>> {
    let top = Table::top(document)?;
    top.allow(&["format", "scenario"])?;
    let rows: Vec<&Value> = top.required("scenario")?;
    if rows.is_empty() {
        return Err(Error::invalid("there is no scenario"));
    }
    of_rows((1..).zip(rows).map(|(n, row)| (format!("scenario {n}"), row)))
}

/// Scenarios as the rows of a file.
pub fn scenario_rows(scenarios: &[Scenario]) -> Value {
    let row = |(name, sort, at, size): (&str, &str, Option<Time>, f64)| {
        let mut row = Map::from_iter(
            [("name", name.into()), ("type", sort.into()), ("move", size.into())]
                .map(|(key, value)| (key.to_owned(), value)),
        );
        row.extend(at.map(|at| ("at".to_owned(), at.to_string().into())));
        Value::Object(row)
    };
    scenarios.iter().flat_map(Scenario::rows).map(row).collect()
}

fn row_of(record: RawRecord) -> Result<(String, Value)> {
    let name = record.text("name").map(Value::from);
    let mut row = Map::from_iter(name.map(|name| ("name".to_owned(), name)));
    for (key, field) in record.fields.into_iter().filter(|(key, _)| key != "name") {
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

fn of_rows<'a>(rows: impl Iterator<Item = (String, &'a Value)>) -> Result<Vec<Scenario>> {
    let mut scenarios = Vec::new();
    for (place, row) in rows {
        add_row(&Table::read(row, &place)?.unplaced(), &mut scenarios).map_err(|error| error.at(&place))?;
    }
    Ok(scenarios)
}

fn add_row(row: &Table, scenarios: &mut Vec<Scenario>) -> Result<()> {
    row.allow(&["name", "type", "at", "move", "note"])?;
    let name =
        row.spelled("name")?.filter(|name| !name.is_empty()).ok_or_else(|| row.error("give the scenario a `name`"))?;
    let is_curve =
        document::named("type", &row.required::<&str>("type")?.to_lowercase(), &[("curve", true), ("vol", false)])?;
    // A move is spelled as a strike is.
    let size = row
        .required::<Strike>("move")
        .map_err(|_| row.error("give a `move`, such as 25bp, -0.1% or 0.0025"))?
        .rate(0.0);
    Scenario::check_move(size)?;

    let place = scenarios.iter().position(|scenario| scenario.name == name).unwrap_or(scenarios.len());
    if place == Scenario::MOST {
        return Err(Error::invalid(format!("there are more than the limit of {} scenarios", Scenario::MOST)));
    }
    let scenario = if place < scenarios.len() { scenarios.remove(place) } else { Scenario::new(name) };
    let moved = match (is_curve, row.optional::<Time>("at")?) {
        (true, None) => scenario.curve(size),
        (true, Some(maturity)) => scenario.curve_at(maturity, size),
        (false, None) => scenario.vol(size),
        (false, Some(expiry)) => scenario.vol_at(expiry, size),
    };
    scenarios.insert(place, moved);
    Ok(())
}
