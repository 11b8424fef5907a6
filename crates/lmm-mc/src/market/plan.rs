//! All that does not depend on the path: the steps, and each forward's coefficients in each.

use super::forward::Forward;
use super::visit::{Stretch, Visit};
use crate::rotation::Load;
use crate::script::Reading;
use crate::timeline::Timeline;
use crate::{Scheme, Settings};
use core_types::{Error, Result};
use lmm_models::{Kind, Model};
use std::ops::Range;
use vol_functions::CoefficientPaths;

/// The most forward-steps in a path.
const MAX_VISITS: usize = 4_000_000;
/// The most normal draws in a path.
const MAX_DRAWS: usize = 500_000;
/// The most lognormal volatility in a step that single precision's short series for the exponential can bear.
const SMALL_VOL: f64 = 0.15;

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub period: usize,
    pub from: f64,
    pub to: f64,
    /// The forwards before the numeraire's bond, latest first: each feels the drift of those after it.
    pub falling: Range<usize>,
    /// Whether the last of those is the period's own forward, which has fixed and moves only for the stub's sake.
    pub has_stub: bool,
    /// The others, earliest first: each feels the drift of those before it, and its own.
    pub rising: Range<usize>,
    /// `ln k` moves by `reversion · ln k + push` under mean reversion.
    pub reversion: f64,
    pub push: f64,
}

impl Step {
    pub fn reverts(&self) -> bool {
        self.reversion != 0.0 || self.push != 0.0
    }

    /// The visits to the forwards between the bank account and the numeraire's bond.
    pub fn before_the_bond(&self) -> Range<usize> {
        self.falling.start..self.falling.end - usize::from(self.has_stub)
    }
}

pub(crate) struct Plan {
    pub model: Model,
    pub forwards: Vec<Forward>,
    pub steps: Vec<Step>,
    pub visits: Vec<Visit>,
    pub timeline: Timeline,
    last_date: usize,
    pub rate_factors: usize,
    pub factors: usize,
    pub rate_loadings: Vec<f64>,
    /// Of the common volatility, or of the part of each own one that is apart from its forward.
    pub vol_loadings: Vec<f64>,
    pub coefficient_paths: Option<CoefficientPaths>,
    pub second_order: bool,
    /// Whether the steps are in single precision.
    pub is_single: bool,
}

impl Plan {
    /// The steps up to `last_stop` that `readings` need.
    pub fn new(
        model: &Model,
        settings: &Settings,
        readings: &[Reading],
        timeline: &Timeline,
        last_stop: usize,
    ) -> Result<Self> {
        let last_date = timeline.date_from(last_stop);
        let (curve, loadings) = (model.curve(), model.loadings());
        // One more than the last forward that is read by each grid date, and the periods whose stubs are read.
        let (mut reach, mut has_stub) = (vec![0; last_date + 1], vec![false; curve.count()]);
        for reading in readings {
            let date = timeline.date_from(reading.stop);
            reach[date] = reach[date].max(reading.forward + 1);
            has_stub[reading.forward] |= date > curve.fixing_date(reading.forward);
        }
        let bond_date = settings.measure.bond_date(curve)?;
        // A forward that nobody reads later, and that drives no other, is not evolved.
        let driving = bond_date.max(model.mixing().map_or(0, |mixing| mixing.scales().len()));
        let needed_from = |date: usize| reach[date..].iter().fold(driving, |end, reach| end.max(*reach));
        let mut plan = Self {
            model: model.clone(),
            forwards: (0..needed_from(0)).map(|i| Forward::new(model, i)).collect(),
            steps: Vec::new(),
            visits: Vec::new(),
            timeline: timeline.clone(),
            last_date,
            rate_factors: loadings.rates().ncols(),
            factors: loadings.factors(),
            rate_loadings: loadings.rates().iter().copied().collect(),
            vol_loadings: loadings.vols_apart_from_rates().or(loadings.vols()).into_iter().flatten().copied().collect(),
            coefficient_paths: None,
            second_order: settings.scheme != Scheme::Euler,
            is_single: false,
        };
        for period in 0..last_date {
            let first = if has_stub[period] { period } else { model.first_live(period) };
            let moving = first..needed_from(period + 1);
            for stop in timeline.grid_stops[period]..timeline.grid_stops[period + 1].min(last_stop) {
                plan.add_step(period, timeline.times[stop]..timeline.times[stop + 1], bond_date, moving.clone());
                plan.check_size()?;
            }
        }
        plan.coefficient_paths =
            model.stochastic_abcd().map(|process| CoefficientPaths::new(process, &plan.periods(0).concat()));
        plan.is_single = settings.allows_single_precision() && settings.scheme != Scheme::LongJump && plan.is_usual();
        Ok(plan)
    }

