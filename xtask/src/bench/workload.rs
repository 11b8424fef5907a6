//! A model and a book, and the time to price them.

use anyhow::Result;
use core_types::{Estimate, Strike};
use lmm_mc::{Draws, Pricer, Product, Settings};
use lmm_models::Model;
use lmm_products::{Side, Trade, trades_from_toml};
use std::ops::Range;
use std::time::Instant;

/// In one path of a 120-forward workload.
pub const FORWARD_STEPS: f64 = 7260.0;

pub struct Workload {
    pub model: Model,
    pub trades: Vec<Trade>,
}

pub struct Timed {
    /// Of the first trade.
    pub price: Estimate,
    /// With all the set-up.
    pub seconds: f64,
}

/// The settings that match QuantLib's: one thread, pseudo-random draws and four steps a year.
pub fn plain(paths: u64) -> Settings {
    Settings::default().paths(paths).threads(1).draws(Draws::Pseudo).steps_per_year(4)
}

/// Starts, lengths and strikes are spread over the 30 years. The `sorts` are numbered: caps, floors, swaps, and payer and
/// receiver swaptions.
pub fn vanilla_book(count: u32, sorts: Range<u32>) -> Vec<Trade> {
    let trade = |n: u32| {
        let start = 1 + n * 7 % 29;
        let (start, end) = (f64::from(start), f64::from(start + 1 + n * 13 / 5 % (30 - start)));
        let strike = Strike::from(0.02 + 0.04 * f64::from(n * 617 % count) / f64::from(count));
        match sorts.start + n % sorts.len() as u32 {
            0 => Trade::cap(start, end, strike),
            1 => Trade::floor(start, end, strike),
            2 => Trade::swap(Side::Payer, start, end, strike),
            3 => Trade::swaption(Side::Payer, start, end, strike),
            _ => Trade::swaption(Side::Receiver, start, end, strike),
        }
    };
    (0..count).map(trade).collect()
}

impl Workload {
    pub fn load(name: &str) -> Result<Self> {
        let read = |file| std::fs::read_to_string(crate::root().join("benches/workloads").join(name).join(file));
        Ok(Self { model: Model::from_toml(&read("model.toml")?)?, trades: trades_from_toml(&read("trades.toml")?)? })
    }

    pub fn run(&self, settings: &Settings) -> Result<Timed> {
        let book: Vec<&dyn Product> = self.trades.iter().map(|trade| trade as _).collect();
        let start = Instant::now();
        let price = Pricer::new(&self.model, &book, settings)?.run()?.trades[0].price;
        Ok(Timed { price, seconds: start.elapsed().as_secs_f64() })
    }
}
