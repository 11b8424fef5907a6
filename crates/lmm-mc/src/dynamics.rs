//! What the engine needs of a model. No product, exercise rule or Greek looks behind these traits.

use crate::Settings;
use crate::draws::{BlockId, Sampler};
use crate::lanes::Row;
use crate::market::MarketModel;
use crate::moves::{Move, RiskRequest};
use crate::script::{Ladder, Query, Reading, Recorder, Value};
use crate::short_rate::ShortRateModel;
use crate::timeline::{Demand, Timeline};
use core_types::Result;
use lmm_models::Model;
use std::sync::Arc;

/// The dynamics of a model, if it can run with these settings.
pub(crate) fn of(model: &Model, settings: &Settings) -> Result<Box<dyn Dynamics>> {
    Ok(match model.short_rate() {
        Some(factors) => Box::new(ShortRateModel::new(factors, model.curve(), settings)?),
        None => Box::new(MarketModel::new(model, settings)?),
    })
}

/// A model, before it has met a book.
pub(crate) trait Dynamics {
    /// The longest step that is accurate in a grid period.
    fn default_step(&self, period: usize) -> f64;

    /// The stops at which it answers these queries, if it does not answer between stops.
    fn exact_demands(&self, _queries: &[&Query]) -> Option<Vec<Demand>> {
        None
    }

    /// Writes each query as arithmetic on readings of the model's state, and puts it on any `ladder`.
    fn answer<'r>(
        &self,
        queries: &[&Query],
        timeline: &Timeline,
        recorder: &'r Recorder,
        ladder: Option<&mut Ladder>,
    ) -> Vec<Value<'r>>;

    /// How many vegas a price has.
    fn vegas(&self) -> usize;

    /// Whether [`Paths::add_greeks`] gives the derivative along a move.
    fn has_adjoint_for(&self, direction: &Move) -> bool;

    /// Plans to simulate as far as `last_stop`, and no more of the state than `readings` need.
    fn simulation(
        &self,
        readings: &[Reading],
        timeline: &Timeline,
        last_stop: usize,
        request: &RiskRequest,
    ) -> Result<Arc<dyn Simulation>>;
}

/// All of a simulation that does not depend on the path.
pub(crate) trait Simulation: Send + Sync {
    /// A thread's memory for one block of paths.
    fn paths(self: Arc<Self>) -> Box<dyn Paths>;

    /// Sobol draws for the steps after a stop.
    fn sampler_from(&self, stop: usize) -> Sampler;

    /// Whether the paths of a block share a draw, so that they are not independent.
    fn shares_draws(&self) -> bool;

    /// Whether its steps are in single precision.
    fn is_single(&self) -> bool {
        false
    }

    /// Roughly how many of a program's operations take as long as its steps.
    fn work(&self) -> usize;

    /// Fails if the steps cannot be run backwards.
    fn check_adjoint(&self) -> Result<()>;
}

/// The model's state on a block of paths.
pub(crate) trait Paths {
    /// Returns to today, with a block's draws.
    fn start(&mut self, id: BlockId);

    /// The whole state, for [`Self::branch`].
    fn save(&self) -> Vec<Row>;

    /// Puts every path where one path of a saved state was at `stop`, with new draws from there.
    fn branch(&mut self, saved: &[Row], lane: usize, stop: usize, draws: (&Sampler, BlockId));

    /// Takes the step from a stop to the next.
    fn step(&mut self, stop: usize);

    /// Writes a part of the state into `row`.
    fn read(&self, reading: Reading, row: &mut Row);

    /// How many of the first `count` paths were ever held at the cap.
    fn capped(&self, count: usize) -> u64;

    /// From now on, keeps what the adjoint needs of each step.
    fn keep_trail(&mut self);

    /// Starts the adjoint at a stop after which nothing is read.
    fn start_adjoint(&mut self, stop: usize);

    /// Adds the derivative `by` a reading, whose value was `value`, at the stop that the adjoint has come back to.
    fn credit(&mut self, reading: Reading, value: &Row, by: &Row);

    /// The adjoint of [`Self::step`].
    fn step_back(&mut self, stop: usize);

    /// Ends the adjoint today, and adds the paths' derivatives by each forward, each volatility and each move that it serves.
    fn add_greeks(&mut self, deltas: &mut [f64], vegas: &mut [f64], by_move: &mut [f64]);
}
