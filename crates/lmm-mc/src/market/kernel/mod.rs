//! Moves a block of paths through time.
//!
//! A step visits the live forwards one at a time. The drift is never formed: by Girsanov's theorem, forward `i` is
//! driftless under shocks `u = draws + Σ_j b_j L_j`, where `b_j` are the loadings, `L_j = δ_j C_j / (1 + δ_j F_j)`
//! and the sum runs between `i` and the numeraire. So each visit reads its shocks off a running `u` and then adds
//! its own term, at a cost of O(factors). The forwards in that sum have already moved, which makes the
//! predictor-corrector average of `L_j` over both ends of the step free.

mod adjoint;
mod by_coefficient;
mod covariance;
mod lognormal;
mod long_jump;
mod moving_loadings;
mod sabr;

pub(crate) use adjoint::{Adjoint, Trail};
pub(crate) use by_coefficient::ByCoefficient;
pub(crate) use long_jump::{JumpScratch, LongJumps};

use crate::lanes::{Row, VECTORS, Vector};
use crate::market::plan::{Plan, Step, Visit};
use fearless_simd::{Level, dispatch, prelude::*};
use moving_loadings::MovingLoadings;
use vol_functions::StochasticAbcd;

/// Where an exploding rate or volatility is held, so that it stays finite. Such paths are counted.
const CAP: f64 = 1e6;

/// Holds a row at the cap, and returns a bit for each path that is there. Kernels keep the row's `highest` values as
/// they go, so that the usual block, with no such path, costs one test.
#[inline(always)]
fn hold_at_cap<S: Simd>(row: &mut Row, highest: Vector<S>) -> u64 {
    if highest.simd_lt(CAP).all_true() { 0 } else { hold_each_at_cap(row) }
}

#[cold]
fn hold_each_at_cap(row: &mut Row) -> u64 {
    let mut capped = 0;
    for (lane, value) in row.iter_mut().enumerate().filter(|(_, value)| **value >= CAP) {
        *value = CAP;
        capped |= 1 << lane;
    }
    capped
}

/// One forward on every path.
#[derive(Clone, Debug)]
pub(crate) struct ForwardState {
    /// The forward plus the shift.
    pub x: Row,
    pub k: Row,
    /// `k x^(β−1)`: the lognormal volatility of `x`, over `g`.
    local_vol: Row,
    /// `L / g`: what this forward adds to the others' drifts.
    pull: Row,
}

/// The whole model on every path.
#[derive(Clone, Debug)]
pub(crate) struct State {
    pub forwards: Vec<ForwardState>,
    /// Joshi and Rebonato's `[a, b, ln c, ln d]`.
    coefficients: [Row; 4],
    /// A bit for each path that has ever been held at the cap.
    capped: u64,
}

impl State {
    pub fn today(plan: &Plan) -> Self {
        let model = &plan.model;
        let forward = |i: usize| {
            let (x, k, terms) = (model.curve().forwards()[i] + model.shift(), model.k()[i], plan.forwards[i]);
            let local_vol = k * x.powf(terms.beta - 1.0);
            let pull = terms.accrual * x * local_vol / (terms.growth_at_barrier + terms.accrual * x);
            ForwardState {
                x: Row::splat(x),
                k: Row::splat(k),
                local_vol: Row::splat(local_vol),
                pull: Row::splat(pull),
            }
        };
        Self {
            forwards: (0..plan.forwards.len()).map(forward).collect(),
            coefficients: model.stochastic_abcd().map_or([0.0; 4], StochasticAbcd::initial_state).map(Row::splat),
            capped: 0,
        }
    }

    /// Copies `other` without allocating.
    pub fn reset(&mut self, other: &Self) {
        self.forwards.clone_from(&other.forwards);
        self.coefficients = other.coefficients;
        self.capped = other.capped;
    }

    pub fn save(&self) -> Vec<Row> {
        let forwards = self.forwards.iter().flat_map(|it| [it.x, it.k, it.local_vol, it.pull]);
        self.coefficients.into_iter().chain(forwards).collect()
    }

    /// Puts every path where one path of a saved state is.
    pub fn branch_from(&mut self, saved: &[Row], lane: usize) {
        let spread = |rows: &[Row; 4]| rows.each_ref().map(|row| Row::splat(row[lane]));
        let fours = saved.as_chunks::<4>().0;
        self.coefficients = spread(&fours[0]);
        for (forward, rows) in self.forwards.iter_mut().zip(&fours[1..]) {
            let [x, k, local_vol, pull] = spread(rows);
            *forward = ForwardState { x, k, local_vol, pull };
        }
    }

