//! All that does not depend on the path: the steps, and each forward's coefficients in each.
//!
//! Volatilities here are per step (times `√dt`), so the kernels never see a step's length.

use crate::{Scheme, Settings, steps};
use core_types::{Error, Result};
use lmm_models::{Kind, Model};
use std::ops::Range;
use vol_functions::CoefficientPaths;

/// The most forward-steps in a path.
const MAX_VISITS: usize = 4_000_000;
/// The most normal draws in a path.
const MAX_DRAWS: usize = 500_000;

/// One forward's move over one step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Visit {
    pub forward: u32,
    /// Its row in the loadings.
    pub row: u32,
    /// The deterministic part of its volatility.
    pub g: f64,
    /// Its volatility of volatility.
    pub h: f64,
    /// The constant `h` that would skew the forward's own move in this step as much.
    pub h_within: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub period: usize,
    pub from: f64,
    pub to: f64,
    /// The forwards before the numeraire's bond, latest first: each feels the drift of those after it.
    pub falling: Range<usize>,
    /// The others, earliest first: each feels the drift of those before it, and its own.
    pub rising: Range<usize>,
    /// `ln k` moves by `reversion · ln k + push` under mean reversion.
    pub reversion: f64,
    pub push: f64,
}

/// What stays the same for a forward at every step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Forward {
    pub beta: f64,
    pub skew: f64,
    pub accrual: f64,
    /// `1 + δ F = growth_at_barrier + δ x`, where `x` is the shifted forward.
    pub growth_at_barrier: f64,
    /// That over `δ`, and never quite zero.
    pub barrier_over_accrual: f64,
}

pub(crate) struct Plan {
    pub model: Model,
    pub forwards: Vec<Forward>,
    pub steps: Vec<Step>,
    pub visits: Vec<Visit>,
    /// The first step after each grid date, up to the last one that is read.
    pub first_step: Vec<usize>,
    pub rate_factors: usize,
    pub factors: usize,
    rate_loadings: Vec<f64>,
    vol_loadings: Vec<f64>,
    pub coefficient_paths: Option<CoefficientPaths>,
    pub second_order: bool,

    /// Whether the kernel can use its `PLAIN` form.
    pub is_plain: bool,
}

impl Plan {
    /// `reach[date]` is one more than the last forward that is read at that grid date.
    pub fn new(model: &Model, settings: &Settings, reach: &[usize]) -> Result<Self> {
        let (curve, loadings) = (model.curve(), model.loadings());
        let bond_date = settings.measure.bond_date(curve)?;
        // A forward that nobody reads later, and that drives no other, is not evolved.
        let driving = bond_date.max(model.mixing().map_or(0, |mixing| mixing.scales().len()));
        let needed_from = |date: usize| reach[date..].iter().fold(driving, |end, reach| end.max(*reach));
        let mut plan = Self {
            model: model.clone(),
            forwards: (0..needed_from(0)).map(|i| Forward::new(model, i)).collect(),
            steps: Vec::new(),
            visits: Vec::new(),
            first_step: vec![0],
            rate_factors: loadings.rates().ncols(),
            factors: loadings.factors(),
            rate_loadings: loadings.rates().iter().copied().collect(),
            vol_loadings: loadings.vols().map_or_else(Vec::new, |vols| vols.iter().copied().collect()),
            coefficient_paths: None,
            second_order: settings.scheme != Scheme::Euler,
            is_plain: false,
        };
        let pace = settings.steps_like.as_ref().filter(|like| like.curve().times() == curve.times()).unwrap_or(model);
        for period in 0..reach.len().saturating_sub(1) {
            let end = needed_from(period + 1);
            let (from, to) = (curve.times()[period], curve.times()[period + 1]);
            let even = settings.steps_per_year.map(|steps| 1.0 / f64::from(steps));
            // The slack keeps a quarter of 92 days to one step of a quarter.
            let count = ((to - from) / even.unwrap_or_else(|| steps::default(pace, period)) * 0.97).ceil() as usize;
            let count = count * settings.refinement.unwrap_or(1) as usize;
            for n in 0..count {
                let at = |n: usize| from + (to - from) * n as f64 / count as f64;
                plan.add_step(period, at(n)..at(n + 1), bond_date, end);
                plan.check_size()?;
            }
            plan.first_step.push(plan.steps.len());
        }
        plan.coefficient_paths =
            model.stochastic_abcd().map(|process| CoefficientPaths::new(process, &plan.periods(0).concat()));
        plan.is_plain = if model.kind().is_lognormal() {
            !plan.has_moving_loadings()
                && plan.visits.iter().all(|visit| visit.g * model.k()[visit.forward as usize] < 0.1)
        } else {
            model.mean_reversion().is_none()
                && model.beta().iter().all(|beta| *beta == 0.5)
                && plan.visits.iter().all(|visit| visit.h < 0.7)
        };
        Ok(plan)
    }

