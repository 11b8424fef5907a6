//! Turns uniform draws into standard normals, in either precision.

use crate::functions::{log2, polynomial};
use crate::lanes::{LANES, Row, VECTORS, Vector};
use crate::strip::spans;
use fearless_simd::prelude::*;
use quasi_random::uniform;
use std::f64::consts::LN_2;

/// For each path, which of 2³² equal cells of `[0, 1]` it drew.
pub type Cells = [u32; LANES];

/// To six digits. The normal over `2p − 1` is a smooth function of `w = −log₂ 4p(1 − p)`, and in the tails of its root, so
/// a polynomial serves for each. Both were fitted for the least relative error, which is 3e-7.
#[inline(always)]
pub fn in_single<S: Simd>(simd: S, cells: &Cells, normals: &mut Row<f32>) {
    /// One draw in 500 has a larger `w`.
    const TAILS_START: f64 = 8.0;
    /// In `w − 4`.
    const CENTRE: [f64; 8] = [
        3.64269521e-8,
        -3.93539867e-7,
        -2.01199957e-6,
        6.78807852e-5,
        -4.81336921e-4,
        -3.46913511e-3,
        0.239283635,
        2.21791986,
    ];
    /// In `√w − 4`.
    const TAILS: [f64; 8] = [
        -7.57668512e-5,
        3.6929251e-4,
        -7.94865319e-4,
        1.29379526e-3,
        -2.45296391e-3,
        4.46438682e-3,
        1.18453177,
        4.4753618,
    ];
    const CELL: f64 = 1.0 / (1u64 << 31) as f64;
    // `p` and `1 − p` each come from the integer, so that both tails keep their digits. Signed ones convert quickest.
    let [mut below, mut above] = [Row::<f32>::splat(0.0); 2];
    for lane in 0..LANES {
        below.0[lane] = (cells[lane] >> 1) as i32 as f32;
        above.0[lane] = (!cells[lane] >> 1) as i32 as f32;
    }
    for span in spans::<S, f32>(simd) {
        let p = span.load(&below).mul_add(CELL, 0.5 * CELL);
        let q = span.load(&above).mul_add(CELL, 0.5 * CELL);
        let w = span.constant(-2.0) - (p * q).log2();
        let mut slope = (w - 4.0).polynomial(&CENTRE);
        let in_a_tail = w.above(TAILS_START);
        if in_a_tail.any() {
            slope = (w.sqrt() - 4.0).polynomial(&TAILS).only_if(in_a_tail, slope);
        }
        span.store(normals, (p - q) * slope);
    }
}

/// To nine digits, by Acklam's rational approximations.
#[inline(always)]
pub fn in_double<S: Simd>(simd: S, cells: &Cells, normals: &mut Row) {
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
    let uniforms = Row::from_fn(|lane| uniform(cells[lane]));
    let mut in_tail = 0;
    for v in 0..VECTORS {
        let offset = uniforms.get(simd, v) - 0.5;
        in_tail |= offset.abs().simd_gt(0.47575).to_bitmask() << (8 * v);
        normals.set(v, offset * polynomial(offset * offset, &CENTRE_TOP) / polynomial(offset * offset, &CENTRE_BOTTOM));
    }
    // One path in twenty is in a tail. Gathered, a row's few share one vector's logarithm.
    while in_tail != 0 {
        let mut lanes = [in_tail.trailing_zeros() as usize; 8];
        for lane in &mut lanes {
            *lane = if in_tail == 0 { *lane } else { in_tail.trailing_zeros() as usize };
            in_tail &= in_tail.wrapping_sub(1);
        }
        let p = Vector::load_array(simd, lanes.map(|lane| uniforms[lane % LANES]));
        let depth = (log2(p.min(-p + 1.0)) * (-2.0 * LN_2)).sqrt();
        let tails = (polynomial(depth, &TAIL_TOP) / polynomial(depth, &TAIL_BOTTOM)).copysign(p - 0.5);
        for n in 0..8 {
            normals[lanes[n] % LANES] = tails[n];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scalar_and_vector_levels;
    use fearless_simd::dispatch;

    #[test]
    fn normals_match_the_scalar_quantile_with_any_number_of_tails() {
        for (level, power) in scalar_and_vector_levels().flat_map(|level| [1, 2, 3].map(|power| (level, power))) {
            let cell =
                |lane: usize| ((((lane * 37) % LANES) as f64 / 64.0 + 0.0123).powi(power) * 2f64.powi(32)) as u32;
            for cells in [std::array::from_fn(cell), std::array::from_fn(|lane| !cell(lane))] {
                let (mut double, mut single) = (Row::ZERO, Row::splat(0.0));
                dispatch!(level, simd => in_double(simd, &cells, &mut double));
                dispatch!(level, simd => in_single(simd, &cells, &mut single));
                for (lane, cell) in cells.into_iter().enumerate() {
                    let exact = quasi_random::inverse_normal(uniform(cell));
                    approx::assert_relative_eq!(double[lane], exact, max_relative = 1.2e-9);
                    // Single precision drops a cell's last bit, which moves a draw by half a cell.
                    let half_a_cell = (quasi_random::inverse_normal(uniform(cell ^ 1)) - exact).abs() / 2.0;
                    let error = (single.widened()[lane] - exact).abs();
                    assert!(error < 6e-7 * exact.abs().max(1.0) + half_a_cell, "{level:?} at {exact}: {error}");
                }
            }
        }
    }
}
