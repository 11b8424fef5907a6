//! The market models' dynamics.

mod answers;
mod ceiling;
mod chain;
mod forward;
mod kernel;
mod plan;
mod simulation;
pub(crate) mod steps;
mod surprises;
mod visit;

use crate::dynamics::{Dynamics, Simulation};
use crate::moves::{Move, RiskRequest};
use crate::script::{Ladder, Query, Reading, Recorder, Value};
use crate::timeline::Timeline;
use crate::{Scheme, Settings};
use answers::Answers;
use chain::Chain;
use core_types::{Error, Result};
use lmm_models::Model;
use simulation::MarketSimulation;
use std::sync::Arc;

pub(crate) struct MarketModel {
    model: Model,
    settings: Settings,
    /// The grid date at which the numeraire's bond pays.
    bond_date: usize,
}

impl MarketModel {
    pub fn new(model: &Model, settings: &Settings) -> Result<Self> {
        if settings.scheme == Scheme::LongJump && !model.kind().is_lognormal() {
            let kind = model.kind();
            return Err(Error::invalid(format!(
                "the long jump serves displaced and joshi-rebonato models, not {kind}"
            )));
        }
        let bond_date = settings.measure.bond_date(model.curve())?;
        Ok(Self { model: model.clone(), settings: settings.clone(), bond_date })
    }

    /// The other model whose steps and draws this one takes, if the settings name one that fits.
    fn like(&self) -> Option<&Model> {
        let has_this_shape = |like: &&Model| {
            like.curve().times() == self.model.curve().times()
                && like.loadings().rates().dim() == self.model.loadings().rates().dim()
        };
        self.settings.steps_like.as_ref().filter(has_this_shape)
    }
}

impl Dynamics for MarketModel {
    fn default_step(&self, period: usize) -> f64 {
        steps::default(self.like().unwrap_or(&self.model), period)
    }

    fn answer<'r>(
        &self,
        queries: &[&Query],
        timeline: &Timeline,
        recorder: &'r Recorder,
        ladder: Option<&mut Ladder>,
    ) -> Vec<Value<'r>> {
        let mut answers = Answers::new(self, timeline, recorder, ladder);
        queries.iter().map(|query| answers.to(query)).collect()
    }

    fn vegas(&self) -> usize {
        self.model.k().len()
    }

    fn has_adjoint_for(&self, direction: &Move) -> bool {
        Chain::serves(&self.model, direction)
    }

    fn simulation(
        &self,
        readings: &[Reading],
        timeline: &Timeline,
        last_stop: usize,
        request: &RiskRequest,
    ) -> Result<Arc<dyn Simulation>> {
        Ok(Arc::new(MarketSimulation::new(self, readings, timeline, last_stop, request)?))
    }
}
