//! Correlation forms, repair, rank reduction and estimation for market models.
//!
//! A [`Form`] gives the correlation among forwards, or among their volatilities, and a [`Cross`] joins the two.
//! [`Loadings`] turn them into weights on a few Brownian drivers, keeping every caplet's skew.
//!
//! ```
//! use correlation::{Cross, Form, Loadings};
//!
//! let times: Vec<f64> = (0..20).map(|i| 0.5 * i as f64).collect();
//! let rates = Form::Exponential { long_run: 0.5, decay: 0.1 };
//! let vols = Form::Exponential { long_run: 0.6, decay: 0.08 };
//! let cross = Cross::RebonatoWhite { decay: 0.05, decay_above: None };
//! let loadings = Loadings::joint(&times, &rates, &vols, &cross, &[-0.4; 20], Some(8))?;
//! assert_eq!((loadings.rates().ncols(), loadings.factors()), (5, 8));
//!
//! // Forty variables now share eight drivers, and each forward still has its skew.
//! let (w, z) = (loadings.rates(), loadings.vols().unwrap());
//! let skew: f64 = w.row(7).iter().zip(z.row(7)).map(|(w, z)| w * z).sum();
//! assert!((skew + 0.4).abs() < 1e-14);
//! assert!(loadings.adjustment().largest_change < 0.1);
//! # Ok::<(), core_types::Error>(())
//! ```

mod arrays;
mod backend;
mod check;
mod cross;
mod file;
mod fit;
mod form;
mod frame;
mod history;
mod joint;
mod lanczos;
mod loadings;
mod properties;
mod reduce;
mod refine;
mod repair;
mod spectrum;
mod tridiagonal;

/// The version whose arrays this crate takes and returns.
pub use ndarray;

pub use cross::{Cross, joint_matrix};
pub use fit::FormFit;
pub use form::{Form, Parameter};
pub use history::{Historical, estimate};
pub use loadings::{Adjustment, Loadings};
pub use properties::Properties;
pub use reduce::{optimised_angles, principal_components};
pub use repair::{eigenvalues, nearest_correlation, spectral_repair};
