//! Runs the steps backwards, carrying a price's derivatives from the dates it reads to today.

use super::moving_loadings::MovingLoadings;
use super::{ForwardState, Pass, Shocks, State, lognormal, sabr};
use crate::lanes::{Row, VECTORS};
use crate::market::plan::{Forward, Plan, Visit};
use core_types::{Error, Result};
use fearless_simd::{Level, dispatch, prelude::*};

/// What the forward run leaves for the backward one.
#[derive(Default)]
pub(crate) struct Trail {
    /// The rows of a [`Footprint`] for each visit.
    rows: Vec<Row>,
    /// Joshi and Rebonato's coefficients at each step.
    pub(super) coefficients: Vec<[Row; 4]>,
}

/// A forward before one visit, and the shocks that it then felt.
pub(super) struct Footprint<'a> {
    pub x: &'a Row,
    pub k: &'a Row,
    pub rate_shock: &'a Row,
    pub vol_shock: &'a Row,
}

impl Trail {
    /// Half a gigabyte for each thread.
    const MAX_VISITS: usize = 250_000;

    pub fn check_size(plan: &Plan) -> Result<()> {
        let (visits, limit) = (plan.visits.len(), Self::MAX_VISITS);
        if visits > limit {
            let cause =
                format!("Greeks are limited to {limit} forward-steps a path, not {visits}; use fewer steps per year");
            return Err(Error::invalid(cause));
        }
        Ok(())
    }

    pub fn clear(&mut self) {
        self.rows.clear();
        self.coefficients.clear();
    }

    #[inline(always)]
    pub(super) fn record<const LOGNORMAL: bool>(&mut self, forward: &ForwardState, shocks: &Shocks) {
        self.rows.extend_from_slice(std::slice::from_ref(&forward.x));
        self.rows.extend_from_slice(std::slice::from_ref(&shocks.rate));
        if !LOGNORMAL {
            self.rows.extend_from_slice(std::slice::from_ref(&forward.k));
            self.rows.extend_from_slice(std::slice::from_ref(&shocks.vol));
        }
    }

    /// A lognormal forward's `k` never moves, so it is read from the final state.
    #[inline(always)]
    fn footprint<'a>(&'a self, lognormal: bool, visit: usize, last: &'a ForwardState) -> Footprint<'a> {
        let rows = &self.rows[visit * if lognormal { 2 } else { 4 }..];
        let (k, vol_shock) = if lognormal { (&last.k, &Row::ZERO) } else { (&rows[2], &rows[3]) };
        Footprint { x: &rows[0], rate_shock: &rows[1], k, vol_shock }
    }
}

/// The price's derivatives by one forward's state, at the time that the sweep has come back to.
#[derive(Clone)]
pub(crate) struct ForwardAdjoint {
    pub x: Row,
    pub ln_k: Row,
    /// By the logarithm of its ceiling, over all the steps that the sweep has passed.
    pub ln_ceiling: Row,
    /// By the pull. A pull serves the steps on both sides of it, so this waits for the earlier one's share.
    pull: Row,
    pub(super) pull_by_x: Row,
    pub(super) pull_by_ln_k: Row,
    pub(super) pull_by_ln_ceiling: Row,
}

impl ForwardAdjoint {
    const ZERO: Self = Self {
        x: Row::ZERO,
        ln_k: Row::ZERO,
        ln_ceiling: Row::ZERO,
        pull: Row::ZERO,
        pull_by_ln_ceiling: Row::ZERO,
        pull_by_x: Row::ZERO,
        pull_by_ln_k: Row::ZERO,
    };

    /// Passes the derivative by the pull, plus `weight · more`, on to the state that the pull was made from.
    #[inline(always)]
    fn settle_pull<S: Simd>(&mut self, simd: S, terms: &Forward, weight: f64, more: &Row) {
        for v in 0..VECTORS {
            let by_pull = more.get(simd, v).mul_add(weight, self.pull.get(simd, v));
            self.x.set(v, by_pull.mul_add(self.pull_by_x.get(simd, v), self.x.get(simd, v)));
            self.ln_k.set(v, by_pull.mul_add(self.pull_by_ln_k.get(simd, v), self.ln_k.get(simd, v)));
            if terms.ceiling.is_some() {
                let by_ceiling = self.pull_by_ln_ceiling.get(simd, v);
                self.ln_ceiling.set(v, by_pull.mul_add(by_ceiling, self.ln_ceiling.get(simd, v)));
            }
        }
    }
}

