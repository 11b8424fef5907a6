//! The covariances of correlated Ornstein-Uhlenbeck factors and of their integral, for any speed from zero up.

use crate::ShortRate;
use numerics::Rule;
use std::sync::LazyLock;

static RULE: LazyLock<Rule<8>> = LazyLock::new(Rule::default);

/// Up to this speed times length the closed forms cancel, and the rule is exact to rounding.
const SLOW: f64 = 0.5;

/// `B(τ) = (1 − exp(−κτ)) / κ`.
pub(crate) fn duration(speed: f64, length: f64) -> f64 {
    if (speed * length).abs() < 1e-16 { length } else { -(-speed * length).exp_m1() / speed }
}

/// `∫ B` up to `length`.
pub(crate) fn integral_of_duration(speed: f64, length: f64) -> f64 {
    let exponent = speed * length;
    if exponent > SLOW {
        return (length - duration(speed, length)) / speed;
    }
    0.5 * length * length * (3..=16).rev().fold(1.0, |sum, n| 1.0 - exponent * sum / f64::from(n))
}

/// `∫ B_j B_k`: for unit volatilities, the covariance of two factors' integrals.
fn between_integrals([first, second]: [f64; 2], length: f64) -> f64 {
    let product = |time: f64| duration(first, time) * duration(second, time);
    if (first + second) * length <= SLOW {
        return RULE.points(0.0, length).map(|(time, weight)| weight * product(time)).sum();
    }
    (integral_of_duration(first, length) + integral_of_duration(second, length) - product(length)) / (first + second)
}

/// The same between the first factor's last value and the second's integral.
fn between_value_and_integral([first, second]: [f64; 2], length: f64) -> f64 {
    integral_of_duration(second, length) - first * between_integrals([first, second], length)
}

/// For a unit volatility, the variance of a factor's integral that its two ends leave open; about `length³ / 12`.
pub(crate) fn bridge_variance(speed: f64, length: f64) -> f64 {
    let explained = between_value_and_integral([speed; 2], length).powi(2) / duration(2.0 * speed, length);
    (between_integrals([speed; 2], length) - explained).max(0.0)
}

impl ShortRate {
    /// `ρ_jk σ_j σ_k` times a function of the two speeds, for each pair of Gaussian factors.
    fn by_pair(&self, of_speeds: impl Fn([f64; 2]) -> f64) -> Vec<Vec<f64>> {
        let factors = self.gaussians();
        let entry = |j: usize, k: usize| {
            self.correlation()[j][k] * factors[j].vol * factors[k].vol * of_speeds([factors[j].speed, factors[k].speed])
        };
        (0..factors.len()).map(|j| (0..factors.len()).map(|k| entry(j, k)).collect()).collect()
    }

    /// The covariance of the Gaussian factors' moves, a year.
    pub(crate) fn covariance_rate(&self) -> Vec<Vec<f64>> {
        self.by_pair(|_| 1.0)
    }

    /// That of the factors after a time.
    pub(crate) fn covariance(&self, length: f64) -> Vec<Vec<f64>> {
        self.by_pair(|[first, second]| duration(first + second, length))
    }

    /// The variance of the integral of their sum.
    pub(crate) fn integral_variance(&self, length: f64) -> f64 {
        self.by_pair(|speeds| between_integrals(speeds, length)).iter().flatten().sum()
    }

    /// The covariance of the factors and, last, of that integral.
    pub(crate) fn joint_covariance(&self, length: f64) -> Vec<Vec<f64>> {
        let by_pair = self.by_pair(|speeds| between_value_and_integral(speeds, length));
        let mut with_integral: Vec<f64> = by_pair.iter().map(|row| row.iter().sum()).collect();
        let mut matrix = self.covariance(length);
        matrix.iter_mut().zip(&with_integral).for_each(|(row, entry)| row.push(*entry));
        with_integral.push(self.integral_variance(length));
        matrix.push(with_integral);
        matrix
    }
}

/// Cholesky's lower triangle, with a column of zeros for a variable that the earlier ones explain.
pub(crate) fn lower_triangle(covariance: &[Vec<f64>]) -> Vec<Vec<f64>> {
    const ROUNDING: f64 = 1e-13;
    let size = covariance.len();
    let mut lower = vec![vec![0.0; size]; size];
    for column in 0..size {
        let unexplained = |lower: &[Vec<f64>], row: usize| covariance[row][column] - dot(&lower[row], &lower[column]);
        let pivot = unexplained(&lower, column);
        if pivot > ROUNDING * covariance[column][column] {
            for row in (column..size).rev() {
                lower[row][column] = unexplained(&lower, row) / pivot.sqrt();
            }
        }
    }
    lower
}

pub(crate) fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}
