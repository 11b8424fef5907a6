//! The library as a dependent sees it.

mod cva;
mod exposure;
mod files;
mod formula;
mod job;
mod physical;
mod quote_risk;
mod released_names;
mod risk;
mod scenarios;
mod short_rates;
mod stored_desk;
mod tolerance;

use sabr_lmm::model::{Factor, ShortRate};
use sabr_lmm::{ExposureOptions, ForwardCurve, Kind, NettingSet};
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

fn exposure_on(paths: u64) -> ExposureOptions {
    ExposureOptions::default().simulation(Settings::default().paths(paths)).fitting_paths(paths)
}

fn exposure_of(model: &Model, trades: &[Trade], options: &ExposureOptions) -> NettingSet {
    sabr_lmm::exposure(model, trades, options).unwrap().netting_sets.remove(0)
}

/// Hull and White's model on a flat curve of 4% with yearly periods, for ten years.
fn hull_white(factor: Factor) -> Model {
    let curve = ForwardCurve::flat(0.04, 1.0, 10).unwrap();
    Model::builder(Kind::Affine, curve).short_rate(ShortRate::new([factor]).unwrap()).build().unwrap()
}

fn price_one(model: &Model, trade: &Trade, options: &PriceOptions) -> TradePrice {
    price(model, std::slice::from_ref(trade), options).unwrap().trades.remove(0)
}
