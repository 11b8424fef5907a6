//! The products on the engine, against closed forms, martingales, identities and an independent implementation.

mod between_dates;
mod cases;
mod closed_forms;
mod dated;
mod errors;
mod exercise;
mod greeks;
mod hedges;
mod identities;
mod martingales;
mod models;
mod moves;
mod surfaces;

use core_types::Estimate;
use lmm_mc::{Pricer, Product, Settings, TradeValue};
use lmm_models::Model;
use lmm_products::Trade;

fn value(model: &Model, trades: &[Trade], settings: &Settings) -> Vec<TradeValue> {
    let book: Vec<&dyn Product> = trades.iter().map(|trade| trade as _).collect();
    Pricer::new(model, &book, settings).unwrap().run().unwrap().trades
}

fn price(model: &Model, trades: &[Trade], settings: &Settings) -> Vec<Estimate> {
    value(model, trades, settings).into_iter().map(|trade| trade.price).collect()
}

fn paths(count: u64) -> Settings {
    Settings::default().paths(count)
}

/// Within four standard errors, plus `bias` for the step.
#[track_caller]
fn assert_near(found: Estimate, expected: f64, bias: f64, what: impl std::fmt::Debug) {
    let allowed = 4.0 * found.std_error + bias;
    assert!((found.value - expected).abs() <= allowed, "{what:?}: {found:?}, expected {expected} ± {allowed}");
}
