//! The joint law of the SABR rate and its volatility, by alternating directions.

use super::chain::Chain;
use super::grid::RateGrid;
use super::{Scaled, time_steps};

pub(super) const SPACING: f64 = 0.1;
const VOL_SPACING: f64 = 0.1;
const STEPS: f64 = 40.0;

/// The scheme is stable for any correlation and any step from `1 − √½` up, and the smaller the more accurate.
const THETA: f64 = 0.35;

/// The volatility is frozen once it has moved this many standard deviations, or by this much in its logarithm.
const VOL_REACH: f64 = 5.0;
const LOG_VOL_REACH: f64 = 9.0;

pub(super) fn probabilities(model: Scaled, grid: &RateGrid, refinement: usize) -> Vec<f64> {
    // A strong correlation gathers the probability on a ridge, `√(1 − ρ²)` wide, that runs across both axes.
    let ridge = (1.0 - model.rho * model.rho).sqrt().max(0.4);
    let (drivers, start) = vol_grid(model.nu, VOL_SPACING * ridge, refinement);
    let mut operator = Operator::new(model, grid, &drivers);
    let mut p = vec![0.0; grid.nodes.len() * drivers.len()];
    p[grid.start * drivers.len() + start] = 1.0;
    let (mut predicted, mut corrected) = (p.clone(), p.clone());
    // Hundsdorfer and Verwer's scheme, in increments. The mixed derivative is explicit.
    for (_, dt) in time_steps((STEPS / ridge).ceil() as usize * refinement) {
        corrected.fill(0.0);
        operator.add_flow(dt, &p, &mut corrected);
        predicted.copy_from_slice(&corrected);
        operator.implicit_steps(THETA * dt, &mut predicted);
        operator.add_flow(0.5 * dt, &predicted, &mut corrected);
        add(-1.0, &predicted, &mut corrected);
        operator.implicit_steps(THETA * dt, &mut corrected);
        add(1.0, &predicted, &mut p);
        add(1.0, &corrected, &mut p);
    }
    p.chunks(drivers.len()).map(|row| row.iter().sum()).collect()
}

/// Nodes for `ln(σ / α) / ν`, which stays a unit Brownian motion as ν goes to zero, and the index of α.
fn vol_grid(nu: f64, spacing: f64, refinement: usize) -> (Vec<f64>, usize) {
    let core = 1.5 / nu.hypot(1.0);
    let count = |reach: f64| ((reach.min(LOG_VOL_REACH / nu.abs()) / core).asinh() / spacing).ceil() as usize;
    let (below, above) = (count(VOL_REACH + 0.5 * nu) * refinement, count(VOL_REACH) * refinement);
    let node = |j: usize| core * ((j as f64 - below as f64) * spacing / refinement as f64).sinh();
    ((0..=below + above).map(node).collect(), below)
}

/// The right-hand side of the forward equation, on probabilities stored `[rate][volatility]`.
struct Operator {
    rate: Chain,
    vol: Chain,
    /// `(σ / α)²`: the speed of the rate's chain at each volatility.
    variances: Vec<f64>,
    /// The mixed derivative's weight at a node is the product of these two.
    mixed_by_rate: Vec<f64>,
    mixed_by_vol: Vec<f64>,
    /// The speed of the volatility's chain at each rate.
    ones: Vec<f64>,
    transposed: Vec<f64>,
    scratch: Vec<f64>,
}

impl Operator {
    fn new(model: Scaled, grid: &RateGrid, drivers: &[f64]) -> Self {
        let local_vol = |i: usize| (model.beta * grid.log_rates[i]).exp();
        let vol = |j: usize| (model.nu * drivers[j]).exp();
        let size = grid.nodes.len() * drivers.len();
        Self {
            rate: Chain::martingale(&grid.nodes, |i| local_vol(i).powi(2)),
            vol: Chain::new(drivers, |_| 1.0, -0.5 * model.nu),
            variances: (0..drivers.len()).map(|j| vol(j).powi(2)).collect(),
            mixed_by_rate: central_weights(&grid.nodes, |i| model.rho * local_vol(i)),
            mixed_by_vol: central_weights(drivers, vol),
            ones: vec![1.0; grid.nodes.len()],
            transposed: vec![0.0; size],
            scratch: vec![0.0; size],
        }
    }

    /// Adds to `out` the probability that flows from `p` in the time `dt`.
    fn add_flow(&self, dt: f64, p: &[f64], out: &mut [f64]) {
        let n = self.variances.len();
        // The first and last rates absorb, and their volatility no longer matters.
        for i in 1..self.mixed_by_rate.len() - 1 {
            let (down, up) = self.rate.rates(i);
            let (below, rest) = out[(i - 1) * n..][..3 * n].split_at_mut(n);
            let (here, above) = rest.split_at_mut(n);
            let p = &p[i * n..][..n];
            for j in 0..n {
                let moved = dt * self.variances[j] * p[j];
                below[j] += down * moved;
                here[j] -= (down + up) * moved;
                above[j] += up * moved;
            }
            for j in 1..n - 1 {
                let (moved, (down, up)) = (dt * p[j], self.vol.rates(j));
                here[j - 1] += down * moved;
                here[j] -= (down + up) * moved;
                here[j + 1] += up * moved;
                let mixed = self.mixed_by_rate[i] * self.mixed_by_vol[j] * moved;
                below[j - 1] += mixed;
                below[j + 1] -= mixed;
                above[j - 1] -= mixed;
                above[j + 1] += mixed;
            }
        }
    }

    /// An implicit step in the rate, then one in the volatility.
    fn implicit_steps(&mut self, dt: f64, p: &mut [f64]) {
        self.rate.implicit_step(dt, &self.variances, p, &mut self.scratch);
        transpose(p, self.variances.len(), &mut self.transposed);
        self.vol.implicit_step(dt, &self.ones, &mut self.transposed, &mut self.scratch);
        transpose(&self.transposed, self.ones.len(), p);
    }
}

/// `coefficient` over the width of a central difference, and zero at the two ends.
fn central_weights(nodes: &[f64], coefficient: impl Fn(usize) -> f64) -> Vec<f64> {
    let inner = (1..nodes.len() - 1).map(|i| coefficient(i) / (nodes[i + 1] - nodes[i - 1]));
    [0.0].into_iter().chain(inner).chain([0.0]).collect()
}

fn add(factor: f64, from: &[f64], to: &mut [f64]) {
    to.iter_mut().zip(from).for_each(|(to, from)| *to += factor * from);
}

fn transpose(from: &[f64], columns: usize, to: &mut [f64]) {
    for (j, column) in to.chunks_exact_mut(from.len() / columns).enumerate() {
        column.iter_mut().zip(from.chunks_exact(columns)).for_each(|(to, row)| *to = row[j]);
    }
}
