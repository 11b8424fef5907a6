//! Rows of paths, and sums over them.
//!
//! Code that is generic over [`Simd`] must be inlined into the `dispatch!` that picks the instruction set:
//! hence `#[inline(always)]` throughout the kernels.

use fearless_simd::{f64x8, prelude::*};
use std::ops::{Deref, DerefMut};

/// Paths in a block: enough to hide each instruction's latency, few enough for the state to stay in cache.
pub const LANES: usize = 64;
/// Vectors in a row.
pub const VECTORS: usize = LANES / 8;

/// Eight paths of one quantity.
pub type Vector<S> = f64x8<S>;

/// One quantity on every path of a block.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(align(64))]
pub struct Row<P = f64>(pub [P; LANES]);

impl Row {
    pub const ZERO: Self = Self([0.0; LANES]);

    /// Inlined into a `dispatch!`, plain arithmetic here is vectorised.
    #[inline(always)]
    pub fn from_fn(on_path: impl Fn(usize) -> f64) -> Self {
        let mut row = Self::ZERO;
        for lane in 0..LANES {
            row.0[lane] = on_path(lane);
        }
        row
    }

    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, v: usize) -> Vector<S> {
        Vector::from_slice(simd, &self.0[8 * v..8 * v + 8])
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, v: usize, value: Vector<S>) {
        value.store_slice(&mut self.0[8 * v..8 * v + 8]);
    }

    /// `self += scale · other`.
    #[inline(always)]
    pub fn add_scaled<S: Simd>(&mut self, simd: S, scale: f64, other: &Self) {
        for v in 0..VECTORS {
            self.set(v, other.get(simd, v).mul_add(scale, self.get(simd, v)));
        }
    }

    /// `self += a · b`.
    #[inline(always)]
    pub fn add_product<S: Simd>(&mut self, simd: S, a: &Self, b: &Self) {
        for v in 0..VECTORS {
            self.set(v, a.get(simd, v).mul_add(b.get(simd, v), self.get(simd, v)));
        }
    }

    /// The sum of `self · other` over the paths.
    #[inline(always)]
    pub fn dot<S: Simd>(&self, simd: S, other: &Self) -> f64 {
        let mut sums = Vector::splat(simd, 0.0);
        for v in 0..VECTORS {
            sums = self.get(simd, v).mul_add(other.get(simd, v), sums);
        }
        total(sums)
    }

    #[inline(always)]
    pub fn mean(&self) -> f64 {
        self.sum(LANES) / LANES as f64
    }

    /// The sum over the first `count` paths, in an order that no instruction set changes.
    #[inline(always)]
    pub fn sum(&self, count: usize) -> f64 {
        let (vectors, rest) = self.0[..count].as_chunks::<8>();
        let mut sums = [0.0; 8];
        for vector in vectors {
            for lane in 0..8 {
                sums[lane] += vector[lane];
            }
        }
        sums.iter().chain(rest).sum()
    }
}

impl Deref for Row {
    type Target = [f64; LANES];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Row {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

/// The sum of a vector's eight paths.
#[inline(always)]
pub fn total<S: Simd>(vector: Vector<S>) -> f64 {
    let half = |first: usize| (vector[first] + vector[first + 4]) + (vector[first + 2] + vector[first + 6]);
    half(0) + half(1)
}
