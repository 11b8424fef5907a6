//! Runs the steps backwards, carrying a price's derivatives from the dates it reads to today.

use super::by_coefficient::ByCoefficient;
use super::moving_loadings::MovingLoadings;
use super::{ForwardState, Pass, Shocks, State, lognormal, sabr};
use crate::lanes::{PackedRow, Row, VECTORS};
use crate::market::plan::{Forward, Plan, Visit};
use core_types::{Error, Result};
use fearless_simd::{Level, dispatch, prelude::*};

/// What the forward run leaves for the backward one.
pub(crate) struct Trail {
    /// The rows of a [`Footprint`] for each visit. Their trip through memory is what the adjoint waits for, and single
    /// precision moves a derivative only in its seventh digit.
    rows: Vec<PackedRow>,
    recorded: usize,
    /// Joshi and Rebonato's coefficients at each step.
    pub(super) coefficients: Vec<[Row; 4]>,
    /// The running `u` at the end of each step's two passes, if derivatives by the loadings are wanted.
    draws: Vec<[Vec<Row>; 2]>,
}

/// A forward before one visit, and the shocks that it then felt.
#[derive(Clone, Copy)]
pub(super) struct Footprint<'a> {
    pub x: &'a Row,
    pub k: &'a Row,
    pub rate_shock: &'a Row,
    pub vol_shock: &'a Row,
}

impl Trail {
    /// A quarter of a gigabyte for each thread.
    const MAX_VISITS: usize = 250_000;

    pub fn new(plan: &Plan, keeps_draws: bool) -> Self {
        Self {
            rows: vec![PackedRow::ZERO; plan.visits.len() * rows_of_a_visit(plan.model.kind().is_lognormal())],
            recorded: 0,
            coefficients: Vec::new(),
            draws: vec![Default::default(); if keeps_draws { plan.steps.len() } else { 0 }],
        }
    }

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
        self.recorded = 0;
        self.coefficients.clear();
    }

    #[inline(always)]
    pub(super) fn record<const LOGNORMAL: bool>(&mut self, forward: &ForwardState, shocks: &Shocks) {
        let rows = &mut self.rows[self.recorded..][..rows_of_a_visit(LOGNORMAL)];
        for (packed, row) in rows.iter_mut().zip([&forward.x, &shocks.rate, &forward.k, &shocks.vol]) {
            packed.pack(row);
        }
        self.recorded += rows.len();
    }

    #[inline(always)]
    pub(super) fn record_draws(&mut self, step: usize, pass: Pass, shifted_draws: &Vec<Row>) {
        if let Some(passes) = self.draws.get_mut(step) {
            passes[pass.own as usize].clone_from(shifted_draws);
        }
    }

    /// A lognormal forward's `k` never moves, so it is read from the final state.
    #[inline(always)]
    fn footprint<'a>(
        &self,
        lognormal: bool,
        visit: usize,
        last: &'a ForwardState,
        rows: &'a mut [Row; 4],
    ) -> Footprint<'a> {
        let count = rows_of_a_visit(lognormal);
        for (packed, row) in self.rows[visit * count..][..count].iter().zip(rows.iter_mut()) {
            packed.unpack(row);
        }
        Footprint {
            x: &rows[0],
            rate_shock: &rows[1],
            k: if lognormal { &last.k } else { &rows[2] },
            vol_shock: &rows[3],
        }
    }
}

const fn rows_of_a_visit(lognormal: bool) -> usize {
    if lognormal { 2 } else { 4 }
}

/// The price's derivatives by one forward's state, at the time that the sweep has come back to.
#[derive(Clone)]
pub(crate) struct ForwardAdjoint {
    pub x: Row,
    pub ln_k: Row,
    /// By the logarithm of its ceiling, over all the steps that the sweep has passed.
    pub ln_ceiling: Row,
    /// By the pull. A pull serves the steps on both sides of it, so this waits for the earlier one's share.
    pub(super) pull: Row,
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
    /// The footprint in hand.
    unpacked: [Row; 4],
    linearised: sabr::Linearised,
    loadings: MovingLoadings,
    pub by_coefficient: Option<ByCoefficient>,
}

