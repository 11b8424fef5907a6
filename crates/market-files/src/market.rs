//! Reads a market from tidy tables.

use crate::{CurveType, MarketBuilder, MarketFile, ReadOptions, Unit, read_text};
use core_types::{Error, Instrument, Quote, Result, Strike, Time, VolType};
use std::path::Path;

/// Reads a market from a folder.
pub fn read_market(path: impl AsRef<Path>, options: &ReadOptions) -> Result<MarketFile> {
    let names = ["market.toml", "curve.csv", "caps.csv", "caplets.csv", "swaptions.csv"];
    let present = names.into_iter().filter(|name| path.as_ref().join(name).exists());
    let texts = present.map(|name| Ok((name, read_text(path.as_ref().join(name))?))).collect::<Result<Vec<_>>>()?;
    read_market_texts(&texts.iter().map(|(name, text)| (*name, text.as_str())).collect::<Vec<_>>(), options)
}

/// Reads a market from the names and texts of a folder's files.
pub fn read_market_texts(files: &[(&str, &str)], options: &ReadOptions) -> Result<MarketFile> {
    let settings = files.iter().find(|file| file.0 == "market.toml").map(|file| ReadOptions::from_toml(file.1));
    let mut builder = MarketBuilder::new(&options.or(settings.transpose()?.unwrap_or_default()));
    for (name, text) in files.iter().filter(|file| file.0.ends_with(".csv")) {
        let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
        let cell = |row: usize, key: &str| rows[row].get(rows[0].iter().position(|name| *name == key)?).copied();
        let number = |row, key| cell(row, key).and_then(|text| text.parse::<f64>().ok());
        let missing = || Error::invalid("not a tidy table").at(name);
        let time = |row, key| cell(row, key).ok_or_else(missing)?.parse::<Time>();
        let months = |row, key| time(row, key)?.whole_months().ok_or_else(missing);
        if *name == "curve.csv" {
            let column = |key| -> Result<Vec<(Time, f64)>> {
                let point =
                    |i| Ok((time(i, "date").or_else(|_| time(i, "term"))?, number(i, key).ok_or_else(missing)?));
                (1..rows.len()).map(point).collect()
            };
            let kinds = [
                ("discount", CurveType::Discount),
                ("zero_rate", CurveType::ZeroRate),
                ("par_rate", CurveType::ParRate),
            ];
            let (points, kind) = kinds.iter().find_map(|k| Some((column(k.0).ok()?, k.1))).ok_or_else(missing)?;
            builder = builder.curve(kind, points);
            if let Ok(points) = column("projection") {
                builder = builder.projection(kind, points);
            }
            continue;
        }
        for i in 1..rows.len() {
            let instrument = match *name {
                "caps.csv" => Instrument::Cap { term: months(i, "term")? },
                "caplets.csv" => Instrument::Caplet { expiry: months(i, "expiry")? },
                _ => Instrument::Swaption { expiry: months(i, "expiry")?, tenor: months(i, "tenor")? },
            };
            let strike = match number(i, "offset_bp") {
                Some(offset) => Strike::Offset(Unit::BasisPoints.to_decimal(offset)),
                None => cell(i, "strike").ok_or_else(missing)?.parse()?,
            };
            let black = VolType::Black { shift: number(i, "shift").unwrap_or(0.0) };
            let normal = number(i, "normal_vol").map(|vol| (vol, VolType::Normal));
            let (vol, vol_type) = normal.or(number(i, "black_vol").map(|vol| (vol, black))).ok_or_else(missing)?;
            builder = builder.quotes([Quote::new(instrument, strike, vol, vol_type)?]);
        }
    }
    builder.build()
}
