//! Prices a book of trades, by simulation or by formula.

mod controls;
mod formula;
mod groups;
mod implied;
mod job;
mod options;
mod plan;
mod prices;
mod risk;
mod scenario;
mod screening;
mod tolerance;

pub use job::{PriceJob, PricePart};
pub use options::{Control, Method, PriceOptions, parse_rate, parse_route, parse_weights};
pub use prices::{BadTrade, ExerciseDate, Prices, TradePrice};
pub use risk::{Bucket, Change, QuoteDelta, QuoteRisk, QuoteVega, Risk};
pub use scenario::Scenario;
pub use tolerance::Tolerance;

pub(crate) use risk::RiskPlan;
pub(crate) use screening::{MOST_NAMED, Screened, screen, screened_like};

use core_types::{Error, Result};
use lmm_models::Model;
use lmm_products::Trade;

pub(crate) const RUN_OFF: &str = "it has run off: nothing is left to pay or to exercise, so it is worth zero";

/// Prices trades. A simulation puts them all on one set of paths. The error names every trade that cannot be priced.
pub fn price(model: &Model, trades: &[Trade], options: &PriceOptions) -> Result<Prices> {
    match options.method {
        Method::MonteCarlo => PriceJob::new(model, trades, options)?.run(),
        Method::Formula => formula::price(model, trades, options),
    }
}

/// A trade's id; its place in the book, if it has none.
pub(crate) fn id_of(trade: &Trade, index: usize) -> String {
    if trade.id().is_empty() { (index + 1).to_string() } else { trade.id().to_owned() }
}

/// A finding about a trade of a screened book, for [`by_finding`](core_types::wording::by_finding).
fn about(trade: &Trade, finding: impl ToString) -> (String, String) {
    (format!("{:?}", trade.id()), finding.to_string())
}

/// Puts the name of such a trade in front of an error.
fn in_trade(trade: &Trade) -> impl Fn(Error) -> Error {
    move |error| error.at(format_args!("trade {:?}", trade.id()))
}
