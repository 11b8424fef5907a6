//! The draws that a market model's [`Surprise`]s are made of.

use super::plan::Plan;
use crate::functions::exp;
use crate::lanes::{Row, VECTORS};
use crate::precision::Precision;
use crate::script::{Reading, Surprise, Variable};
use fearless_simd::{Level, dispatch, prelude::*};
use lmm_models::Model;

/// Whether a forward has the draws that a surprise needs.
pub(super) fn is_possible(sort: Surprise, model: &Model, forward: usize) -> bool {
    match sort {
        Surprise::Gamma => true,
        Surprise::Vega => model.kind().is_sabr() || model.stochastic_abcd().is_some(),
        Surprise::Vanna => model.kind().is_sabr() && model.skew()[forward].abs() < 0.999,
    }
}

/// A reading that comes from the `draws` of the step that leads to its stop.
pub(super) fn read<P: Precision>(level: Level, plan: &Plan, reading: Reading, draws: &[Row<P>]) -> Row {
    let Reading { variable, forward, stop } = reading;
    let step = &plan.steps[stop - 1];
    let row = plan.model.loading_row(forward, step.period) as u32;
    let visit = plan.visit_to(forward, step);
    let (skew, h) = visit.map_or((0.0, 0.0), |visit| (visit.skew, visit.h));
    dispatch!(level, simd => {
        let rate = Row::combination(simd, plan.rate_loading(row), draws).widened();
        if variable == Variable::RateDraw {
            return rate;
        } else if !plan.model.kind().is_sabr() {
            // Of Joshi and Rebonato's coefficients, `d` sets the level. Its draw is the last.
            return lognormal(simd, &draws[draws.len() - 1].widened(), 0.1 * (step.to - step.from).sqrt());
        }
        let vol = Row::combination(simd, plan.vol_loading(if plan.has_common_vol() { 0 } else { row }), draws).widened();
        let unskewed = |skew: f64| ((1.0 - skew) * (1.0 + skew)).sqrt();
        match (variable, plan.has_common_vol()) {
            (Variable::VolDraw, false) => vol,
            (Variable::VolDraw, true) => {
                let skew = plan.model.skew()[forward];
                Row::from_fn(|lane| (vol[lane] - skew * rate[lane]) / unskewed(skew))
            }
            (_, false) => lognormal(simd, &Row::from_fn(|lane| skew * rate[lane] + unskewed(skew) * vol[lane]), h),
            (_, true) => lognormal(simd, &vol, h),
        }
    })
}

/// A factor of mean one, from standard normals.
#[inline(always)]
fn lognormal<S: Simd>(simd: S, normals: &Row, deviation: f64) -> Row {
    let mut factor = Row::ZERO;
    for v in 0..VECTORS {
        factor.set(v, exp(normals.get(simd, v).mul_add(deviation, -0.5 * deviation * deviation)));
    }
    factor
}
