//! The non-central chi-square distribution, as a Poisson mixture of gamma distributions.
//!
//! Arguments are halved: `cdf(x, a, mean)` is `χ²(2x; 2a, 2·mean)`. Both tails are sums of positive terms, so each
//! keeps its relative precision.

use statrs::function::gamma::{checked_gamma_ur, ln_gamma};

/// The largest `x` and `mean` for the sums, which take about that many terms.
pub(crate) const LIMIT: f64 = 200.0;

/// The regularised upper incomplete gamma function `Q(a, x)`.
pub(crate) fn gamma_tail(a: f64, x: f64) -> f64 {
    // Only the two ends, x = 0 and x = ∞, are refused.
    checked_gamma_ur(a, x).unwrap_or(if x > a { 0.0 } else { 1.0 })
}

/// `Q(a + 1, x) − Q(a, x)`.
fn gamma_step(a: f64, x: f64) -> f64 {
    (a * x.ln() - x - ln_gamma(a + 1.0)).exp()
}

pub(crate) fn cdf(x: f64, a: f64, mean: f64) -> f64 {
    let (mut step, mut poisson) = (gamma_step(a, x), (-mean).exp());
    let (mut poisson_sum, mut sum, mut n) = (0.0, 0.0, 0.0);
    loop {
        poisson_sum += poisson;
        let term = step * poisson_sum;
        sum += term;
        if is_spent(term, sum, a + n > x) {
            return sum;
        }
        n += 1.0;
        step *= x / (a + n);
        poisson *= mean / n;
    }
}

pub(crate) fn survival(x: f64, a: f64, mean: f64) -> f64 {
    let (mut step, mut poisson) = (gamma_step(a, x), (-mean).exp());
    let (mut tail, mut sum, mut n) = (gamma_tail(a, x), 0.0, 0.0);
    loop {
        let term = poisson * tail;
        sum += term;
        if is_spent(term, sum, n > mean) {
            return sum;
        }
        n += 1.0;
        tail += step;
        step *= x / (a + n);
        poisson *= mean / n;
    }
}

fn is_spent(term: f64, sum: f64, past_the_mode: bool) -> bool {
    past_the_mode && (term <= 1e-17 * sum || sum.is_nan())
}
