//! All of a short-rate simulation that no path changes, for the model and for each one beside it that the Greeks need.

use super::ShortRateModel;
use super::paths::ShortRatePaths;
use crate::draws::Sampler;
use crate::dynamics::{Paths, Simulation};
use crate::moves::{Move, RiskRequest};
use crate::script::{Number, Reading, Variable};
use crate::timeline::Timeline;
use crate::{Draws, Measure};
use core_types::{Error, Fixing, ForwardCurve, Result};
use fearless_simd::Level;
use short_rate::{CentralChiSquare, FactorKind, Polynomial, ShortRate, Step, Term, Transition};
use std::collections::HashMap;
use std::sync::Arc;

/// The step to a model beside this one: a share of a volatility, or years of time.
const NUDGE: f64 = 1e-6;
/// Models times readings, and rows of the trail. Each limit is about 400 MB.
const MOST_PROBES: usize = 4_000_000;
const MOST_TRAIL_ROWS: usize = 800_000;
/// A square-root factor takes this many draws beside its main one.
pub(super) const MINOR_DRAWS: usize = 3;

pub(super) struct Plan {
    pub level: Level,
    pub curve: ForwardCurve,
    pub timeline: Timeline,
    pub sampler: Sampler,
    /// Each factor's main draw, then each square root's minor ones, and then any for the bank account.
    pub ranks: Vec<f64>,
    /// Whether a rate compounds, so that the account needs its whole variance.
    pub has_account_draw: bool,
    end: usize,
    /// By stop, in order, each with its place among the probes.
    readings: Vec<Vec<(Reading, usize)>>,
    pub own: Coefficients,
    pub beside: Vec<Beside>,
}

/// One model's numbers.
pub(super) struct Coefficients {
    pub initial: Vec<f64>,
    pub steps: Vec<Step>,
    /// For each square-root factor.
    pub central: Vec<CentralChiSquare>,
    pub probes: Vec<Probe>,
}

/// A reading as a function of the factors and, last, of the bank account's logarithm.
pub(super) enum Probe {
    Exponential(Polynomial),
    Root(Polynomial),
    /// Weights on the factors' main draws.
    Draw(Vec<f64>),
}

/// A model that is a small step of `size` away, on the same draws.
pub(super) struct Beside {
    pub coefficients: Coefficients,
    pub size: f64,
    pub derivative: Derivative,
}

#[derive(Clone, Copy)]
pub(super) enum Derivative {
    Vega(usize),
    Move(usize),
}

impl Plan {
    pub fn new(
        model: &ShortRateModel,
        readings: &[Reading],
        timeline: &Timeline,
        last_stop: usize,
        request: &RiskRequest,
    ) -> Result<Self> {
        let ShortRateModel { factors, curve, settings, .. } = model;
        let beside = if settings.greeks { models_beside(factors, request)? } else { Vec::new() };
        let models = 1 + beside.len();
        let trail_rows = if settings.greeks { models * (last_stop + 1) * (factors.factors().len() + 1) } else { 0 };
        if models * readings.len() > MOST_PROBES || trail_rows > MOST_TRAIL_ROWS {
            return Err(Error::invalid("the book has too many dates for this model's risk in one run; split it"));
        }
        let times = &timeline.times[..=last_stop];
        let coefficients = |factors: &ShortRate, elapsed| Builder::new(model, factors, times, elapsed).build(readings);
        let beside = beside.into_iter().map(|Nudged { factors, elapsed, size, derivative }| Beside {
            coefficients: coefficients(&factors, elapsed),
            size,
            derivative,
        });

        let mut by_stop = vec![Vec::new(); last_stop + 1];
        readings.iter().zip(0..).for_each(|(reading, place)| by_stop[reading.stop].push((*reading, place)));
        by_stop.iter_mut().for_each(|readings| readings.sort_unstable());

        let has_account_draw = curve.fixing() == Fixing::InArrears;
        let (ranks, end) = (ranks(factors, has_account_draw), timeline.date_from(last_stop));
        Ok(Self {
            level: settings.level(),
            curve: curve.clone(),
            timeline: timeline.clone(),
            sampler: Sampler::new(settings.draws, &timeline.periods(0, end), &ranks, None),
            ranks,
            has_account_draw,
            end,
            readings: by_stop,
            own: coefficients(factors, 0.0),
            beside: beside.collect(),
        })
    }

    /// A reading's place among the probes.
    pub fn place_of(&self, reading: Reading) -> usize {
        let readings = &self.readings[reading.stop];
        readings[readings.partition_point(|(other, _)| *other < reading)].1
    }
}

impl Simulation for Plan {
    fn paths(self: Arc<Self>) -> Box<dyn Paths> {
        Box::new(ShortRatePaths::new(self))
    }

    fn sampler_from(&self, stop: usize) -> Sampler {
        Sampler::new(Draws::Sobol, &self.timeline.periods(stop, self.end), &self.ranks, None)
    }

    fn shares_draws(&self) -> bool {
        false
    }

    fn work(&self) -> usize {
        30 * self.own.steps.len() * self.ranks.len() + 8 * self.own.probes.len()
    }

