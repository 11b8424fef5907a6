//! A synthetic SOFR market, and trades to price on it. They are for trying the library, and are no one's quotes.

mod surface;

use core_types::{Error, ErrorKind, Result};
use lmm_products::{Trade, trades_from_toml};
use market_files::{MarketFile, ReadOptions, read_market_texts};
use std::path::{Path, PathBuf};

const TRADES: &str = include_str!("trades.toml");
const SETTINGS: &str = "# A synthetic market, made up for trying sabr-lmm.\n\
                        format = 1\ndate = 2025-01-15\nindex = \"USD-SOFR\"\n";

/// A curve, a cap surface and a swaption cube to 30 years.
pub fn market() -> Result<MarketFile> {
    read(&market_texts()?)
}

/// Vanilla and exotic trades that end within 30 years.
pub fn trades() -> Result<Vec<Trade>> {
    trades_from_toml(TRADES)
}

/// The same trades as the list that a JSON file would hold.
#[doc(hidden)]
pub fn trade_tables() -> Result<serde_json::Value> {
    let tables = lmm_products::TradeTables::of_document(&core_types::document::parse_toml(TRADES)?)?;
    Ok(crate::book::trade_list(tables.into_values()))
}

/// Writes the market to `folder/market` and the trades to `folder/trades.toml`, and returns the files' paths. If any
/// of them exists, it writes none.
pub fn write(folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
    let (folder, market) = (folder.as_ref(), folder.as_ref().join("market"));
    let mut files: Vec<_> = market_texts()?.into_iter().map(|(name, text)| (market.join(name), text)).collect();
    files.push((folder.join("trades.toml"), TRADES.to_owned()));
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
