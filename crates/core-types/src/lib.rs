//! Curves, quotes, swap terms and estimates shared by the sabr-lmm crates.
//!
//! ```
//! use core_types::{ForwardCurve, Time};
//!
//! let curve = ForwardCurve::flat(0.04, 0.5, 20)?;
//! let swap = curve.swap(Time::Years(2.0), Time::Years(7.0), None)?;
//! // Semi-annual 4% compounds to an annual fixed rate of 4.04%.
//! assert!((curve.swap_rate(swap)? - 0.0404).abs() < 1e-14);
//! # Ok::<(), core_types::Error>(())
//! ```

mod between;
mod cms;
mod curve;
#[doc(hidden)]
pub mod document;
mod error;
mod estimate;
mod flows;
mod market;
mod monitor;
#[doc(hidden)]
pub mod spline;
mod swap;
mod terms;
mod time;
#[doc(hidden)]
pub mod wording;

#[doc(hidden)]
pub use between::{Pillars, Place};
pub use cms::{CmsPayoff, CmsQuote};
#[doc(hidden)]
pub use curve::IndexTerms;
pub use curve::{CurveBuilder, Fixing, ForwardCurve, PerForward};
#[doc(hidden)]
pub use error::ensure;
pub use error::{Error, ErrorKind, Result};
pub use estimate::Estimate;
#[doc(hidden)]
pub use flows::{Flow, IndexLoan, RateFlows};
pub use market::{CapConvention, Instrument, Market, Quote, SabrQuote, VolType};
pub use monitor::Monitor;
pub use swap::Swap;
pub use terms::{OptionType, Strike};
pub use time::{Date, Time};

/// One basis point.
pub const BP: f64 = 1e-4;