impl Adjoint {
    pub fn new(plan: &Plan, by_coefficient: Option<ByCoefficient>) -> Self {
        Self {
            by_coefficient,
            forwards: vec![ForwardAdjoint::ZERO; plan.forwards.len()],
            by_shifted_draws: vec![Row::ZERO; plan.rate_factors],
            by_shock: ShockAdjoints { rate: Row::ZERO, vol: Row::ZERO },
            by_handed_on: Row::ZERO,
            unpacked: [Row::ZERO; 4],
            linearised: sabr::Linearised::ZERO,
            loadings: MovingLoadings::new(plan),
        }
    }

    /// Starts at the last stop that a trade reads, where nothing matters yet.
    pub fn start(&mut self, level: Level, plan: &Plan, stop: usize, trail: &Trail, last: &State) {
        self.forwards.fill(ForwardAdjoint::ZERO);
        self.by_coefficient.iter_mut().for_each(|by| by.start(plan, stop));
        // The state at that stop is the last one, but for the forwards that went on to another step.
        let mut next_visits = vec![None; last.forwards.len()];
        for visit in plan.steps.get(stop).map_or(0..0, |step| step.falling.start..step.rising.end) {
            next_visits[plan.visits[visit].forward as usize] = Some(visit);
        }
        let lognormal = plan.model.kind().is_lognormal();
        dispatch!(level, simd => {
            for (i, state) in last.forwards.iter().enumerate() {
                let footprint = next_visits[i].map(|visit| trail.footprint(lognormal, visit, state, &mut self.unpacked));
                let (x, k) = footprint.map_or((&state.x, &state.k), |it| (it.x, it.k));
                sabr::linearise::<_, false>(simd, &plan.forwards[i], x, k, &mut self.forwards[i], &mut self.linearised);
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
            if let Some((by_coefficient, passes)) = self.by_coefficient.as_mut().zip(trail.draws.get(n)) {
                by_coefficient.start_pass(&passes[pass.own as usize]);
            }
            for (place, visit) in visits.iter().enumerate().rev() {
                let i = visit.forward as usize;
                let (terms, adjoint) = (&plan.forwards[i], &mut self.forwards[i]);
                let footprint = trail.footprint(LOGNORMAL, first + place, &last.forwards[i], &mut self.unpacked);
                let variance = if moving { self.loadings.variance(visit) } else { &unit };

                adjoint.settle_pull(simd, terms, pass.after * visit.g, &self.by_handed_on);
                if let Some(by_coefficient) = &mut self.by_coefficient {
                    by_coefficient.keep_later_pull(simd, adjoint);
                }
                if LOGNORMAL {
                    sabr::linearise::<S, false>(simd, terms, footprint.x, footprint.k, adjoint, &mut self.linearised);
                    lognormal::retreat::<S, PLAIN>(simd, visit, footprint, variance, adjoint, &mut self.by_shock.rate);
                    if let Some(by_coefficient) = &mut self.by_coefficient {
                        by_coefficient.visits[first + place].ln_g =
                            lognormal::by_ln_g(simd, visit, footprint, variance, &self.by_shock.rate);
                    }
                } else {
                    sabr::linearise::<S, PLAIN>(simd, terms, footprint.x, footprint.k, adjoint, &mut self.linearised);
                    let (at, state, by_shock) = ((plan, step, visit), &self.linearised, &mut self.by_shock);
                    if let Some(by_coefficient) = &mut self.by_coefficient {
                        by_coefficient.visits[first + place] =
                            sabr::retreat::<S, PLAIN, true>(simd, at, footprint, state, adjoint, by_shock);
                    } else {
                        sabr::retreat::<S, PLAIN, false>(simd, at, footprint, state, adjoint, by_shock);
                    }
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

                if let Some(by_coefficient) = &mut self.by_coefficient {
                    by_coefficient.add_drift_terms(simd, (first + place, visit, pass), adjoint, &self.by_handed_on);
                    if n < trail.draws.len() {
                        let at = (plan, visit, pass, place + 1 == visits.len());
                        by_coefficient.add_loadings(simd, at, &self.by_shock, &self.by_shifted_draws);
                    }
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
            for (place, visit) in step.before_the_bond().zip(&plan.visits[step.before_the_bond()]) {
                let adjoint = &mut self.forwards[visit.forward as usize];
                adjoint.pull.add_scaled(simd, -visit.skew * visit.g, &by_common_vol);
                if let Some(by_coefficient) = &mut self.by_coefficient {
                    by_coefficient.add_common_drift(simd, (place, visit), adjoint, &by_common_vol);
                }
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
