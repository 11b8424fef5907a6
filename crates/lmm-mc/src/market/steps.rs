//! The default length of a step, in years.

use lmm_models::{Kind, Model};
use vol_functions::StochasticAbcd;

const LONGEST: f64 = 0.25;
/// No step is longer than this share of the time to its period's end: a short option has few steps for errors to
/// average over, and the highest volatility of volatility.
const STEPS_TO_ANY_DATE: f64 = 8.0;
/// The most variance that any `ln k` gains in a step, or less in the first eight years.
const LOG_K_VARIANCE: f64 = 0.2;
const SHORTEST_FOR_VOLATILITIES: f64 = 1.0 / 64.0;
/// The same for the logarithm of a shifted forward, at today's level.
const LOG_RATE_VARIANCE: f64 = 0.1;
pub(crate) const SHORTEST_FOR_RATES: f64 = 1.0 / 96.0;

/// The default step in a period.
pub(crate) fn default(model: &Model, period: usize) -> f64 {
    let for_rates = for_rates(model, period).clamp(SHORTEST_FOR_RATES, LONGEST);
    // A displaced step is exact but for the drift.
    if model.kind() == Kind::Displaced { for_rates } else { for_rates.min(for_volatilities(model, period)) }
}

/// The drift is frozen, or averaged, over a step, so no rate may move far in one.
pub(crate) fn for_rates(model: &Model, period: usize) -> f64 {
    let curve = model.curve();
    let (from, to) = (curve.times()[period], curve.times()[period + 1]);
    let shape = model.stochastic_abcd().map(|process| StochasticAbcd::shape(process.initial_state()));
    let lognormal_vol = |i: usize| {
        let shape = shape.as_ref().map_or(1.0, |shape| shape((curve.times()[i] - from).max(0.0)).abs());
        let local = (curve.forwards()[i] + model.shift()).powf(model.beta()[i] - 1.0);
        model.k()[i] * shape * model.g_between(i, period, from, to) * local
    };
    let highest = (model.first_live(period)..curve.count()).map(lognormal_vol).fold(0.0, f64::max);
    LOG_RATE_VARIANCE / (highest * model.time_factors(from, to).vol).powi(2)
}

fn for_volatilities(model: &Model, period: usize) -> f64 {
    let (from, to) = (model.curve().times()[period], model.curve().times()[period + 1]);
    let factor = model.time_factors(from, to).vol_of_vol;
    let live = model.first_live(period)..model.curve().count();
    let h = live.map(|i| factor * model.h_between(i, from, to)).fold(0.0, f64::max);
    let by_variance = (LOG_K_VARIANCE * (to / 8.0).clamp(0.4, 1.0) / (h * h)).max(SHORTEST_FOR_VOLATILITIES);
    let by_date = to / STEPS_TO_ANY_DATE;
    // In the first year a strike 200 bp out can be eight standard deviations away, where a smile needs more steps.
    let in_the_first_year = if h > 0.0 && to < 1.1 { (to / 20.0).max(1.0 / 36.0) } else { LONGEST };
    by_variance.min(by_date).min(in_the_first_year)
}
