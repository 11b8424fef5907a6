//! The CEV process as a Bessel process absorbed at zero.
//!
//! With `r = f^(1−β) / (σ (1 − β) √T)` the rate is a power of a process of unit variance, whose density is close
//! to a unit normal one whenever the chi-square sums are long.

use crate::chi_square::{self, gamma_tail};
use numerics::Rule;
use statrs::function::gamma::ln_gamma;
use std::f64::consts::TAU;
use std::sync::LazyLock;

/// Standard deviations past which the density is below rounding.
const REACH: f64 = 8.5;

static GAUSS_LEGENDRE: LazyLock<Rule<16>> = LazyLock::new(Rule::default);

/// The law of `f(T) / f(0) = (r / start)^(2 · order)`.
///
/// Points are given by their offset `r − start`, which keeps its precision as β nears 1 and `start` grows unbounded.
pub(crate) struct Bessel {
    /// `1 / (2 (1 − β))`.
    order: f64,
    start: f64,
}

impl Bessel {
    /// `deviation` is the Black deviation at the forward, `σ f^(β−1) √T`.
    pub fn new(beta: f64, deviation: f64) -> Self {
        Self { order: 0.5 / (1.0 - beta), start: 1.0 / ((1.0 - beta) * deviation) }
    }

    pub fn absorption_probability(&self) -> f64 {
        gamma_tail(self.order, 0.5 * self.start * self.start)
    }

    /// The density of `ln(f(T) / f(0))`: Nawalkha, eq. 42, in other variables.
    pub fn density_of_log(&self, log_ratio: f64) -> f64 {
        let log_r = log_ratio / (2.0 * self.order);
        let offset = self.start * log_r.exp_m1();
        if offset.is_infinite() {
            return 0.0;
        }
        (self.ln_density(offset, log_r) + log_r).exp() * self.start / (2.0 * self.order)
    }

    /// The out-of-the-money option on a forward of 1, struck at `exp(log_strike)`.
    pub fn time_value(&self, log_strike: f64) -> f64 {
        let (order, strike) = (self.order, log_strike.exp());
        let u = 0.5 * self.start * self.start;
        let w = u * (log_strike / order).exp();
        if u.max(w) > chi_square::LIMIT {
            self.integrated_time_value(log_strike)
        } else if log_strike >= 0.0 {
            // Nawalkha, eq. 44, where both misprinted powers of the strike should read 2w.
            chi_square::survival(w, order + 1.0, u) - strike * chi_square::cdf(u, order, w)
        } else {
            strike * chi_square::survival(u, order, w) - chi_square::cdf(w, order + 1.0, u)
        }
    }

    /// The same price as the integral of the payoff, at a cost that does not grow with the non-centrality.
    fn integrated_time_value(&self, log_strike: f64) -> f64 {
        let Self { order, start } = *self;
        let strike = start * (log_strike / (2.0 * order)).exp_m1();
        // The bulk of the density is where r² = start² − 2·order, and that of rate × density at start² + 2·order.
        let centre = |gain: f64| (gain / (start + (start * start + gain).max(0.0).sqrt())).max(-start);
        // How far the integrand lasts when it begins this far into a normal tail.
        let tail = |depth: f64| REACH * REACH / (depth.hypot(REACH) + depth);
        let (bulk, weighted_bulk) = (centre(-2.0 * order), centre(2.0 * order));
        if strike > weighted_bulk + 40.0 {
            return 0.0;
        }
        if strike < bulk {
            let put = self.integrate((strike - tail(bulk - strike)).max(-start), strike, log_strike);
            return put + log_strike.exp() * self.absorption_probability();
        }
        let end = strike.max(weighted_bulk) + tail((strike - weighted_bulk).max(0.0));
        let call = self.integrate(strike.max(weighted_bulk - REACH), end, log_strike);
        call + log_strike.exp_m1().min(0.0)
    }

    /// The integral of `|rate − strike|` × density between two offsets.
    fn integrate(&self, from: f64, to: f64, log_strike: f64) -> f64 {
        const PANELS: u8 = 3;
        if to <= from {
            return 0.0;
        }
        let integrand = |offset: f64| {
            let log_r = (offset / self.start).max(-1.0).ln_1p();
            let log_rate = 2.0 * self.order * log_r;
            // The larger of rate and strike joins the exponent, where it cannot overflow.
            let share = -(-(log_rate - log_strike).abs()).exp_m1();
            share * (log_rate.max(log_strike) + self.ln_density(offset, log_r)).exp()
        };
        let edge = |panel| from + (to - from) * f64::from(panel) / f64::from(PANELS);
        let points = (0..PANELS).flat_map(|panel| GAUSS_LEGENDRE.points(edge(panel), edge(panel + 1)));
        points.map(|(at, weight)| weight * integrand(at)).sum()
    }

    /// The logarithm of the density of `r`, `r (r / start)^(−order) exp(−(r² + start²) / 2) I(r · start)`, where
    /// `log_r` is `ln(r / start)`.
    fn ln_density(&self, offset: f64, log_r: f64) -> f64 {
        let r = self.start * log_r.exp();
        if r == 0.0 {
            return f64::NEG_INFINITY;
        }
        r.ln() - self.order * log_r - 0.5 * offset * offset + ln_scaled_bessel_i(self.order, r * self.start)
    }
}

/// `ln(exp(−z) I(z))` for the modified Bessel function `I` of the first kind.
fn ln_scaled_bessel_i(order: f64, z: f64) -> f64 {
    let radius = (order * order + z * z).sqrt();
    if radius < 200.0 {
        let (mut term, mut sum, mut n) = (1.0, 1.0, 0.0);
        while term > 1e-17 * sum {
            n += 1.0;
            term *= 0.25 * z * z / (n * (n + order));
            sum += term;
        }
        return order * (0.5 * z).ln() - ln_gamma(order + 1.0) - z + sum.ln();
    }
    // Debye's expansion, which is uniform in order / z. The first term left out is below 1e-12.
    let p = (order / radius).powi(2);
    let u1 = (3.0 - 5.0 * p) / 24.0;
    let u2 = (81.0 + p * (-462.0 + p * 385.0)) / 1152.0;
    let u3 = (30375.0 + p * (-369603.0 + p * (765765.0 - p * 425425.0))) / 414720.0;
    let u4 = (4465125.0 + p * (-94121676.0 + p * (349922430.0 + p * (-446185740.0 + p * 185910725.0)))) / 39813120.0;
    let t = 1.0 / radius;
    let series = 1.0 + t * (u1 + t * (u2 + t * (u3 + t * u4)));
    let excess = order * order / (radius + z);
    excess - order * ((order + excess) / z).ln_1p() + (series * (t / TAU).sqrt()).ln()
}
