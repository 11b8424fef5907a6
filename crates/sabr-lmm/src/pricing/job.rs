//! Prices by simulation, whole or in parts.

use super::plan::Plan;
use super::{Method, PriceOptions, Prices, Tolerance};
use core_types::{Error, Result};
use lmm_mc::{Partial, Pricer, Valuation};
use lmm_models::Model;
use lmm_products::Trade;
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

/// The simulation behind [`price`](crate::price), for spreading over machines.
///
/// Make the same job on each, give each some of the [`parts`](Self::parts), and [`merge`](Self::merge) what they
/// return. On one kind of processor the result equals a local run's bit for bit, but for [`Prices::seconds`].
///
/// ```
/// use sabr_lmm::{ForwardCurve, Kind, Model, PriceJob, PriceOptions, Strike, Trade, price};
///
/// let curve = ForwardCurve::flat(0.04, 1.0, 5)?;
/// let model = Model::builder(Kind::Displaced, curve).factor_loadings(vec![vec![0.2]; 4]).build()?;
/// let (trades, options) = ([Trade::cap(1.0, 5.0, Strike::ATM)], PriceOptions::default());
///
/// let job = PriceJob::new(&model, &trades, &options)?;
/// let halves = [job.run_parts(0..job.parts() / 2)?, job.run_parts(job.parts() / 2..job.parts())?];
/// assert_eq!(job.merge(&halves)?.trades, price(&model, &trades, &options)?.trades);
/// # Ok::<(), sabr_lmm::Error>(())
/// ```
pub struct PriceJob {
    plan: Arc<Plan>,
    pricers: Vec<Pricer>,
    /// The time spent fitting exercise rules and controls.
    seconds: f64,
}

/// The sums over some of a job's parts. It is for sending between processes of one release, not for keeping.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PricePart {
    seconds: f64,
    /// One for each of the job's pricers.
    partials: Vec<Partial>,
}

impl PriceJob {
    /// Checks the book, and fits its exercise rules and controls on paths of their own.
    pub fn new(model: &Model, trades: &[Trade], options: &PriceOptions) -> Result<Self> {
        if options.method != Method::MonteCarlo {
            return Err(Error::invalid("only a simulation runs in parts; use the method `mc`"));
        }
        options.tolerance.map(Tolerance::checked).transpose()?;
        let started = Instant::now();
        let (plan, pricers) = Plan::new(model, trades, options)?;
        let job = Self { plan: Arc::new(plan), pricers, seconds: started.elapsed().as_secs_f64() };
        if options.tolerance.is_some() { job.on_paths(Tolerance::first_paths(&options.simulation)) } else { Ok(job) }
    }

    /// Simulates all the paths, and more if there is a tolerance to meet.
    pub fn run(&self) -> Result<Prices> {
        let prices = self.finish(0.0, |_, pricer| pricer.run())?;
        match self.next_paths(&prices)? {
            Some(paths) => Self { seconds: prices.seconds, ..self.on_paths(paths)? }.run(),
            None => Ok(prices),
        }
    }

    /// How many parts the job has: between 16 and 256, by the number of paths.
    pub fn parts(&self) -> usize {
        self.pricers[0].parts()
    }

    /// Simulates some of the parts.
    pub fn run_parts(&self, parts: Range<usize>) -> Result<PricePart> {
        let started = Instant::now();
        let partials = self.pricers.iter().map(|pricer| pricer.run_parts(parts.clone())).collect::<Result<_>>()?;
        Ok(PricePart { seconds: started.elapsed().as_secs_f64(), partials })
    }

    /// The prices from results, in any order, that hold every part once. The upper bound's gap is simulated here.
    pub fn merge(&self, parts: &[PricePart]) -> Result<Prices> {
        if parts.iter().any(|part| part.partials.len() != self.pricers.len()) {
            return Err(Error::invalid("a partial result comes from a job with other options"));
        }
        self.finish(parts.iter().map(|part| part.seconds).sum(), |n, pricer| {
            pricer.merge(&parts.iter().map(|part| part.partials[n].clone()).collect::<Vec<_>>())
        })
    }

    /// With a [tolerance](PriceOptions::tolerance), the paths to run next, unless these merged prices are the last.
    pub fn next_paths(&self, prices: &Prices) -> Result<Option<u64>> {
        let options = &self.plan.options;
        options.tolerance.map_or(Ok(None), |tolerance| tolerance.next_paths(prices, &options.simulation))
    }

    /// The same job on this many paths. Nothing is fitted again.
    pub fn on_paths(&self, paths: u64) -> Result<Self> {
        let pricers = self.pricers.iter().map(|pricer| pricer.on_paths(paths)).collect::<Result<_>>()?;
        Ok(Self { plan: self.plan.clone(), pricers, seconds: self.seconds })
    }

    fn finish(&self, seconds: f64, value: impl Fn(usize, &Pricer) -> Result<Valuation>) -> Result<Prices> {
        let started = Instant::now();
        let runs = self.pricers.iter().enumerate().map(|(n, pricer)| value(n, pricer)).collect::<Result<Vec<_>>>()?;
        let mut prices = self.plan.prices(&runs)?;
        prices.seconds = self.seconds + seconds + started.elapsed().as_secs_f64();
        prices.warnings.extend(self.plan.options.tolerance.and_then(|tolerance| tolerance.warning(&prices)));
        Ok(prices)
    }
}
