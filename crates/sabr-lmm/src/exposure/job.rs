//! Exposure by simulation, whole or in parts.

use super::dates::{profile_dates, time_on};
use super::sets::Set;
use super::{CvaRisk, Exposure, ExposureOptions, doubts, summary};
use crate::pricing::{RiskPlan, Screened, screen};
use crate::{BadTrade, TradePrice};
use core_types::{Error, ForwardCurve, Result, ensure};
use lmm_mc::{ExposurePartial, ExposureRequest, ExposureRun, Exposures, Measure, Partial, Pricer, Settings};
use lmm_mc::{Valuation, capped_paths_warning};
use lmm_models::Model;
use lmm_products::Trade;
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::time::Instant;

const DEFAULT_QUANTILE: f64 = 0.95;

/// The simulation behind [`exposure`](crate::exposure), for spreading over machines as a [`PriceJob`](crate::PriceJob) is.
pub struct ExposureJob {
    curve: ForwardCurve,
    settings: Settings,
    request: ExposureRequest,
    /// The length of the vector of prices of risk that its paths have.
    risk_price: f64,
    sets: Vec<Set>,
    run: ExposureRun,
    risk: Option<(RiskPlan, Pricer)>,
    skipped: Vec<BadTrade>,
    warnings: Vec<String>,
    /// The time spent fitting.
    seconds: f64,
}

/// The sums over some of a job's parts. It is for sending between processes of one release, not for keeping.
#[derive(Clone, Serialize, Deserialize)]
pub struct ExposurePart {
    seconds: f64,
    exposure: ExposurePartial,
    risk: Option<Partial>,
}

impl ExposureJob {
    /// Checks the book, and fits its exercise rules and its values on paths of their own.
    pub fn new(model: &Model, trades: &[Trade], options: &ExposureOptions) -> Result<Self> {
        let (started, curve, settings) = (Instant::now(), model.curve(), &options.pricing.simulation);
        let request = request(curve, options)?;
        let Screened { trades, skipped, mut warnings } = screen(model, trades, &options.pricing)?;
        let sets = Set::all(curve, trades, options, &mut warnings)?;
        let measure = if options.physical { Measure::Physical } else { Measure::Spot };
        warnings.extend(settings.clone().measure(measure).caveats(model));
        let plan = options
            .pricing
            .needs_greeks()
            .then(|| RiskPlan::new(model, sets.len(), None, &options.pricing, &mut warnings));
        let plan = plan.transpose()?;
        warnings.extend(plan.as_ref().and_then(|_| doubts::of_the_cvas_risk(&sets)));

        let engine_sets: Vec<_> = sets.iter().map(Set::for_the_engine).collect();
        let run = ExposureRun::new(model, &engine_sets, &request, settings)?;
        let with_pricer = |plan: RiskPlan| {
            let curves = sets.iter().filter_map(|set| set.counterparty.as_ref());
            let weights: Vec<_> = curves.map(|curve| curve.weights(run.times())).collect();
            let pricer = run.cva_pricer(&engine_sets, &weights, &plan.request);
            pricer.map(|pricer| (plan, pricer)).map_err(|error| error.at("the CVA's risk"))
        };
        let risk = plan.map(with_pricer).transpose()?;
        let (curve, settings, seconds) = (curve.clone(), settings.clone(), started.elapsed().as_secs_f64());
        let risk_price = if options.physical { model.risk_prices().into_iter().fold(0.0, f64::hypot) } else { 0.0 };
        Ok(Self { curve, settings, request, risk_price, sets, run, risk, skipped, warnings, seconds })
    }

    /// Simulates all the paths.
    pub fn run(&self) -> Result<Exposure> {
        let started = Instant::now();
        let risk = self.pricer().map(Pricer::run).transpose()?;
        self.finish(&self.run.run()?, risk, started, 0.0)
    }

    /// How many parts the job has: between 16 and 256, by the number of paths.
    pub fn parts(&self) -> usize {
        self.run.parts()
    }

    /// Simulates some of the parts.
    pub fn run_parts(&self, parts: Range<usize>) -> Result<ExposurePart> {
        let started = Instant::now();
        let exposure = self.run.run_parts(parts.clone())?;
        let risk = self.pricer().map(|pricer| pricer.run_parts(parts)).transpose()?;
        Ok(ExposurePart { seconds: started.elapsed().as_secs_f64(), exposure, risk })
    }

    /// The exposure from results, in any order, that hold every part once.
    pub fn merge(&self, parts: &[ExposurePart]) -> Result<Exposure> {
        let started = Instant::now();
        let exposures = self.run.merge(&parts.iter().map(|part| &part.exposure).collect::<Vec<_>>())?;
        let partials: Vec<Partial> = parts.iter().filter_map(|part| part.risk.clone()).collect();
        let risk = self.pricer().map(|pricer| pricer.merge(&partials)).transpose()?;
        self.finish(&exposures, risk, started, parts.iter().map(|part| part.seconds).sum())
    }

    fn pricer(&self) -> Option<&Pricer> {
        self.risk.as_ref().map(|(_, pricer)| pricer)
    }

    fn finish(&self, found: &Exposures, risk: Option<Valuation>, started: Instant, seconds: f64) -> Result<Exposure> {
        let summarised = |(set, profile)| summary::netting_set(set, profile, self.run.times(), &self.curve);
        let mut netting_sets: Vec<_> = self.sets.iter().zip(&found.profiles).map(summarised).collect();
        if let Some(((plan, _), valuation)) = self.risk.as_ref().zip(risk) {
            for (set, value) in netting_sets.iter_mut().zip(&valuation.trades) {
                let mut described = TradePrice::default();
                plan.describe(value, &[], &self.settings, &mut described)?;
                set.cva_risk = described.risk.map(|risk| CvaRisk { risk, quote_risk: described.quote_risk });
            }
        }
        let mut warnings = self.warnings.clone();
        warnings.extend(capped_paths_warning(found.capped_paths));
        warnings.extend(doubts::of_dates(&self.sets, found, self.run.times(), self.curve.horizon()));
        warnings.extend(doubts::of_the_quantile(self.request.quantile, found));
        warnings.extend(doubts::of_physical_paths(self.risk_price, found, self.run.times()));
        warnings.extend(netting_sets.iter().filter_map(doubts::of_drift));
        let tail = found.tail.as_ref().zip(self.request.horizon);
        Ok(Exposure {
            seconds: self.seconds + seconds + started.elapsed().as_secs_f64(),
            paths: found.paths,
            fitting_paths: found.fitting_paths,
            capped_paths: found.capped_paths,
            quantile: self.request.quantile,
            sketch_error: ExposureRun::SKETCH_ERROR,
            physical: self.request.is_physical,
            netting_sets,
            value_at_risk: tail.map(|(tail, horizon)| summary::value_at_risk(tail, horizon)),
            skipped: self.skipped.clone(),
            warnings,
        })
    }
}

fn request(curve: &ForwardCurve, options: &ExposureOptions) -> Result<ExposureRequest> {
    let horizon = |time| ensure::positive("it", time_on(curve, time)?);
    Ok(ExposureRequest {
        dates: profile_dates(curve, options)?,
        quantile: options.quantile.unwrap_or(DEFAULT_QUANTILE),
        horizon: options
            .var_horizon
            .map(horizon)
            .transpose()
            .map_err(|error: Error| error.at("the horizon of the value at risk"))?,
        is_physical: options.physical,
        fitting_paths: options.fitting_paths,
    })
}
