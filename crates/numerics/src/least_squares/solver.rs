//! Levenberg and Marquardt's method, with a damping in proportion to the sum of squares (Fan and Yuan, 2005).

use super::secant::Secant;
use super::{LeastSquares, Quadratic, Stop, Variable};
use argmin::core::{IterState, KV, Problem, Solver, TerminationReason, TerminationStatus};
use core_types::{Error, ErrorKind, Result};

type State = IterState<Vec<f64>, (), (), (), (), f64>;
type Outcome = Result<(State, Option<KV>), argmin::core::Error>;

/// Dampings are what a step of length one costs, as a share of the sum of squares.
const FIRST_DAMPING: f64 = 0.03;
const LEAST_DAMPING: f64 = 1e-6;
const MOST_DAMPING: f64 = 1e30;
/// The test for a stationary point keeps this much, so that a direction which no residual sees cannot fail it.
const TEST_DAMPING: f64 = 1e-4;
/// A step this short is lost in the rounding of the residuals.
const NO_STEP: f64 = 1e-11;
/// A fall of this share of the sum may be lost in its rounding, or in that of a Jacobian by differences.
const NO_FALL: f64 = 1e-9;

pub(super) struct LevenbergMarquardt<'a> {
    variables: &'a [Variable],
    tolerance: f64,
    damping: f64,
    secant: Secant,
    /// At the state's point.
    residuals: Vec<f64>,
    pub stop: Option<Stop>,
}

impl<'a> LevenbergMarquardt<'a> {
    pub fn new(variables: &'a [Variable], tolerance: f64) -> Self {
        let secant = Secant::new(variables.len());
        Self { variables, tolerance, damping: FIRST_DAMPING, secant, residuals: Vec::new(), stop: None }
    }

    /// Whether a nearly undamped step promises no more than `tolerance` of the sum.
    fn is_stationary(&self, quadratic: &Quadratic, point: &[f64], tolerance: f64) -> bool {
        let squares = sum_of_squares(&self.residuals);
        quadratic.best_point(point, self.variables, TEST_DAMPING * squares).is_some_and(|best| {
            quadratic.promised_fall(point, &best) <= tolerance * squares || is_no_step(point, &best)
        })
    }

    /// After a step has failed: first drops the curvature that was learnt, and then damps.
    fn retreat(&mut self, augmented: &mut Option<Quadratic>) {
        if augmented.take().is_none() {
            self.damping = (self.damping * 5.0).max(TEST_DAMPING);
        }
    }

    /// The next point, or why there is none. The damping grows until a step lowers the sum.
    fn step(&mut self, problem: &dyn LeastSquares, point: &[f64]) -> Result<Result<Vec<f64>, Stop>> {
        let squares = sum_of_squares(&self.residuals);
        let quadratic = problem.quadratic(point, &self.residuals, self.variables)?;
        self.secant.learn(&quadratic);
        let mut augmented = self.secant.added_to(&quadratic);
        let mut is_tested = false;
        while self.damping < MOST_DAMPING {
            let model = augmented.as_ref().unwrap_or(&quadratic);
            let Some(trial) = model.best_point(point, self.variables, self.damping * squares) else {
                self.retreat(&mut augmented);
                continue;
            };
            let promised = model.promised_fall(point, &trial);
            let is_slight = promised <= self.tolerance * squares || is_no_step(point, &trial);
            if is_slight && !is_tested && self.is_stationary(&quadratic, point, self.tolerance) {
                return Ok(Err(Stop::Stationary));
            }
            is_tested |= is_slight;
            if is_no_step(point, &trial) {
                break;
            }
            let Some(residuals) = lower_than(squares, problem.residuals(&trial))? else {
                self.retreat(&mut augmented);
                continue;
            };
            let fall = squares - sum_of_squares(&residuals);
            self.secant.note(&quadratic, point, &trial, fall);
            self.damping *= match fall / promised {
                ..0.25 => 3.0,
                ..0.6 => 1.0,
                _ => 0.15,
            };
            self.damping = self.damping.max(LEAST_DAMPING);
            self.residuals = residuals;
            return Ok(Ok(trial));
        }
        Ok(Err(if self.is_stationary(&quadratic, point, NO_FALL) { Stop::Stationary } else { Stop::Stalled }))
    }
}

impl Solver<&dyn LeastSquares, State> for LevenbergMarquardt<'_> {
    fn name(&self) -> &str {
        "Levenberg-Marquardt within bounds"
    }

    fn init(&mut self, problem: &mut Problem<&dyn LeastSquares>, state: State) -> Outcome {
        let start = state.param.clone().unwrap_or_default();
        self.residuals = problem.problem("residual_count", |problem| Ok(problem.residuals(&start)?))?;
        let squares = sum_of_squares(&self.residuals);
        if !squares.is_finite() {
            return Err(Error::numerical("a fit cannot start where its errors are not finite").into());
        }
        self.stop = (start.is_empty() || squares == 0.0).then_some(Stop::Stationary);
        Ok((state.cost(squares), None))
    }

    fn next_iter(&mut self, problem: &mut Problem<&dyn LeastSquares>, state: State) -> Outcome {
        let point = state.param.clone().unwrap_or_default();
        let mut next = Err(Stop::Stalled);
        if let Some(problem) = problem.problem {
            next = self.step(problem, &point)?;
        }
        self.stop = next.as_ref().err().copied();
        Ok((state.param(next.unwrap_or(point)).cost(sum_of_squares(&self.residuals)), None))
    }

    fn terminate(&mut self, _: &State) -> TerminationStatus {
        TerminationStatus::Terminated(match self.stop {
            None => return TerminationStatus::NotTerminated,
            Some(Stop::Stationary) => TerminationReason::SolverConverged,
            Some(_) => TerminationReason::SolverExit("no step lowers the sum of squares".to_owned()),
        })
    }
}

fn sum_of_squares(residuals: &[f64]) -> f64 {
    residuals.iter().map(|residual| residual * residual).sum()
}

fn is_no_step(from: &[f64], to: &[f64]) -> bool {
    from.iter().zip(to).all(|(from, to)| (to - from).abs() <= NO_STEP)
}

/// A trial's residuals, if it has any and they lower the sum. Only a cancellation ends the search.
fn lower_than(squares: f64, trial: Result<Vec<f64>>) -> Result<Option<Vec<f64>>> {
    match trial {
        Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
        trial => Ok(trial.ok().filter(|residuals| sum_of_squares(residuals) < squares)),
    }
}
