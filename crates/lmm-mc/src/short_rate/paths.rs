//! A short-rate model's state on a block of paths, and the derivatives of what is read from it.
//!
//! The curve enters a reading only as a factor, so the deltas need no step. The parameters are few, so each is followed
//! forwards, by a model beside this one; only the payoff's derivatives run backwards.

use super::plan::{Coefficients, Derivative, Plan, Probe};
use super::step::{NonCentral, Parts, Tangent, advance, evaluate};
use crate::draws::{BlockId, Sampler};
use crate::dynamics::Paths;
use crate::functions::exp;
use crate::lanes::{LANES, Row, VECTORS};
use crate::script::{Number, Reading, Variable};
use fearless_simd::dispatch;
use short_rate::NonCentralPart;
use std::sync::Arc;

pub(super) struct ShortRatePaths {
    plan: Arc<Plan>,
    /// The factors, and then the logarithm of the bank account without `α`.
    state: Vec<Row>,
    draws: Vec<Row>,
    /// The stop that the draws start from.
    first_stop: usize,
    parts: Parts,
    trail: Option<Trail>,
}

struct Trail {
    /// The state at each stop in turn: the model's own, and then that of each model beside it.
    states: Vec<Vec<Row>>,
    /// The derivatives by the logarithm of today's discount factor at each grid date, and towards each model beside.
    by_discount: Vec<f64>,
    by_model: Vec<f64>,
}

impl Coefficients {
    fn today(&self) -> impl Iterator<Item = Row> {
        self.initial.iter().map(|initial| Row::splat(*initial)).chain([Row::ZERO])
    }
}

impl Plan {
    fn models(&self) -> impl Iterator<Item = &Coefficients> {
        [&self.own].into_iter().chain(self.beside.iter().map(|beside| &beside.coefficients))
    }
}

impl ShortRatePaths {
    pub fn new(plan: Arc<Plan>) -> Self {
        Self {
            state: plan.own.today().collect(),
            draws: vec![Row::ZERO; plan.sampler.rows()],
            first_stop: 0,
            parts: vec![[NonCentralPart::default(); LANES]; plan.own.central.len()],
            trail: None,
            plan,
        }
    }
}

impl Paths for ShortRatePaths {
    fn start(&mut self, id: BlockId) {
        self.state.clear();
        self.state.extend(self.plan.own.today());
        self.first_stop = 0;
        self.plan.sampler.fill(self.plan.level, id, &mut self.draws);
        for (states, model) in self.trail.iter_mut().flat_map(|trail| &mut trail.states).zip(self.plan.models()) {
            states.clear();
            states.extend(model.today());
        }
    }

    fn save(&self) -> Vec<Row> {
        self.state.clone()
    }

    fn branch(&mut self, saved: &[Row], lane: usize, stop: usize, (sampler, id): (&Sampler, BlockId)) {
        self.state.iter_mut().zip(saved).for_each(|(row, saved)| *row = Row::splat(saved[lane]));
        self.first_stop = stop;
        self.draws.resize(self.draws.len().max(sampler.rows()), Row::ZERO);
        sampler.fill(self.plan.level, id, &mut self.draws);
    }

    fn step(&mut self, stop: usize) {
        let Self { plan, state, parts, trail, .. } = self;
        let draws = &self.draws[(stop - self.first_stop) * plan.ranks.len()..][..plan.ranks.len()];
        let draws = (draws, draws.last().filter(|_| plan.has_account_draw));
        dispatch!(plan.level, simd => advance(simd, (&plan.own, stop), draws, NonCentral::Drawn(parts), state));

        let Some((own, beside)) = trail.as_mut().and_then(|trail| trail.states.split_first_mut()) else { return };
        own.extend_from_slice(state);
        let tangents: Vec<Tangent> = parts.iter().map(Tangent::of).collect();
        for (states, model) in beside.iter_mut().zip(&plan.beside) {
            let next = states.len();
            states.extend_from_within(next - state.len()..);
            let (model, following) = ((&model.coefficients, stop), NonCentral::Following(&tangents));
            dispatch!(plan.level, simd => advance(simd, model, draws, following, &mut states[next..]));
        }
    }

