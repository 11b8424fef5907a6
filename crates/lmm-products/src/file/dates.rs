//! A trade's dates and conventions, from its table.

use core_types::document::Table;
use core_types::{Result, Time};
use schedules::TradeConventions;

/// Each convention's key in a file, where `index` means a leg's, and its own.
pub(super) fn convention_keys() -> impl Iterator<Item = (&'static str, &'static str)> {
    TradeConventions::KEYS.iter().map(|key| (if *key == "index" { "conventions" } else { key }, *key))
}

/// A dated trade's conventions; none for a trade on the grid.
pub(super) fn conventions(table: &Table) -> Result<Option<TradeConventions>> {
    let first_of = |keys: [&'static str; 2]| keys.into_iter().find(|key| table.has(key));
    let stated = convention_keys().filter(|(key, _)| table.has(key));
    match (first_of(["start", "end"]), first_of(["effective", "maturity"])) {
        (Some(on_grid), Some(dated)) => Err(table.error(format!(
            "{on_grid} and {dated} do not mix; give start and end on the model's grid, or effective and maturity"
        ))),
        (Some(_), None) => match stated.into_iter().next() {
            Some((key, _)) => Err(table.error(format!("{key} is for a dated trade; give effective and maturity"))),
            None => Ok(None),
        },
        (None, None) if stated.count() == 0 => Ok(None),
        (None, _) => {
            let mut conventions = TradeConventions::default();
            for (key, own_key) in convention_keys() {
                if let Some(text) = table.spelled(key)? {
                    conventions = conventions.set(own_key, &text)?;
                }
            }
            Ok(Some(conventions))
        }
    }
}

fn is_dated(table: &Table) -> bool {
    table.has("effective") || table.has("maturity")
}

pub(super) fn end(table: &Table) -> Result<Time> {
    table.required(if is_dated(table) { "maturity" } else { "end" })
}

pub(super) fn dates(table: &Table) -> Result<(Time, Time)> {
    let start = match table.optional::<&str>("effective") {
        Ok(Some(word)) if word.trim().eq_ignore_ascii_case("spot") => Time::Months(0),
        _ => table.required(if is_dated(table) { "effective" } else { "start" })?,
    };
    Ok((start, end(table)?))
}
