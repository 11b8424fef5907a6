//! Moves a market model's paths from stop to stop, and their derivatives back.

use super::MarketModel;
use super::chain::Chain;
use super::kernel::{
    Adjoint, ByCoefficient, Coefficients, JumpScratch, LongJumps, State, Stepper, Trail, check_trail_size,
};
use super::plan::Plan;
use super::surprises;
use crate::draws::{BlockId, Sampler};
use crate::dynamics::{Paths, Simulation};
use crate::lanes::Row;
use crate::moves::RiskRequest;
use crate::precision::Precision;
use crate::script::{Reading, Variable};
use crate::timeline::Timeline;
use crate::{Draws, Measure, Scheme};
use core_types::{Error, Result};
use fearless_simd::{Level, dispatch};
use std::collections::BTreeSet;
use std::sync::Arc;

pub(super) struct MarketSimulation {
    level: Level,
    plan: Plan,
    coefficients: InPrecision,
    sampler: Sampler,
    long_jumps: Option<LongJumps>,
    chain: Option<Chain>,
    /// Each driver's, under the physical measure; none under any other.
    risk_prices: Vec<f64>,
}

enum InPrecision {
    Single(Arc<Coefficients<f32>>),
    Double(Arc<Coefficients<f64>>),
}

impl MarketSimulation {
    pub fn new(
        market: &MarketModel,
        readings: &[Reading],
        timeline: &Timeline,
        last_stop: usize,
        request: &RiskRequest,
    ) -> Result<Self> {
        let MarketModel { model, settings, bond_date } = market;
        let plan = Plan::new(model, settings, readings, timeline, last_stop)?;
        let level = settings.level();
        let long_jumps = (settings.scheme == Scheme::LongJump)
            .then(|| LongJumps::new(level, &plan, &landings(&plan, readings), *bond_date, settings.draws));
        let sampler = match &long_jumps {
            Some(jumps) => jumps.sampler(),
            None => {
                // Draws are turned to suit a deterministic volatility, so a bumped model must borrow the turn too.
                let like = market.like().filter(|like| !like.kind().is_sabr());
                let like = like.map(|like| Plan::new(like, settings, readings, timeline, last_stop)).transpose()?;
                let fixings = like.as_ref().unwrap_or(&plan).fixing_loads();
                Sampler::new(settings.draws, &plan.periods(0), &plan.driver_ranks(), fixings.as_deref())
            }
        };
        let risk_prices = if settings.measure == Measure::Physical { model.risk_prices() } else { Vec::new() };
        let chain = Chain::new(&plan, request);
        let coefficients = match plan.is_single {
            true => InPrecision::Single(Coefficients::new(&plan).into()),
            false => InPrecision::Double(Coefficients::new(&plan).into()),
        };
        Ok(Self { level, plan, coefficients, sampler, long_jumps, chain, risk_prices })
    }

    /// Turns physical draws into the spot measure's, which the kernels take.
    fn add_risk_prices<P: Precision>(&self, draws: &mut [Row<P>]) {
        for (step, draws) in self.plan.steps.iter().zip(draws.chunks_mut(self.plan.drivers())) {
            for (draw, risk_price) in draws.iter_mut().zip(&self.risk_prices) {
                let mean = risk_price * (step.to - step.from).sqrt();
                draw.0.iter_mut().for_each(|draw| *draw += P::of(mean));
            }
        }
    }
}

/// The grid dates that long jumps land on: those at which a rate is read before it fixes, and the last.
fn landings(plan: &Plan, readings: &[Reading]) -> Vec<usize> {
    let date = |reading: &Reading| plan.timeline.date_from(reading.stop);
    let is_live = |reading: &&Reading| {
        reading.variable == Variable::Volatility || date(reading) < plan.model.curve().fixing_date(reading.forward)
    };
    let dates: BTreeSet<usize> = readings.iter().filter(is_live).map(date).chain([plan.last_date()]).collect();
    dates.into_iter().filter(|date| *date > 0).collect()
}

impl Simulation for MarketSimulation {
    fn paths(self: Arc<Self>) -> Box<dyn Paths> {
        match &self.coefficients {
            InPrecision::Single(coefficients) => MarketPaths::boxed(self.clone(), coefficients.clone()),
            InPrecision::Double(coefficients) => MarketPaths::boxed(self.clone(), coefficients.clone()),
        }
    }

    fn sampler_from(&self, stop: usize) -> Sampler {
        Sampler::new(Draws::Sobol, &self.plan.periods(stop), &self.plan.driver_ranks(), None)
    }

    fn shares_draws(&self) -> bool {
        self.long_jumps.is_some() && self.plan.coefficient_paths.is_some()
    }

    fn is_single(&self) -> bool {
        self.plan.is_single
    }

    fn work(&self) -> usize {
        25 * self.plan.visits.len()
    }

    fn check_adjoint(&self) -> Result<()> {
        check_trail_size(&self.plan)?;
        match self.plan.model.k().iter().position(|k| *k == 0.0) {
            Some(i) => Err(Error::invalid(format!("vegas need every k above zero, and k[{i}] is 0"))),
            None => Ok(()),
        }
    }
}

