//! Scenario files: a row for each move, in TOML, JSON or a table.

use crate::Scenario;
use crate::rows::{RowFile, rows_in};
use core_types::document::{self, Table};
use core_types::{Error, Result, Strike, Time};
use market_files::{ReadOptions, RecordSort};
use serde_json::{Map, Value};
use std::path::Path;

const FILE: RowFile = RowFile {
    list: "scenario",
    name: "name",
    sort: RecordSort { column: "type", example: "name,type,move,at", sheet: "scenarios" },
};

/// Reads scenarios from rows with a `name`, a `type` (`curve` or `vol`), a `move` such as `25bp` and, unless the move is
/// parallel, the time that it is `at`. Rows that share a name make one scenario.
///
/// The file is a CSV, a TSV or a workbook, on which `options` bear; or TOML or JSON with a list named `scenario`.
pub fn read_scenarios(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Vec<Scenario>> {
    of_rows(&FILE.read(path.as_ref(), options)?)
}

/// Those of a TOML or JSON file.
pub fn scenarios_of(document: &Value) -> Result<Vec<Scenario>> {
    of_rows(&FILE.of_document(document)?)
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

fn of_rows(rows: &[(String, Value)]) -> Result<Vec<Scenario>> {
    let mut scenarios = Vec::new();
    rows_in(rows, |row| add_row(row, &mut scenarios)).map(|()| scenarios)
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
