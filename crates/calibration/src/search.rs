//! Solves one problem again and again as its corrections change, each time from where the last search ended.

use crate::jacobian::Formulas;
use crate::problem::Problem;
use core_types::Result;
use numerics::{LeastSquares, Quadratic, Stop, Stopping, Variable, minimise};
use std::cell::RefCell;

pub(crate) struct Search {
    pub point: Vec<f64>,
    /// The last that were found, and their point. No correction changes them, so the next search starts with these.
    formulas: RefCell<Option<(Vec<f64>, Formulas)>>,
}

impl Search {
    pub fn from_the_start(problem: &Problem) -> Self {
        Self { point: problem.parameters.start(), formulas: None.into() }
    }

    /// Goes to the nearest stationary point, with the corrections as they stand.
    pub fn solve(&mut self, problem: &Problem, stopping: Stopping) -> Result<Stop> {
        let squares = SumOfSquares { problem, formulas: &self.formulas };
        let minimum = minimise(&squares, &problem.parameters.variables(&self.point), stopping)?;
        self.point = minimum.point;
        Ok(minimum.stop)
    }
}

struct SumOfSquares<'a> {
    problem: &'a Problem,
    formulas: &'a RefCell<Option<(Vec<f64>, Formulas)>>,
}

impl LeastSquares for SumOfSquares<'_> {
    fn residuals(&self, point: &[f64]) -> Result<Vec<f64>> {
        self.problem.residuals(point)
    }

    fn quadratic(&self, point: &[f64], _: &[f64], _: &[Variable]) -> Result<Quadratic> {
        self.problem.monitor.report("fitting", 0.0)?;
        let formulas = match self.formulas.take() {
            Some((found_at, formulas)) if found_at == point => formulas,
            _ => Formulas::at(&self.problem.objective, &self.problem.parameters, point)?,
        };
        let (residuals, jacobian) = self.problem.weigh(point, formulas.clone());
        self.formulas.replace(Some((point.to_vec(), formulas)));
        self.problem.quadratic_of(point, &residuals, &jacobian)
    }
}
