//! The two kinds of number that a step can work in.

use crate::functions::exp_series;
use crate::lanes::{LANES, Row};
use crate::normals::{self, Cells};
use fearless_simd::{SimdFloatElement, prelude::*};
use std::f64::consts::LOG2_E;

/// `f32` or `f64`. A vector holds twice as many of the first, so a step takes half the time.
pub trait Precision: SimdFloatElement + Into<f64> + Send + Sync + 'static {
    /// Single precision serves the usual models alone, so its code leaves out the others' branches.
    const IS_SINGLE: bool;
    const MANTISSA_BITS: u32;
    /// No power of two is taken below this, so that its square is still a normal number, which is quick to work with.
    const LEAST_EXPONENT: f64;
    /// A polynomial for `2^x` where `|x| ≤ ½`, from its highest coefficient down.
    const EXP2: &[f64];

    fn of(value: f64) -> Self;

    fn from_single<S: Simd>(simd: S, values: &[f32]) -> Self::Native<S>;

    /// The greater of two numbers, unless both are negative. Their bits are then in the same order as they are, and
    /// comparing bits leaves the multipliers free, which are what a step waits for.
    #[inline(always)]
    fn greater_by_bits<S: Simd>(a: Self::Native<S>, b: Self::Native<S>) -> Self::Native<S> {
        a.max(b)
    }

    /// The lesser, likewise.
    #[inline(always)]
    fn lesser_by_bits<S: Simd>(a: Self::Native<S>, b: Self::Native<S>) -> Self::Native<S> {
        a.min(b)
    }

    /// The standard normals that uniform draws stand for.
    fn normals<S: Simd>(simd: S, cells: &Cells, normals: &mut Row<Self>);
}

impl Precision for f32 {
    const IS_SINGLE: bool = true;
    const MANTISSA_BITS: u32 = 23;
    const LEAST_EXPONENT: f64 = -40.0;
    /// Of those that are exact at zero, it has the least relative error: 3e-6, or 0.0003 bp of a volatility of 100.
    const EXP2: &[f64] = &[0.00958285334, 0.0559064261, 0.240240986, 0.693124193, 1.0];

    #[inline(always)]
    fn of(value: f64) -> Self {
        value as f32
    }

    #[inline(always)]
    fn from_single<S: Simd>(simd: S, values: &[f32]) -> Self::Native<S> {
        S::f32s::from_slice(simd, values)
    }

    #[inline(always)]
    fn greater_by_bits<S: Simd>(a: S::f32s, b: S::f32s) -> S::f32s {
        a.bitcast::<S::i32s>().max(b.bitcast::<S::i32s>()).bitcast()
    }

    #[inline(always)]
    fn lesser_by_bits<S: Simd>(a: S::f32s, b: S::f32s) -> S::f32s {
        a.bitcast::<S::i32s>().min(b.bitcast::<S::i32s>()).bitcast()
    }

    #[inline(always)]
    fn normals<S: Simd>(simd: S, cells: &Cells, normals: &mut Row<Self>) {
        normals::in_single(simd, cells, normals);
    }
}

impl Precision for f64 {
    const IS_SINGLE: bool = false;
    const MANTISSA_BITS: u32 = 52;
    const LEAST_EXPONENT: f64 = -400.0;
    const EXP2: &[f64] = &exp_series::<12>(LOG2_E);

    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn from_single<S: Simd>(simd: S, values: &[f32]) -> Self::Native<S> {
        let mut vector = S::f64s::splat(simd, 0.0);
        for lane in 0..S::f64s::LEN {
            vector[lane] = values[lane].into();
        }
        vector
    }

    #[inline(always)]
    fn normals<S: Simd>(simd: S, cells: &Cells, normals: &mut Row<Self>) {
        normals::in_double(simd, cells, normals);
    }
}

impl<P: Precision> Row<P> {
    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([P::of(value); LANES])
    }

    /// `Σ weights[n] · rows[n]`, on eight vectors at a time at most, so that the sums stay in registers.
    #[inline(always)]
    pub fn combination<S: Simd>(simd: S, weights: &[f64], rows: &[Self]) -> Self {
        let width = P::Native::<S>::LEN;
        let vectors = (LANES / width).min(8);
        let mut result = Self::splat(0.0);
        for first in (0..LANES).step_by(vectors * width) {
            let mut sums = [P::Native::<S>::splat(simd, P::of(0.0)); 8];
            for (weight, row) in weights.iter().zip(rows) {
                for v in 0..vectors {
                    let values = P::Native::<S>::from_slice(simd, &row.0[first + v * width..][..width]);
                    sums[v] = values.mul_add(P::of(*weight), sums[v]);
                }
            }
            for v in 0..vectors {
                sums[v].store_slice(&mut result.0[first + v * width..][..width]);
            }
        }
        result
    }

    /// Takes another row's values, in its own precision.
    #[inline(always)]
    pub fn assign<Q: Precision>(&mut self, other: &Row<Q>) {
        for lane in 0..LANES {
            self.0[lane] = P::of(other.0[lane].into());
        }
    }

    #[inline(always)]
    pub fn widened(&self) -> Row {
        Row::from_fn(|lane| self.0[lane].into())
    }
}
