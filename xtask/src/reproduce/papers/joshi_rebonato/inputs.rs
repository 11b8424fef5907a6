//! The paper's parameters, and the yield curve that it does not print.

use core_types::OptionType;
use lmm_models::ModelBuilder;
use swaption_approx::Rate;
use vol_functions::{OrnsteinUhlenbeck, StochasticAbcd};

use super::*;

pub const INPUTS: &str = "The coefficients of tables III and VIII, a shift of 2.05% and a correlation decay of 0.1. \
    The paper prints no curve: each quarterly forward is the one at which table IX's global K gives its global \
    volatility, and the curve is flat beyond them.";

pub const COEFFICIENTS: [&str; 4] = ["a", "b", "c", "d"];
/// How far a Black volatility may move when the formulas' volatility paths are drawn in another way.
pub const SAMPLING_SLACK: f64 = 3e-4;
/// The same for a swaption's price, which those paths also move through the inferred curve.
pub const PRICE_SLACK: f64 = 5e-5;

/// The coefficients of one of the paper's tables, with only the `random` ones given their volatilities.
pub fn coefficients(table: &str, random: &[&str]) -> Result<StochasticAbcd> {
    let table = PAPER.table(table)?;
    let [a, b, c, d] = COEFFICIENTS.map(|name| {
        let vol = if random.contains(&name) { table.value(name, "vol")? } else { 0.0 };
        let process = OrnsteinUhlenbeck::new(table.value(name, "initial")?)?;
        anyhow::Ok(process.with_vol(vol)?.with_speed(table.value(name, "speed")?)?)
    });
    Ok(StochasticAbcd::new([a?, b?, c?, d?])?)
}

/// The model of one of the paper's tables on a curve.
pub fn builder(table: &str, curve: ForwardCurve) -> Result<ModelBuilder> {
    Ok(Model::builder(Kind::JoshiRebonato, curve)
        .shift(PAPER.says("shift")?)
        .stochastic_abcd(coefficients(table, &COEFFICIENTS)?)
        .rate_correlation(Form::Exponential { long_run: 0.0, decay: PAPER.says("correlation_decay")? }))
}

/// The at-the-money Black volatility of every caplet but the one that has fixed.
pub fn caplet_vols(model: &Model) -> Result<Vec<f64>> {
    let smiles = Approximation::new(model)
        .vol_paths(4096)
        .smiles(&Vec::from_iter((1..model.curve().count()).map(Rate::Forward)))?;
    each(smiles, |smile| Ok(smile.black_vol(smile.forward(), 0.0)?))
}

/// Eq. 21: multiplies each `k` by the market's at-the-money volatility over the model's.
pub fn rescaled(model: &Model, market: &Series) -> Result<Model> {
    let ratios = market.per(&caplet_vols(model)?).values();
    let k: Vec<f64> = model.k()[1..].iter().zip(ratios).map(|(k, ratio)| k * ratio).collect();
    Ok(model.to_builder().k(by_forward(&k)).build()?)
}

/// The at-the-money prices by the formula of section 5.
pub fn formula_prices(formulas: &Approximation, strips: &[Strip]) -> Result<Vec<f64>> {
    let smiles = formulas.smiles(&Vec::from_iter(strips.iter().map(|strip| strip.rate)))?;
    each(smiles, |smile| Ok(smile.price(OptionType::Call, smile.forward())?))
}

/// A value for every forward from one for every caplet.
pub fn by_forward(by_caplet: &[f64]) -> Vec<f64> {
    [&by_caplet[..1], by_caplet].concat()
}

/// Table IX's global fit, on the quarterly curve that reproduces it.
pub static GLOBAL_FIT: Shared<Model> = Shared::new(|| {
    let table = PAPER.table("table-9")?;
    let (k, wanted, shift) = (table.column("global_k")?, table.column("global_vol")?, PAPER.says("shift")?);
    let model = |forwards: &[f64]| {
        let curve = ForwardCurve::flat(0.0, 0.25, k.len() + 1)?.to_builder().forwards(by_forward(forwards)).build()?;
        anyhow::Ok(builder("table-3", curve)?.k(by_forward(&k)).build()?)
    };
    // A displaced volatility σ is worth nearly σ (1 + shift / f) in Black's terms, so a few turns find each f.
    let mut forwards = vec![0.06; k.len()];
    for _ in 0..5 {
        let found = caplet_vols(&model(&forwards)?)?;
        for (n, forward) in forwards.iter_mut().enumerate() {
            *forward = shift / ((1.0 + shift / *forward) * wanted[n] / found[n] - 1.0);
        }
    }
    model(&forwards)
});

/// The same coefficients with `k = 1`, on that curve in half-yearly periods to 20 years.
pub static SWAPTION_MODEL: Shared<Model> = Shared::new(|| {
    let quarterly = GLOBAL_FIT.get()?.curve().forwards();
    let growth = |quarter: usize| 1.0 + 0.25 * quarterly[quarter.min(quarterly.len() - 1)];
    let forwards: Vec<f64> = (0..40).map(|half| 2.0 * (growth(2 * half) * growth(2 * half + 1) - 1.0)).collect();
    Ok(builder("table-3", ForwardCurve::builder(evenly(0.0, 20.0, 41), forwards).build()?)?.build()?)
});
