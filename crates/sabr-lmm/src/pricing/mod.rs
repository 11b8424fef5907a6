//! Prices a book of trades, by simulation or by formula.

mod controls;
mod formula;
mod job;
mod options;
mod prices;
mod risk;
mod smile_risk;

pub use job::{PriceJob, PricePart};
pub use options::{Control, Method, PriceOptions, parse_route, parse_weights};
pub use prices::{Bucket, ExerciseDate, Prices, Risk, TradePrice};

use core_types::Result;
use lmm_models::Model;
use lmm_products::Trade;

/// Prices trades. A simulation puts them all on one set of paths.
pub fn price(model: &Model, trades: &[Trade], options: &PriceOptions) -> Result<Prices> {
    match options.method {
        Method::MonteCarlo => PriceJob::new(model, trades, options)?.run(),
        Method::Formula => formula::price(model, trades, options),
    }
}

/// A trade's id; its place in the book, if it has none.
fn id_of(trade: &Trade, index: usize) -> String {
    if trade.id().is_empty() { (index + 1).to_string() } else { trade.id().to_owned() }
}

/// What errors and warnings call a trade.
fn name_of(trade: &Trade, index: usize) -> String {
    format!("trade {:?}", id_of(trade, index))
}
