//! Penalties on what quotes near the money hardly see, but which breeds explosive paths (Nawalkha, section 4.1) and
//! moves every price that leans on the tails. Of the models that fit about equally well, they pick the tamest.

use lmm_models::Model;

/// The volatility of volatility that a long-dated forward may reach as it fixes.
const CALM_H: f64 = 0.8;
/// The standard deviation that `ln k` may reach by then.
const CALM_DEVIATION: f64 = 1.2;

/// Residuals in bp, which are zero for a calm model.
pub(crate) fn wildness(model: &Model) -> impl Iterator<Item = f64> {
    last_bursts(model).chain(deviations(model))
}

/// A last burst also needs short steps. The first two years are free, since short smiles do ask for one.
fn last_bursts(model: &Model) -> impl Iterator<Item = f64> {
    let (times, h) = (model.curve().times(), model.h().value(0.0).max(model.h().value(0.5)));
    let weight = 3.0 / (model.curve().count() as f64).sqrt();
    model.xi().iter().zip(times).map(move |(xi, time)| {
        let peak = h * xi * model.h_calendar().map_or(1.0, |factor| factor.value(*time));
        weight * (peak - CALM_H * (1.0 + 4.0 / (0.1 + time).powf(1.5))).max(0.0)
    })
}

/// At a sample of the forwards, since `ξ` is smooth.
fn deviations(model: &Model) -> impl Iterator<Item = f64> {
    const SAMPLES: usize = 15;
    let weight = 2.0 / (SAMPLES as f64).sqrt();
    let sample = |n: usize| (model.curve().count() - 1) * n / SAMPLES;
    (1..=SAMPLES).map(move |n| weight * (model.log_k_deviation(sample(n), 4) - CALM_DEVIATION).max(0.0))
}
