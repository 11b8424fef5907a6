//! The abcd volatility function, piecewise functions, surfaces and Ornstein-Uhlenbeck coefficients.
//!
//! ```
//! use vol_functions::Abcd;
//!
//! let g = Abcd::new(-0.02, 0.108, 0.8, 0.114)?;
//! // The Black volatility of a five-year caplet is the root mean square over its life.
//! let black_vol = (g.integral_of_square(0.0, 5.0) / 5.0).sqrt();
//! assert!(g.value(5.0) < black_vol && black_vol < g.value(1.4));
//! # Ok::<(), core_types::Error>(())
//! ```

mod abcd;
mod function;
mod ornstein_uhlenbeck;
mod paths;
mod piecewise;
mod surface;

pub use abcd::Abcd;
pub use function::VolFunction;
pub use ornstein_uhlenbeck::{OrnsteinUhlenbeck, StochasticAbcd, Transition};
#[doc(hidden)]
pub use paths::CoefficientPaths;
pub use piecewise::Piecewise;
pub use surface::Surface;
#[doc(hidden)]
pub use surface::linear_shares;
