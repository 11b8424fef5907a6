//! The library as a dependent sees it.

mod files;
mod formula;
mod job;
mod quote_risk;
mod released_names;
mod risk;
mod scenarios;
mod short_rates;
mod tolerance;

use sabr_lmm::{Model, PriceOptions, ReadOptions, Settings, Trade, TradePrice, price, read_model, read_trades};
use std::path::{Path, PathBuf};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/format-1").join(name)
}

fn model(name: &str) -> Model {
    read_model(fixture(&format!("{name}.toml"))).unwrap()
}

fn every_trade() -> Vec<Trade> {
    read_trades(fixture("trades.toml"), &ReadOptions::default()).unwrap()
}

fn on_paths(paths: u64) -> PriceOptions {
    PriceOptions::default().simulation(Settings::default().paths(paths))
}

fn price_one(model: &Model, trade: &Trade, options: &PriceOptions) -> TradePrice {
    price(model, std::slice::from_ref(trade), options).unwrap().trades.remove(0)
}
