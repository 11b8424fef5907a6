//! Least squares within bounds: the problem, and the driver that hands it to the solver.

mod quadratic;
mod secant;
mod solver;

pub use quadratic::Quadratic;

use argmin::core::Executor;
use core_types::{Error, Result};
use ndarray::{Array1, Array2, ArrayView1};
use solver::LevenbergMarquardt;

/// An unknown of order one: where it starts, and its bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Variable {
    /// Where it starts.
    pub value: f64,
    /// Its least value.
    pub low: f64,
    /// Its greatest.
    pub high: f64,
}

impl Variable {
    /// Starts at the nearest point to `value` within the bounds.
    pub fn new(value: f64, low: f64, high: f64) -> Self {
        Self { value: value.clamp(low, high), low, high }
    }

    /// One without bounds.
    pub fn free(value: f64) -> Self {
        Self::new(value, f64::NEG_INFINITY, f64::INFINITY)
    }

    /// Whether it rests on a bound at `value`.
    pub fn is_bound_at(&self, value: f64) -> bool {
        value <= self.low || value >= self.high
    }
}

/// A sum of squares to be made least. Any function from a point to its residuals is one.
pub trait LeastSquares {
    /// The residuals at a point. The search steps back from a point where they fail.
    fn residuals(&self, point: &[f64]) -> Result<Vec<f64>>;

    /// The sum of squares near a point that has these residuals. By default, from central differences.
    fn quadratic(&self, point: &[f64], residuals: &[f64], variables: &[Variable]) -> Result<Quadratic> {
        let mut jacobian = Array2::zeros((residuals.len(), point.len()));
        for (n, variable) in variables.iter().enumerate() {
            jacobian.column_mut(n).assign(&difference(|moved| self.residuals(moved), point, (n, variable))?);
        }
        Ok(Quadratic::of(jacobian.view(), ArrayView1::from(residuals)))
    }
}

impl<F: Fn(&[f64]) -> Result<Vec<f64>>> LeastSquares for F {
    fn residuals(&self, point: &[f64]) -> Result<Vec<f64>> {
        self(point)
    }
}

/// The derivatives of `values` by one variable: central, or one-sided beside a bound or a point where they fail.
pub fn difference(
    values: impl Fn(&[f64]) -> Result<Vec<f64>>,
    point: &[f64],
    (n, variable): (usize, &Variable),
) -> Result<Array1<f64>> {
    const STEP: f64 = 1e-5;
    let side = |step: f64| {
        let mut moved = point.to_vec();
        moved[n] = (point[n] + step).clamp(variable.low, variable.high);
        let here = || values(point).map(|found| (point[n], found));
        values(&moved).map(|found| (moved[n], found)).or_else(|_| here())
    };
    let (up, above) = side(STEP)?;
    let (down, below) = side(-STEP)?;
    let width = (up - down).max(f64::MIN_POSITIVE);
    Ok(above.iter().zip(below).map(|(above, below)| (above - below) / width).collect())
}

/// The same to six digits at half the cost, where the values at the point are found anyway.
pub struct OneSided {
    there: Vec<f64>,
    step: f64,
}

impl OneSided {
    /// Finds the values a step forwards, or else backwards.
    pub fn new(
        values: impl Fn(&[f64]) -> Result<Vec<f64>>,
        point: &[f64],
        (n, variable): (usize, &Variable),
    ) -> Result<Self> {
        const STEP: f64 = 1e-6;
        let towards = |step: f64| {
            let mut moved = point.to_vec();
            moved[n] += step;
            Ok(Self { there: values(&moved)?, step })
        };
        let step = if point[n] + STEP <= variable.high { STEP } else { -STEP };
        towards(step).or_else(|_: Error| towards(-step))
    }

    /// The derivatives, given the values at the point.
    pub fn slopes_from(&self, here: &[f64]) -> Array1<f64> {
        self.there.iter().zip(here).map(|(there, here)| (there - here) / self.step).collect()
    }
}

/// When a search ends.
#[derive(Clone, Copy, Debug)]
pub struct Stopping {
    /// A point is stationary if a Gauss-Newton step from it promises less than this share of the sum of squares.
    pub tolerance: f64,
    /// The most steps.
    pub steps: u64,
}

impl Default for Stopping {
    fn default() -> Self {
        Self { tolerance: 1e-13, steps: 300 }
    }
}

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The gradient vanishes, but for variables that it presses against their bounds.
    Stationary,
    /// It does not, and yet no step lowers the sum.
    Stalled,
    /// It does not, and the steps ran out.
    OutOfSteps,
}

/// The best point that a search found.
#[derive(Clone, Debug)]
pub struct Minimum {
    /// The variables' values.
    pub point: Vec<f64>,
    /// The sum of squares there.
    pub squares: f64,
    /// Why there were no more.
    pub stop: Stop,
}

/// Searches for a local minimum from the variables' values.
pub fn minimise(problem: &dyn LeastSquares, variables: &[Variable], stopping: Stopping) -> Result<Minimum> {
    let start: Vec<f64> = variables.iter().map(|variable| variable.value).collect();
    let solver = LevenbergMarquardt::new(variables, stopping.tolerance);
    let executor = Executor::new(problem, solver).configure(|state| state.param(start).max_iters(stopping.steps));
    let result = executor.run().map_err(|error| error.downcast::<Error>().unwrap_or_else(Error::numerical))?;
    Ok(Minimum {
        point: result.state.param.unwrap_or_default(),
        squares: result.state.cost,
        stop: result.solver.stop.unwrap_or(Stop::OutOfSteps),
    })
}
