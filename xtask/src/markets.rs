//! Other days' markets, made from one.

use anyhow::Result;
use core_types::{BP, Market, Quote, VolType};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The market with every normal volatility raised by `level`, and then moved up or down by `noise` at random.
pub fn shaken(market: &Market, seed: u64, level: f64, noise: f64) -> Result<Market> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    // Near enough, for turning a move into one of a Black volatility.
    const NORMAL_VOL: f64 = 70.0 * BP;
    let moved = |quote: &Quote| {
        let by = level + if random.random::<bool>() { noise } else { -noise };
        let by = if quote.vol_type == VolType::Normal { by } else { by * quote.vol / NORMAL_VOL };
        Quote::new(quote.instrument, quote.strike, quote.vol + by, quote.vol_type)
    };
    Ok(market.with_quotes(market.quotes().iter().map(moved).collect::<Result<_, _>>()?)?)
}
