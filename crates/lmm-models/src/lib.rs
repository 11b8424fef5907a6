//! SABR and LIBOR market models as validated, immutable, serialisable values.
//!
//! Every market model is a choice of parameters in one system. Under forward `i`'s own measure,
//!
//! ```text
//! df_i = (f_i + shift)^β_i · k_i(t) · g(T_i − t) · calendar(t) · dW_i
//! dk_i = k_i · ξ_i · h(T_i − t) · h_calendar(t) · dZ_i        corr(W_i, Z_i) = skew_i
//! ```
//!
//! Surfaces over calendar time and time to expiry may correct `g`, `h` and the skew, and a ceiling on
//! `(f_i + shift)^β_i · k_i` may bound the tails. The affine and quadratic [`Kind`]s hold a [`ShortRate`] instead.
//!
//! ```
//! use core_types::ForwardCurve;
//! use correlation::Form;
//! use lmm_models::{Kind, Model};
//! use vol_functions::Abcd;
//!
//! let model = Model::builder(Kind::Rebonato, ForwardCurve::flat(0.05, 0.5, 20)?)
//!     .beta(0.5)
//!     .g(Abcd::new(-0.002, 0.025, 0.6, 0.023)?)
//!     .h(Abcd::new(0.55, 0.0, 2.0, 0.28)?)
//!     .skew(-0.4)
//!     .rate_correlation(Form::Exponential { long_run: 0.5, decay: 0.1 })
//!     .build()?;
//! assert_eq!(Model::from_toml(&model.to_toml())?, model);
//! # Ok::<(), core_types::Error>(())
//! ```

mod builder;
mod coefficients;
mod diagnostics;
mod kind;
mod mixing;
mod model;
mod physical;
mod read;
mod short_rate_file;
mod write;

pub use builder::ModelBuilder;
#[doc(hidden)]
pub use coefficients::{Cell, Field, TimeFactors};
pub use diagnostics::{inhomogeneous_expiries, volatility_domain};
pub use kind::Kind;
pub use mixing::Mixing;
pub use model::{MeanReversion, Model};
pub use short_rate::{Factor, FactorKind, ShortRate};
