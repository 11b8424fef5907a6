//! Black, Bachelier, CEV and SABR prices and implied volatilities for one expiry.
//!
//! | type | gives |
//! |---|---|
//! | [`Vanilla`] | Bachelier's and Black's prices, their vegas and their inverses |
//! | [`Sabr`] | the expansions of the smile, where they fail, and prices by finite differences |
//! | [`Cev`] | the CEV price and density, and Marris's map to a [`Displaced`] diffusion |
//! | [`SmileFitter`] | SABR parameters from quotes |
//!
//! Rates and volatilities are decimals, times are years, and prices are undiscounted.
//!
//! ```
//! use core_types::OptionType;
//! use sabr_formulas::{Expansion, Sabr, Vanilla};
//!
//! let (forward, strike, expiry) = (0.05, 0.04, 20.0);
//! let sabr = Sabr::new(0.04, 0.5).rho(-0.3).nu(0.3);
//! let caplet = Vanilla::new(OptionType::Call, forward, strike, expiry)?;
//!
//! // At twenty years Hagan's formula is well above the process that it approximates, and says so.
//! let formula = sabr.black_vol(forward, strike, expiry)?;
//! let process = caplet.implied_black_vol(sabr.process_prices(forward, expiry, &[strike])?[0], 0.0)?;
//! assert!(formula - process > 0.01);
//! assert!(!sabr.caveats(Expansion::HaganBlack, forward, strike, expiry)?.is_empty());
//! # Ok::<(), core_types::Error>(())
//! ```

mod bessel;
mod cev;
mod check;
mod chi_square;
mod expansion;
mod fit;
mod normal;
mod pde;
mod sabr;
mod strip;
mod validity;
mod vanilla;

pub use cev::{Cev, Displaced};
pub use fit::{DroppedQuote, FitStop, SmileFit, SmileFitter};
#[doc(hidden)]
pub use normal::{inverse_normal_cdf, normal_cdf};
pub use sabr::Sabr;
#[doc(hidden)]
pub use strip::Strip;
pub use validity::{Caveat, Expansion};
pub use vanilla::Vanilla;
