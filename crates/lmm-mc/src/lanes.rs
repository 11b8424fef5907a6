//! Rows of paths, and the vector functions on them.
//!
//! Code that is generic over [`Simd`] must be inlined into the `dispatch!` that picks the instruction set:
//! hence `#[inline(always)]` throughout the kernels.

use fearless_simd::{f64x8, prelude::*};
use std::ops::{Deref, DerefMut};

/// Paths in a block: enough to hide each instruction's latency, few enough for the state to stay in cache.
pub(crate) const LANES: usize = 64;
/// Vectors in a row.
pub(crate) const VECTORS: usize = LANES / 8;

/// Eight paths of one quantity.
pub(crate) type Vector<S> = f64x8<S>;

/// One quantity on every path of a block.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(align(64))]
pub(crate) struct Row(pub [f64; LANES]);

impl Row {
    pub const ZERO: Self = Self::splat(0.0);

    pub const fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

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

    /// `Σ weights[n] · rows[n]`, half a row at a time so that the sums stay in registers.
    #[inline(always)]
    pub fn combination<S: Simd>(simd: S, weights: &[f64], rows: &[Self]) -> Self {
        let mut result = Self::ZERO;
        for first in [0, VECTORS / 2] {
            let mut sums = [Vector::splat(simd, 0.0); VECTORS / 2];
            for (weight, row) in weights.iter().zip(rows) {
                for v in 0..VECTORS / 2 {
                    sums[v] = row.get(simd, first + v).mul_add(*weight, sums[v]);
                }
            }
            for v in 0..VECTORS / 2 {
                result.set(first + v, sums[v]);
            }
        }
        result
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

/// A row in single precision, for keeping many of them in half the memory.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct PackedRow([f32; LANES]);

impl PackedRow {
    pub const ZERO: Self = Self([0.0; LANES]);

    #[inline(always)]
    pub fn pack(&mut self, row: &Row) {
        for lane in 0..LANES {
            self.0[lane] = row[lane] as f32;
        }
    }

    #[inline(always)]
    pub fn unpack(&self, row: &mut Row) {
        for lane in 0..LANES {
            row[lane] = self.0[lane].into();
        }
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
pub(crate) fn total<S: Simd>(vector: Vector<S>) -> f64 {
    let half = |first: usize| (vector[first] + vector[first + 4]) + (vector[first + 2] + vector[first + 6]);
    half(0) + half(1)
}

/// A polynomial from its highest coefficient down.
#[inline(always)]
pub(crate) fn horner<S: Simd>(x: Vector<S>, coefficients: &[f64]) -> Vector<S> {
    let mut sum = Vector::splat(x.simd, coefficients[0]);
    for coefficient in &coefficients[1..] {
        sum = sum.mul_add(x, *coefficient);
    }
    sum
}

/// The exponential's Taylor coefficients for `exp(x / scale)`, from degree `N − 1` down.
pub(crate) const fn exp_series<const N: usize>(scale: f64) -> [f64; N] {
    let (mut series, mut n) = ([1.0; N], 1);
    while n < N {
        series[N - 1 - n] = series[N - n] / (n as f64 * scale);
        n += 1;
    }
    series
}

/// Adding this leaves a number's nearest integer in its lowest bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// `exp(x)` to 13 digits, for `x` held within ±700.
#[inline(always)]
pub(crate) fn exp<S: Simd>(x: Vector<S>) -> Vector<S> {
    let x = x.max(-700.0).min(700.0);
    let rounded = x.mul_add(std::f64::consts::LOG2_E, ROUNDER);
    let rest = (rounded - ROUNDER).mul_add(-std::f64::consts::LN_2, x);
    Vector::from_bits(horner(rest, &const { exp_series::<12>(1.0) }).to_bits() + (rounded.to_bits() << 52))
}

/// `exp(x)` for one step's move, at half the cost: five terms of the series for `exp(x / 8)`, squared three
/// times, and so always positive. It has five digits for |x| < 1, and its error is odd in `x`, so means keep more.
#[inline(always)]
pub(crate) fn exp_near_zero<S: Simd>(x: Vector<S>) -> Vector<S> {
    let eighth = horner(x.max(-12.0), &const { exp_series::<5>(8.0) });
    let quarter = eighth * eighth;
    let half = quarter * quarter;
    half * half
}

/// `ln(x)` to 13 digits, for a positive normal `x`.
#[inline(always)]
pub(crate) fn ln<S: Simd>(x: Vector<S>) -> Vector<S> {
    // Split x into 2ⁿ m with m in [√½, √2), and sum the series of 2 atanh((m − 1) / (m + 1)).
    const MANTISSA: u64 = (1 << 52) - 1;
    let root_half = std::f64::consts::FRAC_1_SQRT_2.to_bits();
    let bits = x.to_bits() + (1f64.to_bits() - root_half);
    let n = Vector::from_bits((bits >> 52) | ROUNDER.to_bits()) - (ROUNDER + 1023.0);
    let m = Vector::from_bits((bits & MANTISSA) + root_half);
    let s = (m - 1.0) / (m + 1.0);
    let series = [2.0 / 15.0, 2.0 / 13.0, 2.0 / 11.0, 2.0 / 9.0, 2.0 / 7.0, 2.0 / 5.0, 2.0 / 3.0, 2.0];
    n.mul_add(std::f64::consts::LN_2, s * horner(s * s, &series))
}

/// Turns uniforms into standard normals, to nine digits, by Acklam's rational approximations.
#[inline(always)]
pub(crate) fn inverse_normal<S: Simd>(simd: S, uniforms: &Row, normals: &mut Row) {
    const CENTRE_TOP: [f64; 6] = [
        -39.69683028665376,
        220.9460984245205,
        -275.9285104469687,
        138.357751867269,
        -30.66479806614716,
        2.506628277459239,
    ];
    const CENTRE_BOTTOM: [f64; 6] =
        [-54.47609879822406, 161.5858368580409, -155.6989798598866, 66.80131188771972, -13.28068155288572, 1.0];
    const TAIL_TOP: [f64; 6] = [
        -0.007784894002430293,
        -0.3223964580411365,
        -2.400758277161838,
        -2.549732539343734,
        4.374664141464968,
        2.938163982698783,
    ];
    const TAIL_BOTTOM: [f64; 5] = [0.007784695709041462, 0.3224671290700398, 2.445134137142996, 3.754408661907416, 1.0];
    let mut in_tail = 0;
    for v in 0..VECTORS {
        let offset = uniforms.get(simd, v) - 0.5;
        in_tail |= offset.abs().simd_gt(0.47575).to_bitmask() << (8 * v);
        normals.set(v, offset * horner(offset * offset, &CENTRE_TOP) / horner(offset * offset, &CENTRE_BOTTOM));
    }
    // One path in twenty is in a tail. Gathered, a row's few share one vector's logarithm.
    while in_tail != 0 {
        let mut lanes = [in_tail.trailing_zeros() as usize; 8];
        for lane in &mut lanes {
            *lane = if in_tail == 0 { *lane } else { in_tail.trailing_zeros() as usize };
            in_tail &= in_tail.wrapping_sub(1);
        }
        let p = Vector::load_array(simd, lanes.map(|lane| uniforms[lane % LANES]));
        let depth = (ln(p.min(-p + 1.0)) * -2.0).sqrt();
        let tails = (horner(depth, &TAIL_TOP) / horner(depth, &TAIL_BOTTOM)).copysign(p - 0.5);
        for n in 0..8 {
            normals[lanes[n] % LANES] = tails[n];
        }
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;
    use fearless_simd::{Level, dispatch};

    /// The scalar path, then every instruction set that this machine has.
    pub(crate) fn levels() -> Vec<Level> {
        let best = Level::new();
        let mut levels = vec![Level::fallback(), best];
        #[cfg(target_arch = "x86_64")]
        levels.extend(
            [best.as_sse2().map(Level::Sse2), best.as_sse4_2().map(Level::Sse4_2), best.as_avx2().map(Level::Avx2)]
                .into_iter()
                .flatten(),
        );
        levels
    }

    macro_rules! assert_agrees {
        ($vector:expr, $scalar:expr, $points:expr, $tolerance:expr) => {
            for level in levels() {
                for x in $points {
                    let (found, expected): (f64, f64) = (dispatch!(level, s => $vector(Vector::splat(s, x))[3]), $scalar(x));
                    assert!((found - expected).abs() <= $tolerance * expected.abs(), "{level:?} at {x}: {found}, {expected}");
                }
            }
        };
    }

    #[test]
    fn vector_functions_match_scalar_ones() {
        let between = |low: f64, high: f64| (0..=1000).map(move |n| low + (high - low) * f64::from(n) / 1000.0);
        assert_agrees!(exp, f64::exp, between(-690.0, 690.0).chain(between(-1.0, 1.0)), 2e-13);

        assert_agrees!(exp_near_zero, f64::exp, between(-1.0, 1.0), 1e-5);
        assert_agrees!(ln, f64::ln, between(-600.0, 600.0).map(f64::exp).chain(between(0.5, 2.0)), 1e-13);
    }

    #[test]
    fn normals_match_the_scalar_quantile_with_any_number_of_tails() {
        for (level, power) in levels().into_iter().flat_map(|level| [1, 2, 5, 7].map(|power| (level, power))) {
            let uniforms = Row(std::array::from_fn(|lane| (((lane * 37) % LANES) as f64 / 64.0 + 0.0123).powi(power)));
            let mut normals = Row::ZERO;
            dispatch!(level, simd => inverse_normal(simd, &uniforms, &mut normals));
            for (uniform, normal) in uniforms.iter().zip(normals.0) {
                approx::assert_relative_eq!(normal, quasi_random::inverse_normal(*uniform), max_relative = 1.2e-9);
            }
        }
    }
}
