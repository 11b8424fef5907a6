//! A synthetic SOFR market, and trades to price on it. They are for trying the library, and are no one's quotes.

mod surface;

use core_types::{Error, ErrorKind, Result};
use lmm_products::{Trade, trades_from_toml};
use market_files::{MarketFile, ReadOptions, read_market_texts};
use schedules::Fixings;
use std::path::{Path, PathBuf};

const TRADES: &str = include_str!("trades.toml");
const BOOK: &str = include_str!("book.toml");
const SETTINGS: &str = "# A synthetic market, made up for trying sabr-lmm.\n\
                        format = 1\ndate = 2025-01-15\nindex = \"USD-SOFR\"\n";

/// A curve, a cap surface and a swaption cube to 30 years.
pub fn market() -> Result<MarketFile> {
    read(&market_texts()?)
}

/// Vanilla and exotic trades on the grid, which end within 30 years.
pub fn trades() -> Result<Vec<Trade>> {
    trades_from_toml(TRADES)
}

/// A dated book of the same sorts, with seasoned trades, which carry their fixings.
pub fn dated_trades() -> Result<Vec<Trade>> {
    let fixings = fixings()?;
    Ok(trades_from_toml(BOOK)?.into_iter().map(|trade| trade.with_fixings(&fixings)).collect())
}

/// The fixings that [`dated_trades`] needs.
#[doc(hidden)]
pub fn fixings() -> Result<Fixings> {
    let mut fixings = Fixings::default();
    surface::fixings()?.into_iter().try_for_each(|(date, rate)| fixings.add(date, rate))?;
    Ok(fixings)
}

/// Either set of trades as the list that a JSON file would hold.
#[doc(hidden)]
pub fn trade_tables(dated: bool) -> Result<serde_json::Value> {
    let tables =
        lmm_products::TradeTables::of_document(&core_types::document::parse_toml(if dated { BOOK } else { TRADES })?)?;
    Ok(crate::book::trade_list(tables.into_values()))
}

/// Writes the market to `folder/market` and the [`dated_trades`] to `folder/trades.toml` and `folder/fixings.csv`, and returns
/// the files' paths. If any of them exists, it writes none.
pub fn write(folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
    let (folder, market) = (folder.as_ref(), folder.as_ref().join("market"));
    let mut files: Vec<_> = market_texts()?.into_iter().map(|(name, text)| (market.join(name), text)).collect();
    files.push((folder.join("trades.toml"), BOOK.to_owned()));
    let rows: String = surface::fixings()?.iter().map(|(date, rate)| format!("{date},{rate}\n")).collect();
    files.push((folder.join("fixings.csv"), format!("{}date,rate\n{rows}", surface::NOTICE)));
    if let Some((path, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
        return Err(
            Error::new(ErrorKind::Io, "it exists already; remove it, or name another folder").at(path.display())
        );
    }
    std::fs::create_dir_all(&market).map_err(|error| crate::output::cannot_write(&market, error))?;
    files.into_iter().map(|(path, text)| crate::output::write_text(&path, &text).map(|()| path)).collect()
}

fn market_texts() -> Result<Vec<(&'static str, String)>> {
    let mut texts = vec![
        ("market.toml", SETTINGS.to_owned()),
        ("curve.csv", surface::curve()),
        ("swaptions.csv", surface::swaptions()),
    ];
    // A cap's flat volatility depends on the forwards, so the rest is read first.
    let caps = surface::caps(read(&texts)?.market().curve())?;
    texts.push(("caps.csv", caps));
    Ok(texts)
}

fn read(texts: &[(&str, String)]) -> Result<MarketFile> {
    let texts: Vec<_> = texts.iter().map(|(name, text)| (*name, text.as_str())).collect();
    read_market_texts(&texts, &ReadOptions::default())
}
