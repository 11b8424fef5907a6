//! The affine and quadratic models' dynamics.

mod answers;
mod paths;
mod plan;
mod step;

use crate::dynamics::{Dynamics, Simulation};
use crate::moves::{Move, RiskRequest};
use crate::script::{Ladder, Query, Reading, Recorder, Value};
use crate::timeline::{Demand, Timeline};
use crate::{Scheme, Settings};
use answers::Answers;
use core_types::{Error, Fixing, ForwardCurve, Result};
use plan::Plan;
use short_rate::{FactorKind, ShortRate};
use std::sync::Arc;

/// A rate that compounds soon gets much of its skew inside its own period. Tuned on a square root of 0.2 degrees, whose
/// caplets are then within 0.1 bp of their formula.
const STEPS_TO_ANY_DATE: f64 = 24.0;

pub(crate) struct ShortRateModel {
    factors: ShortRate,
    curve: ForwardCurve,
    settings: Settings,
    /// The grid date at which the numeraire's bond pays.
    bond_date: usize,
}

impl ShortRateModel {
    pub fn new(factors: &ShortRate, curve: &ForwardCurve, settings: &Settings) -> Result<Self> {
        if settings.scheme != Scheme::default() {
            return Err(Error::invalid(
                "a short-rate model is drawn from its exact laws, so it has no scheme to choose",
            ));
        }
        let bond_date = settings.measure.bond_date(curve)?;
        Ok(Self { factors: factors.clone(), curve: curve.clone(), settings: settings.clone(), bond_date })
    }
}

impl Dynamics for ShortRateModel {
    /// Only a compounded rate's distribution depends on the step, and then only through the factors that are not Gaussian.
    fn default_step(&self, period: usize) -> f64 {
        let (start, end) = (self.curve.times()[period], self.curve.times()[period + 1]);
        let like = self.settings.steps_like.as_ref().and_then(|like| like.short_rate()).unwrap_or(&self.factors);
        let others = like.factors().iter().filter(|factor| factor.kind != FactorKind::Gaussian);
        match others.map(|factor| factor.speed).reduce(f64::max) {
            Some(fastest) if self.curve.fixing() == Fixing::InArrears => {
                (0.5 / fastest).clamp(1.0 / 52.0, 0.25).min(end / STEPS_TO_ANY_DATE)
            }
            _ => end - start,
        }
    }

    /// A step costs less than the bonds that are read after it, so every time gets a stop.
    fn exact_demands(&self, queries: &[&Query]) -> Option<Vec<Demand>> {
        let started = |query: &Query| match query {
            Query::Growth { start, seen, .. } if start.0 < seen.0 => Some(start.0),
            _ => None,
        };
        let mut times: Vec<f64> =
            queries.iter().flat_map(|query| [Some(query.seen()), started(query)]).flatten().collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        Some(times.into_iter().map(Demand::for_a_stop).collect())
    }

    fn answer<'r>(
        &self,
        queries: &[&Query],
        timeline: &Timeline,
        recorder: &'r Recorder,
        ladder: Option<&mut Ladder>,
    ) -> Vec<Value<'r>> {
        let mut answers = Answers { model: self, timeline, recorder, ladder };
        queries.iter().map(|query| answers.to(query)).collect()
    }

    fn vegas(&self) -> usize {
        self.factors.factors().len()
    }

    fn has_adjoint_for(&self, _: &Move) -> bool {
        true
    }

    fn simulation(
        &self,
        readings: &[Reading],
        timeline: &Timeline,
        last_stop: usize,
        request: &RiskRequest,
    ) -> Result<Arc<dyn Simulation>> {
        Ok(Arc::new(Plan::new(self, readings, timeline, last_stop, request)?))
    }
}
