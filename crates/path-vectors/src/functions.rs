//! Exponentials and logarithms of vectors.

use crate::lanes::Vector;
use crate::precision::Precision;
use fearless_simd::prelude::*;
use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E};

/// The exponential's Taylor coefficients for `exp(x / scale)`, from degree `N − 1` down.
pub const fn exp_series<const N: usize>(scale: f64) -> [f64; N] {
    let (mut series, mut n) = ([1.0; N], 1);
    while n < N {
        series[N - 1 - n] = series[N - n] / (n as f64 * scale);
        n += 1;
    }
    series
}

/// From the highest coefficient down.
#[inline(always)]
pub fn polynomial<S: Simd, P: Precision, V: SimdFloat<S, Element = P>>(x: V, coefficients: &[f64]) -> V {
    let mut sum = V::splat(x.token(), P::of(coefficients[0]));
    for coefficient in &coefficients[1..] {
        sum = sum.mul_add(x, P::of(*coefficient));
    }
    sum
}

/// Adding this leaves a number's nearest integer in its lowest bits.
#[inline(always)]
fn rounder<P: Precision>() -> P {
    P::of(1.5 * (1u64 << P::MANTISSA_BITS) as f64)
}

/// `2^power`, which must be a normal number: a polynomial in its fraction, with its whole part added to the exponent's bits.
#[inline(always)]
pub fn exp2<S: Simd, P: Precision, V: SimdFloat<S, Element = P>>(power: V) -> V {
    let rounded = power + rounder::<P>();
    let fraction = power - (rounded - rounder::<P>());
    V::from_bits(polynomial(fraction, P::EXP2).to_bits() + (rounded.to_bits() << P::MANTISSA_BITS))
}

/// `e^x` to 13 digits, for `x` held within ±700.
#[inline(always)]
pub fn exp<S: Simd>(x: Vector<S>) -> Vector<S> {
    exp2(x.max(-700.0).min(700.0) * LOG2_E)
}

/// `log₂ x` to 7 or 13 digits, for a positive normal number.
#[inline(always)]
pub fn log2<S: Simd, P: Precision, V: SimdFloat<S, Element = P>>(x: V) -> V {
    const ATANH: [f64; 8] = [1.0 / 15.0, 1.0 / 13.0, 1.0 / 11.0, 1.0 / 9.0, 1.0 / 7.0, 1.0 / 5.0, 1.0 / 3.0, 1.0];
    let one = V::splat(x.token(), P::of(1.0));
    let root_half = V::splat(x.token(), P::of(FRAC_1_SQRT_2));
    let rounder = V::splat(x.token(), rounder());

    // Split it into 2ⁿ m with m in [√½, √2), by the exponent's bits of √2 times it.
    let exponent = (x.to_bits() + (one.to_bits() - root_half.to_bits())) >> P::MANTISSA_BITS;
    let n = V::from_bits(rounder.to_bits() + exponent - (one.to_bits() >> P::MANTISSA_BITS)) - rounder;
    let m = V::from_bits(x.to_bits() + one.to_bits() - (exponent << P::MANTISSA_BITS));

    // ln m = 2 atanh((m − 1) / (m + 1)).
    let s = (m - one) / (m + one);
    let series = if P::IS_SINGLE { &ATANH[4..] } else { &ATANH };
    (s * polynomial(s * s, series)).mul_add(P::of(2.0 * LOG2_E), n)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scalar_and_vector_levels;
    use fearless_simd::dispatch;

    #[test]
    fn the_exponential_matches_the_scalar_one() {
        let between = |low: f64, high: f64| (0..=1000).map(move |n| low + (high - low) * f64::from(n) / 1000.0);
        for level in scalar_and_vector_levels() {
            for x in between(-690.0, 690.0).chain(between(-1.0, 1.0)) {
                let found = dispatch!(level, simd => exp(Vector::splat(simd, x))[3]);
                approx::assert_relative_eq!(found, x.exp(), epsilon = 0.0, max_relative = 2e-13);
            }
        }
    }
}
