//! Black, Bachelier, CEV and SABR prices and implied volatilities for one expiry.

mod bessel;
mod cev;
mod check;
mod chi_square;
mod expansion;
mod normal;
mod sabr;
mod vanilla;

pub use cev::{Cev, Displaced};
#[doc(hidden)]
pub use normal::{inverse_normal_cdf, normal_cdf};
pub use sabr::Sabr;
pub use vanilla::Vanilla;
