//! The grid of rates, and prices from the probabilities on it.

use super::Scaled;

/// Standard deviations that the grid covers, allowing for the growth of the volatility on the way.
const REACH: f64 = 6.0;

/// The grid's outer limits, as multiples of the forward. A martingale that is stopped at them misprices a call by
/// less than `LOWEST × forward + strike / HIGHEST`.
const LOWEST: f64 = 1e-10;
const HIGHEST: f64 = 1e7;

/// Nodes even in `asinh(y / core)`, where `y = ∫ df / f^β` from the forward: the variable whose volatility does not
/// depend on the rate, stretched as SABR's tails are. The forward and the barrier are both nodes.
pub(super) struct RateGrid {
    /// `(f − 1) / α` at each node.
    pub nodes: Vec<f64>,
    /// `y / α`.
    pub y: Vec<f64>,
    /// `ln f`.
    pub log_rates: Vec<f64>,
    /// The index of the forward.
    pub start: usize,
}

impl RateGrid {
    /// Nodes about `spacing` apart, each interval then cut into `refinement` equal parts.
    pub fn new(model: Scaled, spacing: f64, refinement: usize) -> Self {
        let Scaled { alpha, beta, rho, nu } = model;
        let power = 1.0 - beta;
        let y_of = |rate: f64| if power == 0.0 { rate.ln() } else { (power * rate.ln()).exp_m1() / power } / alpha;
        let log_rate = |y: f64| if power == 0.0 { alpha * y } else { (power * alpha * y).ln_1p() / power };
        let reach = |rho: f64| {
            let x = (nu * REACH).max(1e-8);
            REACH * (x.sinh() + rho.max(0.0) * (x.cosh() - 1.0)) / x
        };
        let (depth, height) = (reach(-rho).min(-y_of(LOWEST)), reach(rho).min(y_of(HIGHEST)));
        // With a large ν the volatility soon dies on most paths, and leaves them near the forward.
        let core = (0.5 / nu.hypot(1.0)).min(0.25 * depth);
        let (below, above) = ((depth / core).asinh(), (height / core).asinh());
        let start = (below / spacing).ceil() as usize;
        let spacing = below / start as f64;
        let end = start + (above / spacing).ceil() as usize;

        let (start, end, spacing) = (start * refinement, end * refinement, spacing / refinement as f64);
        let y: Vec<f64> = (0..=end).map(|i| core * ((i as f64 - start as f64) * spacing).sinh()).collect();
        let log_rates: Vec<f64> = y.iter().map(|&y| log_rate(y)).collect();
        Self { nodes: log_rates.iter().map(|x| x.exp_m1() / alpha).collect(), y, log_rates, start }
    }

    pub fn into_prices(self, probabilities: &[f64]) -> Prices {
        let (nodes, last) = (self.nodes, self.log_rates.len() - 1);
        // Each side is summed from its own tail, so that small prices are not lost in large ones.
        let mut time_values = vec![0.0; last + 1];
        let mut tail = 0.0;
        for i in 0..self.start {
            tail += probabilities[i];
            time_values[i + 1] = time_values[i] + tail * (nodes[i + 1] - nodes[i]);
        }
        tail = 0.0;
        for i in (self.start + 1..last).rev() {
            tail += probabilities[i + 1];
            time_values[i] = time_values[i + 1] + tail * (nodes[i + 1] - nodes[i]);
        }
        // What the end nodes hold has been absorbed, and is no part of the density.
        let inner = (0..=last).map(|i| i.clamp(1, last - 1));
        let densities = inner.map(|i| 2.0 * probabilities[i] / (nodes[i + 1] - nodes[i - 1])).collect();
        Prices { nodes, time_values, densities }
    }
}

/// Out-of-the-money prices at the nodes, in the nodes' units, with their second derivatives in the strike.
pub(super) struct Prices {
    nodes: Vec<f64>,
    time_values: Vec<f64>,
    densities: Vec<f64>,
}

impl Prices {
    /// The cubic through the two nearest prices whose curvature is the density.
    pub fn time_value(&self, strike: f64) -> f64 {
        let above = self.nodes.partition_point(|&node| node <= strike);
        if above == 0 || above == self.nodes.len() {
            return 0.0;
        }
        let below = above - 1;
        let width = self.nodes[above] - self.nodes[below];
        let t = (strike - self.nodes[below]) / width;
        let chord = (1.0 - t) * self.time_values[below] + t * self.time_values[above];
        let curvature = (2.0 - t) * self.densities[below] + (1.0 + t) * self.densities[above];
        chord - width * width / 6.0 * t * (1.0 - t) * curvature
    }
}
