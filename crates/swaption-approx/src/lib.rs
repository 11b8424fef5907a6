//! Caplet, swaption and CMS prices of a model without simulating its rates.
//!
//! | model | a rate's smile |
//! |---|---|
//! | the SABR kinds | Hagan's formula at Rebonato and White's (2007) parameters, eq. 63, 64, 78 and 79 |
//! | the same, with surfaces | Hagan's formula at the parameters that match the rate's first four moments (Bergomi and Guyon, 2012) |
//! | `cev` | the CEV formula at their `Σ₀` and `B` |
//! | `displaced` | shifted Black at Rebonato's volatility (Joshi and Rebonato, 2003, eq. 21′) |
//! | `joshi-rebonato` | the same, averaged over low-discrepancy volatility paths (their eq. 19) |
//! | `affine`, `quadratic` | one Fourier integral, from the `short-rate` crate |
//!
//! ```
//! use core_types::{ForwardCurve, OptionType};
//! use correlation::Form;
//! use lmm_models::{Kind, Model};
//! use swaption_approx::{Approximation, Rate};
//!
//! let model = Model::builder(Kind::HaganLesniewski, ForwardCurve::flat(0.04, 0.5, 20)?)
//!     .beta(0.5).k(0.04).h(0.3).skew(-0.3)
//!     .rate_correlation(Form::Exponential { long_run: 0.5, decay: 0.1 })
//!     .build()?;
//! let five_into_five = Rate::Swap(model.curve().swap(5.0, 10.0, None)?);
//! let smile = Approximation::new(&model).smile(five_into_five)?;
//! assert!(smile.price(OptionType::Call, 0.05)? < smile.price(OptionType::Call, 0.04)?);
//! # Ok::<(), core_types::Error>(())
//! ```

mod approximation;
mod averaging;
mod cms;
mod exponent;
mod exposure;
mod first_route;
mod integrals;
mod short_rate;
mod smile;

pub use approximation::{Approximation, Route};
#[doc(hidden)]
pub use averaging::{Averages, Averaging, Slopes};
pub use cms::Cms;
pub use exponent::{SwapExponent, lesniewski_exponent};
pub use exposure::{Rate, Weights};
pub use smile::Smile;
