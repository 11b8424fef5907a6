//! How far a model's formulas are from the targets.

use crate::QuoteKind;
use crate::targets::Target;
use core_types::{OptionType, Result};
use lmm_models::Model;
use std::collections::BTreeMap;
use swaption_approx::{Approximation, Rate, Weights};

/// Errors beyond this many bp count by their size, not their square, so that one bad quote cannot bend a fit.
const ROBUST_BP: f64 = 5.0;
/// The weight of a quote that expires, or a cap that ends, within a year.
const SHORT_DATED: f64 = 0.03;

pub(crate) struct Objective {
    pub targets: Vec<Target>,
    /// `ln(simulated / formula)` for each target's time value: what the closed loop adds.
    pub corrections: Vec<f64>,
    /// The square root of each target's share in the mean square.
    weights: Vec<f64>,
    paper: bool,
    rates: Vec<Rate>,
    /// Each distinct option, as its place in `rates`, its type and its strike. Caps of all terms share caplets.
    options: Vec<(usize, OptionType, f64)>,
    /// The options that each target adds up.
    sums: Vec<Vec<usize>>,
}

impl Objective {
    /// The caps, the at-the-money swaptions and the other swaptions each count as one, however many quotes they have.
    pub fn new(targets: Vec<Target>, cap_weight: f64, paper: bool) -> Self {
        let set = |target: &Target| {
            if target.kind() == QuoteKind::Cap { 0 } else { 1 + usize::from(target.is_at_the_money()) }
        };
        let is_short = |target: &Target| if target.expiry == 0.0 { target.tenor } else { target.expiry } < 1.0;
        let share = |target: &Target| if is_short(target) { SHORT_DATED } else { 1.0 };
        let mut totals = [0.0; 3];
        targets.iter().for_each(|target| totals[set(target)] += share(target));
        let weight = |target| {
            ([cap_weight, 1.0, 1.0][set(target)] * share(target) * target.quote.weight / totals[set(target)]).sqrt()
        };

        let (mut rates, mut options, mut sums) = (Vec::new(), Vec::new(), Vec::new());
        let (mut known_rates, mut known_options) = (BTreeMap::new(), BTreeMap::new());
        for target in &targets {
            let mut sum = Vec::new();
            for part in &target.optionlets {
                let rate = *known_rates.entry(part.rate).or_insert_with(|| push(&mut rates, part.rate));
                let option = (rate, part.option.option_type(), target.strike);
                sum.push(
                    *known_options.entry((rate, target.strike.to_bits())).or_insert_with(|| push(&mut options, option)),
                );
            }
            sums.push(sum);
        }
        let weights = targets.iter().map(weight).collect();
        Self { corrections: vec![0.0; targets.len()], weights, targets, paper, rates, options, sums }
    }

    /// Each target's time value by formula, uncorrected.
    pub fn formula_values(&self, model: &Model) -> Result<Vec<f64>> {
        let smiles = formulas(model, self.paper).smiles(&self.rates)?;
        let price = |&(rate, option_type, strike): &(usize, OptionType, f64)| smiles[rate].price(option_type, strike);
        let prices = self.options.iter().map(price).collect::<Result<Vec<f64>>>()?;
        Ok(self.sums.iter().map(|sum| sum.iter().map(|option| prices[*option]).sum::<f64>().max(1e-300)).collect())
    }

    /// Residuals whose sum of squares is the weighted mean square error in bp.
    pub fn residuals(&self, model: &Model) -> Result<Vec<f64>> {
        let mut residuals = self.formula_values(model)?;
        for (n, (value, target)) in residuals.iter_mut().zip(&self.targets).enumerate() {
            let error = target.error_bp((*value / target.time_value).ln() + self.corrections[n]);
            *value = self.weights[n] * error * (2.0 / (1.0 + (1.0 + (error / ROBUST_BP).powi(2)).sqrt())).sqrt();
        }
        Ok(residuals)
    }

    /// The weighted root mean square of a change in each target's volatility.
    pub fn rms(&self, changes_bp: &[f64]) -> f64 {
        let total: f64 = self.weights.iter().map(|weight| weight * weight).sum();
        (self.weights.iter().zip(changes_bp).map(|(weight, change)| (weight * change).powi(2)).sum::<f64>() / total)
            .sqrt()
    }
}

fn push<T>(items: &mut Vec<T>, item: T) -> usize {
    items.push(item);
    items.len() - 1
}

/// The formulas that a fit goes through. The closed loop corrects any, so it takes the quickest.
pub(crate) fn formulas(model: &Model, paper: bool) -> Approximation<'_> {
    let coarse = Approximation::new(model).coarse();
    if paper { coarse.weights(Weights::Frozen).vol_paths(64) } else { coarse.normal_expansion().vol_paths(16) }
}
