//! A non-central chi-square of any degrees, from four normal draws and with no rejection.
//!
//! It is a central one plus a part of zero degrees. That part is `(Z₁ + √(λ − X))² + Z₂²` if a central chi-square `X` of
//! two degrees is below the non-centrality `λ`, and otherwise zero: `X` is the first arrival in the
//! Poisson mixture, and what is left of `λ` after it has two more degrees.

use sabr_formulas::normal_cdf;
use statrs::function::gamma::{gamma_lr, gamma_ur, ln_gamma};
use std::f64::consts::TAU;
use std::sync::LazyLock;

/// The table spans this many deviations each way, beyond which lies one draw in 4e11.
const REACH: f64 = 7.0;
const KNOTS_A_DEVIATION: f64 = 16.0;
/// Below this logarithm a gamma distribution is its leading power.
const LEAST_LOG: f64 = -30.0;
/// From this shape on, Wilson and Hilferty's (1931) cube is within 1e-4 deviations.
const NEARLY_NORMAL: f64 = 5e3;

static TWO_DEGREES: LazyLock<CentralChiSquare> = LazyLock::new(|| CentralChiSquare::new(2.0));

/// The quantile of a central chi-square as a function of a normal draw, so that it is smooth in the degrees.
pub struct CentralChiSquare {
    /// The logarithm of half the quantile, and its slope from one knot to the next.
    knots: Vec<[f64; 2]>,
}

impl CentralChiSquare {
    /// For degrees from zero up.
    pub fn new(degrees: f64) -> Self {
        let count = if degrees < 1e-12 { 0 } else { 2 + (2.0 * REACH * KNOTS_A_DEVIATION) as usize };
        let knot = |n: usize| {
            let [log, slope] = log_gamma_quantile(0.5 * degrees, n as f64 / KNOTS_A_DEVIATION - REACH);
            [log, slope / KNOTS_A_DEVIATION]
        };
        Self { knots: (0..count).map(knot).collect() }
    }

    /// By Hermite's cubic.
    #[inline]
    pub fn at(&self, normal: f64) -> f64 {
        let place = (normal.clamp(-REACH, REACH) + REACH) * KNOTS_A_DEVIATION;
        let Some(&[[from, from_slope], [to, to_slope]]) = self.knots.get(place as usize..place as usize + 2) else {
            return 0.0;
        };
        let (share, rise) = (place - (place as usize) as f64, to - from);
        let bend = (1.0 - share) * (from_slope - rise) + share * (rise - to_slope);
        2.0 * (from + share * (rise + (1.0 - share) * bend)).exp()
    }
}

/// The logarithm of a gamma distribution's quantile at a normal draw, and its derivative by the draw.
fn log_gamma_quantile(shape: f64, normal: f64) -> [f64; 2] {
    if shape > NEARLY_NORMAL {
        let deviation = (9.0 * shape).sqrt().recip();
        let excess = deviation * (normal - deviation);
        return [shape.ln() + 3.0 * excess.ln_1p(), 3.0 * deviation / (1.0 + excess)];
    }
    let tail = normal_cdf(-normal.abs());
    let log_chance = if normal < 0.0 { tail.ln() } else { (-tail).ln_1p() };
    let mut log = (log_chance + ln_gamma(shape + 1.0)) / shape;
    if log > LEAST_LOG {
        let is_below = |x: f64| if normal < 0.0 { gamma_lr(shape, x) < tail } else { gamma_ur(shape, x) > tail };
        let (mut low, mut high) = (LEAST_LOG, (shape + 10.0 * shape.sqrt() + 60.0).ln());
        for _ in 0..52 {
            log = 0.5 * (low + high);
            *(if is_below(log.exp()) { &mut low } else { &mut high }) = log;
        }
    }
    let log_density = shape * log - log.exp() - ln_gamma(shape);
    [log, (-0.5 * normal * normal - log_density).exp() / TAU.sqrt()]
}

/// A draw of the part that has zero degrees.
#[derive(Clone, Copy, Default)]
#[allow(missing_docs)]
pub struct NonCentralPart {
    pub non_centrality: f64,
    pub value: f64,
}

impl NonCentralPart {
    /// The first of the normals matters most.
    #[inline]
    pub fn draw(non_centrality: f64, [main, threshold, other]: [f64; 3]) -> Self {
        let rest = non_centrality - TWO_DEGREES.at(threshold);
        Self { non_centrality, value: if rest > 0.0 { (main + rest.sqrt()).powi(2) + other * other } else { 0.0 } }
    }

    /// The derivative of its quantile by the non-centrality, `√(Y / λ) I₀(√(λY)) / I₁(√(λY))`, to five digits. The draw
    /// itself jumps, so its own derivative would bias the Greeks.
    pub fn slope(self) -> f64 {
        let x = (self.non_centrality * self.value).sqrt();
        let scaled_ratio = match x {
            0.0 => return 0.0,
            ..12.0 => 2.0 + x * (2..=16).rev().fold(0.0, |ratio, n| x / (2.0 * f64::from(n) + x * ratio)),
            _ => x + 0.5 + (0.375 + (0.375 + 63.0 / 128.0 / x) / x) / x,
        };
        scaled_ratio / self.non_centrality
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_has_a_chi_squares_mean_and_variance() {
        for degrees in [1e-3, 0.2, 1.0, 2.0, 30.0, 9e3, 1e5] {
            let table = CentralChiSquare::new(degrees);
            let normals = (-7000..=7000).map(|n| f64::from(n) / 1000.0);
            let moment = |of: &dyn Fn(f64) -> f64| {
                normals.clone().map(|z| of(table.at(z)) * (-0.5 * z * z).exp() / TAU.sqrt() / 1000.0).sum::<f64>()
            };
            approx::assert_relative_eq!(moment(&|x| x), degrees, max_relative = 1e-5);
            approx::assert_relative_eq!(moment(&|x| (x - degrees).powi(2)), 2.0 * degrees, max_relative = 1e-4);
        }
        assert_eq!(CentralChiSquare::new(0.0).at(3.0), 0.0);
    }
}
