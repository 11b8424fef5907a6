//! Calibrates models so that their simulation reprices caps and swaptions.
//!
//! The papers fit through formulas, while trades are priced by simulation, and the two differ by several basis
//! points. [`calibrate`] closes that loop: it fits through the formulas, simulates, moves each formula price by its
//! simulated error, and fits again. [`check`] then reprices the market on draws that the fit never saw.
//!
//! ```
//! use calibration::{CalibrationOptions, calibrate, check};
//! use core_types::{CapConvention, ForwardCurve, Instrument, Market, Quote, VolType};
//! use lmm_mc::Settings;
//!
//! // A synthetic market: caps of 2 to 5 years at three strikes.
//! let mut quotes = Vec::new();
//! for term in [24, 36, 60] {
//!     for (strike, vol) in [(0.03, 0.0093), (0.04, 0.0090), (0.05, 0.0095)] {
//!         quotes.push(Quote::new(Instrument::Cap { term }, strike, vol, VolType::Normal)?);
//!     }
//! }
//! let market = Market::new(ForwardCurve::flat(0.04, 0.5, 10)?, CapConvention::default(), quotes, vec![])?;
//! let model = calibrate(&market, &CalibrationOptions::default())?.model;
//! assert!(check(&model, &market, &Settings::default())?.summary[0].rms_bp < 1.0);
//! # Ok::<(), core_types::Error>(())
//! ```

mod anchor;
mod calibrate;
mod calm;
mod check;
mod closed_loop;
mod cms;
mod congruence;
mod corrections;
mod diagnostics;
mod explanation;
mod jacobian;
mod objective;
mod options;
mod outcome;
mod outliers;
mod paper;
mod parameters;
mod prior;
mod problem;
mod record;
mod refit;
mod search;
mod selection;
mod sets;
mod setup;
mod simulation;
mod start;
mod summary;
mod targets;
mod typical;
mod weights;

pub use calibrate::calibrate;
pub use check::{Check, QuoteFit, QuoteKind, check};
pub use cms::CmsFit;
pub use congruence::Congruence;
pub use diagnostics::{Diagnostics, Inhomogeneity, Spread};
#[doc(hidden)]
pub use explanation::POOR_FIT;
pub use options::{CalibrationOptions, Fit, Parameter, VolOfVolFit};
pub use outcome::{Calibration, Stop, Unquoted};
#[doc(hidden)]
pub use refit::{Refit, Response};
pub use summary::{ErrorSummary, SkipCause, Skipped, Unused};