    fn check_adjoint(&self) -> Result<()> {
        Ok(())
    }
}

/// How little each driver matters. They do not depend on the parameters, so a moved model meets the same draws.
fn ranks(model: &ShortRate, has_account_draw: bool) -> Vec<f64> {
    let square_roots = model.factors().iter().filter(|factor| factor.kind == FactorKind::SquareRoot).count();
    let main = (0..model.factors().len()).map(|n| 1.0 + 0.25 * n as f64);
    main.chain(vec![6.0; MINOR_DRAWS * square_roots]).chain(has_account_draw.then_some(12.0)).collect()
}

struct Nudged {
    factors: ShortRate,
    elapsed: f64,
    size: f64,
    derivative: Derivative,
}

/// One for each factor's volatility, and one for each move of the model or of time.
fn models_beside(model: &ShortRate, request: &RiskRequest) -> Result<Vec<Nudged>> {
    let mut beside = Vec::new();
    for (n, factor) in model.factors().iter().enumerate() {
        // Downwards, so that a volatility at its limit can move too.
        let size = -NUDGE * factor.vol;
        let factors = model.map_factors(|m, it| if m == n { it.with_vol(it.vol + size) } else { it })?;
        beside.push(Nudged { factors, elapsed: 0.0, size, derivative: Derivative::Vega(n) });
    }
    for (place, direction) in request.placed() {
        let (factors, elapsed, size) = match direction {
            Move::Time => (Some(model), NUDGE, NUDGE),
            Move::Model { moved, size } | Move::Correlations { moved, size } => (moved.short_rate(), 0.0, *size),
            Move::Cells { .. } | Move::Curve { .. } => continue,
        };
        beside.extend(factors.map(|it| Nudged {
            factors: it.clone(),
            elapsed,
            size,
            derivative: Derivative::Move(place),
        }));
    }
    Ok(beside)
}

/// Works out the coefficients of some factors, as they would be once `elapsed` had passed with no rate moving.
struct Builder<'a> {
    curve: &'a ForwardCurve,
    bond_maturity: f64,
    is_physical: bool,
    factors: &'a ShortRate,
    times: &'a [f64],
    elapsed: f64,
    /// `∫α` to each time so far.
    shifts: HashMap<Number, f64>,
}

impl<'a> Builder<'a> {
    fn new(model: &'a ShortRateModel, factors: &'a ShortRate, times: &'a [f64], elapsed: f64) -> Self {
        let bond_maturity = model.curve.times()[model.bond_date];
        let is_physical = model.settings.measure == Measure::Physical;
        Self { curve: &model.curve, bond_maturity, is_physical, factors, times, elapsed, shifts: HashMap::new() }
    }

    fn build(mut self, readings: &[Reading]) -> Coefficients {
        let step = |ends: &[f64]| {
            let bond_left = (ends[1] <= self.bond_maturity).then_some(self.bond_maturity - ends[1]);
            let length = ends[1] - ends[0].max(self.elapsed);
            if self.is_physical { self.factors.physical_step(length) } else { self.factors.step(length, bond_left) }
        };
        let steps: Vec<Step> = self.times.windows(2).map(step).collect();
        let central = |transition: &Transition| match transition {
            Transition::SquareRoot { degrees, .. } => Some(CentralChiSquare::new(*degrees)),
            Transition::Normal { .. } => None,
        };
        Coefficients {
            initial: self.factors.factors().iter().map(|factor| factor.initial).collect(),
            central: steps.first().into_iter().flat_map(|step| &step.transitions).filter_map(central).collect(),
            steps,
            probes: readings.iter().map(|reading| self.probe(*reading)).collect(),
        }
    }

    fn probe(&mut self, Reading { variable, forward, stop }: Reading) -> Probe {
        let (now, zero) = (self.times[stop], Polynomial::zero(self.factors.factors().len()));
        let growth = || {
            let [start, end] = [forward, forward + 1].map(|date| (self.curve.times()[date] - now).max(0.0));
            self.factors.growth_slopes(start, end)
        };
        match variable {
            Variable::Bond(Number(maturity)) if stop == 0 => {
                Probe::Exponential(Polynomial { constant: self.curve.discount_to(maturity).ln(), ..zero })
            }
            Variable::Bond(Number(maturity)) => {
                let mut bond = self.factors.ln_bond(maturity - now);
                bond.constant += self.shift(now) - self.shift(maturity);
                Probe::Exponential(bond)
            }
            Variable::Discount => {
                let terms = zero.terms.into_iter().chain([Term::linear(-1.0)]).collect();
                Probe::Exponential(Polynomial { constant: -self.shift(now), terms })
            }
            Variable::Volatility => {
                let mut variance = zero;
                variance.add_scaled(self.curve.accruals()[forward].powi(-2), &self.factors.variance_rate(&growth()));
                Probe::Root(variance)
            }
            _ => Probe::Draw(self.factors.direction(&growth())),
        }
    }

    fn shift(&mut self, time: f64) -> f64 {
        let integral = || self.factors.integrated_shift(time - self.elapsed, self.curve.discount_to(time));
        *self.shifts.entry(Number(time)).or_insert_with(integral)
    }
}
