//! A vectorised Monte Carlo engine for market and short-rate models, with early exercise and adjoint Greeks.
//!
//! A [`Product`] writes its cash flows once into a [`Script`]. The engine then runs that script on blocks of
//! paths, forwards for the price and backwards for the Greeks.
//!
//! ```
//! use core_types::{ForwardCurve, Result};
//! use lmm_mc::{Pricer, Product, Script, Settings};
//! use lmm_models::{Kind, Model};
//!
//! /// Pays the ninth forward's fixing at the end of its period.
//! struct Coupon;
//!
//! impl Product for Coupon {
//!     fn cash_flows(&self, script: &Script) -> Result<()> {
//!         script.pay(9, script.fixing(8));
//!         Ok(())
//!     }
//! }
//!
//! let curve = ForwardCurve::flat(0.04, 0.5, 10)?;
//! let exact = 0.04 * curve.discounts()[9];
//! let model = Model::builder(Kind::Displaced, curve).factor_loadings(vec![vec![0.2]; 9]).build()?;
//! let price = Pricer::new(&model, &[&Coupon], &Settings::default())?.run()?.trades[0].price;
//! assert!((price.value - exact).abs() < 4.0 * price.std_error);
//! # Ok::<(), core_types::Error>(())
//! ```
//!
//! # Precision
//!
//! On over 1,024 paths the usual models take their steps in single precision, unless [`Settings::double_precision`] is set.
//! Payoffs and sums are always in double.
//!
//! With one instruction set a result depends on the settings alone, bit for bit, and not on the number of threads.
//! Sets differ by rounding, so give machines that must agree one [`Settings::max_instruction_set`].

mod backward;
mod caveats;
mod controls;
mod draws;
mod dynamics;
mod engine;
mod exercise;
mod exposure;
mod fingerprint;
mod instruction_set;
mod least_squares;
mod market;
mod moves;
mod parallel;
mod paths;
mod pricer;
mod rotation;
mod script;
mod settings;
mod short_rate;
mod surprises;
mod tally;
mod timeline;
mod valuation;

use path_vectors::{functions, lanes, normals, precision, strip};

#[doc(hidden)]
pub use caveats::capped_paths_warning;
#[doc(hidden)]
pub use exposure::{
    Collateral, ExposureDates, ExposurePartial, ExposureRequest, ExposureRun, Exposures, Figure, NettingSet, Point,
    Profile, Tail, TradeCheck,
};
pub use instruction_set::InstructionSet;
#[doc(hidden)]
pub use moves::{CellSlopes, Move, RiskRequest};
pub use paths::{PathBlock, simulate};
pub use pricer::{Partial, Pricer};
#[doc(hidden)]
pub use script::LinearCoupon;
pub use script::{Product, Script, Value};
pub use settings::{Draws, Measure, Scheme, Settings};
#[doc(hidden)]
pub use tally::Replicates;
pub use valuation::{Exercise, Greeks, TradeValue, Valuation};