    /// `k`, times the abcd function where that is stochastic.
    pub fn volatility(&self, plan: &Plan, forward: usize, time: f64) -> Row {
        let mut level = self.forwards[forward].k;
        if plan.model.stochastic_abcd().is_some() {
            let times = plan.model.curve().times();
            for (lane, level) in level.iter_mut().enumerate() {
                let shape = StochasticAbcd::shape(self.coefficients.each_ref().map(|row| row[lane]));
                *level *= shape((times[forward] - time).max(0.0));
            }
        }
        level
    }

    /// How many of the first `count` paths have ever had a rate or a volatility held at the cap.
    pub fn capped_paths(&self, count: usize) -> u64 {
        (0..count).map(|lane| self.capped >> lane & 1).sum()
    }
}

/// The shocks that one forward feels in one step, under its own measure.
#[derive(Clone, Debug)]
struct Shocks {
    rate: Row,
    vol: Row,
    /// The variance of `rate`: one, unless the loadings move.
    variance: Row,
}

/// How one pass over the forwards treats the drift.
#[derive(Clone, Copy)]
struct Pass {
    /// 1 if a forward feels its own term, else 0.
    own: f64,
    /// The weights of `L` before and after the step, in the term that the forward hands on.
    before: f64,
    after: f64,
}

impl Pass {
    fn both<'a>(plan: &'a Plan, step: &Step) -> [(Self, &'a [Visit]); 2] {
        let after = if plan.second_order { 0.5 } else { 0.0 };
        let pass = |own: f64, sign: f64| Self { own, before: sign * (1.0 - after), after: sign * after };
        [(pass(0.0, -1.0), &plan.visits[step.falling.clone()]), (pass(1.0, 1.0), &plan.visits[step.rising.clone()])]
    }
}

/// A thread's working rows.
pub(crate) struct Stepper {
    /// The running `u`.
    shifted_draws: Vec<Row>,
    shocks: Shocks,
    /// The term of the forward visited last, which `u` has yet to take in.
    handed_on: Row,
    loadings: MovingLoadings,
}

impl Stepper {
    pub fn new(plan: &Plan) -> Self {
        Self {
            shifted_draws: vec![Row::ZERO; plan.factors],
            shocks: Shocks { rate: Row::ZERO, vol: Row::ZERO, variance: Row::splat(1.0) },
            handed_on: Row::ZERO,
            loadings: MovingLoadings::new(plan),
        }
    }

    /// Moves `state` over the plan's `n`-th step, and leaves on the `trail` what the adjoint needs.
    pub fn step(
        &mut self,
        level: Level,
        plan: &Plan,
        n: usize,
        draws: &[Row],
        state: &mut State,
        trail: Option<&mut Trail>,
    ) {
        match (plan.model.kind().is_lognormal(), plan.is_plain) {
            (true, true) => dispatch!(level, simd => self.sweep::<_, true, true>(simd, plan, n, draws, state, trail)),
            (true, false) => dispatch!(level, simd => self.sweep::<_, true, false>(simd, plan, n, draws, state, trail)),
            (false, true) => dispatch!(level, simd => self.sweep::<_, false, true>(simd, plan, n, draws, state, trail)),
            (false, false) => {
                dispatch!(level, simd => self.sweep::<_, false, false>(simd, plan, n, draws, state, trail))
            }
        }
    }

    #[inline(always)]
    fn sweep<S: Simd, const LOGNORMAL: bool, const PLAIN: bool>(
        &mut self,
        simd: S,
        plan: &Plan,
        n: usize,
        draws: &[Row],
        state: &mut State,
        mut trail: Option<&mut Trail>,
    ) {
        let step = &plan.steps[n];
        let (moving, own_vols) = (LOGNORMAL && !PLAIN && plan.has_moving_loadings(), !LOGNORMAL && plan.has_own_vols());
        if moving {
            moving_loadings::advance_coefficients(simd, plan, n, &draws[plan.factors..], &mut state.coefficients);
            self.loadings.update(simd, plan, step, &state.coefficients);
            if let Some(trail) = &mut trail {
                trail.coefficients.push(state.coefficients);
            }
        }
        if !LOGNORMAL && plan.has_common_vol() {
            self.shocks.vol = common_vol_shock(simd, plan, step, draws, state);
        }
        for (pass, visits) in Pass::both(plan, step) {
            let Some(mut previous) = visits.first() else { continue };
            self.shifted_draws.copy_from_slice(&draws[..plan.factors]);
            self.handed_on = Row::ZERO;
            for visit in visits {
                let forward = &mut state.forwards[visit.forward as usize];
                let own = pass.own * visit.g;
                if moving {
                    self.project_moving(simd, previous, visit, own, &forward.pull);
                } else if own_vols {
                    self.project::<S, true>(simd, plan, previous, visit, own, &forward.pull);
                } else {
                    self.project::<S, false>(simd, plan, previous, visit, own, &forward.pull);
                }
                if let Some(trail) = &mut trail {
                    trail.record::<LOGNORMAL>(forward, &self.shocks);
                }
                state.capped |= if LOGNORMAL {
                    lognormal::advance::<S, PLAIN>(
                        simd,
                        (plan, visit),
                        pass,
                        &self.shocks,
                        forward,
                        &mut self.handed_on,
                    )
                } else {
                    let capped_rates = sabr::move_rate::<S, PLAIN>(simd, (plan, step, visit), &self.shocks, forward);
                    capped_rates
                        | sabr::move_volatility::<S, PLAIN>(
                            simd,
                            (plan, step, visit),
                            pass,
                            &self.shocks,
                            forward,
                            &mut self.handed_on,
                        )
                };
                previous = visit;
            }
            if let Some(trail) = &mut trail {
                trail.record_draws(n, pass, &self.shifted_draws);
            }
        }
    }