    fn add_step(&mut self, period: usize, Range { start: from, end: to }: Range<f64>, bond_date: usize, end: usize) {
        let model = &self.model;
        let (dt, first) = (to - from, model.first_live(period));
        let (speed, drift) = model.mean_reversion().map_or((0.0, 0.0), |it| (it.speed, it.drift));
        let faded = |rate: f64| if rate * dt < 1e-12 { dt } else { -(-rate * dt).exp_m1() / rate };
        let [g_factor, h_factor] = model.calendars_between(from, to);
        let (split, start) = (bond_date.max(first), self.visits.len());
        for i in (first..split).rev().chain(split..end) {
            let h = model.h_between(i, from, to) * h_factor * faded(2.0 * speed).sqrt();
            let (skew_share, variance_share) =
                if h > 0.0 && self.second_order { shares_within(model, i, period, from, to) } else { (0.0, 0.0) };
            let h_within = h * skew_share;
            // The scheme leaves out the Lévy area of W and Z, which is uncorrelated with the rest. This restores its variance.
            let area = 0.5 * h * h * variance_share - 0.25 * h_within * h_within * (1.0 + model.skew()[i].powi(2));
            let g = model.g_between(i, period, from, to) * g_factor * (dt * (1.0 + area.max(0.0))).sqrt();

            // A forward with no volatility of its own can still borrow some from the mixing, which divides by `g`.
            let g = if model.mixing().is_some() { g.max(1e-60) } else { g };
            self.visits.push(Visit { forward: i as u32, row: model.loading_row(i, period) as u32, g, h, h_within });
        }
        let turn = start + split - first;
        let (reversion, push) = ((-speed * dt).exp_m1(), drift * faded(speed));
        self.steps.push(Step {
            period,
            from,
            to,
            falling: start..turn,
            rising: turn..self.visits.len(),
            reversion,
            push,
        });
    }

    fn check_size(&self) -> Result<()> {
        let (limit, what) = match () {
            () if self.visits.len() > MAX_VISITS => (MAX_VISITS, "forward-steps"),
            () if self.steps.len() * self.drivers() > MAX_DRAWS => (MAX_DRAWS, "draws"),
            () => return Ok(()),
        };
        Err(Error::invalid(format!(
            "a path is past the limit of {limit} {what}; use fewer steps per year or fewer factors"
        )))
    }

    /// The last grid date that is simulated.
    pub fn last_date(&self) -> usize {
        self.first_step.len() - 1
    }

    /// The lengths of the steps in each period after a grid date.
    pub fn periods(&self, date: usize) -> Vec<Vec<f64>> {
        let lengths = |ends: &[usize]| self.steps[ends[0]..ends[1]].iter().map(|step| step.to - step.from).collect();
        self.first_step[date..].windows(2).map(lengths).collect()
    }

    /// The Brownian motions of a step: the factors, then Joshi and Rebonato's four coefficients.
    pub fn drivers(&self) -> usize {
        self.factors + if self.model.stochastic_abcd().is_some() { 4 } else { 0 }
    }

    /// How little each driver matters. It ignores the parameters, so that a bumped model meets the same draws.
    pub fn driver_ranks(&self) -> Vec<f64> {
        let rates = (0..self.rate_factors).map(|f| (1 + f) as f64);
        let vols = (0..self.factors - self.rate_factors).map(|f| 1.5 + 3.0 * f as f64);
        rates.chain(vols).chain(CoefficientPaths::RANKS.map(|rank| 1.5 * rank)).take(self.drivers()).collect()
    }

    #[inline(always)]
    pub fn rate_loading(&self, row: u32) -> &[f64] {
        &self.rate_loadings[row as usize * self.rate_factors..][..self.rate_factors]
    }

    #[inline(always)]
    pub fn vol_loading(&self, row: u32) -> &[f64] {
        &self.vol_loadings[row as usize * self.factors..][..self.factors]
    }

    /// Whether one volatility serves every forward.
    pub fn has_common_vol(&self) -> bool {
        self.model.kind() == Kind::MercurioMorini
    }

    /// Whether each forward's volatility has a driver of its own.
    pub fn has_own_vols(&self) -> bool {
        self.model.kind().is_sabr() && !self.has_common_vol()
    }

    /// Whether the loadings change from path to path or from step to step.
    pub fn has_moving_loadings(&self) -> bool {
        self.model.stochastic_abcd().is_some() || self.model.mixing().is_some()
    }

    /// A step's visits, from the last forward to the first.
    #[inline(always)]
    pub fn latest_first(&self, step: &Step) -> impl Iterator<Item = &Visit> {
        self.visits[step.rising.clone()].iter().rev().chain(&self.visits[step.falling.clone()])
    }

    /// The time to a forward's expiry from the middle of a step.
    pub fn time_to_expiry(&self, forward: usize, step: &Step) -> f64 {
        (self.model.curve().times()[forward] - 0.5 * (step.from + step.to)).max(0.0)
    }
}

/// What the step's own volatility of volatility adds to a forward's third moment and to its variance, as shares of what
/// constant `g` and `h` would. Both are less than one where `g` fades or `h` climbs, as they do near a fixing.
fn shares_within(model: &Model, i: usize, period: usize, from: f64, to: f64) -> (f64, f64) {
    const PIECES: usize = 4;
    let (mut gg, mut gh, mut hh, mut skew, mut variance) = (0.0, 0.0, 0.0, 0.0, 0.0);
    for n in 0..PIECES {
        let time = from + (to - from) * (n as f64 + 0.5) / PIECES as f64;
        let (g, h) = (model.g_between(i, period, time, time), model.h_between(i, time, time));
        skew += g * g * (2.0 * gh + g * h);
        variance += g * g * (2.0 * hh + h * h);
        (gg, gh, hh) = (gg + g * g, gh + g * h, hh + h * h);
    }
    if gg * hh > 1e-100 { (skew / (gg * (gg * hh).sqrt()), variance / (gg * hh)) } else { (1.0, 1.0) }
}

impl Forward {
    fn new(model: &Model, i: usize) -> Self {
        let accrual = model.curve().accruals()[i];
        let growth_at_barrier = (1.0 - accrual * (model.shift() + model.curve().basis()[i])).max(0.0);
        Self {
            beta: model.beta()[i],
            skew: model.skew()[i],
            accrual,
            growth_at_barrier,
            barrier_over_accrual: (growth_at_barrier / accrual).max(f64::MIN_POSITIVE),
        }
    }
}