    fn read(&self, reading: Reading, row: &mut Row) {
        let plan = &*self.plan;
        dispatch!(plan.level, simd => match &plan.own.probes[plan.place_of(reading)] {
            Probe::Exponential(polynomial) => {
                let exponent = evaluate(polynomial, &self.state);
                for v in 0..VECTORS {
                    row.set(v, exp(exponent.get(simd, v)));
                }
            }
            Probe::Root(polynomial) => {
                let square = evaluate(polynomial, &self.state);
                *row = Row::from_fn(|lane| square[lane].abs().sqrt());
            }
            Probe::Draw(weights) => {
                let draws = &self.draws[(reading.stop - 1 - self.first_stop) * plan.ranks.len()..];
                *row = Row::combination(simd, weights, draws);
            }
        });
    }

    fn capped(&self, _: usize) -> u64 {
        0
    }

    fn keep_trail(&mut self) {
        let (dates, beside) = (self.plan.curve.count() + 1, self.plan.beside.len());
        let states = vec![Vec::new(); 1 + beside];
        self.trail = Some(Trail { states, by_discount: vec![0.0; dates], by_model: vec![0.0; beside] });
    }

    fn start_adjoint(&mut self, _: usize) {
        if let Some(trail) = &mut self.trail {
            trail.by_discount.fill(0.0);
            trail.by_model.fill(0.0);
        }
    }

    fn credit(&mut self, reading: Reading, value: &Row, by: &Row) {
        let (plan, width) = (&*self.plan, self.state.len());
        let Some(trail) = self.trail.as_mut().filter(|_| *by != Row::ZERO) else { return };
        let place = plan.place_of(reading);
        let by_polynomial = match plan.own.probes[place] {
            Probe::Exponential(_) => Row::from_fn(|lane| by[lane] * value[lane]),
            Probe::Root(_) => Row::from_fn(|lane| if value[lane] > 0.0 { 0.5 * by[lane] / value[lane] } else { 0.0 }),
            Probe::Draw(_) => return,
        };
        dispatch!(plan.level, simd => {
            let mut own = Row::ZERO;
            for (n, (model, states)) in plan.models().zip(&trail.states).enumerate() {
                let (Probe::Exponential(polynomial) | Probe::Root(polynomial)) = &model.probes[place] else { return };
                let moved = evaluate(polynomial, &states[reading.stop * width..][..width]);
                match n.checked_sub(1) {
                    None => own = moved,
                    Some(n) => trail.by_model[n] += by_polynomial.dot(simd, &Row::from_fn(|lane| moved[lane] - own[lane])),
                }
            }
        });

        // Between two grid dates the logarithm of a discount factor is linear in theirs.
        let mut credit_discount = |time: f64, sign: f64| {
            let (place, amount) = (plan.curve.place_of(time), sign * by_polynomial.sum(LANES));
            trail.by_discount[place.date] += (1.0 - place.elapsed) * amount;
            trail.by_discount[place.next_date()] += place.elapsed * amount;
        };
        let now = plan.timeline.times[reading.stop];
        match reading.variable {
            Variable::Discount => credit_discount(now, 1.0),
            Variable::Bond(Number(maturity)) => {
                credit_discount(maturity, 1.0);
                credit_discount(now, -1.0);
            }
            _ => {}
        }
    }

    fn step_back(&mut self, _: usize) {}

    fn add_greeks(&mut self, deltas: &mut [f64], vegas: &mut [f64], by_move: &mut [f64]) {
        let (Some(trail), curve) = (&self.trail, &self.plan.curve) else { return };
        let mut by_later_discounts = 0.0;
        for i in (0..curve.count()).rev() {
            by_later_discounts += trail.by_discount[i + 1];
            deltas[i] -= by_later_discounts * curve.accruals()[i] * curve.discounts()[i + 1] / curve.discounts()[i];
        }
        for (beside, change) in self.plan.beside.iter().zip(&trail.by_model) {
            *match beside.derivative {
                Derivative::Vega(factor) => &mut vegas[factor],
                Derivative::Move(place) => &mut by_move[place],
            } += change / beside.size;
        }
    }
}
