//! Prices by finite differences.
//!
//! Both solvers carry probability forward on a grid, so one solve prices every strike. Their operators are the
//! transposes of ones that are exact on linear payoffs, so total probability and the forward are kept to rounding.

mod arbitrage_free;
mod chain;
mod grid;
mod process;

use crate::Sabr;
use crate::check::{representable, shifted};
use core_types::{Error, Result, ensure};
use grid::RateGrid;

/// The largest `ν √T`, and the largest `α f^(β−1) √T`, that the grids are made for.
const MAX_VOL_DEVIATION: f64 = 10.0;
const MAX_RATE_DEVIATION: f64 = 100.0;

/// How far the two grids may disagree, as a share of the at-the-money price.
const MAX_DISAGREEMENT: f64 = 0.02;

/// SABR in units where the shifted forward and the expiry are both 1.
#[derive(Clone, Copy)]
struct Scaled {
    alpha: f64,
    beta: f64,
    rho: f64,
    nu: f64,
}

/// Returns the probability of each node at expiry, given the factor by which to refine its other grids.
type Solver = fn(Scaled, &RateGrid, usize) -> Vec<f64>;

impl Sabr {
    /// Undiscounted calls under the SABR process itself, absorbed at `−shift`, for any correlation.
    ///
    /// This is what a simulation converges to. At long expiries it is far from the expansions. One solve serves all
    /// the strikes, and puts follow by parity.
    ///
    /// The barrier holds for β = 0 too; a large shift takes it out of reach. For β = 1 and ρ > 0 the rate is not
    /// a true martingale, and these are the calls that keep parity with the puts.
    ///
    /// ```
    /// use sabr_formulas::Sabr;
    ///
    /// // Von Sydow et al. (2018), set I.
    /// let calls = Sabr::new(0.5, 0.5).nu(0.4).process_prices(0.5, 2.0, &[0.5])?;
    /// assert!((calls[0] - 0.193837).abs() < 1e-5);
    /// # Ok::<(), core_types::Error>(())
    /// ```
    ///
    /// # Precision
    ///
    /// Within about 1 bp of Black volatility out to 30 years for |ρ| up to 0.9. Nearer ±1, the wing in which the
    /// volatility dies has small prices and larger errors; `docs/formulas.md` has the figures. Where two grids
    /// disagree by over 2% of the at-the-money price, the result is a [`Numerical`](core_types::ErrorKind::Numerical)
    /// error.
    pub fn process_prices(&self, forward: f64, expiry: f64, strikes: &[f64]) -> Result<Vec<f64>> {
        self.solve(forward, expiry, strikes, process::SPACING, process::probabilities)
    }

    /// Undiscounted calls by the arbitrage-free equation of Hagan, Kumar, Lesniewski and Woodward (2014).
    ///
    /// It is an approximation of the same order as the expansions, but one whose density is never negative. The
    /// rate is absorbed at `−shift`, for β = 0 too.
    pub fn arbitrage_free_prices(&self, forward: f64, expiry: f64, strikes: &[f64]) -> Result<Vec<f64>> {
        self.solve(forward, expiry, strikes, arbitrage_free::SPACING, arbitrage_free::probabilities)
    }

    /// Solves on a grid and on one twice as fine, and extrapolates the second-order error away.
    fn solve(&self, forward: f64, expiry: f64, strikes: &[f64], spacing: f64, solver: Solver) -> Result<Vec<f64>> {
        self.check(expiry)?;
        let level = shifted("forward", forward, self.shift)?;
        for (i, &strike) in strikes.iter().enumerate() {
            representable("forward minus strike", forward - ensure::finite(format_args!("strikes[{i}]"), strike)?)?;
        }
        let intrinsic = |strike: f64| (forward - strike).max(0.0);
        let model = self.scaled(level, expiry)?;
        if model.alpha < f64::EPSILON.powi(2) || strikes.is_empty() {
            return Ok(strikes.iter().map(|&strike| intrinsic(strike)).collect());
        }
        let [coarse, fine] = [1, 2].map(|refinement| {
            let grid = RateGrid::new(model, spacing, refinement);
            let probabilities = solver(model, &grid, refinement);
            grid.into_prices(&probabilities)
        });
        let unit = model.alpha * level;
        let tolerance = MAX_DISAGREEMENT * fine.time_value(0.0);
        let price = |&strike: &f64| {
            let distance = (strike - forward) / unit;
            let (coarse, fine) = (coarse.time_value(distance), fine.time_value(distance));
            if (fine - coarse).abs() <= tolerance {
                // Far in a tail the error can exceed a price that is all but zero.
                let time_value = unit * (fine + (fine - coarse) / 3.0);
                Ok(intrinsic(strike) + time_value.min(level).min(strike + self.shift).max(0.0))
            } else {
                Err(Error::numerical(format!(
                    "the finite differences do not converge at strike {strike}: the parameters are too extreme for \
                     an expiry of {expiry}"
                )))
            }
        };
        strikes.iter().map(price).collect()
    }

    fn scaled(&self, level: f64, expiry: f64) -> Result<Scaled> {
        let (alpha, nu) = (self.alpha * expiry.sqrt() / level.powf(1.0 - self.beta), self.nu * expiry.sqrt());
        for (name, value, limit) in [("nu", nu, MAX_VOL_DEVIATION), ("the Black volatility", alpha, MAX_RATE_DEVIATION)]
        {
            if value > limit {
                return Err(Error::numerical(format!(
                    "{name} times the root of the expiry is {value:.3e}, and the finite differences' limit is {limit}"
                )));
            }
        }
        Ok(Scaled { alpha, beta: self.beta, rho: self.rho, nu })
    }
}

/// The start and length of each step over `[0, 1]`. They grow from almost nothing, because all the probability
/// starts on one node, and long steps would make it ring.
fn time_steps(count: usize) -> impl Iterator<Item = (f64, f64)> {
    let time = move |n: usize| (n as f64 / count as f64).powi(2);
    (0..count).map(move |n| (time(n), time(n + 1) - time(n)))
}
