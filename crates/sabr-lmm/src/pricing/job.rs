//! Prices by simulation, whole or in parts.

use super::risk::Pillars;
use super::screening::{Screened, screen};
use super::smile_risk::Bump;
use super::{BadTrade, Control, ExerciseDate, Method, PriceOptions, Prices, TradePrice, controls};
use calibration::Unquoted;
use core_types::{Error, Estimate, ForwardCurve, Result};
use lmm_mc::{Partial, Pricer, Product, TradeValue, Valuation, capped_paths_warning};
use lmm_models::Model;
use lmm_products::Trade;
use serde::{Deserialize, Serialize};
use std::ops::Range;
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
    curve: ForwardCurve,
    unquoted: Vec<Unquoted>,
    trades: Vec<Trade>,
    options: PriceOptions,
    pricer: Pricer,
    pillars: Option<Pillars>,
    skew: Option<Bump<Pricer>>,
    vol_of_vol: Option<Bump<Pricer>>,
    skipped: Vec<BadTrade>,
    warnings: Vec<String>,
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
        let started = Instant::now();
        let Screened { trades, skipped, warnings } = screen(model, trades, options)?;
        let simulation = options.simulation.clone().steps_like(model);
        let pricer = |model: &Model, is_base: bool| {
            let (book, caveats) = controls::attach(model, &trades, options)?;
            let settings = (simulation.clone())
                .greeks(is_base && options.greeks)
                .upper_bound(is_base && options.upper_bound)
                .control_variates(options.controls.contains(&Control::Bonds));
            let products: Vec<&dyn Product> = book.iter().map(|trade| trade as _).collect();
            Ok::<_, Error>((Pricer::new(model, &products, &settings)?, caveats))
        };
        let pillars = options.greeks.then(|| Pillars::new(model, options.pillars.as_deref())).transpose()?;
        let (base, caveats) = pricer(model, true)?;
        let mut warnings = [simulation.caveats(model), warnings, caveats].concat();
        warnings.extend(pillars.as_ref().and_then(Pillars::warning));
        let mut bumped = |name: &str, bump: fn(&Model) -> Result<Option<Bump<Model>>>| {
            if !options.smile_risk {
                return Ok(None);
            }
            let Some(Bump { up, down, scale }) = bump(model).map_err(|error| error.at(format!("bumping {name}")))?
            else {
                warnings.push(format!("this {} model has no {name} that can be bumped", model.kind()));
                return Ok(None);
            };
            Ok::<_, Error>(Some(Bump { up: pricer(&up, false)?.0, down: pricer(&down, false)?.0, scale }))
        };
        let skew = bumped("skew", Bump::skew)?;
        let vol_of_vol = bumped("volatility of volatility", Bump::vol_of_vol)?;
        let seconds = started.elapsed().as_secs_f64();
        let (curve, options) = (model.curve().clone(), options.clone());
        let unquoted = Unquoted::of(model);
        Ok(Self {
            curve,
            unquoted,
            trades,
            options,
            pricer: base,
            pillars,
            skew,
            vol_of_vol,
            skipped,
            warnings,
            seconds,
        })
    }

    /// Simulates all the paths.
    pub fn run(&self) -> Result<Prices> {
        self.finish(0.0, |_, pricer| pricer.run())
    }

    /// How many parts the job has: between 16 and 256, by the number of paths.
    pub fn parts(&self) -> usize {
        self.pricer.parts()
    }

    /// Simulates some of the parts.
    pub fn run_parts(&self, parts: Range<usize>) -> Result<PricePart> {
        let started = Instant::now();
        let partials = self.pricers().map(|pricer| pricer.run_parts(parts.clone())).collect::<Result<_>>()?;
        Ok(PricePart { seconds: started.elapsed().as_secs_f64(), partials })
    }

    /// The prices from results, in any order, that hold every part once. The upper bound's gap is simulated here.
    pub fn merge(&self, parts: &[PricePart]) -> Result<Prices> {
        if parts.iter().any(|part| part.partials.len() != self.pricers().count()) {
            return Err(Error::invalid("a partial result comes from a job with other options"));
        }
        self.finish(parts.iter().map(|part| part.seconds).sum(), |n, pricer| {
            pricer.merge(&parts.iter().map(|part| part.partials[n].clone()).collect::<Vec<_>>())
        })
    }

    /// The price's own pricer, then each bump's two.
    fn pricers(&self) -> impl Iterator<Item = &Pricer> {
        let bumped = self.skew.iter().chain(&self.vol_of_vol).flat_map(|bump| [&bump.up, &bump.down]);
        [&self.pricer].into_iter().chain(bumped)
    }

    fn finish(&self, seconds: f64, value: impl Fn(usize, &Pricer) -> Result<Valuation>) -> Result<Prices> {
        let started = Instant::now();
        let runs = self.pricers().enumerate().map(|(n, pricer)| value(n, pricer)).collect::<Result<Vec<_>>>()?;
        let seconds = self.seconds + seconds + started.elapsed().as_secs_f64();
        let Valuation { paths, capped_paths, total, .. } = runs[0];
        let mut trades = Vec::new();
        for (n, (trade, value)) in self.trades.iter().zip(&runs[0].trades).enumerate() {
            let mut pairs = runs[1..].chunks(2).map(|pair| pair[0].trades[n].minus(&pair[1].trades[n]));
            let [skew_risk, vol_of_vol_risk] = [&self.skew, &self.vol_of_vol]
                .map(|bump| bump.as_ref().and_then(|bump| Some(pairs.next()?.scaled(bump.scale))));
            trades.push(TradePrice { skew_risk, vol_of_vol_risk, ..self.describe(value)? }.of(
                trade,
                &self.curve,
                &self.unquoted,
            ));
        }
        let mut warnings = self.warnings.clone();
        warnings.extend(capped_paths_warning(capped_paths));
        let controls = self.options.controls.clone();
        Ok(Prices {
            method: Method::MonteCarlo,
            seconds,
            paths,
            capped_paths,
            controls,
            trades,
            total,
            skipped: self.skipped.clone(),
            warnings,
        })
    }

    fn describe(&self, value: &TradeValue) -> Result<TradePrice> {
        let (gap, upper_bound) = match &value.exercise {
            Some(exercise) => (exercise.gap, exercise.upper_bound),
            None => self.options.upper_bound.then_some((Estimate::default(), value.price)).unzip(),
        };
        let rights = value.exercise.iter().flat_map(|it| it.times.iter().zip(&it.probabilities));
        let risk = self.pillars.as_ref().zip(value.greeks.as_ref()).map(|(pillars, greeks)| pillars.risk(greeks));
        Ok(TradePrice {
            price: value.price.value,
            std_error: value.price.std_error,
            upper_bound: upper_bound.map(|it| it.value),
            upper_bound_std_error: upper_bound.map(|it| it.std_error),
            gap: gap.map(|it| it.value),
            gap_std_error: gap.map(|it| it.std_error),
            exercise: rights.map(|(time, probability)| self.right(*time, *probability)).collect(),
            risk: risk.transpose()?,
            ..TradePrice::default()
        })
    }

    fn right(&self, time: f64, probability: f64) -> ExerciseDate {
        ExerciseDate { time, date: self.curve.day_at(time).map(|day| day.to_string()), probability }
    }
}
