//! What to simulate, and how.

use crate::InstructionSet;
use core_types::{Error, ForwardCurve, Monitor, Result, Time, document, ensure};
use fearless_simd::Level;
use lmm_models::Model;
use std::str::FromStr;

/// The numeraire. Parses from `spot`, `terminal` and `forward:5Y`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Measure {
    /// A bank account rolled from each grid date to the next; in a short-rate model, continuously.
    #[default]
    Spot,
    /// The bond that pays at the model's last date.
    Terminal,
    /// The bond that pays at this time, and the bank account after it.
    Forward(Time),
    /// The real world's, by the model's [prices of risk](Model::risk_prices), with the same bank account. It serves to
    /// [`simulate`](crate::simulate), and gives no price.
    Physical,
}

impl Measure {
    /// The grid date at which the numeraire's bond pays. The spot measure's pays today.
    pub(crate) fn bond_date(self, curve: &ForwardCurve) -> Result<usize> {
        match self {
            Self::Spot | Self::Physical => Ok(0),
            Self::Terminal => Ok(curve.count()),
            Self::Forward(time) => curve.index_of(time).map_err(|error| error.at("the forward measure")),
        }
    }
}

impl FromStr for Measure {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.split_once(':') {
            Some(("forward", time)) => time.parse().map(Self::Forward),
            _ if text == "spot" => Ok(Self::Spot),
            _ if text == "terminal" => Ok(Self::Terminal),
            _ => Err(document::unknown("measure", text, ["spot", "terminal", "forward:TIME"])),
        }
    }
}

/// How the equations are stepped. Parses from `euler`, `predictor-corrector` and `long-jump`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// Drifts and volatilities stay as they are at the start of each step.
    Euler,
    /// Drifts are averaged over both ends of each step, and the SABR step has its second-order terms.
    #[default]
    PredictorCorrector,
    /// For the lognormal kinds: one jump to each date at which a trade reads a rate that has not fixed, and one to
    /// the end (Joshi and Rebonato, 2003, section 3).
    LongJump,
}

impl FromStr for Scheme {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let names =
            [("euler", Self::Euler), ("predictor-corrector", Self::PredictorCorrector), ("long-jump", Self::LongJump)];
        document::named("scheme", text, &names)
    }
}

/// Where the random numbers come from. Parses from `sobol` and `pseudo`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Draws {
    /// Sixteen independent scramblings of Sobol's points, through a Brownian bridge.
    #[default]
    Sobol,
    /// The xoshiro256++ generator.
    Pseudo,
}

impl FromStr for Draws {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        document::named("draws", text, &[("sobol", Self::Sobol), ("pseudo", Self::Pseudo)])
    }
}

/// What a set of draws is for. Each purpose has its own, so that no estimate is judged on the paths that fitted it.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Pricing,
    Training,
    Pilot,
    Outer,
    Inner,
    Valuing,
}

/// The options of a simulation. The defaults need no tuning.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Settings {
    pub(crate) paths: Option<u64>,
    pub(crate) seed: u64,
    pub(crate) threads: Option<usize>,
    pub(crate) steps_per_year: Option<u32>,
    pub(crate) refinement: Option<u32>,
    pub(crate) steps_like: Option<Model>,
    pub(crate) draws: Draws,
    pub(crate) measure: Measure,
    pub(crate) scheme: Scheme,
    pub(crate) greeks: bool,
    pub(crate) upper_bound: bool,
    pub(crate) control_variates: bool,
    pub(crate) is_unhedged: bool,
    pub(crate) monitor: Monitor,
    pub(crate) double_precision: bool,
    pub(crate) max_instruction_set: Option<InstructionSet>,
    exact_level: Option<Level>,
}

impl Settings {
    const DEFAULT_PATHS: u64 = 1 << 16;
    const FEW_PATHS: u64 = 1024;
    /// The most paths in one run.
    pub const MAX_PATHS: u64 = 1 << 32;

    /// The number of paths: at least 16 for a price. Default: 65,536. Sobol draws do best at a power of two.
    pub fn paths(self, paths: u64) -> Self {
        Self { paths: Some(paths), ..self }
    }

    /// Picks the draws. Default: 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The number of threads, which changes no result. Default: one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Even steps, and at least one in each period. Default: 4 a year, and more in the first years and wherever the
    /// rates' volatility, or the volatility of volatility, is high.
    pub fn steps_per_year(self, steps: u32) -> Self {
        Self { steps_per_year: Some(steps), ..self }
    }

    /// Cuts every step into this many, to show what bias the step leaves. Default: 1.
    pub fn refine(self, pieces: u32) -> Self {
        Self { refinement: Some(pieces), ..self }
    }

    /// Where the random numbers come from.
    pub fn draws(self, draws: Draws) -> Self {
        Self { draws, ..self }
    }

    /// The numeraire.
    pub fn measure(self, measure: Measure) -> Self {
        Self { measure, ..self }
    }

    /// How the equations are stepped.
    pub fn scheme(self, scheme: Scheme) -> Self {
        Self { scheme, ..self }
    }

    /// Also finds each trade's derivatives by every initial forward and every `k`.
    pub fn greeks(self, wanted: bool) -> Self {
        Self { greeks: wanted, ..self }
    }