/// The price's derivatives by one visit's shocks.
pub(super) struct ShockAdjoints {
    pub rate: Row,
    pub vol: Row,
}

/// A thread's working rows for the backward sweep.
pub(crate) struct Adjoint {
    pub forwards: Vec<ForwardAdjoint>,
    /// By the running `u`; only the rates' factors carry drift.
    by_shifted_draws: Vec<Row>,
    by_shock: ShockAdjoints,
    by_handed_on: Row,
    linearised: sabr::Linearised,
    loadings: MovingLoadings,
}

impl Adjoint {
    pub fn new(plan: &Plan) -> Self {
        Self {
            forwards: vec![ForwardAdjoint::ZERO; plan.forwards.len()],
            by_shifted_draws: vec![Row::ZERO; plan.rate_factors],
            by_shock: ShockAdjoints { rate: Row::ZERO, vol: Row::ZERO },
            by_handed_on: Row::ZERO,
            linearised: sabr::Linearised::ZERO,
            loadings: MovingLoadings::new(plan),
        }
    }

    /// Starts at the last stop that a trade reads, where nothing matters yet.
    pub fn start(&mut self, level: Level, plan: &Plan, stop: usize, trail: &Trail, last: &State) {
        self.forwards.fill(ForwardAdjoint::ZERO);
        // The state at that stop is the last one, but for the forwards that went on to another step.
        let mut states: Vec<_> = last.forwards.iter().map(|state| (&state.x, &state.k)).collect();
        for visit in plan.steps.get(stop).map_or(0..0, |step| step.falling.start..step.rising.end) {
            let i = plan.visits[visit].forward as usize;
            let Footprint { x, k, .. } = trail.footprint(plan.model.kind().is_lognormal(), visit, &last.forwards[i]);
            states[i] = (x, k);
        }
        dispatch!(level, simd => {
            for ((adjoint, (x, k)), terms) in self.forwards.iter_mut().zip(states).zip(&plan.forwards) {
                sabr::linearise::<_, false>(simd, terms, x, k, adjoint, &mut self.linearised);
            }
        });
    }

    /// Ends today, where no earlier step has a share in the pulls.
    pub fn finish(&mut self, level: Level, plan: &Plan) {
        dispatch!(level, simd => {
            for (adjoint, terms) in self.forwards.iter_mut().zip(&plan.forwards) {
                adjoint.settle_pull(simd, terms, 0.0, &Row::ZERO);
            }
        });
    }

    /// Goes back over the plan's `n`-th step.
    pub fn step(&mut self, level: Level, plan: &Plan, n: usize, trail: &Trail, last: &State) {
        match (plan.model.kind().is_lognormal(), plan.is_plain) {
            (true, true) => dispatch!(level, simd => self.sweep::<_, true, true>(simd, plan, n, trail, last)),
            (true, false) => dispatch!(level, simd => self.sweep::<_, true, false>(simd, plan, n, trail, last)),
            (false, true) => dispatch!(level, simd => self.sweep::<_, false, true>(simd, plan, n, trail, last)),
            (false, false) => dispatch!(level, simd => self.sweep::<_, false, false>(simd, plan, n, trail, last)),
        }
    }

