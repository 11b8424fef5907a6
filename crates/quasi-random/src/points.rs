//! Joe and Kuo's Sobol points under a hashed Owen scrambling.

use implied_vol::{DefaultSpecialFn, SpecialFn};
use sobol::{Sobol, params::JoeKuoD6};
use std::sync::LazyLock;

/// The dimensions that are quasi-random. Later ones carry too little variance to repay it.
pub const DIMENSIONS: usize = 512;

/// Direction numbers with their bits reversed, which is how the scrambling wants them.
static DIRECTIONS: LazyLock<Vec<Vec<u32>>> = LazyLock::new(|| {
    let directions = Sobol::<u32>::init_direction_vals(DIMENSIONS, 32, &JoeKuoD6::standard());
    directions.into_iter().map(|numbers| numbers.into_iter().map(u32::reverse_bits).collect()).collect()
});

/// A seed of its own for each `label` (the SplitMix64 finaliser).
#[inline]
pub fn mix(seed: u64, label: u64) -> u64 {
    let finalise = |mut x: u64| {
        x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        x ^ (x >> 31)
    };
    finalise(finalise(seed).wrapping_add(label.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15)))
}

/// One coordinate of an unscrambled point, last bit first. It is linear in `index` under exclusive or.
#[inline]
pub fn reversed_bits(dimension: usize, index: u32) -> u32 {
    let (directions, mut bits, mut rest) = (&DIRECTIONS[dimension], 0, index);
    while rest != 0 {
        bits ^= directions[rest.trailing_zeros() as usize];
        rest &= rest - 1;
    }
    bits
}

/// Which of 2³² equal cells the scrambled coordinate is in. Sums and products carry only towards higher bits, so on
/// reversed bits each digit is permuted by those before it, as Owen's scrambling asks (Burley, 2020).
#[inline(always)]
pub fn scrambled_cell(mut bits: u32, seed: u64) -> u32 {
    bits ^= bits.wrapping_mul(0x3d20_adea);
    bits = bits.wrapping_add(seed as u32).wrapping_mul((seed >> 32) as u32 | 1);
    bits ^= bits.wrapping_mul(0x0552_6c56);
    bits ^= bits.wrapping_mul(0x53a2_2864);
    bits.reverse_bits()
}

/// The scrambled coordinate, strictly between 0 and 1.
#[inline(always)]
pub fn scramble(bits: u32, seed: u64) -> f64 {
    uniform(scrambled_cell(bits, seed))
}

/// The middle of the `cell`-th of 2³² equal cells of `[0, 1]`.
#[inline(always)]
pub fn uniform(cell: u32) -> f64 {
    f64::from_bits(1f64.to_bits() | u64::from(cell) << 20 | 1 << 19) - 1.0
}

/// The standard normal quantile.
pub fn inverse_normal(uniform: f64) -> f64 {
    DefaultSpecialFn::inverse_norm_cdf(uniform)
}

/// One coordinate of a scrambled point, as a standard normal. Past [`DIMENSIONS`] it is pseudo-random.
pub fn normal(dimension: usize, index: u32, seed: u64) -> f64 {
    let seed = mix(seed, dimension as u64);
    let bits = if dimension < DIMENSIONS { reversed_bits(dimension, index) } else { mix(seed, index.into()) as u32 };
    inverse_normal(scramble(bits, seed))
}