    /// Adds the previous forward's term to `u` and reads this forward's shocks off it, in one trip through memory.
    /// Rates load only on the leading factors, so only those carry drift.
    #[inline(always)]
    fn project<S: Simd, const VOL: bool>(
        &mut self,
        simd: S,
        plan: &Plan,
        previous: &Visit,
        visit: &Visit,
        own: f64,
        pull: &Row,
    ) {
        let (earlier, rate_loading) = (plan.rate_loading(previous.row), plan.rate_loading(visit.row));
        let (shared, vol_only) =
            if VOL { plan.vol_loading(visit.row) } else { rate_loading }.split_at(plan.rate_factors);
        let (leading, trailing) = self.shifted_draws.split_at_mut(plan.rate_factors);
        // Two vectors at a time give the multiply-adds independent chains, and still fit the registers.
        for pair in 0..VECTORS / 2 {
            let vs = [2 * pair, 2 * pair + 1];
            let handed_on = [self.handed_on.get(simd, vs[0]), self.handed_on.get(simd, vs[1])];
            let mut rate: [Vector<S>; 2] = [pull.get(simd, vs[0]) * own, pull.get(simd, vs[1]) * own];
            let mut vol = [Vector::splat(simd, 0.0); 2];
            for (((u, earlier), b), c) in leading.iter_mut().zip(earlier).zip(rate_loading).zip(shared) {
                for n in 0..2 {
                    let shifted = handed_on[n].mul_add(*earlier, u.get(simd, vs[n]));
                    u.set(vs[n], shifted);
                    rate[n] = shifted.mul_add(*b, rate[n]);
                    vol[n] = shifted.mul_add(*c, vol[n]);
                }
            }
            for n in 0..2 {
                self.shocks.rate.set(vs[n], rate[n]);
            }
            if VOL {
                for (u, c) in trailing.iter().zip(vol_only) {
                    for n in 0..2 {
                        vol[n] = u.get(simd, vs[n]).mul_add(*c, vol[n]);
                    }
                }
                for n in 0..2 {
                    self.shocks.vol.set(vs[n], rate[n].mul_add(visit.skew, vol[n] * visit.unskewed));
                }
            }
        }
    }

    /// The same, for loadings that differ from path to path.
    #[inline(always)]
    fn project_moving<S: Simd>(&mut self, simd: S, previous: &Visit, visit: &Visit, own: f64, pull: &Row) {
        let (earlier, loading) = (self.loadings.of(previous), self.loadings.of(visit));
        self.shocks.variance = *self.loadings.variance(visit);
        for v in 0..VECTORS {
            let handed_on = self.handed_on.get(simd, v);
            let mut rate = pull.get(simd, v) * self.shocks.variance.get(simd, v) * own;
            for ((u, earlier), a) in self.shifted_draws.iter_mut().zip(earlier).zip(loading) {
                let shifted = handed_on.mul_add(earlier.get(simd, v), u.get(simd, v));
                u.set(v, shifted);
                rate = shifted.mul_add(a.get(simd, v), rate);
            }
            self.shocks.rate.set(v, rate);
        }
    }
}

/// Mercurio and Morini's one volatility is driftless under the spot measure, so under any other it feels the
/// forwards before the numeraire's bond.
#[inline(always)]
fn common_vol_shock<S: Simd>(simd: S, plan: &Plan, step: &Step, draws: &[Row], state: &State) -> Row {
    let mut shock = Row::combination(simd, plan.vol_loading(0), draws);
    for visit in &plan.visits[step.before_the_bond()] {
        let i = visit.forward as usize;
        shock.add_scaled(simd, -visit.skew * visit.g, &state.forwards[i].pull);
    }
    shock
}
