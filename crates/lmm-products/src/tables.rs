//! A book as the tables of a file, one for each trade.

use crate::Trade;
use core_types::document::{self, Given, Read, Table};
use core_types::wording::all_bad_trades;
use core_types::{Error, Result, ensure};
use lmm_mc::Pricer;
use schedules::Fixings;
use serde_json::Value;
use std::collections::{BTreeSet, HashSet};
use std::fmt::Display;

/// The key under which a table carries the error, with its place, of a cell that could not be read.
pub const UNREADABLE: &str = "$unreadable";

/// Reads a trade file in TOML. The error names every trade that cannot be read.
pub fn trades_from_toml(text: &str) -> Result<Vec<Trade>> {
    TradeTables::of_document(&document::parse_toml(text)?)?.all_trades()
}

/// Reads a trade file in JSON.
pub fn trades_from_json(text: &str) -> Result<Vec<Trade>> {
    TradeTables::of_document(&document::parse_json(text)?)?.all_trades()
}

/// Each trade's table, with the place that errors name.
pub struct TradeTables {
    tables: Vec<(String, Value)>,
    /// What every trade is given.
    pub fixings: Fixings,
    /// The file that the document names for them, which is for the caller to read.
    pub fixings_file: Option<String>,
    /// The key that names each trade's group.
    group_by: Option<String>,
}

/// A trade that cannot be read.
struct Fault<'a> {
    id: Option<&'a str>,
    /// None if the error has its own.
    place: Option<&'a str>,
    error: Error,
}

impl TradeTables {
    /// Checks their number.
    pub fn new(tables: Vec<(String, Value)>) -> Result<Self> {
        ensure::within("the number of trades", tables.len() as f64, 1.0, Pricer::MAX_TRADES as f64)?;
        Ok(Self { tables, fixings: Fixings::default(), fixings_file: None, group_by: None })
    }

    /// Those of a TOML or JSON file.
    pub fn of_document(document: &Value) -> Result<Self> {
        let top = Table::top(document)?;
        top.allow(&["format", "fixings", "trade"])?;
        let tables = (1..).zip(top.required::<Vec<&Value>>("trade")?);
        let mut book = Self::new(tables.map(|(n, table)| (format!("trade {n}"), table.clone())).collect())?;
        match top.optional::<&str>("fixings") {
            Ok(file) => book.fixings_file = file.map(str::to_owned),
            Err(_) => book.fixings = listed_fixings(&top.required::<Vec<Table>>("fixings")?)?,
        }
        Ok(book)
    }

    /// Puts a file's name in front of each place.
    #[must_use]
    pub fn at(self, file: impl Display) -> Self {
        let tables = self.tables.into_iter().map(|(place, table)| (format!("{file}: {place}"), table)).collect();
        Self { tables, ..self }
    }

    /// Puts each trade in the group that it has under `key`, which some must have.
    pub fn grouped_by(self, key: &str) -> Result<Self> {
        let plain = |key: &str| key.trim().to_lowercase().replace([' ', '-'], "_");
        let keys = || self.tables.iter().filter_map(|(_, table)| table.as_object()).flat_map(|table| table.keys());
        let Some(found) = keys().find(|other| plain(other) == plain(key)) else {
            let known: BTreeSet<&str> = keys().map(String::as_str).filter(|key| *key != UNREADABLE).collect();
            return Err(document::unknown("column to group by", key, known));
        };
        Ok(Self { group_by: Some(found.clone()), ..self })
    }

    /// The tables alone.
    pub fn into_values(self) -> Vec<Value> {
        self.tables.into_iter().map(|(_, table)| table).collect()
    }

    /// The trades, if every one can be read.
    pub fn all_trades(&self) -> Result<Vec<Trade>> {
        let line = |Fault { id, place, error }: Fault| match (place, id) {
            (Some(place), Some(id)) => format!("{place} ({id:?}): {error}"),
            (Some(place), None) => format!("{place}: {error}"),
            (None, Some(id)) => format!("trade {id:?}: {error}"),
            (None, None) => error.to_string(),
        };
        let (mut trades, mut faults) = (Vec::new(), Vec::new());
        for outcome in self.read() {
            match outcome {
                Ok(trade) => trades.push(trade),
                Err(fault) => faults.push(line(fault)),
            }
        }
        all_bad_trades(faults.len(), &faults).map(|()| trades)
    }

    /// The trades, with one that fails when it is priced in place of each that cannot be read.
    pub fn trades_and_faults(&self) -> Vec<Trade> {
        let stand_in = |Fault { id, place, error }: Fault| {
            Trade::unreadable(place.into_iter().fold(error, Error::at)).with_id(id.unwrap_or_default())
        };
        self.read().map(|outcome| outcome.unwrap_or_else(stand_in)).collect()
    }

    fn read(&self) -> impl Iterator<Item = Result<Trade, Fault<'_>>> {
        let mut ids = HashSet::new();
        let label = self.group_by.as_deref().filter(|key| !crate::file::is_a_term(key));
        self.tables.iter().map(move |(place, value)| {
            let unplaced = |id, error| Fault { id, place: None, error };
            let table = Table::read(value, place).map_err(|error| unplaced(None, error))?.unplaced();
            let id = table.required::<&str>("id");
            if let Ok(Some(error)) = table.optional::<&str>(UNREADABLE) {
                return Err(unplaced(id.ok(), Error::invalid(error)));
            }
            let fault = |id, error| Fault { id, place: Some(place), error };
            match id {
                Err(error) => Err(fault(None, error)),
                Ok("") => Err(fault(None, Error::invalid("id is empty; give the trade a name"))),
                Ok(id) if !ids.insert(id) => Err(fault(Some(id), Error::invalid("an earlier trade has the same id"))),
                Ok(id) => {
                    self.trade(&table, label).map(|trade| trade.with_id(id)).map_err(|error| fault(Some(id), error))
                }
            }
        })
    }

    fn trade(&self, table: &Table, label: Option<&str>) -> Result<Trade> {
        let group = |key: &str| table.spelled(key).map(|name| name.unwrap_or_default().trim().to_owned());
        let group = self.group_by.as_deref().map(group).transpose()?;
        Ok(crate::file::trade(table, label)?.with_fixings(&self.fixings).given(group, Trade::with_group))
    }
}

fn listed_fixings(rows: &[Table]) -> Result<Fixings> {
    let mut fixings = Fixings::default();
    for row in rows {
        row.allow(&["date", "rate", "tenor", "index"])?;
        let series = row.optional("index")?.unwrap_or_default();
        let (tenor, date, rate) = (row.optional("tenor")?, row.required("date")?, row.required("rate")?);
        fixings.insert(series, tenor, date, rate).map_err(|error| row.locate(error))?;
    }
    Ok(fixings)
}