    /// Whether the model is of the usual sort, for which the steps have a form in single precision.
    fn is_usual(&self) -> bool {
        let terms = |visit: &Visit| &self.forwards[visit.forward as usize];
        if self.model.kind().is_lognormal() {
            !self.has_moving_loadings() && self.visits.iter().all(|visit| visit.vol < SMALL_VOL)
        } else {
            self.model.mean_reversion().is_none()
                && self.forwards.iter().all(|terms| terms.beta == 0.5)
                && self.visits.iter().all(|visit| terms(visit).stays_in_single_range(visit.vol))
        }
    }

    fn add_step(
        &mut self,
        period: usize,
        Range { start: from, end: to }: Range<f64>,
        bond_date: usize,
        moving: Range<usize>,
    ) {
        let model = &self.model;
        let (dt, Range { start: first, end }) = (to - from, moving);
        let (speed, drift) = model.mean_reversion().map_or((0.0, 0.0), |it| (it.speed, it.drift));
        let faded = |rate: f64| if rate * dt < 1e-12 { dt } else { -(-rate * dt).exp_m1() / rate };
        let stretch = Stretch {
            model,
            period,
            from,
            to,
            factors: model.time_factors(from, to),
            reverting_length: faded(2.0 * speed),
            second_order: self.second_order,
        };
        // Cash is rolled to the period's end, so a stub's forward is always before the numeraire's bond.
        let (split, start) = (bond_date.max(model.first_live(period)), self.visits.len());
        for i in (first..split).rev().chain(split..end) {
            let visit = stretch.visit(i, self.forwards[i].local_vol_today);
            if let Some(corner) = &mut self.forwards[i].corner {
                corner.add(to, &visit);
            }
            self.visits.push(visit);
        }
        let turn = start + split - first;
        let (reversion, push) = ((-speed * dt).exp_m1(), drift * faded(speed));
        self.steps.push(Step {
            period,
            from,
            to,
            falling: start..turn,
            has_stub: first < self.model.first_live(period),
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
        self.last_date
    }

    /// The lengths of the steps after a stop, period by period.
    pub fn periods(&self, stop: usize) -> Vec<Vec<f64>> {
        self.timeline.periods(stop, self.last_date)
    }

    /// What moves each forward's last value, if its volatility is deterministic.
    pub fn fixing_loads(&self) -> Option<Vec<Load<'_>>> {
        if self.model.kind().is_sabr() || self.coefficient_paths.is_some() {
            return None;
        }
        let times = self.model.curve().times();
        let mut loads = Vec::new();
        for step in &self.steps {
            let share = ((step.to - step.from) / (times[step.period + 1] - times[step.period])).sqrt();
            for visit in self.latest_first(step) {
                let fixing = visit.forward as usize;
                let weight = share * visit.g * (-0.75 * fixing as f64 / self.forwards.len() as f64).exp();
                loads.push(Load { fixing, period: step.period, weight, by_driver: self.rate_loading(visit.row) });
            }
        }
        Some(loads)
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

    pub fn has_ceiling(&self) -> bool {
        self.model.vol_ceiling().is_some()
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

    /// A forward's visit in a step, if it moves.
    pub fn visit_to(&self, forward: usize, step: &Step) -> Option<&Visit> {
        let (falling, rising) = (&self.visits[step.falling.clone()], &self.visits[step.rising.clone()]);
        let among_rising = rising.first().and_then(|first| rising.get(forward.checked_sub(first.forward as usize)?));
        among_rising.or_else(|| falling.get((falling.first()?.forward as usize).checked_sub(forward)?))
    }

    /// The time to a forward's expiry from the middle of a step.
    pub fn time_to_expiry(&self, forward: usize, step: &Step) -> f64 {
        (self.model.curve().times()[forward] - 0.5 * (step.from + step.to)).max(0.0)
    }
}
