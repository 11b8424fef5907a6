//! Interest-rate trades for the market-model engine, and the trade file.
//!
//! ```
//! use core_types::{ForwardCurve, Strike};
//! use lmm_mc::{Pricer, Settings};
//! use lmm_models::{Kind, Model};
//! use lmm_products::{Side, Trade};
//!
//! let curve = ForwardCurve::flat(0.04, 1.0, 10)?;
//! let model = Model::builder(Kind::Displaced, curve).factor_loadings(vec![vec![0.2]; 9]).build()?;
//! let european = Trade::swaption(Side::Payer, 1.0, 10.0, Strike::ATM);
//! let bermudan = Trade::bermudan_swaption(Side::Payer, 1.0, 10.0, Strike::ATM);
//! let book = Pricer::new(&model, &[&european, &bermudan], &Settings::default().paths(4096))?.run()?;
//! assert!(book.trades[1].price.value > book.trades[0].price.value);
//! # Ok::<(), core_types::Error>(())
//! ```

mod features;
mod file;
mod floating;
mod index;
mod leg;
mod linear;
mod options;
mod path_caps;
mod plausibility;
mod range;
mod recording;
mod schedule;
mod statement;
mod swap_legs;
mod swaps;
mod tables;
mod trade;
mod trigger;
mod vanilla;
mod zero_coupon;

#[doc(hidden)]
pub use file::{is_a_term, is_descriptive};
pub use index::Index;
pub use leg::Leg;
pub use options::OptionStrip;
#[doc(hidden)]
pub use statement::Coupon;
pub use swaps::{Settlement, Side};
#[doc(hidden)]
pub use tables::{TradeTables, UNREADABLE};
pub use tables::{trades_from_json, trades_from_toml};
pub use trade::Trade;
pub use trigger::Trigger;
#[doc(hidden)]
pub use vanilla::{Payoff, Piece, Underlying};
