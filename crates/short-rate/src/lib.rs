//! The affine `A_M(N)++` and quadratic `Q(N)++` short-rate models (Nawalkha, section 5).
//!
//! ```text
//! affine      r = α(t) + Σ v + Σ x     dv = speed (level − v) dt + vol √v dZ     dx = −speed x dt + vol dW
//! quadratic   r = α(t) + Σ y²          dy = speed (level − y) dt + vol dZ
//! ```
//!
//! Only the Gaussian factors `x` are correlated. `α` is whatever reprices the curve that a price is asked on.
//!
//! ```
//! use core_types::{ForwardCurve, OptionType};
//! use short_rate::{Factor, ShortRate};
//!
//! // G2++, and a payer swaption of five years into five.
//! let factors = [Factor::gaussian(0.011).with_speed(0.06), Factor::gaussian(0.013).with_speed(0.55)];
//! let model = ShortRate::new(factors)?.with_correlation(vec![vec![1.0, -0.7], vec![-0.7, 1.0]])?;
//! let curve = ForwardCurve::flat(0.04, 0.5, 20)?;
//! let swap = curve.swap(5.0, 10.0, None)?;
//! let payer = model.swaption(&curve, swap, OptionType::Call, 0.04)?;
//! assert!(payer > model.swaption(&curve, swap, OptionType::Call, 0.05)?);
//! # Ok::<(), core_types::Error>(())
//! ```
//!
//! # Precision
//!
//! Bonds are in closed form. A caplet is exact to about 1e-13 of its notional, and a price below that may be zero. A swaption
//! is a lower bound, which is exact with one affine factor and otherwise typically within 1e-8.

mod chi_square;
mod complex;
mod factor;
mod gaussian;
mod model;
mod options;
mod physical;
mod polynomial;
mod prices;
mod riccati;
mod step;
mod transition;

#[doc(hidden)]
pub use chi_square::{CentralChiSquare, NonCentralPart};
pub use factor::{Factor, FactorKind};
pub use model::ShortRate;
#[doc(hidden)]
pub use options::{Precision, RateOptions};
#[doc(hidden)]
pub use polynomial::{Polynomial, Term};
#[doc(hidden)]
pub use step::Step;
#[doc(hidden)]
pub use transition::Transition;