    /// Also finds Andersen and Broadie's (2004) upper bound for each trade with exercise rights.
    pub fn upper_bound(self, wanted: bool) -> Self {
        Self { upper_bound: wanted, ..self }
    }

    /// Takes from each trade's noise what bonds, whose prices are known exactly, can explain.
    pub fn control_variates(self, wanted: bool) -> Self {
        Self { control_variates: wanted, ..self }
    }

    /// Takes from the noise of each trade with exercise rights what hedging it along the path would. Default: yes.
    pub fn hedges(self, wanted: bool) -> Self {
        Self { is_unhedged: !wanted, ..self }
    }

    /// Takes every step in `f64`, at about half the speed. Default: on over 1,024 paths the usual models step in
    /// `f32`, which moves their prices by under 0.02 bp of volatility. That is too coarse for a difference across a move of
    /// under about 1e-5 of a volatility.
    pub fn double_precision(self, wanted: bool) -> Self {
        Self { double_precision: wanted, ..self }
    }

    /// Uses no wider vector instructions than these, so that machines which all have them agree bit for bit. Default:
    /// the widest that the machine has.
    pub fn max_instruction_set(self, set: InstructionSet) -> Self {
        Self { max_instruction_set: Some(set), ..self }
    }

    /// Reports progress, and allows cancellation.
    pub fn monitor(self, monitor: Monitor) -> Self {
        Self { monitor, ..self }
    }

    /// Takes the default steps from this model, so that a bumped one on the same grid meets the very same draws.
    #[doc(hidden)]
    pub fn steps_like(self, model: &Model) -> Self {
        Self { steps_like: Some(model.clone()), ..self }
    }

    /// Runs at just this level, so that a test can hold each to the scalar path.
    #[doc(hidden)]
    pub fn exact_level(self, level: Level) -> Self {
        Self { exact_level: Some(level), ..self }
    }

    /// The number of paths, if one was set.
    #[doc(hidden)]
    pub fn chosen_paths(&self) -> Option<u64> {
        self.paths
    }

    /// Sixteen hexadecimal digits that change with the seed, the draws, the steps, the scheme and the measure.
    #[doc(hidden)]
    pub fn fingerprint_of_paths(&self) -> String {
        format!("{:016x}", crate::fingerprint::of_paths(self).finish())
    }

    /// The monitor.
    #[doc(hidden)]
    pub fn chosen_monitor(&self) -> &Monitor {
        &self.monitor
    }

    /// The same settings on draws that no plain seed gives.
    #[doc(hidden)]
    pub fn fresh_draws(self, label: u64) -> Self {
        Self { seed: quasi_random::mix(!self.seed, label), ..self }
    }

    /// The default settings, but for the threads, the arithmetic and the monitor.
    #[doc(hidden)]
    pub fn machine_alone(self) -> Self {
        let Self { threads, double_precision, max_instruction_set, monitor, .. } = self;
        Self { threads, double_precision, max_instruction_set, monitor, ..Self::default() }
    }

    /// A pool of the chosen number of threads.
    #[doc(hidden)]
    pub fn thread_pool(&self) -> Result<rayon::ThreadPool> {
        self.check()?;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0)).build();
        pool.map_err(|error| Error::invalid(format!("cannot start the threads: {error}")))
    }

    pub(crate) fn path_count(&self) -> u64 {
        self.paths.unwrap_or(Self::DEFAULT_PATHS)
    }

    /// The set that a cap leaves to this machine.
    pub(crate) fn capped_instruction_set(&self) -> Option<InstructionSet> {
        self.max_instruction_set.map(|most| most.min(InstructionSet::detected()))
    }

    pub(crate) fn level(&self) -> Level {
        let capped = || self.capped_instruction_set().and_then(InstructionSet::level);
        self.exact_level.or_else(capped).unwrap_or_else(Level::new)
    }

    /// A run of few paths is quick anyway, and is where a derivative gets checked against a tiny bump.
    pub(crate) fn allows_single_precision(&self) -> bool {
        !self.double_precision && self.path_count() > Self::FEW_PATHS
    }

    pub(crate) fn seed_for(&self, purpose: Purpose) -> u64 {
        quasi_random::mix(self.seed, purpose as u64)
    }

    /// Exercise rules are the same for every seed. A rule's own noise would otherwise move the price from seed to seed
    /// by about as much as a hedged price's standard error, which could not show it.
    pub(crate) fn training_seed() -> u64 {
        Self::default().seed_for(Purpose::Training)
    }

    pub(crate) fn check(&self) -> Result<()> {
        ensure::within("paths", self.path_count() as f64, 1.0, Self::MAX_PATHS as f64)?;
        ensure::within("threads", self.threads.unwrap_or(1) as f64, 1.0, 1024.0)?;
        ensure::within("steps per year", self.steps_per_year.unwrap_or(1).into(), 1.0, 1000.0)?;
        ensure::within("refine", self.refinement.unwrap_or(1).into(), 1.0, 1000.0)?;
        if self.scheme == Scheme::LongJump && (self.greeks || self.upper_bound) {
            return Err(Error::invalid("Greeks and the upper bound need steps; use the predictor-corrector scheme"));
        }
        Ok(())
    }
}
