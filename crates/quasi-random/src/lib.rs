//! Scrambled Sobol points and the Brownian bridge, shared by the simulation and the formulas of sabr-lmm.
//!
//! This crate is an internal part of the workspace, which pins its exact version. It has no stable interface.
//!
//! ```
//! // Any 2ⁿ aligned points put one in each of 2ⁿ equal cells, whatever the scrambling.
//! let below_median = (0..64).filter(|&index| quasi_random::normal(7, index, 42) < 0.0).count();
//! assert_eq!(below_median, 32);
//! ```

mod bridge;
mod fingerprint;
mod points;

#[doc(hidden)]
pub use bridge::{Bridge, BridgePoint, by_importance};
#[doc(hidden)]
pub use fingerprint::Fingerprint;
#[doc(hidden)]
pub use points::{DIMENSIONS, inverse_normal, mix, normal, reversed_bits, scramble, scrambled_cell, uniform};
