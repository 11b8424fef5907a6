//! The arbitrage-free SABR equation of Hagan, Kumar, Lesniewski and Woodward (2014):
//!
//! ```text
//! ∂Q/∂t = ½ ∂²/∂f² [(α² + 2ρανy + ν²y²) f^2β exp(ρναΓt) Q]        Γ = (f^β − f₀^β) / (f − f₀)
//! ```

use super::chain::Chain;
use super::grid::RateGrid;
use super::{Scaled, time_steps};
use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

pub(super) const SPACING: f64 = 0.02;
const STEPS: usize = 50;

pub(super) fn probabilities(model: Scaled, grid: &RateGrid, refinement: usize) -> Vec<f64> {
    let Scaled { alpha, beta, rho, nu } = model;
    let (variances, growths): (Vec<f64>, Vec<f64>) = (grid.y.iter().zip(&grid.log_rates))
        .map(|(y, &x)| {
            let variance = ((nu * y + rho).powi(2) + (1.0 - rho * rho)) * (2.0 * beta * x).exp();
            let gamma = if x == 0.0 { beta } else { (beta * x).exp_m1() / x.exp_m1() };
            (variance, rho * nu * alpha * gamma)
        })
        .unzip();
    let chain = |time: f64| Chain::martingale(&grid.nodes, |i| variances[i] * (growths[i] * time).exp());

    let mut p = vec![0.0; grid.nodes.len()];
    p[grid.start] = 1.0;
    let (mut first, mut scratch) = (p.clone(), p.clone());
    // Lawson and Swayne's scheme, as Le Floc'h and Kennedy advise: of second order, and free of the oscillations
    // with which Crank-Nicolson would make the density negative.
    for (time, dt) in time_steps(STEPS * refinement) {
        let part = (1.0 - FRAC_1_SQRT_2) * dt;
        chain(time + part).implicit_step(part, &[1.0], &mut p, &mut scratch);
        first.copy_from_slice(&p);
        chain(time + 2.0 * part).implicit_step(part, &[1.0], &mut p, &mut scratch);
        for (p, first) in p.iter_mut().zip(&first) {
            *p += SQRT_2 * (*p - first);
        }
    }
    p
}
