//! The search behind a smile fit.

use super::{FitStop, SmileFitter, median_vol};
use crate::Sabr;
use core_types::{Error, Result, VolType};
use numerics::{LeastSquares, Stop, Stopping, Variable};

/// At ±1 the expansions give no volatility in one wing.
pub(super) const MAX_RHO: f64 = 0.999;

/// Starting values of ρ and of `ν √T`.
const STARTS: [(f64, f64); 4] = [(0.0, 0.5), (-0.6, 1.0), (0.6, 1.0), (0.0, 0.1)];

/// A usable quote.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub index: usize,
    pub strike: f64,
    pub vol: f64,
}

pub(super) struct Solution {
    pub sabr: Sabr,
    /// Model less quote, for each point.
    pub errors: Vec<f64>,
    pub stop: FitStop,
}

impl Solution {
    pub fn norm(&self) -> f64 {
        self.errors.iter().fold(0.0, |norm, &error| norm.hypot(error))
    }

    pub fn max_error(&self) -> f64 {
        self.errors.iter().fold(0.0, |max, error| max.max(error.abs()))
    }
}

/// The best fit from several starts, or `None` if none of them finds a model that prices every point.
pub(super) fn minimise(fitter: &SmileFitter, points: &[Point]) -> Option<Solution> {
    let typical = median_vol(points);
    let problem = Problem { fitter, points, typical };
    let search = |(rho, deviation): (f64, f64)| {
        let start = [f64::asin(rho), deviation / fitter.expiry.sqrt(), 0.0];
        let variables = &start.map(Variable::free)[..if fitter.atm_vol.is_some() { 2 } else { 3 }];
        let minimum = numerics::minimise(&problem, variables, Stopping::default()).ok()?;
        let stop = match minimum.stop {
            Stop::Stationary => FitStop::Converged,
            Stop::OutOfSteps => FitStop::EvaluationLimit,
            Stop::Stalled => FitStop::Stalled,
        };
        let sabr = problem.model(&minimum.point)?;
        Some(Solution { sabr, errors: problem.errors(&sabr)?, stop })
    };
    // A later start must be clearly better, so that rounding does not choose between equal fits.
    let better = |best: Solution, next: Solution| {
        if next.norm() < 0.999 * best.norm() - 1e-9 * typical { next } else { best }
    };
    STARTS.into_iter().filter_map(search).reduce(better)
}

/// The unknowns `x` are free of bounds: an angle for ρ, a signed ν and, unless it is tied, the logarithm of the
/// at-the-money volatility over the typical quote.
///
/// α always follows from that volatility. At long expiries a second, far larger α gives the same smile, because the
/// correction for time shrinks it back; a search in α itself can end there.
struct Problem<'a> {
    fitter: &'a SmileFitter,
    points: &'a [Point],
    typical: f64,
}

impl Problem<'_> {
    fn model(&self, x: &[f64]) -> Option<Sabr> {
        let SmileFitter { beta, shift, atm_vol, .. } = *self.fitter;
        // The smile is unchanged when ρ and ν both change sign, so the search passes smoothly through ν = 0.
        let shape = Sabr::new(1.0, beta).rho(MAX_RHO * x[0].sin() * x[1].signum()).nu(x[1].abs()).shift(shift);
        self.with_atm_vol(shape, atm_vol.unwrap_or_else(|| self.typical * x[2].exp()))
    }

    /// Solves for the smallest α that gives `target` at the money, by secants from α = 0.
    fn with_atm_vol(&self, shape: Sabr, target: f64) -> Option<Sabr> {
        let forward = self.fitter.forward;
        let normal_vol =
            if let VolType::Black { shift } = self.fitter.vol_type { target * (forward + shift) } else { target };
        let leading_order = normal_vol / (forward + shape.shift).powf(shape.beta);
        let (mut alpha, mut previous) = (0.5 * leading_order, (0.0, -target));
        for _ in 0..30 {
            let sabr = Sabr { alpha, ..shape };
            let miss = self.fitter.model_vol(&sabr, forward).ok()? - target;
            if miss.abs() <= 1e-14 * target {
                return Some(sabr);
            }
            let slope = (miss - previous.1) / (alpha - previous.0);
            if slope <= 0.0 {
                return None;
            }
            previous = (alpha, miss);
            alpha -= miss / slope;
        }
        None
    }

    fn errors(&self, sabr: &Sabr) -> Option<Vec<f64>> {
        self.points.iter().map(|point| Some(self.fitter.model_vol(sabr, point.strike).ok()? - point.vol)).collect()
    }
}

impl LeastSquares for Problem<'_> {
    fn residuals(&self, x: &[f64]) -> Result<Vec<f64>> {
        let errors = self.model(x).and_then(|sabr| self.errors(&sabr));
        let errors = errors.ok_or_else(|| Error::numerical("the SABR expansion gives no volatility"))?;
        Ok(errors.iter().map(|error| error / self.typical).collect())
    }
}