    #[inline(always)]
    fn sweep<S: Simd, const LOGNORMAL: bool, const PLAIN: bool>(
        &mut self,
        simd: S,
        plan: &Plan,
        n: usize,
        trail: &Trail,
        last: &State,
    ) {
        let step = &plan.steps[n];
        let (moving, own_vols) = (LOGNORMAL && !PLAIN && plan.has_moving_loadings(), !LOGNORMAL && plan.has_own_vols());
        let common_vol = !LOGNORMAL && plan.has_common_vol();
        if moving {
            self.loadings.update(simd, plan, step, &trail.coefficients[n]);
        }
        let (mut by_common_vol, unit) = (Row::ZERO, Row::splat(1.0));
        for ((pass, visits), first) in Pass::both(plan, step).into_iter().zip([step.falling.start, step.rising.start]) {
            self.by_shifted_draws.fill(Row::ZERO);
            self.by_handed_on = Row::ZERO;
            for (place, visit) in visits.iter().enumerate().rev() {
                let i = visit.forward as usize;
                let (terms, adjoint) = (&plan.forwards[i], &mut self.forwards[i]);
                let footprint = trail.footprint(LOGNORMAL, first + place, &last.forwards[i]);
                let variance = if moving { self.loadings.variance(visit) } else { &unit };

                adjoint.settle_pull(simd, terms, pass.after * visit.g, &self.by_handed_on);
                if LOGNORMAL {
                    sabr::linearise::<S, false>(simd, terms, footprint.x, footprint.k, adjoint, &mut self.linearised);
                    lognormal::retreat::<S, PLAIN>(simd, visit, footprint, variance, adjoint, &mut self.by_shock.rate);
                } else {
                    sabr::linearise::<S, PLAIN>(simd, terms, footprint.x, footprint.k, adjoint, &mut self.linearised);
                    sabr::retreat::<S, PLAIN>(
                        simd,
                        (plan, step, visit),
                        footprint,
                        &self.linearised,
                        adjoint,
                        &mut self.by_shock,
                    );
                }
                let (own, before) = (pass.own * visit.g, pass.before * visit.g);
                for v in 0..VECTORS {
                    let by_rate = self.by_shock.rate.get(simd, v);
                    let by_own = if own_vols {
                        // The volatility's shock is a share of the rate's, and the rest apart from it.
                        let by_vol = self.by_shock.vol.get(simd, v);
                        let by_rate = by_vol.mul_add(visit.skew, by_rate);
                        self.by_shock.rate.set(v, by_rate);
                        self.by_shock.vol.set(v, by_vol * visit.unskewed);
                        by_rate
                    } else {
                        by_rate * variance.get(simd, v)
                    };
                    adjoint.pull.set(v, by_own.mul_add(own, self.by_handed_on.get(simd, v) * before));
                }
                if common_vol {
                    by_common_vol.add_scaled(simd, 1.0, &self.by_shock.vol);
                }

                let previous = &visits[place.saturating_sub(1)];
                if moving {
                    self.project_moving(simd, previous, visit);
                } else if own_vols {
                    self.project::<S, true>(simd, plan, previous, visit);
                } else {
                    self.project::<S, false>(simd, plan, previous, visit);
                }
            }
        }
        if common_vol {
            for visit in &plan.visits[step.before_the_bond()] {
                let i = visit.forward as usize;
                self.forwards[i].pull.add_scaled(simd, -visit.skew * visit.g, &by_common_vol);
            }
        }
    }

    /// The adjoint of the forward projection: from this visit's shocks to `u`, and on to the previous visit's term.
    #[inline(always)]
    fn project<S: Simd, const VOL: bool>(&mut self, simd: S, plan: &Plan, previous: &Visit, visit: &Visit) {
        let (earlier, rate_loading) = (plan.rate_loading(previous.row), plan.rate_loading(visit.row));
        let vol_loading = if VOL { plan.vol_loading(visit.row) } else { rate_loading };
        for pair in 0..VECTORS / 2 {
            let vs = [2 * pair, 2 * pair + 1];
            let by_rate = [self.by_shock.rate.get(simd, vs[0]), self.by_shock.rate.get(simd, vs[1])];
            let by_vol = [self.by_shock.vol.get(simd, vs[0]), self.by_shock.vol.get(simd, vs[1])];
            let mut by_handed_on = [Row::ZERO.get(simd, 0); 2];
            for (((by_u, earlier), b), c) in
                self.by_shifted_draws.iter_mut().zip(earlier).zip(rate_loading).zip(vol_loading)
            {
                for n in 0..2 {
                    let mut sum = by_rate[n].mul_add(*b, by_u.get(simd, vs[n]));
                    if VOL {
                        sum = by_vol[n].mul_add(*c, sum);
                    }
                    by_u.set(vs[n], sum);
                    by_handed_on[n] = sum.mul_add(*earlier, by_handed_on[n]);
                }
            }
            for n in 0..2 {
                self.by_handed_on.set(vs[n], by_handed_on[n]);
            }
        }
    }

    #[inline(always)]
    fn project_moving<S: Simd>(&mut self, simd: S, previous: &Visit, visit: &Visit) {
        self.by_handed_on = Row::ZERO;
        for ((by_u, earlier), a) in
            self.by_shifted_draws.iter_mut().zip(self.loadings.of(previous)).zip(self.loadings.of(visit))
        {
            by_u.add_product(simd, a, &self.by_shock.rate);
            self.by_handed_on.add_product(simd, earlier, by_u);
        }
    }
}
