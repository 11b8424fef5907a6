//! What a basis point of each caplet's at-the-money normal volatility is worth in `k`, or in a short rate's factors.

use core_types::{BP, Error, Result};
use lmm_models::{Model, ShortRate};
use swaption_approx::{Approximation, Rate};

/// The share by which a volatility is scaled for a derivative.
const STEP: f64 = 1e-4;

pub(in crate::pricing) struct CapletVols {
    /// For each forward; in a short-rate model, for each factor's `vol`, with 1 bp on the caplets' mean.
    pub k_per_bp: Vec<f64>,
    /// Those factors' names.
    pub factors: Vec<String>,
    /// The forwards whose caplets are past the formula's range.
    by_leading_term: Vec<usize>,
}

impl CapletVols {
    pub fn new(model: &Model) -> Result<Self> {
        let vols = match model.short_rate() {
            Some(factors) => Self::of_factors(model, factors),
            None => k_per_bp(model).map(|(k_per_bp, by_leading_term)| Self {
                k_per_bp,
                factors: Vec::new(),
                by_leading_term,
            }),
        };
        vols.map_err(|error| error.at("the caplet volatilities that vegas are per bp of"))
    }

    /// The volatilities grow in proportion, since no factor belongs to one expiry.
    fn of_factors(model: &Model, factors: &ShortRate) -> Result<Self> {
        let rates: Vec<Rate> = (model.first_live(0)..model.curve().count()).map(Rate::Forward).collect();
        let total_vol = |scale: f64| {
            let scaled = factors.map_factors(|_, factor| factor.with_vol(scale * factor.vol))?;
            let smiles = Approximation::new(&model.to_builder().short_rate(scaled).build()?).smiles(&rates)?;
            smiles.iter().map(|smile| smile.normal_vol(smile.forward())).sum::<Result<f64>>()
        };
        let slope = (total_vol(1.0)? - total_vol(1.0 - STEP)?) / STEP / rates.len() as f64;
        let scale_per_bp = if slope > 0.0 { BP / slope } else { 0.0 };
        Ok(Self {
            k_per_bp: factors.factors().iter().map(|factor| scale_per_bp * factor.vol).collect(),
            factors: (0..factors.factors().len()).map(|n| factors.name_of(n)).collect(),
            by_leading_term: Vec::new(),
        })
    }

    pub fn warning(&self) -> Option<String> {
        let (first, count) = (self.by_leading_term.first()?, self.by_leading_term.len());
        Some(format!(
            "the formula fails for {count} of the caplets, from forward {first} on; vol_risk sizes their bp by its leading term"
        ))
    }
}

/// The move of each `k` that adds 1 bp to its caplet's at-the-money normal volatility, by the model's formula, and the
/// forwards for which only its leading term, `α (f + shift)^β`, rises with `k`.
fn k_per_bp(model: &Model) -> Result<(Vec<f64>, Vec<usize>)> {
    let live = model.first_live(0);
    let rates: Vec<Rate> = (live..model.curve().count()).map(Rate::Forward).collect();
    let smiles = |scale: f64| {
        let scaled = model.to_builder().k(model.k().iter().map(|k| k * scale).collect::<Vec<_>>()).build()?;
        let formulas = Approximation::new(&scaled).vol_paths(64);
        if model.kind().is_sabr() { formulas.normal_expansion() } else { formulas }.smiles(&rates)
    };
    let (mut moves, mut by_leading_term) = (vec![0.0; live], Vec::new());
    for (i, (smile, lower)) in (live..).zip(smiles(1.0)?.into_iter().zip(smiles(1.0 - STEP)?)) {
        let slope = match ([&smile, &lower].map(|smile| smile.normal_vol(smile.forward())), smile.sabr()) {
            // A forward that does not move has no volatility for `k` to scale.
            ([Ok(0.0), _], _) => f64::INFINITY,
            ([Ok(vol), Ok(lower)], _) if vol > lower => (vol - lower) / STEP,
            (_, Some(sabr)) => {
                by_leading_term.push(i);
                sabr.alpha * (smile.forward() + sabr.shift).powf(sabr.beta)
            }
            _ => return Err(Error::numerical(format!("by the formula, that of forward {i} does not rise with k"))),
        };
        moves.push(BP * model.k()[i] / slope);
    }
    Ok((moves, by_leading_term))
}