struct MarketPaths<P> {
    simulation: Arc<MarketSimulation>,
    today: State<P>,
    state: State<P>,
    draws: Vec<Row<P>>,
    /// The stop that the draws start from.
    first_stop: usize,
    stepper: Stepper<P>,
    jump_scratch: JumpScratch,
    /// Made when the trail is.
    adjoint: Option<Adjoint<P>>,
}

impl<P: Precision> MarketPaths<P> {
    fn boxed(simulation: Arc<MarketSimulation>, coefficients: Arc<Coefficients<P>>) -> Box<dyn Paths> {
        Box::new(Self {
            today: State::today(&simulation.plan),
            state: State::today(&simulation.plan),
            draws: vec![Row::splat(0.0); simulation.sampler.rows()],
            first_stop: 0,
            stepper: Stepper::new(&simulation.plan, coefficients),
            jump_scratch: JumpScratch::default(),
            adjoint: None,
            simulation,
        })
    }
}

impl<P: Precision> Paths for MarketPaths<P> {
    fn start(&mut self, id: BlockId) {
        let MarketSimulation { level, plan, sampler, long_jumps, .. } = &*self.simulation;
        self.state.reset(&self.today);
        self.first_stop = 0;
        sampler.fill(*level, id, &mut self.draws);
        self.simulation.add_risk_prices(&mut self.draws);
        if let Some(jumps) = long_jumps {
            jumps.start(*level, plan, id, &mut self.jump_scratch);
        }
    }

    fn save(&self) -> Vec<Row> {
        self.state.save()
    }

    fn branch(&mut self, saved: &[Row], lane: usize, stop: usize, (sampler, id): (&Sampler, BlockId)) {
        self.state.branch_from(saved, lane);
        self.first_stop = stop;
        self.draws.resize(self.draws.len().max(sampler.rows()), Row::splat(0.0));
        sampler.fill(self.simulation.level, id, &mut self.draws);
    }

    fn step(&mut self, stop: usize) {
        let MarketSimulation { level, plan, long_jumps, .. } = &*self.simulation;
        if let Some(jumps) = long_jumps {
            if let Some(n) = jumps.leaving(plan, stop) {
                jumps.jump(*level, plan, n, &self.draws, &mut self.state, &mut self.jump_scratch);
            }
            return;
        }
        let draws = &self.draws[(stop - self.first_stop) * plan.drivers()..][..plan.drivers()];
        self.stepper.step(*level, plan, stop, draws, &mut self.state);
    }

    fn read(&self, reading: Reading, row: &mut Row) {
        let (MarketSimulation { level, plan, .. }, Reading { variable, forward, stop }) = (&*self.simulation, reading);
        match variable {
            Variable::Rate => dispatch!(*level, _simd => self.state.read_rate(plan, forward, row)),
            Variable::Volatility => *row = self.state.volatility(plan, forward, plan.timeline.times[stop]),
            _ => {
                let draws = &self.draws[(stop - 1 - self.first_stop) * plan.drivers()..][..plan.drivers()];
                *row = surprises::read(*level, plan, reading, draws);
            }
        }
    }

    fn capped(&self, count: usize) -> u64 {
        self.state.capped_paths(count)
    }

    fn keep_trail(&mut self) {
        let MarketSimulation { plan, chain, .. } = &*self.simulation;
        let needs_loadings = chain.as_ref().is_some_and(Chain::needs_loadings);
        self.stepper.trail = Some(Trail::new(plan, needs_loadings));
        let by_coefficient = chain.as_ref().map(|_| ByCoefficient::new(plan, needs_loadings));
        self.adjoint = Some(Adjoint::new(plan, self.stepper.coefficients.clone(), by_coefficient));
    }

    fn start_adjoint(&mut self, stop: usize) {
        let MarketSimulation { level, plan, .. } = &*self.simulation;
        let (Some(adjoint), Some(trail)) = (&mut self.adjoint, &self.stepper.trail) else { return };
        adjoint.start(*level, plan, stop, trail, &self.state);
    }

    fn credit(&mut self, Reading { variable, forward, .. }: Reading, value: &Row, by: &Row) {
        let (MarketSimulation { level, plan, .. }, Some(adjoint)) = (&*self.simulation, &mut self.adjoint) else {
            return;
        };
        dispatch!(*level, _simd => match variable {
            Variable::Rate => adjoint.credit_rate(plan, forward, value, by),
            Variable::Volatility => adjoint.credit_volatility(forward, value, by),
            // Only hedges read the draws, and no derivative passes through a hedge.
            _ => {}
        });
    }

    fn step_back(&mut self, stop: usize) {
        let MarketSimulation { level, plan, .. } = &*self.simulation;
        let (Some(adjoint), Some(trail)) = (&mut self.adjoint, &self.stepper.trail) else { return };
        adjoint.step_back(*level, plan, stop, trail);
    }

    fn add_greeks(&mut self, deltas: &mut [f64], vegas: &mut [f64], by_move: &mut [f64]) {
        let (MarketSimulation { plan, chain, .. }, Some(adjoint)) = (&*self.simulation, &self.adjoint) else { return };
        let by_ceilings = adjoint.add_greeks(plan, deltas, vegas);
        if let Some((chain, by_coefficient)) = chain.as_ref().zip(adjoint.by_coefficient.as_ref()) {
            chain.add(plan, by_coefficient, &by_ceilings, by_move);
        }
    }
}
