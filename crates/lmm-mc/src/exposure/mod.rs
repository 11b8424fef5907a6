//! What netting sets will be worth on later dates. Shared by the workspace's crates; not a stable interface.
//!
//! The whole book is recorded once, with its exercise rules and its regressions as functions that are fitted afterwards,
//! on paths of their own. One program then gives every value, and the same recording, as a payoff, gives the CVA's risk.

mod cva;
mod dates;
mod fits;
mod netting;
mod outputs;
mod results;
mod sums;
mod training;
mod value_function;

pub use dates::ExposureDates;
pub use netting::Collateral;
pub use results::{Exposures, Figure, Point, Profile, Tail, TradeCheck};
pub use sums::ExposurePartial;

use crate::dynamics::Simulation;
use crate::engine::Engine;
use crate::moves::RiskRequest;
use crate::parallel::{GROUPS, Split};
use crate::script::Script;
use crate::settings::Purpose;
use crate::{Measure, Product, Scheme, Settings};
use core_types::{Error, Result, ensure};
use dates::Dates;
use fits::Fits;
use lmm_models::Model;
use netting::Netting;
use outputs::Outputs;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// By default, as many paths are run as take about this many operations, within these bounds.
const DEFAULT_WORK: u64 = 1 << 29;
const DEFAULT_PATHS: RangeInclusive<u64> = 1 << 13..=1 << 17;
const MOST_DEFAULT_FITTING_PATHS: u64 = 1 << 15;

/// Trades whose values offset each other.
#[allow(missing_docs)]
pub struct NettingSet<'p> {
    pub products: Vec<&'p dyn Product>,
    pub collateral: Option<Collateral>,
}

/// What to find.
#[derive(Clone, Debug)]
pub struct ExposureRequest {
    /// The profile's dates. Today is always one.
    pub dates: ExposureDates,
    /// That of the potential future exposure, and of the value at risk.
    pub quantile: f64,
    /// When the whole book's loss is measured.
    pub horizon: Option<f64>,
    /// Whether what is not discounted is under the physical measure.
    pub is_physical: bool,
    /// The paths of each regression.
    pub fitting_paths: Option<u64>,
}

/// Some netting sets with their regressions fitted, ready to run whole or in parts, as a [`Pricer`](crate::Pricer) is.
pub struct ExposureRun {
    model: Model,
    request: ExposureRequest,
    settings: Settings,
    split: Split,
    dates: Dates,
    fits: Fits,
    engine: Engine,
    physical: Option<Arc<dyn Simulation>>,
    outputs: Outputs,
    /// The fewest paths that any regression was fitted on.
    fitting_paths: u64,
    /// About what the book is worth, so that a sketch's relative error is one of the loss and not of the value.
    centre: f64,
}

impl ExposureRun {
    /// The relative error that a sketch adds to a quantile.
    pub const SKETCH_ERROR: f64 = numerics::Sketch::RELATIVE_ERROR;

    /// Records the sets, and fits their exercise rules and their values.
    pub fn new(model: &Model, sets: &[NettingSet], request: &ExposureRequest, settings: &Settings) -> Result<Self> {
        check(request, settings)?;
        let settings = settings.clone().greeks(false).upper_bound(false).control_variates(false).hedges(false);
        let (script, fits) = (Script::new(model.curve(), &settings), Fits::default());
        let record = |(number, set)| Netting::new(&script, number, set, &fits);
        let nettings: Vec<Netting> = sets.iter().enumerate().map(record).collect::<Result<_>>()?;
        let dates = Dates::new(model.curve(), request, &nettings)?;
        script.stop_at(&dates.stops);
        let mut outputs = Outputs::record(&script, &nettings, &dates)?;
        let open_trades: Vec<_> = nettings.iter().flat_map(Netting::open_trades).collect();
        drop(nettings);

        let no_risk = RiskRequest::default();
        let mut engine = Engine::new(model, script, Vec::new(), &mut outputs.nodes, None, &settings, &no_risk)?;
        let default_paths = default_paths(&engine);
        engine.keep_only(&mut outputs.nodes)?;

        let fitting_paths = request.fitting_paths.unwrap_or(default_paths.min(MOST_DEFAULT_FITTING_PATHS));
        let timeline = &engine.program.timeline;
        let training = training::Training { model, sets, dates: &dates, fits: &fits, timeline, settings: &settings };
        let fitting_paths = training.fit(&open_trades, fitting_paths)?;

        let physical_settings = settings.clone().measure(Measure::Physical);
        let physical = request.is_physical.then(|| engine.simulation_with(model, &physical_settings)).transpose()?;
        let paths = settings.chosen_paths().unwrap_or(default_paths);
        Ok(Self {
            model: model.clone(),
            request: request.clone(),
            split: Split::new(paths, settings.seed_for(Purpose::Pricing)),
            centre: outputs.pilot_value(&engine, &settings),
            settings: settings.paths(paths),
            dates,
            fits,
            engine,
            physical,
            outputs,
            fitting_paths,
        })
    }

    /// The profile's times, from today on.
    pub fn times(&self) -> &[f64] {
        &self.dates.profile
    }

    /// How many parts the run has.
    pub fn parts(&self) -> usize {
        self.split.parts()
    }
}

fn check(request: &ExposureRequest, settings: &Settings) -> Result<()> {
    settings.check()?;
    ensure::within("paths", settings.path_count() as f64, GROUPS as f64, Settings::MAX_PATHS as f64)?;
    if let Some(paths) = request.fitting_paths {
        ensure::within("fitting paths", paths as f64, training::FEWEST_PATHS as f64, training::MOST_PATHS as f64)?;
    }
    let refusal = if !(request.quantile > 0.0 && request.quantile < 1.0) {
        format!("the quantile must lie between 0 and 1, such as 0.95, not {}", request.quantile)
    } else if settings.measure != Measure::Spot {
        "exposure is simulated under the spot measure, or with --physical under the physical one".to_owned()
    } else if settings.scheme == Scheme::LongJump {
        "a long jump skips dates, so exposure needs the predictor-corrector or Euler scheme".to_owned()
    } else {
        return Ok(());
    };
    Err(Error::invalid(refusal))
}

/// A power of two, for the sake of Sobol's points.
fn default_paths(engine: &Engine) -> u64 {
    let work = (engine.program.size() + engine.simulation.work()) as u64;
    1 << (DEFAULT_WORK / work.max(1)).clamp(*DEFAULT_PATHS.start(), *DEFAULT_PATHS.end()).ilog2()
}
