//! Moves a block of paths through time, and a price's derivatives back.
//!
//! A step visits the live forwards one at a time: [`sabr`] and [`lognormal`] each have the stages of a visit, and
//! [`drift`] says how one forward's move reaches the next. The state is kept in units of today's values. So it starts
//! at exactly one in either precision, and today's curve and `k` enter prices unrounded.

mod adjoint;
mod by_coefficient;
mod coefficients;
mod covariance;
mod drift;
mod forward_adjoint;
mod lognormal;
mod long_jump;
mod moving_loadings;
mod sabr;
mod sabr_adjoint;
mod state;
mod trail;

pub(crate) use adjoint::{Adjoint, ByCeiling};
pub(crate) use by_coefficient::ByCoefficient;
pub(crate) use coefficients::Coefficients;
pub(crate) use long_jump::{JumpScratch, LongJumps};
pub(crate) use state::State;
pub(crate) use trail::{Trail, check_size as check_trail_size};

use crate::lanes::Row;
use crate::market::plan::Plan;
use crate::precision::Precision;
use drift::ShiftedDraws;
use fearless_simd::{Level, dispatch};
use moving_loadings::MovingLoadings;
use std::sync::Arc;

/// A thread's working rows.
pub(crate) struct Stepper<P> {
    pub coefficients: Arc<Coefficients<P>>,
    moving_loadings: MovingLoadings<P>,
    draws: ShiftedDraws<P>,
    /// Where the adjoint is wanted, what it needs of each step.
    pub trail: Option<Trail<P>>,
}

impl<P: Precision> Stepper<P> {
    pub fn new(plan: &Plan, coefficients: Arc<Coefficients<P>>) -> Self {
        Self { coefficients, moving_loadings: MovingLoadings::new(plan), draws: ShiftedDraws::new(plan), trail: None }
    }

    /// Moves `state` over the plan's `n`-th step.
    pub fn step(&mut self, level: Level, plan: &Plan, n: usize, draws: &[Row<P>], state: &mut State<P>) {
        if plan.model.kind().is_lognormal() {
            dispatch!(level, simd => self.lognormal_step(simd, plan, n, draws, state));
        } else if plan.has_ceiling() {
            dispatch!(level, simd => self.sabr_step::<_, true>(simd, plan, n, draws, state));
        } else {
            dispatch!(level, simd => self.sabr_step::<_, false>(simd, plan, n, draws, state));
        }
    }
}
