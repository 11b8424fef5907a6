//! From the second-order expansion to Hagan's parameters, bent where the volatility of volatility is large.
//!
//! The expansion grows without bound, while a simulated smile does not: far more variance lies in the tails than the
//! strikes near the money see. A fit that believed the expansion would chase gains that are not there. Each bend is of
//! third order. Their sizes were fitted to simulations of the default USD 2024 and EUR 2012 models.

use super::Averages;

/// The logarithm of the variance at today's volatilities, its growth `½ ν² T`, and `ν² T` and `ρ ν √T` as the kurtosis
/// and the skewness show them.
pub(super) type Expansion = [f64; 4];

/// How fast the growth damps the rise of the at-the-money variance, the kurtosis and the skewness.
const DAMPING: [f64; 3] = [1.4, 1.2, 0.4];
/// What a large growth takes off the logarithm of that variance, for each unit of it.
const LOSS: f64 = 0.22;

pub(super) fn saturated([ln_total, growth, kurtosis, skewness]: Expansion) -> Averages {
    let [rise, kurtosis, skewness] = damped(growth, kurtosis, skewness);
    let loss = LOSS * growth * growth / (1.0 + growth);
    // Hagan's correction for time puts the last two terms back.
    [ln_total + rise - loss - kurtosis / 6.0 + skewness * skewness / 4.0, kurtosis, skewness]
}

/// The derivatives of each average by the expansion.
pub(super) fn saturation_slopes([_, growth, kurtosis, skewness]: Expansion) -> [Expansion; 3] {
    let values = damped(growth, kurtosis, skewness);
    let shares = DAMPING.map(|damping| 1.0 / (1.0 + damping * growth));
    let by_growth = |n: usize| -DAMPING[n] * shares[n] * values[n];
    let of_loss = [0.0, LOSS * (1.0 - (1.0 + growth).powi(-2)), 0.0, 0.0];
    let of_rise = [0.0, shares[0] + by_growth(0), -shares[0] / 3.0, -shares[0] * skewness / 2.0];
    let of_kurtosis = [0.0, by_growth(1), shares[1], 0.0];
    let of_skewness = [0.0, by_growth(2), 0.0, shares[2]];
    let of_level = |n: usize| {
        f64::from(n == 0) + of_rise[n] - of_loss[n] - of_kurtosis[n] / 6.0 + values[2] * of_skewness[n] / 2.0
    };
    [std::array::from_fn(of_level), of_kurtosis, of_skewness]
}

/// The rise in the logarithm of the at-the-money variance, the kurtosis and the skewness.
fn damped(growth: f64, kurtosis: f64, skewness: f64) -> [f64; 3] {
    let undamped = [growth - kurtosis / 3.0 - skewness * skewness / 4.0, kurtosis, skewness];
    std::array::from_fn(|n| undamped[n] / (1.0 + DAMPING[n] * growth))
}
