//! How a stored fit would move if it were made again on slightly different quotes.
//!
//! A fit ends where the gradient `G` of its sum of squares vanishes. By the implicit function theorem its unknowns then
//! move with a quote `q` by `−H⁻¹ ∂G/∂q`, where `H` is that sum's curvature. An unknown on a bound stays there.

mod corrections;
mod curvature;
mod mismatch;
mod moves;
mod response;

pub use response::Response;

use crate::problem::Problem;
use crate::record::Record;
use crate::selection::Selection;
use crate::targets::{Target, targets};
use crate::{CalibrationOptions, Fit, QuoteFit, setup};
use core_types::{CapConvention, Error, ForwardCurve, Market, Result};
use lmm_models::Model;
use ndarray::{ArrayView1, Axis};
use numerics::{Quadratic, solve_positive_definite};
use std::collections::HashMap;
use std::sync::Arc;

/// A model is at its fit's minimum if one more step promises less than this share of the sum of squares,
const STATIONARY: f64 = 0.01;
/// or less than this, in square bp.
const NOTHING_BP2: f64 = 1e-4;

/// A model's own calibration, stated again on its market.
pub struct Refit {
    model: Model,
    record: Record,
    options: CalibrationOptions,
    convention: CapConvention,
    selection: Selection,
    problem: Arc<Problem>,
    point: Vec<f64>,
    /// The unknowns that are not on a bound.
    free: Vec<usize>,
    /// Every sound cap and swaption within the horizon, with its place in the fit if it has one.
    quotes: Vec<(Target, Option<usize>)>,
}

impl Refit {
    /// Refuses a market that is not the one that the model was fitted to, and says what differs.
    pub fn new(model: &Model, market: &Market) -> Result<Self> {
        let record = Record::of(model)?.ok_or_else(|| {
            Error::invalid(
                "risk to quotes needs the model's [calibration] table, and it has none; calibrate it to this market",
            )
        })?;
        mismatch::of_curves(model.curve(), market.curve())?;
        let options = restated_options(&record, model, market)?;
        let mut selection = Selection::new(market, &options).map_err(mismatch::refusal)?;
        selection.keep_above_barrier(model, &options)?;

        let mut problem = setup::problem(&selection, model, &record.beliefs, &options)?;
        problem.corrections = mismatch::of_quotes(&record, &problem.objective)?;
        let point = problem.parameters.start();
        // The unknowns come back from the model's file with rounding.
        let is_free = |n: &usize| {
            let bounds = problem.parameters.unknowns[*n].variable;
            !bounds.is_bound_at(point[*n] + 1e-9) && !bounds.is_bound_at(point[*n] - 1e-9)
        };
        let free = (0..point.len()).filter(is_free).collect();

        let places: HashMap<String, usize> =
            (0..selection.chosen.len()).map(|n| (problem.objective.name(n), n)).collect();
        let placed = |target: Target| {
            let place = places.get(&target.quote.to_string()).copied();
            (target, place)
        };
        let quotes = targets(market, model.curve().count()).0.into_iter().map(placed).collect();
        let (model, convention, problem) = (model.clone(), market.cap_convention(), Arc::new(problem));
        let refit = Self { model, record, options, convention, selection, problem, point, free, quotes };
        refit.check_stationary().map(|()| refit)
    }

    /// The caps and swaptions that [`Response::to_quotes`] has a row for. Only their terms mean anything.
    pub fn quotes(&self) -> impl Iterator<Item = QuoteFit> {
        self.quotes.iter().map(|(target, _)| target.beside_vol(target.normal_vol, 0.0))
    }

    /// The names of those in [`Response::to_cms_quotes`].
    pub fn cms_quotes(&self) -> impl Iterator<Item = String> {
        self.selection.cms.iter().map(|target| target.quote.to_string())
    }

    /// What the user should know.
    pub fn warning(&self) -> Option<String> {
        let doubt = "the model's fit did not converge, so a new calibration may not move as its risk to quotes says";
        (!self.record.has_converged).then(|| doubt.to_owned())
    }

    /// The same fit, with the model and the quotes as they are, on another curve.
    fn on_curve(&self, curve: &ForwardCurve) -> Result<Problem> {
        let selection = self.selection.on_curve(curve, self.convention)?;
        let model = self.model.to_builder().curve(curve.clone()).build()?;
        let mut problem = setup::problem(&selection, &model, &self.record.beliefs, &self.options)?;
        problem.weights.clone_from(&self.problem.weights);
        problem.corrections.clone_from(&self.problem.corrections);
        Ok(problem)
    }

    /// The fit's point after `size` times a step in its free unknowns, as far as their bounds allow.
    fn moved_point(&self, step: ArrayView1<f64>, size: f64) -> Vec<f64> {
        let mut moved = self.point.clone();
        for (&n, entry) in self.free.iter().zip(step) {
            let bounds = self.problem.parameters.unknowns[n].variable;
            moved[n] = (moved[n] + size * entry).clamp(bounds.low, bounds.high);
        }
        moved
    }

    fn among_the_free(&self, Quadratic { gradient, curvature }: &Quadratic) -> Quadratic {
        let curvature = curvature.select(Axis(0), &self.free).select(Axis(1), &self.free);
        Quadratic { gradient: gradient.select(Axis(0), &self.free), curvature }
    }

    fn check_stationary(&self) -> Result<()> {
        let (residuals, jacobian) = self.problem.linearise(&self.point)?;
        let Quadratic { gradient, curvature } =
            self.among_the_free(&self.problem.quadratic_of(&self.point, &residuals, &jacobian)?);
        let promised =
            solve_positive_definite(curvature.view(), gradient.view()).map_or(0.0, |step| step.dot(&gradient));
        let squares: f64 = self.problem.residuals(&self.point)?.iter().map(|residual| residual * residual).sum();
        if promised <= STATIONARY * squares + NOTHING_BP2 {
            return Ok(());
        }
        Err(Error::invalid(if self.options.paper && self.selection.fit == Fit::Caps {
            "the published fit to caps is made in stages, which risk to quotes cannot follow; calibrate without --paper"
        } else {
            "the model is not the best fit to this market, though the curve and the quotes' values are its own: either \
             its parameters were edited, or the quotes are read with other conventions; calibrate it again"
        }))
    }
}

fn restated_options(record: &Record, model: &Model, market: &Market) -> Result<CalibrationOptions> {
    let options = record.options.clone().kind(model.kind()).horizon(model.curve().horizon());
    let mut options = options.smoothness(record.stiffening * record.options.smoothness);
    options.check().map_err(|error| error.at("calibration"))?;
    // A fit to caps takes CMS quotes only if the market left it no other choice.
    let recorded = record.by_name();
    if options.fit == Some(Fit::Caps)
        && market.cms_quotes().iter().any(|it| recorded.contains_key(it.to_string().as_str()))
    {
        options.fit = None;
    }
    Ok(options)
}
