//! Vector arithmetic on blocks of paths, in single or double precision, for the engine of sabr-lmm.
//!
//! This crate is an internal part of the workspace, which pins its exact version. It has no stable interface.
//!
//! ```
//! use fearless_simd::{Level, dispatch};
//! use path_vectors::{lanes::Row, strip::spans};
//!
//! let mut row = Row::<f32>::splat(3.0);
//! dispatch!(Level::new(), simd => for span in spans::<_, f32>(simd) {
//!     let power = span.load(&row).exp2();
//!     span.store(&mut row, power + 1.0);
//! });
//! assert_eq!(row, Row::splat(9.0));
//! ```

#[doc(hidden)]
pub mod functions;
#[doc(hidden)]
pub mod lanes;
#[doc(hidden)]
pub mod normals;
#[doc(hidden)]
pub mod precision;
#[doc(hidden)]
pub mod strip;

use fearless_simd::Level;

/// Every vector instruction set that this machine has, for tests.
#[doc(hidden)]
pub fn levels() -> Vec<Level> {
    let best = Level::new();
    #[cfg(target_arch = "x86_64")]
    let narrower =
        [best.as_sse2().map(Level::Sse2), best.as_sse4_2().map(Level::Sse4_2), best.as_avx2().map(Level::Avx2)];
    #[cfg(not(target_arch = "x86_64"))]
    let narrower = [None];
    narrower.into_iter().flatten().chain([best]).collect()
}

#[cfg(test)]
fn scalar_and_vector_levels() -> impl Iterator<Item = Level> {
    [Level::fallback()].into_iter().chain(levels())
}
