//! The one least-squares solver, the linear systems, the quadrature rule and the quantile sketch of sabr-lmm.
//!
//! This crate is an internal part of the workspace, which pins its exact version. It has no stable interface.
//!
//! ```
//! use numerics::{Stop, Stopping, Variable, minimise};
//!
//! // The nearest point to (2, 3) whose second coordinate is at most 1.
//! let start = [Variable::free(0.0), Variable::new(0.0, -1.0, 1.0)];
//! let minimum = minimise(&|x: &[f64]| Ok(vec![x[0] - 2.0, x[1] - 3.0]), &start, Stopping::default())?;
//! assert_eq!((minimum.stop, minimum.point[1]), (Stop::Stationary, 1.0));
//! # Ok::<(), core_types::Error>(())
//! ```

mod least_squares;
mod linear;
mod quadrature;
mod regression;
mod sketch;

#[doc(hidden)]
pub use least_squares::{LeastSquares, Minimum, OneSided, Quadratic, Stop, Stopping, Variable, difference, minimise};
#[doc(hidden)]
pub use linear::{inverse_of_positive_definite, solve_positive_definite};
#[doc(hidden)]
pub use quadrature::Rule;
#[doc(hidden)]
pub use regression::NormalEquations;
#[doc(hidden)]
pub use sketch::Sketch;
